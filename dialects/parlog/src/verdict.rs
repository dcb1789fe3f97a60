//! Why a query has no answer: the goal that failed, or the goals that wait for ever.

use std::collections::BTreeSet;

use contractum_dialect::{Diagnostic, Sources, plural};
use contractum_kernel::{Marking, NodeId, Origin, Span};
use hashbrown::HashSet;

use crate::COMPILED_NAME;
use crate::meaning::{Meaning, Reader};
use crate::print::Printer;

const SHOWN_PARTS: usize = 40;
const SHOWN_GOALS: usize = 10;

struct FailureReport<'g> {
    reader: Reader<'g>,
    sources: &'g Sources,
    printer: Printer<'g>,
}

/// A goal in a deadlock.
struct Waiting {
    goal: String,
    place: Option<Span>,
    variables: BTreeSet<String>,
}

pub(crate) fn of(reader: Reader, sources: &Sources) -> Option<Diagnostic> {
    let (result, _) = reader.answer()?;
    // The number tells apart the variables that one clause has made at different times.
    let invent = |node, number| {
        let written = sources.text(sources.word_at(reader.graph.origin(node)));
        let is_variable = written.starts_with(char::is_uppercase) && written != "Var";
        format!("{}_{number}", if is_variable { written } else { "" })
    };
    let mut report =
        FailureReport { reader, sources, printer: Printer::new(reader, SHOWN_PARTS, invent) };
    match (reader.symbol(result), &reader.arguments(result)[..]) {
        ("SUCCEED", _) => None,
        ("FAIL", &[goal]) => Some(report.failure(goal)),
        _ => Some(report.deadlock(result)),
    }
}

fn is_source(origin: Origin, sources: &Sources) -> bool {
    sources.file_at(origin).is_some_and(|file| file.name() != COMPILED_NAME)
}

/// For a failure in the support rules, the place of the nearest goal that was waiting for it.
pub(crate) fn locate(failure: Origin, reader: Reader, sources: &Sources) -> Origin {
    let graph = reader.graph;
    let mut seen = HashSet::new();
    let mut pending = Vec::from_iter(reader.answer().map(|(result, _)| (result, failure)));
    while let Some((node, outer)) = pending.pop().filter(|_| !is_source(failure, sources)) {
        if graph.origin(node) == failure {
            return outer;
        }
        let mut origins =
            graph.successors(node).last().into_iter().chain([node]).map(|part| graph.origin(part));
        let is_goal = matches!(reader.meaning(node), Meaning::Goal(..));
        let place = origins.find(|&origin| is_goal && is_source(origin, sources)).unwrap_or(outer);
        if seen.insert(node) {
            let awaited = graph.arcs(node).iter().filter(|arc| arc.notifies());
            pending.extend(awaited.map(|arc| (graph.resolve(arc.target()), place)));
        }
    }
    failure
}

impl FailureReport<'_> {
    /// Where a node was written, unless the support rules made it.
    fn place(&self, node: NodeId) -> Option<Span> {
        let origin = self.reader.graph.origin(node);
        is_source(origin, self.sources).then(|| self.sources.word_at(origin))
    }

    fn failure(&mut self, cause: NodeId) -> Diagnostic {
        let (why, goal) = match (self.reader.symbol(cause), &self.reader.arguments(cause)[..]) {
            ("Error", &[why, goal]) => (self.reader.atom(why), goal),
            _ => (String::new(), cause),
        };
        let why = match why.as_str() {
            "" => "",
            "undefined" => ": its relation is not defined",
            "division_by_zero" => ": division by zero",
            "not_a_number" => ": an operand is not a number",
            "cyclic_term" => ": the term is cyclic, so its text has no end",
            "already_assigned" => ": the left side has a value already",
            _ => ": it is not something that can be called",
        };
        let error =
            Diagnostic::error(format!("the goal `{}` failed{why}", self.printer.show(goal)));
        if let Some(place) = self.place(goal) {
            return error.at(place);
        }
        let operands = match self.reader.meaning(goal) {
            Meaning::Data(_, operands) => operands,
            _ => Vec::new(),
        };
        operands.into_iter().fold(error, |error, operand| match self.place(operand) {
            Some(place) => {
                error.label(place, format!("`{}` comes from here", self.printer.show(operand)))
            }
            None => error,
        })
    }

    /// The first goals that `result` waits for, and how many more there are.
    fn waiting(&mut self, result: NodeId) -> (Vec<Waiting>, usize) {
        let reader = self.reader;
        let is_goal = |node| {
            matches!(reader.meaning(node), Meaning::Goal(..)) || reader.symbol(node) == "Retry"
        };
        let is_variable = |node| matches!(reader.meaning(node), Meaning::Variable);
        let mut shown: Vec<Waiting> = Vec::new();
        let mut unshown = 0;
        let mut goals = self.awaited(result, is_goal);
        // A goal that waits for what another could bind is not the cause.
        let outputs = |&goal: &NodeId| {
            let awaited = self.awaited(goal, is_variable);
            reader.arguments(goal).into_iter().filter(move |argument| !awaited.contains(argument))
        };
        let bindable: HashSet<_> = goals.iter().flat_map(outputs).collect();
        goals.sort_by_cached_key(|&goal| {
            self.awaited(goal, is_variable).iter().any(|variable| bindable.contains(variable))
        });
        for node in goals {
            let goal = self.printer.show(node);
            let variables = self.awaited(node, is_variable).into_iter();
            let variables = variables.map(|variable| format!("`{}`", self.printer.show(variable)));
            // The processes that try the clauses of one goal side by side all stand for that goal.
            match shown.iter().position(|other| other.goal == goal) {
                Some(position) => shown[position].variables.extend(variables),
                None if shown.len() == SHOWN_GOALS => unshown += 1,
                None => {
                    let variables = variables.collect();
                    let mut parts =
                        [node].into_iter().chain(reader.arguments(node).into_iter().rev());
                    let place = parts.find_map(|part| self.place(part));
                    shown.push(Waiting { goal, place, variables });
                }
            }
        }
        (shown, unshown)
    }

    fn deadlock(&mut self, result: NodeId) -> Diagnostic {
        let (shown, unshown) = self.waiting(result);
        let mut error = Diagnostic::deadlock(match shown.len() + unshown {
            0 => "a metacall is suspended, and nothing is left that could continue it".to_owned(),
            count => format!("nothing can run, with {} waiting", plural(count, "goal")),
        });
        for Waiting { goal, place, variables } in shown {
            let variables = Vec::from_iter(variables).join(" or ");
            let line = if variables.is_empty() {
                format!("`{goal}` waits")
            } else {
                format!("`{goal}` waits for {variables}")
            };
            error = match place {
                Some(place) => error.label(place, line),
                None => error.help(line),
            };
        }
        error.help("a goal waits until another binds its input; matching a head or testing a guard binds nothing")
    }

    /// The nearest nodes that are `wanted`, along the notification arcs from `from`.
    fn awaited(&self, from: NodeId, wanted: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let graph = self.reader.graph;
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = vec![from];
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            if wanted(node) {
                found.push(node);
            } else if graph.marking(node) != Marking::Idle {
                let waits = graph.arcs(node).iter().rev().filter(|arc| arc.notifies());
                pending.extend(waits.map(|arc| graph.resolve(arc.target())));
            }
        }
        found
    }
}
