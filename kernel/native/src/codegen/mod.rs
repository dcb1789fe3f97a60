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

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, ExternalName};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use hashbrown::HashMap;

use self::stubs::Stub;
pub(crate) use self::writer::word_signature;
use self::writer::{Callee, Writer};
use crate::middle::{Module, Role};
use crate::runtime::{CallSite, Image};
use crate::word::ThunkInfo;
use crate::{Unsupported, platform};

const FUNCTION_ALIGNMENT: usize = 32;

pub(crate) fn generate(module: &Module) -> Result<Image, Unsupported> {
    let mut linker = Linker {
        // The middle language has had the optimisations that Cranelift would make.
        isa: target("none")?,
        context: Context::new(),
        image: Image::default(),
        starts: HashMap::new(),
        references: Vec::new(),
    };
    for stub in Stub::ALL {
        linker.add(module, Callee::Stub(stub), format!("<{stub:?}>"), None, |writer| {
            stub.write(writer)
        })?;
    }
    for group in module.reachable() {
        for &id in &group {
            let function = &module.functions[id];
            let info = match function.role {
                Role::Thunk(origin) => {
                    let tagged = function.parameters.iter().filter(|var| var.rep.is_word()).count();
                    Some(ThunkInfo {
                        words: function.parameters.len() as u32,
                        tagged: tagged as u32,
                        origin: origin.0,
                    })
                }
                Role::Called | Role::Builtin => None,
            };
            linker.add(module, Callee::Function(id), function.name.clone(), info, |writer| {
                function::write(writer, id, &group)
            })?;
        }
    }
    linker.finish(module)
}

pub(crate) fn target(optimisation: &str) -> Result<OwnedTargetIsa, Unsupported> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimisation),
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

pub(crate) fn failed(error: impl std::fmt::Debug) -> Unsupported {
    Unsupported::Cranelift(format!("{error:?}"))
}

struct Linker {
    isa: OwnedTargetIsa,
    context: Context,
    image: Image,
    starts: HashMap<Callee, usize>,
    /// Where, of what kind, to what, and with what addend.
    references: Vec<(usize, cranelift_codegen::binemit::Reloc, Callee, i64)>,
}

impl Linker {
    fn add(
        &mut self,
        module: &Module,
        callee: Callee,
        name: String,
        info: Option<ThunkInfo>,
        write: impl FnOnce(Writer),
    ) -> Result<(), Unsupported> {
        self.context.clear();
        write(Writer::new(&mut self.context.func, module, self.isa.default_call_conv(), callee));
        self.context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| failed(error.inner))?;
        let buffer = &self.context.compiled_code().expect("it has just been compiled").buffer;

        let bytes = &mut self.image.bytes;
        let info: Vec<u8> = info
            .iter()
            .flat_map(|info| [info.words, info.tagged, info.origin])
            .flat_map(u32::to_ne_bytes)
            .collect();
        let start = (bytes.len() + info.len())
            .next_multiple_of(FUNCTION_ALIGNMENT.max(buffer.alignment as usize));
        bytes.resize(start - info.len(), 0);
        bytes.extend(info);
        bytes.extend(buffer.data());
        self.starts.insert(callee, start);
        self.image.functions.push((name, start..bytes.len()));

        let mut maps = buffer.user_stack_maps().iter().peekable();
        // Only the calls that update a thunk are given a place in the source.
        let mut marked = buffer.get_srclocs_sorted().to_vec();
        marked.retain(|range| !range.loc.is_default());
        for site in buffer.call_sites() {
            let roots = maps.next_if(|(at, ..)| *at == site.ret_addr).into_iter().flat_map(
                |(_, frame_bytes, map)| {
                    map.entries()
                        .map(move |(_, above_stack_pointer)| frame_bytes - above_stack_pointer)
                },
            );
            self.image.call_sites.push(CallSite {
                return_address: start + site.ret_addr as usize,
                roots: roots.collect(),
                updates: marked
                    .iter()
                    .any(|range| range.start < site.ret_addr && site.ret_addr <= range.end),
            });
        }
        for reference in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reference.target
            else {
                return Err(failed(reference));
            };
            let name: &ir::UserExternalName = &self.context.func.params.user_named_funcs()[name];
            self.references.push((
                start + reference.offset as usize,
                reference.kind,
                Callee::named(name),
                reference.addend,
            ));
        }
        Ok(())
    }

    fn finish(mut self, module: &Module) -> Result<Image, Unsupported> {
        for (at, kind, callee, addend) in self.references {
            platform::relocate(
                &mut self.image.bytes,
                at,
                kind,
                self.starts[&callee] as i64 + addend,
            )
            .ok_or_else(|| failed(kind))?;
        }
        self.image.entry = self.starts[&Callee::Stub(Stub::Enter)];
        let start = |id| self.starts.get(&Callee::Function(id)).copied().unwrap_or(0);
        self.image.starts = (0..module.functions.len()).map(start).collect();
        Ok(self.image)
    }
}
