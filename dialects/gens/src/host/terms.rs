//! The extensions, which take or give whole terms.

use std::io::{self, Write};

use contractum_kernel::{Builder, Failure, NodeId, Origin, Stop, Value};

use super::atoms::unwritten;
use super::{BUILTINS, Run};
use crate::builder::TermBuilder;
use crate::keys::FRESH;
use crate::print::excerpt;
use crate::term::Terms;

/// The longest string that `Join` makes. Joining a string to itself doubles it at each step.
const MAX_STRING_BYTES: usize = 64 << 20;
/// How much of a term `Spell` gives.
const MAX_SPELLING_BYTES: usize = 1 << 16;

type Built = Result<NodeId, Stop>;

impl<'c> Run<'c> {
    pub(super) fn terms<'a>(&self, builder: &'a Builder) -> Terms<'a>
    where
        'c: 'a,
    {
        Terms { symbols: &self.library.symbols, graph: builder.graph() }
    }

    pub(super) fn token_term(&mut self, _: NodeId, builder: &mut Builder) -> Built {
        Ok(builder.copy(&self.scanner.term.take().expect("a term has just been scanned")))
    }

    pub(super) fn load(&mut self, number: NodeId, builder: &mut Builder) -> Built {
        let term = self.library.numbered(self.terms(builder).integer(number) as usize)?;
        Ok(builder.copy(&term))
    }

    /// A label, if either is one, and else a string. It is placed where the last label is.
    pub(super) fn joined(
        &mut self,
        left: NodeId,
        right: NodeId,
        place: NodeId,
        builder: &mut Builder,
    ) -> Built {
        let terms = self.terms(builder);
        let error = |message: String| Err(Failure::Aborted(message).at(terms.place(place)));
        let Some((first, second)) = terms.spelt(left).zip(terms.spelt(right)) else {
            return error("`Join` takes atoms and labels".to_owned());
        };
        if first.len() + second.len() > MAX_STRING_BYTES {
            return error(format!("a string has at most {} MB", MAX_STRING_BYTES >> 20));
        }
        let text = [first, second].concat();
        let mut parts = [right, left].into_iter().map(|part| terms.unsealed(part));
        let Some(label) = parts.find(|&part| terms.label(part).is_some()) else {
            return Ok(builder.value(Value::string(text)));
        };
        // A fresh variable's name may be added to, but its number must come whole from that variable.
        let number = text.strip_prefix(FRESH).map(|rest| {
            text.len() - rest.trim_start_matches(|digit: char| digit.is_ascii_digit()).len()
        });
        if number.is_some_and(|end| end > terms.name(terms.unsealed(left)).len()) {
            return error(format!("only a fresh variable has a label like `{text}`"));
        }
        let mut term = TermBuilder::new(self.library.vocabulary());
        let root = term.label(&text, terms.place(label));
        Ok(builder.copy(&term.finish(root)))
    }

    pub(super) fn spelling(&mut self, term: NodeId, builder: &mut Builder) -> Built {
        let terms = self.terms(builder);
        let written = || excerpt(MAX_SPELLING_BYTES, |out| terms.write(term, out));
        let text = terms.spelt(term).map_or_else(written, Into::into);
        Ok(builder.value(Value::string(text)))
    }

    pub(super) fn excerpt(&mut self, term: NodeId, builder: &mut Builder) -> Built {
        let text = self.terms(builder).excerpt(term);
        Ok(builder.value(Value::string(text)))
    }

    pub(super) fn output(&mut self, term: NodeId, builder: &mut Builder) -> Built {
        let terms = self.terms(builder);
        let written = match terms.spelt(term) {
            Some(text) => self.print(&text),
            None => {
                self.is_mid_line = true;
                terms.write(term, &mut *self.output).map_err(unwritten)
            }
        };
        written.map_err(|fault| Failure::of(BUILTINS[0], fault).at(Origin::default()))?;
        Ok(self.nothing(builder))
    }

    pub(super) fn answer(&mut self, result: NodeId, builder: &mut Builder) -> Built {
        let terms = self.terms(builder);
        self.line(|out| terms.write(result, out))?;
        Ok(self.nothing(builder))
    }

    pub(super) fn refute(&mut self, _: NodeId, _: &mut Builder) -> Built {
        self.line(|out| out.write_all(b"Fail"))?;
        Err(Failure::Aborted("the goal has no solution".to_owned()).at(Origin::default()))
    }

    pub(super) fn raise(&mut self, message: NodeId, place: NodeId, builder: &mut Builder) -> Built {
        let terms = self.terms(builder);
        let place = Origin(terms.integer(place) as u32);
        Err(Failure::Aborted(terms.string(message).to_owned()).at(place))
    }

    fn nothing(&self, builder: &mut Builder) -> NodeId {
        builder.node(self.library.symbols.end, &[], Origin::default())
    }

    /// Writes on a line of its own.
    fn line(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        let start = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
        let mut out = io::BufWriter::new(&mut *self.output);
        (out.write_all(start.as_bytes()))
            .and_then(|()| write(&mut out))
            .and_then(|()| writeln!(out))
            .and_then(|()| out.flush())
            .map_err(|error| Failure::of(BUILTINS[0], unwritten(error)).at(Origin::default()))
    }
}
