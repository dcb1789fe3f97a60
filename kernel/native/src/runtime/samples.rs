//! Reading the stack in the user's terms: for a backtrace, and for the samples of a profile.

use std::time::{Duration, Instant};

use contractum_kernel::{Backtrace, Origin};
use hashbrown::HashMap;

use super::Worker;
use super::heap::frames;

/// What a run has spent under one stack of the user's functions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sample {
    /// A place in each, the innermost first.
    pub places: Vec<Origin>,
    /// The time, with that of the collections that it has called for.
    pub time: Duration,
    /// The bytes that it has allocated.
    pub bytes: u64,
}

pub(super) struct Profile {
    costs: HashMap<Vec<Origin>, (Duration, u64)>,
    /// Up to when the time has been accounted for.
    pub(super) until: Instant,
}

impl Profile {
    pub(super) fn new(now: Instant) -> Profile {
        Profile { costs: HashMap::new(), until: now }
    }
}

impl Worker {
    pub(crate) fn samples(&self) -> Vec<Sample> {
        let costs = self.profile.iter().flat_map(|profile| &profile.costs);
        costs
            .map(|(places, &(time, bytes))| Sample { places: places.clone(), time, bytes })
            .collect()
    }

    /// Charges the stack as it stands with the time since the last sample, and with so many bytes.
    pub(super) fn sample(&mut self, bytes: usize) {
        let Some(mut profile) = self.profile.take() else { return };
        let time = self.limits.clock.now() - profile.until;
        let mut places = self.places();
        places.dedup();
        let cost = profile.costs.entry(places).or_default();
        *cost = (cost.0 + time, cost.1 + bytes as u64);
        profile.until = self.limits.clock.now();
        self.profile = Some(profile);
    }

    pub(super) fn note_backtrace(&mut self) {
        self.backtrace = Backtrace::default();
        // SAFETY: the run-time has control, so the header records the frames, or none.
        (self.backtrace.places, self.backtrace.depth) =
            (self.places(), unsafe { frames(self.header) }.count());
    }

    fn places(&self) -> Vec<Origin> {
        let mut places = Vec::new();
        // SAFETY: as above.
        for (_, return_address) in unsafe { frames(self.header) }.take(Backtrace::MAX_CALLS) {
            // SAFETY: it is in a live frame.
            let site = self.code.find(unsafe { *return_address }).site;
            self.module.sites.unfold(site, &mut places);
        }
        places
    }
}
