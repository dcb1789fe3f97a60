//! The calls that compiled code makes into the run-time.

use super::protocol::Protocol;
use super::word::{Header, Outcome, Word};
use super::worker::Worker;

/// What compiled code calls. Arguments beyond the one that is given are in the scratch registers.
pub(super) type Service = extern "C" fn(&mut Worker, u64) -> Outcome;

/// Rewrites a call in the general way, given its header.
pub(super) extern "C" fn rewrite(worker: &mut Worker, header: u64) -> Outcome {
    let arguments = worker.scratch();
    worker.serve(|worker| worker.rewrite(Header(header), arguments, None))
}

/// The same, for a function that has only a stub.
pub(super) extern "C" fn rewrite_for_stub(worker: &mut Worker, header: u64) -> Outcome {
    if let Some(function) = &worker.plan[Header(header).label()].function {
        worker.miss(&function.stub);
    }
    rewrite(worker, header)
}

/// Makes a call that has found no fuel, or else queues it.
pub(super) extern "C" fn refuel(worker: &mut Worker, header: u64) -> Outcome {
    let (header, arguments) = (Header(header), worker.scratch());
    if worker.poll()
        && let Some(outcome) = worker.enter(header.label(), arguments)
    {
        return outcome;
    }
    worker.serve(|worker| {
        let node = worker.call_node(header.with(Header::ACTIVE), arguments);
        worker.schedule(node);
        Outcome::pending(node)
    })
}

/// Builds what is left of a rule, given the number of its exit.
pub(super) extern "C" fn exit(worker: &mut Worker, number: u64) -> Outcome {
    let exit = worker.code.expect("compiled code is running").exit(number as usize);
    if let Some(function) = exit.mispredicted.and_then(|label| worker.plan[label].function.as_ref())
    {
        worker.miss(&function.mispredictions);
    }
    worker.serve(|worker| {
        worker.with_buffers(|worker, buffers| {
            let inputs = &worker.registers.scratch[..exit.inputs];
            buffers.inputs.clear();
            buffers.inputs.extend(inputs.iter().map(|&word| Word(word)));
            worker.take_over(buffers, &exit.rest, exit.has_notified)
        })
    })
}

/// `*word`, where an idle call is made at once.
pub(super) extern "C" fn force(worker: &mut Worker, word: u64) -> Outcome {
    worker.serve(|worker| {
        if worker.spend_fuel() {
            worker.start(Word(word), Worker::call)
        } else {
            worker.activate(Word(word))
        }
    })
}

/// Notifies a list of waiters.
pub(super) extern "C" fn wake(worker: &mut Worker, cells: u64) -> Outcome {
    worker.serve(|worker| {
        worker.notify_all(cells);
        Outcome::done(Word(0))
    })
}

impl Worker<'_> {
    #[inline(always)]
    fn serve(&mut self, service: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outcome = service(self);
        self.end_privacy();
        outcome
    }

    fn scratch(&mut self) -> u64 {
        self.registers.scratch.as_mut_ptr().expose_provenance() as u64
    }
}
