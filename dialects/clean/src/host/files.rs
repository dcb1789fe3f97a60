//! What Clean adds to a file: text or data, and being shared.

use std::cell::{RefCell, RefMut};
use std::io::{self, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use contractum_dialect::{Files, Mode, OpenError, Stream};

/// The handle of a file that could not be opened.
const NO_FILE: i64 = 0;
const FIRST_FILE: i64 = 3;
const HANDLE_BITS: u32 = 24;
/// A shared file has this bit, and its position above that.
const SHARED: i64 = 1 << HANDLE_BITS;

pub(super) fn handle_of(file: i64) -> i64 {
    file & (SHARED - 1)
}

pub(super) struct Table {
    files: Rc<RefCell<Files>>,
    /// By the number that `files` gives.
    entries: Vec<Entry>,
}

#[derive(Default)]
struct Entry {
    holds_data: bool,
    /// Whether `sfopen` has opened it, so that no one can close it or move in it.
    is_shared: bool,
    /// The position of the unique file, while a shared reading has moved away from that.
    own_position: Option<u64>,
}

/// The modes of `StdFile` are read, write and append, for text and then for data.
fn decoded(mode: i64) -> io::Result<(Mode, bool)> {
    let modes = [Mode::Read, Mode::Write, Mode::Update];
    (0..6)
        .contains(&mode)
        .then(|| (modes[mode as usize % 3], mode >= 3))
        .ok_or_else(|| io::Error::other(format!("{mode} is not a mode of a file")))
}

/// A file that the system refuses is an answer. One that the program has open is a mistake.
fn answer<T>(opened: Result<T, OpenError>) -> io::Result<Option<T>> {
    match opened {
        Err(OpenError::Refused(..)) => Ok(None),
        _ => opened.map(Some).map_err(io::Error::other),
    }
}

#[cfg(unix)]
pub(super) fn path_of(name: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(name).into()
}

#[cfg(not(unix))]
pub(super) fn path_of(name: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&name).into_owned().into()
}

impl Table {
    pub(super) fn new(files: Rc<RefCell<Files>>) -> Table {
        Table { files, entries: Vec::new() }
    }

    pub(super) fn open(&mut self, path: &Path, mode: i64, is_shared: bool) -> io::Result<i64> {
        let (mode, holds_data) = decoded(mode)?;
        if is_shared && mode != Mode::Read {
            let name = path.display();
            return Err(io::Error::other(format!(
                "`sfopen` can only read, and not write `{name}`"
            )));
        }
        let mut files = self.files.borrow_mut();
        let uses = files.uses(path);
        if let Some(&(_, old)) = uses.iter().find(|(_, old)| *old != Mode::Read) {
            return Err(io::Error::other(OpenError::InUse(path.to_owned(), old)));
        }
        // A shared file is never closed, so each is opened just once.
        let serves = |entry: &Entry| is_shared && entry.is_shared && entry.holds_data == holds_data;
        let known = uses.iter().map(|pair| pair.0).find(|&number| serves(&self.entries[number]));
        let number = match known {
            Some(number) => number,
            None if self.entries.len() as i64 + FIRST_FILE == SHARED => {
                let most = self.entries.len();
                return Err(io::Error::other(format!("a run opens at most {most} files")));
            }
            None => {
                let Some(number) = answer(files.open(path, mode))? else { return Ok(NO_FILE) };
                self.entries.push(Entry { holds_data, is_shared, own_position: None });
                number
            }
        };
        Ok((FIRST_FILE + number as i64) | if is_shared { SHARED } else { 0 })
    }

    pub(super) fn reopen(&mut self, file: i64, mode: i64) -> io::Result<bool> {
        let (mode, holds_data) = decoded(mode)?;
        let Ok(number) = number(file) else { return Ok(false) };
        self.stream(file)?.flush()?;
        let is_open = answer(self.files.borrow_mut().reopen(number, mode))?.is_some();
        if is_open {
            self.entries[number] = Entry { holds_data, ..Entry::default() };
        }
        Ok(is_open)
    }

    pub(super) fn close(&mut self, file: i64) -> io::Result<()> {
        self.files.borrow_mut().close(number(file)?)
    }

    pub(super) fn holds_data(&self, file: i64) -> bool {
        let entry = usize::try_from(handle_of(file) - FIRST_FILE).map(|at| &self.entries[at]);
        entry.is_ok_and(|entry| entry.holds_data)
    }

    /// A unique file is where its last operation has left it, whatever has looked at it since.
    #[inline(always)]
    pub(super) fn stream(&mut self, file: i64) -> io::Result<RefMut<'_, Stream>> {
        let number = number(file)?;
        let mut failure = None;
        let mut stream = RefMut::filter_map(self.files.borrow_mut(), |files| {
            files.stream(number).map_err(|error| failure = Some(error)).ok()
        })
        .map_err(|_| failure.expect("there was no stream"))?;
        if let Some(position) = self.entries[number].own_position.take_if(|_| file & SHARED == 0) {
            stream.seek(SeekFrom::Start(position))?;
        }
        Ok(stream)
    }

    /// The file as a value that knows its position.
    pub(super) fn share(&mut self, file: i64) -> i64 {
        let position = self.stream(file).map_or(0, |stream| stream.position());
        ((position as i64) << (HANDLE_BITS + 1)) | SHARED | handle_of(file)
    }

    /// Moves to the position of a file that is taken as shared, for one operation.
    pub(super) fn resume(&mut self, file: i64) -> io::Result<i64> {
        let own = self.stream(file)?.position();
        self.entries[number(file)?].own_position.get_or_insert(own);
        if file & SHARED != 0 {
            self.stream(file)?.seek(SeekFrom::Start((file >> (HANDLE_BITS + 1)) as u64))?;
        }
        Ok(file | SHARED)
    }
}

#[inline]
fn number(file: i64) -> io::Result<usize> {
    usize::try_from(handle_of(file) - FIRST_FILE).map_err(|_| {
        io::Error::other(match handle_of(file) {
            NO_FILE => "the file could not be opened, as the first result of `fopen` has said",
            _ => "the console has no position",
        })
    })
}
