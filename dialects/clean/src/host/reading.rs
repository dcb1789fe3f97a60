//! Reading characters, lines and numbers.

use std::io::{self, BufRead, Read};

use super::stream::Stream;

/// The most that one read gives.
const MAX_BYTES: usize = 256 << 20;

pub(super) fn bytes(input: &mut dyn BufRead, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(count.min(MAX_BYTES + 1) as u64).read_to_end(&mut bytes)?;
    whole(bytes)
}

pub(super) fn line(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(MAX_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?;
    whole(bytes)
}

fn whole(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    if bytes.len() > MAX_BYTES {
        Err(io::Error::other(format!("one read gives at most {} MB", MAX_BYTES >> 20)))
    } else {
        Ok(bytes)
    }
}

/// The text of the next number, or nothing if there is none.
pub(super) fn number(stream: &mut dyn Stream, is_real: bool) -> io::Result<Vec<u8>> {
    let holds_data = stream.holds_data();
    let input = stream.reader()?;
    if holds_data { binary_number(input, is_real) } else { spelt_number(input, is_real) }
}

fn binary_number(input: &mut dyn BufRead, is_real: bool) -> io::Result<Vec<u8>> {
    let text = if is_real {
        bytes(input, 8)?.try_into().map(|bytes| format!("{:?}", f64::from_le_bytes(bytes)))
    } else {
        bytes(input, 4)?.try_into().map(|bytes| i32::from_le_bytes(bytes).to_string())
    };
    Ok(text.unwrap_or_default().into_bytes())
}

fn spelt_number(input: &mut dyn BufRead, is_real: bool) -> io::Result<Vec<u8>> {
    while take(input, u8::is_ascii_whitespace)?.is_some() {}
    let mut text = Vec::new();
    let mut extend = |most: usize, accepts: fn(&u8) -> bool| -> io::Result<bool> {
        let before = text.len();
        while text.len() - before < most
            && let Some(byte) = take(input, accepts)?
        {
            text.push(byte);
        }
        Ok(text.len() > before)
    };
    let is_sign: fn(&u8) -> bool = |byte| b"+-".contains(byte);
    extend(1, is_sign)?;
    let mut has_digits = extend(MAX_BYTES, u8::is_ascii_digit)?;
    if is_real && extend(1, |byte| *byte == b'.')? {
        has_digits |= extend(MAX_BYTES, u8::is_ascii_digit)?;
    }
    if is_real && has_digits && extend(1, |byte| b"eE".contains(byte))? {
        extend(1, is_sign)?;
        has_digits = extend(MAX_BYTES, u8::is_ascii_digit)?;
    }
    Ok(if has_digits { text } else { Vec::new() })
}

fn take(input: &mut dyn BufRead, accepts: fn(&u8) -> bool) -> io::Result<Option<u8>> {
    let next = input.fill_buf()?.first().copied().filter(accepts);
    input.consume(usize::from(next.is_some()));
    Ok(next)
}
