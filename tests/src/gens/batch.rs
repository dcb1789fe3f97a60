//! Many terms of GENS that are loaded and compiled once, and each run by itself.

use std::sync::Arc;

use contractum_dialect::{Console, Disk, FileSystem, Loaded};
use contractum_gens::Gens;
use contractum_kernel::strategy::Innermost;
use contractum_kernel::{Goal, Graph, Host, Limits, Program, Ref, Stepper, Stop};
use contractum_native::{Engine, Options, Unsupported};

use crate::{ample, load};

/// How many rewrites a term may take on the stepper.
const STEPS: u64 = 300_000;

/// How a batch is run.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    /// Whether in machine code, where there is some.
    pub is_native: bool,
    /// Whether with a collection at every opportunity.
    pub collects_always: bool,
}

impl Way {
    /// The usual one on the stepper.
    pub const STEPPER: Way = Way { is_native: false, collects_always: false };
    /// The usual one in machine code.
    pub const NATIVE: Way = Way { is_native: true, collects_always: false };

    /// The same, with a collection at every opportunity.
    pub fn collecting(self) -> Way {
        Way { collects_always: true, ..self }
    }
}

/// The terms, as goals.
pub struct Batch {
    loaded: Loaded,
    goals: Vec<Goal>,
}

impl Batch {
    /// Each text is a term.
    pub fn of(texts: &[impl AsRef<str>]) -> Batch {
        let all: Vec<_> = texts.iter().map(|text| format!("({}\n)", text.as_ref())).collect();
        let loaded = load(&Gens, &format!("All({})", all.join(",")), None);
        let whole = &loaded.goals[0];
        let part =
            |node: Ref, position| whole.template.terms[node.built()?].targets().nth(position);
        let list = part(Ref::Built(whole.root), 0).and_then(|all| part(all, 1));
        let terms =
            std::iter::successors(list, |&cell| part(cell, 2)).filter_map(|cell| part(cell, 1));
        let goal = |term| {
            let mut goal = whole.clone();
            goal.template.terms[goal.root as usize].links[0].target = term;
            Graph::of_goal(&goal).below_root()
        };
        Batch { goals: terms.map(goal).collect(), loaded }
    }

    /// The rules of GENS.
    pub fn program(&self) -> &Program {
        &self.loaded.program
    }

    /// One for each term.
    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }

    /// What each prints, and how it ends. The stepper gives up on a long run, and machine code does not.
    pub fn run(&self, way: Way) -> Vec<(String, Result<(), Stop>)> {
        let mut engine = way.is_native.then(|| self.compile(way)).flatten();
        let mut limits = ample();
        limits.steps = Some(STEPS);
        let files: Arc<dyn FileSystem> = Arc::new(Disk);
        let run = |(position, goal)| {
            let mut output = Vec::new();
            let mut host =
                self.loaded.runtime.host(Console::writing_to(&mut output, &files, &limits));
            let outcome = match &mut engine {
                Some(engine) => engine.run(position, self.program(), &mut *host).map(drop),
                None => self.step(goal, way, &limits, &mut *host),
            };
            drop(host);
            (String::from_utf8_lossy(&output).into_owned(), outcome)
        };
        self.goals.iter().enumerate().map(run).collect()
    }

    fn compile(&self, way: Way) -> Option<Engine> {
        let root = self.loaded.interpreted.as_ref()?.compiled;
        let goals: Vec<_> = self.goals.iter().map(|goal| goal.with_root(root)).collect();
        let mut options = Options::for_interpreter();
        options.collects_always = way.collects_always;
        match Engine::compile(self.program(), &goals, &options, ample()) {
            Err(Unsupported::Platform) => None,
            engine => Some(engine.expect("the rules of GENS can be compiled")),
        }
    }

    fn step(
        &self,
        goal: &Goal,
        way: Way,
        limits: &Limits,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        let mut stepper = Stepper::new(self.program(), goal, Innermost::default(), limits.clone());
        if way.collects_always {
            stepper.collect_always();
        }
        stepper.run(host, ())
    }
}
