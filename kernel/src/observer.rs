//! Observers see each step of the stepper. `()` is the absent one, and costs nothing.

use crate::{Machine, NodeId, Redex};

/// Something that watches a run.
#[allow(unused_variables)]
pub trait Observer {
    /// `redex` is about to be rewritten.
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {}

    /// `redex` has been rewritten, which made `built` nodes.
    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {}

    /// No rule matches `node`.
    fn unmatched(&mut self, machine: &Machine, node: NodeId) {}
}

impl Observer for () {}

impl<O: Observer + ?Sized> Observer for &mut O {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        (**self).rewriting(machine, redex);
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {
        (**self).rewritten(machine, redex, built);
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        (**self).unmatched(machine, node);
    }
}

impl<O: Observer> Observer for Option<O> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        self.iter_mut().for_each(|own| own.rewriting(machine, redex));
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {
        self.iter_mut().for_each(|own| own.rewritten(machine, redex, built));
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        self.iter_mut().for_each(|own| own.unmatched(machine, node));
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        self.0.rewriting(machine, redex);
        self.1.rewriting(machine, redex);
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {
        self.0.rewritten(machine, redex, built);
        self.1.rewritten(machine, redex, built);
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        self.0.unmatched(machine, node);
        self.1.unmatched(machine, node);
    }
}

/// The observer that counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Rules and builtins applied.
    pub rewrites: u64,
    /// Nodes that were tried and matched nothing.
    pub failures: u64,
    /// Nodes that rewrites built.
    pub nodes: u64,
}

impl Observer for Statistics {
    fn rewritten(&mut self, _: &Machine, _: &Redex, built: usize) {
        self.rewrites += 1;
        self.nodes += built as u64;
    }

    fn unmatched(&mut self, _: &Machine, _: NodeId) {
        self.failures += 1;
    }
}
