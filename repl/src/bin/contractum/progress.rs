//! The line on the terminal that says how a long command is getting on.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use contractum::text::show_bytes;
use contractum::{Progress, resident_memory};
use indicatif::{ProgressBar, ProgressDrawTarget};

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);

/// There is one terminal, so there is one of these.
static LINE: Mutex<Line> = Mutex::new(Line {
    began: None,
    last_output: None,
    count: None,
    shown: None,
    is_blocked: false,
});

struct Line {
    began: Option<Instant>,
    last_output: Option<Instant>,
    count: Option<(u64, &'static str)>,
    shown: Option<ProgressBar>,
    /// Whether the cursor is in the middle of a line of output, such as a prompt.
    is_blocked: bool,
}

fn with_line<T>(use_line: impl FnOnce(&mut Line) -> T) -> T {
    use_line(&mut LINE.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Starts the thread that draws the line, if there is a terminal for it.
pub(crate) fn watch(progress: Progress) {
    if ProgressDrawTarget::stderr().is_hidden() {
        return;
    }
    begin();
    _ = thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(INTERVAL);
            with_line(|line| line.draw(&progress));
        }
    });
}

pub(crate) fn begin() {
    with_line(|line| {
        line.began = Some(Instant::now());
        line.count = None;
        line.is_blocked = false;
    });
}

pub(crate) fn end() {
    with_line(|line| {
        line.erase();
        line.began = None;
    });
}

/// Makes way for `bytes` on the terminal.
pub(crate) fn make_way(bytes: &[u8]) {
    with_line(|line| {
        line.erase();
        line.last_output = line.began.map(|_| Instant::now());
        line.is_blocked = bytes.last().map_or(line.is_blocked, |&last| last != b'\n');
    });
}

impl Line {
    fn draw(&mut self, progress: &Progress) {
        self.count = progress.take().or(self.count);
        let is_quiet =
            !self.is_blocked && self.last_output.is_none_or(|last| last.elapsed() >= DELAY);
        let Some(time) =
            self.began.map(|began| began.elapsed()).filter(|&time| time >= DELAY && is_quiet)
        else {
            return;
        };
        // A program that is waiting for its input is not running, and the user may be typing.
        if progress.is_waiting() {
            return self.erase();
        }
        let mut parts = vec![format!("{:.1} s", time.as_secs_f64())];
        parts.extend(resident_memory().map(show_bytes));
        parts.extend(self.count.map(|(count, unit)| format!("{count} {unit}")));
        let task = if progress.is_compiling() { "compiling" } else { "running" };
        let shown = self.shown.get_or_insert_with(ProgressBar::new_spinner);
        shown.set_message(format!("{task}: {}", parts.join(", ")));
        shown.tick();
    }

    fn erase(&mut self) {
        if let Some(shown) = self.shown.take() {
            shown.finish_and_clear();
        }
    }
}

/// Standard error, for which the line makes way.
pub(crate) struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        make_way(bytes);
        io::stderr().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
