//! Running one program in every way that can take it, to see that all give the same.

mod comparison;
mod goals;
mod routes;
mod table;

use std::time::Duration;

use contractum_dialect::{Callables, Order, Style, plural};
use contractum_kernel::Graph;

use self::comparison::{Comparison, Verdict};
use self::goals::{Generator, Tree};
use self::routes::{Fate, Route, routes};
use self::table::{participation, table};
use crate::load::Extent;
use crate::{Error, ErrorKind, Finding, Options, Program};

/// How many smaller goals are tried for one disagreement.
const MAX_SHRINKS: usize = 200;
/// How many goals in a row a dialect may refuse before no more are made up.
const MAX_REFUSALS: usize = 100;

/// A comparison on goals that are made up.
struct Trial<'a, Head> {
    program: &'a Program,
    routes: Vec<Route>,
    limit: Duration,
    pose: &'a dyn Fn(&Tree<Head>) -> Result<Posed, Error>,
}

/// The program that has a call as its goal, and the text of that call.
type Posed = (Program, String);

impl Program {
    /// How long each row of a comparison is usually allowed.
    pub const AGREE_TIME: Duration = Duration::from_secs(3);

    /// Runs the program in every dialect, strategy and engine that can take it, each for at most
    /// `limit`. The text is a table of them, and then the verdict.
    pub fn agree(&self, limit: Duration, options: &Options) -> Result<Finding, Error> {
        let comparison = Comparison::of(self, &routes(self, options), limit, options)?;
        let verdict = comparison.verdict();
        let conclusion = match verdict {
            Verdict::Agree(count) => format!("the {count} rows that have finished agree"),
            Verdict::Disagree => "the rows disagree".to_owned(),
            Verdict::TooFew => "fewer than two rows have finished, so nothing is shown".to_owned(),
        };
        Ok(Finding {
            holds: matches!(verdict, Verdict::Agree(_)),
            text: format!("{}\n{conclusion}\n", table(self, &comparison)),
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
        let routes = routes(self, options);
        if let Some((callables, input)) = self.callables(options)? {
            let pose = &|call: &Tree<String>| {
                Ok((Program::load(input.clone().goal(call.text()), options)?, call.text()))
            };
            return Trial { program: self, routes, limit, pose }.run(&callables, count, options);
        }
        let refused = |refusal| self.cannot("make up goals", refusal, options);
        let system = self.system(Extent::Written).map_err(refused)?;
        let callables = goals::by_sorts(&system, |function| {
            system.rules_of(function).any(|rule| self.is_users(rule))
        });
        let pose = &|call: &Tree<_>| {
            let graph = Graph::of_goal(&call.goal());
            Ok((
                self.with_goal(call.goal()),
                self.show(&self.loaded.program, &graph, graph.root(), Style::Term),
            ))
        };
        Trial { program: self, routes, limit, pose }.run(&callables, count, options)
    }
}

impl<Head> Trial<'_, Head> {
    fn run(
        &self,
        callables: &Callables<Head>,
        count: usize,
        options: &Options,
    ) -> Result<Finding, Error> {
        let nothing = || {
            options.refusal(
                "cannot make up goals: the program has no function that takes finite terms",
            )
        };
        let mut generator = Generator::new(callables, options.seed).ok_or_else(nothing)?;
        let (mut agreed, mut shares) = (0, vec![0; self.routes.len()]);
        for number in 0..count {
            // The random strategy would else make the same choices for each goal.
            let options =
                &Options { seed: options.seed.wrapping_add(number as u64), ..options.clone() };
            let mut calls = (0..MAX_REFUSALS).map(|_| generator.call());
            let accepted =
                calls.find_map(|call| Some((self.compare(&call, options).transpose()?, call)));
            let (outcome, call) = accepted.ok_or_else(nothing)?;
            let (comparison, text) = outcome?;
            match comparison.verdict() {
                Verdict::Agree(_) => {
                    agreed += 1;
                    for (share, row) in shares.iter_mut().zip(&comparison.rows) {
                        *share += usize::from(comparison.has_finished(row));
                    }
                }
                Verdict::TooFew => {}
                Verdict::Disagree => {
                    let (comparison, text) =
                        self.shrunk(&generator, &call, options)?.unwrap_or((comparison, text));
                    let text = format!(
                        "{}\nthe rows disagree on the goal {text}\n",
                        table(self.program, &comparison)
                    );
                    return Ok(Finding { holds: false, text });
                }
            }
        }
        let unfinished = match count - agreed {
            0 => String::new(),
            others => format!("; for {others}, fewer than two have finished"),
        };
        let table = participation(self.program, &self.routes, &shares);
        let text = format!("{table}\nthe rows agree on {}{unfinished}\n", plural(agreed, "goal"));
        Ok(Finding { holds: agreed > 0, text })
    }

    /// The rows for a call, and its text. Nothing, if the dialect refuses it, as Clean does one that
    /// leaves an overloaded name unsettled.
    fn compare(
        &self,
        call: &Tree<Head>,
        options: &Options,
    ) -> Result<Option<(Comparison, String)>, Error> {
        let (program, text) = match (self.pose)(call) {
            Err(error) if error.kind() == ErrorKind::Refused => return Ok(None),
            other => other?,
        };
        // The other rows could only run into the same limit.
        let first = Comparison::of(&program, &self.routes[..1], self.limit, options)?;
        if matches!(first.rows[0].fate, Fate::Limit(_)) {
            return Ok(Some((first, text)));
        }
        Ok(Some((Comparison::of(&program, &self.routes, self.limit, options)?, text)))
    }

    /// The smallest call like `call` on which the rows are found to disagree still, if there is another.
    fn shrunk<'c>(
        &self,
        generator: &Generator<'c, Head>,
        call: &Tree<'c, Head>,
        options: &Options,
    ) -> Result<Option<(Comparison, String)>, Error> {
        let (mut candidates, mut smallest) = (generator.smaller(call).into_iter(), None);
        for _ in 0..MAX_SHRINKS {
            let Some(smaller) = candidates.next() else { break };
            let own = self.compare(&smaller, options)?;
            if own
                .as_ref()
                .is_some_and(|(comparison, _)| matches!(comparison.verdict(), Verdict::Disagree))
            {
                (candidates, smallest) = (generator.smaller(&smaller).into_iter(), own);
            }
        }
        Ok(smallest)
    }
}
