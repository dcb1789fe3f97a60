//! Laziness spelt out, for a target that makes every call at once.

use hashbrown::{HashMap, HashSet};

use super::{Needs, Refusal, Sketch, Sorts, StuckCalls, System};
use crate::{Access, Builtin, Label, PatternNode, Ref, Rule, Span, SymbolId, Term};

/// The two symbols that an eager target must spell in its own way.
#[derive(Clone, Copy, Debug)]
pub struct Suspensions {
    /// A constructor whose argument is a call that is not yet made, though its own arguments are there.
    /// Every cycle passes through one.
    pub later: SymbolId,
    /// Makes the call of a suspension, once at most, and gives anything else as it is.
    pub force: SymbolId,
}

struct Suspender {
    needs: Needs,
    symbols: Suspensions,
    /// The arguments that may be suspensions.
    lazy_places: HashSet<(SymbolId, usize)>,
    /// For each function, the one that forces what it needs and then calls it.
    delayed: HashMap<SymbolId, SymbolId>,
    /// The function that gives its argument. It lets a constructor be suspended.
    identity: SymbolId,
}

/// For each node of a rule, whether it may be a suspension.
struct Laziness {
    matched: Vec<bool>,
    built: Vec<bool>,
}

impl Laziness {
    fn of(&self, node: Ref) -> bool {
        match node {
            Ref::Input(id) => self.matched[id as usize],
            Ref::Built(index) => self.built[index as usize],
        }
    }
}

impl System {
    /// Makes a [plain](System::make_plain) system mean the same when each call is made as soon as it
    /// is built. No conditional is left, and there are suspensions only if it needs them.
    pub fn make_eager(&mut self) -> Result<Option<Suspensions>, Refusal> {
        let needs_laziness = self.needs_laziness();
        self.lift_branches(true, false)?;
        let symbols = needs_laziness.then(|| self.suspend()).transpose()?;
        self.drop_evaluations()?;
        self.drop_messages()?;
        self.drop_last_failures()?;
        Ok(symbols.filter(|own| self.program.is_function(own.force)))
    }

    fn suspend(&mut self) -> Result<Suspensions, Refusal> {
        let needs = self.pre_evaluate()?;
        self.prune()?;
        let compounds =
            Sorts::of(self, StuckCalls::Everywhere).compounds(&self.program, &self.entries());
        let later = self.add_symbol("Later", 1, Access::Creatable);
        let symbols = Suspensions { later, force: self.add_function("Force", 1) };
        let identity = self.add_function("Itself", 1);
        let mut suspender = Suspender {
            needs,
            symbols,
            lazy_places: HashSet::new(),
            delayed: HashMap::new(),
            identity,
        };
        suspender.find_lazy_places(self);
        self.change_rules(|system, _, rule| suspender.spell_out(system, rule))?;
        let (argument, span) = (Sketch::Variable(0), Span::default());
        self.add_rules([
            Sketch::call(symbols.force, [Sketch::general(later, 1)]).gives(argument.clone(), span),
            Sketch::general(symbols.force, 1).gives(argument.clone(), span),
            Sketch::general(identity, 1).gives(argument, span),
        ])?;
        suspender.add_driver(self, &compounds)?;
        // Whoever calls a function may find a suspension in its result.
        let suspends =
            self.rules().any(|(_, rule)| rule.template.symbols().any(|own| own == later));
        self.kept.extend(suspends.then_some(symbols.force));
        Ok(symbols)
    }

    /// Where no rule matches, the call fails anyway.
    fn drop_last_failures(&mut self) -> Result<(), Refusal> {
        for function in self.functions() {
            let mut rules = self.take_rules(function);
            let fails = |rule: &Rule| {
                let result =
                    rule.result().and_then(Ref::built).map(|index| &rule.template.terms[index]);
                result.is_some_and(|term| {
                    self.program.builtin_of(&term.label) == Some(Builtin::Abort)
                })
            };
            rules.truncate(rules.iter().rposition(|rule| !fails(rule)).map_or(1, |last| last + 1));
            self.add_rules(rules)?;
        }
        self.prune()
    }
}

impl Suspender {
    fn needs(&self, system: &System, term: &Term, position: usize) -> bool {
        term.label.symbol().is_some_and(|symbol| match system.program[symbol].builtin {
            Some(builtin) => position < builtin.operands().len(),
            None => self.needs.get(&symbol).is_some_and(|needs| needs[position]),
        })
    }

    fn find_lazy_places(&mut self, system: &System) {
        let rules: Vec<_> = system.rules().map(|(_, rule)| rule).collect();
        let mut readers: HashMap<SymbolId, Vec<&Rule>> = HashMap::new();
        for &rule in &rules {
            for symbol in rule.pattern.nodes.iter().filter_map(PatternNode::symbol) {
                readers.entry(symbol).or_default().push(rule);
            }
        }
        let mut pending = rules;
        while let Some(rule) = pending.pop() {
            let laziness = self.laziness(system, rule);
            for term in &rule.template.terms {
                for (position, target) in term.targets().enumerate() {
                    if let Label::Symbol(symbol) = term.label
                        && laziness.of(target)
                        && !self.needs(system, term, position)
                        && self.lazy_places.insert((symbol, position))
                    {
                        pending.extend(readers.get(&symbol).into_iter().flatten());
                    }
                }
            }
        }
    }

    /// A call is suspended unless it is sure to be needed, or is arithmetic that can be done at once.
    fn laziness(&self, system: &System, rule: &Rule) -> Laziness {
        let Rule { pattern, template, .. } = rule;
        let result = rule.result().expect("a plain rule has no side effects");
        let mut laziness = Laziness {
            matched: vec![false; pattern.nodes.len()],
            built: template.on_cycles(result),
        };
        for node in pattern.walk().map(|id| &pattern[id]) {
            for (position, part) in node.parts().iter().enumerate() {
                let is_lazy =
                    node.symbol().is_some_and(|own| self.lazy_places.contains(&(own, position)));
                laziness.matched[part.index()] = is_lazy && pattern[*part] == PatternNode::Any;
            }
        }
        if pattern[pattern.root].symbol().is_some_and(|own| system.supplied_as(own).is_some()) {
            return laziness;
        }
        let mut is_needed = vec![false; template.terms.len()];
        // All of a goal's result is needed, and not just its root.
        let is_goal =
            pattern[pattern.root].symbol().is_some_and(|own| system.starts.contains(&own));
        let mut pending = Vec::from_iter(result.built().map(|index| (index, is_goal)));
        while let Some((index, is_shown)) = pending.pop() {
            if !laziness.built[index] && !std::mem::replace(&mut is_needed[index], true) {
                let term = &template.terms[index];
                let is_shown = is_shown && !system.program.is_call(&term.label);
                let needed = term
                    .targets()
                    .enumerate()
                    .filter(|&(at, _)| is_shown || self.needs(system, term, at));
                pending.extend(needed.filter_map(|(_, target)| Some((target.built()?, is_shown))));
            }
        }
        for index in template.components([result]).into_iter().flatten() {
            let term = &template.terms[index];
            let is_cheap =
                system.program.builtin_of(&term.label).is_some_and(|builtin| !builtin.can_fail())
                    && !term.targets().any(|operand| laziness.of(operand));
            laziness.built[index] |=
                system.program.is_call(&term.label) && !is_needed[index] && !is_cheap;
        }
        laziness
    }

    fn spell_out(&mut self, system: &mut System, rule: &mut Rule) -> Result<(), Refusal> {
        let laziness = self.laziness(system, rule);
        let Suspensions { later, force } = self.symbols;
        let mut forced = HashMap::new();
        let mut force = |rule: &mut Rule, node: Ref| match laziness.of(node) {
            true => *forced.entry(node).or_insert_with(|| {
                let identifier = rule.identifier(node).cloned();
                let call = Term::new(Label::Symbol(force), [node], rule.span.origin());
                rule.template.push(Term { identifier, ..call })
            }),
            false => node,
        };
        for (index, &is_suspended) in laziness.built.iter().enumerate() {
            let mut term = Term { identifier: None, ..rule.template.terms[index].clone() };
            let waits =
                |&at: &usize| self.needs(system, &term, at) && laziness.of(term.links[at].target);
            let waits: Vec<_> = (0..term.links.len()).filter(waits).collect();
            if !is_suspended {
                for position in waits {
                    rule.template.terms[index].links[position].target =
                        force(rule, term.links[position].target);
                }
                continue;
            }
            if !system.program.is_call(&term.label) {
                let origin = term.origin;
                term = Term::new(Label::Symbol(self.identity), [rule.template.push(term)], origin);
            } else if !waits.is_empty() || system.program.builtin_of(&term.label).is_some() {
                term.label = Label::Symbol(self.delayed(system, &term)?);
            }
            let call = rule.template.push(term);
            rule.template.terms[index].replace(Label::Symbol(later), [call]);
        }
        rule.redirections[0].1 = force(rule, rule.redirections[0].1);
        Ok(())
    }

    fn delayed(&mut self, system: &mut System, call: &Term) -> Result<SymbolId, Refusal> {
        let function = call.label.symbol().expect("it is a call");
        if let Some(&known) = self.delayed.get(&function) {
            return Ok(known);
        }
        let argument = |position| match Sketch::Variable(position) {
            needed if self.needs(system, call, position) => {
                Sketch::call(self.symbols.force, [needed])
            }
            other => other,
        };
        let arity = call.links.len();
        let right = Sketch::call(function, (0..arity).map(argument));
        let delayed = system.add_helper(function, "Later", arity);
        system.add_rule(Sketch::general(delayed, arity).gives(right, Span::default()))?;
        self.delayed.insert(function, delayed);
        Ok(delayed)
    }

    /// The function that forces all of a result, if a result can have suspensions in it.
    fn add_driver(&self, system: &mut System, compounds: &[SymbolId]) -> Result<(), Refusal> {
        let arity = |system: &System, symbol: SymbolId| system.program[symbol].arity;
        let is_lazy = |&symbol: &SymbolId| {
            (0..arity(system, symbol)).any(|at| self.lazy_places.contains(&(symbol, at)))
        };
        if !compounds.iter().any(is_lazy) {
            return Ok(());
        }
        let driver = system.add_function("Evaluate", 1);
        system.kept.push(driver);
        for &symbol in compounds {
            let part = |position| {
                let is_lazy = self.lazy_places.contains(&(symbol, position));
                let outer = is_lazy.then_some(self.symbols.force).into_iter().chain([driver]);
                outer.fold(Sketch::Variable(position), |inner, own| Sketch::call(own, [inner]))
            };
            let (left, parts) = (
                Sketch::general(symbol, arity(system, symbol)),
                (0..arity(system, symbol)).map(part),
            );
            system.add_rule(
                Sketch::call(driver, [left]).gives(Sketch::call(symbol, parts), Span::default()),
            )?;
        }
        system.add_rule(Sketch::general(driver, 1).gives(Sketch::Variable(0), Span::default()))?;
        for start in system.starts.clone() {
            for mut rule in system.take_rules(start) {
                rule.redirections[0].1 =
                    rule.template.call(driver, rule.result(), rule.span.origin());
                system.add_rule(rule)?;
            }
        }
        Ok(())
    }
}
