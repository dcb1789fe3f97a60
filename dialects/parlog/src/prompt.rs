//! The logic languages at a prompt. As in a file, what ends with `.` is a clause unless it starts
//! with `:-` or `?-`. Goals without either are a query too.

use contractum_dialect::entry::{Definition, Entry, Lexicon, Prompting, Role, Word};

use crate::Language;
use crate::primitive::PRIMITIVES;

const LEXICON: Lexicon = Lexicon {
    comments: &[("%", "\n"), ("/*", "*/")],
    name_marks: "",
    keywords: &["mode", "otherwise"],
    is_variable: |name| name.starts_with(|first: char| first.is_uppercase() || first == '_'),
};

fn is_neck(word: &Word) -> bool {
    word.depth == 0 && matches!(word.text, "<-" | ":-")
}

fn is_query(words: &[Word]) -> bool {
    words.first().is_some_and(|first| matches!(first.text, ":-" | "?-"))
}

impl Prompting for Language {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        LEXICON.is_unfinished(entry, &["<-", ":-", "?-", ",", "&", ":", "|", ";", "otherwise"])
            || entry.trim_end() == "otherwise."
    }

    fn classify(&self, entry: &str, _: &mut String) -> Entry {
        let words = LEXICON.code(entry);
        let (Some(first), Some(last)) = (words.first(), words.last()) else {
            return Entry::Nothing;
        };
        let (text, is_closed) = (&entry[..last.range.end], last.text.ends_with('.'));
        let is_conjunction = words
            .iter()
            .any(|word| word.depth == 0 && matches!(word.text, "," | "&" | "=" | "is" | ":="));
        match self.outline(text).len() {
            0 | 1 if is_query(&words) => {
                Entry::Goal(entry[first.range.end..last.range.end].to_owned())
            }
            _ if first.text == "mode"
                || words.iter().any(is_neck)
                || is_closed && !is_conjunction =>
            {
                Entry::Definitions(if is_closed { text.to_owned() } else { format!("{text}.") })
            }
            _ => Entry::Goal(text.to_owned()),
        }
    }

    fn remark(&self, entry: &str) -> Option<&'static str> {
        let is_fact = LEXICON.code(entry).iter().all(|word| word.text != "mode" && !is_neck(word));
        is_fact
            .then_some("This is now a clause. A query starts with `?-`, or has no `.` at its end.")
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = LEXICON.code(text);
        let definition = |words: &[Word]| {
            let range = words[0].range.start..words[words.len() - 1].range.end;
            let is_mode = words[0].text == "mode" && words.len() > 2 && words[1].text != "(";
            let head = &words[usize::from(is_mode)..];
            let arguments = head.iter().skip(2).take_while(|word| word.depth > 0);
            let arity =
                arguments.clone().filter(|word| word.depth == 1 && word.text == ",").count()
                    + arguments.take(1).count();
            let commit =
                words.iter().position(|word| word.depth == 0 && matches!(word.text, ":" | "|"));
            let role = match commit.or(words.iter().position(is_neck)) {
                _ if is_query(words) => {
                    return Definition { name: "?-".to_owned(), role: Role::Start, range };
                }
                _ if is_mode => Role::Declaration,
                end => Role::of_case(&words[..end.unwrap_or(words.len() - 1)], &LEXICON),
            };
            Definition { name: format!("{}/{arity}", head[0].text), role, range }
        };
        // `otherwise.` goes with the clause after it.
        let ends = |pair: &[Word]| {
            pair[1].depth == 0 && pair[1].text.ends_with(['.', ';']) && pair[0].text != "otherwise"
        };
        let ends: Vec<_> = (2..)
            .zip(words.windows(2))
            .filter(|pair| ends(pair.1))
            .map(|pair| pair.0)
            .chain([words.len()])
            .collect();
        let sentences = [0]
            .into_iter()
            .chain(ends.clone())
            .zip(ends)
            .filter(|(start, end)| start < end)
            .map(|(start, end)| &words[start..end]);
        let sentence = |words: &[Word]| match words {
            [first, _, rest @ ..] if first.text == "otherwise" && !rest.is_empty() => {
                let own = definition(rest);
                Definition { range: first.range.start..own.range.end, ..own }
            }
            _ => definition(words),
        };
        sentences.map(sentence).collect()
    }

    fn vocabulary(&self) -> Vec<&'static str> {
        PRIMITIVES.iter().map(|primitive| primitive.0).collect()
    }
}
