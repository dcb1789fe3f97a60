//! How the steps of a run are shown, in the notation that has been asked for.

use contractum_dialect::{Figure, Focus, Narration, Presentation, Rules, Style, legible};
use contractum_kernel::{self as kernel, Action, Graph, Machine, NodeId};

use crate::dialects::show_label;
use crate::{Notation, Options, Program};

/// The most nodes that an excerpt shows.
const EXCERPT_NODES: usize = 48;
const SHOWN_RULE_CHARACTERS: usize = 200;
/// What stands before a line of a graph that is not its first.
const NEXT_LINE: &str = "\n       ";

#[derive(Clone, Copy)]
pub(crate) struct Narrator<'p> {
    pub(crate) program: &'p Program,
    pub(crate) presentation: &'p dyn Presentation,
    notation: Notation,
}

impl Program {
    pub(crate) fn narrator(&self, options: &Options) -> Narrator<'_> {
        let target = match (&self.loaded.rules, options.notation) {
            (Rules::Compiled { dialect, .. }, Notation::Dactl) => {
                options.dialects.iter().find(|own| own.name() == *dialect)
            }
            _ => None,
        };
        let presentation = match &self.loaded.presentation {
            Some(own) => &**own,
            None => target.unwrap_or(self.dialect).presentation(),
        };
        Narrator { program: self, presentation, notation: options.notation }
    }
}

impl Narrator<'_> {
    pub(crate) fn narrate(self, machine: &Machine, redex: NodeId) -> Narration {
        self.presentation.narrate(machine.program(), machine.graph(), redex)
    }

    /// A goal that was given, or a query, is wrapped in a rule that its author has not written.
    pub(crate) fn is_at_wrapper(self, machine: &Machine) -> bool {
        let (program, graph) = (machine.program(), machine.graph());
        let root = self.stand_in(machine, graph.root());
        let wraps = |name: &str| self.presentation.wraps_goal(name, self.program.has_given_goal);
        machine.is_pending(root)
            && graph
                .symbol(root)
                .is_some_and(|own| program[own].arity == 0 && wraps(&program[own].name))
    }

    pub(crate) fn show(
        self,
        program: &kernel::Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
    ) -> String {
        shown(self.presentation, program, graph, node, style)
    }

    /// What is below a node, cut short if it is large.
    pub(crate) fn excerpt(self, machine: &Machine, node: NodeId) -> String {
        self.show(machine.program(), machine.graph(), node, Style::Excerpt(EXCERPT_NODES))
    }

    /// The same for the whole graph.
    pub(crate) fn graph(self, machine: &Machine, focus: Option<Focus>) -> String {
        if self.notation == Notation::Graph {
            return self.definitions(machine, focus);
        }
        let style =
            focus.map_or(Style::Excerpt(EXCERPT_NODES), |own| Style::Focused(EXCERPT_NODES, own));
        self.show(machine.program(), machine.graph(), machine.graph().root(), style)
    }

    pub(crate) fn variable(self, machine: &Machine, node: NodeId) -> Option<String> {
        self.presentation.variable(machine.program(), machine.graph(), node)
    }

    /// The node that is shown for this one.
    pub(crate) fn stand_in(self, machine: &Machine, node: NodeId) -> NodeId {
        self.presentation.stands_for(machine.program(), machine.graph(), node)
    }

    pub(crate) fn figure(self, machine: &Machine, node: NodeId) -> Figure {
        let (program, graph) = (machine.program(), machine.graph());
        self.presentation.figure(program, graph, node).unwrap_or_else(|| Figure {
            label: show_label(program, &graph.view(node).label()),
            successors: graph.successors(node).take(EXCERPT_NODES).collect(),
        })
    }

    /// A line for each node, as Clean's report writes graphs.
    fn definitions(self, machine: &Machine, focus: Option<Focus>) -> String {
        let focus = focus.map(|own| (self.stand_in(machine, own.node), own.marks));
        let mut nodes = vec![self.stand_in(machine, machine.graph().root())];
        let mut lines = Vec::new();
        while let Some(&node) = nodes.get(lines.len()).filter(|_| lines.len() < EXCERPT_NODES) {
            let Figure { mut label, successors } = self.figure(machine, node);
            let is_value = machine.graph().symbol(node).is_none();
            for successor in successors {
                nodes.extend((!nodes.contains(&successor)).then_some(successor));
                let name = node_name(nodes.iter().take_while(|&&other| other != successor).count());
                label = match label.split_once(Figure::ARC).filter(|_| !is_value) {
                    Some((before, after)) => format!("{before}{name}{after}"),
                    None => format!("{label} {name}"),
                };
            }
            let mut marking = String::new();
            contractum_dialect::write_marking(machine.graph().marking(node), &mut marking);
            let [open, close] = focus.filter(|own| own.0 == node).map_or([""; 2], |own| own.1);
            lines.push(format!("{open}{} =: {marking}{label}{close}", node_name(lines.len())));
        }
        lines.extend((lines.len() < nodes.len()).then(|| "…".to_owned()));
        lines.join(NEXT_LINE)
    }

    /// What makes a step, in the words of the dialect.
    pub(crate) fn describe(self, action: Action) -> String {
        self.presentation.cite(&self.program.loaded.program, action, self.quote(action))
    }

    /// A rule on one line, after its place, or the name of a builtin.
    pub(crate) fn quote(self, action: Action) -> String {
        let Program { loaded, sources, .. } = self.program;
        let span = match action {
            Action::Builtin(builtin) => return format!("builtin {}", builtin.name()),
            Action::Rule(rule) => loaded.program[rule].span,
        };
        let Some(file) = sources.file_at(span.origin()) else {
            return "a rule that is built in".to_owned();
        };
        let words = file.slice(span).split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut text: String =
            words.filter(|c| !c.is_control()).take(SHOWN_RULE_CHARACTERS + 1).collect();
        if text.pop() != Some(' ') || text.chars().count() == SHOWN_RULE_CHARACTERS {
            text.push('…');
        }
        format!("{}  {}", sources.place(span.origin()), legible(&text))
    }
}

/// What a presentation writes of the graph below a node.
pub(crate) fn shown(
    presentation: &dyn Presentation,
    program: &kernel::Program,
    graph: &Graph,
    node: NodeId,
    style: Style,
) -> String {
    let mut text = Vec::new();
    _ = presentation.write(program, graph, node, style, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

/// `@A` to `@Z`, and then `@A1` and so on.
fn node_name(position: usize) -> String {
    let letter = char::from(b'A' + (position % 26) as u8);
    if position < 26 { format!("@{letter}") } else { format!("@{letter}{}", position / 26) }
}
