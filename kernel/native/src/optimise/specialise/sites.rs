//! Finds the calls whose arguments are known, and sends each to the function that is made for it.

use contractum_kernel::{Declarations, Motion, Origin};
use hashbrown::HashMap;

use super::{Delivery, Known, Request, Shape, Source, Specialiser};
use crate::Pass;
use crate::middle::{Atom, Binding, Block, FunctionId, Op, Rep, Role, Statement, Var};
use crate::optimise::effects::Local;
use crate::word::Tag;

/// How deep a known closure may be.
pub(super) const MAX_SHAPE_DEPTH: usize = 4;
const MAX_PARAMETERS: usize = 24;
/// The largest function that is copied, not counting the arms that are known not to be taken.
const MAX_COPIED: usize = 500;

/// What is known of the variables of the function that holds the calls.
struct Caller {
    uses: Vec<u32>,
    built: HashMap<Var, (Tag, Vec<Atom>)>,
    effects: Local,
    declarations: Declarations,
    has_cycles: bool,
}

/// A way to change one call.
struct Plan {
    request: Request,
    arguments: Vec<Atom>,
    /// The positions of the statements that move into the new function.
    moved: Vec<usize>,
    /// What was in a thunk that moves, but stays with the caller.
    left: Vec<Statement>,
}

impl Specialiser<'_> {
    /// Says whether it changed any.
    pub(super) fn redirect_calls(&mut self, id: FunctionId) -> bool {
        let function = &self.module.functions[id];
        let mut caller = Caller {
            uses: function.use_counts(),
            built: function.body.constructors(),
            effects: self.effects.local(self.module, id),
            declarations: self.module.declarations,
            has_cycles: self.module.has_cycles,
        };
        // The function stays whole meanwhile, because a new one may be made from it.
        let mut body = function.body.clone();
        let mut changed = false;
        body.rewrite_blocks(&mut |block| changed |= self.redirect_in(block, &mut caller));
        if changed {
            self.module.functions[id].body = body;
        }
        changed
    }

    fn redirect_in(&mut self, block: &mut Block, caller: &mut Caller) -> bool {
        let mut changed = false;
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Let(call @ Binding { op: Op::Call(_), .. }) = &mut statement {
                let mut plans = self.plans(call, &block.statements, caller);
                // Closing a loop comes before starting on another function.
                plans.sort_by_key(|plan| !self.made.contains_key(&plan.request));
                let granted = |plan: Plan| Some((self.grant(&plan.request)?, plan));
                if let Some((callee, plan)) = plans.into_iter().find_map(granted) {
                    caller.carry_out(plan, callee, call, &mut block.statements);
                    changed = true;
                }
            }
            block.statements.push(statement);
        }
        changed
    }

    fn plans(&mut self, call: &Binding, before: &[Statement], caller: &Caller) -> Vec<Plan> {
        let consumer = call.callee();
        if self.module.functions[consumer].role != Role::Called {
            return Vec::new();
        }
        let mut plans = Vec::new();
        if self.module.runs(Pass::Fuse) {
            let positions = 0..call.arguments.len();
            plans.extend(positions.filter_map(|position| caller.source(call, position, before)));
        }
        plans.retain(|plan| self.is_promising(&plan.request));
        plans.sort_by_key(|plan| !plan.request.is_strict());
        if self.module.runs(Pass::Specialise) {
            plans.extend(self.shapes(call, caller));
        }
        plans.retain(|plan| plan.arguments.len() <= MAX_PARAMETERS);
        plans
    }

    fn is_promising(&mut self, Request { consumer, known }: &Request) -> bool {
        let (Known::Call(position, source), module) = (known, &*self.module) else { return true };
        let [small_consumer, small_producer] =
            [*consumer, source.producer].map(|id| self.summaries.size(module, id) <= MAX_COPIED);
        let usage = self.summaries.usage(module, *consumer, *position);
        let is_thunk = matches!(source.delivery, Delivery::Thunk(..));
        let pays = if self.summaries.gives_closure(module, source.producer) {
            usage.inspects && !(is_thunk && (usage.keeps || !small_consumer))
        } else {
            usage.consumes
                && !matches!(source.delivery, Delivery::Field(..))
                && self.summaries.gives_structure(module, source.producer)
                && small_consumer
        };
        pays && small_producer
    }

    fn shapes(&mut self, call: &Binding, caller: &Caller) -> Option<Plan> {
        let consumer = call.callee();
        let mut shapes = Vec::new();
        for (position, &atom) in call.arguments.iter().enumerate() {
            let closure = self.closure_shape(atom, &caller.built, MAX_SHAPE_DEPTH);
            let built = atom.var().and_then(|var| caller.built.get(&var));
            let mut usage = || self.summaries.usage(self.module, consumer, position);
            shapes.push(match (closure, built) {
                (Shape::Unknown, Some((tag, fields))) => {
                    let usage = usage();
                    match usage.inspects && !usage.keeps && !usage.consumes {
                        true => Shape::Built(*tag, vec![Shape::Unknown; fields.len()]),
                        false => Shape::Unknown,
                    }
                }
                (closure, _) if closure != Shape::Unknown && usage().inspects => closure,
                _ => Shape::Unknown,
            });
        }
        let tags: Vec<_> = shapes.iter().map(Shape::tag).collect();
        if tags.iter().all(Option::is_none)
            || self.module.functions[consumer].size_knowing(&tags) > MAX_COPIED
        {
            return None;
        }
        let mut arguments = Vec::new();
        for (shape, &atom) in shapes.iter().zip(&call.arguments) {
            caller.leaves(shape, atom, &mut arguments);
        }
        let request = Request { consumer, known: Known::Shapes(shapes) };
        Some(Plan { request, arguments, moved: Vec::new(), left: Vec::new() })
    }

    /// As much of an atom as is closures, and wrappers round them.
    pub(super) fn closure_shape(
        &self,
        atom: Atom,
        built: &HashMap<Var, (Tag, Vec<Atom>)>,
        depth: usize,
    ) -> Shape {
        match (atom, atom.var().and_then(|var| built.get(&var))) {
            (Atom::Word(word), _) if self.summaries.wraps_closure(self.module, word) => {
                Shape::Static(word)
            }
            (_, Some((tag, fields))) if depth > 0 => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|&field| self.closure_shape(field, built, depth - 1))
                    .collect();
                let is_wrapper = matches!(&fields[..], [only] if *only != Shape::Unknown);
                match is_wrapper || self.summaries.is_closure(*tag) {
                    true => Shape::Built(*tag, fields),
                    false => Shape::Unknown,
                }
            }
            _ => Shape::Unknown,
        }
    }
}

impl Request {
    fn is_strict(&self) -> bool {
        !matches!(self.known, Known::Call(_, Source { delivery: Delivery::Thunk(..), .. }))
    }
}

impl Caller {
    /// Makes `call`, which follows the statements `before`, one of `callee`.
    fn carry_out(
        &mut self,
        plan: Plan,
        callee: FunctionId,
        call: &mut Binding,
        before: &mut Vec<Statement>,
    ) {
        for &position in plan.moved.iter().rev() {
            before.remove(position).defines().for_each(|var| self.effects.merge(call.var, var));
        }
        before.extend(plan.left);
        // What a constructor holds now has another use.
        if let Known::Shapes(_) = plan.request.known {
            let added = plan.arguments.iter().filter(|new| !call.arguments.contains(new));
            for var in added.filter_map(|new| new.var()) {
                self.uses[var.index()] += 1;
            }
        }
        call.op = Op::Call(callee);
        call.arguments = plan.arguments;
    }

    /// Adds the parts of `atom` that `shape` leaves unknown.
    fn leaves(&self, shape: &Shape, atom: Atom, leaves: &mut Vec<Atom>) {
        match (shape, atom) {
            (Shape::Built(_, shapes), Atom::Var(var)) => {
                for (shape, &field) in shapes.iter().zip(&self.built[&var].1) {
                    self.leaves(shape, field, leaves);
                }
            }
            (Shape::Static(_), _) => {}
            _ => leaves.push(atom),
        }
    }

    /// The plan for an argument that a call among `before` makes for this use alone.
    fn source(&self, call: &Binding, position: usize, before: &[Statement]) -> Option<Plan> {
        let (mut atom, mut delivery) = (call.arguments[position], Delivery::Value);
        let (mut moved, mut left) = (Vec::new(), Vec::new());
        let made = loop {
            let var = atom.var().filter(|var| self.uses[var.index()] == 1)?;
            let at = before.iter().rposition(|other| other.defines().any(|own| own == var))?;
            moved.insert(0, at);
            match (&before[at], &delivery) {
                (Statement::Let(made @ Binding { op: Op::Call(_), .. }), _) => {
                    break self.can_wait(before, &moved).then(|| made.clone())?;
                }
                (Statement::Let(Binding { op: Op::Force, arguments, .. }), Delivery::Value) => {
                    atom = arguments[0]
                }
                (
                    Statement::Let(Binding { op: Op::Field(tag, index), arguments, .. }),
                    Delivery::Value,
                ) if moved.len() == 2 || var.rep == Rep::Value => {
                    (atom, delivery) = (arguments[0], Delivery::Field(*tag, *index))
                }
                (Statement::Delay(_, origin, body), Delivery::Value) if moved.len() == 1 => {
                    let (made, forced) = delayed_call(body, &mut left)?;
                    // Only a value that depends on itself is reported by where it was delayed.
                    let origin = if self.has_cycles { *origin } else { Origin::default() };
                    delivery = Delivery::Thunk(forced, origin);
                    break made;
                }
                _ => return None,
            }
        };
        let known = Known::Call(position, Source { producer: made.callee(), delivery });
        let mut arguments = call.arguments.clone();
        arguments.splice(position..=position, made.arguments);
        Some(Plan { request: Request { consumer: call.callee(), known }, arguments, moved, left })
    }

    /// Whether the statements at these positions may run after the others that follow them.
    fn can_wait(&self, statements: &[Statement], moved: &[usize]) -> bool {
        let effects = |binding: &Binding| self.effects.of_binding(binding.var);
        let waiting = moved.iter().flat_map(|&at| statements[at].bindings()).map(effects).collect();
        let others = (moved[0]..statements.len()).filter(|at| !moved.contains(at));
        others.flat_map(|at| statements[at].bindings()).all(|binding| {
            binding.op.is_pure()
                || self.declarations.allow(effects(binding), Motion::AheadOf(waiting))
        })
    }
}

/// If a thunk only forces some arguments and makes a call: that call on the unforced arguments, and
/// their positions. The pure statements that prepare the others go to `prepared`.
fn delayed_call(body: &Block, prepared: &mut Vec<Statement>) -> Option<(Binding, Vec<usize>)> {
    let mut call = body.tail().filter(|tail| matches!(tail.op, Op::Call(_)))?.clone();
    let (mut values, mut forced) = (Vec::new(), Vec::new());
    for statement in &body.statements[..body.statements.len() - 1] {
        let mut is_early = true;
        statement.for_each_use(&mut |var| is_early &= !values.contains(&var));
        match statement {
            _ if !is_early => return None,
            Statement::Let(Binding { var, op: Op::Force, arguments }) => {
                let position = call.arguments.iter().position(|atom| atom.var() == Some(*var))?;
                call.arguments[position] = arguments[0];
                values.push(*var);
                forced.push(position);
            }
            Statement::Let(Binding { op, .. }) if op.is_pure() => prepared.push(statement.clone()),
            Statement::Delay(..) => prepared.push(statement.clone()),
            _ => return None,
        }
    }
    let is_closed = call.uses().all(|var| !values.contains(&var));
    is_closed.then_some((call, forced))
}
