//! GENS at a prompt. Its definitions are the attributes of the `Let` that a program starts with.

use contractum_dialect::entry::{Definition, Entry, Lexicon, Prompting, Role, Word, WordKind};

use crate::Gens;
use crate::calculus::PRIMITIVES;

const LEXICON: Lexicon =
    Lexicon { comments: &[("//", "\n")], name_marks: "$", keywords: &[], is_variable: |_| false };

fn defines(words: &[Word]) -> bool {
    matches!(words, [name, equals, ..] if name.kind != WordKind::Mark && equals.text.starts_with('='))
}

/// The position of the bracket that closes a leading `Let(`.
fn let_end(words: &[Word]) -> Option<usize> {
    let starts = matches!(words, [first, open, ..] if first.text == "Let" && open.text == "(");
    words.iter().position(|word| starts && word.text == ")" && word.depth == 0)
}

impl Prompting for Gens {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        LEXICON.is_unfinished(entry, &["=", "->", ";", "|", ".", ","])
    }

    fn classify(&self, entry: &str, _: &mut String) -> Entry {
        match &LEXICON.code(entry)[..] {
            [] => Entry::Nothing,
            words if defines(words) => Entry::Definitions(entry.to_owned()),
            _ => Entry::Goal(entry.to_owned()),
        }
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = LEXICON.code(text);
        let (words, depth) = let_end(&words).map_or((&words[..], 0), |end| (&words[2..end], 1));
        // A comma also stands between the parameters of a lambda.
        let ends = |at: &usize| {
            *at == words.len()
                || words[*at].text == ","
                    && words[*at].depth == depth
                    && (defines(&words[at + 1..]) || at + 1 == words.len())
        };
        let mut definitions = Vec::new();
        let mut start = 0;
        for end in (0..=words.len()).filter(ends) {
            if let Some(own) = words.get(start..end).filter(|own| defines(own)) {
                definitions.push(Definition {
                    name: own[0].text.to_owned(),
                    role: Role::Default,
                    range: own[0].range.start..own[own.len() - 1].range.end,
                });
            }
            start = end + 1;
        }
        definitions
    }

    fn separator(&self) -> &'static str {
        "\n,"
    }

    fn append(&self, program: &mut String, additions: &[(&Definition, &str)]) {
        let text = Vec::from_iter(additions.iter().map(|addition| addition.1)).join(",\n  ");
        let words = LEXICON.code(program);
        match let_end(&words) {
            Some(end) => {
                let last = &words[end - 1];
                let comma = if matches!(last.text, "(" | ",") { "" } else { "," };
                program.insert_str(last.range.end, &format!("{comma}\n  {text}"));
            }
            None if words.is_empty() => *program += &format!("Let(\n  {text}\n)\n"),
            None => *program = format!("Let(\n  {text}\n).(\n{program}\n)\n"),
        }
    }

    fn scope<'t>(&self, program: &'t str) -> Option<&'t str> {
        let words = LEXICON.code(program);
        let_end(&words).map(|end| &program[..words[end].range.end])
    }

    fn vocabulary(&self) -> Vec<&'static str> {
        PRIMITIVES.iter().map(|primitive| primitive.0).collect()
    }
}
