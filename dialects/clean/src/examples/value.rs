//! A value as Clean prints it, or as someone writes it in a comment.

use contractum_dialect::entry::{Prompting, Word, WordKind};

use crate::Clean;
use crate::syntax::{Literal, number, unescape};

/// A real with so many digits may have been rounded to them.
const ROUNDED_DIGITS: usize = 5;
const MAX_DEPTH: usize = 500;

#[derive(Debug, PartialEq)]
pub(super) enum Value {
    Int(i64),
    /// With how far off it may be.
    Real(f64, f64),
    Char(u8),
    /// As it is written, and with its escapes undone. The printer makes none.
    String([Vec<u8>; 2]),
    Applied(String, Vec<Value>),
    /// Its fields, as they are written. The printer shows a record as a constructor.
    Record(Vec<Value>),
    /// With its opening bracket.
    Bracketed(char, Vec<Value>),
    /// Items that are left out.
    Ellipsis,
}

struct Reader<'t> {
    text: &'t str,
    words: Vec<Word<'t>>,
    next: usize,
}

impl Value {
    /// The value that a text starts with, and the rest of that.
    pub(super) fn leading(text: &str) -> Option<(Value, &str)> {
        let mut reader = Reader { text, words: Clean.lexicon().scan(text).0, next: 0 };
        let value = reader.value(0)?;
        Some((
            value,
            reader.words.get(reader.next).map_or("", |word| text[word.range.start..].trim_end()),
        ))
    }

    /// Whether it has an item that may be a name for a value, as well as a constructor.
    pub(super) fn may_name_functions(&self) -> bool {
        match self {
            Value::Applied(name, none) => {
                none.is_empty() && !["True", "False"].contains(&name.as_str())
            }
            Value::Bracketed(_, items) => items.iter().any(Value::may_name_functions),
            _ => false,
        }
    }

    /// Whether this, which has been written, stands for what has been printed.
    pub(super) fn admits(&self, printed: &Value) -> bool {
        use Value::*;
        let all = |own: &[Value], other: &[Value]| {
            let gap = own.iter().position(|own| *own == Ellipsis);
            let (front, back) = gap.map_or((own, &[][..]), |gap| (&own[..gap], &own[gap + 1..]));
            let mut pairs =
                front.iter().zip(other).chain(back.iter().rev().zip(other.iter().rev()));
            (own.len() == other.len() || gap.is_some() && own.len() <= other.len() + 1)
                && pairs.all(|(own, other)| own.admits(other))
        };
        match (self, printed) {
            (Real(own, margin), Real(other, _)) => (own - other).abs() <= *margin,
            (Real(own, margin), &Int(other)) => (own - other as f64).abs() <= *margin,
            (String(own), String([other, _])) => own.contains(other),
            (Applied(name, none), String([other, _])) => {
                none.is_empty() && name.as_bytes() == other
            }
            (Applied(name, own), Applied(other, others)) => name == other && all(own, others),
            (Record(own), Applied(_, other)) => all(own, other),
            (Bracketed(open, own), Bracketed(other, others)) => open == other && all(own, others),
            _ => self == printed,
        }
    }
}

impl<'t> Reader<'t> {
    fn peek(&self) -> &'t str {
        self.words.get(self.next).map_or("", |word| word.text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        self.next += usize::from(is_there);
        is_there
    }

    fn value(&mut self, depth: usize) -> Option<Value> {
        let is_bare = self.peek() != "(";
        let mut value = self.atom(depth)?;
        if let Value::Applied(name, arguments) = &mut value
            && is_bare
            && !["True", "False"].contains(&name.as_str())
        {
            loop {
                let start = self.next;
                let Some(argument) = self.atom(depth + 1) else {
                    self.next = start;
                    break;
                };
                arguments.push(argument);
            }
        }
        Some(value)
    }

    fn atom(&mut self, depth: usize) -> Option<Value> {
        let word = self.words.get(self.next).filter(|_| depth < MAX_DEPTH)?.clone();
        self.next += 1;
        let inside =
            word.text.get(1..word.text.len().saturating_sub(1)).unwrap_or_default().as_bytes();
        Some(match (word.kind, word.text.as_bytes()[0]) {
            (_, b'(' | b'[' | b'{') => return self.bracketed(word.text.chars().next()?, depth + 1),
            (WordKind::Literal, b'"') => Value::String([inside.to_vec(), unescape(inside)]),
            (WordKind::Literal, b'\'') => match (inside, &unescape(inside)[..]) {
                (&[only], _) | (_, &[only]) => Value::Char(only),
                (_, several) => {
                    Value::Bracketed('\'', several.iter().copied().map(Value::Char).collect())
                }
            },
            (_, b'0'..=b'9' | b'-') => return self.number(word.range.start),
            _ if ["true", "false"].contains(&word.text.to_lowercase().as_str()) => Value::Applied(
                word.text[..1].to_uppercase() + &word.text[1..].to_lowercase(),
                Vec::new(),
            ),
            (_, b'A'..=b'Z') => Value::Applied(word.text.to_owned(), Vec::new()),
            _ => return None,
        })
    }

    fn number(&mut self, start: usize) -> Option<Value> {
        let text = &self.text[start..];
        let digits = text.strip_prefix('-').unwrap_or(text);
        digits.chars().next().filter(char::is_ascii_digit)?;
        // The printer writes an exponent in lower case, and may leave out the point.
        let length = digits.find(|own: char| !own.is_ascii_alphanumeric() && !".+-".contains(own));
        let printed = digits[..length.unwrap_or(digits.len())].trim_end_matches('.');
        let (length, literal) = match printed.parse() {
            Ok(real) if printed.contains('e') => (printed.len(), Literal::Real(real)),
            _ => {
                Some(number(digits)).and_then(|(length, literal)| Some((length, literal.ok()?)))?
            }
        };
        let (is_negative, end) =
            (digits.len() < text.len(), self.text.len() - digits.len() + length);
        self.next = self.words.partition_point(|word| word.range.start < end);
        Some(match literal {
            Literal::Int(int) => Value::Int(if is_negative { int.wrapping_neg() } else { int }),
            Literal::Real(real) => {
                let mantissa =
                    digits[..length].split(['e', 'E']).next()?.trim_start_matches(['0', '.']);
                let count = mantissa.bytes().filter(u8::is_ascii_digit).count();
                let is_cut = self.text[end..].starts_with("...");
                self.next += usize::from(is_cut && self.peek() == "...");
                let kept = if count < ROUNDED_DIGITS && !is_cut {
                    f64::DIGITS as usize
                } else {
                    count.min(f64::DIGITS as usize)
                };
                let margin = 10_f64.powf(real.log10().floor() + 1.0 - kept as f64);
                Value::Real(if is_negative { -real } else { real }, margin)
            }
            _ => return None,
        })
    }

    fn bracketed(&mut self, open: char, depth: usize) -> Option<Value> {
        let close = match open {
            '(' => ")",
            '[' => "]",
            _ => "}",
        };
        let (mut items, mut is_record) = (Vec::new(), false);
        while !self.eat(close) {
            let is_apart = items.last().is_none_or(|last| *last == Value::Ellipsis) | self.eat(",");
            // Two dots after one or two items make a range.
            if self.eat("...") || self.eat("…") || (is_apart || items.len() > 2) && self.eat("..")
            {
                items.push(Value::Ellipsis);
                continue;
            }
            if !is_apart {
                return None;
            }
            if open == '{' && self.words.get(self.next + 1).is_some_and(|word| word.text == "=") {
                (self.next, is_record) = (self.next + 2, true);
            }
            match self.value(depth)? {
                Value::Bracketed('\'', characters) => items.extend(characters),
                item => items.push(item),
            }
        }
        Some(match items.len() {
            1 if open == '(' => items.remove(0),
            _ if is_record => Value::Record(items),
            _ => Value::Bracketed(open, items),
        })
    }
}
