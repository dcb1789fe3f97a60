//! The guards of an alternative, as they are found in its rule.

use contractum_dialect::Guard;
use contractum_kernel::{Builtin, PatternNode, Program, Rule, SymbolId};

/// Guards are a chain of `If`s. It ends in a failure, or in the other alternatives, which have a
/// symbol of their own with the function's name.
pub(crate) fn of(program: &Program, rule: &Rule) -> Option<Vec<Guard>> {
    let PatternNode::Node(label, _) = &rule.pattern[rule.pattern.root] else { return None };
    let (own, mut rest) = (label.symbol()?, rule.redirections.first()?.1);
    let mut guards = Vec::new();
    // A local graph may close a cycle.
    for _ in &rule.template.terms {
        let term = &rule.template.terms[rest.built()?];
        let symbol = term.label.symbol()?;
        match program[symbol].builtin {
            Some(Builtin::If) => {
                guards.push(Guard { test: term.links[0].target, success: SymbolId::TRUE })
            }
            Some(Builtin::Seq) => {}
            Some(Builtin::Abort) => return Some(guards),
            _ => {
                return (symbol != own && program[symbol].name == program[own].name)
                    .then_some(guards);
            }
        }
        rest = term.links.last()?.target;
    }
    None
}
