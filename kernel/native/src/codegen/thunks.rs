//! Evaluating thunks.
//!
//! The code of a thunk is given the address of its contents, and the thunk to update. These are one
//! and the same, unless another thunk has ended by asking for this one. Then this one becomes an
//! alias and its code updates the other, so a loop that goes through thunks needs no stack.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};

use super::callee::{Callee, Stub};
use super::function::Emitter;
use super::liveness::Live;
use super::writer::Writer;
use crate::runtime::{Header, Lead, Service};
use crate::word::Tag;

impl Emitter<'_> {
    pub(super) fn force(&mut self, word: Value, live: &Live) -> Value {
        let merge = self.frame.fork(&mut self.writer, [I64], live);
        let is_evaluated = self.writer.tag(word);
        self.merge_if(is_evaluated, &merge, &[word]);
        self.writer.make_cold();
        let (address, header, is_value) = self.writer.open_thunk(word);
        // Without a block of its own, the moves for this jump would be laid out on the usual path.
        let arguments = self.frame.arguments(&mut self.writer, &merge, &[header]);
        self.writer.rarely(is_value, |writer, _| writer.jump(merge.block, &arguments));
        self.writer.make_cold();

        // Each force has a call of its own, which the processor can learn to predict.
        let (is_taken, own) = (self.writer.tag(header), self.writer.payload(header));
        let general = self.writer.address_of(Callee::Stub(Stub::Force));
        let code = self.writer.ins().select(is_taken, general, own);
        // The word is made anew, and the result copied, so that the registers which the call
        // demands have no bearing on the usual path.
        let call = self.frame.around(&mut self.writer, live, |writer| {
            let (signature, thunk) = (writer.thunk_signature(), writer.untagged(address));
            writer.ins().call_indirect(signature, code, &[address, thunk])
        });
        let (result, zero) = (self.writer.result(call), self.writer.constant(0));
        let value = self.writer.ins().iadd(result, zero);
        self.merge_into(merge, &[value])[0]
    }
}

impl Writer<'_> {
    pub(super) fn peek(&mut self, word: Value) -> Value {
        let (is_evaluated, done) = (self.tag(word), self.block([I64]));
        self.jump_if(is_evaluated, done, &[word]);
        self.make_cold();
        let (_, header, is_value) = self.open_thunk(word);
        let best = self.ins().select(is_value, header, word);
        self.jump(done, &[best]);
        self.enter(done)[0]
    }

    pub(super) fn start_run(&mut self, producer: usize) -> Value {
        let (header, lead) = (self.header(), Header::lead(producer));
        let yes = self.ins().iconst(I8, 1);
        self.store(yes, header, lead + offset_of!(Lead, has_run));
        self.load(I64, header, lead + offset_of!(Lead, steps))
    }

    pub(super) fn end_run(&mut self, producer: usize, thunk: Value) -> Value {
        let header = self.header();
        self.store(thunk, header, Header::lead(producer) + offset_of!(Lead, end));
        thunk
    }

    /// What the code of a thunk does first. The collector then no longer keeps its contents.
    pub(super) fn mark_busy(&mut self, address: Value) {
        let header = self.load(I64, address, 0);
        let busy = self.plus(header, Tag::BLACKHOLE.key());
        self.store(busy, address, 0);
    }

    /// What the code of a thunk does last. The result may be another thunk.
    pub(super) fn finish(&mut self, result: Value, thunk: Value) {
        let is_thunk = self.has_tag(result, Tag::THUNK);
        self.rarely(is_thunk, |writer, _| {
            writer.tail_call(Callee::Stub(Stub::Continue), &[result, thunk])
        });
        self.update(result, thunk);
    }

    pub(super) fn force(&mut self, thunk: Value) {
        let (thunk, header) =
            self.resolve(thunk, |writer, value| _ = writer.ins().return_(&[value]));
        self.run(header, thunk, thunk);
    }

    pub(super) fn tail_force(&mut self, thunk: Value) {
        let caller = self.ins().get_return_address(I64);
        let distance = self.read_header(offset_of!(Header, update_marks));
        let mark = self.ins().iadd(caller, distance);
        let (is_updating, hand_back) = (self.load(I8, mark, 0), self.block([]));
        self.jump_if(is_updating, hand_back, &[]);
        self.force(thunk);
        self.enter(hand_back);
        self.ins().return_(&[thunk]);
    }

    pub(super) fn continue_with(&mut self, other: Value, thunk: Value) {
        let (other, header) = self.resolve(other, |writer, value| writer.update(value, thunk));
        // If the value turns out to depend on itself, this is the call to name.
        let (updated, busy) = (self.payload(thunk), self.plus(header, Tag::BLACKHOLE.key()));
        self.store(busy, updated, 0);
        // The code will add the rest of the tag, in `mark_busy`.
        let alias = self.plus(thunk, Tag::ALIAS.key() - Tag::BLACKHOLE.key());
        let address = self.payload(other);
        self.store(alias, address, 0);
        let is_old = self.is_old(address);
        self.rarely(is_old, |writer, next| {
            writer.call_cold(Service::Remember, address);
            writer.jump(next, &[]);
        });
        self.run(header, other, thunk);
    }

    /// Follows aliases to a thunk that has yet to run, and gives it with its header. If they lead to
    /// a value instead, `evaluated` must return.
    fn resolve(
        &mut self,
        thunk: Value,
        evaluated: impl FnOnce(&mut Self, Value),
    ) -> (Value, Value) {
        let (inspect, done) = (self.block([I64]), self.block([I64]));
        self.jump(inspect, &[thunk]);
        let thunk = self.enter(inspect)[0];
        let (_, header, is_value) = self.open_thunk(thunk);
        self.jump_if(is_value, done, &[header]);
        let is_taken = self.tag(header);
        self.rarely(is_taken, |writer, _| {
            let is_alias = writer.has_tag(header, Tag::ALIAS);
            let other = writer.plus(header, -Tag::ALIAS.key());
            writer.jump_if(is_alias, inspect, &[other]);
            writer.stop_with(Service::SelfDependent, header);
            let value = writer.enter(done)[0];
            evaluated(writer, value);
        });
        (thunk, header)
    }

    fn run(&mut self, header: Value, source: Value, updated: Value) {
        let (code, address) = (self.payload(header), self.payload(source));
        let signature = self.thunk_signature();
        self.ins().return_call_indirect(signature, code, &[address, updated]);
    }

    fn update(&mut self, value: Value, thunk: Value) {
        let address = self.payload(thunk);
        self.store(value, address, 0);
        let is_old = self.is_old(address);
        self.rarely(is_old, |writer, _| {
            let service = writer.constant(Service::Remember as i64);
            writer.tail_call(Callee::Stub(Stub::Gate), &[service, address]);
        });
        self.ins().return_(&[value]);
    }

    /// The address of a thunk, its header, and whether that is a value.
    fn open_thunk(&mut self, thunk: Value) -> (Value, Value, Value) {
        let address = self.payload(thunk);
        let header = self.load(I64, address, 0);
        (address, header, self.and(header, Tag::VALUE_BITS.into()))
    }

    fn thunk_signature(&mut self) -> ir::SigRef {
        let imported = self.import(Callee::Stub(Stub::Force));
        self.cursor.func.dfg.ext_funcs[imported].signature
    }
}
