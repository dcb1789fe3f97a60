//! Case of case: lets a jump with a known constructor skip the switch that it leads to.
//!
//! Where a join point starts by switching on a parameter, its arms become join points of their own.
//! What is left is tiny, so the simplifier resolves it at each such jump without copying any arm.

use hashbrown::HashSet;

use super::simplify::{is_bare_exit, is_tiny};
use crate::middle::{Atom, Block, Exit, Function, Op, Statement};

/// How many copies of statements may be made, to bring a switch to the start of a join point.
const MAX_COPIES: usize = 8;

/// Says whether it changed anything.
pub(super) fn run(function: &mut Function) -> bool {
    let mut constructed = HashSet::new();
    function.body.for_each_binding(&mut |binding| {
        if let Op::Construct(_) | Op::Box(_) = binding.op {
            constructed.insert(binding.var);
        }
    });
    // Each label with the position of an argument that some jump knows.
    let mut known = HashSet::new();
    function.body.for_each_block(&mut |block| {
        if let Exit::Jump(label, arguments) = &block.exit {
            let is_known = |&position: &usize| {
                arguments[position].var().is_none_or(|var| constructed.contains(&var))
            };
            known.extend((0..arguments.len()).filter(is_known).map(|position| (*label, position)));
        }
    });

    let mut changed = false;
    function.body.rewrite_blocks(&mut |block| {
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Join(label, parameters, body) = &mut statement
                && let Exit::Switch(on, ..) = &body.exit
                && can_enter_arms(body)
                && let Some(position) =
                    parameters.iter().position(|&parameter| on.var() == Some(parameter))
                && known.contains(&(*label, position))
                && !is_tiny(body)
            {
                changed = true;
                let prefix = std::mem::take(&mut body.statements);
                for arm in body.exit.arms_mut() {
                    arm.statements.splice(0..0, prefix.clone());
                }
                for arm in body.exit.arms_mut().filter(|arm| !is_bare_exit(arm)) {
                    let label = function.ids.label();
                    let jump =
                        Exit::Jump(label, parameters.iter().copied().map(Atom::from).collect());
                    block.statements.push(Statement::Join(
                        label,
                        parameters.clone(),
                        std::mem::replace(arm, jump.into()),
                    ));
                }
            }
            block.statements.push(statement);
        }
    });
    changed
}

/// Whether the statements before a block's switch are few and plain enough to be copied into its arms.
fn can_enter_arms(block: &Block) -> bool {
    block.statements.iter().all(|statement| statement.binding().is_some())
        && block.statements.len() * block.exit.arms().count() <= MAX_COPIES
}
