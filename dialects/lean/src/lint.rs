//! Warnings about programs that are valid but unlikely to be what was meant.

use contractum_dialect::{Diagnostic, Diagnostics, File, Sources, closest, plural};
use contractum_kernel::{Goal, Marking, PatternNode, Program, Span};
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
    if !marked {
        matched_builtins(&names.program, diagnostics);
    }
    unmatched_constructors(names, goals, sources, diagnostics);
    if marked {
        idle_goals(goals, sources, diagnostics);
    }
}

fn matched_builtins(program: &Program, diagnostics: &mut Diagnostics) {
    let mut seen = HashSet::new();
    for rule in program.rules() {
        for symbol in rule.pattern.nodes.iter().filter_map(PatternNode::symbol) {
            if program[symbol].builtin.is_some() && seen.insert(symbol) {
                let name = &program[symbol].name;
                let message = format!(
                    "`{name}` is a builtin, which may be evaluated before this pattern sees it"
                );
                let help =
                    format!("to use the name for data, declare it: `SYMBOL CREATABLE {name};`");
                diagnostics.report(Diagnostic::warning(message).at(rule.span).help(help));
            }
        }
    }
}

/// A symbol that is built, has no rules and is never matched is plain data, or else a mistake.
fn unmatched_constructors(
    names: &Names,
    goals: &[Goal],
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) {
    let program = &names.program;
    let matched = program.rules().iter().flat_map(|rule| &rule.pattern.nodes);
    let mut seen: HashSet<_> = matched.filter_map(PatternNode::symbol).collect();
    let of_rules = program.rules().iter().flat_map(|rule| &rule.template.terms);
    let of_goals = goals.iter().flat_map(|goal| &goal.template.terms);
    let mut spelling_checks = 0..MAX_SPELLING_CHECKS;
    for term in of_rules.chain(of_goals) {
        let Some(symbol) = term.label.symbol() else { continue };
        if program.is_function(symbol) || !seen.insert(symbol) {
            continue;
        }
        let name = &program[symbol].name;
        let arity = term.links.len();
        let may_be_misspelt = names.is_inferred(symbol) && arity > 0 && name.len() > 3;
        let warning = if let Some(&wanted) = names.function_arities(symbol).first() {
            let wanted = plural(wanted, "argument");
            Diagnostic::warning(format!("`{name}` takes {wanted}, but is given {arity}"))
        } else if may_be_misspelt
            && spelling_checks.next().is_some()
            && let Some(hint) = closest_function(program, name, arity)
        {
            let message = format!("`{name}` has no rules, so it is taken for a constructor");
            Diagnostic::warning(message).help(hint)
        } else {
            continue;
        };
        diagnostics.report(warning.at(sources.word_at(term.origin)));
    }
}

fn closest_function(program: &Program, name: &str, arity: usize) -> Option<String> {
    let functions = program.symbols().filter(|&symbol| program.is_function(symbol));
    let alike = functions.map(|symbol| &program[symbol]).filter(|symbol| symbol.arity == arity);
    closest(name, alike.map(|symbol| symbol.name.as_str()))
}

fn idle_goals(goals: &[Goal], sources: &Sources, diagnostics: &mut Diagnostics) {
    for Goal { template, root } in goals {
        if template.terms.iter().all(|term| term.marking != Marking::Active) {
            let place = sources.word_at(template.terms[*root as usize].origin);
            let warning =
                Diagnostic::warning("no node of the goal is active, so nothing is rewritten");
            diagnostics.report(warning.at(place).help("mark a node with `*`"));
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
