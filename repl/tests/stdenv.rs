//! Every name in Clean's standard modules has a fact in `stdenv/`, and all of those hold on each engine.

#![allow(clippy::disallowed_methods)]

use std::fs;
use std::path::Path;
use std::sync::Arc;

use contractum::{Engine, Input, MemoryFiles, Options, Program};

const IMPORTS: &str =
    "import StdEnv, StdDebug, StdDynamic, StdFunc, StdGeneric, StdMaybe, StdOverloadedList";
/// Each line is an expression that is true.
const FACTS: &str = include_str!("stdenv/facts.txt");
const FILES: &str = include_str!("stdenv/files.icl");

fn results(text: &str, engine: Engine) -> String {
    let mut options = Options::default();
    (options.engine, options.files) = (engine, Arc::new(MemoryFiles::new([("other", "")])));
    Program::load(Input::text("clean", text), &options).unwrap().results(&options).unwrap()
}

#[test]
fn every_fact_holds() {
    let facts = || FACTS.lines().zip(1..).filter(|pair| !pair.0.is_empty());
    let definitions: String =
        facts().map(|(fact, line)| format!("fact{line} = {fact}\n")).collect();
    let all = Vec::from_iter(facts().map(|(_, line)| format!("({line}, fact{line})"))).join(", ");
    let text = format!(
        "module facts\n{IMPORTS}\n{definitions}instance mod Real where (mod) x y = x - y * toReal (entier (x / y))\n\
         near x y = abs (x - y) < 1.0E-9\nlazy :: [a] -> [a]\nlazy list = list\n\
         Start = [line \\\\ (line, False) <- [{all}]]"
    );
    for engine in [Engine::Stepper, Engine::Auto] {
        assert_eq!(results(&text, engine), "[]\n", "these lines are false");
    }
}

#[test]
fn what_is_written_to_a_file_is_read_back() {
    for engine in [Engine::Stepper, Engine::Auto] {
        let expected = r#"(('a',12,2.5," b","cd\n","-ef-",True,False,16),('a',12,2.5," b","cd\n",True,4),True)"#;
        assert_eq!(results(FILES, engine).trim_end(), expected.replace("\\n", "\n"));
    }
}

#[test]
fn no_name_is_without_one() {
    let tested: Vec<_> = [FACTS, FILES]
        .iter()
        .flat_map(|text| {
            text.split([' ', '\t', '\n', '(', ')', '[', ']', ','])
                .flat_map(|word| [word, word.split('{').next().unwrap()])
        })
        .collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../dialects/clean/stdenv");
    let mut declared = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let (text, stem) =
            (fs::read_to_string(&path).unwrap(), path.file_stem().unwrap().to_str().unwrap());
        let mut is_in_class = false;
        for line in text
            .lines()
            .filter(|_| !stem.starts_with('_') || ["_SystemArray", "_SystemNot"].contains(&stem))
        {
            let is_indented = line.starts_with('\t');
            is_in_class = if is_indented { is_in_class } else { line.starts_with("class") };
            let head = line
                .split_once(" :: ")
                .filter(|_| !is_indented && !line.starts_with("::") || is_in_class)
                .map(|pair| pair.0);
            let name = head.and_then(|head| {
                head.trim_start_matches("class ")
                    .trim_start_matches("generic ")
                    .split_whitespace()
                    .next()
            });
            declared.extend(name.map(|name| name.trim_matches(['(', ')']).to_owned()));
        }
    }
    assert!(declared.len() > 300);
    declared.retain(|name| !name.starts_with('_') && !tested.contains(&name.as_str()));
    assert_eq!(declared, [""; 0]);
}
