//! Compiled matching equals naive matching, and its trees stay small.

use std::cell::Cell;

use contractum_kernel::strategy::{Functional, Marked, Outermost, Schedule};
use contractum_kernel::{
    Access, Goal, Label, Marking, Origin, Pattern, PatternId, PatternNode, Program, Ref, Rule,
    Span, Stepper, Strategy, Symbol, Template, Term,
};
use contractum_native::{Engine, Evaluation, Options};
use contractum_tests::{Choose, ample, check, graphs, load, patterns, run, show};
use quickcheck::{Arbitrary, Gen};

#[derive(Clone, Debug)]
struct Case {
    patterns: Vec<Pattern>,
    subjects: Vec<Goal>,
}

impl Arbitrary for Case {
    fn arbitrary(choices: &mut Gen) -> Case {
        // Enough rules, now and then, to go over the budget for one tree.
        let count = if choices.one_in(10) { 30 } else { 1 + choices.below(6) };
        Case {
            patterns: (0..count).map(|_| patterns::pattern(choices)).collect(),
            subjects: (0..12).map(|_| graphs::call(choices)).collect(),
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let Case { patterns, subjects } = self.clone();
        let one_subject: Vec<_> = subjects
            .iter()
            .filter(|_| subjects.len() > 1)
            .map(|subject| Case { patterns: patterns.clone(), subjects: vec![subject.clone()] })
            .collect();
        let fewer = (0..patterns.len()).filter(|&index| index > 0).map(move |index| Case {
            patterns: [&patterns[..index - 1], &patterns[index..]].concat(),
            subjects: subjects.clone(),
        });
        Box::new(one_subject.into_iter().chain(fewer))
    }
}

/// For each pattern node, the term of the subject that it has matched.
type Bindings = Vec<Option<usize>>;

/// The definition of matching, straight from the pattern.
fn matches(
    program: &Program,
    pattern: &Pattern,
    subject: &Template,
    id: PatternId,
    at: usize,
    bindings: &mut Bindings,
) -> bool {
    let term = &subject.terms[at];
    if let Some(earlier) = bindings[id.index()] {
        let has_identity = term.label.symbol().is_some_and(|symbol| program[symbol].has_identity());
        return earlier == at || !has_identity && subject.terms[earlier].label == term.label;
    }
    bindings[id.index()] = Some(at);
    let on_its_own =
        |part: &PatternId| matches(program, pattern, subject, *part, at, &mut bindings.clone());
    match &pattern[id] {
        PatternNode::Any => true,
        PatternNode::Class(class) => program.in_class(&term.label, *class),
        PatternNode::Union(parts) => parts.iter().any(on_its_own),
        PatternNode::Complement(part) => !on_its_own(part),
        PatternNode::Intersection(parts) => {
            parts.iter().all(|&part| matches(program, pattern, subject, part, at, bindings))
        }
        PatternNode::Node(label, parts) => {
            let mut successors = parts.iter().zip(term.targets().filter_map(Ref::built));
            *label == term.label
                && successors
                    .all(|(&part, at)| matches(program, pattern, subject, part, at, bindings))
        }
    }
}

/// The nodes below the root that every match binds.
fn reported(pattern: &Pattern) -> Vec<usize> {
    let at_root = pattern.reachable(pattern.root, |node| !matches!(node, PatternNode::Node(..)));
    (0..pattern.nodes.len()).filter(|&id| pattern.bound()[id] && !at_root[id]).collect()
}

/// Each rule rewrites to a symbol of its own, over all that it has bound.
fn program(patterns: &[Pattern]) -> Program {
    let mut program = graphs::program();
    for (number, pattern) in patterns.iter().enumerate() {
        let bound = reported(pattern);
        let hit =
            program.add_symbol(Symbol::new(format!("Hit{number}"), bound.len(), Access::Creatable));
        let mut template = Template::default();
        let result = template.push(Term::new(
            Label::Symbol(hit),
            bound.iter().map(|&id| Ref::Input(id as u32)),
            Origin::default(),
        ));
        program.add_rule(Rule::new(pattern.clone(), template, result, Span::default())).unwrap();
    }
    program
}

fn naive_result(program: &Program, subject: &Goal) -> (bool, String) {
    let mut result = subject.clone();
    let fired = program.rules().iter().any(|Rule { pattern, template, .. }| {
        let mut bindings = vec![None; pattern.nodes.len()];
        let is_match = matches(program, pattern, &subject.template, pattern.root, 0, &mut bindings);
        if is_match {
            let bound =
                reported(pattern).into_iter().map(|id| Ref::Built(bindings[id].unwrap() as u32));
            result.template.terms[0] =
                Term::new(template.terms[0].label.clone(), bound, Origin::default());
        }
        is_match
    });
    let graph = Stepper::new(program, &result, Functional::default(), ample()).into_graph();
    (fired, show(program, &graph))
}

fn stepped(program: &Program, goal: &Goal, strategy: impl Strategy) -> String {
    let mut stepper = Stepper::new(program, goal, strategy, ample());
    stepper.run(&mut (), ()).unwrap();
    show(program, &stepper.into_graph())
}

thread_local! {
    /// How many subjects a rule has matched, and how many none has.
static OUTCOMES: Cell<[usize; 2]> = const { Cell::new([0; 2]) };
}

#[test]
#[cfg_attr(not(all(unix, target_arch = "x86_64")), ignore = "it needs the native engine")]
fn compiled_matching_equals_naive_matching() {
    fn property(Case { patterns, subjects }: Case) {
        let program = program(&patterns);
        let mut options = Options::new(Evaluation::Functional);
        options.keeps_sharing = true;
        let mut native = Engine::compile(&program, &subjects, &options, ample()).unwrap();
        for (position, subject) in subjects.iter().enumerate() {
            let (fired, expected) = naive_result(&program, subject);
            let mut active = subject.clone();
            active.template.terms[0].marking = Marking::Active;
            assert_eq!(stepped(&program, subject, Functional::default()), expected, "the tree");
            assert_eq!(stepped(&program, subject, Outermost::default()), expected, "the formulas");
            assert_eq!(
                stepped(&program, &active, Marked::new(Schedule::Fair)),
                expected,
                "under markings"
            );
            assert_eq!(
                show(&program, &native.run(position, &program, &mut ()).unwrap()),
                expected,
                "in machine code"
            );
            let [hits, misses] = OUTCOMES.get();
            OUTCOMES.set([hits + usize::from(fired), misses + usize::from(!fired)]);
        }
    }
    check(400, property as fn(Case));
    assert!(
        OUTCOMES.get().iter().all(|&count| count > 1000),
        "too one-sided: {:?}",
        OUTCOMES.get()
    );
}

fn steps_of(rules: &str, name: &str) -> usize {
    let program = load(&contractum_lean::Lean, rules, None).program;
    let symbol = program.symbols().find(|&symbol| program[symbol].name == name).unwrap();
    program.matcher(symbol).steps.len()
}

/// Rule `i` tests arguments `i` and `n + i`. Whichever is tested first, a tree must remember it.
fn crossed_rules(n: usize) -> String {
    let rule = |tests: &dyn Fn(usize) -> bool, result: usize| {
        let arguments: Vec<_> =
            (0..2 * n + 1).map(|position| if tests(position) { "A" } else { "ANY" }).collect();
        format!("F[{}] => {result};\n", arguments.join(" "))
    };
    let singles = (0..n).map(|i| rule(&|position| position == i || position == 2 * n, 100 + i));
    singles.chain((0..n).map(|i| rule(&|position| position == i || position == n + i, i))).collect()
}

#[test]
fn a_tree_that_would_be_exponential_is_split() {
    let rules = crossed_rules(40);
    assert!(steps_of(&rules, "F") < 4000);
    let arguments: Vec<_> =
        (0..81).map(|position| if [3, 37, 77].contains(&position) { "A" } else { "B" }).collect();
    assert_eq!(
        run("lean", &format!("{rules} Start => F[{}];", arguments.join(" ")), |_| ()).unwrap(),
        "37\n"
    );
}

#[test]
fn one_rule_of_many_alternatives_stays_linear() {
    let alternative = |i: usize| {
        let arguments: Vec<_> =
            (0..40).map(|position| if position % 20 == i { "A" } else { "ANY" }).collect();
        format!("F[{}]", arguments.join(" "))
    };
    let halves: Vec<_> =
        (0..40).map(|position| if position < 20 { "(A + B)" } else { "ANY" }).collect();
    let rule = format!(
        "(F[{}] & ({})) => Yes;",
        halves.join(" "),
        (0..20).map(alternative).collect::<Vec<_>>().join(" + ")
    );
    assert!(steps_of(&rule, "F") < 200);
    let goal = |a: [usize; 2]| {
        (0..40).map(|position| if a.contains(&position) { "A " } else { "B " }).collect::<String>()
    };
    assert_eq!(
        run("lean", &format!("{rule} Start => F[{}];", goal([7, 27])), |_| ()).unwrap(),
        "Yes\n"
    );
    assert!(
        run("lean", &format!("{rule} Start => F[{}];", goal([7, 28])), |_| ())
            .unwrap()
            .starts_with("F[")
    );
}

#[test]
fn a_table_of_constants_is_one_switch() {
    let rules: String = (0..5000).map(|key| format!("Square[{key}] => {};\n", key * key)).collect();
    assert_eq!(steps_of(&rules, "Square"), 5000 + 2);
}

#[test]
fn an_operator_may_repeat_an_identifier_that_comes_later() {
    let rules = "Differ[(ANY - x) Box[x]] => Yes; Differ[ANY ANY] => No;";
    let goal = "Start => Both[Differ[a Box[a]] Differ[Box[1] Box[a]]], a:Box[1];";
    assert_eq!(run("lean", &format!("{rules} {goal}"), |_| ()).unwrap(), "Both[No Yes]\n");
}
