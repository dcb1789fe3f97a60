//! Reading and writing nodes.

use std::sync::atomic::{AtomicU64, Ordering, fence};
use std::thread;

use super::{Address, Header, Key, LabelId, Waiters, Word};

#[inline(always)]
fn atomic<'w>(address: Address) -> &'w AtomicU64 {
    // SAFETY: an address is aligned, and is good until the next collection, as the module's users promise.
    unsafe { AtomicU64::from_ptr(std::ptr::with_exposed_provenance_mut(address.0 as usize)) }
}

#[inline(always)]
pub(super) fn get(address: Address) -> u64 {
    atomic(address).load(Ordering::Acquire)
}

#[inline(always)]
pub(super) fn set(address: Address, value: u64) {
    atomic(address).store(value, Ordering::Release);
}

/// What the heap needs of a worker.
pub(crate) trait Mutator {
    /// Whether other workers are running.
    fn is_shared(&self) -> bool;
    fn arity(&self, label: LabelId) -> usize;
    fn claim(&mut self, words: usize) -> Address;
    /// Queues a node that has become active.
    fn enqueue(&mut self, node: Word);
}

/// Memory as the protocol sees it: the real one, or `loom`'s. The heap does not export this.
pub(crate) trait Memory {
    /// Reads a word, with acquire ordering.
    fn get(&self, address: Address) -> u64;
    /// Writes a word, with release ordering.
    fn set(&self, address: Address, value: u64);
    fn exchange(&self, address: Address, old: u64, new: u64) -> bool;
    /// Orders the locks that have been taken before the reads that follow.
    fn fence(&self);
    /// Lets another worker get on.
    fn relax(&self);
    fn allocate(&mut self, words: usize) -> Address;
    fn schedule(&mut self, node: Word);
}

impl<M: Mutator> Memory for M {
    #[inline(always)]
    fn get(&self, address: Address) -> u64 {
        get(address)
    }

    #[inline(always)]
    fn set(&self, address: Address, value: u64) {
        set(address, value);
    }

    #[inline(always)]
    fn exchange(&self, address: Address, old: u64, new: u64) -> bool {
        if self.is_shared() {
            return atomic(address)
                .compare_exchange(old, new, Ordering::AcqRel, Ordering::Acquire)
                .is_ok();
        }
        set(address, new);
        true
    }

    fn fence(&self) {
        fence(Ordering::SeqCst);
    }

    #[cold]
    fn relax(&self) {
        thread::yield_now();
    }

    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Address {
        self.claim(words)
    }

    #[inline(always)]
    fn schedule(&mut self, node: Word) {
        self.enqueue(node);
    }
}

/// The arguments of a node, or of a call that has none.
#[derive(Clone, Copy)]
pub(crate) struct Arcs {
    start: Address,
    count: usize,
}

impl Arcs {
    /// # Safety
    ///
    /// Each must be the bits of a good word, and stay so for as long as the result is used.
    pub(crate) unsafe fn from_bits(words: &mut [u64]) -> Arcs {
        Arcs { start: Address(words.as_mut_ptr().expose_provenance() as u64), count: words.len() }
    }

    /// For compiled code.
    pub(crate) fn start(self) -> Address {
        self.start
    }

    #[inline(always)]
    pub(crate) fn get(self, position: usize) -> Option<Word> {
        (position < self.count).then(|| Word(get(self.start.plus(position))))
    }

    #[inline(always)]
    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = Word> {
        (0..self.count).map(move |position| Word(get(self.start.plus(position))))
    }
}

/// Making nodes, and taking them apart.
pub(crate) trait Nodes: Mutator + Sized {
    /// The key and the arcs of a word. A node that has just been redirected has no label, and no arcs.
    #[inline(always)]
    fn view(&self, word: Word) -> (Key, Arcs) {
        if let Some(key) = word.key() {
            return (key, Arcs { start: Address(0), count: 0 });
        }
        let label = Header(get(word.address())).label();
        (Key::node(label), Arcs { start: word.arc(0), count: self.arity(label) })
    }

    #[inline(always)]
    fn arcs(&self, word: Word) -> Arcs {
        self.view(word).1
    }

    /// A node that can change. It has a link, and no waiters.
    fn mutable_node(&mut self, header: Header, arcs: impl IntoIterator<Item = Word>) -> Word {
        let arity = self.arity(header.label());
        let node = Word(self.claim(2 + arity).plus(1).0);
        set(node.link(), 0);
        set(node.address(), header.with(Header::MUTABLE).0);
        let mut arcs = arcs.into_iter();
        (0..arity)
            .for_each(|position| set(node.arc(position), arcs.next().unwrap_or(Word::FILLER).0));
        node
    }

    /// The waiters of a locked node.
    fn waiters(&self, node: Word) -> Waiters {
        Waiters(get(node.link()))
    }

    /// Gives them to a new node instead.
    fn set_waiters(&self, node: Word, waiters: Waiters) {
        set(node.link(), waiters.0);
    }

    fn boxed(&mut self, label: LabelId, bits: u64) -> Word {
        let node = Word(self.claim(2).0);
        set(node.address(), Header::new(label, 0).with(Header::BOXED).0);
        set(node.arc(0), bits);
        node
    }

    /// A finished constructor.
    fn constructor(&mut self, header: Header, arcs: &[Word]) -> Word {
        let node = Word(self.claim(1 + arcs.len()).0);
        set(node.address(), header.0);
        (0..).zip(arcs).for_each(|(position, arc)| set(node.arc(position), arc.0));
        node
    }

    /// The elements of a box that is a [vector](super::Shapes::vectors).
    fn elements(&self, vector: Word) -> Arcs {
        let count = Word(get(vector.arc(0))).as_int().expect("a vector starts with its length");
        Arcs { start: vector.arc(1), count: count as usize }
    }

    fn set_element(&self, vector: Word, index: usize, element: Word) {
        assert!(index < self.elements(vector).count, "the builtin has checked the index");
        set(vector.arc(1 + index), element.0);
    }

    /// The label and the bits of a boxed value.
    fn unboxed(&self, word: Word) -> Option<(LabelId, u64)> {
        let header = word.is_node().then(|| Header(get(word.address())))?;
        header.has(Header::BOXED).then(|| (header.label(), get(word.arc(0))))
    }
}

impl<M: Mutator> Nodes for M {}

/// A word outside the heap that all workers, and compiled code, can read.
#[repr(transparent)]
pub(crate) struct Root(AtomicU64);

impl Root {
    pub(crate) fn new() -> Root {
        Root(AtomicU64::new(Word::FILLER.0))
    }

    pub(crate) fn get(&self) -> Word {
        Word(self.0.load(Ordering::Relaxed))
    }

    pub(crate) fn set(&self, word: Word) {
        self.0.store(word.0, Ordering::Relaxed);
    }
}
