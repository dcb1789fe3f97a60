//! Where each variable is: in a register, in a slot of the frame, or in both.
//!
//! A variable is saved only when a call is about to be made, and read back only when it is used. A
//! call that is seldom made saves and restores on its own path, and leaves the usual one alone.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_codegen::ir::{self, Type, Value};

use super::callee::Callee;
use super::liveness::Live;
use super::writer::{Writer, machine_type};
use crate::middle::{Site, Var};

/// With more than this in registers, saving them once is less code than doing so on each side path.
const MAX_CARRIED: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Frame {
    locations: BTreeMap<Var, Location>,
    /// The untagged address in each word, cached until the next call that may collect.
    addresses: BTreeMap<Var, Value>,
    /// Whether this path has made sure of room on the stack.
    pub(super) has_checked_stack: bool,
    /// Whether this path has done something that notices an interrupt.
    pub(super) has_polled: bool,
    /// The last that this path has met.
    pub(super) site: Site,
}

#[derive(Clone, Copy)]
struct Location {
    value: Option<Value>,
    slot: Option<u32>,
}

/// A block where paths merge, with the place of each variable on arrival. Each path may give it results.
pub(super) struct MergeBlock {
    pub(super) block: ir::Block,
    /// The variables that arrive in registers. They are the parameters of the block after its results.
    carried: Vec<Var>,
    frame: Frame,
}

impl Frame {
    pub(super) fn define(&mut self, var: Var, value: Value) {
        self.locations.insert(var, Location { value: Some(value), slot: None });
    }

    pub(super) fn value(&mut self, writer: &mut Writer, var: Var) -> Value {
        let Location { value, slot } =
            self.locations.get_mut(&var).expect("a variable is defined before it is used");
        *value.get_or_insert_with(|| {
            writer.restore(machine_type(var.rep), slot.expect("a live variable is somewhere"))
        })
    }

    pub(super) fn note_address(&mut self, var: Var, address: Value) {
        self.addresses.insert(var, address);
    }

    pub(super) fn address(&mut self, writer: &mut Writer, var: Var) -> Value {
        let word = self.value(writer, var);
        *self.addresses.entry(var).or_insert_with(|| writer.payload(word))
    }

    /// Makes a call that may collect, with `live` needed afterwards.
    pub(super) fn call(
        &mut self,
        writer: &mut Writer,
        callee: Callee,
        arguments: &[Value],
        live: &Live,
    ) -> Value {
        let call = self.around(writer, live, |writer| writer.call(callee, arguments));
        writer.result(call)
    }

    /// The same, for a call that `write` makes.
    pub(super) fn around(
        &mut self,
        writer: &mut Writer,
        live: &Live,
        write: impl FnOnce(&mut Writer) -> ir::Inst,
    ) -> ir::Inst {
        self.save(writer, live);
        let call = write(writer);
        for (_, location) in self.locations.iter().filter(|(var, _)| var.rep.is_word()) {
            writer.declare_root(call, location.slot.expect("it has just been saved"));
        }
        call
    }

    /// A join point. What is in the frame by now stays there, and the rest travels in registers.
    pub(super) fn join(
        &self,
        writer: &mut Writer,
        results: impl Iterator<Item = Type>,
        live: &Live,
    ) -> MergeBlock {
        let mut frame = self.clone();
        frame.locations.retain(|var, _| live.contains(var));
        for location in frame.locations.values_mut().filter(|location| location.slot.is_some()) {
            location.value = None;
        }
        MergeBlock::new(writer, results, frame)
    }

    /// The point where a side path that makes a call comes back to the usual one.
    pub(super) fn fork(
        &mut self,
        writer: &mut Writer,
        results: impl IntoIterator<Item = Type>,
        live: &Live,
    ) -> MergeBlock {
        self.locations.retain(|var, _| live.contains(var));
        if self.locations.values().filter(|location| location.value.is_some()).count() > MAX_CARRIED
        {
            self.save(writer, live);
        }
        MergeBlock::new(writer, results.into_iter(), self.clone())
    }

    /// The arguments for a jump from here to `merge`.
    pub(super) fn arguments(
        &mut self,
        writer: &mut Writer,
        merge: &MergeBlock,
        results: &[Value],
    ) -> Vec<Value> {
        results
            .iter()
            .copied()
            .chain(merge.carried.iter().map(|&var| self.value(writer, var)))
            .collect()
    }

    /// Drops all but `live`, and leaves none of that in a register.
    pub(super) fn save(&mut self, writer: &mut Writer, live: &Live) {
        self.locations.retain(|var, _| live.contains(var));
        self.addresses.clear();
        let taken: BTreeSet<u32> =
            self.locations.values().filter_map(|location| location.slot).collect();
        let mut free = (0..).filter(|slot| !taken.contains(slot));
        for Location { value, slot } in self.locations.values_mut() {
            if let (Some(value), None) = (value.take(), *slot) {
                writer.save(value, *slot.insert(free.next().expect("the range is endless")));
            }
        }
    }
}

impl MergeBlock {
    fn new(
        writer: &mut Writer,
        results: impl Iterator<Item = Type>,
        mut frame: Frame,
    ) -> MergeBlock {
        frame.addresses.clear();
        let in_registers = frame.locations.iter().filter(|(_, location)| location.value.is_some());
        let carried: Vec<Var> = in_registers.map(|(&var, _)| var).collect();
        let block = writer.block(results.chain(carried.iter().map(|var| machine_type(var.rep))));
        MergeBlock { block, carried, frame }
    }

    pub(super) fn site(&self) -> Site {
        self.frame.site
    }

    /// Goes on in the merge block, and gives the frame there and the results.
    pub(super) fn enter(mut self, writer: &mut Writer) -> (Frame, Vec<Value>) {
        let mut results = writer.enter(self.block);
        for (var, value) in
            self.carried.iter().zip(results.split_off(results.len() - self.carried.len()))
        {
            self.frame.locations.entry(*var).and_modify(|location| location.value = Some(value));
        }
        (self.frame, results)
    }
}

/// Memory that has been claimed for the next few objects.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) address: Value,
    /// The address as a word without a tag.
    pub(super) word: Value,
    pub(super) used: usize,
    pub(super) size: usize,
}
