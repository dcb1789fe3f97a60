//! Smaller programs like a given one.

use super::{Equations, Head, Rule, Term};

impl Equations {
    /// The usable programs that lack a function, a rule or a shared node of this one, or have a smaller term.
    pub fn smaller(&self) -> impl Iterator<Item = Equations> + use<> {
        let mut all = Vec::new();
        let mut change = |function: usize, change: &dyn Fn(&mut Vec<Rule>)| {
            let mut program = self.clone();
            change(&mut program.functions[function]);
            all.push(program);
        };
        let is_closed = |body: &&Term| {
            !body.any(&|part| matches!(part.head, Head::Variable(_))) && !body.parts.is_empty()
        };
        let (goal, others) = self.functions.split_last().expect("it has a goal");
        let called = |body: &Term| {
            (0..others.len())
                .rfind(|&function| body.any(&|part| part.head == Head::Function(function)))
        };
        // A goal may give way to a right side that calls only earlier functions.
        for body in others
            .iter()
            .flatten()
            .map(|rule| &rule.body)
            .filter(is_closed)
            .filter(|body| called(body) < called(&goal[0].body))
        {
            change(others.len(), &|rules| rules[0].body = body.clone());
        }
        for (function, rules) in self.functions.iter().enumerate().rev() {
            let others = || {
                self.functions
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != function)
                    .flat_map(|other| other.1)
            };
            if function + 1 < self.functions.len()
                && !rules.is_empty()
                && !others().any(|rule| rule.any(&|term| term.head == Head::Function(function)))
            {
                change(function, &Vec::clear);
            }
            for (position, rule) in rules.iter().enumerate() {
                if position + 1 < rules.len() {
                    change(function, &|rules| _ = rules.remove(position));
                }
                self.smaller_terms(&rule.body).into_iter().for_each(|body| {
                    change(function, &|rules| rules[position].body = body.clone())
                });
                for (index, (name, value)) in rule.shared.iter().enumerate() {
                    let mut without = rule.clone();
                    without.shared.remove(index);
                    if !without.any(&|term| term.head == Head::Variable(*name)) {
                        change(function, &|rules| rules[position] = without.clone());
                    }
                    for value in self
                        .smaller_terms(value)
                        .into_iter()
                        .filter(|value| !matches!(value.head, Head::Variable(_)))
                    {
                        change(function, &|rules| rules[position].shared[index].1 = value.clone());
                    }
                }
            }
        }
        all.into_iter().filter(Equations::is_usable)
    }

    fn smaller_terms(&self, term: &Term) -> Vec<Term> {
        let mut all: Vec<_> = term
            .sort
            .map(|sort| self.least(sort))
            .filter(|least| least != term)
            .into_iter()
            .collect();
        all.extend(
            term.parts.iter().filter(|part| term.sort.is_some() && part.sort == term.sort).cloned(),
        );
        let is_divisor =
            |position| position == 1 && matches!(term.head, Head::Builtin("IDiv" | "IMod"));
        for (position, part) in term.parts.iter().enumerate().filter(|pair| !is_divisor(pair.0)) {
            for smaller in self.smaller_terms(part) {
                let mut copy = term.clone();
                copy.parts[position] = smaller;
                all.push(copy);
            }
        }
        all
    }
}
