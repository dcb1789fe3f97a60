//! The few routines that every program has: into compiled code, out of it, and thunk evaluation.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::callee::{Callee, Stub};
use super::writer::Writer;
use crate::backend::word_signature;
use crate::runtime::{self, Header, Service};
use crate::word::{WORD, Word};

impl Stub {
    pub(super) fn write(self, mut writer: Writer) {
        let parameters = writer.parameters.clone();
        match self {
            Stub::Enter => writer.enter_from_rust(parameters[0], parameters[1]),
            Stub::Gate => writer.gate(parameters[0], parameters[1]),
            Stub::Cold => {
                writer.call_runtime(parameters[0], parameters[1]);
                writer.ins().return_(&[]);
            }
            Stub::Poll => {
                let pointer = writer.ins().get_stack_pointer(I64);
                writer.call_cold(Service::Poll, pointer);
                writer.ins().return_(&[]);
            }
            Stub::Collect => {
                let service = writer.constant(Service::Collect as i64);
                writer.call(Callee::Stub(Stub::Gate), &[service, service]);
                writer.ins().return_(&[]);
            }
            Stub::Box => writer.box_in_heap(parameters[0], parameters[1]),
            Stub::NewText => writer.new_text(&parameters),
            Stub::Force => writer.force(parameters[1]),
            Stub::TailForce => writer.tail_force(parameters[0]),
            Stub::Continue => writer.continue_with(parameters[0], parameters[1]),
        }
    }
}

impl Writer<'_> {
    fn enter_from_rust(&mut self, header: Value, thunk: Value) {
        let callers_register = self.ins().get_pinned_reg(I64);
        self.resume_allocation(header);
        let frame = self.ins().get_frame_pointer(I64);
        self.store(frame, header, offset_of!(Header, first_frame));
        let address = self.payload(thunk);
        let call = self.call(Callee::Stub(Stub::Force), &[address, thunk]);
        let value = self.result(call);
        self.suspend_allocation();
        self.ins().set_pinned_reg(callers_register);
        self.ins().return_(&[value]);
    }

    fn gate(&mut self, service: Value, argument: Value) {
        let header = self.suspend_allocation();
        let result = self.call_runtime(service, argument);
        self.resume_allocation(header);
        self.ins().return_(&[result]);
    }

    /// Hands the allocation pointer to the run-time, and gives the header.
    fn suspend_allocation(&mut self) -> Value {
        let (pointer, header) = (self.allocation_pointer(), self.header());
        self.store(pointer, header, offset_of!(Header, allocation_pointer));
        header
    }

    fn resume_allocation(&mut self, header: Value) {
        let pointer = self.load(I64, header, offset_of!(Header, allocation_pointer));
        self.ins().set_pinned_reg(pointer);
    }

    fn call_runtime(&mut self, service: Value, argument: Value) -> Value {
        let (header, frame) = (self.header(), self.ins().get_frame_pointer(I64));
        self.store(frame, header, offset_of!(Header, last_frame));
        let signature = self.cursor.func.import_signature(word_signature(self.system, 3, 1));
        let address = self.constant(runtime::serve as *const () as i64);
        let call = self.ins().call_indirect(signature, address, &[header, service, argument]);
        self.result(call)
    }

    fn box_in_heap(&mut self, bits: Value, tag: Value) {
        let is_full = self.is_full();
        self.rarely(is_full, |writer, next| {
            writer.call(Callee::Stub(Stub::Collect), &[]);
            writer.jump(next, &[]);
        });
        let (address, filler) = (self.claim(2 * WORD), self.constant(Word::FILLER.0 as i64));
        self.store(filler, address, 0);
        self.store(bits, address, WORD);
        let untagged = self.untagged(address);
        let word = self.ins().iadd(untagged, tag);
        self.ins().return_(&[word]);
    }
}
