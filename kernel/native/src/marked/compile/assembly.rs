//! Turning instructions into machine code on several threads, while one of them is still writing more.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::mpsc::{self, TrySendError};
use std::thread;

use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{Context, ir};

use super::Part;
use crate::Unsupported;
use crate::backend::{self, Assembled};
use crate::marked::team::locked;
use crate::marked::thread::spawn;

/// More would wait for the one that writes the instructions.
const MAX_THREADS: usize = 4;
/// How many drafts may wait for each of the other threads, before the writer takes one itself.
const BACKLOG: usize = 16;

/// A part that has been written, and has yet to become machine code.
type Draft = (Part, ir::Function);
/// Where the writer puts each draft.
pub(super) type HandOn<'h> = &'h mut dyn FnMut(Draft) -> Result<(), Unsupported>;

/// The machine code that one thread has made.
struct Batch {
    context: Context,
    parts: Vec<(Part, Assembled)>,
}

impl Batch {
    fn new() -> Batch {
        Batch { context: Context::new(), parts: Vec::new() }
    }

    fn assemble(
        &mut self,
        (part, function): Draft,
        isa: &dyn TargetIsa,
    ) -> Result<(), Unsupported> {
        self.context.clear();
        self.context.func = function;
        self.parts.push((part, backend::assemble(&mut self.context, isa)?));
        Ok(())
    }
}

/// The machine code for all that `write` hands on, in any order, and what `write` itself gives.
pub(super) fn assemble_all<T>(
    isa: &dyn TargetIsa,
    threads: usize,
    write: impl FnOnce(HandOn) -> Result<T, Unsupported>,
) -> Result<(Vec<(Part, Assembled)>, T), Unsupported> {
    let helpers = threads.min(MAX_THREADS).saturating_sub(1);
    let (sender, receiver) = mpsc::sync_channel(helpers * BACKLOG);
    let receiver = Mutex::new(receiver);
    let finish = |mut batch: Batch| {
        std::iter::from_fn(|| locked(&receiver).recv().ok())
            .try_for_each(|draft| batch.assemble(draft, isa))
            .map(|()| batch.parts)
    };
    thread::scope(|scope| {
        let helpers: Vec<_> =
            (0..helpers).map_while(|_| spawn(scope, || finish(Batch::new()))).collect();
        let mut own = Batch::new();
        let written = write(&mut |draft| match sender.try_send(draft) {
            Ok(()) => Ok(()),
            Err(TrySendError::Full(draft) | TrySendError::Disconnected(draft)) => {
                own.assemble(draft, isa)
            }
        });
        drop(sender);
        let mut parts = finish(own)?;
        for helper in helpers {
            parts.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok((parts, written?))
    })
}
