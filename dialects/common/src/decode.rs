//! From the bytes of a file, however it was saved, to text with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ReadError;

/// DOS editors end a file with this.
const CTRL_Z: char = '\u{1A}';

/// The text, and whether it was saved with one byte to a character.
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, bool), ReadError> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(ReadError::Utf32);
    }
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let mut body = &bytes[mark..];
    if (encoding == UTF_16LE || encoding == UTF_16BE) && body.len() % 2 == 1 {
        body = body.strip_suffix(&[CTRL_Z as u8]).unwrap_or(body);
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(body);
    let text = text.ok_or(ReadError::Malformed(encoding.name()))?;
    if text.contains('\0') {
        return Err(ReadError::Binary);
    }
    let content = text.trim_end_matches([CTRL_Z, '\r', '\n']).len();
    let text = &text[..text[content..].find(CTRL_Z).map_or(text.len(), |at| content + at)];
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), encoding == WINDOWS_1252))
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(256)];
    let mostly_zero = |parity| {
        let zeros = sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        zeros > sample.len() / 4
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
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
        _ => return None,
    };
    Some(format!("`{character}` is {name}; write `{plain}`"))
}

/// One line of a stream, without its end. What cannot be decoded is left for a lexer to refuse.
pub fn decode_line(bytes: &[u8]) -> String {
    let text = decode(bytes)
        .map_or_else(|_| String::from_utf8_lossy(bytes).into_owned(), |(text, _)| text);
    text.trim_end_matches('\n').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "{ café }\nStart => 1;\n";

    #[test]
    fn every_usual_way_to_save_a_file_gives_the_same_text() {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{TEXT}").encode_utf16().flat_map(bytes).collect()
        };
        let saved = [
            format!("\u{FEFF}{TEXT}").into_bytes(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.replace('\n', "\r").into_bytes(),
            format!("{TEXT}\u{1A}").into_bytes(),
            format!("{TEXT}\u{1A}\r\n").into_bytes(),
            [utf16("\u{FEFF}", u16::to_le_bytes), vec![0x1A]].concat(),
            b"{ caf\xE9 }\nStart => 1;\n".to_vec(),
            utf16("\u{FEFF}", u16::to_le_bytes),
            utf16("\u{FEFF}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap().0, TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(matches!(decode(b"\x7FELF\x02\x01\x01\0 and so on"), Err(ReadError::Binary)));
        assert!(matches!(decode(b"\xFF\xFE\0\0A\0\0\0"), Err(ReadError::Utf32)));
        assert!(matches!(decode(b"\xEF\xBB\xBFcaf\xE9"), Err(ReadError::Malformed("UTF-8"))));
    }
}
