//! The walk over one function, its lambdas and its local graphs.

use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use super::uses::{Ledger, Location, Occurrence, Uses};
use super::{Mention, Sharing, Step};
use crate::ids::{FunctionId, VariableId};
use crate::ir::{Expr, ExprKind, Graph, Pattern, PatternKind, Reference};
use crate::types::Type;
use crate::uniqueness::Inference;

impl Sharing {
    pub(in crate::uniqueness) fn of(function: FunctionId, inference: &Inference) -> Sharing {
        let mut walk = Walk {
            inference,
            ledger: Ledger::default(),
            mentions: HashMap::new(),
            locations: HashMap::new(),
            roots: 0,
            graphs: HashMap::new(),
            expansions: HashMap::new(),
            remembered: Vec::new(),
            current: None,
            looped: HashSet::new(),
            incomplete: Vec::new(),
            finished: HashSet::new(),
            fallbacks: Vec::new(),
        };
        walk.count(function);
        for variable in inference.captured(function) {
            let own = walk.root();
            walk.locations.insert(variable, own);
        }
        let parameters: Vec<_> =
            (0..inference.definitions.functions[function].arity).map(|_| walk.root()).collect();
        walk.alternatives(function, &parameters, false);
        walk.ledger.sharing
    }
}

struct Walk<'a> {
    inference: &'a Inference<'a>,
    ledger: Ledger,
    /// How often each variable is mentioned.
    mentions: HashMap<VariableId, usize>,
    locations: HashMap<VariableId, Location>,
    roots: usize,
    /// By root.
    graphs: HashMap<usize, &'a Graph>,
    /// The uses of each graph's definition, or nothing while they are being found.
    expansions: HashMap<VariableId, Option<Uses>>,
    /// The same graphs, in the order in which they were completed.
    remembered: Vec<VariableId>,
    current: Option<VariableId>,
    /// Graphs that have been met inside themselves.
    looped: HashSet<VariableId>,
    /// Graphs that lead to one of those, and so lack its uses until it is complete.
    incomplete: Vec<VariableId>,
    /// Graphs that have been evaluated on this path, and refer to nothing any more.
    finished: HashSet<VariableId>,
    /// The uses of the remaining alternatives, for each enclosing function.
    fallbacks: Vec<Uses>,
}

impl<'a> Walk<'a> {
    fn count(&mut self, function: FunctionId) {
        let inference = self.inference;
        for alternative in &inference.definitions.functions[function].alternatives {
            alternative.body.for_each(&mut |expr| {
                if let Some(lambda) = expr.lambda(inference.definitions) {
                    self.count(lambda);
                } else if let Some(other) = expr.function() {
                    for variable in inference.captured(other) {
                        *self.mentions.entry(variable).or_default() += 1;
                    }
                } else if let ExprKind::Reference(Reference::Variable(variable), _) = expr.kind {
                    *self.mentions.entry(variable).or_default() += 1;
                }
            });
        }
    }

    fn root(&mut self) -> Location {
        self.roots += 1;
        Location { root: self.roots, path: Vec::new() }
    }

    /// A variable keeps its location when its definition is walked again.
    fn bind(&mut self, pattern: &Pattern, whole: &Location) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Named(variable, inner) => {
                let own = self.locations.entry(*variable).or_insert_with(|| whole.clone()).clone();
                self.bind(inner, &own);
            }
            PatternKind::Constructor(id, _, parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.bind(part, &whole.inner(Step::Field(*id, position)));
                }
            }
            PatternKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.bind(part, &whole.inner(Step::Component(position)));
                }
            }
            PatternKind::List(_, items, tail) => {
                let rest = items.iter().fold(whole.clone(), |cell, item| {
                    self.bind(item, &cell.inner(Step::Head));
                    cell.inner(Step::Tail)
                });
                if let Some(tail) = tail {
                    self.bind(tail, &rest);
                }
            }
        }
    }

    /// The uses of all alternatives, unless they are neither `is_wanted` nor fallen into.
    fn alternatives(
        &mut self,
        function: FunctionId,
        parameters: &[Location],
        is_wanted: bool,
    ) -> Uses {
        let alternatives = &self.inference.definitions.functions[function].alternatives;
        let first_wanted = if is_wanted {
            0
        } else {
            alternatives
                .iter()
                .position(|alternative| alternative.can_fall_through)
                .unwrap_or(usize::MAX)
        };
        alternatives.iter().enumerate().rfold(Uses::default(), |later, (position, alternative)| {
            for (pattern, parameter) in alternative.patterns.iter().zip(parameters) {
                self.bind(pattern, parameter);
            }
            self.fallbacks.push(later);
            let own = self.visit(&alternative.body);
            let later = self.fallbacks.pop().expect("it was pushed above");
            if position >= first_wanted { later.or(&own) } else { Uses::default() }
        })
    }

    fn visit(&mut self, expr: &'a Expr) -> Uses {
        crate::with_stack(|| self.visit_here(expr))
    }

    fn visit_here(&mut self, expr: &'a Expr) -> Uses {
        let definitions = self.inference.definitions;
        match &expr.kind {
            _ if let Some(lambda) = expr.lambda(definitions) => {
                let parameters: Vec<_> =
                    (0..definitions.functions[lambda].arity).map(|_| self.root()).collect();
                self.alternatives(lambda, &parameters, true)
            }
            ExprKind::Reference(Reference::Variable(variable), id) => {
                self.mention((*id, *variable), expr.span)
            }
            ExprKind::Reference(Reference::Function(function), id)
            | ExprKind::Recursion(function, id) => {
                self.inference.captured(*function).fold(Uses::default(), |all, variable| {
                    let own = self.mention((*id, variable), expr.span);
                    self.ledger.beside(all, &own)
                })
            }
            ExprKind::Apply(head, arguments) => match (head.lambda(definitions), &arguments[..]) {
                (Some(function), [subject]) if definitions.functions[function].arity == 1 => {
                    self.case(subject, function)
                }
                _ if let Some(branches) = self.inference.branches(head, arguments) => {
                    let (tests, branches): (Vec<_>, Vec<_>) =
                        branches.into_iter().partition(|pair| !pair.1);
                    let first =
                        self.all([&**head].into_iter().chain(tests.into_iter().map(|pair| pair.0)));
                    let rest = branches
                        .into_iter()
                        .fold(Uses::default(), |all, (branch, _)| all.or(&self.visit(branch)));
                    self.ledger.beside(first, &rest)
                }
                _ => self.all([&**head].into_iter().chain(arguments)),
            },
            ExprKind::Tuple(parts) => self.all(parts),
            ExprKind::List(_, items, tail) => self.all(items.iter().chain(tail.as_deref())),
            ExprKind::Let(group, body) => {
                for graph in &group.graphs {
                    self.declare(graph);
                }
                self.visit(body)
            }
            ExprKind::Strictly(variable, body) => {
                let graph = self.graphs[&self.locations[variable].root];
                let first = self.expansion(graph);
                let own = &self.inference.typing.variables[variable];
                let mut finished = self.finished_by(&graph.value, None);
                if self.inference.leaves_nothing(&graph.value, own)
                    || self.element(&graph.value).is_some()
                {
                    finished.push(*variable);
                }
                let rest = self.after(finished, |walk| walk.visit(body));
                self.sequence(&graph.value, own, first, &rest)
            }
            ExprKind::If(parts) => {
                let test = self.visit(&parts[0]);
                let [yes, no] = [(true, &parts[1]), (false, &parts[2])].map(|(outcome, branch)| {
                    self.after(self.finished_by(&parts[0], Some(outcome)), |walk| {
                        walk.visit(branch)
                    })
                });
                self.ledger.before(test, &yes.or(&no))
            }
            ExprKind::NextAlternative => self.fallbacks.last().cloned().unwrap_or_default(),
            ExprKind::Literal(_)
            | ExprKind::Reference(..)
            | ExprKind::Primitive(_)
            | ExprKind::Foreign => Uses::default(),
        }
    }

    fn all(&mut self, parts: impl IntoIterator<Item = &'a Expr>) -> Uses {
        parts.into_iter().fold(Uses::default(), |all, part| {
            let own = self.visit(part);
            self.ledger.beside(all, &own)
        })
    }

    fn declare(&mut self, graph: &'a Graph) {
        if !self.locations.contains_key(&graph.variable) {
            let own = self.root();
            self.graphs.insert(own.root, graph);
            if let Some(pattern) = &graph.pattern {
                self.bind(pattern, &own);
            }
            self.locations.insert(graph.variable, own);
        }
    }

    fn mention(&mut self, mention @ (_, variable): Mention, span: Span) -> Uses {
        let location = self.locations[&variable].clone();
        let graph = self.graphs.get(&location.root).copied();
        let behind = graph.map(|graph| self.expansion(graph)).unwrap_or_default();
        if self.inference.is_basic(&self.inference.typing.variables[&variable])
            || graph.is_some_and(|graph| self.is_alone(variable, graph))
        {
            return behind;
        }
        let own = self.ledger.single(Occurrence {
            mention,
            depth: location.path.len(),
            location,
            span,
            graph: self.current,
        });
        self.ledger.beside(behind, &own)
    }

    /// Whether a graph's variable has one mention, and no other leads to it. Leaving such mentions out
    /// keeps a long chain of `#` from being quadratic.
    fn is_alone(&self, variable: VariableId, graph: &Graph) -> bool {
        let (path, variables) = (&self.locations[&variable].path, graph.variables());
        let overlaps = |other: &&VariableId| {
            self.locations
                .get(*other)
                .is_some_and(|other| other.path.iter().zip(path).all(|(left, right)| left == right))
        };
        variables.contains(&variable)
            && variables
                .iter()
                .filter(overlaps)
                .filter_map(|other| self.mentions.get(other))
                .sum::<usize>()
                == 1
    }

    /// The uses of the local graph that a root stands for, if it does.
    fn behind(&mut self, root: usize) -> Uses {
        match self.graphs.get(&root) {
            Some(&graph) => self.expansion(graph),
            None => Uses::default(),
        }
    }

    /// The uses of a graph's definition.
    fn expansion(&mut self, graph: &'a Graph) -> Uses {
        let variable = graph.variable;
        match self.expansions.get(&variable) {
            _ if self.finished.contains(&variable) => return Uses::default(),
            Some(Some(known)) => {
                let mut uses = known.clone();
                self.incomplete
                    .extend(self.current.filter(|_| self.incomplete.contains(&variable)));
                self.ledger.retain(&mut uses, |occurrence| {
                    occurrence.graph.is_none_or(|owner| !self.finished.contains(&owner))
                });
                return uses;
            }
            Some(None) => {
                self.looped.insert(variable);
                self.incomplete.extend(self.current);
                return Uses::default();
            }
            None => {}
        }
        self.expansions.insert(variable, None);
        let outer = self.current.replace(variable);
        let before = self.incomplete.len();
        let uses = self.visit(&graph.value);
        self.current = outer;
        self.remembered.push(variable);
        self.expansions.insert(variable, Some(uses.clone()));
        if self.looped.remove(&variable) {
            self.expansions.extend(
                self.incomplete[before..].iter().map(|&member| (member, Some(uses.clone()))),
            );
        }
        if self.looped.is_empty() {
            self.incomplete.clear();
        } else if self.incomplete.len() > before {
            self.incomplete.extend([variable].into_iter().chain(outer));
        }
        uses
    }

    /// The graphs of basic type that evaluating `expr` is sure to evaluate.
    fn finished_by(&self, expr: &Expr, outcome: Option<bool>) -> Vec<VariableId> {
        let (mut found, mut pending) = (HashSet::new(), self.inference.evaluated_by(expr, outcome));
        while let Some(variable) = pending.pop() {
            if let Some(location) = self.locations.get(&variable)
                && let Some(graph) = self.graphs.get(&location.root)
                && graph.variable == variable
                && !self.finished.contains(&variable)
                && self.inference.is_basic(&self.inference.typing.variables[&variable])
                && found.insert(variable)
            {
                pending.extend(self.inference.evaluated_by(&graph.value, None));
            }
        }
        found.into_iter().collect()
    }

    /// Walks on, with some graphs finished.
    fn after(&mut self, mut graphs: Vec<VariableId>, walk: impl FnOnce(&mut Self) -> Uses) -> Uses {
        graphs.retain(|&graph| self.finished.insert(graph));
        let before = self.remembered.len();
        let uses = walk(self);
        if !graphs.is_empty() {
            for graph in self.remembered.drain(before..) {
                self.expansions.remove(&graph);
            }
            for graph in &graphs {
                self.finished.remove(graph);
            }
        }
        uses
    }

    fn case(&mut self, subject: &'a Expr, function: FunctionId) -> Uses {
        let inference = self.inference;
        let is_evaluated = inference
            .looks_at(&inference.definitions.functions[function].alternatives[0].patterns[0]);
        let own = &inference.typing.functions[&function].0[0];
        let alias = self.location(subject);
        let first = match &alias {
            Some(location) => self.behind(location.root),
            None => self.visit(subject),
        };
        let location = alias.unwrap_or_else(|| self.root());
        let finished = if is_evaluated { self.finished_by(subject, None) } else { Vec::new() };
        let rest = self.after(finished, |walk| walk.alternatives(function, &[location], true));
        if is_evaluated {
            self.sequence(subject, own, first, &rest)
        } else {
            self.ledger.beside(first, &rest)
        }
    }

    /// The subject and the variable of `subject.field`, and its pattern.
    fn selection(&self, expr: &'a Expr) -> Option<(&'a Expr, &'a Pattern, Mention)> {
        let ExprKind::Apply(head, arguments) = &expr.kind else { return None };
        let definitions = self.inference.definitions;
        let alternatives = &definitions.functions[head.lambda(definitions)?].alternatives;
        let ([subject], [only]) = (&arguments[..], &alternatives[..]) else { return None };
        let (ExprKind::Reference(Reference::Variable(variable), id), [pattern]) =
            (&only.body.kind, &only.patterns[..])
        else {
            return None;
        };
        pattern.variables().contains(variable).then_some((subject, pattern, (*id, *variable)))
    }

    /// Where it is, if it is a variable or a field of one.
    fn location(&mut self, expr: &'a Expr) -> Option<Location> {
        if let ExprKind::Reference(Reference::Variable(variable), _) = &expr.kind {
            return Some(self.locations[variable].clone());
        }
        let (subject, pattern, (_, field)) = self.selection(expr)?;
        let whole = self.location(subject)?;
        self.bind(pattern, &whole);
        Some(self.locations[&field].clone())
    }

    /// The mention of an array or a list and the way from it, if `expr` lies within one of its elements.
    fn element(&mut self, expr: &'a Expr) -> Option<(Mention, Vec<Step>)> {
        let ((mention, mut path), step) = match self.inference.selected_from(expr) {
            Some(Expr { kind: ExprKind::Reference(Reference::Variable(variable), id), .. }) => {
                (((*id, *variable), Vec::new()), Step::AnyElement)
            }
            Some(whole) if self.location(whole).is_some() => {
                ((self.selection(whole)?.2, Vec::new()), Step::AnyElement)
            }
            Some(whole) => (self.element(whole)?, Step::AnyElement),
            None => {
                let (subject, pattern, (_, field)) = self.selection(expr)?;
                let PatternKind::Constructor(id, _, parts) = &pattern.kind else { return None };
                let is_field = |part: &Pattern| matches!(part.kind, PatternKind::Named(own, _) if own == field);
                (self.element(subject)?, Step::Field(*id, parts.iter().position(is_field)?))
            }
        };
        path.push(step);
        Some((mention, path))
    }

    /// `expr`, whose type is `own` and whose uses are `first`, is evaluated before `rest`.
    fn sequence(&mut self, expr: &'a Expr, own: &Type, first: Uses, rest: &Uses) -> Uses {
        if self.inference.leaves_nothing(expr, own) {
            return self.ledger.before(first, rest);
        }
        let Some((mention, path)) = self.element(expr) else {
            return self.ledger.beside(first, rest);
        };
        // The element lives on, and so may what the array was made from.
        let mut lasting = self.behind(self.locations[&mention.1].root);
        if let Some(whole) = self.ledger.find(&first, mention).cloned() {
            lasting = lasting.or(&self.ledger.single(Occurrence {
                location: path
                    .into_iter()
                    .fold(whole.location.clone(), |outer, step| outer.inner(step)),
                ..whole
            }));
        }
        self.ledger.beside(lasting, rest);
        self.ledger.before(first, rest)
    }
}
