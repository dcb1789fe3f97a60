//! What a compiled program knows about data: the tags of its symbols, and its static terms.

use contractum_kernel::{Argument, Program, SymbolId, Value};
use hashbrown::HashMap;

use crate::Unsupported;
use crate::layout::Layout;
use crate::middle::{Atom, Rep};
use crate::word::{Packing, Tag, Word};

pub(crate) struct Data {
    /// By [`Tag::index`]. Only symbols that the goals reach get one.
    shapes: Vec<Shape>,
    tags: HashMap<SymbolId, Tag>,
    /// What the dialect declares of the fields of constructors.
    fields: HashMap<(Tag, usize), Argument>,
    /// Of those that have raw fields.
    layouts: HashMap<Tag, Layout>,
    /// Objects outside the heap. They never move, and point only to each other.
    objects: HashMap<Word, Vec<Word>>,
    by_contents: HashMap<(Tag, Vec<Word>), Word>,
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) tag: Tag,
    pub(crate) symbol: Option<SymbolId>,
    /// How many words a constructor has.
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
            layouts: HashMap::new(),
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

    pub(crate) fn layout(&self, tag: Tag) -> Option<&Layout> {
        self.layouts.get(&tag)
    }

    /// How each word of a constructor is held.
    pub(crate) fn reps(&self, tag: Tag) -> impl Iterator<Item = Rep> {
        let layout = self.layout(tag);
        (0..self.shape(tag).arity).map(move |at| layout.map_or(Rep::Lazy, |own| own.reps[at]))
    }

    /// How many of them, the first, are tagged.
    pub(crate) fn tagged(&self, tag: Tag) -> usize {
        self.layout(tag).map_or(self.shape(tag).arity, Layout::tagged)
    }

    /// Gives constructors their layouts, those among the static objects too.
    pub(crate) fn lay_out(&mut self, layouts: HashMap<Tag, Layout>) {
        for ((tag, fields), word) in std::mem::take(&mut self.by_contents) {
            let convert = |field, rep: Rep| match rep.is_word() {
                true => field,
                false => self.unboxed(field).constant().expect("it is static"),
            };
            let words = layouts.get(&tag).map(|own| own.arrange(&fields, Word::FILLER, convert));
            if let Some((words, object)) = words.as_ref().zip(self.objects.get_mut(&word)) {
                object.splice(.., words.iter().copied());
            }
            self.by_contents.insert((tag, words.unwrap_or(fields)), word);
        }
        for (tag, layout) in &layouts {
            self.shapes[tag.index()].arity = layout.reps.len();
        }
        self.layouts = layouts;
    }

    /// The static object with these contents.
    pub(crate) fn object(&mut self, tag: Tag, words: Vec<Word>) -> Word {
        if words.is_empty() {
            return Word::new(0, tag);
        }
        *self.by_contents.entry((tag, words)).or_insert_with_key(|(_, words)| {
            // A layout may add a word, and the object must not move then.
            let mut object: Vec<Word> = Vec::with_capacity(words.len() + 1);
            object.extend(words);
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

    /// Those of a static constructor, each as it is held.
    pub(crate) fn atoms(&self, word: Word) -> Option<impl Iterator<Item = Atom>> {
        let words = self.contents(word)?.iter().zip(self.reps(word.tag()));
        Some(words.map(|(&word, rep)| match rep {
            Rep::Int => Atom::Int(word.0 as i64),
            Rep::Real => Atom::Real(word.0),
            Rep::Lazy | Rep::Value => Atom::Word(word),
        }))
    }

    /// The raw form of a static number or character.
    pub(crate) fn unboxed(&self, word: Word) -> Atom {
        if let Some(real) = word.as_real() {
            return Atom::Real(real.to_bits());
        }
        match (word.as_small(), self.contents(word)) {
            (Some(int), _) => Atom::Int(int),
            (None, Some(&[_, bits])) if word.tag() == Tag::REAL => Atom::Real(bits.0),
            (None, Some(&[_, bits])) => Atom::Int(bits.0 as i64),
            (None, _) => Atom::Int(word.payload() as i64),
        }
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
            let mut words = counted(text.as_bytes());
            words.extend(text.indexed().counts().iter().copied().map(Word));
            Encoded::Object(Tag::STRING, words)
        }
        Value::Ptr(_) => {
            unreachable!("only a host makes handles, and its services are refused")
        }
    }
}

/// How many bytes there are, and then those.
pub(crate) fn counted(bytes: &[u8]) -> Vec<Word> {
    let (whole, rest) = bytes.as_chunks();
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    let chunks = whole.iter().copied().chain((!rest.is_empty()).then_some(last));
    let length = Word::small(bytes.len() as i64).expect("it is less than the memory");
    std::iter::once(length).chain(chunks.map(|chunk| Word(u64::from_ne_bytes(chunk)))).collect()
}
