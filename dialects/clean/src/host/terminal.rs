//! The console, and when what is written to it is seen.

use std::io::{self, BufRead, Write};
use std::time::{Duration, Instant};

use contractum_dialect::Console;

/// A result is seen as it is produced: its start at once, and the rest with no more delay than this.
const PROMPT_WRITES: usize = 200;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

pub(super) struct Terminal<'c> {
    console: Console<'c>,
    writes: usize,
    flushed: Instant,
}

impl<'c> Terminal<'c> {
    pub(super) fn new(console: Console<'c>) -> Terminal<'c> {
        Terminal { console, writes: 0, flushed: Instant::now() }
    }

    pub(super) fn reader(&mut self) -> io::Result<&mut dyn BufRead> {
        // A prompt must be seen before its answer is waited for.
        self.flush()?;
        Ok(&mut *self.console.input)
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.console.output.write_all(bytes)?;
        self.writes += 1;
        if self.writes <= PROMPT_WRITES || self.flushed.elapsed() > LONGEST_DELAY {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub(super) fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush().and_then(|()| self.console.errors.write_all(bytes))
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.flushed = Instant::now();
        self.console.output.flush()
    }
}
