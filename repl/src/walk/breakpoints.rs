//! Going on to the next rewrite of certain symbols.

use std::time::Instant;

use contractum_dialect::{Narration, Style};
use contractum_kernel::{Limit, Machine, Observer, Redex, Stop};

use super::Walk;
use crate::Error;
use crate::narrator::Narrator;
use crate::run::Trace;

/// How many steps are made between two looks at the clock.
const STEPS_PER_LOOK: u64 = 256;

impl Walk<'_> {
    /// Goes on until a call of one of `symbols` has been rewritten, and describes that step. At
    /// `deadline` it fails, and leaves the walk where it has come to.
    pub(crate) fn run_to(
        &mut self,
        symbols: &[String],
        deadline: Option<Instant>,
    ) -> Result<Option<String>, Error> {
        let (text, outcome) = self.traced(|walk, trace| {
            let mut watch =
                Breakpoints { symbols, trace, narrator: walk.narrator(), is_hit: false };
            loop {
                watch.trace.steps = walk.steps;
                if !walk.advance(&mut watch)? || watch.is_hit {
                    return Ok(watch.is_hit);
                }
                if walk.steps.is_multiple_of(STEPS_PER_LOOK)
                    && deadline.is_some_and(|deadline| walk.options.limits.clock.now() >= deadline)
                {
                    return Err(walk.program.stopped(&Stop::Limit(Limit::Time), &walk.options));
                }
            }
        });
        outcome.map(|is_hit| is_hit.then_some(text))
    }
}

/// Lets a trace see only the steps at certain symbols.
struct Breakpoints<'a, 't> {
    symbols: &'a [String],
    trace: &'a mut Trace<'t>,
    narrator: Narrator<'a>,
    is_hit: bool,
}

impl Observer for Breakpoints<'_, '_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        let (program, graph) = (machine.program(), machine.graph());
        let is_named = |text: &str| {
            self.symbols.iter().any(|symbol| {
                text.strip_prefix(symbol)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(['(', ' ', '\n']))
            })
        };
        self.is_hit = !self.symbols.is_empty()
            && match self.narrator.narrate(machine, redex.node()) {
                Narration::Step(text) => is_named(&text),
                Narration::Rule if self.narrator.program.loaded.is_compiled() => {
                    is_named(&self.narrator.show(program, graph, redex.node(), Style::Excerpt(1)))
                }
                Narration::Rule => {
                    graph.symbol(redex.node()).is_some_and(|symbol| is_named(&program[symbol].name))
                }
                Narration::Silence => false,
            };
        if self.is_hit {
            self.trace.shows_bindings = true;
            self.trace.rewriting(machine, redex);
        }
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {
        if self.is_hit {
            self.trace.rewritten(machine, redex, built);
        }
    }
}
