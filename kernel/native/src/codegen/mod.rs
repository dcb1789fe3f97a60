//! Machine code for the middle language, by way of Cranelift.
//!
//! The pinned register holds the allocation pointer, and masking it gives the worker's [`Header`].
//! No value stays in a register across a call: `frame.rs` saves what is live, and tells the
//! collector where.
//!
//! [`Header`]: crate::runtime::Header

mod arithmetic;
mod callee;
mod frame;
mod function;
mod liveness;
mod objects;
mod sites;
mod stubs;
mod switch;
mod thunks;
mod vectors;
mod writer;

use std::num::NonZero;
use std::thread;

use cranelift_codegen::{Context, ir};
use index_vec::index_vec;

use self::callee::{Callee, Stub};
use self::writer::Writer;
use crate::backend::{self, Assembled, Linker};
use crate::middle::{FunctionId, Module, Role};
use crate::runtime::{CallSite, Image};
use crate::word::ThunkInfo;
use crate::{Unsupported, compile_queue};

/// With fewer functions than this, a thread costs more than it saves.
const FUNCTIONS_FOR_A_THREAD: usize = 32;

/// The code of each stub and function, with its call sites by their offsets in that.
fn assemble(module: &Module) -> Result<Vec<(Callee, Assembled, Vec<CallSite>)>, Unsupported> {
    // The middle language has had the optimisations that Cranelift would make.
    let (careful, quick) =
        (backend::target("none", "backtracking")?, backend::target("none", "single_pass")?);
    let compile = |context: &mut Context, (callee, function, is_plain)| {
        context.func = function;
        let code = backend::assemble(context, if is_plain { &*quick } else { &*careful })?;
        Ok((callee, code, call_sites(context)))
    };
    let written = |callee, write: &dyn Fn(Writer)| {
        let mut function = ir::Function::new();
        write(Writer::new(&mut function, module, careful.default_call_conv(), callee));
        function
    };
    let groups = module.reachable();
    // Plain code is compiled too quickly to be worth handing to another thread.
    let threads = match groups.iter().map(Vec::len).sum::<usize>() / FUNCTIONS_FOR_A_THREAD {
        helpers @ 1.. if module.is_optimised => {
            thread::available_parallelism().map_or(1, NonZero::get).min(1 + helpers)
        }
        _ => 1,
    };
    let (code, ()) = compile_queue::run(threads, compile, |submit| {
        for stub in Stub::ALL {
            let callee = Callee::Stub(stub);
            submit((callee, written(callee, &|writer| stub.write(writer)), false));
        }
        for mut group in groups {
            group.sort_unstable();
            for &id in &group {
                module.poll()?;
                let (callee, is_plain) =
                    (Callee::Function(id), !module.is_optimised || module.functions[id].is_plain);
                submit((
                    callee,
                    written(callee, &|writer| function::write(writer, id, &group)),
                    is_plain,
                ));
            }
        }
        Ok(())
    })?;
    Ok(code)
}

pub(crate) fn generate(module: &Module) -> Result<Image, Unsupported> {
    let mut linker = Linker::default();
    let mut image = Image { starts: index_vec![0; module.functions.len()], ..Image::default() };
    for (callee, code, call_sites) in assemble(module)? {
        let (name, prefix) = match callee {
            Callee::Stub(stub) => (format!("<{stub:?}>"), Vec::new()),
            Callee::Function(id) => (module.functions[id].name.clone(), prefix(module, id)),
        };
        let range = linker.add(callee.name(), &prefix, code);
        match callee {
            Callee::Function(id) => image.starts[id] = range.start,
            Callee::Stub(Stub::Enter) => image.entry = range.start,
            Callee::Stub(_) => {}
        }
        let placed =
            |site: CallSite| CallSite { return_address: range.start + site.return_address, ..site };
        image.call_sites.extend(call_sites.into_iter().map(placed));
        image.functions.push((name, range));
    }
    Ok(Image { bytes: linker.finish()?, ..image })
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

fn call_sites(context: &Context) -> Vec<CallSite> {
    let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
    let mut maps = buffer.user_stack_maps().iter().peekable();
    let ranges = buffer.get_srclocs_sorted();
    let site = |offset: u32| {
        let range = ranges.get(ranges.partition_point(|range| range.end < offset));
        let location = range.filter(|range| range.start < offset).map(|range| range.loc);
        let (site, updates) = sites::decode(location.unwrap_or_default());
        let roots = match maps.next_if(|(at, ..)| *at == offset) {
            Some((_, frame_bytes, map)) => map
                .entries()
                .map(|(_, above_stack_pointer)| frame_bytes - above_stack_pointer)
                .collect(),
            None => Box::default(),
        };
        CallSite { return_address: offset as usize, roots, updates, site }
    };
    buffer.call_sites().map(|site| site.ret_addr).map(site).collect()
}
