//! Writing what has been made from a program to a file, and never over that program.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::Path;

use contractum_dialect::FileKind;

use crate::{Error, Options, Program};

/// Writes a file whole or not at all. `input` is the program that the bytes have been made from.
pub fn save(
    path: &Path,
    bytes: &[u8],
    input: Option<&Program>,
    options: &Options,
) -> Result<(), Error> {
    let files = &options.files;
    let cannot = |why: &dyn Display| format!("cannot write `{}`: {why}", path.display());
    let sources = input.map(Program::paths).unwrap_or_default();
    let obstacle =
        match sources.iter().position(|source| files.canonical(source) == files.canonical(path)) {
            Some(0) => Some("it is the program itself"),
            Some(_) => Some("it is a part of the program"),
            None => {
                (files.kind(path) == Some(FileKind::Folder)).then_some("it is a folder, not a file")
            }
        };
    if let Some(why) = obstacle {
        return Err(options.refusal(cannot(&why)));
    }
    files.save(path, bytes).map_err(|error| match error.kind() {
        ErrorKind::NotFound => options.refusal(cannot(&"its folder does not exist")),
        ErrorKind::InvalidInput => options.refusal(cannot(&error)),
        kind => options.failure(cannot(&kind)),
    })
}
