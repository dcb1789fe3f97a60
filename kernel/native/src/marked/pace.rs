//! Whether more workers make a run faster, found out by trying both ways now and then.

use std::time::{Duration, Instant};

use super::Options;

/// How long a way of working is tried.
const TRIAL: Duration = Duration::from_millis(4);
/// A team is at its fastest before its processes have caught up with each other, so one that has won
/// its trial has a second, of this length.
const SECOND_TRIAL: Duration = Duration::from_millis(16);
const FIRST_SPELL: Duration = Duration::from_millis(32);
const LONGEST_SPELL: Duration = Duration::from_secs(1);
/// How much faster the team must be.
const MARGIN: f64 = 1.2;
/// The least that one trial can leave of the rate alone.
const FADING: f64 = 0.9;
/// In polls.
const REVIEW_INTERVAL: u64 = 512;
/// With more misses than this to a poll, new code is on its way, and a trial would say nothing about that.
const SETTLED_MISSES: u64 = 64;

pub(super) struct Pacer {
    /// The answer, if it is always the same.
    fixed: Option<bool>,
    is_team: bool,
    /// Which way has been faster, and how long it is kept to before the other is tried again.
    team_is_better: bool,
    spell: Duration,
    is_second_trial: bool,
    has_had_team: bool,
    /// When this way of working began, and the count of polls then.
    began: Option<(Instant, u64)>,
    /// Polls a second, alone and as a team.
    rates: [f64; 2],
    /// The polls and the misses at the last meeting.
    counts: (u64, u64),
}

impl Pacer {
    pub(super) fn new(options: &Options) -> Pacer {
        let fixed =
            (options.threads.get() == 1 || !options.adapts).then_some(options.threads.get() > 1);
        Pacer {
            fixed,
            is_team: false,
            team_is_better: false,
            spell: TRIAL,
            is_second_trial: false,
            has_had_team: false,
            began: None,
            rates: [0.0; 2],
            counts: (0, 0),
        }
    }

    /// Forgets what has been measured, since the speed has changed for another reason.
    pub(super) fn restart(&mut self) {
        self.go_alone(TRIAL);
    }

    fn go_alone(&mut self, spell: Duration) {
        self.is_team = false;
        self.team_is_better = false;
        self.spell = spell;
        self.is_second_trial = false;
        self.began = None;
    }

    pub(super) fn is_team(&self) -> bool {
        self.fixed.unwrap_or(self.is_team)
    }

    pub(super) fn review_interval(&self) -> u64 {
        if self.fixed.is_some() { u64::MAX } else { REVIEW_INTERVAL }
    }

    /// Whether all should work from now on. A heap that `is_growing` may be a producer that is running
    /// ahead on a core of its own, so the team must then earn its place again.
    pub(super) fn wants_team(&mut self, polls: u64, misses: u64, is_growing: bool) -> bool {
        if let Some(fixed) = self.fixed {
            return fixed;
        }
        let (last_polls, last_misses) = std::mem::replace(&mut self.counts, (polls, misses));
        let is_settled = misses <= last_misses + SETTLED_MISSES * (polls - last_polls);
        if !is_settled && !self.is_team && !self.team_is_better {
            self.began = None;
        }
        let (began, first_poll) = *self.began.get_or_insert_with(|| (Instant::now(), polls));
        let time = began.elapsed();
        if is_growing {
            self.go_alone(self.spell.max(FIRST_SPELL));
        } else if time >= self.length() {
            self.move_on((polls - first_poll) as f64 / time.as_secs_f64());
            self.began = Some((Instant::now(), polls));
        }
        self.is_team
    }

    fn is_trial(&self) -> bool {
        self.is_team != self.team_is_better
    }

    /// How long the present way of working goes on.
    fn length(&self) -> Duration {
        match (self.is_trial(), self.is_second_trial) {
            (false, _) => self.spell,
            (true, false) => TRIAL,
            (true, true) => SECOND_TRIAL,
        }
    }

    /// Ends a trial or a spell that has had this rate. A trial is followed by the better way, and a spell
    /// of that by a trial of the other.
    fn move_on(&mut self, rate: f64) {
        // A new team spends its first moments on starting threads and touching memory.
        if self.is_team && !std::mem::replace(&mut self.has_had_team, true) {
            return;
        }
        // A short time alone goes mostly on what has been left half done, and so looks slow.
        let is_brief = !self.is_team && self.length() == TRIAL;
        let floor = if is_brief { FADING * self.rates[0] } else { 0.0 };
        self.rates[usize::from(self.is_team)] = rate.max(floor);
        if !self.is_trial() {
            self.is_team = !self.is_team;
            return;
        }
        let team_is_better = self.rates[1] > MARGIN * self.rates[0];
        self.is_second_trial = team_is_better && self.is_team && !self.is_second_trial;
        if self.is_second_trial {
            return;
        }
        self.spell = if team_is_better == self.team_is_better {
            (2 * self.spell).clamp(FIRST_SPELL, LONGEST_SPELL)
        } else {
            FIRST_SPELL
        };
        (self.is_team, self.team_is_better) = (team_is_better, team_is_better);
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZero;

    use super::*;

    /// Whether the team works after each trial or spell, given their rates.
    fn choices<const N: usize>(has_had_team: bool, rates: [f64; N]) -> [bool; N] {
        let options = Options { adapts: true, ..Options::new(NonZero::new(2).unwrap()) };
        let mut pacer = Pacer { has_had_team, ..Pacer::new(&options) };
        rates.map(|rate| {
            pacer.move_on(rate);
            pacer.is_team()
        })
    }

    #[test]
    fn a_new_team_is_not_judged_by_its_start() {
        assert_eq!(choices(false, [10.0, 5.0, 19.0, 19.0]), [true; 4]);
        assert_eq!(choices(false, [10.0, 5.0, 5.0]), [true, true, false]);
    }

    #[test]
    fn a_team_must_win_twice() {
        assert_eq!(choices(true, [10.0, 19.0, 11.0, 10.0]), [true, true, false, true]);
        assert_eq!(choices(true, [10.0, 19.0, 19.0, 19.0, 10.0]), [true, true, true, false, true]);
    }

    #[test]
    fn a_slow_trial_alone_does_not_keep_a_slow_team() {
        assert_eq!(choices(true, [10.0, 19.0, 19.0, 10.0, 1.0]), [true, true, true, false, false]);
    }
}
