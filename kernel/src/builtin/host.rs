//! The way out of the kernel: builtins that a dialect declares and its host carries out.

use std::io;

use super::{Builder, Builtin, Fault, Operand, Outcome};
use crate::{Class, Effects, Failure, NodeId, Program, Stop};

/// A builtin with an effect outside the graph, such as reading a line.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Service {
    /// What it is called.
    pub name: &'static str,
    /// The types of its first arguments.
    pub operands: &'static [Class],
    /// The number of its arguments. Those past `operands` reach the host as they stand.
    pub arity: usize,
    /// The type of its result, if it has just one.
    pub result: Option<Class>,
    /// What it may do.
    pub effects: Effects,
}

/// What carries out the services of a program. `()` is the host that has none.
pub trait Host {
    /// Carries out one call.
    fn call(
        &mut self,
        program: &Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault>;

    /// A short cut for a service that gives a small integer for at most two integers or characters, and is
    /// called for each byte of a file. If it gives nothing it has done nothing, and [`call`](Self::call)
    /// follows.
    fn call_quickly(&mut self, _service: &Service, _operands: [i64; 2]) -> Option<i64> {
        None
    }

    /// Carries out an extension on the successors of `call`, and gives the node that it rewrites to.
    /// The graph may be a copy, so no node is good after the call.
    fn build(
        &mut self,
        service: &'static Service,
        call: NodeId,
        builder: &mut Builder,
    ) -> Result<NodeId, Stop> {
        Err(Failure::of(Builtin::Extension(service), Fault::WrongType)
            .at(builder.graph().origin(call)))
    }
}

impl Host for () {
    fn call(&mut self, _: &Program, _: &Service, _: &[Operand]) -> Result<Outcome, Fault> {
        Err(Fault::Host(io::ErrorKind::Unsupported, "this run has no input or output".into()))
    }
}
