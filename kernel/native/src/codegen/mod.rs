//! Machine code for the middle language, by way of Cranelift.
//!
//! The pinned register holds the allocation pointer, and masking it gives the worker's [`Header`].
//! No value stays in a register across a call: `frame.rs` saves what is live, and tells the
//! collector where.
//!
//! [`Header`]: crate::runtime::Header

mod arithmetic;
mod frame;
mod function;
mod liveness;
mod objects;
mod stubs;
mod switch;
mod thunks;
mod vectors;
mod writer;

use std::ops::Range;

use cranelift_codegen::Context;
use cranelift_codegen::isa::OwnedTargetIsa;

use self::stubs::Stub;
use self::writer::{Callee, Writer};
use crate::Unsupported;
use crate::backend::{self, Linker};
use crate::middle::{FunctionId, Module, Role};
use crate::runtime::{CallSite, Image};
use crate::word::ThunkInfo;

pub(crate) fn generate(module: &Module) -> Result<Image, Unsupported> {
    let mut generator = Generator {
        module,
        // The middle language has had the optimisations that Cranelift would make.
        careful: backend::target("none", "backtracking")?,
        quick: backend::target("none", "single_pass")?,
        context: Context::new(),
        linker: Linker::default(),
        call_sites: Vec::new(),
    };
    let mut image = Image { starts: vec![0; module.functions.len()], ..Image::default() };
    for stub in Stub::ALL {
        let range = generator.add(Callee::Stub(stub), &[], |writer| stub.write(writer))?;
        if stub == Stub::Enter {
            image.entry = range.start;
        }
        image.functions.push((format!("<{stub:?}>"), range));
    }
    for mut group in module.reachable() {
        group.sort_unstable();
        for &id in &group {
            module.poll()?;
            let function = &module.functions[id];
            let range = generator.add(Callee::Function(id), &prefix(module, id), |writer| {
                function::write(writer, id, &group)
            })?;
            image.starts[id] = range.start;
            image.functions.push((function.name.clone(), range));
        }
    }
    Ok(Image { bytes: generator.linker.finish()?, call_sites: generator.call_sites, ..image })
}

/// What stands before the code of a function: its [`ThunkInfo`], if it is a thunk's.
fn prefix(module: &Module, id: FunctionId) -> Vec<u8> {
    let function = &module.functions[id];
    let Role::Thunk(origin) = function.role else { return Vec::new() };
    let selection = module.selection(id).filter(|_| !module.identity_matters);
    let info = ThunkInfo {
        words: function.parameters.len() as u32,
        tagged: function.parameters.iter().filter(|var| var.rep.is_word()).count() as u32,
        origin: origin.0,
        selection: selection.and_then(|(tag, at)| ThunkInfo::selecting(tag, at)).unwrap_or(0),
    };
    [info.words, info.tagged, info.origin, info.selection].map(u32::to_ne_bytes).concat()
}

struct Generator<'m> {
    module: &'m Module,
    careful: OwnedTargetIsa,
    quick: OwnedTargetIsa,
    context: Context,
    linker: Linker,
    call_sites: Vec<CallSite>,
}

impl Generator<'_> {
    /// Compiles what `write` writes, and gives its offsets.
    fn add(
        &mut self,
        callee: Callee,
        prefix: &[u8],
        write: impl FnOnce(Writer),
    ) -> Result<Range<usize>, Unsupported> {
        self.context.clear();
        let system = self.careful.default_call_conv();
        write(Writer::new(&mut self.context.func, self.module, system, callee));
        let is_plain = matches!(callee, Callee::Function(id) if self.module.functions[id].is_plain);
        let isa = if is_plain || !self.module.is_optimised { &self.quick } else { &self.careful };
        let assembled = backend::assemble(&mut self.context, &**isa)?;
        let range = self.linker.add(callee.name(), prefix, assembled);
        self.note_call_sites(range.start);
        Ok(range)
    }

    fn note_call_sites(&mut self, start: usize) {
        let buffer = &self.context.compiled_code().expect("it has just been compiled").buffer;
        let mut maps = buffer.user_stack_maps().iter().peekable();
        // Only the calls that update a thunk are given a place in the source.
        let mut marked = buffer.get_srclocs_sorted().to_vec();
        marked.retain(|range| !range.loc.is_default());
        for site in buffer.call_sites() {
            let offset = site.ret_addr;
            let roots = match maps.next_if(|(at, ..)| *at == offset) {
                Some((_, frame_bytes, map)) => map
                    .entries()
                    .map(|(_, above_stack_pointer)| frame_bytes - above_stack_pointer)
                    .collect(),
                None => Box::default(),
            };
            self.call_sites.push(CallSite {
                return_address: start + offset as usize,
                roots,
                updates: marked.iter().any(|range| range.start < offset && offset <= range.end),
            });
        }
    }
}
