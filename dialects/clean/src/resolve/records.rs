//! Records and arrays: building, matching, selecting and updating.

use contractum_kernel::Span;

use super::locals::within;
use super::patterns::Bindings;
use super::{Resolved, Resolver, apply, named, plain, wildcard};
use crate::error::{NameError, SyntaxError};
use crate::ir::{
    ConstructorId, Expr, ExprKind, Group, Pattern, PatternKind, Reference, SELECTION, VariableId,
};
use crate::scope::{Entity, Namespace};
use crate::syntax::{self, ArrayKind, ExprKind as Written, ListKind, Name, Qualifier, Selector};

type Item = (syntax::Expr, Option<syntax::Expr>);
/// What is left of a path, and the value for its end.
type Change<'s> = (&'s [Selector], &'s syntax::Expr);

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
            fields[position] = Some(self.expression(
                value.as_ref().ok_or_else(|| SyntaxError::FieldWithoutValue.at(label.span))?,
            ));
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
        Ok(Pattern { kind: PatternKind::Constructor(record, Vec::new(), fields), span })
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
    fn record_of(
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

    pub(super) fn selection(
        &mut self,
        base: &'s syntax::Expr,
        is_unique: bool,
        path: &'s [Selector],
        span: Span,
    ) -> Resolved<Expr> {
        let base = self.expression(base);
        if !is_unique {
            return self.select(base, path, span);
        }
        // What is selected is read now, before the whole can be updated.
        let Some(last) = path.iter().rposition(|selector| matches!(selector, Selector::Index(_)))
        else {
            let (whole, record) = self.hidden(span);
            let (part, field) = self.hidden(span);
            let pair = tuple([self.select(field, &path[1..], span)?, record], span);
            let pattern = self.field_pattern(&path[0], part, span)?;
            return Ok(self.matching(base, named(whole.variables()[0], pattern), pair, span));
        };
        let Selector::Index(index) = &path[last] else { unreachable!("it was found as an index") };
        let ((whole, outer), (part, element)) = (self.hidden(span), self.hidden(span));
        let arguments =
            vec![self.select(outer.clone(), &path[..last], span)?, self.expression(index)];
        let (read, pair) = (
            self.call("_read", arguments, span),
            tuple([self.select(element, &path[last + 1..], span)?, outer], span),
        );
        let body = self.matching(read, self.held(part), pair, span);
        Ok(self.matching(base, whole, body, span))
    }

    /// The pattern for what `_read` gives.
    pub(super) fn held(&self, element: Pattern) -> Pattern {
        let Reference::Constructor(held) = self.scopes.implicit("_Held") else {
            unreachable!("it is a constructor")
        };
        Pattern {
            span: element.span,
            kind: PatternKind::Constructor(held, Vec::new(), vec![element]),
        }
    }

    fn select(&mut self, base: Expr, path: &'s [Selector], span: Span) -> Resolved<Expr> {
        path.iter().try_fold(base, |base, selector| {
            if let Selector::Index(index) = selector {
                let arguments = vec![base, self.expression(index)];
                return Ok(self.call("select", arguments, span));
            }
            let (part, field) = self.hidden(span);
            let pattern = self.field_pattern(selector, part, span)?;
            Ok(apply(
                self.lambda(SELECTION, vec![plain(vec![pattern], field)], span),
                vec![base],
                span,
            ))
        })
    }

    /// The record with `part` as the pattern of one field.
    fn field_pattern(
        &mut self,
        selector: &Selector,
        part: Pattern,
        span: Span,
    ) -> Resolved<Pattern> {
        let Selector::Field { record, field } = selector else {
            unreachable!("indices are selected by calls")
        };
        let (record, positions) = self.record_of(record.as_ref(), &[field], false, span)?;
        let mut fields = vec![wildcard(span); self.definitions.constructors[record].labels.len()];
        fields[positions[0]] = part;
        Ok(Pattern { kind: PatternKind::Constructor(record, Vec::new(), fields), span })
    }

    pub(super) fn update(
        &mut self,
        record: Option<&Name>,
        base: &'s syntax::Expr,
        updates: &'s [(Vec<Selector>, syntax::Expr)],
        qualifiers: &'s [Qualifier],
        span: Span,
    ) -> Resolved<Expr> {
        let base = self.expression(base);
        let changes: Vec<Change> = updates.iter().map(|(path, value)| (&path[..], value)).collect();
        if qualifiers.is_empty() {
            return self.changed(record, base, &changes, span);
        }
        let steps = self.comprehension(qualifiers, span, &mut |resolver| {
            let (parameter, before) = resolver.hidden(span);
            let after = resolver.changed(record, before, &changes, span)?;
            Ok(resolver.lambda("update", vec![plain(vec![parameter], after)], span))
        })?;
        Ok(self.call("_updateAll", vec![base, steps], span))
    }

    fn changed(
        &mut self,
        record: Option<&Name>,
        base: Expr,
        changes: &[Change<'s>],
        span: Span,
    ) -> Resolved<Expr> {
        match changes {
            [] => Ok(base),
            [.., ([], value)] => Ok(self.expression(value)),
            [([], value), rest @ ..] => {
                let replaced = self.expression(value);
                self.changed(None, replaced, rest, span)
            }
            [([Selector::Index(index), path @ ..], value), rest @ ..] => {
                let updated = self.changed_element(base, index, (path, value), span)?;
                self.changed(None, updated, rest, span)
            }
            _ => self.changed_fields(record, base, changes, span),
        }
    }

    fn changed_element(
        &mut self,
        array: Expr,
        index: &'s syntax::Expr,
        change: Change<'s>,
        span: Span,
    ) -> Resolved<Expr> {
        let index = self.expression(index);
        if let ([], value) = change {
            let arguments = vec![array, index, self.expression(value)];
            return Ok(self.call("update", arguments, span));
        }
        let (parameter, before) = self.hidden(span);
        let after = self.changed(None, before, &[change], span)?;
        let arguments =
            vec![array, index, self.lambda("update", vec![plain(vec![parameter], after)], span)];
        Ok(self.call("_modify", arguments, span))
    }

    fn changed_fields(
        &mut self,
        record: Option<&Name>,
        base: Expr,
        changes: &[Change<'s>],
        span: Span,
    ) -> Resolved<Expr> {
        let mut by_field: Vec<(&Name, Vec<Change>)> = Vec::new();
        let mut record = record;
        for &(path, value) in changes {
            let [Selector::Field { record: own, field }, rest @ ..] = path else {
                return Err(NameError::MixedUpdate.at(value.span));
            };
            record = record.or(own.as_ref());
            match by_field.iter_mut().find(|(label, _)| label.text == field.text) {
                Some((_, earlier)) => earlier.push((rest, value)),
                None => by_field.push((field, vec![(rest, value)])),
            }
        }
        let (record, positions) = self.record_of(
            record,
            &by_field.iter().map(|pair| pair.0).collect::<Vec<_>>(),
            false,
            span,
        )?;
        let (patterns, mut fields): (Vec<_>, Vec<_>) =
            (0..self.definitions.constructors[record].labels.len())
                .map(|_| self.hidden(span))
                .unzip();
        let opened = match base.kind {
            ExprKind::Reference(Reference::Variable(whole), _) => {
                self.opened.get(&(whole, record)).cloned()
            }
            _ => None,
        };
        for (field, &variable) in fields.iter_mut().zip(opened.iter().flatten()) {
            *field = self.mention(Reference::Variable(variable), span);
        }
        for ((_, changes), position) in by_field.iter().zip(positions) {
            fields[position] = self.changed(None, fields[position].clone(), changes, span)?;
        }
        let rebuilt = apply(self.mention(Reference::Constructor(record), span), fields, span);
        let is_all_new = by_field.len() == patterns.len();
        let pattern =
            Pattern { kind: PatternKind::Constructor(record, Vec::new(), patterns), span };
        if is_all_new {
            // Nothing is carried over, so the old record is not evaluated for its own sake.
            return Ok(within(
                Group { functions: Vec::new(), graphs: vec![self.graph(pattern, base)] },
                rebuilt,
            ));
        }
        Ok(self.matching(base, pattern, rebuilt, span))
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

fn tuple(parts: [Expr; 2], span: Span) -> Expr {
    Expr { kind: ExprKind::Tuple(parts.into()), span }
}
