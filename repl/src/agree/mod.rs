//! Running one program in every way that can take it, to see that all give the same.

mod goals;
mod readback;
mod routes;
mod table;

use std::time::Duration;

use contractum_dialect::{Order, Style, plural};
use contractum_kernel::Graph;

use self::goals::{Generator, Tree};
use self::routes::{Fate, Route, Row, routes};
use self::table::table;
use crate::load::Extent;
use crate::{Error, Finding, Options, Program};

/// How many smaller goals are tried for one disagreement.
const MAX_SHRINKS: usize = 200;

enum Verdict {
    Agree(usize),
    Disagree,
    TooFew,
}

impl Program {
    /// How long each row of a comparison is usually allowed.
    pub const AGREE_TIME: Duration = Duration::from_secs(3);

    /// Runs the program in every dialect, strategy and engine that can take it, each for at most
    /// `limit`. The text is a table of them, and then the verdict.
    pub fn agree(&self, limit: Duration, options: &Options) -> Result<Finding, Error> {
        let rows = self.rows(&routes(self, options), limit, options)?;
        let verdict = verdict(&rows);
        let conclusion = match verdict {
            Verdict::Agree(count) => format!("the {count} rows that have finished agree"),
            Verdict::Disagree => "the rows disagree".to_owned(),
            Verdict::TooFew => "fewer than two rows have finished, so nothing is shown".to_owned(),
        };
        Ok(Finding {
            holds: matches!(verdict, Verdict::Agree(_)),
            text: format!("{}\n{conclusion}\n", table(self, &rows)),
        })
    }

    /// The same for `count` calls of its functions, made up from the seed of `options`. The first
    /// disagreement is made as small as it can be.
    pub fn agree_at_random(
        &self,
        count: usize,
        limit: Duration,
        options: &Options,
    ) -> Result<Finding, Error> {
        if self.loaded.order != Order::Free {
            return Err(options.refusal(
                "`--random` is for unmarked programs, whose functions take terms of known sorts",
            ));
        }
        let refused = |refusal| self.cannot("make up goals", refusal, options);
        if let Some(value) = self.without_printer().map_err(refused)? {
            return value.agree_at_random(count, limit, options);
        }
        let system = self.system(Extent::Written).map_err(refused)?;
        let is_own = |function| {
            system.rules_of(function).any(|rule| self.is_users(rule))
                && self.loaded.program.symbols().any(|own| own == function)
        };
        let mut generator = Generator::new(&system, is_own, options.seed).ok_or_else(|| {
            options.refusal(
                "cannot make up goals: the program has no function that takes finite terms",
            )
        })?;

        let all = routes(self, options);
        let rows_for = |call: &Tree| {
            let program = self.with_goal(call.goal());
            // The other rows could only run into the same limit.
            let first = program.rows(&all[..1], limit, options)?;
            if matches!(first[0].fate, Fate::Limit(_)) {
                Ok(first)
            } else {
                program.rows(&all, limit, options)
            }
        };
        let mut agreed = 0;
        for _ in 0..count {
            let call = generator.call();
            let rows = rows_for(&call)?;
            match verdict(&rows) {
                Verdict::Agree(_) => agreed += 1,
                Verdict::TooFew => {}
                Verdict::Disagree => {
                    let (call, rows) = shrunk(&generator, call, rows, rows_for)?;
                    let graph = Graph::of_goal(&call.goal());
                    let goal = self.show(&self.loaded.program, &graph, graph.root(), Style::Term);
                    let text =
                        format!("{}\nthe rows disagree on the goal {goal}\n", table(self, &rows));
                    return Ok(Finding { holds: false, text });
                }
            }
        }
        let unfinished = if agreed < count {
            format!("; for {}, fewer than two have finished", count - agreed)
        } else {
            String::new()
        };
        Ok(Finding {
            holds: agreed > 0,
            text: format!("the rows agree on {}{unfinished}\n", plural(agreed, "goal")),
        })
    }

    fn rows(
        &self,
        routes: &[Route],
        limit: Duration,
        options: &Options,
    ) -> Result<Vec<Row>, Error> {
        routes.iter().map(|route| route.follow(self, limit, options)).collect()
    }
}

/// The smallest call like `call` on which the rows are found to disagree still, and its rows.
fn shrunk(
    generator: &Generator,
    mut call: Tree,
    mut rows: Vec<Row>,
    rows_for: impl Fn(&Tree) -> Result<Vec<Row>, Error>,
) -> Result<(Tree, Vec<Row>), Error> {
    let mut candidates = generator.smaller(&call).into_iter();
    for _ in 0..MAX_SHRINKS {
        let Some(smaller) = candidates.next() else { break };
        let own = rows_for(&smaller)?;
        if matches!(verdict(&own), Verdict::Disagree) {
            candidates = generator.smaller(&smaller).into_iter();
            call = smaller;
            rows = own;
        }
    }
    Ok((call, rows))
}

/// A failure counts where the route could not have failed alone, or where the first route fails too.
fn has_finished(row: &Row, rows: &[Row]) -> bool {
    match row.fate {
        Fate::Result(_) => true,
        Fate::Failed(_) => {
            !row.route.may_fail()
                || rows
                    .iter()
                    .any(|other| !other.route.may_fail() && matches!(other.fate, Fate::Failed(_)))
        }
        Fate::Limit(_) | Fate::Refused(_) => false,
    }
}

fn verdict(rows: &[Row]) -> Verdict {
    match &rows.iter().filter(|row| has_finished(row, rows)).collect::<Vec<_>>()[..] {
        [] | [_] => Verdict::TooFew,
        all if all.iter().all(|row| is_same(&row.fate, &all[0].fate)) => Verdict::Agree(all.len()),
        _ => Verdict::Disagree,
    }
}

/// A dialect may print only 15 digits of a real, so no more are compared.
fn is_same(left: &Fate, right: &Fate) -> bool {
    fn words(text: &str) -> impl Iterator<Item = String> {
        let mut rest = text.trim_start();
        std::iter::from_fn(move || {
            let word = Some(readback::token(rest)).filter(|word| !word.is_empty())?;
            rest = rest[word.len()..].trim_start();
            Some(
                word.parse::<f64>()
                    .ok()
                    .filter(|_| word.contains('.'))
                    .map_or(word.to_owned(), |real| format!("{real:.14e}")),
            )
        })
    }
    match (left, right) {
        (Fate::Result(left), Fate::Result(right)) => left == right || words(left).eq(words(right)),
        (Fate::Failed(_), Fate::Failed(_)) => true,
        _ => false,
    }
}
