//! The optimiser: small passes over the middle language, and the order in which they run.

mod batch;
mod bulk;
mod effects;
mod facts;
mod flow;
mod hoist;
mod inline;
mod layout;
mod lift;
mod simplify;
mod sink;
mod specialise;
mod speculate;
mod spread;
mod strictness;
mod tags;
mod tails;
mod thread;
mod tidy;
mod unbox;
mod unpack;
mod unroll;
mod worklist;

use contractum_kernel::{Builtin, Motion};
use hashbrown::HashSet;

use self::Stage::{All, Each, If, Tidy, Whole};
use self::effects::{Site, Summary};
use self::tidy::tidy;
use crate::middle::{FunctionId, Module};
use crate::word::Tag;
use crate::{Pass, Unsupported};

const PIPELINE: &[Stage] = &[
    // Much of what has been lowered is never reached, and is not worth copying about.
    Whole(Some(Pass::Flow), |it| flow::prune(it.module).map(drop)),
    All(CLARIFY),
    All(CLARIFY),
    Whole(None, |it| it.specialise()),
    If(|it| it.has_new_functions, CLARIFY),
    If(|it| it.has_new_functions, &[Whole(None, |it| it.specialise())]),
    If(|it| it.has_new_functions, CLARIFY),
    // A write that waited for a read can follow it, now that the read is in place.
    If(|it| it.reads_vectors(), &[Whole(Some(Pass::Strictness), |it| it.strictness()), Tidy]),
    Each(Pass::Unpack, unpack::run),
    If(|it| !it.module.counts, &[Each(Pass::Speculate, speculate::run)]),
    Whole(Some(Pass::Flow), |it| it.unbox()),
    Tidy,
    Each(Pass::Bulk, bulk::run),
    Each(Pass::Hoist, hoist::run),
    Each(Pass::Unroll, unroll::run),
    If(|it| it.may_run_ahead(), &[Each(Pass::Batch, batch::run)]),
];

/// The passes that each give the others more to work on.
const CLARIFY: &[Stage] = &[
    Whole(Some(Pass::Inline), |it| inline::run(it.module)),
    If(|it| !it.module.runs(Pass::Inline), &[Tidy]),
    Whole(Some(Pass::Flow), |it| it.prune()),
    Tidy,
    Whole(Some(Pass::Strictness), |it| it.strictness()),
    Tidy,
];

enum Stage {
    /// A pass that looks at one function at a time, and leaves it tidy.
    Each(Pass, fn(&mut Module, FunctionId)),
    /// One that needs summaries of other functions. The specialiser is two passes in one.
    Whole(Option<Pass>, fn(&mut Optimiser) -> Result<(), Unsupported>),
    Tidy,
    All(&'static [Stage]),
    If(fn(&Optimiser) -> bool, &'static [Stage]),
}

/// What one stage leaves for another.
struct Optimiser<'m> {
    module: &'m mut Module,
    closures: HashSet<Tag>,
    effects: Option<Summary>,
    has_new_functions: bool,
}

pub(crate) fn optimise(module: &mut Module) -> Result<(), Unsupported> {
    let closures = specialise::closure_tags(module);
    Optimiser { module, closures, effects: None, has_new_functions: false }.run(PIPELINE)
}

/// Leaves no delayed blocks, which the code generator cannot take.
pub(crate) fn finish(module: &mut Module) -> Result<(), Unsupported> {
    lift::run(module)?;
    module.debug_verify_all("lift");
    each(module, Pass::Unroll, unroll::into_thunks)?;
    if module.runs(Pass::Tails) && module.is_optimised {
        tails::run(module)?;
        module.debug_verify_all(Pass::Tails.name());
    }
    Ok(())
}

/// The names of those that have run out of budget.
pub(crate) fn plain_functions(module: &Module) -> Vec<String> {
    let functions = module.reachable().into_iter().flatten().map(|id| &module.functions[id]);
    functions.filter(|function| function.is_plain).map(|function| function.name.clone()).collect()
}

fn each(
    module: &mut Module,
    pass: Pass,
    change: fn(&mut Module, FunctionId),
) -> Result<(), Unsupported> {
    if module.runs(pass) {
        for id in module.reachable().concat() {
            module.poll()?;
            if !module.functions[id].is_plain {
                change(module, id);
            }
        }
        module.debug_verify_all(pass.name());
    }
    Ok(())
}

impl Optimiser<'_> {
    fn run(&mut self, stages: &[Stage]) -> Result<(), Unsupported> {
        for stage in stages {
            match *stage {
                Each(pass, change) => each(self.module, pass, change)?,
                Whole(pass, change) if pass.is_none_or(|pass| self.module.runs(pass)) => {
                    change(self)?;
                    self.module.debug_verify_all(pass.unwrap_or(Pass::Specialise).name());
                }
                Tidy => {
                    for id in self.module.reachable().concat() {
                        self.module.poll()?;
                        tidy(self.module, id);
                    }
                }
                All(stages) => self.run(stages)?,
                If(holds, stages) if holds(self) => self.run(stages)?,
                Whole(..) | If(..) => {}
            }
        }
        Ok(())
    }

    fn prune(&mut self) -> Result<(), Unsupported> {
        let module = &mut *self.module;
        let flow = flow::prune(module)?;
        let effects = self.effects.insert(Summary::of(module)?);
        // To share a structure could keep alive all of a lazy one that is consumed twice.
        for id in flow.reached() {
            module.functions[id].is_shareable = !flow.returns_structure(id, &module.data)
                && module.declarations.allow(effects.get(Site::Call(id)), Motion::Sharing);
        }
        Ok(())
    }

    fn strictness(&mut self) -> Result<(), Unsupported> {
        let effects = self.effects.take().map_or_else(|| Summary::of(self.module), Ok)?;
        strictness::run(self.module, &effects)
    }

    fn specialise(&mut self) -> Result<(), Unsupported> {
        self.has_new_functions = specialise::run(self.module, &self.closures)?;
        Ok(())
    }

    fn unbox(&mut self) -> Result<(), Unsupported> {
        let flow = flow::prune(self.module)?;
        if self.module.runs(Pass::Unbox) {
            unbox::run(self.module, &flow);
        }
        if self.module.runs(Pass::Layout) && !self.module.identity_matters {
            layout::run(self.module, &flow);
        }
        Ok(())
    }

    fn reads_vectors(&self) -> bool {
        self.module.applications.iter().any(|pair| pair.0 == Builtin::VGet)
    }

    fn may_run_ahead(&self) -> bool {
        !self.module.counts && !self.module.identity_matters
    }
}
