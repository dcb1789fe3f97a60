//! Gathering the lines of a group into functions.

use contractum_dialect::Diagnostics;
use hashbrown::HashMap;

use crate::error::NameError;
use crate::ids::ModuleId;
use crate::ir::{Function, FunctionKind};
use crate::syntax::{Alternative, Definition, Fixity, Name, RuleKind, Signature};

/// All that a group says about one name.
pub(crate) struct Written<'s> {
    /// Where its first alternative is, if it has one.
    pub(crate) name: &'s Name,
    pub(crate) fixity: Option<Fixity>,
    pub(crate) signature: Option<&'s Signature>,
    pub(crate) kind: RuleKind,
    pub(crate) alternatives: Vec<&'s Alternative>,
    /// Whether an error in its lines has been reported.
    pub(crate) is_broken: bool,
}

impl<'s> Written<'s> {
    pub(crate) fn function(&self, module: ModuleId, kind: FunctionKind) -> Function<'s> {
        Function {
            fixity: self.fixity,
            arity: self.alternatives.first().map_or(0, |first| first.patterns.len()),
            is_broken: self.is_broken,
            source: self.alternatives.clone(),
            ..Function::new(self.name.text.clone(), self.name.span, module, kind)
        }
    }
}

/// In the order in which the names first appear.
pub(crate) fn gather<'s>(
    definitions: impl IntoIterator<Item = &'s Definition>,
    diagnostics: &mut Diagnostics,
) -> Vec<Written<'s>> {
    let mut all: Vec<Written> = Vec::new();
    let mut positions = HashMap::new();
    let mut last = None;
    for definition in definitions {
        let Some(name) = definition.name() else {
            last = None;
            continue;
        };
        let position = *positions.entry(&name.text).or_insert_with(|| {
            all.push(Written {
                name,
                fixity: None,
                signature: None,
                kind: RuleKind::Plain,
                alternatives: Vec::new(),
                is_broken: false,
            });
            all.len() - 1
        });
        let is_adjacent = last.replace(position) == Some(position);
        let written = &mut all[position];
        let text = name.text.to_string();
        let first = written.name.span;
        let error = match (definition, written.alternatives.first()) {
            (Definition::Broken(_), _) => {
                written.is_broken = true;
                continue;
            }
            (Definition::Declaration { signature: Some(_), .. }, _)
                if written.signature.is_some() =>
            {
                NameError::Redefined { name: text, first }
            }
            (Definition::Declaration { fixity, signature, .. }, _) => {
                written.fixity = written.fixity.or(*fixity);
                written.signature = written.signature.or(signature.as_ref());
                continue;
            }
            (Definition::Rule { is_operator, kind, alternative, .. }, None) => {
                written.name = name;
                written.kind = *kind;
                if *is_operator && written.signature.is_none() {
                    written.fixity.get_or_insert(Fixity::DEFAULT);
                }
                written.alternatives.push(alternative);
                continue;
            }
            (_, Some(_)) if !is_adjacent => NameError::Separated { name: text, first },
            (Definition::Rule { alternative, .. }, Some(earlier))
                if alternative.patterns.len() != earlier.patterns.len() =>
            {
                NameError::AlternativeArity {
                    name: text,
                    here: alternative.patterns.len(),
                    there: earlier.patterns.len(),
                    first,
                }
            }
            (Definition::Rule { alternative, .. }, Some(_)) => {
                written.alternatives.push(alternative);
                continue;
            }
            _ => NameError::Redefined { name: text, first },
        };
        written.is_broken = true;
        diagnostics.report(error.at(name.span));
    }
    all
}
