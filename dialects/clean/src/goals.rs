//! Goals other than a module's own `Start`.

use contractum_dialect::File;
use contractum_dialect::entry::{Prompting, Word};

use crate::Clean;
use crate::modules::Module;
use crate::syntax::{Alternative, Definition, Name, RuleKind};

pub(crate) const START: &str = "Start";

/// What follows `=` on each line of the form `// Start = ...`, with the number of the line.
pub(crate) fn commented(file: &File) -> Vec<(usize, String)> {
    let lines = Vec::from_iter(file.text().lines().map(comment));
    (0..lines.len())
        .filter_map(|position| Some((position + 1, goal_at(&lines[position..])?.0)))
        .collect()
}

/// What follows the slashes, on a line that starts with them.
pub(crate) fn comment(line: &str) -> Option<&str> {
    Some(line.trim_start().strip_prefix("//")?.trim_start_matches('/'))
}

/// The goal that the first of some lines starts, and how many of them it takes. It goes on while it is
/// unfinished, or has local definitions.
pub(crate) fn goal_at(lines: &[Option<&str>]) -> Option<(String, usize)> {
    let first = lines.first()?.as_ref()?.trim_start().strip_prefix(START)?;
    let (mut goal, mut count) = (first.trim_start().strip_prefix('=')?.trim().to_owned(), 1);
    let mut has_locals = false;
    for line in lines[1..].iter().map_while(|line| *line) {
        has_locals |= line
            .trim()
            .strip_prefix("where")
            .is_some_and(|rest| rest.is_empty() || rest.contains('='));
        let is_next = line.trim_start().starts_with(START) || line.trim().is_empty();
        if is_next || !has_locals && !goal.is_empty() && !Clean.is_unfinished(&goal) {
            break;
        }
        (goal, count) = (format!("{goal}\n {line}"), count + 1);
    }
    (!goal.trim().is_empty()).then(|| (goal.trim_start().to_owned(), count))
}

/// What a goal is called. It takes the place of `Start`, unless anything refers to that.
pub(crate) fn name_for(goal: &File, file: Option<&File>) -> &'static str {
    let mentions = |text: &str, is_goal: bool| {
        let is_use = |word: &Word| {
            is_goal || !text[..word.range.start].ends_with('\n') && word.range.start > 0
        };
        text.contains(START)
            && Clean.lexicon().code(text).iter().any(|word| word.text == START && is_use(word))
    };
    let is_needed =
        mentions(goal.text(), true) || file.is_some_and(|file| mentions(file.text(), false));
    if is_needed { "Start'" } else { START }
}

pub(crate) fn define(module: &mut Module, name: &str, goal: Alternative) {
    for part in module.definition.iter_mut().chain([&mut module.implementation]) {
        part.definitions
            .retain(|definition| definition.name().is_none_or(|own| &*own.text != name));
    }
    let name = Name { text: name.into(), module: None, span: goal.span };
    module.implementation.definitions.push(Definition::Rule {
        name,
        is_operator: false,
        kind: RuleKind::Plain,
        alternative: goal,
    });
}
