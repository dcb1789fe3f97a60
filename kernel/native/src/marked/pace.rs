//! Whether a run is faster on one worker or on all. It keeps to the faster for a while, and then
//! measures the other way again.

use std::time::{Duration, Instant};

use super::options::Options;

const TRIAL: Duration = Duration::from_millis(4);
/// The time between two trials doubles for as long as they change nothing.
const FIRST_PERIOD: Duration = Duration::from_millis(32);
const LONGEST_PERIOD: Duration = Duration::from_secs(1);
/// How much faster all the workers must be.
const MARGIN: f64 = 1.2;
/// In polls.
const REVIEW_INTERVAL: u64 = 512;

pub(super) struct Pacer {
    /// The answer, if it is always the same.
    fixed: Option<bool>,
    is_parallel: bool,
    parallel_is_faster: bool,
    period: Duration,
    /// When the present way began, and the count of polls then.
    began: Option<(Instant, u64)>,
    /// Polls a second, on one worker and on all.
    rates: [f64; 2],
}

impl Pacer {
    pub(super) fn new(options: &Options) -> Pacer {
        let has_many = options.threads.get() > 1;
        Pacer {
            fixed: (!has_many || !options.adapts).then_some(has_many),
            is_parallel: false,
            parallel_is_faster: false,
            period: TRIAL,
            began: None,
            rates: [0.0; 2],
        }
    }

    /// Forgets what has been measured, since the speed has changed for another reason.
    pub(super) fn restart(&mut self) {
        (self.is_parallel, self.parallel_is_faster) = (false, false);
        (self.period, self.began) = (TRIAL, None);
    }

    pub(super) fn is_parallel(&self) -> bool {
        self.fixed.unwrap_or(self.is_parallel)
    }

    pub(super) fn review_interval(&self) -> u64 {
        if self.fixed.is_some() { u64::MAX } else { REVIEW_INTERVAL }
    }

    /// Whether all should work from now on. A heap that `is_growing` may be a producer that is running
    /// ahead on a core of its own, which looks fast and is not.
    #[allow(
        clippy::disallowed_methods,
        reason = "it measures the machine, and no result depends on it"
    )]
    pub(super) fn review(&mut self, polls: u64, is_growing: bool) -> bool {
        if let Some(fixed) = self.fixed {
            return fixed;
        }
        let (began, first_poll) = *self.began.get_or_insert_with(|| (Instant::now(), polls));
        let time = began.elapsed();
        if is_growing {
            let period = self.period.max(FIRST_PERIOD);
            self.restart();
            self.period = period;
        } else if time >= if self.is_trial() { TRIAL } else { self.period } {
            self.switch((polls - first_poll) as f64 / time.as_secs_f64());
            self.began = Some((Instant::now(), polls));
        }
        self.is_parallel
    }

    fn is_trial(&self) -> bool {
        self.is_parallel != self.parallel_is_faster
    }

    /// Ends a trial or a period that has had this rate.
    fn switch(&mut self, rate: f64) {
        self.rates[usize::from(self.is_parallel)] = rate;
        if !self.is_trial() {
            self.is_parallel ^= true;
            return;
        }
        self.is_parallel = self.rates[1] > MARGIN * self.rates[0];
        let has_changed =
            std::mem::replace(&mut self.parallel_is_faster, self.is_parallel) != self.is_parallel;
        self.period = if has_changed { Duration::ZERO } else { 2 * self.period }
            .clamp(FIRST_PERIOD, LONGEST_PERIOD);
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZero;

    use super::*;

    /// Whether all work after each trial or period, given their rates.
    fn choices<const N: usize>(rates: [f64; N]) -> [bool; N] {
        let mut pacer =
            Pacer::new(&Options { adapts: true, ..Options::new(NonZero::new(2).unwrap()) });
        rates.map(|rate| {
            pacer.switch(rate);
            pacer.is_parallel()
        })
    }

    #[test]
    fn it_keeps_to_the_faster_way_and_tries_the_other_again() {
        assert_eq!(
            choices([10.0, 19.0, 19.0, 10.0, 9.0, 10.0]),
            [true, true, false, true, false, false]
        );
        assert_eq!(choices([10.0, 11.0, 10.0, 19.0]), [true, false, true, true]);
    }
}
