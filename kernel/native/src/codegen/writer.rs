//! The instructions that compiled functions and stubs have in common.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I16, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, FuncRef, Inst, InstBuilder, MemFlagsData, Signature, StackSlot,
    StackSlotData, StackSlotKind, TrapCode, Type, UserExternalName, UserStackMapEntry, Value,
};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;

use super::callee::{Callee, Stub};
use crate::backend::{self, block_arguments};
use crate::middle::{Module, Rep, Role};
use crate::runtime::{Header, NURSERY_END, REGION_BYTES, Service};
use crate::word::{TAG_BITS, Tag, WORD};

impl Callee {
    pub(super) fn name(self) -> UserExternalName {
        match self {
            Callee::Function(id) => UserExternalName::new(0, id.raw()),
            Callee::Stub(stub) => UserExternalName::new(1, stub as u32),
        }
    }
}

pub(super) fn machine_type(rep: Rep) -> Type {
    if rep == Rep::Real { F64 } else { I64 }
}

pub(super) struct Writer<'a> {
    pub(super) cursor: FuncCursor<'a>,
    pub(super) module: &'a Module,
    /// The convention of Rust's `extern "C"`.
    pub(super) system: CallConv,
    pub(super) parameters: Vec<Value>,
    /// Whether all that is being written leads to a failure.
    pub(super) is_failing: bool,
    imports: HashMap<Callee, FuncRef>,
    /// The part of the frame in which values wait during calls.
    slots: StackSlot,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        function: &'a mut ir::Function,
        module: &'a Module,
        system: CallConv,
        itself: Callee,
    ) -> Writer<'a> {
        let slots =
            function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
        let cursor = FuncCursor::new(function);
        let mut writer = Writer {
            cursor,
            module,
            system,
            parameters: Vec::new(),
            is_failing: false,
            imports: HashMap::new(),
            slots,
        };
        let signature = writer.signature(itself);
        let entry = writer.block(signature.params.iter().map(|parameter| parameter.value_type));
        writer.cursor.func.signature = signature;
        writer.parameters = writer.enter(entry);
        writer
    }

    fn signature(&self, callee: Callee) -> Signature {
        let function = match callee {
            Callee::Stub(stub) => return stub.signature(self.system),
            Callee::Function(id) => &self.module.functions[id],
        };
        if let Role::Thunk(_) = function.role {
            return Stub::Force.signature(self.system);
        }
        let params =
            function.parameters.iter().map(|var| AbiParam::new(machine_type(var.rep))).collect();
        Signature {
            params,
            returns: vec![AbiParam::new(machine_type(function.result))],
            call_conv: CallConv::Tail,
        }
    }

    pub(super) fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    pub(super) fn block(&mut self, parameters: impl IntoIterator<Item = Type>) -> Block {
        let block = self.cursor.func.dfg.make_block();
        for parameter in parameters {
            self.cursor.func.dfg.append_block_param(block, parameter);
        }
        block
    }

    /// Goes on in `block`, and gives its parameters.
    pub(super) fn enter(&mut self, block: Block) -> Vec<Value> {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
        if self.is_failing {
            self.make_cold();
        }
        self.cursor.func.dfg.block_params(block).to_vec()
    }

    pub(super) fn make_cold(&mut self) {
        let block = self.cursor.current_block().expect("a block is open");
        self.cursor.func.layout.set_cold(block);
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    /// Jumps if `test` is not zero, and else goes on in a new block.
    pub(super) fn jump_if(&mut self, test: Value, block: Block, arguments: &[Value]) {
        let next = self.block([]);
        self.ins().brif(test, block, &block_arguments(arguments), next, &[]);
        self.enter(next);
    }

    /// Runs `rare`, out of line, if `test` is not zero. It is given the block at which to go on.
    pub(super) fn rarely(&mut self, test: Value, rare: impl FnOnce(&mut Self, Block)) {
        let (cold, next) = (self.block([]), self.block([]));
        self.ins().brif(test, cold, &[], next, &[]);
        self.enter(cold);
        self.make_cold();
        rare(self, next);
        self.enter(next);
    }

    pub(super) fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(super) fn constant(&mut self, int: i64) -> Value {
        self.ins().iconst(I64, int)
    }

    pub(super) fn plus(&mut self, value: Value, int: i64) -> Value {
        if int == 0 {
            return value;
        }
        let int = self.constant(int);
        self.ins().iadd(value, int)
    }

    pub(super) fn and(&mut self, value: Value, mask: i64) -> Value {
        let mask = self.constant(mask);
        self.ins().band(value, mask)
    }

    pub(super) fn compare(&mut self, how: IntCC, value: Value, int: i64) -> Value {
        let width = self.cursor.func.dfg.value_type(value);
        let int = self.ins().iconst(width, int);
        self.ins().icmp(how, value, int)
    }

    pub(super) fn tag(&mut self, word: Value) -> Value {
        self.ins().ireduce(I16, word)
    }

    pub(super) fn has_tag(&mut self, word: Value, tag: Tag) -> Value {
        let found = self.tag(word);
        self.compare(IntCC::Equal, found, tag.key())
    }

    pub(super) fn payload(&mut self, word: Value) -> Value {
        let bits = self.constant(TAG_BITS.into());
        self.ins().ushr(word, bits)
    }

    /// The word with this payload and a tag of zero.
    pub(super) fn untagged(&mut self, payload: Value) -> Value {
        let bits = self.constant(TAG_BITS.into());
        self.ins().ishl(payload, bits)
    }

    pub(super) fn load(&mut self, kind: Type, address: Value, offset: usize) -> Value {
        self.ins().load(kind, MemFlagsData::trusted(), address, offset as i32)
    }

    pub(super) fn store(&mut self, value: Value, address: Value, offset: usize) {
        self.ins().store(MemFlagsData::trusted(), value, address, offset as i32);
    }

    pub(super) fn allocation_pointer(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub(super) fn header(&mut self) -> Value {
        let inside = self.allocation_pointer();
        self.and(inside, -(REGION_BYTES as i64))
    }

    /// Not zero if the nursery is full.
    pub(super) fn is_full(&mut self) -> Value {
        let pointer = self.allocation_pointer();
        self.and(pointer, NURSERY_END as i64)
    }

    /// Claims memory, and gives its address.
    pub(super) fn claim(&mut self, bytes: usize) -> Value {
        let address = self.allocation_pointer();
        let end = self.plus(address, bytes as i64);
        self.ins().set_pinned_reg(end);
        address
    }

    pub(super) fn is_old(&mut self, address: Value) -> Value {
        let young = self.allocation_pointer();
        let difference = self.ins().bxor(address, young);
        self.compare(IntCC::UnsignedGreaterThanOrEqual, difference, REGION_BYTES as i64)
    }

    pub(super) fn read_header(&mut self, offset: usize) -> Value {
        let header = self.header();
        self.load(I64, header, offset)
    }

    pub(super) fn save(&mut self, value: Value, slot: u32) {
        let size = &mut self.cursor.func.sized_stack_slots[self.slots].size;
        *size = (*size).max((slot + 1) * WORD as u32);
        let address = self.slot_address(slot);
        self.store(value, address, 0);
    }

    pub(super) fn restore(&mut self, kind: Type, slot: u32) -> Value {
        let address = self.slot_address(slot);
        self.load(kind, address, 0)
    }

    fn slot_address(&mut self, slot: u32) -> Value {
        let slots = self.slots;
        self.ins().stack_addr(I64, slots, (slot * WORD as u32) as i32)
    }

    /// Tells the collector that `slot` holds a word during `call`.
    pub(super) fn declare_root(&mut self, call: Inst, slot: u32) {
        let entry = UserStackMapEntry { ty: I64, slot: self.slots, offset: slot * WORD as u32 };
        self.cursor.func.dfg.append_user_stack_map_entry(call, entry);
    }

    pub(super) fn import(&mut self, callee: Callee) -> FuncRef {
        if let Some(&known) = self.imports.get(&callee) {
            return known;
        }
        let signature = self.signature(callee);
        let imported = backend::import(self.cursor.func, callee.name(), signature);
        self.imports.insert(callee, imported);
        imported
    }

    pub(super) fn address_of(&mut self, callee: Callee) -> Value {
        let callee = self.import(callee);
        self.ins().func_addr(I64, callee)
    }

    pub(super) fn call(&mut self, callee: Callee, arguments: &[Value]) -> Inst {
        let callee = self.import(callee);
        self.ins().call(callee, arguments)
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Value]) {
        let callee = self.import(callee);
        self.ins().return_call(callee, arguments);
    }

    pub(super) fn result(&self, call: Inst) -> Value {
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls a service that cannot collect, and keeps every register.
    pub(super) fn call_cold(&mut self, service: Service, argument: Value) {
        let service = self.constant(service as i64);
        self.call(Callee::Stub(Stub::Cold), &[service, argument]);
    }

    pub(super) fn stop_with(&mut self, service: Service, argument: Value) {
        self.call_cold(service, argument);
        self.unreachable();
    }

    /// Lets the stack grow, or ends the run if it may not or if that has been asked for.
    pub(super) fn check_stack(&mut self) {
        let header = self.header();
        let pointer = self.ins().get_stack_pointer(I64);
        let limit = self.load(I64, header, offset_of!(Header, stack_limit));
        let is_past = self.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.rarely(is_past, |writer, next| {
            writer.call(Callee::Stub(Stub::Poll), &[]);
            writer.jump(next, &[]);
        });
    }
}
