//! GENS against its paper, its printer against its reader, and its use of depth and space.

use contractum::{ErrorKind, Inspection, Limit, Options};
use contractum_tests::gens::{Attributes, Operator, Printable, Reducible, Term};
use contractum_tests::gens_paper::{Ending, reduce};
use contractum_tests::{check, run};
use quickcheck::TestResult;

/// What a run would print for a root normal form.
fn shown(goal: &Term, root: Term, attributes: Attributes) -> Term {
    let is_bare = matches!(root, Term::Atom(_)) || attributes.is_empty();
    let whole = Term::Environment(Box::new(root.clone()), attributes);
    if is_bare && whole != *goal { root } else { whole }
}

fn agrees_with_the_paper(goal: Term, adjust: impl FnOnce(&mut Options)) -> TestResult {
    let Some(ending) = reduce(&goal) else { return TestResult::discard() };
    let found = run("gens", &format!("{goal:?}"), |options| {
        options.limits.steps = Some(10_000_000);
        adjust(options);
    });
    match (ending, found) {
        (Ending::Normal(root, attributes), Ok(text)) => {
            assert_eq!(Term::read(&text), shown(&goal, root, attributes));
        }
        (Ending::Failed, Err(error)) if error.to_string().contains("has no solution") => {}
        (Ending::Stuck, Err(error)) if error.to_string().contains("`Drop` needs") => {}
        (ending, found) => panic!("the paper gives {ending:?}, and the rules {found:?}"),
    }
    TestResult::passed()
}

#[test]
fn the_rules_agree_with_the_paper() {
    fn property(Reducible(goal): Reducible) -> TestResult {
        agrees_with_the_paper(goal, |_| {})
    }
    check(600, property as fn(_) -> _);
}

/// With a value for each label, every lambda is applied. The collector must find those values in the sets.
#[test]
fn they_agree_where_every_label_has_a_value() {
    fn property(Reducible(goal): Reducible) -> TestResult {
        let values =
            Term::read(r"Let(a = p(b = c), b = q | r, c = \d -> s(a = d), d = b, a_long_name = 1)");
        agrees_with_the_paper(Term::joined(values, Operator::Sequence, goal), |options| {
            options.inspections.push(Inspection::CollectAlways)
        })
    }
    check(600, property as fn(_) -> _);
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
    fn property(Printable(term): Printable) {
        // The value of an attribute is printed unreduced.
        let holder = Term::Environment(Box::new(Term::label("Let")), [("x".into(), term)].into());
        let print = |text: &str| run("gens", text, |_| {}).unwrap();
        let printed = print(&format!("{holder:?}"));
        assert_eq!(Term::read(&printed), holder, "{printed}");
        assert_eq!(print(&printed), printed);
    }
    check(600, property as fn(_));
}

fn within(memory: usize, text: &str) -> Result<String, ErrorKind> {
    run("gens", text, |options| options.limits.memory = memory).map_err(|error| error.kind())
}

#[test]
fn a_loop_of_a_million_iterations_runs_in_a_megabyte() {
    let counting = |body| {
        format!(
            r"Let(Loop = \Value -> If(Test = Less(Value, 1000000), Yes = {body}, No = Value)).Loop(Value = 0)"
        )
    };
    let plain = counting("Reduce(Value = Add(Value, 1)); Loop");
    assert_eq!(within(1 << 20, &plain).as_deref(), Ok("1000000\n"));
    // The limit is felt: an open disjunction in each iteration goes past it.
    let undecided = counting("Reduce(Value = Add(Value, 1)); (Loop | Fail)");
    assert_eq!(within(1 << 20, &undecided), Err(ErrorKind::Limit(Limit::Memory)));
}

#[test]
fn a_recursion_a_million_deep_needs_no_option() {
    let sum = r"Let(Sum = \Value -> If(
        Test = Equal(Value, 0),
        Yes = 0,
        No = Add(Reduce(Value = Sub(Value, 1)); Sum, Value))).Sum(Value = 1000000)";
    assert_eq!(run("gens", sum, |_| {}).unwrap(), "500000500000\n");
}

#[test]
fn a_term_a_hundred_thousand_deep_is_read_replaced_and_printed() {
    let nested = |core| format!("{}{core}{}", "s(p = ".repeat(100_000), ")".repeat(100_000));
    let found = run("gens", &format!(r"Let(x = z).\x -> {}", nested("x")), |_| {}).unwrap();
    assert!(found.trim_end() == nested("z"), "{found:.200}");
}
