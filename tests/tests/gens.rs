//! GENS against its paper, its engines against each other, and its use of depth and space.

use contractum::{Engine, ErrorKind, Limit};
use contractum_kernel::Stop;
use contractum_tests::gens::grammars::Parses;
use contractum_tests::gens::paper::{Ending, reduce};
use contractum_tests::gens::{
    Attributes, Batch, Computing, Operator, Printable, Reducible, Term, Way,
};
use contractum_tests::{Many, NATIVE, check, run};
use hashbrown::HashSet;

/// What a run would print for a root normal form.
fn shown(goal: &Term, root: Term, attributes: Attributes) -> Term {
    let is_bare = matches!(root, Term::Atom(_)) || attributes.is_empty();
    let whole = Term::Environment(Box::new(root.clone()), attributes);
    if is_bare && whole != *goal { root } else { whole }
}

fn texts(terms: &[Term]) -> Vec<String> {
    terms.iter().map(|term| format!("{term:?}")).collect()
}

fn agree_with_the_paper(goals: impl Iterator<Item = Term>, ways: [Way; 2]) {
    let (goals, endings): (Vec<_>, Vec<_>) =
        goals.filter_map(|goal| reduce(&goal).map(|ending| (goal, ending))).unzip();
    assert!(goals.len() > 100, "too few end");
    let batch = Batch::of(&texts(&goals));
    for way in ways {
        let found = batch.run(way);
        let results = Term::read_all(&Vec::from_iter(
            found.iter().map(|own| if own.1.is_ok() { &own.0 } else { "none" }),
        ));
        for (((goal, ending), (_, outcome)), result) in
            goals.iter().zip(&endings).zip(found).zip(results)
        {
            match (ending, outcome) {
                (Ending::Normal(root, attributes), Ok(())) => {
                    assert_eq!(
                        result,
                        shown(goal, root.clone(), attributes.clone()),
                        "{goal:?}, {way:?}"
                    );
                }
                (Ending::Failed, Err(error)) if error.to_string().contains("has no solution") => {}
                (Ending::Stuck, Err(error)) if error.to_string().contains("`Drop` needs") => {}
                (ending, found) => {
                    panic!("for {goal:?} the paper gives {ending:?}, and {way:?} {found:?}")
                }
            }
        }
    }
}

#[test]
fn the_rules_agree_with_the_paper() {
    fn property(Many(goals): Many<Reducible, 600>) {
        agree_with_the_paper(goals.into_iter().map(|goal| goal.0), [Way::STEPPER, Way::NATIVE]);
    }
    check(1, property as fn(_));
}

/// With a value for each label, every lambda is applied. The collector must find those values in the sets.
#[test]
fn they_agree_where_every_label_has_a_value() {
    fn property(Many(goals): Many<Reducible, 400>) {
        let values =
            Term::read(r"Let(a = p(b = c), b = q | r, c = \d -> s(a = d), d = b, a_long_name = 1)");
        let goals =
            goals.into_iter().map(|goal| Term::joined(values.clone(), Operator::Sequence, goal.0));
        agree_with_the_paper(goals, [Way::STEPPER.collecting(), Way::NATIVE.collecting()]);
    }
    check(1, property as fn(_));
}

/// What a run prints, and how it ends.
type Told = (String, Result<(), String>);

/// The texts that the stepper finishes, and how it does.
fn finished(texts: Vec<String>) -> (Vec<String>, Vec<Told>) {
    let outcomes = Batch::of(&texts).run(Way::STEPPER).into_iter().zip(texts);
    let ends = outcomes.filter(|((_, outcome), _)| !matches!(outcome, Err(Stop::Limit(_))));
    ends.map(|(outcome, text)| (text, told(outcome))).unzip()
}

fn told((output, outcome): (String, Result<(), Stop>)) -> Told {
    (output, outcome.map_err(|stop| stop.to_string()))
}

#[test]
fn the_short_cuts_of_machine_code_change_nothing() {
    fn property(Many(goals): Many<Computing, 800>) {
        let (texts, wanted) =
            finished(texts(&Vec::from_iter(goals.into_iter().map(|goal| goal.0))));
        assert!(wanted.iter().filter(|own| own.1.is_ok()).count() > 200, "too few have a result");
        for ((text, wanted), found) in
            texts.iter().zip(wanted).zip(Batch::of(&texts).run(Way::NATIVE))
        {
            assert_eq!(told(found), wanted, "{text}");
        }
    }
    check(1, property as fn(_));
}

#[test]
fn a_grammar_that_remembers_gives_the_same_trees() {
    fn distinct((output, outcome): Told) -> Told {
        let mut seen = HashSet::new();
        (output.split_inclusive('\n').filter(|line| seen.insert(*line)).collect(), outcome)
    }
    fn property(Many(all): Many<Parses, 300>) {
        let (texts, wanted) =
            finished(all.iter().map(|own| own.term("Let(Remembers = 0)")).collect());
        assert!(
            wanted.iter().filter(|own| own.0.contains("T(")).count() > 50,
            "too few make a tree"
        );
        let remembering = Vec::from_iter(
            texts.iter().map(|text| text.replace("Let(Remembers = 0)", "RememberRules")),
        );
        for ((text, wanted), found) in
            texts.iter().zip(wanted).zip(Batch::of(&remembering).run(Way::NATIVE))
        {
            assert_eq!(distinct(told(found)), distinct(wanted), "{text}");
        }
    }
    check(1, property as fn(_));
}

#[test]
fn the_direct_reading_gives_the_examples_of_the_paper() {
    for (goal, result) in [
        ("a(a = b(b = c))", "c(a = b(b = c), b = c)"),
        (r"Let(a = b, b = d); \a, b -> e(f = a)", "e(a = b, b = d, f = b)"),
        (r"Let(a = b, b = d); \a -> \b -> e(f = a)", "e(a = b, b = d, f = d)"),
        (r"Let(a = e); \a -> a(b = a)", "e(a = e, b = e)"),
        (r"a(c = d).\c -> b(e = c)", "b(e = d)"),
        ("(a(b = Fail) | a(b = c)); b", "c(b = c)"),
    ] {
        let Term::Environment(root, attributes) = Term::read(result) else { unreachable!() };
        assert_eq!(reduce(&Term::read(goal)), Some(Ending::Normal(*root, attributes)), "{goal}");
    }
}

#[test]
fn printing_and_reading_are_inverse() {
    fn property(Many(terms): Many<Printable, 600>) {
        // The value of an attribute is printed unreduced.
        let hold = |own: Printable| {
            Term::Environment(Box::new(Term::label("Let")), [("x".into(), own.0)].into())
        };
        let holders = Vec::from_iter(terms.into_iter().map(hold));
        let print = |texts: &[String]| {
            Vec::from_iter(Batch::of(texts).run(Way::STEPPER).into_iter().map(|own| own.0))
        };
        let printed = print(&texts(&holders));
        for (((read, holder), again), printed) in
            Term::read_all(&printed).iter().zip(&holders).zip(print(&printed)).zip(&printed)
        {
            assert_eq!((read, &again), (holder, printed));
        }
    }
    check(1, property as fn(_));
}

fn within(memory: usize, text: &str) -> Result<String, ErrorKind> {
    run("gens", text, |options| options.limits.memory = memory).map_err(|error| error.kind())
}

#[test]
fn a_loop_of_a_million_iterations_runs_in_a_few_megabytes() {
    let counting = |body| {
        format!(
            r"Let(Loop = \Value -> If(Test = Less(Value, 1000000), Yes = {body}, No = Value)).Loop(Value = 0)"
        )
    };
    let plain = counting("Reduce(Value = Add(Value, 1)); Loop");
    assert_eq!(within(8 << 20, &plain).as_deref(), Ok("1000000\n"));
    // The limit is felt: an open disjunction in each iteration goes past it.
    let undecided = counting("Reduce(Value = Add(Value, 1)); (Loop | Fail)");
    assert_eq!(within(8 << 20, &undecided), Err(ErrorKind::Limit(Limit::Memory)));
}

#[test]
fn a_recursion_a_million_deep_needs_no_option() {
    let sum = r"Let(Sum = \Value -> If(
        Test = Equal(Value, 0),
        Yes = 0,
        No = Add(Reduce(Value = Sub(Value, 1)); Sum, Value))).Sum(Value = 1000000)";
    assert_eq!(run("gens", sum, |_| {}).unwrap(), "500000500000\n");
    if NATIVE == Engine::Native {
        assert_eq!(within(400 << 20, sum).as_deref(), Ok("500000500000\n"));
    }
}

#[test]
fn a_term_a_hundred_thousand_deep_is_read_replaced_and_printed() {
    let nested = |core| format!("{}{core}{}", "s(p = ".repeat(100_000), ")".repeat(100_000));
    let found = run("gens", &format!(r"Let(x = z).\x -> {}", nested("x")), |_| {}).unwrap();
    assert!(found.trim_end() == nested("z"), "{found:.200}");
}
