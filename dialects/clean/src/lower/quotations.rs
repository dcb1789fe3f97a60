//! The text of a lambda, a `case` or a comprehension, with holes for what it is given.

use contractum_dialect::entry::Prompting;
use contractum_kernel::Span;

use super::Lowerer;
use crate::Clean;
use crate::ids::{FunctionId, VariableId};
use crate::ir::{Alternative, Expr, ExprKind, Function, PatternKind, Reference, SELECTION};
use crate::steps::form::{ATOM, Level, OPEN, Piece};

/// The priority of `++`.
const APPENDING: Level = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hole {
    Captured(VariableId),
    Argument(usize),
}

type Pieces = Vec<Piece<Hole>>;

impl Lowerer<'_> {
    /// For an anonymous function of the user's.
    pub(super) fn quotation(&self, id: FunctionId) -> (Pieces, Level) {
        let function = &self.definitions.functions[id];
        if let Some(field) = self.selected_field(function) {
            return (
                vec![Piece::Hole(Hole::Argument(0), ATOM), Piece::Text(format!(".{field}"))],
                ATOM,
            );
        }
        if function.name.ends_with(".loop") {
            return self.comprehension(id);
        }
        let text = self.sources.text(function.span);
        let level = if text.starts_with('{') && text.ends_with('}') { ATOM } else { OPEN };
        (self.quote(function.span, id, if text.starts_with("case") { OPEN } else { ATOM }), level)
    }

    fn selected_field(&self, function: &Function) -> Option<&str> {
        let pattern = function.alternatives.first()?.patterns.first()?;
        let PatternKind::Constructor(record, _, fields) = &pattern.kind else { return None };
        let position =
            fields.iter().position(|field| matches!(field.kind, PatternKind::Named(..)))?;
        function
            .name
            .ends_with(SELECTION)
            .then(|| &*self.definitions.constructors[*record].labels[position])
    }

    /// The loop of a later qualifier is the comprehension from there on, in front of what is left of
    /// the loop round it.
    fn comprehension(&self, id: FunctionId) -> (Pieces, Level) {
        let functions = &self.definitions.functions;
        let outer = |id: FunctionId| match &functions[id].alternatives.last()?.body.kind {
            ExprKind::Apply(head, rests) => Some((head.function()?, &rests[..])),
            _ => None,
        };
        let first = std::iter::successors(Some(id), |&id| Some(outer(id)?.0)).last().unwrap_or(id);
        let qualifier = |id: FunctionId| functions[id].alternatives[0].patterns[0].span.start;
        // That of an array is shown as the list that it is made from.
        let Span { start, end } = functions[id].span;
        let kind =
            self.sources.text(functions[id].span).get(1..2).filter(|own| "#!|".contains(own));
        let element = Span { start: start + 1 + u32::from(kind.is_some()), end: qualifier(first) };
        let mut pieces = vec![Piece::Text("[".to_owned())];
        pieces.extend(self.quote(element, id, OPEN));
        pieces.push(Piece::Text(" ".to_owned()));
        pieces.extend(self.quote(Span { start: qualifier(id), end: end - 1 }, id, OPEN));
        pieces.push(Piece::Text("]".to_owned()));
        let Some((outer, rests)) = outer(id) else { return (pieces, ATOM) };
        pieces.push(Piece::Text(" ++ ".to_owned()));
        pieces.extend(self.comprehension(outer).0.into_iter().map(|piece| match piece {
            Piece::Hole(Hole::Argument(at), level) if let Some(rest) = variable(&rests[at]) => {
                Piece::Hole(Hole::Captured(rest), level)
            }
            piece => piece,
        }));
        (pieces, APPENDING)
    }

    /// A part of a function's text, on one line. What it is applied to has holes of this `level`.
    fn quote(&self, part: Span, id: FunctionId, level: Level) -> Pieces {
        let subjects = self.subjects.get(&id).into_iter().flatten().enumerate();
        let whole = self.definitions.functions[id].span;
        let mut holes: Vec<(Span, Piece<Hole>)> = subjects
            .filter(|(_, span)| **span != whole)
            .map(|(at, &span)| (span, Piece::Hole(Hole::Argument(at), level)))
            .collect();
        for (span, captured) in self.mentions(id) {
            holes.push((span, Piece::Hole(Hole::Captured(captured), ATOM)));
        }

        let text = self.sources.text(part);
        let column = |at: usize| text[..at].rfind('\n').map(|newline| at - newline);
        let words = Clean.lexicon().code(text);
        // Layout tells the alternatives of a `case` apart, by the column of the first.
        let after_of = words.iter().skip_while(|word| word.text != "of").nth(1);
        let margin = after_of.map(|word| (word.range.start, column(word.range.start)));
        let (mut pieces, mut written) = (Vec::new(), 0);
        for word in words.iter() {
            let start = word.range.start;
            if start < written {
                continue;
            }
            let starts_line = text[written..start].contains('\n');
            let is_next = |(first, own): (usize, Option<usize>)| {
                first < start && own.is_none_or(|own| column(start) == Some(own))
            };
            let gap = match () {
                () if pieces.is_empty() || start == written => "",
                () if starts_line
                    && margin.is_some_and(is_next)
                    && !["|", "=", "->"].contains(&word.text) =>
                {
                    "; "
                }
                () => " ",
            };
            pieces.push(Piece::Text(gap.to_owned()));
            let here = holes.iter().filter(|hole| hole.0.start == part.start + start as u32);
            let (piece, end) = match here.max_by_key(|hole| hole.0.end) {
                Some((span, hole)) => {
                    (hole.clone(), text.len().min((span.end - part.start) as usize))
                }
                None => (Piece::Text(word.text.to_owned()), word.range.end),
            };
            pieces.push(piece);
            written = end;
        }
        pieces
    }

    /// Where a function, or one inside it, names what it captures.
    fn mentions(&self, id: FunctionId) -> Vec<(Span, VariableId)> {
        let (functions, mut found) = (&self.definitions.functions, Vec::new());
        let mut inner = vec![id];
        let mut next = 0;
        while let Some(&function) = inner.get(next) {
            next += 1;
            for Alternative { body, .. } in &functions[function].alternatives {
                body.for_each(&mut |expr| {
                    let is_inside = |other: &FunctionId| {
                        functions[id].span.contains(functions[*other].span.origin())
                            && !inner.contains(other)
                    };
                    inner.extend(expr.function().filter(is_inside));
                    let is_written = |own: &VariableId| {
                        self.captures.by(id).contains(own)
                            && self.definitions.variables[*own].as_deref()
                                == Some(self.sources.text(expr.span))
                    };
                    found.extend(variable(expr).filter(is_written).map(|own| (expr.span, own)));
                });
            }
        }
        found
    }
}

fn variable(expr: &Expr) -> Option<VariableId> {
    if let ExprKind::Reference(Reference::Variable(id), _) = expr.kind { Some(id) } else { None }
}
