//! Embedding: a dialect, a strategy and a marking policy of one's own, files in memory, and a cyclic
//! result as data. `cargo run --example embedding` runs it.

#![allow(clippy::disallowed_macros, reason = "this is a host")]

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use contractum::dialect::{
    Diagnostic, Diagnostics, Dialect, Frame, Loaded, Notation, Presentation, Request, Sources,
    Style, write_term,
};
use contractum::kernel::{
    self, Access, Builtin, Choice, Goal, Graph, Label, Machine, MarkingPolicy, NodeId, Ref,
    Refusal, Stop, Strategy, Symbol, System, Template, Term, Value, Verdict,
};
use contractum::{Error, Input, MemoryFiles, Node, Options, Program};

/// Each line is one node: `NAME NUMBER`, `NAME add NAME NAME` or `NAME pair NAME NAME`. The first is the goal.
struct Wires;

impl Dialect for Wires {
    fn name(&self) -> &'static str {
        "wires"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["wires"]
    }

    fn load(
        &self,
        request: &Request,
        _: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let file =
            diagnostics.accept(request.file.as_ref().ok_or(Diagnostic::error("give a file")))?;
        let mut program = kernel::Program::new(kernel::Stuck::Stays);
        let add = program.add_symbol(Builtin::IAdd.into());
        let pair = program.add_symbol(Symbol::new("pair", 2, Access::Creatable));
        let lines = || file.text().split_inclusive('\n');
        let nodes: HashMap<_, _> =
            lines().map(|line| line.split(' ').next()).zip((0..).map(Ref::Built)).collect();

        let (mut template, mut end) = (Template::default(), 0);
        for line in lines() {
            let span = file.span(end..end + line.trim_end().len());
            end += line.len();
            let node = |name| nodes.get(&Some(name)).copied();
            let call = |symbol, left, right| {
                Some(Term::new(Label::Symbol(symbol), [node(left)?, node(right)?], span.origin()))
            };
            let term = match Vec::from_iter(line.split_whitespace())[..] {
                [_, "add", left, right] => call(add, left, right),
                [_, "pair", left, right] => call(pair, left, right),
                [_, number] => number
                    .parse()
                    .ok()
                    .map(|int| Term::new(Label::Value(Value::Int(int)), [], span.origin())),
                _ => None,
            };
            template.push(
                diagnostics.accept(term.ok_or(Diagnostic::error("this is no node").at(span)))?,
            );
        }
        Some(Loaded::new(program, vec![Goal { template, root: 0 }]))
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }
}

impl Presentation for Wires {
    fn write(
        &self,
        program: &kernel::Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        const NOTATION: Notation = Notation {
            frame: |symbol| Frame::prefix(symbol, ["(", ", ", ")"]),
            literal: |value, text| {
                if let Value::Int(int) = value {
                    *text += &int.to_string();
                }
            },
        };
        write_term(&NOTATION, program, graph, node, style, out)
    }
}

/// Takes the last redex that it finds.
struct Rightmost;

impl Strategy for Rightmost {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        for node in machine.graph().live_nodes().into_iter().rev() {
            if let Verdict::Redexes(redexes) = machine.verdict(node) {
                return Ok(Choice::Rewrite(redexes[0]));
            }
        }
        Ok(Choice::Done)
    }
}

/// Every new node waits for all its new arguments, as in a dataflow machine.
struct Dataflow;

impl MarkingPolicy for Dataflow {
    fn mark(&self, system: &mut System) -> Result<(), Refusal> {
        system.forbid_effects()?;
        system.change_rules(|_, _, rule| {
            for term in &mut rule.template.terms {
                term.start(|_, target| target.built().is_some());
            }
            Ok(())
        })
    }
}

fn main() -> Result<(), Error> {
    let mut options = Options::default();
    options.dialects.add(&Wires);
    options.files = Arc::new(MemoryFiles::new([
        ("sums.wires", "all pair two four\ntwo add one one\nfour add ten ten\none 1\nten 10\n"),
        ("ring.wires", "ring pair two ring\ntwo add one one\none 1\n"),
        ("broken.wires", "one 1\ntwo add one\n"),
    ]));

    let sums = Program::load(Input::file("sums.wires"), &options)?;
    let mut walk = sums.walk_with(&options, || Rightmost)?;
    walk.step()?;
    assert_eq!(walk.graph(), "pair(IAdd(1, 1), 20)");
    assert_eq!(sums.marked(&Dataflow, &options)?.results(&options)?, "pair(2, 20)\n");

    let ring = Program::load(Input::file("ring.wires"), &options)?.values(&options)?.remove(0);
    let Node::Symbol(name, arguments) = &ring[ring.root()] else { panic!("it is a pair") };
    assert_eq!((name.as_str(), &ring[arguments[0]]), ("pair", &Node::Value(Value::Int(2))));
    assert_eq!(arguments[1], ring.root());

    let error = Program::load(Input::file("broken.wires"), &options).err().expect("it is broken");
    let place = error.sources().locate(error.diagnostics()[0].labels()[0].0).expect("it has one");
    assert_eq!((place.file.name(), place.line, place.column), ("broken.wires", 2, 1));
    println!("{ring:?}\n{error}");
    Ok(())
}

#[test]
fn it_does_what_it_says() -> Result<(), Error> {
    main()
}
