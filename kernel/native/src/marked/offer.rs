//! When a worker with an empty queue unwinds for the sake of the others. Times are in its polls.
//!
//! It does so at a poll if one of them is idle. But then the thief has had to wait, and the stack is
//! high. So the worker also *splits* its last task just after the start, where the parts are largest.

/// The longest time between two offers to an idle worker.
const LONGEST_INTERVAL: u64 = 256;
/// The least mean time between two splits, and how far ahead of that they may get.
const SPLIT_INTERVAL: u64 = 2;
const SPLIT_CREDIT: u64 = 16;

pub(super) struct Offers {
    /// How many rewrites a task makes before it is split.
    head_start: i64,
    next_split: u64,
    interval: u64,
    next_offer: u64,
}

/// What has come of an unwinding.
pub(super) struct Yield {
    /// Whether the task had not come to a poll.
    pub(super) is_early: bool,
    /// How many tasks it has left, and how many more it had woken before.
    pub(super) parts: usize,
    pub(super) woken: usize,
}

impl Offers {
    pub(super) fn new() -> Offers {
        Offers { head_start: 1, next_split: 0, interval: 1, next_offer: 0 }
    }

    /// For a task that starts now, if a split can be afforded.
    pub(super) fn head_start(&self, now: u64) -> Option<i64> {
        (now + SPLIT_CREDIT >= self.next_split).then_some(self.head_start)
    }

    pub(super) fn is_due(&self, now: u64) -> bool {
        now >= self.next_offer
    }

    /// A run that has nothing to share is disturbed less and less often. To split a producer from its
    /// consumer would only make their turns short, so a task must branch to be worth that.
    pub(super) fn learn(&mut self, now: u64, Yield { is_early, parts, woken }: Yield) {
        self.head_start = if parts > 1 { 1 } else { self.head_start.saturating_mul(2) };
        if is_early {
            self.next_split = self.next_split.clamp(now, now + SPLIT_CREDIT) + SPLIT_INTERVAL;
        }
        if parts + woken > 1 {
            self.interval = 1;
        } else if !is_early {
            self.interval = (2 * self.interval).min(LONGEST_INTERVAL);
        }
        self.next_offer = now + self.interval;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(yields: impl IntoIterator<Item = (bool, usize, usize)>) -> Offers {
        let mut offers = Offers::new();
        for (is_early, parts, woken) in yields {
            offers.learn(100, Yield { is_early, parts, woken });
        }
        offers
    }

    #[test]
    fn a_stream_is_split_later_and_later_but_is_still_offered() {
        let offers = after([(true, 1, 1); 12]);
        assert_eq!(offers.head_start(200), Some(4096));
        assert!(offers.is_due(101));
    }

    #[test]
    fn a_sequential_run_is_left_alone_until_it_branches() {
        let sequential = [(false, 1, 0); 100];
        assert!(!after(sequential).is_due(99 + LONGEST_INTERVAL));
        let offers = after(sequential.into_iter().chain([(false, 3, 0)]));
        assert_eq!(offers.head_start(100), Some(1));
        assert!(offers.is_due(101));
    }

    #[test]
    fn a_burst_of_splits_is_followed_by_a_pause() {
        let offers = after([(true, 2, 0); 1000]);
        assert_eq!(offers.head_start(100), None);
        assert_eq!(offers.head_start(100 + SPLIT_INTERVAL), Some(1));
    }
}
