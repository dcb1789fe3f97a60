//! What a picture shows of a graph.

use contractum_kernel::{Access, Graph, Machine, Marking, NodeId, Value, View};
use hashbrown::{HashMap, HashSet};

use crate::dialects::show_label;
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
    /// Breadth first from the root and the redex, and then from each other node that is live.
    fn new(graph: &'g Graph, redex: Option<NodeId>, live: &[NodeId]) -> Selection<'g> {
        let mut selection = Selection { graph, nodes: Vec::new(), positions: HashMap::new() };
        selection.admit(graph.root(), graph.root());
        let others = live.iter().copied().filter(|&node| has_identity(graph, node));
        let mut next = 0;
        for first in redex.into_iter().chain(others) {
            selection.admit(first, first);
            while let Some(&node) = selection.nodes.get(next) {
                for successor in graph.successors(node).take(MAX_ARCS) {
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
    pub(super) fn of(owner: &crate::Program, machine: &Machine, redex: Option<NodeId>) -> Scene {
        let graph = machine.graph();
        let live = graph.live_nodes();
        let shown = Selection::new(graph, redex, &live);

        // Each arc that leads out of the picture gets an ellipsis, and those come last.
        let mut count = shown.nodes.len();
        let mut figures = Vec::new();
        for &node in &shown.nodes {
            let mut arcs = Vec::new();
            for (position, arc) in graph.arcs(node).iter().take(MAX_ARCS + 1).enumerate() {
                let target = shown.position(graph.resolve(arc.target()), node);
                let target = target.filter(|_| position < MAX_ARCS);
                arcs.push((target.unwrap_or(count), arc.notifies()));
                count += usize::from(target.is_none());
            }
            let label = match graph.view(node) {
                // Only its dialect knows whether the characters of a string stand for bytes.
                View::Value(Value::Str(text))
                    if !text.is_ascii() && graph.marking(node) == Marking::Idle =>
                {
                    owner.excerpt(machine, node)
                }
                view => show_label(machine.program(), &view.label()),
            };
            figures.push(Figure {
                label: shortened(label.trim_start_matches('_').chars(), MAX_LABEL_CHARACTERS),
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
