//! The functions on reals that have no instruction. Compiled code calls them on raw numbers.

use contractum_kernel::Builtin::{self, *};
use contractum_kernel::{Operand, Outcome, Value};

pub(crate) const REAL_FUNCTIONS: [Builtin; 18] = [
    RPow, RLn, RLog10, RExp, RSin, RCos, RTan, RAsin, RAcos, RAtan, RSinh, RCosh, RTanh, RAsinh,
    RAcosh, RAtanh, RFloor, RRound,
];

/// Applies the one at this position. Most take just the first operand.
pub(crate) extern "C" fn apply_real_function(position: usize, first: f64, second: f64) -> f64 {
    let builtin = REAL_FUNCTIONS[position];
    let operands = [Operand::Real(first), Operand::Real(second)];
    match builtin.apply(&operands[..builtin.operands().len()]) {
        Ok(Outcome::Value(Value::Real(real))) => real,
        _ => unreachable!("{builtin:?} gives a real for any reals"),
    }
}
