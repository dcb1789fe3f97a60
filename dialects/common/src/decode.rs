//! From the bytes of a file to text with `\n` line ends, and back.
//!
//! A byte-order mark decides the encoding, and otherwise it is UTF-8. A byte that is not UTF-8 is
//! held as a private-use character, so that a comment may have it and saving gives it back. A
//! character that is itself one of those is held as its four bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::{Algorithm, DiffTag, capture_diff_slices};
use thiserror::Error;

use crate::ReadError;

/// DOS editors end a file with this.
const CTRL_Z: char = '\u{1A}';
/// A stray byte is held as the character this far above it.
const STRAY_BASE: u32 = 0x10_FF00;

/// A byte of a source text that is not UTF-8.
#[derive(Clone, Copy, Debug, Error)]
#[error("the byte 0x{0:02X} is not UTF-8; save the file as UTF-8")]
pub struct StrayByte(u8);

impl StrayByte {
    /// The byte that a character of a source text stands for, if it does.
    pub fn of(character: char) -> Option<StrayByte> {
        let byte = u8::try_from(u32::from(character).checked_sub(STRAY_BASE)?).ok()?;
        (!byte.is_ascii()).then_some(StrayByte(byte))
    }

    /// As it is in the file.
    pub fn byte(self) -> u8 {
        self.0
    }

    fn character(byte: &u8) -> char {
        char::from_u32(STRAY_BASE + u32::from(*byte)).expect("it is for private use")
    }
}

/// A part of a source text in UTF-8, with its stray bytes as they were saved.
pub fn bytes_of(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match StrayByte::of(character) {
            Some(StrayByte(byte)) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}

/// A text that may quote a source, with U+FFFD for each stray byte.
pub fn legible(text: &str) -> String {
    text.replace(|character| StrayByte::of(character).is_some(), "\u{FFFD}")
}

/// The characters that a part of a source text spells, unless it has a stray byte.
pub fn text_of(text: &str) -> Result<String, StrayByte> {
    String::from_utf8(bytes_of(text))
        .map_err(|error| StrayByte(error.as_bytes()[error.utf8_error().valid_up_to()]))
}

fn from_utf8(bytes: &[u8]) -> Cow<'_, str> {
    const FIRST_OF_HELD: u8 = 0xF4;
    if let Ok(text) = str::from_utf8(bytes)
        && !bytes.contains(&FIRST_OF_HELD)
    {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for own in chunk.valid().chars() {
            match StrayByte::of(own) {
                Some(_) => text.extend(own.to_string().as_bytes().iter().map(StrayByte::character)),
                None => text.push(own),
            }
        }
        text.extend(chunk.invalid().iter().map(StrayByte::character));
    }
    text.into()
}

/// All about how a file was saved that its text does not say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    /// The encoding, if a byte-order mark has named it.
    marked: Option<&'static Encoding>,
    /// How each line ends, unless all end in LF.
    line_ends: Vec<&'static str>,
    /// What follows the text, from a Ctrl-Z on.
    trailer: Vec<u8>,
    /// A first line that names an interpreter. The text has an empty one in its place.
    shebang: String,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Form), ReadError> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(ReadError::Utf32);
    }
    let (marked, mark) = Encoding::for_bom(bytes).unzip();
    let mut form = Form { marked, ..Form::default() };
    let body = &bytes[mark.unwrap_or(0)..];
    let text = match marked.filter(|&encoding| encoding != UTF_8) {
        None => from_utf8(body),
        Some(encoding) => {
            let whole = body.strip_suffix(&[CTRL_Z as u8]).filter(|_| body.len() % 2 == 1);
            form.trailer.extend(whole.map(|_| CTRL_Z as u8));
            let text =
                encoding.decode_without_bom_handling_and_without_replacement(whole.unwrap_or(body));
            let text = text.ok_or(ReadError::Malformed(encoding.name()))?;
            from_utf8(text.as_bytes()).into_owned().into()
        }
    };
    if text.contains('\0') {
        return Err(ReadError::Binary);
    }
    let content = text.trim_end_matches([CTRL_Z, '\r', '\n']).len();
    let (text, trailer) =
        text.split_at(text[content..].find(CTRL_Z).map_or(text.len(), |at| content + at));
    form.trailer.splice(..0, form.encode(trailer));
    if text.contains('\r') {
        let end_at = |(at, _)| match (text[..at].ends_with('\r'), &text.as_bytes()[at..]) {
            (_, [b'\r', b'\n', ..]) => Some("\r\n"),
            (_, [b'\r', ..]) => Some("\r"),
            (follows_cr, _) => (!follows_cr).then_some("\n"),
        };
        form.line_ends = text.match_indices(['\r', '\n']).filter_map(end_at).collect();
    }
    let (shebang, text) = text.split_at(shebang_length(text));
    form.shebang = shebang.to_owned();
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), form))
}

/// How long the first line is, if it is like `#!/usr/bin/env contractum`.
pub fn shebang_length(text: &str) -> usize {
    match text.strip_prefix("#!").is_some_and(|rest| rest.trim_start_matches(' ').starts_with('/'))
    {
        true => text.find(['\r', '\n']).unwrap_or(text.len()),
        false => 0,
    }
}

impl Form {
    /// The bytes of a file that had the text `old` and is to have `new`. A line that is in both keeps
    /// its end, and any other ends as the first did.
    pub(crate) fn save(&self, old: &str, new: &str) -> Vec<u8> {
        let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
        let mut text = String::from(if self.marked.is_some() { "\u{FEFF}" } else { "" });
        text += &self.shebang;
        if !self.shebang.is_empty() && new.first().is_some_and(|&line| line != "\n") {
            text += self.line_ends.first().unwrap_or(&"\n");
        }
        for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (tag, before, after) = change.as_tag_tuple();
            for (position, line) in (before.start..).zip(&new[after]) {
                let end = self.line_ends.get(if tag == DiffTag::Equal { position } else { 0 });
                text += &line.replace('\n', end.unwrap_or(&"\n"));
            }
        }
        [self.encode(&text), self.trailer.clone()].concat()
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        let bytes = bytes_of(text);
        let unit = match self.marked {
            Some(own) if own == UTF_16LE => u16::to_le_bytes,
            Some(own) if own == UTF_16BE => u16::to_be_bytes,
            _ => return bytes,
        };
        String::from_utf8_lossy(&bytes).encode_utf16().flat_map(unit).collect()
    }
}

/// What to write for a character that only looks like one of a program's.
pub(crate) fn advice_on(character: char) -> Option<String> {
    let (name, plain) = match character {
        '“' | '”' | '„' | '″' | '«' | '»' => ("a typographic quote", "\""),
        '‘' | '’' | '‚' | '′' | '´' => ("a typographic quote", "'"),
        '‐'..='―' | '−' => ("a typographic dash", "-"),
        '…' => ("one character, an ellipsis", ".."),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            return Some(format!(
                "there is an invisible character here, U+{:04X}; delete it",
                u32::from(character)
            ));
        }
        _ => return StrayByte::of(character).map(|stray| stray.to_string()),
    };
    Some(format!("`{character}` is {name}; write `{plain}`"))
}

/// One line of a stream, without its end. What cannot be decoded is left for a lexer to refuse.
pub fn decode_line(bytes: &[u8]) -> String {
    let text = decode(bytes).map_or_else(|_| from_utf8(bytes).into_owned(), |(text, _)| text);
    text.trim_end_matches('\n').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "{ café }\nStart => 1;\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_usual_way_to_save_a_file_gives_the_same_text_and_is_saved_so_again() {
        let marked = format!("\u{FEFF}{TEXT}");
        let saved = [
            marked.clone().into_bytes(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.replace('\n', "\r").into_bytes(),
            TEXT.replacen('\n', "\r\n", 1).into_bytes(),
            format!("{TEXT}\u{1A}").into_bytes(),
            format!("{TEXT}\u{1A}\r\n").into_bytes(),
            [utf16(&marked, u16::to_le_bytes), vec![0x1A]].concat(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        ];
        for bytes in saved {
            let (text, form) = decode(&bytes).unwrap();
            assert_eq!((text.as_str(), form.save(&text, &text)), (TEXT, bytes));
        }
    }

    #[test]
    fn saving_changes_no_byte_that_was_not_edited() {
        let (text, form) = decode(b"a \xE9 \xC3\xA9\r\nb\nc\rd\n").unwrap();
        let edited = text.replace("b\n", "new\nb\n").replace("d\n", "é\n");
        assert_eq!(form.save(&text, &edited), b"a \xE9 \xC3\xA9\r\nnew\r\nb\nc\r\xC3\xA9\r\n");
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_as_it_is() {
        let (text, _) = decode(b"\xE9 d\xC3\xADa").unwrap();
        assert_eq!(legible(&text), "\u{FFFD} día");
        assert!(text_of(&text).unwrap_err().to_string().contains("0xE9"));
        assert_eq!(text_of(&decode("\u{10FFE9}".as_bytes()).unwrap().0).unwrap(), "\u{10FFE9}");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(matches!(decode(b"\x7FELF\x02\x01\x01\0 and so on"), Err(ReadError::Binary)));
        assert!(matches!(decode(&utf16(TEXT, u16::to_le_bytes)), Err(ReadError::Binary)));
        assert!(matches!(decode(b"\xFF\xFE\0\0A\0\0\0"), Err(ReadError::Utf32)));
        assert!(matches!(decode(b"\xFF\xFEA\0B"), Err(ReadError::Malformed("UTF-16LE"))));
    }
}
