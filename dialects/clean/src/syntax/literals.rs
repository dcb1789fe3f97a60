//! The spelling of numbers, and of escapes in characters and strings.

use contractum_dialect::Escapes;

use super::Literal;
use crate::error::SyntaxError;

/// The number at the start of `text`, perhaps with a sign, and its length.
pub(crate) fn number(text: &str) -> (usize, Result<Literal, SyntaxError>) {
    let digits_from = |start: usize, radix| {
        start + text[start..].chars().take_while(|digit| digit.is_digit(radix)).count()
    };
    let start = usize::from(!text.starts_with(|first: char| first.is_ascii_digit()));
    let is_negative = text.starts_with('-');
    let integer = |first: usize, end: usize, radix| {
        let bits = u64::from_str_radix(&text[first..end], radix)
            .map_err(|_| SyntaxError::Number(text[..end].to_owned()));
        (
            end,
            bits.map(|bits| {
                Literal::Int(if is_negative { bits.wrapping_neg() } else { bits } as i64)
            }),
        )
    };
    if text[start..].starts_with("0x") && digits_from(start + 2, 16) > start + 2 {
        return integer(start + 2, digits_from(start + 2, 16), 16);
    }

    let whole = digits_from(start, 10);
    let mut end = whole;
    if text[end..].starts_with('.') && digits_from(end + 1, 10) > end + 1 {
        end = digits_from(end + 1, 10);
    }
    if text[end..].starts_with(['E', 'e']) {
        let first = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        match digits_from(first, 10) {
            last if last == first => {}
            last if text[end..].starts_with('e') => return (last, Err(SyntaxError::SmallExponent)),
            last => end = last,
        }
    }
    if end == whole {
        return match &text[start..end] {
            digits if !digits.starts_with('0') => integer(start, end, 10),
            digits if digits.contains(['8', '9']) => {
                (end, Err(SyntaxError::Octal(text[..end].to_owned())))
            }
            _ => integer(start, end, 8),
        };
    }
    let real: f64 = text[start..end].parse().expect("it has been checked digit by digit");
    (end, Ok(Literal::Real(if is_negative { -real } else { real })))
}

/// The bytes that the inside of a literal stands for.
pub(crate) fn unescape(mut rest: &[u8]) -> Vec<u8> {
    const ESCAPES: Escapes = Escapes {
        letters: &[
            ('n', '\n'),
            ('r', '\r'),
            ('t', '\t'),
            ('b', '\x08'),
            ('f', '\x0C'),
            ('v', '\x0B'),
        ],
        codes: &[("", 8, 3), ("x", 16, 2), ("X", 16, 2), ("d", 10, 3), ("D", 10, 3)],
    };
    let mut bytes = Vec::new();
    while let [first, after @ ..] = rest {
        let (code, length) = match (first, after) {
            (b'\\', [other, ..]) => ESCAPES.read(after).unwrap_or((u32::from(*other), 1)),
            _ => (u32::from(*first), 0),
        };
        bytes.push(code as u8);
        rest = &after[length..];
    }
    bytes
}
