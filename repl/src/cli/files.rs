//! Files that a command writes: whole or not at all, and never over its input.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::Builder;

use crate::{Error, Options};

pub(crate) fn save(
    path: &Path,
    bytes: &[u8],
    input: Option<&Path>,
    options: &Options,
) -> Result<(), Error> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let cannot = |why: &dyn std::fmt::Display| format!("cannot write `{}`: {why}", path.display());
    if input.is_some_and(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        return Err(options.refusal(cannot(&"it is the program itself")));
    }
    if target.is_dir() {
        return Err(options.refusal(cannot(&"it is a folder, not a file")));
    }
    replace(&target, bytes).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => options.refusal(cannot(&"its folder does not exist")),
        kind => options.failure(cannot(&kind)),
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be swapped for another.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
