//! The console, and when what is written to it is seen.

use std::io::{self, BufRead, Read, Write};
use std::time::{Duration, Instant};

use contractum_dialect::Console;

/// A result is seen as it is produced: its start at once, and the rest with no more delay than this.
const PROMPT_WRITES: usize = 200;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

pub(super) struct Terminal<'c> {
    console: Console<'c>,
    writes: usize,
    flushed: Instant,
    /// How much input is known to be there without waiting.
    ready: usize,
}

impl<'c> Terminal<'c> {
    pub(super) fn new(console: Console<'c>) -> Terminal<'c> {
        Terminal { console, writes: 0, flushed: Instant::now(), ready: 0 }
    }

    /// Within a line it does not look at the clock, which would cost more than all the rest.
    pub(super) fn write_byte(&mut self, byte: u8) -> io::Result<()> {
        if byte == b'\n' || self.writes < PROMPT_WRITES {
            self.write(&[byte])
        } else {
            self.console.output.write_all(&[byte])
        }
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

impl Read for Terminal<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Terminal<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // A prompt must be seen before its answer is waited for.
        if self.ready == 0 {
            self.flush()?;
        }
        self.console.input.fill_buf().inspect(|bytes| self.ready = bytes.len())
    }

    fn consume(&mut self, count: usize) {
        self.ready -= count;
        self.console.input.consume(count);
    }
}
