//! Each pass of the optimiser leaves its mark on the middle language, and none on the result.

use std::io;

use contractum::{Engine, ErrorKind, Input, Inspection, Limit, Options, Pass, Program, Streams};

/// The result of a Clean program, and its middle language.
fn inspected(definitions: &str, without: Option<Pass>) -> (String, String) {
    let mut options = Options::default();
    options.engine = Engine::Native;
    options.inspections.push(Inspection::Middle);
    options.inspections.extend(without.map(Inspection::Without));
    let text = format!("module test\nimport StdEnv\n{definitions}");
    let program = Program::load(Input::text("clean", text), &options)
        .unwrap_or_else(|error| panic!("{error}"));
    let (mut output, mut log) = (Vec::new(), Vec::new());
    let streams = Streams { input: &mut io::empty(), output: &mut output, log: &mut log };
    program.run(&options, streams).outcome.unwrap_or_else(|error| panic!("{error}"));
    (String::from_utf8(output).unwrap(), String::from_utf8(log).unwrap())
}

/// How often `text` stands in the middle language with the pass, and without it.
fn occurrences(pass: Pass, definitions: &str, result: &str, text: &str) -> (usize, usize) {
    let [with, without] = [None, Some(pass)].map(|skipped| {
        let (output, middle) = inspected(definitions, skipped);
        assert_eq!(output.trim_end(), result, "without {skipped:?}");
        middle.matches(text).count()
    });
    (with, without)
}

fn removes(pass: Pass, definitions: &str, result: &str, text: &str) {
    let (with, without) = occurrences(pass, definitions, result, text);
    assert!(
        with == 0 && without > 0,
        "`{text}` is there {with} times with it, and {without} without"
    );
}

fn adds(pass: Pass, definitions: &str, result: &str, text: &str) {
    let (with, without) = occurrences(pass, definitions, result, text);
    assert!(with > without, "`{text}` is there {with} times with it, and {without} without");
}

const TRIANGLE: &str = "
triangle total n = if (n == 0) total (triangle (total + n) (n - 1))
Start = triangle 0 100";

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn inlining_removes_small_calls() {
    removes(Pass::Inline, "double n = n + n\nStart = double (double 3)", "12", "call double");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn flow_analysis_removes_arms_that_are_never_reached() {
    let counting = "
count (n, True) = if (n == 0) 0 (1 + count (n - 1, True))
count (_, False) = abort \"never\"
Start = count (3, True)";
    removes(Pass::Flow, counting, "3", "case False");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn strictness_evaluates_an_argument_before_the_call() {
    let nested = "f n = if (n > 100) (n - 10) (f (f (n + 11)))\nStart = f 1";
    removes(Pass::Strictness, nested, "91", "f(z0)");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn unboxing_passes_numbers_raw() {
    adds(Pass::Unbox, TRIANGLE, "5050", "triangle(i0, i1) -> Int");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn speculation_builds_no_thunk_for_a_counter() {
    let counting = "
count n limit = if (limit == 0) [] [n : count (n + 1) (limit - 1)]
Start = let list = count 0 3 in length list + last list";
    removes(Pass::Speculate, counting, "5", "count(z0");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_specialised_loop_builds_no_record() {
    let fibonacci = "
:: Pair = Pair !Int !Int
step 0 (Pair a _) = a
step n (Pair a b) = step (n - 1) (Pair b (a + b))
Start = step 10 (Pair 0 1)";
    removes(Pass::Specialise, fibonacci, "55", "new Pair");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_fused_pipeline_builds_no_list() {
    let pipeline = "Start = sum [x * y \\\\ x <- filter isOdd [1 .. 9] & y <- [1 ..]]";
    removes(Pass::Fuse, pipeline, "95", "new _Cons");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_fold_goes_through_appending() {
    let paths = "
path n = if (n == 0) [0] ([1, 2] ++ path (n / 8))
Start = foldl (\\sum x -> sum * 3 + x) 0 (flatten [path n ++ [2] \\\\ n <- [0, 1, 8]])";
    removes(Pass::Fuse, paths, "152813", "call ++");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_fold_goes_through_three_generators() {
    let cube = "Start = sum [x * y + z \\\\ x <- [1 .. 3], y <- [1 .. 3], z <- [1 .. 3]]";
    removes(Pass::Fuse, cube, "162", "call Start.loop");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn strict_numbers_lie_raw_in_their_record() {
    let shapes = "
:: Shape = Dot !Real !Real | Named [Char] !Int !Real
size (Dot x y) = x * y
size (Named _ count x) = toReal count * x
shapes = [Dot 1.0E-300 2.0E300, Named [] 3 0.5] ++ [Dot x x \\\\ x <- [1.0, 2.0]]
Start = let all = shapes in (sum (map size all), length all)";
    adds(Pass::Layout, shapes, "(8.5,4)", "new Dot(0, r");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_constructor_round_a_recursive_call_is_filled_in_by_a_loop() {
    // The chain takes 32 MB, and a frame for each link would take more.
    let evens = "module test
import StdEnv
:: Chain = End | Link !Int !Chain
evens n = if (n == 0) End (if (isOdd n) (evens (n - 1)) (Link n (evens (n - 1))))
total sum End = sum
total sum (Link n rest) = total (sum + n) rest
Start = let chain = evens 4000000 in total 0 chain + total 1 chain";
    let run = |inspections: &[Inspection]| {
        let adjust = |options: &mut Options| {
            (options.engine, options.limits.memory) = (Engine::Native, 110 << 20);
            options.inspections = inspections.into();
        };
        contractum_tests::run("clean", evens, adjust).map_err(|error| error.kind())
    };
    assert_eq!(run(&[]).unwrap(), "8000004000001\n");
    assert_eq!(run(&[Inspection::Without(Pass::Tails)]), Err(ErrorKind::Limit(Limit::Memory)));
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn fusion_repeats_no_work() {
    let shared = "
noisy 0 = []
noisy n = [n : noisy (n - 1)]
Start = let list = noisy 4 in sum list + prod list";
    let (result, middle) = inspected(shared, None);
    assert_eq!(result, "34\n");
    assert!(!middle.contains("+noisy"), "{middle}");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn spreading_builds_no_pair_where_paths_meet() {
    let ordering = "
order a b = if (a < b) (a, b) (b, a)
euclid a b = case order a b of (low, high) -> if (low == 0) high (euclid low (high - low))
Start = euclid 12 18";
    removes(Pass::Spread, ordering, "6", "new _Tuple2");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn packing_reads_numbers_raw() {
    let halves = "
halves :: {#Real}
halves = createArray 4 0.5
Start = sum [x \\\\ x <-: halves]";
    removes(Pass::Pack, halves, "2", "unbox");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn hoisting_gives_a_loop_what_does_not_change() {
    let root = "
root :: !Int !Int -> Int
root n guess = if (guess * guess > n * 100) guess (root n (guess + 1))
Start = root 2 0";
    adds(Pass::Hoist, root, "15", "root(i0, i1, i2)");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn unrolling_copies_a_recursive_function_into_itself() {
    let fibonacci = "fib n = if (n < 2) n (fib (n - 1) + fib (n - 2))\nStart = fib 10";
    adds(Pass::Unroll, fibonacci, "55", "call fib");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_loop_that_copies_does_it_at_once() {
    // The source and the target overlap in both directions.
    let smear = "
copy :: !Int !Int !Int !*{#Int} -> *{#Int}
copy start end shift a
    | start == end = a
    #! x = a.[start]
    = copy (start + 1) end shift {a & [start + shift] = x}
Start = (copy 0 5 2 {x \\\\ x <- [1 .. 8]}, copy 2 7 -2 {x \\\\ x <- [1 .. 8]}, \"ab\" +++ \"cde\")";
    adds(Pass::Bulk, smear, "({1,2,1,2,1,2,1,8},{3,4,5,6,7,6,7,8},\"abcde\")", "move(");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_version_that_asks_for_more_of_itself_is_inlined_only_so_far() {
    let branching = "
:: N = Next N | Naught
:: T = Mix N T | Green | Red
:: L = Link Int L | Empty
f (-1) (Mix (Next _) (Mix _ _)) (Link a _) = Link (if (a <> a) a a) Empty
f 0 _ a = a
f a b c = f (a / 2) Green (if ((if (a <> 0) a 0) <> (a rem 3)) (f (a / 2) b c) (f (a / 2) b c))
g (Link a b) (Next (Next d)) = f (a / 7) (Mix (Next d) (Mix d (Mix Naught Red))) (g b (Next d))
g a _ = Link 8 a
Start = g (Link 3 (Link 30 Empty)) (Next (Next (Next Naught)))";
    let (output, middle) = inspected(branching, None);
    assert_eq!(output, "(Link 8 Empty)\n");
    assert!(middle.lines().count() < 5000, "{} lines", middle.lines().count());
}

const MERGING: &str = "
both [] ys = ys
both xs [] = xs
both xs=:[x : xr] ys=:[y : yr]
    | x <= y = [x : both xr ys]
             = [y : both xs yr]
";

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_merge_runs_ahead() {
    let sorting = "
sorted [x] = [x]
sorted xs = let (front, back) = splitAt (length xs / 2) xs in both (sorted front) (sorted back)
Start = sorted [(n * 389) rem 1009 \\\\ n <- [1 .. 1008]] == [1 .. 1008]";
    adds(Pass::Batch, &format!("{MERGING}{sorting}"), "True", "call both.ahead");
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn running_ahead_meets_nothing_that_is_not_wanted() {
    // Past what is taken lie a failure, an endless call, a division by zero and an endless cycle.
    let hazards = "
never n = never (n + 1)
shares [x : xs] = [100 / x : shares xs]
positive [x : xs] = if (x > 0) [x : positive xs] (positive xs)
twice f xs = let ys = f xs in take 2 ys ++ take 2 ys
Start = map (twice id) [both [1, 2, abort \"no\"] [9], both [1, 2 : never 0] [9], shares [5, 4, 0], positive cycle]
where
    cycle = [7, 8 : zeros]
    zeros = [0 : zeros]";
    let result = "[[1,2,1,2],[1,2,1,2],[20,25,20,25],[7,8,7,8]]";
    for producer in ["both", "shares", "positive"] {
        adds(Pass::Batch, &format!("{MERGING}{hazards}"), result, &format!("{producer}.ahead"));
    }
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn a_function_that_calls_itself_twice_does_not_run_ahead() {
    // The inner call has no end, and each step ahead would start two more.
    let branching = "
:: N = Next N | Naught
peel (Next a) b = peel a (peel (Next a) b)
peel _ a = [0 : a]
Start = [hd (peel n []) \\\\ n <- take 4 (iterate Next Naught)]";
    let (output, middle) = inspected(branching, None);
    assert_eq!(output, "[0,0,0,0]\n");
    assert!(!middle.contains("peel.ahead"), "{middle}");
}

/// Both applications move to the jumps, and the inner one needs the result of the outer.
#[test]
fn closures_are_applied_at_two_join_points_in_a_row() {
    let definitions = r#"import StdDebug
pick :: !Int *(Int -> *(Int -> Int)) ![Int] -> *(Int -> *(Int -> Int))
pick _ _ _ = case (1, \_ -> (\_ -> 5)) of
    (n, g) = (\a -> (\_ -> (\_ -> a))) ((n - (traced 2) 2) - (g 2) 2)
where
    three = \_ -> (\_ -> 3)
    traced = trace "" three
Start = [((pick 1 (\_ -> (\_ -> 1)) []) 2) 2]"#;
    for skipped in [None, Some(Pass::Inline)] {
        assert_eq!(inspected(definitions, skipped).0, "[-7]\n");
    }
}
