//! The library as a host uses it: with its own files and clock, with data, and with a session.

use std::io::Read;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use contractum::dialect::Mode;
use contractum::kernel::Value;
use contractum::session::{Completions, Transcript};
use contractum::{
    Analysis, Clock, Data, ErrorKind, FileSystem, Input, Limit, MemoryFiles, Node, Options,
    Program, Session, SystemClock,
};

fn in_memory(files: &[(&str, &str)]) -> Options {
    let mut options = Options::default();
    options.files = Arc::new(MemoryFiles::new(files.iter().copied()));
    options
}

fn contents(files: &dyn FileSystem, path: &str) -> String {
    let mut text = String::new();
    files.open(path.as_ref(), Mode::Read).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn results(path: &str, options: &Options) -> String {
    Program::load(Input::file(path), options).and_then(|own| own.results(options)).unwrap()
}

#[test]
fn every_dialect_imports_from_the_files_that_it_is_given() {
    let options = in_memory(&[
        ("c/main.icl", "module main\nimport lib\nStart = seven"),
        ("c/lib.icl", "implementation module lib\nseven = 7"),
        ("l/main.lean", "MODULE Main; IMPORTS Lib; RULE Start => Seven; ENDMODULE Main;"),
        (
            "l/Lib.lean",
            "MODULE Lib; SYMBOL REWRITABLE PUBLIC CREATABLE Seven; RULE Seven => 7; ENDMODULE Lib;",
        ),
        ("g/main.gens", "Seven"),
        ("g/Seven.gens", "Add(3, 4)"),
        ("r/main.rec", "REC-SPEC Main : Lib\nEVAL\nseven\nEND-SPEC"),
        ("r/lib.rec", "REC-SPEC Lib\nSORTS\nN\nCONS\nseven : -> N\nEND-SPEC"),
    ]);
    for path in ["c/main.icl", "l/main.lean", "g/main.gens"] {
        assert_eq!(results(path, &options), "7\n", "{path}");
    }
    assert_eq!(results("r/main.rec", &options), "seven\n");
    assert!(Program::load(Input::file("Cargo.toml").dialect("lean"), &options).is_err());
}

#[test]
fn a_program_reads_and_writes_those_files() {
    let program = "module copy\nimport StdEnv\nStart w
    # (_, from_, w) = fopen \"in.txt\" FReadText w
    # (line, from_) = freadline from_
    # (_, to, w) = fopen \"out.txt\" FWriteText w
    = snd (fclose (to <<< line <<< line) w)";
    let options = in_memory(&[("copy.icl", program), ("in.txt", "ab")]);
    results("copy.icl", &options);
    assert_eq!(contents(&*options.files, "out.txt"), "abab");
}

/// Each look at it takes an hour.
#[derive(Debug, Default)]
struct Racing(AtomicU32);

impl Clock for Racing {
    fn now(&self) -> Instant {
        static START: LazyLock<Instant> = LazyLock::new(|| SystemClock.now());
        *START + Duration::from_secs(3600) * self.0.fetch_add(1, Ordering::Relaxed)
    }
}

#[test]
fn deadlines_are_on_the_clock_that_is_given() {
    let mut options = Options::default();
    let program = Program::load(Input::text("lean", "Start => Start;"), &options).unwrap();
    options.limits.clock = Arc::new(Racing::default());
    options.limits.set_timeout(Some(Duration::from_secs(20 * 3600)));
    assert_eq!(program.results(&options).unwrap_err().kind(), ErrorKind::Limit(Limit::Time));
}

#[test]
fn a_goal_goes_in_and_its_result_comes_out_as_data() {
    let options = Options::default();
    let programs = [
        ("lean", "Both", "Both[n] => Two[x x], x:Box[IMul[n n]];"),
        ("dactl", "Both", "Both[n] => #Two[^x x], x:#Box[^*IMul[n n]];"),
        (
            "clean",
            "both",
            "module m\nimport StdEnv\n:: T = Two T T | Box Int\nboth :: Int -> T\nboth n = let x = Box (n * n) in Two x x",
        ),
    ];
    for (dialect, function, text) in programs {
        let program =
            Program::load(Input::text(dialect, text).goal_optional().whole(), &options).unwrap();
        let call = |name: &str| {
            Data::build(|data| {
                let argument = data.add(Node::Value(Value::Int(7)));
                data.add(Node::Symbol(name.to_owned(), vec![argument]))
            })
        };
        let result = program.evaluate(&call(function), &options).unwrap();
        let Node::Symbol(name, two) = &result[result.root()] else { panic!("{result:?}") };
        let Node::Symbol(_, square) = &result[two[0]] else { panic!("{result:?}") };
        assert_eq!(
            (&**name, two[0], &result[square[0]]),
            ("Two", two[1], &Node::Value(Value::Int(49)))
        );
        let error = program.evaluate(&call("Other"), &options).unwrap_err();
        assert_eq!(error.diagnostics()[0].message(), "the program has no `Other` with 1 argument");
    }
}

#[test]
fn strict_numbers_come_out_as_data_in_their_places() {
    let text = "module m\nimport StdEnv\n:: T = T !Real [Int] !Int\nf :: Int -> T\nf n = T (toReal n) [] (n * n)";
    let options = Options::default();
    let program =
        Program::load(Input::text("clean", text).goal_optional().whole(), &options).unwrap();
    let call = Data::build(|data| {
        let argument = data.add(Node::Value(Value::Int(7)));
        data.add(Node::Symbol("f".to_owned(), vec![argument]))
    });
    let result = program.evaluate(&call, &options).unwrap();
    let Node::Symbol(_, fields) = &result[result.root()] else { panic!("{result:?}") };
    let numbers = [Value::Real(7.0), Value::Int(49)].map(Node::Value);
    assert_eq!([&result[fields[0]], &result[fields[2]]], numbers.each_ref());
}

fn lines_of_errors(analysis: &Analysis) -> Vec<usize> {
    let line = |span| analysis.sources.locate(span).unwrap().line;
    let mut lines: Vec<_> =
        analysis.diagnostics.iter().map(|own| line(own.labels()[0].0)).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn one_analysis_has_every_error_and_what_could_be_found() {
    let text = "module m
import StdEnv
:: Shape = Circle Real
unfinished x = (x +
usesIt = unfinished 1 + 2
illTyped = 1 + True
bodiless :: Int
area (Circle r) = r * r
unknown = nowhere
shared :: *{Int} -> (*{Int}, *{Int})
shared a = (a, a)
twice = area (Circle 2.0) + area (Circle 1.0)
";
    let analysis = Analysis::of(Input::text("clean", text), &Options::default()).unwrap();
    assert_eq!(lines_of_errors(&analysis), [4, 6, 7, 9, 11], "{:#?}", analysis.diagnostics);
    let find = |name| analysis.names.definitions.iter().find(|own| own.name == name).unwrap();
    assert_eq!(find("twice").signature.as_deref(), Some("twice :: Real"));
    assert_eq!(
        [find("Shape").kind, find("Circle").kind, find("unfinished").kind],
        ["type", "constructor", "function"]
    );
    assert_eq!([&find("illTyped").signature, &find("usesIt").signature], [&None; 2]);
    assert_eq!(
        analysis.names.references.iter().filter(|pair| pair.1 == find("area").span).count(),
        2
    );
}

#[test]
fn a_function_of_a_library_is_checked_when_it_is_used() {
    let library = "implementation module lib\nimport StdEnv\ngood = helper 1\nhelper n = n + 1\nbad :: Int\nbad = worse\nworse = 1 + True";
    let options = in_memory(&[
        ("lib.icl", library),
        ("a.icl", "module a\nimport lib\nStart = good"),
        ("b.icl", "module b\nimport lib\nStart = bad"),
    ]);
    assert_eq!(results("a.icl", &options), "2\n");
    for path in ["b.icl", "lib.icl"] {
        assert_eq!(lines_of_errors(&Analysis::of(Input::file(path), &options).unwrap()), [7]);
    }
}

fn session(dialect: &str, options: Options) -> Session<Transcript> {
    Session::new(Some(dialect), options, Transcript::default()).unwrap()
}

fn output(session: &mut Session<Transcript>) -> String {
    String::from_utf8(std::mem::take(&mut session.frontend().output)).unwrap()
}

#[test]
fn a_session_steps_completes_and_saves_without_a_terminal() {
    let options = in_memory(&[]);
    let mut session = session("lean", options.clone());
    session.enter("Double[x] => IAdd[x x]\n:step Double[4]");
    session.enter(":step");
    assert_eq!(session.prompt(), "lean step 1> ");
    let words = vec!["Double".to_owned()];
    assert_eq!(session.completer().complete("Pair[Dou"), Completions::Words { start: 5, words });
    session.enter(":set seed many\n:save kept");
    assert_eq!(contents(&*options.files, "kept.lean"), "Double[x] => IAdd[x x];\n");
    assert_eq!(
        (session.first_failure(), session.frontend().errors.len()),
        (Some(ErrorKind::Refused), 1)
    );
}

#[test]
fn definitions_that_come_together_end_as_they_would_one_by_one() {
    let scripts: [(&str, &[&str]); 5] = [
        (
            "clean",
            &[
                "f 0 = 1",
                "g x = f x",
                "f n = n",
                "f :: Int -> Int",
                "bad = 1 + True",
                "h = g 2",
                "g x = 7",
                "k = h",
            ],
        ),
        (
            "lean",
            &["F[0] => 1", "G[x] => F[x]", "F[n] => n", "Bad[x] => y", "G[x] => 7", "H => G[2]"],
        ),
        ("gens", &["a = 1", "b = Add(a, 1)", "c = )", "a = 5", "d = b"]),
        ("parlog", &["mode p(?).", "p(1).", "mode q(?).", "q(X) <- p(X).", "p(2)."]),
        (
            "rec",
            &[
                "SORTS N",
                "CONS z : -> N",
                "OPNS f : N -> N",
                "VARS X : N",
                "f(z) -> z",
                "f(X) -> y",
                "OPNS g : -> N",
                "g -> z",
            ],
        ),
    ];
    for (dialect, entries) in scripts {
        let [mut together, mut apart] = [(); 2].map(|()| session(dialect, Options::default()));
        together.enter(&entries.join("\n"));
        entries.iter().for_each(|entry| apart.enter(entry));
        assert_eq!(together.frontend().errors.len(), apart.frontend().errors.len(), "{dialect}");
        for _ in 0..4 {
            let [first, second] = [&mut together, &mut apart].map(|session| {
                session.enter(":list\n:undo");
                output(session)
            });
            assert_eq!(first, second);
        }
    }
}
