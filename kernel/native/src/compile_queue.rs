//! Compiling on several threads, while one of them is still writing more functions.

use std::sync::Mutex;
use std::sync::mpsc::{self, TrySendError};
use std::thread;

use contractum_kernel::Limits;
use cranelift_codegen::Context;

use crate::Unsupported;

/// One thread writes the functions, and can keep no more than this many others busy.
const MAX_HELPERS: usize = 6;
/// How many functions may wait for each of those, before the writer compiles one itself.
const BACKLOG: usize = 8;

/// What `compile` makes of each task that `write` submits, in order, and what `write` itself gives.
pub(crate) fn run<Task: Send, Code: Send, T>(
    threads: usize,
    compile: impl Fn(&mut Context, Task) -> Result<Code, Unsupported> + Sync,
    write: impl FnOnce(&mut dyn FnMut(Task)) -> Result<T, Unsupported>,
) -> Result<(Vec<Code>, T), Unsupported> {
    // The system's allocator reserves many addresses for each thread.
    let helpers =
        if Limits::address_space() < usize::MAX { 0 } else { MAX_HELPERS.min(threads.max(1) - 1) };
    let (sender, receiver) = mpsc::sync_channel(BACKLOG * helpers);
    let (receiver, finished) = (Mutex::new(receiver), Mutex::new(Vec::new()));
    let finish = |context: &mut Context, (position, task): (usize, Task)| {
        context.clear();
        let code = compile(context, task);
        finished.lock().expect("no thread has panicked").push((position, code));
    };
    let help = || {
        let mut context = Context::new();
        let next = || receiver.lock().expect("no thread has panicked").recv().ok();
        std::iter::from_fn(next).for_each(|task| finish(&mut context, task));
    };
    let written = thread::scope(|scope| {
        (0..helpers).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, help));
        let (mut context, mut count) = (Context::new(), 0);
        let written = write(&mut |task| {
            count += 1;
            if let Err(TrySendError::Full(task)) = sender.try_send((count, task)) {
                finish(&mut context, task);
            }
        });
        drop(sender);
        help();
        written
    })?;
    let mut finished = finished.into_inner().expect("no thread has panicked");
    finished.sort_unstable_by_key(|pair| pair.0);
    Ok((finished.into_iter().map(|pair| pair.1).collect::<Result<_, _>>()?, written))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_comes_in_the_order_of_the_tasks_on_any_number_of_threads() {
        for threads in [1, 2, 9] {
            let write = |submit: &mut dyn FnMut(u32)| {
                (0..500).for_each(submit);
                Ok("done")
            };
            let outcome = run(threads, |_, task| Ok(2 * task), write);
            assert_eq!(outcome, Ok((Vec::from_iter((0..1000).step_by(2)), "done")));
        }
    }
}
