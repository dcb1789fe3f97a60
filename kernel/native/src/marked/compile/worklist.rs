//! Which function is written next, and whether it needs code of its own.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Part, has_code};
use crate::marked::heap::{Key, LabelId};
use crate::marked::plan::Plan;
use crate::marked::usage::Heat;

/// The positions and keys of the arguments of a call that are new variables which nothing else leads to.
pub(super) type Untouched = Vec<(usize, Key)>;

/// The functions that have yet to be written.
///
/// One that is inlined wherever it is used is entered only when something has had to wait. It gets a
/// stub, until the run shows that this happens often.
#[derive(Default)]
pub(super) struct Worklist {
    in_full: BTreeSet<LabelId>,
    stubs: BTreeSet<LabelId>,
    needed: BTreeSet<LabelId>,
    specialised: Vec<LabelId>,
    /// What each specialised function takes for granted, whether it has been written or not.
    assumptions: HashMap<LabelId, Untouched>,
}

pub(super) enum Effort {
    Full,
    Stub,
}

impl Worklist {
    pub(super) fn new(plan: &Plan) -> Worklist {
        let mut worklist = Worklist::default();
        for (label, entry) in plan.entries().iter_enumerated() {
            let Some(function) = entry.function.as_ref().filter(|function| has_code(function))
            else {
                continue;
            };
            worklist.in_full.insert(label);
            if function.stub.heat() == Heat::Hot {
                worklist.needed.insert(label);
            }
        }
        worklist
    }

    pub(super) fn next(&mut self) -> Option<(Part, Effort)> {
        let specialised = self.specialised.pop().map(Part::Specialised);
        match specialised.or_else(|| self.in_full.pop_first().map(Part::Function)) {
            Some(part) => Some((part, Effort::Full)),
            None => Some((Part::Function(self.stubs.pop_first()?), Effort::Stub)),
        }
    }

    /// The arguments that a part takes to be untouched.
    pub(super) fn assumed(&self, part: Part) -> &[(usize, Key)] {
        if let Part::Specialised(label) = part { &self.assumptions[&label] } else { &[] }
    }

    /// Asks for a version of a function for calls like this one, unless it has some such version.
    pub(super) fn specialise(&mut self, label: LabelId, untouched: &Untouched) {
        self.assumptions.entry(label).or_insert_with(|| {
            self.specialised.push(label);
            untouched.clone()
        });
    }

    /// The best version of a function for a call.
    pub(super) fn callee(&self, label: LabelId, untouched: &Untouched) -> Part {
        match self.assumptions.get(&label) {
            Some(assumed) if assumed.iter().all(|one| untouched.contains(one)) => {
                Part::Specialised(label)
            }
            _ => Part::Function(label),
        }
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
