//! The meaning of a program, by an evaluator of trees that shares no code with the kernel.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Equations, Head, Term};

/// A program that takes more steps, or has a larger result, is not used.
const FUEL: usize = 350;
const MAX_WORDS: usize = 200;
const MAX_DEPTH: usize = 400;

/// When an argument is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// When it is needed.
    Lazy,
    /// At once.
    Eager,
}

/// A result, and what it has taken.
pub struct Evaluation {
    /// The names and numbers of the normal form, from left to right, in lower case.
    pub words: Vec<String>,
    /// How many rules and builtins were applied.
    pub steps: usize,
}

#[derive(Clone)]
enum Value {
    Int(i64),
    Data(&'static str, Vec<usize>),
}

/// The thunk of each variable.
type Scope = Rc<RefCell<BTreeMap<usize, usize>>>;

enum Thunk<'p> {
    Delayed(&'p Term, Scope),
    Running,
    Done(Value),
}

struct Evaluator<'p> {
    program: &'p Equations,
    order: Order,
    thunks: Vec<Thunk<'p>>,
    steps: usize,
    depth: usize,
}

impl Equations {
    /// Nothing, if it takes too long.
    pub fn evaluate(&self, order: Order) -> Option<Evaluation> {
        let mut evaluator =
            Evaluator { program: self, order, thunks: Vec::new(), steps: 0, depth: 0 };
        let mut words = Vec::new();
        let mut pending = vec![evaluator.call(self.functions.len() - 1, &[])?];
        while let Some(thunk) = pending.pop().filter(|_| words.len() <= MAX_WORDS) {
            match evaluator.force(thunk)? {
                Value::Int(value) => words.push(value.to_string()),
                Value::Data(name, parts) => {
                    words.push(name.to_lowercase());
                    pending.extend(parts.into_iter().rev());
                }
            }
        }
        (words.len() <= MAX_WORDS).then_some(Evaluation { words, steps: evaluator.steps })
    }
}

impl<'p> Evaluator<'p> {
    fn delay(&mut self, term: &'p Term, scope: &Scope) -> usize {
        if let Head::Variable(name) = term.head {
            return scope.borrow()[&name];
        }
        self.thunks.push(Thunk::Delayed(term, scope.clone()));
        self.thunks.len() - 1
    }

    fn argument(&mut self, term: &'p Term, scope: &Scope) -> Option<usize> {
        let thunk = self.delay(term, scope);
        if self.order == Order::Eager { self.force(thunk).map(|_| thunk) } else { Some(thunk) }
    }

    fn force(&mut self, thunk: usize) -> Option<Value> {
        let value = match std::mem::replace(&mut self.thunks[thunk], Thunk::Running) {
            Thunk::Delayed(term, scope) if self.depth < MAX_DEPTH => {
                self.depth += 1;
                let value = self.value(term, &scope);
                self.depth -= 1;
                value?
            }
            Thunk::Done(value) => value,
            _ => return None,
        };
        self.thunks[thunk] = Thunk::Done(value.clone());
        Some(value)
    }

    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps <= FUEL).then_some(())
    }

    fn number(&mut self, term: &'p Term, scope: &Scope) -> Option<i64> {
        let thunk = self.delay(term, scope);
        let Value::Int(value) = self.force(thunk)? else { panic!("the program is typed") };
        Some(value)
    }

    fn value(&mut self, term: &'p Term, scope: &Scope) -> Option<Value> {
        let arguments = |own: &mut Self| {
            term.parts.iter().map(|part| own.argument(part, scope)).collect::<Option<Vec<_>>>()
        };
        let result = match term.head {
            Head::Variable(_) => self.delay(term, scope),
            Head::Int(value) => return Some(Value::Int(value)),
            Head::Constructor(name) => return Some(Value::Data(name, arguments(self)?)),
            Head::Undefined => return None,
            Head::Function(number) => {
                arguments(self).and_then(|arguments| self.call(number, &arguments))?
            }
            Head::Builtin("If") => {
                let holds = self.step().and_then(|()| self.number(&term.parts[0], scope))? != 0;
                self.delay(&term.parts[if holds { 1 } else { 2 }], scope)
            }
            Head::Builtin(name) => {
                let left = self.number(&term.parts[0], scope)?;
                let right = self.number(&term.parts[1], scope)?;
                let exact = apply(name, left.into(), right.into());
                return self.step().map(|()| Value::Int(exact as i64));
            }
        };
        self.force(result)
    }

    fn call(&mut self, function: usize, arguments: &[usize]) -> Option<usize> {
        self.step()?;
        for rule in &self.program.functions[function] {
            let scope = Scope::default();
            if self.matches(&rule.patterns, arguments, &scope)? {
                for (name, term) in &rule.shared {
                    let thunk = self.delay(term, &scope);
                    scope.borrow_mut().insert(*name, thunk);
                    if self.order == Order::Eager {
                        self.force(thunk)?;
                    }
                }
                return Some(self.delay(&rule.body, &scope));
            }
        }
        panic!("the last rule of a function matches every call")
    }

    fn matches(&mut self, patterns: &[Term], thunks: &[usize], scope: &Scope) -> Option<bool> {
        for (pattern, &thunk) in patterns.iter().zip(thunks) {
            let holds = match &pattern.head {
                &Head::Variable(name) => scope.borrow_mut().insert(name, thunk).is_none(),
                head => match self.force(thunk)? {
                    Value::Int(value) => *head == Head::Int(value),
                    Value::Data(name, parts) => {
                        *head == Head::Constructor(name)
                            && self.matches(&pattern.parts, &parts, scope)?
                    }
                },
            };
            if !holds {
                return Some(false);
            }
        }
        Some(true)
    }
}

/// A truth value is 0 or 1.
fn apply(builtin: &str, left: i128, right: i128) -> i128 {
    match builtin {
        "IAdd" => left + right,
        "ISub" => left - right,
        "IMul" => left * right,
        "IDiv" => left / right,
        "IMod" => left % right,
        "ILt" => (left < right).into(),
        "ILe" => (left <= right).into(),
        "IEq" => (left == right).into(),
        "INe" => (left != right).into(),
        _ => panic!("there is no builtin {builtin}"),
    }
}
