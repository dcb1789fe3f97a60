//! The observer that describes each step, for `--trace` and for stepping.

use std::io::{self, Write};

use contractum_dialect::{Narration, Order, legible};
use contractum_kernel::{
    Action, Identifier, Machine, NodeId, Observer, PatternId, PatternNode, Redex, Rule,
};
use hashbrown::HashMap;

use crate::Program;

const SHOWN_RULE_CHARACTERS: usize = 200;

/// Logs each rewrite, its rule, and the graph that it leaves.
pub(crate) struct Trace<'a> {
    program: &'a Program,
    log: &'a mut dyn Write,
    pub(crate) steps: u64,
    pub(crate) shows_bindings: bool,
    /// What stands before and after the part of the graph that has changed, if that is marked.
    emphasis: Option<[&'static str; 2]>,
    /// While a rewrite that is to be shown with its rule is under way.
    before: Option<Before>,
    pub(crate) error: Option<io::Error>,
}

struct Before {
    redex: String,
    bindings: String,
    graph: String,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(program: &'a Program, log: &'a mut dyn Write) -> Trace<'a> {
        Trace {
            program,
            log,
            steps: 0,
            shows_bindings: false,
            emphasis: None,
            before: None,
            error: None,
        }
    }

    /// The trace for a run that has made so many steps, which marks what each further one changes.
    pub(crate) fn going_on(self, steps: u64, colour: bool) -> Trace<'a> {
        Trace {
            steps,
            emphasis: Some(if colour { ["\x1b[1;4;32m", "\x1b[0m"] } else { ["«", "»"] }),
            ..self
        }
    }

    pub(crate) fn begin(&mut self, machine: &Machine) {
        if !self.program.loaded.is_interpreted() {
            self.write(&format!("goal   {}\n", self.show(machine, machine.graph().root())));
        }
    }

    fn show(&self, machine: &Machine, node: NodeId) -> String {
        self.program.excerpt(machine, node)
    }

    /// A line for each identifier of a rule that has matched at `root`.
    fn bindings(&self, machine: &Machine, rule: &Rule, root: NodeId) -> String {
        let mut nodes = HashMap::<_, _>::from([(rule.pattern.root, root)]);
        for id in rule.pattern.walk() {
            match (nodes.get(&id).copied(), &rule.pattern[id]) {
                (Some(node), PatternNode::Node(_, parts)) => {
                    nodes.extend(parts.iter().copied().zip(machine.graph().successors(node)))
                }
                (Some(node), PatternNode::Intersection(parts)) => {
                    nodes.extend(parts.iter().map(|&part| (part, node)))
                }
                _ => {}
            }
        }
        let line = |(id, name): &(PatternId, Identifier)| {
            Some(format!("  with {name} = {}\n", self.show(machine, *nodes.get(id)?)))
        };
        rule.identifiers.iter().filter_map(line).collect()
    }

    fn write(&mut self, text: &str) {
        self.error = self.error.take().or_else(|| self.log.write_all(text.as_bytes()).err());
    }
}

impl Program {
    /// A rule on one line, after its place, or the name of a builtin.
    pub(crate) fn describe(&self, action: Action) -> String {
        let span = match action {
            Action::Builtin(builtin) => return format!("builtin {}", builtin.name()),
            Action::Rule(rule) => self.loaded.program[rule].span,
        };
        let Some(file) = self.sources.file_at(span.origin()) else {
            return "a rule that is built in".to_owned();
        };
        let words = file.slice(span).split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut text: String =
            words.filter(|c| !c.is_control()).take(SHOWN_RULE_CHARACTERS + 1).collect();
        if text.pop() != Some(' ') || text.chars().count() == SHOWN_RULE_CHARACTERS {
            text.push('…');
        }
        format!("{}  {}", self.sources.place(span.origin()), legible(&text))
    }
}

/// `new` with marks around the contractum, or else around all in which it differs from `old`.
fn emphasised(old: &str, new: &str, contractum: &str, [open, close]: [&str; 2]) -> String {
    let start = common_length(old.chars(), new.chars());
    let suffix = common_length(old.chars().rev(), new.chars().rev());
    let covers = |at: &usize| {
        new[*at..].starts_with(contractum) && at + contractum.len() + suffix >= new.len()
    };
    let whole = (0..=start)
        .rev()
        .filter(|&at| new.is_char_boundary(at))
        .find(covers)
        .map(|at| (at, at + contractum.len()));
    let is_word = |character: char| character.is_alphanumeric();
    let (start, end) = whole.unwrap_or_else(|| {
        let end = start.max(new.len() - suffix);
        (
            new[..start].trim_end_matches(is_word).len(),
            new.len() - new[end..].trim_start_matches(is_word).len(),
        )
    });
    if start == end {
        new.to_owned()
    } else {
        format!("{}{open}{}{close}{}", &new[..start], &new[start..end], &new[end..])
    }
}

/// For how many bytes two texts are the same.
fn common_length(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other).take_while(|(one, other)| one == other).map(|(one, _)| one.len_utf8()).sum()
}

impl Observer for Trace<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        match self.program.dialect.presentation().narrate(
            machine.program(),
            machine.graph(),
            redex.node(),
        ) {
            Narration::Rule => {
                let bindings = match redex.action() {
                    Action::Rule(rule) if self.shows_bindings => {
                        self.bindings(machine, &machine.program()[rule], redex.node())
                    }
                    _ => String::new(),
                };
                let graph = self
                    .emphasis
                    .map_or(String::new(), |_| self.show(machine, machine.graph().root()));
                self.before =
                    Some(Before { redex: self.show(machine, redex.node()), bindings, graph });
            }
            Narration::Step(text) => {
                self.steps += 1;
                self.write(&format!("{:<6} {text}\n", self.steps));
            }
            Narration::Silence => {}
        }
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, _: usize) {
        let Some(Before { redex: before, bindings, graph: old }) = self.before.take() else {
            return;
        };
        self.steps += 1;
        let after = self.show(machine, redex.node());
        let rule = self.program.describe(redex.action());
        let graph = self.show(machine, machine.graph().root());
        let graph =
            self.emphasis.map(|marks| emphasised(&old, &graph, &after, marks)).unwrap_or(graph);
        self.write(&format!(
            "{:<6} {before} → {after}\n  by   {rule}\n{bindings}  now  {graph}\n",
            self.steps
        ));
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        let is_marked = self.program.loaded.order == Order::Markings;
        if is_marked
            && matches!(
                self.program.dialect.presentation().narrate(
                    machine.program(),
                    machine.graph(),
                    node
                ),
                Narration::Silence
            )
        {
            return;
        }
        let (node, graph) = (self.show(machine, node), self.show(machine, machine.graph().root()));
        self.write(&if is_marked {
            format!("       *{node} matches no rule, and notifies\n  now  {graph}\n")
        } else {
            format!("       {node} matches no rule\n")
        });
    }
}
