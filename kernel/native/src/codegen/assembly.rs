//! Cranelift's share of the work, which is most of it, on as many cores as there are.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::mpsc::{self, TrySendError};
use std::thread;

use contractum_kernel::Limits;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::{Context, ir};

use super::writer::Callee;
use crate::Unsupported;
use crate::backend::{self, Assembled};
use crate::runtime::CallSite;

/// With fewer functions than this, a thread costs more than it saves.
const FUNCTIONS_FOR_A_THREAD: usize = 32;
/// One thread writes the functions, and can keep no more than this many others busy.
const MAX_HELPERS: usize = 6;

pub(super) struct Task {
    pub(super) callee: Callee,
    pub(super) function: ir::Function,
    /// Whether it is not worth a good allocation of registers.
    pub(super) is_plain: bool,
}

/// The code of a function, and its call sites by their offsets in that.
pub(super) type Finished = (Callee, Assembled, Vec<CallSite>);

pub(super) struct Assembler {
    careful: OwnedTargetIsa,
    quick: OwnedTargetIsa,
}

impl Assembler {
    pub(super) fn new() -> Result<Assembler, Unsupported> {
        // The middle language has had the optimisations that Cranelift would make.
        let careful = backend::target("none", "backtracking")?;
        Ok(Assembler { careful, quick: backend::target("none", "single_pass")? })
    }

    pub(super) fn system(&self) -> CallConv {
        self.careful.default_call_conv()
    }

    /// Gives the code in the order of the tasks, of which `count` are worth sharing out.
    pub(super) fn assemble(
        &self,
        tasks: impl Iterator<Item = Result<Task, Unsupported>>,
        count: usize,
    ) -> Result<Vec<Finished>, Unsupported> {
        let helpers = helpers(count);
        let (sender, receiver) = mpsc::sync_channel(2 * helpers);
        let (receiver, finished) = (Mutex::new(receiver), Mutex::new(Vec::new()));
        let finish = |context: &mut Context, (position, task)| {
            let code = self.compile(context, task);
            finished.lock().expect("no thread has panicked").push((position, code));
        };
        let help = || {
            let mut context = Context::new();
            let next = || receiver.lock().expect("no thread has panicked").recv().ok();
            std::iter::from_fn(next).for_each(|task| finish(&mut context, task));
        };
        thread::scope(|scope| {
            (0..helpers).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, help));
            let mut context = Context::new();
            for (position, task) in tasks.enumerate() {
                if let Err(TrySendError::Full(task)) = sender.try_send((position, task?)) {
                    finish(&mut context, task);
                }
            }
            drop(sender);
            help();
            Ok::<_, Unsupported>(())
        })?;
        let mut finished = finished.into_inner().expect("no thread has panicked");
        finished.sort_unstable_by_key(|pair: &(usize, _)| pair.0);
        finished.into_iter().map(|pair| pair.1).collect()
    }

    fn compile(&self, context: &mut Context, task: Task) -> Result<Finished, Unsupported> {
        context.clear();
        context.func = task.function;
        let isa = if task.is_plain { &self.quick } else { &self.careful };
        let code = backend::assemble(context, &**isa)?;
        Ok((task.callee, code, call_sites(context)))
    }
}

fn helpers(functions: usize) -> usize {
    let wanted = MAX_HELPERS.min(functions / FUNCTIONS_FOR_A_THREAD);
    // The system's allocator reserves many addresses for each thread.
    if wanted == 0 || Limits::address_space() < usize::MAX {
        return 0;
    }
    wanted.min(thread::available_parallelism().map_or(1, NonZero::get) - 1)
}

fn call_sites(context: &Context) -> Vec<CallSite> {
    let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
    let mut maps = buffer.user_stack_maps().iter().peekable();
    // Only the calls that update a thunk are given a place in the source.
    let mut marked = buffer.get_srclocs_sorted().to_vec();
    marked.retain(|range| !range.loc.is_default());
    let site = |offset: u32| CallSite {
        return_address: offset as usize,
        roots: match maps.next_if(|(at, ..)| *at == offset) {
            Some((_, frame_bytes, map)) => map
                .entries()
                .map(|(_, above_stack_pointer)| frame_bytes - above_stack_pointer)
                .collect(),
            None => Box::default(),
        },
        updates: marked.iter().any(|range| range.start < offset && offset <= range.end),
    };
    buffer.call_sites().map(|site| site.ret_addr).map(site).collect()
}
