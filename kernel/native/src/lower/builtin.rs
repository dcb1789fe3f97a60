//! Builtins, once their operands are known to have the right types.

use contractum_kernel::{Builtin, Class, Failure, Fault, Origin};

use super::{Builder, Lowering};
use crate::Unsupported;
use crate::middle::{Atom, Block, Exit, Op, Rep};
use crate::runtime::REAL_FUNCTIONS;
use crate::word::{Tag, Word};

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        origin: Origin,
        arguments: &[Atom],
    ) -> Result<Exit, Unsupported> {
        use Builtin::*;
        let types = builtin.operands();
        let operands: Vec<Atom> =
            arguments[..types.len()].iter().map(|&atom| builder.force(atom)).collect();
        let mut returns = |atom| builder.plain_block(|builder| Exit::Return(builder.force(atom)));
        Ok(match builtin {
            Host(service) if service.arity > types.len() || service.result.is_none() => {
                return Err(Unsupported::Host(service.name));
            }
            // Its arguments must be normal forms.
            Extension(service) if !self.eager => return Err(Unsupported::Host(service.name)),
            Extension(_) => {
                // It may build any constructor.
                let program = self.program;
                for symbol in program.symbols().filter(|&symbol| !program.is_function(symbol)) {
                    self.module.data.tag(program, symbol)?;
                }
                self.module.has_cycles = true;
                Exit::Return(self.applied(builder, builtin, origin, operands))
            }
            VCopy | VFreeze => return Err(Unsupported::Vectors),
            Seq => Exit::Return(builder.force(arguments[1])),
            If => choose(operands[0], returns(arguments[1]), returns(arguments[2])),
            And => choose(operands[0], returns(operands[1]), truth(false)),
            Or => choose(operands[0], truth(true), returns(operands[1])),
            Xor => choose(operands[0], negation(operands[1]).into(), returns(operands[1])),
            Not => negation(operands[0]),
            CToI => {
                let code = builder.bind(Rep::Int, Op::Unbox(Tag::CHAR), operands);
                Exit::Return(builder.bind(Rep::Value, Op::Box(Tag::INT), [code]))
            }
            IToByte => {
                let int = builder.bind(Rep::Int, Op::Unbox(Tag::INT), operands);
                let code = builder.bind(Rep::Int, Op::Compute(IAnd), [int, Atom::Int(0xFF)]);
                Exit::Return(builder.bind(Rep::Value, Op::Box(Tag::CHAR), [code]))
            }
            VLen => {
                let length = builder.bind(Rep::Int, Op::Length, operands);
                Exit::Return(builder.bind(Rep::Value, Op::Box(Tag::INT), [length]))
            }
            // Outside the functional order, the old vector may yet be read.
            VSet if self.eager && self.module.declarations.updates_are_unique => {
                let copy = self.applied(builder, VCopy, origin, vec![operands[0]]);
                self.indexed(builder, builtin, origin, &[copy, operands[1], arguments[2]])
            }
            VGet | VHold | VSet => {
                self.indexed(builder, builtin, origin, &[&operands, &arguments[2..]].concat())
            }
            Abort => self.applied_and_fails(builder, builtin, origin, operands),
            _ if !is_computed(builtin) => Exit::Return(self.applied(
                builder,
                builtin,
                origin,
                [&operands, &arguments[types.len()..]].concat(),
            )),
            _ => {
                let unbox = |(&atom, &class)| {
                    builder.bind(Rep::raw(class), Op::Unbox(Rep::raw(class).box_tag()), [atom])
                };
                let operands: Vec<Atom> = operands.iter().zip(types).map(unbox).collect();
                if !builtin.can_fail() {
                    return Ok(compute(builder, builtin, operands));
                }
                let failure = self
                    .fail(Failure::Builtin { builtin, fault: Fault::DivisionByZero }.at(origin));
                Exit::branch(
                    operands[1],
                    builder.plain_block(|builder| compute(builder, builtin, operands)),
                    failure.into(),
                )
            }
        })
    }

    fn applied(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        origin: Origin,
        arguments: Vec<Atom>,
    ) -> Atom {
        self.module.applications.push((builtin, origin));
        builder.bind(Rep::Value, Op::Apply(self.module.applications.len() - 1), arguments)
    }

    /// Leaves it to the run-time to say what is wrong.
    pub(super) fn applied_and_fails(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        origin: Origin,
        arguments: Vec<Atom>,
    ) -> Exit {
        self.applied(builder, builtin, origin, arguments);
        self.fail(Failure::of(builtin, Fault::WrongType).at(origin))
    }
}

/// Whether the code generator has instructions for it, or a function to call on raw numbers.
fn is_computed(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        IAdd | ISub | IMul | IDiv | IMod | INeg | IAbs | IAnd | IOr | IXor | INot | IShl | IShr
    ) || matches!(builtin, RAdd | RSub | RMul | RDiv | RNeg | RAbs | RSqrt | IToR | RToI)
        || matches!(builtin, IEq | INe | ILt | ILe | IGt | IGe | REq | RNe | RLt | RLe | RGt | RGe)
        || REAL_FUNCTIONS.contains(&builtin)
}

fn compute(builder: &mut Builder, builtin: Builtin, operands: Vec<Atom>) -> Exit {
    let class = builtin.result().expect("a computed builtin has one type of result");
    let result = builder.bind(Rep::raw(class), Op::Compute(builtin), operands);
    match class {
        Class::Bool => Exit::branch(result, truth(true), truth(false)),
        _ => Exit::Return(builder.bind(Rep::Value, Op::Box(Rep::raw(class).box_tag()), [result])),
    }
}

/// Goes by a word that is `True` or `False`.
pub(super) fn choose(test: Atom, yes: Block, no: Block) -> Exit {
    Exit::Switch(test, vec![(Tag::FALSE.key(), no), (Tag::TRUE.key(), yes)], None)
}

pub(super) fn truth(truth: bool) -> Block {
    Exit::Return(Atom::Word(Word::of_bool(truth))).into()
}

fn negation(test: Atom) -> Exit {
    choose(test, truth(false), truth(true))
}
