//! REC at a prompt. A keyword says which section the declarations after it belong to.

use contractum_dialect::entry::{Definition, Entry, Lexicon, Prompting, Role, Word};

use crate::Rec;

const KEYWORDS: [&str; 8] =
    ["REC-SPEC", "SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "END-SPEC"];
const LEXICON: Lexicon = Lexicon {
    comments: &[("#", "\n"), ("%", "\n")],
    name_marks: "'\"",
    keywords: &KEYWORDS,
    is_variable: |_| false,
};

/// A name carries its section, which is where a new definition of it goes.
fn definition(section: &str, words: &[Word], start: usize) -> Definition {
    let range = start + words[0].range.start..start + words[words.len() - 1].range.end;
    let texts = || words.iter().map(|word| word.text);
    let (name, role) = match section {
        "RULES" => {
            let position = |text| texts().position(|own| own == text).unwrap_or(words.len());
            let case = [&words[..position("->")], &words[position("if")..]].concat();
            (words[0].text.to_owned(), Role::of_case(&case, &LEXICON))
        }
        "CONS" | "OPNS" => (words[0].text.to_owned(), Role::Declaration),
        _ => (texts().collect::<Vec<_>>().join(" "), Role::Declaration),
    };
    Definition { name: format!("{section} {name}"), role, range }
}

fn keyword(line: &str) -> Option<&'static str> {
    KEYWORDS.into_iter().find(|&keyword| line.split_whitespace().next() == Some(keyword))
}

impl Prompting for Rec {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn blank(&self) -> &'static str {
        "REC-SPEC Session\nEND-SPEC\n"
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        LEXICON.is_unfinished(entry, &["->", "if"])
            || keyword(entry) == Some("REC-SPEC") && !entry.contains("END-SPEC")
    }

    fn classify(&self, entry: &str, section: &mut String) -> Entry {
        if keyword(entry) == Some("REC-SPEC") {
            return Entry::Program(format!("{entry}\n"));
        }
        let mut definitions = String::new();
        for mut line in entry.lines() {
            if let Some(keyword) = keyword(line) {
                keyword.clone_into(section);
                line = &line.trim_start()[keyword.len()..];
            }
            let has = |mark: &str| LEXICON.code(line).iter().any(|word| word.text.contains(mark));
            let own = match (has(":"), has("->")) {
                _ if LEXICON.code(line).is_empty() => continue,
                (true, true) if section == "CONS" => "CONS",
                (true, true) => "OPNS",
                (true, false) => "VARS",
                (false, true) => "RULES",
                (false, false) if section == "SORTS" && !line.contains('(') => "SORTS",
                (false, false) => return Entry::Goal(line.trim().to_owned()),
            };
            own.clone_into(section);
            definitions += &format!("{own}\n{}\n", line.trim());
        }
        if definitions.is_empty() { Entry::Nothing } else { Entry::Definitions(definitions) }
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let mut section = "";
        let mut start = 0;
        let mut definitions = Vec::new();
        for line in text.split_inclusive('\n') {
            match (keyword(line), &LEXICON.code(line)[..]) {
                (Some(keyword), _) => section = keyword,
                (None, []) => {}
                (None, words) => definitions.push(definition(section, words, start)),
            }
            start += line.len();
        }
        definitions
    }

    fn append(&self, program: &mut String, additions: &[(&Definition, &str)]) {
        let rank = |section| KEYWORDS.iter().position(|&keyword| Some(keyword) == section);
        for own in KEYWORDS.map(Some) {
            let mut texts =
                additions.iter().filter(|addition| keyword(&addition.0.name) == own).peekable();
            let mut lines = program.split_inclusive('\n');
            let before = lines.clone().take_while(|line| rank(keyword(line)) <= rank(own));
            let at = before.map(str::len).sum();
            let is_new = texts.peek().is_some() && !lines.any(|line| keyword(line) == own);
            let heading = own.filter(|_| is_new).map(|own| format!("{own}\n"));
            let added: String =
                heading.into_iter().chain(texts.map(|(_, text)| format!("  {text}\n"))).collect();
            program.insert_str(at, &added);
        }
    }
}
