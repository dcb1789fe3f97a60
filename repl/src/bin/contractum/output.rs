//! Standard output.

use std::io::{self, BufWriter, IsTerminal, Write};

pub(crate) struct Output {
    inner: Box<dyn Write>,
    is_terminal: bool,
}

impl Output {
    pub(crate) fn new(is_read_at_once: bool) -> Output {
        let stdout = io::stdout().lock();
        let is_terminal = stdout.is_terminal();
        // Standard output is flushed at each line, which only a person or a trace needs.
        let inner: Box<dyn Write> = if is_terminal || is_read_at_once {
            Box::new(stdout)
        } else {
            Box::new(BufWriter::new(stdout))
        };
        Output { inner, is_terminal }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal {
            super::progress::make_way(bytes);
        }
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
