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
    Access, Builtin, Class, Goal, Graph, Label, Limit, Limits, PatternNode, Rule, Span, Stop,
    SymbolId, Value,
};

/// How far the search from one term goes.
const MAX_STATES: usize = 20_000;
const MAX_GRAPH_BYTES: usize = 32 << 20;
/// How many overlaps are searched for a counterexample.
const MAX_TRIED: usize = 50;

/// What is known about a system.
#[non_exhaustive]
pub enum Confluence {
    /// Its patterns are linear, and no two rules can fire on overlapping parts of a graph.
    Orthogonal,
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
    if system
        .forbid(|rule| system.builtins_in(rule).any(Builtin::has_effect).then_some(""))
        .is_err()
    {
        return Ok(Confluence::Unknown(doubt));
    }
    let mut terms = Vec::new();
    for overlap in overlaps.iter().take(MAX_TRIED) {
        let mut names = ["X", "Y", "Z"]
            .into_iter()
            .map(String::from)
            .chain((1..).map(|number| format!("X{number}")));
        let source = system.clone();
        let example = |class| {
            example_of(class).unwrap_or_else(|| {
                Label::Symbol(system.add_symbol(
                    names.next().unwrap_or_default(),
                    0,
                    Access::Creatable,
                ))
            })
        };
        terms.extend(overlap.instance(&source, example).map(|[term, ..]| term));
    }
    let own = system.starts().iter().flat_map(|&start| system.rules_of(start));
    terms.extend(own.filter_map(|rule| {
        Some(Goal { template: rule.template.clone(), root: rule.result()?.built()? as u32 })
    }));
    terms.extend(system.goals());
    for term in terms {
        if let Ok([first, second]) =
            <[_; 2]>::try_from(normal_forms(system, &term, &[], 2, limits)?)
        {
            return Ok(Confluence::Refuted(Box::new([Graph::of_goal(&term), first, second])));
        }
    }
    Ok(Confluence::Unknown(doubt))
}

fn prove(
    system: &System,
    overlaps: &[Overlap],
    limits: &Limits,
) -> Result<Result<Confluence, Refusal>, Stop> {
    let suitable =
        system.forbid_side_effects().and_then(|()| system.forbid(|rule| obstacle(system, rule)));
    if suitable.is_err() || overlaps.is_empty() {
        return Ok(suitable.map(|()| Confluence::Orthogonal));
    }
    for overlap in overlaps {
        let mut open = system.clone();
        let mut unknowns = Vec::new();
        // A call that could always be rewritten is one of which nothing is known for good.
        let unknown = |_| {
            let symbol = open.add_function("x", 0);
            _ = open.add_rule(
                Sketch::general(symbol, 0).gives(Sketch::general(symbol, 0), Span::default()),
            );
            unknowns.push(symbol);
            Label::Symbol(symbol)
        };
        let Some([_, left, right]) = overlap.instance(system, unknown) else {
            return Ok(Err(overlap.refuse(
                system,
                "may overlap with another, in patterns that are too intricate to compare",
            )));
        };
        let (left, right) = (
            normal_forms(&open, &left, &unknowns, 8, limits)?,
            normal_forms(&open, &right, &unknowns, 8, limits)?,
        );
        if !left
            .iter()
            .any(|left| right.iter().any(|right| left.same_term(left.root(), right, right.root())))
        {
            return Ok(Err(overlap
                .refuse(system, "overlaps with another, and their results could not be joined")));
        }
    }
    Ok(termination::prove(system).map(|()| Confluence::Joinable(overlaps.len())))
}

/// What puts a rule beyond both proofs.
fn obstacle(system: &System, rule: &Rule) -> Option<&'static str> {
    let sees_calls = |node: &PatternNode| match node {
        PatternNode::Class(class) => {
            matches!(class, Class::Access(Access::Rewritable | Access::General))
        }
        PatternNode::Node(Label::Symbol(symbol), _) => system.program()[*symbol].builtin.is_some(),
        _ => false,
    };
    if rule.pattern.repeats_an_identifier() {
        Some("repeats an identifier, so it can see how nodes are shared")
    } else if rule.pattern.walk().any(|id| sees_calls(&rule.pattern[id])) {
        Some("matches calls that may or may not have been rewritten yet")
    } else {
        system
            .builtins_in(rule)
            .any(Builtin::has_effect)
            .then_some("has input, output or an update in place")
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
                if !found
                    .iter()
                    .any(|known| known.same_term(known.root(), &ending.graph, ending.graph.root()))
                {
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
