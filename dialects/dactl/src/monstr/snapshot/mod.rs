//! The second restriction: a stateholder in one argument at most.
//!
//! One process looks at each such argument, and gives `Saw[node copy]`, where the copy has a
//! constructor for each stateholder. `F.Decide` has the rules of `F`, over those copies. A rule that
//! depends on a stateholder then goes to `F.Commit`, which matches it again on that one alone, and
//! starts afresh if it has changed. A rule that waits makes up for what it has missed meanwhile.

mod copies;

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::transform::{Refusal, Sketch, System};
use contractum_kernel::{
    Access, Label, Marking, Origin, PatternId, PatternNode, Program, Ref, Rule, Span, SymbolId,
    Template, Term,
};

use self::copies::match_copies;
use super::{
    Matched, arguments, holds_state, is_stateholder, matched_arguments, move_to, nodes_from,
    redirects_root, restore_root, root_marking, state_positions,
};

/// How far below an argument a stateholder may be looked for.
const MAX_DEPTH: usize = 64;
/// A shape is a tree, so a pattern with repeated identifiers can unravel to one of any size.
const MAX_VISITS: usize = 1 << 16;

/// Where the rules of a symbol look for stateholders, at and below one argument.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    /// For each symbol that is a stateholder or has one below it, the shapes of those arguments.
    pub(super) labels: BTreeMap<SymbolId, BTreeMap<usize, Shape>>,
}

pub(super) struct Separator {
    matched: Matched,
    pub(super) saw: SymbolId,
    replay: SymbolId,
    /// For each stateholder, the constructor that stands for it in a copy.
    pub(super) seen: BTreeMap<SymbolId, SymbolId>,
    looks: BTreeMap<Shape, SymbolId>,
    /// The stateholders that some rule overwrites with another.
    reassigned: BTreeSet<SymbolId>,
}

pub(super) fn separate_stateholders(system: &mut System) -> Result<(), Refusal> {
    system.prune()?;
    let reassigned =
        system.rules().flat_map(|(_, rule)| reassigned(system.program(), rule)).collect();
    let saw = system.add_symbol("Saw", 2, Access::Creatable);
    let replay = system.add_function("Replay", 1);
    let mut separator = Separator {
        matched: Matched::of(system),
        saw,
        replay,
        seen: BTreeMap::new(),
        looks: BTreeMap::new(),
        reassigned,
    };
    for function in system.functions() {
        let positions: BTreeSet<_> = system
            .rules_of(function)
            .flat_map(|rule| state_positions(system.program(), rule))
            .collect();
        if positions.len() > 1 {
            separator.separate(system, function, &positions)?;
        }
    }
    // Replay[Saw[v:(ANY - Var) Var.Seen]] -> *v
    for (&live, &seen) in &separator.seen {
        let arity = system.program()[live].arity;
        let any =
            |symbol, first| Sketch::call(symbol, (first..first + arity).map(Sketch::Variable));
        let changed = Sketch::Not(Box::new(any(live, 1))).named(0);
        let left = Sketch::call(replay, [Sketch::call(saw, [changed, any(seen, 1 + arity)])]);
        let mut rule = left.gives(Sketch::Variable(0).started(), Span::default());
        rule.redirections.clear();
        system.add_rule(rule)?;
    }
    Ok(())
}

/// The symbols that the rule overwrites with a new stateholder.
fn reassigned(program: &Program, rule: &Rule) -> Vec<SymbolId> {
    let at_root = rule.pattern.at_root();
    let is_state = |target: Ref| {
        target
            .built()
            .and_then(|index| rule.template.terms[index].label.symbol())
            .is_some_and(|symbol| is_stateholder(program, symbol))
    };
    let sources = rule
        .redirections
        .iter()
        .filter(|&&(source, target)| !at_root[source.index()] && is_state(target));
    sources.flat_map(|pair| rule.pattern.symbols_at(pair.0)).collect()
}

impl Shape {
    /// Adds what the rule looks for at `id`, and says whether it looks for a stateholder there at all.
    fn extend(
        &mut self,
        program: &Program,
        rule: &Rule,
        id: PatternId,
        depth: usize,
        visits: &mut usize,
    ) -> Result<bool, &'static str> {
        *visits += 1;
        let mut found = holds_state(program, rule, id);
        match &rule.pattern[id] {
            _ if depth > MAX_DEPTH || *visits > MAX_VISITS => {
                return Err(
                    "has a pattern that is cyclic or very deep, beside a second stateholder",
                );
            }
            PatternNode::Class(_) if found => {
                return Err("matches a whole class of stateholders, beside a second one");
            }
            &PatternNode::Node(Label::Symbol(symbol), ref parts) => {
                let mut below = self.labels.get(&symbol).cloned().unwrap_or_default();
                let mut is_wanted = is_stateholder(program, symbol);
                for (position, &part) in parts.iter().enumerate() {
                    let mut shape = below.get(&position).cloned().unwrap_or_default();
                    if shape.extend(program, rule, part, depth + 1, visits)? {
                        below.insert(position, shape);
                        is_wanted = true;
                    }
                }
                if is_wanted {
                    self.labels.insert(symbol, below);
                }
                found |= is_wanted;
            }
            other => {
                for &part in other.parts() {
                    found |= self.extend(program, rule, part, depth + 1, visits)?;
                }
            }
        }
        Ok(found)
    }
}

impl Separator {
    fn separate(
        &mut self,
        system: &mut System,
        function: SymbolId,
        positions: &BTreeSet<usize>,
    ) -> Result<(), Refusal> {
        self.matched.forbid(system, function)?;
        let arity = system.program()[function].arity;
        let rules = system.take_rules(function);
        let span = rules[0].span;
        let mut shapes: BTreeMap<_, _> =
            positions.iter().map(|&position| (position, Shape::default())).collect();
        for rule in &rules {
            for (position, argument) in arguments(&rule.pattern) {
                if let Some(shape) = shapes.get_mut(&position) {
                    shape
                        .extend(system.program(), rule, argument, 0, &mut 0)
                        .map_err(|reason| system.refuse(function, rule, reason))?;
                }
            }
        }

        // What can be settled without a stateholder need not wait for the copies.
        let decide = system.add_helper(function, "Decide", arity);
        let direct = rules
            .iter()
            .take_while(|rule| state_positions(system.program(), rule).is_empty())
            .count();
        system.add_rules(rules[..direct].iter().cloned())?;
        let looking = self.looking(system, decide, arity, &shapes, span)?;
        system.add_rule(Sketch::general(function, arity).gives(looking, span))?;

        let mut all = rules.clone();
        if !rules.iter().any(Rule::is_irrefutable) {
            let stuck = Sketch::general(system.add_twin(function), arity).started();
            all.push(Sketch::general(function, arity).gives(stuck, span));
        }
        for (number, mut rule) in (1..).zip(all) {
            if self.needs_commitment(system, function, &rule)? {
                rule = self.commit(system, function, rule, number)?;
            }
            restore_root(&mut rule, function, arity);
            move_to(&mut rule, decide, 0);
            let rule = self.over_copies(system, rule, &shapes);
            system.add_rule(rule)?;
        }
        Ok(())
    }

    fn needs_commitment(
        &self,
        system: &System,
        function: SymbolId,
        rule: &Rule,
    ) -> Result<bool, Refusal> {
        let program = system.program();
        let at_root = rule.pattern.at_root();
        let positions = state_positions(program, rule).len();
        let overwrites = rule.redirections.iter().any(|pair| !at_root[pair.0.index()]);
        let waits = awaited_inputs(&rule.template).next().is_some();
        let is_reassigned = |id: PatternId| {
            rule.pattern[id].symbol().is_some_and(|symbol| self.reassigned.contains(&symbol))
        };
        let keeps_redex = root_marking(rule).is_some() && redirects_root(rule);
        let reason = match positions {
            2.. if overwrites && bystanders(program, rule).is_none() => {
                "overwrites one stateholder in the same step as it reads or overwrites another"
            }
            2.. if rule.pattern.walk().any(is_reassigned) => {
                "reads two stateholders in one step, and they can change more than once"
            }
            _ if overwrites && waits => {
                "overwrites one stateholder in the same step as it starts to wait for another node"
            }
            _ if keeps_redex => "marks its redex after redirecting it",
            _ => return Ok(overwrites || positions == 1 && !waits),
        };
        Err(system.refuse(function, rule, reason))
    }

    /// `symbol` over the first identifiers, waiting for a copy of each that has a shape.
    fn looking(
        &mut self,
        system: &mut System,
        symbol: SymbolId,
        arity: usize,
        shapes: &BTreeMap<usize, Shape>,
        span: Span,
    ) -> Result<Sketch, Refusal> {
        let mut arguments: Vec<_> = (0..arity).map(Sketch::Variable).collect();
        for (&position, shape) in shapes {
            let look = Sketch::call(self.look(system, shape, span)?, [Sketch::Variable(position)]);
            arguments[position] = look.started().awaited();
        }
        Ok(Sketch::call(symbol, arguments))
    }

    fn look(
        &mut self,
        system: &mut System,
        shape: &Shape,
        span: Span,
    ) -> Result<SymbolId, Refusal> {
        if let Some(&known) = self.looks.get(shape) {
            return Ok(known);
        }
        let look = system.add_function(format!("Look{}", self.looks.len() + 1), 1);
        self.looks.insert(shape.clone(), look);
        let mut rules = Vec::new();
        for (&symbol, below) in &shape.labels {
            let arity = system.program()[symbol].arity;
            let copied = self.copied(system, symbol);
            let copy = self.looking(system, copied, arity, below, span)?;
            let copy = if below.is_empty() { copy } else { copy.awaited() };
            let left = Sketch::call(look, [Sketch::general(symbol, arity).named(arity)]);
            let right = Sketch::call(self.saw, [Sketch::Variable(arity), copy]).started();
            rules.push(left.gives(right, Span::default()));
        }
        let itself = Sketch::call(self.saw, [Sketch::Variable(0), Sketch::Variable(0)]).started();
        rules.push(Sketch::general(look, 1).gives(itself, Span::default()));
        system.add_rules(rules)?;
        Ok(look)
    }

    fn copied(&mut self, system: &mut System, symbol: SymbolId) -> SymbolId {
        if !is_stateholder(system.program(), symbol) {
            return symbol;
        }
        *self.seen.entry(symbol).or_insert_with(|| {
            let own = system.program()[symbol].clone();
            system.add_symbol(format!("{}.Seen", own.name), own.arity, Access::Creatable)
        })
    }

    /// The rule as it matches copies. Its identifiers still mean the nodes themselves.
    fn over_copies(
        &self,
        system: &System,
        mut rule: Rule,
        shapes: &BTreeMap<usize, Shape>,
    ) -> Rule {
        let wrappers = match_copies(self, system.program(), &mut rule.pattern, shapes);
        let activated: Vec<_> = rule.activations.iter().map(|activation| activation.0.0).collect();
        let awaited: BTreeSet<_> =
            awaited_inputs(&rule.template).filter(|id| !activated.contains(id)).collect();
        for id in awaited {
            if let Some(wrapper) = wrappers.get(&id) {
                rule.template.push(active(self.replay, [wrapper.matched()], rule.span.origin()));
            }
        }
        rule
    }

    /// Gives `rule` a function of its own, and gives the rule that hands over to that.
    fn commit(
        &self,
        system: &mut System,
        function: SymbolId,
        rule: Rule,
        number: usize,
    ) -> Result<Rule, Refusal> {
        let arity = system.program()[function].arity;
        let origin = rule.span.origin();
        let commit = system.add_helper(function, &format!("Commit{number}"), arity);
        let mut own = Rule { continues_group: false, ..rule.clone() };
        for id in bystanders(system.program(), &rule).unwrap_or_default() {
            if let PatternNode::Node(Label::Symbol(symbol), _) =
                std::mem::replace(&mut own.pattern.nodes[id.index()], PatternNode::Any)
            {
                let copy = own.template.call(self.seen[&symbol], [], origin);
                let saw = own.template.call(self.saw, [id.matched(), copy], origin);
                own.template.push(active(self.replay, [saw], origin));
            }
        }
        restore_root(&mut own, function, arity);
        move_to(&mut own, commit, 0);
        system.add_rule(own)?;
        let afresh = Sketch::general(function, arity).started();
        system.add_rule(Sketch::general(commit, arity).gives(afresh, rule.span))?;

        let call = active(commit, matched_arguments(&rule.pattern, arity), origin);
        let handover =
            Rule::new(rule.pattern, Template { terms: vec![call] }, Ref::Built(0), rule.span);
        Ok(Rule { continues_group: rule.continues_group, ..handover })
    }
}

/// The tests for stateholders that a rule makes beside the argument that it overwrites, if it can do
/// without making them again. A node that is no stateholder will not become one. And if the rule only
/// makes one stateholder stand for another, the other may as well have been overwritten just after.
fn bystanders(program: &Program, rule: &Rule) -> Option<Vec<PatternId>> {
    let pattern = &rule.pattern;
    let at_root = pattern.at_root();
    let sources: Vec<_> =
        rule.redirections.iter().filter(|pair| !at_root[pair.0.index()]).collect();
    let is_written = |&(_, argument): &(usize, PatternId)| {
        sources.iter().any(|pair| pattern.reachable(argument, |_| true)[pair.0.index()])
    };
    let (written, others): (Vec<_>, Vec<_>) = arguments(pattern).into_iter().partition(is_written);
    if written.is_empty() {
        return Some(Vec::new());
    }
    let has_state = |id| nodes_from(pattern, id).any(|id| holds_state(program, rule, id));
    let mut found = Vec::new();
    let mut pending: Vec<_> = others.iter().map(|&(_, argument)| argument).collect();
    while let Some(id) = pending.pop() {
        let is_alias = sources.iter().all(|pair| pair.1 == id.matched());
        match &pattern[id] {
            _ if !has_state(id) => {}
            PatternNode::Complement(part) if pattern[*part].parts().is_empty() => found.push(id),
            PatternNode::Node(_, parts) if parts.is_empty() && is_alias => found.push(id),
            node if node.binds_parts() && !holds_state(program, rule, id) => {
                pending.extend(node.parts())
            }
            _ => return None,
        }
    }
    written.iter().all(|pair| pair.0 == written[0].0).then_some(found)
}

fn active(symbol: SymbolId, arguments: impl IntoIterator<Item = Ref>, origin: Origin) -> Term {
    Term { marking: Marking::Active, ..Term::new(Label::Symbol(symbol), arguments, origin) }
}

fn awaited_inputs(template: &Template) -> impl Iterator<Item = u32> {
    let waits = template.terms.iter().flat_map(|term| &term.links).filter(|link| link.notifies);
    waits.filter_map(|link| link.target.input())
}
