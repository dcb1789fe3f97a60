//! The rows of one goal, and what they show.

use std::time::Duration;

use contractum_kernel::Stuck;

use super::routes::{Fate, Route, Row};
use crate::{Error, Options, Program};

pub(super) struct Comparison {
    pub(super) rows: Vec<Row>,
    /// Whether the functional strategy meets a call that no rule matches, and goes on.
    meets_stuck_call: bool,
}

pub(super) enum Verdict {
    Agree(usize),
    Disagree,
    TooFew,
}

impl Comparison {
    pub(super) fn of(
        program: &Program,
        routes: &[Route],
        limit: Duration,
        options: &Options,
    ) -> Result<Comparison, Error> {
        let rows = routes.iter().map(|route| route.follow(program, limit, options));
        let rows: Vec<_> = rows.collect::<Result<_, _>>()?;
        let is_in_doubt = |row: &Row| row.route.is_inexact() && matches!(row.fate, Fate::Failed(_));
        let meets_stuck_call = rows.iter().any(is_in_doubt)
            && program.loaded.program.stuck() != Stuck::Fails
            && matches!(
                Route::DEFINING.follow(&program.failing_when_stuck(), limit, options)?.fate,
                Fate::Failed(_)
            );
        Ok(Comparison { rows, meets_stuck_call })
    }

    /// Whether a row could fail though the program has a result.
    fn is_excused(&self, row: &Row) -> bool {
        row.route.is_eager() || row.route.is_inexact() && self.meets_stuck_call
    }

    /// A failure counts unless it is excused, or else if one that is not shows it to be the program's.
    pub(super) fn has_finished(&self, row: &Row) -> bool {
        let counts = |own: &Row| matches!(own.fate, Fate::Failed(_)) && !self.is_excused(own);
        match row.fate {
            Fate::Result(_) => true,
            Fate::Failed(_) => counts(row) || self.rows.first().is_some_and(counts),
            Fate::Limit(_) | Fate::Refused(_) => false,
        }
    }

    /// Whether a row has finished otherwise than the first to have done so.
    pub(super) fn differs(&self, row: &Row) -> bool {
        let first = self.rows.iter().find(|own| self.has_finished(own));
        self.has_finished(row) && first.is_some_and(|first| !is_same(&row.fate, &first.fate))
    }

    pub(super) fn verdict(&self) -> Verdict {
        match self.rows.iter().filter(|row| self.has_finished(row)).count() {
            0 | 1 => Verdict::TooFew,
            _ if self.rows.iter().any(|row| self.differs(row)) => Verdict::Disagree,
            count => Verdict::Agree(count),
        }
    }
}

fn is_same(left: &Fate, right: &Fate) -> bool {
    match (left, right) {
        (Fate::Result(left), Fate::Result(right)) => match (&left.values, &right.values) {
            (Some(own), Some(others)) => {
                own.len() == others.len()
                    && own.iter().zip(others).all(|(own, other)| own.same_term(other))
            }
            _ => left.text == right.text,
        },
        (Fate::Failed(_), Fate::Failed(_)) => true,
        _ => false,
    }
}
