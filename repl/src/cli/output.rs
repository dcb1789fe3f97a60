//! Standard output.

use std::io::{self, BufWriter, IsTerminal, Write};

use crate::Options;

/// It knows whether its last line is finished, since a Clean result can fail part of the way.
pub(crate) struct Output {
    inner: Box<dyn Write>,
    is_terminal: bool,
    is_mid_line: bool,
    /// How many more bytes it takes.
    pub(crate) room: usize,
}

impl Output {
    pub(crate) fn new(options: &Options) -> Output {
        let stdout = io::stdout().lock();
        let is_terminal = stdout.is_terminal();
        // Standard output is flushed at each line, which only a person or a trace needs.
        let inner: Box<dyn Write> = if is_terminal || options.trace {
            Box::new(stdout)
        } else {
            Box::new(BufWriter::new(stdout))
        };
        Output { inner, is_terminal, is_mid_line: false, room: usize::MAX }
    }

    pub(crate) fn finish_line(&mut self) {
        if std::mem::take(&mut self.is_mid_line) {
            _ = writeln!(self.inner).and_then(|()| self.inner.flush());
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            return Err(io::Error::other(
                "it is cut off at the limit of 1 MB for each goal; to see all of it, run this one with `-e`",
            ));
        }
        if self.is_terminal {
            super::progress::make_way(bytes);
        }
        let count = self.inner.write(&bytes[..bytes.len().min(self.room)])?;
        self.room = self.room.saturating_sub(count);
        self.is_mid_line = bytes[..count].last().map_or(self.is_mid_line, |&last| last != b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
