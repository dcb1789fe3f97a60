//! Instructions for raw numbers. They must agree with [`Builtin::apply`].

use contractum_kernel::Builtin;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};

use super::writer::{Writer, machine_type};
use crate::middle::{Atom, Rep};
use crate::runtime::{REAL_FUNCTIONS, apply_real_function};
use crate::word::{REAL_BIAS, REAL_MARK, REAL_ROTATION, Tag, WORD};

impl Writer<'_> {
    /// The word for the bits of a number, and whether it can be that immediate.
    pub(super) fn immediate(&mut self, bits: Value, tag: Tag) -> (Value, Value) {
        if tag == Tag::INT {
            let doubled = self.ins().iadd(bits, bits);
            let sign_change = self.ins().bxor(bits, doubled);
            return (
                self.plus(doubled, 1),
                self.compare(IntCC::SignedGreaterThanOrEqual, sign_change, 0),
            );
        }
        let biased = self.plus(bits, REAL_BIAS as i64);
        let places = self.constant(REAL_ROTATION.into());
        let rotated = self.ins().rotl(biased, places);
        let lost = self.and(rotated, 3);
        (self.plus(rotated, REAL_MARK as i64), self.compare(IntCC::Equal, lost, 0))
    }

    pub(super) fn unbox(&mut self, word: Value, tag: Tag) -> Value {
        if tag == Tag::CHAR {
            return self.payload(word);
        }
        let kind = machine_type(Rep::unboxed(tag));
        let is_immediate = self.and(word, 3);
        let immediate = self.block([]);
        let done = self.block([kind]);
        self.jump_if(is_immediate, immediate, &[]);
        self.make_cold();
        let address = self.payload(word);
        let boxed = self.load(kind, address, WORD);
        self.jump(done, &[boxed]);

        self.enter(immediate);
        let number = if tag == Tag::INT {
            let one = self.constant(1);
            self.ins().sshr(word, one)
        } else {
            let places = self.constant(REAL_ROTATION.into());
            let biased = self.ins().rotr(word, places);
            let bits =
                self.plus(biased, -((REAL_BIAS + REAL_MARK.rotate_right(REAL_ROTATION)) as i64));
            self.ins().bitcast(F64, MemFlagsData::new(), bits)
        };
        self.jump(done, &[number]);
        self.enter(done)[0]
    }

    pub(super) fn bits(&mut self, real: Value) -> Value {
        self.ins().bitcast(I64, MemFlagsData::new(), real)
    }

    /// `last` is the last operand, which tells whether a divisor is a constant.
    pub(super) fn compute(&mut self, builtin: Builtin, operands: &[Value], last: Atom) -> Value {
        use Builtin::*;
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let test = match builtin {
            IAdd => return self.ins().iadd(a, b),
            ISub => return self.ins().isub(a, b),
            IMul => return self.ins().imul(a, b),
            IDiv | IMod => return self.divide(builtin, a, b, last),
            INeg => return self.ins().ineg(a),
            IAbs => return self.ins().iabs(a),
            IAnd => return self.ins().band(a, b),
            IOr => return self.ins().bor(a, b),
            IXor => return self.ins().bxor(a, b),
            INot => return self.ins().bnot(a),
            IShl => return self.ins().ishl(a, b),
            IShr => return self.ins().sshr(a, b),
            RAdd => return self.ins().fadd(a, b),
            RSub => return self.ins().fsub(a, b),
            RMul => return self.ins().fmul(a, b),
            RDiv => return self.ins().fdiv(a, b),
            RNeg => return self.ins().fneg(a),
            RAbs => return self.ins().fabs(a),
            RSqrt => return self.ins().sqrt(a),
            IToR => return self.ins().fcvt_from_sint(F64, a),
            RToI => return self.ins().fcvt_to_sint_sat(I64, a),
            IEq => self.ins().icmp(IntCC::Equal, a, b),
            INe => self.ins().icmp(IntCC::NotEqual, a, b),
            ILt => self.ins().icmp(IntCC::SignedLessThan, a, b),
            ILe => self.ins().icmp(IntCC::SignedLessThanOrEqual, a, b),
            IGt => self.ins().icmp(IntCC::SignedGreaterThan, a, b),
            IGe => self.ins().icmp(IntCC::SignedGreaterThanOrEqual, a, b),
            REq => self.ins().fcmp(FloatCC::Equal, a, b),
            RNe => self.ins().fcmp(FloatCC::NotEqual, a, b),
            RLt => self.ins().fcmp(FloatCC::LessThan, a, b),
            RLe => self.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            RGt => self.ins().fcmp(FloatCC::GreaterThan, a, b),
            RGe => self.ins().fcmp(FloatCC::GreaterThanOrEqual, a, b),
            _ => return self.real_function(builtin, a, b),
        };
        self.ins().uextend(I64, test)
    }

    /// This call cannot collect, so Cranelift may keep words across it as it likes.
    fn real_function(&mut self, builtin: Builtin, first: Value, second: Value) -> Value {
        let position = REAL_FUNCTIONS.iter().position(|&other| other == builtin);
        let position = self.constant(position.expect("the run-time applies the rest") as i64);
        let signature = self.cursor.func.import_signature(Signature {
            params: [I64, F64, F64].map(AbiParam::new).into(),
            returns: vec![AbiParam::new(F64)],
            call_conv: self.system,
        });
        let address = self.constant(apply_real_function as *const () as i64);
        let call = self.ins().call_indirect(signature, address, &[position, first, second]);
        self.result(call)
    }

    /// The divisor is not zero.
    fn divide(&mut self, builtin: Builtin, dividend: Value, divisor: Value, known: Atom) -> Value {
        let quotient = match known {
            Atom::Int(constant @ 2..) if constant.count_ones() == 1 => {
                self.divide_by_shifting(dividend, constant)
            }
            Atom::Int(constant @ 2..) => self.divide_by_constant(dividend, constant),
            _ if builtin == Builtin::IMod => return self.ins().srem(dividend, divisor),
            // The processor traps where the least integer over -1 should wrap.
            _ => {
                let is_minus_one = self.compare(IntCC::Equal, divisor, -1);
                let done = self.block([I64]);
                let negated = self.ins().ineg(dividend);
                self.jump_if(is_minus_one, done, &[negated]);
                let quotient = self.ins().sdiv(dividend, divisor);
                self.jump(done, &[quotient]);
                self.enter(done)[0]
            }
        };
        if builtin == Builtin::IDiv {
            return quotient;
        }
        let whole = self.ins().imul(quotient, divisor);
        self.ins().isub(dividend, whole)
    }

    /// A shift rounds down, so a negative dividend is first raised by all but one of the divisor.
    fn divide_by_shifting(&mut self, dividend: Value, divisor: i64) -> Value {
        let bits = i64::from(divisor.ilog2());
        let (shift, rest, top) = (self.constant(bits), self.constant(64 - bits), self.constant(63));
        let sign = self.ins().sshr(dividend, top);
        let raise = self.ins().ushr(sign, rest);
        let raised = self.ins().iadd(dividend, raise);
        self.ins().sshr(raised, shift)
    }

    /// By multiplication: Granlund and Montgomery, "Division by invariant integers", figure 5.2.
    fn divide_by_constant(&mut self, dividend: Value, divisor: i64) -> Value {
        let bits = (divisor as u64).next_power_of_two().trailing_zeros();
        let multiplier = self.constant(((1_u128 << (63 + bits)) / divisor as u128 + 1) as i64);
        let high = self.ins().smulhi(dividend, multiplier);
        let sum = self.ins().iadd(dividend, high);
        let (shift, top) = (self.constant(i64::from(bits) - 1), self.constant(63));
        let (floor, sign) = (self.ins().sshr(sum, shift), self.ins().sshr(dividend, top));
        self.ins().isub(floor, sign)
    }
}
