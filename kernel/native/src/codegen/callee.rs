//! What compiled code can call.

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::CallConv;

use crate::backend::word_signature;
use crate::middle::FunctionId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Function(FunctionId),
    Stub(Stub),
}

/// A routine that all functions share. `stubs.rs` writes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stub {
    /// `extern "C" fn(header, thunk) -> value`: how Rust forces a thunk.
    Enter,
    /// `(service, argument) -> result`: to the run-time, which may collect.
    Gate,
    /// `(service, argument)`: to the run-time, which does not.
    Cold,
    /// `()`: the same for [`Service::Poll`]. Arguments would claim registers that a loop is using.
    Poll,
    /// `()`: the gate, for [`Service::Collect`].
    Collect,
    /// `(bits, tag) -> word`: boxes a number that is not immediate.
    Box,
    /// `(service, argument) -> text`: the gate, for an application of `VNewText`, unless it is easy.
    NewText,
    /// `(address, thunk) -> value`: does for a thunk in any state what its code would.
    Force,
    /// `(thunk) -> value`: the same in tail position.
    TailForce,
    /// `(other, thunk) -> value`: updates a blackholed thunk with the value of another.
    Continue,
}

impl Stub {
    pub(super) const ALL: [Stub; 10] = [
        Stub::Enter,
        Stub::Gate,
        Stub::Cold,
        Stub::Poll,
        Stub::Collect,
        Stub::Box,
        Stub::NewText,
        Stub::Force,
        Stub::TailForce,
        Stub::Continue,
    ];

    pub(super) fn signature(self, system: CallConv) -> Signature {
        match self {
            Stub::Enter => word_signature(system, 2, 1),
            Stub::Cold => word_signature(CallConv::PreserveAll, 2, 0),
            Stub::Poll => word_signature(CallConv::PreserveAll, 0, 0),
            Stub::Collect => word_signature(CallConv::Tail, 0, 0),
            Stub::TailForce => word_signature(CallConv::Tail, 1, 1),
            Stub::Gate | Stub::Box | Stub::NewText | Stub::Force | Stub::Continue => {
                word_signature(CallConv::Tail, 2, 1)
            }
        }
    }
}
