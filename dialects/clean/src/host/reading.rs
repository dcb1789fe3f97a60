//! Reading characters, lines and numbers.

use std::io::{self, BufRead, Read};
use std::num::IntErrorKind;

/// The most that one read gives.
const MAX_BYTES: usize = 256 << 20;

pub(super) fn bytes(input: &mut dyn BufRead, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(count.min(MAX_BYTES + 1) as u64).read_to_end(&mut bytes)?;
    whole(bytes)
}

/// In a data file, a CR by itself ends a line too.
pub(super) fn line(input: &mut dyn BufRead, holds_data: bool) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if holds_data {
        extend(&mut bytes, input, MAX_BYTES + 1, |byte| !b"\r\n".contains(byte))?;
        bytes.extend(take(input, |byte| *byte == b'\r')?);
        bytes.extend(take(input, |byte| *byte == b'\n')?);
    } else {
        input.take(MAX_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?;
    }
    whole(bytes)
}

fn whole(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    if bytes.len() > MAX_BYTES {
        Err(io::Error::other(format!("one read gives at most {} MB", MAX_BYTES >> 20)))
    } else {
        Ok(bytes)
    }
}

/// The text of the next integer, or nothing. One that does not fit is the nearest that does.
pub(super) fn integer(input: &mut dyn BufRead, holds_data: bool) -> io::Result<Vec<u8>> {
    let number = if holds_data {
        bytes(input, 4)?.try_into().ok().map(|bytes| i32::from_le_bytes(bytes).into())
    } else {
        let mut text = sign(input)?;
        extend(&mut text, input, MAX_BYTES, u8::is_ascii_digit)?;
        String::from_utf8_lossy(&text).parse::<i64>().map_or_else(
            |error| match error.kind() {
                IntErrorKind::PosOverflow => Some(i64::MAX),
                IntErrorKind::NegOverflow => Some(i64::MIN),
                _ => None,
            },
            Some,
        )
    };
    Ok(number.map(|number| number.to_string().into_bytes()).unwrap_or_default())
}

/// The text of the next real, or nothing.
pub(super) fn real(input: &mut dyn BufRead, holds_data: bool) -> io::Result<Vec<u8>> {
    let number = if holds_data {
        bytes(input, 8)?.try_into().ok().map(f64::from_le_bytes)
    } else {
        String::from_utf8_lossy(&spelt_real(input)?).parse().ok()
    };
    Ok(number.map(|number| format!("{number:?}").into_bytes()).unwrap_or_default())
}

fn spelt_real(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut text = sign(input)?;
    let start = text.len();
    for word in [b"infinity".as_slice(), b"nan"] {
        for letter in word {
            let Some(byte) = take(input, |byte| byte.eq_ignore_ascii_case(letter))? else { break };
            text.push(byte);
        }
        if text.len() > start {
            return Ok(text);
        }
    }
    let mut has_digits = extend(&mut text, input, MAX_BYTES, u8::is_ascii_digit)?;
    if extend(&mut text, input, 1, |byte| *byte == b'.')? {
        has_digits |= extend(&mut text, input, MAX_BYTES, u8::is_ascii_digit)?;
    }
    if has_digits && extend(&mut text, input, 1, |byte| b"eE".contains(byte))? {
        text.extend(take(input, is_sign)?);
        extend(&mut text, input, MAX_BYTES, u8::is_ascii_digit)?;
    }
    Ok(text)
}

/// Passes over white space, and reads a sign if there is one.
fn sign(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    while take(input, |byte| matches!(byte, b' ' | b'\t'..=b'\r'))?.is_some() {}
    take(input, is_sign).map(Vec::from_iter)
}

fn is_sign(byte: &u8) -> bool {
    b"+-".contains(byte)
}

/// Reads at most so many bytes of a kind, and says whether there were any.
fn extend(
    text: &mut Vec<u8>,
    input: &mut dyn BufRead,
    most: usize,
    accepts: fn(&u8) -> bool,
) -> io::Result<bool> {
    let before = text.len();
    while text.len() - before < most
        && let Some(byte) = take(input, accepts)?
    {
        text.push(byte);
    }
    Ok(text.len() > before)
}

fn take(input: &mut dyn BufRead, accepts: impl FnOnce(&u8) -> bool) -> io::Result<Option<u8>> {
    let next = input.fill_buf()?.first().copied().filter(accepts);
    input.consume(usize::from(next.is_some()));
    Ok(next)
}
