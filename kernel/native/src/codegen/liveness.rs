//! Which variables are still needed at each point of a function.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::middle::{Binding, Block, Exit, Label, Statement, Var};

pub(super) type Live = BTreeSet<Var>;

#[derive(Default)]
pub(super) struct Liveness {
    /// By the first variable of a statement: what is needed after it, its own variables aside.
    pub(super) after: HashMap<Var, Live>,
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

    pub(super) fn before(&self, bindings: &[Binding]) -> Live {
        let is_outer = |var: &Var| bindings.iter().all(|binding| binding.var != *var);
        let uses = bindings.iter().flat_map(Binding::uses).filter(is_outer);
        self.after[&bindings[0].var].iter().copied().chain(uses).collect()
    }

    fn block(&mut self, block: &Block) -> Live {
        for statement in &block.statements {
            if let Statement::Join(label, parameters, body) = statement {
                let mut live = self.block(body);
                for parameter in parameters {
                    live.remove(parameter);
                }
                self.at_join.insert(*label, live);
            }
        }
        let mut live: Live = block.exit.atoms().iter().filter_map(|atom| atom.var()).collect();
        match &block.exit {
            Exit::Jump(label, _) => live.extend(&self.at_join[label]),
            Exit::Return(_) => live.extend(self.at_return),
            Exit::Switch(..) | Exit::Fail(_) => {}
        }
        block.exit.arms().for_each(|arm| live.extend(self.block(arm)));
        for bindings in block
            .statements
            .iter()
            .rev()
            .map(Statement::bindings)
            .filter(|bindings| !bindings.is_empty())
        {
            for binding in bindings {
                live.remove(&binding.var);
            }
            self.after.insert(bindings[0].var, live);
            live = self.before(bindings);
        }
        live
    }
}
