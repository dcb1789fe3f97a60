//! Objects that the run-time builds itself: data values, vectors and blueprints.

use contractum_kernel::{Limit, Operand, Ref, Stop, SymbolId, Value};

use super::Worker;
use super::service::operand;
use crate::data::{Encoded, encode};
use crate::middle::Part;
use crate::word::{Tag, WORD, Word};

impl Worker {
    pub(super) fn place(&mut self, value: &Value) -> Result<Word, Stop> {
        match encode(value) {
            Encoded::Immediate(word) => Ok(word),
            Encoded::Object(tag, words) => {
                let address = self.allocate(words.len())?;
                // SAFETY: that many words have just been allocated.
                unsafe { address.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
                Ok(Word::new(address.addr(), tag))
            }
        }
    }

    pub(super) fn filled_vector(
        &mut self,
        symbol: SymbolId,
        length: usize,
        element: Word,
    ) -> Result<Word, Stop> {
        if length >= self.limits.memory / WORD {
            return Err(Limit::Memory.into());
        }
        self.heap.roots.push(element);
        let address = self.allocate(1 + length)?;
        let element = self.heap.roots.pop();
        // SAFETY: that many words have just been allocated.
        let words = unsafe { std::slice::from_raw_parts_mut(address, 1 + length) };
        let kind =
            SymbolId::VECTORS.iter().position(|&other| other == symbol).expect("it labels vectors");
        let may_be_raw = self.module.packs_numbers && Tag::VECTORS[kind] == Tag::PACKED;
        // SAFETY: the element was a root during the allocation.
        let (tag, filler) = match unsafe { operand(element) } {
            Some(Operand::Int(int)) if may_be_raw => (Tag::INTS, Word(int as u64)),
            Some(Operand::Real(real)) if may_be_raw => (Tag::REALS, Word(real.to_bits())),
            _ => (Tag::VECTORS[kind], element),
        };
        words.fill(filler);
        words[0] = Word::small(length as i64).expect("it is less than the memory");
        Ok(Word::new(address.addr(), tag))
    }

    pub(super) fn text(&mut self, text: &str) -> Result<Word, Stop> {
        let vector = self.filled_vector(SymbolId::TEXT, text.chars().count(), Word::FILLER)?;
        for (position, character) in (1..).zip(text.chars()) {
            // SAFETY: the vector has an element for each character.
            unsafe {
                vector.address().add(position).write(Word::new(character as usize, Tag::CHAR))
            };
        }
        Ok(vector)
    }

    pub(super) fn instantiate(&mut self, blueprint: usize, inputs: &[Word]) -> Result<Word, Stop> {
        let size = |(part, targets): &(Part, Vec<Ref>)| {
            targets.len() + usize::from(matches!(part, Part::Suspend(_)))
        };
        inputs.iter().rev().for_each(|&input| self.heap.roots.push(input));
        let start =
            self.allocate(self.module.blueprints[blueprint].parts.iter().map(size).sum())?;
        let inputs: Vec<Word> = inputs.iter().map(|_| self.heap.roots.pop()).collect();

        let blueprint = &self.module.blueprints[blueprint];
        let mut built = Vec::with_capacity(blueprint.parts.len());
        let mut address = start.addr();
        for entry in &blueprint.parts {
            built.push(match entry.0 {
                Part::Static(word) => word,
                Part::Global(function) => self.module.global(function),
                Part::Construct(tag) => Word::new(address, tag),
                Part::Suspend(_) => Word::new(address, Tag::THUNK),
            });
            address += size(entry) * WORD;
        }
        let words = blueprint.parts.iter().flat_map(|(part, targets)| {
            let header = if let Part::Suspend(function) = part {
                Some(self.code.thunk_header(*function))
            } else {
                None
            };
            header.into_iter().chain(targets.iter().map(|target| match *target {
                Ref::Input(position) => inputs[position as usize],
                Ref::Built(index) => built[index as usize],
            }))
        });
        // SAFETY: there are as many words as were allocated.
        words.enumerate().for_each(|(position, word)| unsafe { start.add(position).write(word) });
        Ok(built[blueprint.root])
    }

    fn allocate(&mut self, words: usize) -> Result<*mut Word, Stop> {
        if let Some(address) = self.heap.allocate(words * WORD, false) {
            return Ok(address);
        }
        self.collect(words * WORD)?;
        Ok(self.heap.allocate(words * WORD, true).expect("the collection has made room"))
    }
}
