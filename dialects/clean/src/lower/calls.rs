//! Applying a value to arguments: in place, by a specialised call, or at run time.

use contractum_kernel::{Builtin, Origin, Ref};

use super::dispatch::Dispatcher;
use super::frame::Frame;
use super::patterns::LeftSide;
use super::value::{Callee, Head, Value};
use super::{Lowerer, Meaning, Specialisation};
use crate::ids::{ConstructorId, FunctionId, InstanceId, MemberId};
use crate::ir::{FunctionKind, Primitive};
use crate::strict_parts::StrictParts;

// Recursion can wrap a function or a dictionary without end, so what is known of an argument is cut
// off at these bounds. They decide only how fast a program runs.
const MAX_CLOSURE_DEPTH: usize = 2;
const MAX_KNOWN_SIZE: usize = 24;
const SYMBOLS_FOR_EACH_FUNCTION: usize = 8;

const MAX_INLINED_SIZE: usize = 30;
const MAX_INLINING_DEPTH: usize = 4;

/// How many calls lie between a standard function and the builtin that fails for it.
const MAX_FAILURE_DEPTH: usize = 3;

/// The most arguments that an unknown function gets at once.
const MAX_APPLIED: usize = 4;

impl<'a> Lowerer<'a> {
    pub(super) fn apply(
        &mut self,
        function: Value,
        arguments: Vec<Value>,
        origin: Origin,
    ) -> Value {
        let Value::Known(Head::Closure(callee), mut given) = function else {
            let most = if self.is_plain { 1 } else { MAX_APPLIED };
            return arguments.chunks(most).fold(function, |function, chunk| {
                let nodes =
                    self.reify_all([function].into_iter().chain(chunk.iter().cloned()), origin);
                Value::Node(self.node(
                    Meaning::Dispatcher(Dispatcher::Apply(chunk.len())),
                    nodes,
                    origin,
                ))
            });
        };
        given.extend(arguments);
        if given.len() < self.arity(callee) {
            return Value::Known(
                Head::Closure(callee),
                given
                    .into_iter()
                    .map(|part| self.bounded(part, MAX_CLOSURE_DEPTH, origin))
                    .collect(),
            );
        }
        let rest = given.split_off(self.arity(callee));
        let result = match callee {
            Callee::Function(function, caller) => {
                self.call(function, caller, given, caller.unwrap_or(origin))
            }
            Callee::Constructor(id) => self.construct(id, given, origin),
        };
        if rest.is_empty() { result } else { self.apply(result, rest, origin) }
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

    fn construct(&mut self, id: ConstructorId, mut parts: Vec<Value>, origin: Origin) -> Value {
        let constructor = &self.definitions.constructors[id];
        if constructor.is_newtype {
            return parts.remove(0);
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
        origin: Origin,
    ) -> Value {
        let function = &self.definitions.functions[id];
        let arguments = &parameters[parameters.len() - function.arity..];
        if let Some(call) = self.string_call(id, arguments, origin) {
            return call;
        }
        let result = match function.primitive() {
            Some(Primitive::Coerce) => arguments[0].clone(),
            Some(Primitive::Builtin(builtin)) => {
                let operands = self.reify_all(arguments.iter().cloned(), origin);
                Value::Node(self.builtin(builtin, operands, origin))
            }
            Some(Primitive::Describe) => {
                let subject = self.reify(arguments[0].clone(), origin);
                return Value::Node(self.node(
                    Meaning::Dispatcher(Dispatcher::Describe),
                    [subject],
                    origin,
                ));
            }
            None if self.is_worth_inlining(id) => self.inline(id, caller, &parameters),
            None => {
                let parameters: Vec<_> = parameters
                    .into_iter()
                    .map(|part| self.bounded(part, MAX_CLOSURE_DEPTH, origin))
                    .collect();
                let specialisation = Specialisation {
                    function: id,
                    caller,
                    first: 0,
                    result_parts: StrictParts::default(),
                    shapes: parameters.iter().map(Value::shape).collect(),
                };
                return Value::Node(self.node(
                    Meaning::Specialised(specialisation),
                    parameters.iter().flat_map(Value::leaves),
                    origin,
                ));
            }
        };
        let strict = arguments.iter().enumerate().filter(|&(position, _)| {
            function.is_strict_in(position) && function.kind != FunctionKind::Macro
        });
        self.after(strict.map(|pair| pair.1), result, origin)
    }

    /// The user's own functions keep their rules, so that a trace shows them.
    fn is_worth_inlining(&self, id: FunctionId) -> bool {
        let function = &self.definitions.functions[id];
        let [only] = &function.alternatives[..] else { return false };
        let may_vanish = function.kind == FunctionKind::Macro
            || self.is_standard(id) && function.kind != FunctionKind::Graph;
        if !may_vanish
            || only.can_fall_through
            || self.inlining.len() == MAX_INLINING_DEPTH
            || self.inlining.contains(&id)
        {
            return false;
        }
        let mut size = 0;
        let mut is_recursive = false;
        only.body.for_each(&mut |expr| {
            size += 1;
            is_recursive |= expr.function() == Some(id);
        });
        size <= MAX_INLINED_SIZE
            && !is_recursive
            && only.patterns.iter().all(|pattern| pattern.is_variable())
    }

    fn inline(&mut self, id: FunctionId, caller: Option<Origin>, parameters: &[Value]) -> Value {
        let only = &self.definitions.functions[id].alternatives[0];
        let mut frame = Frame::new(id, caller);
        let arguments = self.bind_hidden(&mut frame, parameters);
        for (pattern, argument) in only.patterns.iter().zip(arguments) {
            self.constrain(&mut LeftSide::default(), pattern, argument.clone(), &mut frame);
        }
        self.inlining.push(id);
        let result = self.evaluate(&only.body, &mut frame);
        self.inlining.pop();
        result
    }

    /// Forgets what lies beyond the bounds.
    fn bounded(&mut self, value: Value, depth: usize, origin: Origin) -> Value {
        let has_room =
            self.meanings.len() < SYMBOLS_FOR_EACH_FUNCTION * self.definitions.functions.len();
        match value {
            Value::Known(Head::Dictionary(_), _) if has_room && value.size() <= MAX_KNOWN_SIZE => {
                value
            }
            Value::Known(head @ Head::Closure(_), parts)
                if has_room && depth > 0 && !self.is_plain =>
            {
                let value = Value::Known(
                    head,
                    parts.into_iter().map(|part| self.bounded(part, depth - 1, origin)).collect(),
                );
                if value.size() <= MAX_KNOWN_SIZE {
                    value
                } else {
                    Value::Node(self.reify(value, origin))
                }
            }
            _ => Value::Node(self.reify(value, origin)),
        }
    }

    /// The node that holds a value at run time.
    pub(super) fn reify(&mut self, value: Value, origin: Origin) -> Ref {
        match value {
            Value::Node(node) => node,
            Value::Known(head, parts) => {
                let parts: Vec<_> = match head {
                    Head::Closure(_) => parts
                        .into_iter()
                        .map(|part| self.bounded(part, MAX_CLOSURE_DEPTH - 1, origin))
                        .collect(),
                    Head::Dictionary(_) => {
                        self.reify_all(parts, origin).into_iter().map(Value::Node).collect()
                    }
                };
                self.node(
                    Meaning::Boxed(head, parts.iter().map(Value::shape).collect()),
                    parts.iter().flat_map(Value::leaves),
                    origin,
                )
            }
        }
    }

    fn reify_all(&mut self, values: impl IntoIterator<Item = Value>, origin: Origin) -> Vec<Ref> {
        values.into_iter().map(|value| self.reify(value, origin)).collect()
    }
}
