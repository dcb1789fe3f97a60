//! Clean programs that pass an array through updates, reads, closures and branches.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// How a program treats the versions of its array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// It uses only the latest, and has read it before the next update.
    Threaded,
    /// It uses any version in any way, and may or may not be right.
    Careless,
    /// It is threaded up to its result, which needs one version both updated and as it was.
    Faulty,
}

/// The body of a function of `a0`. It changes arrays only through `set`.
#[derive(Clone, Debug)]
pub struct Script {
    /// How it was generated.
    pub manner: Manner,
    body: Lines,
}

const PRELUDE: &str = "
import StdEnv
:: Box a = {content :: a, tag :: Int}
fill [] a = a
fill [i : rest] a = fill rest (set i i a)
swap i j a
    #! x = a.[i]
    #! y = a.[j]
    = set i y (set j x a)
total :: {#Int} -> Int
total a = sum [x \\\\ x <-: a]
Start = run {1, 2, 3, 4}";

impl Script {
    /// The program with `set` as an update in place.
    pub fn in_place(&self) -> String {
        self.text("set :: Int Int *{#Int} -> *{#Int}\nset i x a = {a & [i] = x}")
    }

    /// The program with `set` making a copy, so that nothing need be unique.
    pub fn copying(&self) -> String {
        self.text("set :: Int Int {#Int} -> *{#Int}\nset i x a = {if (j == i) x y \\\\ y <-: a & j <- [0 ..]}")
    }

    fn text(&self, set: &str) -> String {
        format!(
            "{PRELUDE}\n{set}\nrun :: *{{#Int}} -> ({{#Int}}, [Int])\nrun a0\n{}",
            self.body.text()
        )
    }
}

impl Arbitrary for Script {
    fn arbitrary(choices: &mut Gen) -> Script {
        let manner =
            choices.pick(&[Manner::Threaded, Manner::Careless, Manner::Careless, Manner::Faulty]);
        let mut writer = Writer { choices, manner, latest: 0, numbers: 0 };
        let mut lines: Vec<_> = (0..1 + writer.choices.below(7)).map(|_| writer.step()).collect();
        let last = if manner == Manner::Faulty { writer.fault() } else { writer.result() };
        lines.push(format!("= {last}"));
        let body = Lines(lines.into_iter().map(|line| format!("    {line}")).collect());
        Script { manner, body }
    }
}

struct Writer<'g> {
    choices: &'g mut Gen,
    manner: Manner,
    /// The number of the latest version of the array.
    latest: usize,
    /// How many numbers have been read.
    numbers: usize,
}

impl Writer<'_> {
    fn is_careless(&mut self, once_in: usize) -> bool {
        self.manner == Manner::Careless && self.choices.one_in(once_in)
    }

    fn array(&mut self) -> String {
        let version =
            if self.is_careless(5) { self.choices.below(self.latest + 1) } else { self.latest };
        format!("a{version}")
    }

    fn number(&mut self) -> String {
        match self.choices.below(self.numbers + 1) {
            _ if self.is_careless(8) => format!("({})", self.read()),
            0 => (10 + self.choices.below(90)).to_string(),
            known => format!("x{known}"),
        }
    }

    fn read(&mut self) -> String {
        let (a, i) = (self.array(), self.choices.below(4));
        self.choices.pick(&[
            format!("{a}.[{i}]"),
            format!("total {a}"),
            format!("hd (map (\\k -> {a}.[k]) [{i}])"),
            format!("if ({a}.[0] > 2) {a}.[{i}] 0"),
        ])
    }

    fn update(&mut self) -> String {
        let (a, other) = (self.array(), self.array());
        let x = self.number();
        let (i, j) = (self.choices.below(4), self.choices.below(4));
        self.choices.pick(&[
            format!("set {i} {x} {a}"),
            format!("swap {i} {j} {a}"),
            format!("fill [{i}, {j}] {a}"),
            format!("foldr (\\k -> set k {x}) {a} [{i}, {j}]"),
            format!("(\\k -> set k {x} {a}) {i}"),
            format!("if ({other}.[{j}] > 2) (set {i} {x} {a}) {other}"),
            format!("case ({a}, {x}) of (b, y) -> set {i} y b"),
            format!("set {i} 7 {{content = {a}, tag = {x}}}.content"),
            format!("hd [set {i} {x} b \\\\ b <- [{a}]]"),
            a,
        ])
    }

    fn step(&mut self) -> String {
        let (array, number) = (format!("a{}", self.latest + 1), format!("x{}", self.numbers + 1));
        match self.choices.below(7) {
            0..=2 => {
                let line =
                    format!("{} {array} = {}", self.choices.pick(&["#", "#!"]), self.update());
                self.latest += 1;
                line
            }
            3 | 4 => {
                let binder = if self.is_careless(2) { "#" } else { "#!" };
                let line = format!("{binder} {number} = {}", self.read());
                self.numbers += 1;
                line
            }
            5 => {
                let selection = format!("{}![{}]", self.array(), self.choices.below(4));
                self.latest += 1;
                self.numbers += 1;
                format!("# ({number}, {array}) = {selection}")
            }
            _ => {
                format!("| ({}) > {} = {}", self.read(), 3 + self.choices.below(60), self.result())
            }
        }
    }

    /// The array is printed first, so a read that is left until later would see what was stored since.
    fn result(&mut self) -> String {
        let numbers: Vec<_> = (1..=self.numbers).map(|known| format!("x{known}")).collect();
        format!("({}, [{}])", self.update(), numbers.join(", "))
    }

    fn fault(&mut self) -> String {
        let a = self.array();
        self.choices.pick(&[
            format!("(set 0 9 {a}, [{a}.[0]])"),
            format!("(set 0 9 {a}, [total (set 1 9 {a})])"),
            format!("let b = {a} in (set 0 9 b, [total {a}])"),
            format!("let look k = {a}.[k] in (set 0 9 {a}, [look 0])"),
            format!("let put = \\k -> set k 9 {a} in (put 0, [total (put 1)])"),
            format!("({{}}, [total (set k 9 {a}) \\\\ k <- [0, 1]])"),
            format!(
                "let box = {{content = {a}, tag = 0}} in (set 0 9 box.content, [total box.content])"
            ),
            format!("case [{a}] of all=:[b : _] -> (set 0 9 b, map total all)"),
        ])
    }
}
