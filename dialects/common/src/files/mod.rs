//! The files of a running program, for every dialect that has any.

mod confined;
mod disk;
mod memory;
mod stream;
mod system;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;
use thiserror::Error;

pub use self::confined::Confined;
pub use self::disk::Disk;
pub use self::memory::MemoryFiles;
pub use self::stream::Stream;
pub use self::system::{FileKind, FileSystem, Handle, Identity, Metadata, Mode};

impl Mode {
    /// Whether nothing can be lost if a file that is open in this mode is also opened in `other`.
    fn admits(self, other: Mode) -> bool {
        other == Mode::Read || other == Mode::Append && matches!(self, Mode::Read | Mode::Append)
    }
}

/// Why a file was not opened.
#[derive(Debug, Error)]
pub enum OpenError {
    /// The program has it open, in this mode.
    #[error("`{}` is already open for {}; close it first", .0.display(), if *.1 == Mode::Read { "reading" } else { "writing" })]
    InUse(PathBuf, Mode),
    /// The system has refused.
    #[error("cannot open `{}`: {}", .0.display(), .1)]
    Refused(PathBuf, io::Error),
}

/// The files that a run has open, each under a number that is not used again.
pub struct Files {
    system: Arc<dyn FileSystem>,
    streams: Vec<Option<Box<Stream>>>,
    /// The numbers under which each regular file is open.
    numbers: HashMap<Identity, Vec<usize>>,
    has_read_device: bool,
    has_read: bool,
    has_written: bool,
}

impl Files {
    /// None is open yet.
    pub fn new(system: Arc<dyn FileSystem>) -> Files {
        Files {
            system,
            streams: Vec::new(),
            numbers: HashMap::new(),
            has_read_device: false,
            has_read: false,
            has_written: false,
        }
    }

    /// Where they are kept.
    pub fn system(&self) -> &Arc<dyn FileSystem> {
        &self.system
    }

    /// Whether there is a file or folder of this name.
    pub fn exists(&self, path: &Path) -> bool {
        self.system.kind(path).is_some()
    }

    /// Each number under which a file is open, by whatever name, with its mode.
    pub fn uses(&self, path: &Path) -> Vec<(usize, Mode)> {
        let numbers = self.system.identity(path).and_then(|identity| self.numbers.get(&identity));
        let in_use = |&number: &usize| Some((number, self.streams[number].as_ref()?.mode));
        numbers.into_iter().flatten().filter_map(in_use).collect()
    }

    /// Opens a file, and gives its number.
    pub fn open(&mut self, path: &Path, mode: Mode) -> Result<usize, OpenError> {
        self.open_as(self.streams.len(), path, mode).map(|()| self.streams.len() - 1)
    }

    /// Opens a file again under the number that it has. If that fails, it stays as it was.
    pub fn reopen(&mut self, number: usize, mode: Mode) -> Result<(), OpenError> {
        let unwritten = |error| OpenError::Refused(PathBuf::new(), error);
        let stream = self.stream(number).map_err(unwritten)?;
        let path = stream.flush().map(|()| stream.path().to_owned()).map_err(unwritten)?;
        self.open_as(number, &path, mode)
    }

    fn open_as(&mut self, number: usize, path: &Path, mode: Mode) -> Result<(), OpenError> {
        let clashes = |&(other, old): &(usize, Mode)| other != number && !old.admits(mode);
        if let Some((_, old)) = self.uses(path).into_iter().find(clashes) {
            return Err(OpenError::InUse(path.to_owned(), old));
        }
        let mut stream = (self.system.open(path, mode))
            .map(|handle| Stream::new(handle, path, mode))
            .map_err(|error| OpenError::Refused(path.to_owned(), error))?;
        stream.identity = self.system.identity(path);
        self.has_read_device |= mode == Mode::Read && stream.identity.is_none();
        *(if mode == Mode::Read { &mut self.has_read } else { &mut self.has_written }) = true;
        self.streams.resize_with(self.streams.len().max(number + 1), || None);
        self.remove(number);
        if let Some(identity) = stream.identity.clone() {
            self.numbers.entry(identity).or_default().push(number);
        }
        self.streams[number] = Some(Box::new(stream));
        Ok(())
    }

    /// The file that is open under a number.
    #[inline]
    pub fn stream(&mut self, number: usize) -> io::Result<&mut Stream> {
        self.streams.get_mut(number).and_then(Option::as_deref_mut).ok_or_else(closed)
    }

    /// Writes out what is buffered, and closes the file even if that fails.
    pub fn close(&mut self, number: usize) -> io::Result<()> {
        self.remove(number).ok_or_else(closed)?.flush()
    }

    /// Closes the files that are left, and gives the first error.
    pub fn close_all(&mut self) -> io::Result<()> {
        self.numbers.clear();
        let streams = self.streams.drain(..).flatten();
        streams.map(|mut stream| stream.flush()).fold(Ok(()), Result::and)
    }

    /// Whether a device or a pipe has been opened for reading. In memory it would have seemed empty.
    pub fn has_read_device(&self) -> bool {
        self.has_read_device
    }

    /// Whether a second run would read from files what this one has.
    pub fn is_repeatable(&self) -> bool {
        !(self.has_read_device || self.has_read && self.has_written)
    }

    /// The name of a file that is open for writing, if any is.
    pub fn being_written(&self) -> Option<&Path> {
        let mut streams = self.streams.iter().flatten();
        streams.find(|stream| stream.mode != Mode::Read).map(|stream| stream.path())
    }

    fn remove(&mut self, number: usize) -> Option<Box<Stream>> {
        let stream = self.streams.get_mut(number)?.take()?;
        if let Some(numbers) = stream.identity.as_ref().and_then(|own| self.numbers.get_mut(own)) {
            numbers.retain(|&other| other != number);
        }
        Some(stream)
    }
}

fn closed() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "the file has been closed")
}

#[cfg(test)]
#[allow(clippy::disallowed_methods)]
mod tests {
    use std::fs;
    use std::io::{Read, SeekFrom};

    use super::*;

    fn contents(files: &mut Files, path: &Path) -> String {
        let (number, mut text) = (files.open(path, Mode::Read).unwrap(), String::new());
        files.stream(number).unwrap().read_to_string(&mut text).unwrap();
        files.close(number).map(|()| text).unwrap()
    }

    fn write(files: &mut Files, path: &Path, mode: Mode, at: Option<u64>, text: &str) {
        let number = files.open(path, mode).unwrap();
        let stream = files.stream(number).unwrap();
        at.into_iter().for_each(|at| _ = stream.seek(SeekFrom::Start(at)).unwrap());
        stream.write(text.as_bytes()).and_then(|()| files.close(number)).unwrap();
    }

    #[test]
    fn memory_acts_as_the_disk_does_and_leaves_that_alone() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
        fs::write(&old, "abc").unwrap();
        for mut files in [
            Files::new(Arc::new(MemoryFiles::over(Arc::new(Disk), 100))),
            Files::new(Arc::new(Disk)),
        ] {
            assert_eq!((fs::read_to_string(&old).unwrap(), new.exists()), ("abc".into(), false));
            write(&mut files, &old, Mode::Append, None, "d");
            write(&mut files, &old, Mode::Update, None, "e");
            write(&mut files, &old, Mode::Update, Some(1), "B");
            assert_eq!(contents(&mut files, &old), "aBcde");
            assert!(files.open(&new, Mode::Update).is_err() && !files.exists(&new));
            assert!(files.open(&new.join("below"), Mode::Write).is_err());
            assert!(files.open(folder.path(), Mode::Read).is_err());
            write(&mut files, &new, Mode::Write, Some(2), "x");
            assert_eq!(contents(&mut files, &folder.path().join("./new")), "\0\0x");
        }
    }

    #[test]
    fn a_file_in_use_is_not_emptied_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let [path, link] = ["path", "link"].map(|name| folder.path().join(name));
        fs::write(&path, "kept").and_then(|()| fs::hard_link(&path, &link)).unwrap();
        for mut files in [
            Files::new(Arc::new(MemoryFiles::over(Arc::new(Disk), 100))),
            Files::new(Arc::new(Disk)),
        ] {
            files.open(&path, Mode::Read).unwrap();
            assert!(matches!(files.open(&link, Mode::Write), Err(OpenError::InUse(..))));
            assert_eq!(contents(&mut files, &link), "kept");
        }
    }

    #[test]
    fn memory_has_a_limit() {
        let (folder, mut files) = (
            tempfile::tempdir().unwrap(),
            Files::new(Arc::new(MemoryFiles::over(Arc::new(Disk), 10))),
        );
        let number = files.open(&folder.path().join("large"), Mode::Write).unwrap();
        files.stream(number).unwrap().write(&[0; 11]).unwrap();
        assert!(files.close_all().unwrap_err().to_string().contains("--max-memory"));
    }
}
