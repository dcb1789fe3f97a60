//! Checking an expression against the type that its place calls for.

use std::rc::Rc;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;

use super::unify::Conflict;
use super::{Checked, Checker};
use crate::error::TypeError;
use crate::ids::{ConstructorId, FunctionId, TypeId, UseId};
use crate::ir::{
    Alternative, Constructor, Expr, ExprKind, Function, FunctionKind, Graph, Group, Reference,
    SELECTION, UNCHECKED, Use,
};
use crate::place::Place;
use crate::syntax::Literal;
use crate::types::{Scheme, Type};

impl Checker<'_, '_> {
    pub(super) fn check(&mut self, expr: &mut Expr, expected: &Type, place: Place) -> Checked {
        crate::with_stack(|| self.check_here(expr, expected, place))
    }

    fn check_here(&mut self, expr: &mut Expr, expected: &Type, place: Place) -> Checked {
        let span = expr.span;
        if let Type::Forall(scheme) = self.unifier.head(expected) {
            return self.check_polymorphic(expr, &scheme, place);
        }
        if let Some(function) = self.inline_function(expr) {
            let (parameters, result) = self.parameters(function, expected, place)?;
            return self.alternatives(function, &parameters, &result, Place::Value);
        }
        match &mut expr.kind {
            ExprKind::Literal(literal) => {
                self.expect(expected, &literal_type(literal), place, span)
            }
            ExprKind::Reference(..) | ExprKind::Recursion(..) => {
                self.synthesise(expr).and_then(|found| self.expect(expected, &found, place, span))
            }
            ExprKind::Apply(head, arguments) => {
                self.application(head, arguments, expected, place, span)
            }
            ExprKind::Tuple(parts) => {
                let types = self.parts(TypeId::tuple(parts.len()), parts.len(), expected);
                for (part, own) in parts.iter_mut().zip(&types) {
                    self.check(part, own, Place::Value)?;
                }
                self.expect(
                    expected,
                    &Type::applied(TypeId::tuple(parts.len()), types),
                    place,
                    span,
                )
            }
            ExprKind::List(kind, items, tail) => {
                let element = self.parts(TypeId::list(*kind), 1, expected).remove(0);
                for item in items {
                    self.check(item, &element, Place::Element)?;
                }
                let list = Type::applied(TypeId::list(*kind), [element]);
                if let Some(tail) = tail {
                    self.check(tail, &list, Place::Tail)?;
                }
                self.expect(expected, &list, place, span)
            }
            ExprKind::Let(group, body) => {
                self.group(group, |checker| checker.check(body, expected, place))
            }
            ExprKind::Strictly(_, body) => self.check(body, expected, place),
            ExprKind::If(parts) => {
                let [test, yes, no] = &mut **parts;
                self.check(test, &TypeId::BOOL.into(), Place::Test)?;
                self.check(yes, expected, place)?;
                self.check(no, expected, place)
            }
            ExprKind::NextAlternative | ExprKind::Primitive(_) | ExprKind::Foreign => Ok(()),
        }
    }

    /// The arguments of `expected` if it is known to be made by `constructor`, and else new unknowns.
    pub(super) fn parts(
        &mut self,
        constructor: TypeId,
        count: usize,
        expected: &Type,
    ) -> Vec<Type> {
        match self.unifier.spine(expected) {
            (head, parts) if head == constructor.into() && parts.len() == count => parts,
            _ => (0..count).map(|_| self.unifier.fresh()).collect(),
        }
    }

    /// An overloaded argument becomes a function of its dictionaries.
    fn check_polymorphic(&mut self, expr: &mut Expr, scheme: &Scheme, place: Place) -> Checked {
        let dictionaries =
            self.polymorphically(scheme, |checker, body| checker.check(expr, &body, place))?;
        if !dictionaries.is_empty() {
            let reference = ExprKind::Reference(
                Reference::Function(self.definitions.functions.next_idx()),
                UNCHECKED,
            );
            let body = Expr { kind: std::mem::replace(&mut expr.kind, reference), span: expr.span };
            let alternatives =
                vec![Alternative { patterns: Vec::new(), body, can_fall_through: false }];
            self.definitions.add(Function {
                alternatives,
                dictionaries,
                ..Function::new(
                    "overloaded".into(),
                    expr.span,
                    self.module,
                    FunctionKind::Anonymous,
                )
            });
        }
        Ok(())
    }

    /// A lambda or a `case`, which is checked where it stands.
    fn inline_function(&self, expr: &Expr) -> Option<FunctionId> {
        expr.function().filter(|function| {
            self.definitions.functions[*function].kind == FunctionKind::Anonymous
                && !self.monomorphic.contains_key(function)
        })
    }

    fn synthesise(&mut self, expr: &mut Expr) -> Checked<Type> {
        let reference = match expr.kind {
            ExprKind::Reference(reference, _) if self.inline_function(expr).is_none() => reference,
            _ => {
                let found = self.unifier.fresh();
                return self.check(expr, &found, Place::Value).map(|()| found);
            }
        };
        let scheme = match reference {
            Reference::Variable(variable) => match self.unifier.head(&self.variables[&variable]) {
                Type::Forall(scheme) => scheme,
                _ => {
                    let body = self.variables[&variable].clone();
                    Rc::new(Scheme { variables: Vec::new(), context: Vec::new(), body })
                }
            },
            Reference::Function(function)
                if let Some(found) = self.monomorphic.get(&function).cloned() =>
            {
                expr.kind = ExprKind::Recursion(function, self.record(Use::default()));
                return Ok(found);
            }
            Reference::Function(function) => {
                self.demand(function);
                self.scheme(function)
            }
            Reference::Member(member) => self.definitions.members[member]
                .signature
                .as_ref()
                .expect("it was declared without errors")
                .scheme
                .clone(),
            Reference::Constructor(id) => Rc::new(self.constructor_scheme(id)),
        };
        let types = self.unifier.freshen(&scheme.variables);
        let (found, context) = scheme.opened(&types);
        let dictionaries = self.want(context, reference, expr.span);
        expr.kind = ExprKind::Reference(reference, self.record(Use { dictionaries, types }));
        Ok(found)
    }

    fn constructor_scheme(&self, id: ConstructorId) -> Scheme {
        let Constructor { owner, fields, context, existentials, .. } =
            &self.definitions.constructors[id];
        let parameters = &self.definitions.types[owner.0].parameters;
        let result = Type::applied(*owner, parameters.iter().copied().map(Type::Bound));
        Scheme {
            variables: [&parameters[..], existentials].concat(),
            context: context.clone(),
            body: Type::function(fields.iter().cloned(), result),
        }
    }

    fn record(&mut self, found: Use) -> UseId {
        self.definitions.uses.push(found)
    }

    /// Gives a function that is computed a variable of its own, so that later passes know its type.
    fn name_head(&mut self, head: &mut Expr, whole: &Type) {
        let variable = self.definitions.variable();
        self.variables.insert(variable, whole.clone());
        let named = Expr {
            kind: ExprKind::Reference(Reference::Variable(variable), self.record(Use::default())),
            span: head.span,
        };
        let value = std::mem::replace(head, named.clone());
        let group = Group::of_graphs(vec![Graph { variable, pattern: None, value }]);
        head.kind = ExprKind::Let(Box::new(group), Box::new(named));
    }

    fn application(
        &mut self,
        head: &mut Expr,
        arguments: &mut [Expr],
        expected: &Type,
        place: Place,
        span: Span,
    ) -> Checked {
        if let Some(function) = self
            .inline_function(head)
            .filter(|&function| self.definitions.functions[function].arity == arguments.len())
        {
            let parameters = arguments
                .iter_mut()
                .map(|argument| self.synthesise(argument))
                .collect::<Checked<Vec<_>>>()?;
            self.is_selecting = self.definitions.functions[function].name.ends_with(SELECTION);
            self.alternatives(function, &parameters, expected, place)?;
            self.is_selecting = false;
            return Ok(());
        }
        let callee =
            if let ExprKind::Reference(reference, _) = head.kind { Some(reference) } else { None };
        self.note_doubtful_sign(callee, arguments);
        let whole = self.synthesise(head)?;
        let given = arguments.len();
        if callee.is_none() {
            self.name_head(head, &whole);
        }
        let mut found = whole.clone();
        for (position, argument) in arguments.iter_mut().enumerate() {
            let Some((parameter, result)) = self.unifier.split_arrow(&found) else {
                let name = callee
                    .and_then(|callee| self.definitions.written_name(callee))
                    .map_or("this".to_owned(), |name| format!("`{name}`"));
                return Err(TypeError::TooManyArguments {
                    name,
                    found: self.namer().whole(&whole),
                    given,
                    takes: position,
                }
                .at(head.span));
            };
            self.check(
                argument,
                &parameter,
                callee.map_or(Place::Value, |callee| Place::Argument(callee, position)),
            )?;
            found = result;
        }
        self.expect(expected, &found, place, span)
    }

    fn note_doubtful_sign(&mut self, callee: Option<Reference>, arguments: &[Expr]) {
        let is_negative = |argument: &&Expr| {
            matches!(argument.kind, ExprKind::Literal(Literal::Int(..0) | Literal::Real(..0.0)))
        };
        let arity = match callee {
            Some(Reference::Function(function)) => self.definitions.functions[function].arity,
            Some(Reference::Constructor(id)) => self.definitions.constructors[id].fields.len(),
            Some(Reference::Member(member)) => self.definitions.members[member]
                .signature
                .as_ref()
                .map_or(0, |signature| signature.strict.len()),
            Some(Reference::Variable(_)) | None => 0,
        };
        if let Some(argument) = arguments.iter().skip(arity).find(is_negative) {
            self.suspect_sign = Some(argument.span);
        }
    }

    pub(super) fn expect(
        &mut self,
        expected: &Type,
        found: &Type,
        place: Place,
        span: Span,
    ) -> Checked {
        self.unifier
            .unify(expected, found)
            .map_err(|conflict| self.conflict(conflict, expected, found, place, span))
    }

    fn conflict(
        &self,
        conflict: Conflict,
        expected: &Type,
        found: &Type,
        why: Place,
        span: Span,
    ) -> Diagnostic {
        let is_rigid = [expected, found]
            .into_iter()
            .any(|side| matches!(self.unifier.head(side), Type::Rigid(_)));
        let place = self.definitions.describe(why);
        let (expected, found) = self.namer().pair(expected, found);
        let error = match conflict {
            Conflict::Different => TypeError::Mismatch { place, expected, found },
            Conflict::Infinite => TypeError::Infinite { place, expected, found },
            Conflict::Escape(name) => TypeError::Escape(name.to_string()),
            Conflict::TooLarge => TypeError::TooLarge,
        };
        let error = error.at(span).help_if(is_rigid.then_some(
            "a variable in a function's type stands for any type that the caller chooses",
        ));
        if let Place::Result(function) | Place::Argument(Reference::Function(function), _) = why
            && let Some(signature) = &self.definitions.functions[function].signature
            && signature.span.start < span.start
            && !self.is_standard(function)
        {
            return error.label(signature.span, "by this type");
        }
        error
    }
}

pub(super) fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Int(_) => TypeId::INT.into(),
        Literal::Real(_) => TypeId::REAL.into(),
        Literal::Bool(_) => TypeId::BOOL.into(),
        Literal::Char(_) => TypeId::CHAR.into(),
        Literal::String(_) => Type::string(),
    }
}
