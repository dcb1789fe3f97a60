//! Whether more workers make a run faster, found out by trying both ways now and then.

use std::time::{Duration, Instant};

use super::Options;

/// How long a way of working is tried.
const TRIAL: Duration = Duration::from_millis(4);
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
        let (is_trial, time) = (self.is_team != self.team_is_better, began.elapsed());
        if is_growing {
            self.go_alone(self.spell.max(FIRST_SPELL));
        } else if time >= if is_trial { TRIAL } else { self.spell } {
            let rate = (polls - first_poll) as f64 / time.as_secs_f64();
            // A trial alone spends much of its time on what the team has left half done, and so looks slow.
            let floor = if is_trial && !self.is_team { FADING * self.rates[0] } else { 0.0 };
            self.rates[usize::from(self.is_team)] = rate.max(floor);
            if is_trial {
                let team_is_better = self.rates[1] > MARGIN * self.rates[0];
                self.spell = if team_is_better == self.team_is_better {
                    (2 * self.spell).clamp(FIRST_SPELL, LONGEST_SPELL)
                } else {
                    FIRST_SPELL
                };
                self.team_is_better = team_is_better;
            }
            // A trial is followed by the better way, and a spell of that by a trial of the other.
            self.is_team = if is_trial { self.team_is_better } else { !self.team_is_better };
            self.began = Some((Instant::now(), polls));
        }
        self.is_team
    }
}
