//! Allocation: one check and one bump for all the objects between two calls.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::callee::{Callee, Stub};
use super::frame::Chunk;
use super::function::Emitter;
use super::liveness::{Live, bytes, may_collect};
use super::writer::Writer;
use crate::middle::{Binding, Op, Statement};
use crate::runtime::{MAX_CHUNK_BYTES, Service};
use crate::word::{Packing, TAG_BITS, Tag, WORD};

impl Emitter<'_> {
    /// If the first statement allocates and has no memory yet, claims some for it and what follows.
    pub(super) fn reserve(&mut self, statements: &[Statement]) {
        let bytes_of =
            |statement: &Statement| statement.bindings().iter().map(bytes).sum::<usize>();
        if self.chunk.is_some() || bytes_of(&statements[0]) == 0 {
            return;
        }
        let is_plain = |statement: &&Statement| {
            statement.block().is_none() && !statement.bindings().iter().any(may_collect)
        };
        let mut size = 0;
        for more in statements.iter().take_while(is_plain).map(bytes_of) {
            if size + more > MAX_CHUNK_BYTES {
                break;
            }
            size += more;
        }

        let live = self.liveness.before(statements[0].bindings());
        let merge = self.frame.fork(&mut self.writer, [], &live);
        let is_full = self.writer.is_full();
        let has_room = self.writer.compare(IntCC::Equal, is_full, 0);
        self.merge_if(has_room, &merge, &[]);
        self.writer.make_cold();
        self.frame.around(&mut self.writer, &live, |writer| {
            writer.call(Callee::Stub(Stub::Collect), &[])
        });
        self.merge_into(merge, &[]);
        self.frame.has_polled = true;

        let address = self.writer.claim(size);
        self.chunk = Some(Chunk { address, word: self.writer.untagged(address), used: 0, size });
    }

    pub(super) fn allocate(&mut self, binding: &Binding, arguments: &[Value]) -> Value {
        let (word, at) = self.place(binding);
        self.fill(binding, arguments, at);
        word
    }

    pub(super) fn cycle(&mut self, bindings: &[Binding]) {
        let places: Vec<_> = bindings.iter().map(|binding| self.place(binding)).collect();
        for (binding, &(word, _)) in bindings.iter().zip(&places) {
            self.frame.define(binding.var, word);
        }
        for (binding, (_, at)) in bindings.iter().zip(places) {
            let arguments = self.atoms(&binding.arguments);
            self.fill(binding, &arguments, at);
        }
    }

    /// The word for a new object, and the chunk as it was before the object took its part.
    fn place(&mut self, binding: &Binding) -> (Value, Chunk) {
        let at = self.chunk.expect("memory has been claimed");
        let used = at.used + bytes(binding);
        self.chunk = (used < at.size).then_some(Chunk { used, ..at });
        let tag = match binding.op {
            Op::Construct(tag) => tag,
            Op::Text => Packing::Bytes.tag(),
            _ => Tag::THUNK,
        };
        (self.writer.plus(at.word, ((at.used as i64) << TAG_BITS) + tag.key()), at)
    }

    fn fill(&mut self, binding: &Binding, arguments: &[Value], at: Chunk) {
        let first = match binding.op {
            Op::Suspend(function) => {
                let code = self.writer.address_of(Callee::Function(function));
                Some(self.writer.untagged(code))
            }
            _ => None,
        };
        for (position, &word) in first.iter().chain(arguments).enumerate() {
            self.writer.store(word, at.address, at.used + position * WORD);
        }
    }

    pub(super) fn box_number(&mut self, number: Value, tag: Tag, live: &Live) -> Value {
        let bits = if tag == Tag::REAL { self.writer.bits(number) } else { number };
        let in_heap = |emitter: &mut Self| {
            let arguments = [bits, emitter.writer.constant(tag.key())];
            emitter.frame.call(&mut emitter.writer, Callee::Stub(Stub::Box), &arguments, live)
        };
        // On the way to a failure, the less code the better.
        if self.writer.is_failing {
            return in_heap(self);
        }
        let merge = self.frame.fork(&mut self.writer, [I64], live);
        let (immediate, fits) = self.writer.immediate(bits, tag);
        self.merge_if(fits, &merge, &[immediate]);
        self.writer.make_cold();
        let boxed = in_heap(self);
        self.merge_into(merge, &[boxed])[0]
    }
}

impl Writer<'_> {
    /// The constructor is old only if it has lived through two collections since it was built.
    pub(super) fn fill_hole(&mut self, address: Value, offset: usize, word: Value) {
        let is_old = self.is_old(address);
        self.rarely(is_old, |writer, next| {
            let slot = writer.plus(address, offset as i64);
            writer.call_cold(Service::Overwrite, slot);
            writer.jump(next, &[]);
        });
        self.store(word, address, offset);
    }
}
