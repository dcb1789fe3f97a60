//! Goals that are made up for a program, and smaller ones like them.

use contractum_dialect::{Callables, Form, HOLE};
use contractum_kernel::strategy::Rng;
use contractum_kernel::transform::{SortId, Sorts, StuckCalls, System};
use contractum_kernel::{Class, Goal, Label, Origin, Ref, SymbolId, Template, Term, Value};

/// How deep an argument may be, beyond what the least term of its type needs.
const DEPTH: usize = 5;

/// A form and its parts. It is no deeper than a type's least term and [`DEPTH`].
pub(super) struct Tree<'c, Head> {
    form: &'c Form<Head>,
    /// The position of the form among those of its type. The earlier are the simpler.
    rank: usize,
    parts: Vec<Tree<'c, Head>>,
}

pub(super) struct Generator<'c, Head> {
    types: &'c [Vec<Form<Head>>],
    functions: Vec<&'c Form<Head>>,
    /// For each type that has one, a term that is as shallow as any.
    least: Vec<Option<Tree<'c, Head>>>,
    rng: Rng,
}

impl<Head> Clone for Tree<'_, Head> {
    fn clone(&self) -> Self {
        Tree { parts: self.parts.clone(), ..*self }
    }
}

impl<Head> Tree<'_, Head> {
    fn size(&self) -> usize {
        1 + self.rank + self.parts.iter().map(Tree::size).sum::<usize>()
    }
}

impl Tree<'_, Label> {
    pub(super) fn goal(&self) -> Goal {
        let mut template = Template::default();
        let root = self.build(&mut template).built().unwrap_or_default() as u32;
        Goal { template, root }
    }

    fn build(&self, template: &mut Template) -> Ref {
        let parts: Vec<_> = self.parts.iter().map(|part| part.build(template)).collect();
        template.push(Term::new(self.form.head.clone(), parts, Origin::default()))
    }
}

impl Tree<'_, String> {
    pub(super) fn text(&self) -> String {
        let parts = self.parts.iter().map(Tree::text).chain([String::new()]);
        self.form.head.split(HOLE).zip(parts).map(|(own, part)| own.to_owned() + &part).collect()
    }
}

impl<'c, Head> Generator<'c, Head> {
    /// Nothing, if no function has arguments that can be made up.
    pub(super) fn new(callables: &'c Callables<Head>, seed: u64) -> Option<Generator<'c, Head>> {
        let types = &callables.types[..];
        let mut generator = Generator {
            types,
            functions: Vec::new(),
            least: vec![None; types.len()],
            rng: Rng::new(seed),
        };
        for _ in 0..DEPTH {
            let least =
                |own: usize| generator.least[own].clone().or_else(|| generator.first_term(own));
            generator.least = (0..types.len()).map(least).collect();
        }
        generator.functions =
            callables.functions.iter().filter(|form| generator.can_build(form)).collect();
        Some(generator).filter(|generator| !generator.functions.is_empty())
    }

    pub(super) fn call(&mut self) -> Tree<'c, Head> {
        let form = self.functions[self.rng.below(self.functions.len())];
        self.applied(form, 0, DEPTH)
    }

    /// Calls like `tree`, each with one part smaller.
    pub(super) fn smaller(&self, tree: &Tree<'c, Head>) -> Vec<Tree<'c, Head>> {
        let mut all = Vec::new();
        for (position, (part, &own)) in tree.parts.iter().zip(&tree.form.parts).enumerate() {
            let constants = self.forms(own).filter(|(_, form)| form.parts.is_empty());
            let constants = constants.map(|(rank, form)| Tree { form, rank, parts: Vec::new() });
            let inner = part.parts.iter().zip(&part.form.parts).filter(|pair| *pair.1 == own);
            let others = (self.least[own].clone().into_iter())
                .chain(inner.map(|pair| pair.0.clone()))
                .chain(constants)
                .chain(self.smaller(part));
            for other in others.filter(|other| other.size() < part.size()) {
                let mut copy = tree.clone();
                copy.parts[position] = other;
                all.push(copy);
            }
        }
        all
    }

    fn can_build(&self, form: &Form<Head>) -> bool {
        form.parts.iter().all(|&own| self.least[own].is_some())
    }

    fn forms(&self, own: usize) -> impl Iterator<Item = (usize, &'c Form<Head>)> {
        self.types[own].iter().enumerate().filter(|(_, form)| self.can_build(form))
    }

    fn first_term(&self, own: usize) -> Option<Tree<'c, Head>> {
        let (rank, form) = self.forms(own).next()?;
        Some(Tree {
            form,
            rank,
            parts: form.parts.iter().filter_map(|&own| self.least[own].clone()).collect(),
        })
    }

    fn applied(&mut self, form: &'c Form<Head>, rank: usize, depth: usize) -> Tree<'c, Head> {
        Tree { form, rank, parts: form.parts.iter().map(|&own| self.term(own, depth)).collect() }
    }

    fn term(&mut self, own: usize, depth: usize) -> Tree<'c, Head> {
        let forms: Vec<_> =
            self.forms(own).filter(|(_, form)| depth > 0 || form.parts.is_empty()).collect();
        if forms.is_empty() {
            return self.least[own].clone().expect("only such types are asked for");
        }
        // Two draws favour the forms that make a term grow.
        let [first, second] = [(); 2].map(|()| forms[self.rng.below(forms.len())]);
        let (rank, form) = if first.1.parts.is_empty() { second } else { first };
        self.applied(form, rank, depth.saturating_sub(form.parts.len().div_ceil(2)))
    }
}

/// The calls of the functions that `is_own` accepts, by the sorts that the rules show.
pub(super) fn by_sorts(system: &System, is_own: impl Fn(SymbolId) -> bool) -> Callables<Label> {
    let (program, sorts) = (system.program(), Sorts::of(system, StuckCalls::AmongConstructors));
    let symbols = system.symbols();
    let arguments = |symbol: SymbolId| {
        (0..program[symbol].arity).map(|at| sorts.argument(symbol, at)).collect::<Vec<_>>()
    };
    let mut all: Vec<SortId> = symbols.iter().flat_map(|&symbol| arguments(symbol)).collect();
    all.sort_unstable();
    all.dedup();
    let form = |symbol: SymbolId| Form {
        head: Label::Symbol(symbol),
        parts: arguments(symbol)
            .iter()
            .map(|sort| all.partition_point(|other| other < sort))
            .collect(),
    };
    let constant =
        symbols.iter().copied().find(|&own| !program.is_function(own) && program[own].arity == 0);
    let forms = |&sort: &SortId| {
        let own = &sorts[sort];
        let values = own.classes.iter().flat_map(|&class| values_of(class));
        let constructors =
            own.symbols.iter().copied().filter(|&symbol| !program.is_function(symbol));
        // A sort that no rule inspects takes any constant.
        let is_free = own.symbols.is_empty() && own.classes.is_empty();
        let constructors = constructors.chain(is_free.then(|| constant.unwrap_or(SymbolId::FALSE)));
        values
            .map(|value| Form { head: Label::Value(value), parts: Vec::new() })
            .chain(constructors.map(form))
            .collect()
    };
    let functions =
        system.functions().into_iter().filter(|&own| program[own].arity > 0 && is_own(own));
    Callables { functions: functions.map(form).collect(), types: all.iter().map(forms).collect() }
}

fn values_of(class: Class) -> Vec<Value> {
    match class {
        Class::Int => (0..10).chain([-1, -2]).map(Value::Int).collect(),
        Class::Real => [0.0, 1.0, 2.5, -0.5].map(Value::Real).into(),
        Class::Char => ['a', 'b', 'Z', '1', ' '].map(Value::Char).into(),
        Class::Str => ["", "a", "ab", "b a", "12"].map(Value::string).into(),
        _ => Vec::new(),
    }
}
