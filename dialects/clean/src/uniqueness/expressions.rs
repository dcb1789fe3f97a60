//! What a function's body implies about attributes.

use contractum_kernel::Span;

use super::Inference;
use super::attributed::Attributed;
use super::graph::Attribute;
use super::interface::{Interface, Variables};
use super::reason::{Cause, Reason};
use super::sharing::{Mention, Step};
use crate::ids::{FunctionId, Quantified, TypeId, UseId, VariableId};
use crate::ir::{Expr, ExprKind, FunctionKind, Group, Pattern, PatternKind, Reference};
use crate::place::Place;
use crate::types::Type;

impl Inference<'_> {
    pub(super) fn alternatives(
        &mut self,
        function: FunctionId,
        parameters: &[Attributed],
        result: &Attributed,
        place: Place,
    ) {
        for alternative in &self.definitions.functions[function].alternatives {
            for (pattern, parameter) in alternative.patterns.iter().zip(parameters) {
                self.pattern(pattern, parameter);
            }
            self.check(&alternative.body, result, place);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, whole: &Attributed) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Named(variable, inner) => {
                self.variables.insert(*variable, whole.clone());
                self.pattern(inner, whole);
            }
            PatternKind::Constructor(id, _, parts) => {
                let fields = self.fields(*id, whole, None);
                for (part, field) in parts.iter().zip(&fields) {
                    self.pattern(part, field);
                }
            }
            PatternKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.pattern(part, &whole.argument(position));
                }
            }
            PatternKind::List(_, items, tail) => {
                let element = whole.arguments.last().unwrap_or(const { &Attributed::OPAQUE });
                for item in items {
                    self.pattern(item, element);
                }
                if let Some(tail) = tail {
                    self.pattern(tail, whole);
                }
            }
        }
    }

    fn check(&mut self, expr: &Expr, expected: &Attributed, place: Place) {
        crate::with_stack(|| self.check_here(expr, expected, place));
    }

    fn check_here(&mut self, expr: &Expr, expected: &Attributed, place: Place) {
        match &expr.kind {
            ExprKind::Literal(_)
            | ExprKind::NextAlternative
            | ExprKind::Primitive(_)
            | ExprKind::Foreign => {}
            ExprKind::Reference(..) | ExprKind::Recursion(..) => {
                self.application(expr, &[], expected, place, expr.span)
            }
            ExprKind::Apply(head, arguments) => {
                self.application(head, arguments, expected, place, expr.span)
            }
            ExprKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.check(part, &expected.argument(position), place);
                }
            }
            ExprKind::List(_, items, tail) => {
                for item in items {
                    self.check(item, &expected.argument(0), place);
                }
                if let Some(tail) = tail {
                    self.check(tail, expected, place);
                }
            }
            ExprKind::Let(group, body) => {
                self.group(group);
                self.check(body, expected, place);
            }
            ExprKind::Strictly(_, body) => self.check(body, expected, place),
            ExprKind::If(parts) => {
                let truth = self.decorate(&TypeId::BOOL.into());
                self.check(&parts[0], &truth, Place::Test);
                for branch in &parts[1..] {
                    self.check(branch, expected, place);
                }
            }
        }
    }

    fn group(&mut self, group: &Group) {
        for graph in &group.graphs {
            let own = match self.definitions.annotations.get(&graph.variable) {
                Some(given) => self.written(given, &[], &mut Variables::default()),
                None => self.decorate(&self.typing.variables[&graph.variable]),
            };
            if let Some(pattern) = &graph.pattern {
                self.pattern(pattern, &own);
            }
            self.variables.insert(graph.variable, own);
        }
        for graph in &group.graphs {
            self.check(&graph.value, &self.variables[&graph.variable].clone(), Place::Value);
        }
    }

    fn application(
        &mut self,
        head: &Expr,
        arguments: &[Expr],
        expected: &Attributed,
        place: Place,
        span: Span,
    ) {
        if let Some(function) = head
            .lambda(self.definitions)
            .filter(|&function| self.definitions.functions[function].arity == arguments.len())
        {
            let parameters =
                if arguments.is_empty() { Vec::new() } else { self.decorated(function).parameters };
            for (argument, parameter) in arguments.iter().zip(&parameters) {
                self.check(argument, parameter, Place::Value);
            }
            return self.alternatives(function, &parameters, expected, place);
        }
        let (callee, id) = match &head.kind {
            ExprKind::Reference(Reference::Variable(variable), id) if arguments.is_empty() => {
                return self.mention((*id, *variable), expected, place, span);
            }
            ExprKind::Reference(reference, id) => (*reference, *id),
            ExprKind::Recursion(function, id) => (Reference::Function(*function), *id),
            ExprKind::Let(group, named) => {
                self.group(group);
                return self.application(named, arguments, expected, place, span);
            }
            _ => unreachable!("the checker has named every other function"),
        };
        let Interface { captured, mut parameters, result, .. } = self.callee(callee, id, head);
        let missing = parameters.split_off(arguments.len().min(parameters.len()));
        let mut found = self.curried(
            &[captured, parameters.clone()].concat(),
            &missing,
            result,
            Reason::new(Cause::Holds(callee), place, span),
        );
        for (position, argument) in arguments.iter().enumerate() {
            let parameter = parameters.get(position).cloned().unwrap_or_else(|| {
                let parameter = found.argument(0);
                found = found.argument(1);
                parameter
            });
            self.check(argument, &parameter, Place::Argument(callee, position));
        }
        let reason = Reason::new(Cause::Result(callee), place, span);
        self.offer(&found, expected, reason);
        if let Reference::Function(function) = callee
            && self.definitions.functions[function].kind == FunctionKind::Graph
            && arguments.is_empty()
            && !expected.is_basic()
        {
            self.graph.imply(expected.attribute, Attribute::SHARED, Some(reason));
        }
    }

    fn callee(&mut self, callee: Reference, id: UseId, head: &Expr) -> Interface {
        let definitions = self.definitions;
        let types = self.decorate_all(&definitions.uses[id].types);
        let interface = match callee {
            Reference::Function(function) if head.lambda(definitions).is_some() => {
                Interface::plain(Vec::new(), self.lambda(function, head.span))
            }
            Reference::Function(function) => {
                let interface =
                    self.interface(callee, definitions.functions[function].signature.as_ref());
                let interface = self.instantiate(&interface, &types);
                for (variable, own) in self.captured(function).zip(&interface.captured) {
                    self.mention((id, variable), own, Place::Captured(function), head.span);
                }
                if definitions.functions[function].kind == FunctionKind::Graph
                    && self.data.keeps_attribute(&interface.result)
                {
                    self.graph.imply(
                        interface.result.attribute,
                        Attribute::SHARED,
                        Some(Reason::new(Cause::Result(callee), Place::Value, head.span)),
                    );
                }
                interface
            }
            Reference::Member(member) => {
                let general = self.member(member, id);
                let interface = self.instantiate(&general, &types);
                self.pass_on_demand(member, id, &general, &interface, head.span);
                interface
            }
            Reference::Constructor(constructor) => {
                let owner = definitions.constructors[constructor].owner;
                let (parameters, existentials) =
                    types.split_at(definitions.types[owner.0].parameters.len());
                let parameters = parameters.iter().map(|pair| pair.1.clone()).collect();
                let attribute = self.graph.fresh();
                let whole = self.assemble(attribute, owner.into(), parameters);
                Interface::plain(self.fields(constructor, &whole, Some(existentials)), whole)
            }
            Reference::Variable(variable) => {
                let own = self.variable(variable, &types);
                self.note_use((id, variable), &own, Place::Value, head.span);
                Interface::plain(Vec::new(), own)
            }
        };
        self.give_dictionaries(callee, id, &interface, &types, head.span);
        interface
    }

    fn lambda(&mut self, function: FunctionId, span: Span) -> Attributed {
        if self.definitions.functions[function].arity == 0 {
            return Attributed::OPAQUE;
        }
        let Interface { parameters, result, .. } = self.decorated(function);
        let whole = self.curried(
            &[],
            &parameters,
            result.clone(),
            Reason::new(Cause::Holds(Reference::Function(function)), Place::Value, span),
        );
        self.lambdas.push((function, whole.attribute));
        self.alternatives(function, &parameters, &result, Place::Value);
        self.lambdas.pop();
        whole
    }

    /// The type of a variable, at these types if it is polymorphic.
    fn variable(&mut self, variable: VariableId, types: &[(Quantified, Attributed)]) -> Attributed {
        let own = self.variables[&variable].clone();
        let head = || self.typing.unifier.spine(&self.typing.variables[&variable]).0;
        if types.is_empty() || !matches!(head(), Type::Forall(_)) {
            return own;
        }
        self.substitute(&own, types, &|attribute| attribute)
    }

    fn mention(&mut self, mention: Mention, expected: &Attributed, place: Place, span: Span) {
        let types = self.decorate_all(&self.definitions.uses[mention.0].types);
        let own = self.variable(mention.1, &types);
        if !matches!(place, Place::Captured(_)) {
            let plain = Interface::plain(Vec::new(), Attributed::OPAQUE);
            self.give_dictionaries(Reference::Variable(mention.1), mention.0, &plain, &types, span);
        }
        self.offer(&own, expected, Reason::new(Cause::Variable(mention.1), place, span));
        self.note_use(mention, expected, place, span);
    }

    /// What another use can reach is not unique, and a lambda that holds something unique is.
    fn note_use(
        &mut self,
        mention @ (_, variable): Mention,
        used_as: &Attributed,
        place: Place,
        span: Span,
    ) {
        if used_as.is_basic() {
            return;
        }
        for conflict in self.sharing.conflicts(mention).to_vec() {
            let part =
                conflict.path.iter().fold(used_as.clone(), |whole, step| self.part(&whole, *step));
            let is_part = !conflict.path.is_empty();
            if !is_part || !self.data.is_closed(&part.head) && !self.data.is_inert(&part) {
                let cause = Cause::Twice { variable, other: conflict.other, is_part };
                let reason = Reason::new(cause, place, span);
                self.graph.imply(part.attribute, Attribute::SHARED, Some(reason));
            }
        }
        for &(lambda, attribute) in self.lambdas.iter().rev() {
            if self.captures.by(lambda).binary_search(&variable).is_err() {
                break;
            }
            self.graph.imply(
                used_as.attribute,
                attribute,
                Some(Reason::new(Cause::Captured(variable), place, span)),
            );
        }
    }

    fn part(&mut self, whole: &Attributed, step: Step) -> Attributed {
        match step {
            Step::Field(constructor, position) => {
                self.fields(constructor, whole, None).swap_remove(position)
            }
            Step::Component(position) => whole.argument(position),
            Step::Head | Step::AnyElement => {
                whole.arguments.last().cloned().unwrap_or(Attributed::OPAQUE)
            }
            Step::Tail => whole.clone(),
        }
    }
}
