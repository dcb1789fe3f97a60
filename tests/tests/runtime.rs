//! Both engines at sizes that generated programs do not reach, and at their limits.

use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use contractum::{Engine, ErrorKind, Inspection, Limit, Options, Strategy};
use contractum_tests::{NATIVE, check, run};

const ENGINES: [Engine; 2] = [NATIVE, Engine::Stepper];
const LISTS: &str = "
    Upto[0] => Nil;                 Upto[n] => Cons[n Upto[ISub[n 1]]];
    From[n] => Cons[n From[IAdd[n 1]]];
    Sum[Nil] => 0;                  Sum[Cons[h t]] => IAdd[h Sum[t]];
    Onto[Nil done] => done;         Onto[Cons[h t] done] => Onto[t Cons[h done]];
";

fn lean(rules: &str, adjust: impl FnOnce(&mut Options)) -> Result<String, ErrorKind> {
    run("lean", &format!("{LISTS}{rules}"), adjust)
        .map(|text| text.trim_end().to_owned())
        .map_err(|error| error.kind())
}

fn on_both(rules: &str, memory: usize, expected: Result<&str, ErrorKind>) {
    for engine in ENGINES {
        let found = lean(rules, |options| {
            options.engine = engine;
            options.limits.memory = memory;
        });
        assert!(
            found.as_deref().map_err(|kind| *kind) == expected,
            "{engine:?} gave {:.200?}",
            found
        );
    }
}

#[test]
fn a_deep_stack_keeps_its_young_pointers_through_collections() {
    // Each frame holds a box, and both the descent and the return allocate.
    let rules = "
        Deep[0] => Box[0 Nil];
        Deep[n] => Add[Deep[Sum[Cons[n Cons[-1 Nil]]]] Box[n Upto[3]]];
        Add[Box[a ANY] Box[b list]] => Keep[IAdd[a IAdd[b Sum[list]]]];
        Keep[n:INT] => Box[n Nil];
        Start => Deep[400000];";
    on_both(rules, 1 << 30, Ok("Box[80002600000 Nil]"));
    let eager = lean(rules, |options| {
        options.engine = NATIVE;
        options.strategy = Some(Strategy::Innermost);
    });
    assert_eq!(eager.as_deref(), Ok("Box[80002600000 Nil]"));
}

#[test]
fn a_stack_that_sinks_and_rises_is_rescanned_where_it_changed() {
    let rules = "
        Wave[0] => 0;
        Wave[n] => IAdd[Sum[Onto[Upto[IMul[n 700]] Nil]] Wave[ISub[n 1]]];
        Start => Wave[30];";
    let expected: i64 = (1..=30).map(|n| 700 * n * (700 * n + 1) / 2).sum();
    for inspections in [vec![], vec![Inspection::NoOptimiser]] {
        assert_eq!(
            lean(rules, |options| options.inspections = inspections),
            Ok(expected.to_string())
        );
    }
}

#[test]
fn a_stream_runs_in_constant_memory() {
    let rules = "
        Nth[0 Cons[h ANY]] => h;
        Nth[n Cons[h:INT t]] => Nth[ISub[n 1] t];
        Naturals => From[0];
        Start => Nth[1500000 Naturals];";
    on_both(rules, 8 << 20, Ok("1500000"));
}

#[test]
fn a_loop_through_thunks_needs_no_stack() {
    let rules = "
        Then[Nil ANY next] => next;
        Then[Cons[ANY t] 0 ANY] => Never;
        Then[Cons[ANY t] n next] => Then[t n next];
        Count[0] => Done;
        Count[n] => Then[Upto[1] n Count[ISub[n 1]]];
        Start => Count[600000];";
    on_both(rules, 8 << 20, Ok("Done"));
}

#[test]
fn a_term_nested_100000_deep_is_read_built_and_printed() {
    let nest = |inner: &str| format!("{}{inner}{}", "S[".repeat(100_000), "]".repeat(100_000));
    for strategy in [Strategy::Functional, Strategy::Innermost] {
        for engine in ENGINES {
            let rules =
                format!("Wrap[x] => {}; Start => Wrap[Sum[Upto[4]]];", nest("Pair[x IAdd[x 1]]"));
            let found = lean(&rules, |options| {
                options.engine = engine;
                options.strategy = Some(strategy);
            });
            assert!(found == Ok(nest("Pair[10 11]")), "{engine:?}, {strategy:?}");
        }
    }
}

#[test]
fn a_rec_goal_nested_100000_deep_is_compared_and_printed() {
    let number = format!("{}z{}", "s(".repeat(100_000), ")".repeat(100_000));
    let text = format!(
        "REC-SPEC Deep\nSORTS\nN\nCONS\nz : -> N\ns : N -> N\nOPNS\ncopy : N -> N\nsame : N N -> N\nVARS\nX : N\n\
         RULES\ncopy(z) -> z\ncopy(s(X)) -> s(copy(X))\nsame(X, X) -> X\nEVAL\nsame({number}, copy({number}))\nEND-SPEC"
    );
    for engine in ENGINES {
        assert!(run("rec", &text, |options| options.engine = engine).unwrap().trim_end() == number);
    }
}

#[test]
fn a_large_blueprint_survives_collections_at_every_allocation() {
    let list: String = (0..400).map(|n| format!("Cons[IAdd[x {n}] ")).collect();
    let rules = format!(
        "Shifted[x] => {list}Nil{}; Start => IAdd[Sum[Shifted[Sum[Upto[2]]]] Sum[Shifted[0]]];",
        "]".repeat(400)
    );
    assert_eq!(
        lean(&rules, |options| options.inspections = vec![Inspection::CollectAlways]).as_deref(),
        Ok("160800")
    );
}

#[test]
fn strings_grow_past_the_nursery_and_stop_at_the_limit() {
    let doubling = |times| {
        format!(
            "Twice[0 s] => s; Twice[n s:STRING] => Twice[ISub[n 1] SCat[s s]]; Start => SLen[Twice[{times} \"é\"]];"
        )
    };
    on_both(&doubling(22), 200 << 20, Ok("4194304"));
    on_both(&doubling(60), 50 << 20, Err(ErrorKind::Limit(Limit::Memory)));
}

#[test]
fn a_runaway_heap_stack_or_result_meets_the_memory_limit() {
    for goal in ["Onto[From[0] Nil]", "Sum[From[0]]", "From[0]"] {
        on_both(&format!("Start => {goal};"), 30 << 20, Err(ErrorKind::Limit(Limit::Memory)));
    }
}

const ENDLESS: [&str; 6] = [
    "Up[0] => Done; Up[n] => Up[IAdd[n 1]]; Start => Up[1];",
    "Sway[0] => Done; Sway[n] => If[ILt[n 2] Sway[IAdd[n 1]] Sway[ISub[n 1]]]; Start => Sway[1];",
    "Loop => Loop; Start => Loop;",
    "Last[Cons[ANY t]] => Last[t]; Start => Last[ones], ones:Cons[1 ones];",
    "Fib[n] => If[ILt[n 2] 1 IAdd[Fib[ISub[n 1]] Fib[ISub[n 2]]]]; Start => Fib[200];",
    "Even[n] => Odd[IAdd[n 1]]; Odd[0] => Done; Odd[n] => Even[n]; Start => Even[1];",
];

#[test]
fn endless_runs_notice_the_deadline_and_the_interrupt() {
    for (rules, engine) in
        ENDLESS.into_iter().flat_map(|rules| ENGINES.map(|engine| (rules, engine)))
    {
        let late = lean(rules, |options| {
            options.engine = engine;
            options.limits.deadline = Some(Instant::now() + Duration::from_millis(100));
        });
        assert_eq!(late, Err(ErrorKind::Limit(Limit::Time)), "{rules}");
        let interrupted = lean(rules, |options| {
            options.engine = engine;
            let interrupt = options.limits.interrupt.clone();
            thread::spawn(move || {
                thread::sleep(Duration::from_millis(100));
                interrupt.store(true, Ordering::Relaxed);
            });
        });
        assert_eq!(interrupted, Err(ErrorKind::Interrupted), "{rules}");
    }
}

#[test]
fn two_native_programs_run_at_once() {
    let sum = |count: u64| {
        move || {
            lean(&format!("Start => Sum[Onto[Upto[{count}] Nil]];"), |options| {
                options.engine = NATIVE
            })
        }
    };
    let (first, second) = (thread::spawn(sum(1_000_000)), thread::spawn(sum(999_999)));
    assert_eq!(first.join().unwrap().as_deref(), Ok("500000500000"));
    assert_eq!(second.join().unwrap().as_deref(), Ok("499999500000"));
}

#[test]
fn division_by_a_constant_rounds_towards_zero() {
    fn property(dividends: (i64, i64, i16), divisor: i64, shift: u8) {
        let divisor = Some(divisor >> (shift % 64)).filter(|&divisor| divisor != 0).unwrap_or(7);
        let dividends = [
            dividends.0,
            dividends.1,
            dividends.2.into(),
            i64::MIN,
            i64::MAX,
            divisor,
            divisor.wrapping_neg(),
        ];
        let list: String = dividends.iter().map(|dividend| format!("Cons[{dividend} ")).collect();
        let rules = format!(
            "Each[Nil] => Nil; Each[Cons[h t]] => Both[IDiv[h {divisor}] IMod[h {divisor}] Each[t]]; Start => Each[{list}Nil]]]]]]]];"
        );
        let expected: String = dividends
            .iter()
            .map(|n| format!("Both[{} {} ", n.wrapping_div(divisor), n.wrapping_rem(divisor)))
            .collect();
        assert_eq!(
            lean(&rules, |options| options.engine = NATIVE),
            Ok(format!("{expected}Nil]]]]]]]"))
        );
    }
    check(300, property as fn(_, _, _));
}

#[test]
fn division_by_a_power_of_two_rounds_towards_zero() {
    for divisor in [2, 8, 1 << 62] {
        let rules = format!(
            "Each[Nil] => Nil; Each[Cons[h t]] => Both[IDiv[h {divisor}] IMod[h {divisor}] Each[t]];
             Start => Each[Cons[-9 Cons[9 Cons[-8 Cons[{} Nil]]]]];",
            i64::MIN
        );
        let both = |n: i64| format!("Both[{} {} ", n / divisor, n % divisor);
        on_both(
            &rules,
            1 << 30,
            Ok(&format!("{}Nil]]]]", [-9, 9, -8, i64::MIN].map(both).concat())),
        );
    }
}

#[test]
fn reals_of_every_size_pass_through_the_heap_unchanged() {
    // Each list crosses both borders between immediate and boxed reals.
    let rules = "
        Scaled[0 ANY ANY] => Nil;
        Scaled[n x:REAL k] => Cons[x Scaled[ISub[n 1] RMul[x k] k]];
        Start => Pair[Onto[Scaled[400 1.25 -8.0] Nil] Onto[Scaled[400 1.25 0.125] Nil]];";
    let expected = lean(rules, |options| options.engine = Engine::Stepper).unwrap();
    for inspections in [vec![], vec![Inspection::CollectAlways]] {
        let found = lean(rules, |options| {
            options.engine = NATIVE;
            options.inspections = inspections;
        });
        assert_eq!(found.as_ref(), Ok(&expected));
    }
}

#[test]
fn a_stuck_call_does_not_evaluate_what_its_rules_would_need() {
    let rules = "
        Loop => Loop;
        Add[Zero y] => y;  Add[Succ[x] y] => Add[x y];
        IsZero[Zero] => True;  IsZero[ANY] => False;
        Start => IsZero[Add[Succ[Other] Loop]];";
    on_both(rules, 1 << 30, Ok("False"));
}

#[test]
fn a_side_effect_revives_a_call_that_was_stuck() {
    let rules = "Read[Full[v]] => v; Fill[c:Empty] => Done, c := Full[7]; Start => Pair[Read[c] Fill[c]], c:Empty;";
    for strategy in [
        Strategy::Functional,
        Strategy::Innermost,
        Strategy::Outermost,
        Strategy::ParallelOutermost,
        Strategy::Random,
    ] {
        assert_eq!(
            lean(rules, |options| options.strategy = Some(strategy)).as_deref(),
            Ok("Pair[7 Done]"),
            "{strategy:?}"
        );
    }
}

#[test]
fn a_match_starts_again_when_what_it_has_seen_is_redirected() {
    let rules = "
        Seen[Cell[v] Done] => v;  Set[c:Cell[ANY]] => Done, c := Cell[New];
        Start => Seen[c Set[c]], c:Cell[Old];";
    assert_eq!(lean(rules, |_| ()).as_deref(), Ok("New"));
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn no_engine_runs_a_goal_that_is_no_graph_of_its_program() {
    use contractum_kernel::strategy::Functional;
    use contractum_kernel::{Goal, Label, Origin, Ref, Stepper, Stuck, SymbolId, Template, Term};
    use contractum_native::{self as native, Evaluation, marked};

    let program = contractum_kernel::Program::new(Stuck::Stays);
    let stranger = contractum_tests::load(&contractum_lean::Lean, "Start => 1;", None)
        .program
        .symbols()
        .last();
    let goal = |symbol, targets: &[Ref], root| {
        let term = Term::new(Label::Symbol(symbol), targets.iter().copied(), Origin::default());
        Goal { template: Template { terms: vec![term] }, root }
    };
    for (goal, cause) in [
        (goal(SymbolId::HELD, &[], 0), "wrong number of arguments"),
        (goal(SymbolId::HELD, &[Ref::Built(1)], 0), "neither matched nor built"),
        (goal(SymbolId::HELD, &[Ref::Input(0)], 0), "neither matched nor built"),
        (goal(SymbolId::TRUE, &[], 1), "neither matched nor built"),
        (goal(stranger.unwrap(), &[], 0), "that the program lacks"),
    ] {
        let (limits, goals) = (contractum_tests::ample, std::slice::from_ref(&goal));
        let stepped =
            Stepper::new(&program, &goal, Functional::default(), limits()).run(&mut (), ());
        let options = native::Options::new(Evaluation::Functional);
        let compiled = native::Engine::compile(&program, goals, &options, limits());
        let options = marked::Options::new(std::num::NonZero::<usize>::MIN);
        let marked = marked::Engine::new(&program, goals, options, limits());
        let errors = [
            stepped.unwrap_err().to_string(),
            compiled.err().unwrap().to_string(),
            marked.err().unwrap().to_string(),
        ];
        assert!(errors.iter().all(|error| error.contains(cause)), "{errors:?}");
    }
}
