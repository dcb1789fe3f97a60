//! Effect analysis: what each call may do, and what may be pending in each thunk.
//!
//! Forcing a word runs code from elsewhere, and types do not say which: an `Int` may hold a trace or
//! an update. So effects flow as values do, into parameters, fields and the elements of vectors, until
//! nothing changes. A pass that moves evaluation only ever does so within a call, so a summary stays
//! true of the optimised program.

use std::ops::{BitOr, BitOrAssign};

use contractum_kernel::Effects;
use hashbrown::HashMap;

use super::worklist::Worklist;
use crate::Unsupported;
use crate::middle::{
    Atom, Binding, Block, Blueprint, Exit, Function, FunctionId, Label, Module, Op, Part, Rep,
    Statement, Var,
};
use crate::word::Tag;

/// Something that has effects throughout the program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Site {
    /// A call, leaving aside what is pending in its arguments.
    Call(FunctionId),
    Parameter(FunctionId, usize),
    Field(Tag, usize),
    /// The elements of all vectors.
    Element,
}

#[derive(Default)]
pub(super) struct Summary(HashMap<Site, Effects>);

impl Summary {
    pub(super) fn of(module: &Module) -> Result<Summary, Unsupported> {
        let mut summary = Summary::default();
        let mut readers: HashMap<Site, Vec<FunctionId>> = HashMap::new();
        // The goals count as one more function.
        let goals = module.functions.next_idx();
        let size =
            |id: FunctionId| module.functions.get(id).map_or(usize::MAX, |own| own.ids.count());
        let mut unwalked = module.reachable().into_iter().flatten().chain([goals]);
        let mut queue = Worklist::default();
        // Each reads the same sites whenever it is walked.
        while let Some((id, is_first)) =
            unwalked.next().map(|id| (id, true)).or_else(|| Some((queue.pop()?.into(), false)))
        {
            module.poll()?;
            let Local { mut inflows, outflows, .. } = match id == goals {
                true => Local::of_goals(&summary, module),
                false => Local::of(&summary, module, id, |_| Effects::all()),
            };
            if is_first {
                inflows.sort_unstable();
                inflows.dedup();
                inflows.into_iter().for_each(|site| readers.entry(site).or_default().push(id));
            }
            for (site, effects) in outflows {
                if summary.add(site, effects) {
                    let affected = readers.get(&site).into_iter().flatten();
                    affected.for_each(|&id| queue.push(id.index(), size(id)));
                }
            }
        }
        Ok(summary)
    }

    pub(super) fn get(&self, site: Site) -> Effects {
        self.0.get(&site).copied().unwrap_or_default()
    }

    /// Notes a new function, whose parameters take what has gone to `sources` so far.
    pub(super) fn add_function(
        &mut self,
        module: &Module,
        id: FunctionId,
        sources: impl Iterator<Item = Site>,
    ) {
        for (position, source) in sources.enumerate() {
            self.add(Site::Parameter(id, position), self.get(source));
        }
        for (site, effects) in Local::of(self, module, id, |_| Effects::all()).outflows {
            self.add(site, effects);
        }
    }

    /// Says whether they are news.
    fn add(&mut self, site: Site, effects: Effects) -> bool {
        let is_news = !self.get(site).contains(effects);
        if is_news {
            *self.0.entry(site).or_default() |= effects;
        }
        is_news
    }

    /// The effects within one function, as far as that function can tell.
    pub(super) fn local(&self, module: &Module, id: FunctionId) -> Local {
        Local::of(self, module, id, |position| module.functions[id].argument(position).pending)
    }
}

impl Blueprint {
    /// Where it puts nodes.
    fn sites(&self) -> impl Iterator<Item = Site> {
        self.parts.iter().flat_map(|&(part, ref targets)| {
            (0..targets.len()).filter_map(move |position| match part {
                Part::Construct(tag) => Some(Site::Field(tag, position)),
                Part::Suspend(function) => Some(Site::Parameter(function, position)),
                Part::Static(_) | Part::Global(_) => None,
            })
        })
    }
}

/// Effects, with those that come from the function's arguments kept apart. Each caller knows better
/// what those are.
#[derive(Clone, Copy, Default)]
struct Origins {
    own: Effects,
    inherited: Effects,
}

impl Origins {
    fn all(self) -> Effects {
        self.own | self.inherited
    }
}

impl From<Effects> for Origins {
    fn from(own: Effects) -> Origins {
        Origins { own, inherited: Effects::empty() }
    }
}

impl BitOr for Origins {
    type Output = Origins;

    fn bitor(self, other: Origins) -> Origins {
        Origins { own: self.own | other.own, inherited: self.inherited | other.inherited }
    }
}

impl BitOrAssign for Origins {
    fn bitor_assign(&mut self, other: Origins) {
        *self = *self | other;
    }
}

/// The effects within one function. Each of its variables must be bound just once.
#[derive(Default)]
pub(super) struct Local {
    /// The next two are by the id of a variable: those of forcing it, and of running its binding.
    pending: Vec<Origins>,
    bindings: Vec<Effects>,
    /// The sites on which all this depends, and what it adds to others.
    inflows: Vec<Site>,
    outflows: Vec<(Site, Effects)>,
}

impl Local {
    fn of(
        summary: &Summary,
        module: &Module,
        id: FunctionId,
        visible: impl Fn(usize) -> Effects,
    ) -> Local {
        let Function { parameters, body, ids, .. } = &module.functions[id];
        let local = Local {
            pending: vec![Origins::default(); ids.count()],
            bindings: vec![Effects::empty(); ids.count()],
            ..Local::default()
        };
        let mut walk = Walk { summary, module, local, joins: HashMap::new() };
        for (position, &parameter) in parameters.iter().enumerate() {
            let inherited = walk.read(Site::Parameter(id, position)).own & visible(position);
            walk.note(parameter, Origins { own: Effects::empty(), inherited });
        }
        let own = walk.block(body).own;
        walk.write(Site::Call(id), own);
        walk.local
    }

    fn of_goals(summary: &Summary, module: &Module) -> Local {
        let mut walk = Walk { summary, module, local: Local::default(), joins: HashMap::new() };
        module.goals.iter().for_each(|&goal| _ = walk.blueprint(goal, Origins::default()));
        walk.local
    }

    /// Those of forcing it.
    pub(super) fn of_var(&self, var: Var) -> Effects {
        self.pending[var.index()].all()
    }

    /// Those of running the binding of this variable.
    pub(super) fn of_binding(&self, var: Var) -> Effects {
        self.bindings[var.index()]
    }

    /// Notes that one binding has taken over the work of another.
    pub(super) fn merge(&mut self, into: Var, from: Var) {
        let more = self.of_binding(from) | self.of_var(from);
        self.bindings[into.index()] |= more;
    }
}

struct Walk<'a> {
    summary: &'a Summary,
    module: &'a Module,
    local: Local,
    joins: HashMap<Label, &'a [Var]>,
}

impl<'a> Walk<'a> {
    fn read(&mut self, site: Site) -> Origins {
        self.local.inflows.push(site);
        self.summary.get(site).into()
    }

    fn write(&mut self, site: Site, effects: Effects) {
        if !effects.is_empty() {
            self.local.outflows.push((site, effects));
        }
    }

    fn pending(&self, atom: Atom) -> Origins {
        match atom {
            Atom::Var(var) if var.rep == Rep::Lazy => self.local.pending[var.index()],
            _ => Origins::default(),
        }
    }

    fn note(&mut self, var: Var, pending: Origins) {
        if var.rep == Rep::Lazy {
            self.local.pending[var.index()] |= pending;
        }
    }

    /// Puts each atom at the site for its position.
    fn pass(&mut self, atoms: &[Atom], site: impl Fn(usize) -> Site) {
        for (position, &atom) in atoms.iter().enumerate() {
            self.write(site(position), self.pending(atom).all());
        }
    }

    fn block(&mut self, block: &'a Block) -> Origins {
        let mut all = Origins::default();
        for statement in &block.statements {
            match statement {
                Statement::Let(binding) => all |= self.binding(binding),
                Statement::Cycle(bindings) => self.cycle(bindings),
                Statement::Delay(var, _, body) => {
                    let inner = self.block(body);
                    self.note(*var, inner);
                }
                Statement::Join(label, parameters, _) => _ = self.joins.insert(*label, parameters),
            }
        }
        match &block.exit {
            Exit::Jump(label, arguments) => {
                for (&parameter, &argument) in self.joins[label].iter().zip(arguments) {
                    self.note(parameter, self.pending(argument));
                }
            }
            Exit::Fail(..) => all.own |= Effects::FAILS,
            Exit::Return(_) | Exit::Switch(..) => {}
        }
        // Each join point comes after all the jumps to it.
        for inner in block.exit.arms().chain(block.joins().rev()) {
            all |= self.block(inner);
        }
        all
    }

    /// Any thunk in it may force any other, or itself.
    fn cycle(&mut self, bindings: &[Binding]) {
        let mut all = Origins::from(Effects::FAILS);
        for binding in bindings {
            self.binding(binding);
            all |= self.pending(binding.var.into());
        }
        bindings.iter().for_each(|binding| self.note(binding.var, all));
        bindings.iter().for_each(|binding| _ = self.binding(binding));
    }

    /// Notes what is pending in its variable, and gives the effects of running it.
    fn binding(&mut self, Binding { var, op, arguments }: &Binding) -> Origins {
        let given =
            arguments.iter().fold(Origins::default(), |all, &atom| all | self.pending(atom));
        let none = Origins::default();
        let (now, later) = match *op {
            Op::Force => (given, none),
            Op::Copy | Op::Peek => (none, given),
            Op::Fill(_) => unreachable!("holes are made after the last analysis"),
            Op::Construct(tag) => {
                self.pass(arguments, |position| Site::Field(tag, position));
                (none, none)
            }
            Op::Field(tag, position) => (none, self.read(Site::Field(tag, position))),
            Op::Call(callee) | Op::Suspend(callee) => {
                self.pass(arguments, |position| Site::Parameter(callee, position));
                let call = self.read(Site::Call(callee)) | given;
                if let Op::Call(_) = op { (call, none) } else { (none, call) }
            }
            // It may need itself.
            Op::Global(function) => (none, self.read(Site::Call(function)) | Effects::FAILS.into()),
            Op::Instantiate(blueprint) => (none, self.blueprint(blueprint, given)),
            Op::Element(_) => (Effects::READS.into(), self.read(Site::Element)),
            Op::Store(_) => {
                self.write(Site::Element, given.all());
                (Effects::WRITES.into(), none)
            }
            Op::Move(_) => ((Effects::READS | Effects::WRITES).into(), none),
            Op::Apply(application) => {
                // All that a builtin leaves unevaluated is the filler of a vector.
                self.write(Site::Element, given.all());
                (self.module.applications[application].0.effects().into(), none)
            }
            Op::Text
            | Op::Length
            | Op::Box(_)
            | Op::Unbox(_)
            | Op::Compute(_)
            | Op::Bits
            | Op::Below
            | Op::Least
            | Op::Identical
            | Op::SameData
            | Op::Count
            | Op::StartRun(_)
            | Op::EndRun(_) => (none, none),
        };
        self.note(*var, later);
        self.local.bindings[var.index()] = now.all();
        now
    }

    /// Any of its nodes is taken to lead to all the others.
    fn blueprint(&mut self, blueprint: usize, inputs: Origins) -> Origins {
        let blueprint = &self.module.blueprints[blueprint];
        let mut all = inputs;
        if self.module.has_cycles {
            all.own |= Effects::FAILS;
        }
        for &function in &blueprint.functions {
            all |= self.read(Site::Call(function));
        }
        if !all.all().is_empty() {
            blueprint.sites().for_each(|site| self.write(site, all.all()));
        }
        all
    }
}
