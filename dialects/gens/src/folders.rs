//! Which file a label or an extension stands for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use contractum_dialect::{FileKind, FileSystem};

use crate::words::is_word;

/// How many grammars may stand between a file and GENS.
const MAX_CHAIN: usize = 8;

/// A file that is built into the binary.
pub(crate) struct BuiltIn {
    /// What stands for its path, and is that of no other file.
    pub(crate) path: &'static str,
    name: &'static str,
    pub(crate) text: &'static str,
}

/// The text of one that is not in GENS has been translated beforehand, so that a run starts quickly.
macro_rules! languages {
    ($($name:literal),*; translated: $($source:literal),*) => {
        &[
            $(BuiltIn {
                path: concat!("<", $name, ">"),
                name: $name,
                text: include_str!(concat!("../languages/", $name)),
            },)*
            $(BuiltIn {
                path: concat!("<", $source, ">"),
                name: $source,
                text: include_str!(concat!("../languages/translated/", $source, ".gens")),
            },)*
        ]
    };
}

const BUILT_IN: &[BuiltIn] = languages![
    "g.gens", "Guest.gens", "Basics.gens", "Iswim.gens", "LambdaCalculus.gens", "GraphRewriting.gens",
    "Pascal.gens", "PascalTypes.gens", "PascalExpressions.gens", "PascalStatements.gens", "PascalDeclarations.gens",
    "Prolog.gens", "PrologTerms.gens", "PrologOperators.gens", "PrologReader.gens", "PrologClauses.gens",
    "PrologDatabase.gens", "PrologArithmetic.gens", "PrologWriter.gens", "PrologBuiltIns.gens", "PrologPrograms.gens";
    translated: "iswim.g", "pl.g", "pas.g", "lambda.g", "grs.g", "PrologLibrary.pl"
];

impl BuiltIn {
    pub(crate) fn at(path: &Path) -> Option<&'static BuiltIn> {
        BUILT_IN.iter().find(|file| path == Path::new(file.path))
    }

    pub(crate) fn with_stem(stem: &str) -> Option<&'static BuiltIn> {
        BUILT_IN.iter().find(|file| has_stem(Path::new(file.name), stem))
    }
}

/// The entries of the program's own folder, and then of each folder of `-I`.
pub(crate) struct Folders {
    system: Arc<dyn FileSystem>,
    listed: Vec<Vec<PathBuf>>,
}

impl Folders {
    pub(crate) fn new(
        system: Arc<dyn FileSystem>,
        own: Option<&Path>,
        others: &[PathBuf],
    ) -> Folders {
        let folders = own.into_iter().chain(others.iter().map(PathBuf::as_path));
        Folders { listed: folders.map(|folder| entries(&*system, folder)).collect(), system }
    }

    /// The file or folder for a label.
    pub(crate) fn for_label(&self, label: &str) -> Option<PathBuf> {
        let own = self.listed.iter().find_map(|entries| self.among(entries, label));
        own.or_else(|| built_in_library(label))
    }

    /// What a folder defines, each with its label.
    pub(crate) fn inside(&self, folder: &Path) -> Vec<(String, PathBuf)> {
        let entries = entries(&*self.system, folder);
        let mut labels: Vec<_> = entries
            .iter()
            .filter_map(|entry| entry.file_stem()?.to_str())
            .filter(|stem| stem.chars().all(is_word))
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

    pub(crate) fn is_folder(&self, path: &Path) -> bool {
        self.system.kind(path) == Some(FileKind::Folder)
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
            .listed
            .iter()
            .flatten()
            .filter(|entry| language != "g" && has_stem(entry, &language))
            .find(is_readable);
        own.cloned().or_else(|| built_in_path(&language))
    }

    fn among(&self, entries: &[PathBuf], label: &str) -> Option<PathBuf> {
        let rank = |entry: &&PathBuf| match extension(entry).as_deref() {
            Some("gens") => Some(0),
            None => self.is_folder(entry).then_some(1),
            Some("txt") => Some(3),
            Some(_) => self.grammar_for(entry).map(|_| 2),
        };
        entries
            .iter()
            .filter(|entry| has_stem(entry, label))
            .filter_map(|entry| Some((rank(&entry)?, entry)))
            .min()
            .map(|(_, entry)| entry.clone())
    }
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let path = BuiltIn::at(path).map_or(path, |file| Path::new(file.name));
    Some(path.extension()?.to_str()?.to_lowercase())
}

/// A built-in grammar is none, so that `g` and `pl` stay free.
pub(crate) fn built_in_library(label: &str) -> Option<PathBuf> {
    built_in_path(label).filter(|_| label.starts_with(char::is_uppercase))
}

fn built_in_path(stem: &str) -> Option<PathBuf> {
    BuiltIn::with_stem(stem).map(|file| file.path.into())
}

fn has_stem(path: &Path, stem: &str) -> bool {
    path.file_stem().is_some_and(|own| own == stem)
}

/// A folder that cannot be read defines nothing.
fn entries(system: &dyn FileSystem, folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = system.entries(folder).iter().map(|name| folder.join(name)).collect();
    entries.sort();
    entries
}
