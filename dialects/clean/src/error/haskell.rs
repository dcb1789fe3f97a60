//! Names that a Haskell programmer reaches for, and Clean's words for them.

const TRANSLATIONS: &[(&str, &str)] = &[
    ("head", "`hd`"),
    ("tail", "`tl`"),
    ("null", "`isEmpty`"),
    ("elem", "`isMember x xs`"),
    ("concat", "`flatten`"),
    ("nub", "`removeDup`"),
    ("replicate", "`repeatn`"),
    ("product", "`prod`"),
    ("maximum", "`maxList`"),
    ("minimum", "`minList`"),
    ("even", "`isEven`"),
    ("odd", "`isOdd`"),
    ("div", "`/`"),
    ("`div`", "`/`"),
    ("`mod`", "`rem`"),
    ("`rem`", "`rem`, without quotes"),
    ("/=", "`<>`"),
    ("!=", "`<>`"),
    ("**", "`^`"),
    ("$", "brackets"),
    ("negate", "`~`"),
    ("show", "`toString`"),
    ("error", "`abort`"),
    ("undefined", "`undef`"),
    ("fromIntegral", "`toReal`"),
    ("floor", "`entier`"),
    ("round", "`toInt`"),
    ("ord", "`toInt`"),
    ("chr", "`toChar`"),
    ("scanl", "`scan`"),
    ("zipWith", "`[f x y \\\\ x <- xs & y <- ys]`"),
    ("then", "`if test yes no`"),
    ("else", "`if test yes no`"),
    ("true", "`True`"),
    ("false", "`False`"),
    ("Integer", "`Int`"),
    ("Double", "`Real`"),
    ("Float", "`Real`"),
    ("Boolean", "`Bool`"),
    ("Show", "`toString`"),
    ("Num", "the operators themselves, as in `| +, zero a`"),
];

/// The hint for an undefined name that Haskell has.
pub(crate) fn from_haskell(name: &str) -> Option<String> {
    TRANSLATIONS.iter().find(|pair| pair.0 == name).map(|pair| format!("in Clean, use {}", pair.1))
}

/// The words that start a type definition in Haskell. In Clean they may name a function.
pub(crate) const HASKELL_TYPES: [&str; 3] = ["data", "type", "newtype"];
