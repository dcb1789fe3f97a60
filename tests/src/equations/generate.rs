//! Making programs up. A function calls those before it, and itself on a smaller first argument, so
//! every order of rewriting ends. Its last rule matches every call, so none is stuck.

use quickcheck::Gen;

use super::{Equations, Head, Order, Rule, Sort, Term};
use crate::Choose;

/// What sort of program is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Confluent and terminating.
    Strict,
    /// With infinite data and undefined arguments, which its result does not need.
    Lazy,
    /// As `Strict`, but rules that overlap have the same priority.
    Ambiguous,
}

struct Generator<'g> {
    choices: &'g mut Gen,
    program: Equations,
    /// The arguments and the result of each function so far.
    signatures: Vec<(Vec<Sort>, Sort)>,
    /// The variables of the rule that is being made.
    variables: Vec<Term>,
    /// What a recursive call may have as its first argument.
    smaller: Vec<Term>,
}

impl Equations {
    /// A program whose result [can be worked out](Self::is_usable). Most take over a hundred steps.
    pub fn generate(choices: &mut Gen, family: Family) -> Equations {
        let element =
            if choices.one_in(3) || family == Family::Ambiguous { Sort::Nat } else { Sort::Int };
        let least_steps = if choices.one_in(8) { 0 } else { 105 };
        loop {
            let program = Equations { functions: Vec::new(), element, family };
            let mut generator = Generator {
                choices,
                program,
                signatures: Vec::new(),
                variables: Vec::new(),
                smaller: Vec::new(),
            };
            generator.functions();
            for depth in [4, 6, 8, 10] {
                let goal = generator.goal(depth);
                let program = &mut generator.program;
                program.functions.push(vec![Rule {
                    patterns: Vec::new(),
                    shared: Vec::new(),
                    body: goal,
                }]);
                let Some(lazily) = program.evaluate(Order::Lazy) else { break };
                if lazily.steps >= least_steps
                    && program.evaluate(Order::Eager).is_none() == (family == Family::Lazy)
                {
                    return generator.program;
                }
                program.functions.pop();
            }
        }
    }

    /// Whether it ends soon enough in every order that its family is run in.
    pub fn is_usable(&self) -> bool {
        let order = if self.family == Family::Lazy { Order::Lazy } else { Order::Eager };
        self.evaluate(order).is_some() && self.evaluate(Order::Lazy).is_some()
    }
}

fn term(head: Head, parts: Vec<Term>, sort: Sort) -> Term {
    Term { head, parts, sort: Some(sort) }
}

fn int(value: i64) -> Term {
    term(Head::Int(value), Vec::new(), Sort::Int)
}

fn choice(test: &'static str, operands: [Term; 2], yes: Term, no: Term) -> Term {
    let sort = yes.sort;
    let test = Term { head: Head::Builtin(test), parts: operands.into(), sort: None };
    Term { head: Head::Builtin("If"), parts: vec![test, yes, no], sort }
}

impl Generator<'_> {
    fn functions(&mut self) {
        for _ in 0..2 + self.choices.below(2) {
            let arguments = (0..=self.choices.below(3)).map(|_| self.sort()).collect();
            // A result of a sort that is there already gives the functions more to do with each other.
            let result = self
                .signatures
                .last()
                .map(|last| last.1)
                .filter(|_| self.choices.one_in(2))
                .unwrap_or_else(|| self.sort());
            self.signatures.push((arguments, result));
            let rules = self.function();
            self.program.functions.push(rules);
        }
        self.forget_variables();
    }

    fn forget_variables(&mut self) {
        self.variables.clear();
        self.smaller.clear();
    }

    fn goal(&mut self, depth: usize) -> Term {
        let last = self.signatures.len() - 1;
        let (arguments, result) = self.signatures[last].clone();
        let argument =
            |sort| if self.choices.one_in(4) { self.term(sort, 2) } else { self.data(sort, depth) };
        term(Head::Function(last), arguments.into_iter().map(argument).collect(), result)
    }

    fn sort(&mut self) -> Sort {
        self.choices.pick(&[
            self.program.element,
            self.program.element,
            Sort::Nat,
            Sort::List,
            Sort::List,
            Sort::Tree,
            Sort::Colour,
        ])
    }

    fn function(&mut self) -> Vec<Rule> {
        let (arguments, result) = self.signatures[self.signatures.len() - 1].clone();

        let count = 1 + self.choices.below(3);
        let mut rules: Vec<_> =
            (0..=count).map(|position| self.rule(&arguments, result, position == count)).collect();
        if arguments[0] == Sort::Int {
            // Halving ends at 0, so that needs a rule whatever the other arguments are.
            self.forget_variables();
            let patterns = [int(0)]
                .into_iter()
                .chain(arguments[1..].iter().map(|&sort| self.variable(sort)))
                .collect();
            rules.insert(count, Rule { patterns, shared: Vec::new(), body: self.term(result, 2) });
        }
        rules
    }

    fn rule(&mut self, arguments: &[Sort], result: Sort, is_last: bool) -> Rule {
        self.forget_variables();
        let mut patterns = Vec::new();
        for (position, &sort) in arguments.iter().enumerate() {
            let is_variable = is_last || position > 0 && !self.choices.one_in(3);
            let depth = if is_variable { 0 } else { 1 + usize::from(self.choices.one_in(3)) };
            patterns.push(self.pattern(sort, depth));
            if position == 0 && depth > 0 && sort != Sort::Int {
                self.smaller = self.variables_of(sort);
            }
        }
        let count = self.choices.below(4) / 2 + self.choices.below(2);
        let shared = (0..count).map(|_| self.shared()).collect();
        if is_last && arguments[0] == Sort::Int {
            let half = term(Head::Builtin("IDiv"), vec![patterns[0].clone(), int(2)], Sort::Int);
            self.smaller = vec![half];
        }
        Rule { patterns, shared, body: self.recursion(result) }
    }

    fn variables_of(&self, sort: Sort) -> Vec<Term> {
        self.variables.iter().filter(|variable| variable.sort == Some(sort)).cloned().collect()
    }

    fn variable(&mut self, sort: Sort) -> Term {
        self.variables.push(term(Head::Variable(self.variables.len()), Vec::new(), sort));
        self.variables[self.variables.len() - 1].clone()
    }

    /// A constructor, mostly one with arguments.
    fn constructor(&mut self, sort: Sort, part: &mut impl FnMut(&mut Self, Sort) -> Term) -> Term {
        let all = self.program.constructors(sort);
        let (name, sorts) = if self.choices.one_in(6) {
            self.choices.pick(&all)
        } else {
            all[all.len() - 1].clone()
        };
        term(
            Head::Constructor(name),
            sorts.into_iter().map(|sort| part(self, sort)).collect(),
            sort,
        )
    }

    fn pattern(&mut self, sort: Sort, depth: usize) -> Term {
        match sort {
            _ if depth == 0 => self.variable(sort),
            Sort::Int => int(self.choices.below(4) as i64 - 1),
            _ => self.constructor(sort, &mut |own, sort| {
                let depth = own.choices.below(depth);
                own.pattern(sort, depth)
            }),
        }
    }

    fn data(&mut self, sort: Sort, depth: usize) -> Term {
        match sort {
            Sort::Int => int(self.choices.below(4 + depth * depth) as i64 - 2),
            _ if depth == 0 => self.program.least(sort),
            _ => self.constructor(sort, &mut |own, part| {
                own.data(
                    part,
                    if part == sort && sort != Sort::Tree { depth - 1 } else { depth / 2 },
                )
            }),
        }
    }

    fn shared(&mut self) -> (usize, Term) {
        let sort = self.sort();
        let name = self.variables.len();
        if self.program.family == Family::Lazy && sort != Sort::Int && self.choices.one_in(3) {
            let itself = self.variable(sort);
            let (constructor, sorts) =
                self.program.constructors(sort).pop().expect("the sort has constructors");
            let parts = sorts
                .into_iter()
                .map(|part| if part == sort { itself.clone() } else { self.data(part, 1) })
                .collect();
            return (name, term(Head::Constructor(constructor), parts, sort));
        }
        let value = Some(self.term(sort, 2))
            .filter(|value| !matches!(value.head, Head::Variable(_)))
            .unwrap_or(self.program.least(sort));
        self.variable(sort);
        (name, value)
    }

    /// A term that, where it can, has a recursive call in it.
    fn recursion(&mut self, sort: Sort) -> Term {
        let own = Head::Function(self.signatures.len() - 1);
        let tries = if self.smaller.is_empty() { 0 } else { 6 };
        let recursive =
            (0..tries).map(|_| self.term(sort, 3)).find(|term| term.any(&|part| part.head == own));
        recursive.unwrap_or_else(|| self.term(sort, 2))
    }

    fn term(&mut self, sort: Sort, depth: usize) -> Term {
        let variables = self.variables_of(sort);
        let is_open =
            |number: &usize| *number < self.program.functions.len() || !self.smaller.is_empty();
        let functions: Vec<_> = (0..self.signatures.len())
            .filter(is_open)
            .filter(|&number| self.signatures[number].1 == sort)
            .collect();
        match self.choices.below(10) {
            _ if self.program.family == Family::Lazy && self.choices.one_in(30) => {
                term(Head::Undefined, Vec::new(), sort)
            }
            roll if (depth == 0 || roll == 0) && !variables.is_empty() => {
                self.choices.pick(&variables)
            }
            _ if depth == 0 => self.data(sort, 1),
            1..=5 if !functions.is_empty() => {
                let function = self.choices.pick(&functions);
                let mut parts: Vec<_> = self.signatures[function]
                    .0
                    .clone()
                    .into_iter()
                    .map(|sort| self.term(sort, depth - 1))
                    .collect();
                // A lazy program may unfold without end.
                if function == self.program.functions.len()
                    && !(self.program.family == Family::Lazy && self.choices.one_in(4))
                {
                    parts[0] = self.choices.pick(&self.smaller);
                }
                term(Head::Function(function), parts, sort)
            }
            6 if self.program.has_integers() => {
                let test = self.choices.pick(&["ILt", "ILe", "IEq", "INe"]);
                let operands = [(); 2].map(|()| self.term(Sort::Int, depth - 1));
                choice(test, operands, self.term(sort, depth - 1), self.term(sort, depth - 1))
            }
            _ if sort == Sort::Int => {
                let builtin = self.choices.pick(&["IAdd", "IAdd", "ISub", "IMul", "IDiv", "IMod"]);
                let right = if matches!(builtin, "IDiv" | "IMod") {
                    int(self.choices.pick(&[2, 3, -2, 7]))
                } else {
                    self.term(sort, depth - 1)
                };
                term(Head::Builtin(builtin), vec![self.term(sort, depth - 1), right], sort)
            }
            _ => self.constructor(sort, &mut |own, sort| own.term(sort, depth - 1)),
        }
    }
}
