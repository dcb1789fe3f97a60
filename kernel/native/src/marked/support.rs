//! Which marked programs the engine runs as the stepper would.
//!
//! It gives a finished constructor no list of waiters, and often no identity. So a `^` arc into one is
//! never notified, though a later `*x` might have done that. A run in which this could have mattered is
//! repeated on the stepper, and a program with effects, which cannot be repeated, is left to that.

use contractum_kernel::{
    Access, Builtin, Class, Effects, Goal, Label, Marking, PatternId, PatternNode, Program, Ref,
    Rule, SymbolId, Template, Term,
};

use super::Options;
use super::heap::{Header, MAX_ARITY};
use crate::Unsupported;

pub(super) struct Traits {
    /// Whether some rule activates a node that it has matched, and that may be a finished constructor.
    pub(super) may_activate_data: bool,
}

/// The functions that the goals lead to.
pub(super) fn check(
    program: &Program,
    goals: &[Goal],
    options: &Options,
) -> Result<(Vec<SymbolId>, Traits), Unsupported> {
    let (mut functions, mut is_reached) = (Vec::new(), vec![false; program.symbols().len()]);
    let mut templates: Vec<&Template> = goals.iter().map(|goal| &goal.template).collect();
    let (mut may_activate_data, mut may_await_data, mut has_effects) = (false, false, false);
    let makes_vector = |term: &Term| {
        let result = program.builtin_of(&term.label).and_then(Builtin::result);
        term.label.symbol().is_some_and(SymbolId::is_vector) || result.is_some_and(Class::is_vector)
    };
    let all = program.rules().iter().map(|rule| &rule.template).chain(templates.iter().copied());
    let has_vectors = all.flat_map(|template| &template.terms).any(makes_vector);
    while let Some(template) = templates.pop() {
        for term in &template.terms {
            check_term(program, term)?;
            let Some(symbol) = term.label.symbol().filter(|&symbol| program.is_function(symbol))
            else {
                continue;
            };
            if std::mem::replace(&mut is_reached[symbol.index()], true) {
                continue;
            }
            functions.push(symbol);
            has_effects |= program.unordered_effects(&term.label).intersects(Effects::LASTING);
            may_activate_data |= matches!(
                program[symbol].builtin,
                Some(Builtin::If | Builtin::Seq | Builtin::VGet | Builtin::VSet)
            );
            let is_goal = goals.iter().any(|goal| {
                goal.template.terms[goal.root as usize].label == term.label && term.links.is_empty()
            });
            for rule in program.rules_of(symbol).iter().map(|&rule| &program[rule]) {
                check_rule(program, rule, has_vectors)
                    .map_err(|what| Unsupported::Marked(program[symbol].name.clone(), what))?;
                may_activate_data |= rule
                    .activations
                    .iter()
                    .any(|&(id, _)| !rule.is_changeable(program, id.matched()));
                may_await_data |= rule.awaits_data(program, !is_goal);
                templates.push(&rule.template);
            }
        }
    }
    may_activate_data &= !options.waits_only_for_variables;
    if may_activate_data && may_await_data && has_effects {
        return Err(Unsupported::WaitsForData);
    }
    Ok((functions, Traits { may_activate_data }))
}

fn check_term(
    program: &Program,
    Term { label, links, marking, .. }: &Term,
) -> Result<(), Unsupported> {
    let symbol = label.symbol().map(|symbol| &program[symbol]);
    if let Some(Builtin::Extension(_)) = program.builtin_of(label) {
        return Err(Unsupported::Extensions);
    }
    let is_vector = label.symbol().is_some_and(SymbolId::is_vector);
    if is_vector
        && (matches!(marking, Marking::Suspended(_)) || links.iter().any(|link| link.notifies))
    {
        return Err(Unsupported::WaitingVector);
    }
    if links.len() > MAX_ARITY && !is_vector {
        return Err(Unsupported::TooWide(MAX_ARITY));
    }
    let count = if let Marking::Suspended(count) = marking { *count } else { 0 };
    let has_no_node = symbol.is_none_or(|symbol| !symbol.has_identity() || symbol.is_global);
    let waits_far = links.iter().skip(Header::MAX_WAITING_ARCS).any(|link| link.notifies);
    if waits_far || count > Header::MAX_SUSPENSIONS || count > 0 && has_no_node {
        Err(Unsupported::Waiting)
    } else {
        Ok(())
    }
}

fn check_rule(program: &Program, rule: &Rule, has_vectors: bool) -> Result<(), &'static str> {
    let at_root = rule.pattern.at_root();
    let is_root = |id: PatternId| at_root[id.index()];
    let (redirections, activations) = (&rule.redirections, &rule.activations);
    let replaces_root = redirections.iter().any(|pair| is_root(pair.0));
    let keeps_root = |target: Ref| matches!(target, Ref::Input(id) if is_root(PatternId(id)));
    let is_stateholder = |node: &PatternNode| match node {
        PatternNode::Node(label @ Label::Symbol(symbol), _) => {
            program[*symbol].access == Access::Overwritable
                && program.can_change(label)
                && !program.is_function(*symbol)
        }
        _ => *node == PatternNode::Class(Class::Access(Access::Overwritable)) && !has_vectors,
    };
    let is_redirected = |id| redirections.iter().any(|pair| pair.0 == id);
    let is_overwritable = |id| is_root(id) || rule.pattern.always(id, &is_stateholder);
    let is_plainly_marked =
        |id, marking| is_root(id) || marking == Marking::Active && !is_redirected(id);
    let has_too_many =
        |marking| matches!(marking, Marking::Suspended(count) if count > Header::MAX_SUSPENSIONS);
    if !rule.conditions.is_empty() {
        Err("has a condition")
    } else if !redirections.iter().all(|pair| is_overwritable(pair.0)) {
        Err("redirects a node that need not be a stateholder")
    } else if replaces_root
        && (activations.iter().any(|pair| is_root(pair.0))
            || redirections.iter().any(|pair| keeps_root(pair.1)))
    {
        Err("keeps its redex after redirecting it")
    } else if !activations.iter().all(|&(id, marking)| is_plainly_marked(id, marking)) {
        Err("suspends or overwrites a node that it also marks")
    } else if activations.iter().any(|pair| has_too_many(pair.1)) {
        Err("has too many `#` marks")
    } else {
        Ok(())
    }
}
