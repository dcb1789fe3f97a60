//! Lean and Dactl at a prompt.

use contractum_dialect::entry::{
    Definition, Entry, Lexicon, Prompting, Role, Word, WordKind, push_line,
};

use crate::Language;

const SECTIONS: &[&str] = &["MODULE", "ENDMODULE", "IMPORTS", "SYMBOL", "PATTERN", "RULE"];
const LEXICON: Lexicon = Lexicon {
    comments: &[("{", "}")],
    name_marks: ".'\"",
    keywords: SECTIONS,
    is_variable: |name| name.starts_with(char::is_lowercase) || name == "ANY",
};

/// Markings may follow an arrow without a space.
fn is_arrow(word: &Word) -> bool {
    word.kind == WordKind::Mark
        && ["=>", "==>", "->", "⇒", "⟹", "→", "⟶"].iter().any(|arrow| word.text.starts_with(arrow))
}

impl Prompting for Language {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        let count =
            |keyword| LEXICON.code(entry).iter().filter(|word| word.text == keyword).count();
        LEXICON.is_unfinished(entry, &["=>", "->", "|", ",", ":=", "RULE"])
            || count("MODULE") > count("ENDMODULE")
    }

    fn continues(&self, entry: &str, line: &str) -> bool {
        LEXICON.code(line).first().is_some_and(|first| is_arrow(first) || first.text == "|")
            && !entry.trim_end().ends_with(';')
    }

    fn classify(&self, entry: &str, _: &mut String) -> Entry {
        let words = LEXICON.code(entry);
        let (Some(first), Some(last)) = (words.first(), words.last()) else {
            return Entry::Nothing;
        };
        let text = entry[..last.range.end].trim_end_matches(';');
        match first.text {
            "MODULE" => Entry::Program(format!("{entry}\n")),
            _ if first.kind == WordKind::Keyword || words.iter().any(is_arrow) => {
                Entry::Definitions(format!("{text};"))
            }
            _ if text == "*INITIAL" || self.starts().contains(&text) => Entry::Start,
            _ => Entry::Goal(text.to_owned()),
        }
    }

    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = LEXICON.code(text);
        let mut definitions: Vec<Definition> = Vec::new();
        for item in words.split_inclusive(|word| word.text == ";") {
            let item = if item[0].text == "RULE" && item.len() > 1 { &item[1..] } else { item };
            let range = item[0].range.start..item[item.len() - 1].range.end;
            let name = item.iter().position(|word| {
                word.kind == WordKind::Name && word.text.starts_with(char::is_uppercase)
            });
            match (item.iter().position(is_arrow), name, definitions.last_mut()) {
                (Some(arrow), Some(name), _) if name < arrow => {
                    let is_start = self.starts().contains(&item[name].text);
                    let arguments = item.get(name + 2..arrow.saturating_sub(1)).unwrap_or_default();
                    let role = if is_start {
                        Role::Start
                    } else {
                        Role::of_ordered_case(arguments, &LEXICON)
                    };
                    definitions.push(Definition { name: item[name].text.to_owned(), role, range });
                }
                // A declaration may list many names, each with its `;`.
                (.., Some(last))
                    if item[0].kind != WordKind::Keyword && last.role == Role::Declaration =>
                {
                    last.range.end = range.end
                }
                _ => definitions.push(Definition {
                    name: text[range.clone()].to_owned(),
                    role: Role::Declaration,
                    range,
                }),
            }
        }
        definitions
    }

    fn append(&self, program: &mut String, definition: &Definition, text: &str) {
        let words = LEXICON.code(program);
        let end = words.iter().rfind(|word| word.text == "ENDMODULE").map(|word| word.range.start);
        let section =
            words.iter().rfind(|word| word.kind == WordKind::Keyword && word.text != "ENDMODULE");
        let is_rule = definition.role != Role::Declaration;
        let is_undeclared = end.is_some()
            && is_rule
            && definition.role != Role::Start
            && words.iter().all(|word| word.text != definition.name);
        let lead = match section {
            _ if is_undeclared => format!("SYMBOL REWRITABLE {};\nRULE\n", definition.name),
            Some(section) if is_rule && section.text != "RULE" => "RULE\n".to_owned(),
            _ => String::new(),
        };
        match end {
            Some(end) => program.insert_str(end, &format!("{lead}{text}\n")),
            None => push_line(program, &(lead + text)),
        }
    }

    fn vocabulary(&self) -> Vec<&'static str> {
        let builtins = self
            .standard_modules()
            .flat_map(|module| module.builtins)
            .map(|builtin| builtin.name());
        builtins.chain(self.standard_names()).chain(["Cons", "Nil", "True", "False"]).collect()
    }
}
