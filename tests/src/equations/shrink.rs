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
        for body in self.smaller_goals() {
            change(self.functions.len() - 1, &|rules| rules[0].body = body.clone());
        }
        for (function, rules) in self.functions.iter().enumerate().rev() {
            if !rules.is_empty() && !self.is_needed(function) {
                change(function, &Vec::clear);
            }
            for (position, rule) in rules.iter().enumerate() {
                if position + 1 < rules.len() {
                    change(function, &|rules| _ = rules.remove(position));
                }
                for smaller in self.smaller_rules(rule) {
                    change(function, &|rules| rules[position] = smaller.clone());
                }
            }
        }
        all.into_iter().filter(Equations::is_usable)
    }

    /// A goal may give way to a right side that calls only earlier functions.
    fn smaller_goals(&self) -> Vec<&Term> {
        let (goal, others) = self.functions.split_last().expect("it has a goal");
        let is_closed = |body: &Term| {
            !body.any(&|part| matches!(part.head, Head::Variable(_))) && !body.parts.is_empty()
        };
        let last_called = |body: &Term| {
            (0..others.len())
                .rfind(|&function| body.any(&|part| part.head == Head::Function(function)))
        };
        let bodies = others.iter().flatten().map(|rule| &rule.body);
        bodies
            .filter(|body| is_closed(body) && last_called(body) < last_called(&goal[0].body))
            .collect()
    }

    /// Whether a function is the goal, or is called by another.
    fn is_needed(&self, function: usize) -> bool {
        let calls = |rule: &Rule| rule.any(&|term| term.head == Head::Function(function));
        let mut others = self.functions.iter().enumerate().filter(|other| other.0 != function);
        function + 1 == self.functions.len() || others.any(|(_, rules)| rules.iter().any(calls))
    }

    fn smaller_rules(&self, rule: &Rule) -> Vec<Rule> {
        let with_body = |body| Rule { body, ..rule.clone() };
        let mut all: Vec<_> = self.smaller_terms(&rule.body).into_iter().map(with_body).collect();
        for (index, (name, value)) in rule.shared.iter().enumerate() {
            let mut without = rule.clone();
            without.shared.remove(index);
            if !without.any(&|term| term.head == Head::Variable(*name)) {
                all.push(without);
            }
            for value in self.smaller_terms(value) {
                if !matches!(value.head, Head::Variable(_)) {
                    let mut copy = rule.clone();
                    copy.shared[index].1 = value;
                    all.push(copy);
                }
            }
        }
        all
    }

    fn smaller_terms(&self, term: &Term) -> Vec<Term> {
        let least = term.sort.map(|sort| self.least(sort));
        let mut all = Vec::from_iter(least.filter(|least| least != term));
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
