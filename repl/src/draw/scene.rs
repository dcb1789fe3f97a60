//! What a picture shows of a graph.

use contractum_kernel::{Access, Machine, Marking, NodeId, View};
use contractum_lean::show_label;
use hashbrown::{HashMap, HashSet};

const MAX_NODES: usize = 100;
const MAX_ARCS: usize = 12;
const MAX_LABEL_CHARACTERS: usize = 40;

pub(crate) struct Scene {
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

impl Scene {
    /// The nodes that are nearest to the root and to the redex.
    pub(crate) fn of(machine: &Machine, redex: Option<NodeId>) -> Scene {
        let (graph, program) = (machine.graph(), machine.program());
        let live = graph.live_nodes();
        let (mut shown, mut positions, mut next) = (Vec::new(), HashMap::new(), 0);
        // An idle data value has no identity, so each node that has it gets a copy, and fewer arcs cross.
        let has_identity =
            |node| graph.symbol(node).is_some() || graph.marking(node) != Marking::Idle;
        let key = |node, parent| (node, Some(parent).filter(|_| !has_identity(node)));
        let mut admit = |node, parent, shown: &mut Vec<NodeId>| {
            if shown.len() < MAX_NODES
                && positions.try_insert(key(node, parent), shown.len()).is_ok()
            {
                shown.push(node);
            }
        };
        admit(graph.root(), graph.root(), &mut shown);
        for first in
            redex.into_iter().chain(live.iter().copied().filter(|&node| has_identity(node)))
        {
            admit(first, first, &mut shown);
            while let Some(&node) = shown.get(next) {
                graph
                    .successors(node)
                    .take(MAX_ARCS)
                    .for_each(|successor| admit(successor, node, &mut shown));
                next += 1;
            }
        }

        let mut cuts = shown.len()..;
        let mut figure = |&node: &NodeId| {
            let kind = match graph.view(node) {
                View::Value(_) => Kind::Value,
                View::Symbol(symbol, _) if program.is_function(symbol) => Kind::Call,
                View::Symbol(symbol, _) if program[symbol].access == Access::Overwritable => {
                    Kind::Stateholder
                }
                View::Symbol(..) => Kind::Constructor,
            };
            let arcs =
                graph.arcs(node).iter().take(MAX_ARCS + 1).enumerate().map(|(position, arc)| {
                    let target = positions
                        .get(&key(graph.resolve(arc.target()), node))
                        .copied()
                        .filter(|_| position < MAX_ARCS);
                    (target.or_else(|| cuts.next()).unwrap_or_default(), arc.notifies())
                });
            let (label, arcs) = (
                shortened(show_label(program, &graph.view(node).label()).trim_start_matches('_')),
                arcs.collect(),
            );
            Figure {
                label,
                kind,
                marking: graph.marking(node),
                is_redex: Some(node) == redex,
                arcs,
            }
        };
        let mut figures: Vec<_> = shown.iter().map(&mut figure).collect();
        let ellipsis = || Figure {
            label: "…".to_owned(),
            kind: Kind::Ellipsis,
            marking: Marking::Idle,
            is_redex: false,
            arcs: Vec::new(),
        };
        figures.resize_with(cuts.start, ellipsis);
        Scene {
            figures,
            omitted: live.len() - shown.iter().collect::<HashSet<_>>().len().min(live.len()),
        }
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
    /// Its marking, as Dactl writes that.
    pub(super) fn marks(&self) -> String {
        let mut marks = String::new();
        contractum_dialect::write_marking(self.marking, &mut marks);
        shortened(&marks)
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

fn shortened(label: &str) -> String {
    let mut characters = label.chars();
    let start: String = characters.by_ref().take(MAX_LABEL_CHARACTERS).collect();
    if characters.next().is_some() { start + "…" } else { start }
}
