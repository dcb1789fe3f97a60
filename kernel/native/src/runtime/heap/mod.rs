//! The heap: its spaces, and when they are collected and grown. Only this module turns a word into an
//! address, and whatever follows one is `unsafe`. A word is *valid* from when it is made until the next
//! collection, or for longer if it is among the roots.
//!
//! Objects are born in the nursery. One that survives a collection waits in a survivor space, and is
//! promoted to the old space only if it survives another. Without that wait, the newest cell of a
//! lazy stream would be promoted, and would drag every later cell after it.

mod build;
mod collect;
mod frames;
mod object;
mod selectors;
mod vectors;

use std::ops::Range;

use contractum_kernel::Limit;
use memmap2::{MmapMut, MmapOptions};

use self::collect::Copier;
pub(super) use self::frames::frames;
pub(super) use self::object::{
    elements, evaluated, fields, integers, operand, raw_elements, spelling, thunk_info,
};
pub(crate) use self::vectors::copy_forwards;
use super::leads::{Lead, Sampler};
use super::{Code, Header};
use crate::platform;
use crate::word::Word;

const MB: usize = 1 << 20;

/// The young region is aligned to its size. It holds the header, a survivor space, the nursery and
/// the other survivor space, so that the nursery and either of those make one range.
pub(crate) const REGION_BYTES: usize = 128 * MB;
const SURVIVORS: [Range<usize>; 2] =
    [MB / 4..SURVIVOR_BYTES, NURSERY_END + 2 * MB..NURSERY_END + 2 * MB + SURVIVOR_BYTES];
const SURVIVOR_BYTES: usize = 16 * MB;
/// The nursery ends here whatever its size, so one bit of the allocation pointer says that it is full.
pub(crate) const NURSERY_END: usize = REGION_BYTES / 2;

/// The most that compiled code takes after one check. The nursery has this much beyond its end.
pub(crate) const MAX_CHUNK_BYTES: usize = 1 << 17;

const MIN_NURSERY: usize = MB / 4;
/// Beyond this size, the nursery grows only to half of what the old space may reach.
const LARGE_NURSERY: usize = 16 * MB;
const MAX_NURSERY: usize = 48 * MB;
/// The most that one collection can promote: a nursery and a survivor space.
const MAX_PROMOTED: usize = MAX_NURSERY + MAX_CHUNK_BYTES + SURVIVOR_BYTES;
/// The nursery doubles when more than one part in this many of it survives.
const SURVIVAL_TARGET: usize = 32;
/// How many more such collections than others it takes.
const CROWDING_TO_GROW: u32 = 3;
/// This is small because a dead old thunk drags after it all that it is updated with, until a major
/// collection finds it dead. While little is alive, that is as cheap as a minor one.
const MIN_OLD: usize = MB / 16;
/// Each major collection forgets one part in this many of the cost of a minor one, until that is
/// tried again.
const COST_MEMORY: usize = 16;
/// How many remembered slots ahead the collector asks for memory.
const LOOKAHEAD: usize = 8;
/// An emptied old space is kept if it is no larger. Fresh pages cost more than copying into them.
const MAX_SPARE: usize = 32 * MB;
/// An old space has these addresses beyond what is wanted of it, so that it can serve again as a spare.
const HEADROOM: usize = 16 * MB;
/// How many times its size after a major collection the old space may reach before the next.
const OLD_GROWTH: usize = 3;

pub(super) struct Heap {
    _mapping: MmapMut,
    region: usize,
    nursery_bytes: usize,
    /// Which survivor space is in use, and how much of it.
    survivor: usize,
    survivor_bytes: usize,
    crowding: u32,
    old: Space,
    spare: Option<Space>,
    /// The size of old space that calls for a major collection.
    threshold: usize,
    /// The bytes that the last collection of each kind went through. Dead old thunks can make a
    /// minor one the dearer, and then major ones take its place.
    major_cost: usize,
    minor_cost: usize,
    /// Old slots that may point to young objects.
    remembered: Vec<*mut Word>,
    pub(super) roots: Roots,
    /// The thunks outside the heap. Like old ones, they are remembered when they are updated.
    globals: Vec<*mut Word>,
    producers: usize,
    sampler: Sampler,
    /// For each constructor, its words and how many of them are tagged.
    sizes: Vec<[u32; 2]>,
    memory_limit: usize,
    collects_always: bool,
    pub(super) collections: Collections,
}

/// How many collections there have been. Young objects move in all, and old ones in major ones.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Collections {
    pub(super) all: u64,
    pub(super) major: u64,
}

/// A stack of words that the run-time holds.
#[derive(Default)]
pub(super) struct Roots {
    words: Vec<Word>,
    /// Those below this point only to old objects.
    settled: usize,
}

impl Word {
    #[inline]
    fn address(self) -> *mut Word {
        std::ptr::with_exposed_provenance_mut(self.payload())
    }
}

impl Roots {
    /// # Safety
    ///
    /// The word must be valid.
    pub(super) unsafe fn push(&mut self, word: Word) {
        self.words.push(word);
    }

    pub(super) fn pop(&mut self) -> Word {
        let word = self.words.pop().expect("each pop has its push");
        self.settled = self.settled.min(self.words.len());
        word
    }

    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    pub(super) fn clear(&mut self) {
        *self = Roots::default();
    }
}

struct Space {
    _mapping: MmapMut,
    range: Range<usize>,
    top: usize,
    /// The most that it held before it was last emptied.
    high_water: usize,
}

impl Space {
    fn new(bytes: usize) -> Option<Space> {
        let (mapping, start) = map(bytes)?;
        // A small old space would waste time and memory on a large page.
        platform::prefer_large_pages(start + MB..start + bytes);
        Some(Space { _mapping: mapping, range: start..start + bytes, top: start, high_water: 0 })
    }

    fn bytes(&self) -> usize {
        self.top - self.range.start
    }

    fn touched(&self) -> usize {
        self.high_water.max(self.bytes())
    }

    fn emptied(self) -> Space {
        Space { top: self.range.start, high_water: self.touched(), ..self }
    }
}

/// Addresses only: a page takes memory once it is touched.
fn map(bytes: usize) -> Option<(MmapMut, usize)> {
    let mut mapping = MmapOptions::new().len(bytes).no_reserve_swap().map_anon().ok()?;
    let start = mapping.as_mut_ptr().expose_provenance();
    Some((mapping, start))
}

impl Heap {
    pub(super) fn new(
        sizes: Vec<[u32; 2]>,
        globals: Vec<*mut Word>,
        producers: usize,
        memory_limit: usize,
        collects_always: bool,
    ) -> Option<Heap> {
        let (mapping, start) = map(2 * REGION_BYTES)?;
        let region = start.next_multiple_of(REGION_BYTES);
        if memory_limit >= REGION_BYTES / 2 {
            // The first pages to be used are small, so that a short run touches little memory.
            platform::prefer_large_pages(region + 2 * MB..region + NURSERY_END - 2 * MB);
            platform::prefer_large_pages(
                region + SURVIVORS[1].start + 2 * MB..region + REGION_BYTES,
            );
        }

        let mut heap = Heap {
            _mapping: mapping,
            region,
            nursery_bytes: MIN_NURSERY,
            survivor: 0,
            survivor_bytes: 0,
            crowding: 0,
            old: Space::new(MAX_PROMOTED + HEADROOM)?,
            spare: None,
            threshold: MIN_OLD,
            major_cost: MIN_OLD,
            minor_cost: 0,
            remembered: Vec::new(),
            roots: Roots::default(),
            globals,
            producers,
            sampler: Sampler::default(),
            sizes,
            memory_limit,
            collects_always,
            collections: Collections::default(),
        };
        // SAFETY: the header is in the region, and no code has run yet.
        let leads = unsafe { &mut (*heap.header()).leads };
        leads[..producers].fill_with(|| Lead::FIRST);
        heap.empty_nursery();
        Some(heap)
    }

    pub(super) fn header(&self) -> *mut Header {
        std::ptr::with_exposed_provenance_mut(self.region)
    }

    pub(super) fn is_young(&self, word: Word) -> bool {
        word.points_into(&(self.region..self.region + REGION_BYTES))
    }

    /// The write barrier for an old thunk that has been updated. Gives its header.
    ///
    /// # Safety
    ///
    /// The address must be that of such a thunk.
    pub(super) unsafe fn note_update(&mut self, address: u64) -> Word {
        let slot: *mut Word = std::ptr::with_exposed_provenance_mut(address as usize);
        // SAFETY: by the caller's promise.
        let header = unsafe { *slot };
        if self.is_young(header) {
            self.remembered.push(slot);
        }
        header
    }

    /// The write barrier for an old slot that is about to be given a young word.
    ///
    /// # Safety
    ///
    /// The address must be that of such a slot.
    pub(super) unsafe fn note_overwrite(&mut self, address: u64) {
        let slot: *mut Word = std::ptr::with_exposed_provenance_mut(address as usize);
        // SAFETY: by the caller's promise. A slot that holds a young word is remembered already.
        if !self.is_young(unsafe { *slot }) {
            self.remember(slot);
        }
    }

    /// A loop that allocates nothing could remember the same slots for ever.
    fn remember(&mut self, slot: *mut Word) {
        if self.remembered.len() == self.remembered.capacity() && self.remembered.len() > MB {
            self.remembered.sort_unstable();
            self.remembered.dedup();
            self.remembered.reserve(self.remembered.len());
        }
        self.remembered.push(slot);
    }

    /// The memory in use, with the survivor spaces at their fullest.
    pub(super) fn bytes(&self) -> usize {
        2 * self.nursery_bytes + self.old.bytes()
    }

    /// How much is allocated between two collections.
    pub(super) fn nursery_bytes(&self) -> usize {
        self.nursery_bytes
    }

    /// Memory for objects that the run-time builds, if there is some without a collection. One that
    /// was told of these bytes leaves some.
    fn allocate(&mut self, bytes: usize, has_collected: bool) -> Option<*mut Word> {
        // SAFETY: the header is in the region, and compiled code is not using it now.
        let pointer = unsafe { &mut (*self.header()).allocation_pointer };
        let top = match bytes <= MAX_CHUNK_BYTES {
            true if has_collected || *pointer & NURSERY_END == 0 => pointer,
            false if has_collected => &mut self.old.top,
            _ => return None,
        };
        *top += bytes;
        Some(std::ptr::with_exposed_provenance_mut(*top - bytes))
    }

    /// Empties the nursery. If the bytes to be allocated next are too many for it, they will be old,
    /// and so everything that they could point to is promoted.
    ///
    /// # Safety
    ///
    /// Every word in use must be among the roots, or in frames of `code` that the header records.
    pub(super) unsafe fn collect(
        &mut self,
        code: &Code,
        stack_bytes: usize,
        then_allocate: usize,
    ) -> Result<(), Limit> {
        let large = if then_allocate > MAX_CHUNK_BYTES { then_allocate } else { 0 };
        let budget = self.budget(stack_bytes);
        let is_due = self.old.bytes() + large > self.threshold.min(budget);
        let is_major = is_due
            || if self.collects_always {
                // With more than this to copy each time, a run would never end.
                self.collections.all % 7 == 3 && self.old.bytes() < MIN_OLD
            } else {
                self.major_cost < self.minor_cost
            };
        let from_old = if is_major { Some(self.swap_old_space(large, budget)?) } else { None };

        let old_before = self.old.bytes();
        // SAFETY: by the caller's promise.
        unsafe { self.copy(code, from_old.as_ref(), large == 0) };
        self.collections.all += 1;
        let copied = self.survivor_bytes + self.old.bytes() - old_before;
        self.adapt_nursery(if is_due { self.survivor_bytes } else { copied });
        self.minor_cost =
            if is_major { self.minor_cost - self.minor_cost / COST_MEMORY } else { copied };
        self.empty_nursery();

        if let Some(from_old) = from_old {
            self.collections.major += 1;
            self.spare = (from_old.touched() <= MAX_SPARE.min(budget / 4)).then_some(from_old);
            let live = self.old.bytes() + large;
            // SAFETY: the header is in the region, and compiled code is not using it now.
            let depth =
                unsafe { (*self.header()).first_frame.addr() - (*self.header()).last_frame.addr() };
            // A major collection scans the whole stack too, so that counts towards the next.
            self.major_cost = copied + depth;
            self.threshold =
                (OLD_GROWTH * (live + depth)).max(MIN_OLD).min(self.old.range.len() - MAX_PROMOTED);
            // With less room than this, the run would do little but collect.
            if budget <= live + live / 8 {
                return Err(Limit::Memory);
            }
        }
        Ok(())
    }

    /// Starts on an empty old space, and gives the one that was in use.
    fn swap_old_space(&mut self, large: usize, budget: usize) -> Result<Space, Limit> {
        let most_live = self.old.bytes() + large + 2 * self.nursery_bytes + MAX_CHUNK_BYTES;
        let wanted = (OLD_GROWTH * most_live).min(budget).max(most_live) + MAX_PROMOTED;
        let spare =
            self.spare.take().filter(|spare| spare.range.len() >= wanted).map(Space::emptied);
        let space = spare.or_else(|| Space::new(wanted + HEADROOM)).ok_or(Limit::Memory)?;
        self.remembered.clone_from(&self.globals);
        self.roots.settled = 0;
        Ok(std::mem::replace(&mut self.old, space))
    }

    unsafe fn copy(&mut self, code: &Code, from_old: Option<&Space>, may_stay_young: bool) {
        let at = |range: &Range<usize>| self.region + range.start..self.region + range.end;
        let (from, to) = (at(&SURVIVORS[self.survivor]), at(&SURVIVORS[1 - self.survivor]));
        let nursery = at(&(SURVIVORS[0].end..SURVIVORS[1].start));
        let room = if may_stay_young { to.len().min(self.nursery_bytes / 2) } else { 0 };
        let mut copier = Copier {
            sizes: &self.sizes,
            region: self.region,
            young: from.start.min(nursery.start)..from.end.max(nursery.end),
            nursery,
            old: from_old.map_or(0..0, |space| space.range.clone()),
            survivors: to.start..to.start + room,
            promoted: self.old.top,
            pending: Vec::new(),
            remembered: Vec::new(),
            selectors: Default::default(),
        };
        // SAFETY: these are all the roots, by the promise made to `collect`. The old space has room
        // for all that is young beyond its threshold.
        unsafe {
            for (position, &slot) in self.remembered.iter().enumerate() {
                if let Some(&later) = self.remembered.get(position + LOOKAHEAD) {
                    platform::prefetch(later);
                }
                copier.updated(slot);
            }
            self.roots.words[self.roots.settled..]
                .iter_mut()
                .for_each(|root| copier.root(root, true));
            let reach =
                if self.collects_always { frames::Reach::SHORT } else { frames::Reach::USUAL };
            frames::for_each_root(
                self.header(),
                code,
                from_old.is_some(),
                reach,
                |root, promote| copier.root(root, promote),
            );
            let leads = &mut (*self.header()).leads;
            self.sampler.review(&mut leads[..self.producers], |thunk| copier.fate(thunk));
        }
        self.roots.settled = self.roots.len();
        (self.old.top, self.survivor_bytes) = (copier.promoted, copier.survivors.start - to.start);
        self.remembered = copier.remembered;
        self.survivor = 1 - self.survivor;
    }

    /// A small nursery stays in the cache, and a large one gives objects time to die.
    fn adapt_nursery(&mut self, survived: usize) {
        let is_crowded = survived * SURVIVAL_TARGET > self.nursery_bytes;
        self.crowding =
            if is_crowded { self.crowding + 1 } else { self.crowding.saturating_sub(1) };
        if self.crowding >= CROWDING_TO_GROW {
            self.crowding = 0;
            self.nursery_bytes = (2 * self.nursery_bytes)
                .min((self.threshold / 2).clamp(LARGE_NURSERY, MAX_NURSERY))
                .min(self.memory_limit / 16)
                .max(self.nursery_bytes);
        }
    }

    /// The largest old space that can be copied within the memory limit.
    fn budget(&self, stack_bytes: usize) -> usize {
        self.memory_limit.saturating_sub(stack_bytes + 4 * self.nursery_bytes) / 2
    }

    fn empty_nursery(&mut self) {
        let room = if self.collects_always { 0 } else { self.nursery_bytes };
        // SAFETY: the header is in the region, and compiled code is not using it now.
        unsafe { (*self.header()).allocation_pointer = self.region + NURSERY_END - room };
    }
}

const _: () = assert!(size_of::<Header>() <= SURVIVORS[0].start);
const _: () = assert!(SURVIVORS[0].end + MAX_NURSERY <= NURSERY_END);
const _: () = assert!(NURSERY_END + MAX_CHUNK_BYTES <= SURVIVORS[1].start);
