//! Generators and helpers for the tests that cross crates.

pub mod arrays;
pub mod coursework;
pub mod derivations;
pub mod effects;
pub mod equations;
pub mod gens;
pub mod graphs;
pub mod lean;
pub mod libraries;
pub mod mutate;
pub mod outputs;
pub mod patterns;
pub mod pipelines;
pub mod races;
pub mod rec;
pub mod rows;

use contractum::{Engine, Error, Input, Options, Program};
use contractum_dialect::{Diagnostics, Dialect, Loaded, Request, Sources, Style};
use contractum_kernel::{Graph, Limits};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// The native engine, on the machines that have it.
pub const NATIVE: Engine =
    if cfg!(all(unix, target_arch = "x86_64")) { Engine::Native } else { Engine::Auto };

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// How many times the usual number of cases a property gets.
pub fn scale() -> u64 {
    setting("CONTRACTUM_SCALE", 1)
}

/// Checks a property on the same cases every time. `CONTRACTUM_SEED` picks other cases, and
/// `CONTRACTUM_SCALE` multiplies their number.
pub fn check(cases: u64, property: impl Testable) {
    let cases = cases * scale();
    let generator = Gen::from_size_and_seed(100, setting("CONTRACTUM_SEED", 1));
    QuickCheck::new()
        .rng(generator)
        .tests(cases)
        .max_tests(3 * cases)
        .min_tests_passed(cases)
        .quickcheck(property);
}

/// So many values at once, for a property whose set-up takes longer than a case.
#[derive(Clone, Debug)]
pub struct Many<T, const COUNT: usize>(pub Vec<T>);

impl<T: Arbitrary, const COUNT: usize> Arbitrary for Many<T, COUNT> {
    fn arbitrary(choices: &mut Gen) -> Self {
        Many((0..COUNT).map(|_| T::arbitrary(choices)).collect())
    }
}

/// Random choices in the words that generators want.
pub trait Choose {
    /// A number from 0 up to `bound`.
    fn below(&mut self, bound: usize) -> usize;

    /// True once in so many times.
    fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `items`.
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

impl Choose for Gen {
    fn below(&mut self, bound: usize) -> usize {
        // `arbitrary` favours extreme values, which the multiplication scatters.
        (u64::arbitrary(self).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 33) as usize % bound
    }
}

/// Source text that shrinks by losing lines, and shows as itself when a property fails.
#[derive(Clone)]
pub struct Lines(pub Vec<String>);

impl Lines {
    /// The text.
    pub fn text(&self) -> String {
        self.0.join("\n")
    }

    /// Each text that lacks one line.
    pub fn shorter(&self) -> impl Iterator<Item = Lines> + use<> {
        let lines = self.0.clone();
        (0..lines.len()).map(move |index| Lines([&lines[..index], &lines[index + 1..]].concat()))
    }
}

impl std::fmt::Debug for Lines {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}\n", self.text())
    }
}

/// Loads and runs a text, with the default options as `adjust` changes them.
pub fn run(dialect: &str, text: &str, adjust: impl FnOnce(&mut Options)) -> Result<String, Error> {
    let mut options = Options::default();
    adjust(&mut options);
    Program::load(Input::text(dialect, text), &options)?.results(&options)
}

/// Limits that no test should reach.
pub fn ample() -> Limits {
    Limits::with_memory(1 << 30)
}

/// A program, or a goal, in the kernel's terms. It must be free of errors.
pub fn load(dialect: &dyn Dialect, program: &str, goal: Option<&str>) -> Loaded {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let mut read = |text: &str| sources.read("<text>", text.as_bytes()).expect("it is small");
    let (file, goal) = (Some(read(program)), goal.map(read));
    let limits = ample();
    let request = Request { goal, ..Request::new(file, &limits) };
    dialect.load(&request, &mut sources, &mut diagnostics).unwrap_or_else(|| {
        let errors: Vec<_> =
            diagnostics.into_vec().iter().map(|error| error.render(&sources, false)).collect();
        panic!("{}", errors.join("\n"))
    })
}

/// A graph in Dactl's notation, with every shared node named.
pub fn show(program: &contractum_kernel::Program, graph: &Graph) -> String {
    let mut text = Vec::new();
    contractum_lean::write_graph(program, graph, graph.root(), Style::Sharing, &mut text)
        .expect("a vector takes any text");
    String::from_utf8(text).expect("the printer writes text")
}
