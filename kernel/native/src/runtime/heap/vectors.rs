//! Making and copying vectors, and turning texts into strings and back.

use contractum_kernel::{Builtin, Failure, Fault, Limit, Operand, Origin, Stop, Value};

use super::Heap;
use super::object::operand;
use crate::runtime::Worker;
use crate::word::{Packing, Tag, WORD, Word};

impl Heap {
    /// A mutable vector, if the nursery has room for it.
    #[inline]
    pub(in crate::runtime) fn short_vector(&mut self, length: Word, filler: Word) -> Option<Word> {
        let size = 1 + usize::from(u8::try_from(length.as_small()?).ok()?);
        let address = self.allocate(size * WORD, false)?;
        // SAFETY: that many words have just been allocated.
        let words = unsafe { std::slice::from_raw_parts_mut(address, size) };
        words.fill(filler);
        words[0] = length;
        Some(Word::new(address.addr(), Tag::MUTABLE))
    }
}

impl Worker {
    /// # Safety
    ///
    /// The filler must be a valid word.
    pub(in crate::runtime) unsafe fn filled_vector(
        &mut self,
        kind: Tag,
        length: usize,
        filler: Word,
    ) -> Result<Word, Stop> {
        let packing = Packing::for_filler(kind, filler.tag()).filter(|_| self.module.packs_vectors);
        let every_byte = |byte| Word(u64::from_ne_bytes([byte; WORD]));
        // SAFETY: by the caller's promise.
        let raw = match (packing, unsafe { operand(filler) }) {
            (None, _) => None,
            (_, Some(Operand::Int(int))) => Some(Word(int as u64)),
            (_, Some(Operand::Real(real))) => Some(Word(real.to_bits())),
            (_, Some(Operand::Char(character))) => Some(every_byte(byte(character)?)),
            _ => Some(every_byte((filler.low() == Tag::TRUE).into())),
        };
        let width = packing.map_or(WORD, Packing::width);
        if length.saturating_mul(width) >= self.limits.memory {
            return Err(Limit::Memory.into());
        }
        let size = 1 + (length * width).div_ceil(WORD);
        // SAFETY: by the caller's promise.
        unsafe { self.heap.roots.push(filler) };
        let address = self.allocate(size)?;
        let filler = self.heap.roots.pop();
        // SAFETY: that many words have just been allocated.
        let words = unsafe { std::slice::from_raw_parts_mut(address, size) };
        words.fill(raw.unwrap_or(filler));
        words[0] = Word::small(length as i64).expect("it is less than the memory");
        Ok(Word::new(address.addr(), packing.map_or(kind, Packing::tag)))
    }

    /// A new vector with the same tag and elements.
    ///
    /// # Safety
    ///
    /// The word must be a valid vector.
    pub(in crate::runtime) unsafe fn copied_vector(&mut self, vector: Word) -> Result<Word, Stop> {
        let width = Packing::of(vector.low()).map_or(WORD, Packing::width);
        // SAFETY: a vector is its length and then its elements. It is a root during the allocation.
        unsafe {
            let size = 1 + (((*vector.address()).0 >> 1) as usize * width).div_ceil(WORD);
            self.heap.roots.push(vector);
            let address = self.allocate(size)?;
            address.copy_from_nonoverlapping(self.heap.roots.pop().address(), size);
            Ok(Word::new(address.addr(), vector.low()))
        }
    }

    /// A packed vector with these elements.
    pub(in crate::runtime) fn integer_vector(&mut self, elements: &[i64]) -> Result<Word, Stop> {
        // SAFETY: the vector has a word for each element. Without a packing one may need an object, and so
        // all are placed, and kept as roots, before the vector is made.
        unsafe {
            if self.module.packs_vectors {
                let address = self.allocate(1 + elements.len())?;
                *address = Word::small(elements.len() as i64).expect("it is less than the memory");
                address
                    .add(1)
                    .cast::<i64>()
                    .copy_from_nonoverlapping(elements.as_ptr(), elements.len());
                return Ok(Word::new(address.addr(), Packing::Ints.tag()));
            }
            for &element in elements {
                let word = self.place(&Value::Int(element))?;
                self.heap.roots.push(word);
            }
            let vector = self.filled_vector(Tag::PACKED, elements.len(), Word::FILLER)?;
            (1..=elements.len())
                .rev()
                .for_each(|at| *vector.address().add(at) = self.heap.roots.pop());
            Ok(vector)
        }
    }

    /// A text with the characters of a string.
    ///
    /// # Safety
    ///
    /// The word must be a valid string.
    pub(in crate::runtime) unsafe fn text(&mut self, string: Word) -> Result<Word, Stop> {
        // SAFETY: the string is a root during the allocation, and is read again afterwards. The text
        // has an element for each of its characters.
        unsafe {
            let characters = |string| match operand(string) {
                Some(Operand::Str(text)) => text.as_str().chars(),
                _ => unreachable!("its type has been tested"),
            };
            self.heap.roots.push(string);
            let text =
                self.filled_vector(Tag::TEXT, characters(string).count(), Word::new(0, Tag::CHAR))?;
            let elements = text.address().add(1);
            for (index, character) in characters(self.heap.roots.pop()).enumerate() {
                match text.low() {
                    Tag::TEXT => *elements.add(index) = Word::new(character as usize, Tag::CHAR),
                    _ => *elements.cast::<u8>().add(index) = byte(character)?,
                }
            }
            Ok(text)
        }
    }
}

/// Copies as a loop from the first byte to the last would, even where the two ranges overlap.
///
/// # Safety
///
/// Both must lie within the elements of raw vectors.
pub(crate) unsafe extern "C" fn copy_forwards(from: *const u8, to: *mut u8, bytes: usize) {
    // SAFETY: by the caller's promise.
    unsafe {
        if to.addr().wrapping_sub(from.addr()) >= bytes {
            std::ptr::copy(from, to, bytes);
        } else {
            (0..bytes).for_each(|index| *to.add(index) = *from.add(index));
        }
    }
}

fn byte(character: char) -> Result<u8, Stop> {
    let misfit = |_| Failure::of(Builtin::VSet, Fault::WrongType).at(Origin::default());
    u8::try_from(character).map_err(misfit)
}
