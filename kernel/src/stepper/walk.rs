//! Following a decision tree over the graph, in a way that can stop and resume.

use super::machine::By;
use super::{Machine, Redex};
use crate::graph::{Content, Flags, Node};
use crate::matching::{Matcher, Place, Question, Source, Step, StepId};
use crate::{Arc, Class, Label, NodeId, SymbolId, View};

/// The most cases that are quicker to scan than to bisect.
const SCANNED_CASES: usize = 12;

/// A match in progress.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    symbol: SymbolId,
    pub(crate) step: StepId,
    /// Where its registers start. The first holds the root.
    frame: u32,
}

/// Why a walk stopped.
pub(crate) enum Progress<'p> {
    Matched(Redex<'p>),
    Failed,
    /// This node must be evaluated first.
    Needs(NodeId),
    /// The walk goes on where it stands if these have equal normal forms, and else at `otherwise`.
    Compares {
        left: NodeId,
        right: NodeId,
        otherwise: StepId,
    },
}

impl<'p> Machine<'p> {
    /// Opens a frame for matching the call at `node`.
    #[inline(always)]
    pub(crate) fn begin(&mut self, node: NodeId) -> Cursor {
        let symbol = self.graph.symbol(node).expect("only symbols have rules");
        let matcher = self.program.matcher(symbol);
        let frame = self.registers.len();
        self.registers.resize(frame + matcher.places.count(), node);
        self.load_arguments(matcher, frame, Place::ROOT, node);
        Cursor { symbol, step: matcher.start, frame: frame as u32 }
    }

    /// The call of a builtin whose operands are all there, which needs no walk.
    #[inline(always)]
    pub(crate) fn ready_builtin(&self, node: NodeId, unready: Flags) -> Option<Redex<'p>> {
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
    pub(crate) fn root_of(&self, cursor: Cursor) -> NodeId {
        self.registers[cursor.frame as usize]
    }

    /// Closes the frame of a match that will not be rewritten.
    #[inline]
    pub(crate) fn abandon(&mut self, cursor: Cursor) {
        self.registers.truncate(cursor.frame as usize);
    }

    /// Goes on until the outcome is known, or a test meets a node with one of the `unready` flags.
    #[inline(always)]
    pub(crate) fn walk(&mut self, cursor: &mut Cursor, unready: Flags) -> Progress<'p> {
        let matcher = self.program.matcher(cursor.symbol);
        let frame = cursor.frame as usize;
        let root = self.registers[frame];
        let matched = |by, frame| Progress::Matched(Redex { node: root, by, frame: Some(frame) });
        loop {
            cursor.step = match &matcher.steps[cursor.step as usize] {
                Step::Switch { place, cases, default } => {
                    let node = self.register(frame, *place);
                    if self.flags(node).any(unready) {
                        return Progress::Needs(node);
                    }
                    let case = find_case(cases, &self.graph.node(node).content);
                    if case.is_some() {
                        self.load_arguments(matcher, frame, *place, node);
                    }
                    case.unwrap_or(*default)
                }
                &Step::Ask { question: Question::In(place, class), yes, no } => {
                    let node = self.register(frame, place);
                    if self.flags(node).any(unready) {
                        return Progress::Needs(node);
                    }
                    if self.is_in(node, class) { yes } else { no }
                }
                &Step::Ask { question: Question::Same(left, right), yes, no } => {
                    let (left, right) = (self.register(frame, left), self.register(frame, right));
                    let waits = |node: &NodeId| *node != root && self.flags(*node).any(unready);
                    match [left, right].into_iter().find(waits) {
                        Some(node) if left != right => return Progress::Needs(node),
                        _ if self.identical(left, right) => yes,
                        _ => no,
                    }
                }
                &Step::Ask { question: Question::Equal(left, right), yes, no } => {
                    cursor.step = yes;
                    let (left, right) = (self.register(frame, left), self.register(frame, right));
                    return Progress::Compares { left, right, otherwise: no };
                }
                &Step::Build(place, next) => {
                    self.build_place(matcher, frame, place);
                    next
                }
                &Step::Fire(position) => {
                    let candidate = &matcher.candidates[position as usize];
                    return matched(By::Rule(matcher, candidate), cursor.frame);
                }
                &Step::Apply(builtin) => return matched(By::Builtin(builtin), cursor.frame),
                Step::Fail => return Progress::Failed,
            };
        }
    }

    #[inline(always)]
    fn is_in(&self, node: NodeId, class: Class) -> bool {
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

    #[inline(always)]
    pub(super) fn load_arguments(
        &mut self,
        matcher: &Matcher,
        frame: usize,
        place: Place,
        node: NodeId,
    ) {
        let arcs = self.graph.node(node).content.arcs();
        for &(position, argument) in matcher.places.arguments(place) {
            if let Some(arc) = arcs.get(position) {
                self.registers[frame + argument.index()] = arc.target();
            }
        }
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

#[inline]
fn find_case(cases: &[(Label, StepId)], found: &Content) -> Option<StepId> {
    let case = match found {
        Content::Narrow { symbol, .. } if cases.len() > SCANNED_CASES => {
            let is_earlier =
                |(label, _): &(Label, _)| label.symbol().is_some_and(|own| own < *symbol);
            cases
                .get(cases.partition_point(is_earlier))
                .filter(|(label, _)| label.symbol() == Some(*symbol))
        }
        Content::Narrow { symbol, .. } | Content::Wide { symbol, .. } => {
            cases.iter().find(|(label, _)| label.symbol() == Some(*symbol))
        }
        Content::Indirection(_) | Content::Free { .. } => None,
        Content::Value(value) => {
            cases.iter().find(|(label, _)| matches!(label, Label::Value(wanted) if wanted == value))
        }
    };
    case.map(|&(_, next)| next)
}
