//! Turning instructions into machine code on several threads, while one of them is still writing more.

use std::panic::resume_unwind;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{Context, ir};

use super::Part;
use crate::Unsupported;
use crate::backend::{self, Assembled};
use crate::marked::team::locked;
use crate::marked::team::spawn;

/// More would wait for the one that writes the instructions.
const MAX_THREADS: usize = 4;
/// How many drafts may wait for each of the other threads, before the writer takes one itself.
const BACKLOG: usize = 32;

/// A part that has been written, and has yet to become machine code.
type Draft = (Part, ir::Function);
/// Where the writer puts each draft.
pub(super) type HandOn<'h> = &'h mut dyn FnMut(Draft) -> Result<(), Unsupported>;

/// The drafts that wait. The largest is taken first, so that the threads end at about the same time.
#[derive(Default)]
struct Tray {
    pile: Mutex<Pile>,
    bell: Condvar,
}

#[derive(Default)]
struct Pile {
    /// The smallest first.
    drafts: Vec<Draft>,
    is_complete: bool,
}

/// The writer's side of a tray. However the writer ends, the others then wait no longer.
struct Inlet<'t>(&'t Tray);

impl Inlet<'_> {
    /// Gives a draft back if there is no room for them all.
    fn put(&self, draft: Draft, room: usize) -> Option<Draft> {
        let size = |draft: &Draft| draft.1.dfg.num_insts();
        let drafts = &mut locked(&self.0.pile).drafts;
        drafts.insert(drafts.partition_point(|other| size(other) < size(&draft)), draft);
        if drafts.len() > room {
            return Some(drafts.remove(0));
        }
        self.0.bell.notify_one();
        None
    }
}

impl Drop for Inlet<'_> {
    fn drop(&mut self) {
        locked(&self.0.pile).is_complete = true;
        self.0.bell.notify_all();
    }
}

impl Tray {
    fn take(&self) -> Option<Draft> {
        let must_wait = |pile: &mut Pile| pile.drafts.is_empty() && !pile.is_complete;
        let pile = self.bell.wait_while(locked(&self.pile), must_wait);
        pile.unwrap_or_else(PoisonError::into_inner).drafts.pop()
    }
}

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
    let tray = Tray::default();
    let finish = |mut batch: Batch| {
        std::iter::from_fn(|| tray.take())
            .try_for_each(|draft| batch.assemble(draft, isa))
            .map(|()| batch.parts)
    };
    thread::scope(|scope| {
        let inlet = Inlet(&tray);
        let helpers: Vec<_> = (1..threads.min(MAX_THREADS))
            .map_while(|_| spawn(scope, || finish(Batch::new())))
            .collect();
        let mut own = Batch::new();
        let written = write(&mut |draft| {
            let surplus = inlet.put(draft, helpers.len() * BACKLOG);
            surplus.map_or(Ok(()), |draft| own.assemble(draft, isa))
        });
        drop(inlet);
        let mut parts = finish(own)?;
        for helper in helpers {
            parts.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok((parts, written?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft(size: u16) -> Draft {
        let mut function = ir::Function::new();
        for _ in 0..size {
            function.dfg.make_inst(ir::InstructionData::NullAry { opcode: ir::Opcode::Nop });
        }
        (Part::Function(size), function)
    }

    #[test]
    fn the_largest_draft_is_taken_first_and_the_smallest_is_given_back() {
        let (tray, size) = (Tray::default(), |draft: Draft| draft.0.label());
        let inlet = Inlet(&tray);
        let surplus = [5, 2, 9, 7].map(|own| inlet.put(draft(own), 3).map(size));
        assert_eq!(surplus, [None, None, None, Some(2)]);
        drop(inlet);
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| tray.take()).map(size)), [9, 7, 5]);
    }
}
