//! A search finds each state once, whichever way its nodes happen to be numbered.

use std::collections::BTreeSet;

use contractum::{Input, Options, Program};
use contractum_tests::{Choose, check};
use quickcheck::{Arbitrary, Gen};

fn states(text: &str) -> usize {
    let options = Options::default();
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
