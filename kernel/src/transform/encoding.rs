//! Data values as the library's constructors, and back.

use hashbrown::HashMap;

use super::{Refusal, Sketch, System};
use crate::{
    Class, Label, Origin, Pattern, PatternNode, Ref, Span, SymbolId, Template, Term, Value,
};

/// Something to which nodes can be added: a pattern or a template.
trait Side {
    type Node: Copy;
    fn node(&mut self, label: Label, parts: Vec<Self::Node>) -> Self::Node;
}

impl Side for Pattern {
    type Node = crate::PatternId;

    fn node(&mut self, label: Label, parts: Vec<Self::Node>) -> Self::Node {
        self.add(PatternNode::Node(label, parts))
    }
}

impl Side for Template {
    type Node = Ref;

    fn node(&mut self, label: Label, parts: Vec<Ref>) -> Ref {
        self.push(Term::new(label, parts, Origin::default()))
    }
}

impl System {
    /// Spells out each value of the class, which must be that of strings, characters or integers. The
    /// first two are spelt with integers.
    pub(super) fn encode(&mut self, class: Class) -> Result<(), Refusal> {
        let mut numerals = HashMap::new();
        self.change_rules(|system, _, rule| {
            for index in 0..rule.pattern.nodes.len() {
                let (symbol, parts) = match rule.pattern.nodes[index].clone() {
                    PatternNode::Node(Label::Value(value), _) if value.class() == class => {
                        system.spell(&value, &mut rule.pattern)
                    }
                    PatternNode::Class(own) if own == class && class != Class::Int => {
                        let name = if class == Class::Str { "String" } else { "Char" };
                        (
                            system.supplied_constructor(name, 1),
                            vec![rule.pattern.add(PatternNode::Any)],
                        )
                    }
                    _ => continue,
                };
                rule.pattern.nodes[index] = PatternNode::Node(Label::Symbol(symbol), parts);
            }
            for index in 0..rule.template.terms.len() {
                let (symbol, parts) = match rule.template.terms[index].label.clone() {
                    Label::Value(value) if value.class() != class => continue,
                    Label::Symbol(_) => continue,
                    Label::Value(Value::Int(int)) if !matches!(int, 0 | -1) => (
                        *numerals.entry(int).or_insert_with(|| system.add_numeral(int)),
                        Vec::new(),
                    ),
                    Label::Value(value) => system.spell(&value, &mut rule.template),
                };
                rule.template.terms[index].replace(Label::Symbol(symbol), parts);
            }
            Ok(())
        })
    }

    /// A constant that is named after an integer, so that a reader need not count digits.
    fn add_numeral(&mut self, int: i64) -> SymbolId {
        let sign = if int < 0 { "Minus" } else { "N" };
        let numeral = self.add_function(format!("{sign}{}", int.unsigned_abs()), 0);
        let mut rule = Sketch::general(numeral, 0).gives(Sketch::truth(true), Span::default());
        let (symbol, parts) = self.spell(&Value::Int(int), &mut rule.template);
        rule.template.terms[0].replace(Label::Symbol(symbol), parts);
        self.add_rule(rule).expect("it has at most 64 nodes, all in use");
        numeral
    }

    /// The constructor at the root of a value, and its arguments.
    fn spell<S: Side>(&mut self, value: &Value, side: &mut S) -> (SymbolId, Vec<S::Node>) {
        let code = |character: char| Label::Value(Value::Int(u32::from(character).into()));
        let (name, parts) = match *value {
            Value::Int(0) => ("Zero", Vec::new()),
            Value::Int(-1) => ("MinusOne", Vec::new()),
            Value::Int(int) => {
                let (symbol, parts) = self.spell(&Value::Int(int >> 1), side);
                let half = side.node(Label::Symbol(symbol), parts);
                (if int & 1 == 0 { "Even" } else { "Odd" }, vec![half])
            }
            Value::Char(character) => ("Char", vec![side.node(code(character), Vec::new())]),
            Value::Str(ref text) => {
                let cons = Label::Symbol(self.supplied_constructor("Cons", 2));
                let nil = side.node(Label::Symbol(self.supplied_constructor("Nil", 0)), Vec::new());
                let list = text.chars().rev().fold(nil, |tail, character| {
                    let head = side.node(code(character), Vec::new());
                    side.node(cons.clone(), vec![head, tail])
                });
                ("String", vec![list])
            }
            _ => unreachable!("no other value is encoded"),
        };
        (self.supplied_constructor(name, parts.len()), parts)
    }

    /// Whether a constructor is one of those that spell data values. Nothing below it can fail.
    pub fn encodes_a_value(&self, symbol: SymbolId) -> bool {
        ["Zero", "MinusOne", "Even", "Odd", "Char", "String"]
            .iter()
            .any(|name| self.supplied.symbol(name) == Some(symbol))
    }

    /// A result of this system, whose root is its first term, as one of the original program. Nothing,
    /// if it holds a failure.
    pub fn decode(&self, result: &Template) -> Option<Template> {
        let decoder = Decoder { system: self, result };
        let root = decoder.unboxed(0);
        let (mut decoded, mut order) = (Template::default(), vec![root]);
        let mut copies = HashMap::<usize, u32>::from([(root, 0)]);
        while let Some(&index) = order.get(decoded.terms.len()) {
            let (label, parts) = decoder.node(index)?;
            let copy = |part| {
                let part = decoder.unboxed(part);
                Ref::Built(*copies.entry(part).or_insert_with(|| {
                    order.push(part);
                    order.len() as u32 - 1
                }))
            };
            decoded.node(label, parts.into_iter().map(copy).collect());
        }
        Some(decoded)
    }
}

struct Decoder<'a> {
    system: &'a System,
    result: &'a Template,
}

impl Decoder<'_> {
    fn parts(&self, index: usize) -> Vec<usize> {
        self.result.terms[index].targets().filter_map(Ref::built).collect()
    }

    fn is(&self, index: usize, name: &str) -> bool {
        self.system.supplied.symbol(name).is_some_and(|own| self.symbol(index) == Some(own))
    }

    fn symbol(&self, index: usize) -> Option<SymbolId> {
        self.result.terms[index].label.symbol()
    }

    fn unboxed(&self, index: usize) -> usize {
        let is_box = self.symbol(index).is_some_and(|symbol| self.system.boxes.contains(&symbol));
        if is_box { self.parts(index)[0] } else { index }
    }

    fn node(&self, index: usize) -> Option<(Label, Vec<usize>)> {
        let value = |value| Some((Label::Value(value), Vec::new()));
        let inner = || self.parts(index)[0];
        let Some(symbol) = self.symbol(index) else {
            return Some((self.result.terms[index].label.clone(), Vec::new()));
        };
        match () {
            () if ["Zero", "MinusOne", "Even", "Odd"].iter().any(|name| self.is(index, name)) => {
                value(Value::Int(self.integer(index)?))
            }
            () if self.is(index, "Char") => value(Value::Char(self.character(inner())?)),
            () if self.is(index, "String") => {
                let characters = self.list(inner())?.into_iter().map(|code| self.character(code));
                value(Value::string(characters.collect::<Option<String>>()?))
            }
            () if self.is(index, "Array") => {
                Some((Label::Symbol(SymbolId::MUTABLE_VECTOR), self.list(inner())?))
            }
            () if self.is(index, "Unboxed") => {
                Some((Label::Symbol(SymbolId::PACKED_VECTOR), self.list(inner())?))
            }
            () if self.system.failures.contains(&symbol) => None,
            () if self.system.supplied_as(symbol).is_some() => None,
            () => Some((Label::Symbol(self.system.original(symbol)), self.parts(index))),
        }
    }

    fn integer(&self, index: usize) -> Option<i64> {
        let (mut index, mut digits) = (self.unboxed(index), 0);
        if let Label::Value(Value::Int(int)) = self.result.terms[index].label {
            return Some(int);
        }
        for place in 0..i64::BITS {
            match ["Zero", "MinusOne", "Even", "Odd"]
                .into_iter()
                .find(|name| self.is(index, name))?
            {
                "Zero" => return Some(digits),
                "MinusOne" => return Some(digits | -1 << place),
                name => digits |= i64::from(name == "Odd") << place,
            }
            index = self.parts(index)[0];
        }
        None
    }

    fn character(&self, index: usize) -> Option<char> {
        char::from_u32(self.integer(index)?.try_into().ok()?)
    }

    fn list(&self, mut index: usize) -> Option<Vec<usize>> {
        let mut elements = Vec::new();
        while self.is(index, "Cons") && elements.len() < self.result.terms.len() {
            let cell = self.parts(index);
            elements.push(cell[0]);
            index = cell[1];
        }
        self.is(index, "Nil").then_some(elements)
    }
}
