//! Which variables are still needed at each point of a function.

use hashbrown::HashMap;

use crate::middle::{Binding, Block, Exit, Label, Op, Statement, Var};
use crate::word::{Tag, WORD};

/// A set of variables, in order. Each call has one, so it must be cheap to copy.
#[derive(Clone, Default)]
pub(super) struct Live(Vec<Var>);

impl Live {
    pub(super) fn contains(&self, var: &Var) -> bool {
        self.0.binary_search(var).is_ok()
    }

    fn remove(&mut self, var: &Var) {
        if let Ok(position) = self.0.binary_search(var) {
            self.0.remove(position);
        }
    }

    fn extend(&mut self, vars: impl IntoIterator<Item = Var>) {
        self.0.extend(vars);
        self.0.sort();
        self.0.dedup();
    }

    /// From what is needed after some bindings to what is needed before them.
    fn pass(&mut self, bindings: &[Binding]) {
        self.extend(bindings.iter().flat_map(Binding::uses));
        bindings.iter().for_each(|binding| self.remove(&binding.var));
    }
}

impl FromIterator<Var> for Live {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Live {
        let mut live = Live::default();
        live.extend(vars);
        live
    }
}

#[derive(Default)]
pub(super) struct Liveness {
    /// By the first variable of a statement that may call or allocate: what is needed after it, its
    /// own variables aside.
    after: HashMap<Var, Live>,
    /// What a join point needs beside its parameters.
    pub(super) at_join: HashMap<Label, Live>,
    /// What every return needs.
    at_return: Option<Var>,
}

impl Liveness {
    pub(super) fn of(body: &Block, at_return: Option<Var>) -> Liveness {
        let mut liveness = Liveness { at_return, ..Liveness::default() };
        liveness.block(body);
        liveness
    }

    /// What a binding must keep safe from the collector.
    pub(super) fn after(&self, binding: &Binding) -> &Live {
        static NOTHING: Live = Live(Vec::new());
        if reaches_safepoint(binding) { &self.after[&binding.var] } else { &NOTHING }
    }

    pub(super) fn before(&self, bindings: &[Binding]) -> Live {
        let mut live = self.after(&bindings[0]).clone();
        live.pass(bindings);
        live
    }

    fn block(&mut self, block: &Block) -> Live {
        for statement in &block.statements {
            if let Statement::Join(label, parameters, body) = statement {
                let mut live = self.block(body);
                parameters.iter().for_each(|parameter| live.remove(parameter));
                self.at_join.insert(*label, live);
            }
        }
        let mut needed: Vec<_> = block.exit.atoms().iter().filter_map(|atom| atom.var()).collect();
        match &block.exit {
            Exit::Jump(label, _) => needed.extend(&self.at_join[label].0),
            Exit::Return(_) => needed.extend(self.at_return),
            Exit::Switch(..) | Exit::Fail(..) => {}
        }
        block.exit.arms().for_each(|arm| needed.extend(self.block(arm).0));
        let mut live = Live::from_iter(needed);
        for bindings in block.statements.iter().rev().map(Statement::bindings) {
            bindings.iter().for_each(|binding| live.remove(&binding.var));
            if let Some(first) = bindings.first().filter(|first| reaches_safepoint(first)) {
                self.after.insert(first.var, live.clone());
            }
            live.pass(bindings);
        }
        live
    }
}

fn reaches_safepoint(binding: &Binding) -> bool {
    may_collect(binding) || bytes(binding) > 0
}

pub(super) fn bytes(binding: &Binding) -> usize {
    WORD * match binding.op {
        Op::Construct(_) | Op::Text => binding.arguments.len(),
        Op::Suspend(_) => 1 + binding.arguments.len(),
        _ => 0,
    }
}

pub(super) fn may_collect(binding: &Binding) -> bool {
    !binding.op.is_pure() || matches!(binding.op, Op::Box(Tag::INT | Tag::REAL) | Op::SameData)
}
