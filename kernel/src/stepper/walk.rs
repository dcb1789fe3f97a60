//! Following a decision tree over the graph, in a way that can stop and resume.

use super::machine::By;
use super::machine::plan::Planned;
use super::{Machine, Redex};
use crate::graph::{Content, Flags, Node};
use crate::matching::{Matcher, Place, Question, Source, StepId};
use crate::{Arc, Class, Label, NodeId, View};

/// A frame of up to this many registers is opened by a few stores, without a loop.
const SMALL_FRAME: usize = 16;

/// A match in progress.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    /// The step of the decision tree that comes next.
    pub step: StepId,
    /// Where its registers start. The first holds the root.
    frame: u32,
}

/// Why a walk stopped.
pub enum Progress<'p> {
    /// A rule matches.
    Matched(Redex<'p>),
    /// None does.
    Failed,
    /// This node must be evaluated first.
    Needs(NodeId),
    /// The walk goes on where it stands if these have equal normal forms, and else at `otherwise`.
    Compares {
        /// One side of a condition.
        left: NodeId,
        /// The other.
        right: NodeId,
        /// The step for the cursor if they differ.
        otherwise: StepId,
    },
}

impl<'p> Machine<'p> {
    /// Opens a frame for matching the call at `node`.
    #[inline(always)]
    pub fn begin(&mut self, node: NodeId) -> Cursor {
        let symbol = self.graph.symbol(node).expect("only symbols have rules");
        let entry = self.plans.entry(symbol);
        let frame = self.registers.len();
        if entry.registers <= SMALL_FRAME {
            self.registers.extend([node; SMALL_FRAME]);
            self.registers.truncate(frame + entry.registers);
        } else {
            self.registers.resize(frame + entry.registers, node);
        }
        load(&mut self.registers[frame..], &entry.loads, self.graph.node(node).content.arcs());
        Cursor { step: entry.start, frame: frame as u32 }
    }

    /// The call of a builtin whose operands are all there, which needs no walk.
    #[inline(always)]
    pub fn ready_builtin(&self, node: NodeId, unready: Flags) -> Option<Redex<'p>> {
        let Content::Narrow { symbol, arcs, .. } = &self.graph.node(node).content else {
            return None;
        };
        let builtin = self.program[*symbol].builtin?;
        let is_there = |(arc, &class): (&Arc, &Class)| {
            let operand = self.graph.resolve(arc.target());
            !self.flags(operand).any(unready) && self.is_in(operand, class)
        };
        arcs.iter().zip(builtin.operands()).all(is_there).then_some(Redex {
            node,
            by: By::Builtin(builtin),
            frame: None,
        })
    }

    /// The root of a match in progress, as it was when the match began.
    #[inline]
    pub fn root_of(&self, cursor: Cursor) -> NodeId {
        self.registers[cursor.frame as usize]
    }

    /// Closes the frame of a match that will not be rewritten.
    #[inline]
    pub fn abandon(&mut self, cursor: Cursor) {
        self.registers.truncate(cursor.frame as usize);
    }

    /// Goes on until the outcome is known, or a test meets a node with one of the `unready` flags.
    #[inline(always)]
    pub fn walk(&mut self, cursor: &mut Cursor, unready: Flags) -> Progress<'p> {
        let frame = cursor.frame as usize;
        let root = self.registers[frame];
        loop {
            cursor.step = match &self.plans.steps[cursor.step.index()] {
                Planned::Switch { place, cases, loads, default } => {
                    let node = self.register(frame, *place);
                    let Node { content, flags, .. } = self.graph.node(node);
                    if flags.any(unready) {
                        return Progress::Needs(node);
                    }
                    let next = cases.find(content).unwrap_or(*default);
                    if next != *default {
                        load(&mut self.registers[frame..], loads, content.arcs());
                    }
                    next
                }
                &Planned::Ask { question: Question::In(place, class), yes, no } => {
                    let node = self.register(frame, place);
                    if self.flags(node).any(unready) {
                        return Progress::Needs(node);
                    }
                    if self.is_in(node, class) { yes } else { no }
                }
                &Planned::Ask { question: Question::Same(left, right), yes, no } => {
                    let (left, right) = (self.register(frame, left), self.register(frame, right));
                    let waits = |node: &NodeId| *node != root && self.flags(*node).any(unready);
                    match [left, right].into_iter().find(waits) {
                        Some(node) if left != right => return Progress::Needs(node),
                        _ if self.identical(left, right) => yes,
                        _ => no,
                    }
                }
                &Planned::Ask { question: Question::Equal(left, right), yes, no } => {
                    cursor.step = yes;
                    let (left, right) = (self.register(frame, left), self.register(frame, right));
                    return Progress::Compares { left, right, otherwise: no };
                }
                &Planned::Build(matcher, place, next) => {
                    self.build_place(matcher, frame, place);
                    next
                }
                &Planned::Rewrite(by) => {
                    return Progress::Matched(Redex { node: root, by, frame: Some(cursor.frame) });
                }
                Planned::Fail => return Progress::Failed,
            };
        }
    }

    #[inline(always)]
    pub(super) fn is_in(&self, node: NodeId, class: Class) -> bool {
        class == Class::Any
            || match self.graph.view(node) {
                View::Value(value) => class.covers(value.class()),
                View::Symbol(symbol, _) => self.program.in_class(&Label::Symbol(symbol), class),
            }
    }

    #[inline]
    pub(super) fn register(&self, frame: usize, place: Place) -> NodeId {
        self.graph.resolve(self.registers[frame + place.index()])
    }

    fn build_place(&mut self, matcher: &Matcher, frame: usize, place: Place) {
        let Source::Built(label, arguments) = matcher.places.source(place) else {
            unreachable!("only built places have a step that builds them")
        };
        let arcs =
            arguments.iter().map(|&argument| Arc::new(self.register(frame, argument), false));
        let (content, flags) = match label {
            Label::Symbol(symbol) => (Content::symbol(*symbol, arcs), self.initial_flags(*symbol)),
            Label::Value(value) => (Content::Value(value.clone()), Flags::NONE),
        };
        let node = self.graph.allocate(Node::new(content, matcher.places.origin(place), flags));
        self.registers[frame + place.index()] = node;
    }
}

/// Puts the successors at some positions in the registers of their places.
#[inline(always)]
pub(super) fn load(frame: &mut [NodeId], places: &[(usize, Place)], arcs: &[Arc]) {
    for &(position, place) in places {
        if let Some(arc) = arcs.get(position) {
            frame[place.index()] = arc.target();
        }
    }
}
