//! What follows a backslash in a literal.

use std::str::Chars;

/// The escapes of one language.
pub struct Escapes {
    /// Each letter, and the character that it stands for.
    pub letters: &'static [(char, char)],
    /// Each way to give a code: what it starts with, its radix, and the most digits that it has.
    pub codes: &'static [(&'static str, u32, usize)],
}

impl Escapes {
    /// The code that the start of `text` stands for, and how many bytes of it that takes.
    pub fn read(&self, text: &[u8]) -> Option<(u32, usize)> {
        let code = |&(marker, radix, most): &(&str, u32, usize)| {
            let rest = text.strip_prefix(marker.as_bytes())?.iter().take(most);
            let digits = rest.map_while(|&digit| char::from(digit).to_digit(radix));
            let (code, count) =
                digits.fold((0, 0), |(code, count), digit| (code * radix + digit, count + 1));
            (count > 0).then_some((code, marker.len() + count))
        };
        let first = char::from(*text.first()?);
        let letter =
            self.letters.iter().find(|pair| pair.0 == first).map(|pair| (pair.1.into(), 1));
        self.codes.iter().find_map(code).or(letter)
    }

    /// The same for a character, which it takes from `rest`.
    pub fn take(&self, rest: &mut Chars) -> Option<char> {
        let (code, length) = self.read(rest.as_str().as_bytes())?;
        *rest = rest.as_str()[length..].chars();
        char::from_u32(code)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_ends_at_its_length_or_at_another_character() {
        let escapes = Escapes { letters: &[('n', '\n')], codes: &[("", 8, 3), ("x", 16, 2)] };
        let read =
            ["n1", "1019", "18", "x411", "xg", "é", ""].map(|text| escapes.read(text.as_bytes()));
        assert_eq!(
            read,
            [Some((10, 1)), Some((65, 3)), Some((1, 1)), Some((65, 3)), None, None, None]
        );
    }
}
