//! The code of one function: its blocks, calls and exits.

use std::mem::offset_of;

use contractum_kernel::Builtin;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use hashbrown::HashMap;

use super::callee::{Callee, Stub};
use super::frame::{Chunk, Frame, MergeBlock};
use super::liveness::{Live, Liveness};
use super::vectors::Slot;
use super::writer::{Writer, machine_type};
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Label, Op, Rep, Role, Rounds, Site,
    Statement, Var,
};
use crate::runtime::{Header, Service};
use crate::word::{Tag, WORD};

/// A loop that counts looks for an interrupt once in this many rounds. A power of two.
const POLL_INTERVAL: i64 = 1 << 12;

/// `group` holds the functions that can lead back to this one, in order.
pub(super) fn write(mut writer: Writer, id: FunctionId, group: &[FunctionId]) {
    let function = &writer.module.functions[id];
    let types = function.parameters.iter().map(|var| machine_type(var.rep));
    let mut arguments = writer.parameters.clone();
    let (mut frame, mut update) = (Frame::default(), None);
    if let Role::Thunk(_) = function.role {
        let address = arguments[0];
        let mut ids = function.ids;
        let thunk = ids.var(Rep::Lazy);
        frame.define(thunk, arguments[1]);
        update = Some((thunk, writer.block([I64, I64])));
        writer.mark_busy(address);
        writer.check_stack();
        (frame.has_checked_stack, frame.has_polled) = (true, true);
        arguments = (1..)
            .zip(types.clone())
            .map(|(position, kind)| writer.load(kind, address, position * WORD))
            .collect();
    }
    let site = if writer.module.sites.profiles { first_site(function) } else { Site::NONE };
    if site != Site::NONE && update.is_none() {
        writer.check_stack();
    }
    frame.site = site;
    let vectors = constant_vectors(function, id);
    for (var, word) in function.parameters.iter().zip(arguments.clone()) {
        if vectors.contains(var) {
            arguments.push(writer.payload(word));
        }
    }
    let start = writer.block(types.chain(vectors.iter().map(|_| I64)));
    writer.jump(start, &arguments);
    let mut values = writer.enter(start).into_iter();
    for (&var, value) in function.parameters.iter().zip(&mut values) {
        frame.define(var, value);
    }
    vectors.iter().zip(values).for_each(|(&var, address)| frame.note_address(var, address));

    let liveness = Liveness::of(&function.body, update.map(|(thunk, _)| thunk));
    let mut emitter = Emitter {
        writer,
        id,
        group,
        start,
        site,
        vectors,
        update,
        rounds: Rounds::of(function, id),
        liveness: &liveness,
        frame,
        joins: HashMap::new(),
        chunk: None,
    };
    emitter.block(&function.body);
    if let Some((_, block)) = update {
        let values = emitter.writer.enter(block);
        emitter.writer.finish(values[0], values[1]);
    }
}

/// That of the first binding, in the order of the text, that has one.
fn first_site(function: &Function) -> Site {
    let statements = function.body.own_blocks().into_iter().flat_map(|block| &block.statements);
    let mut sites = statements.flat_map(Statement::bindings).map(|binding| binding.var.site);
    sites.find(|&site| site != Site::NONE).unwrap_or_default()
}

/// The parameters that a loop indexes, and passes on as they are.
fn constant_vectors(function: &Function, id: FunctionId) -> Vec<Var> {
    let (mut indexed, mut changed, mut is_loop) = (Vec::new(), Vec::new(), false);
    function.body.for_each_block(&mut |block| {
        let bindings = block.statements.iter().filter_map(Statement::binding);
        let accesses = bindings.filter(|access| matches!(access.op, Op::Element(_) | Op::Store(_)));
        indexed.extend(accesses.filter_map(|access| access.arguments[0].var()));
        if let Some(call) = block.tail_call(id) {
            is_loop = true;
            changed.extend(function.changed_by(call));
        }
    });
    let is_wanted = |var: &Var| is_loop && indexed.contains(var) && !changed.contains(var);
    function.parameters.iter().copied().filter(is_wanted).collect()
}

pub(super) struct Emitter<'a> {
    pub(super) writer: Writer<'a>,
    id: FunctionId,
    group: &'a [FunctionId],
    /// Where a tail call of the function itself jumps to.
    start: ir::Block,
    /// The site there.
    site: Site,
    /// The parameters whose addresses such a jump passes too.
    vectors: Vec<Var>,
    /// In the code of a thunk: the thunk, and where to go with its result and itself.
    update: Option<(Var, ir::Block)>,
    pub(super) rounds: Option<Rounds>,
    pub(super) liveness: &'a Liveness,
    pub(super) frame: Frame,
    /// Each join point in scope, and whether a jump to it has been written.
    joins: HashMap<Label, (MergeBlock, bool)>,
    pub(super) chunk: Option<Chunk>,
}

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        if let Exit::Fail(..) = block.exit {
            self.writer.is_failing = true;
            self.writer.make_cold();
            // Going by way of the frame keeps the calls here from claiming registers on the usual path.
            if !block.statements.is_empty() {
                self.frame.save(&mut self.writer, &block.free_variables().into_iter().collect());
            }
        }
        self.writer.set_site(self.frame.site);
        let tail = block.tail().filter(|binding| self.is_tail_call(binding));
        let statements = &block.statements[..block.statements.len() - usize::from(tail.is_some())];
        for (position, statement) in statements.iter().enumerate() {
            self.meet(statement.binding().map_or(Site::NONE, |binding| binding.var.site));
            self.reserve(&statements[position..]);
            match statement {
                Statement::Let(binding) => {
                    let value = self.binding(binding);
                    self.frame.define(binding.var, value);
                }
                Statement::Cycle(bindings) => self.cycle(bindings),
                Statement::Join(label, parameters, _) => {
                    let types = parameters.iter().map(|var| machine_type(var.rep));
                    let merge =
                        self.frame.join(&mut self.writer, types, &self.liveness.at_join[label]);
                    self.joins.insert(*label, (merge, false));
                }
                Statement::Delay(..) => unreachable!("delayed blocks have been lifted"),
            }
        }
        match tail {
            Some(binding) => self.tail(binding),
            None => self.exit(&block.exit),
        }
        for statement in statements.iter().rev() {
            if let Statement::Join(label, parameters, body) = statement
                && let Some((merge, true)) = self.joins.remove(label)
            {
                let values = self.arrive(merge);
                for (&var, value) in parameters.iter().zip(values) {
                    self.frame.define(var, value);
                }
                self.block(body);
            }
        }
    }

    /// A profile needs the caller's frame, which it can have unless the call may come round again.
    fn is_tail_call(&self, last: &Binding) -> bool {
        let keeps_frame =
            self.writer.module.sites.profiles && self.site != Site::NONE && self.update.is_none();
        match last.op {
            Op::Call(callee) => !keeps_frame || self.group.binary_search(&callee).is_ok(),
            op => op == Op::Force,
        }
    }

    fn exit(&mut self, exit: &Exit) {
        match exit {
            Exit::Return(_) => self.pass_to(Site::NONE),
            Exit::Jump(label, _) => self.pass_to(self.joins[label].0.site()),
            Exit::Fail(_, site) => self.meet(*site),
            Exit::Switch(..) => {}
        }
        let values = self.atoms(exit.atoms());
        match exit {
            Exit::Return(_) => self.give(values[0]),
            Exit::Jump(label, _) => {
                let (merge, is_reached) =
                    self.joins.get_mut(label).expect("a jump is in the scope of its join point");
                *is_reached = true;
                let arguments = self.frame.arguments(&mut self.writer, merge, &values);
                self.writer.jump(merge.block, &arguments);
            }
            Exit::Switch(on, cases, default) => {
                self.switch(values[0], on.rep().is_word(), cases, default.as_deref())
            }
            Exit::Fail(failure, _) => {
                let failure = self.writer.constant(*failure as i64);
                self.writer.stop_with(Service::Fail, failure);
                self.writer.is_failing = false;
            }
        }
    }

    fn give(&mut self, result: Value) {
        match self.update {
            Some((thunk, block)) => {
                let thunk = self.frame.value(&mut self.writer, thunk);
                self.writer.jump(block, &[result, thunk]);
            }
            None => _ = self.writer.ins().return_(&[result]),
        }
    }

    fn tail(&mut self, binding: &Binding) {
        self.meet(binding.var.site);
        match (binding.op, self.update) {
            (Op::Call(_), Some(_)) => {}
            (Op::Call(callee), None) if callee == self.id => self.pass_to(self.site),
            _ => self.pass_to(Site::NONE),
        }
        let arguments = self.atoms(&binding.arguments);
        match (binding.op, self.update) {
            (Op::Call(callee), Some(_)) => {
                let live = self.liveness.after(binding);
                let call = self.frame.around(&mut self.writer, live, |writer| {
                    writer.call(Callee::Function(callee), &arguments)
                });
                self.writer.mark_update(call, self.frame.site);
                self.give(self.writer.result(call));
            }
            (Op::Call(callee), None) if callee == self.id => self.repeat(binding, arguments),
            (Op::Call(callee), None) => {
                // Any cycle of tail calls has one that goes to no later function.
                if !self.frame.has_polled
                    && callee < self.id
                    && self.group.binary_search(&callee).is_ok()
                {
                    self.writer.check_stack();
                }
                self.writer.tail_call(Callee::Function(callee), &arguments);
            }
            (_, Some(_)) => self.give(arguments[0]),
            (_, None) => {
                let (is_evaluated, done) = (self.writer.tag(arguments[0]), self.writer.block([]));
                self.writer.jump_if(is_evaluated, done, &[]);
                self.writer.tail_call(Callee::Stub(Stub::TailForce), &arguments);
                self.writer.enter(done);
                self.writer.ins().return_(&arguments);
            }
        }
    }

    /// A tail call of the function itself.
    fn repeat(&mut self, call: &Binding, mut arguments: Vec<Value>) {
        for &vector in &self.vectors {
            arguments.push(self.frame.address(&mut self.writer, vector));
        }
        if !self.frame.has_polled {
            // A counter with an odd step passes a multiple of the interval in that many rounds.
            if let Some(rounds) = self.rounds.as_ref().filter(|rounds| rounds.contains(call)) {
                let phase = self.writer.and(arguments[rounds.counter], POLL_INTERVAL - 1);
                self.writer.jump_if(phase, self.start, &arguments);
            }
            self.writer.check_stack();
        }
        self.writer.jump(self.start, &arguments);
    }

    /// What the first argument points to.
    fn address(&mut self, binding: &Binding) -> Value {
        match binding.arguments[0] {
            Atom::Var(var) => self.frame.address(&mut self.writer, var),
            _ => {
                let word = self.atoms(&binding.arguments[..1])[0];
                self.writer.payload(word)
            }
        }
    }

    fn binding(&mut self, binding: &Binding) -> Value {
        let arguments = self.atoms(&binding.arguments);
        let live = self.liveness.after(binding);
        match binding.op {
            Op::Copy => arguments[0],
            Op::Construct(_) | Op::Suspend(_) | Op::Text => self.allocate(binding, &arguments),
            Op::Field(_, index) => {
                let address = self.address(binding);
                self.writer.load(machine_type(binding.var.rep), address, index * WORD)
            }
            Op::Fill(index) => {
                let address = self.address(binding);
                self.writer.fill_hole(address, index * WORD, arguments[1]);
                arguments[0]
            }
            Op::Global(function) => {
                self.writer.constant(self.writer.module.global(function).0 as i64)
            }
            Op::Length => {
                let address = self.address(binding);
                self.writer.length(address)
            }
            Op::Element(width) => {
                let address = self.address(binding);
                self.writer.element(Slot { address, index: arguments[1], width }, binding.var.rep)
            }
            Op::Store(width) => {
                let address = self.address(binding);
                self.writer.store_element(
                    Slot { address, index: arguments[1], width },
                    arguments[2],
                    binding.arguments[2],
                );
                arguments[0]
            }
            Op::Move(width) => {
                let [from, to] = [0, 2].map(|at| Slot {
                    address: self.writer.payload(arguments[at]),
                    index: arguments[at + 1],
                    width,
                });
                self.writer.move_elements(from, to, arguments[4]);
                arguments[4]
            }
            Op::Least => self.writer.ins().umin(arguments[0], arguments[1]),
            Op::Force => self.force(arguments[0], live),
            Op::Peek => self.writer.peek(arguments[0]),
            Op::Call(callee) => {
                if !self.frame.has_checked_stack {
                    self.writer.check_stack();
                    (self.frame.has_checked_stack, self.frame.has_polled) = (true, true);
                }
                self.frame.call(&mut self.writer, Callee::Function(callee), &arguments, live)
            }
            Op::Box(Tag::CHAR) => {
                let word = self.writer.untagged(arguments[0]);
                self.writer.plus(word, Tag::CHAR.key())
            }
            Op::Box(tag) => self.box_number(arguments[0], tag, live),
            Op::Unbox(tag) => self.writer.unbox(arguments[0], tag),
            Op::Compute(builtin) => self.writer.compute(
                builtin,
                &arguments,
                binding.arguments[binding.arguments.len() - 1],
            ),
            Op::Bits => self.writer.bits(arguments[0]),
            Op::Identical | Op::Below => {
                let how =
                    if binding.op == Op::Below { IntCC::UnsignedLessThan } else { IntCC::Equal };
                let holds = self.writer.ins().icmp(how, arguments[0], arguments[1]);
                self.writer.ins().uextend(I64, holds)
            }
            Op::SameData => self.serve(Service::SameData, 0, &arguments, live),
            Op::Apply(application) => {
                self.serve(Service::Apply, application as i64, &arguments, live)
            }
            Op::Instantiate(blueprint) => {
                self.serve(Service::Instantiate, blueprint as i64, &arguments, live)
            }
            Op::Count => self.count(),
            Op::StartRun(producer) => self.writer.start_run(producer),
            Op::EndRun(producer) => self.writer.end_run(producer, arguments[0]),
        }
    }

    fn count(&mut self) -> Value {
        let header = self.writer.header();
        let left = self.writer.load(I64, header, offset_of!(Header, steps_left));
        let is_spent = self.writer.compare(IntCC::Equal, left, 0);
        self.writer.rarely(is_spent, |writer, _| writer.stop_with(Service::OutOfSteps, left));
        let left = self.writer.plus(left, -1);
        self.writer.store(left, header, offset_of!(Header, steps_left));
        left
    }

    /// Calls a service that may collect, and that finds these words in the header.
    fn serve(&mut self, service: Service, argument: i64, words: &[Value], live: &Live) -> Value {
        let header = self.writer.header();
        for (position, &word) in words.iter().enumerate() {
            self.writer.store(word, header, offset_of!(Header, arguments) + position * WORD);
        }
        let arguments = [service as i64, argument].map(|int| self.writer.constant(int));
        let module = self.writer.module;
        let makes_bytes = matches!(service, Service::Apply)
            && module.applications[argument as usize].0 == Builtin::VNewText
            && module.packs_vectors;
        let stub = if makes_bytes { Stub::NewText } else { Stub::Gate };
        self.frame.call(&mut self.writer, Callee::Stub(stub), &arguments, live)
    }

    pub(super) fn merge_if(&mut self, test: Value, merge: &MergeBlock, own: &[Value]) {
        let arguments = self.frame.arguments(&mut self.writer, merge, own);
        self.writer.jump_if(test, merge.block, &arguments);
    }

    pub(super) fn merge_into(&mut self, merge: MergeBlock, own: &[Value]) -> Vec<Value> {
        let arguments = self.frame.arguments(&mut self.writer, &merge, own);
        self.writer.jump(merge.block, &arguments);
        self.arrive(merge)
    }

    fn arrive(&mut self, merge: MergeBlock) -> Vec<Value> {
        let (frame, own) = merge.enter(&mut self.writer);
        self.frame = frame;
        own
    }

    pub(super) fn atoms(&mut self, atoms: &[Atom]) -> Vec<Value> {
        let value = |atom: &Atom| match *atom {
            Atom::Var(var) => self.frame.value(&mut self.writer, var),
            Atom::Word(word) => self.writer.constant(word.0 as i64),
            Atom::Int(int) => self.writer.constant(int),
            Atom::Real(bits) => self.writer.ins().f64const(f64::from_bits(bits)),
        };
        atoms.iter().map(value).collect()
    }
}
