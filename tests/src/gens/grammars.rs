//! Ambiguous grammars as G translates them, with holes that are inherited and actions that may fail.

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

const RULES: usize = 3;
const HOLES: [&str; 2] = ["$x", "$y"];

/// A grammar, and some texts for it.
#[derive(Clone, Debug)]
pub struct Parses {
    rules: Vec<String>,
    texts: Vec<String>,
}

impl Parses {
    /// A term that prints the first tree of each text, and then every tree, each on a line. `preamble`
    /// runs before the first rule.
    pub fn term(&self, preamble: &str) -> String {
        let rule = |(at, body)| format!("R{at}_rule = {body}");
        let rules = Vec::from_iter(self.rules.iter().enumerate().map(rule)).join(", ");
        let parses = |text| {
            let show = format!(
                "AtEnd; KeepTree($t); RunAction(Spell(Read(\"{text}\", $t)); Write(Value); Write(\"\\n\")"
            );
            ["Let", "Fail"].map(|then| {
                format!("Or(Parse(\"{text}\", {preamble}; Nonterminal(R0); {show}; {then})), 0); ")
            })
        };
        let parses = String::from_iter(self.texts.iter().flat_map(parses));
        format!("Let({rules}, $x = 0, $y = 1, Mode = 0, Value = 0); {parses}Halt")
    }
}

impl Arbitrary for Parses {
    fn arbitrary(choices: &mut Gen) -> Parses {
        let rule = |choices: &mut Gen, own| {
            // Alternatives that start alike are what makes a rule be tried again at one place.
            let start = sequence(choices, own);
            let alternatives: Vec<_> = (0..3)
                .map(|_| {
                    let (before, rest) = (effect(choices), sequence(choices, own));
                    if choices.one_in(4) { rest } else { format!("{before}; {start}; {rest}") }
                })
                .collect();
            let last = [
                "Build(T($x))",
                "ReadRange('+', '-'); Build(T($y))",
                "ReadRange('+', '-'); Nonterminal(R0)",
            ];
            let whole = format!("{} | {}", alternatives.join(" | "), choices.pick(&last));
            format!("Build(0); KeepTree($w); ({whole}); KeepTree($z); Build(R{own}($w, $z))")
        };
        let rules = (0..RULES).map(|own| rule(choices, own)).collect();
        let text = |choices: &mut Gen| {
            (0..choices.below(3)).map(|_| choices.pick(&['+', '+', '-'])).collect()
        };
        Parses { rules, texts: (0..2).map(|_| text(choices)).collect() }
    }
}

/// Until something has been read, only a later rule is called, so none is left recursive.
fn sequence(choices: &mut Gen, own: usize) -> String {
    let mut has_read = false;
    let item = |_| match choices.below(5) {
        0 => {
            has_read = true;
            format!("Terminal(\"{}\")", choices.pick(&['+', '+', '-']))
        }
        1 => "Optional(Terminal(\"+\"))".to_owned(),
        2 | 3 if has_read || own + 1 < RULES => {
            let first = if has_read { 0 } else { own + 1 };
            let call = format!("Nonterminal(R{})", first + choices.below(RULES - first));
            if choices.one_in(6) {
                format!("Not(Not({call}))")
            } else {
                format!("{call}; KeepTree($w)")
            }
        }
        _ => effect(choices),
    };
    (0..2).map(item).collect::<Vec<_>>().join("; ")
}

fn effect(choices: &mut Gen) -> String {
    let (hole, number) = (choices.pick(&HOLES), choices.below(2));
    match choices.below(9) {
        0 | 1 => format!("KeepTree({hole})"),
        2 => format!("Build(T({hole}))"),
        3 => format!("Build({number}); KeepTree({hole})"),
        4 => format!("RunAction(Equal({hole}, {number}); Let(Value = A))"),
        5 => format!("RunAction(Let(Mode = {number}, Value = S))"),
        6 => "RunAction(\\Mode -> Let(Value = M(Mode)))".to_owned(),
        _ => format!("Build({number})"),
    }
}
