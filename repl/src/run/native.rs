//! A run in machine code: the two native engines, and the reasons to do without them.

use std::io::{self, Write};
use std::num::NonZero;
use std::thread;

use contractum_dialect::{Console, Reducer};
use contractum_kernel::{Graph, Label};
use contractum_native::{self as native, Evaluation, marked};

use super::functions::Functions;
use super::trial::TOO_BRIEF;
use super::{Profile, Run};
use crate::{Engine, Error, Inspection, Schedule, Strategy};

/// How many workers there may be on fewer cores. More would only wait for each other at safepoints.
const SPARE_WORKERS: NonZero<usize> = NonZero::new(16).unwrap();

pub(super) enum Compiled<'p> {
    Unmarked(native::Engine),
    Marked(Box<marked::Engine<'p>>),
}

impl<'a> Run<'a> {
    /// The program in machine code, or the reason to use the stepper.
    pub(super) fn compile(&mut self) -> Result<Compiled<'a>, String> {
        match self.program.named_strategy(self.options) {
            strategy
                if self.options.profiles
                    && (strategy.is_none() || self.program.loaded.is_interpreted()) =>
            {
                Err("it samples only the functions of unmarked rules".to_owned())
            }
            None => self.compile_marked().map(Box::new).map(Compiled::Marked),
            Some(strategy) => self.compile_unmarked(strategy).map(Compiled::Unmarked),
        }
    }

    /// The result of one goal, or nothing if the stepper must run it after all.
    pub(super) fn run_natively(
        &mut self,
        engine: &mut Compiled,
        goal: usize,
    ) -> Result<Option<Graph>, Error> {
        let (program, options) = (self.program, self.options);
        let mut host = program.host(Console {
            input: Box::new(&mut self.input),
            output: Box::new(&mut self.output),
            errors: Box::new(&mut self.log),
            files: self.files.clone(),
            process: self.process.clone(),
            clock: self.limits.clock.clone(),
        });
        let ending = match engine {
            Compiled::Unmarked(engine) => {
                let result = engine.run(goal, &program.loaded.program, &mut *host);
                let times = engine.times();
                self.statistics.code_generation_time = times.generation;
                self.statistics.collection_time = times.collection;
                drop(host);
                self.statistics.profile =
                    options.profiles.then(|| profile(engine, Functions::of(program)));
                let stopped = |stop| {
                    self.retraced(program.stopped(&stop, options), &stop, engine.backtrace())
                };
                return result.map(Some).map_err(stopped);
            }
            Compiled::Marked(engine) => engine.run(goal, &mut *host),
        };
        drop(host);
        // This engine generates its code as it goes, and has no optimiser apart from that.
        if let Ok(marked::Ending { times, .. }) = &ending {
            self.statistics.compile_time += times.generation;
            self.statistics.code_generation_time = self.statistics.compile_time;
            self.statistics.collection_time += times.collection;
        }
        match ending {
            Ok(marked::Ending { stop: Some(stop), graph: Some(graph), .. }) => {
                Err(program.explained(&stop, &graph, options))
            }
            Ok(marked::Ending { stop: Some(stop), .. }) => Err(program.stopped(&stop, options)),
            Ok(marked::Ending { graph, is_certain: true, .. })
                if !graph.as_ref().is_some_and(|own| self.has_blame_to_lay(own)) =>
            {
                Ok(graph)
            }
            Ok(_) => self
                .fall_back("a node is left waiting for a finished constructor".to_owned())
                .map(|()| None),
            Err(reason) => self.fall_back(reason.to_string()).map(|()| None),
        }
    }

    /// Only the stepper notes which rule has left a node waiting, so a run that can be repeated is.
    fn has_blame_to_lay(&self, result: &Graph) -> bool {
        let program = &self.program.loaded.program;
        let is_neglected =
            |(label, _): &(Label, _)| program.is_call(label) || !program.can_change(label);
        self.options.engine == Engine::Auto
            && !(program.shows() || program.declarations().notifies_once || self.program.has_policy)
            && result
                .stalls()
                .iter()
                .any(|stall| !stall.circular && stall.awaited.iter().any(is_neglected))
    }

    fn compile_marked(&self) -> Result<marked::Engine<'a>, String> {
        let (options, loaded) = (self.options, &self.program.loaded);
        if options.schedule.is_some_and(|schedule| schedule != Schedule::Fair) {
            return Err("only the fair schedule is compiled".to_owned());
        }
        if options.limits.steps.is_some() {
            return Err("`--max-steps` counts each rewrite".to_owned());
        }
        let cores = thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        let threads = options.threads.unwrap_or(cores).min(cores.max(SPARE_WORKERS));
        let mut native = marked::Options::new(threads);
        native.adapts = options.threads.is_none();
        native.compiles_at_once =
            options.engine == Engine::Native && !self.inspects(Inspection::NoOptimiser);
        native.waits_only_for_variables =
            loaded.program.declarations().notifies_once || self.program.notifies_once;
        native.is_stressed = self.inspects(Inspection::CollectAlways);
        marked::Engine::new(&loaded.program, &loaded.goals, native, options.limits.clone())
            .map_err(|reason| reason.to_string())
    }

    fn compile_unmarked(&mut self, strategy: Strategy) -> Result<native::Engine, String> {
        let (options, loaded) = (self.options, &self.program.loaded);
        let evaluation = match strategy {
            Strategy::Functional => Evaluation::Functional,
            Strategy::Innermost => Evaluation::Innermost,
            _ => {
                return Err("only the functional and innermost strategies are compiled".to_owned());
            }
        };
        let mut native = match loaded.is_interpreted() {
            true => native::Options::for_interpreter(),
            false => native::Options::new(evaluation),
        };
        let hurried = loaded.interpreted.as_ref().map(|own| {
            Vec::from_iter(loaded.goals.iter().map(|goal| goal.with_root(own.compiled)))
        });
        let goals = hurried.as_ref().unwrap_or(&loaded.goals);
        native.keeps_sharing = options.sharing;
        (native.functions, native.profiles) =
            (Functions::of(self.program).spans(), options.profiles);
        // Whoever inspects the engine wants to see it at work.
        let is_brief = options.inspections.is_empty()
            && !options.profiles
            && !loaded.is_interpreted()
            && self.program.is_large_but_brief(evaluation, options);
        if is_brief && options.engine == Engine::Auto {
            return Err(TOO_BRIEF.to_owned());
        }
        self.statistics.is_brief = is_brief;
        native.optimises = !self.statistics.is_brief && !self.inspects(Inspection::NoOptimiser);
        native.skipped.extend(
            native::Pass::ALL.iter().filter(|&&pass| self.inspects(Inspection::Without(pass))),
        );
        if self.inspects(Inspection::ScantBudget) {
            native.budget = native::Budget::SCANT;
        }
        native.collects_always = self.inspects(Inspection::CollectAlways);
        if self.inspects(Inspection::Middle)
            && let Ok(text) =
                native::Engine::explain(&loaded.program, goals, &native, &options.limits)
        {
            _ = self.log.write_all(text.as_bytes());
        }
        let engine =
            native::Engine::compile(&loaded.program, goals, &native, options.limits.clone())
                .map_err(|reason| reason.to_string())?;
        self.statistics.plain_functions = engine.plain_functions().to_vec();
        if self.inspects(Inspection::PerfMap)
            && let Err(error) = write_perf_map(&engine)
        {
            _ = writeln!(self.log, "warning: cannot write the map for perf: {error}");
        }
        Ok(engine)
    }
}

fn profile(engine: &native::Engine, functions: Functions) -> Profile {
    let mut profile = Profile::default();
    for native::Sample { places, time, bytes, .. } in engine.samples() {
        profile.add(places.into_iter().rev().filter_map(|place| functions.at(place)), time, bytes);
    }
    profile
}

#[allow(clippy::disallowed_types, reason = "perf looks on the disk, whatever files the host has")]
fn write_perf_map(engine: &native::Engine) -> io::Result<()> {
    let lines: String = engine
        .functions()
        .map(|(name, range)| format!("{:x} {:x} {name}\n", range.start, range.len()))
        .collect();
    std::fs::File::create_new(format!("/tmp/perf-{}.map", std::process::id()))?
        .write_all(lines.as_bytes())
}

pub(crate) const REDUCER: Option<Reducer> = Some(|program, goal, limits, host| {
    let options = native::Options::for_interpreter();
    let engine =
        native::Engine::compile(program, std::slice::from_ref(goal), &options, limits.clone());
    Some(engine.ok()?.run(0, program, host))
});
