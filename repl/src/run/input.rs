//! A program's input.

use std::io::{self, BufRead, Read};

use crate::Progress;

/// With more than this, a run is not [made again](super::replay).
const MAX_KEPT: usize = 1 << 20;

/// It says when it is being waited for, and keeps what has come so far.
pub(super) struct Input<'a> {
    inner: &'a mut dyn BufRead,
    progress: &'a Progress,
    kept: Option<Vec<u8>>,
    /// How many of those bytes have not been consumed.
    ahead: usize,
}

impl<'a> Input<'a> {
    pub(super) fn new(inner: &'a mut dyn BufRead, progress: &'a Progress) -> Input<'a> {
        Input { inner, progress, kept: Some(Vec::new()), ahead: 0 }
    }

    pub(super) fn so_far(&self) -> Option<&[u8]> {
        self.kept.as_deref()
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.progress.set_waiting(true);
        let filled = self.inner.fill_buf();
        self.progress.set_waiting(false);
        if let Ok(bytes) = filled
            && bytes.len() > self.ahead
        {
            self.kept.take_if(|kept| kept.len() + bytes.len() > MAX_KEPT);
            self.kept.iter_mut().for_each(|kept| kept.extend(&bytes[self.ahead..]));
            self.ahead = bytes.len();
        }
        filled
    }

    fn consume(&mut self, count: usize) {
        self.ahead = self.ahead.saturating_sub(count);
        self.inner.consume(count);
    }
}
