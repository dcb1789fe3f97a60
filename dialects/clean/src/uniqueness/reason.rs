//! Why one attribute implies another.

use contractum_kernel::Span;

use crate::ids::VariableId;
use crate::ir::Reference;
use crate::place::Place;

#[derive(Clone, Copy)]
pub(super) struct Reason {
    pub(super) cause: Cause,
    pub(super) place: Place,
    pub(super) span: Span,
    pub(super) direction: Direction,
}

/// What stands at the place.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    Variable(VariableId),
    Result(Reference),
    Twice {
        variable: VariableId,
        other: Span,
        is_part: bool,
    },
    /// A function that has been given too few arguments.
    Holds(Reference),
    /// A variable from outside a lambda.
    Captured(VariableId),
    /// An instance with which this is used.
    Instance(Reference),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// The place needs the value unique.
    Demand,
    /// The value cannot stop being unique, so its place must be.
    Persistence,
    /// The value is a function that needs its argument unique.
    Parameter,
}

impl Reason {
    pub(super) fn new(cause: Cause, place: Place, span: Span) -> Reason {
        Reason { cause, place, span, direction: Direction::Demand }
    }

    pub(super) fn reversed(self) -> Reason {
        match self.direction {
            Direction::Demand => Reason { direction: Direction::Persistence, ..self },
            _ => self,
        }
    }

    pub(super) fn inside_parameter(self) -> Reason {
        Reason { direction: Direction::Parameter, ..self }
    }
}
