//! One rewrite by a builtin.

use super::Machine;
use super::machine::agenda::is_strict;
use crate::graph::{Content, Flags, Node};
use crate::{
    Arc, Builder, Builtin, Effects, Failure, Fault, Host, Limit, Marking, NodeId, Operand, Outcome,
    Service, Stop, SymbolId, Value, View,
};

const MAX_OPERANDS: usize = 4;

impl Machine<'_> {
    /// Rewrites the call at `node`, and says how many nodes that built.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        builtin: Builtin,
        node: NodeId,
        host: &mut dyn Host,
    ) -> Result<usize, Stop> {
        if let Builtin::Extension(service) = builtin {
            let result = host.build(service, node, &mut Builder::new(&mut self.graph))?;
            return self.collapse(node, self.graph.resolve(result)).map(|()| 1);
        }
        let outcome = match self.two_integers(node) {
            Some(operands) if !matches!(builtin, Builtin::Host(_)) && is_strict(builtin) => {
                builtin.apply(&operands)
            }
            _ => self.outcome(builtin, node, host)?,
        };
        match outcome {
            Ok(Outcome::Value(value)) => self.replace(node, Content::Value(value)),
            Ok(outcome) => self.carry_out(outcome, node),
            Err(fault) => Err(Failure::of(builtin, fault).at(self.graph.origin(node))),
        }
    }

    /// The commonest operands, which are worth a short way.
    #[inline(always)]
    fn two_integers(&self, node: NodeId) -> Option<[Operand<'static>; 2]> {
        let integer = |arc: &Arc| match self.graph.view(arc.target()) {
            View::Value(&Value::Int(int)) => Some(Operand::Int(int)),
            _ => None,
        };
        let [left, right] = self.graph.arcs(node) else { return None };
        Some([integer(left)?, integer(right)?])
    }

    fn carry_out(&mut self, outcome: Outcome, node: NodeId) -> Result<usize, Stop> {
        let argument =
            |position: usize| self.graph.resolve(self.graph.arcs(node)[position].target());
        let existing = match outcome {
            Outcome::Value(value) => return self.replace(node, Content::Value(value)),
            Outcome::Bool(truth) => {
                let constant = Content::symbol(SymbolId::of_bool(truth), [].into_iter());
                return self.replace(node, constant);
            }
            Outcome::Filled(_, length) if length > self.room() / size_of::<Arc>() => {
                return Err(Limit::Memory.into());
            }
            Outcome::Filled(symbol, length) => {
                let elements = std::iter::repeat_n(Arc::new(argument(1), false), length);
                return self.replace(node, Content::symbol(symbol, elements));
            }
            Outcome::Copy(symbol) => {
                let elements =
                    self.graph.successors(argument(0)).map(|element| Arc::new(element, false));
                return self.replace(node, Content::symbol(symbol, elements));
            }
            Outcome::Text(text) => {
                return self.replace_by_vector(node, SymbolId::TEXT, text.chars().map(Value::Char));
            }
            Outcome::Integers(elements) => {
                let elements = elements.into_iter().map(Value::Int);
                return self.replace_by_vector(node, SymbolId::PACKED_VECTOR, elements);
            }
            Outcome::Spelling => {
                let character = |element| match self.graph.view(element) {
                    View::Value(&Value::Char(character)) => character,
                    _ => char::REPLACEMENT_CHARACTER,
                };
                let text: String = self.graph.successors(argument(0)).map(character).collect();
                return self.replace(node, Content::Value(Value::string(text)));
            }
            Outcome::Held(index) => {
                let element = self.graph.arcs(argument(0))[index];
                return self.replace(node, Content::symbol(SymbolId::HELD, [element].into_iter()));
            }
            Outcome::Argument(position) => argument(position),
            Outcome::Element(index) => {
                self.graph.resolve(self.graph.arcs(argument(0))[index].target())
            }
            Outcome::Stored(index) if self.copies_vectors => {
                let symbol = self.graph.symbol(argument(0)).expect("it is a vector");
                let mut elements = self.graph.arcs(argument(0)).to_vec();
                elements[index] = Arc::new(argument(2), false);
                return self.replace(node, Content::symbol(symbol, elements.into_iter()));
            }
            Outcome::Stored(index) => {
                let (vector, element) = (argument(0), argument(2));
                self.graph.connect(vector, index, element);
                vector
            }
        };
        self.collapse(node, existing)?;
        if self.follows_markings {
            self.graph.mark(existing, Marking::Active);
        }
        Ok(0)
    }

    fn replace_by_vector(
        &mut self,
        node: NodeId,
        symbol: SymbolId,
        values: impl Iterator<Item = Value>,
    ) -> Result<usize, Stop> {
        let origin = self.graph.origin(node);
        let element = |value| {
            Arc::new(
                self.graph.allocate(Node::new(Content::Value(value), origin, Flags::NONE)),
                false,
            )
        };
        let elements: Vec<_> = values.map(element).collect();
        self.replace(node, Content::symbol(symbol, elements.into_iter()))
    }

    fn call_host(
        &self,
        service: &Service,
        node: NodeId,
        operands: &[Operand],
        host: &mut dyn Host,
    ) -> Result<Outcome, Fault> {
        if !operands.iter().any(|own| matches!(own, Operand::Vector(_))) {
            return host.call(self.program, service, operands);
        }
        let integer = |element| match self.graph.view(element) {
            View::Value(&Value::Int(int)) => Some(int),
            _ => None,
        };
        let integers = |argument| self.graph.successors(argument).map(integer).collect();
        let vectors: Vec<Option<Vec<_>>> = self.graph.successors(node).map(integers).collect();
        host.call(self.program, service, &Operand::with_integers(operands, &vectors))
    }

    fn outcome(
        &self,
        builtin: Builtin,
        node: NodeId,
        host: &mut dyn Host,
    ) -> Result<Result<Outcome, Fault>, Limit> {
        let operands = self.operands(builtin, node);
        Ok(match builtin {
            Builtin::SCat if Operand::bytes(&operands) > self.room() => return Err(Limit::Memory),
            Builtin::Host(service) => {
                self.call_host(service, node, &operands[..service.arity], host)
            }
            _ => builtin.apply(&operands[..builtin.operands().len()]),
        })
    }

    /// What the call at `node` would do if it were rewritten now.
    pub(crate) fn effects_at(&self, builtin: Builtin, node: NodeId) -> Effects {
        if let Builtin::Host(service) | Builtin::Extension(service) = builtin {
            return service.effects;
        }
        let fails = match builtin.apply(&self.operands(builtin, node)[..builtin.operands().len()]) {
            Ok(Outcome::Argument(position)) => {
                self.graph.successors(node).nth(position) == Some(node)
            }
            outcome => outcome.is_err(),
        };
        let mut effects = self.program.unordered_effects(&self.graph.view(node).label());
        effects.set(Effects::FAILS, fails);
        effects
    }

    #[inline]
    fn operands(&self, builtin: Builtin, node: NodeId) -> [Operand<'_>; MAX_OPERANDS] {
        let typed = builtin.operands().len();
        let mut operands = [Operand::Bool(false); MAX_OPERANDS];
        for (position, (operand, argument)) in
            operands.iter_mut().zip(self.graph.successors(node)).enumerate()
        {
            *operand = match self.graph.view(argument) {
                _ if position >= typed => Operand::Graph(&self.graph, argument),
                View::Symbol(symbol, arcs) => {
                    symbol.as_bool().map_or(Operand::Vector(arcs.len()), Operand::Bool)
                }
                View::Value(value) => value.into(),
            };
        }
        operands
    }

    /// The most that one builtin may allocate.
    fn room(&self) -> usize {
        self.memory_limit / 2
    }

    #[inline(always)]
    fn replace(&mut self, node: NodeId, content: Content) -> Result<usize, Stop> {
        let result = Node::new(content, self.graph.origin(node), Flags::NONE);
        if self.follows_markings {
            let result = self.graph.allocate(result);
            self.graph.redirect(node, result);
            self.graph.mark(result, Marking::Active);
        } else {
            self.graph.fill(node, result);
        }
        Ok(1)
    }
}
