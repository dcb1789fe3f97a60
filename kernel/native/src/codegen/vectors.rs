//! Reading and writing the elements of vectors.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::writer::{Writer, machine_type};
use crate::middle::{Atom, Rep};
use crate::runtime::Service;
use crate::word::WORD;

impl Writer<'_> {
    pub(super) fn length(&mut self, address: Value) -> Value {
        let (small, one) = (self.load(I64, address, 0), self.constant(1));
        self.ins().ushr(small, one)
    }

    pub(super) fn element(&mut self, address: Value, index: Value, rep: Rep) -> Value {
        let slot = self.slot(address, index);
        self.load(machine_type(rep), slot, 0)
    }

    /// `known` is the element as the middle language has it. A constant is never young.
    pub(super) fn store_element(&mut self, address: Value, index: Value, element: Value, known: Atom) {
        if known.var().is_some_and(|var| var.rep.is_word()) {
            // A number may pass for a young word here. Its slot is then remembered to no effect.
            let (target, done) = (self.payload(element), self.block([]));
            let is_old_target = self.is_old(target);
            self.jump_if(is_old_target, done, &[]);
            let is_old_vector = self.is_old(address);
            self.rarely(is_old_vector, |writer, next| {
                let slot = writer.slot(address, index);
                writer.call_aside(Service::Overwrite, slot);
                writer.jump(next, &[]);
            });
            self.jump(done, &[]);
            self.enter(done);
        }
        let slot = self.slot(address, index);
        self.store(element, slot, 0);
    }

    fn slot(&mut self, address: Value, index: Value) -> Value {
        let shift = self.constant(WORD.ilog2().into());
        let offset = self.ins().ishl(index, shift);
        let before = self.ins().iadd(address, offset);
        self.plus(before, WORD as i64)
    }
}
