//! What evaluation can do besides giving a value, which limits how far it may be moved.
//!
//! A thunk from elsewhere counts as having no effect. If it writes, it writes to something that
//! nothing here can reach but through it.

use std::ops::{BitOr, BitOrAssign};

use contractum_kernel::Builtin;
use hashbrown::HashMap;

use crate::middle::{Binding, Block, Exit, FunctionId, Label, Module, Op, Statement, Var};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Effects(u8);

impl Effects {
    pub(super) const READS: Effects = Effects(1);
    pub(super) const WRITES: Effects = Effects(2);
    /// Input or output.
    pub(super) const SHOWS: Effects = Effects(4);

    pub(super) fn has(self, any: Effects) -> bool {
        self.0 & any.0 != 0
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Effects) {
        self.0 |= other.0;
    }
}

/// The effects of a module's functions and applications.
pub(super) struct Summary {
    functions: Vec<Effects>,
    applications: Vec<Effects>,
}

/// The effects of one function's thunks.
pub(super) struct Local<'a> {
    summary: &'a Summary,
    thunks: HashMap<Var, Effects>,
    joins: HashMap<Label, Vec<Var>>,
}

impl Summary {
    pub(super) fn of(module: &Module) -> Summary {
        let effects = |builtin| match builtin {
            Builtin::Host(_) => Effects::SHOWS,
            Builtin::TextToS => Effects::READS,
            _ => Effects::default(),
        };
        let applications = module.applications.iter().map(|pair| effects(pair.0)).collect();
        let mut summary =
            Summary { functions: vec![Effects::default(); module.functions.len()], applications };
        for group in module.reachable() {
            let all = group.iter().fold(Effects::default(), |all, &id| {
                all | summary.local(&module.functions[id].body).1
            });
            for id in group {
                summary.functions[id] = all;
            }
        }
        summary
    }

    pub(super) fn of_function(&self, id: FunctionId) -> Effects {
        self.functions[id]
    }

    /// Notes the module's next function, which is made of these.
    pub(super) fn add_function(&mut self, parts: &[FunctionId]) {
        let all = parts.iter().fold(Effects::default(), |all, &id| all | self.functions[id]);
        self.functions.push(all);
    }

    /// Also gives the effects of the whole body.
    pub(super) fn local(&self, body: &Block) -> (Local<'_>, Effects) {
        let mut local = Local { summary: self, thunks: HashMap::new(), joins: HashMap::new() };
        let all = local.block(body);
        (local, all)
    }
}

impl Local<'_> {
    /// Those of forcing it.
    pub(super) fn of_var(&self, var: Var) -> Effects {
        self.thunks.get(&var).copied().unwrap_or_default()
    }

    pub(super) fn of_binding(&self, binding: &Binding) -> Effects {
        let own = match binding.op {
            Op::Element(_) => Effects::READS,
            Op::Store(_) => Effects::WRITES,
            Op::Apply(application) => return self.summary.applications[application],
            Op::Call(callee) => self.summary.functions[callee],
            Op::Force => Effects::default(),
            _ => return Effects::default(),
        };
        binding.uses().fold(own, |all, var| all | self.of_var(var))
    }

    fn note(&mut self, var: Var, effects: Effects) {
        if effects != Effects::default() {
            self.thunks.insert(var, self.of_var(var) | effects);
        }
    }

    fn block(&mut self, block: &Block) -> Effects {
        let mut all = Effects::default();
        for statement in &block.statements {
            for binding in statement.bindings() {
                all |= self.of_binding(binding);
            }
            match statement {
                Statement::Delay(var, _, body) => {
                    let inner = self.block(body);
                    self.note(*var, inner);
                    all |= inner;
                }
                Statement::Join(label, parameters, _) => {
                    _ = self.joins.insert(*label, parameters.clone())
                }
                Statement::Let(_) | Statement::Cycle(_) => {}
            }
        }
        if let Exit::Jump(label, arguments) = &block.exit {
            for (position, argument) in arguments.iter().enumerate() {
                if let Some(var) = argument.var() {
                    self.note(self.joins[label][position], self.of_var(var));
                }
            }
        }
        for inner in block.exit.arms().chain(block.joins().rev()) {
            all |= self.block(inner);
        }
        // Nothing comes after a failure, so there is no order to keep.
        if let Exit::Fail(_) = block.exit { Effects::default() } else { all }
    }
}
