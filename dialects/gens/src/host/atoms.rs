//! Builtins on atoms, and for output and errors.

use std::borrow::Cow;
use std::io::{self, Write};

use contractum_kernel::{Failure, Fault, NodeId, Origin, Stop, Value};

use super::{BUILTINS, Built, Call, FRESH};
use crate::print::excerpt;
use crate::term::Terms;
use crate::text::Text;

/// The longest string that is made. Joining a string to itself doubles it at each step.
const MAX_STRING_BYTES: usize = 64 << 20;
/// How much of a term `Spell` gives.
const MAX_SPELLING_BYTES: usize = 1 << 16;

impl<'a> Terms<'a> {
    /// The characters of an atom or a label.
    pub(super) fn spelt(self, term: NodeId) -> Option<Cow<'a, str>> {
        let term = self.unsealed(term);
        Some(match self.value(term) {
            Some(Value::Int(int)) => int.to_string().into(),
            Some(Value::Char(character)) => character.to_string().into(),
            Some(Value::Str(string)) => string.as_str().into(),
            _ => self.opaque(term).map(Text::rest).or(self.label(term))?.into(),
        })
    }

    /// Whether two roots are the same atom or the same label.
    pub(super) fn are_same(self, left: NodeId, right: NodeId) -> bool {
        left == right
            || self.value(left).is_some_and(|own| self.value(right) == Some(own))
            || self.label(left).is_some_and(|own| self.label(right) == Some(own))
    }
}

impl Call<'_, '_, '_, '_> {
    pub(super) fn same(&mut self, left: NodeId, right: NodeId, wanted: NodeId) -> Built {
        let wanted = self.terms().graph.symbol(wanted).and_then(|symbol| symbol.as_bool());
        self.truth(Some(self.terms().are_same(left, right)) == wanted)
    }

    /// Whether the sign of their comparison is within a range.
    pub(super) fn ordered(
        &mut self,
        left: NodeId,
        right: NodeId,
        range: NodeId,
        place: NodeId,
    ) -> Built {
        let terms = self.terms();
        let order = match (terms.value(left), terms.value(right)) {
            (Some(Value::Int(left)), Some(Value::Int(right))) => left.cmp(right),
            (Some(Value::Char(left)), Some(Value::Char(right))) => left.cmp(right),
            (Some(Value::Str(left)), Some(Value::Str(right))) => left.cmp(right),
            _ => {
                let [left, right] = [left, right].map(|term| terms.excerpt(term));
                let message = format!(
                    "`{left}` and `{right}` have no order: only two integers, characters or strings do"
                );
                return self.error(message, place);
            }
        };
        let [Some(&Value::Int(low)), Some(&Value::Int(high))] =
            terms.parts(range).map(|end| terms.value(end))
        else {
            unreachable!("the rules give two numbers")
        };
        self.truth((low..=high).contains(&(order as i64)))
    }

    /// A label, if either is one, and else a string. It is placed where the last label is.
    pub(super) fn joined(&mut self, left: NodeId, right: NodeId, place: NodeId) -> Built {
        let terms = self.terms();
        let Some((first, second)) = terms.spelt(left).zip(terms.spelt(right)) else {
            return self.error("`Join` takes atoms and labels", place);
        };
        if first.len() + second.len() > MAX_STRING_BYTES {
            return self
                .error(format!("a string has at most {} MB", MAX_STRING_BYTES >> 20), place);
        }
        let text = [first, second].concat();
        let label =
            [right, left].into_iter().find(|&part| terms.label(terms.unsealed(part)).is_some());
        // A fresh variable's name may be added to, but its number must come whole from that variable.
        let number = text.strip_prefix(FRESH).map(|rest| {
            text.len() - rest.trim_start_matches(|digit: char| digit.is_ascii_digit()).len()
        });
        let inherited = terms.label(terms.unsealed(left)).map_or(0, str::len);
        if label.is_some() && number.is_some_and(|end| end > inherited) {
            return self.error(format!("only a fresh variable has a label like `{text}`"), place);
        }
        Ok(match label.map(|label| terms.graph.origin(label)) {
            Some(origin) => self.label(text, origin),
            None => self.builder.value(Value::string(text)),
        })
    }

    pub(super) fn spelling(&mut self, term: NodeId) -> Built {
        let terms = self.terms();
        let text = match terms.spelt(term) {
            Some(text) => text.into_owned(),
            None => excerpt(MAX_SPELLING_BYTES, |out| terms.write(term, out)),
        };
        Ok(self.builder.value(Value::string(text)))
    }

    pub(super) fn output(&mut self, term: NodeId, place: NodeId) -> Built {
        let terms = Terms { symbols: self.symbols, graph: self.builder.graph() };
        let written = match terms.spelt(term) {
            Some(text) => {
                self.run.is_mid_line =
                    text.chars().last().map_or(self.run.is_mid_line, |last| last != '\n');
                self.run.output.write_all(text.as_bytes())
            }
            None => {
                self.run.is_mid_line = true;
                terms.write(term, &mut *self.run.output)
            }
        };
        written.map(|()| place).map_err(unwritten)
    }

    /// Prints the result of a run. `a()` stays as it is, if that was the whole goal.
    pub(super) fn answer(&mut self, result: NodeId, goal: NodeId) -> Built {
        let terms = Terms { symbols: self.symbols, graph: self.builder.graph() };
        let is_unchanged = terms
            .of(self.symbols.environment, goal)
            .is_some_and(|[root, _]| root == result && terms.value(root).is_none());
        if terms.graph.symbol(result) != Some(self.symbols.halted) {
            let shown = if is_unchanged { goal } else { result };
            line(&mut *self.run.output, self.run.is_mid_line, |out| terms.write(shown, out))
                .map_err(unwritten)?;
        }
        Ok(self.node(self.symbols.halted, &[]))
    }

    pub(super) fn refute(&mut self) -> Built {
        let is_mid_line = std::mem::take(&mut self.run.is_mid_line);
        line(&mut *self.run.output, is_mid_line, |out| out.write_all(b"Fail"))
            .map_err(unwritten)?;
        Err(Failure::Aborted("the goal has no solution".to_owned()).at(Origin::default()))
    }

    /// Stops with a message, at the root of `place` if that was written somewhere.
    pub(super) fn raise(&mut self, message: NodeId, place: NodeId, otherwise: NodeId) -> Built {
        let terms = self.terms();
        let (place, _) = terms.flattened(place);
        let text = terms.spelt(message).map_or_else(|| terms.excerpt(message), Into::into);
        let is_written = terms.graph.origin(place) != Origin::default();
        self.error(text, if is_written { place } else { otherwise })
    }

    pub(super) fn not_integers(&mut self, left: NodeId, right: NodeId, operation: NodeId) -> Built {
        let terms = self.terms();
        let culprit = if matches!(terms.value(left), Some(Value::Int(_))) { right } else { left };
        let [call] = terms.parts(operation);
        if terms.label(culprit).is_some_and(|name| name.starts_with(FRESH)) {
            return self.error("this variable is not bound, but an integer is needed", culprit);
        }
        self.error(format!("`{}` is not an integer", terms.excerpt(culprit)), call)
    }
}

/// Writes on a line of its own.
fn line(
    out: &mut dyn Write,
    is_mid_line: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    if is_mid_line {
        writeln!(out)?;
    }
    write(&mut out)?;
    writeln!(out)?;
    out.flush()
}

fn unwritten(error: io::Error) -> Stop {
    Failure::of(BUILTINS[0], Fault::Host(error.kind(), format!("cannot write the output: {error}")))
        .at(Origin::default())
}
