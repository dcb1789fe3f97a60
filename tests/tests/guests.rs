//! The guests of GENS: generated programs on both engines, their use of space, and their translations.

use std::path::Path;

use contractum::{Engine, Input, Inspection, Options, Program, Target};
use contractum_tests::gens::iswim::Expression;
use contractum_tests::gens::prolog::Clauses;
use contractum_tests::{Many, NATIVE, check, run};

fn on(engine: Engine, dialect: &str, text: &str) -> String {
    run(dialect, text, |options| options.engine = engine).unwrap_or_else(|error| panic!("{error}"))
}

fn translated(input: Input) -> String {
    let options = Options::default();
    let program = Program::load(input, &options).unwrap_or_else(|error| panic!("{error}"));
    program.translate(Target::Gens, None, &options).unwrap()
}

#[test]
fn iswim_gives_what_an_evaluator_of_trees_gives() {
    fn property(Many(all): Many<Expression, 150>) {
        let program = |some: &[Expression]| {
            format!("({})", Vec::from_iter(some.iter().map(Expression::closed)).join(",\n"))
        };
        let compare = |some: &[Expression], printed: String| {
            let mut found: Vec<(usize, i64)> =
                (printed.trim_end().trim_matches(|c| "Tuple()".contains(c)).split(", "))
                    .map(|part| part.split_once(" = ").expect(&printed))
                    .map(|(name, value)| {
                        (
                            name.trim_end_matches(char::is_alphabetic).parse().unwrap(),
                            value.parse().unwrap(),
                        )
                    })
                    .collect();
            found.sort_unstable();
            assert_eq!(found.len(), some.len());
            some.iter()
                .zip(found)
                .for_each(|(own, (_, value))| assert_eq!(value, own.value(), "{own:?}"));
        };
        compare(&all, on(NATIVE, "iswim", &program(&all)));
        compare(&all[..15], on(Engine::Stepper, "iswim", &program(&all[..15])));
    }
    check(1, property as fn(_));
}

#[test]
fn compiled_clauses_give_what_interpreted_ones_give() {
    fn property(Many(all): Many<Clauses, 150>) {
        let program = |some: &[Clauses], is_dynamic| {
            let texts =
                some.iter().enumerate().map(|(at, own)| own.text(&format!("p{at}_"), is_dynamic));
            format!("{}{}", Clauses::SUPPORT, String::from_iter(texts))
        };
        let [compiled, interpreted] =
            [false, true].map(|is_dynamic| on(NATIVE, "prolog", &program(&all, is_dynamic)));
        assert!(compiled.matches('[').count() > 500, "too few have solutions");
        assert!(!compiled.contains("still_bound"));
        for ((own, compiled), interpreted) in
            all.iter().zip(compiled.lines()).zip(interpreted.lines())
        {
            assert_eq!(compiled, interpreted, "{}", own.text("p", false));
        }
        assert!(compiled.starts_with(&on(Engine::Stepper, "prolog", &program(&all[..4], false))));
        let stressed = run("prolog", &program(&all[..4], false), |options| {
            options.inspections.push(Inspection::CollectAlways);
            options.engine = NATIVE;
        });
        assert!(NATIVE != Engine::Native || compiled.starts_with(&stressed.unwrap()));
    }
    check(1, property as fn(_));
}

#[test]
fn loops_run_in_constant_space() {
    let prolog = "
        larger(X, Y, X) :- X >= Y, !.
        larger(_, Y, Y).
        count([], N, N).
        count([_ | Xs], M, N) :- K is M + 1, count(Xs, K, N).
        loop(0, Most, Most) :- !.
        loop(N, Before, Most) :-
            larger(N, Before, After), count([a, b], 0, _), ( member(X, [1, 2]), X > 1 -> true ; fail ),
            \\+ N = a, catch(true, _, true), M is N - 1, loop(M, After, Most).
        :- loop(1000000, 0, Most), write(Most), nl.";
    let cuts = "
        next(N, M) :- M is N + 1, !.
        next(_, _).
        loop(N) :- N =:= 1000000, !, write(N), nl.
        loop(N) :- next(N, M), loop(M).
        :- loop(0).";
    let iswim =
        "let rec up n = if n < 1000000 then down (n + 2) else n & down n = up (n - 1) in up 0";
    let pascal =
        "var n: integer; p: ^integer; procedure Step; begin new(p); p^ := n + 1; n := p^ end;
        begin repeat Step until n = 1000000; writeln(n) end.";
    for (dialect, text) in
        [("prolog", prolog), ("prolog", cuts), ("iswim", iswim), ("pascal", pascal)]
    {
        let found = run(dialect, text, |options| options.limits.memory = 16 << 20);
        assert_eq!(found.unwrap_or_else(|error| panic!("{dialect}: {error}")), "1000000\n");
    }
}

#[test]
fn a_translation_gives_what_its_source_gives() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let mut options = Options::default();
    options.import_folders.push(examples.clone());
    for name in ["timetable.pas", "queens.pl", "sort.iswim", "church.lambda"] {
        let source = Input::file(examples.join(name));
        let results = |input| Program::load(input, &options).unwrap().results(&options).unwrap();
        assert_eq!(
            results(Input::text("gens", translated(source.clone()))),
            results(source),
            "{name}"
        );
    }
}

/// With `BLESS=1` it writes them.
#[test]
fn the_built_in_translations_are_those_of_their_sources() {
    let languages = Path::new(env!("CARGO_MANIFEST_DIR")).join("../dialects/gens/languages");
    for entry in std::fs::read_dir(languages.join("translated")).unwrap() {
        let path = entry.unwrap().path();
        let text = translated(Input::file(languages.join(path.file_stem().unwrap())));
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(&path, text).unwrap();
        } else {
            assert!(
                std::fs::read_to_string(&path).unwrap() == text,
                "{path:?} is stale: run with BLESS=1"
            );
        }
    }
}
