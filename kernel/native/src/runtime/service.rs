//! What compiled code asks of the run-time.

use contractum_kernel::{
    Builder, Builtin, Class, Failure, Fault, Graph, Limit, Operand, Origin, Outcome, Stop,
    SymbolId, Value,
};

use super::heap::{integers, operand, spelling, thunk_info};
use super::{Header, Worker};
use crate::word::{Tag, Word};

const MAX_OPERANDS: usize = 4;

#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Service {
    /// The nursery is full.
    Collect,
    /// The stack pointer, which is the argument, has passed its limit.
    Poll,
    /// The old thunk at this address has been updated. Gives its header.
    Remember,
    /// The old slot at this address is about to be given a young word.
    Overwrite,
    /// Whether the first two words in the header are equal data values.
    SameData,
    /// Makes the application of this number, to the words in the header.
    Apply,
    /// Builds the blueprint of this number over the words in the header.
    Instantiate,
    /// Ends the run with the failure of this number.
    Fail,
    /// Ends the run, because a thunk with this header was forced while it was a blackhole.
    SelfDependent,
    OutOfSteps,
}

/// # Safety
///
/// Only compiled code may call this, while its worker is in [`Worker::force`].
pub(crate) unsafe extern "C" fn serve(
    header: *mut Header,
    service: Service,
    argument: u64,
) -> Word {
    // SAFETY: `Worker::force` has lent the worker to its coroutine, and each service's argument is
    // what the code generator has made it.
    unsafe {
        let worker = &mut *(*header).worker;
        if let Service::Apply = service
            && let Some(word) = worker.apply_quickly(argument as usize)
        {
            return word;
        }
        match worker.serve(service, argument) {
            Ok(word) => return word,
            Err(stop) => worker.stop = Some(stop),
        }
        worker.note_backtrace();
        (*worker.exit).suspend(());
    }
    unreachable!("a run that has stopped is not resumed")
}

impl Worker {
    /// Building an operand and an outcome takes ten times as long as reading a byte.
    #[inline]
    unsafe fn apply_quickly(&mut self, application: usize) -> Option<Word> {
        let service = match self.module.applications[application].0 {
            Builtin::Host(service) => service,
            Builtin::VNew => {
                // SAFETY: by the promise of `serve`.
                let [length, filler, ..] = unsafe { &(*self.header).arguments };
                return self.heap.short_vector(*length, *filler);
            }
            _ => return None,
        };
        // SAFETY: by the promise of `serve`, and `Worker::run` holds the host's borrow.
        let (words, host) = unsafe { (&(*self.header).arguments, &mut *self.surroundings?.1) };
        let integer = |word: Word| word.as_small().unwrap_or(word.payload() as i64);
        if words[0].is_pointer() || service.arity > 1 && words[1].is_pointer() {
            return None;
        }
        let result = host.call_quickly(service, [integer(words[0]), integer(words[1])])?;
        Some(Word::small(result).expect("it is a byte, or one of the operands"))
    }

    #[inline(never)]
    unsafe fn serve(&mut self, service: Service, argument: u64) -> Result<Word, Stop> {
        // SAFETY: by the promise of `serve`. The header's words are read before anything collects.
        unsafe {
            let words = &(*self.header).arguments;
            match service {
                Service::Collect => self.collect(0).map(|()| Word::FILLER),
                Service::Poll => self.poll(argument as usize).map(|()| Word::FILLER),
                Service::Remember => Ok(self.heap.note_update(argument)),
                Service::Overwrite => {
                    self.heap.note_overwrite(argument);
                    Ok(Word::FILLER)
                }
                Service::SameData => {
                    let is_same = match (operand(words[0]), operand(words[1])) {
                        (Some(Operand::Int(left)), Some(Operand::Int(right))) => left == right,
                        (Some(Operand::Real(left)), Some(Operand::Real(right))) => {
                            contractum_kernel::Value::Real(left)
                                == contractum_kernel::Value::Real(right)
                        }
                        (Some(Operand::Str(left)), Some(Operand::Str(right))) => *left == *right,
                        _ => words[0] == words[1] && !words[0].is_pointer(),
                    };
                    Ok(Word(is_same.into()))
                }
                Service::Apply => {
                    let (builtin, origin) = self.module.applications[argument as usize];
                    match builtin {
                        Builtin::SToText => self.text(words[0]),
                        Builtin::Extension(service) => {
                            self.extend(service, origin, &words[..service.arity])
                        }
                        Builtin::VCopy => self.copied_vector(words[0]),
                        _ => self.apply(builtin, origin, &words[..builtin.arity()]),
                    }
                }
                Service::Instantiate => {
                    let inputs = words[..self.module.blueprints[argument as usize].inputs].to_vec();
                    self.instantiate(argument as usize, &inputs)
                }
                Service::Fail => Err(self.module.failures[argument as usize].clone()),
                Service::SelfDependent => {
                    let info = thunk_info(Word(argument));
                    Err(Failure::SelfDependent.at(Origin(info.origin)))
                }
                Service::OutOfSteps => Err(Limit::Steps.into()),
            }
        }
    }

    /// The host gets a copy of the arguments, and its result is copied back.
    unsafe fn extend(
        &mut self,
        service: &'static contractum_kernel::Service,
        origin: Origin,
        arguments: &[Word],
    ) -> Result<Word, Stop> {
        let mut graph = Graph::default();
        // SAFETY: the arguments are valid, and the strategy has made them normal forms.
        let copy = |&word| unsafe { self.read_back(word, &mut graph) };
        let arguments = arguments.iter().map(copy).collect::<Result<Vec<_>, _>>()?;
        let mut builder = Builder::new(&mut graph);
        let call = builder.node(SymbolId::VECTOR, &arguments, origin);
        let (_, host) = self.surroundings.expect("compiled code runs only in `Worker::run`");
        // SAFETY: that holds the host's borrow.
        let result = unsafe { &mut *host }.build(service, call, &mut builder)?;
        let misfit = || Failure::of(Builtin::Extension(service), Fault::WrongType).at(origin);
        self.place_graph(&graph, result)?.ok_or_else(misfit)
    }

    unsafe fn apply(
        &mut self,
        builtin: Builtin,
        origin: Origin,
        arguments: &[Word],
    ) -> Result<Word, Stop> {
        let count = builtin.operands().len();
        let operands: [_; MAX_OPERANDS] =
            std::array::from_fn(|position| match arguments[..count].get(position) {
                // SAFETY: it is valid, and the operands are not used once anything is built.
                Some(&word) if let Some(operand) = unsafe { operand(word) } => operand,
                word => Operand::Bool(word.is_some_and(|word| word.low() == Tag::TRUE)),
            });
        let operands = &operands[..count];
        // The result passes through two copies on its way into the heap.
        if builtin == Builtin::SCat
            && 3 * Operand::bytes(operands) + self.heap.bytes() > self.limits.memory
        {
            return Err(Limit::Memory.into());
        }
        let outcome = match (builtin, self.surroundings) {
            // SAFETY: `Worker::run` holds both borrows for as long as compiled code can run.
            (Builtin::Host(service), Some((program, host))) => unsafe {
                if service.operands.contains(&Class::Vector) {
                    let vectors = Vec::from_iter(arguments.iter().map(|&word| integers(word)));
                    (*host).call(&*program, service, &Operand::with_integers(operands, &vectors))
                } else {
                    (*host).call(&*program, service, operands)
                }
            },
            _ => builtin.apply(operands),
        };
        match outcome.map_err(|fault| Failure::of(builtin, fault).at(origin))? {
            Outcome::Value(value) => self.place(&value),
            Outcome::Bool(truth) => Ok(Word::of_bool(truth)),
            Outcome::Integers(elements) => self.integer_vector(&elements),
            Outcome::Filled(symbol, length) => {
                let kind = SymbolId::VECTORS.iter().position(|&other| other == symbol);
                let kind = Tag::VECTORS[kind.expect("it labels vectors")];
                // SAFETY: the arguments are valid, and nothing has been built yet.
                unsafe { self.filled_vector(kind, length, arguments[1]) }
            }
            // SAFETY: the operand is a vector, and it is read before anything is built.
            Outcome::Spelling => self.place(&Value::string(unsafe { spelling(arguments[0]) })),
            outcome => unreachable!("a builtin that gives {outcome:?} is compiled or refused"),
        }
    }
}
