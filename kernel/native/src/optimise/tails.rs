//! Tail recursion modulo constructors: a constructor round a recursive call is built first, with a
//! hole, and the next round of a loop fills that in.
//!
//! This comes last, since every other pass takes it that a field never changes.

use hashbrown::HashMap;

use super::tidy;
use crate::Unsupported;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Label, Module, Op, Rep, Statement, Var,
};
use crate::word::{Tag, Word};

/// The largest join point that is copied to bring a constructor next to its call.
const MAX_COPIED: usize = 8;

const HOLE: Atom = Atom::Word(Word::FILLER);

/// The version of a function that also takes a result, which it returns, and the constructor within
/// that whose hole it is to fill.
#[derive(Clone, Copy)]
struct Loop {
    id: FunctionId,
    field: usize,
}

/// A call whose result only goes into a field of what its block returns.
struct Site {
    /// Its position in that block.
    position: usize,
    callee: FunctionId,
    holder: Var,
    tag: Tag,
    field: usize,
}

pub(super) fn run(module: &mut Module) -> Result<(), Unsupported> {
    let mut functions = module.reachable().concat();
    functions.retain(|&id| !module.functions[id].is_plain);
    let mut candidates = functions.clone();
    candidates.retain(|&id| is_candidate(&module.functions[id].body, id));
    candidates.sort_unstable();
    for &id in &functions {
        module.poll()?;
        if bring_constructors(&mut module.functions[id], &candidates) {
            tidy(module, id);
        }
    }
    let loops: HashMap<FunctionId, Loop> =
        candidates.into_iter().filter_map(|id| Some((id, split(module, id)?))).collect();
    for id in functions.into_iter().filter(|id| !loops.is_empty() && !loops.contains_key(id)) {
        enter_loops(&mut module.functions[id], &loops);
    }
    Ok(())
}

fn calls(block: &Block, id: FunctionId) -> usize {
    let bindings = block.statements.iter().filter_map(Statement::binding);
    bindings.filter(|binding| binding.op == Op::Call(id)).count()
}

/// Any other tail call would become an ordinary one, and might be part of a loop.
fn is_candidate(body: &Block, id: FunctionId) -> bool {
    let blocks = body.own_blocks();
    let leaves = |tail: &Binding| tail.op != Op::Call(id) && !tail.op.is_pure();
    blocks.iter().any(|block| block.tail_call(id).is_none() && calls(block, id) > 0)
        && !blocks.into_iter().filter_map(Block::tail).any(leaves)
}

fn builds(statement: &Statement) -> bool {
    statement.binding().is_some_and(|binding| binding.op.is_pure())
}

/// Where a call of one of `callees` is followed by a jump to a little building, copies that there.
fn bring_constructors(function: &mut Function, callees: &[FunctionId]) -> bool {
    let mut joins: HashMap<Label, (Vec<Var>, Block)> = HashMap::new();
    function.body.for_each_block(&mut |block| {
        for statement in &block.statements {
            if let Statement::Join(label, parameters, body) = statement
                && matches!(body.exit, Exit::Return(Atom::Var(result)) if result.rep.is_word())
                && body.statements.len() <= MAX_COPIED
                && body.statements.iter().all(builds)
            {
                joins.insert(*label, (parameters.clone(), body.clone()));
            }
        }
    });
    let mut changed = false;
    function.body.rewrite_blocks(&mut |block| {
        if let Exit::Jump(label, _) = &block.exit
            && let Some((parameters, body)) = joins.get(label)
            && let Some(Statement::Let(Binding { op: Op::Call(callee), .. })) =
                block.statements.last()
            && callees.binary_search(callee).is_ok()
        {
            block.replace_jump(parameters, body);
            changed = true;
        }
    });
    changed
}

impl Site {
    fn of(block: &Block, uses: &[u32]) -> Option<Site> {
        let Exit::Return(Atom::Var(Var { rep: Rep::Value, .. })) = block.exit else { return None };
        let position = block.statements.iter().rposition(|statement| !builds(statement))?;
        let &Binding { var, op: Op::Call(callee), .. } = block.statements[position].binding()?
        else {
            return None;
        };
        let mut later = block.statements[position + 1..].iter().filter_map(Statement::binding);
        let site = later.find_map(|holder| {
            let Op::Construct(tag) = holder.op else { return None };
            let field = holder.arguments.iter().position(|atom| atom.var() == Some(var))?;
            Some(Site { position, callee, holder: holder.var, tag, field })
        });
        site.filter(|_| var.rep.is_word() && uses[var.index()] == 1)
    }

    /// Takes the call out of its block, and gives its arguments.
    fn open(&self, block: &mut Block) -> Vec<Atom> {
        let bindings = block.statements.iter_mut().flat_map(Statement::bindings_mut);
        for holder in bindings.filter(|binding| binding.var == self.holder) {
            holder.arguments[self.field] = HOLE;
        }
        std::mem::take(&mut block.statements.remove(self.position).bindings_mut()[0].arguments)
    }
}

/// Whether a function will become a loop as it stands.
pub(super) fn applies(function: &Function, id: FunctionId) -> bool {
    is_candidate(&function.body, id) && hole(function, id).is_some()
}

/// A constructor and a field, if every recursive call that is no tail call goes into that field.
fn hole(function: &Function, id: FunctionId) -> Option<(Tag, usize)> {
    let (uses, mut found) = (function.use_counts(), None);
    for block in function.body.own_blocks() {
        let site = Site::of(block, &uses).filter(|site| site.callee == id);
        if calls(block, id) != usize::from(site.is_some() || block.tail_call(id).is_some())
            || site.is_some_and(|site| found.get_or_insert((site.tag, site.field)).1 != site.field)
        {
            return None;
        }
    }
    found
}

/// Leaves a function only to start its loop, if it can have one.
fn split(module: &mut Module, id: FunctionId) -> Option<Loop> {
    let (inner, function) = (module.functions.next_idx(), &mut module.functions[id]);
    let (tag, field) = hole(function, id)?;
    let found = Loop { id: inner, field };
    let copy = found.of(function.clone(), id);

    // A caller that has no constructor of its own round the call is given one that is only a hole.
    let [holder, filled] = [(); 2].map(|()| function.ids.var(Rep::Value));
    let result = function.ids.var(function.result);
    let blanks = module.data.reps(tag).map(|rep| match rep {
        Rep::Int => Atom::Int(0),
        Rep::Real => Atom::Real(0),
        Rep::Lazy | Rep::Value => HOLE,
    });
    let arguments = function.parameters.iter().chain([&holder, &holder]).map(|&var| var.into());
    let statements = [
        Statement::bind(holder, Op::Construct(tag), Vec::from_iter(blanks)),
        Statement::bind(filled, Op::Call(inner), Vec::from_iter(arguments)),
        Statement::bind(result, Op::Field(tag, field), [filled.into()]),
    ];
    function.body = Block::returning(result, statements);
    module.functions.push(copy);
    Some(found)
}

fn enter_loops(function: &mut Function, loops: &HashMap<FunctionId, Loop>) {
    let uses = function.use_counts();
    function.body.rewrite_own_blocks(&mut |block| {
        if let Some(site) = Site::of(block, &uses)
            && let Some(found) = loops.get(&site.callee).filter(|found| found.field == site.field)
        {
            let more = [block.exit.atoms()[0], site.holder.into()];
            let arguments = site.open(block);
            found.go_to(arguments, more, block, function.ids.var(Rep::Value));
        }
    });
}

impl Loop {
    /// Its code, from a copy of the function `original`.
    fn of(self, mut function: Function, original: FunctionId) -> Function {
        let uses = &function.use_counts();
        let Function { parameters, body, ids, .. } = &mut function;
        let (result, holder) = (ids.var(Rep::Value), ids.var(Rep::Value));
        parameters.extend([result, holder]);
        body.rewrite_own_blocks(&mut |block| {
            let Exit::Return(value) = block.exit else { return };
            if let Some(call) = block.tail_call(original).cloned() {
                block.statements.pop();
                let more = [result.into(), holder.into()];
                return self.go_to(call.arguments, more, block, ids.var(Rep::Value));
            }
            let site = Site::of(block, uses).filter(|site| site.callee == original);
            let next = site.map(|site| (site.open(block), [result.into(), site.holder.into()]));
            let fill = [holder.into(), value];
            block.statements.push(Statement::bind(ids.var(Rep::Value), Op::Fill(self.field), fill));
            match next {
                Some((arguments, more)) => self.go_to(arguments, more, block, ids.var(Rep::Value)),
                None => block.exit = Exit::Return(result.into()),
            }
        });
        Function { result: Rep::Value, ..function }
    }

    /// Ends a block with a tail call of it.
    fn go_to(self, mut arguments: Vec<Atom>, more: [Atom; 2], block: &mut Block, result: Var) {
        arguments.extend(more);
        block.statements.push(Statement::bind(result, Op::Call(self.id), arguments));
        block.exit = Exit::Return(result.into());
    }
}
