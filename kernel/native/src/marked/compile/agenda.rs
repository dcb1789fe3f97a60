//! Which function is written next, and whether it needs code of its own.

use std::collections::BTreeSet;

use super::has_code;
use crate::marked::plan::Plan;
use crate::marked::tiers::Heat;
use crate::marked::word::LabelId;

/// The functions that have yet to be written.
///
/// One that is inlined wherever it is used is entered only when something has had to wait. It gets a
/// stub, until the run shows that this happens often.
#[derive(Default)]
pub(super) struct Agenda {
    in_full: BTreeSet<LabelId>,
    stubs: BTreeSet<LabelId>,
    needed: BTreeSet<LabelId>,
}

pub(super) enum Effort {
    Full,
    Stub,
}

impl Agenda {
    pub(super) fn new(plan: &Plan) -> Agenda {
        let mut agenda = Agenda::default();
        for (label, entry) in (0..).zip(plan.entries()) {
            let Some(function) = entry.function.as_ref().filter(|function| has_code(function))
            else {
                continue;
            };
            agenda.in_full.insert(label);
            if function.stub.heat() == Heat::Hot {
                agenda.needed.insert(label);
            }
        }
        agenda
    }

    pub(super) fn next(&mut self) -> Option<(LabelId, Effort)> {
        let in_full = self.in_full.pop_first().map(|label| (label, Effort::Full));
        in_full.or_else(|| self.stubs.pop_first().map(|label| (label, Effort::Stub)))
    }

    pub(super) fn note_inlining(&mut self, label: LabelId) {
        if !self.needed.contains(&label) && self.in_full.remove(&label) {
            self.stubs.insert(label);
        }
    }

    pub(super) fn note_call(&mut self, label: LabelId) {
        self.needed.insert(label);
        if self.stubs.remove(&label) {
            self.in_full.insert(label);
        }
    }
}
