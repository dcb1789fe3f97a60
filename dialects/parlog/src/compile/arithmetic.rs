//! The cheap code for arithmetic: builtins, for a rule whose pattern has made sure of its integers.

use super::tree::{Tree, integer, node, word};
use crate::term::{Functor, TermId, Terms};

const MAX_PARTS: usize = 64;

/// Each with its arity, and the symbol that works it out.
const OPERATORS: [(&str, usize, &str); 14] = [
    ("abs", 1, "IAbsExact"),
    ("+", 2, "IAddExact"),
    ("-", 2, "ISubExact"),
    ("*", 2, "IMulExact"),
    ("//", 2, "IDivExact"),
    ("/", 2, "IDivExact"),
    ("rem", 2, "IMod"),
    ("mod", 2, "Mod"),
    ("<", 2, "ILt"),
    ("=<", 2, "ILe"),
    (">", 2, "IGt"),
    (">=", 2, "IGe"),
    ("=:=", 2, "IEq"),
    ("=\\=", 2, "INe"),
];

/// What a pattern must ask of the variables in some expressions, in the order of their first use.
#[derive(Default)]
pub(super) struct Demands<'p>(pub(super) Vec<(&'p str, Demand)>);

/// The later asks for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    Integer,
    Divisor,
}

impl Demand {
    pub(super) fn pattern(self) -> Tree {
        match self {
            Demand::Integer => word("INT"),
            Demand::Divisor => word("INT").but_not(integer(0)),
        }
    }
}

impl<'p> Demands<'p> {
    /// Those of an expression that has cheap code, and that gives a number.
    pub(super) fn of_number(terms: &'p Terms, expression: TermId) -> Option<Demands<'p>> {
        let (mut demands, (name, _)) = (Demands::default(), terms[expression].callable()?);
        calls(terms, expression, &unnamed, &mut demands)?;
        (!is_comparison(name)).then_some(demands)
    }

    /// Those of comparisons that all have cheap code.
    pub(super) fn of_tests(terms: &'p Terms, tests: &[TermId]) -> Demands<'p> {
        let mut demands = Demands::default();
        tests.iter().for_each(|&test| _ = calls(terms, test, &unnamed, &mut demands));
        demands
    }

    /// Whether a match that has met `others` has met these.
    pub(super) fn are_among(&self, others: &Demands) -> bool {
        self.0.iter().all(|&(name, own)| others.on(name).is_some_and(|other| other >= own))
    }

    pub(super) fn on(&self, variable: &str) -> Option<Demand> {
        self.0.iter().find(|demand| demand.0 == variable).map(|demand| demand.1)
    }

    fn add(&mut self, variable: &'p str, new: Demand) {
        match self.0.iter_mut().find(|demand| demand.0 == variable) {
            Some((_, old)) => *old = new.max(*old),
            None => self.0.push((variable, new)),
        }
    }
}

fn unnamed(_: &str) -> Option<Tree> {
    Some(Tree::default())
}

/// The running calls that work out `term`, unless even integers could give it no value.
/// An overflow ends the run, at the place of its operator.
pub(super) fn calls<'p>(
    terms: &'p Terms,
    term: TermId,
    identifier: &impl Fn(&str) -> Option<Tree>,
    demands: &mut Demands<'p>,
) -> Option<Tree> {
    if terms.walk(&[term]).nth(MAX_PARTS).is_some() {
        return None;
    }
    let (name, operands) = terms[term].callable()?;
    let arity = if (name, operands.len()) == ("-", 1) { 2 } else { operands.len() };
    let builtin = OPERATORS.iter().find(|known| (known.0, known.1) == (name, arity))?.2;
    let mut arguments = Vec::from_iter(((name, operands.len()) == ("-", 1)).then(|| integer(0)));
    let mut waits = 0;
    for (position, &operand) in operands.iter().enumerate() {
        let divides = position == 1 && matches!(builtin, "IDivExact" | "IMod" | "Mod");
        arguments.push(match &terms[operand].functor {
            Functor::Integer(value) if !divides || *value != 0 => integer(*value),
            Functor::Variable(name) => {
                demands.add(name, if divides { Demand::Divisor } else { Demand::Integer });
                identifier(name)?
            }
            Functor::Name(name) if !divides && !is_comparison(name) => {
                waits += 1;
                calls(terms, operand, identifier, demands)?.notifying()
            }
            _ => return None,
        });
    }
    Some(node(builtin, arguments).within(terms[term].span).waiting(waits))
}

fn is_comparison(name: &str) -> bool {
    matches!(name, "<" | "=<" | ">" | ">=" | "=:=" | "=\\=")
}

/// The operator that a Dactl symbol stands for.
pub(crate) fn operator_of(symbol: &str) -> Option<&'static str> {
    OPERATORS.iter().find(|known| known.2 == symbol).map(|known| known.0)
}
