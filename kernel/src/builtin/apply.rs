//! What each builtin computes. This is their meaning for both engines.

use std::{fmt, io};

use thiserror::Error;

use super::Builtin;
use crate::{Graph, NodeId, SymbolId, Value};

/// An evaluated argument of a builtin.
#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    /// An integer.
    Int(i64),
    /// A real.
    Real(f64),
    /// `True` or `False`.
    Bool(bool),
    /// A character.
    Char(char),
    /// A string.
    Str(crate::Str<'a>),
    /// A handle of the host's.
    Ptr(u32),
    /// A vector of this length.
    Vector(usize),
    /// The elements of a vector, which a [`Service`](super::Service) is given in its place.
    Integers(&'a [i64]),
    /// An argument of a [`Service`](super::Service) that may be any graph.
    Graph(&'a Graph, NodeId),
}

impl Operand<'_> {
    /// The length of all the strings among `operands`, which bounds that of a result.
    pub fn bytes(operands: &[Operand]) -> usize {
        operands
            .iter()
            .map(|operand| if let Operand::Str(text) = operand { text.len() } else { 0 })
            .sum()
    }
}

impl<'a> Operand<'a> {
    /// The operands as a service is given them, where `vectors` has the elements of each that is a vector.
    pub fn with_integers(operands: &[Self], vectors: &'a [Option<impl AsRef<[i64]>>]) -> Vec<Self> {
        let replaced = |(&own, elements): (&Self, &'a Option<_>)| match (own, elements) {
            (Operand::Vector(_), Some(elements)) => Operand::Integers(AsRef::as_ref(elements)),
            _ => own,
        };
        operands.iter().zip(vectors).map(replaced).collect()
    }
}

impl<'a> From<&'a Value> for Operand<'a> {
    fn from(value: &'a Value) -> Operand<'a> {
        match value {
            Value::Int(int) => Operand::Int(*int),
            Value::Real(real) => Operand::Real(*real),
            Value::Char(char) => Operand::Char(*char),
            Value::Str(text) => Operand::Str(text.indexed()),
            Value::Ptr(handle) => Operand::Ptr(*handle),
        }
    }
}

/// What a call of a builtin rewrites to.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// A data value.
    Value(Value),
    /// `True` or `False`.
    Bool(bool),
    /// The argument at this position.
    Argument(usize),
    /// A new vector with this label and length, filled with the last argument.
    Filled(SymbolId, usize),
    /// A new text with these characters.
    Text(String),
    /// A new packed vector with these elements.
    Integers(Vec<i64>),
    /// The string that the first argument, a text, spells.
    Spelling,
    /// This element of the first argument, under [`SymbolId::HELD`].
    Held(usize),
    /// This element of the first argument.
    Element(usize),
    /// The first argument, with the last stored in this element.
    Stored(usize),
    /// A copy of the first argument under this symbol.
    Copy(SymbolId),
}

/// Why a builtin has no result.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum Fault {
    /// The divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// The result of this calculation is not an integer of 64 bits.
    #[error("integer overflow: `{0}` does not fit in 64 bits")]
    Overflow(String),
    /// An index is outside its string or vector.
    #[error("index {index} is out of range for length {length}")]
    OutOfRange {
        /// The index asked for.
        index: i64,
        /// The number of elements.
        length: usize,
    },
    /// No character has this code point.
    #[error("no character has the code {0}")]
    NoSuchCharacter(i64),
    /// A string does not spell a number.
    #[error("{0:?} is not a number")]
    NotANumber(String),
    /// A vector cannot have this length.
    #[error("a length cannot be {0}")]
    NegativeLength(i64),
    /// The program has asked to stop.
    #[error("{0}")]
    Aborted(String),
    /// The host could not do what was asked.
    #[error("{1}")]
    Host(io::ErrorKind, String),
    /// The operands are not of the types that [`Builtin::operands`] gives.
    #[error("an argument has the wrong type")]
    WrongType,
}

impl Builtin {
    /// The result for these strict arguments.
    pub fn apply(self, operands: &[Operand]) -> Result<Outcome, Fault> {
        use Builtin::*;
        use Operand::{Bool, Char, Int, Real, Str, Vector};
        let int = |int| Outcome::Value(Value::Int(int));
        let real = |real| Outcome::Value(Value::Real(real));
        let char = |char| Outcome::Value(Value::Char(char));
        let string = |text: String| Outcome::Value(Value::string(text));
        let exact = |result: Option<i64>, calculation: fmt::Arguments| {
            result.map(int).ok_or_else(|| Fault::Overflow(calculation.to_string()))
        };
        let not_a_number = |text: &str| Fault::NotANumber(text.chars().take(40).collect());
        let filled = |symbol, length: i64| match length.try_into() {
            Ok(length) => Ok(Outcome::Filled(symbol, length)),
            Err(_) => Err(Fault::NegativeLength(length)),
        };
        let within = |index: i64, length| {
            let position = usize::try_from(index).ok().filter(|&position| position < length);
            position.ok_or(Fault::OutOfRange { index, length })
        };
        Ok(match (self, operands) {
            (IAdd, &[Int(a), Int(b)]) => int(a.wrapping_add(b)),
            (ISub, &[Int(a), Int(b)]) => int(a.wrapping_sub(b)),
            (IMul, &[Int(a), Int(b)]) => int(a.wrapping_mul(b)),
            (IDiv | IDivExact | IMod, &[Int(_), Int(0)]) => return Err(Fault::DivisionByZero),
            (IDiv, &[Int(a), Int(b)]) => int(a.wrapping_div(b)),
            (IMod, &[Int(a), Int(b)]) => int(a.wrapping_rem(b)),
            (INeg, &[Int(a)]) => int(a.wrapping_neg()),
            (IAbs, &[Int(a)]) => int(a.wrapping_abs()),
            (IAddExact, &[Int(a), Int(b)]) => exact(a.checked_add(b), format_args!("{a} + {b}"))?,
            (ISubExact, &[Int(a), Int(b)]) => exact(a.checked_sub(b), format_args!("{a} - {b}"))?,
            (IMulExact, &[Int(a), Int(b)]) => exact(a.checked_mul(b), format_args!("{a} * {b}"))?,
            (IDivExact, &[Int(a), Int(b)]) => exact(a.checked_div(b), format_args!("{a} / {b}"))?,
            (IAbsExact, &[Int(a)]) => exact(a.checked_abs(), format_args!("abs({a})"))?,
            (IEq, &[Int(a), Int(b)]) => Outcome::Bool(a == b),
            (INe, &[Int(a), Int(b)]) => Outcome::Bool(a != b),
            (ILt, &[Int(a), Int(b)]) => Outcome::Bool(a < b),
            (ILe, &[Int(a), Int(b)]) => Outcome::Bool(a <= b),
            (IGt, &[Int(a), Int(b)]) => Outcome::Bool(a > b),
            (IGe, &[Int(a), Int(b)]) => Outcome::Bool(a >= b),
            (IAnd, &[Int(a), Int(b)]) => int(a & b),
            (IOr, &[Int(a), Int(b)]) => int(a | b),
            (IXor, &[Int(a), Int(b)]) => int(a ^ b),
            (INot, &[Int(a)]) => int(!a),
            (IShl, &[Int(a), Int(b)]) => int(a.wrapping_shl(b as u32)),
            (IShr, &[Int(a), Int(b)]) => int(a.wrapping_shr(b as u32)),
            (RAdd, &[Real(a), Real(b)]) => real(a + b),
            (RSub, &[Real(a), Real(b)]) => real(a - b),
            (RMul, &[Real(a), Real(b)]) => real(a * b),
            (RDiv, &[Real(a), Real(b)]) => real(a / b),
            (RMod, &[Real(a), Real(b)]) => real(a % b),
            (RNeg, &[Real(a)]) => real(-a),
            (RAbs, &[Real(a)]) => real(a.abs()),
            (RSqrt, &[Real(a)]) => real(a.sqrt()),
            (RPow, &[Real(a), Real(b)]) => real(a.powf(b)),
            (RLn, &[Real(a)]) => real(a.ln()),
            (RLog10, &[Real(a)]) => real(a.log10()),
            (RExp, &[Real(a)]) => real(a.exp()),
            (RSin, &[Real(a)]) => real(a.sin()),
            (RCos, &[Real(a)]) => real(a.cos()),
            (RTan, &[Real(a)]) => real(a.tan()),
            (RAsin, &[Real(a)]) => real(a.asin()),
            (RAcos, &[Real(a)]) => real(a.acos()),
            (RAtan, &[Real(a)]) => real(a.atan()),
            (RSinh, &[Real(a)]) => real(a.sinh()),
            (RCosh, &[Real(a)]) => real(a.cosh()),
            (RTanh, &[Real(a)]) => real(a.tanh()),
            (RAsinh, &[Real(a)]) => real(libm::asinh(a)),
            (RAcosh, &[Real(a)]) => real(libm::acosh(a)),
            (RAtanh, &[Real(a)]) => real(a.atanh()),
            (RFloor, &[Real(a)]) => real(a.floor()),
            (RRound, &[Real(a)]) => real(a.round_ties_even()),
            (REq, &[Real(a), Real(b)]) => Outcome::Bool(a == b),
            (RNe, &[Real(a), Real(b)]) => Outcome::Bool(a != b),
            (RLt, &[Real(a), Real(b)]) => Outcome::Bool(a < b),
            (RLe, &[Real(a), Real(b)]) => Outcome::Bool(a <= b),
            (RGt, &[Real(a), Real(b)]) => Outcome::Bool(a > b),
            (RGe, &[Real(a), Real(b)]) => Outcome::Bool(a >= b),
            (IToR, &[Int(a)]) => real(a as f64),
            (RToI, &[Real(a)]) => int(a as i64),
            (CToI, &[Char(a)]) => int(u32::from(a).into()),
            (IToC, &[Int(a)]) => {
                let found = u32::try_from(a).ok().and_then(char::from_u32);
                char(found.ok_or(Fault::NoSuchCharacter(a))?)
            }
            (IToByte, &[Int(a)]) => char((a as u8).into()),
            (And, &[Bool(a), Bool(b)]) => Outcome::Bool(a && b),
            (Or, &[Bool(a), Bool(b)]) => Outcome::Bool(a || b),
            (Xor, &[Bool(a), Bool(b)]) => Outcome::Bool(a != b),
            (Not, &[Bool(a)]) => Outcome::Bool(!a),
            (If, &[Bool(test)]) => Outcome::Argument(if test { 1 } else { 2 }),
            (Seq, _) => Outcome::Argument(1),
            (Abort, &[Str(message)]) => return Err(Fault::Aborted(message.to_string())),
            (SCat, &[Str(a), Str(b)]) => string([a.as_str(), b.as_str()].concat()),
            (SLen, &[Str(a)]) => int(a.length() as i64),
            (SAt, &[Str(a), Int(index)]) => {
                let found = usize::try_from(index).ok().and_then(|at| a.skip(at).chars().next());
                char(found.ok_or_else(|| Fault::OutOfRange { index, length: a.length() })?)
            }
            (SSub, &[Str(a), Int(from), Int(to)]) => {
                let [rest, beyond] = [from, to.max(from)].map(|at| a.skip(at.max(0) as usize));
                string(rest[..rest.len() - beyond.len()].to_owned())
            }
            (SEq, &[Str(a), Str(b)]) => Outcome::Bool(*a == *b),
            (SLt, &[Str(a), Str(b)]) => Outcome::Bool(*a < *b),
            (CToS, &[Char(a)]) => string(a.to_string()),
            (IToS, &[Int(a)]) => string(a.to_string()),
            (RToS, &[Real(a)]) => string(format!("{a:?}")),
            (RFormat, &[Real(a), Int(digits)]) => {
                string(general_format(a, digits.clamp(1, 17) as usize))
            }
            (SToI, &[Str(a)]) => int(a.trim().parse().map_err(|_| not_a_number(&a))?),
            (SToR, &[Str(a)]) => real(a.trim().parse().map_err(|_| not_a_number(&a))?),
            (VNew, &[Int(length)]) => filled(SymbolId::MUTABLE_VECTOR, length)?,
            (VNewPacked, &[Int(length)]) => filled(SymbolId::PACKED_VECTOR, length)?,
            (VNewText, &[Int(length)]) => filled(SymbolId::TEXT, length)?,
            (SToText, &[Str(a)]) => Outcome::Text(a.to_string()),
            (TextToS, &[Vector(_)]) => Outcome::Spelling,
            (VHold, &[Vector(length), Int(index)]) => Outcome::Held(within(index, length)?),
            (VLen, &[Vector(length)]) => int(length as i64),
            (VGet, &[Vector(length), Int(index)]) => Outcome::Element(within(index, length)?),
            (VSet, &[Vector(length), Int(index)]) => Outcome::Stored(within(index, length)?),
            (VCopy, &[Vector(_)]) => Outcome::Copy(SymbolId::MUTABLE_VECTOR),
            (VFreeze, &[Vector(_)]) => Outcome::Copy(SymbolId::VECTOR),
            _ => return Err(Fault::WrongType),
        })
    }
}

/// What C's `%g` gives.
fn general_format(real: f64, digits: usize) -> String {
    let scientific = format!("{real:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    let exponent: i32 = exponent.parse().expect("Rust writes an exponent in decimal");
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
            .to_owned()
    };
    if (-4..digits as i32).contains(&exponent) {
        trimmed(&format!("{real:.*}", (digits as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(builtin: Builtin, operands: [i64; 2]) -> Option<i64> {
        match builtin.apply(&operands.map(Operand::Int)) {
            Ok(Outcome::Value(Value::Int(int))) => Some(int),
            _ => None,
        }
    }

    #[test]
    fn division_rounds_towards_zero_and_fails_on_zero() {
        assert_eq!(
            [[-7, 2], [7, 0], [i64::MIN, -1]].map(|pair| int(Builtin::IDiv, pair)),
            [Some(-3), None, Some(i64::MIN)]
        );
        assert_eq!(
            [[-7, 2], [7, 0], [i64::MIN, -1]].map(|pair| int(Builtin::IMod, pair)),
            [Some(-1), None, Some(0)]
        );
    }

    #[test]
    fn only_exact_arithmetic_notices_an_overflow() {
        assert_eq!(
            [Builtin::IAdd, Builtin::IAddExact].map(|own| int(own, [i64::MAX, 1])),
            [Some(i64::MIN), None]
        );
        assert_eq!([int(Builtin::IShl, [1, 65]), int(Builtin::IShr, [-8, 1])], [Some(2), Some(-4)]);
    }
}
