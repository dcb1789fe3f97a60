//! The registry of dialects.

use std::path::{Path, PathBuf};

use contractum_dialect::{Diagnostic, Dialect, closest};

const DIALECTS: &[&dyn Dialect] = &[
    &contractum_lean::Lean,
    &contractum_dactl::Dactl,
    &contractum_clean::Clean,
    &contractum_gens::Gens,
    &contractum_parlog::Language::Parlog,
    &contractum_parlog::Language::Ghc,
    &contractum_parlog::Language::Strand,
    &contractum_rec::Rec,
];

/// The dialect of this name, or else the one for the extension of `path`.
pub(crate) fn choose(
    name: Option<&str>,
    path: Option<&Path>,
    import_folders: &[PathBuf],
) -> Result<&'static dyn Dialect, Diagnostic> {
    let extension = path.and_then(Path::extension).and_then(|extension| extension.to_str());
    let is_meant = |own: &str, extensions: &[&str]| match (name, extension) {
        (Some(name), _) => name.eq_ignore_ascii_case(own),
        (None, Some(extension)) => {
            extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
        }
        (None, None) => false,
    };
    if let Some(&dialect) =
        DIALECTS.iter().find(|dialect| is_meant(dialect.name(), dialect.extensions()))
    {
        return Ok(dialect);
    }

    let can_read = |dialect: &&&dyn Dialect| {
        name.is_none() && path.is_some_and(|path| dialect.can_read(path, import_folders))
    };
    if let Some(&dialect) = DIALECTS.iter().find(can_read) {
        return Ok(dialect);
    }

    let names = names();
    let error = match (name, path) {
        (Some(name), _) => Diagnostic::error(format!("there is no dialect `{name}`"))
            .help_if(closest(name, names.clone())),
        (_, Some(path)) => Diagnostic::error(format!(
            "the name of `{}` does not say which dialect it is in",
            path.display()
        )),
        (_, None) => Diagnostic::error("without a file, the dialect must be named"),
    };
    Err(error.help(format!("`--dialect` takes one of: {}", names.join(", "))))
}

pub(crate) fn names() -> Vec<&'static str> {
    DIALECTS.iter().map(|dialect| dialect.name()).collect()
}
