//! Marked programs in machine code: whatever the threads do, some sequence of whole rewrites does too.

use std::collections::BTreeSet;
use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};

use contractum::{Engine, ErrorKind, Input, Inspection, Limit, Options, Program};
use contractum_tests::outputs::Recursion;
use contractum_tests::races::Race;
use contractum_tests::{NATIVE, check, run};

fn on(threads: usize) -> impl Fn(&mut Options) + Copy {
    move |options| {
        options.engine = NATIVE;
        options.threads = NonZero::new(threads);
    }
}

fn restless(threads: usize) -> impl Fn(&mut Options) + Copy {
    move |options| {
        options.threads = NonZero::new(threads);
        options.inspections.push(Inspection::CollectAlways);
    }
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn each_threaded_outcome_is_one_that_a_search_finds() {
    static VARIED: AtomicU64 = AtomicU64::new(0);
    fn property(race: Race) {
        let options = Options::default();
        let program = Program::load(Input::text("dactl", race.text(1, None)), &options).unwrap();
        let found = program.search(1_000_000, false, &options).unwrap();
        found.outcome.unwrap();
        let possible: BTreeSet<_> =
            found.results.iter().flat_map(|result| Race::outcomes(result)).collect();

        let results = [
            run("dactl", &race.text(30, Some(30_000)), on(2)),
            run("dactl", &race.text(8, Some(400_000)), on(4)),
            run("dactl", &race.text(6, Some(150)), restless(3)),
        ]
        .map(Result::unwrap);
        let outcomes: Vec<_> = results.iter().flat_map(|result| Race::outcomes(result)).collect();
        assert_eq!(outcomes.len(), 44);
        let seen = BTreeSet::from_iter(outcomes);
        assert!(
            seen.is_subset(&possible),
            "{:?} are not among {possible:?}",
            seen.difference(&possible)
        );
        VARIED.fetch_add((seen.len() > 1).into(), Ordering::Relaxed);
    }
    check(60, property as fn(_));
    assert!(VARIED.load(Ordering::Relaxed) >= 15, "the processes hardly ever race");
}

const COUNTER: &str = "
    Wait[s:Free] => *Done, s := Taken | Wait[s:Taken] => #Wait[^s];
    Bump[Done 0 ANY ANY] => *Done;
    Bump[Done n s c] => #Read[^*Wait[s] n s c];
    Read[Done n s c:Cell[count]] => #Store[^*IAdd[count 1] n s c];
    Store[count n s:Taken c:Cell[ANY]] => #Bump[Done ^*ISub[n 1] s c], c := Cell[count], s := *Free;
    Both[Done Done] => *Done;
    Crowd[0 n s c] => *Bump[Done n s c];
    Crowd[k n s c] => ##Both[^#Crowd[^h:*ISub[k 1] n s c] ^#Crowd[^h n s c]];
    Total[Done Cell[count]] => *count;
    INITIAL => #Total[^*Crowd[3 125000 Free c] c:Cell[0]];";

#[test]
fn a_semaphore_loses_none_of_a_million_increments() {
    assert_eq!(run("dactl", COUNTER, on(8)).unwrap(), "1000000\n");
}

/// Each writer races for the variable that it has just made, and shown to the others.
#[test]
fn a_shared_stream_loses_no_element() {
    let text = "Put[0 ANY] => *Done;
        Put[n Cons[ANY rest]] => *Put[n rest];
        Put[n end:Var] => #Put[^*ISub[n 1] rest], end := *Cons[n rest:Var];
        Count[Done Done sum Cons[ANY rest]] => #Count[Done Done ^*IAdd[sum 1] rest];
        Count[Done Done sum Var] => *sum;
        INITIAL => ##Count[^*Put[1000000 stream] ^*Put[1000000 stream] 0 stream:Var];";
    assert_eq!(run("dactl", text, on(2)).unwrap(), "2000000\n");
    // By default the run changes between code with locks and code without.
    assert_eq!(run("dactl", text, |_| ()).unwrap(), "2000000\n");
}

fn everywhere(dialect: &str, text: &str, expected: &str) {
    for threads in [1, 2, 8] {
        assert_eq!(run(dialect, text, on(threads)).unwrap(), expected);
    }
}

#[test]
fn depth_needs_no_stack() {
    let sum = "Sum[0] => *0; Sum[n] => #IAdd[n ^#Sum[^*ISub[n 1]]]; INITIAL => *Sum[1000000];";
    everywhere("dactl", sum, "500000500000\n");
}

#[test]
fn integers_leave_the_small_range_and_come_back() {
    let text = "Up[0 x] => *x; Up[n x] => ##Up[^*ISub[n 1] ^#ISub[^*IAdd[x 4611686018427387000] 4611686018427386999]];
        INITIAL => *Up[400000 0];";
    everywhere("dactl", text, "400000\n");
}

/// These runs are too short to be compiled.
#[test]
fn arithmetic_that_gets_no_task_notifies_and_fails_as_any_other() {
    let text = |operands: &str| {
        format!(
            "F[a b] => ####Four[^s:*IAdd[a b] ^s ^*ILt[a b] ^*IDiv[a b]];
            Four[w x y z] => *All[w x y z];
            INITIAL => *F[{operands}];"
        )
    };
    for threads in [1, 2] {
        let uncompiled = |options: &mut Options| options.threads = NonZero::new(threads);
        let result = |operands| run("dactl", &text(operands), uncompiled);
        assert_eq!(result("-7 2").unwrap(), "All[-5 -5 True -3]\n");
        assert_eq!(
            result("4611686018427387903 4611686018427387903").unwrap(),
            "All[9223372036854775806 9223372036854775806 False 1]\n"
        );
        assert!(result("7 0").unwrap_err().to_string().contains("IDiv: division by zero"));
    }
}

#[test]
fn a_rule_that_is_first_used_late_gets_code_too() {
    let text = "mode count(?, ?, ^).
        count(N, S, R) <- N > 0 : T is S + (N - 200000) mod 7 & M is N - 1 & count(M, T, R).
        count(0, S, S).
        :- count(400000, 0, R).";
    let sum: i64 = (1..=400_000_i64).map(|n| (n - 200_000).rem_euclid(7)).sum();
    everywhere("parlog", text, &format!("R = {sum}\n"));
}

#[test]
fn an_endless_process_starves_no_other() {
    let text =
        "Busy[s:Going] => *Busy[s]; Busy[Stopped] => *Done; Stop[s:Going] => *Done, s := Stopped;
        INITIAL => ##Both[^*Busy[s:Going] ^*Stop[s]]; Both[Done Done] => *Ended;";
    everywhere("dactl", text, "Ended\n");
}

#[test]
fn a_graph_that_grows_for_ever_meets_the_limit() {
    for threads in [1, 4] {
        let error = run("dactl", "Grow[x] => *Grow[Pair[x x]]; INITIAL => *Grow[0];", |options| {
            on(threads)(options);
            options.limits.memory = 32 << 20;
        });
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit(Limit::Memory));
    }
}

#[test]
fn a_deadlock_is_reported_as_on_the_stepper() {
    let text = "mode copy(?, ^). copy([X|Xs], [X|Ys]) <- copy(Xs, Ys). :- copy(A, B), copy(B, A).";
    let report =
        |adjust: &dyn Fn(&mut Options)| run("parlog", text, adjust).unwrap_err().to_string();
    let expected = report(&|options| options.engine = Engine::Stepper);
    assert!(expected.contains("deadlock"), "{expected}");
    assert_eq!(report(&on(2)), expected);
    assert_eq!(report(&restless(2)), expected);
}

/// Each call makes the variables of its own calls, which an unrolled function takes to be unbound.
#[test]
fn a_new_variable_is_seen_to_have_been_bound() {
    let text = "Leaf[v:Var] => *0, v := *7; Leaf[k] => *k;
        Tree[0 v:Var w] => *Leaf[w], v := *1;
        Tree[0 k ANY] => *k;
        Tree[n v:Var w]
          => ##IAdd[^t:#Tree[^*ISub[n 1] a:Var a] ^#Tree[^#After[^t n] a b:Var]], v := *n;
        Tree[n k ANY] => ##IAdd[^t:#Tree[^*ISub[n 1] a:Var b:Var] ^#Tree[^#After[^t n] b k]];
        After[ANY n] => *ISub[n 1];
        INITIAL => *Tree[18 Var Var];";
    let expected = run("dactl", text, |options| options.engine = Engine::Stepper).unwrap();
    everywhere("dactl", text, &expected);
}

#[test]
fn a_variable_is_taken_for_untouched_only_while_it_is() {
    fn property(recursion: Recursion) {
        let text = recursion.text();
        let expected = run("dactl", &text, |options| options.engine = Engine::Stepper).unwrap();
        assert!(expected.trim().parse::<u32>().is_ok(), "{expected}");
        let tuned = run("dactl", &text, |options| options.threads = NonZero::new(2));
        assert_eq!(tuned.unwrap(), expected);
    }
    check(40, property as fn(_));
}

/// `Pass` puts a variable that has notified before in its own place, and does not activate it.
#[test]
fn a_node_that_takes_a_place_notifies_only_when_it_next_does() {
    let text = "Pass[v:Var] => v; Pass[k] => *k;
        Poke[v] => *v;
        Fill[v:Var k] => *k, v := *k;
        Late[0 v k] => *Fill[v k]; Late[n v k] => #Late[^*ISub[n 1] v k];
        Saw[Var] => *1000000; Saw[k] => *k;
        Both[v k] => ##IAdd[^#Saw[^*Pass[v]] ^*Late[20000 v k]];
        Loop[0 sum] => *sum;
        Loop[n sum] => ##Loop[^*ISub[n 1] ^#IAdd[sum ^#Both[^*Poke[Var] 1]]];
        INITIAL => *Loop[20 0];";
    everywhere("dactl", text, "40\n");
}

#[test]
fn goals_that_start_before_their_inputs_are_known() {
    let text = "mode fib(?, ^), larger(?, ?, ^).
        larger(X, Y, X) <- X >= Y : true.
        larger(X, Y, Y) <- X < Y : true.
        fib(N, N) <- N < 2 : true.
        fib(N, F) <- N >= 2 :
            F is High + Low, larger(A, B, High), Low is A + B - High,
            fib(N1, A), fib(N2, B), N1 is N - 1, N2 is N - 2.
        :- fib(24, F).";
    everywhere("parlog", text, "F = 46368\n");
}

/// The code is made while `Score` has seen only small integers and `Yes`, and tests for nothing else.
#[test]
fn a_match_that_expects_one_thing_is_right_about_the_others() {
    let text = "Number[INT] => *1; Number[ANY] => *100;
        Flag[Yes] => *10; Flag[ANY] => *1000;
        Score[Box[a] Box[b]] => ##IAdd[^*Number[a] ^*Flag[b]];
        Link[v:Var x] => *Done, v := x;
        Hide[0 x] => *Box[x];
        Hide[depth x] => #Hidden[^#Hide[^*ISub[depth 1] v:Var] v x];
        Hidden[box v x] => #Keep[^*Link[v x] box];
        Keep[Done box] => *box;
        Loop[0 ANY ANY ANY sum] => *sum;
        Loop[n depth a b sum]
          => ##Loop[^*ISub[n 1] depth a b ^#IAdd[sum ^##Score[^*Hide[depth a] ^*Hide[depth b]]]];
        Odd[4 sum] => *sum;
        Odd[depth sum] => ##Odd[^*IAdd[depth 1] ^#Loop[1 depth 7 Yes ^#Loop[1 depth Var No
          ^#Loop[1 depth 4611686018427387904 Var ^*Loop[1 depth \"7\" 3 sum]]]]];
        INITIAL => #Odd[0 ^*Loop[50000 1 7 Yes 0]];";
    let expected = format!("{}\n", 50_000 * 11 + 4 * (11 + 1100 + 1001 + 1100));
    for threads in [1, 2] {
        let result = run("dactl", text, |options| options.threads = NonZero::new(threads));
        assert_eq!(result.unwrap(), expected);
    }
}

#[test]
fn vectors_survive_collections_and_lose_no_update() {
    let fill = "Fill[v n n] => *v; Fill[v i n] => ##Fill[^#VSet[v i ^*Box[i]] ^*IAdd[i 1] n];
        Box[i] => *Cell[VectorC[i i]];
        Sum[v -1] => *0; Sum[v i] => ##IAdd[^#Open[^*VGet[v i]] ^#Sum[v ^*ISub[i 1]]];
        Open[Cell[pair:VECTORC]] => *VGet[pair 1];
        Halves[v] => ##Total[^*Fill[v 0 1000] ^*Fill[v 1000 2000]];
        Total[v v] => #Sum[^*VFreeze[v] 1999];
        INITIAL => #Halves[^*VNew[2000 Nil]];";
    everywhere("dactl", fill, "1999000\n");
    everywhere(
        "dactl",
        "Same[v v] => *True; Same[ANY ANY] => *False; INITIAL => Two[*Same[VectorO[1] v] v:VectorO[1]];",
        "Two[False VectorO[1]]\n",
    );
}
