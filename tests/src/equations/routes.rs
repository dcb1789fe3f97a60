//! Running a program as the source text of every dialect, in every way that each can be run.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use contractum::kernel::MarkingPolicy;
use contractum::kernel::marking::{Eager, Lazy};
use contractum::{
    Engine, Error, ErrorKind, Input, Inspection, Limit, Options, Program, Schedule, Strategy,
    Streams, Target,
};

use super::{Equations, Family, Order};
use crate::NATIVE;

/// Far more than any of these programs needs.
const MAX_REWRITES: u64 = 30_000;

/// For the strategies that [speculate](speculates).
const MAX_SPECULATIVE_REWRITES: u64 = 1500;

/// REC multiplies digit by digit.
const MAX_REC_REWRITES: u64 = 30_000_000;

/// GENS takes some thousands of rewrites for one, since its attribute sets are rules too.
const MAX_GENS_REWRITES: u64 = 3_500_000;

/// How many speculative runs have been given up at their limit.
pub static UNFINISHED_SPECULATIVE: AtomicU64 = AtomicU64::new(0);

/// How many runs in GENS have been given up at theirs.
pub static UNFINISHED_GENS: AtomicU64 = AtomicU64::new(0);

/// How many lazy programs have been given up in PARLOG, which makes the needless calls that are sure to end.
pub static UNFINISHED_EAGER: AtomicU64 = AtomicU64::new(0);

/// Which routes are taken.
#[derive(Clone, Copy)]
pub enum Routes<'a> {
    /// All that the program's family can take.
    All,
    /// The strategies, in Lean.
    Strategies,
    /// Dactl, with the markings of this policy.
    Marked(&'a dyn MarkingPolicy),
}

/// The first route that does not give what the evaluator of trees gives, and what it gives instead.
pub fn disagreement(program: &Equations, routes: Routes) -> Option<String> {
    let wanted = program.evaluate(Order::Lazy).expect("the program is usable").words;
    let source = program.to_string();
    let is_lazy = program.family == Family::Lazy;
    let lean = Program::load(Input::text("lean", &source), &Options::default())
        .expect("the program is well formed");

    let check = |(target, policy)| {
        let text = lean
            .translate(target, policy, &Options::default())
            .map_err(|error| error.to_string())?;
        let blame = |what: String| format!("{what}\nas {target:?}:\n{text}");
        let loaded = Program::load(Input::text(target.dialect(), &text), &Options::default())
            .map_err(|error| blame(error.to_string()))?;
        // The generator makes rules that others hide, and a translation keeps them.
        let is_new =
            |line: &str| line.starts_with("warning") && !line.ends_with("is never reached");
        if let Some(warnings) = loaded.warnings().filter(|all| all.lines().any(is_new)) {
            return Err(blame(warnings.to_owned()));
        }
        // The text that was written by the generator gets the strategies, and its translation just one.
        let subject = if target == Target::Lean { &lean } else { &loaded };
        let is_sampled = source.len().is_multiple_of(8);
        let mut runs: Vec<_> =
            ways(target, is_lazy || target == Target::Rec && program.has_integers(), is_sampled)
                .into_iter()
                .map(|way| (subject, way))
                .collect();
        if target == Target::Lean {
            runs.push((&loaded, way(None, None, Engine::Stepper)));
        }
        for (program, options) in runs {
            let result = program.results(&options);
            let is_at_limit =
                result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit(Limit::Steps));
            if is_at_limit && target == Target::Gens {
                UNFINISHED_GENS.fetch_add(1, Ordering::Relaxed);
            } else if is_at_limit && is_lazy && target == Target::Parlog {
                UNFINISHED_EAGER.fetch_add(1, Ordering::Relaxed);
                break;
            } else if is_at_limit && speculates(options.strategy) {
                UNFINISHED_SPECULATIVE.fetch_add(1, Ordering::Relaxed);
            } else if !result.as_ref().is_ok_and(|result| words(result) == wanted) {
                let Options { strategy, schedule, engine, inspections, .. } = options;
                return Err(blame(format!(
                    "{strategy:?}, {schedule:?}, {engine:?}, {inspections:?} gives {result:?}, and not {}",
                    wanted.join(" ")
                )));
            }
        }
        Ok(())
    };
    targets(program, routes).into_iter().try_for_each(check).err()
}

/// What a program is translated to, with the policy for those that are marked.
fn targets<'a>(
    program: &Equations,
    routes: Routes<'a>,
) -> Vec<(Target, Option<&'a dyn MarkingPolicy>)> {
    let mut all: Vec<(_, Option<&dyn MarkingPolicy>)> = match routes {
        Routes::All => {
            vec![(Target::Lean, None), (Target::Dactl, Some(&Lazy)), (Target::Clean, None)]
        }
        Routes::Strategies => return vec![(Target::Lean, None)],
        Routes::Marked(policy) => return vec![(Target::Dactl, Some(policy))],
    };
    all.extend([Target::Gens, Target::Parlog, Target::Rec].map(|target| (target, None)));
    if program.family != Family::Lazy {
        all.push((Target::Dactl, Some(&Eager)));
    }
    all
}

/// How many rewrites the functional strategy takes.
pub fn rewrites(program: &Equations) -> Result<u64, Error> {
    let options = way(None, None, Engine::Stepper);
    let streams =
        Streams { input: &mut io::empty(), output: &mut io::sink(), log: &mut io::sink() };
    let report =
        Program::load(Input::text("lean", program.to_string()), &options)?.run(&options, streams);
    report.outcome.map(|()| report.statistics.counts.map_or(0, |counts| counts.rewrites))
}

/// Whether it also unfolds the branches that an `If` will not take, which may be exponentially many.
fn speculates(strategy: Option<Strategy>) -> bool {
    matches!(strategy, Some(Strategy::Random | Strategy::ParallelOutermost))
}

fn way(strategy: Option<Strategy>, schedule: Option<Schedule>, engine: Engine) -> Options {
    let mut options = Options::default();
    options.strategy = strategy;
    options.schedule = schedule;
    options.engine = engine;
    options.seed = 7;
    options.limits.memory = 1 << 28;
    let most = if speculates(strategy) { MAX_SPECULATIVE_REWRITES } else { MAX_REWRITES };
    options.limits.steps = (engine == Engine::Stepper).then_some(most);
    options
}

/// The programs that are sampled also get the slow ways: code for all the rules that support PARLOG, no
/// optimiser, and a collection at every opportunity.
fn ways(target: Target, is_lazy: bool, is_sampled: bool) -> Vec<Options> {
    use Engine::Stepper;
    use Strategy::*;
    let mut all = vec![way(None, None, Stepper)];
    if target == Target::Rec {
        all[0].limits.steps = Some(MAX_REC_REWRITES);
    }
    match target {
        Target::Gens => all[0].limits.steps = Some(MAX_GENS_REWRITES),
        Target::Dactl | Target::Parlog => {
            all.extend(
                [Schedule::Cycles, Schedule::Random(7)]
                    .map(|schedule| way(None, Some(schedule), Stepper)),
            );
            let engine = if target == Target::Dactl || is_sampled { NATIVE } else { Engine::Auto };
            all.push(way(None, None, engine));
        }
        _ if is_lazy || target == Target::Clean => all.push(way(None, None, NATIVE)),
        _ => {
            all.extend([Functional, Innermost].map(|strategy| way(Some(strategy), None, NATIVE)));
            all.extend(
                [Innermost, Outermost, ParallelOutermost, Random]
                    .map(|strategy| way(Some(strategy), None, Stepper)),
            );
        }
    }
    let inspected = |options: &Options, inspection| {
        let mut options = options.clone();
        options.inspections.push(inspection);
        options
    };
    let natives = all.iter().filter(|options| is_sampled && options.engine != Stepper);
    let stressed: Vec<_> = natives
        .flat_map(|options| {
            [Inspection::NoOptimiser, Inspection::CollectAlways].map(|aid| inspected(options, aid))
        })
        .collect();
    [all, stressed].concat()
}

/// A result without what its dialect adds: marks, capitals, PARLOG's `Result =`, the `1st =` of GENS, and
/// the digits in which REC spells an integer.
fn words(result: &str) -> Vec<String> {
    let all = result.split(|own: char| !own.is_alphanumeric() && own != '-').map(str::to_lowercase);
    let (mut words, mut digits) = (Vec::new(), Vec::new());
    for word in all {
        match word.as_str() {
            "" | "result" | "1st" | "2nd" | "3rd" => {}
            "even" | "odd" => digits.push(i64::from(word == "odd")),
            "zero" | "minusone" => {
                let sign = -i64::from(word == "minusone");
                words.push(
                    digits.drain(..).rfold(sign, |high, digit| high << 1 | digit).to_string(),
                );
            }
            _ => words.push(word),
        }
    }
    words
}
