//! A full search finds each state once, whichever way its nodes happen to be numbered, and a reduced
//! one finds the same endings.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::iter::repeat_with;
use std::rc::Rc;

use contractum::{Input, Inspection, Marking, Options, Program, Target};
use contractum_tests::equations::{Equations, Family, Order};
use contractum_tests::lean::LeanProgram;
use contractum_tests::races::Race;
use contractum_tests::{Choose, check};
use quickcheck::{Arbitrary, Gen, TestResult, Testable};

fn in_every_order() -> Options {
    let mut options = Options::default();
    options.inspections.push(Inspection::EveryOrder);
    options
}

fn states(text: &str) -> usize {
    let options = in_every_order();
    let found = Program::load(Input::text("dactl", text), &options)
        .unwrap()
        .search(100_000, false, &options)
        .unwrap();
    found.outcome.unwrap();
    found.states
}

/// A ring that the root does not reach, in which each node turns from `On` to `Off` once.
fn ring(size: usize) -> String {
    let nodes: String =
        (0..size).map(|node| format!(", n{node}:*On[n{}]", (node + 1) % size)).collect();
    format!("On[next] => Off[next]; INITIAL => Done{nodes};")
}

/// Strings of bits that differ by more than a rotation.
fn necklaces(size: usize) -> usize {
    let rotations =
        |bits: u32| (0..size).map(move |by| (bits << by | bits >> (size - by)) & ((1 << size) - 1));
    (0..1 << size).map(|bits| rotations(bits).min()).collect::<BTreeSet<_>>().len()
}

#[test]
fn a_symmetric_ring_has_one_state_for_each_necklace() {
    for size in 1..=12 {
        // The one more is the goal, before its rule.
        assert_eq!(states(&ring(size)), necklaces(size) + 1, "a ring of {size}");
    }
}

#[test]
fn a_ring_that_the_root_holds_has_no_symmetry() {
    assert_eq!(states(&ring(8).replace("Done", "Hold[n0]")), (1 << 8) + 1);
}

/// For each node of a graph, its two successors.
#[derive(Clone, Debug)]
struct Wiring(Vec<[usize; 2]>);

impl Arbitrary for Wiring {
    fn arbitrary(choices: &mut Gen) -> Wiring {
        let size = 2 + choices.below(4);
        // Steps of equal length give graphs with symmetries.
        let steps = [choices.below(size), choices.below(size)];
        let is_regular = !choices.one_in(3);
        let mut successor = |node: usize, step: usize| {
            if is_regular { (node + step) % size } else { choices.below(size) }
        };
        Wiring((0..size).map(|node| steps.map(|step| successor(node, step))).collect())
    }
}

fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    let starting_with = |first: usize| {
        let rest: Vec<_> = items.iter().copied().filter(|&item| item != first).collect();
        permutations(&rest).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    if items.is_empty() {
        vec![Vec::new()]
    } else {
        items.iter().copied().flat_map(starting_with).collect()
    }
}

#[test]
fn states_are_told_apart_as_by_trying_every_numbering() {
    fn property(Wiring(arcs): Wiring) -> bool {
        let canonical = |is_on: u32| {
            let mut live: BTreeSet<_> =
                (0..arcs.len()).filter(|node| is_on >> node & 1 == 1).collect();
            for _ in 0..arcs.len() {
                live.extend(live.clone().into_iter().flat_map(|node| arcs[node]));
            }
            let describe = |order: Vec<usize>| -> Vec<_> {
                let position = |target| order.iter().position(|&other| other == target);
                order.iter().map(|&node| (is_on >> node & 1, arcs[node].map(position))).collect()
            };
            permutations(&Vec::from_iter(live)).into_iter().map(describe).min()
        };
        let nodes: String = arcs
            .iter()
            .enumerate()
            .map(|(node, [left, right])| format!(", n{node}:*On[n{left} n{right}]"))
            .collect();
        let expected = (0..1 << arcs.len()).map(canonical).collect::<BTreeSet<_>>().len() + 1;
        states(&format!("On[a b] => Off[a b]; INITIAL => Done{nodes};")) == expected
    }
    check(100, property as fn(_) -> _);
}

/// Fails unless both searches end alike. It says by how much the reduced one is smaller, if the full one ends.
fn compare_searches(dialect: &str, text: &str) -> Option<f64> {
    let program = Program::load(Input::text(dialect, text), &Options::default()).ok()?;
    let search = |options: &Options, most| {
        let found = program.search(most, false, options).unwrap();
        let (troubles, counts) =
            found.summary.trim_end().rsplit_once('\n').unwrap_or(("", &found.summary));
        let counts = counts.trim_end().split_once(", ").unwrap().1.to_owned();
        ((found.results, troubles.to_owned(), counts), found.states)
    };
    // A full search of a graph that keeps growing takes cubic time, so bound its size too.
    let mut bounded = in_every_order();
    bounded.limits.memory = 256 << 10;
    let (full, states) = search(&bounded, 1000);
    if full.2.ends_with("not complete") {
        return None;
    }
    let (reduced, fewer) = search(&Options::default(), 1_000_000);
    assert_eq!(reduced, full, "\n{text}");
    Some(states as f64 / fewer as f64)
}

/// Compares the searches on each of so many programs, and sees that some are much reduced.
fn check_reduction(cases: u64, dialect: &'static str, program: fn(&mut Gen) -> String) {
    struct Property(&'static str, fn(&mut Gen) -> String, Rc<Cell<f64>>);
    impl Testable for Property {
        fn result(&self, choices: &mut Gen) -> TestResult {
            // Many programs have too many states for a full search.
            let ratio = (0..1000).find_map(|_| compare_searches(self.0, &self.1(choices)));
            self.2.set(ratio.unwrap_or(0.0).max(self.2.get()));
            TestResult::from_bool(ratio.is_some())
        }
    }
    let best = Rc::new(Cell::new(0.0));
    check(cases, Property(dialect, program, best.clone()));
    assert!(best.get() > 2.0, "no search is reduced by more than {}", best.get());
}

/// A text without one in so many of its markings, but for those of its goal.
fn sloppy(text: &str, choices: &mut Gen, rarity: usize) -> String {
    let (rules, goal) = text.split_at(text.rfind("INITIAL").unwrap());
    rules
        .chars()
        .filter(|own| !"*#^".contains(*own) || !choices.one_in(rarity))
        .chain(goal.chars())
        .collect()
}

#[test]
fn races_end_alike() {
    check_reduction(60, "dactl", |choices| {
        let delay = choices.one_in(2).then_some(2);
        let rarity = choices.pick(&[30, 1000]);
        sloppy(&Race::arbitrary(choices).text(1, delay), choices, rarity)
    });
}

#[test]
fn programs_with_sloppy_markings_end_alike() {
    check_reduction(100, "dactl", |choices| {
        let (text, options) =
            (Equations::generate(choices, Family::Ambiguous).to_string(), Options::default());
        let policy = choices.pick(&[Marking::Eager, Marking::Lazy]).policy();
        let program = Program::load(Input::text("lean", text), &options).unwrap();
        let rarity = choices.pick(&[8, 30, 1000]);
        sloppy(&program.translate(Target::Dactl, Some(policy), &options).unwrap(), choices, rarity)
    });
}

#[test]
fn unmarked_programs_end_alike() {
    check_reduction(20, "lean", |choices| {
        let is_short = |program: &Equations| {
            program.evaluate(Order::Eager).is_some_and(|run| (4..25).contains(&run.steps))
        };
        let mut programs = repeat_with(|| Equations::generate(choices, Family::Ambiguous));
        programs.find(is_short).unwrap().to_string()
    });
    check_reduction(60, "lean", |choices| {
        let has_short_goal = |text: &String| text.len() - text.rfind("Start").unwrap() < 70;
        repeat_with(|| LeanProgram::arbitrary(choices).0.text()).find(has_short_goal).unwrap()
    });
}

#[test]
fn an_endless_call_hides_no_ending() {
    let endless =
        "Loop => Loop; Coin => Yes | Coin => No; Either[Yes ANY] => Yes | Either[ANY Yes] => Yes;";
    let late = "Late => IDiv[1 0]; Last[No No] => No; Last[ANY Yes] => Yes;";
    for goal in
        ["Either[Loop Coin]", "Last[Loop Coin]", "Last[Late Coin]", "Pair[Either[Late Late] Coin]"]
    {
        compare_searches("lean", &format!("{endless} {late} Start => {goal};")).unwrap();
    }
    compare_searches("dactl", "Loop => *Loop; Late => *IDiv[1 0]; INITIAL => Pair[*Loop *Late];")
        .unwrap();
}
