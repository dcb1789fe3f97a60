//! The observer behind `--trace`.

use std::io::{self, Write};

use contractum_dialect::{Control, Narration, Style};
use contractum_kernel::{Action, Machine, NodeId, Observer, Redex};

use crate::Program;

/// The most nodes that are shown of one graph.
const SHOWN_NODES: usize = 48;
const SHOWN_RULE_CHARACTERS: usize = 200;

/// Logs each rewrite, its rule, and the graph that it leaves.
pub(crate) struct Trace<'a> {
    program: &'a Program,
    log: &'a mut dyn Write,
    steps: u64,
    /// The redex as it was, while it is being rewritten, if it is to be shown with its rule.
    before: Option<String>,
    pub(crate) error: Option<io::Error>,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(program: &'a Program, log: &'a mut dyn Write) -> Trace<'a> {
        Trace { program, log, steps: 0, before: None, error: None }
    }

    pub(crate) fn begin(&mut self, machine: &Machine) {
        if self.program.loaded.control != Control::Machine {
            self.write(&format!("goal   {}\n", self.show(machine, machine.graph().root())));
        }
    }

    fn show(&self, machine: &Machine, node: NodeId) -> String {
        self.program.show(machine.program(), machine.graph(), node, Style::Excerpt(SHOWN_NODES))
    }

    fn rule(&self, machine: &Machine, action: Action) -> String {
        let span = match action {
            Action::Builtin(builtin) => return format!("builtin {}", builtin.name()),
            Action::Rule(rule) => machine.program()[rule].span,
        };
        let sources = &self.program.sources;
        let words =
            sources.text(span).split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut text: String =
            words.filter(|c| !c.is_control()).take(SHOWN_RULE_CHARACTERS + 1).collect();
        if text.pop() != Some(' ') || text.chars().count() == SHOWN_RULE_CHARACTERS {
            text.push('…');
        }
        format!("{}  {text}", sources.place(span.origin()))
    }

    fn write(&mut self, text: &str) {
        self.error = self.error.take().or_else(|| self.log.write_all(text.as_bytes()).err());
    }
}

impl Observer for Trace<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        match self.program.dialect.narrate(machine.program(), machine.graph(), redex.node()) {
            Narration::Rule => self.before = Some(self.show(machine, redex.node())),
            Narration::Step(text) => {
                self.steps += 1;
                self.write(&format!("{:<6} {text}\n", self.steps));
            }
            Narration::Silence => {}
        }
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, _: usize) {
        let Some(before) = self.before.take() else { return };
        self.steps += 1;
        let (after, rule) = (self.show(machine, redex.node()), self.rule(machine, redex.action()));
        let graph = self.show(machine, machine.graph().root());
        self.write(&format!(
            "{:<6} {before} → {after}\n  by   {rule}\n  now  {graph}\n",
            self.steps
        ));
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        let narration = self.program.dialect.narrate(machine.program(), machine.graph(), node);
        if self.program.loaded.control == Control::Markings
            && matches!(narration, Narration::Silence)
        {
            return;
        }
        let (node, graph) = (self.show(machine, node), self.show(machine, machine.graph().root()));
        self.write(&if self.program.loaded.control == Control::Markings {
            format!("       *{node} matches no rule, and notifies\n  now  {graph}\n")
        } else {
            format!("       {node} matches no rule\n")
        });
    }
}
