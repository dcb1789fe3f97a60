//! The commands that step through a run, explain it and draw it.

use contractum_dialect::{closest, plural};
use self_cell::self_cell;

use super::{Goal, Next, Session};
use crate::draw::Medium;
use crate::text::one_per_line;
use crate::{Error, ErrorKind, Program, Walk, save};

self_cell! {
    pub(super) struct OwnedWalk {
        owner: Program,
        #[not_covariant]
        dependent: Walk,
    }
}

impl OwnedWalk {
    pub(super) fn steps(&self) -> u64 {
        self.with_dependent(|_, walk| walk.steps())
    }
}

impl Session {
    pub(super) fn start_walk(&mut self, goal: Goal) -> Result<Next, Error> {
        let (program, mut options) = self.steps_of(&goal)?;
        // A walk waits for its user, so each `:continue` has a deadline of its own.
        options.limits.deadline = None;
        let walk = OwnedWalk::try_new(program, |program| program.walk(&options))?;
        self.last_goal = Some(goal);
        let shown = walk.with_dependent(|_, walk| self.show_position("goal  ", walk));
        self.walk = Some(walk);
        shown
    }

    /// Lends the walk, if there is one, to a command.
    pub(super) fn with_walk<T>(
        &mut self,
        command: impl FnOnce(&mut Session, Option<&mut Walk>) -> T,
    ) -> T {
        let Some(mut walk) = self.walk.take() else { return command(self, None) };
        let outcome = walk.with_dependent_mut(|_, walk| command(self, Some(walk)));
        self.walk = Some(walk);
        outcome
    }

    fn show_position(&self, label: &str, walk: &Walk) -> Result<Next, Error> {
        match walk.graph() {
            graph if graph.is_empty() => {
                self.say(&format!("{label} before step {}\n", walk.steps() + 1))
            }
            graph => self.say(&format!("{label} {graph}\n")),
        }
    }

    fn in_walk<'w, 'p>(&self, walk: Option<&'w mut Walk<'p>>) -> Result<&'w mut Walk<'p>, Error> {
        walk.ok_or_else(|| {
            self.base.refusal("nothing is being stepped through; `:step GOAL` starts")
        })
    }

    fn count(&self, text: &str) -> Result<u64, Error> {
        if text.is_empty() {
            Ok(1)
        } else {
            text.parse().map_err(|_| self.base.refusal(format!("`{text}` is not a count")))
        }
    }

    pub(super) fn step(&mut self, text: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        let (Some(walk), Ok(count)) = (walk, self.count(text)) else {
            return Ok(Next::Walk(self.goal(text)));
        };
        let options = self.options(None);
        for _ in 0..count {
            options.overdue().map_or(Ok(()), Err)?;
            let (text, outcome) = walk.traced(|walk, trace| walk.advance(trace));
            self.show_step(&text, walk)?;
            if !outcome? {
                return self.show_end(walk);
            }
        }
        Ok(Next::Stay)
    }

    fn show_step(&self, text: &str, walk: &mut Walk) -> Result<Next, Error> {
        let output: String =
            walk.take_output().lines().map(|line| format!("  out  {line}\n")).collect();
        self.say(&format!("{text}{output}"))
    }

    fn show_end(&self, walk: &Walk) -> Result<Next, Error> {
        let stuck = if walk.stuck_calls().is_empty() {
            ""
        } else {
            ", with a call that is stuck; `:why` explains"
        };
        self.say(&format!("done   after {}{stuck}\n", plural(walk.steps() as usize, "step")))?;
        let options = self.options(None);
        self.show_result(&options, |streams| walk.write_result(&options, streams.output))?;
        Ok(Next::Stay)
    }

    pub(super) fn back(&mut self, text: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        let walk = self.in_walk(walk)?;
        let count = self.count(text)?;
        *walk = walk.replayed(walk.steps().saturating_sub(count))?;
        self.show_position(&format!("{:<6}", format!("at {}", walk.steps())), walk)
    }

    pub(super) fn resume(&mut self, walk: Option<&mut Walk>) -> Result<Next, Error> {
        let walk = self.in_walk(walk)?;
        match walk.run_to(&self.breakpoints, self.options(None).limits.deadline)? {
            Some(step) => self.show_step(&step, walk),
            None => self.show_end(walk),
        }
    }

    pub(super) fn toggle_breakpoint(&mut self, name: &str) -> Result<Next, Error> {
        if name.is_empty() {
            return self.say(&one_per_line(&self.breakpoints));
        }
        if self.breakpoints.extract_if(.., |known| known == name).count() > 0 {
            self.note("The breakpoint is cleared.");
            return Ok(Next::Stay);
        }
        let prompting = self.document.prompting;
        let known: Vec<_> = prompting
            .lexicon()
            .code(&self.document.text)
            .iter()
            .map(|word| word.text)
            .chain(prompting.vocabulary())
            .collect();
        if !known.contains(&name) {
            let hint = closest(name, known).map_or(String::new(), |hint| format!("; {hint}"));
            return Err(self.base.refusal(format!("the program has no `{name}`{hint}")));
        }
        self.breakpoints.push(name.to_owned());
        Ok(Next::Stay)
    }

    pub(super) fn redexes(&mut self, text: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        let walk = self.in_walk(walk)?;
        if text.is_empty() {
            return self.say(&walk.redexes()?);
        }
        let position = (self.count(text)? as usize).wrapping_sub(1);
        let (text, outcome) = walk.traced(|walk, trace| walk.choose(position, trace));
        self.show_step(&text, walk)?;
        outcome.map(|()| Next::Stay)
    }

    pub(super) fn why(&mut self, text: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        if let Some(walk) = walk.filter(|_| text.is_empty()) {
            return self.say(&walk.why()?);
        }
        let (program, options) = self.steps_of(&self.goal(text))?;
        let mut walk = program.walk(&options)?;
        match walk.run_to(&[], None) {
            Err(error) if error.kind() != ErrorKind::Failed => Err(error),
            _ => self.say(&walk.why()?),
        }
    }

    pub(super) fn draw(&mut self, text: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        // The name of the file may have spaces, so it ends at the first extension of a picture.
        let is_picture =
            |name: &&str| Medium::of(name.trim_matches(['"', '\'']).as_ref(), &self.base).is_ok();
        let ends = text.match_indices(' ').map(|space| space.0).chain([text.len()]);
        let name = ends.map(|end| &text[..end]).find(is_picture).unwrap_or(text);
        let path = self.path(name);
        let goal = text[name.len()..].trim();
        let medium = Medium::of(&path, &self.base)?;
        let keep = |picture: String, program: &Program| {
            save(&path, picture.as_bytes(), Some(program), &self.base)
        };
        match walk.filter(|_| goal.is_empty() && medium != Medium::Html) {
            Some(walk) => keep(walk.replayed(walk.steps())?.picture(medium)?, walk.program())?,
            None => {
                let (mut program, options) = self.steps_of(&self.goal(goal))?;
                keep(program.draw(medium, None, &options)?, &program)?;
            }
        }
        self.note(&format!("Drawn in {}.", path.display()));
        Ok(Next::Stay)
    }
}
