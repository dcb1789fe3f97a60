//! Reading and writing the elements of vectors.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::writer::Writer;
use crate::middle::Atom;
use crate::runtime::Service;
use crate::word::WORD;

impl Writer<'_> {
    pub(super) fn length(&mut self, vector: Value) -> Value {
        let address = self.payload(vector);
        let (small, one) = (self.load(I64, address, 0), self.constant(1));
        self.ins().ushr(small, one)
    }

    pub(super) fn element(&mut self, vector: Value, index: Value) -> Value {
        let slot = self.slot(vector, index);
        self.load(I64, slot, 0)
    }

    /// `known` is the word as the middle language has it. A constant is never young.
    pub(super) fn store_element(
        &mut self,
        vector: Value,
        index: Value,
        word: Value,
        known: Atom,
    ) -> Value {
        let slot = self.slot(vector, index);
        if known.var().is_some() {
            let (is_immediate, done) = (self.and(word, 3), self.block([]));
            self.jump_if(is_immediate, done, &[]);
            let target = self.payload(word);
            let is_old_target = self.is_old(target);
            self.jump_if(is_old_target, done, &[]);
            let is_old_slot = self.is_old(slot);
            self.rarely(is_old_slot, |writer, next| {
                writer.call_aside(Service::Overwrite, slot);
                writer.jump(next, &[]);
            });
            self.jump(done, &[]);
            self.enter(done);
        }
        self.store(word, slot, 0);
        vector
    }

    fn slot(&mut self, vector: Value, index: Value) -> Value {
        let (address, shift) = (self.payload(vector), self.constant(WORD.ilog2().into()));
        let offset = self.ins().ishl(index, shift);
        let before = self.ins().iadd(address, offset);
        self.plus(before, WORD as i64)
    }
}
