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

/// What a clause, a mode declaration or a query defines.
fn definition(words: &[Word]) -> Definition {
    let range = words[0].range.start..words[words.len() - 1].range.end;
    if is_query(words) {
        return Definition { name: "?-".to_owned(), role: Role::Start, range };
    }
    let is_mode = words[0].text == "mode" && words.len() > 2 && words[1].text != "(";
    let head = &words[usize::from(is_mode)..];
    let arguments = head.iter().skip(2).take_while(|word| word.depth > 0);
    let commas = arguments.clone().filter(|word| word.depth == 1 && word.text == ",").count();
    let arity = commas + arguments.take(1).count();
    let role = if is_mode {
        Role::Declaration
    } else {
        let commit =
            words.iter().position(|word| word.depth == 0 && matches!(word.text, ":" | "|"));
        let end = commit.or(words.iter().position(is_neck)).unwrap_or(words.len() - 1);
        Role::of_case(&words[..end], &LEXICON)
    };
    Definition { name: format!("{}/{arity}", head[0].text), role, range }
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
        let text = &entry[..last.range.end];
        let is_closed = last.text.ends_with('.');
        let is_conjunction = words
            .iter()
            .any(|word| word.depth == 0 && matches!(word.text, "," | "&" | "=" | "is" | ":="));
        match self.outline(text).len() {
            0 | 1 if is_query(&words) => {
                Entry::Goal(entry[first.range.end..last.range.end].to_owned())
            }
            _ if first.text == "mode"
                || first.text == "integers" && last.text.starts_with("wrap")
                || words.iter().any(is_neck)
                || is_closed && !is_conjunction =>
            {
                Entry::Definitions(if is_closed { text.to_owned() } else { format!("{text}.") })
            }
            _ => Entry::Goal(text.to_owned()),
        }
    }

    fn remark(&self, entry: &str) -> Option<&'static str> {
        let is_fact = LEXICON
            .code(entry)
            .iter()
            .all(|word| !matches!(word.text, "mode" | "integers") && !is_neck(word));
        is_fact
            .then_some("This is now a clause. A query starts with `?-`, or has no `.` at its end.")
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = LEXICON.code(text);
        let outlined = |words: &[Word]| match words {
            [first, _, rest @ ..] if first.text == "otherwise" && !rest.is_empty() => {
                let own = definition(rest);
                Definition { range: first.range.start..own.range.end, ..own }
            }
            _ => definition(words),
        };
        // `otherwise.` goes with the clause after it.
        let ends = |at: usize| {
            at > 0
                && words[at].depth == 0
                && words[at].text.ends_with(['.', ';'])
                && words[at - 1].text != "otherwise"
        };
        let mut definitions = Vec::new();
        let mut start = 0;
        for last in (0..words.len()).filter(|&at| ends(at) || at + 1 == words.len()) {
            definitions.push(outlined(&words[start..=last]));
            start = last + 1;
        }
        definitions
    }

    fn vocabulary(&self) -> Vec<&'static str> {
        PRIMITIVES.iter().map(|primitive| primitive.0).collect()
    }
}
