//! Strictness analysis: what is sure to be forced is evaluated at once, with no thunk.
//!
//! The demand of a block is the set of variables that it forces on every path, and whose effects let
//! them go ahead of all that it does before. So any two of them may be forced in either order. The
//! demands of functions on their parameters are a greatest fixed point, found one recursive group at
//! a time.

use std::collections::BTreeSet;

use contractum_kernel::{Class, Declarations, Effects, Motion};
use hashbrown::HashMap;
use index_vec::index_vec;

use super::effects::{Local, Summary};
use super::worklist::Worklist;
use crate::Unsupported;
use crate::middle::{
    Atom, Backwards, Binding, Block, Exit, Function, FunctionId, Ids, Label, Module, Op,
    PerFunction, Rep, Role, Statement, Var,
};

pub(super) fn run(module: &mut Module, summary: &Summary) -> Result<(), Unsupported> {
    let mut signatures: PerFunction<_> = module.functions.iter().map(Signature::assumed).collect();
    let mut forced = index_vec![Vec::new(); module.functions.len()];
    for group in &module.reachable() {
        let effects: Vec<_> = group.iter().map(|&id| summary.local(module, id)).collect();
        find_signatures(module, group, &effects, &mut signatures)?;
        for &id in group {
            // What a function that never returns is given is as well left alone.
            if !signatures[id].returns {
                signatures[id].strict.clear();
            }
            forced[id] = newly_strict(&module.functions[id], &signatures[id]);
        }
        for (&id, effects) in group.iter().zip(&effects) {
            module.poll()?;
            let mut analysis = Analysis::new(&signatures, effects, module.declarations);
            let Function { parameters, body, ids, is_plain, .. } = &mut module.functions[id];
            if !*is_plain {
                analysis.block(body);
            }
            body.rewrite_blocks(&mut |block| analysis.transform(block, &forced, ids));
            for (parameter, _) in parameters.iter_mut().zip(&forced[id]).filter(|pair| *pair.1) {
                parameter.rep = Rep::Value;
            }
        }
    }
    Ok(())
}

/// Weakens the signatures of a recursive group until they hold.
fn find_signatures(
    module: &Module,
    group: &[FunctionId],
    effects: &[Local],
    signatures: &mut PerFunction<Signature>,
) -> Result<(), Unsupported> {
    // By their positions in the group.
    let mut callers: HashMap<FunctionId, Vec<usize>> = HashMap::new();
    for (position, &id) in group.iter().enumerate() {
        for callee in module.references(id) {
            callers.entry(callee).or_default().push(position);
        }
    }
    let size = |position: usize| module.functions[group[position]].ids.count();
    let carried: Vec<_> = group.iter().map(|&id| carried(&module.functions[id], id)).collect();
    let (mut queue, mut spent) = (Worklist::default(), vec![0; group.len()]);
    (0..group.len()).for_each(|position| queue.push(position, size(position)));
    while let Some(position) = queue.pop() {
        module.poll()?;
        let Function { parameters, body, ids, is_plain, .. } = &module.functions[group[position]];
        spent[position] += ids.count();
        let mut analysis = Analysis::new(signatures, &effects[position], module.declarations);
        analysis.carried = Some((group[position], &carried[position]));
        let gives_up = *is_plain || spent[position] > module.budget.for_size(ids.count());
        let demand = if gives_up { Demand::default() } else { analysis.block(body) };
        let found = analysis.signature(parameters, &demand);
        if signatures[group[position]].weaken(&found) {
            let affected = callers.get(&group[position]).into_iter().flatten();
            affected.for_each(|&caller| queue.push(caller, size(caller)));
        }
    }
    Ok(())
}

/// The same for the thunks of one function, with no change to any parameter. Says whether it
/// changed anything.
pub(super) fn within(module: &mut Module, id: FunctionId, summary: &Summary) -> bool {
    let effects = summary.local(module, id);
    let (signatures, forced) = Default::default();
    let mut analysis = Analysis::new(&signatures, &effects, module.declarations);
    let Function { body, ids, .. } = &mut module.functions[id];
    analysis.block(body);
    body.rewrite_blocks(&mut |block| analysis.transform(block, &forced, ids));
    !analysis.strict.is_empty()
}

fn newly_strict(function: &Function, signature: &Signature) -> Vec<bool> {
    let can_change =
        |parameter: &Var| parameter.rep == Rep::Lazy && !matches!(function.role, Role::Thunk(_));
    let parameters = function.parameters.iter().zip(&signature.strict);
    parameters.map(|(parameter, &is_strict)| is_strict && can_change(parameter)).collect()
}

#[derive(Clone, Default)]
struct Demand {
    vars: BTreeSet<Var>,
    /// If no path returns, the effects on the way. Whatever may go ahead of those is as good as demanded.
    diverges: Option<Effects>,
}

struct Signature {
    /// Which parameters are demanded.
    strict: Vec<bool>,
    returns: bool,
}

impl Signature {
    /// Where the search for a fixed point starts.
    fn assumed(function: &Function) -> Signature {
        Signature { strict: vec![true; function.parameters.len()], returns: false }
    }

    /// Keeps only what `other` claims too, so that the search ends. Says whether that is less.
    fn weaken(&mut self, other: &Signature) -> bool {
        let mut changed = other.returns && !std::mem::replace(&mut self.returns, true);
        for (own, &is_strict) in self.strict.iter_mut().zip(&other.strict) {
            changed |= !is_strict && std::mem::take(own);
        }
        changed
    }

    fn on(&self, arguments: &[Atom], except: &[bool]) -> impl Iterator<Item = Var> {
        let is_demanded = |&at: &usize| self.strict[at] && except.get(at) != Some(&true);
        (0..self.strict.len()).filter(is_demanded).filter_map(|at| arguments[at].var())
    }
}

struct Analysis<'a> {
    signatures: &'a PerFunction<Signature>,
    effects: &'a Local,
    declarations: Declarations,
    joins: HashMap<Label, (Vec<Var>, Demand)>,
    /// The thunks and join parameters that are demanded where they are bound.
    strict: BTreeSet<Var>,
    /// The function itself, with the parameters that its own calls are not taken to demand.
    carried: Option<(FunctionId, &'a [bool])>,
}

impl<'a> Analysis<'a> {
    fn new(
        signatures: &'a PerFunction<Signature>,
        effects: &'a Local,
        declarations: Declarations,
    ) -> Analysis<'a> {
        Analysis {
            signatures,
            effects,
            declarations,
            joins: HashMap::new(),
            strict: BTreeSet::new(),
            carried: None,
        }
    }

    fn may_pass(&self, var: Var, passed: Effects) -> bool {
        self.declarations.allow(self.effects.of_var(var), Motion::AheadOf(passed))
    }

    fn demands(&self, demand: &Demand, var: Var) -> bool {
        demand.vars.contains(&var)
            || demand.diverges.is_some_and(|passed| self.may_pass(var, passed))
    }

    fn signature(&self, parameters: &[Var], demand: &Demand) -> Signature {
        // What is evaluated already counts as demanded, so that a caller's thunk is too.
        let is_strict = |&var: &Var| var.rep != Rep::Lazy || self.demands(demand, var);
        Signature {
            strict: parameters.iter().map(is_strict).collect(),
            returns: demand.diverges.is_none(),
        }
    }

    fn either(&self, mut first: Demand, mut second: Demand) -> Demand {
        first.vars.retain(|&var| self.demands(&second, var));
        if first.diverges.is_some() {
            second.vars.retain(|&var| self.demands(&first, var));
            first.vars.append(&mut second.vars);
        }
        let diverges = first.diverges.zip(second.diverges).map(|(first, second)| first | second);
        Demand { diverges, ..first }
    }

    /// The demand of an evaluation with these effects, and of what follows it.
    fn before(&self, mut later: Demand, own: Demand, effects: Effects) -> Demand {
        if !effects.is_empty() {
            later.vars.retain(|&var| self.may_pass(var, effects));
        }
        later.vars.extend(own.vars);
        later.diverges = own.diverges.or(later.diverges).map(|passed| passed | effects);
        later
    }

    fn block(&mut self, block: &Block) -> Demand {
        for statement in &block.statements {
            if let Statement::Join(label, parameters, body) = statement {
                let demand = self.block(body);
                let is_demanded = |var: &&Var| var.rep == Rep::Lazy && demand.vars.contains(*var);
                self.strict.extend(parameters.iter().filter(is_demanded));
                self.joins.insert(*label, (parameters.clone(), demand));
            }
        }
        let demand = self.exit(&block.exit);
        block.statements.iter().rfold(demand, |later, statement| self.statement(statement, later))
    }

    fn exit(&mut self, exit: &Exit) -> Demand {
        match exit {
            Exit::Return(_) => Demand::default(),
            Exit::Fail(..) => Demand { vars: BTreeSet::new(), diverges: Some(Effects::FAILS) },
            Exit::Jump(label, arguments) => {
                let (parameters, demand) = &self.joins[label];
                let passed =
                    parameters.iter().zip(arguments).filter(|pair| demand.vars.contains(pair.0));
                let mut own = demand.clone();
                own.vars.extend(passed.filter_map(|(_, atom)| atom.var()));
                own
            }
            Exit::Switch(..) => {
                let unreachable =
                    Demand { vars: BTreeSet::new(), diverges: Some(Effects::empty()) };
                exit.arms().fold(unreachable, |so_far, arm| {
                    let own = self.block(arm);
                    self.either(so_far, own)
                })
            }
        }
    }

    fn statement(&mut self, statement: &Statement, mut later: Demand) -> Demand {
        match statement {
            Statement::Let(binding @ Binding { var, op, arguments }) => {
                let own = match op {
                    Op::Force => Demand { vars: binding.uses().collect(), diverges: None },
                    Op::Call(callee) if let Some(signature) = self.signatures.get(*callee) => {
                        let carried = self
                            .carried
                            .filter(|own| own.0 == *callee)
                            .map_or(&[][..], |own| own.1);
                        Demand {
                            vars: signature.on(arguments, carried).collect(),
                            diverges: (!signature.returns).then(Effects::empty),
                        }
                    }
                    _ => Demand::default(),
                };
                later.vars.remove(var);
                self.before(later, own, self.effects.of_binding(*var))
            }
            Statement::Delay(var, _, body) => {
                let own = self.block(body);
                if !later.vars.remove(var) {
                    return later;
                }
                self.strict.insert(*var);
                self.before(later, own, self.effects.of_var(*var))
            }
            Statement::Cycle(_) | Statement::Join(..) => later,
        }
    }

    fn transform(&self, block: &mut Block, forced: &PerFunction<Vec<bool>>, ids: &mut Ids) {
        if let Exit::Jump(label, arguments) = &mut block.exit
            && let Some((parameters, _)) = self.joins.get(label)
        {
            let strict = parameters.iter().map(|parameter| self.strict.contains(parameter));
            block.statements.extend(force(arguments, strict, ids));
        }
        let changes = |statement: &Statement| match statement {
            Statement::Let(Binding { op: Op::Call(callee), .. }) => {
                forced.get(*callee).is_some_and(|forced| forced.contains(&true))
            }
            Statement::Delay(..) | Statement::Join(..) => !self.strict.is_empty(),
            Statement::Let(_) | Statement::Cycle(_) => false,
        };
        if !block.statements.iter().any(changes) {
            return;
        }
        let (mut rest, statements) = Backwards::over(block.take());
        for mut statement in statements {
            let mut forces = Vec::new();
            match &mut statement {
                Statement::Delay(var, _, body) if self.strict.contains(var) => {
                    let rep = leave_field_lazy(body);
                    rest.prepend_block(Var { rep, ..*var }, body.take(), ids);
                    continue;
                }
                Statement::Join(_, parameters, _) => {
                    for var in parameters.iter_mut().filter(|var| self.strict.contains(*var)) {
                        var.rep = Rep::Value;
                    }
                }
                Statement::Let(Binding { op: Op::Call(callee), arguments, .. }) => {
                    forces =
                        force(arguments, forced.get(*callee).into_iter().flatten().copied(), ids);
                }
                _ => {}
            }
            rest.prepend(statement);
            for force in forces.into_iter().rev() {
                rest.prepend(force);
            }
        }
        *block = rest.finish();
    }
}

/// If a thunk only selects a field, makes it give that as it stands. To evaluate the back of a list
/// that has been split would build all of the front. Says how the result is held.
fn leave_field_lazy(thunk: &mut Block) -> Rep {
    let mut rep = Rep::Value;
    if thunk.selection().is_some() {
        thunk.rewrite_own_blocks(&mut |block| {
            if let Some(&Binding { op: Op::Force, ref arguments, .. }) = block.tail() {
                (block.exit, rep) = (Exit::Return(arguments[0]), Rep::Lazy);
                block.statements.pop();
            }
        });
    }
    rep
}

/// For each parameter of a fused function, whether its calls of itself all pass it on as it is. In
/// `sum (front ++ back)` it is fusion that shows `back` to be needed, and to act on that would build
/// all of `front`.
fn carried(function: &Function, id: FunctionId) -> Vec<bool> {
    if function.parts.len() < 2 {
        return Vec::new();
    }
    let mut calls = Vec::new();
    function.body.for_each_block(&mut |block| {
        let bindings = block.statements.iter().filter_map(Statement::binding);
        calls.extend(bindings.filter(|call| call.op == Op::Call(id)));
    });
    let is_carried = |(position, &var): (usize, &Var)| {
        !calls.is_empty()
            && var.rep == Rep::Lazy
            && function.argument(position).class == Class::Any
            && calls.iter().all(|call| call.arguments[position].var() == Some(var))
    };
    function.parameters.iter().enumerate().map(is_carried).collect()
}

/// Replaces the chosen arguments by their values, and gives the statements that force them.
fn force(
    arguments: &mut [Atom],
    chosen: impl Iterator<Item = bool>,
    ids: &mut Ids,
) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (argument, is_chosen) in arguments.iter_mut().zip(chosen) {
        if is_chosen {
            let value = ids.var(Rep::Value);
            statements.push(Statement::bind(value, Op::Force, [*argument]));
            *argument = value.into();
        }
    }
    statements
}
