//! Vectors. One has no waiters, and is locked only so that a copy sees no half of two updates.

use contractum_kernel::{self as kernel, Limit, SymbolId};

use super::Worker;
use crate::marked::heap::{Arcs, Header, Key, Nodes, Outcome, Protocol, WORD, Word};
use crate::marked::plan::Plan;

impl Worker<'_> {
    /// The elements of a word that is a vector.
    pub(super) fn as_vector(&self, word: Word) -> Option<Arcs> {
        let (label, _) = self.unboxed(word)?;
        self.plan.shapes.vectors.contains(&label).then(|| self.elements(word))
    }

    /// Carries out what a builtin on vectors has asked for. `arguments` are those of its call.
    pub(super) fn carry_out(
        &mut self,
        outcome: kernel::Outcome,
        arguments: &[Word],
        site: u16,
    ) -> Result<Outcome, Limit> {
        use kernel::Outcome::*;
        let (vector, header) = (arguments[0], |symbol| Header::new(Plan::label_of(symbol), site));
        let element =
            |index| self.elements(vector).get(index).expect("the builtin has checked the index");
        let (header, elements) = match outcome {
            Element(index) => return Ok(self.activate(element(index))),
            Held(index) => {
                return Ok(Outcome::done(
                    self.constructor(header(SymbolId::HELD), &[element(index)]),
                ));
            }
            Spelling => {
                let character = |word| match self.value(self.resolve(word).0) {
                    Some(kernel::Value::Char(character)) => character,
                    _ => char::REPLACEMENT_CHARACTER,
                };
                let text: String = self.snapshot(vector).into_iter().map(character).collect();
                return Ok(Outcome::done(self.word(kernel::Value::string(text))));
            }
            Stored(index) if !self.plan.program.declarations().updates_are_unique => {
                self.with_lock(vector, || self.set_element(vector, index, arguments[2]));
                return Ok(Outcome::done(vector));
            }
            Stored(index) => {
                let mut elements = self.snapshot(vector);
                elements[index] = arguments[2];
                (Header::new(self.header(vector).label(), site), elements)
            }
            Filled(_, length) if length > self.shared.limits.memory / (4 * WORD as usize) => {
                return Err(Limit::Memory);
            }
            Filled(symbol, length) => (header(symbol), vec![arguments[1]; length]),
            Copy(symbol) => (header(symbol), self.snapshot(vector)),
            Text(text) => (
                header(SymbolId::TEXT),
                text.chars().map(|own| self.word(kernel::Value::Char(own))).collect(),
            ),
            Integers(elements) => (
                header(SymbolId::PACKED_VECTOR),
                elements.into_iter().map(|own| self.word(kernel::Value::Int(own))).collect(),
            ),
            Value(_) | Bool(_) | Argument(_) => unreachable!("these are about no vector"),
        };
        let length = Word::of(Key::int(elements.len() as i64).expect("it fits in memory"));
        Ok(Outcome::done(
            self.constructor(header.with(Header::BOXED), &[&[length], &elements[..]].concat()),
        ))
    }

    fn snapshot(&self, vector: Word) -> Vec<Word> {
        self.with_lock(vector, || self.elements(vector).iter().collect())
    }

    fn with_lock<T>(&self, vector: Word, work: impl FnOnce() -> T) -> T {
        let header = self.lock(vector).expect("no rule that redirects a vector is supported");
        let result = work();
        self.unlock((vector, header));
        result
    }
}
