//! The few routines that every program has: into compiled code, out of it, and thunk evaluation.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

use super::writer::{Callee, Writer, word_signature};
use crate::runtime::{self, Header, REGION_BYTES, Service};
use crate::word::Tag;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stub {
    /// `extern "C" fn(header, thunk) -> value`: how Rust forces a thunk.
    Enter,
    /// `(service, argument) -> result`: to the run-time, which may collect.
    Gate,
    /// `(service, argument)`: to the run-time, which does not.
    Aside,
    /// `(thunk) -> value`: evaluates a thunk, and updates it.
    Force,
    /// The same in tail position.
    TailForce,
}

impl Stub {
    pub(super) const ALL: [Stub; 5] =
        [Stub::Enter, Stub::Gate, Stub::Aside, Stub::Force, Stub::TailForce];

    pub(super) fn signature(self, system: CallConv) -> Signature {
        match self {
            Stub::Enter => word_signature(system, 2, 1),
            Stub::Gate => word_signature(CallConv::Tail, 2, 1),
            Stub::Aside => word_signature(CallConv::PreserveAll, 2, 0),
            Stub::Force | Stub::TailForce => word_signature(CallConv::Tail, 1, 1),
        }
    }

    pub(super) fn write(self, mut writer: Writer) {
        let parameters = writer.parameters.clone();
        match self {
            Stub::Enter => writer.enter_from_rust(parameters[0], parameters[1]),
            Stub::Gate => writer.gate(parameters[0], parameters[1]),
            Stub::Aside => {
                writer.call_runtime(parameters[0], parameters[1]);
                writer.ins().return_(&[]);
            }
            Stub::Force => writer.force(parameters[0]),
            Stub::TailForce => writer.tail_force(parameters[0]),
        }
    }
}

impl Writer<'_> {
    fn enter_from_rust(&mut self, header: Value, thunk: Value) {
        let rusts = self.ins().get_pinned_reg(I64);
        self.resume_allocation(header);
        let frame = self.ins().get_frame_pointer(I64);
        self.store(frame, header, offset_of!(Header, first_frame));
        let call = self.call(Callee::Stub(Stub::Force), &[thunk]);
        let value = self.result(call);
        self.suspend_allocation();
        self.ins().set_pinned_reg(rusts);
        self.ins().return_(&[value]);
    }

    fn gate(&mut self, service: Value, argument: Value) {
        let header = self.suspend_allocation();
        let frame = self.ins().get_frame_pointer(I64);
        self.store(frame, header, offset_of!(Header, last_frame));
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
        let header = self.header();
        let signature = self.cursor.func.import_signature(word_signature(self.system, 3, 1));
        let address = self.constant(runtime::serve as *const () as i64);
        let call = self.ins().call_indirect(signature, address, &[header, service, argument]);
        self.result(call)
    }

    fn force(&mut self, thunk: Value) {
        const UPDATED: u32 = 0;
        let (inspect, run, done) = (self.block([I64]), self.block([I64, I64]), self.block([I64]));
        self.jump(inspect, &[thunk]);

        let thunk = self.enter(inspect)[0];
        let address = self.payload(thunk);
        let header = self.load(I64, address, 0);
        let is_not_code = self.tag(header);
        self.rarely(is_not_code, |writer, _| {
            let is_value = writer.and(header, Tag::VALUE_BITS.into());
            writer.jump_if(is_value, done, &[header]);
            let (is_alias, other) =
                (writer.has_tag(header, Tag::ALIAS), writer.plus(header, -Tag::ALIAS.key()));
            writer.jump_if(is_alias, inspect, &[other]);
            writer.give_up(Service::SelfDependent, header);
        });
        let busy = self.plus(header, Tag::BUSY.key());
        self.store(busy, address, 0);
        self.save(thunk, UPDATED);
        self.jump(run, &[thunk, header]);

        // The code reads what it needs from its thunk before anything can collect.
        let [running, header] = self.enter(run)[..] else { unreachable!("it has two parameters") };
        self.check_stack();
        let code = self.payload(header);
        let signature = self.cursor.func.import_signature(word_signature(CallConv::Tail, 1, 1));
        let call = self.ins().call_indirect(signature, code, &[running]);
        self.declare_root(call, UPDATED);
        let (result, thunk) = (self.result(call), self.restore(I64, UPDATED));

        // The code ended by asking for another thunk. That one runs in this frame, as an alias.
        let is_thunk = self.has_tag(result, Tag::THUNK);
        self.rarely(is_thunk, |writer, _| {
            let (address, alias) = (writer.payload(result), writer.plus(thunk, Tag::ALIAS.key()));
            let header = writer.load(I64, address, 0);
            writer.store(alias, address, 0);
            // If the value turns out to depend on itself, this is the call to name.
            let (updated, busy) = (writer.payload(thunk), writer.plus(header, Tag::BUSY.key()));
            writer.store(busy, updated, 0);
            let is_old = writer.is_old(address);
            writer.rarely(is_old, |writer, next| {
                writer.call_aside(Service::Remember, address);
                writer.jump(next, &[]);
            });
            writer.jump(run, &[result, header]);
        });
        let address = self.payload(thunk);
        self.store(result, address, 0);
        let is_old = self.is_old(address);
        self.rarely(is_old, |writer, _| {
            let service = writer.constant(Service::Remember as i64);
            writer.tail_call(Callee::Stub(Stub::Gate), &[service, address]);
        });
        self.jump(done, &[result]);

        let value = self.enter(done)[0];
        self.ins().return_(&[value]);
    }

    /// If the caller is the evaluation of a thunk, it gets this thunk back in place of a value. So a
    /// loop that goes through thunks needs no stack.
    fn tail_force(&mut self, thunk: Value) {
        let address = self.payload(thunk);
        let header = self.load(I64, address, 0);
        let is_code = self.has_tag(header, Tag::THUNK);
        let caller = self.ins().get_return_address(I64);
        let update_site = self.read_header(offset_of!(Header, update_site));
        let is_updating = self.ins().icmp(IntCC::Equal, caller, update_site);
        let can_hand_back = self.ins().band(is_code, is_updating);
        let hand_back = self.block([]);
        self.jump_if(can_hand_back, hand_back, &[]);
        self.tail_call(Callee::Stub(Stub::Force), &[thunk]);
        self.enter(hand_back);
        self.ins().return_(&[thunk]);
    }

    pub(super) fn is_old(&mut self, address: Value) -> Value {
        let young = self.allocation_pointer();
        let difference = self.ins().bxor(address, young);
        self.compare(IntCC::UnsignedGreaterThanOrEqual, difference, REGION_BYTES as i64)
    }
}
