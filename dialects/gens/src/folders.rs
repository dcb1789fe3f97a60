//! Which file a label or an extension stands for.

use std::fs;
use std::path::{Path, PathBuf};

macro_rules! languages {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("<", $name, ">"), $name, include_str!(concat!("../languages/", $name)))),*]
    };
}

/// The files that are built into the binary, each with what stands for its path, its name and its text.
const BUILT_IN: &[(&str, &str, &str)] = languages![
    "g.gens",
    "Guest.gens",
    "iswim.g",
    "Iswim.gens",
    "pl.g",
    "Prolog.gens",
    "pas.g",
    "Pascal.gens",
    "lambda.g",
    "LambdaCalculus.gens",
    "grs.g",
    "GraphRewriting.gens"
];

/// Whether a label stands for one of the files that are built in.
pub(crate) fn is_built_in(label: &str) -> bool {
    BUILT_IN.iter().any(|file| file.1.split('.').next() == Some(label))
}

/// How many grammars may stand between a file and GENS.
const MAX_CHAIN: usize = 8;

/// The program's own folder, and then those of `-I`.
pub(crate) struct Folders(Vec<Vec<PathBuf>>);

impl Folders {
    pub(crate) fn new(program: Option<&Path>, others: &[PathBuf]) -> Folders {
        Folders(
            program
                .and_then(Path::parent)
                .into_iter()
                .chain(others.iter().map(PathBuf::as_path))
                .map(entries)
                .collect(),
        )
    }

    /// The file or folder for a label. A built-in grammar is none, so that `g` and `pl` stay free.
    pub(crate) fn for_label(&self, label: &str) -> Option<PathBuf> {
        let own = self.0.iter().find_map(|entries| self.among(entries, label));
        own.or_else(|| built_in(label).filter(|_| label.starts_with(char::is_uppercase)))
    }

    /// What a folder defines, each with its label.
    pub(crate) fn inside(&self, folder: &Path) -> Vec<(String, PathBuf)> {
        let entries = entries(folder);
        let mut labels: Vec<_> = entries
            .iter()
            .filter_map(|entry| entry.file_stem()?.to_str())
            .filter(|stem| stem.chars().all(crate::syntax::is_word))
            .collect();
        labels.dedup();
        labels
            .into_iter()
            .filter_map(|label| Some((label.to_owned(), self.among(&entries, label)?)))
            .collect()
    }

    /// The file of the grammar for the language that a file is in.
    pub(crate) fn grammar_for(&self, path: &Path) -> Option<PathBuf> {
        self.grammar_within(path, MAX_CHAIN)
    }

    fn grammar_within(&self, path: &Path, depth: usize) -> Option<PathBuf> {
        let language = extension(path).filter(|_| depth > 0)?;
        let is_readable = |entry: &&PathBuf| {
            extension(entry).is_some_and(|own| {
                own == "gens" || own != language && self.grammar_within(entry, depth - 1).is_some()
            })
        };
        // Many a program has a function `g`, and it does not mean to replace G.
        let own = self
            .0
            .iter()
            .flatten()
            .filter(|entry| language != "g" && has_stem(entry, &language))
            .find(is_readable);
        own.cloned().or_else(|| built_in(&language))
    }

    fn among(&self, entries: &[PathBuf], label: &str) -> Option<PathBuf> {
        let rank = |entry: &&PathBuf| match extension(entry).as_deref() {
            Some("gens") => Some(0),
            None => entry.is_dir().then_some(1),
            Some("txt") => Some(3),
            Some(_) => self.grammar_for(entry).map(|_| 2),
        };
        entries
            .iter()
            .filter(|entry| has_stem(entry, label))
            .filter_map(|entry| Some((rank(&entry)?, entry)))
            .min()
            .map(|pair| pair.1.clone())
    }
}

/// The name and the text of a built-in file.
pub(crate) fn contents(path: &Path) -> Option<(&'static str, &'static str)> {
    BUILT_IN.iter().find(|file| path == Path::new(file.0)).map(|file| (file.0, file.2))
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let path = BUILT_IN
        .iter()
        .find(|file| path == Path::new(file.0))
        .map_or(path, |file| Path::new(file.1));
    Some(path.extension()?.to_str()?.to_lowercase())
}

fn built_in(stem: &str) -> Option<PathBuf> {
    BUILT_IN.iter().find(|file| has_stem(Path::new(file.1), stem)).map(|file| file.0.into())
}

fn has_stem(path: &Path, stem: &str) -> bool {
    path.file_stem().is_some_and(|own| own == stem)
}

/// A folder that cannot be read defines nothing.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder.join("."))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    entries.sort();
    entries
}
