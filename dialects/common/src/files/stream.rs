//! An open file, with its buffer.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::system::{Handle, Identity, Mode};

/// An open file. Its errors name it.
pub struct Stream {
    path: PathBuf,
    pub(super) mode: Mode,
    pub(super) identity: Option<Identity>,
    direction: Direction,
    /// It is counted here, since a pipe has none and asking costs a system call.
    position: u64,
}

enum Direction {
    Reading(BufReader<Box<dyn Handle>>),
    Writing(BufWriter<Box<dyn Handle>>),
}

impl Stream {
    pub(super) fn new(mut handle: Box<dyn Handle>, path: &Path, mode: Mode) -> Stream {
        let position = match mode {
            Mode::Read | Mode::Write => 0,
            // A pipe is always at its end.
            Mode::Append | Mode::Update => handle.seek(SeekFrom::End(0)).unwrap_or(0),
        };
        let direction = match mode {
            Mode::Read => Direction::Reading(BufReader::new(handle)),
            _ => Direction::Writing(BufWriter::new(handle)),
        };
        Stream { path: path.to_owned(), mode, identity: None, direction, position }
    }

    /// The name that it was opened by.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the next byte is read or written.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Writes all of `bytes`, perhaps only to the buffer.
    #[inline(always)]
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.direction {
            Direction::Reading(_) => Err(io::Error::other("the file is open for reading")),
            Direction::Writing(file) => file.write_all(bytes),
        }
        .map(|()| self.position += bytes.len() as u64)
        .map_err(failed("write", &self.path))
    }

    /// The next byte, unless the file is at its end.
    #[inline(always)]
    pub fn read_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = match &self.direction {
            Direction::Reading(file) if let Some(&byte) = file.buffer().first() => Some(byte),
            _ => self.fill_buf()?.first().copied(),
        };
        self.consume(byte.is_some().into());
        Ok(byte)
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) -> io::Result<()> {
        match &mut self.direction {
            Direction::Reading(_) => Ok(()),
            Direction::Writing(file) => file.flush().map_err(failed("write", &self.path)),
        }
    }

    /// Moves to another position, and gives that.
    pub fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = match (&mut self.direction, target) {
            (_, SeekFrom::Start(position)) if position == self.position => Ok(position),
            // A file that is read at several positions mostly stays within its buffer.
            (Direction::Reading(file), SeekFrom::Start(position)) => {
                file.seek_relative(position as i64 - self.position as i64).map(|()| position)
            }
            (Direction::Reading(file), _) => file.seek(target),
            (Direction::Writing(file), _) => file.seek(target),
        }
        .map_err(failed("seek in", &self.path))?;
        Ok(self.position)
    }
}

fn failed(task: &str, path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        io::Error::new(error.kind(), format!("cannot {task} `{}`: {error}", path.display()))
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Stream {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match &mut self.direction {
            Direction::Reading(file) => file.fill_buf(),
            Direction::Writing(_) => Err(io::Error::other("the file is open for writing")),
        }
        .map_err(failed("read", &self.path))
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        if let Direction::Reading(file) = &mut self.direction {
            file.consume(count);
            self.position += count as u64;
        }
    }
}
