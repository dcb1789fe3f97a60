//! Strictness analysis: what is sure to be forced is evaluated at once, with no thunk.
//!
//! The demand of a block is the set of variables that it forces on every path that returns. The
//! demands of functions on their parameters are a greatest fixed point, found one recursive group
//! at a time. A demand does not reach back past input or output, nor that for a write past a read.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::effects::{Effects, Local, Summary};
use crate::middle::{
    Atom, Backwards, Binding, Block, Exit, Function, FunctionId, Ids, Label, Module, Op, Rep, Role,
    Statement, Var,
};

pub(super) fn run(module: &mut Module) {
    let (groups, failure_is_strict) = (module.reachable(), module.failure_is_strict);
    let mut signatures = vec![Signature::default(); module.functions.len()];
    let summary = Summary::of(module);
    for group in &groups {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in group {
                let function = &module.functions[id];
                let effects = summary.local(&function.body).0;
                let demand =
                    Analysis::new(&signatures, effects, failure_is_strict).block(&function.body);
                let signature = Signature::of(&function.parameters, &demand);
                changed |= signature != signatures[id];
                signatures[id] = signature;
            }
        }
    }
    // The callers of each function read its old parameters, so those change last.
    let reachable = groups.concat();
    let forced: Vec<Vec<bool>> = module
        .functions
        .iter()
        .zip(&signatures)
        .map(|(function, signature)| newly_strict(function, signature))
        .collect();
    for &id in &reachable {
        let Function { parameters, body, ids, .. } = &mut module.functions[id];
        let mut analysis = Analysis::new(&signatures, summary.local(body).0, failure_is_strict);
        analysis.block(body);
        body.rewrite_blocks(&mut |block| analysis.transform(block, &forced, ids));
        for (parameter, &is_forced) in parameters.iter_mut().zip(&forced[id]) {
            if is_forced {
                parameter.rep = Rep::Value;
            }
        }
    }
}

/// The same for the thunks of one function, with no change to any parameter. Says whether it
/// changed anything.
pub(super) fn within(module: &mut Module, id: FunctionId, summary: &Summary) -> bool {
    let Function { body, ids, .. } = &mut module.functions[id];
    let mut analysis = Analysis::new(&[], summary.local(body).0, module.failure_is_strict);
    analysis.block(body);
    body.rewrite_blocks(&mut |block| analysis.transform(block, &[], ids));
    !analysis.strict.is_empty()
}

fn newly_strict(function: &Function, signature: &Signature) -> Vec<bool> {
    let can_change =
        |parameter: &Var| parameter.rep == Rep::Lazy && !matches!(function.role, Role::Thunk(_));
    (function.parameters.iter().enumerate())
        .map(|(position, parameter)| {
            can_change(parameter) && signature.0.as_ref().is_some_and(|strict| strict[position])
        })
        .collect()
}

/// `None` if no path returns, which demands everything.
type Demand = Option<BTreeSet<Var>>;

/// Which parameters are demanded, or `None` if no path returns.
#[derive(Clone, Default, PartialEq)]
struct Signature(Option<Vec<bool>>);

impl Signature {
    fn of(parameters: &[Var], demand: &Demand) -> Signature {
        // What is evaluated already counts as demanded, so that a caller's thunk is too.
        let is_demanded =
            |vars: &BTreeSet<Var>, var: &Var| var.rep != Rep::Lazy || vars.contains(var);
        Signature(
            demand
                .as_ref()
                .map(|vars| parameters.iter().map(|var| is_demanded(vars, var)).collect()),
        )
    }

    fn on(&self, arguments: &[Atom]) -> Demand {
        let demanded = self.0.as_ref()?.iter().zip(arguments).filter(|(strict, _)| **strict);
        Some(demanded.filter_map(|(_, atom)| atom.var()).collect())
    }
}

fn both(first: Demand, second: Demand) -> Demand {
    let (mut first, second) = (first?, second?);
    first.extend(second);
    Some(first)
}

fn either(first: Demand, second: Demand) -> Demand {
    match (first, second) {
        (Some(first), Some(second)) => Some(&first & &second),
        (first, second) => first.or(second),
    }
}

struct Analysis<'a> {
    signatures: &'a [Signature],
    effects: Local<'a>,
    failure_is_strict: bool,
    joins: HashMap<Label, (Vec<Var>, Demand)>,
    /// The thunks and join parameters that are demanded where they are bound.
    strict: BTreeSet<Var>,
}

impl<'a> Analysis<'a> {
    fn new(
        signatures: &'a [Signature],
        effects: Local<'a>,
        failure_is_strict: bool,
    ) -> Analysis<'a> {
        Analysis {
            signatures,
            effects,
            failure_is_strict,
            joins: HashMap::new(),
            strict: BTreeSet::new(),
        }
    }

    fn block(&mut self, block: &Block) -> Demand {
        for statement in &block.statements {
            if let Statement::Join(label, parameters, body) = statement {
                let demand = self.block(body);
                let is_demanded = |var: &&Var| {
                    var.rep == Rep::Lazy && demand.as_ref().is_some_and(|vars| vars.contains(*var))
                };
                self.strict.extend(parameters.iter().filter(is_demanded));
                self.joins.insert(*label, (parameters.clone(), demand));
            }
        }
        let mut demand = match &block.exit {
            Exit::Fail(_) if self.failure_is_strict => None,
            // Otherwise a failure demands nothing, so that it is not lost to an endless argument.
            Exit::Return(_) | Exit::Fail(_) => Some(BTreeSet::new()),
            Exit::Jump(label, arguments) => {
                let (parameters, demand) = &self.joins[label];
                both(Signature::of(parameters, demand).on(arguments), demand.clone())
            }
            Exit::Switch(..) => {
                block.exit.arms().fold(None, |so_far, arm| either(so_far, self.block(arm)))
            }
        };
        for statement in block.statements.iter().rev() {
            let is_demanded = |var| demand.as_ref().is_some_and(|vars| vars.contains(var));
            let own = match statement {
                Statement::Let(Binding { op: Op::Call(callee), arguments, .. }) => {
                    let signature = self.signatures.get(*callee);
                    signature.map_or(Some(BTreeSet::new()), |signature| signature.on(arguments))
                }
                Statement::Let(binding @ Binding { op: Op::Force, .. }) => {
                    Some(binding.uses().collect())
                }
                Statement::Delay(var, _, body) if is_demanded(var) => {
                    self.strict.insert(*var);
                    self.block(body)
                }
                Statement::Delay(.., body) => {
                    self.block(body);
                    continue;
                }
                _ => Some(BTreeSet::new()),
            };
            if !matches!(block.exit, Exit::Fail(_)) {
                self.hold_back(&mut demand, statement);
            }
            demand = both(demand, own);
        }
        demand
    }

    /// Takes out of a later demand what may not be evaluated before `statement`.
    fn hold_back(&self, demand: &mut Demand, statement: &Statement) {
        let effects = match statement {
            Statement::Let(binding) => self.effects.of_binding(binding),
            Statement::Delay(var, ..) => self.effects.of_var(*var),
            Statement::Cycle(_) | Statement::Join(..) => return,
        };
        match demand {
            _ if effects.has(Effects::SHOWS) => *demand = Some(BTreeSet::new()),
            Some(vars) if effects.has(Effects::READS) => {
                vars.retain(|&var| !self.effects.of_var(var).has(Effects::WRITES))
            }
            _ => {}
        }
    }

    fn transform(&self, block: &mut Block, forced: &[Vec<bool>], ids: &mut Ids) {
        if let Exit::Jump(label, arguments) = &mut block.exit
            && let Some((parameters, _)) = self.joins.get(label)
        {
            let strict = parameters.iter().map(|parameter| self.strict.contains(parameter));
            block.statements.extend(force(arguments, strict, ids));
        }
        let (mut rest, statements) = Backwards::over(block.take());
        for mut statement in statements {
            let mut forces = Vec::new();
            match &mut statement {
                Statement::Delay(var, _, body) if self.strict.contains(var) => {
                    rest.prepend_block(Var { rep: Rep::Value, ..*var }, body.take(), ids);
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
