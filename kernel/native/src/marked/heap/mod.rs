//! The heap of the marked engine. Only this module makes an address or follows one.
//!
//! A [`Word`] or an [`Address`] comes from an allocation, from a node, or through an `unsafe`
//! constructor from compiled code. It stays good until the next collection, whose caller must hand
//! every one that is still in use to the [`Collector`].

mod collect;
mod layout;
mod memory;
#[cfg(test)]
mod model;
mod protocol;
mod space;
mod word;

pub(super) use self::collect::{Collector, Shapes, string_bytes};
pub(super) use self::layout::{Instance, Layout, Piece, Wait};
pub(super) use self::memory::{Arcs, Mutator, Nodes, Root};
pub(super) use self::protocol::{Held, Protocol, WorkStealing};
pub(super) use self::space::{Cursor, Space};
pub(super) use self::word::{
    Address, Header, Key, LabelId, MAX_ARITY, Outcome, PerLabel, WORD, Waiter, Waiters, Word,
};
