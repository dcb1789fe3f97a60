//! Lean and Dactl at a prompt.

use contractum_dialect::entry::{
    Definition, Entry, Lexicon, Prompting, Role, Word, WordKind, push_line,
};
use hashbrown::HashSet;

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

    fn append(&self, program: &mut String, additions: &[(&Definition, &str)]) {
        let mut words = LEXICON.code(program);
        let end = words.iter().rfind(|word| word.text == "ENDMODULE").map(|word| word.range.start);
        let (mut added, mut section, mut names) = (String::new(), "RULE", HashSet::new());
        for &(definition, text) in additions {
            for word in words {
                names.insert(word.text);
                if word.kind == WordKind::Keyword && word.text != "ENDMODULE" {
                    section = word.text;
                }
            }
            let is_rule = definition.role != Role::Declaration;
            if end.is_some()
                && is_rule
                && definition.role != Role::Start
                && !names.contains(&*definition.name)
            {
                added += &format!("SYMBOL REWRITABLE {};\n", definition.name);
                section = "SYMBOL";
            }
            if is_rule && std::mem::replace(&mut section, "RULE") != "RULE" {
                added += "RULE\n";
            }
            push_line(&mut added, text);
            words = LEXICON.code(text);
        }
        drop(names);
        match end {
            Some(end) => program.insert_str(end, &added),
            None => push_line(program, added.trim_end()),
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
