//! Reads the fields of a small constructor as soon as its tag is known, if only they are used.
//!
//! A read that came after a call, or stood in a thunk, would keep the other fields alive until then.
//! Tidying drops the later reads, and moves the new ones back as far as that does no harm.

use hashbrown::HashMap;

use super::tidy;
use crate::middle::{Atom, Block, Exit, FunctionId, Ids, Module, Op, Rep, Statement, Var};
use crate::word::Tag;

/// To keep more than this across a call would cost more than to keep the constructor.
const MAX_FIELDS: usize = 4;

/// For each variable, the fields that are read of it, or nothing if it is used in any other way.
type Reads = HashMap<Var, Option<Vec<(Tag, usize)>>>;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let function = &mut module.functions[id];
    let mut reads = reads(&function.body);
    reads.retain(|_, fields| {
        fields.as_ref().is_some_and(|fields| (2..=MAX_FIELDS).contains(&fields.len()))
    });
    if !reads.is_empty() {
        function.body.rewrite_blocks(&mut |block| unpack(block, &reads, &mut function.ids));
        tidy(module, id);
    }
}

fn reads(body: &Block) -> Reads {
    let mut reads = Reads::new();
    body.for_each_block(&mut |block| {
        for binding in block.statements.iter().flat_map(Statement::bindings) {
            for var in binding.uses().filter(|var| var.rep == Rep::Value) {
                match (binding.op, reads.entry(var).or_insert(Some(Vec::new()))) {
                    (Op::Field(tag, at), Some(fields)) if fields.len() <= MAX_FIELDS => {
                        if !fields.contains(&(tag, at)) {
                            fields.push((tag, at));
                        }
                    }
                    (_, fields) => *fields = None,
                }
            }
        }
        if !matches!(block.exit, Exit::Switch(..)) {
            reads.extend(block.exit.atoms().iter().filter_map(|atom| Some((atom.var()?, None))));
        }
    });
    reads
}

/// Puts all the reads beside each one.
fn unpack(block: &mut Block, reads: &Reads, ids: &mut Ids) {
    for statement in std::mem::take(&mut block.statements) {
        let read = statement.binding().and_then(|read| match (read.op, &read.arguments[..]) {
            (Op::Field(tag, _), &[Atom::Var(whole)]) => {
                Some((tag, whole, reads.get(&whole)?.as_ref()?))
            }
            _ => None,
        });
        block.statements.push(statement);
        let Some((tag, whole, fields)) = read else { continue };
        for &(_, position) in fields.iter().filter(|field| field.0 == tag) {
            let op = Op::Field(tag, position);
            block.statements.push(Statement::bind(ids.var(Rep::Lazy), op, [whole.into()]));
        }
    }
}
