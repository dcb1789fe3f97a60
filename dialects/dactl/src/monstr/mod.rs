//! MONSTR, the subset of Dactl in section 4.3 of Papadopoulos, *A fine grain parallel implementation
//! of PARLOG* (1989): every node is balanced, and the rules of a symbol look for a stateholder in one
//! argument at most.

mod balance;
mod check;
mod snapshot;

use std::collections::BTreeSet;

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{
    Access, Class, Label, Marking, Pattern, PatternId, PatternNode, Program, Rule, SymbolId, Term,
};

pub use self::check::check;

/// Gives a marked system rules that pass [`check`], and that do the same.
pub fn transform(system: &mut System) -> Result<(), Refusal> {
    balance::balance(system)?;
    snapshot::separate_stateholders(system)?;
    system.prune()
}

fn suspensions(marking: Marking) -> usize {
    if let Marking::Suspended(count) = marking { count.into() } else { 0 }
}

fn notifying_arcs(term: &Term) -> usize {
    term.links.iter().filter(|link| link.notifies).count()
}

fn is_stateholder(program: &Program, symbol: SymbolId) -> bool {
    matches!(program[symbol].access, Access::Overwritable | Access::General)
}

/// Whether the rule names a stateholder at this node of its pattern, or overwrites the node.
fn holds_state(program: &Program, rule: &Rule, id: PatternId) -> bool {
    let is_named = match rule.pattern[id] {
        PatternNode::Node(Label::Symbol(symbol), _) => is_stateholder(program, symbol),
        PatternNode::Class(class) => matches!(
            class,
            Class::MutableVector | Class::Access(Access::Overwritable | Access::General)
        ),
        _ => false,
    };
    is_named || rule.redirections.iter().any(|pair| pair.0 == id)
}

/// Each pattern for an argument of the redex, with that argument's position.
fn arguments(pattern: &Pattern) -> Vec<(usize, PatternId)> {
    let calls = pattern
        .nodes
        .iter()
        .zip(pattern.at_root())
        .filter(|(node, is_at_root)| *is_at_root && matches!(node, PatternNode::Node(..)));
    calls.flat_map(|(node, _)| node.parts().iter().copied().enumerate()).collect()
}

/// The arguments in which the rule looks for a stateholder.
fn state_positions(program: &Program, rule: &Rule) -> BTreeSet<usize> {
    let at_root = rule.pattern.at_root();
    let refers = |&(_, argument): &(usize, PatternId)| {
        let below = (0..).map(PatternId).zip(rule.pattern.reachable(argument, |_| true));
        below.into_iter().any(|(id, is_below)| {
            is_below && !at_root[id.index()] && holds_state(program, rule, id)
        })
    };
    arguments(&rule.pattern).into_iter().filter(refers).map(|pair| pair.0).collect()
}

/// Makes the rule one of `symbol`, with so many more arguments, and gives the first of those.
fn move_to(rule: &mut Rule, symbol: SymbolId, more: usize) -> PatternId {
    let added: Vec<_> = (0..more).map(|_| rule.pattern.add(PatternNode::Any)).collect();
    for (is_at_root, node) in rule.pattern.at_root().into_iter().zip(&mut rule.pattern.nodes) {
        if let (true, PatternNode::Node(label, parts)) = (is_at_root, node) {
            *label = Label::Symbol(symbol);
            parts.extend(&added);
        }
    }
    added.first().copied().unwrap_or(rule.pattern.root)
}

/// Takes away the marking that the rule gives its own redex, and gives that.
fn take_root_marking(rule: &mut Rule) -> Marking {
    let at_root = rule.pattern.at_root();
    let own: Vec<_> =
        rule.activations.extract_if(.., |activation| at_root[activation.0.index()]).collect();
    own.first().map_or(Marking::Idle, |activation| activation.1)
}

fn redirects_root(rule: &Rule) -> bool {
    let at_root = rule.pattern.at_root();
    rule.redirections.iter().any(|pair| at_root[pair.0.index()])
}

/// If the rule leaves its redex in place, makes it put a new node of `symbol` there instead.
fn restore_root(rule: &mut Rule, symbol: SymbolId, arity: usize) {
    if !redirects_root(rule) {
        let arguments = rule.pattern.arguments().unwrap_or_default()[..arity]
            .iter()
            .map(|argument| argument.matched());
        let term = Term::new(Label::Symbol(symbol), arguments, rule.span.origin());
        let marking = take_root_marking(rule);
        let node = rule.template.push(Term { marking, ..term });
        rule.redirections.insert(0, (rule.pattern.root, node));
    }
}

/// Refuses a pattern that looks for `symbol` below its root, since that symbol's nodes are to change.
fn forbid_matching(system: &System, symbol: SymbolId) -> Result<(), Refusal> {
    system.forbid(|rule| {
        let mut below = rule.pattern.nodes.iter().zip(rule.pattern.at_root()).filter(|pair| !pair.1);
        let looks = below.any(|(node, _)| matches!(node, PatternNode::Node(label, _) if label.symbol() == Some(symbol)));
        looks.then(|| format!("matches `{}`, whose nodes MONSTR needs to take another form while they wait", system.program()[symbol].name))
    })
}
