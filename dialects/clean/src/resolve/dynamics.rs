//! `dynamic`, and the patterns that match one by its type.
//!
//! A type pattern is a guard that unifies two codes. The bindings that it finds are handed on to the
//! next one, in the same alternative or inside it.

use std::ops::Range;
use std::rc::Rc;

use contractum_kernel::Span;

use super::locals::within;
use super::patterns::Bindings;
use super::{Resolved, Resolver};
use crate::declare::{Converter, Variables};
use crate::error::TypeError;
use crate::ids::{FunctionId, Quantified, TypeId, VariableId};
use crate::ir::build::{int, string};
use crate::ir::{Expr, ExprKind, Graph, Group, MatchedVariable, Pattern, Reference};
use crate::syntax::{self, Mark, Text};
use crate::types::{Scheme, Type};

/// What the type patterns so far have found.
#[derive(Clone)]
pub(super) struct Matches {
    bindings: VariableId,
    variables: Vec<(Text, Quantified)>,
    /// The same, once the alternative that has the patterns is entered.
    codes: Vec<MatchedVariable>,
    /// The first variable and function that are inside the outermost of those alternatives.
    start: Option<(VariableId, FunctionId)>,
    /// The variables inside the patterns.
    unpacked: Vec<Range<VariableId>>,
}

/// What a type is the code of.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Pattern,
    Pack { is_open: bool },
}

impl<'s> Resolver<'_, 's> {
    pub(super) fn dynamic(
        &mut self,
        value: &'s syntax::Expr,
        written: Option<&syntax::Type>,
        span: Span,
    ) -> Resolved<Expr> {
        let start = self.next_ids();
        let value = self.expression(value);
        let is_open = self.may_be_polymorphic(&value, start);
        let Some(written) = written else {
            return Ok(self.call(if is_open { "_packOpen" } else { "_pack" }, vec![value], span));
        };
        let known = self.matches.iter().flat_map(|own| own.variables.clone()).collect();
        let (own, new) = self.annotation(written, known)?;
        if let Some((name, _)) = new.first() {
            return Err(TypeError::FreeInDynamic(name.to_string()).at(written.span));
        }
        let code = self.code(&own, &[], Purpose::Pack { is_open }, written.span);
        let (group, value) = self.annotated(value, own);
        Ok(within(group, self.call("_packAs", vec![value, code], span)))
    }

    /// Where the matches have left a type open, what they have unpacked is polymorphic. Any other value may
    /// come from a later match that has found more, so it is packed at a type that nothing will match.
    fn may_be_polymorphic(
        &self,
        value: &Expr,
        (variable, function): (VariableId, FunctionId),
    ) -> bool {
        let Some(Matches { start: Some(start), unpacked, .. }) = &self.matches else {
            return false;
        };
        let mut is_safe = true;
        let inner = self.definitions.functions[function..].iter().flat_map(|own| &own.alternatives);
        for body in inner.map(|own| &own.body).chain([value]) {
            body.for_each(&mut |expr| match expr.kind {
                ExprKind::Reference(Reference::Variable(own), _)
                    if (start.0..variable).contains(&own) =>
                {
                    is_safe &= unpacked.iter().any(|range| range.contains(&own));
                }
                ExprKind::Reference(Reference::Function(own), _) => {
                    is_safe &= !(start.1..function).contains(&own)
                }
                _ => {}
            });
        }
        is_safe
    }

    fn next_ids(&self) -> (VariableId, FunctionId) {
        (self.definitions.variables.next_idx(), self.definitions.functions.next_idx())
    }

    pub(super) fn type_pattern(
        &mut self,
        inner: &'s syntax::Expr,
        written: &syntax::Type,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let span = inner.span.to(written.span);
        let earlier = bindings.matches.take().or_else(|| self.matches.clone());
        let (own, new) = self
            .annotation(written, earlier.iter().flat_map(|own| own.variables.clone()).collect())?;
        let before = match &earlier {
            Some(earlier) => self.mention(Reference::Variable(earlier.bindings), span),
            None => self.call("_noBindings", Vec::new(), span),
        };
        let (pattern, dynamic) = self.hidden(span);
        let code = self.code(&own, &[], Purpose::Pattern, written.span);
        let found = self.call("_match", vec![before, dynamic.clone(), code], span);
        let after = self.define(found, &mut bindings.group);
        let test = self.mention(Reference::Variable(after), span);
        bindings.tests.push(self.call("_isMatch", vec![test], span));
        let mut matches = earlier.unwrap_or(Matches {
            bindings: after,
            variables: Vec::new(),
            codes: Vec::new(),
            start: None,
            unpacked: Vec::new(),
        });
        matches.bindings = after;
        matches.variables.extend(new);
        bindings.matches = Some(matches);

        let (first, contents) = (self.next_ids().0, self.call("_contents", vec![dynamic], span));
        let value = self
            .deferred(contents, bindings, |resolver, bindings| resolver.pattern(inner, bindings))?;
        self.definitions.annotations.insert(value, own);
        bindings.matches.iter_mut().for_each(|own| own.unpacked.push(first..self.next_ids().0));
        Ok(pattern)
    }

    /// Resolves the body of an alternative. If that has type patterns, `group` gets the codes that they find.
    pub(super) fn after_matches<T>(
        &mut self,
        matches: Option<Matches>,
        group: &mut Group,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (Some(mut matches), Some(span)) =
            (matches, group.graphs.first().map(|own| own.value.span))
        else {
            return body(self);
        };
        for &(_, variable) in &matches.variables {
            let arguments = vec![
                self.mention(Reference::Variable(matches.bindings), span),
                self.flexible(variable, span),
            ];
            let open = self.call("_resolved", arguments, span);
            let open = self.define(open, group);
            let closed = self.mention(Reference::Variable(open), span);
            let closed = self.call("_closed", vec![closed], span);
            let closed = self.define(closed, group);
            group.type_variables.push(MatchedVariable { variable, open, closed });
        }
        matches.codes.clone_from(&group.type_variables);
        matches.start = matches.start.or(Some(self.next_ids()));
        let outer = self.matches.replace(matches);
        let result = body(self);
        self.matches = outer;
        result
    }

    fn define(&mut self, value: Expr, group: &mut Group) -> VariableId {
        let variable = self.definitions.variable();
        group.graphs.push(Graph { variable, pattern: None, value });
        variable
    }

    /// A graph that has a type, and a use of it.
    fn annotated(&mut self, value: Expr, own: Type) -> (Group, Expr) {
        let (mut group, span) = (Group::default(), value.span);
        let variable = self.define(value, &mut group);
        self.definitions.annotations.insert(variable, own);
        (group, self.mention(Reference::Variable(variable), span))
    }

    /// The type, and those of its variables that are neither `known` nor of a signature.
    fn annotation(
        &mut self,
        written: &syntax::Type,
        known: Vec<(Text, Quantified)>,
    ) -> Resolved<(Type, Vec<(Text, Quantified)>)> {
        let names = &self.definitions.quantified;
        let signed = self.signed.iter().map(|&own| (format!("{}^", names[own]).into(), own));
        let mut variables = Variables::named(signed.chain(known), true);
        let count = variables.all().len();
        let mut converter =
            Converter { definitions: self.definitions, scopes: self.scopes, module: self.module };
        let own = converter.value_type(written, &mut variables)?;
        let named = |own: Quantified| (self.definitions.quantified[own].clone(), own);
        let new: Vec<_> = variables.all().into_iter().skip(count).map(named).collect();
        if let Some(name) = new.iter().find_map(|own| own.0.strip_suffix('^')) {
            return Err(TypeError::NotInSignature(name.to_owned()).at(written.span));
        }
        let own = match own {
            Type::Forall(scheme) => self
                .explicit(&scheme.body)
                .map(|body| Type::Forall(Rc::new(Scheme { body, ..(*scheme).clone() }))),
            plain => self.explicit(&plain),
        };
        match own {
            None => Err(TypeError::InnerQuantifier.at(written.span)),
            Some(own)
                if is_unique(if let Type::Forall(scheme) = &own { &scheme.body } else { &own }) =>
            {
                Err(TypeError::UniqueDynamic.at(written.span))
            }
            Some(own) => Ok((own, new)),
        }
    }

    /// A type that means the same in every module: it has no synonyms, and says of each part whether it
    /// is unique. Nothing, if there is a quantifier in it.
    fn explicit(&self, whole: &Type) -> Option<Type> {
        let (mark, (head, arguments)) = (whole.unmarked().0, whole.spine());
        let arguments: Vec<_> =
            arguments.into_iter().map(|own| self.explicit(own)).collect::<Option<_>>()?;
        if let Type::Forall(_) = head {
            return None;
        }
        if let Some(expansion) = self.definitions.inside(head, &arguments) {
            return self.explicit(&expansion.marked(mark.cloned()));
        }
        let id = head.constructor();
        let is_function = id == Some(TypeId::ARROW);
        let is_marked = mark == Some(&Mark::Unique)
            || id.is_some_and(|id| self.definitions.types[id.0].is_unique);
        let mark = if is_marked || !is_function && arguments.iter().any(is_unique) {
            Some(Mark::Unique)
        } else {
            (!is_function).then_some(Mark::Shared)
        };
        Some(Type::applied(head.clone(), arguments).marked(mark))
    }

    fn code(
        &mut self,
        whole: &Type,
        quantified: &[Quantified],
        purpose: Purpose,
        span: Span,
    ) -> Expr {
        let mut inner = |own: &Type| self.code(own, quantified, purpose, span);
        let (name, arguments) = match whole {
            Type::Marked(Mark::Unique, own) => ("TypeUnique", vec![inner(own)]),
            Type::Marked(_, own) => return inner(own),
            Type::Apply(parts) => ("TypeApp", vec![inner(&parts.0), inner(&parts.1)]),
            Type::Forall(scheme) => {
                return self.code(&scheme.body, &scheme.variables, purpose, span);
            }
            Type::Constructor(id) => {
                let name = vec![int(id.0, span), string(&self.definitions.types[id.0].name, span)];
                ("TypeCons", vec![self.call("_Named", name, span)])
            }
            Type::Bound(own) if quantified.contains(own) && purpose == Purpose::Pattern => {
                ("_Fixed", vec![int(own.index(), span)])
            }
            Type::Bound(own) if self.signed.contains(own) => {
                let wanted = Type::applied(self.scopes.standard_type("_CodeOf"), [whole.clone()]);
                let code = self.call("_typeCode", Vec::new(), span);
                let (group, code) = self.annotated(code, wanted);
                return within(group, self.call("_plainCode", vec![code], span));
            }
            &Type::Bound(own) => {
                let matched = self
                    .matches
                    .iter()
                    .flat_map(|own| &own.codes)
                    .find(|code| code.variable == own);
                return match (matched, purpose) {
                    (Some(code), Purpose::Pack { is_open }) => self.mention(
                        Reference::Variable(if is_open { code.open } else { code.closed }),
                        span,
                    ),
                    _ => self.flexible(own, span),
                };
            }
            Type::Unknown(_) | Type::Rigid(_) => unreachable!("only the checker makes these"),
        };
        self.call(name, arguments, span)
    }

    fn flexible(&mut self, variable: Quantified, span: Span) -> Expr {
        self.call("TypeVar", vec![int(-1 - i64::from(variable.raw()), span)], span)
    }
}

fn is_unique(whole: &Type) -> bool {
    whole.unmarked().0 == Some(&Mark::Unique)
}
