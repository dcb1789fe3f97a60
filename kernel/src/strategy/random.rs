//! The strategy that rewrites any redex by any rule that may fire there.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::frontier::Frontier;
use super::survey::{Extent, rewrite_at};
use super::{Choice, Functional, Strategy};
use crate::{Machine, NodeId, Stop};

/// Rewrites a redex picked at random, by one of its matching rules picked at random.
#[derive(Debug)]
pub struct Random {
    rng: Rng,
    frontier: Frontier,
    conditions: Functional,
}

impl Random {
    /// Equal seeds give equal runs.
    pub fn new(seed: u64) -> Random {
        Random {
            rng: Rng::new(seed),
            frontier: Frontier::new(Extent::All),
            conditions: Functional::default(),
        }
    }
}

impl Strategy for Random {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        if let Some(choice) = self.conditions.pursue(machine)? {
            return Ok(self.frontier.note(choice));
        }
        let pick = |all: &[NodeId]| (!all.is_empty()).then(|| all[self.rng.below(all.len())]);
        let Some(node) = self.frontier.with_redexes(machine, pick) else { return Ok(Choice::Done) };
        let choice = rewrite_at(machine, node, &mut self.conditions, |count| self.rng.below(count));
        Ok(self.frontier.note(choice))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        self.frontier.hold(nodes);
        self.conditions.hold(nodes);
    }

    fn bytes(&self) -> usize {
        self.frontier.bytes() + self.conditions.bytes()
    }
}

/// The generator is named, because a seed must name the same run in every release.
#[derive(Debug)]
pub struct Rng(SplitMix64);

impl Rng {
    /// Equal seeds give equal numbers.
    pub fn new(seed: u64) -> Rng {
        Rng(SplitMix64::seed_from_u64(seed))
    }

    /// A number from 0 up to `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }
}
