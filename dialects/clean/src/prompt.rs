//! Clean at a prompt.

use contractum_dialect::entry::{
    Definition, Entry, Lexicon, Mention, Prompting, Role, Word, WordKind,
};

use crate::Clean;
use crate::library::{all_modules, declared_names};
use crate::syntax::KEYWORDS;

const LEXICON: Lexicon = Lexicon {
    comments: &[("//", "\n"), ("/*", "*/")],
    name_marks: "`",
    keywords: &KEYWORDS,
    is_variable: |name| name.starts_with(char::is_lowercase) || name == "_",
};
const HEADERS: [&str; 3] = ["module", "implementation", "definition"];
const DECLARING: [&str; 7] = ["::", "import", "from", "class", "instance", "derive", "generic"];
/// What may start a line of a definition that is not its first.
const CONTINUING: [&str; 7] = ["|", "=", "#", "#!", "where", "with", "}"];

/// The position of what ends the left side, if these words are a definition of a function.
fn left_side_end(words: &[Word]) -> Option<usize> {
    for (position, word) in words.iter().enumerate().filter(|(_, word)| word.depth == 0) {
        match word.text {
            "=" | "=>" | ":==" | "::" | "|" | "#" | "#!" => {
                return (position > 0).then_some(position);
            }
            "=:" if position == 1 => return Some(position),
            "let" | "case" | "if" => return None,
            text if text.starts_with('\\') => return None,
            _ => {}
        }
    }
    None
}

fn is_case(words: &[Word]) -> bool {
    matches!(words, [_, brace, bar, ..] if brace.text == "{" && bar.text.starts_with('|'))
}

/// What the words of one definition define, and their part in that.
fn name_and_role(words: &[Word]) -> (String, Role) {
    let before = |ends: &[&str]| {
        words.iter().position(|word| ends.contains(&word.text)).unwrap_or(words.len())
    };
    let Some(end) = left_side_end(words).filter(|_| !DECLARING.contains(&words[0].text)) else {
        let count = if words[0].text == "::" {
            1 + words.iter().position(|word| word.kind == WordKind::Name).unwrap_or(0)
        } else {
            before(&["where", "|", "::"])
        };
        let head: Vec<_> = words[..count].iter().map(|word| word.text).collect();
        return (head.join(" "), Role::Declaration);
    };
    // Each case of a generic function is a definition of its own.
    if let Some(close) =
        words.iter().position(|word| word.text == "}" && word.depth == 0).filter(|_| is_case(words))
    {
        let subject = words[..close].iter().take_while(|word| word.text != "of");
        let name: String = subject.map(|word| word.text).collect();
        let role = Role::of_ordered_case(&words[close + 1..end.max(close + 1)], &LEXICON);
        return (format!("{}|}}", name.trim_end_matches('|')), role);
    }
    let (name, first) =
        if words[0].text == "(" && end > 2 { (words[1].text, 3) } else { (words[0].text, 1) };
    let results = words.iter().filter(|word| word.depth == 0 && word.text == "=").count();
    let role = match words[end].text {
        "::" => Role::Declaration,
        _ if name == "Start" => Role::Start,
        "|" if results == 1 => Role::of_case(&words[first..before(&["="]).max(first)], &LEXICON),
        _ => Role::of_ordered_case(&words[first..end], &LEXICON),
    };
    (name.to_owned(), role)
}

impl Prompting for Clean {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn blank(&self) -> &'static str {
        "module session\n\nimport StdEnv\n\n"
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        LEXICON.is_unfinished(entry, &["=", "|", "->", "::", "where", "of", "let", "in", "with"])
    }

    fn may_go_on(&self, entry: &str) -> bool {
        let words = LEXICON.code(entry);
        left_side_end(&words).is_some_and(|end| matches!(words[end].text, "::" | "|" | "#" | "#!"))
            || entry.contains('\n')
                && words.iter().any(|word| matches!(word.text, "where" | "of" | "with"))
    }

    fn continues(&self, entry: &str, line: &str) -> bool {
        if LEXICON.code(entry).is_empty() {
            return false;
        }
        LEXICON
            .code(line)
            .first()
            .is_some_and(|first| first.range.start > 0 || CONTINUING.contains(&first.text))
    }

    fn classify(&self, entry: &str, _: &mut String) -> Entry {
        let words = LEXICON.code(entry);
        match words.first().map(|first| first.text) {
            None => Entry::Nothing,
            Some(first) if HEADERS.contains(&first) && entry.lines().count() == 1 => Entry::Nothing,
            Some(first) if HEADERS.contains(&first) => Entry::Program(format!("{entry}\n")),
            Some("Start") if words.len() == 1 => Entry::Start,
            Some(first) if DECLARING.contains(&first) || left_side_end(&words).is_some() => {
                Entry::Definitions(entry.to_owned())
            }
            Some(_) => Entry::Goal(entry.to_owned()),
        }
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = LEXICON.code(text);
        let starts = |word: &Word| {
            (word.range.start == 0 || text[..word.range.start].ends_with('\n'))
                && word.depth == 0
                && !CONTINUING.contains(&word.text)
        };
        let definition = |words: &[Word]| {
            let range = words[0].range.start..words[words.len() - 1].range.end;
            let (name, role) = name_and_role(words);
            Definition { name, role, range }
        };
        words.chunk_by(|_, next| !starts(next)).map(definition).collect()
    }

    fn declaration(&self, name: &str) -> Option<&'static str> {
        let name = name.trim_start_matches('(').trim_end_matches(')');
        let declares = |line: &&str| {
            line.contains("::")
                && LEXICON
                    .code(line)
                    .iter()
                    .find(|word| !matches!(word.text, "class" | "("))
                    .is_some_and(|word| word.text == name)
        };
        all_modules()
            .flat_map(|module| module.1.lines())
            .filter(|line| !line.starts_with('\t'))
            .find(declares)
    }

    fn stand_in(&self, expression: &str) -> Option<(&'static str, String)> {
        Some(("it`", format!("it` = {expression}")))
    }

    fn show_type(&self, expression: &str, signature: &str) -> String {
        format!("{expression} :: {}", without_idle_attributes(signature))
    }

    fn with_it(&self, goal: &str, earlier: &str) -> Option<String> {
        let has_locals =
            LEXICON.code(goal).iter().any(|word| word.text == "where" && word.depth == 0);
        let earlier = earlier.replace('\n', "\n        ");
        Some(if has_locals {
            format!("let it =\n        {earlier}\n in {goal}")
        } else {
            format!("{goal}\n where it =\n        {earlier}")
        })
    }

    fn mention(&self, definition: &str, name: &str) -> Option<Mention> {
        let words = LEXICON.code(definition);
        let texts = Vec::from_iter(
            words.iter().map(|word| word.text).filter(|text| !["(", ")", "*"].contains(text)),
        );
        let follows = |marks: &[&str]| {
            texts.windows(2).any(|pair| {
                pair[1] == name
                    && marks.iter().any(|mark| pair[0].trim_end_matches(['*', '!']) == *mark)
            })
        };
        let is_typed = texts.windows(2).any(|pair| {
            pair[0] == name
                && (pair[1].starts_with("::") || pair[1].starts_with("infix") || pair[1] == ":==")
        });
        match *texts.first()? {
            "instance" | "derive" => {
                let head = &words
                    [..words.iter().position(|word| word.text == "where").unwrap_or(words.len())];
                let is_about =
                    head.iter().take_while(|word| word.text != "|").any(|word| word.text == name);
                is_about.then(|| {
                    Mention::Instance(definition[..head[head.len() - 1].range.end].to_owned())
                })
            }
            "::" | "::*"
                if follows(&["::", "=", "|"]) && !texts.contains(&":==")
                    || follows(&["::"]) && texts[1] == name
                    || is_typed =>
            {
                Some(Mention::Declares)
            }
            "class" | "generic" if texts.get(1) == Some(&name) || is_typed => {
                Some(Mention::Declares)
            }
            _ => None,
        }
    }

    fn import(&self, module: &str) -> Option<String> {
        Some(format!("import qualified {module}"))
    }

    fn vocabulary(&self) -> Vec<&'static str> {
        declared_names(|module| !module.starts_with('_') || module == "_SystemArray").collect()
    }
}

/// A type in which nothing must be unique says no more with its attributes than without them.
fn without_idle_attributes(signature: &str) -> String {
    if signature.contains('*') {
        return signature.to_owned();
    }
    let types =
        signature.split(", [").next().filter(|_| signature.contains("<=")).unwrap_or(signature);
    let parts = types.split_inclusive(':').map(|part| {
        part.strip_suffix(':').map_or(part, |part| part.trim_end_matches(char::is_alphanumeric))
    });
    parts.collect::<String>().replace('.', "")
}
