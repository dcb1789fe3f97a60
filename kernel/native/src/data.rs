//! What a compiled program knows about data: the tags of its symbols, and its static terms.

use contractum_kernel::{Argument, Program, SymbolId, Value};
use hashbrown::HashMap;

use crate::Unsupported;
use crate::word::{Packing, Tag, Word};

pub(crate) struct Data {
    /// By [`Tag::index`]. Only symbols that the goals reach get one.
    shapes: Vec<Shape>,
    tags: HashMap<SymbolId, Tag>,
    /// What the dialect declares of the fields of constructors.
    fields: HashMap<(Tag, usize), Argument>,
    /// Objects outside the heap. They never move, and point only to each other.
    objects: HashMap<Word, Box<[Word]>>,
    by_contents: HashMap<(Tag, Vec<Word>), Word>,
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) tag: Tag,
    pub(crate) symbol: Option<SymbolId>,
    pub(crate) arity: usize,
}

/// A data value, ready to be placed.
pub(crate) enum Encoded {
    Immediate(Word),
    Object(Tag, Vec<Word>),
}

impl Data {
    pub(crate) fn new(program: &Program) -> Data {
        let reserved = (0..Tag::FIRST_SYMBOL).map(Tag::nth);
        let shapes = reserved.map(|tag| Shape { tag, symbol: None, arity: 0 }).collect();
        let mut data = Data {
            shapes,
            tags: HashMap::new(),
            fields: HashMap::new(),
            objects: HashMap::new(),
            by_contents: HashMap::new(),
        };
        let predefined: Vec<_> = program
            .symbols()
            .take(SymbolId::HELD.index() + 1)
            .flat_map(|symbol| data.tag(program, symbol))
            .collect();
        debug_assert_eq!(
            predefined,
            [&[Tag::FALSE, Tag::TRUE][..], &Tag::VECTORS, &[Tag::HELD]].concat()
        );
        let packed =
            Packing::ALL.map(|packing| Shape { tag: packing.tag(), ..data.shape(packing.kind()) });
        data.shapes.extend(packed);
        data
    }

    pub(crate) fn tag(&mut self, program: &Program, symbol: SymbolId) -> Result<Tag, Unsupported> {
        if let Some(&tag) = self.tags.get(&symbol) {
            return Ok(tag);
        }
        let (index, arity) = (self.shapes.len(), program[symbol].arity);
        if index == Tag::COUNT {
            return Err(Unsupported::TooManySymbols(Tag::COUNT - Tag::FIRST_SYMBOL));
        }
        let tag = Tag::nth(index);
        self.shapes.push(Shape { tag, symbol: Some(symbol), arity });
        self.tags.insert(symbol, tag);
        self.fields.extend(
            (0..).map(|position| (tag, position)).zip(program[symbol].arguments.iter().copied()),
        );
        Ok(tag)
    }

    /// The tag for building a node of `symbol`. Only builtins build vectors.
    pub(crate) fn constructor(
        &mut self,
        program: &Program,
        symbol: SymbolId,
    ) -> Result<Tag, Unsupported> {
        if symbol.is_vector() { Err(Unsupported::Vectors) } else { self.tag(program, symbol) }
    }

    /// The tag that a symbol has been given, unless it labels vectors.
    pub(crate) fn known_constructor(&self, symbol: SymbolId) -> Option<Tag> {
        self.tags.get(&symbol).copied().filter(|tag| !tag.is_vector())
    }

    pub(crate) fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub(crate) fn shape(&self, tag: Tag) -> Shape {
        self.shapes[tag.index()]
    }

    pub(crate) fn field(&self, tag: Tag, position: usize) -> Argument {
        self.fields.get(&(tag, position)).copied().unwrap_or(Argument::UNKNOWN)
    }

    /// The static object with these contents.
    pub(crate) fn object(&mut self, tag: Tag, words: Vec<Word>) -> Word {
        if words.is_empty() {
            return Word::new(0, tag);
        }
        *self.by_contents.entry((tag, words)).or_insert_with_key(|(_, words)| {
            let object: Box<[Word]> = words.as_slice().into();
            let word = Word::new(object.as_ptr().expose_provenance(), tag);
            self.objects.insert(word, object);
            word
        })
    }

    pub(crate) fn value(&mut self, value: &Value) -> Word {
        match encode(value) {
            Encoded::Immediate(word) => word,
            Encoded::Object(tag, words) => self.object(tag, words),
        }
    }

    /// The words of a static object.
    pub(crate) fn contents(&self, word: Word) -> Option<&[Word]> {
        self.objects.get(&word).map(|object| &**object)
    }

    /// Every static constructor with arguments.
    pub(crate) fn constructors(&self) -> impl Iterator<Item = (Tag, &[Word])> {
        let objects = self.objects.iter().map(|(word, object)| (word.tag(), &**object));
        objects.filter(|(tag, _)| tag.index() >= Tag::FIRST_SYMBOL)
    }
}

pub(crate) fn encode(value: &Value) -> Encoded {
    let boxed = |tag, bits| Encoded::Object(tag, vec![Word::FILLER, Word(bits)]);
    match value {
        Value::Int(int) => {
            Word::small(*int).map_or_else(|| boxed(Tag::INT, *int as u64), Encoded::Immediate)
        }
        Value::Real(real) => {
            Word::real(*real).map_or_else(|| boxed(Tag::REAL, real.to_bits()), Encoded::Immediate)
        }
        Value::Char(character) => Encoded::Immediate(Word::new(*character as usize, Tag::CHAR)),
        Value::Str(text) => {
            let (whole, rest) = text.as_bytes().as_chunks();
            let counts = text.indexed().counts();
            let mut words = Vec::with_capacity(2 + whole.len() + counts.len());
            words.extend(Word::small(text.len() as i64));
            words.extend(whole.iter().map(|&bytes| Word(u64::from_ne_bytes(bytes))));
            if !rest.is_empty() {
                let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
                words.push(Word(u64::from_ne_bytes(last)));
            }
            words.extend(counts.iter().copied().map(Word));
            Encoded::Object(Tag::STRING, words)
        }
        Value::Ptr(_) => {
            unreachable!("only a host makes handles, and its services are refused")
        }
    }
}
