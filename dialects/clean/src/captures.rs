//! The variables that each local function takes from its surroundings.

use std::collections::BTreeSet;

use contractum_kernel::strongly_connected;
use index_vec::index_vec;

use crate::ids::{DictionaryId, FunctionId, PerFunction, VariableId};
use crate::ir::{Definitions, Dictionary, ExprKind, Function, Reference};

pub(crate) struct Captures(PerFunction<Vec<VariableId>>);

/// What stands in one function's own text.
#[derive(Default)]
struct Mentions {
    used: Vec<VariableId>,
    bound: BTreeSet<VariableId>,
    nested: Vec<FunctionId>,
}

impl Captures {
    pub(crate) fn of(definitions: &Definitions) -> Captures {
        let functions = &definitions.functions;
        let mentions: PerFunction<_> = functions
            .iter()
            .map(|function| {
                if function.is_nested() {
                    Mentions::of(function, definitions)
                } else {
                    Mentions::default()
                }
            })
            .collect();
        let mut captures = index_vec![Vec::new(); functions.len()];
        for component in strongly_connected(functions.len(), functions.indices(), |function| {
            mentions[function].nested.iter().copied()
        }) {
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for &function in &component {
                    let Mentions { used, bound, nested } = &mentions[function];
                    let all = used.iter().chain(nested.iter().flat_map(|&other| &captures[other]));
                    let free: BTreeSet<VariableId> =
                        all.filter(|variable| !bound.contains(variable)).copied().collect();
                    has_grown |= free.len() > captures[function].len() && component.len() > 1;
                    captures[function] = free.into_iter().collect();
                }
            }
        }
        Captures(captures)
    }

    pub(crate) fn by(&self, function: FunctionId) -> &[VariableId] {
        &self.0[function]
    }
}

impl Mentions {
    fn of(function: &Function, definitions: &Definitions) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.bound.extend(&function.dictionaries);
        for alternative in &function.alternatives {
            mentions
                .bound
                .extend(alternative.patterns.iter().flat_map(|pattern| pattern.variables()));
            alternative.body.for_each(&mut |expr| {
                mentions.nested.extend(
                    expr.function().filter(|&other| definitions.functions[other].is_nested()),
                );
                match &expr.kind {
                    ExprKind::Reference(reference, id) => {
                        if let Reference::Variable(variable) = reference {
                            mentions.used.push(*variable);
                        }
                        for &dictionary in &definitions.uses[*id].dictionaries {
                            mentions.dictionary(dictionary, definitions);
                        }
                    }
                    ExprKind::Recursion(other, _) => {
                        mentions.used.extend(&definitions.functions[*other].dictionaries)
                    }
                    ExprKind::Let(group, _) => mentions
                        .bound
                        .extend(group.graphs.iter().flat_map(|graph| graph.variables())),
                    _ => {}
                }
            });
        }
        mentions
    }

    fn dictionary(&mut self, dictionary: DictionaryId, definitions: &Definitions) {
        match &definitions.dictionaries[dictionary] {
            Dictionary::Variable(variable) => self.used.push(*variable),
            Dictionary::Instance(_, context) => {
                for &inner in context {
                    self.dictionary(inner, definitions);
                }
            }
            Dictionary::TypeApplication(parts) => {
                parts.iter().for_each(|&part| self.dictionary(part, definitions));
            }
            Dictionary::TypeConstructor(_) | Dictionary::Unsolved => {}
        }
    }
}
