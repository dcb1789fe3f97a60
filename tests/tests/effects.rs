//! Programs that update, write, trace and fail do what an evaluator that copies says, in that order.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use contractum::kernel::MarkingPolicy;
use contractum::kernel::marking::{Eager, Lazy};
use contractum::{
    Engine, Error, ErrorKind, Input, Inspection, Limit, Options, Pass, Program, Schedule, Strategy,
    Streams,
};
use contractum_tests::effects::{Behaviour, Channel, INPUT, Script};
use contractum_tests::{NATIVE, check};
use quickcheck::TestResult;
use tempfile::NamedTempFile;

thread_local! {
    /// How many programs were loaded, how many of those fail, and how many were refused.
    static COUNTS: Cell<[usize; 3]> = const { Cell::new([0; 3]) };
}

fn count(position: usize) {
    let mut counts = COUNTS.get();
    counts[position] += 1;
    COUNTS.set(counts);
}

/// A program that is ready to run, and what it must do.
struct Trial {
    program: Program,
    file: NamedTempFile,
    expected: Behaviour,
}

struct Recorder<'b>(Channel, &'b RefCell<Behaviour>);

impl Write for Recorder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.borrow_mut().write(self.0, &String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Trial {
    fn of(script: &Script) -> Option<Trial> {
        // On its way to a failure, a Clean program may meet an endless call instead.
        let expected =
            script.behaviour().filter(|own| !(own.fails && script.has_endless_call()))?;
        let file = NamedTempFile::new().unwrap();
        let input = Input::text("clean", script.text(file.path()));
        let program = Program::load(input, &Options::default()).inspect_err(|_| count(2)).ok()?;
        count(0);
        if expected.fails {
            count(1);
        }
        Some(Trial { program, file, expected })
    }

    /// What it does, unless it is refused or stopped at a limit.
    fn run(&self, adjust: impl FnOnce(&mut Options)) -> Result<Behaviour, Error> {
        let mut options = Options::default();
        options.limits.memory = 200 << 20;
        options.limits.deadline = Some(Instant::now() + Duration::from_secs(60));
        adjust(&mut options);
        self.file.as_file().set_len(0).unwrap();
        let seen = RefCell::default();
        let streams = Streams {
            input: &mut INPUT.as_bytes(),
            output: &mut Recorder(Channel::Output, &seen),
            log: &mut Recorder(Channel::Errors, &seen),
        };
        let fails = match self.program.run(&options, streams).outcome {
            Err(error) if error.kind() != ErrorKind::Failed => return Err(error),
            outcome => outcome.is_err(),
        };
        Ok(Behaviour {
            fails,
            disk: std::fs::read_to_string(self.file.path()).unwrap(),
            ..seen.take()
        })
    }

    fn agrees(&self, engine: Engine, inspections: &[Inspection]) {
        let found = self.run(|options| {
            options.engine = engine;
            options.inspections = inspections.into();
        });
        assert_eq!(found.unwrap(), self.expected, "{engine:?} {inspections:?}");
    }
}

fn assert_most_were_accepted() {
    let [loaded, failing, refused] = COUNTS.get();
    println!("{loaded} programs run, {failing} of them to a failure; {refused} are refused");
    assert!(20 * refused < loaded && 30 * failing > loaded && 2 * failing < loaded);
}

#[test]
fn both_engines_keep_the_order_of_effects() {
    fn property(script: Script) -> TestResult {
        let Some(trial) = Trial::of(&script) else { return TestResult::discard() };
        trial.agrees(Engine::Stepper, &[]);
        trial.agrees(NATIVE, &[]);
        TestResult::passed()
    }
    check(1000, property as fn(_) -> _);
    assert_most_were_accepted();
}

/// Without one pass, the others meet code that they otherwise would not.
#[test]
fn so_does_each_part_of_the_optimiser() {
    fn property(script: Script, choice: u8) -> TestResult {
        let Some(trial) = Trial::of(&script) else { return TestResult::discard() };
        let skipped = Inspection::Without(Pass::ALL[usize::from(choice) % Pass::ALL.len()]);
        trial.agrees(NATIVE, &[Inspection::ScantBudget]);
        trial.agrees(NATIVE, &[skipped, Inspection::CollectAlways]);
        TestResult::passed()
    }
    check(100, property as fn(_, _) -> _);
}
/// Whether an order that may do more work than is needed has got to the end. If so, it must be right.
fn finishes_rightly(trial: &Trial, is_eager: bool, adjust: impl FnOnce(&mut Options)) -> bool {
    let mut what = String::new();
    let found = trial.run(|options| {
        options.limits.steps = Some(1500);
        adjust(options);
        what = format!("{:?} on {:?}", options.strategy, options.engine);
    });
    match found {
        Err(error) if error.kind() == ErrorKind::Limit(Limit::Steps) => return false,
        Err(error) if is_eager && error.kind() == ErrorKind::Refused => return false,
        // It evaluates what is not needed, and may fail there.
        Ok(found) if is_eager && found.fails => return false,
        found => assert_eq!(found.unwrap(), trial.expected, "{what}"),
    }
    true
}

#[test]
fn every_strategy_is_right_or_refuses() {
    use Strategy::*;
    static FINISHED: [AtomicUsize; 5] = [const { AtomicUsize::new(0) }; 5];
    fn property(script: Script, seed: u64) -> TestResult {
        let Some(trial) = Trial::of(&script) else { return TestResult::discard() };
        let ways =
            [Outermost, ParallelOutermost, Random, Innermost].map(|own| (own, Engine::Stepper));
        for ((strategy, engine), count) in
            ways.into_iter().chain([(Innermost, NATIVE)]).zip(&FINISHED)
        {
            let finishes = finishes_rightly(&trial, strategy == Innermost, |options| {
                (options.strategy, options.engine, options.seed) = (Some(strategy), engine, seed);
            });
            count.fetch_add(finishes.into(), Relaxed);
        }
        TestResult::passed()
    }
    check(300, property as fn(_, _) -> _);
    assert!(FINISHED.iter().all(|count| count.load(Relaxed) >= 20), "{FINISHED:?}");
}

#[test]
fn so_is_every_marking_policy() {
    static FINISHED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];
    fn property(script: Script, seed: u64) -> TestResult {
        let Some(mut trial) = Trial::of(&script) else { return TestResult::discard() };
        let marked = [&Lazy as &dyn MarkingPolicy, &Eager]
            .map(|policy| trial.program.marked(policy, &Options::default()));
        for ((marked, is_eager), count) in marked.into_iter().zip([false, true]).zip(&FINISHED) {
            match marked {
                Err(error) if is_eager && error.kind() == ErrorKind::Refused => continue,
                marked => trial.program = marked.unwrap(),
            }
            let finishes = finishes_rightly(&trial, is_eager, |options| {
                options.schedule = Some(Schedule::Random(seed))
            });
            if finishes && !is_eager {
                trial.agrees(
                    NATIVE,
                    &Vec::from_iter(seed.is_multiple_of(2).then_some(Inspection::CollectAlways)),
                );
            }
            count.fetch_add(finishes.into(), Relaxed);
        }
        TestResult::passed()
    }
    check(600, property as fn(_, _) -> _);
    assert!(FINISHED.iter().all(|count| count.load(Relaxed) >= 20), "{FINISHED:?}");
}
