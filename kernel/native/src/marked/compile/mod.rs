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

use contractum_kernel::Class;
use cranelift_codegen::Context;
use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, InstBuilder, types::I64};
use hashbrown::HashMap;
use memmap2::{Mmap, MmapMut};

use self::emit::Emitter;
use super::Options;
use super::plan::{Blueprint, Function, Plan};
use super::word::{LabelId, Outcome, WORD};
use super::worker::{FUEL, Registers, STACK_BYTES};
use crate::codegen::{failed, target};
use crate::{Unsupported, platform};

const FUNCTION_ALIGNMENT: usize = 32;
/// A return address and a frame pointer, which an unrolled function has for two calls.
const LEAST_FRAME_BYTES: usize = 8;

/// Takes a worker's registers and the address of the arguments.
type Entry = unsafe extern "C" fn(*mut Registers, u64) -> Outcome;

pub(super) struct Code {
    memory: Mmap,
    /// By label: where its entry from the run-time starts.
    entries: Vec<Option<usize>>,
    data: Data,
    /// The most that one function allocates.
    most_bytes: u64,
}

/// What the code refers to.
#[derive(Default)]
struct Data {
    exits: Vec<Exit>,
    classes: HashMap<Class, Box<[bool]>>,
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
        (2 * FUEL as u64 + (STACK_BYTES / LEAST_FRAME_BYTES) as u64) * self.most_bytes
    }
}

fn has_code(function: &Function) -> bool {
    function.builtin.is_none() && function.rules.iter().any(select::can_compile)
}

pub(super) fn compile(
    plan: &Plan,
    options: &Options,
    optimisation: &str,
) -> Result<Code, Unsupported> {
    let (isa, mut context) = (target(optimisation)?, Context::new());
    let (mut bytes, mut references, mut starts) = (Vec::new(), Vec::new(), HashMap::new());
    let (mut entries, mut data, mut most_bytes) =
        (vec![None; plan.entries().len()], Data::default(), 0);
    let functions = (0..)
        .zip(plan.entries())
        .filter_map(|(label, entry)| Some((label, entry.function.as_ref()?)));
    for (label, function) in functions.filter(|pair| has_code(pair.1)) {
        // The run-time has the node of a redex that is compared with its arguments, and a function has not.
        for is_entry in [false, true].into_iter().take(if function.is_rooted { 1 } else { 2 }) {
            context.clear();
            let mut emitter = Emitter::new(
                &mut context.func,
                plan,
                label,
                isa.default_call_conv(),
                options.threads.get() > 1,
                &mut data,
            );
            if is_entry {
                write_entry(&mut emitter)
            } else {
                emitter.function()
            }
            most_bytes = most_bytes.max(emitter.most_bytes);
            context
                .compile(&*isa, &mut ControlPlane::default())
                .map_err(|error| failed(error.inner))?;

            let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
            let start =
                bytes.len().next_multiple_of(FUNCTION_ALIGNMENT.max(buffer.alignment as usize));
            bytes.resize(start, 0);
            bytes.extend(buffer.data());
            if is_entry {
                entries[usize::from(label)] = Some(start)
            } else {
                _ = starts.insert(u32::from(label), start)
            }
            for reference in buffer.relocs() {
                let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reference.target
                else {
                    return Err(failed(reference));
                };
                let callee = context.func.params.user_named_funcs()[name].index;
                references.push((
                    start + reference.offset as usize,
                    reference.kind,
                    callee,
                    reference.addend,
                ));
            }
        }
    }
    for (at, kind, callee, addend) in references {
        platform::relocate(&mut bytes, at, kind, starts[&callee] as i64 + addend)
            .ok_or_else(|| failed(kind))?;
    }
    let mut memory = MmapMut::map_anon(bytes.len() + 1).map_err(|_| Unsupported::Memory)?;
    memory[..bytes.len()].copy_from_slice(&bytes);
    Ok(Code {
        memory: memory.make_exec().map_err(|_| Unsupported::Memory)?,
        entries,
        data,
        most_bytes,
    })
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
