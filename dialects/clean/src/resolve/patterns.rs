//! Patterns, which the parser has read as expressions.

use contractum_kernel::Span;

use super::dynamics::Matches;
use super::operators::Tree;
use super::{Resolved, Resolver, check_tuple_size, named, wildcard};
use crate::error::{NameError, SyntaxError};
use crate::ids::{FunctionId, Namespace, VariableId};
use crate::ir::build::{plain, truth};
use crate::ir::{
    Expr, ExprKind, Function, FunctionKind, Graph, Group, Pattern, PatternKind, Reference,
};
use crate::scope::Entity;
use crate::syntax::{self, ExprKind as Written, ListKind, Literal, MAX_NESTING, Name, Text};

const MAX_MACRO_DEPTH: usize = 20;

/// What some patterns bring beside themselves.
#[derive(Default)]
pub(super) struct Bindings<'s> {
    pub(super) variables: Vec<(&'s Name, VariableId)>,
    /// A string is matched by a guard, and so is the type of a dynamic.
    pub(super) tests: Vec<Expr>,
    /// The elements of an array are read beside the match.
    pub(super) reads: Vec<Graph>,
    /// What the tests need, and what is matched only once they hold.
    pub(super) group: Group,
    pub(super) matches: Option<Matches>,
}

impl Bindings<'_> {
    /// Where they bind a name, if they do.
    pub(super) fn place_of(&self, name: &Text) -> Option<Span> {
        self.variables.iter().find(|(own, _)| own.text == *name).map(|(own, _)| own.span)
    }
}

impl<'s> Resolver<'_, 's> {
    pub(super) fn bind_all(&mut self, bindings: &Bindings) {
        for &(name, variable) in &bindings.variables {
            self.bind(&name.text, Reference::Variable(variable));
        }
    }

    /// The left side of a local graph, which is not matched until it is needed and so cannot test.
    pub(super) fn lazy_pattern(
        &mut self,
        written: &'s syntax::Expr,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let pattern = self.pattern(written, bindings)?;
        let mut constant = bindings.tests.first().map(|test| test.span);
        pattern.for_each(&mut |part| match &part.kind {
            PatternKind::Constructor(.., fields) if !fields.is_empty() => {}
            PatternKind::Literal(_)
            | PatternKind::Constructor(..)
            | PatternKind::List(.., None) => constant = Some(part.span),
            _ => {}
        });
        constant.map_or(Ok(pattern), |span| Err(NameError::ConstantInLocalPattern.at(span)))
    }

    pub(super) fn pattern(
        &mut self,
        written: &'s syntax::Expr,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        self.nested(written.span, |resolver| resolver.simple_pattern(written, bindings))
    }

    /// Patterns are parsed as expressions, which may be far deeper.
    fn nested<T>(
        &mut self,
        span: Span,
        resolve: impl FnOnce(&mut Self) -> Resolved<T>,
    ) -> Resolved<T> {
        if self.pattern_depth == MAX_NESTING {
            return Err(SyntaxError::TooDeep(MAX_NESTING).at(span));
        }
        self.pattern_depth += 1;
        let resolved = resolve(self);
        self.pattern_depth -= 1;
        resolved
    }

    fn simple_pattern(
        &mut self,
        written: &'s syntax::Expr,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Name(name) | Written::Bracketed(name) => {
                return self.applied_to(name, &[], bindings);
            }
            Written::Sequence(atoms) => {
                return self.tree(atoms, true).and_then(|tree| self.tree_pattern(tree, bindings));
            }
            Written::Literal(text @ Literal::String(_)) => {
                let (pattern, value) = self.hidden(span);
                bindings.tests.push(self.call(
                    "_equalTexts",
                    vec![value, Expr { kind: ExprKind::Literal(text.clone()), span }],
                    span,
                ));
                return Ok(pattern);
            }
            Written::Literal(literal) => PatternKind::Literal(literal.clone()),
            Written::Tuple(parts) => {
                check_tuple_size(parts.len(), span)?;
                PatternKind::Tuple(self.patterns(parts, bindings)?)
            }
            Written::List(kind, items, tail) => {
                let items = self.patterns(items, bindings)?;
                let tail = tail.as_ref().map(|tail| self.pattern(tail, bindings)).transpose()?;
                PatternKind::List(*kind, items, tail.map(Box::new))
            }
            Written::Typed(inner, own) => return self.type_pattern(inner, own, bindings),
            Written::Matches(left, inner) => {
                let Written::Name(name) = &left.kind else {
                    return Err(SyntaxError::NotAPattern.at(left.span));
                };
                let variable = self.new_variable(name, bindings)?;
                let inner = self.pattern(inner, bindings)?;
                return Ok(named(variable, self.remember_fields(variable, inner)));
            }
            Written::Braces { items, .. }
                if matches!(
                    items.first(),
                    Some((syntax::Expr { kind: Written::List(..), .. }, Some(_)))
                ) =>
            {
                return self.array_pattern(items, span, bindings);
            }
            Written::Braces { record, items, .. } => {
                return self.record_pattern(record.as_ref(), items, span, bindings);
            }
            _ => return Err(SyntaxError::NotAPattern.at(span)),
        };
        Ok(Pattern { kind, span })
    }

    /// Matches a value that is computed, after the tests so far. Gives its variable.
    pub(super) fn deferred(
        &mut self,
        value: Expr,
        bindings: &mut Bindings<'s>,
        pattern: impl FnOnce(&mut Self, &mut Bindings<'s>) -> Resolved<Pattern>,
    ) -> Resolved<VariableId> {
        let (variable, span, position) =
            (self.definitions.variable(), value.span, bindings.tests.len());
        let pattern = pattern(self, bindings)?;
        if !pattern.is_variable() {
            let subject = self.mention(Reference::Variable(variable), span);
            let yes = plain(vec![pattern.without_variables()], truth(true, span));
            bindings.tests.insert(position, self.or_false(subject, yes, span));
        }
        bindings.group.graphs.push(Graph { variable, pattern: Some(pattern), value });
        Ok(variable)
    }

    /// `?|Just p` or `?|None`, which match a maybe of any kind as a lazy one.
    fn any_maybe(
        &mut self,
        name: &'s Name,
        atoms: &'s [syntax::Expr],
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let constructor = self.scopes.standard_constructor(if &*name.text == "?|Just" {
            "Just"
        } else {
            "Nothing"
        });
        let (wanted, given) =
            (self.definitions.constructors[constructor].fields.len(), atoms.len());
        if wanted != given {
            return Err(NameError::PatternArity { name: name.text.to_string(), wanted, given }
                .at(name.span));
        }
        let (pattern, maybe) = self.hidden(name.span);
        let lazy = self.call("_maybe", vec![maybe], name.span);
        self.deferred(lazy, bindings, |resolver, bindings| {
            Ok(Pattern::constructor(constructor, resolver.patterns(atoms, bindings)?, name.span))
        })?;
        Ok(pattern)
    }

    fn patterns(
        &mut self,
        written: &'s [syntax::Expr],
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Vec<Pattern>> {
        written.iter().map(|part| self.pattern(part, bindings)).collect()
    }

    fn tree_pattern(&mut self, tree: Tree<'s>, bindings: &mut Bindings<'s>) -> Resolved<Pattern> {
        match tree {
            Tree::Operand([only]) => self.pattern(only, bindings),
            Tree::Operand(atoms) => {
                // In `whole=:Node left right`, the name is for all of it.
                let (whole, head) = match &atoms[0].kind {
                    Written::Matches(left, head) if let Written::Name(whole) = &left.kind => {
                        (Some(self.new_variable(whole, bindings)?), &**head)
                    }
                    _ => (None, &atoms[0]),
                };
                let (Written::Name(name) | Written::Bracketed(name)) = &head.kind else {
                    return Err(SyntaxError::NotAPattern.at(head.span));
                };
                let pattern = self.applied_to(name, &atoms[1..], bindings)?;
                Ok(match whole {
                    Some(whole) => named(whole, pattern),
                    None => pattern,
                })
            }
            Tree::Binary(operator, operands) => {
                let [left, right] = operands.map(|operand| {
                    self.nested(operator.span, |resolver| resolver.tree_pattern(operand, bindings))
                });
                let (left, right) = (left?, right?);
                let span = left.span.to(right.span);
                self.applied_pattern(operator, vec![left, right], span, bindings)
            }
        }
    }

    fn applied_to(
        &mut self,
        name: &'s Name,
        atoms: &'s [syntax::Expr],
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        if name.text.starts_with("?|") {
            return self.any_maybe(name, atoms, bindings);
        }
        let arguments = self.patterns(atoms, bindings)?;
        let span = atoms.last().map_or(name.span, |last| name.span.to(last.span));
        self.applied_pattern(name, arguments, span, bindings)
    }

    fn applied_pattern(
        &mut self,
        name: &'s Name,
        arguments: Vec<Pattern>,
        span: Span,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let not_a_constructor =
            || Err(NameError::NotAConstructor(name.text.to_string()).at(name.span));
        if name.is_lower_case() {
            return if arguments.is_empty() {
                self.variable_pattern(name, bindings)
            } else {
                not_a_constructor()
            };
        }
        let given = arguments.len();
        let wrong_arity = |wanted| {
            Err(NameError::PatternArity { name: name.text.to_string(), wanted, given }.at(span))
        };
        let reference = self.require(name, given)?;
        match self.renamed_constructor(reference).unwrap_or(reference) {
            Reference::Constructor(id) => match self.definitions.constructors[id].strict.len() {
                wanted if wanted == arguments.len() => {
                    Ok(Pattern::constructor(id, arguments, span))
                }
                wanted => wrong_arity(wanted),
            },
            Reference::Function(id)
                if self.definitions.functions[id].kind == FunctionKind::Macro =>
            {
                let wanted = self.definitions.functions[id].arity;
                if wanted != arguments.len() {
                    return wrong_arity(wanted);
                }
                let pattern = self.macro_pattern(id, arguments, bindings);
                pattern.map_or_else(
                    || Err(NameError::MacroPattern(name.text.to_string()).at(name.span)),
                    |pattern| Ok(Pattern { span, ..pattern }),
                )
            }
            _ => not_a_constructor(),
        }
    }

    /// The constructor that a macro without arguments is another name for.
    fn renamed_constructor(&self, reference: Reference) -> Option<Reference> {
        let Reference::Function(id) = reference else { return None };
        let Function { kind: FunctionKind::Macro, arity: 0, source, module, .. } =
            &self.definitions.functions[id]
        else {
            return None;
        };
        let Written::Name(name) = &source.first()?.body.result.as_ref()?.kind else { return None };
        match self.scopes.find(self.definitions, *module, Namespace::Value, name) {
            Ok(Some(Entity::Value(own @ Reference::Constructor(_)))) => Some(own),
            _ => None,
        }
    }

    /// The body of a macro, with `arguments` for its parameters, if that is a pattern.
    fn macro_pattern(
        &mut self,
        id: FunctionId,
        arguments: Vec<Pattern>,
        bindings: &mut Bindings<'s>,
    ) -> Option<Pattern> {
        let function = &self.definitions.functions[id];
        let [syntax::Alternative { patterns, body, locals, .. }] = function.source[..] else {
            return None;
        };
        let is_plain = body.steps.is_empty() && locals.is_empty();
        let value = body
            .result
            .as_ref()
            .filter(|_| is_plain && self.macro_arguments.len() < MAX_MACRO_DEPTH)?;
        let parameter = |written: &syntax::Expr| match &written.kind {
            Written::Name(name) if name.is_lower_case() => Some(name.text.clone()),
            Written::Wildcard => Some("_".into()),
            _ => None,
        };
        let parameters: Vec<_> = patterns.iter().map(parameter).collect::<Option<_>>()?;
        let user = std::mem::replace(&mut self.module, function.module);
        self.macro_arguments.push(parameters.into_iter().zip(arguments).collect());
        let before = bindings.variables.len();
        let pattern = self.pattern(value, bindings);
        let unused = self.macro_arguments.pop()?;
        self.module = user;
        let is_whole = unused.iter().all(|(_, own)| matches!(own.kind, PatternKind::Wildcard));
        pattern.ok().filter(|_| is_whole && bindings.variables.len() == before)
    }

    /// After `=:` in an expression, a constructor alone matches whatever its arguments are.
    pub(super) fn any_arguments(&mut self, written: &syntax::Expr) -> Resolved<Option<Pattern>> {
        let Written::Name(name) = &written.kind else { return Ok(None) };
        let Some(Reference::Constructor(id)) = self.find(name)? else { return Ok(None) };
        let fields = vec![wildcard(name.span); self.definitions.constructors[id].strict.len()];
        Ok(Some(Pattern::constructor(id, fields, name.span)))
    }

    pub(super) fn variable_pattern(
        &mut self,
        name: &'s Name,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        if let Some(arguments) = self.macro_arguments.last_mut()
            && let Some(position) = arguments.iter().position(|pair| pair.0 == name.text)
        {
            return Ok(arguments.swap_remove(position).1);
        }
        Ok(named(self.new_variable(name, bindings)?, wildcard(name.span)))
    }

    fn new_variable(
        &mut self,
        name: &'s Name,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<VariableId> {
        if let Some(first) = bindings.place_of(&name.text) {
            return Err(
                NameError::RepeatedVariable { name: name.text.to_string(), first }.at(name.span)
            );
        }
        let variable = self.definitions.variable();
        self.definitions.variables[variable] = Some(name.text.clone());
        bindings.variables.push((name, variable));
        Ok(variable)
    }

    fn array_pattern(
        &mut self,
        items: &'s [(syntax::Expr, Option<syntax::Expr>)],
        span: Span,
        bindings: &mut Bindings<'s>,
    ) -> Resolved<Pattern> {
        let (whole, array) = self.hidden(span);
        // An index may be an earlier argument.
        self.bind_all(bindings);
        for (place, element) in items {
            let (Written::List(ListKind::Lazy, indices, None), Some(element)) =
                (&place.kind, element)
            else {
                return Err(SyntaxError::NotAPattern.at(place.span));
            };
            let mut indices = self.expressions(indices);
            let last = indices.pop().ok_or_else(|| SyntaxError::NotAPattern.at(place.span))?;
            let row = indices.into_iter().fold(array.clone(), |array, index| {
                self.call("select", vec![array, index], place.span)
            });
            let value = self.call("_read", vec![row, last], place.span);
            let pattern = self.pattern(element, bindings)?;
            if !pattern.is_variable() {
                return Err(NameError::ConstantInLocalPattern.at(pattern.span));
            }
            bindings.reads.push(self.graph(self.held(pattern), value));
        }
        Ok(whole)
    }
}
