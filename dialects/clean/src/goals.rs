//! Goals other than a module's own `Start`.

use contractum_dialect::File;
use contractum_dialect::entry::{Prompting, Word};

use crate::Clean;
use crate::modules::Module;
use crate::syntax::{Alternative, Definition, Name, RuleKind};

pub(crate) const START: &str = "Start";

/// What follows `=` on each line of the form `// Start = ...`, with the number of the line. A goal
/// goes on in the comments below while it is unfinished, or has local definitions there.
pub(crate) fn commented(file: &File) -> Vec<(usize, String)> {
    fn comment(line: &str) -> Option<&str> {
        Some(line.trim_start().strip_prefix("//")?.trim_start_matches('/'))
    }
    let lines: Vec<_> = file.text().lines().collect();
    let goal = |position: usize| {
        let first = comment(lines[position])?;
        let mut goal = first
            .trim_start()
            .strip_prefix(START)?
            .trim_start()
            .strip_prefix('=')?
            .trim()
            .to_owned();
        let mut has_locals = false;
        for line in lines[position + 1..].iter().map_while(|line| comment(line)) {
            has_locals |= line
                .trim()
                .strip_prefix("where")
                .is_some_and(|rest| rest.is_empty() || rest.contains('='));
            let is_next = line.trim_start().starts_with(START) || line.trim().is_empty();
            if is_next || !has_locals && !goal.is_empty() && !Clean.is_unfinished(&goal) {
                break;
            }
            goal = format!("{goal}\n {line}");
        }
        (!goal.trim().is_empty()).then(|| (position + 1, goal.trim_start().to_owned()))
    };
    (0..lines.len()).filter_map(goal).collect()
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
