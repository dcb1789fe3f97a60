//! What one program may have in it.

use quickcheck::Gen;

use crate::Choose;
use crate::effects::{Elements, Wrapper};

/// Each program leaves most features out. One trace would make the optimiser wary everywhere, and so
/// hide what it does wrong with arrays.
pub(super) struct Features {
    pub(super) arrays: Vec<Elements>,
    pub(super) wrappers: Vec<Wrapper>,
    pub(super) closures: bool,
    pub(super) lists: bool,
    pub(super) files: bool,
    pub(super) disk: bool,
    pub(super) traces: bool,
    pub(super) failures: bool,
    pub(super) endless_calls: bool,
    pub(super) cycles: bool,
    pub(super) blueprints: bool,
    /// Whether every variable is used on every path.
    pub(super) is_thorough: bool,
    /// Whether its last function is made of the shapes in `hazards.rs`.
    pub(super) has_hazards: bool,
}

impl Features {
    pub(super) fn pick(choices: &mut Gen) -> Features {
        use Elements::*;
        let arrays: Vec<_> = (0..choices.pick(&[0, 0, 1, 1, 1, 2]))
            .map(|_| choices.pick(&[Lazy, Lazy, Strict, Ints, Ints, Reals, Bools, Chars]))
            .collect();
        let wrappers = (0..choices.below(3))
            .map(|_| choices.pick(&[Wrapper::Tuple, Wrapper::Record, Wrapper::Firm]))
            .collect();
        let files = choices.one_in(if arrays.is_empty() { 2 } else { 5 });
        let has_hazards = choices.one_in(2);
        let failures = choices.one_in(3);
        Features {
            traces: choices.one_in(if arrays == [Lazy] { 2 } else { 5 })
                || arrays.is_empty() && !files,
            arrays,
            wrappers,
            closures: choices.one_in(3),
            lists: choices.one_in(2),
            files,
            disk: files && choices.one_in(4),
            failures,
            endless_calls: !failures && choices.one_in(6),
            cycles: choices.one_in(3),
            blueprints: choices.one_in(8),
            is_thorough: has_hazards || !choices.one_in(5),
            has_hazards,
        }
    }
}
