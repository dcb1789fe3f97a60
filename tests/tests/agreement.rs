//! One program means the same in every dialect, under every strategy and schedule, on every engine.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use contractum::kernel::marking::Eager;
use contractum::kernel::{Marking, MarkingPolicy, Refusal, System};
use contractum::{Finding, Input, Options, Program};
use contractum_tests::check;
use contractum_tests::coursework::Coursework;
use contractum_tests::equations::{
    Equations, Family, Routes, UNFINISHED_EAGER, UNFINISHED_GENS, UNFINISHED_SPECULATIVE,
    disagreement, rewrites,
};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

#[derive(Clone)]
struct Generated<const FAMILY: usize>(Equations);

type Strict = Generated<0>;
type Lazy = Generated<1>;
type Ambiguous = Generated<2>;

impl<const FAMILY: usize> Arbitrary for Generated<FAMILY> {
    fn arbitrary(choices: &mut Gen) -> Self {
        Generated(Equations::generate(
            choices,
            [Family::Strict, Family::Lazy, Family::Ambiguous][FAMILY],
        ))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.smaller().map(Generated))
    }
}

impl<const FAMILY: usize> std::fmt::Debug for Generated<FAMILY> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

fn verdict(program: &Equations, routes: Routes) -> TestResult {
    disagreement(program, routes).map_or_else(TestResult::passed, TestResult::error)
}

#[test]
fn terminating_programs_agree_everywhere() {
    static ALL: AtomicU64 = AtomicU64::new(0);
    static LONG: AtomicU64 = AtomicU64::new(0);
    static PLAIN: AtomicU64 = AtomicU64::new(0);
    fn property(Generated(program): Strict) -> TestResult {
        let is_long = rewrites(&program).is_ok_and(|count| count > 100);
        ALL.fetch_add(1, Ordering::Relaxed);
        LONG.fetch_add(is_long.into(), Ordering::Relaxed);
        PLAIN.fetch_add((!program.has_integers()).into(), Ordering::Relaxed);
        verdict(&program, Routes::All)
    }
    check(300, property as fn(_) -> _);
    let counts = [&ALL, &LONG, &PLAIN, &UNFINISHED_SPECULATIVE, &UNFINISHED_GENS];
    let [all, long, plain, speculative, gens] = counts.map(|count| count.load(Ordering::Relaxed));
    // Written past the harness, which would hide it.
    writeln!(
        io::stderr(),
        "{all} programs agree; {long} take over 100 rewrites, and {plain} have no integers; {speculative} speculative runs and {gens} in GENS are given up"
    )
    .unwrap();
    assert!(2 * long > all && 4 * plain > all && 10 * speculative.max(gens) < all);
}

#[test]
fn lazy_programs_agree_everywhere() {
    fn property(Generated(program): Lazy) -> TestResult {
        verdict(&program, Routes::All)
    }
    check(75, property as fn(_) -> _);
    let given_up = UNFINISHED_EAGER.load(Ordering::Relaxed);
    writeln!(io::stderr(), "{given_up} lazy programs are given up in PARLOG").unwrap();
    assert!(given_up < 10 * contractum_tests::scale());
}

/// No row of `agree` may differ, and no translation but the eager one may be refused or fill the memory.
fn all_rows_agree(dialect: &str, text: &str) -> Result<String, String> {
    let mut options = Options::default();
    options.limits.memory = 32 << 20;
    let program =
        Program::load(Input::text(dialect, text), &options).map_err(|own| own.to_string())?;
    let Finding { holds, text, .. } = program.agree(Duration::from_secs(1), &options).unwrap();
    let mut translations =
        text.lines().filter(|row| row.contains(" auto ") && !row.contains("eager"));
    if holds && !translations.any(|row| row.contains("(cannot") || row.contains("memory limit")) {
        Ok(text)
    } else {
        Err(text)
    }
}

#[test]
fn what_students_write_agrees_everywhere() {
    static ALL: AtomicU64 = AtomicU64::new(0);
    static FAILING: AtomicU64 = AtomicU64::new(0);
    fn property(program: Coursework) -> TestResult {
        all_rows_agree("clean", &program.text()).map_or_else(TestResult::error, |table| {
            ALL.fetch_add(1, Ordering::Relaxed);
            FAILING.fetch_add(
                table.lines().nth(1).unwrap().contains("(fails").into(),
                Ordering::Relaxed,
            );
            TestResult::passed()
        })
    }
    check(30, property as fn(_) -> _);
    let [all, failing] = [&ALL, &FAILING].map(|count| count.load(Ordering::Relaxed));
    assert!(failing > 0 && 2 * failing < all, "{failing} of {all} fail");
}

#[test]
fn the_library_gives_what_each_builtin_does() {
    let ints = ["0", "1", "-1", "6", "-7", "64", "9223372036854775807", "-9223372036854775808"];
    let texts = [r#""""#, r#""a""#, r#""día""#, r#""ab""#];
    let mut goals = Vec::new();
    for builtin in
        "IAdd ISub IMul IDiv IMod IAnd IOr IXor IShl IShr IEq INe ILt ILe IGt IGe".split(' ')
    {
        let pairs = ints.iter().flat_map(|left| ints.map(|right| (left, right)));
        let defined = pairs.filter(|pair| pair.1 != "0" || !matches!(builtin, "IDiv" | "IMod"));
        goals.push(Vec::from_iter(
            defined.map(|(left, right)| format!("{builtin}[{left} {right}]")),
        ));
    }
    let of_int = |n| {
        format!(
            r#"All[INeg[{n}] IAbs[{n}] INot[{n}] IToS[{n}] SToI[IToS[{n}]] SSub["abcdefgh" {n} 7] SSub["abc" 1 {n}]]"#
        )
    };
    goals.push(ints.map(of_int).into());
    let of_texts =
        |a| texts.map(|b| format!("All[SCat[{a} {b}] SEq[{a} {b}] SLt[{a} {b}] SLen[{a}]]"));
    goals.push(texts.map(of_texts).concat());
    goals.push(vec![
        r#"All[SAt["día" 1] CToS[IToC[955]] CToI['é'] SToI[" +12 "] Xor[True False]]"#.to_owned(),
    ]);
    let failing = [
        "IDiv[1 0]",
        "IMod[1 0]",
        r#"SAt["a" 1]"#,
        r#"SAt["a" -1]"#,
        "IToC[55296]",
        r#"SToI["1 2"]"#,
        r#"SToI["-"]"#,
        r#"SToI["9223372036854775808"]"#,
    ];
    goals.extend(failing.map(|goal| vec![format!("Other[{goal}]")]));
    for calls in goals {
        let list =
            calls.iter().rfold("Nil".to_owned(), |rest, call| format!("Cons[{call} {rest}]"));
        let program = format!("Other[0] => 0; Other[ANY] => 1; Start => {list};");
        all_rows_agree("lean", &program).unwrap_or_else(|table| panic!("{}\n{table}", calls[0]));
    }
}

/// The rules of the smallest program that the suite finds fault with.
fn smallest_failure(property: impl Testable) -> Vec<String> {
    let failure = QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(100)
        .quicktest(property)
        .expect_err("a fault is found");
    let report = format!("{failure:?}");
    let source = report
        .split("arguments")
        .nth(1)
        .and_then(|rest| rest.split('"').nth(1))
        .expect("the program is shown");
    source.split("\\n").filter(|line| line.contains("=>")).map(str::to_owned).collect()
}

/// The eager policy, but no call waits for its last argument.
struct Hasty;

impl MarkingPolicy for Hasty {
    fn mark(&self, system: &mut System) -> Result<(), Refusal> {
        Eager.mark(system)?;
        system.change_rules(|_, _, rule| {
            for term in rule.template.terms.iter_mut().filter(|term| term.marking != Marking::Idle)
            {
                let links = term.links.clone();
                term.start(|position, _| links[position].notifies && position + 1 < links.len());
            }
            Ok(())
        })
    }
}

#[test]
fn a_wrong_marking_policy_is_found_out() {
    fn property(Generated(program): Strict) -> TestResult {
        verdict(&program, Routes::Marked(&Hasty))
    }
    let rules = smallest_failure(property as fn(_) -> _);
    assert!((1..=5).contains(&rules.len()) && rules.concat().len() < 250, "{rules:#?}");
}

#[test]
fn a_program_that_is_not_confluent_is_found_out() {
    fn property(Generated(program): Ambiguous) -> TestResult {
        verdict(&program, Routes::Strategies)
    }
    let rules = smallest_failure(property as fn(_) -> _);
    assert!(rules.len() <= 5 && rules.iter().any(|rule| rule.ends_with('|')), "{rules:#?}");
}
