//! Files that a command writes: whole or not at all, and never over its input.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;
use contractum_dialect::File;

use crate::{Error, Options, Program};

/// The names by which a process reaches what it has been given open.
const DESCRIPTORS: [&str; 4] = ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"];

/// `input` is the program that the bytes have been made from.
pub(crate) fn save(
    path: &Path,
    bytes: &[u8],
    input: Option<&Program>,
    options: &Options,
) -> Result<(), Error> {
    let target = File::identity(path);
    let existing = fs::metadata(&target).ok();
    let cannot = |why: &dyn std::fmt::Display| format!("cannot write `{}`: {why}", path.display());
    let sources = input.map(Program::paths).unwrap_or_default();
    let obstacle = match sources.iter().position(|source| File::identity(source) == target) {
        Some(0) => Some("it is the program itself"),
        Some(_) => Some("it is a part of the program"),
        None if target.is_dir() => Some("it is a folder, not a file"),
        None => (existing.as_ref())
            .filter(|own| own.is_file() && own.permissions().readonly())
            .map(|_| "it is write-protected"),
    };
    if let Some(why) = obstacle {
        return Err(options.refusal(cannot(&why)));
    }
    // A device, a pipe or a file that a shell holds open cannot be swapped for another.
    let is_stream = existing.is_some_and(|own| !own.is_file())
        || DESCRIPTORS.iter().any(|name| path.starts_with(name));
    let written = if is_stream { append(path, bytes) } else { replace(&target, bytes) };
    written.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => options.refusal(cannot(&"its folder does not exist")),
        kind => options.failure(cannot(&kind)),
    })
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::File::options().append(true).open(path)?.write_all(bytes)
}

pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = AtomicWriteFile::open(path)?;
    draft.write_all(bytes)?;
    draft.commit()
}
