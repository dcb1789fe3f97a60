//! Whether a program needs its laziness: whether a call that may not be needed could fail or have no end.

use hashbrown::HashSet;

use super::{Sorts, Strictness, StuckCalls, System};
use crate::{Ref, Rule, SymbolId, strongly_connected};

impl System {
    /// Whether making every call at once, but for those in a branch that is not taken, can change how
    /// a run ends. The answer errs towards yes.
    pub(super) fn needs_laziness(&self) -> bool {
        let sorts = Sorts::of(self, StuckCalls::AmongConstructors);
        let (is_total, strictness) = (self.total_symbols(&sorts), Strictness::of(self, &sorts));
        self.rules().filter(|&(function, _)| self.supplied_as(function).is_none()).any(
            |(_, rule)| {
                let is_unsafe = |index: usize| {
                    rule.template.terms[index]
                        .label
                        .symbol()
                        .is_some_and(|own| !is_total[own.index()])
                };
                rule.template.has_cycle(rule.result())
                    || self.speculations(rule, &strictness).into_iter().any(is_unsafe)
            },
        )
    }

    /// The terms that an eager reading of some path through the conditionals makes, and a lazy one may not.
    fn speculations(&self, rule: &Rule, strictness: &Strictness) -> Vec<usize> {
        let terms = &rule.template.terms;
        let mut speculations = Vec::new();
        let mut made = HashSet::new();
        let mut branches = Vec::from_iter(rule.result().and_then(Ref::built));
        while let Some(branch) = branches.pop() {
            let mut needed = HashSet::new();
            let mut pending = vec![branch];
            while let Some(index) = pending.pop() {
                if let Some(symbol) = terms[index].label.symbol().filter(|_| needed.insert(index)) {
                    let strict = strictness.strict_among(symbol, terms[index].targets());
                    pending.extend(strict.filter_map(Ref::built));
                }
            }
            let mut pending = vec![branch];
            while let Some(index) = pending.pop() {
                if !made.insert(index) {
                    continue;
                }
                speculations.extend((!needed.contains(&index)).then_some(index));
                let is_conditional = self.conditional(&terms[index]).is_some();
                for (position, part) in terms[index].targets().enumerate() {
                    let is_branch = is_conditional && position > 0;
                    let list = if is_branch && needed.contains(&index) {
                        &mut branches
                    } else {
                        &mut pending
                    };
                    list.extend(part.built());
                }
            }
        }
        speculations
    }

    /// For each symbol, whether a node of it has a normal form whenever its arguments are in one.
    fn total_symbols(&self, sorts: &Sorts) -> Vec<bool> {
        let program = &self.program;
        let symbols: Vec<_> = program.symbols().collect();
        let callees = |index: usize| {
            self.rules_of(symbols[index])
                .flat_map(|rule| rule.template.symbols())
                .map(SymbolId::index)
        };
        let mut is_total = vec![false; symbols.len()];
        for component in strongly_connected(symbols.len(), 0..symbols.len(), callees) {
            for &index in &component {
                let symbol = symbols[index];
                is_total[index] =
                    match self.supplied_as(symbol).flatten().or(program[symbol].builtin) {
                        Some(builtin) => !builtin.can_fail(),
                        None => {
                            component.len() == 1
                                && !sorts.is_partial(symbol)
                                && callees(index).all(|callee| callee == index || is_total[callee])
                                && self.descends(symbol)
                                && !self.rules_of(symbol).any(|rule| nests(rule, symbol))
                        }
                    };
            }
        }
        is_total
    }

    /// Whether each call that a function makes of itself, if any, has a smaller term at one position.
    fn descends(&self, function: SymbolId) -> bool {
        let descends_at = |position: Option<usize>| {
            self.rules_of(function).all(|rule| {
                let mut calls =
                    rule.template.terms.iter().filter(|term| term.label.symbol() == Some(function));
                calls.all(|call| {
                    position.zip(rule.pattern.arguments()).is_some_and(|(position, arguments)| {
                        let below = rule.pattern.reachable(arguments[position], |_| true);
                        let given = call.links[position].target.input();
                        given.is_some_and(|id| id != arguments[position].0 && below[id as usize])
                    })
                })
            })
        };
        descends_at(None) || (0..self.program[function].arity).map(Some).any(descends_at)
    }
}

/// Whether one call of a function is an argument of another. Such a recursion can take so long, as
/// Ackermann's does, that it might as well have no end.
fn nests(rule: &Rule, function: SymbolId) -> bool {
    let terms = &rule.template.terms;
    let is_call = |index: usize| terms[index].label.symbol() == Some(function);
    let parts = |index: usize| terms[index].targets().filter_map(Ref::built);
    let mut pending: Vec<_> =
        (0..terms.len()).filter(|&own| is_call(own)).flat_map(parts).collect();
    let mut seen = HashSet::new();
    while let Some(index) = pending.pop() {
        if is_call(index) {
            return true;
        } else if seen.insert(index) {
            pending.extend(parts(index));
        }
    }
    false
}
