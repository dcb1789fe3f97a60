//! The strategy that rewrites any redex by any rule that may fire there.

use super::survey::{Extent, rewrite_at, survey};
use super::{Choice, Functional, Strategy};
use crate::{Machine, NodeId, Stop};

/// Rewrites a redex picked at random, by one of its matching rules picked at random.
#[derive(Debug)]
pub struct Random {
    dice: Dice,
    conditions: Functional,
}

impl Random {
    /// Equal seeds give equal runs.
    pub fn new(seed: u64) -> Random {
        Random { dice: Dice(seed), conditions: Functional::default() }
    }
}

impl Strategy for Random {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        if let Some(choice) = self.conditions.pursue(machine)? {
            return Ok(choice);
        }
        let redexes = survey(machine, Extent::All);
        if redexes.is_empty() {
            return Ok(Choice::Done);
        }
        let node = redexes[self.dice.below(redexes.len())];
        Ok(rewrite_at(machine, node, &mut self.conditions, |count| self.dice.below(count)))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        self.conditions.hold(nodes);
    }

    fn bytes(&self) -> usize {
        self.conditions.bytes()
    }
}

/// SplitMix64. It is written out because a seed must name the same run in every release.
#[derive(Debug)]
pub struct Dice(u64);

impl Dice {
    /// Equal seeds give equal numbers.
    pub fn new(seed: u64) -> Dice {
        Dice(seed)
    }

    /// A number from 0 up to `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((u128::from(mixed ^ mixed >> 31) * bound as u128) >> 64) as usize
    }
}
