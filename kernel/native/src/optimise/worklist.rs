//! The order in which an analysis goes back to functions until nothing changes.

use std::collections::BTreeSet;

use crate::budget::LARGE_FUNCTION;

/// It sweeps up and down over the ids, which roughly follow the calls. So a fact crosses a whole
/// chain of calls in one sweep, whichever way it flows. A large function, which may be on many such
/// chains, waits until the others have settled.
#[derive(Default)]
pub(super) struct Worklist {
    small: BTreeSet<usize>,
    large: BTreeSet<usize>,
    position: usize,
    is_descending: bool,
}

impl Worklist {
    pub(super) fn push(&mut self, id: usize, size: usize) {
        if size > LARGE_FUNCTION {
            self.large.insert(id)
        } else {
            self.small.insert(id)
        };
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        if self.small.is_empty() {
            self.small = std::mem::take(&mut self.large);
        }
        let next = self.ahead().or_else(|| {
            self.is_descending ^= true;
            self.ahead()
        });
        self.position = next.unwrap_or(self.position);
        self.small.take(&self.position)
    }

    fn ahead(&self) -> Option<usize> {
        match self.is_descending {
            true => self.small.range(..self.position).next_back().copied(),
            false => self.small.range(self.position + 1..).next().copied(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finishes_a_sweep_before_it_turns_and_leaves_large_ones_to_the_end() {
        let mut list = Worklist::default();
        [(3, 1), (5, 1), (4, LARGE_FUNCTION + 1)]
            .into_iter()
            .for_each(|(id, size)| list.push(id, size));
        assert_eq!(list.pop(), Some(3));
        [0, 1, 3].into_iter().for_each(|id| list.push(id, 1));
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| list.pop())), [5, 3, 1, 0, 4]);
    }
}
