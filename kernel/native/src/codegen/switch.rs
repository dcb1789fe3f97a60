//! Switches: a few comparisons, a binary search, or a jump table.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, JumpTableData, Opcode, Value};

use super::function::Emitter;
use super::writer::Writer;
use crate::middle::{Binding, Block, Exit, Op, Statement};
use crate::word::{REAL_MARK, Tag};

/// Up to this many cases are tried one by one. The processor predicts those better than a table.
const MAX_LINEAR: usize = 8;
/// A table may have this many entries for each case.
const MAX_SPREAD: u64 = 6;

impl Emitter<'_> {
    pub(super) fn switch(
        &mut self,
        on: Value,
        is_word: bool,
        cases: &[(i64, Block)],
        default: Option<&Block>,
    ) {
        let default = default.filter(|arm| !arm.is_unreachable());
        let arms: Vec<&Block> = cases.iter().map(|(_, arm)| arm).chain(default).collect();
        let blocks: Vec<ir::Block> = arms.iter().map(|_| self.writer.block([])).collect();
        let mut targets: Vec<(i64, ir::Block)> =
            cases.iter().map(|case| case.0).zip(blocks.iter().copied()).collect();
        // Without a default, one case needs no test. A number would need two.
        let is_number = |key| is_word && [Tag::INT, Tag::REAL].contains(&Tag::of_key(key));
        let untested = match default {
            Some(_) => Some(cases.len()),
            None => (0..cases.len()).max_by_key(|&at| (is_number(cases[at].0), prospect(arms[at]))),
        };
        let Some(untested) = untested else { return self.writer.unreachable() };
        let otherwise = blocks[untested];
        targets.retain(|target| target.1 != otherwise);

        let mut key = on;
        if is_word {
            for &(number, block) in targets.iter().filter(|target| is_number(target.0)) {
                let is_immediate = self.writer.is_immediate(on, Tag::of_key(number));
                self.writer.jump_if(is_immediate, block, &[]);
                if prospect(arms[untested]) == Prospect::Fails {
                    self.writer.make_cold();
                }
            }
            key = self.writer.tag(on);
        }
        if let [(wanted, block)] = targets[..] {
            let weight = |at: usize| {
                let tag = cases.get(at).filter(|_| is_word).map(|case| Tag::of_key(case.0));
                self.weight(arms[at], tag)
            };
            let is_likely = weight(1 - untested) > weight(untested);
            let (away, near) = if is_likely { (otherwise, block) } else { (block, otherwise) };
            // Cranelift lays out next the block that a test does not go to.
            let goes_away = self.writer.equals(key, wanted, !is_likely);
            self.writer.ins().brif(goes_away, away, &[], near, &[]);
        } else {
            if targets.len() > MAX_LINEAR {
                targets.sort_by_key(|&(key, _)| key as u64);
                key = if is_word { self.writer.ins().uextend(I64, key) } else { key };
            }
            self.writer.dispatch(key, &targets, otherwise, is_word);
        }

        let frame = self.frame.clone();
        for (arm, block) in arms.into_iter().zip(blocks) {
            self.frame.clone_from(&frame);
            self.writer.enter(block);
            self.block(arm);
        }
    }

    /// Orders the two arms of a branch by how likely they are. `tag` is the one that leads to `arm`.
    fn weight(&self, arm: &Block, tag: Option<Tag>) -> (bool, bool, bool, Prospect) {
        let goes_round = self.rounds.as_ref().is_some_and(|rounds| rounds.are_in(arm));
        // A list or a number has many links for its one end.
        let is_end = tag.is_some_and(|tag| {
            tag.is_constructor() && self.writer.module.data.shape(tag).arity == 0
        });
        let prospect = prospect(arm);
        (prospect != Prospect::Fails, goes_round, !is_end, prospect)
    }
}

/// A guess at how often an arm is taken, from seldom to often.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Prospect {
    Fails,
    Returns,
    GoesOn,
    /// It does next to nothing before a tail call, as a loop does that passes over an element.
    Skips,
}

fn prospect(arm: &Block) -> Prospect {
    let bindings = || arm.statements.iter().flat_map(Statement::bindings);
    let is_call = |binding: &Binding| matches!(binding.op, Op::Call(_));
    let is_light = |binding: &Binding| {
        matches!(binding.op, Op::Call(_) | Op::Compute(_) | Op::Field(..) | Op::Force)
    };
    match arm.exit {
        Exit::Fail(..) => Prospect::Fails,
        Exit::Return(_) if !bindings().any(is_call) => Prospect::Returns,
        _ if arm.tail().is_some_and(is_call) && bindings().all(is_light) => Prospect::Skips,
        _ => Prospect::GoesOn,
    }
}

impl Writer<'_> {
    fn is_immediate(&mut self, word: Value, number: Tag) -> Value {
        if number == Tag::INT {
            return self.and(word, 1);
        }
        let mark = self.and(word, 3);
        self.compare(IntCC::Equal, mark, REAL_MARK as i64)
    }

    /// Whether `key == wanted` has this `truth`. A key that is the outcome of a comparison gives way
    /// to that comparison, so that the branch can go by the processor's flags.
    fn equals(&mut self, key: Value, wanted: i64, truth: bool) -> Value {
        let graph = &self.cursor.func.dfg;
        let source = |value| graph.value_def(value).inst().map(|inst| graph.insts[inst]);
        let comparison = match source(key) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) if wanted == 0 => {
                source(arg)
            }
            _ => None,
        };
        match comparison {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.ins().icmp(if truth { cond.complement() } else { cond }, a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.ins().fcmp(if truth { cond.complement() } else { cond }, a, b)
            }
            _ => self.compare(if truth { IntCC::Equal } else { IntCC::NotEqual }, key, wanted),
        }
    }

    /// More than a few targets must be in order of their keys, taken as unsigned.
    fn dispatch(
        &mut self,
        key: Value,
        targets: &[(i64, ir::Block)],
        otherwise: ir::Block,
        is_tag: bool,
    ) {
        if targets.len() <= MAX_LINEAR {
            for &(wanted, block) in targets {
                let is_wanted = self.compare(IntCC::Equal, key, wanted);
                self.jump_if(is_wanted, block, &[]);
            }
            return self.jump(otherwise, &[]);
        }
        // Tags are multiples of four, so the table has an entry for every fourth key.
        let shift = if is_tag { 2 } else { 0 };
        let first = targets[0].0;
        let last = (targets[targets.len() - 1].0.wrapping_sub(first) as u64) >> shift;
        if last >= MAX_SPREAD * targets.len() as u64 {
            let (lower, upper) = targets.split_at(targets.len() / 2);
            let is_upper = self.compare(IntCC::UnsignedGreaterThanOrEqual, key, upper[0].0);
            let block = self.block([]);
            self.jump_if(is_upper, block, &[]);
            self.dispatch(key, lower, otherwise, is_tag);
            self.enter(block);
            return self.dispatch(key, upper, otherwise, is_tag);
        }

        let offset = self.plus(key, first.wrapping_neg());
        let mut index = self.ins().ireduce(I32, offset);
        if is_tag {
            // The low bits of an immediate number go to the top, and so out of range.
            let places = self.constant(shift);
            index = self.ins().rotr(index, places);
        } else {
            let is_outside = self.compare(IntCC::UnsignedGreaterThan, offset, last as i64);
            self.jump_if(is_outside, otherwise, &[]);
        }
        let mut table = vec![otherwise; last as usize + 1];
        for &(key, block) in targets {
            table[(key.wrapping_sub(first) >> shift) as usize] = block;
        }
        let graph = &mut self.cursor.func.dfg;
        let table: Vec<_> = table.into_iter().map(|block| graph.block_call(block, &[])).collect();
        let table = JumpTableData::new(graph.block_call(otherwise, &[]), &table);
        let table = self.cursor.func.create_jump_table(table);
        self.ins().br_table(index, table);
    }
}
