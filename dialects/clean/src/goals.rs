//! Goals other than a module's own `Start`.

use contractum_dialect::File;

use crate::modules::Module;
use crate::syntax::{Alternative, Definition, Name, RuleKind};

/// What follows `=` on each line of the form `// Start = ...`, with the number of the line.
pub(crate) fn commented(file: &File) -> Vec<(usize, String)> {
    let goal = |line: &str| {
        let comment = line.trim_start().strip_prefix("//")?.trim_start_matches('/');
        let goal =
            comment.trim_start().strip_prefix("Start")?.trim_start().strip_prefix('=')?.trim();
        (!goal.is_empty()).then(|| goal.to_owned())
    };
    (1..)
        .zip(file.text().lines())
        .filter_map(|(number, line)| Some((number, goal(line)?)))
        .collect()
}

pub(crate) fn replace_start(module: &mut Module, goal: Alternative) {
    for part in module.definition.iter_mut().chain([&mut module.implementation]) {
        part.definitions
            .retain(|definition| definition.name().is_none_or(|name| &*name.text != "Start"));
    }
    let name = Name { text: "Start".into(), module: None, span: goal.span };
    module.implementation.definitions.push(Definition::Rule {
        name,
        is_operator: false,
        kind: RuleKind::Plain,
        alternative: goal,
    });
}
