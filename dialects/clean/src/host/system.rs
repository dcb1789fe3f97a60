//! Folders, the process and the time, as `System._Host` reaches them.
//!
//! A service takes two texts. It answers with the number of an error, or 0, and then with fields, each after
//! a zero byte.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use contractum_dialect::{Console, FileKind, FileSystem, Process};
use contractum_kernel::Clock;

use super::files::path_of;
use super::{calendar, narrow, widen};

pub(super) struct System {
    files: Arc<dyn FileSystem>,
    process: Rc<RefCell<Process>>,
    clock: Arc<dyn Clock>,
    start: Instant,
    last_error: i32,
}

impl System {
    pub(super) fn new(console: &Console) -> System {
        System {
            files: console.files.borrow().system().clone(),
            process: console.process.clone(),
            clock: console.clock.clone(),
            start: console.clock.now(),
            last_error: 0,
        }
    }

    /// The file that a program means by a name. The empty name means none.
    pub(super) fn path(&self, name: &str) -> PathBuf {
        match name {
            "" => PathBuf::new(),
            _ => self.process.borrow().folder.join(path_of(narrow(name))),
        }
    }

    /// What the system refuses is an answer. What this run cannot do at all is a failure.
    pub(super) fn serve(&mut self, name: &str, first: &str, second: &str) -> io::Result<String> {
        let (number, fields) = match self.fields(name, first, second) {
            Ok(fields) => (0, fields),
            Err(error) if error.kind() == ErrorKind::Unsupported => return Err(error),
            Err(error) => {
                self.last_error = error.raw_os_error().unwrap_or(posix_number(error.kind()));
                (self.last_error, vec![cause(&error)])
            }
        };
        Ok([vec![number.to_string()], fields].concat().join("\0"))
    }

    fn fields(&self, name: &str, first: &str, second: &str) -> io::Result<Vec<String>> {
        let (files, path, other) = (&self.files, self.path(first), self.path(second));
        let mut process = self.process.borrow_mut();
        let (number, key) =
            (first.parse::<i64>().unwrap_or(0), path_of(narrow(first)).into_os_string());
        let mut fields = Vec::new();
        match name {
            "Arguments" => fields.extend(process.arguments.iter().map(text)),
            "SetStatus" => process.status = number as u8,
            "Variable" => fields.extend(process.environment.get(&key).map(text)),
            "SetVariable" => _ = process.environment.insert(key, path_of(narrow(second)).into()),
            "UnsetVariable" => _ = process.environment.remove(&key),
            "LastError" => fields.push(self.last_error.to_string()),
            "Explain" => fields.push(cause(&io::Error::from_raw_os_error(number as i32))),
            "Facts" => {
                let own = files.metadata(&path)?;
                let [made, changed, read] = [own.created, own.modified, own.accessed].map(seconds);
                let is_folder = own.kind == FileKind::Folder;
                let all = [is_folder.into(), own.length, made, changed, read, own.is_link.into()];
                fields.extend(all.map(|own| own.to_string()));
            }
            "List" => {
                fields.extend(files.list(&path)?.iter().map(text));
                fields.sort_unstable();
            }
            "FullName" => fields.push(text(self.full_name(&path)?)),
            "Enter" if files.metadata(&path)?.kind != FileKind::Folder => {
                return Err(ErrorKind::NotADirectory.into());
            }
            "Enter" => process.folder = files.canonical(&path),
            "MakeFolder" => files.create_folder(&path)?,
            "RemoveFolder" => files.remove_folder(&path)?,
            "RemoveFile" => files.remove_file(&path)?,
            "Rename" => files.rename(&path, &other)?,
            "Now" => {
                let date = self.clock.date().duration_since(UNIX_EPOCH).unwrap_or_default();
                let ticks = (self.clock.now() - self.start).as_micros();
                let all = [date.as_secs().into(), date.subsec_nanos().into(), ticks];
                fields.extend(all.map(|own| own.to_string()));
            }
            "ToCalendar" => {
                let all = calendar::fields(number, second).map_err(io::Error::other)?;
                fields.extend(all.map(|own| own.to_string()));
            }
            "FromCalendar" => {
                fields
                    .push(calendar::seconds(first, second).map_err(io::Error::other)?.to_string());
            }
            "FormatTime" => {
                fields.push(calendar::formatted(first, second).map_err(io::Error::other)?)
            }
            _ => return Err(ErrorKind::Unsupported.into()),
        }
        Ok(fields)
    }

    fn full_name(&self, path: &Path) -> io::Result<PathBuf> {
        self.files.metadata(path).map(|_| self.files.canonical(path))
    }
}

fn text(name: impl AsRef<OsStr>) -> String {
    widen(name.as_ref().as_encoded_bytes())
}

fn seconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()
}

/// The words of an error, without its number.
fn cause(error: &io::Error) -> String {
    text(error.to_string().split(" (os error").next().unwrap_or_default())
}

/// For an error that has not come from the operating system.
fn posix_number(kind: ErrorKind) -> i32 {
    match kind {
        ErrorKind::NotFound => 2,
        ErrorKind::AlreadyExists => 17,
        ErrorKind::NotADirectory => 20,
        ErrorKind::IsADirectory => 21,
        ErrorKind::DirectoryNotEmpty => 39,
        _ => 5,
    }
}
