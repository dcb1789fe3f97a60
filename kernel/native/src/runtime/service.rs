//! What compiled code asks of the run-time.

use contractum_kernel::{Builtin, Failure, Limit, Operand, Origin, Outcome, Stop, Value};

use super::{Header, Worker};
use crate::word::{Tag, ThunkInfo, Word};

#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Service {
    /// The nursery is full.
    Collect,
    /// The stack pointer, which is the argument, has passed its limit.
    Poll,
    /// The old thunk at this address has been updated. Gives its header.
    Remember,
    BoxInt,
    /// Whether the first two words in the header are equal data values.
    SameData,
    /// Applies a builtin to the words in the header: see [`Service::application`].
    Apply,
    /// Builds the blueprint of this number over the words in the header.
    Instantiate,
    /// Ends the run with the failure of this number.
    Fail,
    /// Ends the run, because a thunk with this header was forced while it was busy.
    SelfDependent,
    OutOfSteps,
}

impl Service {
    /// The argument of [`Service::Apply`].
    pub(crate) fn application(builtin: Builtin, origin: Origin) -> i64 {
        let index = Builtin::ALL
            .iter()
            .position(|&other| other == builtin)
            .expect("a host's services are refused");
        i64::from(origin.0) << 32 | index as i64
    }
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
        match worker.serve(service, argument) {
            Ok(word) => return word,
            Err(stop) => worker.stop = Some(stop),
        }
        (*worker.exit).suspend(());
    }
    unreachable!("a run that has stopped is not resumed")
}

impl Worker {
    unsafe fn serve(&mut self, service: Service, argument: u64) -> Result<Word, Stop> {
        // SAFETY: by the promise of `serve`. The header's words are read before anything collects.
        unsafe {
            let words = &(*self.header).arguments;
            match service {
                Service::Collect => self.collect(0).map(|()| Word::FILLER),
                Service::Poll => self.poll(argument as usize).map(|()| Word::FILLER),
                Service::Remember => {
                    let slot: *mut Word = std::ptr::with_exposed_provenance_mut(argument as usize);
                    if (*slot).is_pointer() && self.heap.is_young(*slot) {
                        self.heap.remembered.push(slot);
                    }
                    Ok(*slot)
                }
                Service::BoxInt => self.place(&Value::Int(argument as i64)),
                Service::SameData => {
                    let is_same = match (operand(words[0]), operand(words[1])) {
                        (Some(Operand::Int(left)), Some(Operand::Int(right))) => left == right,
                        (Some(Operand::Real(left)), Some(Operand::Real(right))) => {
                            left.to_bits() == right.to_bits()
                        }
                        (Some(Operand::Str(left)), Some(Operand::Str(right))) => left == right,
                        _ => words[0] == words[1] && !words[0].is_pointer(),
                    };
                    Ok(Word(is_same.into()))
                }
                Service::Apply => {
                    let builtin = Builtin::ALL[argument as u32 as usize];
                    let operands: Vec<_> =
                        words[..builtin.arity()].iter().filter_map(|&word| operand(word)).collect();
                    self.apply(builtin, &operands, Origin((argument >> 32) as u32))
                }
                Service::Instantiate => {
                    let inputs = words[..self.module.blueprints[argument as usize].inputs].to_vec();
                    self.instantiate(argument as usize, &inputs)
                }
                Service::Fail => Err(self.module.failures[argument as usize].clone()),
                Service::SelfDependent => {
                    let info = *Word(argument).address().cast::<ThunkInfo>().sub(1);
                    Err(Failure::SelfDependent.at(Origin(info.origin)))
                }
                Service::OutOfSteps => Err(Limit::Steps.into()),
            }
        }
    }

    fn apply(
        &mut self,
        builtin: Builtin,
        operands: &[Operand],
        origin: Origin,
    ) -> Result<Word, Stop> {
        // The result passes through two copies on its way into the heap.
        if builtin == Builtin::SCat
            && 3 * Operand::bytes(operands) + self.heap.bytes() > self.limits.memory
        {
            return Err(Limit::Memory.into());
        }
        match builtin
            .apply(operands)
            .map_err(|fault| Failure::Builtin { builtin, fault }.at(origin))?
        {
            Outcome::Value(value) => self.place(&value),
            Outcome::Bool(truth) => Ok(Word::of_bool(truth)),
            outcome => unreachable!("a builtin that gives {outcome:?} is compiled or refused"),
        }
    }
}

/// The data value that a word holds, if it holds one.
///
/// # Safety
///
/// The word must be valid, and a string is good only until the next collection.
pub(super) unsafe fn operand<'h>(word: Word) -> Option<Operand<'h>> {
    // SAFETY: the tag gives the layout, and every string was made from a `str`.
    unsafe {
        let second = || (*word.address().add(1)).0;
        Some(match word.tag() {
            Tag::INT => Operand::Int(word.as_small().unwrap_or_else(|| second() as i64)),
            Tag::REAL => Operand::Real(f64::from_bits(second())),
            Tag::CHAR => Operand::Char(char::from_u32(word.payload() as u32)?),
            Tag::STRING => {
                let bytes = std::slice::from_raw_parts(
                    word.address().add(1).cast(),
                    (*word.address()).as_small()? as usize,
                );
                Operand::Str(str::from_utf8_unchecked(bytes))
            }
            _ => return None,
        })
    }
}
