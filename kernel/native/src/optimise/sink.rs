//! Drops bindings that nothing uses, and moves the others towards their uses.
//!
//! A thunk that only one arm needs is then built only there, where it may prove strict. One that
//! only another thunk needs moves inside it, so a nest of calls costs one allocation. A selection
//! from what others use too stays outside, where the collector can make it.

use contractum_kernel::Builtin;

use crate::middle::{Binding, Block, Function, Op, Statement, Var};

/// The largest thunk that is copied into several arms.
const MAX_COPIED: usize = 24;
/// How many copies a box may become at one step.
const MAX_BOXES: usize = 3;
/// A statement that is used at more sites stays where it is.
const MAX_SITES: usize = 64;

/// Where in a block a variable is used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Site {
    /// By a binding or the exit.
    Here,
    /// In the thunk or join point of the statement at this position.
    Inside(usize),
    Arm(usize),
}

/// It leaves the rest as it is once the function has spent its `allowance`.
pub(super) fn run(function: &mut Function, allowance: usize) {
    let (uses, counts) = (vec![Uses::default(); function.ids.count()], function.use_counts());
    let mut sinker = Sinker { uses, counts, sites: Vec::new(), spent: function.spent, allowance };
    sinker.block(&mut function.body);
    function.spent = sinker.spent;
}

/// What is known of a variable while the block that binds it is being worked on.
#[derive(Clone, Copy, Default)]
struct Uses {
    may_move: bool,
    /// Its latest entry in [`Sinker::sites`].
    last: Option<u32>,
    /// The position of its statement, while that is waiting for its first use.
    waiting: Option<u32>,
}

struct Sinker {
    /// These two are by the id of a variable.
    uses: Vec<Uses>,
    counts: Vec<u32>,
    /// Each with the entry before it for the same variable.
    sites: Vec<(Site, Option<u32>)>,
    spent: usize,
    allowance: usize,
}

fn may_move(statement: &Statement) -> bool {
    !matches!(statement, Statement::Join(..))
        && statement.bindings().first().is_none_or(|binding| binding.op.is_pure())
}

impl Sinker {
    fn block(&mut self, block: &mut Block) {
        if self.spent >= self.allowance {
            return;
        }
        if let Some(first) = block.statements.iter().position(may_move) {
            let statements = self.sink(block, first);
            self.postpone(statements, &mut block.statements);
        }
        block.children_mut().for_each(|child| self.block(child));
    }

    fn note(&mut self, var: Var, site: Site) {
        self.spent += 1;
        let uses = &mut self.uses[var.index()];
        if uses.may_move && uses.last.is_none_or(|last| self.sites[last as usize].0 != site) {
            self.sites.push((site, uses.last.replace(self.sites.len() as u32)));
        }
    }

    /// Where what a statement defines is used, up to one more than [`MAX_SITES`].
    fn take_sites(&mut self, statement: &Statement, sites: &mut Vec<Site>) {
        sites.clear();
        for var in statement.defines() {
            let mut entry = std::mem::take(&mut self.uses[var.index()]).last;
            while let Some((site, earlier)) = entry.map(|entry| self.sites[entry as usize]) {
                if sites.len() <= MAX_SITES && !sites.contains(&site) {
                    sites.push(site);
                }
                entry = earlier;
            }
        }
    }

    /// Takes out the statements from `first` on, and gives those that are to stay.
    fn sink(&mut self, block: &mut Block, first: usize) -> Vec<Option<Statement>> {
        let mut statements: Vec<_> = block.statements.drain(first..).map(Some).collect();
        self.sites.clear();
        for statement in statements.iter().flatten().filter(|statement| may_move(statement)) {
            statement.defines().for_each(|var| self.uses[var.index()].may_move = true);
        }
        for var in block.exit.atoms().iter().filter_map(|atom| atom.var()) {
            self.note(var, Site::Here);
        }
        for (index, arm) in block.exit.arms().enumerate() {
            arm.for_each_use(&mut |var| self.note(var, Site::Arm(index)));
        }

        let mut arms: Vec<&mut Block> = block.exit.arms_mut().collect();
        let (mut sites, mut passed_a_call) = (Vec::new(), false);
        for position in (0..statements.len()).rev() {
            let statement = statements[position].take().expect("each is taken once");
            self.take_sites(&statement, &mut sites);
            let is_pure = may_move(&statement);
            let context = Context {
                counts: &self.counts,
                statements: &statements,
                arms: arms.len(),
                passed_a_call,
            };
            let moves = is_pure && context.should_move(&statement, &sites);
            passed_a_call |= !is_pure && statement.block().is_none();

            // What the first statement uses is bound elsewhere.
            let mut note = |site| {
                if position > 0 {
                    statement.for_each_use(&mut |var| self.note(var, site));
                }
            };
            if !moves {
                note(if statement.block().is_some() { Site::Inside(position) } else { Site::Here });
                statements[position] = Some(statement);
                continue;
            }
            sites.iter().copied().for_each(note);
            for (&site, copy) in sites.iter().zip(std::iter::repeat_n(statement, sites.len())) {
                let destination = match site {
                    Site::Inside(other) => {
                        statements[other].as_mut().and_then(Statement::block_mut)
                    }
                    Site::Arm(index) => Some(&mut *arms[index]),
                    Site::Here => None,
                };
                destination.expect("it moves only into blocks").statements.insert(0, copy);
            }
        }
        statements
    }

    /// Puts each allocation just before its first use. It then holds the values of what has been
    /// forced in the meantime, and a thunk that proves strict runs when it would have.
    fn postpone(&mut self, mut statements: Vec<Option<Statement>>, out: &mut Vec<Statement>) {
        let mut waiting = Vec::new();
        for position in 0..statements.len() {
            match statements[position] {
                Some(
                    Statement::Delay(var, ..)
                    | Statement::Let(Binding { var, op: Op::Construct(_), .. }),
                ) => {
                    self.uses[var.index()].waiting = Some(position as u32);
                    waiting.push(var);
                }
                _ if waiting.is_empty() => out.extend(statements[position].take()),
                _ => self.place(position, &mut statements, out),
            }
        }
        waiting.sort_unstable();
        waiting.into_iter().for_each(|var| self.release(var, &mut statements, out));
    }

    fn release(
        &mut self,
        var: Var,
        statements: &mut [Option<Statement>],
        out: &mut Vec<Statement>,
    ) {
        self.spent += 1;
        if let Some(position) = self.uses[var.index()].waiting.take() {
            self.place(position as usize, statements, out);
        }
    }

    fn place(
        &mut self,
        position: usize,
        statements: &mut [Option<Statement>],
        out: &mut Vec<Statement>,
    ) {
        if let Some(statement) = statements[position].take() {
            if position > 0 {
                statement.for_each_use(&mut |var| self.release(var, statements, out));
            }
            out.push(statement);
        }
    }
}

/// What follows a statement in its block.
struct Context<'b> {
    counts: &'b [u32],
    statements: &'b [Option<Statement>],
    arms: usize,
    passed_a_call: bool,
}

impl Context<'_> {
    fn selects_from_shared(&self, thunk: &Block) -> bool {
        thunk.selection().is_some_and(|(subject, ..)| {
            let mut own = 0;
            thunk.for_each_use(&mut |var| own += u32::from(var == subject));
            self.counts[subject.index()] > own
        })
    }

    /// Whether a pure statement is better off at the `sites` of its uses.
    fn should_move(&self, statement: &Statement, sites: &[Site]) -> bool {
        let op = statement.bindings().first().map(|binding| binding.op);
        // Reading a field late would keep its whole constructor alive in the meantime.
        let is_field = matches!(op, Some(Op::Field(..)));
        match *sites {
            [] => true,
            [Site::Inside(other)]
                if matches!(self.statements[other], Some(Statement::Delay(..))) =>
            {
                matches!(op, None | Some(Op::Construct(_) | Op::Suspend(_) | Op::Text | Op::Box(_)))
                    && !statement.block().is_some_and(|body| self.selects_from_shared(body))
            }
            [Site::Inside(_)] => !is_field,
            _ if is_field && self.passed_a_call || sites.len() > MAX_SITES => false,
            // A box is seldom more than a shift, and is often wanted only to report a failure.
            _ if matches!(op, Some(Op::Box(_))) => {
                sites.len() <= MAX_BOXES && !sites.contains(&Site::Here)
            }
            _ => {
                // Stepping a counter at the last moment lets the old and the new share a register.
                let is_step = matches!(op, Some(Op::Compute(Builtin::IAdd | Builtin::ISub)))
                    && self.arms == 2
                    && statement.bindings()[0].uses().count() == 1;
                // A loop that takes the fields of a record builds it again only on its ways out.
                let is_rebuilt = matches!(op, Some(Op::Construct(_))) && self.arms == 2;
                let is_small = |body: &Block| {
                    sites.len() == 1 || body.size() * (sites.len() - 1) <= MAX_COPIED
                };
                sites.iter().all(|site| matches!(site, Site::Arm(_)))
                    && (sites.len() < self.arms || op.is_none() || is_step || is_rebuilt)
                    && statement.block().is_none_or(is_small)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::{Exit, Ids, Rep, Role};
    use crate::word::Tag;

    const WORD: Var = Var::numbered(0, Rep::Lazy);

    fn value(id: u32) -> Var {
        Var::numbered(id, Rep::Value)
    }

    fn construct(id: u32) -> Statement {
        Statement::bind(value(id), Op::Construct(Tag::HELD), [WORD.into()])
    }

    fn force(id: u32) -> Statement {
        Statement::bind(value(id), Op::Force, [WORD.into()])
    }

    fn sunk(statements: Vec<Statement>, exit: Exit, allowance: usize) -> Vec<Statement> {
        let mut function = Function::new(
            String::new(),
            Role::Called,
            vec![WORD],
            Block { statements, exit },
            Ids::default(),
        );
        (0..4).for_each(|_| _ = function.ids.number());
        run(&mut function, allowance);
        function.body.statements
    }

    #[test]
    fn an_unused_allocation_goes_and_an_unused_evaluation_stays() {
        let done = || Exit::Return(value(3).into());
        assert_eq!(
            sunk(vec![construct(1), force(2), construct(3)], done(), 100),
            [force(2), construct(3)]
        );
        assert_eq!(sunk(vec![construct(1), construct(3)], done(), 0), [construct(1), construct(3)]);
    }

    #[test]
    fn an_allocation_waits_for_its_first_use() {
        assert_eq!(
            sunk(vec![construct(1), force(2)], Exit::Return(value(1).into()), 100),
            [force(2), construct(1)]
        );
    }
}
