//! Alternatives that cannot be reached, and cases that have none.
//!
//! Both ask for a value that matches one row of patterns and none of some others (Maranget, *Warnings for
//! pattern matching*, 2007).

use contractum_dialect::{Diagnostic, Diagnostics, Sources};
use contractum_kernel::Span;

use crate::goals::START;
use crate::ids::ConstructorId;
use crate::ir::{Definitions, Function, FunctionKind, Pattern, PatternKind};
use crate::modules::MAIN;
use crate::syntax::Literal;

/// How many rows are looked at for one function. The question is NP-hard, and only a warning is lost.
const BUDGET: usize = 200_000;

#[derive(Clone, PartialEq)]
enum Head {
    Constructor(ConstructorId),
    Tuple(usize),
    Nil,
    Cons,
    Literal(Literal),
}

/// A wildcard has no head.
#[derive(Clone)]
struct Shape(Option<Head>, Vec<Shape>);

const ANY: Shape = Shape(None, Vec::new());

/// Its first pattern is the last.
type Row<'s> = Vec<&'s Shape>;

struct Search<'d> {
    definitions: &'d Definitions<'d>,
    budget: usize,
}

struct OverBudget;

pub(crate) fn report(
    definitions: &Definitions,
    sources: &Sources,
    wants_missing: bool,
    diagnostics: &mut Diagnostics,
) {
    for function in definitions.functions.iter().filter(|own| own.module == MAIN && !own.is_broken)
    {
        let is_case = function.kind == FunctionKind::Anonymous
            && sources.text(function.span).starts_with("case")
            && function.name.ends_with(".case");
        let is_named = !function.source.is_empty()
            && function.kind != FunctionKind::Macro
            && function.generic.is_none();
        if is_case || is_named {
            _ = Search { definitions, budget: BUDGET }.function(
                function,
                wants_missing,
                diagnostics,
            );
        }
    }
}

impl Shape {
    fn of(pattern: &Pattern) -> Shape {
        let all = |parts: &[Pattern]| parts.iter().map(Shape::of).collect();
        match &pattern.kind {
            PatternKind::Wildcard => ANY,
            PatternKind::Named(_, inner) => Shape::of(inner),
            PatternKind::Literal(literal) => {
                Shape(Some(Head::Literal(literal.clone())), Vec::new())
            }
            PatternKind::Constructor(id, _, parts) => {
                Shape(Some(Head::Constructor(*id)), all(parts))
            }
            PatternKind::Tuple(parts) => Shape(Some(Head::Tuple(parts.len())), all(parts)),
            PatternKind::List(_, items, tail) => {
                let end = tail.as_deref().map_or(Shape(Some(Head::Nil), Vec::new()), Shape::of);
                items
                    .iter()
                    .rfold(end, |rest, item| Shape(Some(Head::Cons), vec![Shape::of(item), rest]))
            }
        }
    }
}

impl Search<'_> {
    fn function(
        &mut self,
        function: &Function,
        wants_missing: bool,
        diagnostics: &mut Diagnostics,
    ) -> Result<(), OverBudget> {
        let shapes: Vec<Vec<_>> = function
            .alternatives
            .iter()
            .map(|own| own.patterns.iter().map(Shape::of).collect())
            .collect();
        let rows: Vec<Row> = shapes.iter().map(|row| row.iter().rev().collect()).collect();
        let place = |position: usize| -> Span {
            let pattern = function.alternatives[position]
                .patterns
                .first()
                .map_or(function.span, |own| own.span);
            function.source.get(position).map_or(pattern, |written| written.span)
        };
        let mut sure = Vec::new();
        for (position, (row, alternative)) in rows.iter().zip(&function.alternatives).enumerate() {
            if self.witness(&sure, row.clone())?.is_none() {
                diagnostics.report(match &*function.name {
                    START => Diagnostic::warning("this second `Start` is never run")
                        .at(place(position))
                        .label(place(0), "this one is")
                        .help(
                            "put `//` before all but one; `--each-start` runs each that has that",
                        ),
                    _ => Diagnostic::warning("this alternative is never reached")
                        .at(place(position))
                        .help("those above it take every case that it would"),
                });
            }
            sure.extend((!alternative.can_fall_through).then(|| row.clone()));
        }
        // Guards may well cover all between them, so here they are taken to.
        if wants_missing
            && let Some(mut missing) = self.witness(&rows, vec![const { &ANY }; function.arity])?
        {
            missing.reverse();
            let arguments = Vec::from_iter(
                missing.iter().map(|own| self.show(own, function.source.is_empty())),
            );
            let example = match function.source.is_empty() {
                true => format!("this `case` has no alternative for `{}`", arguments.join(" ")),
                false if function.fixity.is_some() => {
                    format!("no alternative matches `({}) {}`", function.name, arguments.join(" "))
                }
                false => {
                    format!("no alternative matches `{} {}`", function.name, arguments.join(" "))
                }
            };
            diagnostics.report(
                Diagnostic::warning(format!("a case is missing: {example}")).at(function.span),
            );
        }
        Ok(())
    }

    /// Values that match `row` and none of `others`, the first last.
    fn witness(&mut self, others: &[Row], mut row: Row) -> Result<Option<Vec<Shape>>, OverBudget> {
        self.budget = self.budget.checked_sub(1 + others.len()).ok_or(OverBudget)?;
        let Some(first) = row.pop() else { return Ok(others.is_empty().then(Vec::new)) };
        let met = Vec::from_iter(others.iter().filter_map(|other| other.last()?.0.as_ref()));
        let tried = match (&first.0, self.lacking(&met)) {
            (Some(own), _) => vec![own.clone()],
            (None, Ok(all)) => all,
            (None, Err(example)) => {
                let rests =
                    Vec::from_iter(others.iter().filter_map(|other| opened(other, None, 0)));
                let found = self.witness(&rests, row)?;
                return Ok(found.map(|rest| [rest, vec![example]].concat()));
            }
        };
        row.push(first);
        for head in tried {
            let open = |row| opened(row, Some(&head), self.arity(&head));
            let (others, own) =
                (Vec::from_iter(others.iter().filter_map(open)), open(&row).unwrap_or_default());
            if let Some(mut found) = crate::with_stack(|| self.witness(&others, own))? {
                let parts = found.drain(found.len() - self.arity(&head)..).rev().collect();
                found.push(Shape(Some(head), parts));
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// All the heads of a type if these are all, or else a value with another.
    fn lacking(&self, met: &[&Head]) -> Result<Vec<Head>, Shape> {
        let Definitions { constructors, types, .. } = self.definitions;
        let count = met.len() as i64;
        let all: Vec<Head> = match met.first().ok_or(ANY)? {
            Head::Constructor(id) => types[constructors[*id].owner.0]
                .constructors
                .iter()
                .copied()
                .map(Head::Constructor)
                .collect(),
            Head::Tuple(size) => vec![Head::Tuple(*size)],
            Head::Nil | Head::Cons => vec![Head::Nil, Head::Cons],
            Head::Literal(Literal::Bool(_)) => {
                [true, false].map(|own| Head::Literal(Literal::Bool(own))).into()
            }
            Head::Literal(Literal::Char(_)) => (b'a'..=u8::MAX)
                .chain(0..b'a')
                .map(|own| Head::Literal(Literal::Char(own)))
                .collect(),
            Head::Literal(Literal::Int(_)) => {
                (0..=count).map(|own| Head::Literal(Literal::Int(own))).collect()
            }
            Head::Literal(_) => {
                (0..=count).map(|own| Head::Literal(Literal::Real(own as f64))).collect()
            }
        };
        match all.iter().find(|head| !met.contains(head)) {
            Some(head) => Err(Shape(Some(head.clone()), vec![ANY; self.arity(head)])),
            None => Ok(all),
        }
    }

    fn arity(&self, head: &Head) -> usize {
        match head {
            Head::Constructor(id) => self.definitions.constructors[*id].fields.len(),
            Head::Tuple(size) => *size,
            Head::Cons => 2,
            Head::Nil | Head::Literal(_) => 0,
        }
    }

    fn show(&self, Shape(head, parts): &Shape, is_alone: bool) -> String {
        let each = |is_alone| Vec::from_iter(parts.iter().map(|part| self.show(part, is_alone)));
        match head {
            None | Some(Head::Literal(Literal::String(_))) => "_".to_owned(),
            Some(Head::Literal(Literal::Int(int))) => int.to_string(),
            Some(Head::Literal(Literal::Real(real))) => format!("{real:?}"),
            Some(Head::Literal(Literal::Bool(truth))) => {
                if *truth { "True" } else { "False" }.to_owned()
            }
            Some(Head::Literal(Literal::Char(byte))) => format!("'{}'", byte.escape_ascii()),
            Some(Head::Tuple(_)) => format!("({})", each(true).join(",")),
            Some(Head::Nil) => "[]".to_owned(),
            Some(Head::Cons) => match (&each(true)[..], &parts[1].0) {
                ([first, _], Some(Head::Nil)) => format!("[{first}]"),
                ([first, rest], Some(Head::Cons)) => format!("[{first},{}", &rest[1..]),
                (both, _) => format!("[{}]", both.join(":")),
            },
            Some(Head::Constructor(id)) => {
                let constructor = &self.definitions.constructors[*id];
                let fields =
                    constructor.labels.iter().zip(each(true)).filter(|field| field.1 != "_");
                let fields =
                    Vec::from_iter(fields.map(|(label, value)| format!("{label} = {value}")));
                let applied = match (constructor.fixity, &each(false)[..]) {
                    _ if !constructor.labels.is_empty() && fields.is_empty() => {
                        return "_".to_owned();
                    }
                    _ if !constructor.labels.is_empty() => {
                        return format!("{{{}}}", fields.join(", "));
                    }
                    (_, []) => return constructor.name.to_string(),
                    (Some(_), [left, right]) => format!("{left} {} {right}", constructor.name),
                    (_, arguments) => format!("{} {}", constructor.name, arguments.join(" ")),
                };
                if is_alone { applied } else { format!("({applied})") }
            }
        }
    }
}

/// What is left of a row for a value with this head, or with none that any row has.
fn opened<'s>(row: &Row<'s>, head: Option<&Head>, arity: usize) -> Option<Row<'s>> {
    let (Shape(own, parts), rest) = row.split_last()?;
    match own {
        None => Some([rest, &vec![const { &ANY }; arity]].concat()),
        Some(own) => {
            (Some(own) == head).then(|| rest.iter().copied().chain(parts.iter().rev()).collect())
        }
    }
}
