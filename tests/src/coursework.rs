//! Clean programs like those of a first course: lists, strings, arrays, guards, higher-order, polymorphic
//! and overloaded functions, endless data, and failures.

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

const PRELUDE: &str = "module coursework
import StdEnv
:: Tree a = Leaf | Node (Tree a) a (Tree a)
:: Box a = {content :: a, count :: !Int}
insert x Leaf = Node Leaf x Leaf
insert x tree=:(Node left y right)
    | x < y = Node (insert x left) y right
    | y < x = Node left y (insert x right)
    = tree
fold _ empty Leaf = empty
fold f empty (Node left x right) = f (fold f empty left) x (fold f empty right)
strictly :: !a b -> b
strictly _ result = result
boxed :: [a] -> *{a}
boxed xs = {x \\\\ x <- xs}
ring xs = let all = xs ++ all in all
";

/// A program: its functions, and the parts of its result.
#[derive(Clone)]
pub struct Coursework {
    functions: Vec<String>,
    results: Vec<String>,
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Char,
    Text,
    List(Box<Type>),
    Pair(Box<(Type, Type)>),
}
use Type::*;

/// How each form of expression is written. `$t` is an expression of a type, and `\t.` binds one for the
/// next. The type is `i`, `b`, `c` or `s`; `r` for that of the result, `e` for its elements, `a` for any
/// and `o` for any that has an order; or in capitals, a list of one of those.
const ANY: &[&str] = &[
    "if $b $r $r",
    "(\\a.$r) $a",
    "twice (\\r.$r) $r",
    "foldr (\\a.\\r.$r) $r $A",
    "foldl (\\r.\\a.$r) $r $A",
    "hd ($R ++ [$r])",
    "hd $R",
    "fst ($r, $a)",
    "snd (hd (tl [$a]), $r)",
    "strictly $a $r",
    "{content = $r, count = $i}.content",
    "(boxed [$r, $r]).[$i bitand 1]",
    "{boxed [$r, $r] & [1] = $r}.[$i rem 3]",
    "ring [$r, $r] !! ($i bitand 3)",
    "fold (\\r.\\o.\\r.$r) $r (foldr insert Leaf $O)",
];
const INTS: &[&str] = &[
    "$i + $i",
    "$i - $i",
    "$i * $i",
    "$i / $i",
    "$i rem $i",
    "$i bitor $i",
    "$i bitxor $i",
    "$i << 3",
    "$i >> $i",
    "abs $i",
    "max $i $i",
    "sum $I",
    "length $A",
    "size $s",
    "toInt $c",
    "toInt $s",
];
const TRUTHS: &[&str] = &[
    "$i < $i",
    "$i == $i",
    "$s < $s",
    "$s == $s",
    "$I == $I",
    "$c <= $c",
    "$b && $b",
    "$b || $b",
    "not $b",
    "isEven $i",
    "isEmpty $A",
    "any (\\a.$b) $A",
    "isMember $o $O",
    "isDigit $c",
];
const CHARACTERS: &[&str] = &["toUpper $c", "toChar ($i bitand 63 + 32)", "$s.[0]"];
const TEXTS: &[&str] = &[
    "$s +++ $s",
    "toString $i",
    "toString $c",
    "$s % ($i rem 4, $i)",
    "toString $C",
    "$s := (0, $c)",
];
const LISTS: &[&str] = &[
    "[$e : $r]",
    "$r ++ $r",
    "map (\\a.$e) $A",
    "filter (\\e.$b) $r",
    "take ($i rem 5) (iterate (\\e.$e) $e)",
    "reverse $r",
    "tl $r",
    "flatten $R",
    "takeWhile (\\e.$b) $r",
    "[x \\\\ x <- $r & _ <- [1 ..]]",
    "[x \\\\ x <-: boxed $r]",
    "map (\\i.$e) [1 .. $i rem 5]",
];

struct Generator<'g> {
    choices: &'g mut Gen,
    variables: Vec<Type>,
    /// The parameters and the result of each function so far.
    functions: Vec<(Vec<Type>, Type)>,
}

impl Type {
    fn text(&self) -> String {
        match self {
            Int => "Int".into(),
            Bool => "Bool".into(),
            Char => "Char".into(),
            Text => "String".into(),
            List(element) => format!("[{}]", element.text()),
            Pair(parts) => format!("({}, {})", parts.0.text(), parts.1.text()),
        }
    }
}

impl Generator<'_> {
    fn any_type(&mut self) -> Type {
        match self.choices.below(9) {
            0..3 => Int,
            3 => Bool,
            4 => Char,
            5 => Text,
            6 => Pair(Box::new((self.any_type(), Int))),
            _ => List(Box::new(self.any_type())),
        }
    }

    fn constant(&mut self, wanted: &Type) -> String {
        match wanted {
            Int => self
                .choices
                .pick(&["0", "1", "2", "3", "7", "(-5)", "100", "9223372036854775807"])
                .into(),
            Bool => self.choices.pick(&["True", "False"]).into(),
            Char => self.choices.pick(&["'a'", "'7'", "'\\n'", "'\"'"]).into(),
            Text => self.choices.pick(&["\"a\"", "\"ab\"", "\"-12\"", "\"\\\"é\"", "\"\""]).into(),
            List(element) => {
                let count = 1 + self.choices.below(3);
                format!(
                    "[{}]",
                    Vec::from_iter((0..count).map(|_| self.expression(element, 0))).join(", ")
                )
            }
            Pair(parts) => {
                format!("({}, {})", self.expression(&parts.0, 0), self.expression(&parts.1, 0))
            }
        }
    }

    fn expression(&mut self, wanted: &Type, depth: usize) -> String {
        let fitting: Vec<_> =
            (0..self.variables.len()).filter(|&own| self.variables[own] == *wanted).collect();
        let callable: Vec<_> =
            (0..self.functions.len()).filter(|&own| self.functions[own].1 == *wanted).collect();
        let own = match wanted {
            _ if depth == 0 && !fitting.is_empty() && !self.choices.one_in(4) => {
                return format!("v{}", self.choices.pick(&fitting));
            }
            _ if depth == 0 => return self.constant(wanted),
            _ if !callable.is_empty() && self.choices.one_in(3) => {
                let function = self.choices.pick(&callable);
                let arguments = self.functions[function]
                    .0
                    .clone()
                    .into_iter()
                    .map(|own| self.expression(&own, depth - 1));
                return format!("(f{function} {})", Vec::from_iter(arguments).join(" "));
            }
            Int => INTS,
            Bool => TRUTHS,
            Char => CHARACTERS,
            Text => TEXTS,
            List(_) => LISTS,
            Pair(_) => ANY,
        };
        let forms = if self.choices.one_in(3) { ANY } else { own };
        let form = self.choices.pick(forms);
        format!("({})", self.filled(form, wanted, depth))
    }

    fn filled(&mut self, form: &str, result: &Type, depth: usize) -> String {
        let (any, ordered) = (self.any_type(), self.choices.pick(&[Int, Char, Text]));
        let named = |letter: char| {
            let own = match (letter.to_ascii_lowercase(), result) {
                ('i', _) => Int,
                ('b', _) => Bool,
                ('c', _) => Char,
                ('s', _) => Text,
                ('e', List(element)) => (**element).clone(),
                ('a', _) => any.clone(),
                ('o', _) => ordered.clone(),
                _ => result.clone(),
            };
            if letter.is_uppercase() { List(Box::new(own)) } else { own }
        };
        let (mut text, mut characters, outer) =
            (String::new(), form.chars().peekable(), self.variables.len());
        while let Some(character) = characters.next() {
            match (
                character,
                characters.next_if(|own| "$\\".contains(character) && own.is_alphabetic()),
            ) {
                ('$', Some(letter)) => {
                    let inner = self.choices.below(depth).max(self.choices.below(depth));
                    text += &format!("({})", self.expression(&named(letter), inner));
                    self.variables.truncate(outer);
                }
                (_, Some(letter)) => {
                    characters.next();
                    text += &format!("\\v{} -> ", self.variables.len());
                    self.variables.push(named(letter));
                }
                _ => text.push(character),
            }
        }
        text
    }

    /// One with guards, which may recur on the tail of its list.
    fn function(&mut self) -> String {
        let (element, other, result) = (self.any_type(), self.any_type(), self.any_type());
        let (name, list) = (format!("f{}", self.functions.len()), List(Box::new(element.clone())));
        let mut text = format!("{name} :: {} {} -> {}\n", other.text(), list.text(), result.text());
        self.variables = vec![other.clone(), element, list.clone(), result.clone()];
        text += &format!("{name} v0 [v1 : v2]\n");
        for _ in 0..1 + self.choices.below(2) {
            text +=
                &format!("    | {} = {}\n", self.expression(&Bool, 1), self.expression(&result, 2));
        }
        text += &format!("where v3 = {name} v0 v2\n");
        self.variables.truncate(1);
        if !self.choices.one_in(8) {
            text += &format!("{name} v0 _ = {}\n", self.expression(&result, 1));
        }
        self.variables.clear();
        self.functions.push((vec![other, list], result));
        text
    }
}

impl Arbitrary for Coursework {
    fn arbitrary(choices: &mut Gen) -> Coursework {
        let mut generator = Generator { choices, variables: Vec::new(), functions: Vec::new() };
        let functions: Vec<_> = (0..2).map(|_| generator.function()).collect();
        let result = |number: usize| {
            let wanted = generator
                .functions
                .get(number)
                .map(|own| own.1.clone())
                .unwrap_or_else(|| generator.any_type());
            generator.expression(&wanted, 3)
        };
        Coursework { results: (0..3).map(result).collect(), functions }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Coursework>> {
        let alone = |result: &String| Coursework { results: vec![result.clone()], ..self.clone() };
        Box::new(
            Vec::from_iter(self.results.iter().filter(|_| self.results.len() > 1).map(alone))
                .into_iter(),
        )
    }
}

impl std::fmt::Debug for Coursework {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}", self.text())
    }
}

impl Coursework {
    /// The module.
    pub fn text(&self) -> String {
        format!("{PRELUDE}{}Start = ({})\n", self.functions.concat(), self.results.join(", "))
    }
}
