//! The command's allocator gives blocks that are aligned and apart, before and after its reserve is spent.

use std::alloc::{GlobalAlloc, Layout};
use std::{slice, thread};

use contractum_native::Allocator;
use contractum_tests::{Dice, check};
use quickcheck::{Arbitrary, Gen};

/// A block that is full of one byte, which is checked whenever it is resized or freed.
struct Block {
    start: *mut u8,
    layout: Layout,
    filling: u8,
}

// SAFETY: it owns its memory.
unsafe impl Send for Block {}

impl Block {
    fn new(layout: Layout, is_zeroed: bool, filling: u8) -> Block {
        // SAFETY: no size is zero.
        let start = unsafe {
            if is_zeroed { Allocator.alloc_zeroed(layout) } else { Allocator.alloc(layout) }
        };
        let mut block = Block { start, layout, filling: 0 };
        block.check(if is_zeroed { layout.size() } else { 0 });
        block.fill(filling);
        block
    }

    fn resize(&mut self, size: usize, filling: u8) {
        let old = self.layout;
        self.check(old.size());
        // SAFETY: it has this layout, and the size is not zero.
        self.start = unsafe { Allocator.realloc(self.start, old, size) };
        self.layout = Layout::from_size_align(size, old.align()).unwrap();
        self.check(size.min(old.size()));
        self.fill(filling);
    }

    fn fill(&mut self, filling: u8) {
        self.filling = filling;
        // SAFETY: it has this size.
        unsafe { self.start.write_bytes(filling, self.layout.size()) }
    }

    fn check(&self, bytes: usize) {
        assert!(!self.start.is_null() && self.start.addr().is_multiple_of(self.layout.align()));
        // SAFETY: so many have been written.
        assert!(unsafe { slice::from_raw_parts(self.start, bytes) } == vec![self.filling; bytes]);
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        self.check(self.layout.size());
        // SAFETY: it has this layout.
        unsafe { Allocator.dealloc(self.start, self.layout) }
    }
}

#[derive(Clone, Debug)]
enum Request {
    New { layout: Layout, is_zeroed: bool },
    Resize { which: usize, size: usize },
    Free { which: usize },
}

impl Arbitrary for Request {
    fn arbitrary(dice: &mut Gen) -> Request {
        let powers = if dice.one_in(20) { 20 } else { 11 };
        let power = 1 << dice.below(powers);
        let between = power + dice.below(power);
        let (size, which) = (dice.pick(&[power, power + 1, between]), dice.below(100));
        let layout = Layout::from_size_align(size, dice.pick(&[1, 8, 16, 32, 4096])).unwrap();
        match dice.below(4) {
            0 => Request::Free { which },
            1 => Request::Resize { which, size },
            _ => Request::New { layout, is_zeroed: dice.one_in(2) },
        }
    }
}

fn serve(requests: &[Request], mut blocks: Vec<Block>) -> Vec<Block> {
    for (filling, request) in (1..=u8::MAX).cycle().zip(requests) {
        let count = blocks.len();
        match *request {
            Request::New { layout, is_zeroed } => {
                blocks.push(Block::new(layout, is_zeroed, filling));
            }
            _ if count == 0 => {}
            Request::Resize { which, size } => blocks[which % count].resize(size, filling),
            Request::Free { which } => drop(blocks.swap_remove(which % count)),
        }
    }
    blocks
}

/// Each case has a thread that ends with part of the reserve, so the later ones find that spent.
#[test]
fn blocks_keep_their_contents_whichever_thread_resizes_or_frees_them() {
    fn property(first: Vec<Request>, second: Vec<Request>) {
        let handed_over = serve(&first, Vec::new());
        let (theirs, ours) = thread::scope(|scope| {
            let other = scope.spawn(|| serve(&second, handed_over));
            let ours = serve(&second, Vec::new());
            (other.join().unwrap(), ours)
        });
        serve(&first, theirs.into_iter().chain(ours).collect());
    }
    check(80, property as fn(_, _));
}
