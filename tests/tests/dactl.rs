//! The marked strategy, and Dactl's notation.

use std::io;

use contractum::{
    Engine, ErrorKind, Input, Inspection, Limit, Options, Program, Schedule, Statistics, Streams,
};
use contractum_dactl::Dactl;
use contractum_kernel::strategy::Marked;
use contractum_kernel::{
    self as kernel, Goal, Label, Marking, Origin, Pattern, PatternId, PatternNode, Ref, Rule, Span,
    Stepper, Template, Term,
};
use contractum_lean::{show_label, show_rule};
use contractum_tests::{Choose, ample, check, graphs, load, patterns, run, show};
use quickcheck::{Arbitrary, Gen};

fn built(program: &kernel::Program, goal: &Goal) -> String {
    show(program, &Stepper::new(program, goal, Marked::new(Schedule::Fair), ample()).into_graph())
}

/// Numbers things in the order that a walk meets them, so that equal lists mean equal graphs.
struct Numbering<T>(Vec<T>);

impl<T: PartialEq + Copy> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        self.0.iter().position(|&seen| seen == item).unwrap_or_else(|| {
            self.0.push(item);
            self.0.len() - 1
        })
    }

    /// Describes each item that has a number, and each that those descriptions give one.
    fn describe(&mut self, mut one: impl FnMut(&mut Self, T) -> String) -> Vec<String> {
        let mut described = Vec::new();
        while let Some(&item) = self.0.get(described.len()) {
            described.push(one(self, item));
        }
        described
    }
}

fn describe_term(
    program: &kernel::Program,
    term: &Term,
    mut target: impl FnMut(Ref) -> String,
) -> String {
    let links: Vec<_> =
        term.links.iter().map(|link| (link.notifies, target(link.target))).collect();
    format!("{} {:?} {links:?}", show_label(program, &term.label), term.marking)
}

/// A goal up to the order of its terms. Idle leaves have no identity, so they are not numbered.
fn canonical_goal(program: &kernel::Program, Goal { template, root }: &Goal) -> Vec<String> {
    let term = |target: Ref| &template.terms[target.built().unwrap()];
    Numbering(vec![Ref::Built(*root)]).describe(|numbering, node| {
        describe_term(program, term(node), |target| match term(target) {
            leaf if leaf.links.is_empty() && leaf.marking == Marking::Idle => {
                show_label(program, &leaf.label)
            }
            _ => numbering.number(target).to_string(),
        })
    })
}

#[derive(Clone, Debug)]
struct AnyGoal(Goal);

impl Arbitrary for AnyGoal {
    fn arbitrary(choices: &mut Gen) -> AnyGoal {
        let template = graphs::marked_template(choices, 10, &[]);
        let root = (0..template.terms.len())
            .max_by_key(|&index| template.terms[index].links.len())
            .unwrap();
        AnyGoal(Goal { template, root: root as u32 })
    }
}

#[test]
fn a_printed_graph_reads_back_as_the_same_graph() {
    fn property(AnyGoal(goal): AnyGoal) {
        let program = graphs::program();
        let text = built(&program, &goal);
        let read = load(&Dactl, "", Some(&text));
        assert_eq!(
            canonical_goal(&read.program, &read.goals[0]),
            canonical_goal(&program, &goal),
            "{text}"
        );
    }
    check(1000, property as fn(_));
}

#[derive(Clone, Debug)]
struct AnyRule(Rule);

impl Arbitrary for AnyRule {
    fn arbitrary(choices: &mut Gen) -> AnyRule {
        let pattern = patterns::pattern(choices);
        // The complement in `a - b` is part of the operator, and has no name of its own.
        let is_named = |&id: &PatternId| {
            pattern.bound()[id.index()] && !matches!(pattern[id], PatternNode::Complement(_))
        };
        let bound: Vec<_> =
            (0..pattern.nodes.len() as u32).map(PatternId).filter(is_named).collect();
        let inputs: Vec<_> = bound.iter().map(|id| Ref::Input(id.0)).collect();
        let template = graphs::marked_template(choices, 6, &inputs);
        let targets: Vec<_> =
            (0..template.terms.len() as u32).map(Ref::Built).chain(inputs).collect();
        let mut sources: Vec<_> =
            [pattern.root].into_iter().filter(|_| !choices.one_in(3)).collect();
        sources.extend(bound.iter().filter(|&&id| id != pattern.root && choices.one_in(6)));
        let redirections =
            sources.into_iter().map(|source| (source, choices.pick(&targets))).collect();
        let activations = (0..choices.below(3))
            .map(|_| (choices.pick(&bound), graphs::marking(choices)))
            .filter(|pair| pair.1 != Marking::Idle)
            .collect();
        AnyRule(Rule {
            redirections,
            activations,
            ..Rule::new(pattern, template, Ref::Built(0), Span::default())
        })
    }
}

/// A rule up to the order of its nodes: what its redirections reach, and then the rest.
fn canonical_rule(program: &kernel::Program, rule: &Rule) -> Vec<String> {
    let describe = |numbering: &mut Numbering<Ref>, node| match node {
        Ref::Built(index) => {
            describe_term(program, &rule.template.terms[index as usize], |target| {
                numbering.number(target).to_string()
            })
        }
        Ref::Input(id) => {
            let node = &rule.pattern[PatternId(id)];
            let parts: Vec<_> =
                node.parts().iter().map(|part| numbering.number(Ref::Input(part.0))).collect();
            match node {
                PatternNode::Node(label, _) => format!("{} {parts:?}", show_label(program, label)),
                PatternNode::Class(class) => format!("{class:?}"),
                _ => format!("{:?} {parts:?}", std::mem::discriminant(node)),
            }
        }
    };
    let mut numbering = Numbering(vec![Ref::Input(rule.pattern.root.0)]);
    let mut effects = Vec::new();
    effects.extend(rule.redirections.iter().map(|&(from, to)| {
        format!("{} := {}", numbering.number(Ref::Input(from.0)), numbering.number(to))
    }));
    effects.extend(numbering.describe(describe));
    let mut rest: Vec<_> = (0..rule.template.terms.len() as u32)
        .map(Ref::Built)
        .filter(|term| !numbering.0.contains(term))
        .map(|term| Numbering([&numbering.0[..], &[term]].concat()).describe(describe).join("; "))
        .collect();
    rest.extend(
        rule.activations
            .iter()
            .map(|&(node, marking)| format!("{marking:?} {}", numbering.number(node.matched()))),
    );
    rest.sort();
    [effects, rest].concat()
}

#[test]
fn a_printed_rule_reads_back_as_the_same_rule() {
    fn property(AnyRule(rule): AnyRule) {
        let program = graphs::program();
        let (left, right) = show_rule(&program, &rule).unwrap();
        let text = format!("{left} {right}");
        let read = load(&Dactl, &text, None).program;
        assert_eq!(
            canonical_rule(&read, read.rules().last().unwrap()),
            canonical_rule(&program, &rule),
            "{text}"
        );
    }
    check(1000, property as fn(_));
}

/// A graph whose root is `Wide`, and calls of `F`, each with a rule of its own, to make in turn.
#[derive(Clone, Debug)]
struct Redirections {
    graph: Template,
    calls: Vec<Call>,
}

#[derive(Clone, Debug)]
struct Call {
    /// Nodes of the graph, which become inputs 0 to 2.
    arguments: [u32; 3],
    contractum: Template,
    redirections: Vec<(u32, Ref)>,
}

fn without_markings(mut template: Template) -> Template {
    for term in &mut template.terms {
        term.marking = Marking::Idle;
        for link in &mut term.links {
            link.notifies = false;
        }
    }
    template
}

impl Arbitrary for Redirections {
    fn arbitrary(choices: &mut Gen) -> Redirections {
        let mut graph = without_markings(graphs::marked_template(choices, 8, &[]));
        let count = graph.terms.len();
        let wide = (0..6).map(|_| Ref::Built(choices.below(count) as u32));
        graph.push(Term::new(Label::Symbol(graphs::symbol("Wide")), wide, Origin::default()));
        let inputs = [0, 1, 2].map(Ref::Input);
        let calls = (0..4).map(|_| {
            let contractum = without_markings(graphs::marked_template(choices, 3, &inputs));
            let targets: Vec<_> =
                (0..contractum.terms.len() as u32).map(Ref::Built).chain(inputs).collect();
            let sources: Vec<u32> = (0..3).filter(|_| !choices.one_in(3)).collect();
            let redirections =
                sources.into_iter().map(|source| (source, choices.pick(&targets))).collect();
            Call {
                arguments: [(); 3].map(|()| choices.below(count + 1) as u32),
                contractum,
                redirections,
            }
        });
        Redirections { calls: calls.collect(), graph }
    }
}

/// Makes each redirection by changing every arc there is. Nothing, if two sources are one node.
fn redirect_naively(Redirections { graph, calls }: &Redirections) -> Option<Goal> {
    let mut template = graph.clone();
    let mut root = Ref::Built(graph.terms.len() as u32 - 1);
    let mut arguments: Vec<_> = calls.iter().map(|call| call.arguments.map(Ref::Built)).collect();
    for (turn, call) in calls.iter().enumerate() {
        let (offset, inputs) = (template.terms.len() as u32, arguments[turn]);
        let place = |target| match target {
            Ref::Input(position) => inputs[position as usize],
            Ref::Built(index) => Ref::Built(offset + index),
        };
        for term in &call.contractum.terms {
            template.push(Term::new(term.label.clone(), term.targets().map(place), term.origin));
        }
        let moves: Vec<_> = call
            .redirections
            .iter()
            .map(|&(source, target)| (inputs[source as usize], place(target)))
            .collect();
        if (0..moves.len())
            .any(|index| moves[..index].iter().any(|earlier| earlier.0 == moves[index].0))
        {
            return None;
        }
        let links =
            template.terms.iter_mut().flat_map(|term| &mut term.links).map(|link| &mut link.target);
        for arc in links.chain(arguments.iter_mut().flatten()).chain([&mut root]) {
            *arc =
                moves.iter().find(|(source, _)| source == arc).map_or(*arc, |&(_, target)| target);
        }
    }
    Some(Goal { template, root: root.built()? as u32 })
}

#[test]
fn redirection_by_indirection_equals_rewriting_every_arc() {
    fn property(case: Redirections) {
        let mut program = graphs::program();
        let mut goal =
            Goal { template: case.graph.clone(), root: case.graph.terms.len() as u32 - 1 };
        for (turn, call) in case.calls.iter().enumerate() {
            let label = Label::Symbol(program.add_symbol(kernel::Symbol::new(
                format!("F{turn}"),
                3,
                kernel::Access::Rewritable,
            )));
            let mut nodes = vec![PatternNode::Any; 3];
            nodes.push(PatternNode::Node(label.clone(), [0, 1, 2].map(PatternId).into()));
            let rule = Rule::new(
                Pattern { nodes, root: PatternId(3) },
                call.contractum.clone(),
                Ref::Built(0),
                Span::default(),
            );
            let redirections = call
                .redirections
                .iter()
                .map(|&(source, target)| (PatternId(source), target))
                .collect();
            program.add_rule(Rule { redirections, ..rule }).unwrap();
            goal.template.push(Term {
                marking: Marking::Active,
                ..Term::new(label, call.arguments.map(Ref::Built), Origin::default())
            });
        }
        let mut stepper = Stepper::new(&program, &goal, Marked::new(Schedule::Cycles), ample());
        stepper.collect_always();
        let found = stepper.run(&mut (), ()).ok().map(|()| show(&program, &stepper.into_graph()));
        assert_eq!(found, redirect_naively(&case).map(|expected| built(&program, &expected)));
    }
    check(2000, property as fn(_));
}

fn schedules() -> impl Iterator<Item = Schedule> {
    [Schedule::Fair, Schedule::Cycles].into_iter().chain((0..10).map(Schedule::Random))
}

fn on_every_schedule(text: &str, expected: &str) {
    for schedule in schedules() {
        let found = run("dactl", text, |options| {
            options.schedule = Some(schedule);
            options.inspections = vec![Inspection::CollectAlways];
            options.limits.steps = Some(1_000_000);
        });
        assert_eq!(found.unwrap().trim_end(), expected, "{schedule:?}");
    }
}

fn logged(text: &str, options: &Options) -> (String, Statistics) {
    let mut log = Vec::new();
    let streams = Streams { input: &mut io::empty(), output: &mut io::sink(), log: &mut log };
    let report = Program::load(Input::text("dactl", text), options).unwrap().run(options, streams);
    report.outcome.unwrap();
    (String::from_utf8(log).unwrap(), report.statistics)
}

#[test]
fn cycles_count_every_active_node() {
    // INITIAL; both products; both results; the sum; its result.
    let mut options = Options::default();
    options.schedule = Some(Schedule::Cycles);
    let (_, statistics) = logged("INITIAL => ##IAdd[^*IMul[2 3] ^*IMul[4 5]];", &options);
    let counts = statistics.counts.unwrap();
    assert_eq!(
        (counts.rewrites, counts.failures, counts.nodes, statistics.cycles),
        (4, 3, 10, Some(5))
    );
    assert_eq!(statistics.parallelism(), Some(1.4));
}

#[test]
fn waiters_follow_their_node_through_redirections() {
    on_every_schedule(
        "Use[v:Var] => #Use[^v]; Use[n:INT] => *IAdd[n 1];
         Link[a:Var b] => *Done, a := b;
         Bind[Done Done v:Var] => *Done, v := *41;
         INITIAL => Pair[*Use[a] *Use[b]], a:Var, b:Var, c:Var, ##Bind[^*Link[a b] ^*Link[b c] c];",
        "Pair[42 42]",
    );
}

#[test]
fn an_activation_marks_the_node_that_was_matched() {
    on_every_schedule(
        "Shift[a:Slot[ANY] b:Slot[ANY]] -> a := *b, b := Slot[3];
         Read[Slot[2]] => *Woken;
         INITIAL => Pair[#Read[^a] b], *Shift[a:Slot[1] b:Slot[2]];",
        "Pair[Woken Slot[3]]",
    );
}

#[test]
fn an_active_node_that_the_root_cannot_reach_stays_alive() {
    on_every_schedule(
        "Count[0 v:Var] -> v := *Done;
         Count[n v] -> #Count[^*ISub[n 1] v];
         INITIAL => Box[v:Var], *Count[200 v];",
        "Box[Done]",
    );
}

#[test]
fn an_endless_process_starves_no_other() {
    for spinner in ["*Spin[flag], *Count[3000 flag]", "*Count[3000 flag], *Spin[flag]"] {
        let text = format!(
            "Spin[f:Go] => *Spin[f]; Spin[Stop] => *Stopped;
             Count[0 f:Go] => *Done, f := Stop;
             Count[n f] => #Count[^*ISub[n 1] f];
             INITIAL => flag:Go, {spinner};"
        );
        on_every_schedule(&text, "Stop");
    }
}

#[test]
fn divide_and_conquer_stays_small_under_the_fair_schedule() {
    let text = "Calls[(0 + 1)] => *1;
        Calls[n] => ##IAdd[^#Calls[^*ISub[n 1]] ^#Calls[^*ISub[n 2]]];
        INITIAL => *Calls[25];";
    let within = |schedule| {
        run("dactl", text, |options| {
            options.schedule = Some(schedule);
            options.limits.memory = 6 << 20;
        })
    };
    assert_eq!(within(Schedule::Fair).unwrap(), "121393\n");
    assert_eq!(within(Schedule::Cycles).unwrap_err().kind(), ErrorKind::Limit(Limit::Memory));
}

#[test]
fn a_producer_does_not_run_ahead_of_a_slow_consumer() {
    for processes in ["*Produce[n s], r:*Consume[0 0 s]", "r:*Consume[0 0 s], *Produce[n s]"] {
        let text = format!(
            "Produce[0 out:Var] -> out := *Nil;
             Produce[n out:Var] -> out := *Cons[n rest:Var], #Produce[^*ISub[n 1] rest];
             Consume[0 sum Nil] => *sum;
             Consume[0 sum Cons[n rest]] => #Consume[6 ^*IAdd[sum n] rest];
             Consume[0 sum in:Var] => #Consume[0 sum ^in];
             Consume[delay sum in] => #Consume[^*ISub[delay 1] sum in];
             Both[n] => r, s:Var, {processes};"
        );
        // Machine code has longer turns. Either way, all the messages would not fit.
        for (engine, count, megabytes) in
            [(Engine::Stepper, 100_000_u64, 1), (Engine::Auto, 4_000_000, 64)]
        {
            let text = format!("{text} INITIAL => *Both[{count}];");
            let sum = run("dactl", &text, |options| {
                options.engine = engine;
                options.limits.memory = megabytes << 20;
            });
            assert_eq!(sum.unwrap(), format!("{}\n", count * (count + 1) / 2));
        }
    }
}

#[test]
fn the_warning_about_suspended_nodes_does_not_depend_on_the_collector() {
    let text = "Use[v:Var] => #Use[^v]; Set[v:Var] -> v := *1;
        Spawn[0] => *Done;
        Spawn[n] => #Spawn[^*ISub[n 1]], #Outer[^*Use[Var]];
        INITIAL => *Spawn[50];";
    let mut options = Options::default();
    let (seldom, _) = logged(text, &options);
    options.inspections = vec![Inspection::CollectAlways];
    assert_eq!(logged(text, &options).0, seldom);
    assert!(
        seldom.contains("50 `Use` nodes are left suspended, waiting for `Var`")
            && seldom.matches("warning").count() == 1,
        "{seldom}"
    );
}
