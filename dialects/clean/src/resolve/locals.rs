//! Alternatives, with their guards and local definitions.

use contractum_dialect::Diagnostic;
use contractum_kernel::{Span, strongly_connected};
use hashbrown::HashMap;

use super::patterns::Bindings;
use super::{Resolved, Resolver, conditional};
use crate::declare::{Converter, Variables, Written, gather};
use crate::error::{HASKELL_TYPES, NameError, SyntaxError};
use crate::ids::{FunctionId, VariableId};
use crate::ir::{
    Alternative, Expr, ExprKind, Function, FunctionKind, Graph, Group, Pattern, PatternKind,
    Reference,
};
use crate::modules::MAIN;
use crate::syntax::{self, Body, Definition, Name, RuleKind, Step};

impl<'s> Resolver<'_, 's> {
    pub(super) fn alternative(
        &mut self,
        written: &'s syntax::Alternative,
    ) -> Resolved<Alternative> {
        self.check_left_side(written)?;
        self.scoped(|resolver| {
            resolver.guarded(&written.patterns, |resolver| resolver.right_side(written))
        })
    }

    /// `x + y = ...` and `data T = ...` parse as definitions of `x` and `data`, but have no constructor
    /// where the first argument needs one.
    fn check_left_side(&self, written: &syntax::Alternative) -> Resolved<()> {
        let [syntax::Expr { kind: syntax::ExprKind::Name(first), .. }, rest @ ..] =
            &written.patterns[..]
        else {
            return Ok(());
        };
        let error = if first.is_symbolic() && rest.len() == 1 {
            SyntaxError::InfixDefinition(first.text.to_string()).at(first.span)
        } else if HASKELL_TYPES.contains(&&*self.owner) && !first.is_lower_case() {
            SyntaxError::HaskellType.at(written.span)
        } else {
            return Ok(());
        };
        match self.find(first)? {
            Some(Reference::Constructor(_)) => Ok(()),
            Some(Reference::Function(id)) if self.definitions.functions[id].arity == 0 => Ok(()),
            _ => Err(error),
        }
    }

    /// An alternative with these patterns. `body` also says whether it can fall through.
    pub(super) fn guarded(
        &mut self,
        patterns: impl IntoIterator<Item = &'s syntax::Expr>,
        body: impl FnOnce(&mut Self) -> Resolved<(Expr, bool)>,
    ) -> Resolved<Alternative> {
        let mut bindings = Bindings::default();
        let patterns = patterns
            .into_iter()
            .map(|pattern| self.pattern(pattern, &mut bindings))
            .collect::<Resolved<_>>()?;
        self.bind_all(&bindings);
        let Bindings { tests, reads, mut group, matches, .. } = bindings;
        let (body, can_fall_through) = self.after_matches(matches, &mut group, body)?;
        let can_fall_through = can_fall_through || !tests.is_empty();
        let body = reads.iter().rfold(body, |body, read| Expr {
            span: body.span,
            kind: ExprKind::Strictly(read.variable, Box::new(body)),
        });
        let body = tests.into_iter().rfold(body, |body, test| {
            let otherwise = Expr { kind: ExprKind::NextAlternative, span: test.span };
            conditional(test, body, otherwise)
        });
        group.graphs.extend(reads);
        Ok(Alternative { patterns, body: within(group, body), can_fall_through })
    }

    fn right_side(&mut self, written: &'s syntax::Alternative) -> Resolved<(Expr, bool)> {
        let mut can_fall_through = false;
        let body = self.with_locals(&written.locals, |resolver| {
            resolver.steps(&written.body, 0, written.span, &mut can_fall_through)
        })?;
        Ok((body, can_fall_through))
    }

    fn steps(
        &mut self,
        body: &'s Body,
        first: usize,
        span: Span,
        falls: &mut bool,
    ) -> Resolved<Expr> {
        match (body.steps.get(first), &body.result) {
            (None, Some(result)) => Ok(self.expression(result)),
            (None, None) => {
                *falls = true;
                Ok(Expr { kind: ExprKind::NextAlternative, span })
            }
            (Some(Step::Guard(test, inner)), _) => {
                let test = self.expression(test);
                let yes = self.steps(inner, 0, span, falls)?;
                let no = self.steps(body, first + 1, span, falls)?;
                Ok(conditional(test, yes, no))
            }
            (Some(Step::With(definitions)), _) => self.scoped(|resolver| {
                resolver.with_locals(definitions, |resolver| {
                    resolver.steps(body, first + 1, span, falls)
                })
            }),
            (Some(Step::Before { is_strict, pattern, value }), _) => {
                let value = self.expression(value);
                self.scoped(|resolver| {
                    let mut bindings = Bindings::default();
                    let pattern = resolver.lazy_pattern(pattern, &mut bindings)?;
                    resolver.bind_all(&bindings);
                    let graph = resolver.graph(pattern, value);
                    let mut rest = resolver.steps(body, first + 1, span, falls)?;
                    if *is_strict && (graph.pattern.is_some() || resolver.is_used(&graph)) {
                        rest = Expr {
                            span: rest.span,
                            kind: ExprKind::Strictly(graph.variable, Box::new(rest)),
                        };
                    }
                    let is_forced = *is_strict && graph.pattern.is_some();
                    let graph = (is_forced || resolver.is_used(&graph)).then_some(graph);
                    Ok(within(
                        Group::of_graphs(graph.into_iter().chain(bindings.reads).collect()),
                        rest,
                    ))
                })
            }
        }
    }

    pub(super) fn graph(&mut self, pattern: Pattern, value: Expr) -> Graph {
        self.note_graph(&pattern, &value);
        match pattern.kind {
            PatternKind::Named(variable, inner) => Graph {
                variable,
                pattern: Some(*inner).filter(|inner| !matches!(inner.kind, PatternKind::Wildcard)),
                value,
            },
            _ => Graph { variable: self.definitions.variable(), pattern: Some(pattern), value },
        }
    }

    /// Binds local definitions in the current scope, and puts them round `body`.
    pub(super) fn with_locals(
        &mut self,
        definitions: &'s [Definition],
        body: impl FnOnce(&mut Self) -> Resolved<Expr>,
    ) -> Resolved<Expr> {
        let mut bindings = Bindings::default();
        let mut graphs = Vec::new();
        let mut functions = Vec::new();
        for written in gather(definitions, self.errors) {
            match written.alternatives[..] {
                [] => self
                    .errors
                    .report(NameError::NoBody(written.name.text.to_string()).at(written.name.span)),
                // With a type or with `=>`, a definition without arguments is a function.
                [only]
                    if only.patterns.is_empty()
                        && (written.kind == RuleKind::Graph
                            || written.kind == RuleKind::Plain && written.signature.is_none()) =>
                {
                    graphs.push((self.variable_pattern(written.name, &mut bindings)?, only));
                }
                _ => functions.push(self.local_function(&written)),
            }
        }
        for definition in definitions {
            if let Definition::Selector(selector) = definition {
                graphs.push((self.lazy_pattern(&selector.patterns[0], &mut bindings)?, selector));
            }
        }
        self.check_are_distinct(&functions, &bindings)?;
        self.bind_all(&bindings);

        let (named, start) = (functions.clone(), self.mentioned.len());
        let functions = self.local_functions(&functions);
        let mut group = Group { functions, ..Group::default() };
        for (pattern, written) in graphs {
            let (mut value, can_fall_through) =
                self.scoped(|resolver| resolver.right_side(written))?;
            if can_fall_through {
                value = self.lambda(
                    "graph",
                    vec![Alternative { patterns: Vec::new(), body: value, can_fall_through }],
                    written.span,
                );
            }
            group.graphs.push(self.graph(pattern, value));
        }
        group.graphs.extend(bindings.reads);
        let body = body(self)?;
        if self.module == MAIN && !self.errors.has_errors() {
            let variables = bindings.variables.iter().map(|&(name, variable)| (variable, name));
            self.warn_of_unused(&named, start, &group, &variables.collect());
        }
        group.graphs.retain(|graph| self.is_used(graph));
        Ok(within(group, body))
    }

    /// `start` is how many functions had been mentioned before the group.
    fn warn_of_unused(
        &mut self,
        functions: &[FunctionId],
        start: usize,
        group: &Group,
        names: &HashMap<VariableId, &Name>,
    ) {
        let all = &self.definitions.functions;
        let mut mentions =
            HashMap::<FunctionId, usize>::from_iter(functions.iter().map(|&id| (id, 0)));
        for id in self.mentioned[start..].iter().filter(|_| !functions.is_empty()) {
            mentions.entry(*id).and_modify(|count| *count += 1);
        }
        let mut unused = Vec::new();
        for &id in functions {
            let mut own = 0;
            for alternative in &all[id].alternatives {
                alternative
                    .body
                    .for_each(&mut |expr| own += usize::from(expr.function() == Some(id)));
            }
            unused.extend((mentions[&id] == own).then(|| (all[id].name.clone(), all[id].span)));
        }
        for graph in group.graphs.iter().filter(|graph| !self.is_used(graph)) {
            let first = graph.variables().into_iter().find_map(|variable| names.get(&variable));
            unused.extend(first.map(|name| (name.text.clone(), name.span)));
        }
        for (name, span) in unused {
            self.errors
                .report(Diagnostic::warning(format!("the local `{name}` is never used")).at(span));
        }
    }

    /// As in Clean, a graph that is not need have no type.
    fn is_used(&self, graph: &Graph) -> bool {
        graph.variables().iter().any(|variable| self.used.contains_key(variable))
    }

    /// A variable of a local pattern would hide a function of the same group.
    fn check_are_distinct(&self, functions: &[FunctionId], bindings: &Bindings) -> Resolved<()> {
        for &function in functions {
            let Function { name, span, .. } = &self.definitions.functions[function];
            if let Some(other) = bindings.place_of(name) {
                let (first, second) =
                    if span.start < other.start { (*span, other) } else { (other, *span) };
                return Err(NameError::Redefined { name: name.to_string(), first }.at(second));
            }
        }
        Ok(())
    }

    fn local_function(&mut self, written: &Written<'s>) -> FunctionId {
        let mut function = written.function(self.module, FunctionKind::Local);
        if let Some(signature) = written.signature {
            let mut converter = Converter {
                definitions: self.definitions,
                scopes: self.scopes,
                module: self.module,
            };
            self.errors.accept(
                converter
                    .signature(signature, Variables::open(), Vec::new())
                    .and_then(|signature| function.sign(signature)),
            );
        }
        let function = self.definitions.add(function);
        self.bind(&written.name.text, Reference::Function(function));
        function
    }

    /// Resolves the functions of a group, and puts them in the order of inference.
    fn local_functions(&mut self, functions: &[FunctionId]) -> Vec<Vec<FunctionId>> {
        let is_inferred = |&(&function, _): &(&FunctionId, usize)| {
            self.definitions.functions[function].signature.is_none()
        };
        let positions: HashMap<_, _> = functions.iter().zip(0..).filter(is_inferred).collect();
        let mut uses = Vec::new();
        for &function in functions {
            let before = self.mentioned.len();
            self.function(function);
            uses.push(
                self.mentioned[before..]
                    .iter()
                    .filter_map(|other| positions.get(other).copied())
                    .collect::<Vec<usize>>(),
            );
        }
        let components = strongly_connected(functions.len(), 0..functions.len(), |position| {
            uses[position].iter().copied()
        });
        components
            .into_iter()
            .map(|component| component.into_iter().map(|position| functions[position]).collect())
            .collect()
    }
}

pub(super) fn within(group: Group, body: Expr) -> Expr {
    if group.functions.is_empty() && group.graphs.is_empty() {
        return body;
    }
    Expr { span: body.span, kind: ExprKind::Let(Box::new(group), Box::new(body)) }
}
