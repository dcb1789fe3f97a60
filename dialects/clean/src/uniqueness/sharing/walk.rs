//! The walk over one function, its lambdas and its local graphs.

use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use super::locations::Remains;
use super::uses::{Ledger, Location, Occurrence, Uses};
use super::{Mention, Sharing, Step};
use crate::ids::{FunctionId, VariableId};
use crate::ir::{Alternative, Expr, ExprKind, Function, Graph, Reference};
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
            lent: HashSet::new(),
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

pub(super) struct Walk<'a> {
    pub(super) inference: &'a Inference<'a>,
    ledger: Ledger,
    /// How often each variable is mentioned.
    pub(super) mentions: HashMap<VariableId, usize>,
    pub(super) locations: HashMap<VariableId, Location>,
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
    /// The roots of arrays that an element is taken out of, to be put back.
    lent: HashSet<usize>,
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

    /// The uses of all alternatives, if they are `is_wanted`.
    fn alternatives(
        &mut self,
        function: FunctionId,
        parameters: &[Location],
        is_wanted: bool,
    ) -> Uses {
        let alternatives = &self.inference.definitions.functions[function].alternatives;
        let mut later: Vec<(&Alternative, Uses)> = Vec::new();
        for alternative in alternatives.iter().rev() {
            for (pattern, parameter) in alternative.patterns.iter().zip(parameters) {
                self.bind(pattern, parameter);
            }
            let fallbacks =
                later.iter().take_while(|_| alternative.can_fall_through).filter(|(other, _)| {
                    other
                        .patterns
                        .iter()
                        .zip(&alternative.patterns)
                        .all(|(left, right)| left.overlaps(right))
                });
            self.fallbacks.push(Uses::any(fallbacks.map(|pair| &pair.1)));
            later.push((alternative, self.visit(&alternative.body)));
            self.fallbacks.pop();
        }
        Uses::any(later.iter().take_while(|_| is_wanted).map(|pair| &pair.1))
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
                let (selectors, others): (Vec<_>, Vec<_>) = group
                    .graphs
                    .iter()
                    .partition(|graph| graph.pattern.is_some() && self.is_path(&graph.value));
                others.into_iter().for_each(|graph| self.declare(graph, None));
                for graph in selectors {
                    let whole = self.location(&graph.value);
                    self.declare(graph, whole);
                }
                self.visit(body)
            }
            ExprKind::Strictly(variable, body) => self.strictly(*variable, body),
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

    /// A pattern on a value that has a location only names its parts.
    fn declare(&mut self, graph: &'a Graph, whole: Option<Location>) {
        if !self.locations.contains_key(&graph.variable) {
            let own = whole.unwrap_or_else(|| {
                let own = self.root();
                self.graphs.insert(own.root, graph);
                own
            });
            if let Some(pattern) = &graph.pattern {
                self.bind(pattern, &own);
            }
            self.locations.insert(graph.variable, own);
        }
    }

    fn mention(&mut self, mention @ (_, variable): Mention, span: Span) -> Uses {
        let location = self.locations[&variable].clone();
        let graph = self.graphs.get(&location.root).copied();
        let mut behind = graph.map(|graph| self.expansion(graph)).unwrap_or_default();
        // The first of `a![i]` does not lead to the second.
        if let (Some(graph), Some(Step::Component(0))) = (graph, location.path.first())
            && let Some(second) = self.handed_back(&graph.value)
        {
            self.ledger.detach(&mut behind, second);
        }
        if self.inference.is_basic(&self.inference.typing.variables[&variable])
            || self.lent.contains(&location.root)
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
            is_handed_back: false,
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

    fn strictly(&mut self, variable: VariableId, body: &'a Expr) -> Uses {
        let root = self.locations[&variable].root;
        let first = self.behind(root);
        let (mut finished, mut remains) = (Vec::new(), Remains::All);
        if let Some(&graph) = self.graphs.get(&root).filter(|graph| graph.variable == variable) {
            remains = self.remains_of_graph(graph);
            finished = self.finished_by(&graph.value, None);
            finished.extend((remains != Remains::All).then_some(variable));
        }
        let rest = self.after(finished, |walk| walk.visit(body));
        self.sequence(remains, Some(&[]), first, &rest)
    }

    fn case(&mut self, subject: &'a Expr, function: FunctionId) -> Uses {
        let inference = self.inference;
        let Function { alternatives, is_loan, .. } = &inference.definitions.functions[function];
        let alias = if *is_loan { None } else { self.location(subject) };
        let first = match &alias {
            Some(location) => self.behind(location.root),
            None => self.visit(subject),
        };
        let location = alias.unwrap_or_else(|| self.root());
        let root = location.root;
        self.lent.extend(is_loan.then_some(root));
        let (mut finished, mut remains, mut is_part) = (Vec::new(), Remains::All, false);
        if inference.looks_at(&alternatives[0].patterns[0]) {
            finished = self.finished_by(subject, None);
            remains = self.remains(subject, &inference.typing.functions[&function].0[0], None);
            // To evaluate a part of a graph is to evaluate the graph.
            if let Some(&graph) = self.graphs.get(&root)
                && let elements @ Remains::Elements(_) = self.remains_of_graph(graph)
            {
                (remains, is_part) = (elements, true);
                finished.push(graph.variable);
            }
        }
        let rest = self.after(finished, |walk| walk.alternatives(function, &[location], true));
        let kept = if is_part { Some(Vec::new()) } else { self.ledger.common_path(&rest, root) };
        // What `_read` gives has the element as its field.
        let skipped = usize::from(inference.holds_element(subject));
        self.sequence(
            remains,
            kept.as_ref().map(|path| &path[skipped.min(path.len())..]),
            first,
            &rest,
        )
    }

    /// What has the uses `first` is evaluated before `rest`. That uses only what lies at `kept` in its value, or
    /// else only the numbers and the like in that.
    fn sequence(
        &mut self,
        remains: Remains,
        kept: Option<&[Step]>,
        first: Uses,
        rest: &Uses,
    ) -> Uses {
        let elements = match remains {
            Remains::All => return self.ledger.beside(first, rest),
            Remains::Nothing => Vec::new(),
            Remains::Elements(elements) => elements,
        };
        // The element lives on, and so may what the array was made from.
        let mut lasting = Uses::default();
        for (mention, path) in elements {
            lasting = lasting.or(&self.behind(self.locations[&mention.1].root));
            if let Some((whole, kept)) = self.ledger.find(&first, mention).cloned().zip(kept) {
                let location = path
                    .iter()
                    .chain(kept)
                    .fold(whole.location.clone(), |outer, &step| outer.inner(step));
                lasting = lasting.or(&self.ledger.single(Occurrence { location, ..whole }));
            }
        }
        self.ledger.beside(lasting, rest);
        self.ledger.before(first, rest)
    }
}
