//! What can stand where: sorts, inferred by unification, and the functions that can get stuck.

use hashbrown::{HashMap, HashSet};

use super::System;
use crate::matching::{Place, Question, Source, Step, StepId};
use crate::{Access, Builtin, Class, Label, PatternNode, Program, Ref, Rule, Stuck, SymbolId};

/// How many steps of a decision tree are followed before its function is taken to be partial.
const PATIENCE: usize = 1 << 16;

/// Names a [`Sort`]. Places of one sort have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(usize);

/// The normal forms that may turn up at some places.
#[derive(Clone, Debug, Default)]
pub struct Sort {
    /// Constructors, and functions whose stuck calls are among them.
    pub symbols: Vec<SymbolId>,
    /// The types of data values.
    pub classes: Vec<Class>,
}

/// Where a call that no rule matches counts as a normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StuckCalls {
    /// Wherever the kernel keeps one.
    Everywhere,
    /// Not among data values or truth values, as in a language that has types for those.
    AmongConstructors,
}

/// A sort for each argument and result of each symbol.
pub struct Sorts {
    /// A forest for union and find.
    parents: Vec<usize>,
    sorts: Vec<Sort>,
    /// For each symbol, the slot of its result. Those of its arguments follow.
    slots: Vec<usize>,
    /// The slot for the elements of all vectors.
    element: usize,
    is_partial: Vec<bool>,
}

impl Sort {
    /// Whether `class` holds all of it.
    pub(crate) fn is_within(&self, class: Class, program: &Program) -> bool {
        let holds = |&own: &Class| {
            class == Class::Any
                || class == own
                || own != Class::Any && class.covers(own) && !own.is_vector()
                || class == Class::Vector && own.is_vector()
        };
        self.classes.iter().all(holds)
            && self.symbols.iter().all(|&symbol| program.in_class(&Label::Symbol(symbol), class))
    }

    /// Whether the cases of a switch leave none of it to the default.
    fn is_listed_in(&self, cases: &[(Label, StepId)]) -> bool {
        let key = |(label, _): &(Label, _)| label.symbol().map_or(usize::MAX, SymbolId::index);
        let is_listed =
            |symbol: &SymbolId| cases.binary_search_by_key(&symbol.index(), key).is_ok();
        !cases.is_empty() && self.classes.is_empty() && self.symbols.iter().all(is_listed)
    }
}

/// One `If` of a rule, with the slots of its result and of its test.
#[derive(Clone, Copy)]
struct Conditional {
    symbol: SymbolId,
    result: usize,
    test: usize,
}

impl Sorts {
    /// Infers the sorts of an unmarked system whose rules only replace their redexes.
    pub fn of(system: &System, stuck_calls: StuckCalls) -> Sorts {
        let program = system.program();
        let mut sorts = Sorts {
            parents: Vec::new(),
            sorts: Vec::new(),
            slots: Vec::new(),
            element: 0,
            is_partial: vec![false; program.symbols().len()],
        };
        sorts.element = sorts.fresh();
        for symbol in program.symbols() {
            sorts.slots.push(sorts.parents.len());
            for _ in 0..=program[symbol].arity {
                sorts.fresh();
            }
        }
        let symbols = system.symbols();
        sorts.declare(program, &symbols);
        let mut conditionals = Vec::new();
        for (_, rule) in system.rules() {
            conditionals.extend(sorts.constrain(program, rule));
        }
        for slot in 0..sorts.parents.len() {
            sorts.parents[slot] = sorts.find(slot);
        }
        sorts.find_stuck_calls(program, &symbols, conditionals, stuck_calls);
        sorts
    }

    /// The sort of the nodes that have this symbol, once they are evaluated.
    pub fn result(&self, symbol: SymbolId) -> SortId {
        SortId(self.find(self.slots[symbol.index()]))
    }

    /// The sort of an argument.
    pub fn argument(&self, symbol: SymbolId, position: usize) -> SortId {
        SortId(self.find(self.slots[symbol.index()] + 1 + position))
    }

    /// Whether a call of this function or builtin may find no rule.
    pub fn is_partial(&self, function: SymbolId) -> bool {
        self.is_partial.get(function.index()) == Some(&true)
    }

    /// Whether a node with this symbol may be a normal form.
    pub fn is_normal(&self, symbol: SymbolId) -> bool {
        self[self.result(symbol)].symbols.contains(&symbol)
    }

    /// Whether a call of `If` may stay, because its test is no truth value.
    pub fn keeps_stuck_tests(&self, program: &Program) -> bool {
        let is_open_test = |symbol: SymbolId| {
            program[symbol].builtin == Some(Builtin::If) && self.is_partial(symbol)
        };
        program.stuck() != Stuck::Fails && program.symbols().any(is_open_test)
    }

    /// The symbols with arguments that a result of one of `functions` may have in it.
    pub fn compounds(&self, program: &Program, functions: &[SymbolId]) -> Vec<SymbolId> {
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let mut pending: Vec<_> = functions.iter().map(|&function| self.result(function)).collect();
        while let Some(sort) = pending.pop() {
            for &symbol in self[sort].symbols.iter().filter(|_| !seen.contains(&sort)) {
                let arity = program[symbol].arity;
                found.extend((arity > 0).then_some(symbol));
                pending.extend((0..arity).map(|position| self.argument(symbol, position)));
                // The branches of a stuck `If` are of its own sort, but its test is not.
                pending.extend(program[symbol].builtin.map(|_| self.result(SymbolId::TRUE)));
            }
            seen.insert(sort);
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn fresh(&mut self) -> usize {
        self.parents.push(self.parents.len());
        self.sorts.push(Sort::default());
        self.parents.len() - 1
    }

    fn find(&self, mut slot: usize) -> usize {
        while self.parents[slot] != slot {
            slot = self.parents[slot];
        }
        slot
    }

    fn shorten(&mut self, mut slot: usize) -> usize {
        while self.parents[slot] != slot {
            self.parents[slot] = self.parents[self.parents[slot]];
            slot = self.parents[slot];
        }
        slot
    }

    fn unify(&mut self, left: usize, right: usize) {
        let (left, right) = (self.shorten(left), self.shorten(right));
        if left != right {
            let (kept, merged) = (left.min(right), left.max(right));
            self.parents[merged] = kept;
            let Sort { symbols, classes } = std::mem::take(&mut self.sorts[merged]);
            self.sorts[kept].symbols.extend(symbols);
            classes.into_iter().for_each(|class| self.admit(kept, class));
        }
    }

    fn admit(&mut self, slot: usize, class: Class) {
        match class {
            Class::Bool => self.unify(slot, self.slots[SymbolId::TRUE.index()]),
            Class::Held => self.unify(slot, self.slots[SymbolId::HELD.index()]),
            _ => {
                let root = self.shorten(slot);
                let sort = &mut self.sorts[root];
                if !sort.classes.contains(&class) {
                    sort.classes.push(class);
                }
            }
        }
    }

    fn declare(&mut self, program: &Program, symbols: &[SymbolId]) {
        let always = [SymbolId::FALSE, SymbolId::TRUE, SymbolId::HELD];
        let others = symbols.iter().copied().filter(|symbol| !always.contains(symbol));
        for symbol in always.into_iter().chain(others) {
            if !program.is_function(symbol) {
                self.sorts[self.slots[symbol.index()]].symbols.push(symbol);
            }
        }
        self.admit(self.slots[SymbolId::FALSE.index()], Class::Bool);
        self.unify(self.slots[SymbolId::HELD.index()] + 1, self.element);
        for &symbol in symbols {
            let slot = self.slots[symbol.index()];
            let Some(builtin) = program[symbol].builtin.filter(|&builtin| !is_polymorphic(builtin))
            else {
                continue;
            };
            for position in 0..builtin.arity() {
                match builtin.operands().get(position) {
                    Some(&class) => self.admit(slot + 1 + position, class),
                    None => self.unify(slot + 1 + position, self.element),
                }
            }
            match builtin.result() {
                Some(class) => self.admit(slot, class),
                None if builtin == Builtin::VGet => self.unify(slot, self.element),
                None => self.admit(slot, Class::Any),
            }
        }
    }

    /// Unifies what the rule puts in one place, and gives its conditionals.
    fn constrain(&mut self, program: &Program, rule: &Rule) -> Vec<Conditional> {
        let Rule { pattern, template, .. } = rule;
        let matched: Vec<_> = pattern.nodes.iter().map(|_| self.fresh()).collect();
        let built: Vec<_> = template.terms.iter().map(|_| self.fresh()).collect();
        let slot = |target: Ref| match target {
            Ref::Input(id) => matched[id as usize],
            Ref::Built(index) => built[index as usize],
        };
        for id in pattern.walk() {
            let parts: Vec<_> =
                pattern[id].parts().iter().map(|part| matched[part.index()]).collect();
            match &pattern[id] {
                PatternNode::Node(label, _) => self.labelled(matched[id.index()], label, &parts),
                PatternNode::Class(Class::Any | Class::Access(_)) => {}
                &PatternNode::Class(class) => self.admit(matched[id.index()], class),
                _ => parts.into_iter().for_each(|part| self.unify(matched[id.index()], part)),
            }
        }
        let mut conditionals = Vec::new();
        for (term, &own) in template.terms.iter().zip(&built) {
            let parts: Vec<_> = term.targets().map(slot).collect();
            match term.label.symbol().and_then(|symbol| Some((symbol, program[symbol].builtin?))) {
                Some((symbol, Builtin::If)) => {
                    self.admit(parts[0], Class::Bool);
                    parts[1..].iter().for_each(|&branch| self.unify(own, branch));
                    conditionals.push(Conditional { symbol, result: own, test: parts[0] });
                }
                Some((_, Builtin::Seq)) => self.unify(own, parts[1]),
                Some((symbol, Builtin::Abort)) if parts.is_empty() => {
                    self.unify(own, self.slots[symbol.index()])
                }
                Some((_, Builtin::Abort)) => {}
                _ => self.labelled(own, &term.label, &parts),
            }
        }
        for condition in &rule.conditions {
            self.unify(slot(condition.left), slot(condition.right));
        }
        for &(source, target) in &rule.redirections {
            self.unify(matched[source.index()], slot(target));
        }
        conditionals
    }

    fn labelled(&mut self, slot: usize, label: &Label, parts: &[usize]) {
        match label {
            Label::Value(value) => self.admit(slot, value.class()),
            Label::Symbol(symbol) if symbol.is_vector() => {
                self.admit(slot, Class::Vector);
                parts.iter().for_each(|&part| self.unify(part, self.element));
            }
            Label::Symbol(symbol) => {
                let first = self.slots[symbol.index()];
                self.unify(slot, first);
                for (argument, &part) in (first + 1..).zip(parts) {
                    self.unify(argument, part);
                }
            }
        }
    }

    /// A stuck call is one more normal form of its sort, on which other calls may then be stuck.
    fn find_stuck_calls(
        &mut self,
        program: &Program,
        symbols: &[SymbolId],
        mut conditionals: Vec<Conditional>,
        stuck_calls: StuckCalls,
    ) {
        let is_checked = |&symbol: &SymbolId| {
            program.is_function(symbol) && !program[symbol].builtin.is_some_and(is_polymorphic)
        };
        let mut open: Vec<_> = symbols.iter().copied().filter(is_checked).collect();
        loop {
            let partial = open.extract_if(.., |symbol| self.can_fail(program, *symbol));
            let mut found: Vec<_> =
                partial.map(|symbol| (symbol, self.slots[symbol.index()])).collect();
            let undecided = conditionals.extract_if(.., |own| {
                !self.sorts[self.find(own.test)].is_within(Class::Bool, program)
            });
            found.extend(undecided.map(|own| (own.symbol, own.result)));
            if found.is_empty() {
                return;
            }
            for (symbol, slot) in found {
                self.is_partial[symbol.index()] = true;
                let root = self.find(slot);
                let Sort { symbols, classes } = &mut self.sorts[root];
                let is_typed = !classes.is_empty()
                    || symbols.contains(&SymbolId::TRUE)
                    || program[symbol].builtin.is_some();
                if program.stuck() != Stuck::Fails
                    && (stuck_calls == StuckCalls::Everywhere || !is_typed)
                    && !symbols.contains(&symbol)
                {
                    symbols.push(symbol);
                }
            }
        }
    }

    /// Whether some path of the function's tree that the sorts allow finds no rule.
    fn can_fail(&self, program: &Program, function: SymbolId) -> bool {
        let matcher = program.matcher(function);
        let load = |known: &mut HashMap<Place, SortId>, place: Place, symbol: SymbolId| {
            for &(position, argument) in matcher.places.arguments(place) {
                if position < program[symbol].arity {
                    known.insert(argument, self.argument(symbol, position));
                }
            }
        };
        let mut known = HashMap::new();
        load(&mut known, Place::ROOT, function);
        let mut pending = vec![(matcher.start, known)];
        for _ in 0..PATIENCE {
            let Some((step, mut known)) = pending.pop() else { return false };
            let sort_at = |place: &Place| known.get(place).map(|&sort| &self[sort]);
            match &matcher.steps[step.index()] {
                Step::Fail => return true,
                Step::Fire(_) | Step::Apply(_) => {}
                Step::Switch { place, cases, default } => {
                    if !is_whole_type(program, cases)
                        && !sort_at(place).is_some_and(|sort| sort.is_listed_in(cases))
                    {
                        pending.push((*default, known.clone()));
                    }
                    for (label, next) in cases {
                        let mut known = known.clone();
                        if let Some(symbol) = label.symbol() {
                            load(&mut known, *place, symbol);
                        }
                        pending.push((*next, known));
                    }
                }
                Step::Ask { question, yes, no } => {
                    let is_sure = match question {
                        // A stuck call may yet become a constructor that stands for it.
                        Question::In(_, Class::Access(Access::Rewritable)) => false,
                        Question::In(place, class) => {
                            *class == Class::Any
                                || sort_at(place)
                                    .is_some_and(|sort| sort.is_within(*class, program))
                        }
                        Question::Same(..) | Question::Equal(..) => false,
                    };
                    pending.extend((!is_sure).then(|| (*no, known.clone())));
                    pending.push((*yes, known));
                }
                &Step::Build(place, next) => {
                    if let &Source::Built(Label::Symbol(symbol), _) = matcher.places.source(place)
                        && program[symbol].builtin.is_none_or(|builtin| !is_polymorphic(builtin))
                    {
                        known.insert(place, self.result(symbol));
                    }
                    pending.push((next, known));
                }
            }
        }
        true
    }
}

/// Whether the cases of a switch are all the constructors of a declared type.
fn is_whole_type(program: &Program, cases: &[(Label, StepId)]) -> bool {
    let first = cases.first().and_then(|(label, _)| label.symbol());
    first.is_some_and(|symbol| program[symbol].alternatives == Some(cases.len()))
}

/// Each call of these has sorts of its own.
fn is_polymorphic(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::If | Builtin::Seq | Builtin::Abort)
}

impl std::ops::Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.sorts[id.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{symbol, system};

    #[test]
    fn a_function_is_partial_if_a_constructor_of_its_sort_has_no_rule() {
        let system = system(&["f s 0 -> 0", "g z 0 -> 0", "g s 0 1 -> s g 0 1", "h 0 1 -> f z"]);
        let sorts = Sorts::of(&system, StuckCalls::Everywhere);
        let [f, h, s] = ["f", "h", "s"].map(|name| symbol(system.program(), name));
        assert_eq!([sorts.is_partial(f), sorts.is_partial(h)], [true, false]);
        assert!(sorts.argument(f, 0) == sorts.result(s) && sorts.argument(h, 0) != sorts.result(s));
    }
}
