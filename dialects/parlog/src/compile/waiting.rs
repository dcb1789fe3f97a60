//! The rules that make a goal wait, when no head matches it yet but one still may.

use hashbrown::HashSet;

use super::Compiler;
use super::relation::Function;
use super::scope::{opening, pattern};
use super::text::{chain, node, rule};
use crate::term::TermId;

/// How deep a rule looks for a mismatch itself. Below this, `Fits` finds it.
const DEPTH: usize = 6;

impl Compiler<'_> {
    /// The last rules of `function`: it waits while one of `heads` may yet match, and else is `next`.
    pub(super) fn wait_or(&mut self, function: &Function, heads: &[&[TermId]], next: &str) {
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
        let has_deep_heads = heads.iter().any(|head| is_deep(head));

        let suspension = suspension(function, &parameters, &waited);
        let watcher = function.helper("Wait");
        let watch = format!("*{}", watcher.with(&parameters));

        // A lone variable is waited for directly. Any other case needs a process for each head.
        let mut cases: Vec<(Vec<String>, &str)> = Vec::new();
        for head in heads {
            let left = |spell: &dyn Fn(TermId) -> String| -> Vec<String> {
                let named = |(name, &term): (&String, _)| {
                    if is_inspected(term) {
                        format!("{name}:{}", spell(term))
                    } else {
                        name.clone()
                    }
                };
                parameters.iter().zip(*head).map(named).collect()
            };
            let otherwise = if has_deep_heads && !has_one_input { &watch } else { &suspension };
            if inspected(head) == 1 {
                cases.push((left(&|_| self.unbound().to_owned()), otherwise));
            }
            if inspected(head) > 1 || is_deep(head) {
                let right = if has_deep_heads { &watch } else { &suspension };
                cases.push((left(&|term| self.possible(term, DEPTH)), right));
            }
        }
        let mut seen = HashSet::new();
        for (left, right) in cases.iter().filter(|case| seen.insert(*case)) {
            self.add(rule(function.span, &function.with(left), &[right.to_string()]));
        }
        self.add(function.otherwise(next));
        if has_deep_heads {
            self.watch(function, &watcher, heads, next);
        }
    }

    /// The pattern for what `term` matches, or may match once variables are bound.
    fn possible(&self, term: TermId, depth: usize) -> String {
        let terms = &self.program.terms;
        if depth == 0 || terms[term].variable().is_some() {
            return "ANY".to_owned();
        }
        let arguments: Vec<_> = terms[term]
            .arguments
            .iter()
            .map(|&argument| self.possible(argument, depth - 1))
            .collect();
        let close = if arguments.is_empty() { "" } else { "]" };
        format!("({} + {}{}{close})", self.unbound(), opening(terms, term), arguments.join(" "))
    }

    fn watch(&mut self, function: &Function, watcher: &Function, heads: &[&[TermId]], next: &str) {
        let terms = &self.program.terms;
        let parameters = function.parameters();
        let fits = |head: &&[TermId]| {
            let inspected =
                head.iter().zip(&parameters).filter(|pair| terms[*pair.0].variable().is_none());
            let fit = |(&term, name)| {
                format!("*Fits[c {} {name}]", pattern(terms, term, |_| "Hole".to_owned()))
            };
            chain("#AND[^", " ^", inspected.map(fit).collect())
        };
        let any = chain("#OR[^", " ^", heads.iter().map(fits).collect());
        let retry = format!("#Retry[^{any} c:Live {} {next}]", function.with(&parameters));
        self.declare(watcher.symbol.clone());
        self.add(rule(function.span, &watcher.with(&parameters), &[retry]));
    }
}

/// The node of `function`, waiting for its signals and for the `arguments` that are `waited` for.
pub(super) fn suspension(function: &Function, arguments: &[String], waited: &[bool]) -> String {
    let arc = |name: &str, waits: bool| format!("{}{name}", if waits { "^" } else { "" });
    let signals = function.context.iter().map(|&name| arc(name, name != "m"));
    let arguments = arguments.iter().zip(waited).map(|(name, &waits)| arc(name, waits));
    format!("#{}", node(&function.symbol, signals.chain(arguments)))
}
