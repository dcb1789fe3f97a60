//! What can stand where: sorts, inferred by unification, and the functions that can get stuck.

use hashbrown::HashMap;

use super::System;
use crate::matching::{Place, Question, Source, Step};
use crate::{
    Access, Builtin, Class, Label, PatternId, PatternNode, Program, Ref, Rule, Stuck, SymbolId,
};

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
    /// The first rule that has put values and other things in one sort.
    pub(super) first_mixture: Option<(SymbolId, usize)>,
    has_mixture: bool,
}

impl Sort {
    /// Whether `class` holds all of it.
    pub(crate) fn is_within(&self, class: Class, program: &Program) -> bool {
        let holds = |&own: &Class| {
            class == Class::Any
                || class == own
                || own != Class::Any && class.covers(own) && !is_vector(own)
                || class == Class::Vector && is_vector(own)
        };
        self.classes.iter().all(holds)
            && self.symbols.iter().all(|&symbol| program.in_class(&Label::Symbol(symbol), class))
    }

    fn is_mixed(&self) -> bool {
        self.classes.len() + usize::from(!self.symbols.is_empty()) > 1
    }
}

fn is_vector(class: Class) -> bool {
    matches!(class, Class::Vector | Class::MutableVector)
}

impl Sorts {
    /// Infers the sorts of an unmarked system whose rules only replace their redexes.
    pub fn of(system: &System, stuck_calls: StuckCalls) -> Sorts {
        let program = system.program();
        let (parents, all, slots, is_partial) =
            (Vec::new(), Vec::new(), Vec::new(), vec![false; program.symbols().len()]);
        let mut sorts = Sorts {
            parents,
            sorts: all,
            slots,
            element: 0,
            is_partial,
            first_mixture: None,
            has_mixture: false,
        };
        sorts.element = sorts.fresh();
        for symbol in program.symbols() {
            sorts.slots.push(sorts.parents.len());
            (0..=program[symbol].arity).for_each(|_| _ = sorts.fresh());
        }
        let symbols = system.symbols();
        sorts.declare(program, &symbols);
        let mut tests = Vec::new();
        for symbol in system.functions() {
            for (position, rule) in system.rules_of(symbol).enumerate() {
                tests.extend(sorts.constrain(program, rule));
                if sorts.has_mixture && sorts.first_mixture.is_none() {
                    sorts.first_mixture = Some((symbol, position));
                }
            }
        }
        (0..sorts.parents.len()).for_each(|slot| sorts.parents[slot] = sorts.find(slot));
        sorts.find_stuck_calls(program, &symbols, &tests, stuck_calls);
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
            self.has_mixture |= self.sorts[kept].is_mixed();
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
                self.has_mixture |= sort.is_mixed();
            }
        }
    }

    fn declare(&mut self, program: &Program, symbols: &[SymbolId]) {
        let always = [SymbolId::FALSE, SymbolId::TRUE, SymbolId::HELD];
        for symbol in always
            .into_iter()
            .chain(symbols.iter().copied().filter(|symbol| !always.contains(symbol)))
        {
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

    /// Gives the symbol of each `If` in the rule, with the slots of its result and of its test.
    fn constrain(&mut self, program: &Program, rule: &Rule) -> Vec<(SymbolId, usize, usize)> {
        let Rule { pattern, template, .. } = rule;
        let matched: Vec<_> = pattern.nodes.iter().map(|_| self.fresh()).collect();
        let built: Vec<_> = template.terms.iter().map(|_| self.fresh()).collect();
        let slot = |target: Ref| match target {
            Ref::Input(id) => matched[id as usize],
            Ref::Built(index) => built[index as usize],
        };
        for id in pattern.walk() {
            let parts: Vec<_> =
                pattern[id].parts().iter().map(|part: &PatternId| matched[part.index()]).collect();
            match &pattern[id] {
                PatternNode::Node(label, _) => self.labelled(matched[id.index()], label, &parts),
                PatternNode::Class(Class::Any | Class::Access(_)) => {}
                &PatternNode::Class(class) => self.admit(matched[id.index()], class),
                _ => parts.into_iter().for_each(|part| self.unify(matched[id.index()], part)),
            }
        }
        let mut tests = Vec::new();
        for (term, &own) in template.terms.iter().zip(&built) {
            let parts: Vec<_> = term.targets().map(slot).collect();
            match term.label.symbol().and_then(|symbol| Some((symbol, program[symbol].builtin?))) {
                Some((symbol, Builtin::If)) => {
                    self.admit(parts[0], Class::Bool);
                    parts[1..].iter().for_each(|&branch| self.unify(own, branch));
                    tests.push((symbol, own, parts[0]));
                }
                Some((_, Builtin::Seq)) => self.unify(own, parts[1]),
                Some((symbol, Builtin::Abort)) if parts.is_empty() => {
                    self.unify(own, self.slots[symbol.index()])
                }
                Some((_, Builtin::Abort)) => {}
                _ => self.labelled(own, &term.label, &parts),
            }
        }
        rule.conditions
            .iter()
            .for_each(|condition| self.unify(slot(condition.left), slot(condition.right)));
        rule.redirections
            .iter()
            .for_each(|&(source, target)| self.unify(matched[source.index()], slot(target)));
        tests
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
                (first + 1..).zip(parts).for_each(|(argument, &part)| self.unify(argument, part));
            }
        }
    }

    /// A stuck call is one more normal form of its sort, on which other calls may then be stuck.
    fn find_stuck_calls(
        &mut self,
        program: &Program,
        symbols: &[SymbolId],
        tests: &[(SymbolId, usize, usize)],
        stuck_calls: StuckCalls,
    ) {
        let is_typed =
            |builtin: Option<Builtin>| builtin.is_none_or(|builtin| !is_polymorphic(builtin));
        let mut open: Vec<_> = symbols
            .iter()
            .copied()
            .filter(|&symbol| program.is_function(symbol) && is_typed(program[symbol].builtin))
            .collect();
        let mut tests = tests.to_vec();
        loop {
            let partial = open.extract_if(.., |symbol| self.can_fail(program, *symbol));
            let mut found: Vec<_> =
                partial.map(|symbol| (symbol, self.slots[symbol.index()])).collect();
            let undecided = tests.extract_if(.., |test| {
                !self.sorts[self.find(test.2)].is_within(Class::Bool, program)
            });
            found.extend(undecided.map(|(symbol, result, _)| (symbol, result)));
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

    fn can_fail(&self, program: &Program, function: SymbolId) -> bool {
        let matcher = program.matcher(function);
        let load = |known: &mut HashMap<Place, SortId>, place: Place, symbol: SymbolId| {
            let arguments = matcher
                .places
                .arguments(place)
                .iter()
                .filter(|pair| pair.0 < program[symbol].arity);
            known.extend(
                arguments.map(|&(position, argument)| (argument, self.argument(symbol, position))),
            );
        };
        let mut known = HashMap::new();
        load(&mut known, Place::ROOT, function);
        let mut pending = vec![(matcher.start, known)];
        for _ in 0..PATIENCE {
            let Some((step, mut known)) = pending.pop() else { return false };
            let sort_at = |place: &Place| known.get(place).map(|&sort| &self[sort]);
            match &matcher.steps[step as usize] {
                Step::Fail => return true,
                Step::Fire(_) | Step::Apply(_) => {}
                Step::Switch { place, cases, default } => {
                    let is_listed = |symbol: &SymbolId| {
                        cases
                            .binary_search_by_key(&symbol.index(), |case| {
                                case.0.symbol().map_or(usize::MAX, SymbolId::index)
                            })
                            .is_ok()
                    };
                    if !sort_at(place).is_some_and(|sort| {
                        !cases.is_empty()
                            && sort.classes.is_empty()
                            && sort.symbols.iter().all(is_listed)
                    }) {
                        pending.push((*default, known.clone()));
                    }
                    for (label, next) in cases {
                        let mut known = known.clone();
                        label
                            .symbol()
                            .into_iter()
                            .for_each(|symbol| load(&mut known, *place, symbol));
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
