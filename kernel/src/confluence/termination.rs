//! Termination, by the lexicographic path order. A function ranks above those that it calls, and
//! those that call each other rank alike. Priority only takes rewrites away, so it is ignored.

use hashbrown::HashMap;

use super::overlap::MAX_NODES;
use crate::transform::{Refusal, System};
use crate::{Label, PatternId, PatternNode, Ref, Rule, SymbolId, strongly_connected};

struct Order {
    /// Constructors and values have the rank 0, and builtins 1.
    ranks: Vec<usize>,
    /// For each rank, whether arguments are compared from right to left.
    is_reversed: Vec<bool>,
}

pub(super) fn prove(system: &System) -> Result<(), Refusal> {
    let program = system.program();
    let symbols: Vec<SymbolId> = program.symbols().collect();
    let mentioned = |index: usize| {
        let labels = system.rules_of(symbols[index]).flat_map(|rule| {
            let matched = rule.pattern.nodes.iter().filter_map(PatternNode::label);
            matched.chain(rule.template.terms.iter().map(|term| &term.label))
        });
        labels
            .filter_map(Label::symbol)
            .filter(|&symbol| !program.rules_of(symbol).is_empty())
            .map(SymbolId::index)
    };
    let ranks =
        symbols.iter().map(|&symbol| usize::from(program[symbol].builtin.is_some())).collect();
    let mut order = Order { ranks, is_reversed: vec![false; 2] };
    let functions = system.functions().into_iter().map(SymbolId::index);
    for component in strongly_connected(symbols.len(), functions, mentioned) {
        let rank = order.is_reversed.len();
        for &index in &component {
            order.ranks[index] = rank;
        }
        let rules = || {
            component
                .iter()
                .flat_map(|&index| system.rules_of(symbols[index]).map(move |rule| (index, rule)))
        };
        order.is_reversed.push(false);
        if let Some((index, rule)) = rules().find(|(_, rule)| !order.decreases(rule)) {
            order.is_reversed[rank] = true;
            if !rules().all(|(_, rule)| order.decreases(rule)) {
                let reason = "could not be shown to terminate, though all critical pairs join";
                return Err(system.refuse(symbols[index], rule, reason));
            }
        }
    }
    Ok(())
}

impl Order {
    fn decreases(&self, rule: &Rule) -> bool {
        let (pattern, template) = (&rule.pattern, &rule.template);
        let is_plain = rule.conditions.is_empty()
            && !pattern.has_operators()
            && pattern.nodes.len() + template.terms.len() <= MAX_NODES;

        let mut comparison = Comparison { order: self, rule, known: HashMap::new() };
        is_plain
            && !template.has_cycle(rule.result())
            && rule
                .result()
                .is_some_and(|result| comparison.is_greater(pattern.root.matched(), result))
    }

    fn rank(&self, label: &Label) -> usize {
        label.symbol().map_or(0, |symbol| self.ranks[symbol.index()])
    }
}

struct Comparison<'a> {
    order: &'a Order,
    rule: &'a Rule,
    known: HashMap<(Ref, Ref), bool>,
}

impl<'a> Comparison<'a> {
    /// The label and successors of a node. A variable has none.
    fn structure(&self, node: Ref) -> Option<(&'a Label, Vec<Ref>)> {
        match node {
            Ref::Built(index) => {
                let term = &self.rule.template.terms[index as usize];
                Some((&term.label, term.targets().collect()))
            }
            Ref::Input(id) => match &self.rule.pattern[PatternId(id)] {
                PatternNode::Node(label, parts) => {
                    Some((label, parts.iter().map(|part| part.matched()).collect()))
                }
                _ => None,
            },
        }
    }

    fn is_equal(&self, left: Ref, right: Ref) -> bool {
        let agree = |((one, ours), (other, theirs)): ((_, Vec<_>), (_, Vec<_>))| {
            one == other
                && ours.into_iter().zip(theirs).all(|(ours, theirs)| self.is_equal(ours, theirs))
        };
        left == right || self.structure(left).zip(self.structure(right)).is_some_and(agree)
    }

    fn is_greater(&mut self, left: Ref, right: Ref) -> bool {
        if let Some(&known) = self.known.get(&(left, right)) {
            return known;
        }
        let Some((label, parts)) = self.structure(left) else { return false };
        let answer =
            parts.iter().any(|&part| self.is_equal(part, right) || self.is_greater(part, right))
                || self.structure(right).is_some_and(|(other, others)| {
                    let (rank, other_rank) = (self.order.rank(label), self.order.rank(other));
                    (rank > other_rank
                        || rank == other_rank && self.precedes(rank, parts, others.clone()))
                        && others.into_iter().all(|part| self.is_greater(left, part))
                });
        self.known.insert((left, right), answer);
        answer
    }

    fn precedes(&mut self, rank: usize, mut ours: Vec<Ref>, mut theirs: Vec<Ref>) -> bool {
        if self.order.is_reversed[rank] {
            ours.reverse();
            theirs.reverse();
        }
        match ours.iter().zip(&theirs).find(|(ours, theirs)| !self.is_equal(**ours, **theirs)) {
            Some((&ours, &theirs)) => self.is_greater(ours, theirs),
            None => ours.len() > theirs.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::system;

    #[test]
    fn recursion_on_a_smaller_argument_terminates() {
        assert!(prove(&system(&["g z 0 -> 0", "g s 0 1 -> s g 0 1"])).is_ok());
        assert!(
            prove(&system(&["g z 0 -> s 0", "g s 0 z -> g 0 s z", "g s 0 s 1 -> g 0 g s 0 1"]))
                .is_ok()
        );
    }

    #[test]
    fn a_loop_is_never_proved_to() {
        for rules in
            [&["f 0 -> f s 0"][..], &["g 0 1 -> g 1 0"], &["g s 0 1 -> h 0 1", "h 0 1 -> g s 0 1"]]
        {
            assert!(prove(&system(rules)).is_err(), "{rules:?}");
        }
    }
}
