//! Data values as C spells them, read and written.

use std::fmt::Write;
use std::str::Chars;

use contractum_dialect::{Escapes, text_of};
use contractum_kernel::Value;

use crate::error::Error;

const ESCAPES: [(char, char); 7] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0C'),
    ('v', '\x0B'),
];

/// Reads a number, or `inf` or `nan`.
pub(super) fn number(text: &str, negative: bool) -> Result<Value, Error> {
    let malformed = || Error::MalformedNumber(text.to_owned());
    let lower = text.to_ascii_lowercase();
    let hexadecimal = lower.strip_prefix("0x");
    if hexadecimal.is_none() && lower.contains(['.', 'e', 'n']) {
        let digits = if lower == "inf" { &lower } else { lower.trim_end_matches(['f', 'l']) };
        let real: f64 = digits.parse().map_err(|_| malformed())?;
        if real.is_infinite() && lower != "inf" {
            return Err(Error::NumberRange(text.to_owned()));
        }
        return Ok(Value::Real(if negative { -real } else { real }));
    }

    let radix = if hexadecimal.is_some() {
        16
    } else if lower.starts_with('0') {
        8
    } else {
        10
    };
    let digits = hexadecimal.unwrap_or(&lower).trim_end_matches(['l', 'u']);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(malformed());
    }
    // Octal and hexadecimal spell bits, so they may set the sign bit.
    let most = if radix == 10 { i64::MAX as u64 + u64::from(negative) } else { u64::MAX };
    match u64::from_str_radix(digits, radix) {
        Ok(bits) if bits <= most => {
            Ok(Value::Int(if negative { bits.wrapping_neg() } else { bits } as i64))
        }
        _ => Err(Error::NumberRange(text.to_owned())),
    }
}

pub(super) fn character(quoted: &str) -> Result<Value, Error> {
    let text = unquote(quoted)?;
    text.parse().map(Value::Char).map_err(|_| Error::NotOneCharacter)
}

pub(super) fn unquote(quoted: &str) -> Result<String, Error> {
    let quoted = text_of(quoted)?;
    let mut text = String::new();
    let mut rest = quoted[1..quoted.len() - 1].chars();
    while let Some(character) = rest.next() {
        text.push(if character == '\\' { escape(&mut rest)? } else { character });
    }
    Ok(text)
}

fn escape(rest: &mut Chars) -> Result<char, Error> {
    let first = rest.clone().next().expect("the lexer pairs each backslash with a character");
    if matches!(first, '\\' | '\'' | '"' | '?') {
        return Ok(rest.next().unwrap_or(first));
    }
    let codes = &[("", 8, 3), ("x", 16, 2), ("u", 16, 4), ("U", 16, 8)];
    Escapes { letters: &ESCAPES, codes }.take(rest).ok_or(Error::Escape(first))
}

/// Appends the text that reads back as `value`. A handle has none, and is shown in angle brackets.
pub(crate) fn write_literal(value: &Value, out: &mut String) {
    match value {
        Value::Int(int) => _ = write!(out, "{int}"),
        Value::Real(real) if real.is_nan() => out.push_str("+nan"),
        Value::Real(real) if real.is_infinite() => _ = write!(out, "{real:+}"),
        Value::Real(real) => _ = write!(out, "{real:?}"),
        Value::Char(character) => quote(character.encode_utf8(&mut [0; 4]), '\'', out),
        Value::Str(text) => quote(text, '"', out),
        Value::Ptr(handle) => _ = write!(out, "<file {handle}>"),
    }
}

fn quote(text: &str, mark: char, out: &mut String) {
    out.push(mark);
    for character in text.chars() {
        match ESCAPES.iter().find(|pair| pair.1 == character) {
            Some(&(letter, _)) => out.extend(['\\', letter]),
            None if character == mark || character == '\\' => out.extend(['\\', character]),
            None if character.is_control() => _ = write!(out, "\\{:03o}", u32::from(character)),
            None => out.push(character),
        }
    }
    out.push(mark);
}
