//! Machine code for marked rules.
//!
//! A function stands for an active node that nothing else has seen. It takes the node's arguments, and
//! gives an outcome. It is made by rewriting at compile time: `select` follows the decision tree,
//! and `proceed` takes the active nodes of the contractum in turn. Those stay virtual objects
//! (`virtuals`), and are allocated only if they escape. Wherever a node would have to wait, the function
//! leaves by a side *exit*, at which the run-time materialises the virtual objects.

mod arithmetic;
mod commit;
mod emit;
mod inline;
mod proceed;
mod select;
mod virtuals;
mod worklist;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, UserExternalName};
use cranelift_codegen::isa::CallConv;
use index_vec::index_vec;

use self::emit::Emitter;
use self::worklist::{Effort, Worklist};
use super::plan::{Function, Plan};
use crate::backend::{self, Assembled, Linker};
use crate::marked::code::{Code, Data};
use crate::marked::heap::{LabelId, WORD};
use crate::{Unsupported, compile_queue};

fn has_code(function: &Function) -> bool {
    function.builtin.is_none() && function.rules.iter().any(select::can_compile)
}

/// What is compiled for a label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Function(LabelId),
    /// The way into that from the run-time.
    Entry(LabelId),
    /// The function again, for calls on which some variables are untouched.
    Specialised(LabelId),
}

impl Part {
    fn label(self) -> LabelId {
        let (Part::Function(label) | Part::Entry(label) | Part::Specialised(label)) = self;
        label
    }

    fn name(self) -> UserExternalName {
        let namespace = match self {
            Part::Function(_) => 0,
            Part::Entry(_) => 1,
            Part::Specialised(_) => 2,
        };
        UserExternalName::new(namespace, self.label().raw().into())
    }
}

/// `may_share` says whether the code is for several workers, and `threads` how many are free to make it.
pub(super) fn compile(
    plan: &Plan,
    may_share: bool,
    threads: usize,
    optimisation: &str,
) -> Result<Code, Unsupported> {
    let isa = backend::target(optimisation, "backtracking")?;
    let system = isa.default_call_conv();
    let (mut parts, data) = compile_queue::run(
        threads,
        |context, (part, function): (Part, ir::Function)| {
            context.func = function;
            Ok((part, backend::assemble(context, &*isa)?))
        },
        |submit| Ok(write_all(plan, system, may_share, submit)),
    )?;
    parts.sort_by_key(|(part, _)| (part.label(), part.name().namespace));
    link(parts, plan, data)
}

/// Writes the parts one at a time, since what one inlines decides what the others need.
fn write_all(
    plan: &Plan,
    system: CallConv,
    may_share: bool,
    submit: &mut dyn FnMut((Part, ir::Function)),
) -> Data {
    let (mut worklist, mut data) = (Worklist::new(plan), Data::default());
    while let Some((part, effort)) = worklist.next() {
        let mut draft = |part, write: fn(&mut Emitter)| {
            let mut function = ir::Function::new();
            write(&mut Emitter::new(
                &mut function,
                plan,
                part,
                system,
                may_share,
                &mut worklist,
                &mut data,
            ));
            submit((part, function));
        };
        match effort {
            Effort::Full => draft(part, |emitter| emitter.function()),
            Effort::Stub => draft(part, |emitter| emitter.stub()),
        }
        // The run-time has the node of a redex that is compared with its arguments, and a function has not.
        if let Part::Function(label) = part
            && !plan[label].function.as_ref().is_some_and(|own| own.is_rooted)
        {
            draft(Part::Entry(label), write_entry);
        }
    }
    data
}

fn link(parts: Vec<(Part, Assembled)>, plan: &Plan, data: Data) -> Result<Code, Unsupported> {
    let mut linker = Linker::default();
    let mut entries = index_vec![None; plan.entries().len()];
    for (part, assembled) in parts {
        let start = linker.add(part.name(), &[], assembled).start;
        if let Part::Entry(label) = part {
            entries[label] = Some(start);
        }
    }
    let mut bytes = linker.finish()?;
    // There may be no code, and a mapping cannot be empty.
    bytes.push(0);
    Ok(Code { memory: backend::executable(&bytes)?, entries, data })
}

fn write_entry(emitter: &mut Emitter) {
    let label = emitter.label;
    let [registers, address] = emitter.begin(emitter.system, 2)[..] else {
        unreachable!("it has two parameters")
    };
    let callers_register = emitter.ins().get_pinned_reg(I64);
    emitter.ins().set_pinned_reg(registers);
    let arguments: Vec<_> = (0..emitter.plan[label].arity)
        .map(|position| emitter.load(address, position as i64 * WORD as i64))
        .collect();
    let outcome = emitter.call(Part::Function(label), &arguments);
    emitter.ins().set_pinned_reg(callers_register);
    emitter.ins().return_(&outcome);
}
