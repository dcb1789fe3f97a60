//! The rows of a comparison, as they are shown.

use std::fmt::Write as _;

use super::comparison::Comparison;
use super::routes::{Answer, Fate, Route};
use crate::text::shortened;
use crate::{Limit, Program};

const SHOWN_CHARACTERS: usize = 60;

/// A line for each row. One that differs from the first to have finished says so.
pub(super) fn table(program: &Program, comparison: &Comparison) -> String {
    let rows = comparison.rows.iter().map(|row| {
        let rewrites = row.rewrites.map_or("-".to_owned(), |count| count.to_string());
        let time = match row.fate {
            Fate::Refused(_) => "-".to_owned(),
            _ => format!("{:.3} s", row.time.as_secs_f64()),
        };
        let result =
            describe(&row.fate) + if comparison.differs(row) { "  <- differs" } else { "" };
        (row.route, vec![rewrites, time, result])
    });
    aligned(program, &["rewrites", "time", "result"], rows)
}

/// A line for each route, with the number of goals on which it has finished.
pub(super) fn participation(program: &Program, routes: &[Route], shares: &[usize]) -> String {
    let rows = routes
        .iter()
        .zip(shares)
        .map(|(&route, share)| (route, vec![share.to_string(), String::new()]));
    aligned(program, &["goals", ""], rows)
}

/// The columns of a route, then figures, and then a text.
fn aligned(
    program: &Program,
    headings: &[&str],
    rows: impl Iterator<Item = (Route, Vec<String>)>,
) -> String {
    const ROUTE: [&str; 3] = ["dialect", "strategy", "engine"];
    let mut lines = vec![Vec::from_iter(ROUTE.iter().chain(headings).map(|&own| own.to_owned()))];
    lines.extend(rows.map(|(route, own)| route.columns(program).into_iter().chain(own).collect()));
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let widths: Vec<_> = (0..lines[0].len() - 1).map(width).collect();
    let mut text = String::new();
    for line in &lines {
        for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
            _ = match column < ROUTE.len() {
                true => write!(text, "{cell:width$}  "),
                false => write!(text, "{cell:>width$}  "),
            };
        }
        text += &line[widths.len()];
        text.truncate(text.trim_end().len());
        text.push('\n');
    }
    text
}

fn describe(fate: &Fate) -> String {
    match fate {
        Fate::Result(Answer { text, .. }) => {
            let visible = |character: char| if character.is_control() { ' ' } else { character };
            shortened(text.trim_end().chars().map(visible), SHOWN_CHARACTERS)
        }
        Fate::Failed(why) => format!("(fails: {why})"),
        Fate::Limit(Limit::Time) => "(reaches the time limit)".to_owned(),
        Fate::Limit(Limit::Steps) => "(reaches the limit on rewrites)".to_owned(),
        Fate::Limit(_) => "(reaches the memory limit)".to_owned(),
        Fate::Refused(why) => format!("({why})"),
    }
}
