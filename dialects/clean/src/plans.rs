//! What the printer cannot see in a value: all lists have the same cells, but a record in an unboxed one is
//! printed without brackets. A result that has such a list comes with a *plan* of its type.

use contractum_kernel::Span;

use crate::ids::{ConstructorId, FunctionId, TypeId};
use crate::ir::build::{apply, list, plain, reference, string, truth};
use crate::ir::{Definitions, Expr, ExprKind, Function, FunctionKind, Reference};
use crate::modules::SYSTEM;
use crate::scope::Scopes;
use crate::syntax::{ArrayKind, ListKind, Text};
use crate::types::{Type, paired};

/// A type may have ever larger ones inside it, each twice the size of the last.
const MAX_TYPES: usize = 200;

/// The global graph with the plan for a type, if it needs one.
pub(crate) fn define(
    definitions: &mut Definitions,
    scopes: &Scopes,
    whole: Type,
) -> Option<FunctionId> {
    let (mut types, mut variants) = (vec![revealed(definitions, whole)], Vec::new());
    while let Some(next) = types.get(variants.len()).filter(|_| variants.len() < MAX_TYPES) {
        variants.push(variants_of(definitions, next));
        for part in variants[variants.len() - 1].iter().flat_map(|own| &own.1) {
            types.extend((part.size() < MAX_TYPES && !types.contains(part)).then(|| part.clone()));
        }
    }
    let is_list = |own: &Type| own.constructor().is_some_and(|id| id.list_kind().is_some());
    types.iter().find(|own| is_list(own) && has_bare_records(definitions, own))?;

    let (first, span) = (definitions.functions.next_idx(), Span::default());
    let plan_of = |part: &Type| match types[..variants.len()].iter().position(|own| own == part) {
        Some(position) => reference(Reference::Function(first + position), span),
        None => reference(scopes.standard("_NoPlan"), span),
    };
    for (own, variants) in types.iter().zip(&variants) {
        let variant = |(name, parts): &(Text, Vec<Type>)| {
            let parts = list(parts.iter().map(plan_of).collect(), span);
            Expr { kind: ExprKind::Tuple(vec![string(name, span), parts]), span }
        };
        let fields = vec![
            truth(has_bare_records(definitions, own), span),
            list(variants.iter().map(variant).collect(), span),
        ];
        let alternatives =
            vec![plain(Vec::new(), apply(reference(scopes.standard("_Plan"), span), fields, span))];
        definitions.add(Function {
            alternatives,
            ..Function::new("plan".into(), span, SYSTEM, FunctionKind::Graph)
        });
    }
    Some(first)
}

/// The name of each constructor, and the types of its fields. A predefined type has one for its arguments.
fn variants_of(definitions: &Definitions, whole: &Type) -> Vec<(Text, Vec<Type>)> {
    let (head, arguments) = whole.spine();
    let arguments: Vec<_> = arguments.into_iter().cloned().collect();
    let Some(info) = head.constructor().map(|id| &definitions.types[id.0]) else {
        return Vec::new();
    };
    if info.source.is_none() {
        return vec![(
            "".into(),
            arguments.into_iter().map(|own| revealed(definitions, own)).collect(),
        )];
    }
    let variant = |&id: &ConstructorId| {
        let constructor = &definitions.constructors[id];
        let substitution = paired(&info.parameters, &arguments);
        let fields = constructor
            .fields
            .iter()
            .map(|field| revealed(definitions, field.substituted(&substitution)));
        (constructor.name.clone(), fields.collect())
    };
    info.constructors.iter().map(variant).collect()
}

/// What a value of the type is at run time, where there are no synonyms and no newtypes.
fn revealed(definitions: &Definitions, whole: Type) -> Type {
    let inside = |own: &Type| {
        let (head, arguments) = own.spine();
        let arguments: Vec<_> = arguments.into_iter().cloned().collect();
        definitions.inside(head, &arguments).or_else(|| {
            let info =
                &definitions.types[head.constructor().filter(|&id| definitions.is_newtype(id))?.0];
            Some(
                definitions.constructors[info.constructors[0]].fields[0]
                    .substituted(&paired(&info.parameters, &arguments)),
            )
        })
    };
    std::iter::successors(Some(whole), |own| inside(own).filter(|next| next.size() < MAX_TYPES))
        .take(MAX_TYPES)
        .last()
        .expect("it has a first")
        .without_marks()
}

fn has_bare_records(definitions: &Definitions, whole: &Type) -> bool {
    let unboxed = [
        TypeId::list(ListKind::Unboxed),
        TypeId::list(ListKind::UnboxedTailStrict),
        TypeId::array(ArrayKind::Unboxed),
    ];
    let is_record = |own: &Type| {
        revealed(definitions, own.clone()).constructor().is_some_and(|id| definitions.is_record(id))
    };
    matches!(whole.spine(), (Type::Constructor(id), parts) if unboxed.contains(id) && parts.iter().any(|own| is_record(own)))
}
