//! Builtins, and data values in and out of their boxes.

use std::sync::Arc;

use contractum_kernel::{
    self as kernel, Builtin, Class, Failure, Fault, Label, Limit, Operand, Service, Text, Value,
};

use super::Worker;
use super::export::export;
use crate::marked::heap::{Arcs, Header, Nodes, Outcome, Protocol, Word, string_bytes};
use crate::marked::plan::Plan;

const MAX_OPERANDS: usize = 4;

impl Worker<'_> {
    /// The operands have been seen to be of the right types.
    pub(super) fn apply(&mut self, builtin: Builtin, call: Header, arguments: Arcs) -> Outcome {
        let mut words = [Word::FILLER; MAX_OPERANDS];
        for (word, argument) in words.iter_mut().zip(arguments.iter()) {
            *word = self.resolve(argument).0;
        }
        let (typed, others) = words[..builtin.arity()].split_at(builtin.operands().len());
        let mut values = [const { None }; MAX_OPERANDS];
        let mut operands = [Operand::Bool(false); MAX_OPERANDS];
        for ((&word, value), operand) in typed.iter().zip(&mut values).zip(&mut operands) {
            *operand = match self.value(word) {
                Some(found) => Operand::from(&*value.insert(found)),
                None if let Some(elements) = self.as_vector(word) => {
                    Operand::Vector(elements.iter().len())
                }
                None => Operand::Bool(word.key() == Some(Plan::truth(true))),
            };
        }

        let plan = self.plan;
        let failure = |fault| Failure::of(builtin, fault).at(plan.origin(call.site()));
        let outcome = match builtin {
            Builtin::SCat if Operand::bytes(&operands) > self.shared.limits.memory / 2 => {
                Err(Limit::Memory.into())
            }
            // Nothing is written once the run has failed.
            Builtin::Host(_) if self.shared.stopped().is_some() => Ok(kernel::Outcome::Bool(false)),
            Builtin::Host(service) if service.operands.contains(&Class::Vector) => {
                let integer = |word| match self.value(self.resolve(word).0)? {
                    kernel::Value::Int(int) => Some(int),
                    _ => None,
                };
                let integers = |&word| self.as_vector(word)?.iter().map(integer).collect();
                let vectors: Vec<Option<Vec<_>>> = typed.iter().map(integers).collect();
                let operands = Operand::with_integers(&operands, &vectors);
                self.call_host(service, &operands, others).map_err(failure)
            }
            Builtin::Host(service) => {
                self.call_host(service, &operands[..typed.len()], others).map_err(failure)
            }
            _ => builtin.apply(&operands[..typed.len()]).map_err(failure),
        };
        let outcome = outcome.and_then(|outcome| match outcome {
            kernel::Outcome::Argument(position) => Ok(self.activate(words[position])),
            kernel::Outcome::Value(value) => Ok(Outcome::done(self.word(value))),
            kernel::Outcome::Bool(truth) => Ok(Outcome::done(Word::of(Plan::truth(truth)))),
            _ => Ok(self.carry_out(outcome, &words, call.site())?),
        });
        match outcome {
            Ok(outcome) => outcome,
            Err(stop) => {
                self.stop(stop);
                Outcome::pending(
                    self.mutable_node(Header::new(call.label(), call.site()), arguments.iter()),
                )
            }
        }
    }

    /// The result of a call that is arithmetic on two small integers, unless that fails. They cannot
    /// change, so it needs no match, and costs less than a task would.
    #[inline]
    pub(super) fn calculate(&mut self, call: Word) -> Option<Word> {
        let (key, arcs) = self.view(call);
        let builtin = self.plan[key.label()].function.as_ref()?.builtin?;
        if matches!(builtin, Builtin::Host(_)) || builtin.operands() != [Class::Int; 2] {
            return None;
        }
        let operand = |position| self.resolve(arcs.get(position)?).0.as_int();
        self.datum(builtin.apply(&[operand(0)?, operand(1)?].map(Operand::Int)).ok()?)
    }

    /// The word for a result that is a data value or a truth value.
    #[inline]
    fn datum(&mut self, result: kernel::Outcome) -> Option<Word> {
        match result {
            kernel::Outcome::Value(value) => Some(self.word(value)),
            kernel::Outcome::Bool(truth) => Some(Word::of(Plan::truth(truth))),
            _ => None,
        }
    }

    /// The arguments that follow the typed operands are shown to the host as graphs.
    fn call_host(
        &mut self,
        service: &'static Service,
        typed: &[Operand],
        others: &[Word],
    ) -> Result<kernel::Outcome, Fault> {
        let graphs: Vec<_> = others.iter().map(|&word| export(self, word, &[]).0).collect();
        let mut operands = typed.to_vec();
        operands.extend(graphs.iter().map(|graph| Operand::Graph(graph, graph.root())));
        let host = self.host.as_mut().expect("the worker that is on its own has the host");
        host.call(self.plan.program, service, &operands)
    }

    /// The data value that a word is, if it is one.
    pub(super) fn value(&self, word: Word) -> Option<Value> {
        if let Some(int) = word.as_int() {
            return Some(Value::Int(int));
        }
        if let Some(key) = word.key() {
            return if let Label::Value(value) = &self.plan[key.label()].label {
                Some(value.clone())
            } else {
                None
            };
        }
        let (label, bits) = self.unboxed(word)?;
        let Label::Value(example) = &self.plan[label].label else { return None };
        Some(match example {
            Value::Int(_) => Value::Int(bits as i64),
            Value::Real(_) => Value::Real(f64::from_bits(bits)),
            Value::Char(_) => Value::Char(char::from_u32(bits as u32)?),
            Value::Ptr(_) => Value::Ptr(bits as u32),
            Value::Str(_) => Value::Str(self.shared.strings()[bits as usize].clone()),
        })
    }

    pub(super) fn word(&mut self, value: Value) -> Word {
        if let Some(key) = self.plan.immediate(&value) {
            return Word::of(key);
        }
        let label = self.plan.boxed(&value);
        let bits = match value {
            Value::Int(int) => int as u64,
            Value::Real(real) => Value::key_of(real),
            Value::Char(character) => character.into(),
            Value::Ptr(handle) => handle.into(),
            Value::Str(text) => self.keep_string(text),
        };
        self.boxed(label, bits)
    }

    fn keep_string(&mut self, text: Arc<Text>) -> u64 {
        self.count_outside(string_bytes(&text));
        let mut strings = self.shared.strings();
        strings.push(text);
        strings.len() as u64 - 1
    }
}
