//! Large programs and long runs: they start at once, stop when told, and keep only what they need.

use std::io;
use std::time::{Duration, Instant};

use contractum::{
    Engine, ErrorKind, Input, Inspection, Limit, Options, Program, Statistics, Streams, Target,
};
use contractum_tests::{Choose, NATIVE, check, run};
use quickcheck::{Arbitrary, Gen};

const WAYS: [(Engine, &[Inspection]); 5] = [
    (Engine::Stepper, &[Inspection::CollectAlways]),
    (NATIVE, &[Inspection::CollectAlways]),
    (NATIVE, &[Inspection::CollectAlways, Inspection::NoOptimiser]),
    (NATIVE, &[Inspection::ScantBudget]),
    (NATIVE, &[]),
];

fn clean(definitions: &str) -> String {
    format!("module main\nimport StdEnv\n{definitions}\n")
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

/// A Clean program, and what it must print. Nothing stands for a failure.
#[derive(Clone, Debug)]
struct Case<const KIND: char>(String, Option<String>);

impl<const KIND: char> Case<KIND> {
    fn holds(self) {
        for (engine, inspections) in WAYS {
            let outcome = run("clean", &clean(&self.0), |options| {
                (options.engine, options.inspections) = (engine, inspections.into());
            });
            let outcome = outcome.map(|text| text.trim_end().to_owned());
            let wanted = self.1.clone().ok_or(ErrorKind::Failed);
            assert_eq!(outcome.map_err(|error| error.kind()), wanted, "{engine:?} {inspections:?}");
        }
    }
}

/// Pairs whose fields are numbers or selections from other pairs, perhaps in a cycle.
impl Arbitrary for Case<'s'> {
    fn arbitrary(choices: &mut Gen) -> Self {
        const PAIRS: usize = 6;
        let field = |choices: &mut Gen| (!choices.one_in(3)).then(|| choices.below(2 * PAIRS));
        let fields: Vec<_> = (0..2 * PAIRS).map(|_| field(choices)).collect();
        let text = |at: usize| fields[at].map_or(at.to_string(), |other| format!("x{other}"));
        let pairs = lines(PAIRS, |pair| {
            let (a, b) = (2 * pair, 2 * pair + 1);
            format!(
                "\t(x{a}, (x{b}, _)) = late {} ({}, ({}, ()))",
                choices.below(3),
                text(a),
                text(b)
            )
        });
        let value =
            |at| std::iter::successors(Some(at), |&at: &usize| fields[at]).nth(2 * PAIRS - 1);
        let value = |start: usize| match value(start) {
            Some(at) if fields[at].is_some() => None,
            _ => std::iter::successors(Some(start), |&at| fields[at]).last(),
        };
        let wanted: Vec<_> = (0..5).map(|_| choices.below(2 * PAIRS)).collect();
        let program = format!(
            "late :: Int a -> a\nlate 0 x = x\nlate n x = hd [late (n - 1) x]\n\
             Start :: [Int]\nStart = [{}]\nwhere\n{pairs}",
            listed(wanted.iter().map(|at| format!("x{at}"))),
        );
        let values: Option<Vec<_>> = wanted.into_iter().map(value).collect();
        Case(program, values.map(|values| format!("[{}]", listed(values))))
    }
}

#[test]
fn selections_that_a_collector_makes_change_no_result() {
    check(60, Case::<'s'>::holds as fn(_));
}

/// More constructors than flow analysis tells apart, and guards that fall through many alternatives.
impl Arbitrary for Case<'w'> {
    fn arbitrary(choices: &mut Gen) -> Self {
        let count = 100 + choices.below(120);
        let rules: Vec<_> =
            (0..2 * count).map(|_| (choices.below(count), choices.below(9))).collect();
        let items: Vec<_> = (0..count).map(|_| (choices.below(count), choices.below(9))).collect();
        let rule =
            |at: usize| format!("rank (C{} n) | n > {} = {at} + n", rules[at].0, rules[at].1);
        let program = format!(
            ":: T = {}\n{}\nrank _ = -1\nStart = map rank (reverse [{}])",
            lines(count, |at| format!("C{at} Int")).replace('\n', " | "),
            lines(rules.len(), rule),
            listed(items.iter().map(|(tag, n)| format!("C{tag} {n}"))),
        );
        let rank = |&(tag, n): &(usize, usize)| {
            let found = rules.iter().position(|rule| rule.0 == tag && n > rule.1);
            found.map_or(-1, |at| (at + n) as i64)
        };
        Case(program, Some(format!("[{}]", listed(items.iter().rev().map(rank)))))
    }
}

#[test]
fn wide_functions_give_what_their_rules_say() {
    check(2, Case::<'w'>::holds as fn(_));
}

#[test]
fn a_part_that_is_wanted_later_does_not_keep_the_others() {
    let split = "(front, back) = span (\\n -> n <= 1000000) [1 .. 1000003]";
    let nested =
        "((front, _), (_, back)) = let (a, b) = splitAt 1000000 [1 .. 1000003] in ((a, 0), (0, b))";
    let cut = "cut [] = []\ncut xs = let (a, b) = splitAt 1000000 xs in [a : cut b]";
    let cases = [
        (format!("{cut}\nStart = sum (map sum (cut [1 .. 2000000]))"), "2000001000000"),
        (format!("Start = length front + length back where {split}"), "1000003"),
        (format!("Start = (length front, length back) where {split}"), "(1000000,3)"),
        (format!("Start = [length front, length back] where {nested}"), "[1000000,3]"),
        (format!("Start = foldl (+) 0 (front ++ back) where {split}"), "500003500006"),
        (
            "Start = (length (fst p), snd p) where p = splitAt 1000000 [0 .. 1000000]".to_owned(),
            "(1000000,[1000000])",
        ),
    ];
    for (program, wanted) in cases {
        for engine in [Engine::Stepper, NATIVE] {
            let result = run("clean", &clean(&program), |options| {
                (options.engine, options.limits.memory) = (engine, 12 << 20);
            });
            let result = result.unwrap_or_else(|error| panic!("{program}\n{engine:?}: {error}"));
            assert_eq!(result.trim_end(), wanted);
        }
    }
}

fn outcome(dialect: &str, text: &str, input: &str, options: &Options) -> (String, Statistics) {
    let program = Program::load(Input::text(dialect, text), options).unwrap();
    let mut output = Vec::new();
    let streams =
        Streams { input: &mut input.as_bytes(), output: &mut output, log: &mut io::sink() };
    let report = program.run(options, streams);
    report.outcome.unwrap_or_else(|error| panic!("{error}"));
    (String::from_utf8(output).unwrap().trim_end().to_owned(), report.statistics)
}

fn native() -> Options {
    let mut options = Options::default();
    options.engine = NATIVE;
    options
}

fn many_steps(count: usize, start: &str) -> String {
    let steps = lines(count, |at| format!("step{} n = step{at} (n + {at}) rem 1000003", at + 1));
    clean(&format!("step0 n = n\n{steps}\n{start}"))
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_large_program_is_optimised_unless_its_run_is_known_to_be_brief() {
    let reads = "Start world\n\t# (_, n, console) = freadi (fst (stdio world))\n\t= step1000 n";
    for (start, wanted, is_brief) in [
        ("Start = step1000 1", "499501", true),
        ("Start = step1000 (length [1 .. 500000])", "999500", false),
        (reads, "499507", false),
    ] {
        let (output, statistics) = outcome("clean", &many_steps(1000, start), "7\n", &native());
        assert_eq!((output.as_str(), statistics.is_brief), (wanted, is_brief));
        let (output, statistics) =
            outcome("clean", &many_steps(1000, start), "7\n", &Options::default());
        assert_eq!((output.as_str(), statistics.stepper_reason.is_some()), (wanted, is_brief));
    }
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn the_statistics_name_a_function_that_is_past_its_budget() {
    let text = clean("fib n = if (n < 2) n (fib (n - 1) + fib (n - 2))\nStart = fib 10");
    let mut options = native();
    assert_eq!(outcome("clean", &text, "", &options).1.plain_functions, [""; 0]);
    options.inspections.push(Inspection::ScantBudget);
    let (output, statistics) = outcome("clean", &text, "", &options);
    assert_eq!(output, "55");
    assert!(statistics.plain_functions.contains(&"fib".to_owned()), "{statistics}");
}

#[test]
fn compiling_stops_at_the_deadline() {
    let mut options = native();
    let text = many_steps(3000, "Start = step3000 (length [1 ..])");
    let program = Program::load(Input::text("clean", text), &options).unwrap();
    options.limits.deadline = Some(Instant::now() - Duration::from_secs(1));
    let streams =
        Streams { input: &mut io::empty(), output: &mut io::sink(), log: &mut io::sink() };
    let report = program.run(&options, streams);
    assert_eq!(report.outcome.map_err(|error| error.kind()), Err(ErrorKind::Limit(Limit::Time)));
    assert_eq!(report.statistics.stepper_reason, None);
}

#[test]
fn wide_logic_programs_run_in_machine_code_and_so_do_their_translations() {
    let bands = lines(300, |at| format!("band(X, {at}) <- X >= {at}0, X =< {at}9 : true."));
    let row = listed(0..400);
    let far = listed(["_"; 20]);
    let modes = listed(["?"; 21]);
    for (text, wanted) in [
        (
            format!("mode band(?, ^).\n{bands}\n:- band(X, B), X = 2875, band(31, C)."),
            "X = 2875\nB = 287\nC = 3".to_owned(),
        ),
        (
            format!(":- X = row({row}), X = row(A,{}), ground(X).", listed(1..400)),
            format!("X = row({row})\nA = 0"),
        ),
        (
            format!(
                "mode p({modes}, ^).\np({far}, a, 1).\np({far}, b, 2).\n:- p({far}, K, R), K = b."
            ),
            "K = b\nR = 2".to_owned(),
        ),
    ] {
        assert_eq!(outcome("parlog", &text, "", &native()).0, wanted);
        let program = Program::load(Input::text("parlog", text), &native()).unwrap();
        let translation = program.translate(Target::Dactl, None, &native()).unwrap();
        assert_eq!(outcome("dactl", &translation, "", &native()).0, wanted);
    }
}

#[test]
fn a_long_string_is_indexed_by_characters_on_both_engines() {
    let text = format!(
        "Start => All[SLen[s] SAt[s 1000] SSub[s 598 602]], s:SCat[\"{}\" \"{}\"];",
        "é".repeat(600),
        "ab".repeat(300)
    );
    for (engine, inspections) in WAYS {
        let result = run("lean", &text, |options| {
            (options.engine, options.inspections) = (engine, inspections.into());
        });
        assert_eq!(result.unwrap(), "All[1200 'a' \"ééab\"]\n");
    }
}
