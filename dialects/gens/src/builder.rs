//! Building terms outside a graph, to be kept or copied into one.

use contractum_dialect::File;
use contractum_kernel::{Goal, Label, Origin, Ref, SymbolId, Template, Term, Value};
use hashbrown::HashMap;

use crate::calculus::Symbols;
use crate::keys::{Keys, Sort};
use crate::syntax::ordinal;
use crate::text::Reader;

/// The bits of a label's place that say that a built-in file has that place, and has written the name.
const BUILT_IN_PLACE: i64 = 1 << 32;
pub(crate) const BUILT_IN_NAME: i64 = 1 << 33;

/// What it takes to make a term.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary<'a> {
    pub(crate) symbols: &'a Symbols,
    pub(crate) keys: &'a Keys,
    /// Whether the text is a built-in file, whose labels name only other such files.
    pub(crate) is_built_in: bool,
}

pub(crate) struct TermBuilder<'a> {
    pub(crate) symbols: &'a Symbols,
    keys: &'a Keys,
    is_built_in: bool,
    template: Template,
    /// The nodes for each key and its name, which its labels share.
    names: HashMap<i64, [Ref; 2]>,
    ordinals: HashMap<usize, Ref>,
    constants: HashMap<SymbolId, Ref>,
}

impl<'a> TermBuilder<'a> {
    pub(crate) fn new(
        Vocabulary { symbols, keys, is_built_in }: Vocabulary<'a>,
    ) -> TermBuilder<'a> {
        let (names, ordinals, constants) = Default::default();
        TermBuilder {
            symbols,
            keys,
            is_built_in,
            template: Template::default(),
            names,
            ordinals,
            constants,
        }
    }

    pub(crate) fn node<const COUNT: usize>(
        &mut self,
        symbol: SymbolId,
        parts: [Ref; COUNT],
    ) -> Ref {
        let mut push =
            || self.template.push(Term::new(Label::Symbol(symbol), parts, Origin::default()));
        if COUNT == 0 { *self.constants.entry(symbol).or_insert_with(push) } else { push() }
    }

    pub(crate) fn value(&mut self, value: Value) -> Ref {
        self.template.push(Term::new(Label::Value(value), [], Origin::default()))
    }

    pub(crate) fn label(&mut self, name: &str, place: Origin) -> Ref {
        let sort = match Sort::of(name) {
            Sort::Small => self.symbols.small,
            Sort::Capital => self.symbols.capital,
            Sort::Hole => self.symbols.hole,
        };
        self.sorted_label(self.keys.of(name), name, place, sort)
    }

    /// The label of an attribute that has only a position.
    pub(crate) fn ordinal(&mut self, position: usize) -> Ref {
        let known = self.ordinals.get(&position).copied();
        let label = known.unwrap_or_else(|| self.label(&ordinal(position), Origin::default()));
        *self.ordinals.entry(position).or_insert(label)
    }

    pub(crate) fn quoted_label(&mut self, name: &str, place: Origin) -> Ref {
        self.sorted_label(self.keys.of_quoted(name), name, place, self.symbols.quoted)
    }

    fn sorted_label(&mut self, key: i64, name: &str, place: Origin, sort: SymbolId) -> Ref {
        let known = self.names.get(&key).copied();
        let [number, name] = known
            .unwrap_or_else(|| [Value::Int(key), Value::string(name)].map(|own| self.value(own)));
        self.names.insert(key, [number, name]);
        let place =
            i64::from(place.0) | if self.is_built_in { BUILT_IN_PLACE | BUILT_IN_NAME } else { 0 };
        let (place, sort) = (self.value(Value::Int(place)), self.node(sort, []));
        self.node(self.symbols.label, [number, name, place, sort])
    }

    pub(crate) fn attributes(&mut self, all: Vec<(Ref, Ref)>) -> Ref {
        let end = self.node(self.symbols.end, []);
        let symbol = self.symbols.attribute;
        all.into_iter().rfold(end, |more, (label, value)| self.node(symbol, [label, value, more]))
    }

    /// A text that is yet to be read.
    pub(crate) fn text(&mut self, file: &File) -> Ref {
        let reader = Reader::at(file.span(0..0).origin());
        let parts =
            [Value::Int(reader.0), Value::string(file.text()), Value::Int(0), Value::Int(0)];
        let parts = parts.map(|part| self.value(part));
        self.node(self.symbols.text, parts)
    }

    /// Adds a copy of another term, and names its root.
    pub(crate) fn include(&mut self, Goal { template, root }: &Goal) -> Ref {
        let offset = self.template.terms.len() as u32;
        let moved =
            |target: Ref| target.built().map_or(target, |index| Ref::Built(offset + index as u32));
        let copy =
            |term: &Term| Term::new(term.label.clone(), term.targets().map(moved), term.origin);
        self.template.terms.extend(template.terms.iter().map(copy));
        Ref::Built(offset + root)
    }

    pub(crate) fn finish(self, root: Ref) -> Goal {
        Goal { template: self.template, root: root.built().expect("a term has no inputs") as u32 }
    }
}
