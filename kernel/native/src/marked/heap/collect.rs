//! The collector. It copies all that is alive while every worker waits, and every stack is empty.

use std::ops::Range;
use std::sync::Arc;

use contractum_kernel::{Limit, Text};

use super::memory::{get, set};
use super::{Address, Header, LabelId, PerLabel, Space, WORD, Waiter, Word};

/// How many suspended nodes that nothing can wake are kept for the warning at the end.
const MAX_ABANDONED: usize = 1 << 18;
const MOVED_SHIFT: u32 = 8;

pub(crate) fn string_bytes(text: &str) -> u64 {
    64 + text.len() as u64
}

/// What the collector knows of labels.
#[derive(Default)]
pub(crate) struct Shapes {
    pub(crate) arities: PerLabel<usize>,
    /// That of the boxes which hold a position in the table of strings.
    pub(crate) string: LabelId,
    /// The labels of vectors. One is a box that holds its length as a small integer, and then its elements.
    pub(crate) vectors: Range<LabelId>,
}

impl Shapes {
    /// How many words of a node the collector follows.
    #[inline(always)]
    fn arcs(&self, node: Word, header: Header) -> usize {
        match header.has(Header::BOXED) && self.vectors.contains(&header.label()) {
            true => 1 + Word(get(node.arc(0))).as_int().unwrap_or_default() as usize,
            false => self.arities[header.label()],
        }
    }
}

pub(crate) struct Collector<'c> {
    shapes: &'c Shapes,
    space: Space,
    /// The copies whose arcs still lead to the old nodes.
    unscanned: Vec<Word>,
    old_strings: Vec<Arc<Text>>,
    strings: Vec<Arc<Text>>,
}

impl<'c> Collector<'c> {
    /// `used` bounds the bytes that it may have to copy into `space`.
    ///
    /// # Safety
    ///
    /// Every worker must be at a safepoint. From now on, no word may be used but those that it returns.
    pub(crate) unsafe fn new(
        shapes: &'c Shapes,
        mut space: Space,
        used: u64,
        old_strings: Vec<Arc<Text>>,
    ) -> Result<Collector<'c>, Limit> {
        space.reset(used, 0)?;
        Ok(Collector { shapes, space, unscanned: Vec::new(), old_strings, strings: Vec::new() })
    }

    /// Keeps all that `root` leads to, and gives its new address.
    pub(crate) fn keep(&mut self, root: Word) -> Word {
        let root = self.copy(root);
        while let Some(node) = self.unscanned.pop() {
            self.scan(node);
        }
        root
    }

    /// Keeps a task, unless its node has been redirected since it was queued.
    pub(crate) fn keep_task(&mut self, node: Word) -> Option<Word> {
        (!is_redirected(node)).then(|| self.keep(node))
    }

    /// Keeps the nodes that are still suspended, once all that is alive has been kept. Of one that is
    /// not alive, only what it waits for is kept, and `filler` stands for the rest.
    pub(crate) fn keep_suspended(&mut self, nodes: &mut Vec<Word>, filler: Word) {
        let current = |node: Word| Header(get(moved_to(node).unwrap_or(node).address()));
        nodes.retain(|&node| !is_redirected(node) && current(node).suspensions() > 0);
        nodes.sort_unstable();
        nodes.dedup();
        // A dead node stays only while there is room.
        let mut room = 0..MAX_ABANDONED;
        nodes.retain(|&node| moved_to(node).is_some() || room.next().is_some());
        for &node in nodes.iter().filter(|&&node| moved_to(node).is_none()) {
            for awaited in self.strip(node, filler) {
                self.strip(awaited, filler);
            }
        }
        for node in nodes.iter_mut() {
            *node = self.keep(*node);
        }
    }

    /// The space that has been filled, and the strings that are alive.
    pub(crate) fn finish(self) -> (Space, Vec<Arc<Text>>) {
        (self.space, self.strings)
    }

    /// Cuts the arcs of a dead node that have no `^`, and gives the targets of the others.
    fn strip(&self, node: Word, filler: Word) -> Vec<Word> {
        if !node.is_node() || moved_to(node).is_some() {
            return Vec::new();
        }
        let header = Header(get(node.address()));
        let (waiting, others): (Vec<_>, Vec<_>) = (0..self.shapes.arities[header.label()])
            .partition(|&position| header.has(Header::waiting_arc(position)));
        for position in others {
            set(node.arc(position), filler.0);
        }
        waiting.into_iter().map(|position| resolved(Word(get(node.arc(position))))).collect()
    }

    #[inline(always)]
    fn claim(&mut self, words: u64) -> Address {
        self.space.cursor.claim(words * WORD, 0).expect("no more is alive than has been allocated")
    }

    #[inline(always)]
    fn copy(&mut self, word: Word) -> Word {
        let old = resolved(word);
        if !old.is_node() {
            return old;
        }
        if let Some(new) = moved_to(old) {
            return new;
        }
        let header = Header(get(old.address()));
        let links = u64::from(header.has(Header::MUTABLE));
        let length = self.shapes.arcs(old, header).max(header.has(Header::BOXED).into());
        let new = Word(self.claim(links + 1 + length as u64).0 + links * WORD);
        // No outcome is waiting to be followed now, so it need not be known who has notified.
        set(new.address(), header.without(Header::NOTIFIED).0);
        if links > 0 {
            set(new.link(), get(old.link()));
        }
        (0..length).for_each(|position| set(new.arc(position), get(old.arc(position))));
        set(old.address(), new.0 << MOVED_SHIFT | Header::MOVED);
        self.unscanned.push(new);
        new
    }

    #[inline(always)]
    fn scan(&mut self, node: Word) {
        let header = Header(get(node.address()));
        if header.has(Header::BOXED) && header.label() == self.shapes.string {
            self.strings.push(self.old_strings[get(node.arc(0)) as usize].clone());
            set(node.arc(0), self.strings.len() as u64 - 1);
        }
        for position in (0..self.shapes.arcs(node, header)).rev() {
            set(node.arc(position), self.copy(Word(get(node.arc(position)))).0);
        }
        if header.has(Header::MUTABLE) {
            let (mut cells, mut end) = (get(node.link()), node.link());
            while cells != 0 {
                let waiter = Waiter(get(Address(cells)));
                if !is_redirected(waiter.parent()) {
                    let cell = self.claim(2);
                    set(cell, Waiter::new(self.copy(waiter.parent()), waiter.position()).0);
                    set(std::mem::replace(&mut end, cell.plus(1)), cell.0);
                }
                cells = get(Address(cells).plus(1));
            }
            set(end, 0);
        }
    }
}

#[inline(always)]
fn is_redirected(node: Word) -> bool {
    Header(get(node.address())).has(Header::REDIRECTED)
}

#[inline(always)]
fn moved_to(node: Word) -> Option<Word> {
    Some(Header(get(node.address())))
        .filter(|header| header.has(Header::MOVED))
        .map(|header| Word(header.0 >> MOVED_SHIFT))
}

/// It shortens the way for the next arc that leads there.
#[inline(always)]
fn resolved(first: Word) -> Word {
    let mut word = first;
    while word.is_node() && is_redirected(word) {
        word = Word(get(word.link()));
    }
    let mut passed = first;
    while passed != word {
        let next = Word(get(passed.link()));
        set(passed.link(), word.0);
        passed = next;
    }
    word
}
