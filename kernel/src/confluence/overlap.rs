//! The places where two rules could both fire, and the critical pairs that come of those.

use hashbrown::HashMap;

use crate::transform::{Refusal, System};
use crate::{
    Class, Goal, Label, Origin, Pattern, PatternId, PatternNode, Program, Ref, Rule, SymbolId,
    Template, Term,
};

/// Larger patterns are not compared node by node, so nothing here recurses deeper.
pub(super) const MAX_NODES: usize = 400;

/// The root of the `inner` rule may match at a node of the `outer` rule's pattern.
pub(super) struct Overlap {
    function: SymbolId,
    outer: Rule,
    at: PatternId,
    inner: Rule,
}

pub(super) fn all(system: &System) -> Vec<Overlap> {
    let mut overlaps = Vec::new();
    for function in system.functions() {
        let rules: Vec<_> = system.rules_of(function).collect();
        for (position, &outer) in rules.iter().enumerate() {
            let rivals = rules[position + 1..]
                .iter()
                .take_while(|rule| rule.continues_group)
                .map(|&rule| (outer.pattern.root, rule));
            let at_root = outer.pattern.at_root();
            let calls = outer
                .pattern
                .walk()
                .filter(|id| !at_root[id.index()])
                .filter_map(|id| Some((id, outer.pattern[id].symbol()?)));
            let below =
                calls.flat_map(|(id, symbol)| system.rules_of(symbol).map(move |rule| (id, rule)));
            for (at, inner) in rivals.chain(below) {
                if may_overlap(system.program(), &outer.pattern, at, &inner.pattern) {
                    let (outer, inner) = (outer.clone(), inner.clone());
                    overlaps.push(Overlap { function, outer, at, inner });
                }
            }
        }
    }
    overlaps
}

/// Whether some rule is kept from firing only by the priority of an earlier one.
pub(super) fn needs_priority(system: &System) -> bool {
    system.functions().into_iter().any(|function| {
        let rules: Vec<_> = system.rules_of(function).collect();
        rules.iter().enumerate().any(|(position, upper)| {
            let mut lower = rules[position + 1..].iter().skip_while(|rule| rule.continues_group);
            let upper = &upper.pattern;
            lower.any(|lower| may_overlap(system.program(), upper, upper.root, &lower.pattern))
        })
    })
}

fn may_overlap(program: &Program, outer: &Pattern, at: PatternId, inner: &Pattern) -> bool {
    !is_small_tree(outer)
        || !is_small_tree(inner)
        || may_both_match(program, (outer, at), (inner, inner.root))
}

fn is_small_tree(pattern: &Pattern) -> bool {
    pattern.nodes.len() <= MAX_NODES && !pattern.repeats_an_identifier()
}

type Side<'a> = (&'a Pattern, PatternId);

fn may_both_match(program: &Program, left: Side, right: Side) -> bool {
    use PatternNode::*;
    let with_part = |part: &PatternId| may_both_match(program, right, (left.0, *part));
    match (&left.0[left.1], &right.0[right.1]) {
        (Union(parts), _) => parts.iter().any(with_part),
        (Intersection(parts), _) => parts.iter().all(with_part),
        (_, Union(_) | Intersection(_)) => may_both_match(program, right, left),
        (Complement(part), _) => !covers(program, (left.0, *part), right),
        (_, Complement(part)) => !covers(program, (right.0, *part), left),
        (Any, _) | (_, Any) => true,
        (Class(one), Class(other)) => one == other || !is_type(*one) || !is_type(*other),
        (Class(class), Node(label, _)) | (Node(label, _), Class(class)) => {
            program.in_class(label, *class)
        }
        (Node(one, ours), Node(other, theirs)) => {
            one == other
                && ours.iter().zip(theirs).all(|(&ours, &theirs)| {
                    may_both_match(program, (left.0, ours), (right.0, theirs))
                })
        }
    }
}

/// Whether `wide` plainly matches all that `narrow` does.
fn covers(program: &Program, wide: Side, narrow: Side) -> bool {
    use PatternNode::*;
    match (&wide.0[wide.1], &narrow.0[narrow.1]) {
        (Any, _) => true,
        (Union(parts), _) => parts.iter().any(|&part| covers(program, (wide.0, part), narrow)),
        (Class(one), Class(other)) => one == other,
        (Class(class), Node(label, _)) => program.in_class(label, *class),
        (Node(one, ours), Node(other, theirs)) => {
            one == other
                && ours
                    .iter()
                    .zip(theirs)
                    .all(|(&ours, &theirs)| covers(program, (wide.0, ours), (narrow.0, theirs)))
        }
        _ => false,
    }
}

fn is_type(class: Class) -> bool {
    matches!(class, Class::Int | Class::Real | Class::Bool | Class::Char | Class::Str)
}

impl Overlap {
    pub(super) fn refuse(&self, system: &System, reason: &str) -> Refusal {
        system.refuse(self.function, &self.outer, reason)
    }

    /// The most general term at which both rules match, and what each makes of it. `variable` gives
    /// the label for a node that neither says anything about, or only its class.
    pub(super) fn instance(
        &self,
        system: &System,
        variable: impl FnMut(Option<Class>) -> Label,
    ) -> Option<[Goal; 3]> {
        let is_plain = |rule: &Rule| {
            rule.conditions.is_empty()
                && is_small_tree(&rule.pattern)
                && !rule.pattern.has_operators()
        };
        if !is_plain(&self.outer) || !is_plain(&self.inner) {
            return None;
        }
        let mut overlay = Overlay {
            overlap: self,
            program: system.program(),
            variable,
            template: Template::default(),
            nodes: Default::default(),
        };
        let root = overlay.build([Some(self.outer.pattern.root), None]);
        let Overlay { template, nodes, .. } = overlay;

        let rewritten = |side: usize, rule: &Rule| {
            let mut template = template.clone();
            let matched = |target: Ref| target.input().map(|id| nodes[side][&PatternId(id)]);
            let redex = nodes[side][&rule.pattern.root];
            let result = template.include(&rule.template, &[rule.result()?], matched)[0];
            for target in template.targets_mut().filter(|target| **target == redex) {
                *target = result;
            }
            let root = if root == redex { result } else { root };
            Some(Goal { template, root: root.built()? as u32 })
        };
        let (left, right) = (rewritten(0, &self.outer)?, rewritten(1, &self.inner)?);
        Some([Goal { template, root: root.built()? as u32 }, left, right])
    }
}

/// Lays the inner pattern over the outer one.
struct Overlay<'a, F> {
    overlap: &'a Overlap,
    program: &'a Program,
    variable: F,
    template: Template,
    /// For the outer pattern and then the inner one, the term of each node.
    nodes: [HashMap<PatternId, Ref>; 2],
}

impl<F: FnMut(Option<Class>) -> Label> Overlay<'_, F> {
    fn build(&mut self, mut ids: [Option<PatternId>; 2]) -> Ref {
        let Overlap { outer, at, inner, .. } = self.overlap;
        if ids[0] == Some(*at) {
            ids[1] = Some(inner.pattern.root);
        }
        let asked = [ids[0].map(|id| &outer.pattern[id]), ids[1].map(|id| &inner.pattern[id])];
        let label = asked.into_iter().flatten().find_map(PatternNode::label).cloned();
        let class = asked.iter().find_map(|node| {
            if let Some(PatternNode::Class(class)) = node { Some(*class) } else { None }
        });
        let arity = label.as_ref().map_or(0, |label| self.program.arity(label));
        let parts: Vec<_> = (0..arity)
            .map(|position| self.build(asked.map(|node| node?.parts().get(position).copied())))
            .collect();
        let label = label.unwrap_or_else(|| (self.variable)(class));
        let term = self.template.push(Term::new(label, parts, Origin::default()));
        for (id, nodes) in ids.into_iter().zip(&mut self.nodes) {
            nodes.extend(id.map(|id| (id, term)));
        }
        term
    }
}
