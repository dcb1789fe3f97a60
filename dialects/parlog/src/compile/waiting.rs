//! The rules that make a goal wait, when no head matches it yet but one still may.

use hashbrown::HashSet;

use super::Compiler;
use super::function::Function;
use super::relation::MAX_AWAITED;
use super::scope::spell;
use super::tree::{Rule, Tree, any, awaiting, is_wide, node, structure, structure_start, word};
use crate::term::{Functor, TermId};

/// How deep a rule looks for a mismatch itself. Below this, `Fits` finds it.
const DEPTH: usize = 6;

impl Compiler<'_> {
    /// The last rules of `function`: it waits while one of `heads` may yet match, and else is `next`.
    pub(super) fn wait_or(&mut self, function: &Function, heads: &[&[TermId]], next: &Tree) {
        let terms = &self.program.terms;
        let is_inspected = |term: TermId| terms[term].variable().is_none();
        let inspected = |head: &[TermId]| head.iter().filter(|&&term| is_inspected(term)).count();
        if heads.iter().any(|head| inspected(head) == 0) {
            return;
        }
        let is_deep = |head: &[TermId]| {
            head.iter().flat_map(|&term| &terms[term].arguments).any(|&term| is_inspected(term))
        };
        let parameters = function.parameters();
        let waited: Vec<bool> = (0..parameters.len())
            .map(|position| heads.iter().any(|head| is_inspected(head[position])))
            .collect();
        let has_one_input = waited.iter().filter(|&&is_waited| is_waited).count() == 1;
        let waits_far = (0..waited.len()).any(|at| waited[at] && !can_wait(function, at));
        let needs_watcher = waits_far || heads.iter().any(|head| is_deep(head));

        let suspension = suspension(function, &parameters, &waited);
        let watcher = function.helper("Wait");
        let watch = watcher.general().active();

        // A lone variable is waited for directly. Any other case needs a process for each head.
        let mut cases: Vec<(Tree, bool)> = Vec::new();
        for head in heads {
            let left = |spell: &dyn Fn(TermId) -> Tree| {
                let named = |(name, &term): (&Tree, _)| match is_inspected(term) {
                    true => spell(term).named(name.clone()),
                    false => name.clone(),
                };
                function.with(&Vec::from_iter(parameters.iter().zip(*head).map(named)))
            };
            if inspected(head) == 1 {
                cases.push((
                    left(&|_| self.unbound()),
                    waits_far || needs_watcher && !has_one_input,
                ));
            }
            if inspected(head) > 1 || is_deep(head) {
                cases.push((left(&|term| self.possible(term, DEPTH)), needs_watcher));
            }
        }
        let mut seen = HashSet::new();
        for (left, watches) in
            cases.into_iter().filter(|case| seen.insert((case.0.to_string(), case.1)))
        {
            self.add(Rule::new(
                function.span,
                left,
                if watches { &watch } else { &suspension }.clone(),
            ));
        }
        self.add(function.otherwise(next));
        if needs_watcher {
            self.watch(function, &watcher, heads, next);
        }
    }

    /// The pattern for what `term` matches, or may match once variables are bound.
    fn possible(&self, id: TermId, depth: usize) -> Tree {
        let term = &self.program.terms[id];
        let arguments = term.arguments.iter().map(|&argument| self.possible(argument, depth - 1));
        self.unbound().or(match &term.functor {
            _ if depth == 0 || term.variable().is_some() => return any(),
            Functor::Name(name) if is_wide(term.arguments.len()) => {
                node("Wide", [structure_start(name, term.arguments.len()), any()])
            }
            Functor::Name(name) => structure(name, arguments.collect()),
            Functor::Cons => node("Cons", arguments),
            _ => spell(&self.program.terms, id, |_, _| any()),
        })
    }

    fn watch(&mut self, function: &Function, watcher: &Function, heads: &[&[TermId]], next: &Tree) {
        let terms = &self.program.terms;
        let fits = |head: &&[TermId]| {
            let inspected = head
                .iter()
                .zip(function.parameters())
                .filter(|pair| terms[*pair.0].variable().is_none());
            let fit = |(&term, name)| {
                node("Fits", [word("c"), spell(terms, term, |_, _| word("Hole")), name]).active()
            };
            awaiting("AND", 1, inspected.map(fit).collect())
        };
        let first = awaiting("OR", 1, heads.iter().map(fits).collect()).notifying();
        let signal = word("Live").named(word("c"));
        let retry = node("Retry", [first, signal, function.general(), next.clone()]).waiting(1);
        self.declare(&watcher.symbol);
        self.add(Rule::new(function.span, watcher.general(), retry));
    }
}

/// Whether the node of `function` can itself wait for the argument at this position.
pub(super) fn can_wait(function: &Function, position: usize) -> bool {
    function.context.len() + position < MAX_AWAITED
}

/// The node of `function`, waiting for its signals and for the `arguments` that are `waited` for.
pub(super) fn suspension(function: &Function, arguments: &[Tree], waited: &[bool]) -> Tree {
    let arc = |name: Tree, waits: bool| if waits { name.notifying() } else { name };
    let signals = function.context.iter().map(|&name| arc(word(name), name != "m"));
    let arguments = arguments.iter().zip(waited).map(|(name, &waits)| arc(name.clone(), waits));
    node(&function.symbol, signals.chain(arguments)).waiting(1)
}
