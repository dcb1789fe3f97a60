//! What the simplifier knows at one point of a function.

use contractum_kernel::Builtin;
use hashbrown::HashMap;

use crate::middle::{Atom, Op, Rep, Var};
use crate::word::Tag;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    /// The result of an operation on one or two atoms.
    Result(Op, Atom, Option<Atom>),
    /// The key by which a switch on this variable goes.
    Key(Var),
    /// That the variable does not have this key.
    Excluded(Var, i64),
    /// The constructor of which this variable is a field.
    Parent(Var),
}

/// Facts hold for the rest of the block in which they are learnt, and are then rolled back.
#[derive(Default)]
pub(super) struct Facts {
    known: HashMap<Subject, Atom>,
    log: Vec<(Subject, Option<Atom>)>,
}

impl Facts {
    pub(super) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(super) fn roll_back(&mut self, mark: usize) {
        for (subject, before) in self.log.drain(mark..).rev() {
            match before {
                Some(atom) => self.known.insert(subject, atom),
                None => self.known.remove(&subject),
            };
        }
    }

    /// The atom itself, or its value if it has been forced.
    pub(super) fn best(&self, atom: Atom) -> Atom {
        if atom.rep() == Rep::Lazy { self.result(Op::Force, &[atom]).unwrap_or(atom) } else { atom }
    }

    pub(super) fn result(&self, op: Op, arguments: &[Atom]) -> Option<Atom> {
        self.known.get(&Subject::result(op, arguments)?).copied()
    }

    pub(super) fn key(&self, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Word(word) => Some(word.tag().key()),
            Atom::Int(int) => Some(int),
            Atom::Real(_) => None,
            Atom::Var(var) => self.key(*self.known.get(&Subject::Key(var))?),
        }
    }

    pub(super) fn excludes(&self, var: Var, key: i64) -> bool {
        var.rep == Rep::Value && key == Tag::THUNK.key()
            || self.known.contains_key(&Subject::Excluded(var, key))
    }

    /// An existing constructor with just these fields.
    pub(super) fn existing(&self, tag: Tag, fields: &[Atom]) -> Option<Atom> {
        let parent = *self.known.get(&Subject::Parent(fields.first()?.var()?))?;
        let has = |(index, &field)| {
            self.result(Op::Field(tag, index), &[parent]).map(|own| self.best(own)) == Some(field)
        };
        fields.iter().enumerate().all(has).then_some(parent)
    }

    pub(super) fn learn_key(&mut self, var: Var, key: i64) {
        self.learn(Subject::Key(var), Atom::Int(key));
    }

    pub(super) fn learn_excluded(&mut self, var: Var, key: i64) {
        self.learn(Subject::Excluded(var, key), Atom::Int(key));
    }

    /// Notes all that follows from `var` being the result of an operation.
    pub(super) fn learn_binding(&mut self, var: Var, op: Op, arguments: &[Atom]) {
        match op {
            Op::Construct(tag) => {
                self.learn_key(var, tag.key());
                for (index, &field) in arguments.iter().enumerate() {
                    self.learn_result(Op::Field(tag, index), &[var.into()], field);
                }
                return;
            }
            Op::Box(tag) => {
                self.learn_key(var, tag.key());
                self.learn_result(Op::Unbox(tag), &[var.into()], arguments[0]);
            }
            Op::Unbox(tag) => self.learn_result(Op::Box(tag), &[var.into()], arguments[0]),
            Op::Element(1) => return self.learn_byte(var),
            Op::Compute(Builtin::IAnd) if arguments[1] == Atom::Int(u8::MAX.into()) => {
                self.learn_byte(var)
            }
            Op::Field(..) => self.learn(Subject::Parent(var), arguments[0]),
            Op::Force => {
                if let Some(lazy) = arguments[0].var()
                    && let Some(&parent) = self.known.get(&Subject::Parent(lazy))
                {
                    self.learn(Subject::Parent(var), parent);
                }
            }
            Op::Peek | Op::Compute(_) | Op::Bits | Op::SameData | Op::Length | Op::Below => {}
            _ => return,
        }
        self.learn_result(op, arguments, var.into());
    }

    pub(super) fn learn_result(&mut self, op: Op, arguments: &[Atom], result: Atom) {
        if let Some(subject) = Subject::result(op, arguments) {
            self.learn(subject, result);
        }
    }

    fn learn_byte(&mut self, var: Var) {
        self.learn_result(Op::Below, &[var.into(), Atom::Int(1 << u8::BITS)], Atom::Int(1));
    }

    fn learn(&mut self, subject: Subject, atom: Atom) {
        self.log.push((subject, self.known.insert(subject, atom)));
    }
}

impl Subject {
    fn result(op: Op, arguments: &[Atom]) -> Option<Subject> {
        match *arguments {
            [only] => Some(Subject::Result(op, only, None)),
            [first, second] => Some(Subject::Result(op, first, Some(second))),
            _ => None,
        }
    }
}
