//! The built-in strategies and policies need nothing that one from outside lacks: here their sources are
//! compiled against the library's public API alone.

#![allow(unreachable_pub, hidden_glob_reexports)]

#[path = "../../kernel/src/marking/eager.rs"]
mod eager;
#[path = "../../kernel/src/marking/lazy.rs"]
mod lazy;
#[allow(dead_code, unused_imports)]
#[path = "../../kernel/src/strategy/mod.rs"]
mod strategy;

use std::io;

pub use contractum::kernel::*;
use contractum::{Counts, Engine, Input, Options, Streams};

const CONDITIONAL: &str = "REC-SPEC Max
SORTS
  Nat Bool
CONS
  z : -> Nat
  s : Nat -> Nat
  true : -> Bool
  false : -> Bool
OPNS
  less : Nat Nat -> Bool
  max : Nat Nat -> Nat
VARS
  M N : Nat
RULES
  less(M, z) -> false
  less(z, s(N)) -> true
  less(s(M), s(N)) -> less(M, N)
  max(M, N) -> N if less(M, N) = true
  max(M, N) -> M if less(M, N) = false
EVAL
  max(s(z), max(s(s(z)), z))
END-SPEC";

fn load(dialect: &str, text: &str) -> contractum::Program {
    contractum::Program::load(Input::text(dialect, text), &Options::default()).unwrap()
}

/// Running and stepping take the same strategy, and an observer sees each rewrite of the run.
fn check<S: Strategy + 'static>(
    program: &contractum::Program,
    strategy: fn() -> S,
    expected: &str,
) {
    let (options, mut output, mut counts) = (Options::default(), Vec::new(), Counts::default());
    let streams = Streams { input: &mut io::empty(), output: &mut output, log: &mut io::sink() };
    let report = program.run_with(&options, strategy, &mut counts, streams);
    assert_eq!(String::from_utf8(output).unwrap(), expected);
    assert!(counts.rewrites > 1 && Some(counts) == report.statistics.counts);
    assert_eq!(program.walk_with(&options, strategy).unwrap().finish().unwrap(), expected);
}

#[test]
fn strategies_from_outside_fire_conditional_rules() {
    let (program, two) = (load("rec", CONDITIONAL), "s(s(z))\n");
    check(&program, strategy::Functional::default, two);
    check(&program, strategy::Innermost::default, two);
    check(&program, strategy::Outermost::default, two);
    check(&program, || strategy::Random::new(7), two);
}

#[test]
fn one_follows_markings() {
    let program = load("dactl", "Twice[n] => *IAdd[n n]; INITIAL => #Twice[^*IMul[3 7]];");
    check(&program, || strategy::Marked::new(strategy::Schedule::Cycles), "42\n");
}

#[test]
fn policies_from_outside_mark_conditional_rules() {
    let (program, mut options) = (load("rec", CONDITIONAL), Options::default());
    for engine in [Engine::Stepper, contractum_tests::NATIVE] {
        options.engine = engine;
        for policy in [&eager::Eager as &dyn MarkingPolicy, &lazy::Lazy] {
            let marked = program.marked(policy, &options).unwrap();
            assert_eq!(marked.results(&options).unwrap(), "s(s(z))\n");
        }
    }
}
