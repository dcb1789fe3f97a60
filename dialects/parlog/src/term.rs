//! Terms as they were written. They are kept in one flat list, so that nothing recurses on them.

use std::ops::Index;

use contractum_kernel::Span;
use hashbrown::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Functor {
    /// Each `_` has a name of its own, which no user can write.
    Variable(String),
    Integer(i64),
    /// An atom, or with arguments a structure.
    Name(String),
    Nil,
    Cons,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) functor: Functor,
    pub(crate) arguments: Vec<TermId>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Terms(Vec<Term>);

/// What ends the part of a variable's name that its user wrote.
const INVENTED: char = '#';

/// A variable's name as its user wrote it.
pub(crate) fn written_name(variable: &str) -> &str {
    variable.split(INVENTED).next().unwrap_or_default()
}

impl Term {
    pub(crate) fn variable(&self) -> Option<&str> {
        if let Functor::Variable(name) = &self.functor { Some(name) } else { None }
    }

    /// The name and arguments of an atom or a structure.
    pub(crate) fn callable(&self) -> Option<(&str, &[TermId])> {
        if let Functor::Name(name) = &self.functor { Some((name, &self.arguments)) } else { None }
    }
}

impl Terms {
    pub(crate) fn add(&mut self, functor: Functor, arguments: Vec<TermId>, span: Span) -> TermId {
        self.0.push(Term { functor, arguments, span });
        TermId(self.0.len() as u32 - 1)
    }

    pub(crate) fn structure(&mut self, name: &str, arguments: &[TermId], span: Span) -> TermId {
        self.add(Functor::Name(name.to_owned()), arguments.to_vec(), span)
    }

    /// A variable that is like `name` to read, and is no other variable.
    pub(crate) fn fresh(&mut self, name: &str, span: Span) -> TermId {
        let name = format!("{}{INVENTED}{}", written_name(name), self.0.len());
        self.add(Functor::Variable(name), Vec::new(), span)
    }

    /// Puts a fresh variable at `place`, and gives a copy of what was there.
    pub(crate) fn displace(&mut self, place: TermId, name: &str) -> TermId {
        let copy = self.fresh(name, self[place].span);
        self.0.swap(place.0 as usize, copy.0 as usize);
        copy
    }

    /// `roots` and all below them, each before its arguments, from left to right.
    pub(crate) fn walk(&self, roots: &[TermId]) -> impl Iterator<Item = TermId> + use<'_> {
        let mut pending: Vec<TermId> = roots.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(self[term].arguments.iter().rev());
            Some(term)
        })
    }

    /// Each occurrence of a variable in `roots`, from left to right.
    pub(crate) fn variables(&self, roots: &[TermId]) -> impl Iterator<Item = &str> + use<'_> {
        self.walk(roots).filter_map(|term| self[term].variable())
    }

    /// Adds the occurrences in `roots` to the count for each variable.
    pub(crate) fn count_variables(&self, roots: &[TermId], counts: &mut HashMap<String, usize>) {
        self.variables(roots).for_each(|name| *counts.entry_ref(name).or_default() += 1);
    }

    /// The two operands of `term`, if it applies `operator`.
    pub(crate) fn operands(&self, term: TermId, operator: &str) -> Option<(TermId, TermId)> {
        match self[term].callable()? {
            (name, &[left, right]) if name == operator => Some((left, right)),
            _ => None,
        }
    }

    pub(crate) fn all(&self) -> &[Term] {
        &self.0
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.0[term.0 as usize]
    }
}
