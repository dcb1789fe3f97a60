//! How a marked program is to be run.

use std::num::NonZero;

/// How to run it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most workers.
    pub threads: NonZero<usize>,
    /// Whether to use just one for as long as that is no slower.
    pub adapts: bool,
    /// Whether to compile every rule before the run. Either way, a long run gets better code for
    /// those that it uses.
    pub compiles_at_once: bool,
    /// Whether the program's author promises that a node which is woken by anything but the binding of a
    /// variable just waits again, and wants no word of nodes that the root does not reach.
    pub waits_only_for_variables: bool,
    /// Turn this on to find a fault in the engine: it then unwinds and collects every few rewrites.
    pub is_stressed: bool,
}

impl Options {
    /// The usual options for so many workers.
    pub fn new(threads: NonZero<usize>) -> Options {
        Options {
            threads,
            adapts: false,
            compiles_at_once: true,
            waits_only_for_variables: false,
            is_stressed: false,
        }
    }
}
