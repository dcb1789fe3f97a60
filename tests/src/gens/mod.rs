//! Terms of GENS as plain trees: generated, written out, and read by the dialect.

mod batch;
pub mod grammars;
pub mod iswim;
pub mod paper;
pub mod prolog;

use std::collections::BTreeMap;
use std::fmt;

use contractum_kernel::{Goal, Label, Program, Template, Value};
use quickcheck::{Arbitrary, Gen};

pub use self::batch::{Batch, Way};
use crate::Choose;

/// Labels and their values.
pub type Attributes = BTreeMap<String, Term>;

/// A term. It shows as text in which brackets leave nothing to precedence.
#[derive(Clone, PartialEq)]
pub enum Term {
    /// A label.
    Label(String),
    /// An integer, a character or a string.
    Atom(Value),
    /// A root and its attributes.
    Environment(Box<Term>, Attributes),
    /// Parameters and a body.
    Lambda(Vec<String>, Box<Term>),
    /// Two terms around `;`, `.` or `|`.
    Joined(Box<Term>, Operator, Box<Term>),
}

/// What joins two terms.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    /// `;`
    Sequence,
    /// `.`
    Field,
    /// `|`
    Choice,
}

/// A term in the paper's syntax, over so few labels that they keep meeting.
#[derive(Clone, Debug)]
pub struct Reducible(pub Term);

/// A term with primitives, which may be hidden, and whose arguments lambdas replace.
#[derive(Clone, Debug)]
pub struct Computing(pub Term);

/// A term with any root, and with labels and atoms that are awkward to write.
#[derive(Clone, Debug)]
pub struct Printable(pub Term);

impl Arbitrary for Reducible {
    fn arbitrary(choices: &mut Gen) -> Reducible {
        const NAMES: &[&str] = &["a", "b", "c", "d", "a_long_name"];
        let leaf = |choices: &mut Gen| match choices.below(16) {
            0 | 1 => Term::label("Fail"),
            2 => Term::label(choices.pick(&["Split", "Split", "Drop"])),
            3 => Term::Atom(Value::Int(choices.below(3) as i64)),
            _ => Term::label(choices.pick(NAMES)),
        };
        let root = |choices: &mut Gen, _| {
            let rare = choices.one_in(12).then(|| choices.pick(&["Split", "Drop", "Fail"]));
            Term::label(rare.unwrap_or_else(|| choices.pick(&["Let", "Let", "a", "b", "c"])))
        };
        let depth = 2 + choices.below(4);
        Reducible(Vocabulary { names: NAMES, leaf, root }.term(choices, depth))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Reducible>> {
        Box::new(self.0.smaller().into_iter().map(Reducible))
    }
}

impl Computing {
    const NAMES: &[&str] = &["a", "a", "b", "b", "Value", "Value", "1st", "Add"];

    fn term(choices: &mut Gen, depth: usize) -> Term {
        let name = |choices: &mut Gen| choices.pick(Self::NAMES).to_owned();
        let Some(depth) = depth.checked_sub(1) else {
            return match choices.below(2) {
                0 => Term::Label(name(choices)),
                _ => Term::Atom(Value::Int(choices.below(4) as i64)),
            };
        };
        let call = |choices: &mut Gen, root: &str, labels: &[&str]| {
            let attribute = |label: &&str| {
                let depth = depth.min(choices.below(4));
                ((*label).to_owned(), Computing::term(choices, depth))
            };
            Term::Environment(Box::new(Term::label(root)), labels.iter().map(attribute).collect())
        };
        let operations = ["Add", "Sub", "Mul", "Less", "GrEq", "Equal", "Different", "And", "Or"];
        match choices.below(20) {
            0..=2 => {
                let operation = choices.pick(&operations);
                call(choices, operation, &["1st", "2nd"])
            }
            3 | 4 => call(choices, "If", &["Test", "Yes", "No"]),
            5 => call(choices, "Reduce", &["Value"]),
            6 => {
                let labels = [name(choices), name(choices)];
                call(choices, "Let", &labels.each_ref().map(String::as_str))
            }
            // Its attribute is printed unreduced, and so shows what has been replaced.
            7..=9 => call(choices, "Box", &["inside"]),
            10..=14 => Term::Lambda(vec![name(choices)], Box::new(Computing::term(choices, depth))),
            _ => {
                let operator =
                    choices.pick(&[Operator::Sequence, Operator::Sequence, Operator::Choice]);
                Term::joined(
                    Computing::term(choices, depth),
                    operator,
                    Computing::term(choices, depth),
                )
            }
        }
    }
}

impl Arbitrary for Computing {
    fn arbitrary(choices: &mut Gen) -> Computing {
        let values = ["a", "b", "Value"].map(|name| {
            let depth = usize::from(choices.one_in(2));
            (name.to_owned(), Computing::term(choices, depth))
        });
        let start = Term::Environment(Box::new(Term::label("Let")), values.into());
        // An inner lambda replaces inside the value of `a`, and the box shows the outcome.
        let own = [("shown".to_owned(), Term::label("a"))];
        let shown = Term::Environment(Box::new(Term::label("Box")), own.into());
        let mut body = Term::joined(shown, Operator::Sequence, Computing::term(choices, 4));
        for parameter in [choices.pick(Self::NAMES), "a"].into_iter().skip(choices.below(2)) {
            body = Term::Lambda(vec![parameter.to_owned()], Box::new(body));
        }
        let whole = Term::joined(start, Operator::Sequence, body);
        // An atom would be printed without the attributes.
        Computing(if choices.one_in(3) {
            whole
        } else {
            Term::joined(whole, Operator::Sequence, Term::label("Done"))
        })
    }
}

impl Printable {
    const NAMES: &[&str] = &["a", "Add", "1st", "2nd", "11th", "_", "0x", "día", "$hole"];
    const CHARACTERS: &[char] = &['a', ' ', '\'', '"', '\\', '\n', '\t', '\r', '/', 'n', 'λ', '🙂'];

    fn term(choices: &mut Gen, depth: usize) -> Term {
        Vocabulary { names: Self::NAMES, leaf: Self::leaf, root: Self::term }.term(choices, depth)
    }

    fn leaf(choices: &mut Gen) -> Term {
        Term::Atom(match choices.below(6) {
            0 => Value::Int(choices.pick(&[0, 7, -7, i64::MIN, i64::MAX])),
            1 => Value::Char(choices.pick(Self::CHARACTERS)),
            2 => Value::string(String::from_iter(
                (0..choices.below(4)).map(|_| choices.pick(Self::CHARACTERS)),
            )),
            _ => return Term::label(choices.pick(Self::NAMES)),
        })
    }
}

impl Arbitrary for Printable {
    fn arbitrary(choices: &mut Gen) -> Printable {
        let depth = 1 + choices.below(5);
        Printable(Printable::term(choices, depth))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Printable>> {
        Box::new(self.0.smaller().into_iter().map(Printable))
    }
}

/// What generated terms are made of.
struct Vocabulary {
    names: &'static [&'static str],
    leaf: fn(&mut Gen) -> Term,
    /// The root of an environment, of at most this depth.
    root: fn(&mut Gen, usize) -> Term,
}

impl Vocabulary {
    fn term(&self, choices: &mut Gen, depth: usize) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return (self.leaf)(choices) };
        let name = |choices: &mut Gen| choices.pick(self.names).to_owned();
        match choices.below(10) {
            0 => (self.leaf)(choices),
            1..=3 => Term::Environment(
                Box::new((self.root)(choices, depth)),
                (0..choices.below(4))
                    .map(|_| (name(choices), self.term(choices, depth / 2)))
                    .collect(),
            ),
            4 | 5 => Term::Lambda(
                (0..1 + choices.below(4) / 3).map(|_| name(choices)).collect(),
                Box::new(self.term(choices, depth)),
            ),
            _ => {
                use Operator::*;
                let operator = choices.pick(&[Sequence, Sequence, Field, Choice]);
                Term::joined(self.term(choices, depth), operator, self.term(choices, depth))
            }
        }
    }
}

impl Term {
    /// A label.
    pub fn label(name: &str) -> Term {
        Term::Label(name.to_owned())
    }

    /// Two terms around an operator.
    pub fn joined(left: Term, operator: Operator, right: Term) -> Term {
        Term::Joined(Box::new(left), operator, Box::new(right))
    }

    /// What the dialect reads a text as.
    pub fn read(text: &str) -> Term {
        Term::read_all(&[text]).remove(0)
    }

    /// The same for several at once, since loading takes longer than reading.
    pub fn read_all(texts: &[impl AsRef<str>]) -> Vec<Term> {
        let batch = Batch::of(texts);
        let read = |goal: &Goal| {
            let reader = Reader { program: batch.program(), template: &goal.template };
            reader.term(reader.node(goal.root as usize).1[0])
        };
        batch.goals().iter().map(read).collect()
    }

    /// The terms directly inside it.
    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Label(_) | Term::Atom(_) => Vec::new(),
            Term::Environment(root, own) => [&**root].into_iter().chain(own.values()).collect(),
            Term::Lambda(_, body) => vec![body],
            Term::Joined(left, _, right) => vec![left, right],
        }
    }

    fn smaller(&self) -> Vec<Term> {
        let mut all: Vec<Term> = self.parts().into_iter().cloned().collect();
        if let Term::Joined(left, operator, right) = self {
            let joined =
                |left: &Term, right: &Term| Term::joined(left.clone(), *operator, right.clone());
            all.extend(left.smaller().iter().map(|left| joined(left, right)));
            all.extend(right.smaller().iter().map(|right| joined(left, right)));
        }
        all
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Label(name) => write!(f, "{name}"),
            Term::Atom(Value::Int(int)) => write!(f, "({int})"),
            Term::Atom(Value::Char(character)) => write!(f, "({character:?})"),
            Term::Atom(Value::Str(string)) => write!(f, "({:?})", string.as_str()),
            Term::Atom(other) => unreachable!("{other:?} is no atom of GENS"),
            Term::Environment(root, own) => {
                // The short cuts are for a primitive whose arguments are in their order.
                let mut own: Vec<_> = own.iter().collect();
                own.sort_by_key(|pair| pair.0 == "No");
                let own: Vec<_> =
                    own.iter().map(|(name, value)| format!("{name}={value:?}")).collect();
                write!(f, "{root:?}({})", own.join(","))
            }
            Term::Lambda(parameters, body) => write!(f, "(\\{}->{body:?})", parameters.join(",")),
            Term::Joined(left, Operator::Sequence, right) => write!(f, "({left:?};{right:?})"),
            Term::Joined(left, Operator::Field, right) => write!(f, "({left:?}.{right:?})"),
            Term::Joined(left, Operator::Choice, right) => write!(f, "({left:?}|{right:?})"),
        }
    }
}

/// Takes apart the data that the rules of GENS work on.
struct Reader<'a> {
    program: &'a Program,
    template: &'a Template,
}

impl Reader<'_> {
    fn term(&self, node: usize) -> Term {
        if let Label::Value(atom) = &self.template.terms[node].label {
            return Term::Atom(atom.clone());
        }
        let (symbol, parts) = self.node(node);
        let joined = |operator| Term::joined(self.term(parts[0]), operator, self.term(parts[1]));
        match symbol {
            "Label" => Term::Label(self.name(node)),
            "Environment" => Term::Environment(
                Box::new(self.term(parts[0])),
                self.cells(parts[1]).map(|cell| (self.name(cell[0]), self.term(cell[1]))).collect(),
            ),
            "Lambda" => Term::Lambda(
                self.cells(parts[0]).map(|cell| self.name(cell[0])).collect(),
                Box::new(self.term(parts[1])),
            ),
            "Sequence" => joined(Operator::Sequence),
            "Field" => joined(Operator::Field),
            "Choice" => joined(Operator::Choice),
            other => panic!("`{other}` is not a term"),
        }
    }

    fn node(&self, node: usize) -> (&str, Vec<usize>) {
        let term = &self.template.terms[node];
        let symbol = term.label.symbol().expect("a constructor belongs here");
        (&self.program[symbol].name, term.targets().filter_map(|target| target.built()).collect())
    }

    /// The parts of each cell of a list. The last part of a cell is the next.
    fn cells(&self, list: usize) -> impl Iterator<Item = Vec<usize>> {
        std::iter::successors(Some(self.node(list).1), |cell| Some(self.node(*cell.last()?).1))
            .filter(|cell| !cell.is_empty())
    }

    fn name(&self, label: usize) -> String {
        match &self.template.terms[self.node(label).1[1]].label {
            Label::Value(Value::Str(name)) => name.to_string(),
            other => panic!("{other:?} is not a name"),
        }
    }
}
