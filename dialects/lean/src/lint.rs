//! Warnings about programs that are valid but unlikely to be what was meant.

use contractum_dialect::{Diagnostic, Diagnostics, File, Sources, closest, plural};
use contractum_kernel::{Goal, Label, Marking, PatternNode, Span, SymbolId};
use hashbrown::HashSet;

use crate::scope::Names;

/// The most names that are compared with every function's, so that the check stays linear.
const MAX_SPELLING_CHECKS: usize = 50;

pub(crate) fn check(
    names: &Names,
    goals: &[Goal],
    marked: bool,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) {
    let program = &names.program;
    let mut matched: HashSet<SymbolId> = HashSet::new();
    for rule in program.rules() {
        for node in &rule.pattern.nodes {
            let &PatternNode::Node(Label::Symbol(symbol), _) = node else { continue };
            if matched.insert(symbol) && program[symbol].builtin.is_some() && !marked {
                let name = &program[symbol].name;
                let warning = Diagnostic::warning(format!(
                    "`{name}` is a builtin, which may be evaluated before this pattern sees it"
                ));
                diagnostics.report(warning.at(rule.span).help(format!(
                    "to use the name for data, declare it: `SYMBOL CREATABLE {name};`"
                )));
            }
        }
    }

    // A symbol that is built, has no rules and is never matched is plain data, or else a mistake.
    let templates = program
        .rules()
        .iter()
        .map(|rule| &rule.template)
        .chain(goals.iter().map(|goal| &goal.template));
    let mut spelling_checks = 0..MAX_SPELLING_CHECKS;
    for term in templates.flat_map(|template| &template.terms) {
        let Some(symbol) = term
            .label
            .symbol()
            .filter(|&symbol| !program.is_function(symbol) && matched.insert(symbol))
        else {
            continue;
        };
        let (name, arity) = (&program[symbol].name, term.links.len());
        let warning = match names.function_arities(symbol).first() {
            Some(&wanted) => Diagnostic::warning(format!(
                "`{name}` takes {}, but is given {arity}",
                plural(wanted, "argument")
            )),
            None if names.is_inferred(symbol)
                && arity > 0
                && name.len() > 3
                && spelling_checks.next().is_some() =>
            {
                let alike = program
                    .symbols()
                    .filter(|&other| program.is_function(other) && program[other].arity == arity);
                let Some(hint) = closest(name, alike.map(|other| program[other].name.as_str()))
                else {
                    continue;
                };
                Diagnostic::warning(format!(
                    "`{name}` has no rules, so it is taken for a constructor"
                ))
                .help(hint)
            }
            None => continue,
        };
        diagnostics.report(warning.at(sources.word_at(term.origin)));
    }

    for Goal { template, root } in goals.iter().filter(|_| marked) {
        if template.terms.iter().all(|term| term.marking != Marking::Active) {
            let warning =
                Diagnostic::warning("no node of the goal is active, so nothing is rewritten");
            diagnostics.report(
                warning
                    .at(sources.word_at(template.terms[*root as usize].origin))
                    .help("mark a node with `*`"),
            );
        }
    }
}

/// The first line that starts as a command of the theorem prover does.
pub(crate) fn prover_command(file: &File) -> Option<Span> {
    const COMMANDS: &str = "import theorem lemma def namespace open example inductive structure \
        instance variable abbrev class universe section #eval #check #print";
    let mut start = 0;
    file.text().split_inclusive('\n').find_map(|line| {
        start += line.len();
        let (word, _) = line.split_once(' ')?;
        COMMANDS
            .split(' ')
            .any(|command| command == word)
            .then(|| file.span(start - line.len()..start - line.len() + word.len()))
    })
}
