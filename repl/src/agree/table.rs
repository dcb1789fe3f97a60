//! The rows of a comparison, as they are shown.

use std::fmt::Write as _;

use super::routes::{Fate, Row};
use super::{has_finished, is_same};
use crate::text::shortened;
use crate::{Limit, Program};

const HEADINGS: [&str; 6] = ["dialect", "strategy", "engine", "rewrites", "time", "result"];
const SHOWN_CHARACTERS: usize = 60;

/// A line for each row. One that differs from the first to have finished says so.
pub(super) fn table(program: &Program, rows: &[Row]) -> String {
    let reference = rows.iter().find(|row| has_finished(row, rows));
    let mut lines = vec![HEADINGS.map(str::to_owned)];
    for row in rows {
        let [dialect, strategy, engine] = row.route.columns(program);
        let rewrites = row.rewrites.map_or("-".to_owned(), |count| count.to_string());
        let time = match row.fate {
            Fate::Refused(_) => "-".to_owned(),
            _ => format!("{:.3} s", row.time.as_secs_f64()),
        };
        let mut result = describe(&row.fate);
        if has_finished(row, rows)
            && reference.is_some_and(|first| !is_same(&row.fate, &first.fate))
        {
            result += "  <- differs";
        }
        lines.push([dialect, strategy, engine, rewrites, time, result]);
    }

    let [first, second, third, fourth, fifth] = [0, 1, 2, 3, 4]
        .map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0));
    let mut text = String::new();
    for [dialect, strategy, engine, rewrites, time, result] in lines {
        _ = write!(text, "{dialect:first$}  {strategy:second$}  {engine:third$}  ");
        _ = writeln!(text, "{rewrites:>fourth$}  {time:>fifth$}  {result}");
    }
    text
}

fn describe(fate: &Fate) -> String {
    match fate {
        Fate::Result(text) => {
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
