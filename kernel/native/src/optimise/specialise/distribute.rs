//! Where paths meet only to apply the closure that each has built, lets each apply its own.
//!
//! The call moves from the join point to the jumps, where the specialiser can see what it is given.

use hashbrown::{HashMap, HashSet};

use super::sites::MAX_SHAPE_DEPTH;
use super::{Shape, Specialiser};
use crate::middle::{Atom, Binding, Block, Exit, Function, FunctionId, Label, Op, Statement, Var};

/// The most statements that are copied to each jump.
const MAX_COPIED: usize = 6;

impl Specialiser<'_> {
    /// Says whether it changed anything.
    pub(super) fn distribute(&mut self, id: FunctionId) -> bool {
        let known = self.closures_at_joins(id);
        !known.is_empty() && move_applications(&mut self.module.functions[id], &known)
    }

    /// For each join point that some jump gives a known closure, the position of one.
    fn closures_at_joins(&mut self, id: FunctionId) -> HashMap<Label, usize> {
        let body = &self.module.functions[id].body;
        let (built, mut made) = (body.constructors(), HashSet::new());
        body.for_each_binding(&mut |binding| {
            if let Op::Call(callee) = binding.op
                && self.summaries.gives_closure(self.module, callee)
            {
                made.insert(Atom::from(binding.var));
            }
        });
        let is_closure = |atom: &Atom| {
            made.contains(atom)
                || self.closure_shape(*atom, &built, MAX_SHAPE_DEPTH) != Shape::Unknown
        };
        let mut known = HashMap::new();
        body.for_each_block(&mut |block| {
            if let Exit::Jump(label, arguments) = &block.exit {
                known.extend(arguments.iter().position(is_closure).map(|at| (*label, at)));
            }
        });
        known
    }
}

fn move_applications(function: &mut Function, known: &HashMap<Label, usize>) -> bool {
    let (uses, mut heads) = (function.use_counts(), HashMap::new());
    // What has been taken from an inner join point comes back at its jumps, and needs its variables there.
    let mut carried = HashSet::new();
    function.body.rewrite_blocks(&mut |block| {
        for statement in &mut block.statements {
            let Statement::Join(label, parameters, body) = statement else { continue };
            let Some(&position) = known.get(label) else { continue };
            let Some(count) = application(parameters[position], body, &uses) else { continue };
            let statements: Vec<_> = body.statements.drain(..count).collect();
            let bound =
                parameters.iter().copied().chain(statements.iter().flat_map(Statement::defines));
            let free = body.free_variables();
            let passed: Vec<Var> =
                bound.filter(|var| free.contains(var) || carried.contains(var)).collect();
            carried
                .extend(statements.iter().filter_map(Statement::binding).flat_map(Binding::uses));
            let exit = Exit::Jump(*label, passed.iter().copied().map(Atom::from).collect());
            heads.insert(
                *label,
                (std::mem::replace(parameters, passed), Block { statements, exit }),
            );
        }
    });
    function.body.rewrite_blocks(&mut |block| {
        if let Exit::Jump(label, _) = &block.exit
            && let Some((parameters, head)) = heads.get(label)
        {
            block.replace_jump(parameters, head);
        }
    });
    !heads.is_empty()
}

/// How many of a block's first statements it takes to unwrap `closure`, which is used just once, and
/// to hand it to a call.
fn application(mut closure: Var, block: &Block, uses: &[u32]) -> Option<usize> {
    for (position, statement) in block.statements.iter().enumerate().take(MAX_COPIED) {
        let binding @ Binding { var, op, .. } = statement.binding()?;
        if binding.uses().any(|used| used == closure) && uses[closure.index()] == 1 {
            match op {
                Op::Call(_) => return Some(position + 1),
                Op::Force | Op::Field(..) => closure = *var,
                _ => return None,
            }
        }
    }
    None
}
