//! Applying a value to arguments: in place, by a specialised call, or at run time.

use contractum_kernel::{Builtin, Origin, Ref};

use super::context::Context;
use super::dispatch::Dispatcher;
use super::value::{Callee, Head, Value};
use super::{Lowerer, Meaning, Specialisation};
use crate::generics::Role;
use crate::ids::{ConstructorId, FunctionId, InstanceId, MemberId};
use crate::ir::{FunctionKind, Primitive};

// Recursion can wrap a function or a dictionary without end, so what is known of an argument is cut
// off at these bounds. They decide only how fast a program runs.
const MAX_CLOSURE_DEPTH: usize = 2;
const MAX_KNOWN_SIZE: usize = 24;
const MAX_GENERIC_SIZE: usize = 100;
const SYMBOLS_FOR_EACH_FUNCTION: usize = 8;

/// How many calls lie between a standard function and the builtin that fails for it.
const MAX_FAILURE_DEPTH: usize = 3;

/// The standard functions whose result need not have the type that their caller gives it.
const CASTS: [&str; 2] = ["unsafeCoerce", "_contents"];

/// The most arguments that an unknown function gets at once.
const MAX_APPLIED: usize = 4;

impl<'a> Lowerer<'a> {
    pub(super) fn apply(
        &mut self,
        function: Value,
        arguments: Vec<Value>,
        origin: Origin,
    ) -> Value {
        self.apply_in(function, arguments, &Context::Plain, origin)
    }

    pub(super) fn apply_in(
        &mut self,
        function: Value,
        arguments: Vec<Value>,
        context: &Context,
        origin: Origin,
    ) -> Value {
        let Value::Known(Head::Closure(callee), mut given) = function else {
            let most = if self.is_plain { 1 } else { MAX_APPLIED };
            let result = arguments.chunks(most).fold(function, |function, chunk| {
                let nodes =
                    self.reify_all([function].into_iter().chain(chunk.iter().cloned()), origin);
                Value::Node(self.node(
                    Meaning::Dispatcher(Dispatcher::Apply(chunk.len())),
                    nodes,
                    origin,
                ))
            });
            return self.finish(context, result, origin);
        };
        given.extend(arguments);
        if given.len() < self.arity(callee) {
            return Value::Known(Head::Closure(callee), self.bounded_all(given, origin));
        }
        let rest = given.split_off(self.arity(callee));
        let own = if rest.is_empty() { context } else { &Context::Plain };
        let result = match callee {
            Callee::Function(function, caller) if self.is_exposed && !self.is_open(function) => {
                self.library_call(function, given, origin, |lowerer, given| {
                    lowerer.call(function, caller, given, own, origin)
                })
            }
            Callee::Function(function, caller) => {
                self.call(function, caller, given, own, caller.unwrap_or(origin))
            }
            Callee::Constructor(id) => {
                let whole = self.construct(id, given, origin);
                self.finish(own, whole, origin)
            }
        };
        if rest.is_empty() { result } else { self.apply_in(result, rest, context, origin) }
    }

    pub(super) fn arity(&self, callee: Callee) -> usize {
        self.hidden(callee)
            + match callee {
                Callee::Function(id, _) => self.definitions.functions[id].arity,
                Callee::Constructor(id) => self.definitions.constructors[id].fields.len(),
            }
    }

    /// How many captured variables and dictionaries come ahead of its arguments.
    pub(super) fn hidden(&self, callee: Callee) -> usize {
        match callee {
            Callee::Function(id, _) => {
                self.captures.by(id).len() + self.definitions.functions[id].dictionaries.len()
            }
            Callee::Constructor(id) => self.definitions.constructors[id].context.len(),
        }
    }

    /// A standard function that can fail is given its caller's place, which is what the user needs.
    pub(super) fn callee(&self, id: FunctionId, caller: Option<Origin>) -> Callee {
        let caller = caller.filter(|_| !self.is_plain && self.is_standard(id));
        Callee::Function(id, caller.filter(|_| self.can_fail(id, MAX_FAILURE_DEPTH, true)))
    }

    /// Where the library indexes an array for its own ends, it does so within range.
    fn can_fail(&self, id: FunctionId, depth: usize, indexes_for_user: bool) -> bool {
        let function = &self.definitions.functions[id];
        if let Some(Primitive::Builtin(builtin)) = function.primitive() {
            return matches!(builtin, Builtin::Abort | Builtin::Host(_))
                || indexes_for_user && builtin.can_fail();
        }
        let indexes_for_user =
            indexes_for_user && !function.is_nested() && !function.name.starts_with('_');
        let mut can_fail = false;
        for alternative in function.alternatives.iter().filter(|_| depth > 0) {
            alternative.body.for_each(&mut |expr| {
                can_fail |= expr
                    .function()
                    .is_some_and(|other| self.can_fail(other, depth - 1, indexes_for_user))
            });
        }
        can_fail
    }

    pub(super) fn member(
        &mut self,
        member: MemberId,
        instance: InstanceId,
        context: Vec<Value>,
        caller: Option<Origin>,
    ) -> Value {
        let siblings = &self.definitions.classes[self.definitions.members[member].class].members;
        let position =
            siblings.iter().position(|&other| other == member).expect("a member is in its class");
        let function = self.definitions.instances[instance].functions[position];
        Value::Known(Head::Closure(self.callee(function, caller)), context)
    }

    pub(super) fn construct(
        &mut self,
        id: ConstructorId,
        mut parts: Vec<Value>,
        origin: Origin,
    ) -> Value {
        let constructor = &self.definitions.constructors[id];
        if constructor.is_newtype {
            return parts.remove(0);
        }
        if let Some(layer) = self.definitions.generics.layer(id) {
            return Value::Known(Head::Layer(layer), parts);
        }
        let nodes = self.reify_all(parts, origin);
        let whole = self.node(Meaning::Constructor(id), nodes.clone(), origin);
        let fields = nodes[constructor.context.len()..].iter().zip(&constructor.strict_parts);
        let strict = fields.zip(&constructor.strict).filter(|pair| *pair.1);
        let firsts =
            strict.map(|((&field, parts), _)| self.with_parts(field, parts, origin)).collect();
        Value::Node(self.seq(firsts, whole, origin))
    }

    fn call(
        &mut self,
        id: FunctionId,
        caller: Option<Origin>,
        parameters: Vec<Value>,
        context: &Context,
        origin: Origin,
    ) -> Value {
        let function = &self.definitions.functions[id];
        let arguments = &parameters[parameters.len() - function.arity..];
        self.evades_types |= CASTS.contains(&&*function.name) && self.is_standard(id);
        if let Some(call) = self.string_call(id, arguments, origin) {
            return call;
        }
        if let Some(Role::Descriptor(_)) = function.generic {
            return Value::Known(Head::Descriptor(id), Vec::new());
        }
        let result = if let Some(primitive) = function.primitive() {
            let result = self.primitive(primitive, arguments, origin);
            self.finish(context, result, origin)
        } else if let Some(result) = self.inline(id, caller, &parameters, context) {
            result
        } else {
            let (inner, outer) = self.delegate(id, context);
            let call = self.specialised(id, caller, parameters, inner, origin);
            return self.finish(&outer, Value::Node(call), origin);
        };
        let evaluates = function.kind != FunctionKind::Macro
            && function.primitive() != Some(Primitive::Describe);
        let strict =
            arguments.iter().enumerate().filter(|own| evaluates && function.is_strict_in(own.0));
        self.after(strict.map(|pair| pair.1), result, origin)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Value], origin: Origin) -> Value {
        let mut operands = || self.reify_all(arguments.iter().cloned(), origin);
        match primitive {
            Primitive::Coerce => arguments[0].clone(),
            Primitive::Builtin(builtin) => {
                let operands = operands();
                Value::Node(self.builtin(builtin, operands, origin))
            }
            Primitive::Describe => {
                let operands = operands();
                Value::Node(self.node(Meaning::Dispatcher(Dispatcher::Describe), operands, origin))
            }
            Primitive::Represent(of) => {
                let subject = Value::Node(operands()[0]);
                Value::Known(Head::View(self.whole(of)), vec![subject])
            }
            Primitive::Forget => Value::Node(operands()[0]),
            Primitive::Rebuild(of) => self.rebuild(self.whole(of), arguments[0].clone(), origin),
        }
    }

    fn specialised(
        &mut self,
        function: FunctionId,
        caller: Option<Origin>,
        parameters: Vec<Value>,
        context: Context,
        origin: Origin,
    ) -> Ref {
        let parameters = self.bounded_all(parameters, origin);
        let shapes = parameters.iter().map(Value::shape).collect();
        let specialisation = Specialisation { function, caller, first: 0, shapes, context };
        self.node(
            Meaning::Specialised(specialisation),
            parameters.iter().flat_map(Value::leaves),
            origin,
        )
    }

    pub(super) fn bounded_all(&mut self, values: Vec<Value>, origin: Origin) -> Vec<Value> {
        values.into_iter().map(|own| self.bounded(own, MAX_CLOSURE_DEPTH, origin)).collect()
    }

    /// Forgets what lies beyond the bounds.
    fn bounded(&mut self, value: Value, depth: usize, origin: Origin) -> Value {
        let has_room =
            self.meanings.len() < SYMBOLS_FOR_EACH_FUNCTION * self.definitions.functions.len();
        match value {
            Value::Known(Head::Dictionary(_), _) if has_room && value.size() <= MAX_KNOWN_SIZE => {
                value
            }
            Value::Known(head, parts)
                if has_room && let Some((depth, most)) = self.bounds(head, depth) =>
            {
                let parts = parts.into_iter().map(|part| self.bounded(part, depth, origin));
                let value = Value::Known(head, parts.collect());
                if value.size() <= most { value } else { Value::Node(self.reify(value, origin)) }
            }
            _ => Value::Node(self.reify(value, origin)),
        }
    }

    /// How deep the parts of a value may be known, and its greatest size. Generic functions nest as types do.
    fn bounds(&self, head: Head, depth: usize) -> Option<(usize, usize)> {
        match head {
            Head::Dictionary(_) => None,
            Head::Closure(Callee::Function(id, _))
                if self.definitions.functions[id].generic.is_some() =>
            {
                Some((depth, MAX_GENERIC_SIZE))
            }
            Head::Closure(_) => {
                Some((depth.checked_sub(1).filter(|_| !self.is_plain)?, MAX_KNOWN_SIZE))
            }
            Head::Layer(_) | Head::View(_) | Head::Descriptor(_) => Some((depth, MAX_GENERIC_SIZE)),
        }
    }

    /// The node that holds a value at run time.
    pub(super) fn reify(&mut self, value: Value, origin: Origin) -> Ref {
        let (head, parts) = match value {
            Value::Node(node) => return node,
            Value::Known(head, parts) => (head, parts),
        };
        let known = |part| match head {
            Head::Closure(_) => self.bounded(part, MAX_CLOSURE_DEPTH - 1, origin),
            _ => Value::Node(self.reify(part, origin)),
        };
        let parts: Vec<_> = parts.into_iter().map(known).collect();
        let meaning = match head {
            Head::Closure(_) | Head::Dictionary(_) => {
                Meaning::Boxed(head, parts.iter().map(Value::shape).collect())
            }
            Head::Layer(layer) => self.layer_meaning(layer),
            Head::View(sum) => Meaning::Represent(sum),
            Head::Descriptor(id) => {
                return self.specialised(id, None, parts, Context::Plain, origin);
            }
        };
        self.node(meaning, parts.iter().flat_map(Value::leaves), origin)
    }

    pub(super) fn reify_all(
        &mut self,
        values: impl IntoIterator<Item = Value>,
        origin: Origin,
    ) -> Vec<Ref> {
        values.into_iter().map(|value| self.reify(value, origin)).collect()
    }
}
