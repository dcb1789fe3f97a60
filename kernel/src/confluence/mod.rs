//! Whether every order of rewriting leads to the same normal form.
//!
//! A rule of lower priority fires only where those above it have failed for good, so it overlaps with
//! none of them. With linear patterns, a rewrite of a graph is some rewrites of the term that it
//! unravels to, so what holds of terms holds of graphs.

mod overlap;
mod termination;

use self::overlap::Overlap;
use crate::search::Search;
use crate::transform::{Refusal, Sketch, System};
use crate::{
    Access, Class, Goal, Graph, Label, Limit, Limits, PatternNode, Rule, Span, Stop, SymbolId,
    Value,
};

/// How far the search from one term goes.
const MAX_STATES: usize = 20_000;
const MAX_GRAPH_BYTES: usize = 32 << 20;
/// How many overlaps are searched for a counterexample.
const MAX_TRIED: usize = 50;
/// How many normal forms of each side of a critical pair are compared.
const MAX_NORMAL_FORMS: usize = 8;

/// What is known about a system.
#[non_exhaustive]
pub enum Confluence {
    /// Its patterns are linear, and no two rules can fire on overlapping parts of a graph.
    Orthogonal,
    /// Its patterns are linear, and where two overlap, the earlier rule has priority.
    Ordered,
    /// It terminates, and this many critical pairs all join.
    Joinable(usize),
    /// This term has these two normal forms.
    Refuted(Box<[Graph; 3]>),
    /// Neither could be shown, for this reason.
    Unknown(Refusal),
}

/// Decides what it can about an unmarked system, to which it may add symbols.
pub fn check(system: &mut System, limits: &Limits) -> Result<Confluence, Stop> {
    let overlaps = overlap::all(system);
    let doubt = match prove(system, &overlaps, limits)? {
        Ok(proof) => return Ok(proof),
        Err(doubt) => doubt,
    };
    // A search cannot carry out effects.
    if system.rules().any(|(_, rule)| system.has_effect(rule)) {
        return Ok(Confluence::Unknown(doubt));
    }
    for term in suspects(system, &overlaps) {
        let found = normal_forms(system, &term, &[], 2, limits)?;
        if let Ok([first, second]) = <[_; 2]>::try_from(found) {
            return Ok(Confluence::Refuted(Box::new([Graph::of_goal(&term), first, second])));
        }
    }
    Ok(Confluence::Unknown(doubt))
}

/// The terms that may have two normal forms: an instance of each overlap, and then the goals.
fn suspects(system: &mut System, overlaps: &[Overlap]) -> Vec<Goal> {
    let mut terms = Vec::new();
    for overlap in overlaps.iter().take(MAX_TRIED) {
        let numbered = (1..).map(|number| format!("X{number}"));
        let mut names = ["X", "Y", "Z"].into_iter().map(String::from).chain(numbered);
        let source = system.clone();
        let example = |class| {
            example_of(class).unwrap_or_else(|| {
                let name = names.next().expect("the names are endless");
                Label::Symbol(system.add_symbol(name, 0, Access::Creatable))
            })
        };
        terms.extend(overlap.instance(&source, example).map(|[term, ..]| term));
    }
    let own = system.starts().iter().flat_map(|&start| system.rules_of(start));
    terms.extend(own.filter_map(|rule| {
        Some(Goal { template: rule.template.clone(), root: rule.result()?.built()? as u32 })
    }));
    terms.extend(system.goals());
    terms
}

fn prove(
    system: &System,
    overlaps: &[Overlap],
    limits: &Limits,
) -> Result<Result<Confluence, Refusal>, Stop> {
    let suitable =
        system.forbid_side_effects().and_then(|()| system.forbid(|rule| obstacle(system, rule)));
    if suitable.is_err() || overlaps.is_empty() {
        return Ok(suitable.map(|()| match overlap::needs_priority(system) {
            true => Confluence::Ordered,
            false => Confluence::Orthogonal,
        }));
    }
    for overlap in overlaps {
        if let Some(reason) = failure_to_join(system, overlap, limits)? {
            return Ok(Err(overlap.refuse(system, reason)));
        }
    }
    Ok(termination::prove(system).map(|()| Confluence::Joinable(overlaps.len())))
}

/// Why the critical pair of an overlap is not known to join, unless it is.
fn failure_to_join(
    system: &System,
    overlap: &Overlap,
    limits: &Limits,
) -> Result<Option<&'static str>, Stop> {
    let mut open = system.clone();
    let mut unknowns = Vec::new();
    // A call that could always be rewritten is one of which nothing is known for good.
    let unknown = |_| {
        let symbol = open.add_function("x", 0);
        let call = || Sketch::call(symbol, []);
        _ = open.add_rule(call().gives(call(), Span::default()));
        unknowns.push(symbol);
        Label::Symbol(symbol)
    };
    let Some([_, left, right]) = overlap.instance(system, unknown) else {
        return Ok(Some("may overlap with another, in patterns that are too intricate to compare"));
    };
    let lefts = normal_forms(&open, &left, &unknowns, MAX_NORMAL_FORMS, limits)?;
    let rights = normal_forms(&open, &right, &unknowns, MAX_NORMAL_FORMS, limits)?;
    let joins = lefts.iter().any(|left| is_among(left, &rights));
    Ok((!joins).then_some("overlaps with another, and their results could not be joined"))
}

fn is_among(graph: &Graph, others: &[Graph]) -> bool {
    others.iter().any(|other| graph.same_term(graph.root(), other, other.root()))
}

/// What puts a rule beyond both proofs.
fn obstacle(system: &System, rule: &Rule) -> Option<&'static str> {
    let sees_calls = |node: &PatternNode| match node {
        PatternNode::Class(class) => {
            matches!(class, Class::Access(Access::Rewritable | Access::General))
        }
        PatternNode::Node(label, _) => system.program().builtin_of(label).is_some(),
        _ => false,
    };
    if rule.pattern.repeats_an_identifier() {
        Some("repeats an identifier, so it can see how nodes are shared")
    } else if rule.pattern.walk().any(|id| sees_calls(&rule.pattern[id])) {
        Some("matches calls that may or may not have been rewritten yet")
    } else {
        system.has_effect(rule).then_some("has input or output")
    }
}

fn example_of(class: Option<Class>) -> Option<Label> {
    Some(Label::Value(match class? {
        Class::Int => Value::Int(1),
        Class::Real => Value::Real(1.0),
        Class::Char => Value::Char('a'),
        Class::Str => Value::string("a"),
        Class::Bool => return Some(Label::Symbol(SymbolId::TRUE)),
        _ => return None,
    }))
}

/// Up to `wanted` distinct normal forms of a term, as far as a bounded search finds them.
fn normal_forms(
    system: &System,
    term: &Goal,
    unknowns: &[SymbolId],
    wanted: usize,
    limits: &Limits,
) -> Result<Vec<Graph>, Stop> {
    let limits = Limits {
        steps: Some(MAX_STATES as u64),
        memory: limits.memory.min(MAX_GRAPH_BYTES),
        ..limits.clone()
    };
    let mut found: Vec<Graph> = Vec::new();
    let mut explore = || {
        let mut search = Search::new(system.program(), term, false, limits.clone())?;
        search.unknowns = unknowns.to_vec();
        while !search.is_complete() && search.states() < MAX_STATES && found.len() < wanted {
            for ending in search.advance(&mut ())?.filter(|ending| ending.failure.is_none()) {
                if !is_among(&ending.graph, &found) {
                    found.push(ending.graph);
                }
            }
        }
        Ok(())
    };
    match explore() {
        Ok(()) | Err(Stop::Limit(Limit::Steps | Limit::Memory)) => Ok(found),
        Err(stop) => Err(stop),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::system;

    fn verdict(rules: &[&str]) -> Confluence {
        check(&mut system(rules), &Limits::with_memory(1 << 24)).unwrap()
    }

    #[test]
    fn rules_that_do_not_overlap_are_orthogonal() {
        assert!(matches!(verdict(&["g z 0 -> 0", "g s 0 1 -> s g 0 1"]), Confluence::Orthogonal));
        assert!(!matches!(verdict(&["g z 0 -> z", "g 0 z -> s z"]), Confluence::Orthogonal));
    }
}
