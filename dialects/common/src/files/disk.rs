//! The machine's own files.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "this is the interface")]

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::system::{FileKind, FileSystem, Handle, Identity, Metadata, Mode};

/// The names by which a process reaches what it has been given open.
const DESCRIPTORS: [&str; 4] = ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"];

/// The machine's own files.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

fn kind_of(own: &fs::Metadata) -> FileKind {
    match (own.is_file(), own.is_dir()) {
        (true, _) => FileKind::File,
        (_, true) => FileKind::Folder,
        _ => FileKind::Device,
    }
}

impl FileSystem for Disk {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        fs::metadata(path).ok().map(|own| kind_of(&own))
    }

    fn entries(&self, folder: &Path) -> Vec<OsString> {
        let entries = fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name()).collect()
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let own = fs::metadata(path)?;
        let modified = own.modified()?;
        Ok(Metadata {
            kind: kind_of(&own),
            length: own.len(),
            // With a `/` at its end, the name of a link would be followed.
            is_link: path.components().as_path().is_symlink(),
            created: own.created().unwrap_or(modified),
            modified,
            accessed: own.accessed().unwrap_or(modified),
        })
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir(path)
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn rename(&self, old: &Path, new: &Path) -> io::Result<()> {
        fs::rename(old, new)
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>> {
        Ok(Box::new(match mode {
            _ if path.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Mode::Read => File::open(path)?,
            Mode::Write => File::create(path)?,
            Mode::Append => File::options().append(true).create(true).open(path)?,
            Mode::Update => File::options().write(true).open(path)?,
        }))
    }

    fn save(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let target = self.canonical(path);
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|own| own.is_file() && own.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is write-protected"));
        }
        // A device, a pipe or a file that a shell holds open cannot be swapped for another.
        if existing.is_some_and(|own| !own.is_file())
            || DESCRIPTORS.iter().any(|name| path.starts_with(name))
        {
            return File::options().append(true).open(path)?.write_all(bytes);
        }
        let mut draft = AtomicWriteFile::open(target)?;
        draft.write_all(bytes)?;
        draft.commit()
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }

    fn identity(&self, path: &Path) -> Option<Identity> {
        file_id::get_file_id(path).ok().filter(|_| path.is_file()).map(Identity::Number)
    }

    fn home(&self) -> Option<PathBuf> {
        std::env::home_dir()
    }
}
