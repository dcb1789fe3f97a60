//! What both compilers need of Cranelift and the system: a target, linking, and executable memory.

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, AbiParam, BlockArg, ExtFuncData, ExternalName, FuncRef, Signature, UserExternalName,
    Value,
};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use hashbrown::HashMap;
use memmap2::{Mmap, MmapMut};

use crate::{Unsupported, platform};

const FUNCTION_ALIGNMENT: usize = 32;

/// The machine code of one function, before it is linked.
pub(crate) struct Assembled {
    alignment: usize,
    bytes: Vec<u8>,
    references: Vec<Reference>,
}

/// A place in the code that must be made to lead to a function.
struct Reference {
    offset: usize,
    kind: Reloc,
    callee: UserExternalName,
    addend: i64,
}

/// Lays functions out one after the other.
#[derive(Default)]
pub(crate) struct Linker {
    bytes: Vec<u8>,
    starts: HashMap<UserExternalName, usize>,
    references: Vec<Reference>,
}

impl Linker {
    /// Adds a function with `prefix` just before it, and gives the offsets of the function.
    pub(crate) fn add(
        &mut self,
        name: UserExternalName,
        prefix: &[u8],
        function: Assembled,
    ) -> Range<usize> {
        let start = (self.bytes.len() + prefix.len()).next_multiple_of(function.alignment);
        self.bytes.resize(start - prefix.len(), 0);
        self.bytes.extend(prefix);
        self.bytes.extend(function.bytes);
        self.starts.insert(name, start);
        for reference in function.references {
            self.references.push(Reference { offset: start + reference.offset, ..reference });
        }
        start..self.bytes.len()
    }

    /// The code, which can be loaded anywhere.
    pub(crate) fn finish(mut self) -> Result<Vec<u8>, Unsupported> {
        for Reference { offset, kind, callee, addend } in self.references {
            let target = self.starts[&callee] as i64 + addend;
            platform::relocate(&mut self.bytes, offset, kind, target)
                .ok_or_else(|| failed(kind))?;
        }
        Ok(self.bytes)
    }
}

/// This processor, at one of Cranelift's levels of optimisation and with one of its register allocators.
pub(crate) fn target(optimisation: &str, allocator: &str) -> Result<OwnedTargetIsa, Unsupported> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimisation),
        ("regalloc_algorithm", allocator),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_pinned_reg", "true"),
        // Tail calls need these, and so does the collector.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(failed)?;
    }
    cranelift_native::builder()
        .map_err(|_| Unsupported::Platform)?
        .finish(settings::Flags::new(flags))
        .map_err(failed)
}

/// Compiles the function in `context`.
pub(crate) fn assemble(
    context: &mut Context,
    isa: &dyn TargetIsa,
) -> Result<Assembled, Unsupported> {
    context.compile(isa, &mut ControlPlane::default()).map_err(|error| failed(error.inner))?;
    let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
    let mut references = Vec::new();
    for reference in buffer.relocs() {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reference.target else {
            return Err(failed(reference));
        };
        references.push(Reference {
            offset: reference.offset as usize,
            kind: reference.kind,
            callee: context.func.params.user_named_funcs()[name].clone(),
            addend: reference.addend,
        });
    }
    let alignment = FUNCTION_ALIGNMENT.max(buffer.alignment as usize);
    Ok(Assembled { alignment, bytes: buffer.data().to_vec(), references })
}

/// A copy of linked code that can be run. It must not be empty.
pub(crate) fn executable(bytes: &[u8]) -> Result<Mmap, Unsupported> {
    let mut memory = MmapMut::map_anon(bytes.len()).map_err(|_| Unsupported::Memory)?;
    memory.copy_from_slice(bytes);
    memory.make_exec().map_err(|_| Unsupported::Memory)
}

/// Lets `function` refer to another that will be linked with it.
pub(crate) fn import(
    function: &mut ir::Function,
    name: UserExternalName,
    signature: Signature,
) -> FuncRef {
    let signature = function.import_signature(signature);
    let name = ExternalName::User(function.declare_imported_user_function(name));
    function.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
}

/// A signature that takes and gives only 64-bit integers.
pub(crate) fn word_signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

pub(crate) fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

fn failed(error: impl std::fmt::Debug) -> Unsupported {
    Unsupported::Cranelift(format!("{error:?}"))
}
