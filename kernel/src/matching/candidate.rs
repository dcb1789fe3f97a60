//! A rule restated over the places of one symbol's matcher.

use super::formula::MAX_TESTS;
use super::{Formula, Place, Places, Question, Source, Test};
use crate::{
    Condition, Label, Link, Marking, Program, Ref, Rule, RuleId, SymbolId, Template, Term,
};

/// A rule as the engines apply it. Each [`Ref::Input`] here is the number of a [`Place`].
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The rule that this restates.
    pub rule: RuleId,
    /// The nodes to build once it has matched: those that no condition has built already.
    pub contractum: Template,
    /// The rule's redirections.
    pub redirections: Vec<(Place, Ref)>,
    /// The rule's activations.
    pub activations: Vec<(Place, Marking)>,
    pub(crate) pattern: Formula,
    pub(crate) conditions: Formula,
}

impl Candidate {
    /// The target of the redirection, if the rule redirects its root and nothing else.
    pub fn result(&self) -> Option<Ref> {
        match self.redirections[..] {
            [(Place::ROOT, target)] => Some(target),
            _ => None,
        }
    }

    pub(super) fn new(program: &Program, id: RuleId, root: SymbolId, places: &mut Places) -> Self {
        let rule = &program[id];
        let (pattern, homes) =
            Formula::of_pattern(&rule.pattern, places).expect("checked when the rule was added");
        let root = Label::Symbol(root);
        let pattern = pattern.given(&|test| test.given_label(program, Place::ROOT, &root));
        let home = |id: u32| homes[id as usize].expect("checked when the rule was added");

        let built = vec![None; rule.template.terms.len()];
        let mut reader = ConditionReader { program, rule, places, home: &home, built };
        let conditions = rule.conditions.iter().map(|&condition| reader.read(condition)).collect();

        let mut remaining = 0..;
        let renamed: Vec<Ref> = (reader.built.iter())
            .map(|place| match place {
                Some(place) => Ref::Input(place.0),
                None => Ref::Built(remaining.next().expect("the range is endless")),
            })
            .collect();
        let rename = |target| match target {
            Ref::Input(id) => Ref::Input(home(id).0),
            Ref::Built(index) => renamed[index as usize],
        };
        let relink = |&link: &Link| Link { target: rename(link.target), ..link };
        let terms = (rule.template.terms.iter().zip(&reader.built))
            .filter(|(_, place)| place.is_none())
            .map(|(term, _)| Term {
                links: term.links.iter().map(relink).collect(),
                label: term.label.clone(),
                identifier: term.identifier.clone(),
                ..*term
            })
            .collect();
        let redirections = rule.redirections.iter().map(|&(from, to)| (home(from.0), rename(to)));
        let activations = rule.activations.iter().map(|&(node, marking)| (home(node.0), marking));
        Candidate {
            rule: id,
            contractum: Template { terms },
            redirections: redirections.collect(),
            activations: activations.collect(),
            pattern,
            conditions: Formula::All(conditions).given(&|_| None),
        }
    }
}

impl Test {
    /// The outcome, if knowing that the node at `place` has `label` decides it.
    pub(super) fn given_label(
        &self,
        program: &Program,
        place: Place,
        label: &Label,
    ) -> Option<bool> {
        match self {
            Test::Is(at, wanted) if *at == place => Some(wanted == label),
            Test::Ask(Question::In(at, class)) if *at == place => {
                Some(program.in_class(label, *class))
            }
            _ => None,
        }
    }
}

struct ConditionReader<'a> {
    program: &'a Program,
    rule: &'a Rule,
    places: &'a mut Places,
    home: &'a dyn Fn(u32) -> Place,
    /// The place of each term that a condition has built so far.
    built: Vec<Option<Place>>,
}

impl ConditionReader<'_> {
    fn read(&mut self, Condition { left, right, equal }: Condition) -> Formula {
        let mut parts = Vec::new();
        // Comparing with a constructor term is matching it, so that `c = true` in one rule and
        // `c = false` in the next become one switch.
        let comparison = if self.is_small_data(right) {
            let place = self.build(left, &mut parts);
            self.match_data(place, right)
        } else if self.is_small_data(left) {
            let place = self.build(right, &mut parts);
            self.match_data(place, left)
        } else {
            let (left, right) = (self.build(left, &mut parts), self.build(right, &mut parts));
            Formula::Test(Test::Ask(Question::Equal(left, right)))
        };
        parts.push(if equal { comparison } else { comparison.negated() });
        Formula::All(parts)
    }

    fn build(&mut self, side: Ref, tests: &mut Vec<Formula>) -> Place {
        for index in self.rule.template.components([side]).into_iter().flatten() {
            if self.built[index].is_none() {
                let term = &self.rule.template.terms[index];
                let arguments = term.targets().map(|target| self.place_of(target)).collect();
                let source = Source::Built(term.label.clone(), arguments);
                let place = self.places.intern(source, term.origin);
                self.built[index] = Some(place);
                tests.push(Formula::Test(Test::Build(place)));
            }
        }
        self.place_of(side)
    }

    fn place_of(&self, target: Ref) -> Place {
        match target {
            Ref::Input(id) => (self.home)(id),
            Ref::Built(index) => self.built[index as usize].expect("successors are built first"),
        }
    }

    /// Whether `side` has only constructors and values, and few enough to test one by one.
    fn is_small_data(&self, side: Ref) -> bool {
        let mut pending = vec![side];
        for _ in 0..MAX_TESTS / 16 {
            let Some(next) = pending.pop() else { return true };
            let Some(index) = next.built() else { return false };
            let term = &self.rule.template.terms[index];
            if self.program.is_call(&term.label) {
                return false;
            }
            pending.extend(term.targets());
        }
        false
    }

    fn match_data(&mut self, place: Place, data: Ref) -> Formula {
        let mut tests = Vec::new();
        let mut pending = vec![(place, data)];
        while let Some((place, Ref::Built(index))) = pending.pop() {
            let term = &self.rule.template.terms[index as usize];
            tests.push(Formula::Test(Test::Is(place, term.label.clone())));
            for (position, target) in term.targets().enumerate().rev() {
                pending.push((self.places.argument(place, position), target));
            }
        }
        Formula::All(tests)
    }
}
