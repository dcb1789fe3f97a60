//! MONSTR, the subset of Dactl in section 4.3 of Papadopoulos, *A fine grain parallel implementation
//! of PARLOG* (1989): every node is balanced, and the rules of a symbol look for a stateholder in one
//! argument at most.

mod balance;
mod check;
mod snapshot;

use std::collections::BTreeSet;

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{
    Access, Class, Label, Marking, Pattern, PatternId, PatternNode, Program, Ref, Rule, SymbolId,
    Term,
};

pub use self::check::check;

/// Gives a marked system rules that pass [`check`], and that do the same.
pub fn transform(system: &mut System) -> Result<(), Refusal> {
    balance::balance(system)?;
    snapshot::separate_stateholders(system)?;
    system.prune()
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
    let nodes = pattern.nodes.iter().zip(pattern.at_root());
    let calls = nodes.filter(|(node, is_at_root)| *is_at_root && node.label().is_some());
    calls.flat_map(|(node, _)| node.parts().iter().copied().enumerate()).collect()
}

/// The first `arity` arguments of the redex, for a template.
fn matched_arguments(pattern: &Pattern, arity: usize) -> impl Iterator<Item = Ref> {
    pattern.arguments().unwrap_or_default()[..arity].iter().map(|argument| argument.matched())
}

/// The nodes that `id` reaches, itself included.
fn nodes_from(pattern: &Pattern, id: PatternId) -> impl Iterator<Item = PatternId> {
    let nodes = (0..).map(PatternId).zip(pattern.reachable(id, |_| true));
    nodes.filter_map(|(id, is_reached)| is_reached.then_some(id))
}

/// The arguments in which the rule looks for a stateholder.
fn state_positions(program: &Program, rule: &Rule) -> BTreeSet<usize> {
    let at_root = rule.pattern.at_root();
    let refers = |&(_, argument): &(usize, PatternId)| {
        nodes_from(&rule.pattern, argument)
            .any(|id| !at_root[id.index()] && holds_state(program, rule, id))
    };
    arguments(&rule.pattern).into_iter().filter(refers).map(|pair| pair.0).collect()
}

/// Makes the rule one of `symbol`, with so many more arguments, and gives the first of those.
fn move_to(rule: &mut Rule, symbol: SymbolId, more: usize) -> PatternId {
    let added: Vec<_> = (0..more).map(|_| rule.pattern.add(PatternNode::Any)).collect();
    for (is_at_root, node) in rule.pattern.at_root().into_iter().zip(&mut rule.pattern.nodes) {
        if is_at_root && let PatternNode::Node(label, parts) = node {
            *label = Label::Symbol(symbol);
            parts.extend(&added);
        }
    }
    added.first().copied().unwrap_or(rule.pattern.root)
}

/// The marking that the rule gives its own redex, if any.
fn root_marking(rule: &Rule) -> Option<Marking> {
    let at_root = rule.pattern.at_root();
    rule.activations.iter().find(|(node, _)| at_root[node.index()]).map(|&(_, marking)| marking)
}

fn unmark_root(rule: &mut Rule) {
    let at_root = rule.pattern.at_root();
    rule.activations.retain(|(node, _)| !at_root[node.index()]);
}

fn redirects_root(rule: &Rule) -> bool {
    let at_root = rule.pattern.at_root();
    rule.redirections.iter().any(|pair| at_root[pair.0.index()])
}

/// If the rule leaves its redex in place, makes it put a new node of `symbol` there instead.
fn restore_root(rule: &mut Rule, symbol: SymbolId, arity: usize) {
    if !redirects_root(rule) {
        let arguments = matched_arguments(&rule.pattern, arity);
        let term = Term::new(Label::Symbol(symbol), arguments, rule.span.origin());
        let marking = root_marking(rule).unwrap_or_default();
        unmark_root(rule);
        let node = rule.template.push(Term { marking, ..term });
        rule.redirections.insert(0, (rule.pattern.root, node));
    }
}

/// The symbols that some pattern looks for below its root.
struct Matched(BTreeSet<SymbolId>);

impl Matched {
    fn of(system: &System) -> Matched {
        Matched(system.rules().flat_map(|(_, rule)| rule.pattern.symbols_below_root()).collect())
    }

    /// Refuses a pattern that looks for `symbol`, since that symbol's nodes are to change.
    fn forbid(&self, system: &System, symbol: SymbolId) -> Result<(), Refusal> {
        if !self.0.contains(&symbol) {
            return Ok(());
        }
        let name = &system.program()[symbol].name;
        let reason = format!(
            "matches `{name}`, whose nodes MONSTR needs to take another form while they wait"
        );
        system.forbid(|rule| {
            rule.pattern.symbols_below_root().any(|own| own == symbol).then_some(&reason)
        })
    }
}

#[cfg(test)]
mod tests {
    use contractum_kernel::transform::Sketch;
    use contractum_kernel::{Span, Stuck, Symbol};

    use super::*;

    /// The system of `F[Var Var x] => True`, after `change` has been given its pattern and `x`.
    fn system_with(change: impl FnOnce(&mut Program, &mut Pattern, PatternId)) -> System {
        let mut program = Program::new(Stuck::Stays);
        let function = program.add_symbol(Symbol::new("F", 3, Access::Rewritable));
        let variable = program.add_symbol(Symbol::new("Var", 0, Access::Overwritable));
        let state = || Sketch::call(variable, []);
        let left = Sketch::call(function, [state(), state(), Sketch::Variable(0)]);
        let mut rule = left.gives(Sketch::truth(true), Span::default());
        let last = rule.pattern.arguments().unwrap()[2];
        change(&mut program, &mut rule.pattern, last);
        program.add_rule(rule).unwrap();
        System::new(&program, &[], true, |_| true).unwrap()
    }

    #[test]
    fn an_operator_may_name_the_redex_again() {
        let mut system = system_with(|_, pattern, _| {
            let root = pattern.root;
            let call = pattern.add(pattern[root].clone());
            pattern.nodes[root.index()] = PatternNode::Intersection(vec![call, root]);
        });
        transform(&mut system).unwrap();
        assert!(check(&system).is_empty());
    }

    #[test]
    fn a_pattern_that_unravels_to_a_huge_tree_is_refused() {
        let mut system = system_with(|program, pattern, last| {
            let pair = Label::Symbol(program.add_symbol(Symbol::new("P", 2, Access::Creatable)));
            let double = |id| PatternNode::Node(pair.clone(), vec![id, id]);
            let state = pattern.arguments().unwrap()[0];
            let top = (0..40).fold(state, |below, _| pattern.add(double(below)));
            pattern.nodes[last.index()] = double(top);
        });
        assert!(transform(&mut system).is_err());
    }
}
