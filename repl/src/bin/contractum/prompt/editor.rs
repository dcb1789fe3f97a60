//! The user's editor.

use std::io::{self, Write};
use std::path::Path;
use std::{env, fs, process};

pub(super) fn edit(path: &Path) -> io::Result<()> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| shlex::split(&env::var(name).ok()?).filter(|words| !words.is_empty()));
    let words =
        named.unwrap_or_else(|| vec![if cfg!(windows) { "notepad" } else { "vi" }.to_owned()]);
    // A relative path could pass for an option.
    let status =
        process::Command::new(&words[0]).args(&words[1..]).arg(Path::new(".").join(path)).status();
    Err(io::Error::other(match status {
        Ok(status) if status.success() => return Ok(()),
        Ok(_) => format!("the editor `{}` has failed, so nothing is changed", words[0]),
        Err(error) => {
            format!("cannot start the editor `{}`: {}; name one in $EDITOR", words[0], error.kind())
        }
    }))
}

pub(super) fn edit_copy(bytes: &[u8], extension: &str) -> io::Result<Vec<u8>> {
    let cannot = |error: io::Error| {
        io::Error::other(format!("cannot make a file to edit: {}", error.kind()))
    };
    let mut copy =
        tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().map_err(cannot)?;
    copy.write_all(bytes).map_err(cannot)?;
    edit(copy.path())?;
    fs::read(copy.path())
}
