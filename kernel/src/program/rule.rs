//! Rules, and what makes one well formed.

use thiserror::Error;

use super::{
    Goal, Identifier, Label, Marking, Pattern, PatternId, PatternNode, Program, Ref, SymbolId,
    Template, Term,
};
use crate::Span;
use crate::matching::{MAX_OPERATOR_DEPTH, MAX_TESTS};

/// A rule of a [`Program`]. Earlier rules have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub(super) u32);

/// A graph rewrite rule: match, test the conditions, build, redirect, activate.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// What the redex must look like.
    pub pattern: Pattern,
    /// What must hold as well, in order.
    pub conditions: Vec<Condition>,
    /// The nodes of the conditions and of the contractum, which may share them.
    pub template: Template,
    /// Each arc into the first node moves to the second, all at once.
    pub redirections: Vec<(PatternId, Ref)>,
    /// Markings for matched nodes that are idle after the redirections.
    pub activations: Vec<(PatternId, Marking)>,
    /// Whether the rule has the same priority as the one before it (`|`), not a lower one (`;`).
    pub continues_group: bool,
    /// Where it was written.
    pub span: Span,
    /// What the text calls the nodes of the pattern, as far as the dialect says.
    pub identifiers: Vec<(PatternId, Identifier)>,
}

/// A comparison of two normal forms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    /// One side.
    pub left: Ref,
    /// The other side.
    pub right: Ref,
    /// Whether they must be equal, or must differ.
    pub equal: bool,
}

/// Why a rule cannot be part of a program, or a goal cannot be run.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum RuleError {
    /// The root of the pattern spells out no symbol.
    #[error("a rule must name the symbol that it rewrites")]
    NoRootSymbol,
    /// The root of the pattern is a builtin or a predefined constructor.
    #[error("`{0}` is built in, and cannot be given rules")]
    Predefined(String),
    /// A node has a symbol of another program.
    #[error("a node has a symbol that the program lacks")]
    UnknownSymbol,
    /// A node has the wrong number of arcs.
    #[error("a node has the wrong number of arguments for its label")]
    Arity,
    /// A reference leads nowhere, or to a pattern node that a match need not bind.
    #[error("a node is used that is neither matched nor built")]
    Unbound,
    /// A condition is a cyclic graph.
    #[error("a condition cannot be cyclic")]
    CyclicCondition,
    /// The pattern is past a stated limit.
    #[error(
        "the pattern is too large: the limits are {MAX_TESTS} nodes, \
         and operators nested {MAX_OPERATOR_DEPTH} deep"
    )]
    TooLarge,
}

impl Rule {
    /// The plain rule `pattern => result`, in a group of its own.
    pub fn new(pattern: Pattern, template: Template, result: Ref, span: Span) -> Rule {
        Rule {
            redirections: vec![(pattern.root, result)],
            pattern,
            conditions: Vec::new(),
            template,
            activations: Vec::new(),
            continues_group: false,
            span,
            identifiers: Vec::new(),
        }
    }

    /// What takes the place of the redex, if the rule changes that and nothing else.
    pub fn result(&self) -> Option<Ref> {
        match self.redirections[..] {
            [(source, target)] if self.pattern.at_root()[source.index()] => Some(target),
            _ => None,
        }
    }

    /// Whether it plainly matches every call of its symbol.
    pub fn is_irrefutable(&self) -> bool {
        let root = &self.pattern[self.pattern.root];
        let is_variable = |part: &PatternId| self.pattern[*part] == PatternNode::Any;
        self.conditions.is_empty()
            && root.label().is_some()
            && root.parts().iter().all(is_variable)
            && !self.pattern.repeats_an_identifier()
    }

    /// What the text calls a node of either side.
    pub fn identifier(&self, node: Ref) -> Option<&Identifier> {
        match node {
            Ref::Built(index) => self.template.terms[index as usize].identifier.as_ref(),
            _ => self.identifiers.iter().find(|own| own.0.matched() == node).map(|own| &own.1),
        }
    }

    /// The identifiers for a [call](Pattern::of_call) that is given these of its nodes.
    pub(crate) fn identifiers_of(&self, arguments: &[Ref]) -> Vec<(PatternId, Identifier)> {
        let named = |(id, &node)| Some((PatternId(id), self.identifier(node)?.clone()));
        (0..).zip(arguments).filter_map(named).collect()
    }

    /// Whether it marks a node of either side with `*`.
    pub fn activates(&self, node: Ref) -> bool {
        match node {
            Ref::Input(id) => self.activations.contains(&(PatternId(id), Marking::Active)),
            Ref::Built(index) => self.template.terms[index as usize].marking == Marking::Active,
        }
    }

    /// Whether a node of either side is sure to be a call, a stateholder, or built suspended.
    pub fn is_changeable(&self, program: &Program, node: Ref) -> bool {
        let can_change =
            |node: &PatternNode| node.label().is_some_and(|label| program.can_change(label));
        match node {
            Ref::Input(id) => self.pattern.always(PatternId(id), &can_change),
            Ref::Built(index) => {
                let term = &self.template.terms[index as usize];
                program.can_change(&term.label) || matches!(term.marking, Marking::Suspended(_))
            }
        }
    }

    /// Whether it may leave a `^` arc on a finished constructor that it does not activate. Those that
    /// lead to what it redirects count only if that `may_be_awaited`.
    pub fn awaits_data(&self, program: &Program, may_be_awaited: bool) -> bool {
        let links = self.template.terms.iter().flat_map(|term| &term.links);
        let awaited = links.filter(|link| link.notifies).map(|link| link.target);
        let inherited = self.redirections.iter().filter(|_| may_be_awaited).map(|pair| pair.1);
        awaited
            .chain(inherited)
            .any(|node| !self.activates(node) && !self.is_changeable(program, node))
    }

    /// Both sides of every condition.
    pub(crate) fn condition_sides(&self) -> impl Iterator<Item = Ref> {
        self.conditions.iter().flat_map(|condition| [condition.left, condition.right])
    }

    pub(super) fn validate(&self, program: &Program) -> Result<(), RuleError> {
        let Rule { pattern, template, .. } = self;
        if pattern.nodes.len() > MAX_TESTS {
            return Err(RuleError::TooLarge);
        }
        let mut parts = pattern.nodes.iter().flat_map(PatternNode::parts).chain([&pattern.root]);
        if parts.any(|part| part.index() >= pattern.nodes.len()) {
            return Err(RuleError::Unbound);
        }

        for node in &pattern.nodes {
            if let PatternNode::Node(label, parts) = node {
                check_arity(program, label, parts.len(), false)?;
            }
        }
        check_terms(program, template)?;

        let bound = pattern.bound();
        let mut uses = template
            .targets()
            .chain(self.condition_sides())
            .chain(self.redirections.iter().flat_map(|&(from, to)| [from.matched(), to]))
            .chain(self.activations.iter().map(|&(node, _)| node.matched()));
        if !uses.all(|target| match target {
            Ref::Input(id) => bound.get(id as usize) == Some(&true),
            Ref::Built(index) => (index as usize) < template.terms.len(),
        }) {
            return Err(RuleError::Unbound);
        }

        if template.has_cycle(self.condition_sides()) {
            return Err(RuleError::CyclicCondition);
        }
        Ok(())
    }
}

impl Goal {
    /// The same, with another symbol of the same arity at its root.
    pub fn with_root(&self, symbol: SymbolId) -> Goal {
        let mut goal = self.clone();
        goal.template.terms[goal.root as usize].label = Label::Symbol(symbol);
        goal
    }

    /// Checks that it is a graph over the symbols of `program`. An engine runs no other.
    pub fn validate(&self, program: &Program) -> Result<(), RuleError> {
        check_terms(program, &self.template)?;
        let is_built =
            |target: Ref| target.built().is_some_and(|index| index < self.template.terms.len());
        let is_closed = self.template.targets().chain([Ref::Built(self.root)]).all(is_built);
        is_closed.then_some(()).ok_or(RuleError::Unbound)
    }
}

fn check_terms(program: &Program, template: &Template) -> Result<(), RuleError> {
    template.terms.iter().try_for_each(|Term { label, links, .. }| {
        check_arity(program, label, links.len(), label.symbol().is_some_and(SymbolId::is_vector))
    })
}

fn check_arity(
    program: &Program,
    label: &Label,
    arcs: usize,
    is_free: bool,
) -> Result<(), RuleError> {
    if label.symbol().is_some_and(|symbol| symbol.index() >= program.symbols().len()) {
        return Err(RuleError::UnknownSymbol);
    }
    (is_free || program.arity(label) == arcs).then_some(()).ok_or(RuleError::Arity)
}
