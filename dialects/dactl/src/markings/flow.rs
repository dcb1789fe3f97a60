//! Who waits for which function, and where nothing but finished data can turn up.

use contractum_kernel::{
    Label, Marking, Origin, PatternId, PatternNode, Program, Ref, Rule, SymbolId, Term,
};
use hashbrown::{HashMap, HashSet};

use super::result_of;

pub(super) struct Flow<'p> {
    program: &'p Program,
    /// For each function whose calls some `^` arc may lead to, the node that has one such arc.
    awaited: HashMap<SymbolId, Origin>,
    /// The arguments that may be unfinished when their node is matched.
    unfinished: HashSet<(SymbolId, usize)>,
    /// Any node that has notified may then be one, and notify again.
    has_stateholders: bool,
}

impl<'p> Flow<'p> {
    pub(super) fn of(program: &'p Program, rules: &[&Rule]) -> Flow<'p> {
        let built = rules.iter().flat_map(|rule| &rule.template.terms).map(|term| &term.label);
        let matched =
            rules.iter().flat_map(|rule| &rule.pattern.nodes).filter_map(PatternNode::label);
        let has_stateholders = built.chain(matched).any(|label| is_stateholder(program, label));
        let mut flow =
            Flow { program, awaited: HashMap::new(), unfinished: HashSet::new(), has_stateholders };
        flow.find_awaited(rules);
        flow.find_unfinished(rules);
        flow
    }

    /// A function of this rule for which some node waits, and where that was written.
    pub(super) fn awaiting(&self, rule: &Rule) -> Option<(SymbolId, Origin)> {
        let mut functions = rule.pattern.symbols_at(rule.pattern.root).into_iter();
        functions.find_map(|function| Some((function, *self.awaited.get(&function)?)))
    }

    /// Says of each node of a rule whether it is sure never to notify.
    pub(super) fn silent_nodes<'r>(&self, rule: &'r Rule) -> impl Fn(Ref) -> bool + use<'r, 'p> {
        let (program, has_stateholders) = (self.program, self.has_stateholders);
        let may_be_unfinished = self.unfinished_inputs(rule);
        // Whoever else is handed a node may activate it.
        let links = rule.template.terms.iter().flat_map(|term| &term.links);
        let waking = rule.template.terms.iter().filter(|term| !term.waits_for_all());
        let handed: HashSet<_> = (links.filter(|link| !link.notifies).map(|link| link.target))
            .chain(waking.flat_map(Term::targets))
            .collect();
        move |node| match node {
            Ref::Built(index) => {
                let term = &rule.template.terms[index as usize];
                term.marking == Marking::Idle
                    && !is_stateholder(program, &term.label)
                    && !handed.contains(&node)
            }
            Ref::Input(id) => {
                let is_data =
                    |own: &PatternNode| own.label().is_some_and(|label| !program.can_change(label));
                !rule.activations.iter().any(|pair| pair.0.0 == id)
                    && !may_be_unfinished[id as usize]
                    && (!has_stateholders || rule.pattern.always(PatternId(id), &is_data))
            }
        }
    }

    fn find_awaited(&mut self, rules: &[&Rule]) {
        let mut pending = Vec::new();
        for template in rules.iter().map(|rule| &rule.template) {
            for term in &template.terms {
                let awaited = term
                    .links
                    .iter()
                    .filter(|link| link.notifies)
                    .filter_map(|link| link.target.built());
                pending.extend(awaited.map(|index| (&template.terms[index], term.origin)));
            }
        }
        pending.reverse();
        while let Some((term, waiter)) = pending.pop() {
            if let Some(function) = term.label.symbol()
                && self.awaited.try_insert(function, waiter).is_ok()
            {
                for rule in self.program.rules_of(function).iter().map(|&id| &self.program[id]) {
                    pending.extend(
                        result_of(rule)
                            .and_then(Ref::built)
                            .map(|index| (&rule.template.terms[index], waiter)),
                    );
                }
            }
        }
    }

    fn find_unfinished(&mut self, rules: &[&Rule]) {
        let mut readers: HashMap<SymbolId, Vec<&Rule>> = HashMap::new();
        for &rule in rules {
            for symbol in rule.pattern.nodes.iter().filter_map(PatternNode::symbol) {
                readers.entry(symbol).or_default().push(rule);
            }
        }
        let mut pending = rules.to_vec();
        while let Some(rule) = pending.pop() {
            let inputs = self.unfinished_inputs(rule);
            let is_unfinished = |node: Ref| match node {
                Ref::Input(id) => inputs[id as usize] || rule.activates(node),
                Ref::Built(index) => {
                    let term = &rule.template.terms[index as usize];
                    term.marking != Marking::Idle || self.program.is_call(&term.label)
                }
            };
            for term in &rule.template.terms {
                let waits_for_all = term.waits_for_all();
                for (position, link) in term.links.iter().enumerate() {
                    if let Label::Symbol(symbol) = term.label
                        && !(link.notifies && waits_for_all)
                        && is_unfinished(link.target)
                        && self.unfinished.insert((symbol, position))
                    {
                        pending.extend(readers.get(&symbol).into_iter().flatten());
                    }
                }
            }
        }
    }

    /// For each node of a pattern, whether it may be a call, or have markings.
    fn unfinished_inputs(&self, Rule { pattern, .. }: &Rule) -> Vec<bool> {
        let mut is_unfinished = pattern.at_root();
        let at_root = is_unfinished.clone();
        for id in pattern.walk() {
            for (position, part) in pattern[id].parts().iter().enumerate() {
                let is_inherited = is_unfinished[id.index()] && !at_root[id.index()];
                let is_own = pattern[id]
                    .symbol()
                    .is_some_and(|own| self.unfinished.contains(&(own, position)));
                is_unfinished[part.index()] |= is_inherited || is_own;
            }
        }
        is_unfinished
    }
}

fn is_stateholder(program: &Program, label: &Label) -> bool {
    let is_general =
        label.symbol().is_some_and(|own| program[own].access == contractum_kernel::Access::General);
    is_general || program.can_change(label) && !program.is_call(label)
}
