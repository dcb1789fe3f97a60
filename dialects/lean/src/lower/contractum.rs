//! The right side of a rule, or a goal.

use contractum_dialect::{Diagnostic, closest};
use contractum_kernel::{Access, Label, Link, Marking, PatternId, Ref, Span, Template, Term};
use hashbrown::HashMap;

use super::pattern::LeftSide;
use super::{Lowering, Markings};
use crate::error::Error;
use crate::scope::{Meaning, Visible};
use crate::syntax::{Form, Marks, Name, Side};

#[derive(Default)]
pub(super) struct Contractum<'s> {
    pub(super) template: Template,
    /// The first part, if it is the result.
    pub(super) result: Option<Ref>,
    /// Those written with `:=`.
    pub(super) redirections: Vec<Redirection<'s>>,
    pub(super) activations: Vec<(PatternId, Marking)>,
}

pub(super) struct Redirection<'s> {
    pub(super) name: &'s Name,
    pub(super) source: PatternId,
    pub(super) target: Ref,
}

/// The identifiers of one rule.
struct Nodes<'a> {
    left: Option<&'a LeftSide>,
    bound: Vec<bool>,
    defined: HashMap<&'a str, (Ref, Span)>,
}

impl Lowering<'_> {
    pub(super) fn contractum<'s>(
        &mut self,
        side: &'s Side,
        left: Option<&LeftSide>,
        has_result: bool,
    ) -> Result<Contractum<'s>, Diagnostic> {
        let nodes = Nodes::new(side, left)?;
        let mut right = Contractum::default();
        let links = self.build_terms(side, &nodes, &mut right)?;
        right.add_parts(side, &nodes, &links, has_result)?;
        Ok(right)
    }

    /// Adds the nodes and markings of `side`, and gives the arc that each of its terms stands for.
    fn build_terms(
        &mut self,
        side: &Side,
        nodes: &Nodes,
        right: &mut Contractum,
    ) -> Result<Vec<Link>, Diagnostic> {
        let mut links: Vec<Link> = Vec::with_capacity(side.terms.len());
        let mut marked_by_name = Vec::new();
        for term in &side.terms {
            let marks = self.marks(term.marks)?;
            let (label, arguments) = match &term.form {
                Form::Identifier(name) => {
                    let target = nodes.find(name, term.span)?;
                    if marks.node != Marking::Idle {
                        marked_by_name.push((target, marks.node));
                    }
                    links.push(Link { target, notifies: marks.arc });
                    continue;
                }
                Form::Operators(..) => return Err(Error::OperatorOutsidePattern.at(term.span)),
                Form::Value(value) => (Label::Value(value.clone()), &[][..]),
                Form::Symbol(text, arguments) => {
                    let name = Name { text: text.clone(), span: term.span };
                    (self.created(&name, arguments.len())?, &arguments[..])
                }
            };
            let arcs = arguments.iter().map(|&argument| links[argument]).collect();
            let target = right.template.push(Term {
                label,
                links: arcs,
                marking: marks.node,
                origin: term.span.origin(),
                identifier: term.defines.as_ref().map(|name| name.text.as_str().into()),
            });
            links.push(Link { target, notifies: marks.arc });
        }
        for (target, marking) in marked_by_name {
            match target {
                Ref::Input(id) => right.activations.push((PatternId(id), marking)),
                Ref::Built(index) => match &mut right.template.terms[index as usize].marking {
                    own @ Marking::Idle => *own = marking,
                    Marking::Active | Marking::Suspended(_) => {}
                },
            }
        }
        Ok(links)
    }

    fn marks(&self, marks: Marks) -> Result<Marks, Diagnostic> {
        match (self.markings, marks.span) {
            (Markings::Refused, Some(span)) => Err(Error::MarkingInLean.at(span)),
            (Markings::Dropped, _) => Ok(Marks::default()),
            _ => Ok(marks),
        }
    }

    fn created(&mut self, name: &Name, arity: usize) -> Result<Label, Diagnostic> {
        let many = || Err(Error::ClassOutsidePattern(name.text.clone()).at(name.span));
        if self.class(self.scope, name, arity)?.is_some() {
            return many();
        }
        match self.names.resolve(self.scope, name)? {
            Meaning::Pattern(..) => many(),
            Meaning::Symbol(Visible { access: Access::Readable, declared, .. }) => {
                Err(Error::NotCreatable { name: name.text.clone(), declared }.at(name.span))
            }
            Meaning::Symbol(Visible { family, .. }) => {
                Ok(Label::Symbol(self.names.symbol(family, arity)))
            }
        }
    }
}

impl<'s> Contractum<'s> {
    /// Takes the result and the redirections from the parts of `side`.
    fn add_parts(
        &mut self,
        side: &'s Side,
        nodes: &Nodes,
        links: &[Link],
        has_result: bool,
    ) -> Result<(), Diagnostic> {
        for (position, part) in side.parts.iter().enumerate() {
            let Link { target, notifies } = links[part.term];
            if notifies {
                let term = &side.terms[part.term];
                return Err(Error::LooseArcMark.at(term.marks.span.unwrap_or(term.span)));
            }
            let is_result = position == 0 && has_result;
            match &part.redirects {
                None if is_result => self.result = Some(target),
                None => {}
                Some(name) if is_result || nodes.left.is_none() => {
                    return Err(Error::MisplacedRedirection.at(name.span));
                }
                Some(name) => {
                    let Ref::Input(source) = nodes.find(&name.text, name.span)? else {
                        return Err(Error::RedirectsUnmatched.at(name.span));
                    };
                    let source = PatternId(source);
                    let is_root =
                        has_result && nodes.left.is_some_and(|left| left.pattern.root == source);
                    if is_root || self.redirections.iter().any(|earlier| earlier.source == source) {
                        return Err(Error::RedirectedTwice(name.text.clone()).at(name.span));
                    }
                    self.redirections.push(Redirection { name, source, target });
                }
            }
        }
        Ok(())
    }
}

impl<'a> Nodes<'a> {
    /// Definitions are gathered first, because a use may come before its definition.
    fn new(side: &'a Side, left: Option<&'a LeftSide>) -> Result<Nodes<'a>, Diagnostic> {
        let bound = left.map_or(Vec::new(), |left| left.pattern.bound());
        let mut nodes = Nodes { left, bound, defined: HashMap::new() };
        let built = side.terms.iter().filter(|term| !matches!(term.form, Form::Identifier(_)));
        for (index, term) in (0..).zip(built) {
            let Some(Name { text, span }) = &term.defines else { continue };
            if let Some((_, first)) = nodes.matched(text).filter(|(id, _)| nodes.bound[id.index()])
            {
                return Err(Error::Rebound { name: text.clone(), first }.at(*span));
            }
            if let Some((_, first)) = nodes.defined.insert(text, (Ref::Built(index), *span)) {
                return Err(Error::Redefined { name: text.clone(), first }.at(*span));
            }
        }
        Ok(nodes)
    }

    fn matched(&self, name: &str) -> Option<(PatternId, Span)> {
        self.left?.identifiers.get(name).copied()
    }

    fn find(&self, name: &str, span: Span) -> Result<Ref, Diagnostic> {
        match (self.defined.get(name), self.matched(name)) {
            (Some(&(built, _)), _) => Ok(built),
            (None, Some((id, _))) if self.bound[id.index()] => Ok(Ref::Input(id.0)),
            (None, Some((_, bound))) => {
                Err(Error::Invisible { name: name.to_owned(), bound }.at(span))
            }
            (None, None) => {
                let matched = self
                    .left
                    .into_iter()
                    .flat_map(|left| left.identifiers.keys().map(String::as_str));
                let hint = closest(name, matched.chain(self.defined.keys().copied()));
                Err(Error::Unbound { name: name.to_owned(), hint }.at(span))
            }
        }
    }
}
