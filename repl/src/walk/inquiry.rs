//! What each rule makes of one call: the test of its pattern, its condition or its guard that fails.

use std::{fmt, io};

use contractum_dialect::{Console, Guard, Order, Style};
use contractum_kernel::{
    self as kernel, Access, Action, Class, Condition, Goal, Graph, Label, Machine, Marking, Match,
    Mismatch, NodeId, Origin, Ref, RuleId, Span, Stepper, Symbol, Template, Term, Wanted,
};

use super::Walk;

const SHOWN_NODES: usize = 12;
const SHOWN_RULES: usize = 30;
/// A run has tested each condition itself, unless it was stepped through and has not got there.
const MAX_TEST_STEPS: u64 = 1_000_000;

/// A call, and what its rules make of it.
pub(super) struct Finding {
    heading: String,
    /// The function, as the user knows it.
    name: String,
    verdicts: Vec<(Span, String)>,
    /// Whether a rule was taken, and then all its guards failed.
    pub(super) is_rejected: bool,
}

pub(super) struct Inquiry<'a, 'w, 'p> {
    pub(super) walk: &'a Walk<'w>,
    pub(super) machine: &'a Machine<'p>,
}

impl Finding {
    /// Adds the rules that turned the same call away in the `earlier` steps.
    pub(super) fn follow(&mut self, earlier: impl DoubleEndedIterator<Item = Finding>) {
        let is_part = |other: &Finding| {
            other.is_rejected && other.name == self.name || other.heading == self.heading
        };
        for other in earlier.rev().filter(is_part) {
            let is_new = |new: &(Span, _)| self.verdicts.iter().all(|old| old.0 != new.0);
            let new: Vec<_> = other.verdicts.into_iter().filter(is_new).collect();
            if new.is_empty() {
                break;
            }
            self.verdicts.extend(new);
        }
        self.verdicts.sort_by_key(|verdict| verdict.0.start);
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.heading)?;
        for (_, verdict) in self.verdicts.iter().take(SHOWN_RULES) {
            writeln!(out, "  {verdict}")?;
        }
        if self.verdicts.len() > SHOWN_RULES {
            writeln!(out, "  … and more rules")
        } else {
            Ok(())
        }
    }
}

impl Inquiry<'_, '_, '_> {
    fn show(&self, node: NodeId) -> String {
        self.show_in(self.machine.graph(), node)
    }

    fn show_in(&self, graph: &Graph, node: NodeId) -> String {
        let program = self.machine.program();
        format!(
            "`{}`",
            self.walk.narrator().show(program, graph, node, Style::Excerpt(SHOWN_NODES))
        )
    }

    pub(super) fn stuck(&self, node: NodeId) -> Finding {
        let (graph, program) = (self.machine.graph(), self.machine.program());
        let awaited: Vec<_> = graph
            .arcs(node)
            .iter()
            .filter(|arc| arc.notifies())
            .map(|arc| self.show(arc.target()))
            .collect();
        let state = match graph.marking(node) {
            Marking::Suspended(_) if awaited.is_empty() => {
                "is suspended, and has no `^` arc that could wake it".to_owned()
            }
            Marking::Suspended(_) => {
                format!("is suspended, and waits for {}", awaited.join(" and "))
            }
            _ if self.walk.program.loaded.order == Order::Markings => "is idle".to_owned(),
            _ => "is stuck".to_owned(),
        };
        let Some(builtin) = graph.symbol(node).and_then(|symbol| program[symbol].builtin) else {
            return self.rules(node, &state, None);
        };
        let mut operands = graph.successors(node).zip(builtin.operands()).zip(1..);
        let misfit = operands
            .find(|&((operand, &class), _)| !program.in_class(&graph.view(operand).label(), class));
        let why =
            misfit.map_or("its operands are ready".to_owned(), |((operand, &class), number)| {
                format!(
                    "argument {number}: it wants {}, and finds {}",
                    name_of(class),
                    self.show(operand)
                )
            });
        self.rules(node, &format!("{state}\n  builtin {}\n    {why}", builtin.name()), None)
    }

    /// A call that is about to be rewritten, by a rule or else by a builtin.
    pub(super) fn rewritten(&self, node: NodeId, rule: Option<RuleId>) -> Finding {
        let state = if rule.is_some() { "met these rules" } else { "was a call of a builtin" };
        self.rules(node, state, rule)
    }

    /// The rules of the call at `node`, up to one that is `taken` and keeps it.
    fn rules(&self, node: NodeId, state: &str, taken: Option<RuleId>) -> Finding {
        let (graph, program, owner) =
            (self.machine.graph(), self.machine.program(), self.walk.program);
        let call = self.show(node);
        let mut finding = Finding {
            heading: format!("{call} {state}"),
            name: match graph.symbol(node).filter(|_| !owner.loaded.is_compiled()) {
                Some(symbol) => program[symbol].name.clone(),
                None => call.split('(').next().unwrap_or_default().to_owned(),
            },
            verdicts: Vec::new(),
            is_rejected: false,
        };
        for &id in graph.symbol(node).map_or(&[][..], |symbol| program.rules_of(symbol)) {
            let rule = &program[id];
            let Some(guards) = self.walk.narrator().presentation.guards(program, rule) else {
                continue;
            };
            let outcome = self.machine.try_pattern(id, node);
            // A clause of a logic program has several rules. One that matches speaks for them.
            if owner.loaded.is_compiled()
                && let Some(old) = finding.verdicts.iter().position(|old| old.0 == rule.span)
            {
                if outcome.is_err() || finding.is_rejected {
                    continue;
                }
                finding.verdicts.remove(old);
            }
            let mut is_kept = Some(id) == taken;
            let verdict =
                match outcome.map(|found| self.objection(&found, &rule.conditions, &guards)) {
                    Err(mismatch) => self.explain(&mismatch),
                    Ok(Some(objection)) => {
                        finding.is_rejected |= std::mem::take(&mut is_kept);
                        format!("the pattern matches, but {objection}")
                    }
                    Ok(None) if is_kept => "it matches, and is taken".to_owned(),
                    Ok(None) if owner.loaded.order == Order::Markings && taken.is_none() => {
                        "it matches, but the node is not active".to_owned()
                    }
                    Ok(None) => "it matches".to_owned(),
                };
            let text = format!("{}\n    {verdict}", self.walk.narrator().quote(Action::Rule(id)));
            finding.verdicts.push((rule.span, text));
            // Under a strategy, the other alternatives are met in a later step.
            let is_last = is_kept || finding.is_rejected && owner.loaded.order == Order::Free;
            if is_last || finding.verdicts.len() > SHOWN_RULES {
                break;
            }
        }
        finding
    }

    /// Why a rule whose pattern matches is not the one: a condition fails, or every guard does.
    fn objection(
        &self,
        found: &Match,
        conditions: &[Condition],
        guards: &[Guard],
    ) -> Option<String> {
        let written = |term| {
            let graph = Graph::of_goal(&found.instance(term));
            self.show_in(&graph, graph.root())
        };
        for (number, &Condition { left, right, equal }) in (1..).zip(conditions) {
            let (Some(one), Some(other)) = (self.value(found, left), self.value(found, right))
            else {
                return Some(format!("condition {number} has no value"));
            };
            if one.same_term(one.root(), &other, other.root()) != equal {
                let side = |term, value: &Graph| match (
                    written(term),
                    self.show_in(value, value.root()),
                ) {
                    (written, value) if written == value => value,
                    (written, value) => format!("{written}, which gives {value},"),
                };
                let relation = if equal { "is not" } else { "is" };
                let (left, right) = (side(left, &one), side(right, &other));
                return Some(format!(
                    "in condition {number}, {left} {relation} {}",
                    right.trim_end_matches(',')
                ));
            }
        }
        let failure = |&Guard { test, success }: &Guard| {
            let outcome = match self.value(found, test) {
                None => "has no value".to_owned(),
                Some(value) if value.symbol(value.root()) == Some(success) => return None,
                Some(value) if value.marking(value.root()) != Marking::Idle => "waits".to_owned(),
                Some(value) => format!("gives {}", self.show_in(&value, value.root())),
            };
            Some(format!("the guard {} {outcome}", written(test)))
        };
        let failures: Vec<_> = guards.iter().map(failure).collect::<Option<_>>()?;
        (!failures.is_empty()).then(|| failures.join(",\n    and "))
    }

    /// What a term of the rule comes to. It is rewritten in a copy, so the walk is not disturbed.
    fn value(&self, found: &Match, term: Ref) -> Option<Graph> {
        let mut limits = self.walk.options.limits.clone();
        limits.steps = Some(MAX_TEST_STEPS);
        let mut host = self.walk.program.host(Console::writing_to(
            io::sink(),
            &self.walk.options.files,
            &limits,
        ));
        let mut stepper = Stepper::new(
            self.machine.program(),
            &found.instance(term),
            (self.walk.strategy)(),
            limits,
        );
        stepper.run(&mut *host, ()).ok()?;
        Some(stepper.into_graph())
    }

    fn explain(&self, Mismatch { path, found, wanted }: &Mismatch) -> String {
        let place = match path[..] {
            // The rules of a logic program have arguments that its clauses have not.
            _ if self.walk.program.loaded.is_compiled() => String::new(),
            [] => String::new(),
            [(_, argument)] => format!("argument {}: ", argument + 1),
            [(_, argument), .., (parent, position)] => format!(
                "argument {}, at position {} of {}: ",
                argument + 1,
                position + 1,
                self.show(parent)
            ),
        };
        let is_call = self.machine.is_pending(*found) && !path.is_empty();
        format!(
            "{place}it wants {}, and finds {}{}",
            self.wanted(wanted),
            self.show(*found),
            if is_call { ", which has not been rewritten" } else { "" }
        )
    }

    fn wanted(&self, wanted: &Wanted) -> String {
        let each = |parts: &[Wanted], word| {
            parts.iter().map(|part| self.wanted(part)).collect::<Vec<_>>().join(word)
        };
        match wanted {
            Wanted::Label(label) => format!("`{}`", self.as_term(label)),
            Wanted::Class(class) => name_of(*class).to_owned(),
            Wanted::Node(node) => format!("the very node {} again", self.show(*node)),
            Wanted::All(parts) if parts.is_empty() => "anything".to_owned(),
            Wanted::All(parts) => each(parts, " and "),
            Wanted::Any(parts) if parts.is_empty() => "nothing at all".to_owned(),
            Wanted::Any(parts) => each(parts, " or "),
            Wanted::Not(part) => format!("anything but {}", self.wanted(part)),
        }
    }

    /// A node with this label in the dialect's notation, with `_` for its arguments.
    fn as_term(&self, label: &Label) -> String {
        let mut program: kernel::Program = self.machine.program().clone();
        let hole = program.add_symbol(Symbol::new("_", 0, Access::Creatable));
        let mut template = Template::default();
        let arity = label.symbol().map_or(0, |symbol| program[symbol].arity);
        let holes: Vec<_> =
            (0..arity).map(|_| template.call(hole, [], Origin::default())).collect();
        template.push(Term::new(label.clone(), holes, Origin::default()));
        let graph = Graph::of_goal(&Goal { template, root: arity as u32 });
        let owner = self.walk.program;
        let text =
            self.walk.narrator().show(&program, &graph, graph.root(), Style::Excerpt(SHOWN_NODES));
        // A logic language takes the hole for an atom, and quotes it.
        if owner.loaded.is_compiled() { text.replace("'_'", "_").replace("''", "_") } else { text }
    }
}

fn name_of(class: Class) -> &'static str {
    match class {
        Class::Any => "a value",
        Class::Int => "an integer",
        Class::Real => "a real",
        Class::Bool => "a truth value",
        Class::Char => "a character",
        Class::Str => "a string",
        Class::Ptr => "a handle",
        Class::Vector | Class::Held => "a vector",
        Class::MutableVector => "a mutable vector",
        Class::Access(Access::Readable) => "a readable symbol",
        Class::Access(Access::Creatable) => "a constructor",
        Class::Access(Access::Overwritable) => "an overwritable symbol",
        Class::Access(Access::Rewritable) => "a call",
        Class::Access(Access::General) => "a general symbol",
    }
}
