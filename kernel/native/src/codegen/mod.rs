//! Machine code for the middle language, by way of Cranelift.
//!
//! The pinned register holds the allocation pointer, and masking it gives the worker's [`Header`].
//! No value stays in a register across a call: `frame.rs` saves what is live, and tells the
//! collector where.
//!
//! [`Header`]: crate::runtime::Header

mod arithmetic;
mod assembly;
mod frame;
mod function;
mod liveness;
mod objects;
mod stubs;
mod switch;
mod thunks;
mod vectors;
mod writer;

use cranelift_codegen::ir;

use self::assembly::{Assembler, Task};
use self::stubs::Stub;
use self::writer::{Callee, Writer};
use crate::Unsupported;
use crate::backend::Linker;
use crate::middle::{FunctionId, Module, Role};
use crate::runtime::{CallSite, Image};
use crate::word::ThunkInfo;

pub(crate) fn generate(module: &Module) -> Result<Image, Unsupported> {
    let assembler = Assembler::new()?;
    let task = |callee, is_plain, write: &dyn Fn(Writer)| {
        module.poll()?;
        let mut function = ir::Function::new();
        write(Writer::new(&mut function, module, assembler.system(), callee));
        Ok(Task { callee, function, is_plain })
    };
    let mut groups = module.reachable();
    groups.iter_mut().for_each(|group| group.sort_unstable());
    let stubs = Stub::ALL.map(|stub| task(Callee::Stub(stub), false, &|writer| stub.write(writer)));
    let functions = groups.iter().flat_map(|group| group.iter().map(move |&id| (id, group)));
    let functions = functions.map(|(id, group)| {
        let is_plain = !module.is_optimised || module.functions[id].is_plain;
        task(Callee::Function(id), is_plain, &|writer| function::write(writer, id, group))
    });
    // Plain code is compiled too quickly to be worth handing to another thread.
    let count = if module.is_optimised { groups.iter().map(Vec::len).sum() } else { 0 };

    let mut linker = Linker::default();
    let mut image = Image { starts: vec![0; module.functions.len()], ..Image::default() };
    for (callee, code, call_sites) in
        assembler.assemble(stubs.into_iter().chain(functions), count)?
    {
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
