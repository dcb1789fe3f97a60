//! Programs that are entered a definition at a time. Such a program is one text, which each entry edits.

mod words;

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

pub use self::words::{Lexicon, Word, WordKind, quoted_length};

/// How a dialect takes its programs at a prompt.
pub trait Prompting: Sync {
    /// For a rough reading of its text.
    fn lexicon(&self) -> &'static Lexicon;

    /// The text of a program that defines nothing.
    fn blank(&self) -> &'static str {
        ""
    }

    /// Whether an entry cannot end here.
    fn is_unfinished(&self, entry: &str) -> bool;

    /// Whether an entry that could end here is likely to go on, so that it takes an empty line to end it.
    fn may_go_on(&self, _entry: &str) -> bool {
        false
    }

    /// Whether `line` is a part of the definition before it.
    fn continues(&self, _entry: &str, _line: &str) -> bool {
        false
    }

    /// What an entry is. `section` is what the dialect remembers between entries.
    fn classify(&self, entry: &str, section: &mut String) -> Entry;

    /// What to tell someone who has entered a definition that may have been meant as a goal.
    fn remark(&self, _entry: &str) -> Option<&'static str> {
        None
    }

    /// The definitions in a text, in order.
    fn outline(&self, text: &str) -> Vec<Definition>;

    /// Whether each definition goes at the end, whatever is there, and so replaces none.
    fn only_appends(&self) -> bool {
        false
    }

    /// What stands between two entries that are taken as one.
    fn separator(&self) -> &'static str {
        "\n"
    }

    /// Adds definitions of names that the program has not, each with its text.
    fn append(&self, program: &mut String, additions: &[(&Definition, &str)]) {
        additions.iter().for_each(|(_, text)| push_line(program, text));
    }

    /// The part of a program in whose scope a goal stands, if any.
    fn scope<'t>(&self, program: &'t str) -> Option<&'t str> {
        Some(program)
    }

    /// How a name that a program can use without defining it is declared.
    fn declaration(&self, _name: &str) -> Option<&'static str> {
        None
    }

    /// If the dialect infers types, a name and the text that defines it as `expression`.
    fn stand_in(&self, _expression: &str) -> Option<(&'static str, String)> {
        None
    }

    /// The type that has been inferred for a definition, as the prompt shows it for `expression`.
    fn show_type(&self, expression: &str, signature: &str) -> String {
        format!("{expression} :: {signature}")
    }

    /// A goal in which `it` stands for an earlier one, if the dialect has that custom.
    fn with_it(&self, _goal: &str, _earlier: &str) -> Option<String> {
        None
    }

    /// What a definition of another name says of this one: all of itself if it declares that too, as a
    /// type does its constructors, or else the line that makes it an instance.
    fn mention(&self, _definition: &str, _name: &str) -> Option<Mention> {
        None
    }

    /// The line that imports a module, if it takes no more.
    fn import(&self, _module: &str) -> Option<String> {
        None
    }

    /// The names that a program can use without defining them.
    fn vocabulary(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

/// How a definition bears on a name that it does not define.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    /// It declares that, or has it as a part.
    Declares,
    /// It is an instance of that or for that, with this heading.
    Instance(String),
}

/// What has been entered.
pub enum Entry {
    /// A goal, as `-e` takes one.
    Goal(String),
    /// The program's own goal, by its name.
    Start,
    /// Definitions, as a file has them.
    Definitions(String),
    /// A whole program, in place of the one so far.
    Program(String),
    /// Nothing that changes the program.
    Nothing,
}

/// A rule, a clause or a declaration.
#[derive(Clone, Debug)]
pub struct Definition {
    /// What it defines, or is a part of.
    pub name: String,
    /// What it does for that.
    pub role: Role,
    /// Where it is.
    pub range: Range<usize>,
}

/// What a [`Definition`] does for its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It gives a type, a mode or the like, of which a name has one.
    Declaration,
    /// It is the program's goal.
    Start,
    /// It covers the case with this left side, in which variables have been numbered.
    Case(Vec<String>),
    /// It covers every case that is left.
    Default,
}

impl Role {
    /// The role of a rule with this left side, from after its name.
    pub fn of_case(left: &[Word], lexicon: &Lexicon) -> Role {
        let is_variable = |word: &Word| {
            word.kind != WordKind::Literal
                && word.kind != WordKind::Mark
                && (lexicon.is_variable)(word.text)
        };
        let first_mention = |word: &Word| {
            left.iter()
                .position(|other| other.text == word.text && !matches!(word.text, "_" | "ANY"))
        };
        let shape = |(position, word): (usize, &Word)| match is_variable(word) {
            true => format!("?{}", first_mention(word).unwrap_or(position)),
            false => word.text.to_owned(),
        };
        Role::Case(left.iter().enumerate().map(shape).collect())
    }

    /// The same, where a left side of distinct variables comes last.
    pub fn of_ordered_case(left: &[Word], lexicon: &Lexicon) -> Role {
        match Role::of_case(left, lexicon) {
            Role::Case(shape)
                if (0..).zip(&shape).all(|(position, word)| *word == format!("?{position}")) =>
            {
                Role::Default
            }
            role => role,
        }
    }
}

/// Adds `line` at the end of a text.
pub fn push_line(text: &mut String, line: &str) {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    *text += line;
    text.push('\n');
}

/// How many of the first entries only add to a program: they define none of its names, and none takes
/// the place of another. To merge those as one entry is the same as to merge them in turn.
pub fn count_additions<'e>(
    dialect: &dyn Prompting,
    program: &str,
    entries: impl IntoIterator<Item = &'e str>,
) -> usize {
    if dialect.only_appends() {
        return entries.into_iter().count();
    }
    let old: HashSet<_> = dialect.outline(program).into_iter().map(|own| own.name).collect();
    let (mut names, mut roles) = (HashSet::new(), HashSet::new());
    let only_adds = |entry: &&str| {
        let new = dialect.outline(entry);
        let may_replace = |own: &Definition| {
            old.contains(&own.name) || new.len() > 1 && names.contains(&own.name)
        };
        let is_apart = !new.iter().any(may_replace);
        names.extend(new.iter().map(|own| own.name.clone()));
        is_apart && new.into_iter().all(|own| roles.insert((own.name, own.role)))
    };
    entries.into_iter().take_while(only_adds).count()
}

/// `program` with the definitions of `entry`. One case of a function joins the others, in place of any
/// with the same left side. Several cases are all that the function has, and so is one if `replaces`.
/// The entries of `batch` have come just before, as a file's would, so their cases stay ahead.
pub fn merge(
    dialect: &dyn Prompting,
    program: &str,
    entry: &str,
    batch: &[String],
    replaces: bool,
) -> String {
    let mut program = program.to_owned();
    if dialect.only_appends() {
        push_line(&mut program, entry);
        return program;
    }
    let new = dialect.outline(entry);
    if count_additions(dialect, &program, [entry]) == 1 {
        let mut first = HashMap::new();
        for definition in &new {
            first.entry(&definition.name).or_insert(definition.range.start);
        }
        let mut additions: Vec<_> =
            new.iter().map(|own| (own, &entry[own.range.clone()])).collect();
        additions.sort_by_key(|(own, _)| (first[&own.name], own.role != Role::Declaration));
        dialect.append(&mut program, &additions);
        return program;
    }
    let named = |name: &str| new.iter().filter(|own| own.name == name).count();
    let has_case =
        |name: &str| new.iter().any(|own| own.name == name && own.role != Role::Declaration);
    let is_whole = |name: &str| replaces || has_case(name) && named(name) > 1;
    let is_outdated = |old: &Definition| {
        has_case(&old.name) && is_whole(&old.name) && (replaces || old.role != Role::Declaration)
    };
    for old in dialect.outline(&program).into_iter().rev().filter(is_outdated) {
        let end = old.range.end + usize::from(program[old.range.end..].starts_with('\n'));
        program.replace_range(old.range.start..end, "");
    }
    for definition in &new {
        let text = &entry[definition.range.clone()];
        let mut same_name = dialect.outline(&program);
        same_name.retain(|old| old.name == definition.name);
        // The cases of a whole function stay in the order in which they were entered.
        let goes_last = definition.role != Role::Declaration && is_whole(&definition.name);
        let replaced = same_name.iter().find(|old| old.role == definition.role && !goes_last);
        let next = same_name.iter().find(|old| {
            definition.role == Role::Declaration || old.role == Role::Default && !goes_last
        });
        let earlier = same_name.iter().rfind(|old| {
            let is_case = |own: &Definition| own.role != Role::Declaration;
            let own = &program[old.range.clone()];
            is_case(definition) && is_case(old) && batch.iter().any(|entry| entry.contains(own))
        });
        match (replaced, next, same_name.last()) {
            (Some(old), ..) => program.replace_range(old.range.clone(), text),
            _ if let Some(earlier) = earlier => insert_below(&mut program, &earlier.range, text),
            (_, Some(next), _) => program.insert_str(next.range.start, &format!("{text}\n")),
            (.., Some(last)) => insert_below(&mut program, &last.range, text),
            _ => dialect.append(&mut program, &[(definition, text)]),
        }
    }
    program
}

/// Puts `text` on a line of its own after the definition at `above`, indented as that is.
fn insert_below(program: &mut String, above: &Range<usize>, text: &str) {
    let line_end = program[above.end..].find('\n').map_or(program.len(), |at| above.end + at);
    let before = program[..above.start].rsplit('\n').next().unwrap_or_default();
    let indent = if before.trim().is_empty() { before } else { "" };
    program.insert_str(line_end, &format!("\n{indent}{text}"));
}
