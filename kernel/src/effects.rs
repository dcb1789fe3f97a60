//! What evaluation can do besides giving a value, and when that lets it be moved.
//!
//! The section on effects in `specs/kernel.md` gives the reasons.

use bitflags::bitflags;

use crate::Class;

bitflags! {
    /// What an evaluation may do. Any evaluation may also have no end.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Effects: u8 {
        /// It looks at the elements of a vector.
        const READS = 1;
        /// It changes a vector in place.
        const WRITES = 1 << 1;
        /// It has input or output.
        const SHOWS = 1 << 2;
        /// It ends the run with a failure.
        const FAILS = 1 << 3;
    }
}

impl Effects {
    /// Those that leave something changed.
    pub const LASTING: Effects = Effects::WRITES.union(Effects::SHOWS);
}

/// What a dialect knows of a whole program. By default it knows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Declarations {
    /// An update stands for a changed copy, and under the functional strategy nothing uses the old
    /// vector afterwards. So it is made in place in that order, and on a copy in any other.
    pub updates_are_unique: bool,
    /// A run that fails may meet another failure instead, or an endless call.
    pub failures_commute: bool,
    /// The elements of a packed vector or a text are all of one type.
    pub vectors_are_uniform: bool,
    /// Nobody counts selections and sums, so the stepper's collector may make them.
    pub cheap_rewrites_are_free: bool,
    /// Under markings, a node that is woken by anything but a redirection just waits again. So a
    /// constructor that has notified need not do so twice.
    pub notifies_once: bool,
    /// Under markings, a run that ends with its root suspended has failed.
    pub deadlock_fails: bool,
}

/// What a dialect knows of one argument of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    /// What it evaluates to.
    pub class: Class,
    /// The effects that may be pending in it, as far as the rest of the call or constructor can tell.
    /// An update of a vector that only this argument leads to is not among them.
    pub pending: Effects,
}

impl Argument {
    /// One of which nothing is known.
    pub const UNKNOWN: Argument = Argument { class: Class::Any, pending: Effects::all() };
}

/// A change to when an evaluation happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// It is sure to be needed, and goes ahead of evaluations that have these effects.
    AheadOf(Effects),
    /// It is done though it may not be needed.
    Speculation,
    /// It is done once, where it would be done twice.
    Sharing,
}

impl Declarations {
    /// Whether an evaluation with these effects may be moved so.
    pub fn allow(self, effects: Effects, motion: Motion) -> bool {
        let passed = match motion {
            Motion::AheadOf(passed) => passed,
            Motion::Speculation => return (effects - Effects::READS).is_empty(),
            Motion::Sharing => return (effects - Effects::FAILS).is_empty(),
        };
        let swaps = |own, other| effects.intersects(own) && passed.intersects(other);
        // It may have no end, so even without effects it could keep these from being seen.
        let hides = passed.contains(Effects::SHOWS)
            || passed.contains(Effects::FAILS) && !self.failures_commute;
        // What follows a unique update can reach the vector only through that update.
        let overtakes_update =
            swaps(Effects::READS | Effects::WRITES, Effects::WRITES) && !self.updates_are_unique;
        !(hides
            || overtakes_update
            || swaps(Effects::SHOWS, Effects::FAILS)
            || swaps(Effects::WRITES, Effects::READS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: Declarations = Declarations {
        notifies_once: true,
        deadlock_fails: true,
        cheap_rewrites_are_free: true,
        updates_are_unique: true,
        failures_commute: true,
        vectors_are_uniform: true,
    };

    /// For no effect and then for each one, the first letters of those that it may go ahead of.
    fn table(declarations: Declarations) -> Vec<String> {
        let row = |own| {
            let passed = Effects::all().iter_names();
            let allowed = passed.filter(|pair| declarations.allow(own, Motion::AheadOf(pair.1)));
            allowed.map(|pair| &pair.0[..1]).collect()
        };
        [Effects::empty()].into_iter().chain(Effects::all()).map(row).collect()
    }

    #[test]
    fn what_is_not_declared_is_taken_at_its_worst() {
        assert_eq!(table(Declarations::default()), ["RW", "R", "", "RW", "RW"]);
    }

    #[test]
    fn no_declaration_lets_a_write_pass_a_read_or_anything_pass_output() {
        assert_eq!(table(ALL), ["RWF", "RWF", "WF", "RW", "RWF"]);
    }

    #[test]
    fn only_reads_are_speculated_and_only_failures_shared() {
        let allowed = |motion| Effects::all().iter().filter(move |&own| ALL.allow(own, motion));
        assert_eq!(Vec::from_iter(allowed(Motion::Speculation)), [Effects::READS]);
        assert_eq!(Vec::from_iter(allowed(Motion::Sharing)), [Effects::FAILS]);
    }
}
