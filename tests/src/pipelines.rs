//! Clean programs of the kinds that the optimiser works hardest on: lists that pass from one
//! function to the next, closures, a monad, strict lists, records, arrays and strings.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A module without its heading. Now and then a type in it is ambiguous, or it fails when it runs.
#[derive(Clone, Debug)]
pub struct Pipelines(pub Lines);

const PRELUDE: &str = r"import StdEnv
:: Tree = Tip | Bin Tree Int Tree
:: Point = {x :: !Real, y :: Real, n :: Int}
:: Vector = {u :: !Real, v :: !Real}
:: Body = {mass :: !Real, label :: [Int], id :: !Int, next :: Body, age :: !Int}
:: Chain = End | Link !Int !Chain
chain [] = End
chain [x : xs] = Link x (chain xs)
append End back = back
append (Link x rest) back = Link x (append rest back)
double End = End
double (Link x rest) = if (isOdd x) (double rest) (Link x (Link (x + 1) (double rest)))
unchain End = []
unchain (Link x rest) = [x : unchain rest]
path n = if (n < 1) [0] ([n, 1] ++ path (n / 2) ++ [2])
digest xs = foldl (\sum x -> sum * 3 + x) 1 xs
:: Action = Action (Int -> (Int, Int))
run (Action step) state = step state
unit x = Action (\state -> (x, state))
bind first next = Action (\state -> case run first state of (x, later) -> run (next x) later)
lazily first next = Action (\state -> let (x, later) = run first state in run (next x) later)
each f [] = unit 0
each f [x : xs] = bind (f x) (\y -> bind (each f xs) (\z -> unit (y + z)))
grow n = if (n < 1) Tip (Bin (grow (n / 2)) n (grow (n - 2)))
fold f z Tip = z
fold f z (Bin l x r) = f (fold f z l) x (fold f z r)
times :: !Int (a -> a) !a -> a
times n f x = if (n < 1) x (times (n - 1) f (f x))
small n = abs (n rem 6)
ints :: {#Int} -> {#Int}
ints a = a
reals :: {#Real} -> {#Real}
reals a = a
flags :: *{#Bool} -> *{#Bool}
flags a = a
text :: String -> String
text s = s
boxes :: {a} -> {a}
boxes a = a";

/// For each type, named by a letter, the forms of its expressions. The first two are leaves.
///
/// `$I` is a hole for an `I`. `@I` binds a variable of that type for the rest of the form.
const FORMS: [(char, &[&str]); 12] = [
    (
        'I',
        &[
            "3",
            "-7",
            "1",
            "4611686018427387905",
            "$I + $I",
            "$I - $I",
            "$I * $I",
            "$I / 4",
            "$I rem 7",
            "$I / ($I bitor 1)",
            "if $B $I $I",
            "sum $L",
            "length $L",
            "$F $I",
            "size $S",
            "$P.n",
            "(\\l z -> foldl (\\@I @I -> $I) z l) $L $I",
            "foldr (-) $I $L",
            "hd ($L ++ [$I, undef])",
            "fst (run $A $I)",
            "snd (run $A $I)",
            "fold (\\a b c -> a * 3 + b - c) $I (grow (small $I))",
            "case $L of [] -> $I; [@I : @L] -> $I",
            "case $L of @L -> $I + $I",
            "case $F of @F -> $I + $I",
            "times (small $I) $F $I",
            "(ints {x \\\\ x <- $L ++ [5, 6]}).[$I bitand 1]",
            "(boxes {x \\\\ x <- [undef, $I : $L]}).[1]",
            "maxList [$I : $L]",
            "fst ($I, $I / 0)",
            "digest ($L ++ $L ++ $L)",
            "digest (flatten [path (small x) ++ $L \\\\ x <- $L])",
            "sum [x * y - z \\\\ x <- [1 .. small $I], y <- [x .. 4], z <- $L]",
            "$O.id - $O.next.age",
        ],
    ),
    (
        'B',
        &[
            "True",
            "False",
            "$I < $I",
            "isEven $I",
            "$B && $B",
            "$B || $B",
            "not $B",
            "$R < $R",
            "isMember $I $L",
            "and [$F x > 0 \\\\ x <- $L]",
            "any (\\@I -> $B) $L",
            "$S < $S",
            "$S == $S",
            "$L == $L",
            "{flags (createArray 6 $B) & [small i] = $B \\\\ i <- $L}.[small $I]",
        ],
    ),
    (
        'L',
        &[
            "[1 .. 5]",
            "[4, -2, 9]",
            "tl [1]",
            "unchain $C",
            "$O.label",
            "[$I : $L]",
            "[small $I .. 7]",
            "[9, 7 .. small $I]",
            "map $F $L",
            "filter (\\@I -> $B) $L",
            "$L ++ $L",
            "take (small $I) (iterate $F $I)",
            "take 4 [$I ..]",
            "takeWhile (\\@I -> $B) $L",
            "drop (small $I) $L",
            "reverse $L",
            "sort $L",
            "if $B $L $L",
            "(\\l -> [y \\\\ @I <- l, y <- [$I] | $B]) $L",
            "[x * y \\\\ x <- $L, y <- take 3 $L]",
            "[x - y \\\\ x <- $L & y <- [$I ..]]",
            "flatten (map (\\@I -> take 2 $L) $L)",
            "scan (+) $I $L",
            "fst (span isOdd $L)",
            "take 2 [$I, $I : undef]",
            "map toInt [c \\\\ c <-: $S]",
            "case $L of @L -> $L ++ $L",
            "let s = [$I : map $F s] in take 5 s",
            "[x \\\\ x <-: ints {$F y \\\\ y <- $L ++ [1 .. 9]}]",
        ],
    ),
    (
        'F',
        &[
            "(+) 1",
            "(*) 3",
            "\\@I -> $I",
            "$F o $F",
            "if $B $F $F",
            "(+) $I",
            "twice $F",
            "const $I",
            "foldr (o) id [$F, $F]",
            "(\\n -> \\x -> x + n) (sum $L)",
        ],
    ),
    (
        'A',
        &[
            "unit 2",
            "Action (\\s -> (s, s + 1))",
            "unit $I",
            "bind $A (\\@I -> $A)",
            "lazily $A (\\@I -> $A)",
            "if $B $A $A",
            "bind (if $B $A (unit $I)) (\\@I -> if $B $A $A)",
            "each (\\@I -> $A) (take 4 $L)",
            "Action (\\@I -> ($I, $I))",
            "case $A of @A -> bind $A (const $A)",
        ],
    ),
    (
        'R',
        &[
            "0.5",
            "-1.5E-200",
            "0.0",
            "3.0E37",
            "toReal $I",
            "$R + $R",
            "$R * $R",
            "$R / 1.0E30",
            "sin $R",
            "$P.x",
            "$P.y",
            "$V.u - $V.v",
            "$O.mass",
            "if $B $R $R",
            "sum [x \\\\ x <-: reals {toReal i * $R \\\\ i <- $L}]",
        ],
    ),
    (
        'P',
        &[
            "{x = 1.0, y = 2.0, n = 3}",
            "{x = 1.0E300, y = -0.25, n = 0}",
            "{x = $R, y = $R, n = $I}",
            "{$P & x = $R}",
            "if $B $P $P",
            "(\\p -> times 3 (\\@P -> $P) p) $P",
        ],
    ),
    (
        'S',
        &[
            "\"\"",
            "\"abcdefgh\"",
            "text (toString $I)",
            "$S +++ $S",
            "$S % (1, small $I)",
            "{#toUpper c \\\\ c <-: $S}",
            "text (createArray (small $I * 4) 'x')",
            "($S +++ \"!\") := (0, toChar $I)",
        ],
    ),
    (
        'V',
        &[
            "{u = 1.5, v = -2.0E-300}",
            "{u = 0.0, v = 3.0}",
            "{u = $R, v = $R}",
            "{$V & v = $R}",
            "last [$V : [{u = toReal x, v = 0.5} \\\\ x <- $L]]",
            "times 3 (\\@V -> $V) $V",
        ],
    ),
    (
        'O',
        &[
            "let o = {mass = 2.5, label = [1], id = 4611686018427387905, next = o, age = -1} in o",
            "let o = {mass = 1.0E300, label = [], id = 7, next = o, age = 12} in o",
            "{mass = $R, label = $L, id = $I, next = $O, age = $I}",
            "{$O & age = $I}",
            "times 2 (\\@O -> $O) $O",
        ],
    ),
    ('C', &["chain [1 .. 6]", "Link 2 (Link 3 End)", "chain $L", "append $C $C", "double $C"]),
    ('T', &["($I, $L, $R, $S, $V, $C)", "($I, $I, $L, $B, $V, $C)"]),
];

const DEPTH: usize = 3;

impl Arbitrary for Pipelines {
    fn arbitrary(choices: &mut Gen) -> Pipelines {
        let mut writer = Writer { choices, scope: Vec::new() };
        let mut lines = vec![PRELUDE.to_owned()];
        for (name, result) in [("f", 'I'), ("g", 'L'), ("h", 'A')] {
            lines.push(format!("{name} :: Int [Int] -> {}", type_name(result)));
            lines.push(writer.fill(&format!("{name} @I @L = ${result}"), DEPTH + 1));
            writer.scope.push((result, format!("({name} $I $L)")));
        }
        lines.push(writer.fill("Start = (f $I $L, g $I $L, run (h $I $L) 1, $T)", DEPTH));
        Pipelines(Lines(lines))
    }
}

fn type_name(letter: char) -> &'static str {
    match letter {
        'I' => "Int",
        'L' => "[Int]",
        _ => "Action",
    }
}

struct Writer<'g> {
    choices: &'g mut Gen,
    /// The variables and calls that can stand for each type.
    scope: Vec<(char, String)>,
}

impl Writer<'_> {
    fn expression(&mut self, wanted: char, depth: usize) -> String {
        let fits =
            |(own, form): &&(char, String)| *own == wanted && (depth > 0 || !form.contains('$'));
        let named: Vec<String> =
            self.scope.iter().filter(fits).map(|pair| pair.1.clone()).collect();
        let (_, forms) = FORMS.iter().find(|pair| pair.0 == wanted).expect("each type has forms");
        let form = if !named.is_empty() && self.choices.one_in(if depth == 0 { 1 } else { 6 }) {
            self.choices.pick(&named)
        } else {
            self.choices.pick(if depth == 0 { &forms[..2] } else { forms }).to_owned()
        };
        format!("({})", self.fill(&form, depth.saturating_sub(1)))
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut text = String::new();
        let mut characters = form.chars();
        // For each open bracket, how many names were in scope before it.
        let mut marks = vec![self.scope.len()];
        while let Some(character) = characters.next() {
            match character {
                '$' => {
                    text += &self.expression(characters.next().expect("a hole has a type"), depth)
                }
                '@' => {
                    let name = format!("v{}", self.scope.len());
                    text += &name;
                    self.scope.push((characters.next().expect("a variable has a type"), name));
                }
                _ => text.push(character),
            }
            match character {
                '(' => marks.push(self.scope.len()),
                ')' => self.scope.truncate(marks.pop().expect("brackets match")),
                _ => {}
            }
        }
        self.scope.truncate(marks[0]);
        text
    }
}
