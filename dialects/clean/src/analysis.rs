//! The passes that check a program. Each goes on past errors, and leaves out only what they have spoilt,
//! so that one mistake is one error and hides no other.

use contractum_dialect::{Callables, Defined, Diagnostics, Loaded, Names, Request, Sources};
use contractum_kernel::Span;
use hashbrown::HashMap;

use crate::captures::Captures;
use crate::declare::{self, Declared};
use crate::error::NameError;
use crate::ids::{FunctionId, Namespace};
use crate::ir::{ExprKind, Function, Reference};
use crate::lower::{self, Wanted};
use crate::modules::{self, MAIN, Modules};
use crate::scope::Entity;
use crate::typing::{Checker, Start, Typing};
use crate::uniqueness::Inference;
use crate::{callables, goals, syntax, warnings};

/// A program that has been checked as far as it can be.
struct Checked<'s> {
    declared: Declared<'s>,
    /// Nothing, if the declarations are too faulty for any body to be checked.
    typed: Option<Typed>,
}

struct Typed {
    typing: Typing,
    captures: Captures,
    starts: Vec<Start>,
}

pub(crate) fn load(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let parsed = parse(request, sources);
    let checked = check(request, &parsed, diagnostics);
    checked.check_uniqueness(diagnostics);
    checked.warn(request, sources, diagnostics);
    let Typed { typing, captures, starts } =
        checked.typed.as_ref().filter(|_| !diagnostics.has_errors())?;
    let is_kept =
        |&id: &FunctionId| request.keeps_all && starts.iter().all(|start| start.function != id);
    let Declared { definitions, scopes, .. } = &checked.declared;
    let members = definitions
        .instances
        .iter()
        .filter(|own| own.module == MAIN)
        .flat_map(|own| &own.functions);
    let members = members.copied().filter(|&id| definitions.functions[id].module == MAIN);
    let others: Vec<_> = checked.own_functions().chain(members).filter(is_kept).collect();
    let refuses_foreign = request.is_plain || request.needs_goal && others.is_empty();
    let wanted = Wanted {
        starts: if request.needs_rules { starts } else { &[] },
        others: &others,
        is_plain: request.is_plain,
        stepping: request.stepping,
        refuses_foreign,
    };
    let mut loaded =
        lower::lower(definitions, scopes, captures, typing, sources, wanted, diagnostics);
    loaded.functions = checked.written_functions();
    (!diagnostics.has_errors()).then_some(loaded)
}

pub(crate) fn callables(request: &Request, sources: &mut Sources) -> Option<Callables<String>> {
    let diagnostics = &mut Diagnostics::default();
    let parsed = parse(request, sources);
    let checked = check(request, &parsed, diagnostics);
    let Typed { typing, starts, .. } = checked.typed.as_ref()?;
    let own = checked.own_functions().filter(|&id| starts.iter().all(|start| start.function != id));
    Some(callables::of(&checked.declared.definitions, typing, &Vec::from_iter(own)))
}

pub(crate) fn analyse(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Names {
    let parsed = parse(request, sources);
    let checked = check(request, &parsed, diagnostics);
    let mut inference = checked.check_uniqueness(diagnostics);
    checked.warn(request, sources, diagnostics);
    let mut names = Names::default();
    for id in checked.own_functions() {
        let Function { name, span, .. } = &checked.declared.definitions.functions[id];
        let mut defined = Defined::new(&**name, "function", *span);
        defined.signature = inference.as_mut().and_then(|inference| inference.signature(id));
        names.definitions.push(defined);
    }
    checked.add_others(sources, &mut names);
    names
}

struct Parsed {
    modules: Modules,
    /// The functions of the main one that are the goals.
    start_names: Vec<String>,
    diagnostics: Diagnostics,
}

fn parse(request: &Request, sources: &mut Sources) -> Parsed {
    let mut diagnostics = Diagnostics::default();
    let mut modules = modules::load(request, sources, &mut diagnostics);
    let first = request
        .goal
        .as_ref()
        .map_or(goals::START, |goal| goals::name_for(goal, request.file.as_ref()));
    let later = (1..=request.later_goals.len()).map(|number| format!("{}'{number}", goals::START));
    let start_names = Vec::from_iter([first.to_owned()].into_iter().chain(later));
    for (goal, name) in request.goal.iter().chain(request.later_goals).zip(&start_names) {
        match syntax::parse_goal(goal, &mut diagnostics) {
            Some(goal) => goals::define(&mut modules[MAIN], name, goal),
            None => modules[MAIN].implementation.is_damaged = true,
        }
    }
    Parsed { modules, start_names, diagnostics }
}

fn check<'s>(request: &Request, parsed: &'s Parsed, diagnostics: &mut Diagnostics) -> Checked<'s> {
    let (Parsed { modules, start_names, .. }, mut early) = (parsed, parsed.diagnostics.clone());
    let is_damaged = modules.iter().any(modules::Module::is_damaged);
    let mut unwanted = Diagnostics::default();
    let mut declared =
        declare::declare(modules, if is_damaged { &mut unwanted } else { &mut early });
    if is_damaged || !declared.is_sound || early.is_full() {
        diagnostics.absorb(early);
        return Checked { declared, typed: None };
    }
    // Each error so far has spoilt one function, which the goals may not need.
    let deferred = if request.is_checked && early.has_errors() {
        std::mem::take(&mut early)
    } else {
        Diagnostics::default()
    };
    diagnostics.absorb(early);

    let Declared { definitions, scopes, .. } = &mut declared;
    let function = |name: &String| match scopes.own(MAIN, Namespace::Value, name) {
        Some(Entity::Value(Reference::Function(start))) => Some(start),
        _ => None,
    };
    let starts = Vec::from_iter(start_names.iter().filter_map(function));
    let is_own = |&id: &FunctionId| definitions.functions[id].module == MAIN && !request.is_checked;
    let own: Vec<_> = definitions.functions.indices().filter(is_own).collect();
    let roots = [&[scopes.standard_function("_print")], &starts[..]].concat();
    let mut checker = Checker::new(definitions, scopes, starts.clone(), diagnostics);
    checker.check_program(&own, &roots);
    if request.keeps_all {
        checker.check_defaults(&own);
    }
    let (checked_starts, has_met_broken) = (checker.check_starts(), checker.has_met_broken());
    let unmet = if has_met_broken { checker.unmet_broken() } else { Vec::new() };
    let typing = checker.finish();
    scopes.warnings().for_each(|warning| diagnostics.report(warning));
    if has_met_broken || starts.is_empty() {
        let mut all = deferred.into_vec();
        // The first error is the one that a mark shows, so it must be one that the goal has met.
        all.sort_by_key(|own| own.labels().iter().any(|(span, _)| unmet.contains(span)));
        all.into_iter().for_each(|own| diagnostics.report(own));
    }
    let may_be_skipped =
        modules[MAIN].implementation.skipped.iter().any(|name| **name == *start_names[0]);
    if starts.is_empty() && request.needs_goal && !may_be_skipped {
        let commented = request.file.as_ref().map_or(0, |file| goals::commented(file).len());
        diagnostics.report(NameError::NoStart { commented }.nowhere());
    }
    let typed = Some(Typed { typing, captures: Captures::of(definitions), starts: checked_starts });
    Checked { declared, typed }
}

impl Checked<'_> {
    /// A use of an overloaded name is checked against its instance, so none of those may be broken.
    fn check_uniqueness(&self, diagnostics: &mut Diagnostics) -> Option<Inference<'_>> {
        let Declared { definitions, scopes, .. } = &self.declared;
        let Typed { typing, captures, .. } = self.typed.as_ref()?;
        let mut inference = Inference::new(definitions, scopes.modules, typing, captures);
        let is_broken_member =
            |function: &Function| function.is_broken && function.instance.is_some();
        if !diagnostics.is_full() && !definitions.functions.iter().any(is_broken_member) {
            inference.check_program(diagnostics);
        }
        Some(inference)
    }

    /// A function that is partial on purpose is no reason for a word at each run.
    fn warn(&self, request: &Request, sources: &Sources, diagnostics: &mut Diagnostics) {
        if self.typed.is_some() && !request.is_checked {
            warnings::report(
                &self.declared.definitions,
                sources,
                !request.needs_rules,
                diagnostics,
            );
        }
    }

    /// The named functions of the main module.
    fn own_functions(&self) -> impl Iterator<Item = FunctionId> {
        let Declared { definitions, places, .. } = &self.declared;
        definitions.functions.indices().filter(|&id| {
            let function = &definitions.functions[id];
            let is_defined = places.contains_key(&(MAIN, Namespace::Value, function.name.clone()));
            function.module == MAIN
                && !function.is_nested()
                && function.instance.is_none()
                && is_defined
        })
    }

    /// Each alternative of the user's named functions, with its local definitions.
    fn written_functions(&self) -> Vec<(Span, String)> {
        let Declared { definitions, scopes, .. } = &self.declared;
        let mut found = Vec::new();
        for function in
            definitions.functions.iter().filter(|own| !scopes.modules[own.module].is_standard)
        {
            for (written, alternative) in function.source.iter().zip(&function.alternatives) {
                let mut span = written.span;
                alternative.body.for_each(&mut |expr| span.end = span.end.max(expr.span.end));
                found.push((span, function.name.to_string()));
            }
        }
        found
    }

    /// Adds the definitions that are no functions, and the references.
    fn add_others(&self, sources: &Sources, names: &mut Names) {
        let Declared { definitions, scopes, places, .. } = &self.declared;
        let (mut spans, mut others) = (HashMap::<Reference, Span>::new(), Vec::new());
        for ((module, namespace, name), &span) in places {
            let entity = scopes.own(*module, *namespace, name);
            if let Some(Entity::Value(reference)) = entity {
                spans.insert(reference, span);
            }
            let kind = match entity {
                Some(Entity::Type(_)) => "type",
                Some(Entity::Class(_)) => "class",
                Some(Entity::Field(_)) => "field",
                Some(Entity::Value(Reference::Constructor(_))) => "constructor",
                Some(Entity::Value(Reference::Member(_))) => "member",
                _ => continue,
            };
            others.extend((*module == MAIN).then(|| Defined::new(&**name, kind, span)));
        }
        others.sort_by_key(|defined| defined.span.start);
        names.definitions.extend(others);

        let own =
            definitions.functions.iter().filter(|own| own.module == MAIN && !own.is_generated());
        for alternative in own.flat_map(|function| &function.alternatives) {
            alternative.body.for_each(&mut |expr| {
                let local = expr.function().map(|id| definitions.functions[id].span);
                let target = match expr.kind {
                    ExprKind::Reference(reference, _) => spans.get(&reference).copied().or(local),
                    _ => local,
                };
                // Sugar stands for names that are not in the text.
                let is_written = |target: &Span| {
                    *target != expr.span && sources.text(*target) == sources.text(expr.span)
                };
                names
                    .references
                    .extend(target.filter(is_written).map(|target| (expr.span, target)));
            });
        }
        names.references.sort_by_key(|pair| pair.0.start);
        names.references.dedup();
    }
}
