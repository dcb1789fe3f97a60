//! Drops bindings that nothing uses, and moves the others towards their uses.
//!
//! A thunk that only one arm needs is then built only there, where it may prove strict. One that
//! only another thunk needs moves inside it, so a nest of calls costs one allocation.

use std::collections::BTreeMap;

use contractum_kernel::Builtin;
use hashbrown::HashMap;

use crate::middle::{Binding, Block, Op, Statement, Var};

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

#[derive(Default)]
struct Uses(HashMap<Var, Vec<Site>>);

impl Uses {
    fn note(&mut self, var: Var, site: Site) {
        let sites = self.0.entry(var).or_default();
        if sites.last() != Some(&site) {
            sites.push(site);
        }
    }

    /// Where what a statement defines is used, up to one more than [`MAX_SITES`].
    fn sites_of(&self, statement: &Statement) -> Vec<Site> {
        let mut sites = Vec::new();
        for &site in statement.defines().filter_map(|var| self.0.get(&var)).flatten() {
            if sites.len() <= MAX_SITES && !sites.contains(&site) {
                sites.push(site);
            }
        }
        sites
    }
}

pub(super) fn run(block: &mut Block) {
    let mut uses = Uses::default();
    if !block.statements.is_empty() {
        for var in block.exit.atoms().iter().filter_map(|atom| atom.var()) {
            uses.note(var, Site::Here);
        }
        for (index, arm) in block.exit.arms().enumerate() {
            arm.for_each_use(&mut |var| uses.note(var, Site::Arm(index)));
        }
    }

    let mut statements: Vec<_> = block.statements.drain(..).map(Some).collect();
    let mut arms: Vec<&mut Block> = block.exit.arms_mut().collect();
    let mut passed_a_call = false;
    for position in (0..statements.len()).rev() {
        let statement = statements[position].take().expect("statements are taken one at a time");
        let sites = uses.sites_of(&statement);
        let op = statement.bindings().first().map(|binding| binding.op);
        let is_join = matches!(statement, Statement::Join(..));
        let is_pure = !is_join && op.is_none_or(Op::is_pure);
        // Reading a field late would keep its whole constructor alive in the meantime.
        let is_field = matches!(op, Some(Op::Field(..)));
        let allocates = matches!(op, None | Some(Op::Construct(_) | Op::Suspend(_) | Op::Box(_)));
        // Stepping a counter at the last moment lets the old and the new share a register.
        let is_step = matches!(op, Some(Op::Compute(Builtin::IAdd | Builtin::ISub)))
            && arms.len() == 2
            && statement.bindings()[0].uses().count() == 1;
        let is_small = statement
            .block()
            .is_none_or(|body| body.size() * (sites.len().max(1) - 1) <= MAX_COPIED);
        let moves = is_pure
            && match sites[..] {
                [] => true,
                [Site::Inside(other)]
                    if matches!(statements[other], Some(Statement::Delay(..))) =>
                {
                    allocates
                }
                [Site::Inside(_)] => !is_field,
                _ if is_field && passed_a_call || sites.len() > MAX_SITES => false,
                // A box is seldom more than a shift, and is often wanted only to report a failure.
                _ if matches!(op, Some(Op::Box(_))) => {
                    sites.len() <= MAX_BOXES && !sites.contains(&Site::Here)
                }
                _ => {
                    sites.iter().all(|site| matches!(site, Site::Arm(_)))
                        && is_small
                        && (sites.len() < arms.len() || op.is_none() || is_step)
                }
            };
        passed_a_call |= !is_pure && !is_join;

        if !moves {
            let site =
                if statement.block().is_some() { Site::Inside(position) } else { Site::Here };
            statement.for_each_use(&mut |var| uses.note(var, site));
            statements[position] = Some(statement);
            continue;
        }
        for site in sites {
            statement.for_each_use(&mut |var| uses.note(var, site));
            let destination = match site {
                Site::Inside(other) => statements[other].as_mut().and_then(Statement::block_mut),
                Site::Arm(index) => Some(&mut *arms[index]),
                Site::Here => None,
            };
            destination.expect("it moves only into blocks").statements.insert(0, statement.clone());
        }
    }
    block.statements = postponed(statements.into_iter().flatten());
    block.children_mut().for_each(run);
}

/// Puts each allocation just before its first use. It then holds the values of what has been forced
/// in the meantime, and a thunk that proves strict runs when it would have.
fn postponed(statements: impl Iterator<Item = Statement>) -> Vec<Statement> {
    fn release(var: Var, waiting: &mut BTreeMap<Var, Statement>, out: &mut Vec<Statement>) {
        if let Some(statement) = waiting.remove(&var) {
            place(statement, waiting, out);
        }
    }
    fn place(
        statement: Statement,
        waiting: &mut BTreeMap<Var, Statement>,
        out: &mut Vec<Statement>,
    ) {
        if !waiting.is_empty() {
            statement.for_each_use(&mut |var| release(var, waiting, out));
        }
        out.push(statement);
    }

    let (mut waiting, mut out) = (BTreeMap::new(), Vec::new());
    for statement in statements {
        match statement {
            Statement::Delay(var, ..)
            | Statement::Let(Binding { var, op: Op::Construct(_), .. }) => {
                waiting.insert(var, statement);
            }
            _ => place(statement, &mut waiting, &mut out),
        }
    }
    while let Some((_, statement)) = waiting.pop_first() {
        place(statement, &mut waiting, &mut out);
    }
    out
}
