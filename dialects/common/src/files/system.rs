//! The one way to reach files: those that are loaded, and those that a program opens.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use file_id::FileId;

/// Where files are kept.
pub trait FileSystem: Debug + Send + Sync {
    /// What is there under this name, if anything.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The names in a folder. One that cannot be read has none.
    fn entries(&self, folder: &Path) -> Vec<OsString>;

    /// Opens a file.
    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>>;

    /// Makes `bytes` all that a file holds: if it can, whole or not at all.
    fn save(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.open(path, Mode::Write)?.write_all(bytes)
    }

    /// The one name that all paths to a file have in common.
    fn canonical(&self, path: &Path) -> PathBuf {
        normalised(path)
    }

    /// Nothing for a device or a pipe, which may be open any number of times.
    fn identity(&self, path: &Path) -> Option<Identity> {
        (self.kind(path)? == FileKind::File).then(|| Identity::Path(self.canonical(path)))
    }

    /// What `~` stands for at the prompt.
    fn home(&self) -> Option<PathBuf> {
        None
    }

    /// What is known of a file or folder. By default its times are the start of 1970.
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let kind = self.kind(path).ok_or(ErrorKind::NotFound)?;
        let length = match kind {
            FileKind::File => self.open(path, Mode::Read)?.seek(io::SeekFrom::End(0))?,
            _ => 0,
        };
        Ok(Metadata::timeless(kind, length))
    }

    /// Like [`entries`](Self::entries), but it says why a folder cannot be read.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        match self.kind(folder).ok_or(ErrorKind::NotFound)? {
            FileKind::Folder => Ok(self.entries(folder)),
            _ => Err(ErrorKind::NotADirectory.into()),
        }
    }

    /// Makes a folder in one that exists. By default this and the next three stop the run that asks.
    fn create_folder(&self, _path: &Path) -> io::Result<()> {
        Err(unchangeable())
    }

    /// Removes an empty folder.
    fn remove_folder(&self, _path: &Path) -> io::Result<()> {
        Err(unchangeable())
    }

    /// Removes a file, or a link.
    fn remove_file(&self, _path: &Path) -> io::Result<()> {
        Err(unchangeable())
    }

    /// Gives a file or folder another name, in place of any file that has that.
    fn rename(&self, _old: &Path, _new: &Path) -> io::Result<()> {
        Err(unchangeable())
    }
}

pub(super) fn unchangeable() -> io::Error {
    io::Error::new(
        ErrorKind::Unsupported,
        "this run cannot make folders, or move or remove anything",
    )
}

/// What is known of a file or folder. All but `is_link` is about what a link leads to.
#[derive(Clone, Copy, Debug)]
pub struct Metadata {
    /// What it is.
    pub kind: FileKind,
    /// Its size in bytes.
    pub length: u64,
    /// Whether its name is that of a symbolic link.
    pub is_link: bool,
    /// When it was made, or else last changed.
    pub created: SystemTime,
    /// When it was last changed.
    pub modified: SystemTime,
    /// When it was last read.
    pub accessed: SystemTime,
}

impl Metadata {
    pub(super) fn timeless(kind: FileKind, length: u64) -> Metadata {
        let time = SystemTime::UNIX_EPOCH;
        Metadata { kind, length, is_link: false, created: time, modified: time, accessed: time }
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A device or a pipe.
    Device,
}

/// An open file.
pub trait Handle: Read + Write + Seek {}

impl<T: Read + Write + Seek> Handle for T {}

/// What tells a regular file from others, whichever name or link has led to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Identity {
    /// Its number in the operating system.
    Number(FileId),
    /// Its canonical name.
    Path(PathBuf),
}

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Reading from its start.
    Read,
    /// Writing. It is emptied, or made.
    Write,
    /// Writing at its end, wherever that has come to be. It is made if need be.
    Append,
    /// Writing anywhere, and at first at its end. It must exist.
    Update,
}

/// The path without `.` and `..`.
pub(super) fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => _ = result.pop(),
            other => result.push(other),
        }
    }
    result
}
