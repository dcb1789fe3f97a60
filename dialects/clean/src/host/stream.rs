//! What a handle stands for: the terminal, or a file on disk.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use contractum_dialect::Console;

/// A result is seen as it is produced: its start at once, and the rest with no more delay than this.
const PROMPT_WRITES: usize = 200;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

pub(super) trait Stream {
    fn reader(&mut self) -> io::Result<&mut dyn BufRead>;
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64>;
    /// Whether numbers are binary in it.
    fn holds_data(&self) -> bool;
}

pub(super) struct Terminal<'c> {
    console: Console<'c>,
    writes: usize,
    flushed: Instant,
}

impl<'c> Terminal<'c> {
    pub(super) fn new(console: Console<'c>) -> Terminal<'c> {
        Terminal { console, writes: 0, flushed: Instant::now() }
    }

    pub(super) fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush().and_then(|()| self.console.errors.write_all(bytes))
    }
}

impl Stream for Terminal<'_> {
    fn reader(&mut self) -> io::Result<&mut dyn BufRead> {
        // A prompt must be seen before its answer is waited for.
        self.flush()?;
        Ok(&mut *self.console.input)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.console.output.write_all(bytes)?;
        self.writes += 1;
        if self.writes <= PROMPT_WRITES || self.flushed.elapsed() > LONGEST_DELAY {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushed = Instant::now();
        self.console.output.flush()
    }

    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::Error::other("the console has no position"))
    }

    fn holds_data(&self) -> bool {
        false
    }
}

pub(super) struct Disk {
    path: PathBuf,
    holds_data: bool,
    direction: Direction,
}

enum Direction {
    Reading(BufReader<File>),
    Writing(BufWriter<File>),
}

impl Disk {
    /// The modes are those of `StdFile`: read, write and append, for text and then for data.
    pub(super) fn open(path: PathBuf, mode: i64) -> io::Result<Disk> {
        let direction = match mode {
            0 | 3 if !path.is_dir() => Direction::Reading(BufReader::new(File::open(&path)?)),
            1 | 4 => Direction::Writing(BufWriter::new(File::create(&path)?)),
            2 | 5 => {
                let mut file = OpenOptions::new().append(true).create(true).open(&path)?;
                file.seek(SeekFrom::End(0))?;
                Direction::Writing(BufWriter::new(file))
            }
            _ => return Err(io::ErrorKind::InvalidInput.into()),
        };
        Ok(Disk { path, holds_data: mode >= 3, direction })
    }

    pub(super) fn reopen(&mut self, mode: i64) -> io::Result<()> {
        self.flush()?;
        *self = Disk::open(self.path.clone(), mode)?;
        Ok(())
    }
}

impl Stream for Disk {
    fn reader(&mut self) -> io::Result<&mut dyn BufRead> {
        match &mut self.direction {
            Direction::Reading(file) => Ok(file),
            Direction::Writing(_) => Err(io::Error::other("the file is open for writing")),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.direction {
            Direction::Reading(_) => Err(io::Error::other("the file is open for reading")),
            Direction::Writing(file) => file.write_all(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Direction::Writing(file) = &mut self.direction { file.flush() } else { Ok(()) }
    }

    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match &mut self.direction {
            Direction::Writing(file) => file.seek(target),
            // A shared file is sought before each read, mostly to where it is, so the buffer is kept.
            Direction::Reading(file) => match target {
                SeekFrom::Start(position) => {
                    let distance = position as i64 - file.stream_position()? as i64;
                    file.seek_relative(distance).map(|()| position)
                }
                SeekFrom::Current(0) => file.stream_position(),
                _ => file.seek(target),
            },
        }
    }

    fn holds_data(&self) -> bool {
        self.holds_data
    }
}
