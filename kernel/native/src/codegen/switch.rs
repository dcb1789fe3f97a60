//! Switches: a few comparisons, a binary search, or a jump table.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, JumpTableData, Value};

use super::function::Emitter;
use super::writer::Writer;
use crate::middle::Block;
use crate::word::Tag;

/// Up to this many cases are tried one by one. The processor predicts those better than a table.
const MAX_LINEAR: usize = 5;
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
        let arms: Vec<&Block> = cases.iter().map(|(_, arm)| arm).chain(default).collect();
        let blocks: Vec<ir::Block> = arms.iter().map(|_| self.writer.block([])).collect();
        let mut targets: Vec<(i64, ir::Block)> =
            cases.iter().map(|case| case.0).zip(blocks.iter().copied()).collect();
        // Without a default, one case needs no test. An integer would need two.
        let untested = targets
            .iter()
            .position(|&(key, _)| is_word && key == Tag::INT.key())
            .or(targets.len().checked_sub(1));
        let otherwise = match (default, untested) {
            (Some(_), _) => blocks[cases.len()],
            (None, Some(position)) => targets.remove(position).1,
            (None, None) => return self.writer.unreachable(),
        };

        let mut key = on;
        if is_word {
            if let Some(&(_, integer)) = targets.iter().find(|target| target.0 == Tag::INT.key()) {
                let is_small = self.writer.and(on, 1);
                self.writer.jump_if(is_small, integer, &[]);
            }
            key = self.writer.tag(on);
        }
        if targets.len() > MAX_LINEAR {
            targets.sort_by_key(|&(key, _)| key as u64);
            key = if is_word { self.writer.ins().uextend(I64, key) } else { key };
        }
        self.writer.dispatch(key, &targets, otherwise, is_word);

        let frame = self.frame.clone();
        for (arm, block) in arms.into_iter().zip(blocks) {
            self.frame.clone_from(&frame);
            self.writer.enter(block);
            self.block(arm);
        }
    }
}

impl Writer<'_> {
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
        // Tags are even, so the table has an entry for every other key.
        let shift = u32::from(is_tag);
        let first = targets[0].0;
        let last = (targets[targets.len() - 1].0.wrapping_sub(first) as u64) >> shift;
        if last >= MAX_SPREAD * targets.len() as u64 {
            let (lower, upper) = targets.split_at(targets.len() / 2);
            let (is_upper, block) =
                (self.compare(IntCC::UnsignedGreaterThanOrEqual, key, upper[0].0), self.block([]));
            self.jump_if(is_upper, block, &[]);
            self.dispatch(key, lower, otherwise, is_tag);
            self.enter(block);
            return self.dispatch(key, upper, otherwise, is_tag);
        }

        let offset = self.plus(key, first.wrapping_neg());
        let mut index = self.ins().ireduce(I32, offset);
        if is_tag {
            // The low bit of a small integer goes to the top, and so out of range.
            let one = self.constant(1);
            index = self.ins().rotr(index, one);
        } else {
            let is_outside = self.compare(IntCC::UnsignedGreaterThan, offset, last as i64);
            self.jump_if(is_outside, otherwise, &[]);
        }
        let mut table = vec![otherwise; last as usize + 1];
        targets
            .iter()
            .for_each(|&(key, block)| table[(key.wrapping_sub(first) >> shift) as usize] = block);
        let graph = &mut self.cursor.func.dfg;
        let table: Vec<_> = table.into_iter().map(|block| graph.block_call(block, &[])).collect();
        let table = JumpTableData::new(graph.block_call(otherwise, &[]), &table);
        let table = self.cursor.func.create_jump_table(table);
        self.ins().br_table(index, table);
    }
}
