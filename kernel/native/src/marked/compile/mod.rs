//! Machine code for marked rules.
//!
//! A function stands for an active node that nothing else has seen. It takes the node's arguments, and
//! gives an [`Outcome`]. It is made by rewriting at compile time: `select` follows the decision tree,
//! and `proceed` takes the active nodes of the contractum in turn. Those are kept as a `sketch`, and are
//! built only if something needs them. Wherever a node would have to wait, the function leaves by an
//! *exit*, at which the run-time builds the sketch as it then stands.

mod arithmetic;
mod commit;
mod emit;
mod inline;
mod proceed;
mod select;
mod sketch;

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

use contractum_kernel::Class;
use cranelift_codegen::Context;
use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, ExternalName, InstBuilder, types::I64};
use cranelift_codegen::isa::TargetIsa;
use hashbrown::HashMap;
use memmap2::{Mmap, MmapMut};

use self::emit::Emitter;
use super::plan::{Blueprint, Function, Plan};
use super::team::locked;
use super::word::{LabelId, Outcome, WORD};
use super::worker::{FUEL, Registers, STACK_BYTES};
use super::{Options, WORKER_STACK_BYTES};
use crate::codegen::{failed, target};
use crate::{Unsupported, platform};

const FUNCTION_ALIGNMENT: usize = 32;
/// More would wait for each other, since one at a time writes instructions.
const MAX_THREADS: usize = 4;
/// A return address and a frame pointer, which an unrolled function has for two calls.
const LEAST_FRAME_BYTES: usize = 8;

/// Takes a worker's registers and the address of the arguments.
type Entry = unsafe extern "C" fn(*mut Registers, u64) -> Outcome;

pub(super) struct Code {
    memory: Mmap,
    /// By label: where its entry from the run-time starts.
    entries: Vec<Option<usize>>,
    data: Data,
}

/// What the code refers to.
#[derive(Default)]
struct Data {
    exits: Vec<Exit>,
    classes: HashMap<Class, Box<[bool]>>,
    /// The most that one function allocates.
    most_bytes: u64,
}

/// What is left to do where a function gives up.
pub(super) struct Exit {
    pub(super) rest: Blueprint,
    pub(super) inputs: usize,
    pub(super) has_notified: bool,
    /// The function that has been inlined, and has then taken another way than the one foreseen.
    pub(super) detour: Option<LabelId>,
}

impl Code {
    pub(super) fn entry(&self, label: LabelId) -> Option<Entry> {
        let start = self.memory[self.entries[usize::from(label)]?..].as_ptr();
        // SAFETY: the stub at this offset was compiled with this signature.
        Some(unsafe { std::mem::transmute::<*const u8, Entry>(start) })
    }

    pub(super) fn exit(&self, number: usize) -> &Exit {
        &self.data.exits[number]
    }

    pub(super) fn size(&self) -> u64 {
        self.memory.len() as u64
    }

    /// The most that compiled code can allocate between two polls. A function that allocates burns fuel
    /// first, so it has been called since the last poll, or has had a frame on the stack then.
    pub(super) fn slack(&self) -> u64 {
        (2 * FUEL as u64 + (STACK_BYTES / LEAST_FRAME_BYTES) as u64) * self.data.most_bytes
    }
}

fn has_code(function: &Function) -> bool {
    function.builtin.is_none() && function.rules.iter().any(select::can_compile)
}

/// The machine code of one function, or of its entry from the run-time.
struct Part {
    label: LabelId,
    is_entry: bool,
    alignment: usize,
    bytes: Vec<u8>,
    /// Where, of what kind, to which label, and with what addend.
    references: Vec<(usize, Reloc, u32, i64)>,
}

/// Compiles on as many threads as the run may use, since its workers are all waiting.
pub(super) fn compile(
    plan: &Plan,
    options: &Options,
    optimisation: &str,
) -> Result<Code, Unsupported> {
    let isa = target(optimisation)?;
    let functions = (0..)
        .zip(plan.entries())
        .filter_map(|(label, entry)| Some((label, entry.function.as_ref()?)));
    // The run-time has the node of a redex that is compared with its arguments, and a function has not.
    let jobs = functions.filter(|pair| has_code(pair.1)).flat_map(|(label, function)| {
        [(label, false), (label, true)].into_iter().take(if function.is_rooted { 1 } else { 2 })
    });
    let desk = Mutex::new((jobs, Data::default()));
    let emit = |function: &mut ir::Function| {
        let (jobs, data) = &mut *locked(&desk);
        let (label, is_entry) = jobs.next()?;
        let is_threaded = options.threads.get() > 1;
        let mut emitter =
            Emitter::new(function, plan, label, isa.default_call_conv(), is_threaded, data);
        if is_entry {
            write_entry(&mut emitter)
        } else {
            emitter.function()
        }
        data.most_bytes = emitter.most_bytes.max(data.most_bytes);
        Some((label, is_entry))
    };
    let work = || {
        let (mut context, mut parts) = (Context::new(), Vec::new());
        while let Some((label, is_entry)) = emit(&mut context.func) {
            parts.push(assemble(&mut context, &*isa, label, is_entry)?);
            context.clear();
        }
        Ok::<_, Unsupported>(parts)
    };
    let mut parts = thread::scope(|scope| {
        let hire = |_| {
            thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, work).ok()
        };
        let helpers: Vec<_> = (1..options.threads.get().min(MAX_THREADS)).map_while(hire).collect();
        helpers.into_iter().try_fold(work()?, |mut parts, helper| {
            parts.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic))?);
            Ok(parts)
        })
    })?;
    parts.sort_unstable_by_key(|part| (part.label, part.is_entry));
    link(&parts, plan, std::mem::take(&mut locked(&desk).1))
}

fn assemble(
    context: &mut Context,
    isa: &dyn TargetIsa,
    label: LabelId,
    is_entry: bool,
) -> Result<Part, Unsupported> {
    context.compile(isa, &mut ControlPlane::default()).map_err(|error| failed(error.inner))?;
    let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
    let references = buffer.relocs().iter().map(|reference| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reference.target else {
            return Err(failed(reference));
        };
        let callee = context.func.params.user_named_funcs()[name].index;
        Ok((reference.offset as usize, reference.kind, callee, reference.addend))
    });
    Ok(Part {
        label,
        is_entry,
        alignment: FUNCTION_ALIGNMENT.max(buffer.alignment as usize),
        bytes: buffer.data().to_vec(),
        references: references.collect::<Result<_, _>>()?,
    })
}

fn link(parts: &[Part], plan: &Plan, data: Data) -> Result<Code, Unsupported> {
    let (mut bytes, mut references, mut starts) = (Vec::new(), Vec::new(), HashMap::new());
    let mut entries = vec![None; plan.entries().len()];
    for part in parts {
        let start = bytes.len().next_multiple_of(part.alignment);
        bytes.resize(start, 0);
        bytes.extend(&part.bytes);
        if part.is_entry {
            entries[usize::from(part.label)] = Some(start)
        } else {
            _ = starts.insert(u32::from(part.label), start)
        }
        references.extend(part.references.iter().map(|reference| (start, reference)));
    }
    for (start, &(offset, kind, callee, addend)) in references {
        platform::relocate(&mut bytes, start + offset, kind, starts[&callee] as i64 + addend)
            .ok_or_else(|| failed(kind))?;
    }
    let mut memory = MmapMut::map_anon(bytes.len() + 1).map_err(|_| Unsupported::Memory)?;
    memory[..bytes.len()].copy_from_slice(&bytes);
    Ok(Code { memory: memory.make_exec().map_err(|_| Unsupported::Memory)?, entries, data })
}

fn write_entry(emitter: &mut Emitter) {
    let label = emitter.label;
    let [registers, address] = emitter.begin(emitter.system, 2)[..] else {
        unreachable!("it has two parameters")
    };
    let rusts = emitter.ins().get_pinned_reg(I64);
    emitter.ins().set_pinned_reg(registers);
    let arguments: Vec<_> = (0..emitter.plan[label].arity)
        .map(|position| emitter.load(address, position as i64 * WORD as i64))
        .collect();
    let outcome = emitter.call(label, &arguments);
    emitter.ins().set_pinned_reg(rusts);
    emitter.ins().return_(&outcome);
}
