//! The arithmetic of `Data.Integer`, where an `Int` is not enough.

use contractum_kernel::{Fault, Operand, Outcome, Value};
use dashu_int::ops::DivEuclid;
use dashu_int::{IBig, Sign, UBig};

pub(super) fn serve(name: &str, operands: &[Operand]) -> Result<Outcome, Fault> {
    use Operand::{Int, Integers, Str};
    let result = match *operands {
        [Int(_), Str(text)] if !text.contains('_') => text.parse().unwrap_or_default(),
        [Int(_), Str(_)] => IBig::ZERO,
        [Int(small), Integers(digits)] => {
            return Ok(Outcome::Value(Value::string(decoded(small, digits).to_string())));
        }
        [Int(s), Integers(a), Int(t), Integers(b)] => match (name, decoded(s, a), decoded(t, b)) {
            ("BigAdd", x, y) => x + y,
            ("BigSub", x, y) => x - y,
            ("BigMul", x, y) => x * y,
            (_, _, y) if y.is_zero() => return Err(Fault::DivisionByZero),
            ("BigDiv", x, y) if y.sign() == Sign::Negative => (-x).div_euclid(-y),
            ("BigDiv", x, y) => x.div_euclid(y),
            (_, x, y) => x % y,
        },
        _ => return Err(Fault::WrongType),
    };
    Ok(Outcome::Integers(encoded(&result)))
}

/// A number without digits is `small`. Otherwise that is its sign.
fn decoded(small: i64, digits: &[i64]) -> IBig {
    match digits {
        [] => small.into(),
        _ => {
            IBig::from_parts(Sign::from(small < 0), UBig::from_words(bytemuck::cast_slice(digits)))
        }
    }
}

/// The digits of the magnitude, and after those of a negative number a zero.
fn encoded(number: &IBig) -> Vec<i64> {
    let (sign, words) = number.as_sign_words();
    // Where a word is half a digit, the last digit may be half empty.
    let count = size_of_val(words).div_ceil(size_of::<i64>());
    let mut digits = vec![0; count + usize::from(sign == Sign::Negative)];
    bytemuck::cast_slice_mut(&mut digits)[..words.len()].copy_from_slice(words);
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_unsigned_and_the_lowest_comes_first() {
        let least = IBig::from(i64::MIN);
        assert!(encoded(&IBig::ZERO).is_empty());
        assert_eq!(encoded(&-&least), [i64::MIN]);
        assert_eq!(encoded(&(&least * 2)), [0, 1, 0]);
        assert_eq!(decoded(-1, &[0, 1]), least * 2);
    }
}
