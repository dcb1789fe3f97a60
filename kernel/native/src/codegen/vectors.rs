//! Reading and writing the elements of vectors.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::writer::{Writer, machine_type};
use crate::middle::{Atom, Rep};
use crate::runtime::Service;
use crate::word::WORD;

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
                let address = writer.locate(slot); writer.call_aside(Service::Overwrite, address);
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

    fn locate(&mut self, Slot { address, index, width }: Slot) -> Value { let shift = self.constant(width.ilog2().into());
        let offset = self.ins().ishl(index, shift);
        let before = self.ins().iadd(address, offset);
        self.plus(before, WORD as i64)
    }
}
