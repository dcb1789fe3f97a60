//! What compiling may cost.

use contractum_kernel::Limits;

use crate::Unsupported;

/// Lowering splits a function that would be larger than this, and inlining makes none much larger.
pub(crate) const LARGE_FUNCTION: usize = 1500;

/// The work on a function is counted in the nodes that are visited. Each may take so much, and so
/// much more for each of its own nodes, which makes the whole linear in the size of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    for_each_function: usize,
    for_each_node: usize,
    /// The size beyond which lowering splits a function.
    pub(crate) largest_function: usize,
}

impl Budget {
    /// Enough for all but functions that are both large and deeply nested.
    pub const USUAL: Budget = Budget {
        for_each_function: 2_000_000,
        for_each_node: 200,
        largest_function: LARGE_FUNCTION,
    };
    /// So little that it runs out at all stages, to find a fault in what happens then.
    pub const SCANT: Budget =
        Budget { for_each_function: 20, for_each_node: 2, largest_function: 24 };

    pub(crate) fn for_size(self, size: usize) -> usize {
        self.for_each_function + self.for_each_node * size
    }
}

/// Every pass calls this between one function and the next.
pub(crate) fn poll(limits: &Limits) -> Result<(), Unsupported> {
    limits.poll().map_err(|_| Unsupported::Stopped)
}
