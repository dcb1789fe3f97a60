//! A program as an editor sees it: its errors, together with all that could be made out.

use contractum_dialect::{
    Defined, Diagnostic, Diagnostics, Dialect, Names, Request, Severity, Sources,
};

use super::input::Input;
use crate::error::Reporter;
use crate::{Error, Options};

/// What is wrong with a program, and what it defines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Its errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Its definitions, and the uses of names. Without types, those are only as a prompt reads them.
    pub names: Names,
    /// Whether the dialect infers types.
    pub has_types: bool,
    /// The texts that all these spans lie in.
    pub sources: Sources,
}

impl Analysis {
    /// Checks a program, which need have no goal. It fails only if the text cannot be read.
    pub fn of(input: Input, options: &Options) -> Result<Analysis, Error> {
        let (mut sources, mut diagnostics) = (options.sources(), Diagnostics::default());
        let (has_types, names) = input.goal_optional().with_request(
            options,
            &mut sources,
            None,
            |dialect, request, sources| {
                if let Some(names) = dialect.analyse(request, sources, &mut diagnostics) {
                    return (true, names);
                }
                dialect.load(request, sources, &mut diagnostics);
                (false, outline(dialect, request))
            },
        )?;
        options.overdue().map_or(Ok(()), Err)?;
        Ok(Analysis { diagnostics: diagnostics.into_vec(), names, has_types, sources })
    }

    /// The line that declares the type of each function, or else the program's errors.
    pub fn signatures(&self, options: &Options) -> Result<impl Iterator<Item = &str>, Error> {
        if self.diagnostics.iter().any(|own| own.severity() == Severity::Error) {
            return Err(Reporter { sources: &self.sources, options }.refused(&self.diagnostics));
        }
        Ok(self.names.definitions.iter().filter_map(|own| own.signature.as_deref()))
    }
}

fn outline(dialect: &dyn Dialect, request: &Request) -> Names {
    let mut names = Names::default();
    if let (Some(prompting), Some(file)) = (dialect.prompting(), &request.file) {
        let mut all = prompting.outline(file.text());
        all.dedup_by(|later, first| later.name == first.name);
        names.definitions = all
            .into_iter()
            .map(|own| Defined::new(own.name, "definition", file.span(own.range)))
            .collect();
    }
    names
}
