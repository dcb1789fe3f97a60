//! Marking policies: how a program without markings gets them. They follow *Compiling functional
//! languages* in Glauert, Hammond, Kennaway and Papadopoulos, *Using Dactl to implement declarative
//! languages* (1988).

mod eager;
mod lazy;

pub use self::eager::Eager;
pub use self::lazy::Lazy;
use crate::Term;
use crate::transform::{Refusal, System};

/// Gives the rules of a system the markings under which it is to run.
pub trait MarkingPolicy: Send + Sync {
    /// Marks every rule. A run starts by activating one of the system's [starts](System::starts).
    /// A policy that cannot [keep the order](System::must_keep_order) of effects must refuse them.
    fn mark(&self, system: &mut System) -> Result<(), Refusal>;

    /// Whether, under its markings, a finished constructor has notified all that will ever wait for it.
    /// The native engine then keeps no waiters for one. Otherwise it may have to leave a run to the stepper.
    fn notifies_once(&self) -> bool {
        false
    }
}

/// The markings as they are written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Explicit;

impl MarkingPolicy for Explicit {
    fn mark(&self, _: &mut System) -> Result<(), Refusal> {
        Ok(())
    }
}

impl System {
    /// Makes this a marked system.
    pub fn mark(&mut self, policy: &dyn MarkingPolicy) -> Result<(), Refusal> {
        policy.mark(self)?;
        let is_too_wide = |term: &Term| term.notifying_arcs() > u16::MAX.into();
        let reason = "has a node that would wait for more than 65,535 others";
        self.forbid(|rule| rule.template.terms.iter().any(is_too_wide).then_some(reason))?;
        self.set_marked();
        self.prune()
    }
}
