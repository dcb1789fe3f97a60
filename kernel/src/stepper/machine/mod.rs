//! The state that strategies inspect and rewrites change.

pub(super) mod agenda;
pub(super) mod plan;
mod recipe;

use hashbrown::HashMap;

use self::agenda::Agenda;
use self::plan::Plans;
use crate::graph::{Content, Flags};
use crate::matching::{Candidate, Matcher};
use crate::{Builtin, Goal, Graph, NodeId, Program, RuleId, Strategy, SymbolId, View};

/// A program and the graph that it is rewriting.
pub struct Machine<'p> {
    pub(crate) program: &'p Program,
    pub(crate) graph: Graph,
    pub(super) plans: Plans<'p>,
    agenda: Agenda,
    /// The flags with which a node of each symbol starts.
    initial_flags: Vec<Flags>,
    /// A stack of frames, one for each match in progress, with a register for each place.
    pub(super) registers: Vec<NodeId>,
    /// The nodes of the template that was built last.
    pub(crate) built: Vec<NodeId>,
    /// The one node of each global symbol that has been built.
    pub(crate) globals: HashMap<SymbolId, NodeId>,
    /// Room for the redirections of one rewrite.
    pub(super) moves: Vec<(NodeId, NodeId)>,
    /// How many rewrites have changed a node other than their redex.
    pub(crate) side_effects: u32,
    /// The calls found stuck since the last side effect, which the next may set going again.
    stuck: Vec<NodeId>,
    /// The call that the result is waiting for, if that has been asked since the graph last changed.
    pub(super) needed: Option<Option<NodeId>>,
    pub(super) follows_markings: bool,
    /// Whether an update is made on a copy, since the old vector may yet be read.
    pub(super) copies_vectors: bool,
    /// Whether a test of a pattern counts only once those before it do, since they may show something.
    pub(super) tests_in_order: bool,
    pub(super) memory_limit: usize,
}

/// A node, and a way to rewrite it. It is good only until the graph changes.
#[derive(Clone, Copy, Debug)]
pub struct Redex<'p> {
    pub(super) node: NodeId,
    pub(super) by: By<'p>,
    /// The frame that holds its bindings, if matching left one on top of the stack.
    pub(super) frame: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum By<'p> {
    Rule(&'p Matcher, &'p Candidate),
    /// A rule, and the position of its recipe among the plans.
    Recipe(RuleId, u32),
    Builtin(Builtin),
}

/// What rewrites a redex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A rule.
    Rule(RuleId),
    /// A builtin.
    Builtin(Builtin),
}

impl<'p> Redex<'p> {
    /// The root of the redex.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// Its rule over the places of a match, if a verdict has found it.
    pub(crate) fn candidate(&self) -> Option<(&'p Matcher, &'p Candidate)> {
        if let By::Rule(matcher, candidate) = self.by { Some((matcher, candidate)) } else { None }
    }

    /// What rewrites it.
    pub fn action(&self) -> Action {
        match self.by {
            By::Rule(_, candidate) => Action::Rule(candidate.rule),
            By::Recipe(rule, _) => Action::Rule(rule),
            By::Builtin(builtin) => Action::Builtin(builtin),
        }
    }
}

impl<'p> Machine<'p> {
    /// The program.
    #[inline]
    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// How many rewrites have changed a node other than their redex. A match that has begun before one
    /// must begin again.
    #[inline]
    pub fn side_effects(&self) -> u32 {
        self.side_effects
    }

    /// Takes these flags off every node.
    pub fn clear_flags(&mut self, flags: Flags) {
        self.graph.clear_everywhere(flags);
    }

    /// Moves the nodes that have become active, oldest first, to the end of `nodes`.
    #[inline]
    pub fn take_woken(&mut self, nodes: &mut Vec<NodeId>) {
        nodes.append(&mut self.graph.woken);
    }

    /// Makes an active node idle, and has it notify those that wait for it.
    #[inline]
    pub fn notify(&mut self, node: NodeId) {
        self.graph.deactivate(node);
        self.graph.notify(node);
    }

    pub(super) fn new(
        program: &'p Program,
        goal: &Goal,
        strategy: &impl Strategy,
        memory_limit: usize,
    ) -> Self {
        let follows_markings = strategy.follows_markings();
        let mut machine = Machine {
            program,
            graph: Graph::default(),
            plans: Plans::new(program, &goal.template, follows_markings),
            agenda: Agenda::default(),
            initial_flags: program.symbols().map(|symbol| initial_flags(program, symbol)).collect(),
            registers: Vec::new(),
            built: Vec::new(),
            globals: HashMap::new(),
            moves: Vec::new(),
            side_effects: 0,
            stuck: Vec::new(),
            needed: None,
            follows_markings,
            copies_vectors: program.declarations().updates_are_unique && !strategy.is_functional(),
            tests_in_order: !follows_markings && program.shows(),
            memory_limit,
        };
        machine.build(&goal.template, 0, None);
        machine.graph.set_root(machine.built[goal.root as usize]);
        machine.mark_built(&goal.template);
        machine
    }

    /// What has been noted about a node.
    #[inline]
    pub fn flags(&self, node: NodeId) -> Flags {
        self.graph.node(node).flags
    }

    /// The same, for a strategy to change.
    #[inline]
    pub fn flags_mut(&mut self, node: NodeId) -> &mut Flags {
        &mut self.graph.node_mut(node).flags
    }

    #[inline]
    pub(super) fn initial_flags(&self, symbol: SymbolId) -> Flags {
        self.initial_flags[symbol.index()]
    }

    /// Notes that no rule will match the call at `node`, whatever its arguments rewrite to.
    pub fn settle(&mut self, node: NodeId) {
        self.flags_mut(node).clear(Flags::PENDING | Flags::BLACKHOLE);
        self.needed = None;
        if self.program.redirects_below_root() {
            self.stuck.push(node);
        }
    }

    pub(super) fn note_side_effect(&mut self) {
        self.side_effects = self.side_effects.wrapping_add(1);
        while let Some(node) = self.stuck.pop() {
            if self.graph.resolve(node) == node {
                self.flags_mut(node).set(Flags::PENDING);
            }
        }
    }

    /// Whether two resolved nodes count as one. Values and plain constants have no identity.
    pub fn identical(&self, left: NodeId, right: NodeId) -> bool {
        left == right
            || self.graph.same_label(left, right)
                && match self.graph.view(left) {
                    View::Symbol(symbol, arcs) => {
                        arcs.is_empty() && !self.program[symbol].has_identity()
                    }
                    View::Value(_) => true,
                }
    }

    pub(super) fn stack_bytes(&self) -> usize {
        (self.registers.len() + self.agenda.calls.len() + self.stuck.len()) * size_of::<NodeId>()
    }

    pub(super) fn collect(&mut self, mut held: Vec<NodeId>) {
        held.extend(self.registers.iter().chain(&self.agenda.calls).chain(self.globals.values()));
        self.graph.collect(held, self.follows_markings);
        self.stuck.retain(|&node| !matches!(self.graph.node(node).content, Content::Free { .. }));
    }
}

fn initial_flags(program: &Program, symbol: SymbolId) -> Flags {
    if program.is_function(symbol) { Flags::FRESH | Flags::PENDING } else { Flags::FRESH }
}
