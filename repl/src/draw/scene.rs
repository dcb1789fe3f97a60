//! What a picture shows of a graph.

use contractum_dialect::breadth_first;
use contractum_kernel::{Access, Graph, Machine, Marking, NodeId, Value, View};
use hashbrown::{HashMap, HashSet};

use crate::narrator::Narrator;
use crate::text::shortened;

const MAX_NODES: usize = 100;
const MAX_ARCS: usize = 12;
const MAX_LABEL_CHARACTERS: usize = 40;

pub(super) struct Scene {
    /// The root comes first.
    pub(super) figures: Vec<Figure>,
    /// How many nodes are not shown.
    pub(super) omitted: usize,
}

pub(super) struct Figure {
    pub(super) label: String,
    pub(super) kind: Kind,
    pub(super) marking: Marking,
    pub(super) is_redex: bool,
    /// The position of each successor, and whether its arc notifies.
    pub(super) arcs: Vec<(usize, bool)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Call,
    Constructor,
    Stateholder,
    Value,
    /// It stands for what has been cut off.
    Ellipsis,
}

/// The nodes that a picture has room for.
struct Selection<'g> {
    graph: &'g Graph,
    nodes: Vec<NodeId>,
    positions: HashMap<(NodeId, Option<NodeId>), usize>,
}

impl<'g> Selection<'g> {
    /// Breadth first from the root, and then from each of `others`.
    fn new(
        graph: &'g Graph,
        root: NodeId,
        others: impl Iterator<Item = NodeId>,
        successors: impl Fn(NodeId) -> Vec<NodeId>,
    ) -> Selection<'g> {
        let mut selection = Selection { graph, nodes: Vec::new(), positions: HashMap::new() };
        selection.admit(root, root);
        let mut next = 0;
        for first in others.filter(|&node| has_identity(graph, node)).chain([root]) {
            selection.admit(first, first);
            while let Some(&node) = selection.nodes.get(next) {
                for successor in successors(node).into_iter().take(MAX_ARCS) {
                    selection.admit(successor, node);
                }
                next += 1;
            }
        }
        selection
    }

    fn admit(&mut self, node: NodeId, parent: NodeId) {
        let position = self.nodes.len();
        if position < MAX_NODES
            && self.positions.try_insert(self.key(node, parent), position).is_ok()
        {
            self.nodes.push(node);
        }
    }

    fn position(&self, node: NodeId, parent: NodeId) -> Option<usize> {
        self.positions.get(&self.key(node, parent)).copied()
    }

    fn key(&self, node: NodeId, parent: NodeId) -> (NodeId, Option<NodeId>) {
        (node, Some(parent).filter(|_| !has_identity(self.graph, node)))
    }
}

/// An idle data value has none, so each node that has it gets a copy, and fewer arcs cross.
fn has_identity(graph: &Graph, node: NodeId) -> bool {
    graph.symbol(node).is_some() || graph.marking(node) != Marking::Idle
}

impl Kind {
    fn of(machine: &Machine, node: NodeId) -> Kind {
        let program = machine.program();
        match machine.graph().view(node) {
            View::Value(_) => Kind::Value,
            View::Symbol(symbol, _) if program.is_function(symbol) => Kind::Call,
            View::Symbol(symbol, _) if program[symbol].access == Access::Overwritable => {
                Kind::Stateholder
            }
            View::Symbol(..) => Kind::Constructor,
        }
    }
}

impl Scene {
    /// The nodes that are nearest to the root and to the redex.
    pub(super) fn of(narrator: Narrator, machine: &Machine, redex: Option<NodeId>) -> Scene {
        let graph = machine.graph();
        let redex = redex.map(|node| narrator.stand_in(machine, node));
        // An interpreter's state is its redex.
        let state = redex.filter(|_| narrator.program.loaded.is_interpreted());
        let root = state.unwrap_or_else(|| narrator.stand_in(machine, graph.root()));
        let successors = |node| narrator.figure(machine, node).successors;
        // Where a dialect has figures of its own, all that they do not lead to is its machinery.
        let has_figures = narrator.presentation.figure(machine.program(), graph, root).is_some();
        let live = match has_figures {
            true => Vec::from_iter(
                breadth_first(root, usize::MAX, |node| successors(node).into_iter()).into_keys(),
            ),
            false => graph.live_nodes(),
        };
        let others = redex.into_iter().chain(live.iter().copied().filter(|_| !has_figures));
        let shown = Selection::new(graph, root, others, successors);

        // Each arc that leads out of the picture gets an ellipsis, and those come last.
        let mut count = shown.nodes.len();
        let mut figures = Vec::new();
        for &node in &shown.nodes {
            let (figure, mut arcs) = (narrator.figure(machine, node), Vec::new());
            for (position, &successor) in figure.successors.iter().take(MAX_ARCS + 1).enumerate() {
                let target = shown.position(successor, node).filter(|_| position < MAX_ARCS);
                let notifies = !has_figures && graph.arcs(node)[position].notifies();
                arcs.push((target.unwrap_or(count), notifies));
                count += usize::from(target.is_none());
            }
            let label = match graph.view(node) {
                // Only its dialect knows whether the characters of a string stand for bytes.
                View::Value(Value::Str(text))
                    if !text.is_ascii() && graph.marking(node) == Marking::Idle =>
                {
                    narrator.excerpt(machine, node)
                }
                _ if has_figures => {
                    figure.label.replacen(contractum_dialect::Figure::ARC, "_", arcs.len())
                }
                _ => figure.label.trim_start_matches('_').to_owned(),
            };
            figures.push(Figure {
                label: shortened(label.chars(), MAX_LABEL_CHARACTERS),
                kind: Kind::of(machine, node),
                marking: graph.marking(node),
                is_redex: Some(node) == redex,
                arcs,
            });
        }
        figures.resize_with(count, Figure::ellipsis);
        let distinct = shown.nodes.iter().collect::<HashSet<_>>().len();
        Scene { figures, omitted: live.len().saturating_sub(distinct) }
    }

    pub(super) fn note(&self) -> Option<String> {
        (self.omitted > 0).then(|| {
            format!(
                "The graph is cut off: {} not shown.",
                contractum_dialect::plural(self.omitted, "node")
            )
        })
    }
}

impl Figure {
    fn ellipsis() -> Figure {
        Figure {
            label: "…".to_owned(),
            kind: Kind::Ellipsis,
            marking: Marking::Idle,
            is_redex: false,
            arcs: Vec::new(),
        }
    }

    /// Its marking, as Dactl writes that.
    pub(super) fn marks(&self) -> String {
        let mut marks = String::new();
        contractum_dialect::write_marking(self.marking, &mut marks);
        shortened(marks.chars(), MAX_LABEL_CHARACTERS)
    }

    /// The colours of its inside and its edge.
    pub(super) fn colours(&self) -> (&'static str, &'static str) {
        match (self.marking, self.kind) {
            (Marking::Active, _) => ("#d3f2d8", "#1a7f37"),
            (Marking::Suspended(_), _) => ("#ffe9d1", "#bc4c00"),
            (_, Kind::Call) => ("#dcebff", "#2a62b8"),
            (_, Kind::Stateholder) => ("#f1e4ff", "#7a3fc2"),
            (_, Kind::Constructor) => ("#f3f4f6", "#57606a"),
            (_, Kind::Value) => ("#ffffff", "#8c959f"),
            (_, Kind::Ellipsis) => ("#ffffff", "#ffffff"),
        }
    }
}
