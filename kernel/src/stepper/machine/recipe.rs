//! The usual contractum, prepared so that one pass builds it and names the calls in it.

use super::agenda::is_strict;
use super::{Machine, initial_flags};
use crate::graph::{Content, Flags, Node};
use crate::matching::{Candidate, Matcher, Place, Source};
use crate::{Arc, Graph, Label, NodeId, Origin, Program, Ref, Template, Term};

/// The most terms in a recipe, which bounds the recursion that orders them.
const MAX_TERMS: usize = 256;

/// A small contractum without cycles, globals or notification arcs, which takes the place of the root.
pub(super) struct Recipe<'p> {
    /// Successors first, from left to right. Each goes in the register after the last.
    below: Box<[Part<'p>]>,
    root: Part<'p>,
    /// The registers of its calls, in the reverse of the order in which the innermost strategy would
    /// come to them. That is not known if it has an `If`, or uses a term of a condition.
    pub(super) calls: Option<Box<[u32]>>,
}

struct Part<'p> {
    label: &'p Label,
    /// The register of each successor.
    arcs: Box<[u32]>,
    origin: Origin,
    flags: Flags,
}

impl<'p> Recipe<'p> {
    pub(super) fn of(program: &Program, matcher: &Matcher, rule: &'p Candidate) -> Option<Self> {
        let terms = &rule.contractum.terms;
        let is_plain = |term: &Term| {
            !term.label.symbol().is_some_and(|symbol| program[symbol].is_global)
                && term.links.iter().all(|link| !link.notifies)
        };
        if terms.len() > MAX_TERMS || !terms.iter().all(is_plain) {
            return None;
        }
        let mut order = Vec::new();
        visit(&rule.contractum, rule.result()?.built()?, &mut Vec::new(), &mut order)?;
        let (&root, below) = order.split_last()?;

        let register = |target| match target {
            Ref::Input(place) => place,
            Ref::Built(index) => (below.iter().position(|&own| own == index as usize))
                .map_or(Place::ROOT.0, |position| (matcher.places.count() + position) as u32),
        };
        let part = |index: usize| {
            let term = &terms[index];
            let flags = term.label.symbol().map(|symbol| initial_flags(program, symbol));
            let mut flags = flags.unwrap_or(Flags::NONE);
            if term.links.is_empty() {
                flags.clear(Flags::FRESH);
            }
            let arcs = term.targets().map(register).collect();
            Part { label: &term.label, arcs, origin: term.origin, flags }
        };
        let is_call = |&&index: &&usize| program.is_call(&terms[index].label);
        let calls =
            order.iter().rev().filter(is_call).map(|&index| register(Ref::Built(index as u32)));
        let is_ordered = terms.iter().all(|term| has_fixed_order(program, matcher, term));
        Some(Recipe {
            below: below.iter().copied().map(part).collect(),
            root: part(root),
            calls: is_ordered.then(|| calls.collect()),
        })
    }
}

/// Adds a term to `order` after its successors. It gives nothing if there is a cycle.
fn visit(
    template: &Template,
    index: usize,
    path: &mut Vec<usize>,
    order: &mut Vec<usize>,
) -> Option<()> {
    if path.contains(&index) {
        return None;
    }
    if !order.contains(&index) {
        path.push(index);
        for successor in template.terms[index].targets().filter_map(Ref::built) {
            visit(template, successor, path, order)?;
        }
        order.extend(path.pop());
    }
    Some(())
}

fn has_fixed_order(program: &Program, matcher: &Matcher, term: &Term) -> bool {
    let is_of_condition = |target| match target {
        Ref::Input(place) => matches!(matcher.places.source(Place(place)), Source::Built(..)),
        Ref::Built(_) => false,
    };
    program.builtin_of(&term.label).is_none_or(is_strict) && !term.targets().any(is_of_condition)
}

impl Machine<'_> {
    /// Builds a recipe over the root of the top frame, and says how many nodes it has.
    #[inline(always)]
    pub(in crate::stepper) fn follow(&mut self, recipe: u32, frame: usize) -> usize {
        let Machine { plans, graph, registers, agenda, .. } = self;
        let recipe = &plans.recipes[recipe as usize];
        let calls = recipe.calls.as_deref().filter(|_| agenda.is_kept && !plans.has_cycles);
        // What is on the agenda need not be searched for.
        let known = if calls.is_some() { Flags::FRESH } else { Flags::NONE };
        for part in &recipe.below {
            let node = graph.reserve();
            part.fill(graph, node, &registers[frame..], known);
            registers.push(node);
        }
        let registers = &registers[frame..];
        recipe.root.fill(graph, registers[0], registers, known);
        for &call in calls.unwrap_or_default() {
            agenda.calls.push(registers[call as usize]);
        }
        recipe.below.len() + 1
    }
}

impl Part<'_> {
    #[inline(always)]
    fn fill(&self, graph: &mut Graph, node: NodeId, registers: &[NodeId], without: Flags) {
        let Part { label, ref arcs, origin, mut flags } = *self;
        flags.clear(without);
        match *label {
            Label::Symbol(symbol) => {
                graph.fill_symbol(node, symbol, arcs.len(), origin, flags, |position| {
                    Arc::new(registers[arcs[position] as usize], false)
                })
            }
            Label::Value(ref value) => {
                graph.fill(node, Node::new(Content::Value(value.clone()), origin, flags))
            }
        }
    }
}
