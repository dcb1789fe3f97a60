//! Reading objects.

use std::borrow::Cow;

use contractum_kernel::{Label, Operand, Str, SymbolId, Value};

use crate::word::{Packing, Tag, ThunkInfo, WORD, Word};

/// The value of a word if it has one, and else a thunk.
///
/// # Safety
///
/// The word must be valid.
pub(in crate::runtime) unsafe fn evaluated(mut word: Word) -> Word {
    while word.low() == Tag::THUNK {
        // SAFETY: a thunk starts with its header.
        match unsafe { *word.address() } {
            header if header.is_value() => return header,
            header if header.low() == Tag::ALIAS => word = header.with_tag(Tag::THUNK),
            _ => break,
        }
    }
    word
}

/// The data value or vector that a word holds, if it holds one.
///
/// # Safety
///
/// The word must be valid, and a string is good only until the next collection.
#[inline(always)]
pub(in crate::runtime) unsafe fn operand<'h>(word: Word) -> Option<Operand<'h>> {
    // SAFETY: the tag gives the layout, and every string was made from a `str`.
    unsafe {
        let second = || (*word.address().add(1)).0;
        Some(match word.tag() {
            Tag::INT => Operand::Int(word.as_small().unwrap_or_else(|| second() as i64)),
            Tag::REAL => Operand::Real(word.as_real().unwrap_or_else(|| f64::from_bits(second()))),
            Tag::CHAR => Operand::Char(char::from_u32(word.payload() as u32)?),
            Tag::STRING => {
                let (length, start) =
                    ((*word.address()).as_small()? as usize, word.address().add(1));
                let bytes = std::slice::from_raw_parts(start.cast(), length);
                let counts = start.add(length.div_ceil(WORD)).cast();
                let counts = std::slice::from_raw_parts(counts, Str::counts_for(length));
                Operand::Str(Str::from_parts(str::from_utf8_unchecked(bytes), counts))
            }
            tag if tag.is_vector() => Operand::Vector((*word.address()).as_small()? as usize),
            _ => return None,
        })
    }
}

/// # Safety
///
/// The word must be a valid vector.
pub(in crate::runtime) unsafe fn spelling(text: Word) -> String {
    // SAFETY: a vector is its length and then its elements, which are valid words if it has no packing.
    unsafe {
        let (elements, length) = (text.address().add(1), ((*text.address()).0 >> 1) as usize);
        let character = |index| match Packing::of(text.low()) {
            Some(Packing::Bytes) => char::from(*elements.cast::<u8>().add(index)),
            None if let Some(Operand::Char(character)) =
                operand(evaluated(*elements.add(index))) =>
            {
                character
            }
            _ => char::REPLACEMENT_CHARACTER,
        };
        (0..length).map(character).collect()
    }
}

/// The elements of a vector of integers, packed or not. Anything else has none.
///
/// # Safety
///
/// The word must be valid and evaluated. They are good only until the next collection.
pub(in crate::runtime) unsafe fn integers<'h>(word: Word) -> Option<Cow<'h, [i64]>> {
    // SAFETY: a vector is its length and then its elements, which are valid words if it has no packing.
    unsafe {
        let integer = |&element: &Word| match operand(evaluated(element))? {
            Operand::Int(int) => Some(int),
            _ => None,
        };
        match (operand(word)?, Packing::of(word.tag())) {
            (Operand::Vector(length), Some(Packing::Ints)) => {
                Some(std::slice::from_raw_parts(word.address().add(1).cast(), length).into())
            }
            _ => elements(word)?.iter().map(integer).collect(),
        }
    }
}

/// The elements of a vector that has no packing.
///
/// # Safety
///
/// The word must be valid and evaluated. They are good only until the next collection.
pub(in crate::runtime) unsafe fn elements<'h>(word: Word) -> Option<&'h [Word]> {
    // SAFETY: such a vector is its length, and then so many words.
    Tag::VECTORS.contains(&word.tag()).then(|| unsafe {
        std::slice::from_raw_parts(word.address().add(1), ((*word.address()).0 >> 1) as usize)
    })
}

/// The elements of a vector that has one. Anything else has none.
///
/// # Safety
///
/// The word must be valid and evaluated.
pub(in crate::runtime) unsafe fn raw_elements(word: Word) -> Vec<Label> {
    let Some(packing) = Packing::of(word.tag()) else { return Vec::new() };
    // SAFETY: such a vector is its length, and then so many elements of the packing's width.
    unsafe {
        let (start, length) = (word.address().add(1), ((*word.address()).0 >> 1) as usize);
        let element = |index| match packing {
            Packing::Ints => Label::Value(Value::Int(*start.cast::<i64>().add(index))),
            Packing::Reals => Label::Value(Value::Real(*start.cast::<f64>().add(index))),
            Packing::Truths => {
                Label::Symbol(SymbolId::of_bool(*start.cast::<u8>().add(index) != 0))
            }
            Packing::Bytes => Label::Value(Value::Char((*start.cast::<u8>().add(index)).into())),
        };
        (0..length).map(element).collect()
    }
}

/// # Safety
///
/// The header must be that of a thunk without a value: the address of its code.
#[inline]
pub(in crate::runtime) unsafe fn thunk_info(header: Word) -> ThunkInfo {
    // SAFETY: the code generator has put it there.
    unsafe { *header.address().cast::<ThunkInfo>().sub(1) }
}

/// The arguments of a constructor.
///
/// # Safety
///
/// The word must be valid and have so many. They are good only until the next collection.
pub(in crate::runtime) unsafe fn fields<'h>(word: Word, arity: usize) -> &'h [Word] {
    // SAFETY: by the caller's promise.
    if arity == 0 { &[] } else { unsafe { std::slice::from_raw_parts(word.address(), arity) } }
}
