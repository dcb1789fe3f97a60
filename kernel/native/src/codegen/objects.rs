//! Allocation: one check and one bump for all the objects between two calls.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::function::Emitter;
use super::liveness::Live;
use super::writer::Callee;
use crate::middle::{Binding, Op, Statement};
use crate::runtime::{Header, MAX_CHUNK_BYTES, Service};
use crate::word::{TAG_BITS, Tag, WORD, Word};

/// Memory that has been claimed for the next few objects.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    address: Value,
    /// The address as a word without a tag.
    word: Value,
    used: usize,
    size: usize,
}

fn bytes(binding: &Binding) -> usize {
    WORD * match binding.op {
        Op::Construct(_) => binding.arguments.len(),
        Op::Suspend(_) | Op::Box(Tag::REAL) => 1 + binding.arguments.len(),
        _ => 0,
    }
}

fn may_collect(binding: &Binding) -> bool {
    !binding.op.is_pure() || matches!(binding.op, Op::Box(Tag::INT) | Op::SameData)
}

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
        let meeting = self.frame.fork(&mut self.writer, [], &live);
        let (pointer, limit) = (
            self.writer.allocation_pointer(),
            self.writer.read_header(offset_of!(Header, allocation_limit)),
        );
        let has_room = self.writer.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.meet_if(has_room, &meeting, &[]);
        self.writer.make_cold();
        self.serve(Service::Collect, limit, &live);
        self.meet(meeting, &[]);
        self.frame.has_polled = true;

        let address = self.writer.allocation_pointer();
        let end = self.writer.plus(address, size as i64);
        self.writer.ins().set_pinned_reg(end);
        self.chunk = Some(Chunk { address, word: self.writer.untagged(address), used: 0, size });
    }

    pub(super) fn allocate(&mut self, binding: &Binding, arguments: &[Value]) -> Value {
        let (word, at) = self.place(binding);
        self.fill(binding, arguments, at);
        word
    }

    pub(super) fn cycle(&mut self, bindings: &[Binding]) {
        let places: Vec<_> = bindings.iter().map(|binding| self.place(binding)).collect();
        bindings
            .iter()
            .zip(&places)
            .for_each(|(binding, &(word, _))| self.frame.define(binding.var, word));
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
        let tag = if let Op::Construct(tag) | Op::Box(tag) = binding.op { tag } else { Tag::THUNK };
        (self.writer.plus(at.word, ((at.used as i64) << TAG_BITS) + tag.key()), at)
    }

    fn fill(&mut self, binding: &Binding, arguments: &[Value], at: Chunk) {
        let first = match binding.op {
            Op::Suspend(function) => {
                let function = self.writer.import(Callee::Function(function));
                let code = self.writer.ins().func_addr(I64, function);
                Some(self.writer.untagged(code))
            }
            Op::Box(_) => Some(self.writer.constant(Word::FILLER.0 as i64)),
            _ => None,
        };
        for (position, &word) in first.iter().chain(arguments).enumerate() {
            self.writer.store(word, at.address, at.used + position * WORD);
        }
    }

    pub(super) fn box_int(&mut self, int: Value, live: &Live) -> Value {
        let meeting = self.frame.fork(&mut self.writer, [I64], live);
        let doubled = self.writer.ins().iadd(int, int);
        let sign_change = self.writer.ins().bxor(int, doubled);
        let fits = self.writer.compare(IntCC::SignedGreaterThanOrEqual, sign_change, 0);
        let small = self.writer.plus(doubled, 1);
        self.meet_if(fits, &meeting, &[small]);
        self.writer.make_cold();
        let boxed = self.serve(Service::BoxInt, int, live);
        self.meet(meeting, &[boxed])[0]
    }
}
