//! The instructions that compiled rules are made of.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, FuncRef, Inst, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use hashbrown::{HashMap, HashSet};

use super::Part;
use super::worklist::Worklist;
use crate::backend::{self, block_arguments, word_signature};
use crate::marked::code::Data;
use crate::marked::heap::{Header, Key, LabelId, WORD};
use crate::marked::plan::Plan;
use crate::marked::registers::{Registers, Service};

pub(super) struct Emitter<'a> {
    cursor: FuncCursor<'a>,
    pub(super) plan: &'a Plan<'a>,
    /// What is being written, and for which function.
    pub(super) part: Part,
    pub(super) label: LabelId,
    /// Where it starts again.
    pub(super) start: Option<Block>,
    /// Where outcomes go, while a copy of it is being written within it.
    pub(super) join: Option<Block>,
    /// The convention of Rust's `extern "C"`.
    pub(super) system: CallConv,
    /// Whether other workers may ever run.
    pub(super) may_share: bool,
    pub(super) data: &'a mut Data,
    pub(super) worklist: &'a mut Worklist,
    /// Whether it is writing what is seldom run.
    is_cold: bool,
    /// The words that calls have given. They have had hardly any time to be redirected.
    pub(super) outcomes: HashSet<Value>,
    imports: HashMap<Part, FuncRef>,
    /// The blocks that pass these words to the run-time, by where the outcome goes.
    handovers: HashMap<(Vec<Value>, Option<Block>), Block>,
}

/// A word that has been resolved, and its header as it was then. What is no node has the header 0.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    pub(super) word: Value,
    pub(super) header: Value,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        function: &'a mut ir::Function,
        plan: &'a Plan<'a>,
        part: Part,
        system: CallConv,
        may_share: bool,
        worklist: &'a mut Worklist,
        data: &'a mut Data,
    ) -> Emitter<'a> {
        Emitter {
            cursor: FuncCursor::new(function),
            plan,
            part,
            label: part.label(),
            start: None,
            join: None,
            system,
            may_share,
            data,
            worklist,
            is_cold: false,
            outcomes: HashSet::new(),
            imports: HashMap::new(),
            handovers: HashMap::new(),
        }
    }

    /// Opens a function that gives an outcome, and gives its parameters.
    pub(super) fn begin(&mut self, convention: CallConv, parameters: usize) -> Vec<Value> {
        self.cursor.func.signature = word_signature(convention, parameters, 2);
        let entry = self.block(parameters);
        self.enter(entry)
    }

    pub(super) fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    /// A measure of the code so far.
    pub(super) fn size(&self) -> usize {
        self.cursor.func.dfg.num_insts()
    }

    pub(super) fn block(&mut self, parameters: usize) -> Block {
        let block = self.cursor.func.dfg.make_block();
        for _ in 0..parameters {
            self.cursor.func.dfg.append_block_param(block, I64);
        }
        block
    }

    /// Goes on in `block`, and gives its parameters.
    pub(super) fn enter(&mut self, block: Block) -> Vec<Value> {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
        self.cursor.func.dfg.block_params(block).to_vec()
    }

    /// Writes `block` out of line, and then goes on where it was.
    pub(super) fn cold_block(&mut self, block: Block, write: impl FnOnce(&mut Self)) {
        let (position, last) = (self.cursor.position(), self.cursor.func.layout.last_block());
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        self.enter(block);
        write(self);
        self.is_cold = was_cold;
        let layout = &mut self.cursor.func.layout;
        let written: Vec<_> =
            std::iter::successors(last, |&block| layout.next_block(block)).skip(1).collect();
        written.into_iter().for_each(|block| layout.set_cold(block));
        self.cursor.set_position(position);
    }

    /// Whether an instruction leads to `block`, of those that have made the function grow past `size`.
    pub(super) fn is_reached(&self, block: Block, size: usize) -> bool {
        let dfg = &self.cursor.func.dfg;
        (size..self.size())
            .map(|number| &dfg.insts[Inst::from_u32(number as u32)])
            .flat_map(|data| data.branch_destination(&dfg.jump_tables, &dfg.exception_tables))
            .any(|call| call.block(&dfg.value_lists) == block)
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    /// Jumps to what is seldom run, which the present block then is too.
    pub(super) fn jump_cold(&mut self, block: Block) {
        self.jump(block, &[]);
        if let Some(present) = self.cursor.current_block() {
            self.cursor.func.layout.set_cold(present);
        }
    }

    /// Jumps if `test` is not zero, and else goes on in a new block.
    pub(super) fn jump_if(&mut self, test: Value, block: Block, arguments: &[Value]) {
        let next = self.block(0);
        self.ins().brif(test, block, &block_arguments(arguments), next, &[]);
        self.enter(next);
    }

    pub(super) fn jump_unless(&mut self, test: Value, block: Block, arguments: &[Value]) {
        let next = self.block(0);
        self.ins().brif(test, next, &[], block, &block_arguments(arguments));
        self.enter(next);
    }

    pub(super) fn constant(&mut self, bits: u64) -> Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub(super) fn plus(&mut self, value: Value, int: i64) -> Value {
        let int = self.constant(int as u64);
        self.ins().iadd(value, int)
    }

    pub(super) fn and(&mut self, value: Value, mask: u64) -> Value {
        let mask = self.constant(mask);
        self.ins().band(value, mask)
    }

    pub(super) fn shift_right(&mut self, value: Value, bits: u32) -> Value {
        let bits = self.constant(bits.into());
        self.ins().sshr(value, bits)
    }

    pub(super) fn compare(&mut self, how: IntCC, value: Value, bits: u64) -> Value {
        let other = self.constant(bits);
        self.ins().icmp(how, value, other)
    }

    pub(super) fn is_int(&mut self, word: Value) -> Value {
        self.and(word, Key::INT)
    }

    pub(super) fn load(&mut self, address: Value, offset: i64) -> Value {
        self.ins().load(I64, MemFlagsData::trusted(), address, offset as i32)
    }

    pub(super) fn store(&mut self, value: Value, address: Value, offset: i64) {
        self.ins().store(MemFlagsData::trusted(), value, address, offset as i32);
    }

    /// The address of the worker. Each use of this costs a move.
    pub(super) fn registers(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub(super) fn read(&mut self, register: usize) -> Value {
        let registers = self.registers();
        self.load(registers, register as i64)
    }

    pub(super) fn write(&mut self, register: usize, value: Value) {
        let registers = self.registers();
        self.store(value, registers, register as i64);
    }

    /// Claims memory, and gives its address.
    pub(super) fn claim(&mut self, bytes: u64) -> Value {
        let address = self.read(Registers::NEXT);
        let end = self.plus(address, bytes as i64);
        self.write(Registers::NEXT, end);
        address
    }

    fn import(&mut self, callee: Part) -> FuncRef {
        let label = callee.label();
        if !self.is_cold {
            self.worklist.note_call(label);
        }
        *self.imports.entry(callee).or_insert_with(|| {
            let signature = word_signature(CallConv::Tail, self.plan[label].arity, 2);
            backend::import(self.cursor.func, callee.name(), signature)
        })
    }

    pub(super) fn has_code(&self, label: LabelId) -> bool {
        self.plan[label].function.as_ref().is_some_and(super::has_code)
    }

    pub(super) fn call(&mut self, callee: Part, arguments: &[Value]) -> [Value; 2] {
        let callee = self.import(callee);
        let call = self.ins().call(callee, arguments);
        [0, 1].map(|position| self.cursor.func.dfg.inst_results(call)[position])
    }

    pub(super) fn tail_call(&mut self, callee: Part, arguments: &[Value]) {
        if self.join.is_some() {
            let outcome = self.call(callee, arguments);
            self.give(outcome);
        } else if let Some(start) = self.start.filter(|_| callee == self.part) {
            self.jump(start, arguments);
        } else {
            let callee = self.import(callee);
            self.ins().return_call(callee, arguments);
        }
    }

    /// Ends the function with an outcome.
    pub(super) fn give(&mut self, outcome: [Value; 2]) {
        match self.join {
            Some(join) => self.jump(join, &outcome),
            None => _ = self.ins().return_(&outcome),
        }
    }

    /// Calls the run-time with one operand, and with `others` in the scratch registers.
    pub(super) fn ask(&mut self, service: Service, operand: Value, others: &[Value]) -> [Value; 2] {
        self.pass(others);
        let address = self.read(service.offset());
        self.call_service(address, operand)
    }

    fn call_service(&mut self, address: Value, operand: Value) -> [Value; 2] {
        let signature = self.cursor.func.import_signature(word_signature(self.system, 2, 2));
        let worker = self.registers();
        let call = self.ins().call_indirect(signature, address, &[worker, operand]);
        [0, 1].map(|position| self.cursor.func.dfg.inst_results(call)[position])
    }

    fn pass(&mut self, words: &[Value]) {
        let registers = self.registers();
        for (offset, &word) in
            (offset_of!(Registers, scratch) as i64..).step_by(WORD as usize).zip(words)
        {
            self.store(word, registers, offset);
        }
    }

    /// Leaves the rest of the function to the run-time.
    pub(super) fn hand_over(&mut self, service: Service, operand: u64, others: &[Value]) {
        let request = [self.read(service.offset()), self.constant(operand)];
        self.join_handover(&request, others);
    }

    /// The ways out share their stores where they can, and all share one call, since those are dear to
    /// compile. `request` is the address of a service, and its operand.
    fn join_handover(&mut self, request: &[Value], others: &[Value]) {
        let key = (others.to_vec(), self.join);
        if let Some(&block) = self.handovers.get(&key) {
            return self.jump(block, request);
        }
        let block = self.block(2);
        self.handovers.insert(key, block);
        self.jump(block, request);
        self.cold_block(block, |own| {
            let request = own.cursor.func.dfg.block_params(block).to_vec();
            if others.is_empty() {
                let outcome = own.call_service(request[0], request[1]);
                own.give(outcome);
            } else {
                own.pass(others);
                own.join_handover(&request, &[]);
            }
        });
    }

    /// Follows one redirection. After two, or at a node that another worker has, it goes to `otherwise`,
    /// and the run-time shortens the way or waits.
    pub(super) fn snapshot(&mut self, word: Value, otherwise: Block) -> Snapshot {
        let (done, none) = (self.block(2), self.constant(0));
        let look = |own: &mut Self, word| {
            let tag = own.and(word, Key::TAG);
            own.jump_if(tag, done, &[word, none]);
            let header = own.load(word, 0);
            let is_unsteady = own.and(header, Header::UNSTEADY);
            own.jump_unless(is_unsteady, done, &[word, header]);
            header
        };
        let header = look(self, word);
        let target = self.target(word, header, otherwise);
        look(self, target);
        self.jump(otherwise, &[]);
        let found = self.enter(done);
        Snapshot { word: found[0], header: found[1] }
    }

    /// The same, for a word that is unlikely to be a node.
    pub(super) fn snapshot_of_constant(&mut self, word: Value, otherwise: Block) -> Snapshot {
        let node = self.block(0);
        let done = self.block(2);
        let none = self.constant(0);
        let tag = self.and(word, Key::TAG);
        self.ins().brif(tag, done, &block_arguments(&[word, none]), node, &[]);
        self.cold_block(node, |own| {
            let Snapshot { word, header } = own.snapshot(word, otherwise);
            own.jump(done, &[word, header]);
        });
        let found = self.enter(done);
        Snapshot { word: found[0], header: found[1] }
    }

    /// A word that is no node and passes a test, after one redirection at most. Anything else goes to
    /// `otherwise`.
    pub(super) fn expect(
        &mut self,
        word: Value,
        test: impl Fn(&mut Self, Value) -> Value,
        otherwise: Block,
    ) -> Value {
        if self.outcomes.contains(&word) {
            let holds = test(self, word);
            self.jump_unless(holds, otherwise, &[]);
            return word;
        }
        let (again, done) = (self.block(0), self.block(1));
        let try_word = |own: &mut Self, word, otherwise| {
            let holds = test(own, word);
            own.ins().brif(holds, done, &block_arguments(&[word]), otherwise, &[]);
        };
        try_word(self, word, again);
        self.cold_block(again, |own| {
            let tag = own.and(word, Key::TAG);
            own.jump_if(tag, otherwise, &[]);
            let header = own.load(word, 0);
            let target = own.target(word, header, otherwise);
            try_word(own, target, otherwise);
        });
        self.enter(done)[0]
    }

    /// What a node has been redirected to, if it has.
    fn target(&mut self, node: Value, header: Value, otherwise: Block) -> Value {
        let is_redirected = self.and(header, Header::REDIRECTED);
        self.jump_unless(is_redirected, otherwise, &[]);
        self.load(node, -(WORD as i64))
    }

    /// The label in a header.
    pub(super) fn label_in(&mut self, header: Value) -> Value {
        let shifted = self.shift_right(header, Header::LABEL_SHIFT);
        self.and(shifted, LabelId::MAX_INDEX as u64)
    }

    /// Jumps to the block for `value`, if it is among these keys, which are in order.
    pub(super) fn dispatch(&mut self, value: Value, cases: &[(u64, Block)]) {
        const MAX_CHAIN: usize = 4;
        if cases.len() <= MAX_CHAIN {
            for &(key, block) in cases {
                let is_key = self.compare(IntCC::Equal, value, key);
                self.jump_if(is_key, block, &[]);
            }
            return;
        }
        let (low, high) = cases.split_at(cases.len() / 2);
        let upper = self.block(0);
        let end = self.block(0);
        let is_high = self.compare(IntCC::UnsignedGreaterThanOrEqual, value, high[0].0);
        self.jump_if(is_high, upper, &[]);
        self.dispatch(value, low);
        self.jump(end, &[]);
        self.enter(upper);
        self.dispatch(value, high);
        self.jump(end, &[]);
        self.enter(end);
    }
}
