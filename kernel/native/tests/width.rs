//! Nodes that are too wide for compiled code to build are left to the stepper.

use contractum_kernel::{
    Access, Condition, Goal, Limits, Origin, Pattern, Program, Ref, Rule, Span, Stuck, Symbol,
    Template,
};
use contractum_native::{Engine, Evaluation, Options, Unsupported};

#[test]
fn a_wide_constructor_in_a_condition_is_refused() {
    const WIDTH: usize = 4097;
    let origin = Origin::default();
    let mut program = Program::new(Stuck::EvaluatesArguments);
    let [a, c, f] = [
        ("a", 0, Access::Creatable),
        ("c", WIDTH, Access::Creatable),
        ("f", 2, Access::Rewritable),
    ]
    .map(|(name, arity, access)| program.add_symbol(Symbol::new(name, arity, access)));

    // f(x, y) -> x if c(x, …, x) = c(y, …, y)
    let mut template = Template::default();
    let [left, right] =
        [0, 1].map(|input| template.call(c, vec![Ref::Input(input); WIDTH], origin));
    let mut rule = Rule::new(Pattern::of_call(f, 2), template, Ref::Input(0), Span::default());
    rule.conditions.push(Condition { left, right, equal: true });
    program.add_rule(rule).unwrap();

    let mut template = Template::default();
    let argument = template.call(a, [], origin);
    template.call(f, [argument; 2], origin);
    let goals = [Goal { template, root: 1 }];

    let options = Options::new(Evaluation::Functional);
    let outcome = Engine::compile(&program, &goals, &options, Limits::with_memory(1 << 26));
    assert_eq!(outcome.err(), Some(Unsupported::TooWide(4096)));
}
