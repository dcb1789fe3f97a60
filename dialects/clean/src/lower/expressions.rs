//! The right sides of rules.

use contractum_kernel::{self as kernel, Builtin, Failure, Origin, Ref, Span, SymbolId, Term};
use hashbrown::HashSet;

use super::context::Context;
use super::dispatch::Dispatcher;
use super::frame::{Frame, Slot};
use super::patterns::{LeftSide, label};
use super::value::{Callee, Head, Value};
use super::{Lowerer, Meaning};
use crate::error::NameError;
use crate::ids::{DictionaryId, FunctionId, VariableId};
use crate::ir::{Dictionary, Expr, ExprKind, FunctionKind, Graph, Pattern, PatternKind, Reference};
use crate::syntax::{ListKind, Literal};

impl<'a> Lowerer<'a> {
    /// Binds what a function captures and its dictionaries, and returns its arguments proper.
    pub(super) fn bind_hidden<'v>(
        &self,
        frame: &mut Frame,
        parameters: &'v [Value],
    ) -> &'v [Value] {
        let function = &self.definitions.functions[frame.function];
        let hidden = self.captures.by(frame.function).iter().chain(&function.dictionaries);
        for (&variable, value) in hidden.zip(parameters) {
            frame.bind(variable, value.clone());
        }
        &parameters[parameters.len() - function.arity..]
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Value {
        self.evaluate_in(expr, &Context::Plain, frame)
    }

    pub(super) fn evaluate_in(
        &mut self,
        expr: &'a Expr,
        context: &Context,
        frame: &mut Frame<'a>,
    ) -> Value {
        crate::with_stack(|| self.evaluate_here(expr, context, frame))
    }

    fn evaluate_here(&mut self, expr: &'a Expr, context: &Context, frame: &mut Frame<'a>) -> Value {
        let origin = frame.origin(expr.span);
        let node = match &expr.kind {
            ExprKind::Literal(literal) => self.constant(literal, origin),
            ExprKind::Reference(..) | ExprKind::Recursion(..) => {
                return self.application(expr, &[], context, frame);
            }
            ExprKind::Apply(head, arguments) => {
                return self.application(head, arguments, context, frame);
            }
            ExprKind::Tuple(parts) => {
                let parts = self.nodes(parts, frame);
                self.node(Meaning::Tuple(parts.len()), parts, origin)
            }
            ExprKind::List(kind, items, tail) => {
                let items = self.nodes(items, frame);
                let tail = match tail {
                    Some(tail) => self.nodes(std::slice::from_ref(tail), frame)[0],
                    None => self.node(Meaning::Nil, [], origin),
                };
                items.into_iter().rfold(tail, |tail, head| self.cons(*kind, head, tail, origin))
            }
            ExprKind::Let(group, body) => {
                frame.wait_for(group);
                return self.evaluate_in(body, context, frame);
            }
            ExprKind::Strictly(variable, body) => {
                let first = self.variable(*variable, frame);
                let result = self.evaluate_in(body, context, frame);
                return self.after([&first], result, origin);
            }
            ExprKind::If(parts) => {
                let mut operands = vec![self.build(&parts[0], frame)];
                for branch in &parts[1..] {
                    let value = self.evaluate_in(branch, context, frame);
                    operands.push(self.reify(value, frame.origin(branch.span)));
                }
                let meaning = if self.is_exposed {
                    Meaning::Conditional
                } else {
                    Meaning::Builtin(Builtin::If)
                };
                return Value::Node(self.node(meaning, operands, origin));
            }
            ExprKind::NextAlternative => return Value::Node(self.next_alternative(frame)),
            ExprKind::Foreign => self.foreign(frame.function, expr.span),
            ExprKind::Primitive(_) => {
                unreachable!("a primitive is always put in place of its call")
            }
        };
        self.finish(context, Value::Node(node), origin)
    }

    pub(super) fn build(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Ref {
        let value = self.evaluate(expr, frame);
        self.reify(value, frame.origin(expr.span))
    }

    fn constant(&mut self, literal: &Literal, origin: Origin) -> Ref {
        let node = self.template.push(Term::new(label(literal), [], origin));
        if let Literal::String(_) = literal {
            self.builtin(Builtin::SToText, vec![node], origin)
        } else {
            node
        }
    }

    /// The fields of a tuple or a list.
    fn nodes(&mut self, parts: &'a [Expr], frame: &mut Frame<'a>) -> Vec<Ref> {
        self.exposing(self.exposes(frame.function, true), |lowerer| {
            parts.iter().map(|part| lowerer.build(part, frame)).collect()
        })
    }

    /// All kinds of list have the same cells, and differ in what is evaluated before one is made.
    pub(super) fn cons(&mut self, kind: ListKind, head: Ref, tail: Ref, origin: Origin) -> Ref {
        let strict: &[Ref] = match kind {
            ListKind::Lazy | ListKind::Overloaded => &[],
            ListKind::HeadStrict | ListKind::Unboxed => &[head],
            ListKind::TailStrict => &[tail],
            ListKind::Strict | ListKind::UnboxedTailStrict => &[head, tail],
        };
        let cell = self.node(Meaning::Cons, [head, tail], origin);
        self.seq(strict.to_vec(), cell, origin)
    }

    fn next_alternative(&mut self, frame: &Frame) -> Ref {
        let function = &self.definitions.functions[frame.function];
        let origin = frame.origin(function.span);
        match &frame.fallback {
            Some((rest, parameters))
                if rest.first < function.alternatives.len() || self.stepping.is_some() =>
            {
                self.node(
                    Meaning::Specialised(rest.clone()),
                    parameters.iter().flat_map(Value::leaves),
                    origin,
                )
            }
            _ => self.abort(Failure::NoMatch(function.name.to_string()), origin),
        }
    }

    pub(super) fn abort(&mut self, failure: impl ToString, origin: Origin) -> Ref {
        let message = self.literal(kernel::Value::string(failure.to_string()), origin);
        self.builtin(Builtin::Abort, vec![message], origin)
    }

    /// Only what the goal can reach is lowered, so this is where foreign code is refused.
    fn foreign(&mut self, function: FunctionId, span: Span) -> Ref {
        let error = NameError::Foreign(self.definitions.functions[function].name.to_string());
        let failure = self.abort(&error, span.origin());
        if std::mem::take(&mut self.refuses_foreign) {
            let way = self.way_to(function).join(", then ");
            self.diagnostics.report(error.at(span).help(format!("it is reached by way of {way}")));
        }
        failure
    }

    /// The names of the functions whose calls have led to this one, from the first.
    fn way_to(&self, function: FunctionId) -> Vec<String> {
        let mut seen = HashSet::new();
        let chain = std::iter::successors(Some(function), |id| self.first_callers.get(id).copied())
            .take_while(|&id| seen.insert(id))
            .map(|id| &self.definitions.functions[id]);
        let named = chain.filter(|own| own.kind != FunctionKind::Anonymous);
        let mut names: Vec<_> = named.map(|own| format!("`{}`", own.name)).collect();
        names.dedup();
        names.reverse();
        names
    }

    fn application(
        &mut self,
        head: &'a Expr,
        arguments: &'a [Expr],
        context: &Context,
        frame: &mut Frame<'a>,
    ) -> Value {
        if let [only] = arguments
            && let Some(inner) = self.context_inside(head, context)
        {
            return self.evaluate_in(only, &inner, frame);
        }
        let origin = frame.origin(head.span);
        let mut given: Vec<_> = match &head.kind {
            ExprKind::Reference(_, id) => self.definitions.uses[*id]
                .dictionaries
                .iter()
                .map(|&dictionary| self.dictionary(dictionary, frame))
                .collect(),
            ExprKind::Recursion(function, _) => self.definitions.functions[*function]
                .dictionaries
                .iter()
                .map(|&variable| self.variable(variable, frame))
                .collect(),
            _ => Vec::new(),
        };
        let caller = frame.caller.or((!self.is_standard(frame.function)).then_some(origin));
        if let ExprKind::Reference(Reference::Member(member), _) = head.kind {
            self.evades_types |= &*self.definitions.members[member].name == "_createArray"
                && !self.is_standard(frame.function);
        }
        let function = match head.kind {
            ExprKind::Reference(Reference::Variable(variable), _) => self.variable(variable, frame),
            ExprKind::Reference(Reference::Constructor(id), _) => {
                Value::closure(Callee::Constructor(id))
            }
            ExprKind::Reference(Reference::Member(member), _) => match given.remove(0) {
                code if self.definitions.members[member].class == self.type_codes => code,
                Value::Known(Head::Dictionary(instance), context) => {
                    self.member(member, instance, context, caller)
                }
                dictionary => {
                    let dictionary = self.reify(dictionary, origin);
                    Value::Node(self.node(
                        Meaning::Dispatcher(Dispatcher::Member(member)),
                        [dictionary],
                        origin,
                    ))
                }
            },
            ExprKind::Reference(Reference::Function(id), _) | ExprKind::Recursion(id, _) => {
                let captured = self.captures.by(id).to_vec();
                Value::Known(
                    Head::Closure(self.callee(id, caller)),
                    captured.into_iter().map(|variable| self.variable(variable, frame)).collect(),
                )
            }
            _ => self.evaluate(head, frame),
        };
        if let Value::Known(Head::Closure(Callee::Function(id, _)), _) = function {
            self.first_callers.entry(id).or_insert(frame.function);
            if self.stepping.is_some()
                && self.definitions.functions[id].kind == FunctionKind::Anonymous
            {
                self.subjects
                    .entry(id)
                    .or_insert_with(|| arguments.iter().map(|own| own.span).collect());
            }
        }
        let are_fields = matches!(head.kind, ExprKind::Reference(Reference::Constructor(_), _));
        self.exposing(
            self.is_exposed || are_fields && self.exposes(frame.function, true),
            |lowerer| {
                given.extend(arguments.iter().map(|argument| lowerer.evaluate(argument, frame)));
            },
        );
        // The library's own arithmetic is not worth a step.
        let is_member = matches!(head.kind, ExprKind::Reference(Reference::Member(_), _));
        let is_exposed = self.is_exposed && (!is_member || self.is_open(frame.function));
        self.exposing(is_exposed, |lowerer| lowerer.apply_in(function, given, context, origin))
    }

    fn dictionary(&mut self, dictionary: DictionaryId, frame: &mut Frame<'a>) -> Value {
        match &self.definitions.dictionaries[dictionary] {
            Dictionary::Variable(variable) => self.variable(*variable, frame),
            Dictionary::Instance(instance, context) => Value::Known(
                Head::Dictionary(*instance),
                context.iter().map(|&inner| self.dictionary(inner, frame)).collect(),
            ),
            Dictionary::TypeConstructor(id) => {
                let origin = Origin::default();
                let name = Literal::String(self.definitions.types[id.0].name.as_bytes().into());
                let parts = vec![
                    Value::Node(self.literal(kernel::Value::Int(id.0 as i64), origin)),
                    Value::Node(self.constant(&name, origin)),
                ];
                let named =
                    self.construct(self.scopes.standard_constructor("_Named"), parts, origin);
                self.construct(self.scopes.standard_constructor("TypeCons"), vec![named], origin)
            }
            Dictionary::TypeApplication(parts) => {
                let parts = parts.map(|part| self.dictionary(part, frame)).into();
                self.construct(
                    self.scopes.standard_constructor("TypeApp"),
                    parts,
                    Origin::default(),
                )
            }
            Dictionary::Unsolved => {
                unreachable!("the checker solves every dictionary or reports it")
            }
        }
    }

    pub(super) fn variable(&mut self, variable: VariableId, frame: &mut Frame<'a>) -> Value {
        let origin = frame.origin(self.definitions.functions[frame.function].span);
        let graph = match frame.slots.get_mut(&variable).expect("a variable is bound or captured") {
            Slot::Ready(value) => return value.clone(),
            Slot::Building(alias) => {
                return Value::Node(
                    *alias
                        .get_or_insert_with(|| self.node(Meaning::Alias, [Ref::Built(0)], origin)),
                );
            }
            Slot::Waiting(graph) => *graph,
        };
        frame.slots.insert(variable, Slot::Building(None));
        // A chain of graphs is as long as the user likes, however shallow the text.
        let value = crate::with_stack(|| {
            if variable == graph.variable {
                self.evaluate(&graph.value, frame)
            } else {
                self.select(variable, graph, frame)
            }
        });
        if let (true, &Value::Node(Ref::Built(index))) = (self.is_plain, &value) {
            let name = self.definitions.variables[variable].as_deref().map(Into::into);
            let identifier = &mut self.template.terms[index as usize].identifier;
            *identifier = identifier.take().or(name);
        }
        if let Some(Slot::Building(Some(Ref::Built(alias)))) =
            frame.slots.insert(variable, Slot::Ready(value.clone()))
        {
            self.template.terms[alias as usize].links[0].target = self.reify(value.clone(), origin);
        }
        value
    }

    /// Tuples and records are opened one at a time, so that the collector can do it.
    fn select(&mut self, variable: VariableId, graph: &'a Graph, frame: &mut Frame<'a>) -> Value {
        let mut pattern = graph.pattern.as_ref().expect("the variable is in it");
        let origin = frame.origin(pattern.span);
        let whole = self.variable(graph.variable, frame);
        if self.is_decided(pattern, &whole)
            && let mut own = Frame::new(frame.function, frame.caller)
            && self.constrain(&mut LeftSide::default(), pattern, &whole, &mut own)
        {
            return self.variable(variable, &mut own);
        }
        let mut part = self.reify(whole, origin);
        loop {
            let (meaning, parts) = match &pattern.kind {
                PatternKind::Named(own, _) if *own == variable => return Value::Node(part),
                PatternKind::Named(_, inner) => {
                    pattern = inner;
                    continue;
                }
                PatternKind::Tuple(parts) => (Meaning::Tuple(parts.len()), parts),
                PatternKind::Constructor(id, dictionaries, parts)
                    if dictionaries.is_empty()
                        && !self.definitions.constructors[*id].labels.is_empty() =>
                {
                    (Meaning::Constructor(*id), parts)
                }
                _ => break,
            };
            let position = parts.iter().position(|inner| inner.binds(variable)).expect("one does");
            let projection = Meaning::Projection(self.symbol(meaning), position);
            (part, pattern) = (self.node(projection, [part], origin), &parts[position]);
        }
        if !self.symbols.contains_key(&Meaning::Selector(variable)) {
            self.define_selector(variable, pattern, frame.function);
        }
        Value::Node(self.node(Meaning::Selector(variable), [part], origin))
    }

    pub(super) fn define_projection(&mut self, symbol: SymbolId, whole: SymbolId, position: usize) {
        let mut left = LeftSide::default();
        let parts: Vec<_> = (0..self.program[whole].arity).map(|_| left.variable()).collect();
        let subject = [Value::Node(left.node(whole, parts.iter().copied()))];
        self.add_rule(left.rooted(symbol, &subject), Value::Node(parts[position]), Span::default());
    }

    /// Adds the rules that take a variable out of a local pattern of `function`.
    fn define_selector(&mut self, variable: VariableId, pattern: &Pattern, function: FunctionId) {
        let mut left = LeftSide::default();
        let mut frame = Frame::new(function, None);
        let subject = [Value::Node(left.variable())];
        self.constrain(&mut left, pattern, &subject[0], &mut frame);
        let symbol = self.symbol(Meaning::Selector(variable));
        self.selectors.insert(variable, pattern.span);
        let part = self.variable(variable, &mut frame);
        let unfinished = std::mem::take(&mut self.template);
        self.add_rule(left.rooted(symbol, &subject), part, pattern.span);
        if self.can_miss(pattern) {
            let mut left = LeftSide::default();
            let subject = [Value::Node(left.variable())];
            let failure =
                self.abort("this pattern does not match its value", pattern.span.origin());
            self.add_rule(left.rooted(symbol, &subject), Value::Node(failure), pattern.span);
        }
        self.template = unfinished;
    }
}
