//! Builtins: functions that the kernel or its host computes, with their names and types.

mod apply;
mod extension;
mod host;

pub use apply::{Fault, Operand, Outcome};
pub use extension::Builder;
pub use host::{Host, Service};

use crate::{Class, Effects};

macro_rules! builtins {
    ($($name:ident($($parameter:ident),*) -> $result:expr, $doc:literal;)*) => {
        /// A function that the kernel computes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Builtin {
            $(#[doc = $doc] $name,)*
            /// Something that only the [`Host`] can do.
            Host(&'static Service),
            /// Something that the [`Host`] does by adding nodes to the graph.
            Extension(&'static Service),
        }

        impl Builtin {
            /// Every builtin but those of a host.
            pub const ALL: &[Builtin] = &[$(Builtin::$name),*];

            /// Its name in Lean and Dactl.
            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$name => stringify!($name),)*
                    Builtin::Host(service) | Builtin::Extension(service) => service.name,
                }
            }

            /// The types of its strict arguments, which come first.
            pub fn operands(self) -> &'static [Class] {
                match self {
                    $(Builtin::$name => &[$(Class::$parameter),*],)*
                    Builtin::Host(service) | Builtin::Extension(service) => service.operands,
                }
            }

            /// The type of its result, if it has just one.
            pub fn result(self) -> Option<Class> {
                use Class::*;
                match self {
                    $(Builtin::$name => $result.into(),)*
                    Builtin::Host(service) | Builtin::Extension(service) => service.result,
                }
            }
        }
    };
}

builtins! {
    IAdd(Int, Int) -> Int, "Sum.";
    ISub(Int, Int) -> Int, "Difference.";
    IMul(Int, Int) -> Int, "Product.";
    IDiv(Int, Int) -> Int, "Quotient, rounded towards zero.";
    IMod(Int, Int) -> Int, "Remainder, with the sign of the dividend.";
    INeg(Int) -> Int, "Negation.";
    IAbs(Int) -> Int, "Magnitude.";
    IAddExact(Int, Int) -> Int, "Sum, which must not overflow.";
    ISubExact(Int, Int) -> Int, "Difference, which must not overflow.";
    IMulExact(Int, Int) -> Int, "Product, which must not overflow.";
    IDivExact(Int, Int) -> Int, "Quotient, which must not overflow.";
    IAbsExact(Int) -> Int, "Magnitude, which must not overflow.";
    IEq(Int, Int) -> Bool, "Equal.";
    INe(Int, Int) -> Bool, "Unequal.";
    ILt(Int, Int) -> Bool, "Less.";
    ILe(Int, Int) -> Bool, "Less or equal.";
    IGt(Int, Int) -> Bool, "Greater.";
    IGe(Int, Int) -> Bool, "Greater or equal.";
    IAnd(Int, Int) -> Int, "Bitwise and.";
    IOr(Int, Int) -> Int, "Bitwise or.";
    IXor(Int, Int) -> Int, "Bitwise exclusive or.";
    INot(Int) -> Int, "Bitwise complement.";
    IShl(Int, Int) -> Int, "Shift left, by a count modulo 64.";
    IShr(Int, Int) -> Int, "Shift right, keeping the sign, by a count modulo 64.";
    RAdd(Real, Real) -> Real, "Sum.";
    RSub(Real, Real) -> Real, "Difference.";
    RMul(Real, Real) -> Real, "Product.";
    RDiv(Real, Real) -> Real, "Quotient.";
    RMod(Real, Real) -> Real, "Remainder, with the sign of the dividend.";
    RNeg(Real) -> Real, "Negation.";
    RAbs(Real) -> Real, "Magnitude.";
    RSqrt(Real) -> Real, "Square root.";
    RPow(Real, Real) -> Real, "Power.";
    RLn(Real) -> Real, "Natural logarithm.";
    RLog10(Real) -> Real, "Logarithm to base 10.";
    RExp(Real) -> Real, "Exponential.";
    RSin(Real) -> Real, "Sine.";
    RCos(Real) -> Real, "Cosine.";
    RTan(Real) -> Real, "Tangent.";
    RAsin(Real) -> Real, "Inverse sine.";
    RAcos(Real) -> Real, "Inverse cosine.";
    RAtan(Real) -> Real, "Inverse tangent.";
    RSinh(Real) -> Real, "Hyperbolic sine.";
    RCosh(Real) -> Real, "Hyperbolic cosine.";
    RTanh(Real) -> Real, "Hyperbolic tangent.";
    RAsinh(Real) -> Real, "Inverse hyperbolic sine.";
    RAcosh(Real) -> Real, "Inverse hyperbolic cosine.";
    RAtanh(Real) -> Real, "Inverse hyperbolic tangent.";
    RFloor(Real) -> Real, "The greatest whole number that is no greater.";
    RRound(Real) -> Real, "The nearest whole number, or the even one of two.";
    REq(Real, Real) -> Bool, "Equal.";
    RNe(Real, Real) -> Bool, "Unequal.";
    RLt(Real, Real) -> Bool, "Less.";
    RLe(Real, Real) -> Bool, "Less or equal.";
    RGt(Real, Real) -> Bool, "Greater.";
    RGe(Real, Real) -> Bool, "Greater or equal.";
    IToR(Int) -> Real, "The nearest real.";
    RToI(Real) -> Int, "Rounds towards zero and saturates; 0 for NaN.";
    CToI(Char) -> Int, "The code point.";
    IToC(Int) -> Char, "The character with a code point.";
    IToByte(Int) -> Char, "The character whose code is the low eight bits.";
    And(Bool, Bool) -> Bool, "Conjunction.";
    Or(Bool, Bool) -> Bool, "Disjunction.";
    Xor(Bool, Bool) -> Bool, "Exclusive or.";
    Not(Bool) -> Bool, "Negation.";
    If(Bool) -> None, "Its second argument if the first is true, else its third.";
    Seq(Any) -> None, "Its second argument, once the first is evaluated.";
    Abort(Str) -> None, "Ends the run as a failure, with a message.";
    SCat(Str, Str) -> Str, "Concatenation.";
    SLen(Str) -> Int, "The number of characters.";
    SAt(Str, Int) -> Char, "The character at an index, from 0.";
    SSub(Str, Int, Int) -> Str, "The characters from one index up to another, both clamped.";
    SEq(Str, Str) -> Bool, "Equal.";
    SLt(Str, Str) -> Bool, "Less, by code points.";
    CToS(Char) -> Str, "A string of one character.";
    IToS(Int) -> Str, "Decimal digits.";
    RToS(Real) -> Str, "The shortest text that reads back as the same real.";
    RFormat(Real, Int) -> Str, "What C's `%g` gives, with so many significant digits.";
    SToI(Str) -> Int, "Reads decimal digits, with an optional sign.";
    SToR(Str) -> Real, "Reads a real.";
    VNew(Int) -> MutableVector, "A vector of this length, each element its second argument.";
    VNewPacked(Int) -> MutableVector, "The same, for a packed vector.";
    VNewText(Int) -> MutableVector, "The same, for a text.";
    SToText(Str) -> MutableVector, "A new text with the characters of a string.";
    TextToS(Vector) -> Str, "A string with the characters of a text.";
    VHold(Vector, Int) -> Held, "The element at an index, unevaluated.";
    VLen(Vector) -> Int, "The number of elements.";
    VGet(Vector, Int) -> None, "The element at an index, from 0.";
    VSet(MutableVector, Int) -> MutableVector, "Stores its third argument at an index, in place.";
    VCopy(Vector) -> MutableVector, "A mutable copy.";
    VFreeze(Vector) -> Vector, "A constant copy.";
}

impl Builtin {
    /// The number of its arguments, strict or not.
    pub fn arity(self) -> usize {
        match self {
            Builtin::If => 3,
            Builtin::Seq
            | Builtin::VNew
            | Builtin::VNewPacked
            | Builtin::VNewText
            | Builtin::VSet => self.operands().len() + 1,
            Builtin::Host(service) | Builtin::Extension(service) => service.arity,
            _ => self.operands().len(),
        }
    }

    /// What it may do, given operands of the right types.
    pub fn effects(self) -> Effects {
        use Builtin::*;
        match self {
            Host(service) | Extension(service) => service.effects,
            VSet => Effects::WRITES | Effects::FAILS,
            VGet | VHold => Effects::READS | Effects::FAILS,
            VCopy | VFreeze | TextToS => Effects::READS,
            IAddExact | ISubExact | IMulExact | IDivExact | IAbsExact => Effects::FAILS,
            IDiv | IMod | IToC | Abort | SAt | SToI | SToR => Effects::FAILS,
            VNew | VNewPacked | VNewText => Effects::FAILS,
            _ => Effects::empty(),
        }
    }

    /// Whether some operands of the right types have no result.
    pub fn can_fail(self) -> bool {
        self.effects().contains(Effects::FAILS)
    }

    /// The builtin that gives the same, but wraps where this one fails. Most are their own.
    pub fn wrapping(self) -> Builtin {
        use Builtin::*;
        match self {
            IAddExact => IAdd,
            ISubExact => ISub,
            IMulExact => IMul,
            IDivExact => IDiv,
            IAbsExact => IAbs,
            _ => self,
        }
    }
}
