//! How far each maker of lazy lists may run ahead (`optimise/batch.rs`).
//!
//! A run has paid if the thunk at its end is forced, and was a waste if that dies unforced. The collector
//! can tell which, so each collection takes one such thunk as a sample, and follows it until it knows.

use std::collections::{BTreeMap, VecDeque};

use crate::word::{Tag, Word};

/// How many functions can run ahead.
pub(crate) const MAX_PRODUCERS: usize = 8192;

const MAX_STEPS: u64 = 127;
/// A wasted step costs about what a useful one saves, and so a lead shrinks faster than it grows.
const SHRINKING: u64 = 4;
/// How many samples of one producer are followed at a time.
const MAX_SAMPLES: usize = 16;
/// How many producers a collection looks at, to see whether they have come into use.
const LOOKED_AT: usize = 128;

/// What compiled code reads and writes for one producer.
#[repr(C)]
pub(crate) struct Lead {
    pub(crate) steps: u64,
    /// Since the last collection: whether it has started a run, and the last thunk with which it has
    /// ended one. That keeps nothing alive.
    pub(crate) has_run: bool,
    pub(crate) end: Word,
}

/// What has become of a thunk.
pub(super) enum Fate {
    Forced,
    Dead,
    /// It has yet to be forced, and is now here.
    Waiting(Word),
}

#[derive(Clone, Default)]
struct Samples(VecDeque<Word>);

/// The samples of the producers that are in use. Most of a large program's are not.
#[derive(Default)]
pub(super) struct Sampler {
    active: BTreeMap<usize, Samples>,
    collections: usize,
}

impl Sampler {
    /// Must follow every collection, while what that has emptied can still be read.
    pub(super) fn review(&mut self, leads: &mut [Lead], fate: impl Fn(Word) -> Fate) {
        let is_in_use = |lead: &Lead| lead.has_run || lead.end.low() == Tag::THUNK;
        self.active.retain(|&producer, samples| {
            let was_in_use = is_in_use(&leads[producer]);
            leads[producer].review(samples, &fate);
            was_in_use || !samples.0.is_empty()
        });
        // The others are looked at in turn. The thunks that they have ended with may be long gone.
        let rounds = leads.len().div_ceil(LOOKED_AT).max(1);
        let others = leads.iter_mut().enumerate().skip(self.collections % rounds * LOOKED_AT);
        for (producer, lead) in others.take(LOOKED_AT).filter(|pair| is_in_use(pair.1)) {
            *lead = Lead { steps: lead.steps, ..Lead::FIRST };
            self.active.entry(producer).or_default();
        }
        self.collections += 1;
    }
}

impl Lead {
    pub(super) const FIRST: Lead = Lead { steps: MAX_STEPS, has_run: false, end: Word::FILLER };

    fn review(&mut self, Samples(samples): &mut Samples, fate: impl Fn(Word) -> Fate) {
        let Lead { has_run, end, .. } =
            std::mem::replace(self, Lead { steps: self.steps, ..Lead::FIRST });
        if end.low() == Tag::THUNK {
            samples.push_back(end);
        } else if has_run {
            // Runs that reach the end of a short list say nothing, so they are cut until some do not.
            self.steps -= self.steps / SHRINKING;
        }
        if samples.len() > MAX_SAMPLES {
            samples.pop_front();
        }
        samples.retain_mut(|sample| {
            self.steps = match fate(*sample) {
                Fate::Forced => MAX_STEPS.min(2 * self.steps + 1),
                Fate::Dead => self.steps / SHRINKING,
                Fate::Waiting(moved) => {
                    *sample = moved;
                    return true;
                }
            };
            false
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lead after so many collections, before each of which a run has ended in a thunk.
    fn after(lead: &mut Lead, samples: &mut Samples, fate: fn(Word) -> Fate, times: usize) -> u64 {
        for _ in 0..times {
            (lead.has_run, lead.end) = (true, Word::new(64, Tag::THUNK));
            lead.review(samples, fate);
        }
        lead.steps
    }

    #[test]
    fn a_lead_follows_the_demand() {
        let (mut lead, mut samples) = (Lead::FIRST, Samples::default());
        assert_eq!(after(&mut lead, &mut samples, Fate::Waiting, 100), MAX_STEPS);
        assert_eq!(samples.0.len(), MAX_SAMPLES);
        assert_eq!(after(&mut lead, &mut samples, |_| Fate::Dead, 1), 0);
        assert_eq!(after(&mut lead, &mut samples, |_| Fate::Forced, 3), 7);
        assert_eq!(after(&mut lead, &mut samples, |_| Fate::Forced, 30), MAX_STEPS);
    }

    #[test]
    fn runs_that_never_end_in_a_thunk_are_cut_short() {
        let (mut lead, mut samples) = (Lead::FIRST, Samples::default());
        lead.review(&mut samples, |_| Fate::Dead);
        assert_eq!(lead.steps, MAX_STEPS, "it has not run");
        lead.has_run = true;
        lead.review(&mut samples, |_| Fate::Forced);
        assert_eq!(lead.steps, 96);
    }
}
