//! The memory that a blueprint fills, word by word, so that building it is one allocation and one loop.

use contractum_kernel::{Link, Ref};

use super::memory::set;
use super::{Address, Header, Key, Mutator, Root, WORD, Waiter, Word};

/// A `^` arc.
pub(crate) struct Wait {
    pub(crate) piece: usize,
    pub(crate) position: usize,
    pub(crate) target: Ref,
    /// The position of its target among the activations.
    pub(crate) activation: Option<usize>,
}

pub(crate) enum Piece {
    Constant(Key),
    Global(usize),
    Node(Header, Vec<Link>),
}

#[derive(Default)]
pub(crate) struct Layout {
    /// The nodes, and then the cells by which they wait for each other.
    words: Vec<Slot>,
    /// The word for each piece.
    pieces: Vec<Slot>,
    /// The offsets of the nodes that are marked `*`, and of those that are marked `#`.
    active: Vec<u64>,
    suspended: Vec<u64>,
}

/// Where a word comes from.
#[derive(Clone, Copy)]
enum Slot {
    /// These bits, plus the address of the allocation if they are an offset. A case for each would make
    /// the loop's choice an indirect jump.
    Known {
        bits: u64,
        is_offset: bool,
    },
    Input(u32),
    Global(usize),
}

/// A layout that has been built.
#[derive(Clone, Copy)]
pub(crate) struct Instance<'l> {
    layout: &'l Layout,
    base: Address,
}

impl Instance<'_> {
    /// The nodes that are marked `*`.
    pub(crate) fn active(self) -> impl Iterator<Item = Word> {
        self.layout.active.iter().map(move |offset| Word(self.base.0 + offset))
    }

    /// The nodes that are marked `#`.
    pub(crate) fn suspended(self) -> impl Iterator<Item = Word> {
        self.layout.suspended.iter().map(move |offset| Word(self.base.0 + offset))
    }
}

impl Slot {
    fn bits(bits: u64) -> Slot {
        Slot::Known { bits, is_offset: false }
    }

    fn offset(bits: u64) -> Slot {
        Slot::Known { bits, is_offset: true }
    }
}

impl Layout {
    /// `waits` are the `^` arcs from one of these pieces to another.
    pub(crate) fn new(pieces: &[Piece], waits: &[Wait]) -> Layout {
        let mut layout = Layout::default();
        let mut end = 0;
        for piece in pieces {
            layout.pieces.push(match *piece {
                Piece::Constant(key) => Slot::bits(Word::of(key).0),
                Piece::Global(position) => Slot::Global(position),
                Piece::Node(header, ref links) => {
                    let offset = end + WORD * u64::from(header.has(Header::MUTABLE));
                    end = Word(offset).arc(links.len()).0;
                    Slot::offset(offset)
                }
            });
        }
        for piece in pieces {
            if let Piece::Node(header, links) = piece {
                layout.add_node(*header, links.iter().map(|link| link.target));
            }
        }
        for wait in waits {
            if let Some(target) = wait.target.built()
                && matches!(pieces[target], Piece::Node(header, _) if header.has(Header::MUTABLE))
                && let [Slot::Known { bits: parent, .. }, Slot::Known { bits: target, .. }] =
                    [wait.piece, target].map(|piece| layout.pieces[piece])
            {
                layout.enlist(Word(target), Waiter::new(Word(parent), wait.position));
            }
        }
        layout
    }

    /// Allocates and fills it, and leaves the word for each piece in `built`.
    #[inline(always)]
    pub(crate) fn build(
        &self,
        mutator: &mut impl Mutator,
        inputs: &[Word],
        globals: &[Root],
        built: &mut Vec<Word>,
    ) -> Instance<'_> {
        let base = mutator.claim(self.words.len());
        let word = |slot: &Slot| match *slot {
            Slot::Known { bits, is_offset } => Word(bits + base.0 * u64::from(is_offset)),
            Slot::Input(place) => inputs[place as usize],
            Slot::Global(position) => globals[position].get(),
        };
        for (position, slot) in self.words.iter().enumerate() {
            set(base.plus(position), word(slot).0);
        }
        built.clear();
        built.extend(self.pieces.iter().map(word));
        Instance { layout: self, base }
    }

    fn end(&self) -> u64 {
        self.words.len() as u64 * WORD
    }

    fn add_node(&mut self, header: Header, arcs: impl Iterator<Item = Ref>) {
        if header.has(Header::MUTABLE) {
            self.words.push(Slot::bits(0));
        }
        if header.has(Header::ACTIVE) {
            self.active.push(self.end());
        } else if header.suspensions() > 0 {
            self.suspended.push(self.end());
        }
        self.words.push(Slot::bits(header.0));
        self.words.extend(arcs.map(|target| match target {
            Ref::Input(place) => Slot::Input(place),
            Ref::Built(index) => self.pieces[index as usize],
        }));
    }

    /// As [`Protocol::enlist`](super::protocol::Protocol::enlist), with offsets for addresses.
    fn enlist(&mut self, node: Word, waiter: Waiter) {
        let cell = Slot::offset(self.end());
        let rest = std::mem::replace(&mut self.words[(node.link().0 / WORD) as usize], cell);
        self.words.extend([Slot::offset(waiter.0), rest]);
    }
}
