//! Signals and the deadline. A run is asked to stop, so that it closes its files and ends what it has
//! started, and is cut off if it does not.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{process, thread};

use contractum::Options;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level::emulate_default_handler;

use super::report;

pub(super) const INTERRUPTED: u8 = 130;
/// How long a run has to end by itself.
const GRACE: Duration = Duration::from_secs(1);

static IS_TERMINATED: AtomicBool = AtomicBool::new(false);

/// For a command: Ctrl-C and the deadline end the process, even while it is compiling.
pub(super) fn watch_command(options: &Options) {
    let watched = options.clone();
    watch(options, move || exit_after(GRACE, &watched));
    if let Some(deadline) = options.limits.deadline {
        let watched = options.clone();
        _ = thread::Builder::new().spawn(move || {
            exit_after(deadline.saturating_duration_since(Instant::now()) + GRACE, &watched)
        });
    }
}

/// Has both signals interrupt whatever runs under `options`. `then` follows each Ctrl-C.
pub(super) fn watch(options: &Options, then: impl Fn() + Send + 'static) {
    let interrupt = options.limits.interrupt.clone();
    // This leaves SIGINT alone if it is ignored, as it is in a job in the background.
    _ = ctrlc::try_set_handler(move || {
        interrupt.store(true, Ordering::Relaxed);
        then();
    });
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGTERM]) {
        let interrupt = options.limits.interrupt.clone();
        _ = thread::Builder::new().spawn(move || {
            signals.forever().next();
            IS_TERMINATED.store(true, Ordering::Relaxed);
            interrupt.store(true, Ordering::Relaxed);
            thread::sleep(GRACE);
            die_if_signalled(INTERRUPTED);
        });
    }
}

pub(super) fn is_terminated() -> bool {
    IS_TERMINATED.load(Ordering::Relaxed)
}

/// A shell leaves its loop only if the command has died of the signal, and not for any status.
pub(super) fn die_if_signalled(status: u8) {
    if is_terminated() {
        _ = emulate_default_handler(SIGTERM);
    } else if status == INTERRUPTED && cfg!(unix) {
        _ = emulate_default_handler(SIGINT);
    }
}

fn exit_after(delay: Duration, options: &Options) {
    thread::sleep(delay);
    if let Some(error) = options.overdue() {
        let status = report(&error);
        die_if_signalled(status);
        process::exit(status.into());
    }
}
