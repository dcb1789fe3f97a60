//! Printing a graph as a term, for every dialect that writes a symbol and then its arguments.

use std::fmt::Write as _;
use std::io;

use contractum_kernel::{Graph, Marking, NodeId, Program, Symbol, SymbolId, Value, View};
use hashbrown::HashMap;

use crate::excerpt::nearest;

const BUFFER_BYTES: usize = 1 << 16;
/// How many arcs of one node even the shortest excerpt shows.
const MIN_EXCERPT_ARCS: usize = 16;
/// How much of a string an excerpt shows.
const EXCERPT_CHARACTERS: usize = 100;

/// How a dialect spells a term.
pub struct Notation {
    /// What stands around the arguments of a symbol.
    pub frame: fn(&Symbol) -> Frame<'_>,
    /// Appends a data value.
    pub literal: fn(&Value, &mut String),
}

/// The text of a node, but for its arguments.
#[derive(Clone, Copy)]
pub struct Frame<'s> {
    /// All of it, if there are no arguments.
    pub head: &'s str,
    /// What comes before the arguments.
    pub open: &'s str,
    /// What comes between two arguments.
    pub separator: &'s str,
    /// What comes after the arguments.
    pub close: &'s str,
    /// Whether it needs round brackets as an argument of another such.
    pub is_loose: bool,
}

impl<'s> Frame<'s> {
    /// The symbol's name, and then its arguments between brackets.
    pub fn prefix(symbol: &'s Symbol, [open, separator, close]: [&'s str; 3]) -> Frame<'s> {
        Frame { head: &symbol.name, open, separator, close, is_loose: false }
    }
}

/// How much of a graph to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// The unravelled term. Only a node that is its own ancestor is named.
    #[default]
    Term,
    /// Every shared node is named, so the text reads back as the same graph.
    Sharing,
    /// As `Sharing`, with `…` for all but this many of the nodes nearest the top.
    Excerpt(usize),
    /// Such an excerpt that also leads to one node, and marks it.
    Focused(usize, Focus),
}

/// A node that an excerpt marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Focus {
    /// The node.
    pub node: NodeId,
    /// What stands before and after it.
    pub marks: [&'static str; 2],
}

impl Style {
    /// How many nodes it shows, if it is an excerpt.
    pub fn room(self) -> Option<usize> {
        if let Style::Excerpt(count) | Style::Focused(count, _) = self { Some(count) } else { None }
    }

    /// What it marks.
    pub fn focus(self) -> Option<Focus> {
        if let Style::Focused(_, focus) = self { Some(focus) } else { None }
    }
}

/// Writes the graph below `root`. A name is defined where its node first appears: `n1:Cons[1 n1]`.
pub fn write_term(
    notation: &Notation,
    program: &Program,
    graph: &Graph,
    root: NodeId,
    style: Style,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    let root = graph.resolve(root);
    let focus = style.focus().map(|focus| graph.resolve(focus.node));
    let marks =
        |node| style.focus().filter(|_| Some(node) == focus).map_or([""; 2], |own| own.marks);
    let shown =
        style.room().map(|count| nearest(root, count, focus, |node| graph.successors(node)));
    let most_arcs = style.room().map_or(usize::MAX, |count| count.max(MIN_EXCERPT_ARCS));
    let is_shown = |node| shown.as_ref().is_none_or(|shown| shown.contains(&node));
    let mut names = name_nodes(program, graph, root, style != Style::Term, is_shown);

    let frame_of = |symbol: SymbolId| (notation.frame)(&program[symbol]);
    let mut text = String::new();
    let mut open: Vec<Open> = Vec::new();
    let mut node = root;
    loop {
        let name = if names.is_empty() { None } else { names.get_mut(&node) };
        let depth = open.len();
        text.push_str(marks(node)[0]);
        match name {
            _ if !is_shown(node) && !graph.arcs(node).is_empty() => text.push('…'),
            Some(Name { number, defined: true }) => _ = write!(text, "n{number}"),
            _ => {
                let start = text.len();
                if let Some(name) = name {
                    name.defined = true;
                    _ = write!(text, "n{}:", name.number);
                }
                write_marking(graph.marking(node), &mut text);
                match graph.view(node) {
                    View::Value(Value::Str(whole))
                        if shown.is_some()
                            && let Some((end, _)) =
                                whole.char_indices().nth(EXCERPT_CHARACTERS) =>
                    {
                        (notation.literal)(&Value::string(&whole[..end]), &mut text);
                        text.push('…');
                    }
                    View::Value(value) => (notation.literal)(value, &mut text),
                    View::Symbol(symbol, []) => text.push_str(frame_of(symbol).head),
                    View::Symbol(symbol, _) => {
                        let frame = frame_of(symbol);
                        let is_round = frame.is_loose
                            && (text.len() > start
                                || open
                                    .last()
                                    .is_some_and(|outer| frame_of(outer.symbol).is_loose));
                        text.extend([if is_round { "(" } else { "" }, frame.head, frame.open]);
                        open.push(Open { node, symbol, written: 0, is_round });
                    }
                }
            }
        }
        text.push_str(if open.len() == depth { marks(node)[1] } else { "" });
        let is_done =
            |last: &mut Open| last.written as usize == graph.arcs(last.node).len().min(most_arcs);
        while let Some(Open { node, symbol, is_round, .. }) = open.pop_if(is_done) {
            let (frame, is_cut_off) = (frame_of(symbol), graph.arcs(node).len() > most_arcs);
            text.extend(if is_cut_off { [frame.separator, "…"] } else { [""; 2] });
            text.extend([frame.close, if is_round { ")" } else { "" }, marks(node)[1]]);
        }
        let Some(parent) = open.last_mut() else { return out.write_all(text.as_bytes()) };
        let arc = graph.arcs(parent.node)[parent.written as usize];
        text.extend([
            if parent.written == 0 { "" } else { frame_of(parent.symbol).separator },
            if arc.notifies() { "^" } else { "" },
        ]);
        node = graph.resolve(arc.target());
        parent.written += 1;
        if text.len() >= BUFFER_BYTES {
            out.write_all(text.as_bytes())?;
            text.clear();
        }
    }
}

/// Appends `*`, `##` or nothing.
pub fn write_marking(marking: Marking, text: &mut String) {
    match marking {
        Marking::Idle => {}
        Marking::Active => text.push('*'),
        Marking::Suspended(count) => text.extend(std::iter::repeat_n('#', count.into())),
    }
}

/// A node whose arguments are being written. It is small, since a numeral has millions open at once.
struct Open {
    node: NodeId,
    symbol: SymbolId,
    /// How many have been begun.
    written: u32,
    /// Whether it has round brackets.
    is_round: bool,
}

struct Name {
    number: usize,
    defined: bool,
}

/// Numbers the nodes that need names, in the order in which a second arc to each is met.
fn name_nodes(
    program: &Program,
    graph: &Graph,
    root: NodeId,
    all_shared: bool,
    is_shown: impl Fn(NodeId) -> bool,
) -> HashMap<NodeId, Name> {
    enum Visit {
        Enter(NodeId),
        Leave(NodeId),
    }
    let has_identity = |node| {
        graph.marking(node) != Marking::Idle
            || !graph.arcs(node).is_empty()
            || graph.symbol(node).is_some_and(|symbol| program[symbol].has_identity())
    };
    let mut names = HashMap::new();
    // Zeroed memory costs nothing until it is touched, so an excerpt of a large graph is still quick.
    let (mut is_met, mut is_left) = (vec![false; graph.capacity()], vec![false; graph.capacity()]);
    let mut visits = vec![Visit::Enter(root)];
    while let Some(visit) = visits.pop() {
        match visit {
            Visit::Leave(node) => is_left[node.index()] = true,
            Visit::Enter(node) if !has_identity(node) || !is_shown(node) => {}
            Visit::Enter(node) if !is_met[node.index()] => {
                is_met[node.index()] = true;
                visits.push(Visit::Leave(node));
                visits.extend(graph.successors(node).rev().map(Visit::Enter));
            }
            Visit::Enter(node) if all_shared || !is_left[node.index()] => {
                let number = names.len() + 1;
                names.entry(node).or_insert(Name { number, defined: false });
            }
            Visit::Enter(_) => {}
        }
    }
    names
}
