//! The strategies that keep track of their redexes do what a look over the whole graph at each step would.

use std::io;

use contractum::kernel::strategy::{self, Extent, Functional, rewrite_at, survey};
use contractum::kernel::{Choice, Machine, NodeId, Stop, Strategy};
use contractum::{Counts, Input, Options, Program, Streams};
use contractum_tests::check;
use contractum_tests::equations::{Equations, Family};
use contractum_tests::rec::RecSpecification;
use quickcheck::{Arbitrary, Gen, TestResult};

/// Surveys the graph for each round of redexes.
struct Naive(Extent, Vec<NodeId>, Functional);

impl Strategy for Naive {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        let Naive(extent, round, conditions) = self;
        if let Some(choice) = conditions.pursue(machine)? {
            return Ok(choice);
        }
        if round.is_empty() {
            round.extend(survey(machine, *extent).into_iter().rev());
        }
        Ok(round.pop().map_or(Choice::Done, |node| rewrite_at(machine, node, conditions, |_| 0)))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(&self.1);
        self.2.hold(nodes);
    }
}

/// The result and the number of rewrites, unless those are many.
fn run<S: Strategy + 'static>(
    program: &Program,
    strategy: impl Fn() -> S,
) -> Option<(Vec<u8>, u64)> {
    let (mut options, mut counts) = (Options::default(), Counts::default());
    // A small shared graph can unravel to a text of any length.
    let mut output = vec![0; 1 << 14];
    options.limits.steps = Some(3000);
    let streams =
        Streams { input: &mut io::empty(), output: &mut &mut output[..], log: &mut io::sink() };
    program.run_with(&options, strategy, &mut counts, streams).outcome.ok()?;
    Some((output, counts.rewrites))
}

fn naive(program: &Program, extent: Extent) -> Option<(Vec<u8>, u64)> {
    run(program, || Naive(extent, Vec::new(), Functional::default()))
}

/// A program whose result has a long list beside it, so that its graph is never small.
#[derive(Clone, Debug)]
struct Padded(String);

impl Arbitrary for Padded {
    fn arbitrary(choices: &mut Gen) -> Padded {
        let text =
            Equations::generate(choices, Family::Strict).to_string().replace("Start", "Goal");
        Padded(format!("{text}Start => Pair[Goal {}End{}];", "More[".repeat(300), "]".repeat(300)))
    }
}

#[test]
fn on_large_graphs_they_make_the_same_rewrites() {
    fn property(Padded(text): Padded) -> TestResult {
        let program = &Program::load(Input::text("lean", text), &Options::default()).unwrap();
        let Some(outermost) = naive(program, Extent::LeftmostOutermost) else {
            return TestResult::discard();
        };
        assert_eq!(run(program, strategy::Outermost::default).as_ref(), Some(&outermost));
        assert_eq!(
            run(program, strategy::ParallelOutermost::default),
            naive(program, Extent::Outermost)
        );
        TestResult::from_bool(
            run(program, || strategy::Random::new(1)).is_none_or(|own| own.0 == outermost.0),
        )
    }
    check(150, property as fn(_) -> _);
}

#[test]
fn conditions_and_stuck_calls_leave_the_outermost_order_as_it_is() {
    fn property(RecSpecification(lines): RecSpecification) -> bool {
        let program =
            &Program::load(Input::text("rec", lines.text()), &Options::default()).unwrap();
        run(program, strategy::Outermost::default) == naive(program, Extent::LeftmostOutermost)
    }
    check(150, property as fn(_) -> _);
}
