//! Clean programs that take rows out of a table in a record, update them, and may put them back.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// The body of a function of the record `s0`. It changes rows only through `set`, and may be wrong.
#[derive(Clone, Debug)]
pub struct Rows(Lines);

const PRELUDE: &str = "
:: Lens e = Lens {e} ({e} -> e)
first :: {e} -> e
first table = table.[0]
look :: (Lens e) -> e
look (Lens table get) = get table
both :: !u:{e} -> (!e, !u:{e})
both table = table![0]
listed :: {#Int} -> [Int]
listed row = [x \\\\ x <-: row]
Start = run {rows = {{1, 2}, {3, 4}}, spare = {5, 6}, lists = {[7], [8]}}";

impl Rows {
    /// The program with `set` as an update in place.
    pub fn in_place(&self) -> String {
        self.text(".", "set :: Int *{#Int} -> *{#Int}\nset x row = {row & [0] = x}\nput :: [Int] *{[Int]} -> *{[Int]}\nput x lists = {lists & [0] = x}")
    }

    /// The program in which only the table is updated in place, and its rows may be shared.
    pub fn copying(&self) -> String {
        self.text("", "set :: Int {#Int} -> *{#Int}\nset x row = {x, row.[1]}\nput :: [Int] {[Int]} -> *{[Int]}\nput x lists = {x, lists.[1]}")
    }

    fn text(&self, mark: &str, updates: &str) -> String {
        let state = format!(
            ":: State = {{rows :: .{{{mark}{{#Int}}}}, spare :: {mark}{{#Int}}, lists :: {mark}{{[Int]}}}}"
        );
        let signature = "run :: *State -> (State, [{#Int}], [[Int]])";
        format!(
            "import StdEnv\n{state}{PRELUDE}\n{updates}\n{signature}\nrun s0\n{}",
            self.0.text()
        )
    }
}

struct Writer<'g> {
    choices: &'g mut Gen,
    /// The number of the latest version of the record.
    latest: usize,
    /// The rows and the lists that have been read.
    rows: Vec<String>,
    lists: Vec<String>,
}

impl Writer<'_> {
    fn step(&mut self) -> String {
        let version =
            if self.choices.one_in(8) { self.choices.below(self.latest + 1) } else { self.latest };
        self.latest += 1;
        let (n, i) = (self.latest, self.choices.below(2));
        let j = if self.choices.one_in(4) { 1 - i } else { i };
        let (old, new, bind) =
            (format!("s{version}"), format!("s{n}"), self.choices.pick(&["#", "#!"]));
        let taken = format!("{bind} (r{n}, t{n}) = {old}!rows.[{i}]");
        match self.choices.below(9) {
            0 | 1 => format!("{taken}\n # {new} = {{t{n} & rows.[{j}] = set {n}0 r{n}}}"),
            2 => {
                self.rows.push(format!("set {n}0 r{n}"));
                format!(
                    "{taken}\n # {new} = {}",
                    self.choices
                        .pick(&[format!("t{n}"), format!("{{t{n} & rows.[{j}] = {{0, 0}}}}")])
                )
            }
            3 => {
                self.lists.push(format!("listed r{n}"));
                format!("{bind} r{n} = first {old}.rows\n # {new} = {old}")
            }
            4 => {
                let whole =
                    self.choices.pick(&[format!("{{{old} & spare = {{0, 0}}}}"), old.clone()]);
                self.rows.push(format!("set {n}0 r{n}"));
                format!("{bind} {{spare = r{n}}} = {old}\n # {new} = {whole}")
            }
            5 | 6 => {
                self.lists.push(format!("l{n}"));
                let read = self.choices.pick(&[
                    format!("l{n} = first {old}.lists"),
                    format!("(l{n}, _) = both {old}.lists"),
                    format!("l{n} = look (Lens {old}.lists (\\all -> [0 : all.[0]]))"),
                    format!("l{n} = id [0 : first {old}.lists]"),
                ]);
                format!("{bind} {read}\n # {new} = {{{old} & lists = put [{n}0] {old}.lists}}")
            }
            7 => {
                self.lists.push(format!("[x{n}]"));
                format!("{bind} (x{n}, {new}) = {old}!rows.[{i}].[0]")
            }
            _ => format!(
                "# (x{n}, t{n}) = {old}!spare.[0]\n | x{n} > 50 = ({{t{n} & spare = set 9 t{n}.spare}}, [], [])\n # {new} = {old}"
            ),
        }
    }
}

impl Arbitrary for Rows {
    /// The rows that have been updated are printed before the lists, which may be lazy reads of them.
    fn arbitrary(choices: &mut Gen) -> Rows {
        let mut writer = Writer { choices, latest: 0, rows: Vec::new(), lists: Vec::new() };
        let mut lines: Vec<_> = (0..1 + writer.choices.below(3)).map(|_| writer.step()).collect();
        let Writer { latest, rows, lists, .. } = writer;
        lines.push(format!("= (s{latest}, [{}], [{}])", rows.join(", "), lists.join(", ")));
        Rows(Lines(lines.into_iter().map(|line| format!(" {line}")).collect()))
    }
}
