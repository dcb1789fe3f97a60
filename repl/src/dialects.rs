//! The registry of dialects. No other module of this crate names one.

use std::fmt;
use std::path::{Path, PathBuf};

use contractum_dialect::{Description, Diagnostic, Dialect, Sources, Writer, closest};
// Lean's notation for labels is the kernel's own.
pub(crate) use contractum_lean::show_label;

/// The dialect that a prompt starts in.
pub(crate) const USUAL: &str = "clean";

const BUILT_IN: &[&dyn Dialect] = &[
    &contractum_lean::Lean,
    &contractum_dactl::Dactl,
    &contractum_clean::Clean,
    &contractum_gens::Gens,
    &contractum_parlog::Language::Parlog,
    &contractum_parlog::Language::Ghc,
    &contractum_parlog::Language::Strand,
    &contractum_rec::Rec,
];

/// The dialects that programs can be in. The default has those that are built in.
#[derive(Clone)]
pub struct Dialects(Vec<&'static dyn Dialect>);

/// What a program can be translated to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Lean
    Lean,
    /// Dactl. An unmarked program is marked first
    Dactl,
    /// Dactl that keeps to the restrictions of MONSTR
    Monstr,
    /// Clean, for a first-order program
    Clean,
    /// GENS, for a first-order program, which is then evaluated eagerly
    Gens,
    /// PARLOG, for a first-order program, which is then evaluated eagerly
    Parlog,
    /// REC, for a first-order program without data values
    Rec,
    /// Whichever [writer](crate::dialect::Writer) has this name
    Named(&'static str),
}

impl Target {
    /// The name of the dialect that reads it, as far as the built-in ones say.
    pub fn dialect(self) -> &'static str {
        Dialects::default().destination(self.name()).map_or(self.name(), |own| own.dialect.name())
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Target::Lean => "lean",
            Target::Dactl => "dactl",
            Target::Monstr => "monstr",
            Target::Clean => "clean",
            Target::Gens => "gens",
            Target::Parlog => "parlog",
            Target::Rec => "rec",
            Target::Named(name) => name,
        }
    }
}

/// A writer, with the dialect that reads what it writes.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    pub(crate) dialect: &'static dyn Dialect,
    pub(crate) writer: &'static dyn Writer,
    pub(crate) description: Description,
}

impl Default for Dialects {
    fn default() -> Dialects {
        Dialects(BUILT_IN.to_vec())
    }
}

impl fmt::Debug for Dialects {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

impl Dialects {
    /// Adds one, in place of any with its name.
    pub fn add(&mut self, dialect: &'static dyn Dialect) {
        self.0.retain(|old| old.name() != dialect.name());
        self.0.push(dialect);
    }

    /// All of them.
    pub fn iter(&self) -> impl Iterator<Item = &'static dyn Dialect> {
        self.0.iter().copied()
    }

    /// What programs can be translated to.
    pub fn targets(&self) -> impl Iterator<Item = Description> {
        self.destinations().map(|own| own.description)
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.iter().map(Dialect::name).collect()
    }

    pub(crate) fn destinations(&self) -> impl Iterator<Item = Destination> {
        self.iter().flat_map(|dialect| {
            dialect.writers().iter().map(move |&writer| Destination {
                dialect,
                writer,
                description: writer.describe(),
            })
        })
    }

    pub(crate) fn destination(&self, name: &str) -> Result<Destination, Diagnostic> {
        let found = self.destinations().find(|own| own.description.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let names: Vec<_> = self.targets().map(|own| own.name).collect();
            Diagnostic::error(format!("a program can be translated to: {}", names.join(", ")))
        })
    }

    /// The dialect of this name, or else a guest of one.
    pub(crate) fn named(
        &self,
        name: &str,
        import_folders: &[PathBuf],
        sources: &Sources,
    ) -> Result<&'static dyn Dialect, Diagnostic> {
        let own = self.iter().find(|dialect| name.eq_ignore_ascii_case(dialect.name()));
        own.or_else(|| self.iter().find_map(|dialect| dialect.guest(name, import_folders, sources)))
            .ok_or_else(|| {
                let error = Diagnostic::error(format!("there is no dialect `{name}`"));
                self.listing(error.help_if(closest(name, self.names())))
            })
    }

    /// The dialect for a file's extension, or else one that can read it all the same.
    pub(crate) fn for_file(
        &self,
        path: Option<&Path>,
        import_folders: &[PathBuf],
        sources: &Sources,
    ) -> Result<&'static dyn Dialect, Diagnostic> {
        let path = path.ok_or_else(|| {
            self.listing(Diagnostic::error("without a file, the dialect must be named"))
        })?;
        let is_its_own =
            |known: &&str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(known));
        (self.iter().find(|dialect| dialect.extensions().iter().any(is_its_own)))
            .or_else(|| self.iter().find(|dialect| dialect.can_read(path, import_folders, sources)))
            .ok_or_else(|| {
                self.listing(Diagnostic::error(format!(
                    "the name of `{}` does not say which dialect it is in",
                    path.display()
                )))
            })
    }

    fn listing(&self, error: Diagnostic) -> Diagnostic {
        error.help(format!("`--dialect` takes one of: {}", self.names().join(", ")))
    }
}
