//! The innermost strategy's short cut. All that a rule has matched is in normal form, so the only calls
//! after a rewrite are those that it has built, and their order is known beforehand.
//!
//! That holds unless the graph has a cycle, a call is changed or reached from elsewhere, or a builtin
//! stores a node unevaluated. Then the strategy searches the result of each rewrite.

use super::{By, Machine, Redex};
use crate::{Builtin, NodeId, SymbolId};

#[derive(Default)]
pub(super) struct Agenda {
    /// Whether rewrites list their calls.
    pub(super) is_kept: bool,
    /// A stack, on which each call is below those in its arguments.
    pub(super) calls: Vec<NodeId>,
}

impl Machine<'_> {
    /// Has rewrites list their calls from now on, if the program allows.
    pub fn keep_agenda(&mut self) {
        let is_plain = |symbol: SymbolId| {
            let symbol = &self.program[symbol];
            !symbol.is_global
                && symbol.builtin.is_none_or(|own| own == Builtin::If || is_strict(own))
        };
        self.agenda.is_kept =
            !self.program.redirects_below_root() && self.program.symbols().all(is_plain);
    }

    /// Whether all that is left to evaluate of this redex, once it is rewritten, will be on the agenda.
    #[inline(always)]
    pub fn will_list_calls(&self, redex: &Redex) -> bool {
        self.agenda.is_kept
            && !self.plans.has_cycles
            && match redex.by {
                By::Recipe(_, recipe) => self.plans.recipes[recipe as usize].calls.is_some(),
                By::Builtin(builtin) => !matches!(builtin, Builtin::If),
                By::Rule(..) => false,
            }
    }

    /// How many calls are listed.
    #[inline(always)]
    pub fn agenda_length(&self) -> u32 {
        self.agenda.calls.len() as u32
    }

    /// Takes the next call, unless that would leave fewer than `length`.
    #[inline(always)]
    pub fn next_on_agenda(&mut self, length: u32) -> Option<NodeId> {
        if self.agenda_length() > length { self.agenda.calls.pop() } else { None }
    }
}

/// Whether a builtin evaluates all its arguments.
pub(in crate::stepper) fn is_strict(builtin: Builtin) -> bool {
    builtin.operands().len() == builtin.arity()
}
