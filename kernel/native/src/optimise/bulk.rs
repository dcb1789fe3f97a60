//! Lets a loop that only copies raw elements from one vector to another do them all at once.
//!
//! At the end of a round, each test on the way there tells how many more rounds it will let through.
//! The least of those are done in one move. The loop goes on from there, to its end or its failure.

use contractum_kernel::Builtin::{IAdd, IEq, ILt, ISub};
use hashbrown::HashMap;

use super::tidy;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Ids, Module, Op, Rep, Statement, Var,
};

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let function = &mut module.functions[id];
    if let Some(copying) = Copying::of(function, id) {
        function.body.rewrite_own_blocks(&mut |block| {
            if block.tail_call(id).is_some() {
                copying.leap(block, &mut function.ids);
            }
        });
        tidy(module, id);
    }
}

/// What is known of a loop with just one way round.
#[derive(Default)]
struct Copying {
    /// How much each variable grows in a round, if that is 0, 1 or -1.
    steps: HashMap<Var, i64>,
    /// The same for the parameters, in order.
    strides: Vec<i64>,
    /// For each test, two numbers and a correction. Their difference is how many more rounds it allows.
    limits: Vec<(Atom, Atom, i64)>,
    read: Option<Binding>,
    written: Option<Binding>,
}

impl Copying {
    fn of(function: &Function, id: FunctionId) -> Option<Copying> {
        let is_round = |block: &&Block| block.tail_call(id).is_some();
        let rounds: Vec<_> = function.body.own_blocks().into_iter().filter(is_round).collect();
        let [last] = rounds[..] else { return None };
        let definitions = function.body.definitions();
        let definition = |atom: Atom| definitions.get(&atom.var()?)?.binding();

        let mut copying = Copying::default();
        for (&own, &next) in function.parameters.iter().zip(&last.tail()?.arguments) {
            let stride = match definition(next).map(|sum| (sum.op, &sum.arguments[..])) {
                _ if next == own.into() => 0,
                Some((Op::Compute(IAdd), &[old, Atom::Int(step @ (1 | -1))]))
                    if old == own.into() =>
                {
                    step
                }
                Some((Op::Compute(ISub), &[old, Atom::Int(1)])) if old == own.into() => -1,
                _ => return None,
            };
            copying.steps.insert(own, stride);
            copying.strides.push(stride);
        }
        let mut block = &function.body;
        while let Exit::Switch(on, cases, _) = &block.exit {
            copying.take_in(&block.statements)?;
            let (position, arm) = block
                .exit
                .arms()
                .enumerate()
                .find(|(_, arm)| arm.own_blocks().iter().any(is_round))?;
            if copying.step(*on) != Some(0) {
                let [(0, _)] = cases[..] else { return None };
                copying.limit(definition(*on)?, position != 0)?;
            }
            block = arm;
        }
        let (_, before_call) = block.statements.split_last()?;
        copying.take_in(before_call)?;
        (is_round(&block) && copying.written.is_some() && !copying.limits.is_empty())
            .then_some(copying)
    }

    fn step(&self, atom: Atom) -> Option<i64> {
        atom.var().map_or(Some(0), |var| self.steps.get(&var).copied())
    }

    /// Takes in statements of the round, unless they do more than copy an element.
    fn take_in(&mut self, statements: &[Statement]) -> Option<()> {
        for statement in statements {
            let binding = statement.binding()?;
            let steps: Vec<_> = binding.arguments.iter().map(|&atom| self.step(atom)).collect();
            match (binding.op, &steps[..], &self.read) {
                (Op::Element(_), [Some(0), Some(1)], None) if !binding.var.rep.is_word() => {
                    self.read = Some(binding.clone())
                }
                (Op::Store(width), [Some(0), Some(1), _], Some(read))
                    if read.op == Op::Element(width)
                        && binding.arguments[2] == read.var.into()
                        && self.written.is_none() =>
                {
                    self.written = Some(binding.clone())
                }
                (Op::Compute(IAdd | ISub), &[Some(step), Some(0)], _)
                | (Op::Compute(IAdd), &[Some(0), Some(step)], _) => {
                    self.steps.insert(binding.var, step);
                }
                (op, ..) if !op.is_pure() => return None,
                (Op::Compute(_) | Op::Length | Op::Below, ..)
                    if steps.iter().all(|&step| step == Some(0)) =>
                {
                    self.steps.insert(binding.var, 0);
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Takes in a comparison that has this `truth` on the way round.
    fn limit(&mut self, test: &Binding, truth: bool) -> Option<()> {
        let [left, right] = test.arguments[..] else { return None };
        self.limits.push(match (test.op, truth, self.step(left)?, self.step(right)?) {
            (Op::Below | Op::Compute(ILt), true, 1, 0) | (Op::Compute(ILt), true, 0, -1) => {
                (right, left, -1)
            }
            (Op::Compute(ILt), false, -1, 0) | (Op::Compute(ILt), false, 0, 1) => (left, right, 0),
            (Op::Compute(IEq), false, 1, 0) => (right, left, -1),
            (Op::Compute(IEq), false, -1, 0) => (left, right, -1),
            _ => return None,
        });
        Some(())
    }

    /// Puts the move before the call that ends `block`.
    fn leap(&self, block: &mut Block, ids: &mut Ids) {
        let (Some(Statement::Let(mut call)), Some(read), Some(written)) =
            (block.statements.pop(), &self.read, &self.written)
        else {
            unreachable!("the loop has been looked at")
        };
        let Op::Element(width) = read.op else { unreachable!("that is how it reads") };
        let mut bind = |op, arguments: &[Atom]| {
            let var = ids.var(Rep::Int);
            block.statements.push(Statement::bind(var, op, arguments));
            Atom::Var(var)
        };
        let mut count = Atom::Int(-1);
        for &(high, low, correction) in &self.limits {
            let gap = bind(Op::Compute(ISub), &[high, low]);
            let allowed = bind(Op::Compute(IAdd), &[gap, Atom::Int(correction)]);
            count = bind(Op::Least, &[count, allowed]);
        }
        let [from, to] = [read, written]
            .map(|access| bind(Op::Compute(IAdd), &[access.arguments[1], Atom::Int(1)]));
        bind(Op::Move(width), &[read.arguments[0], from, written.arguments[0], to, count]);
        for (next, &stride) in
            call.arguments.iter_mut().zip(&self.strides).filter(|pair| *pair.1 != 0)
        {
            *next = bind(Op::Compute(if stride == 1 { IAdd } else { ISub }), &[*next, count]);
        }
        block.statements.push(Statement::Let(call));
    }
}
