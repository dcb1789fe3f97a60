//! An allocator for a process that is often over in a few milliseconds.
//!
//! Loading and compiling make many small blocks. With the system's allocator, much of a short run goes
//! on its book-keeping and on faults for small pages. So the first blocks come from a *reserve* on large
//! pages, and each thread keeps those that it frees in a list for their size. Blocks are never merged or
//! given back, which can waste no more than the reserve. Once that is spent, the system provides.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::platform;

const PAGE: usize = platform::LARGE_PAGE_BYTES as usize;
const RESERVE_BYTES: usize = 2 * PAGE;
/// A thread takes this much at a time for its blocks, other than large ones.
const LOT_BYTES: usize = 64 << 10;
const LARGE_BYTES: usize = LOT_BYTES / 8;
/// Every block is so aligned.
const GRAIN: usize = 16;
/// Sizes go up by a grain as far as this, and then by doubling.
const FINE_BYTES: usize = 512;
const MAX_BYTES: usize = 256 << 10;
const SIZES: usize = Size::of(MAX_BYTES).index + 1;

/// A global allocator with which programs load and compile sooner. The `contractum` command uses it.
#[derive(Debug)]
pub struct Allocator;

/// A loader need not align a static to a large page, so this has one to spare.
struct Reserve(UnsafeCell<MaybeUninit<[u8; RESERVE_BYTES + PAGE]>>);

// SAFETY: `TAKEN` gives each part of it to one thread.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve(UnsafeCell::new(MaybeUninit::uninit()));
static TAKEN: AtomicUsize = AtomicUsize::new(0);

/// What one thread may hand out. It has no destructor, so it can be used until the thread has ended.
struct Stock {
    /// What is left of its lot.
    next: Cell<*mut u8>,
    room: Cell<usize>,
    /// By size. The first word of a free block leads to the next.
    free: [Cell<*mut u8>; SIZES],
}

thread_local! {
    static STOCK: Stock = const {
        Stock {
            next: Cell::new(ptr::null_mut()),
            room: Cell::new(0),
            free: [const { Cell::new(ptr::null_mut()) }; SIZES],
        }
    };
}

/// One of the sizes that blocks have.
struct Size {
    index: usize,
    bytes: usize,
}

impl Size {
    /// The least that holds so many bytes.
    const fn of(wanted: usize) -> Size {
        if wanted <= FINE_BYTES {
            let index = wanted.saturating_sub(1) / GRAIN;
            return Size { index, bytes: (index + 1) * GRAIN };
        }
        let bytes = wanted.next_power_of_two();
        Size { index: FINE_BYTES / GRAIN - 1 + (bytes / FINE_BYTES).ilog2() as usize, bytes }
    }
}

impl Reserve {
    #[inline]
    fn start(&self) -> *mut u8 {
        self.0.get().cast::<u8>().map_addr(|address| address.next_multiple_of(PAGE))
    }

    #[inline]
    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.start().addr()) < RESERVE_BYTES
    }

    fn take(&self, bytes: usize) -> Option<*mut u8> {
        let more = |taken| Some(taken + bytes).filter(|&taken| taken <= RESERVE_BYTES);
        let taken = TAKEN.fetch_update(Relaxed, Relaxed, more).ok()?;
        if taken == 0 {
            let start = self.start().expose_provenance();
            platform::prefer_large_pages(start..start + RESERVE_BYTES);
        }
        Some(self.start().wrapping_add(taken))
    }
}

impl Stock {
    #[inline]
    fn take(&self, Size { index, bytes }: Size) -> Option<*mut u8> {
        let first = self.free[index].get();
        if !first.is_null() {
            // SAFETY: `put` has written this word, and the block has been nobody's since.
            self.free[index].set(unsafe { first.cast::<*mut u8>().read() });
            return Some(first);
        }
        if bytes > LARGE_BYTES {
            return RESERVE.take(bytes);
        }
        if self.room.get() < bytes {
            self.next.set(RESERVE.take(LOT_BYTES)?);
            self.room.set(LOT_BYTES);
        }
        self.room.set(self.room.get() - bytes);
        Some(self.next.replace(self.next.get().wrapping_add(bytes)))
    }

    /// # Safety
    /// The block must be from the reserve, of this size, and no longer in use.
    #[inline]
    unsafe fn put(&self, block: *mut u8, size: Size) {
        // SAFETY: a block is at least a grain, and is aligned to one.
        unsafe { block.cast::<*mut u8>().write(self.free[size.index].replace(block)) }
    }
}

#[inline]
fn from_reserve(layout: Layout) -> Option<*mut u8> {
    let fits = layout.size() <= MAX_BYTES && layout.align() <= GRAIN;
    fits.then(|| STOCK.with(|stock| stock.take(Size::of(layout.size()))))?
}

// SAFETY: a block of the reserve is in one lot, in one list or with one owner, and is as large and as
// aligned as was asked. Any other block is the system's, from first to last. Nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has the same contract.
        from_reserve(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(block) = from_reserve(layout) else {
            // SAFETY: the caller has the same contract.
            return unsafe { System.alloc_zeroed(layout) };
        };
        // SAFETY: the block is ours, and is large enough.
        unsafe { block.write_bytes(0, layout.size()) };
        block
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !RESERVE.holds(block) {
            // SAFETY: the caller has the same contract.
            return unsafe { System.realloc(block, layout, size) };
        }
        if size <= MAX_BYTES && Size::of(size).index == Size::of(layout.size()).index {
            return block;
        }
        // SAFETY: the caller vouches for the old block and the new size, and the two blocks are apart.
        unsafe {
            let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            new
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if RESERVE.holds(block) {
            // SAFETY: the caller gives it up, with a size that leads to the one that it has.
            STOCK.with(|stock| unsafe { stock.put(block, Size::of(layout.size())) });
        } else {
            // SAFETY: the caller has the same contract.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
