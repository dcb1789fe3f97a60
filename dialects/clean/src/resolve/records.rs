//! Records and arrays as they are built, and records as they are matched.

use contractum_kernel::Span;

use super::patterns::Bindings;
use super::{Resolved, Resolver, apply, named, wildcard};
use crate::error::{NameError, SyntaxError};
use crate::ids::{ConstructorId, Namespace, VariableId};
use crate::ir::{Expr, ExprKind, Pattern, PatternKind, Reference};
use crate::scope::Entity;
use crate::syntax::{self, ArrayKind, ExprKind as Written, ListKind, Name};

type Item = (syntax::Expr, Option<syntax::Expr>);

impl<'s> Resolver<'_, 's> {
    pub(super) fn braces(
        &mut self,
        kind: Option<ArrayKind>,
        record: Option<&Name>,
        items: &'s [Item],
        span: Span,
    ) -> Resolved<Expr> {
        if record.is_none() && items.iter().all(|(_, value)| value.is_none()) {
            let elements = items.iter().map(|(element, _)| self.expression(element)).collect();
            return Ok(self
                .array(kind, Expr { kind: ExprKind::List(ListKind::Lazy, elements, None), span }));
        }
        let (record, positions) = self.record_of(record, &labels(items)?, true, span)?;
        let mut fields = vec![None; self.definitions.constructors[record].labels.len()];
        for ((label, value), position) in items.iter().zip(positions) {
            // A label by itself stands for the variable of its name.
            fields[position] = Some(self.expression(value.as_ref().unwrap_or(label)));
        }
        let constructor = &self.definitions.constructors[record];
        let missing: Vec<_> = constructor
            .labels
            .iter()
            .zip(&fields)
            .filter(|(_, value)| value.is_none())
            .map(|(label, _)| format!("`{label}`"))
            .collect();
        if !missing.is_empty() {
            return Err(NameError::MissingFields {
                record: constructor.name.to_string(),
                fields: missing.join(", "),
            }
            .at(span));
        }
        Ok(apply(
            self.mention(Reference::Constructor(record), span),
            fields.into_iter().flatten().collect(),
            span,
        ))
    }

    pub(super) fn array(&mut self, kind: Option<ArrayKind>, elements: Expr) -> Expr {
        let name = match kind {
            Some(ArrayKind::Strict) => "_strictArray",
            Some(ArrayKind::Unboxed) => "_unboxedArray",
            Some(ArrayKind::Lazy) | None => "_array",
        };
        let span = elements.span;
        self.call(name, vec![elements], span)
    }

    pub(super) fn record_pattern(
        &mut self,
        record: Option<&Name>,
        items: &'s [Item],
        span: Span,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let labels = labels(items)?;
        let (record, positions) = self.record_of(record, &labels, false, span)?;
        let mut fields = vec![wildcard(span); self.definitions.constructors[record].labels.len()];
        for (((written, value), label), position) in items.iter().zip(labels).zip(positions) {
            fields[position] = match (value, &written.kind) {
                (Some(pattern), _) => self.pattern(pattern, bindings)?,
                (None, Written::Matches(..)) => self.pattern(written, bindings)?,
                (None, _) => self.variable_pattern(label, bindings)?,
            };
        }
        Ok(Pattern::constructor(record, fields, span))
    }

    /// Each match of an existential record hides its types anew. So an update of one that has been
    /// matched, as `whole`, takes its other fields from that match.
    pub(super) fn remember_fields(&mut self, whole: VariableId, mut pattern: Pattern) -> Pattern {
        if let PatternKind::Constructor(record, _, fields) = &mut pattern.kind
            && !self.definitions.constructors[*record].existentials.is_empty()
        {
            let variables: Vec<_> = fields.iter().map(|_| self.definitions.variable()).collect();
            *fields = variables
                .iter()
                .zip(fields.drain(..))
                .map(|(&variable, field)| named(variable, field))
                .collect();
            self.opened.insert((whole, *record), variables);
        }
        pattern
    }

    /// The one record that has these fields, and their positions in it. Where several have them and
    /// `is_whole`, one that has no others is meant.
    pub(super) fn record_of(
        &self,
        record: Option<&Name>,
        labels: &[&Name],
        is_whole: bool,
        span: Span,
    ) -> Resolved<(ConstructorId, Vec<usize>)> {
        let constructors = &self.definitions.constructors;
        let owner = record
            .map(|name| self.scopes.require(self.definitions, self.module, Namespace::Type, name))
            .transpose()?;
        let mut candidates: Option<Vec<ConstructorId>> = None;
        for (position, label) in labels.iter().enumerate() {
            if let Some(first) =
                labels[..position].iter().find(|earlier| earlier.text == label.text)
            {
                return Err(NameError::Redefined {
                    name: label.text.to_string(),
                    first: first.span,
                }
                .at(label.span));
            }
            // A field of a type that is named with its module needs no qualifier of its own.
            let qualified = Name {
                module: label.module.clone().or(record.and_then(|name| name.module.clone())),
                ..(*label).clone()
            };
            let found =
                self.scopes.find_all(self.definitions, self.module, Namespace::Field, &qualified);
            if found.is_empty() {
                return Err(self.scopes.undefined(
                    self.definitions,
                    self.module,
                    Namespace::Field,
                    label,
                    [],
                ));
            }
            let fits = |id: &ConstructorId| {
                owner.is_none_or(|owner| owner == Entity::Type(constructors[*id].owner))
                    && candidates.as_ref().is_none_or(|earlier| earlier.contains(id))
            };
            let left: Vec<_> = found
                .into_iter()
                .filter_map(|entity| if let Entity::Field(id) = entity { Some(id) } else { None })
                .filter(fits)
                .collect();
            if left.is_empty() {
                let record = record
                    .map(|name| &name.text)
                    .or(candidates.map(|earlier| &constructors[earlier[0]].name));
                return Err(NameError::ForeignField {
                    field: label.text.to_string(),
                    record: record.map(ToString::to_string).unwrap_or_default(),
                }
                .at(label.span));
            }
            candidates = Some(left);
        }
        let mut candidates = candidates.ok_or_else(|| SyntaxError::NotAPattern.at(span))?;
        if is_whole && candidates.iter().any(|&id| constructors[id].labels.len() == labels.len()) {
            candidates.retain(|&id| constructors[id].labels.len() == labels.len());
        }
        let [record] = candidates[..] else {
            let records = candidates.iter().map(|&id| constructors[id].name.to_string()).collect();
            return Err(NameError::AmbiguousField { field: labels[0].text.to_string(), records }
                .at(labels[0].span));
        };
        let position =
            |label: &&Name| constructors[record].labels.iter().position(|own| *own == label.text);
        Ok((record, labels.iter().filter_map(position).collect()))
    }
}

fn labels(items: &[Item]) -> Resolved<Vec<&Name>> {
    fn label(written: &syntax::Expr) -> Resolved<&Name> {
        match &written.kind {
            Written::Name(name) => Ok(name),
            Written::Matches(name, _) => label(name),
            _ => Err(SyntaxError::NotAField.at(written.span)),
        }
    }
    items.iter().map(|(written, _)| label(written)).collect()
}
