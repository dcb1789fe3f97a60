//! The native engine equals the stepper on generated programs.

use std::cell::Cell;
use std::io;
use std::time::{Duration, Instant};

use contractum::{
    Engine, ErrorKind, Input, Inspection, Limit, Options, Pass, Program, Strategy, Streams,
};
use contractum_tests::derivations::Derivations;
use contractum_tests::lean::LeanProgram;
use contractum_tests::libraries::Libraries;
use contractum_tests::pipelines::Pipelines;
use contractum_tests::rec::RecSpecification;
use contractum_tests::{Lines, check};
use quickcheck::TestResult;

const MAX_STEPS: u64 = 20_000;

thread_local! {
    /// How many runs finished, and how many of those took over a hundred rewrites.
    static FINISHED: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// The output or the kind of error, and the number of rewrites if it is known.
fn outcome(program: &Program, options: &Options) -> (Result<String, ErrorKind>, u64) {
    let mut options = options.clone();
    options.limits.deadline = Some(Instant::now() + Duration::from_secs(60));
    // A small shared graph can unravel to a text of any length.
    let mut buffer = vec![0; 1 << 18];
    let mut output = io::Cursor::new(&mut buffer[..]);
    let report = program.run(
        &options,
        Streams { input: &mut io::empty(), output: &mut output, log: &mut io::sink() },
    );
    let written = &output.get_ref()[..output.position() as usize];
    let result = match report.outcome {
        Err(_) if written.len() == output.get_ref().len() => Err(ErrorKind::OutputClosed),
        outcome => outcome
            .map(|()| String::from_utf8_lossy(written).into_owned())
            .map_err(|error| error.kind()),
    };
    (result, report.statistics.counts.map_or(0, |counts| counts.rewrites))
}

/// The first line of the error, which leaves out the place: a cycle can be entered at any of its calls.
fn failure(program: &Program, options: &Options, engine: Engine) -> Option<String> {
    let mut options = options.clone();
    options.engine = engine;
    options.limits.deadline = Some(Instant::now() + Duration::from_secs(60));
    Some(program.results(&options).err()?.to_string().lines().next()?.to_owned())
}

fn engines_agree(dialect: &str, source: &Lines, strategy: Strategy) -> TestResult {
    let mut base = Options::default();
    base.strategy = Some(strategy);
    base.limits.memory = 200 << 20;
    let Ok(program) = Program::load(Input::text(dialect, source.text()), &base) else {
        return TestResult::discard();
    };
    let run = |engine, sharing, steps, inspections: &[Inspection]| {
        let mut options = base.clone();
        options.engine = engine;
        options.sharing = sharing;
        options.limits.steps = steps;
        options.inspections = inspections.into();
        // Machine code copies to collect, so it is given room for several times the stepper's graph.
        options.limits.memory /= if engine == Engine::Stepper { 4 } else { 1 };
        outcome(&program, &options)
    };
    let native = |sharing, steps, inspections: &[Inspection]| {
        run(Engine::Native, sharing, steps, inspections).0
    };

    let (expected, rewrites) = run(Engine::Stepper, false, Some(MAX_STEPS), &[]);
    let limited = native(false, Some(MAX_STEPS), &[]);
    match (&expected, &limited) {
        (Err(ErrorKind::OutputClosed | ErrorKind::Limit(Limit::Memory)), _)
        | (_, Err(ErrorKind::Refused)) => return TestResult::discard(),
        // These dialects do not let failures change places.
        (Err(ErrorKind::Failed), _) => {
            let [stepped, compiled] =
                [Engine::Stepper, Engine::Native].map(|engine| failure(&program, &base, engine));
            assert_eq!(compiled, stepped);
            return TestResult::passed();
        }
        // On its way to an endless call, machine code may meet a failure that comes after it.
        (Err(_), _) => return TestResult::from_bool(limited.is_err()),
        (Ok(_), _) => assert_eq!(limited, expected, "with a limit on rewrites"),
    }
    let (finished, substantial) = FINISHED.get();
    FINISHED.set((finished + 1, substantial + usize::from(rewrites > 100)));

    assert_eq!(native(false, None, &[]), expected, "optimised");
    assert_eq!(
        native(false, None, &[Inspection::CollectAlways]),
        expected,
        "optimised, collecting always"
    );
    assert_eq!(
        native(false, None, &[Inspection::NoOptimiser, Inspection::CollectAlways]),
        expected,
        "plain, collecting always"
    );
    assert_eq!(native(false, None, &[Inspection::ScantBudget]), expected, "on a scant budget");
    let skipped = one_pass_off(rewrites);
    assert_eq!(native(false, None, &[skipped]), expected, "{skipped:?}");
    assert_eq!(native(false, Some(rewrites), &[]), expected, "with just enough rewrites");
    if let Some(too_few) = rewrites.checked_sub(1) {
        assert_eq!(
            native(false, Some(too_few), &[]),
            Err(ErrorKind::Limit(Limit::Steps)),
            "with one rewrite too few"
        );
    }
    let inspections = if rewrites < 2000 { &[Inspection::CollectAlways][..] } else { &[] };
    assert_eq!(
        native(true, None, &[]),
        run(Engine::Stepper, true, None, inspections).0,
        "with sharing"
    );
    TestResult::passed()
}

/// Each program goes without another, which is far cheaper than each going without all in turn.
fn one_pass_off(rewrites: u64) -> Inspection {
    Inspection::Without(Pass::ALL[rewrites as usize % Pass::ALL.len()])
}

fn assert_most_were_substantial() {
    let (finished, substantial) = FINISHED.get();
    assert!(
        finished >= 50 && 2 * substantial > finished,
        "{substantial} of {finished} took over 100 rewrites"
    );
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn lazy_lean_programs() {
    check(
        120,
        (|LeanProgram(source)| engines_agree("lean", &source, Strategy::Functional)) as fn(_) -> _,
    );
    assert_most_were_substantial();
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn eager_lean_programs() {
    check(
        180,
        (|LeanProgram(source)| engines_agree("lean", &source, Strategy::Innermost)) as fn(_) -> _,
    );
    assert_most_were_substantial();
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn lazy_rec_specifications() {
    check(
        80,
        (|RecSpecification(source)| engines_agree("rec", &source, Strategy::Functional))
            as fn(_) -> _,
    );
    assert_most_were_substantial();
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn eager_rec_specifications() {
    check(
        80,
        (|RecSpecification(source)| engines_agree("rec", &source, Strategy::Innermost))
            as fn(_) -> _,
    );
    assert_most_were_substantial();
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn clean_programs() {
    fn property(Pipelines(source): Pipelines) -> TestResult {
        let mut options = Options::default();
        let text = format!("module test\n{}", source.text());
        let Ok(program) = Program::load(Input::text("clean", text), &options) else {
            return TestResult::discard();
        };
        options.engine = Engine::Stepper;
        options.limits.steps = Some(10 * MAX_STEPS);
        let (expected @ Ok(_), rewrites) = outcome(&program, &options) else {
            return TestResult::discard();
        };
        options.engine = Engine::Native;
        options.limits.steps = None;
        let always = Inspection::CollectAlways;
        for aids in [
            vec![always],
            vec![Inspection::ScantBudget],
            vec![one_pass_off(rewrites)],
            vec![always, Inspection::NoOptimiser],
        ] {
            options.inspections = aids;
            assert_eq!(outcome(&program, &options).0, expected, "{:?}", options.inspections);
        }
        TestResult::passed()
    }
    check(30, property as fn(_) -> _);
}

/// Stepping has a lowering of its own, and joins rewrites into steps.
#[test]
fn a_clean_program_that_is_stepped_through_gives_what_it_gives_when_run() {
    fn property(Pipelines(source): Pipelines) -> TestResult {
        let text = format!("module test\n{}", source.text());
        let mut options = Options::default();
        (options.engine, options.limits.steps) = (Engine::Stepper, Some(MAX_STEPS));
        let loaded = Program::load(Input::text("clean", text), &options);
        let Ok((expected, program)) = loaded.and_then(|own| Ok((own.results(&options)?, own)))
        else {
            return TestResult::discard();
        };
        options.limits.steps = None;
        let stepped = program.into_steps(None, &options).unwrap();
        let mut walk = stepped.walk(&options).unwrap();
        for step in std::iter::from_fn(|| walk.step().unwrap()).take(40) {
            assert!(!step.contains("_apply") && !step.contains("Cons"), "{step}");
        }
        assert_eq!(walk.finish().unwrap().trim_end(), expected.trim_end());
        TestResult::passed()
    }
    check(30, property as fn(_) -> _);
}

/// Each of these specifications terminates and, with the order of its rules, is confluent.
#[test]
fn every_strategy_finds_the_same_normal_forms() {
    fn property(RecSpecification(source): RecSpecification) -> TestResult {
        let mut options = Options::default();
        options.limits.steps = Some(600);
        options.engine = Engine::Stepper;
        let Ok(program) = Program::load(Input::text("rec", source.text()), &options) else {
            return TestResult::discard();
        };
        let Ok(expected) = outcome(&program, &options).0 else { return TestResult::discard() };
        options.limits.steps = Some(2000);
        options.inspections = vec![Inspection::CollectAlways];
        for strategy in [
            Strategy::Innermost,
            Strategy::Outermost,
            Strategy::ParallelOutermost,
            Strategy::Random,
        ] {
            options.strategy = Some(strategy);
            match outcome(&program, &options).0 {
                Err(ErrorKind::Limit(Limit::Steps)) => {}
                found => assert_eq!(found.as_ref(), Ok(&expected), "{strategy:?}"),
            }
        }
        TestResult::passed()
    }
    check(100, property as fn(_) -> _);
}

fn both_engines_give(source: &Lines, expected: &str) {
    for engine in [Engine::Stepper, contractum_tests::NATIVE] {
        let result =
            contractum_tests::run("clean", &source.text(), |options| options.engine = engine);
        assert_eq!(result.unwrap_or_else(|error| panic!("{error}")), expected, "{engine:?}");
    }
}

#[test]
fn maps_sets_and_big_integers_give_what_rusts_own_do() {
    fn property(Libraries(source, expected): Libraries) {
        both_engines_give(&source, &expected);
    }
    check(60, property as fn(Libraries));
}

#[test]
fn derived_functions_and_dynamics_give_what_the_report_says() {
    fn property(Derivations(source, expected): Derivations) {
        both_engines_give(&source, &expected);
    }
    check(40, property as fn(Derivations));
}
