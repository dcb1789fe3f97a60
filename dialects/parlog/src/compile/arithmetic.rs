//! The cheap code for arithmetic: builtins, for a rule whose pattern has made sure of its integers.

use super::text::node;
use crate::term::{Functor, TermId, Terms};

const MAX_PARTS: usize = 64;

/// What a pattern must ask of the variables in some expressions, in the order of their first use.
#[derive(Default)]
pub(super) struct Demands<'p>(pub(super) Vec<(&'p str, &'static str)>);

const INTEGER: &str = "INT";
const DIVISOR: &str = "(INT - 0)";

impl<'p> Demands<'p> {
    pub(super) fn on(&self, variable: &str) -> Option<&'static str> {
        self.0.iter().find(|demand| demand.0 == variable).map(|demand| demand.1)
    }

    fn add(&mut self, variable: &'p str, pattern: &'static str) {
        match self.0.iter_mut().find(|demand| demand.0 == variable) {
            Some(demand) if pattern == DIVISOR => demand.1 = DIVISOR,
            Some(_) => {}
            None => self.0.push((variable, pattern)),
        }
    }
}

/// The running calls that work out `term`, unless it could go wrong even for integers.
pub(super) fn calls<'p>(
    terms: &'p Terms,
    term: TermId,
    identifier: &impl Fn(&str) -> Option<String>,
    demands: &mut Demands<'p>,
) -> Option<String> {
    if terms.walk(&[term]).nth(MAX_PARTS).is_some() {
        return None;
    }
    let (name, operands) = terms[term].callable()?;
    let builtin = match (name, operands.len()) {
        ("-", 1) => "INeg",
        ("abs", 1) => "IAbs",
        ("+", 2) => "IAdd",
        ("-", 2) => "ISub",
        ("*", 2) => "IMul",
        ("//" | "/", 2) => "IDiv",
        ("rem", 2) => "IMod",
        ("mod", 2) => "Mod",
        _ => comparison(name).filter(|_| operands.len() == 2)?,
    };
    let mut arguments = Vec::new();
    for (position, &operand) in operands.iter().enumerate() {
        let divides = position == 1 && matches!(builtin, "IDiv" | "IMod" | "Mod");
        arguments.push(match &terms[operand].functor {
            Functor::Integer(value) if !divides || *value != 0 => value.to_string(),
            Functor::Variable(name) => {
                demands.add(name, if divides { DIVISOR } else { INTEGER });
                identifier(name)?
            }
            Functor::Name(name) if !divides && comparison(name).is_none() => {
                format!("^{}", calls(terms, operand, identifier, demands)?)
            }
            _ => return None,
        });
    }
    let marking = match arguments.iter().filter(|argument| argument.starts_with('^')).count() {
        0 => "*".to_owned(),
        waits => "#".repeat(waits),
    };
    Some(marking + &node(builtin, arguments))
}

pub(super) fn comparison(name: &str) -> Option<&'static str> {
    Some(match name {
        "<" => "ILt",
        "=<" => "ILe",
        ">" => "IGt",
        ">=" => "IGe",
        "=:=" => "IEq",
        "=\\=" => "INe",
        _ => return None,
    })
}
