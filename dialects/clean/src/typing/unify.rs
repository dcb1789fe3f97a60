//! Unknown types, and making two types equal.

use std::rc::Rc;

use crate::ids::{ModuleId, Quantified, TypeId};
use crate::ir::Definitions;
use crate::syntax::Text;
use crate::types::{Predicate, Scheme, Type, paired};

/// The most parts that one operation visits. A few lines can define a type with billions.
const MAX_STEPS: usize = 200_000;
/// A type that is built up level by level is visited at each, so its depth costs quadratic time.
const MAX_DEPTH: usize = 2500;

#[derive(Default)]
pub(crate) struct Unifier {
    /// How many definitions and alternatives enclose what is being checked.
    pub(super) level: usize,
    unknowns: Vec<Unknown>,
    rigids: Vec<Rigid>,
    /// The abstract synonyms that the current module sees through.
    revealed: Vec<(TypeId, Vec<Quantified>, Type)>,
    steps: usize,
}

enum Unknown {
    /// With the outermost level that mentions it.
    Open(usize),
    Solved(Type),
}

struct Rigid {
    name: Text,
    level: usize,
}

pub(super) enum Conflict {
    Different,
    Infinite,
    Escape(Text),
    TooLarge,
}

impl Unifier {
    pub(super) fn reveal(&mut self, definitions: &Definitions, module: ModuleId) {
        let own = definitions
            .types
            .iter()
            .enumerate()
            .filter(|(_, info)| info.is_abstract && info.module == module);
        self.revealed = own
            .filter_map(|(id, info)| {
                Some((TypeId(id), info.parameters.clone(), info.expansion.clone()?))
            })
            .collect();
    }

    /// Sees through no abstract synonym any more.
    pub(super) fn conceal(&mut self) {
        self.revealed.clear();
    }

    pub(super) fn fresh(&mut self) -> Type {
        self.unknowns.push(Unknown::Open(self.level));
        Type::Unknown(self.unknowns.len() - 1)
    }

    pub(super) fn rigid(&mut self, name: Text) -> Type {
        self.rigids.push(Rigid { name, level: self.level });
        Type::Rigid(self.rigids.len() - 1)
    }

    /// Lets a rigid type be known throughout the global definition.
    pub(super) fn release(&mut self, rigid: &Type) {
        if let Type::Rigid(rigid) = rigid {
            self.rigids[*rigid].level = 1;
        }
    }

    pub(super) fn rigid_name(&self, rigid: usize) -> &Text {
        &self.rigids[rigid].name
    }

    /// A new unknown for each variable.
    pub(super) fn freshen(&mut self, variables: &[Quantified]) -> Vec<(Quantified, Type)> {
        variables.iter().map(|&variable| (variable, self.fresh())).collect()
    }

    pub(super) fn instantiate(&mut self, scheme: &Scheme) -> (Type, Vec<Predicate>) {
        scheme.opened(&self.freshen(&scheme.variables))
    }

    pub(super) fn solve(&mut self, unknown: usize, solution: Type) {
        self.unknowns[unknown] = Unknown::Solved(solution);
    }

    /// Whether an open unknown or a rigid type belongs to a deeper level than the current one.
    pub(super) fn is_inner(&self, leaf: &Type) -> bool {
        match *leaf {
            Type::Unknown(unknown) => {
                matches!(self.unknowns[unknown], Unknown::Open(level) if level > self.level)
            }
            Type::Rigid(rigid) => self.rigids[rigid].level > self.level,
            _ => false,
        }
    }

    /// The same type, with what is known about its outermost part.
    pub(super) fn head(&self, whole: &Type) -> Type {
        if !self.revealed.is_empty()
            && let (Type::Constructor(constructor), arguments) = self.unexpanded_spine(whole)
            && let Some((_, parameters, expansion)) =
                self.revealed.iter().find(|(id, parameters, _)| {
                    *id == constructor && parameters.len() <= arguments.len()
                })
        {
            let substitution = paired(parameters, &arguments);
            return self.head(&Type::applied(
                expansion.substituted(&substitution),
                arguments.into_iter().skip(parameters.len()),
            ));
        }
        self.followed(whole).clone()
    }

    /// What is applied, and to what.
    pub(crate) fn spine(&self, whole: &Type) -> (Type, Vec<Type>) {
        self.unexpanded_spine(&self.head(whole))
    }

    fn unexpanded_spine(&self, whole: &Type) -> (Type, Vec<Type>) {
        let (mut head, mut arguments) = (self.followed(whole), Vec::new());
        while let Type::Apply(parts) = head {
            arguments.push(parts.1.clone());
            head = self.followed(&parts.0);
        }
        arguments.reverse();
        (head.clone(), arguments)
    }

    fn followed<'t>(&'t self, mut whole: &'t Type) -> &'t Type {
        loop {
            whole = match whole {
                Type::Unknown(unknown)
                    if let Unknown::Solved(solution) = &self.unknowns[*unknown] =>
                {
                    solution
                }
                Type::Marked(_, inner) => inner,
                _ => return whole,
            };
        }
    }

    /// The parameter and the result, if it is or can be a function's type.
    pub(super) fn split_arrow(&mut self, whole: &Type) -> Option<(Type, Type)> {
        if let Type::Apply(outer) = self.head(whole)
            && let Type::Apply(inner) = self.head(&outer.0)
            && inner.0 == TypeId::ARROW.into()
        {
            return Some((inner.1.clone(), outer.1.clone()));
        }
        let (parameter, result) = (self.fresh(), self.fresh());
        self.unify(whole, &Type::function([parameter.clone()], result.clone()))
            .ok()
            .map(|()| (parameter, result))
    }

    /// The open unknowns and the rigid types in some types, each once.
    pub(super) fn leaves<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Result<Vec<Type>, Conflict> {
        self.steps = 0;
        let mut found = Vec::new();
        let mut note = |_: &mut Unifier, leaf: Type| {
            if !found.contains(&leaf) {
                found.push(leaf);
            }
            Ok(())
        };
        for whole in types {
            self.visit(whole, 0, &mut note)?;
        }
        Ok(found)
    }

    /// A copy without solved unknowns. Its size must have been checked, as `leaves` does.
    pub(super) fn resolved(&self, whole: &Type) -> Type {
        whole.map(&mut |leaf| match leaf {
            Type::Unknown(unknown) if let Unknown::Solved(solution) = &self.unknowns[*unknown] => {
                self.resolved(solution)
            }
            _ => leaf.clone(),
        })
    }

    pub(super) fn unify(&mut self, left: &Type, right: &Type) -> Result<(), Conflict> {
        self.steps = 0;
        self.equate(left, right)
    }

    fn equate(&mut self, left: &Type, right: &Type) -> Result<(), Conflict> {
        self.step()?;
        if !self.revealed.is_empty() && self.equate_unexpanded(left, right) {
            return Ok(());
        }
        match (self.head(left), self.head(right)) {
            (Type::Apply(left), Type::Apply(right)) if Rc::ptr_eq(&left, &right) => Ok(()),
            (Type::Apply(left), Type::Apply(right)) => {
                self.equate(&left.0, &right.0).and_then(|()| self.equate(&left.1, &right.1))
            }
            (Type::Forall(left), Type::Forall(right)) => self.equate_schemes(&left, &right),
            (left, right) if left == right => Ok(()),
            // The newer points at the older, which keeps chains short.
            (Type::Unknown(left), Type::Unknown(right)) => {
                self.assign(left.max(right), Type::Unknown(left.min(right)))
            }
            (Type::Unknown(unknown), other) | (other, Type::Unknown(unknown)) => {
                self.assign(unknown, other)
            }
            _ => Err(Conflict::Different),
        }
    }

    /// An abstract synonym stays as it is for as long as it can, since its expansion may lack a parameter.
    fn equate_unexpanded(&mut self, left: &Type, right: &Type) -> bool {
        let is_revealed = |own: &Type| self.revealed.iter().any(|synonym| *own == synonym.0.into());
        match [left, right].map(|side| self.unexpanded_spine(side)) {
            [(own, ours), (other, theirs)]
                if own == other && is_revealed(&own) && ours.len() == theirs.len() =>
            {
                ours.iter().zip(&theirs).all(|(ours, theirs)| self.equate(ours, theirs).is_ok())
            }
            [(Type::Unknown(unknown), none), (own, arguments)]
            | [(own, arguments), (Type::Unknown(unknown), none)]
                if none.is_empty() && is_revealed(&own) =>
            {
                self.assign(unknown, Type::applied(own, arguments)).is_ok()
            }
            _ => false,
        }
    }

    fn equate_schemes(&mut self, left: &Scheme, right: &Scheme) -> Result<(), Conflict> {
        let classes = |scheme: &Scheme| {
            scheme.context.iter().map(|predicate| predicate.class).collect::<Vec<_>>()
        };
        if left.variables.len() != right.variables.len() || classes(left) != classes(right) {
            return Err(Conflict::Different);
        }
        self.level += 1;
        let rigids: Vec<_> = left.variables.iter().map(|_| self.rigid("a".into())).collect();
        self.level -= 1;
        let [left, right] = [left, right].map(|scheme| {
            let (body, context) = scheme.opened(&paired(&scheme.variables, &rigids));
            context.into_iter().flat_map(|predicate| predicate.types).chain([body])
        });
        left.zip(right).try_for_each(|(left, right)| self.equate(&left, &right))
    }

    fn assign(&mut self, unknown: usize, solution: Type) -> Result<(), Conflict> {
        let Unknown::Open(level) = self.unknowns[unknown] else { unreachable!("a head is open") };
        self.visit(&solution, 0, &mut |unifier, leaf| match leaf {
            Type::Unknown(other) if other == unknown => Err(Conflict::Infinite),
            Type::Unknown(other) if let Unknown::Open(own) = &mut unifier.unknowns[other] => {
                *own = level.min(*own);
                Ok(())
            }
            Type::Rigid(rigid) if unifier.rigids[rigid].level > level => {
                Err(Conflict::Escape(unifier.rigids[rigid].name.clone()))
            }
            _ => Ok(()),
        })?;
        self.solve(unknown, solution);
        Ok(())
    }

    fn visit(
        &mut self,
        whole: &Type,
        depth: usize,
        leaf: &mut impl FnMut(&mut Unifier, Type) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        self.step()?;
        match self.followed(whole).clone() {
            _ if depth > MAX_DEPTH => Err(Conflict::TooLarge),
            Type::Apply(parts) => self
                .visit(&parts.0, depth + 1, leaf)
                .and_then(|()| self.visit(&parts.1, depth + 1, leaf)),
            Type::Forall(scheme) => self.visit(&scheme.body, depth, leaf),
            Type::Constructor(_) | Type::Bound(_) => Ok(()),
            other => leaf(self, other),
        }
    }

    fn step(&mut self) -> Result<(), Conflict> {
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(Conflict::TooLarge) } else { Ok(()) }
    }
}
