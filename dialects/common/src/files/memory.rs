//! Files in memory, by themselves or in front of others.

use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::{HashMap, HashSet};

use super::system::{
    FileKind, FileSystem, Handle, Identity, Metadata, Mode, normalised, unchangeable,
};

/// Files in memory. A folder is there as soon as a file is in it.
#[derive(Debug)]
pub struct MemoryFiles {
    /// What can be read, until a file of the same name is written here.
    below: Option<Arc<dyn FileSystem>>,
    written: Mutex<HashMap<Identity, Arc<Mutex<Vec<u8>>>>>,
    /// Those that stay when they are empty.
    folders: Mutex<HashSet<PathBuf>>,
    /// How many more bytes it takes.
    room: Arc<AtomicUsize>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl MemoryFiles {
    /// These files, each with its path.
    pub fn new<P: AsRef<Path>, B: Into<Vec<u8>>>(
        files: impl IntoIterator<Item = (P, B)>,
    ) -> MemoryFiles {
        let entry = |(path, bytes): (P, B)| {
            (Identity::Path(normalised(path.as_ref())), Arc::new(Mutex::new(bytes.into())))
        };
        let written = Mutex::new(files.into_iter().map(entry).collect());
        MemoryFiles {
            below: None,
            written,
            folders: Mutex::default(),
            room: Arc::new(AtomicUsize::new(usize::MAX / 2)),
        }
    }

    /// The files of `below` to read, but what is written stays here, up to so many bytes.
    pub fn over(below: Arc<dyn FileSystem>, limit: usize) -> MemoryFiles {
        MemoryFiles {
            below: Some(below),
            written: Mutex::default(),
            folders: Mutex::default(),
            room: Arc::new(limit.into()),
        }
    }

    fn kind_below(&self, path: &Path) -> Option<FileKind> {
        self.below.as_ref()?.kind(path)
    }

    /// What is left of the path of each new file below `folder`.
    fn within(&self, folder: &Path) -> Vec<PathBuf> {
        let folder = self.canonical(&Path::new(".").join(folder));
        let rest = |identity: &Identity| match identity {
            Identity::Path(path) => path.strip_prefix(&folder).ok().map(Path::to_owned),
            Identity::Number(_) => None,
        };
        let folders = Vec::from_iter(locked(&self.folders).iter().cloned().map(Identity::Path));
        locked(&self.written).keys().chain(&folders).filter_map(rest).collect()
    }

    /// The name of something that is about to be made or removed, and must be of this kind. Its folder
    /// must be there, and will stay.
    fn changed(&self, path: &Path, kind: Option<FileKind>) -> io::Result<PathBuf> {
        if self.below.is_some() {
            return Err(unchangeable());
        }
        let path = normalised(path);
        let folder = path.parent().ok_or(ErrorKind::NotFound)?;
        let has_folder = folder == "" || self.kind(folder) == Some(FileKind::Folder);
        let error = match (self.kind(&path), kind) {
            (own, _) if own == kind && has_folder => {
                locked(&self.folders).insert(folder.to_owned());
                return Ok(path);
            }
            (None, _) => ErrorKind::NotFound,
            (_, None) => ErrorKind::AlreadyExists,
            (Some(FileKind::Folder), _) => ErrorKind::IsADirectory,
            _ => ErrorKind::NotADirectory,
        };
        Err(error.into())
    }
}

impl FileSystem for MemoryFiles {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        self.kind_below(path)
            .or_else(|| match locked(&self.written).contains_key(&self.identity(path)?) {
                true => Some(FileKind::File),
                false => None,
            })
            .or_else(|| {
                (self.below.is_none() && !self.within(path).is_empty()).then_some(FileKind::Folder)
            })
    }

    fn entries(&self, folder: &Path) -> Vec<OsString> {
        let mut names = self.below.as_ref().map_or(Vec::new(), |below| below.entries(folder));
        names.extend(
            self.within(folder).iter().filter_map(|rest| rest.iter().next().map(OsString::from)),
        );
        names.sort_unstable();
        names.dedup();
        names
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        self.below.as_ref().map_or_else(|| normalised(path), |below| below.canonical(path))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let own = self
            .identity(path)
            .and_then(|own| Some(locked(locked(&self.written).get(&own)?).len()));
        match (&self.below, own) {
            (Some(below), None) => below.metadata(path),
            _ => Ok(Metadata::timeless(
                self.kind(path).ok_or(ErrorKind::NotFound)?,
                own.unwrap_or(0) as u64,
            )),
        }
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.changed(path, None).map(|path| _ = locked(&self.folders).insert(path))
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        let path = self.changed(path, Some(FileKind::Folder))?;
        if !self.entries(&path).is_empty() {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        locked(&self.folders).remove(&path);
        Ok(())
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        let path = self.changed(path, Some(FileKind::File))?;
        locked(&self.written).remove(&Identity::Path(path));
        Ok(())
    }

    /// Only a file can be moved.
    fn rename(&self, old: &Path, new: &Path) -> io::Result<()> {
        let old = self.changed(old, Some(FileKind::File))?;
        let new = self.changed(new, self.kind(new).map(|_| FileKind::File))?;
        let mut written = locked(&self.written);
        let bytes = written.remove(&Identity::Path(old));
        written.extend(bytes.map(|bytes| (Identity::Path(new), bytes)));
        Ok(())
    }

    /// A file that could be made has one too.
    fn identity(&self, path: &Path) -> Option<Identity> {
        let Some(below) = &self.below else { return Some(Identity::Path(normalised(path))) };
        if below.kind(path).is_some() {
            return below.identity(path);
        }
        let folder = Path::new(".").join(path.parent()?);
        (below.kind(&folder)? == FileKind::Folder)
            .then_some(Identity::Path(below.canonical(&folder).join(path.file_name()?)))
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>> {
        let identity = match (self.kind(path), self.identity(path), mode) {
            (Some(FileKind::Folder), ..) => return Err(ErrorKind::IsADirectory.into()),
            // What is read from a device or a pipe is gone from it.
            (Some(FileKind::Device), ..) => return Ok(Box::new(io::empty())),
            (Some(_), Some(own), _) | (_, Some(own), Mode::Write | Mode::Append) => own,
            _ => return Err(ErrorKind::NotFound.into()),
        };
        let is_new = !locked(&self.written).contains_key(&identity);
        let original = self.below.as_ref().filter(|below| is_new && below.kind(path).is_some());
        if let (Some(below), Mode::Read) = (original, mode) {
            return below.open(path, mode);
        }
        let bytes = locked(&self.written).entry(identity).or_default().clone();
        let mut file = OpenFile { bytes, room: self.room.clone(), position: 0, mode };
        if mode == Mode::Write {
            self.room.fetch_add(std::mem::take(&mut *locked(&file.bytes)).len(), Relaxed);
        } else if let Some(below) = original {
            io::copy(&mut below.open(path, Mode::Read)?, &mut file)?;
        }
        Ok(Box::new(file))
    }
}

struct OpenFile {
    bytes: Arc<Mutex<Vec<u8>>>,
    room: Arc<AtomicUsize>,
    position: u64,
    mode: Mode,
}

impl OpenFile {
    fn with_cursor<T>(&mut self, action: impl FnOnce(&mut Cursor<&mut Vec<u8>>) -> T) -> T {
        let mut bytes = locked(&self.bytes);
        let mut cursor = Cursor::new(&mut *bytes);
        cursor.set_position(self.position);
        let outcome = action(&mut cursor);
        self.position = cursor.position();
        outcome
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Seek for OpenFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(target))
    }
}

impl Write for OpenFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = locked(&self.bytes).len();
        if self.mode == Mode::Append {
            self.position = length as u64;
        }
        let growth = (self.position as usize).saturating_add(bytes.len()).saturating_sub(length);
        self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(growth)).map_err(
            |_| {
                io::Error::other(
                    "this run keeps its files in memory, and they are past `--max-memory`",
                )
            },
        )?;
        self.with_cursor(|cursor| cursor.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_are_implied_by_their_files() {
        let files = MemoryFiles::new([("a/b/c.lean", ""), ("a/d.lean", ""), ("e.lean", "")]);
        let kinds = ["a", "a/b/../d.lean", "./e.lean", "b"].map(|path| files.kind(path.as_ref()));
        assert_eq!(
            kinds,
            [Some(FileKind::Folder), Some(FileKind::File), Some(FileKind::File), None]
        );
        assert_eq!(files.entries("a".as_ref()), ["b", "d.lean"]);
        assert_eq!(files.entries("".as_ref()), ["a", "e.lean"]);
    }
}
