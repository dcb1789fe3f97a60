//! A logic program in kernel form: each head is linear and is only matched, never bound.

use contractum_kernel::Span;
use hashbrown::HashMap;

use crate::Language;
use crate::primitive::Primitive;
use crate::syntax::Mode;
use crate::term::{TermId, Terms};

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) terms: Terms,
    /// The first is the program's own file. The others are those that `call/5` names.
    pub(crate) modules: Vec<Module>,
    pub(crate) relations: Vec<Relation>,
    pub(crate) queries: Vec<Query>,
    /// Whether arithmetic wraps round, where it would else end the run.
    pub(crate) wraps: bool,
}

pub(crate) struct Module {
    pub(crate) name: String,
    pub(crate) language: Language,
    /// The relations of each name, one for each arity.
    pub(crate) relations: HashMap<String, Vec<usize>>,
}

pub(crate) struct Relation {
    pub(crate) name: String,
    pub(crate) module: usize,
    /// In GHC and Strand every argument counts as an input.
    pub(crate) modes: Vec<Mode>,
    /// The head of its first clause.
    pub(crate) span: Span,
    /// The clauses of a group are tried side by side, once those of earlier groups have all failed.
    pub(crate) groups: Vec<Vec<Clause>>,
}

#[derive(Clone)]
pub(crate) struct Clause {
    pub(crate) arguments: Vec<TermId>,
    pub(crate) guard: Goal,
    pub(crate) body: Goal,
    pub(crate) span: Span,
}

pub(crate) struct Query {
    pub(crate) term: TermId,
    pub(crate) goal: Goal,
}

#[derive(Clone)]
pub(crate) enum Goal {
    Call(TermId),
    Parallel(Vec<Goal>),
    Sequence(Vec<Goal>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Callee {
    Relation(usize),
    Primitive(Primitive),
    Undefined,
}

impl Goal {
    /// The goals that start together.
    pub(crate) fn conjuncts(&self) -> &[Goal] {
        if let Goal::Parallel(goals) = self { goals } else { std::slice::from_ref(self) }
    }

    pub(crate) fn calls(&self) -> Vec<TermId> {
        match self {
            &Goal::Call(call) => vec![call],
            Goal::Parallel(goals) | Goal::Sequence(goals) => {
                goals.iter().flat_map(Goal::calls).collect()
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.conjuncts().is_empty()
    }
}

impl Relation {
    pub(crate) fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.groups.iter().flatten()
    }

    /// Those in its guards and its bodies.
    pub(crate) fn calls(&self) -> impl Iterator<Item = TermId> {
        self.clauses().flat_map(|clause| [&clause.guard, &clause.body]).flat_map(Goal::calls)
    }
}

impl Program {
    pub(crate) fn relation(&self, module: usize, name: &str, arity: usize) -> Option<usize> {
        let same_name = self.modules[module].relations.get(name)?;
        same_name.iter().copied().find(|&relation| self.relations[relation].modes.len() == arity)
    }

    /// What a goal in `module` calls. A relation of the program's hides a primitive.
    pub(crate) fn callee(&self, module: usize, call: TermId) -> Callee {
        let Some((name, arguments)) = self.terms[call].callable() else { return Callee::Undefined };
        let primitive = || Primitive::named(name, arguments.len(), self.modules[module].language);
        match self.relation(module, name, arguments.len()) {
            Some(relation) => Callee::Relation(relation),
            None => primitive().map_or(Callee::Undefined, Callee::Primitive),
        }
    }

    /// Every call in the program, with its module.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (usize, TermId)> {
        let in_queries = self.queries.iter().flat_map(|query| query.goal.calls());
        let in_clauses = self
            .relations
            .iter()
            .flat_map(|relation| relation.calls().map(|call| (relation.module, call)));
        in_clauses.chain(in_queries.map(|call| (0, call)))
    }

    pub(crate) fn has_metacalls(&self) -> bool {
        self.calls()
            .any(|(module, call)| self.callee(module, call) == Callee::Primitive(Primitive::Call))
    }

    /// Whether a guard has nothing but tests.
    pub(crate) fn is_flat(&self, module: usize, guard: &Goal) -> bool {
        let is_test =
            |&call| matches!(self.callee(module, call), Callee::Primitive(test) if test.is_test());
        guard.calls().iter().all(is_test)
    }

    /// For each relation, whether the calls in `roots` lead to it other than by a metacall.
    pub(crate) fn reached(&self, mut roots: Vec<(usize, TermId)>) -> Vec<bool> {
        let mut reached = vec![false; self.relations.len()];
        while let Some((module, call)) = roots.pop() {
            if let Callee::Relation(index) = self.callee(module, call)
                && !std::mem::replace(&mut reached[index], true)
            {
                roots.extend(self.relations[index].calls().map(|call| (module, call)));
            }
        }
        reached
    }
}
