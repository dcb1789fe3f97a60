//! Goals that are made up for a program, and smaller ones like them.

use contractum_kernel::strategy::Rng;
use contractum_kernel::transform::{SortId, Sorts, StuckCalls, System};
use contractum_kernel::{
    Class, Goal, Label, Origin, Program, Ref, SymbolId, Template, Term, Value,
};
use hashbrown::HashMap;

/// How deep an argument may be, beyond what the least term of its sort needs.
const DEPTH: usize = 5;

/// A call on constructor terms. It is no deeper than a sort's least term and [`DEPTH`].
#[derive(Clone, PartialEq)]
pub(super) struct Tree {
    label: Label,
    parts: Vec<Tree>,
}

pub(super) struct Generator<'s> {
    program: &'s Program,
    sorts: Sorts,
    functions: Vec<SymbolId>,
    /// For each sort that has one, a term that is as shallow as any.
    least: HashMap<SortId, Tree>,
    rng: Rng,
}

impl Tree {
    fn leaf(value: Value) -> Tree {
        Tree { label: Label::Value(value), parts: Vec::new() }
    }

    pub(super) fn goal(&self) -> Goal {
        let mut template = Template::default();
        let root = self.build(&mut template).built().unwrap_or_default() as u32;
        Goal { template, root }
    }

    fn build(&self, template: &mut Template) -> Ref {
        let parts: Vec<_> = self.parts.iter().map(|part| part.build(template)).collect();
        template.push(Term::new(self.label.clone(), parts, Origin::default()))
    }

    fn size(&self) -> u64 {
        let own =
            if let Label::Value(Value::Int(value)) = self.label { value.unsigned_abs() } else { 0 };
        1 + own + self.parts.iter().map(Tree::size).sum::<u64>()
    }
}

impl<'s> Generator<'s> {
    /// Nothing, if no function that `is_own` accepts has arguments that can be made up.
    pub(super) fn new(
        system: &'s System,
        is_own: impl Fn(SymbolId) -> bool,
        seed: u64,
    ) -> Option<Generator<'s>> {
        let program = system.program();
        let mut generator = Generator {
            program,
            sorts: Sorts::of(system, StuckCalls::AmongConstructors),
            functions: Vec::new(),
            least: HashMap::new(),
            rng: Rng::new(seed),
        };
        let symbols = system.symbols();
        let wanted: Vec<_> =
            symbols.iter().flat_map(|&symbol| generator.arguments(symbol)).collect();
        for _ in 0..DEPTH {
            let found: Vec<_> = wanted
                .iter()
                .filter(|sort| !generator.least.contains_key(*sort))
                .filter_map(|&sort| Some((sort, generator.first_term(sort, &symbols)?)))
                .collect();
            generator.least.extend(found);
        }
        let can_call = |&function: &SymbolId| {
            program[function].arity > 0 && is_own(function) && generator.can_build(function)
        };
        generator.functions = system.functions().into_iter().filter(can_call).collect();
        Some(generator).filter(|generator| !generator.functions.is_empty())
    }

    pub(super) fn call(&mut self) -> Tree {
        let function = self.functions[self.rng.below(self.functions.len())];
        self.applied(function, DEPTH)
    }

    /// Calls like `tree`, each with one part smaller.
    pub(super) fn smaller(&self, tree: &Tree) -> Vec<Tree> {
        let Label::Symbol(symbol) = tree.label else { return Vec::new() };
        let mut all = Vec::new();
        for (position, (part, sort)) in tree.parts.iter().zip(self.arguments(symbol)).enumerate() {
            let mut others = Vec::from_iter(self.least.get(&sort).cloned());
            match part.label {
                Label::Symbol(symbol) => {
                    let inner = part.parts.iter().zip(self.arguments(symbol));
                    others.extend(
                        inner.filter(|(_, own)| *own == sort).map(|(tree, _)| tree.clone()),
                    );
                }
                Label::Value(Value::Int(value)) => {
                    let nearer = [value / 2, value - value.signum()];
                    others.extend(nearer.map(|value| Tree::leaf(Value::Int(value))));
                }
                _ => {}
            }
            others.extend(self.smaller(part));
            for other in others.into_iter().filter(|other| other.size() < part.size()) {
                let mut copy = tree.clone();
                copy.parts[position] = other;
                all.push(copy);
            }
        }
        all
    }

    fn arguments(&self, symbol: SymbolId) -> Vec<SortId> {
        (0..self.program[symbol].arity)
            .map(|position| self.sorts.argument(symbol, position))
            .collect()
    }

    fn can_build(&self, symbol: SymbolId) -> bool {
        self.arguments(symbol).iter().all(|sort| self.least.contains_key(sort))
    }

    fn constructors(&self, sort: SortId) -> Vec<SymbolId> {
        self.sorts[sort]
            .symbols
            .iter()
            .copied()
            .filter(|&symbol| !self.program.is_function(symbol) && self.can_build(symbol))
            .collect()
    }

    /// A sort that no rule inspects takes any constant.
    fn first_term(&self, sort: SortId, symbols: &[SymbolId]) -> Option<Tree> {
        let own = &self.sorts[sort];
        if let Some(value) = own.classes.first().and_then(|&class| value_of(class, 0)) {
            return Some(Tree::leaf(value));
        }
        let is_free = own.symbols.is_empty() && own.classes.is_empty();
        let constants = symbols.iter().copied().filter(|&symbol| {
            is_free && !self.program.is_function(symbol) && self.program[symbol].arity == 0
        });
        let symbol = self
            .constructors(sort)
            .into_iter()
            .chain(constants)
            .chain(is_free.then_some(SymbolId::FALSE))
            .next()?;
        Some(Tree {
            label: Label::Symbol(symbol),
            parts: self.arguments(symbol).iter().map(|sort| self.least[sort].clone()).collect(),
        })
    }

    fn applied(&mut self, symbol: SymbolId, depth: usize) -> Tree {
        Tree {
            label: Label::Symbol(symbol),
            parts: self.arguments(symbol).into_iter().map(|sort| self.term(sort, depth)).collect(),
        }
    }

    fn term(&mut self, sort: SortId, depth: usize) -> Tree {
        let constructors = self.constructors(sort);
        let classes = self.sorts[sort].classes.clone();
        // Two draws favour the constructors that make a term grow.
        let mut draw = || self.rng.below((constructors.len() + classes.len()).max(1));
        let choice = [draw(), draw()].into_iter().max_by_key(|&choice| {
            constructors.get(choice).is_some_and(|&symbol| self.program[symbol].arity > 0)
        });
        let choice = choice.unwrap_or_default();
        let number = self.rng.below(12) as i64 - 2;
        match constructors.get(choice) {
            Some(&symbol) if depth > 0 => {
                self.applied(symbol, depth.saturating_sub(self.program[symbol].arity.div_ceil(2)))
            }
            _ => {
                let value = classes
                    .get(choice.saturating_sub(constructors.len()))
                    .and_then(|&class| value_of(class, number));
                value.map_or_else(|| self.least[&sort].clone(), Tree::leaf)
            }
        }
    }
}

fn value_of(class: Class, number: i64) -> Option<Value> {
    let letter = char::from(b'a' + number.unsigned_abs() as u8);
    Some(match class {
        Class::Int => Value::Int(number),
        Class::Real => Value::Real(number as f64 / 2.0),
        Class::Char => Value::Char(letter),
        Class::Str => Value::string(letter.to_string().repeat(number.unsigned_abs() as usize % 4)),
        _ => return None,
    })
}
