//! Source files, and the one range of offsets that spans are taken from.

use std::io::{self, Read};
use std::iter;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use contractum_kernel::{Origin, Span};
use thiserror::Error;

use crate::decode::{Form, decode};
use crate::files::{Disk, FileSystem, Mode};

/// The most that one source file may hold.
pub const MAX_FILE_BYTES: usize = 64 << 20;
const MAX_TOTAL_BYTES: usize = 1 << 30;

/// Every text that went into a program.
#[derive(Clone, Debug)]
pub struct Sources {
    system: Arc<dyn FileSystem>,
    files: Vec<File>,
}

/// One text. Clones share it.
#[derive(Clone, Debug)]
pub struct File(Arc<Contents>);

#[derive(Clone, Debug)]
struct Contents {
    name: String,
    path: Option<PathBuf>,
    text: String,
    form: Form,
    start: u32,
    line_starts: OnceLock<Vec<usize>>,
}

/// Why a text could not be taken in.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum ReadError {
    /// There is no such file.
    #[error("there is no such file")]
    Missing,
    /// The path names a folder.
    #[error("it is a folder, not a file")]
    Folder,
    /// The system refused.
    #[error(transparent)]
    Io(io::Error),
    /// It is past a stated limit.
    #[error(
        "it is too large: the limits are {} MB for a file and {} MB for a program",
        MAX_FILE_BYTES >> 20,
        MAX_TOTAL_BYTES >> 20
    )]
    TooLarge,
    /// It has zero bytes in it.
    #[error("it is not a text file, or is UTF-16 without a byte-order mark; save it as UTF-8")]
    Binary,
    /// It is in UTF-32.
    #[error("it is in UTF-32, which is not supported; save it as UTF-8")]
    Utf32,
    /// It is marked as being in an encoding, and is not.
    #[error("it starts as {0} but does not go on so; save it as UTF-8")]
    Malformed(&'static str),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        match error.kind() {
            io::ErrorKind::NotFound => ReadError::Missing,
            io::ErrorKind::IsADirectory => ReadError::Folder,
            _ => ReadError::Io(error),
        }
    }
}

/// Where a span is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place<'s> {
    /// The text that it lies in.
    pub file: &'s File,
    /// Its bytes in that.
    pub range: Range<usize>,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The character of that line at which it starts, from 1.
    pub column: usize,
}

impl Default for Sources {
    fn default() -> Sources {
        Sources::new(Arc::new(Disk))
    }
}

/// What a folder has under this name in any letter case. Of several it is the least.
pub fn entry_in_any_case(system: &dyn FileSystem, folder: &Path, name: &str) -> Option<PathBuf> {
    let entries = system.entries(folder).into_iter();
    entries.filter(|entry| entry.eq_ignore_ascii_case(name)).min().map(|entry| folder.join(entry))
}

impl Sources {
    /// None yet. Files will be read from `system`.
    pub fn new(system: Arc<dyn FileSystem>) -> Sources {
        Sources { system, files: Vec::new() }
    }

    /// Where files are read from.
    pub fn system(&self) -> &Arc<dyn FileSystem> {
        &self.system
    }

    /// The file that an import of `name` from `importer` means: the first that exists beside that or
    /// in `folders`, by its exact name or else in another letter case.
    pub fn find_import(&self, importer: &File, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        let own = importer.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let folders = || iter::once(own).chain(folders.iter().map(PathBuf::as_path));
        let exact =
            folders().map(|folder| folder.join(name)).find(|path| self.system.kind(path).is_some());
        exact
            .or_else(|| folders().find_map(|folder| entry_in_any_case(&*self.system, folder, name)))
    }

    /// Reads and decodes a file.
    pub fn open(&mut self, path: &Path) -> Result<File, ReadError> {
        let text = read_text(self.system.open(path, Mode::Read)?)?;
        self.insert(path.display().to_string(), Some(path.to_owned()), text)
    }

    /// Reads and decodes a text that is not a file. Diagnostics call it `name`.
    pub fn read(&mut self, name: &str, reader: impl Read) -> Result<File, ReadError> {
        self.insert(name.to_owned(), None, read_text(reader)?)
    }

    /// Takes in a text that stands for `original`, and finds its imports as that does.
    pub fn revise(
        &mut self,
        original: Option<&File>,
        name: &str,
        text: &str,
    ) -> Result<File, ReadError> {
        let path = original.and_then(File::path).map(Path::to_owned);
        self.insert(name.to_owned(), path, (text.to_owned(), Form::default()))
    }

    /// All the texts, in the order in which they were read.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The files that have been read, in that order.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(File::path)
    }

    /// Has each file go by its own name, without its folders.
    pub fn hide_folders(&mut self) {
        for file in self.files.iter_mut().filter(|file| file.path().is_some()) {
            let name = Path::new(file.name()).file_name().unwrap_or_default().display().to_string();
            Arc::make_mut(&mut file.0).name = name;
        }
    }

    /// The text in which `origin` lies.
    pub fn file_at(&self, origin: Origin) -> Option<&File> {
        self.files[..self.files.partition_point(|file| file.0.start <= origin.0)].last()
    }

    /// Where a span is, if it is in any of these texts.
    pub fn locate(&self, span: Span) -> Option<Place<'_>> {
        let file = self.file_at(span.origin())?;
        let range = file.offset(span.origin())..file.offset(Origin(span.end));
        let (line, whole) = file.line_at(range.start);
        let column = file.text()[whole.start..range.start].chars().count() + 1;
        Some(Place { file, range, line, column })
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, origin: Origin) -> String {
        let show = |Place { file, line, column, .. }| format!("{}:{line}:{column}", file.name());
        self.locate(origin.span()).map_or(String::new(), show)
    }

    /// The span of the name or number that starts at `origin`.
    pub fn word_at(&self, origin: Origin) -> Span {
        let rest = self.file_at(origin).map_or("", |file| &file.text()[file.offset(origin)..]);
        let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        Span { start: origin.0, end: origin.0 + length as u32 }
    }

    /// The text of `span`.
    pub fn text(&self, span: Span) -> &str {
        self.file_at(span.origin()).map_or("", |file| file.slice(span))
    }

    fn insert(
        &mut self,
        name: String,
        path: Option<PathBuf>,
        (text, form): (String, Form),
    ) -> Result<File, ReadError> {
        // Offset 0 belongs to no text, and the gap gives the end of each an offset of its own.
        let start =
            self.files.last().map_or(0, |last| last.0.start as usize + last.text().len()) + 1;
        if start + text.len() > MAX_TOTAL_BYTES {
            return Err(ReadError::TooLarge);
        }
        let (start, line_starts) = (start as u32, OnceLock::new());
        let file = File(Arc::new(Contents { name, path, text, form, start, line_starts }));
        self.files.push(file.clone());
        Ok(file)
    }
}

fn read_text(reader: impl Read) -> Result<(String, Form), ReadError> {
    let mut bytes = Vec::new();
    if reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    decode(&bytes)
}

impl File {
    /// What diagnostics call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Where it was read from.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Its decoded text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// What to save for a revision of its text. No byte changes but those that have been edited.
    pub fn revised_bytes(&self, text: &str) -> Vec<u8> {
        self.0.form.save(self.text(), text)
    }

    /// The span of a range of its text.
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.0.start + range.start as u32, end: self.0.start + range.end as u32 }
    }

    /// The text of one of its spans.
    pub fn slice(&self, span: Span) -> &str {
        &self.text()[self.offset(span.origin())..self.offset(Origin(span.end))]
    }

    pub(crate) fn offset(&self, origin: Origin) -> usize {
        self.text().floor_char_boundary(origin.0.saturating_sub(self.0.start) as usize)
    }

    /// The number of the line that holds `offset`, from 1, and its range without the newline.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.0.line_starts.get_or_init(|| {
            iter::once(0).chain(self.text().match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1]..starts.get(line).map_or(self.text().len(), |next| next - 1))
    }
}
