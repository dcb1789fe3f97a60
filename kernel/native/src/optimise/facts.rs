//! What the simplifier knows at one point of a function.

use contractum_kernel::Builtin;
use hashbrown::HashMap;

use crate::middle::{Atom, Op, Rep, Var};
use crate::word::{Packing, Tag};

#[derive(Clone, Copy)]
enum Subject {
    /// One of the things that are asked about so often that they are kept by variable.
    Of(Var, Trait),
    /// The result of an operation on one or two atoms.
    Result(Operation),
}

type Operation = (Op, Atom, Option<Atom>);

#[derive(Clone, Copy)]
enum Trait {
    /// The key by which a switch on it goes.
    Key,
    /// What forcing it gives.
    Value,
    /// The constructor of which it is a field.
    Parent,
}

/// Facts hold for the rest of the block in which they are learnt, and are then rolled back.
pub(super) struct Facts {
    /// By the id of a variable, and then by [`Trait`].
    traits: Vec<[Option<Atom>; 3]>,
    results: HashMap<Operation, Atom>,
    log: Vec<(Subject, Option<Atom>)>,
}

impl Facts {
    /// For about so many variables.
    pub(super) fn with_capacity(count: usize) -> Facts {
        Facts {
            traits: Vec::with_capacity(count),
            results: HashMap::with_capacity(count.min(64)),
            log: Vec::with_capacity(count),
        }
    }

    pub(super) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(super) fn roll_back(&mut self, mark: usize) {
        while self.log.len() > mark {
            let (subject, before) = self.log.pop().expect("it is longer than the mark");
            self.replace(subject, before);
        }
    }

    /// The atom itself, or its value if it has been forced.
    pub(super) fn best(&self, atom: Atom) -> Atom {
        if atom.rep() == Rep::Lazy { self.result(Op::Force, &[atom]).unwrap_or(atom) } else { atom }
    }

    pub(super) fn result(&self, op: Op, arguments: &[Atom]) -> Option<Atom> {
        self.get(Subject::result(op, arguments)?)
    }

    pub(super) fn key(&self, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Word(word) => Some(word.tag().key()),
            Atom::Int(int) => Some(int),
            Atom::Real(_) => None,
            Atom::Var(var) => self.key(self.get(Subject::Of(var, Trait::Key))?),
        }
    }

    pub(super) fn excludes(&self, var: Var, key: i64) -> bool {
        var.rep == Rep::Value && key == Tag::THUNK.key()
            || self.get(Subject::has_key(var, key)).is_some()
    }

    /// An existing constructor with just these fields.
    pub(super) fn existing(&self, tag: Tag, fields: &[Atom]) -> Option<Atom> {
        let parent = self.get(Subject::Of(fields.first()?.var()?, Trait::Parent))?;
        let has = |(index, &field)| {
            self.result(Op::Field(tag, index), &[parent]).map(|own| self.best(own)) == Some(field)
        };
        fields.iter().enumerate().all(has).then_some(parent)
    }

    pub(super) fn learn_key(&mut self, var: Var, key: i64) {
        self.learn(Subject::Of(var, Trait::Key), Atom::Int(key));
    }

    pub(super) fn learn_excluded(&mut self, var: Var, key: i64) {
        self.learn(Subject::has_key(var, key), Atom::Int(0));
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
            Op::Text => {
                let [Atom::Int(length), ..] = *arguments else {
                    unreachable!("a text is constant")
                };
                self.learn_key(var, Packing::Bytes.tag().key());
                return self.learn_result(Op::Length, &[var.into()], Atom::Int(length >> 1));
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
            Op::Field(..) => self.learn(Subject::Of(var, Trait::Parent), arguments[0]),
            Op::Force => {
                if let Some(lazy) = arguments[0].var()
                    && let Some(parent) = self.get(Subject::Of(lazy, Trait::Parent))
                {
                    self.learn(Subject::Of(var, Trait::Parent), parent);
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
        let before = self.replace(subject, Some(atom));
        self.log.push((subject, before));
    }

    fn get(&self, subject: Subject) -> Option<Atom> {
        match subject {
            Subject::Of(var, which) => self.traits.get(var.index())?[which as usize],
            Subject::Result(operation) => self.results.get(&operation).copied(),
        }
    }

    fn replace(&mut self, subject: Subject, new: Option<Atom>) -> Option<Atom> {
        match (subject, new) {
            (Subject::Of(var, which), _) => {
                if self.traits.len() <= var.index() {
                    self.traits.resize(var.index() + 1, [None; 3]);
                }
                std::mem::replace(&mut self.traits[var.index()][which as usize], new)
            }
            (Subject::Result(operation), Some(atom)) => self.results.insert(operation, atom),
            (Subject::Result(operation), None) => self.results.remove(&operation),
        }
    }
}

impl Subject {
    fn result(op: Op, arguments: &[Atom]) -> Option<Subject> {
        match (op, arguments) {
            (Op::Force, &[Atom::Var(var)]) => Some(Subject::Of(var, Trait::Value)),
            (Op::Construct(_), _) => None,
            (_, &[only]) => Some(Subject::Result((op, only, None))),
            (_, &[first, second]) => Some(Subject::Result((op, first, Some(second)))),
            _ => None,
        }
    }

    /// Whether a switch on `var` goes by `key`. Only the answer no is kept so.
    fn has_key(var: Var, key: i64) -> Subject {
        Subject::Result((Op::Copy, var.into(), Some(Atom::Int(key))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::Rep;

    const VARS: [Var; 3] =
        [Var::numbered(0, Rep::Value), Var::numbered(1, Rep::Value), Var::numbered(2, Rep::Lazy)];

    #[test]
    fn what_one_arm_has_learnt_is_forgotten_in_the_next() {
        let ([outer, inner, _], mut facts) = (VARS, Facts::with_capacity(3));
        facts.learn_key(outer, 7);
        let mark = facts.mark();
        facts.learn_excluded(inner, 8);
        assert!(facts.excludes(inner, 8) && !facts.excludes(inner, 9));
        facts.roll_back(mark);
        assert_eq!((facts.key(outer.into()), facts.excludes(inner, 8)), (Some(7), false));
    }

    #[test]
    fn a_constructor_gives_its_tag_and_its_fields() {
        let ([whole, _, part], mut facts) = (VARS, Facts::with_capacity(3));
        facts.learn_binding(whole, Op::Construct(Tag::HELD), &[part.into()]);
        assert_eq!(facts.key(whole.into()), Some(Tag::HELD.key()));
        assert_eq!(facts.result(Op::Field(Tag::HELD, 0), &[whole.into()]), Some(part.into()));
    }
}
