//! Where values lie in each other, and what a value that has been evaluated still refers to.

use super::uses::Location;
use super::walk::Walk;
use super::{Mention, Step};
use crate::ir::{Expr, ExprKind, Graph, Pattern, PatternKind, Reference};
use crate::types::Type;

/// What is left of an expression's uses, once it has been evaluated.
#[derive(PartialEq)]
pub(super) enum Remains {
    Nothing,
    /// An element of one of some arrays or the like, each with the way to that.
    Elements(Vec<(Mention, Vec<Step>)>),
    All,
}

impl<'a> Walk<'a> {
    /// A variable keeps its location when its definition is walked again.
    pub(super) fn bind(&mut self, pattern: &Pattern, whole: &Location) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Named(variable, inner) => {
                let own = self.locations.entry(*variable).or_insert_with(|| whole.clone()).clone();
                self.bind(inner, &own);
            }
            PatternKind::Constructor(id, _, parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.bind(part, &whole.inner(Step::Field(*id, position)));
                }
            }
            PatternKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.bind(part, &whole.inner(Step::Component(position)));
                }
            }
            PatternKind::List(_, items, tail) => {
                let rest = items.iter().fold(whole.clone(), |cell, item| {
                    self.bind(item, &cell.inner(Step::Head));
                    cell.inner(Step::Tail)
                });
                if let Some(tail) = tail {
                    self.bind(tail, &rest);
                }
            }
        }
    }

    /// The subject and the variable of `subject.field`, and its pattern.
    fn selection(&self, expr: &'a Expr) -> Option<(&'a Expr, &'a Pattern, Mention)> {
        let ExprKind::Apply(head, arguments) = &expr.kind else { return None };
        let definitions = self.inference.definitions;
        let alternatives = &definitions.functions[head.lambda(definitions)?].alternatives;
        let ([subject], [only]) = (&arguments[..], &alternatives[..]) else { return None };
        let (ExprKind::Reference(Reference::Variable(variable), id), [pattern]) =
            (&only.body.kind, &only.patterns[..])
        else {
            return None;
        };
        pattern.variables().contains(variable).then_some((subject, pattern, (*id, *variable)))
    }

    /// The variable that is the second of the pair which `expr` gives, as in a selection with `!`.
    pub(super) fn handed_back(&self, expr: &Expr) -> Option<Mention> {
        let definitions = self.inference.definitions;
        match &expr.kind {
            ExprKind::Apply(head, _) => {
                match &definitions.functions[head.lambda(definitions)?].alternatives[..] {
                    [only] => self.handed_back(&only.body),
                    _ => None,
                }
            }
            ExprKind::Tuple(parts) => match parts[..] {
                [_, Expr { kind: ExprKind::Reference(Reference::Variable(variable), id), .. }] => {
                    Some((id, variable))
                }
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn is_path(&self, expr: &'a Expr) -> bool {
        matches!(expr.kind, ExprKind::Reference(Reference::Variable(_), _))
            || self.selection(expr).is_some_and(|(subject, ..)| self.is_path(subject))
    }

    /// Where it is, if it is a variable or a field of one.
    pub(super) fn location(&mut self, expr: &'a Expr) -> Option<Location> {
        if let ExprKind::Reference(Reference::Variable(variable), _) = &expr.kind {
            return self.locations.get(variable).cloned();
        }
        let (subject, pattern, (_, field)) = self.selection(expr)?;
        let whole = self.location(subject)?;
        self.bind(pattern, &whole);
        Some(self.locations[&field].clone())
    }

    /// If `expr` lies within an element of one of some arrays or the like, their mentions and the ways from those.
    fn element(
        &mut self,
        expr: &'a Expr,
        component: Option<usize>,
    ) -> Option<Vec<(Mention, Vec<Step>)>> {
        let (mut found, step) = if let Some(sources) = self.inference.selected_from(expr, component)
        {
            let found: Option<Vec<_>> =
                sources.into_iter().map(|whole| self.container(whole)).collect();
            (found?.concat(), Step::AnyElement)
        } else {
            let (subject, pattern, (_, field)) =
                self.selection(expr).filter(|_| component.is_none())?;
            let PatternKind::Constructor(id, _, parts) = &pattern.kind else { return None };
            let is_field =
                |part: &Pattern| matches!(part.kind, PatternKind::Named(own, _) if own == field);
            (self.element(subject, None)?, Step::Field(*id, parts.iter().position(is_field)?))
        };
        found.iter_mut().for_each(|(_, path)| path.push(step));
        Some(found)
    }

    fn container(&mut self, whole: &'a Expr) -> Option<Vec<(Mention, Vec<Step>)>> {
        let mention = match whole.kind {
            ExprKind::Reference(Reference::Variable(variable), id) => (id, variable),
            _ if self.location(whole).is_some() => self.selection(whole)?.2,
            _ => return self.element(whole, None),
        };
        Some(vec![(mention, Vec::new())])
    }

    /// Of an expression whose type is `own`, or of just one component of it.
    pub(super) fn remains(
        &mut self,
        expr: &'a Expr,
        own: &Type,
        component: Option<usize>,
    ) -> Remains {
        if self.inference.leaves_nothing(expr, own) {
            return Remains::Nothing;
        }
        let elements = self.element(expr, None).or_else(|| self.element(expr, Some(component?)));
        elements.map_or(Remains::All, Remains::Elements)
    }

    pub(super) fn remains_of_graph(&mut self, graph: &'a Graph) -> Remains {
        let is_used =
            |part: &Pattern| part.variables().iter().any(|own| self.mentions.contains_key(own));
        let component = match &graph.pattern {
            Some(Pattern { kind: PatternKind::Tuple(parts), .. })
                if !self.mentions.contains_key(&graph.variable) =>
            {
                parts
                    .iter()
                    .position(is_used)
                    .filter(|&first| !parts[first + 1..].iter().any(is_used))
            }
            _ => None,
        };
        self.remains(&graph.value, &self.inference.typing.variables[&graph.variable], component)
    }
}
