//! Walking and rebuilding the middle language.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Atom, Binding, Block, Exit, FunctionId, Ids, Module, Op, Statement, Var};

impl Statement {
    pub(crate) fn binding(&self) -> Option<&Binding> {
        if let Statement::Let(binding) = self { Some(binding) } else { None }
    }

    pub(crate) fn bindings(&self) -> &[Binding] {
        match self {
            Statement::Let(binding) => std::slice::from_ref(binding),
            Statement::Cycle(bindings) => bindings,
            Statement::Delay(..) | Statement::Join(..) => &[],
        }
    }

    pub(crate) fn bindings_mut(&mut self) -> &mut [Binding] {
        match self {
            Statement::Let(binding) => std::slice::from_mut(binding),
            Statement::Cycle(bindings) => bindings,
            Statement::Delay(..) | Statement::Join(..) => &mut [],
        }
    }

    pub(crate) fn block(&self) -> Option<&Block> {
        match self {
            Statement::Delay(.., block) | Statement::Join(.., block) => Some(block),
            Statement::Let(_) | Statement::Cycle(_) => None,
        }
    }

    pub(crate) fn block_mut(&mut self) -> Option<&mut Block> {
        match self {
            Statement::Delay(.., block) | Statement::Join(.., block) => Some(block),
            Statement::Let(_) | Statement::Cycle(_) => None,
        }
    }

    /// The variables that it binds for the statements after it.
    pub(crate) fn defines(&self) -> impl Iterator<Item = Var> {
        let delayed = if let Statement::Delay(var, ..) = self { Some(*var) } else { None };
        self.bindings().iter().map(|binding| binding.var).chain(delayed)
    }

    /// Visits each use of a variable in it, at any depth.
    pub(crate) fn for_each_use(&self, visit: &mut impl FnMut(Var)) {
        self.bindings().iter().flat_map(Binding::uses).for_each(&mut *visit);
        if let Some(block) = self.block() {
            block.for_each_use(visit);
        }
    }
}

impl Binding {
    pub(crate) fn uses(&self) -> impl Iterator<Item = Var> {
        self.arguments.iter().filter_map(|atom| atom.var())
    }
}

impl Exit {
    pub(crate) fn atoms(&self) -> &[Atom] {
        match self {
            Exit::Return(atom) | Exit::Switch(atom, ..) => std::slice::from_ref(atom),
            Exit::Jump(_, arguments) => arguments,
            Exit::Fail(..) => &[],
        }
    }

    pub(crate) fn atoms_mut(&mut self) -> &mut [Atom] {
        match self {
            Exit::Return(atom) | Exit::Switch(atom, ..) => std::slice::from_mut(atom),
            Exit::Jump(_, arguments) => arguments,
            Exit::Fail(..) => &mut [],
        }
    }

    /// The cases and the default of a switch.
    pub(crate) fn arms(&self) -> impl Iterator<Item = &Block> {
        let (cases, default) = match self {
            Exit::Switch(_, cases, default) => (&cases[..], default.as_deref()),
            _ => (&[][..], None),
        };
        cases.iter().map(|(_, block)| block).chain(default)
    }

    pub(crate) fn arms_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (cases, default) = match self {
            Exit::Switch(_, cases, default) => (&mut cases[..], default.as_deref_mut()),
            _ => (&mut [][..], None),
        };
        cases.iter_mut().map(|(_, block)| block).chain(default)
    }
}

impl Block {
    pub(crate) fn returning(result: Var, statements: impl Into<Vec<Statement>>) -> Block {
        Block { statements: statements.into(), exit: Exit::Return(result.into()) }
    }

    /// Takes the block, and leaves an empty one.
    pub(crate) fn take(&mut self) -> Block {
        std::mem::replace(self, Exit::UNREACHABLE.into())
    }

    /// The bodies of its join points.
    pub(crate) fn joins(&self) -> impl DoubleEndedIterator<Item = &Block> {
        let joins =
            self.statements.iter().filter(|statement| matches!(statement, Statement::Join(..)));
        joins.filter_map(Statement::block)
    }

    /// Its join points and arms: the children that run as part of it.
    pub(crate) fn own_children(&self) -> impl Iterator<Item = &Block> {
        self.joins().chain(self.exit.arms())
    }

    pub(crate) fn children_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.statements.iter_mut().filter_map(Statement::block_mut).chain(self.exit.arms_mut())
    }

    /// Visits this block and all inside it.
    pub(crate) fn for_each_block<'b>(&'b self, visit: &mut impl FnMut(&'b Block)) {
        visit(self);
        // Most of the optimiser's time is spent in here, where loops beat a chain of iterators.
        for inner in self.statements.iter().filter_map(Statement::block) {
            inner.for_each_block(visit);
        }
        if let Exit::Switch(_, cases, default) = &self.exit {
            for (_, arm) in cases {
                arm.for_each_block(visit);
            }
            if let Some(arm) = default {
                arm.for_each_block(visit);
            }
        }
    }

    /// Puts a copy of `body` in place of the jump that ends it, with `parameters` bound to the arguments.
    pub(crate) fn replace_jump(&mut self, parameters: &[Var], body: &Block) {
        let copy = |(&var, &atom)| Statement::bind(var, Op::Copy, [atom]);
        self.statements.extend(parameters.iter().zip(self.exit.atoms()).map(copy));
        self.statements.extend(body.statements.iter().cloned());
        self.exit = body.exit.clone();
    }

    /// Visits all the blocks inside this one, and then this one.
    pub(crate) fn rewrite_blocks(&mut self, visit: &mut impl FnMut(&mut Block)) {
        self.children_mut().for_each(|child| child.rewrite_blocks(visit));
        visit(self);
    }

    /// Like [`rewrite_blocks`](Self::rewrite_blocks), but leaves out delayed blocks: these are the
    /// blocks that run as part of this one, and whose returns are its own.
    pub(crate) fn rewrite_own_blocks(&mut self, visit: &mut impl FnMut(&mut Block)) {
        for statement in &mut self.statements {
            if let Statement::Join(.., body) = statement {
                body.rewrite_own_blocks(visit);
            }
        }
        self.exit.arms_mut().for_each(|arm| arm.rewrite_own_blocks(visit));
        visit(self);
    }

    pub(crate) fn for_each_binding(&self, visit: &mut impl FnMut(&Binding)) {
        self.for_each_block(&mut |block| {
            block.statements.iter().flat_map(Statement::bindings).for_each(&mut *visit)
        });
    }

    pub(crate) fn for_each_use(&self, visit: &mut impl FnMut(Var)) {
        self.for_each_block(&mut |block| {
            let bindings = block.statements.iter().flat_map(Statement::bindings);
            bindings
                .flat_map(Binding::uses)
                .chain(block.exit.atoms().iter().filter_map(|atom| atom.var()))
                .for_each(&mut *visit);
        });
    }

    pub(crate) fn free_variables(&self) -> BTreeSet<Var> {
        let mut free = BTreeSet::new();
        self.for_each_use(&mut |var| _ = free.insert(var));
        self.for_each_block(&mut |block| {
            for statement in &block.statements {
                for var in statement.defines() {
                    free.remove(&var);
                }
                if let Statement::Join(_, parameters, _) = statement {
                    for var in parameters {
                        free.remove(var);
                    }
                }
            }
        });
        free
    }

    /// Changes every variable and label, bound or free.
    pub(crate) fn renumber(&mut self, new: &mut impl FnMut(u32) -> u32) {
        self.rewrite_blocks(&mut |block| {
            for statement in &mut block.statements {
                match statement {
                    Statement::Delay(var, ..) => var.id = new(var.id),
                    Statement::Join(label, parameters, _) => {
                        label.0 = new(label.0);
                        for var in parameters.iter_mut() {
                            var.id = new(var.id);
                        }
                    }
                    Statement::Let(_) | Statement::Cycle(_) => {}
                }
                for binding in statement.bindings_mut() {
                    binding.var.id = new(binding.var.id);
                    renumber_atoms(&mut binding.arguments, new);
                }
            }
            renumber_atoms(block.exit.atoms_mut(), new);
            if let Exit::Jump(label, _) = &mut block.exit {
                label.0 = new(label.0);
            }
        });
    }

    /// A copy that binds other variables, so that it can stand inside the original.
    pub(crate) fn refreshed(&self, ids: &mut Ids) -> Block {
        let mut new: HashMap<_, _> =
            self.free_variables().iter().map(|var| (var.id, var.id)).collect();
        let mut copy = self.clone();
        copy.renumber(&mut |id| *new.entry(id).or_insert_with(|| ids.number()));
        copy
    }

    /// A measure of how much code it makes.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_block(&mut |block| {
            let bindings = block.statements.iter().flat_map(Statement::bindings);
            size += 1 + bindings.map(|binding| 1 + binding.arguments.len() / 4).sum::<usize>();
        });
        size
    }

    /// The last binding, if its value is the block's own.
    pub(crate) fn tail(&self) -> Option<&Binding> {
        match (self.statements.last(), &self.exit) {
            (Some(Statement::Let(binding)), Exit::Return(result))
                if result.var() == Some(binding.var) =>
            {
                Some(binding)
            }
            _ => None,
        }
    }

    /// That binding, if it is a call of `callee`.
    pub(crate) fn tail_call(&self, callee: FunctionId) -> Option<&Binding> {
        self.tail().filter(|call| call.op == Op::Call(callee))
    }
}

fn renumber_atoms(atoms: &mut [Atom], new: &mut impl FnMut(u32) -> u32) {
    for atom in atoms {
        if let Atom::Var(var) = atom {
            var.id = new(var.id);
        }
    }
}

/// A block that is built from its exit towards its start.
pub(crate) struct Backwards {
    reversed: Vec<Statement>,
    exit: Exit,
}

impl Backwards {
    /// Starts on a new version of `block`, and gives its statements from the last to the first.
    pub(crate) fn over(block: Block) -> (Backwards, impl Iterator<Item = Statement>) {
        (Backwards { reversed: Vec::new(), exit: block.exit }, block.statements.into_iter().rev())
    }

    pub(crate) fn prepend(&mut self, statement: Statement) {
        self.reversed.push(statement);
    }

    /// Puts `first` in front, with what it returns bound to `var` in what is there so far.
    pub(crate) fn prepend_block(&mut self, var: Var, mut first: Block, ids: &mut Ids) {
        let label = ids.label();
        first.rewrite_own_blocks(&mut |block| {
            if let Exit::Return(result) = block.exit {
                block.exit = Exit::Jump(label, vec![result]);
            }
        });
        let rest =
            std::mem::replace(self, Backwards { reversed: Vec::new(), exit: first.exit }).finish();
        self.reversed.extend(first.statements.into_iter().rev());
        self.reversed.push(Statement::Join(label, vec![var], rest));
    }

    pub(crate) fn finish(mut self) -> Block {
        self.reversed.reverse();
        Block { statements: self.reversed, exit: self.exit }
    }
}

impl Module {
    /// The functions that this one calls, suspends, or has in a blueprint that it builds.
    pub(crate) fn references(&self, function: FunctionId) -> Vec<FunctionId> {
        let mut found = Vec::new();
        self.functions[function].body.for_each_binding(&mut |binding| match binding.op {
            Op::Call(other) | Op::Suspend(other) | Op::Global(other) => found.push(other),
            Op::Instantiate(blueprint) => found.extend(&self.blueprints[blueprint].functions),
            _ => {}
        });
        found
    }

    /// The functions that the goals can reach, in strongly connected groups, callees first.
    pub(crate) fn reachable(&self) -> Vec<Vec<FunctionId>> {
        let roots = self.entries.iter().copied();
        contractum_kernel::strongly_connected(self.functions.len(), roots, |function| {
            self.references(function).into_iter()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::Rep;

    #[test]
    fn a_refreshed_copy_shares_only_its_free_variables() {
        let mut ids = Ids::default();
        let (free, bound) = (ids.var(Rep::Lazy), ids.var(Rep::Value));
        let block = Block::returning(bound, [Statement::bind(bound, Op::Force, [free.into()])]);
        let copy = block.refreshed(&mut ids);
        assert_eq!([block.free_variables(), copy.free_variables()], [[free].into(), [free].into()]);
        let own = copy.tail().expect("it ends as the original does").var;
        assert!(own != bound && copy.exit == Exit::Return(own.into()));
    }
}
