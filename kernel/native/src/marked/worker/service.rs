//! The calls that compiled code makes into the run-time. Each relies on the words that it is passed.

use super::Worker;
use crate::marked::heap::{Arcs, Header, Mutator, Nodes, Outcome, Protocol, Waiters, Word};
use crate::marked::registers::Service;

type Function = unsafe extern "C" fn(&mut Worker, u64) -> Outcome;

/// In the order of [`Service`].
pub(super) fn addresses() -> [usize; Service::COUNT] {
    [rewrite as Function, rewrite_for_stub, refuel, exit, force, wake]
        .map(|function| function as usize)
}

unsafe extern "C" fn rewrite(worker: &mut Worker, header: u64) -> Outcome {
    let header = Header(header);
    // SAFETY: compiled code has stored the arguments of this call.
    let arguments = unsafe { worker.arguments(worker.arity(header.label())) };
    worker.serve(|worker| worker.rewrite(header, arguments, None))
}

unsafe extern "C" fn rewrite_for_stub(worker: &mut Worker, header: u64) -> Outcome {
    if let Some(function) = &worker.plan[Header(header).label()].function {
        worker.miss(&function.stub);
    }
    // SAFETY: it is called in the same way.
    unsafe { rewrite(worker, header) }
}

unsafe extern "C" fn refuel(worker: &mut Worker, header: u64) -> Outcome {
    let header = Header(header);
    // SAFETY: compiled code has stored the arguments of this call.
    let arguments = unsafe { worker.arguments(worker.arity(header.label())) };
    if worker.poll()
        && let Some(outcome) = worker.enter(header.label(), arguments)
    {
        return outcome;
    }
    worker.serve(|worker| {
        let node = worker.mutable_node(header.with(Header::ACTIVE), arguments.iter());
        worker.enqueue(node);
        Outcome::pending(node)
    })
}

unsafe extern "C" fn exit(worker: &mut Worker, number: u64) -> Outcome {
    let exit = worker.code.expect("compiled code is running").exit(number as usize);
    if let Some(function) = exit.mispredicted.and_then(|label| worker.plan[label].function.as_ref())
    {
        worker.miss(&function.mispredictions);
    }
    // SAFETY: compiled code has stored the inputs of this exit.
    let inputs = unsafe { worker.arguments(exit.inputs) };
    worker.serve(|worker| {
        worker.with_buffers(|worker, buffers| {
            buffers.inputs.clear();
            buffers.inputs.extend(inputs.iter());
            worker.take_over(buffers, &exit.rest, exit.has_notified)
        })
    })
}

unsafe extern "C" fn force(worker: &mut Worker, word: u64) -> Outcome {
    // SAFETY: compiled code holds only good words.
    let word = unsafe { Word::from_bits(word) };
    worker.serve(|worker| {
        if worker.spend_fuel() { worker.start(word, Worker::call) } else { worker.activate(word) }
    })
}

unsafe extern "C" fn wake(worker: &mut Worker, waiters: u64) -> Outcome {
    // SAFETY: compiled code has just taken them from the variable that it has bound.
    let waiters = unsafe { Waiters::from_bits(waiters) };
    worker.serve(|worker| {
        worker.notify_all(waiters);
        Outcome::done(Word::FILLER)
    })
}

impl Worker<'_> {
    #[inline(always)]
    fn serve(&mut self, service: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outcome = service(self);
        self.end_privacy();
        outcome
    }

    /// # Safety
    ///
    /// Compiled code must have stored so many words in the scratch registers.
    unsafe fn arguments(&mut self, count: usize) -> Arcs {
        // SAFETY: by the caller's promise.
        unsafe { Arcs::from_bits(&mut self.registers.scratch[..count]) }
    }
}
