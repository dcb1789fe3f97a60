//! The console, and when what is written to it is seen.

use std::io::{self, BufRead, Read, Write};
use std::time::{Duration, Instant};

use contractum_dialect::Console;

/// A result is seen as it is produced: its start at once, and the rest with no more delay than this.
const PROMPT_WRITES: usize = 200;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

const MAX_AHEAD: usize = 1 << 13;

pub(super) struct Terminal<'c> {
    console: Console<'c>,
    writes: usize,
    flushed: Instant,
    /// A copy of the start of the input, and how much of it has been read. The rest stays there for
    /// whoever reads next.
    ahead: Vec<u8>,
    taken: usize,
}

impl<'c> Terminal<'c> {
    pub(super) fn new(console: Console<'c>) -> Terminal<'c> {
        Terminal { flushed: console.clock.now(), console, writes: 0, ahead: Vec::new(), taken: 0 }
    }

    #[inline]
    pub(super) fn read_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.fill_buf()?.first().copied();
        self.consume(byte.is_some().into());
        Ok(byte)
    }

    #[cold]
    fn read_ahead(&mut self) -> io::Result<()> {
        // A prompt must be seen before its answer is waited for.
        self.flush()?;
        self.console.input.consume(std::mem::take(&mut self.taken));
        self.ahead.clear();
        let bytes = self.console.input.fill_buf()?;
        self.ahead.extend(&bytes[..bytes.len().min(MAX_AHEAD)]);
        Ok(())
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
        if self.writes <= PROMPT_WRITES || self.console.clock.now() - self.flushed > LONGEST_DELAY {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub(super) fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush().and_then(|()| self.console.errors.write_all(bytes))
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.flushed = self.console.clock.now();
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
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.ahead.len() {
            self.read_ahead()?;
        }
        Ok(&self.ahead[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.console.input.consume(self.taken);
    }
}
