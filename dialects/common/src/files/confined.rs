//! The files under some folders, to be read.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::system::{FileKind, FileSystem, Handle, Identity, Metadata, Mode, normalised};

/// The regular files and folders that lie under some folders, once links are followed. Nothing else
/// seems to be there, and nothing can be changed.
#[derive(Debug)]
pub struct Confined {
    below: Arc<dyn FileSystem>,
    folders: Vec<PathBuf>,
}

impl Confined {
    /// Those of `below`.
    pub fn to(folders: impl IntoIterator<Item = PathBuf>, below: Arc<dyn FileSystem>) -> Confined {
        let folders =
            folders.into_iter().map(|own| below.canonical(&Path::new(".").join(own))).collect();
        Confined { below, folders }
    }

    fn inside(&self, path: &Path) -> io::Result<()> {
        self.kind(path).map(drop).ok_or(ErrorKind::NotFound.into())
    }
}

impl FileSystem for Confined {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        let kind = self.below.kind(path).filter(|&kind| kind != FileKind::Device)?;
        let target = self.below.canonical(path);
        self.folders.iter().any(|folder| target.starts_with(folder)).then_some(kind)
    }

    fn entries(&self, folder: &Path) -> Vec<OsString> {
        let mut names =
            self.inside(&folder.join(".")).map_or(Vec::new(), |()| self.below.entries(folder));
        names.retain(|name| self.kind(&folder.join(name)).is_some());
        names
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>> {
        if mode != Mode::Read {
            return Err(ErrorKind::ReadOnlyFilesystem.into());
        }
        self.inside(path).and_then(|()| self.below.open(path, mode))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        self.inside(path).map_or_else(|_| normalised(path), |()| self.below.canonical(path))
    }

    fn identity(&self, path: &Path) -> Option<Identity> {
        self.inside(path).ok().and_then(|()| self.below.identity(path))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.inside(path).and_then(|()| self.below.metadata(path))
    }
}
