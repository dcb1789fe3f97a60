//! The run-time: a worker, with the stack and heap that compiled code runs on.
//!
//! There is no global state. Compiled code finds its worker's [`Header`] from the allocation
//! pointer, so any number of workers can run at once.

mod code;
mod heap;
mod leads;
mod maths;
mod result;
mod samples;
mod service;
mod table;
mod watchdog;

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use contractum_kernel::{Backtrace, Graph, Host, Limit, Limits, Program, Stop};
use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

pub(crate) use self::code::{CallSite, Code, Image};
use self::heap::Heap;
pub(crate) use self::heap::{MAX_CHUNK_BYTES, NURSERY_END, REGION_BYTES, copy_forwards};
pub(crate) use self::leads::{Lead, MAX_PRODUCERS};
pub(crate) use self::maths::{REAL_FUNCTIONS, apply_real_function};
use self::samples::Profile;
pub use self::samples::Sample;
pub(crate) use self::service::{Service, serve};
use self::watchdog::Watchdog;
use crate::data::Shape;
use crate::middle::Module;
use crate::word::{Tag, Word};
use crate::{Options, Unsupported, platform};

/// The most words that compiled code hands to a service or puts in one thunk.
pub(crate) const MAX_ARGUMENTS: usize = 4096;

/// What the stack has beyond its limit, for frames that do not check and for the run-time's own.
const STACK_MARGIN: usize = 1 << 20;
/// The stack grows by this much at a time, and counts against the memory limit as it does.
const STACK_STEP: usize = 1 << 18;

/// What compiled code knows of its worker. It stands at the start of the young region.
#[repr(C)]
pub(crate) struct Header {
    /// The watchdog raises this to get the worker's attention.
    pub(crate) stack_limit: AtomicUsize,
    /// Added to a return address, gives a byte that says whether a thunk is about to be updated there.
    pub(crate) update_marks: usize,
    pub(crate) steps_left: u64,
    /// Up to date only while the run-time has control.
    pub(crate) allocation_pointer: usize,
    /// The frame that Rust called and the one that has called Rust, or null between calls.
    pub(crate) first_frame: *mut usize,
    pub(crate) last_frame: *mut usize,
    worker: *mut Worker,
    pub(crate) arguments: [Word; MAX_ARGUMENTS],
    leads: [Lead; MAX_PRODUCERS],
}

impl Header {
    /// The offset of a producer's [`Lead`].
    pub(crate) fn lead(producer: usize) -> usize {
        std::mem::offset_of!(Header, leads) + producer * size_of::<Lead>()
    }
}

pub(crate) struct Worker {
    /// First, so that its thread has ended before the header is unmapped.
    _watchdog: Watchdog,
    header: *mut Header,
    heap: Heap,
    code: Code,
    module: Module,
    limits: Limits,
    /// Away while compiled code is running on it.
    stack: Option<DefaultStack>,
    stack_range: std::ops::Range<usize>,
    /// How much of the stack has been in use.
    stack_bytes: usize,
    /// The way out of compiled code, while it is running.
    exit: *const Yielder<(), ()>,
    stop: Option<Stop>,
    pub(crate) collection_time: Duration,
    /// What was being evaluated when the last run stopped.
    pub(crate) backtrace: Backtrace,
    profile: Option<Profile>,
    /// What the services of a host need, during a run.
    surroundings: Option<(*const Program, *mut dyn Host)>,
}

impl Worker {
    pub(crate) fn new(
        code: Code,
        module: Module,
        options: &Options,
        limits: Limits,
    ) -> Result<Box<Worker>, Unsupported> {
        let size = |shape: &Shape| [shape.arity, module.data.tagged(shape.tag)].map(|it| it as u32);
        let sizes = module.data.shapes().iter().map(size).collect();
        let globals = module.globals.values().map(|thunk| thunk.as_ptr()).collect();
        let heap =
            Heap::new(sizes, globals, module.producers, limits.memory, options.collects_always)
                .ok_or(Unsupported::Memory)?;
        // Only addresses are reserved here, but a system may not grant even those.
        // Where they are few, most must be left to the heap.
        let most = limits.memory.min(1 << 40).min(Limits::address_space() / 4);
        let mut sizes =
            std::iter::successors(Some(most), |size| (*size > STACK_STEP).then_some(size / 2));
        let stack = sizes
            .find_map(|size| DefaultStack::new(size + 2 * STACK_MARGIN).ok())
            .ok_or(Unsupported::Memory)?;
        let stack_range = stack.limit().get()..stack.base().get();
        platform::prefer_large_pages(stack_range.start..stack_range.end - STACK_MARGIN);

        let header = heap.header();
        // SAFETY: the header is zeroed memory at the start of the region, which `heap` owns.
        let stack_limit = unsafe {
            (*header).update_marks = code.update_marks();
            (*header).steps_left = limits.steps.unwrap_or(u64::MAX);
            &raw const (*header).stack_limit
        };
        // SAFETY: the worker drops the watchdog before the heap.
        let _watchdog = unsafe { Watchdog::start(stack_limit, limits.clone(), options.profiles) }
            .ok_or(Unsupported::Memory)?;

        let profile = options.profiles.then(|| Profile::new(limits.clock.now()));
        let mut worker = Worker {
            _watchdog,
            header,
            heap,
            code,
            module,
            limits,
            stack: Some(stack),
            stack_range,
            stack_bytes: 0,
            exit: ptr::null(),
            stop: None,
            collection_time: Duration::ZERO,
            backtrace: Backtrace::default(),
            profile,
            surroundings: None,
        };
        worker.set_stack_bytes(STACK_STEP);
        Ok(Box::new(worker))
    }

    pub(crate) fn code(&self) -> &Code {
        &self.code
    }

    pub(crate) fn run(
        &mut self,
        goal: usize,
        program: &Program,
        host: &mut dyn Host,
    ) -> Result<Graph, Stop> {
        // SAFETY: only the lifetime changes, and the pointer is dropped before this call returns.
        let host =
            unsafe { std::mem::transmute::<*mut (dyn Host + '_), *mut (dyn Host + 'static)>(host) };
        self.surroundings = Some((program, host));
        let result = self.rewrite(goal);
        self.surroundings = None;
        result
    }

    fn rewrite(&mut self, goal: usize) -> Result<Graph, Stop> {
        self.limits.poll()?;
        self.heap.roots.clear();
        self.profile.iter_mut().for_each(|profile| profile.until = self.limits.clock.now());
        for (&function, thunk) in &self.module.globals {
            thunk.set(self.code.thunk_header(function));
        }
        // SAFETY: each word is used before anything else can collect.
        unsafe {
            let root = self.instantiate(self.module.goals[goal], &[])?;
            let root = self.normalise(root)?;
            let mut graph = Graph::default();
            self.read_back(root, &mut graph).map(|_| graph)
        }
    }

    /// The value of a word. Any other word that is not among the heap's roots is stale afterwards.
    ///
    /// # Safety
    ///
    /// The word must be valid.
    unsafe fn force(&mut self, word: Word) -> Result<Word, Stop> {
        if word.low() != Tag::THUNK {
            return Ok(word);
        }
        let (header, entry) = (self.header, self.code.entry());
        let mut stack = self.stack.take().expect("compiled code does not come back here");
        let worker: *mut Worker = self;
        let enter = move |exit: &Yielder<(), ()>, ()| {
            // SAFETY: nothing else touches the worker until the coroutine returns or suspends, and
            // `entry` is code that was compiled for this worker's module.
            unsafe {
                (*worker).exit = exit;
                (*header).worker = worker;
                entry(header, word)
            }
        };
        // SAFETY: the coroutine ends here, before its stack. If it is suspended, its frames are
        // compiled code and `serve`, none of which has anything to drop.
        let outcome = unsafe {
            let mut coroutine = Coroutine::with_stack_unchecked(&mut stack, enter);
            let outcome = coroutine.resume(());
            coroutine.force_reset();
            ((*header).first_frame, (*header).last_frame) = (ptr::null_mut(), ptr::null_mut());
            outcome
        };
        self.stack = Some(stack);
        match outcome {
            CoroutineResult::Return(value) => Ok(value),
            CoroutineResult::Yield(()) => {
                Err(self.stop.take().expect("a service suspends only with a reason"))
            }
        }
    }

    fn collect(&mut self, then_allocate: usize) -> Result<(), Stop> {
        self.limits.poll()?;
        let allocated =
            if then_allocate > MAX_CHUNK_BYTES { then_allocate } else { self.heap.nursery_bytes() };
        // CPU time takes a system call, which costs as much as a small collection.
        let start = self.limits.clock.now();
        // SAFETY: compiled code is either not running, or has come through the gate, which records
        // its frames.
        let outcome = unsafe { self.heap.collect(&self.code, self.stack_bytes, then_allocate) };
        self.collection_time += self.limits.clock.now() - start;
        self.sample(allocated);
        Ok(outcome?)
    }

    fn poll(&mut self, stack_pointer: usize) -> Result<(), Stop> {
        self.limits.poll()?;
        self.sample(0);
        let wanted = (self.stack_range.end - stack_pointer + STACK_STEP).max(self.stack_bytes);
        if wanted + self.heap.bytes() > self.limits.memory
            || wanted + STACK_MARGIN > self.stack_range.len()
        {
            return Err(Limit::Memory.into());
        }
        self.set_stack_bytes(wanted);
        Ok(())
    }

    fn set_stack_bytes(&mut self, bytes: usize) {
        self.stack_bytes = bytes;
        // SAFETY: the header lives as long as the heap, and other threads touch only this atomic.
        unsafe { &(*self.header).stack_limit }
            .store(self.stack_range.end - bytes, Ordering::Relaxed);
    }
}
