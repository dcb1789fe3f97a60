//! Where the bytes of files are kept: on the disk, or in memory.

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{self, Path, PathBuf};
use std::rc::Rc;

use file_id::{FileId, get_file_id};
use hashbrown::HashMap;

use super::Mode;

pub(super) trait Handle: Read + Write + Seek {}

impl<T: Read + Write + Seek> Handle for T {}

/// What tells a regular file from others, whichever name or link has led to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    OnDisk(FileId),
    InMemory(PathBuf),
}

pub(super) trait Store {
    fn exists(&self, path: &Path) -> bool;

    /// Nothing for a device or a pipe, which may be open any number of times.
    fn identity(&self, path: &Path) -> Option<Identity>;

    fn open(&mut self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>>;
}

pub(super) struct Disk;

impl Store for Disk {
    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn identity(&self, path: &Path) -> Option<Identity> {
        get_file_id(path).ok().filter(|_| path.is_file()).map(Identity::OnDisk)
    }

    fn open(&mut self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>> {
        Ok(Box::new(match mode {
            _ if path.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Mode::Read => File::open(path)?,
            Mode::Write => File::create(path)?,
            Mode::Append => File::options().append(true).create(true).open(path)?,
            Mode::Update => File::options().write(true).open(path)?,
        }))
    }
}

/// The files that a run has written, which hide those on the disk.
pub(super) struct Memory {
    written: HashMap<Identity, Rc<RefCell<Vec<u8>>>>,
    /// How many more bytes it takes.
    room: Rc<Cell<usize>>,
}

impl Memory {
    pub(super) fn new(limit: usize) -> Memory {
        Memory { written: HashMap::new(), room: Rc::new(Cell::new(limit)) }
    }
}

impl Store for Memory {
    fn exists(&self, path: &Path) -> bool {
        path.exists() || self.identity(path).is_some_and(|own| self.written.contains_key(&own))
    }

    fn identity(&self, path: &Path) -> Option<Identity> {
        if path.exists() {
            return Disk.identity(path);
        }
        let path = path::absolute(path).ok()?;
        let folder = fs::canonicalize(path.parent()?).ok().filter(|folder| folder.is_dir())?;
        Some(Identity::InMemory(folder.join(path.file_name()?)))
    }

    fn open(&mut self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>> {
        let identity = match self.identity(path) {
            _ if path.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            // What is read from a device or a pipe is gone from it.
            None if path.exists() => return Ok(Box::new(io::empty())),
            Some(own) if self.exists(path) || matches!(mode, Mode::Write | Mode::Append) => own,
            _ => return Err(ErrorKind::NotFound.into()),
        };
        let is_new = !self.written.contains_key(&identity);
        if is_new && mode == Mode::Read {
            return Disk.open(path, mode);
        }
        let bytes = self.written.entry(identity).or_default().clone();
        let mut file = Held { bytes, room: self.room.clone(), position: 0, mode };
        if mode == Mode::Write {
            self.room.update(|room| room + file.bytes.take().len());
        } else if is_new && path.exists() {
            io::copy(&mut File::open(path)?, &mut file)?;
        }
        Ok(Box::new(file))
    }
}

/// A file in memory that is open.
struct Held {
    bytes: Rc<RefCell<Vec<u8>>>,
    room: Rc<Cell<usize>>,
    position: u64,
    mode: Mode,
}

impl Held {
    fn with_cursor<T>(&mut self, action: impl FnOnce(&mut Cursor<&mut Vec<u8>>) -> T) -> T {
        let mut bytes = self.bytes.borrow_mut();
        let mut cursor = Cursor::new(&mut *bytes);
        cursor.set_position(self.position);
        let outcome = action(&mut cursor);
        self.position = cursor.position();
        outcome
    }
}

impl Read for Held {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Seek for Held {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(target))
    }
}

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.bytes.borrow().len();
        if self.mode == Mode::Append {
            self.position = length as u64;
        }
        let growth = (self.position as usize).saturating_add(bytes.len()).saturating_sub(length);
        self.room.set(self.room.get().checked_sub(growth).ok_or_else(|| {
            io::Error::other("this run keeps its files in memory, and they are past `--max-memory`")
        })?);
        self.with_cursor(|cursor| cursor.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
