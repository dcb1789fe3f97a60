//! Builtins for the parser operations.

use std::sync::Arc;

use contractum_dialect::StrayByte;
use contractum_kernel::{NodeId, Stop, Value};

use super::{Built, Call, Problem};
use crate::syntax::{SyntaxError, parse_term, quoted};
use crate::text::{Lexicon, Text, visible};
use crate::words::is_word;

impl Call<'_, '_, '_, '_> {
    pub(super) fn open(&mut self, text: NodeId, place: NodeId) -> Built {
        match self.terms().value(text) {
            Some(Value::Str(string)) => Ok(self.opaque(Text::of_string(string))),
            Some(Value::Char(character)) => {
                Ok(self.opaque(Text::of_string(&character.to_string())))
            }
            Some(Value::Opaque(_)) => Ok(text),
            _ => {
                let term = self.terms().excerpt(text);
                self.error(format!("`{term}` is not a string or a text"), place)
            }
        }
    }

    pub(super) fn input(&mut self, set: NodeId) -> Option<(NodeId, Text)> {
        let key = self.run.keys.of("Input");
        let node = self.set(set).get(key)?.value;
        Some((node, self.terms().opaque::<Text>(node)?.clone()))
    }

    fn required_input(&mut self, set: NodeId, place: NodeId) -> Result<(NodeId, Text), Stop> {
        match self.input(set) {
            Some(input) => Ok(input),
            None => self
                .error("there is no text to read: a parser operation runs inside `Parse`", place),
        }
    }

    pub(super) fn has_read(&mut self, before: NodeId, after: NodeId) -> Built {
        let has_stayed = self
            .input(before)
            .zip(self.input(after))
            .is_some_and(|(before, after)| before.1.is_at(&after.1));
        self.truth(!has_stayed)
    }

    /// The definition of a nonterminal, and the attributes with a note of where it has started.
    pub(super) fn rule(&mut self, label: NodeId, set: NodeId, place: NodeId) -> Built {
        let (node, input) = self.required_input(set, place)?;
        let name = self.terms().spelt(label).unwrap_or_default().into_owned();
        let marker = format!("{name}_start");
        let rule = self.run.keys.of(&format!("{name}_rule"));
        let start = self.run.keys.of(&marker);
        let Some(body) = self.set(set).get(rule).map(|entry| entry.value) else {
            return self.error(format!("the grammar has no rule `{name}`"), label);
        };
        let earlier = self.set(set).get(start).and_then(|entry| self.terms().opaque(entry.value));
        if earlier.is_some_and(|earlier| input.is_at(earlier)) {
            let message = format!("the rule `{name}` is left recursive; use a repetition instead");
            return self.error(message, label);
        }
        let marker = self.builder.value(Value::string(marker));
        let mut after = self.set(set).clone();
        after.assign(start, marker, node, self.terms());
        let after = self.new_set(after);
        Ok(self.node(self.symbols.known, &[body, after]))
    }

    pub(super) fn unexpected(&mut self, input: NodeId) -> Built {
        let text = self.terms().opaque::<Text>(input).expect("a file is translated from its text");
        Err(self.run.loader.stop(Problem::Refused(text.unexpected())))
    }

    /// Reads what `wanted` describes.
    pub(super) fn scan(&mut self, set: NodeId, wanted: NodeId, place: NodeId) -> Built {
        let (_, input) = self.required_input(set, place)?;
        let terms = self.terms();
        let arguments: Option<Vec<_>> = terms
            .graph
            .successors(wanted)
            .map(|part| terms.value(part).and_then(|_| terms.spelt(part)).map(String::from))
            .collect();
        let kind =
            terms.graph.symbol(wanted).map_or("", |symbol| &self.run.loader.program()[symbol].name);
        match (kind, arguments.as_deref()) {
            ("Space", _) => self.moved(&input, input.after_space(input.space())),
            ("Word", Some([word])) => self.terminal(&input, word),
            ("Name", _) => self.name(&input),
            ("Number", _) => self.number(&input),
            ("Range", Some([low, high]))
                if let (Ok(low), Ok(high)) = (low.parse(), high.parse()) =>
            {
                self.character(&input, low, high)
            }
            ("Quoted", Some([quote])) if let Ok(quote) = quote.parse() => {
                self.string(&input, quote)
            }
            ("Term", _) => self.term(&input),
            ("Nothing", _) if input.rest().is_empty() => Ok(self.node(self.symbols.stayed, &[])),
            ("Nothing", _) => self.missed(&input, 0, || "the end of the text".to_owned()),
            ("Comments", Some([open, close])) if !open.is_empty() => {
                self.changed(input, |lexicon| lexicon.comments.push((open.clone(), close.clone())))
            }
            ("Reserved", Some([words])) => self.changed(input, |lexicon| {
                lexicon.reserved.extend(words.split_whitespace().map(String::from))
            }),
            ("Caseless", _) => self.changed(input, |lexicon| lexicon.ignores_case = true),
            _ => self.error(
                "this operation takes the strings or characters that it is to read, written out",
                place,
            ),
        }
    }

    /// A terminal that ends like a word is not the start of a longer one.
    fn terminal(&mut self, input: &Text, word: &str) -> Built {
        let is_it = |(start, rest): (&str, &str)| {
            (start == word || input.lexicon.ignores_case && start.eq_ignore_ascii_case(word))
                && !(word.ends_with(is_word) && rest.starts_with(is_word))
        };
        if input.rest().split_at_checked(word.len()).is_some_and(is_it) {
            self.moved(input, input.after(word.len()))
        } else {
            self.missed(input, 0, || format!("`{}`", word.replace(char::is_control, " ")))
        }
    }

    fn name(&mut self, input: &Text) -> Built {
        let word = if input.lexicon.ignores_case {
            input.word().to_lowercase()
        } else {
            input.word().to_owned()
        };
        if !word.starts_with(|first: char| !first.is_numeric())
            || input.lexicon.reserved.contains(&word)
        {
            return self.missed(input, 0, || "a name".to_owned());
        }
        let label = self.label(word, input.origin());
        Ok(self.giving(input, input.word().len(), label))
    }

    fn number(&mut self, input: &Text) -> Built {
        let word = input.word();
        match word.parse() {
            Ok(number) => self.read(input, word.len(), Value::Int(number)),
            Err(_) if word.starts_with(|first: char| first.is_ascii_digit()) => {
                self.missed(input, 0, || "a number of 64 bits".to_owned())
            }
            Err(_) => self.missed(input, 0, || "a number".to_owned()),
        }
    }

    fn character(&mut self, input: &Text, low: char, high: char) -> Built {
        let is_wanted = |next: &char| (low..=high).contains(next) && StrayByte::of(*next).is_none();
        match input.rest().chars().next().filter(is_wanted) {
            Some(next) => self.read(input, next.len_utf8(), Value::Char(next)),
            None if low == high => self.missed(input, 0, || format!("`{}`", visible([low]))),
            None => self.missed(input, 0, || {
                format!("a character from `{}` to `{}`", visible([low]), visible([high]))
            }),
        }
    }

    fn string(&mut self, input: &Text, quote: char) -> Built {
        match input.rest().starts_with(quote).then(|| quoted(input.rest(), quote)) {
            Some(Ok((string, length))) => self.read(input, length, Value::string(string)),
            Some(Err((SyntaxError::Escape(_), at))) => {
                self.missed(input, at + 1, || "`n`, `t`, `r`, `\\` or a quote".to_owned())
            }
            Some(Err((SyntaxError::Encoding(_), at))) => {
                self.missed(input, at, || "a character".to_owned())
            }
            Some(Err(_)) => {
                let line_end = input.rest().find('\n').unwrap_or(input.rest().len());
                self.missed(input, line_end, || format!("a closing `{quote}`"))
            }
            None => self.missed(input, 0, || "a string".to_owned()),
        }
    }

    fn term(&mut self, input: &Text) -> Built {
        let (whole, base) = input.whole();
        match parse_term(whole, input.position, base, self.symbols) {
            Ok((term, end)) => {
                let term = self.builder.copy(&term);
                Ok(self.giving(input, end - input.position, term))
            }
            Err((SyntaxError::Expected(wanted), at)) => {
                self.missed(input, at - input.position, || wanted.to_owned())
            }
            Err((error, at)) => {
                self.missed(input, at - input.position, || format!("a term ({error})"))
            }
        }
    }

    fn changed(&mut self, mut input: Text, change: impl FnOnce(&mut Lexicon)) -> Built {
        change(Arc::make_mut(&mut input.lexicon));
        let input = self.opaque(input);
        Ok(self.node(self.symbols.moved, &[input]))
    }

    fn moved(&mut self, input: &Text, after: Text) -> Built {
        if after.is_at(input) {
            return Ok(self.node(self.symbols.stayed, &[]));
        }
        let after = self.opaque(after);
        Ok(self.node(self.symbols.moved, &[after]))
    }

    fn read(&mut self, input: &Text, length: usize, atom: Value) -> Built {
        let atom = self.builder.value(atom);
        Ok(self.giving(input, length, atom))
    }

    fn giving(&mut self, input: &Text, length: usize, value: NodeId) -> NodeId {
        let after = self.opaque(input.after(length));
        self.node(self.symbols.read, &[value, after])
    }

    fn missed(&mut self, input: &Text, distance: usize, wanted: impl FnOnce() -> String) -> Built {
        input.expect(distance, wanted);
        Ok(self.node(self.symbols.failed, &[]))
    }
}
