//! Where the fields of a constructor lie, if some of them are raw numbers.

use crate::middle::Rep;

/// Tagged words come first, so that the collector need only know how many there are. There is always
/// one, since a raw number could be taken for a forwarding address.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    /// For each field, the position of its word.
    pub(crate) positions: Vec<usize>,
    /// How each word is held.
    pub(crate) reps: Vec<Rep>,
}

impl Layout {
    /// For fields that could be held so, unless none would be raw.
    pub(crate) fn of(mut fields: Vec<Rep>) -> Option<Layout> {
        // The tag of an integer costs less than a filler does, and that less than the tag of a real.
        let mut reps = Vec::new();
        if !fields.iter().any(|rep| rep.is_word()) {
            match fields.iter().position(|&rep| rep == Rep::Int || fields.len() == 1) {
                Some(position) => fields[position] = Rep::Lazy,
                None => reps.push(Rep::Lazy),
            }
        }
        let mut order = Vec::from_iter(0..fields.len());
        order.sort_by_key(|&field| !fields[field].is_word());
        let mut positions = vec![0; fields.len()];
        for field in order {
            positions[field] = reps.len();
            reps.push(fields[field]);
        }
        reps.iter().any(|rep| !rep.is_word()).then_some(Layout { positions, reps })
    }

    pub(crate) fn tagged(&self) -> usize {
        self.reps.partition_point(|rep| rep.is_word())
    }

    /// The words of an object with these fields. `convert` is told how each is to be held.
    pub(crate) fn arrange<T: Copy>(
        &self,
        fields: &[T],
        filler: T,
        mut convert: impl FnMut(T, Rep) -> T,
    ) -> Vec<T> {
        let mut words = vec![filler; self.reps.len()];
        for (&field, &position) in fields.iter().zip(&self.positions) {
            words[position] = convert(field, self.reps[position]);
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::Rep::{Int, Lazy, Real};

    fn words(fields: &[Rep]) -> Option<(Vec<usize>, Vec<Rep>)> {
        Layout::of(fields.into()).map(|layout| (layout.positions, layout.reps))
    }

    #[test]
    fn tagged_fields_go_first_in_their_own_order() {
        let found = words(&[Real, Lazy, Int, Lazy]);
        assert_eq!(found, Some((vec![2, 0, 3, 1], vec![Lazy, Lazy, Real, Int])));
    }

    #[test]
    fn the_first_word_is_never_raw() {
        assert_eq!(words(&[Real, Int]), Some((vec![1, 0], vec![Lazy, Real])));
        assert_eq!(words(&[Real, Real]), Some((vec![1, 2], vec![Lazy, Real, Real])));
        assert_eq!(
            [words(&[Real]), words(&[Int]), words(&[Lazy]), words(&[])],
            [const { None }; 4]
        );
    }
}
