//! Why each implication holds, and the error for a chain of them that cannot.

use contractum_dialect::Diagnostic;

use super::graph::Attribute;
use super::reason::{Cause, Direction, Reason};
use super::{Inference, Subject};
use crate::error::UniquenessError;
use crate::ids::TypeId;
use crate::ir::{FunctionKind, Reference};
use crate::place::Place;
use crate::types::Type;

impl Inference<'_> {
    pub(super) fn contradiction(&self) -> Option<Diagnostic> {
        let chain = self.graph.chain(Attribute::UNIQUE, Attribute::SHARED)?;
        let (first, last) = (chain.first()?, chain.last()?);
        let holder = chain
            .iter()
            .rfind(|reason| matches!(reason.cause, Cause::Holds(_) | Cause::Captured(_)));
        let (error, here) = self.why_shared(last, holder.is_some());
        let mut labels = vec![(last.span, here)];
        if let Cause::Twice { other, .. } = last.cause {
            let text = if other.contains(last.span.origin()) {
                "and it is used again each time round this"
            } else {
                "the other use is here"
            };
            labels.push((other, text.to_owned()));
        }
        if let Some(holder) = holder
            && holder.span != last.span
            && holder.span != first.span
        {
            labels.push((holder.span, "the unique value is held here".to_owned()));
        }
        let need = self.need(first);
        if first.span == last.span && holder.is_none() && last.direction == Direction::Demand {
            labels[0].1 = need;
        } else {
            labels.push((first.span, need));
        }
        Some(error.labelled(labels))
    }

    /// The error for a chain that ends in `last`, and the label for that place.
    fn why_shared(&self, last: &Reason, is_held: bool) -> (UniquenessError, String) {
        let name = self.subject_of(last.cause);
        match last.cause {
            Cause::Twice { is_part, .. } => (
                UniquenessError::Twice { name, is_part, kind: self.kind_of(last.cause) },
                "one use is here".to_owned(),
            ),
            Cause::Instance(callee)
                if self.definitions.name_of(callee).is_some_and(|own| own.starts_with("_pack")) =>
            {
                (UniquenessError::Packed, "it is packed here".to_owned())
            }
            Cause::Instance(_) => {
                (UniquenessError::Instance { name }, "it is used here".to_owned())
            }
            _ if is_held || last.direction == Direction::Persistence => (
                UniquenessError::SharedFunction,
                format!("{} may be used many times", self.place(last.place)),
            ),
            _ if last.direction == Direction::Parameter => (
                UniquenessError::SharedArgument,
                format!("{} is called on a value that is not unique", self.place(last.place)),
            ),
            Cause::Result(Reference::Function(function))
                if self.definitions.functions[function].kind == FunctionKind::Graph =>
            {
                (
                    UniquenessError::Global {
                        name: format!("`{}`", self.definitions.functions[function].name),
                    },
                    "every use of it gets the same value".to_owned(),
                )
            }
            cause => (
                UniquenessError::NotUnique {
                    name,
                    is_variable: matches!(cause, Cause::Variable(_)),
                },
                "this is not unique".to_owned(),
            ),
        }
    }

    /// The caller chooses the attribute variables of a signature, so the body may assume nothing of
    /// them but what it says.
    pub(super) fn broken_promise(
        &self,
        Subject { id, promised, .. }: &Subject,
    ) -> Option<Diagnostic> {
        let (variables, promise) = promised.as_ref()?;
        let function = &self.definitions.functions[*id];
        let is_allowed = |&(from, to): &(Attribute, Attribute)| {
            promise.implies(from, to)
                || promise.implies(Attribute::UNIQUE, to)
                || promise.implies(from, Attribute::SHARED)
        };
        let (from, to) =
            self.graph.among(variables).into_iter().find(|implication| !is_allowed(implication))?;
        let chain = self.graph.chain(from, to)?;
        let name = function.name.to_string();
        let (first, last) = (chain.first()?, chain.last()?);
        let (error, mut labels) = match (from, to) {
            (Attribute::UNIQUE, _) => {
                (UniquenessError::AssumesUnique { name }, vec![(first.span, self.need(first))])
            }
            (_, Attribute::SHARED) => (
                UniquenessError::Shares { name },
                vec![(last.span, format!("{} is not unique here", self.subject_of(last.cause)))],
            ),
            _ => (
                UniquenessError::Unrelated { name },
                vec![(last.span, "here one attribute comes to depend on another".to_owned())],
            ),
        };
        if let Cause::Twice { other, .. } = last.cause {
            labels.push((other, "since it is also used here".to_owned()));
        }
        if let Some(signature) = &function.signature
            && function.instance.is_none()
        {
            labels.push((signature.span, "this leaves the attribute to the caller".to_owned()));
        }
        Some(error.labelled(labels))
    }

    /// Why something must be unique.
    fn need(&self, Reason { cause, place, direction, .. }: &Reason) -> String {
        let updates = |callee| match self.definitions.name_of(callee).map(|name| &**name) {
            Some("update") => matches!(callee, Reference::Member(_)),
            name => matches!(name, Some("_modify" | "_updateAll")),
        };
        match (cause, direction, place) {
            (Cause::Instance(_), ..) => {
                "the instance that is used here needs a unique value".to_owned()
            }
            (Cause::Holds(callee), ..)
                if let Some(name) = self.definitions.written_name(*callee) =>
            {
                format!("`{name}` has been given something unique, and waits for more")
            }
            (Cause::Holds(_), ..) | (_, Direction::Persistence, _) => {
                "this function holds something unique".to_owned()
            }
            (_, Direction::Parameter, _) => "this function needs a unique argument".to_owned(),
            (_, _, Place::Argument(callee, 0)) if updates(*callee) => {
                "it is updated in place here, so it must be unique".to_owned()
            }
            (_, _, Place::Captured(function))
                if self.definitions.functions[*function].kind == FunctionKind::Local =>
            {
                format!("`{}` needs it unique", self.definitions.functions[*function].name)
            }
            (_, _, Place::Result(function)) => format!(
                "the type of `{}` promises a unique result",
                self.definitions.functions[*function].name
            ),
            _ => format!("{} must be unique", self.place(*place)),
        }
    }

    fn place(&self, place: Place) -> String {
        self.definitions.describe(place)
    }

    fn subject_of(&self, cause: Cause) -> String {
        let named = |reference, form: fn(&str) -> String| {
            self.definitions.written_name(reference).map_or("this value".to_owned(), form)
        };
        match cause {
            Cause::Variable(variable)
            | Cause::Twice { variable, .. }
            | Cause::Captured(variable) => {
                named(Reference::Variable(variable), |name| format!("`{name}`"))
            }
            Cause::Result(callee @ Reference::Function(function))
                if self.definitions.functions[function].arity == 0 =>
            {
                named(callee, |name| format!("`{name}`"))
            }
            Cause::Result(callee) | Cause::Holds(callee) => {
                named(callee, |name| format!("what `{name}` gives"))
            }
            Cause::Instance(callee) => named(callee, |name| format!("`{name}`")),
        }
    }

    /// The constructor of a variable's type, which decides the advice.
    fn kind_of(&self, cause: Cause) -> Option<TypeId> {
        let Cause::Twice { variable, .. } = cause else { return None };
        match self.typing.unifier.spine(&self.typing.variables[&variable]) {
            (Type::Constructor(id), _) => Some(id),
            _ => None,
        }
    }
}
