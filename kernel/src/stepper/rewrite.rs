//! One rewrite of a matched redex: build, redirect, activate. Every dialect and strategy uses this.

use super::machine::By;
use super::walk::load;
use super::{Machine, Redex};
use crate::graph::{Content, Flags, Node};
use crate::matching::{Candidate, Matcher, Place};
use crate::{Arc, Declarations, Failure, Host, Label, NodeId, Ref, Stop, Template, Term};

impl Machine<'_> {
    /// Rewrites `redex`, and says how many nodes that built.
    #[inline(always)]
    pub(super) fn rewrite(&mut self, redex: &Redex, host: &mut dyn Host) -> Result<usize, Stop> {
        let frame = redex.frame.map_or(self.registers.len(), |frame| frame as usize);
        debug_assert!(self.is_as_declared(redex.node), "an argument is not of its declared class");
        self.graph.deactivate(redex.node);
        self.needed = None;
        let built = match redex.by {
            By::Builtin(builtin) => self.apply(builtin, redex.node, host),
            By::Recipe(_, recipe) => Ok(self.follow(recipe, frame)),
            By::Rule(matcher, candidate) => {
                if redex.frame.is_none() {
                    self.bind(matcher, redex.node);
                }
                self.fire(candidate, frame).map(|()| candidate.contractum.terms.len())
            }
        };
        self.registers.truncate(frame);
        built
    }

    /// Whether what is evaluated of a call's arguments, and of theirs, is what the dialect has declared.
    fn is_as_declared(&self, call: NodeId) -> bool {
        let has_its_classes = |node: NodeId| {
            let declared =
                self.graph.symbol(node).map_or(&[][..], |symbol| &self.program[symbol].arguments);
            self.graph.successors(node).zip(declared).all(|(argument, declared)| {
                self.is_pending(argument) || self.is_in(argument, declared.class)
            })
        };
        self.program.declarations() == Declarations::default()
            || self.graph.successors(call).chain([call]).all(has_its_classes)
    }

    /// The node at a place of a match whose root is `node`.
    pub(crate) fn node_at(&mut self, matcher: &Matcher, node: NodeId, place: Place) -> NodeId {
        let frame = self.registers.len();
        self.bind(matcher, node);
        let found = self.register(frame, place);
        self.registers.truncate(frame);
        found
    }

    /// Opens a frame with every place that exists below `node`.
    fn bind(&mut self, matcher: &Matcher, node: NodeId) {
        let frame = self.registers.len();
        self.registers.resize(frame + matcher.places.count(), node);
        for place in (0..matcher.places.count() as u32).map(Place) {
            let arcs = self.graph.arcs(self.registers[frame + place.index()]);
            load(&mut self.registers[frame..], matcher.places.arguments(place), arcs);
        }
    }

    #[inline(always)]
    fn fire(&mut self, candidate: &Candidate, frame: usize) -> Result<(), Stop> {
        let root = self.registers[frame];
        // The usual rule needs no indirection. Markings rule the short cuts out, because the
        // waiters of a node tell an old parent from a new one by its address.
        match candidate.result() {
            Some(Ref::Built(result)) if !self.follows_markings => {
                self.build(&candidate.contractum, frame, Some((result, root)));
            }
            Some(Ref::Input(place)) if !self.follows_markings => {
                let result = self.register(frame, Place(place));
                self.collapse(root, result)?;
            }
            _ => {
                self.build(&candidate.contractum, frame, None);
                self.redirect(candidate, frame)?;
                self.mark_built(&candidate.contractum);
                if self.follows_markings {
                    for &(place, marking) in &candidate.activations {
                        self.graph.mark(self.register(frame, place), marking);
                    }
                    for &(source, _) in &candidate.redirections {
                        let origin = self.program[candidate.rule].span.origin();
                        self.graph.blame(self.register(frame, source), origin);
                    }
                }
            }
        }
        Ok(())
    }

    /// Builds `template` into `self.built`, with one term over an existing node if asked.
    pub(crate) fn build(&mut self, template: &Template, frame: usize, over: Option<(u32, NodeId)>) {
        self.built.clear();
        for index in 0..template.terms.len() as u32 {
            self.built.push(match over {
                Some((term, node)) if term == index => node,
                _ => self.graph.reserve(),
            });
        }
        let (registers, built) = (&self.registers[frame..], &self.built[..]);
        for (&Term { ref label, ref links, origin, .. }, &id) in template.terms.iter().zip(built) {
            match *label {
                Label::Symbol(symbol) if links.is_empty() && self.program[symbol].is_global => {
                    let flags = self.initial_flags(symbol);
                    let first = || {
                        let content = Content::symbol(symbol, [].into_iter());
                        self.graph.allocate(Node::new(content, origin, flags))
                    };
                    let global = *self.globals.entry(symbol).or_insert_with(first);
                    // A global that rewrites to itself stays a call, and so goes round for ever.
                    if self.graph.resolve(global) != id {
                        let content = Content::Indirection(global);
                        self.graph.fill(id, Node::new(content, origin, Flags::NONE));
                    }
                }
                Label::Symbol(symbol) => {
                    let mut flags = self.initial_flags(symbol);
                    if links.is_empty() {
                        flags.clear(Flags::FRESH);
                    }
                    self.graph.fill_symbol(id, symbol, links.len(), origin, flags, |position| {
                        let link = links[position];
                        Arc::new(locate(link.target, registers, built), link.notifies)
                    });
                }
                Label::Value(ref value) => {
                    let content = Content::Value(value.clone());
                    self.graph.fill(id, Node::new(content, origin, Flags::NONE));
                }
            }
        }
    }

    /// Gives the nodes just built their markings.
    pub(super) fn mark_built(&mut self, template: &Template) {
        if self.follows_markings {
            for (term, &node) in template.terms.iter().zip(&self.built) {
                self.graph.enlist(node);
                // The node of a global is there already.
                let node = if term.links.is_empty() { self.graph.resolve(node) } else { node };
                self.graph.mark(node, term.marking);
            }
        }
    }

    #[inline(always)]
    pub(super) fn collapse(&mut self, root: NodeId, result: NodeId) -> Result<(), Stop> {
        if result == root {
            return Err(Failure::SelfDependent.at(self.graph.origin(root)));
        }
        self.graph.redirect(root, result);
        Ok(())
    }

    /// Makes all the redirections of a rule at once. Afterwards the registers of its activations
    /// hold the nodes that were matched, not those that have taken their places.
    fn redirect(&mut self, candidate: &Candidate, frame: usize) -> Result<(), Stop> {
        if candidate.redirections.iter().any(|&(source, _)| source != Place::ROOT) {
            self.note_side_effect();
        }
        let mut moves = std::mem::take(&mut self.moves);
        moves.extend(candidate.redirections.iter().map(|&(source, target)| {
            let target = locate(target, &self.registers[frame..], &self.built);
            (self.register(frame, source), self.graph.resolve(target))
        }));
        let activated = || candidate.activations.iter().map(|&(place, _)| place);
        for index in 0..moves.len() {
            let source = moves[index].0;
            if moves[..index].iter().any(|&(earlier, _)| earlier == source) {
                let origin = self.program[candidate.rule].span.origin();
                return Err(Failure::AmbiguousRedirection.at(origin));
            }
            // The source is about to become an indirection, so what still means it needs a stand-in.
            let mut copy = None;
            for (_, target) in moves.iter_mut().filter(|(_, target)| *target == source) {
                *target = *copy.get_or_insert_with(|| self.duplicate(source));
            }
            for place in activated() {
                if self.register(frame, place) == source {
                    self.registers[frame + place.index()] =
                        *copy.get_or_insert_with(|| self.duplicate(source));
                }
            }
        }
        for (source, target) in moves.drain(..) {
            self.graph.redirect(source, target);
        }
        self.moves = moves;
        Ok(())
    }

    fn duplicate(&mut self, node: NodeId) -> NodeId {
        let flags =
            self.graph.symbol(node).map_or(Flags::NONE, |symbol| self.initial_flags(symbol));
        let Node { content, origin, .. } = self.graph.node(node).clone();
        let copy = self.graph.allocate(Node::new(content, origin, flags));
        if self.follows_markings {
            self.graph.enlist(copy);
        }
        copy
    }
}

#[inline]
fn locate(target: Ref, registers: &[NodeId], built: &[NodeId]) -> NodeId {
    match target {
        Ref::Input(place) => registers[place as usize],
        Ref::Built(index) => built[index as usize],
    }
}
