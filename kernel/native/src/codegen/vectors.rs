//! Vectors: reading and writing their elements, and making short texts.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::callee::{Callee, Stub};
use super::writer::{Writer, machine_type};
use crate::backend::word_signature;
use crate::middle::{Atom, Rep};
use crate::runtime::{Header, Service, copy_forwards};
use crate::word::{Packing, Tag, WORD, Word};

/// A power of two.
const SHORT_TEXT: i64 = 1 << 10;

/// The place of an element: the address of its vector, its index, and its size in bytes.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) address: Value,
    pub(super) index: Value,
    pub(super) width: usize,
}

impl Writer<'_> {
    pub(super) fn length(&mut self, address: Value) -> Value {
        let (small, one) = (self.load(I64, address, 0), self.constant(1));
        self.ins().ushr(small, one)
    }

    pub(super) fn element(&mut self, slot: Slot, rep: Rep) -> Value {
        let address = self.locate(slot);
        match slot.width {
            WORD => self.load(machine_type(rep), address, 0),
            _ => self.ins().uload8(I64, MemFlagsData::trusted(), address, 0),
        }
    }

    /// `known` is the element as the middle language has it. A constant is never young.
    pub(super) fn store_element(&mut self, slot: Slot, element: Value, known: Atom) {
        if known.var().is_some_and(|var| var.rep.is_word()) {
            // A number may pass for a young word here. Its slot is then remembered to no effect.
            let (target, done) = (self.payload(element), self.block([]));
            let is_old_target = self.is_old(target);
            self.jump_if(is_old_target, done, &[]);
            let is_old_vector = self.is_old(slot.address);
            self.rarely(is_old_vector, |writer, next| {
                let address = writer.locate(slot);
                writer.call_cold(Service::Overwrite, address);
                writer.jump(next, &[]);
            });
            self.jump(done, &[]);
            self.enter(done);
        }
        let address = self.locate(slot);
        match slot.width {
            WORD => self.store(element, address, 0),
            _ => _ = self.ins().istore8(MemFlagsData::trusted(), element, address, 0),
        }
    }

    /// This call cannot collect, so Cranelift may keep words across it as it likes.
    pub(super) fn move_elements(&mut self, from: Slot, to: Slot, count: Value) {
        let width = self.constant(from.width as i64);
        let arguments = [self.locate(from), self.locate(to), self.ins().imul(count, width)];
        let signature = self.cursor.func.import_signature(word_signature(self.system, 3, 0));
        let address = self.constant(copy_forwards as *const () as i64);
        self.ins().call_indirect(signature, address, &arguments);
    }

    /// Programs on strings make short texts all the time, so those are made without the run-time.
    pub(super) fn new_text(&mut self, request: &[Value]) {
        let [length, filler] =
            [0, WORD].map(|offset| self.read_header(offset_of!(Header, arguments) + offset));
        let (gate, fill) = (self.block([]), self.block([I64]));
        let longest = Word::small(SHORT_TEXT - 1).expect("it is small").0 as i64;
        let highest = Word::new(u8::MAX.into(), Tag::THUNK).0 as i64;
        let byte = self.plus(filler, -Tag::CHAR.key());
        for obstacle in [self.is_full(), self.and(length, !longest), self.and(byte, !highest)] {
            self.jump_if(obstacle, gate, &[]);
        }
        let (byte, ones) = (self.payload(byte), self.constant(i64::from_ne_bytes([1; WORD])));
        let pattern = self.ins().imul(byte, ones);
        let address = self.allocation_pointer();
        self.store(length, address, 0);
        let count = self.length(address);
        let end = self.ins().iadd(address, count);
        self.jump(fill, &[address]);

        // The last round writes a word that is not claimed. The nursery has room beyond its end.
        let last = self.enter(fill)[0];
        let next = self.plus(last, WORD as i64);
        self.store(pattern, next, 0);
        let is_short = self.ins().icmp(IntCC::UnsignedLessThan, last, end);
        self.jump_if(is_short, fill, &[next]);
        self.ins().set_pinned_reg(next);
        let untagged = self.untagged(address);
        let text = self.plus(untagged, Packing::Bytes.tag().key());
        self.ins().return_(&[text]);

        self.enter(gate);
        self.tail_call(Callee::Stub(Stub::Gate), request);
    }

    fn locate(&mut self, Slot { address, index, width }: Slot) -> Value {
        let shift = self.constant(width.ilog2().into());
        let offset = self.ins().ishl(index, shift);
        let before = self.ins().iadd(address, offset);
        self.plus(before, WORD as i64)
    }
}
