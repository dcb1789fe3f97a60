//! Every name in the modules of Platform has a fact in `platform/`, and all of those hold on each engine.
//!
//! A file there has imports and definitions, an empty line, and then a true expression on each line.

#![allow(clippy::disallowed_methods)]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use contractum::{Engine, Input, MemoryFiles, Options, Program};

const PRELUDE: &str =
    "import StdEnv, Data.Maybe, Data.GenEq, Data.Functor, Control.Applicative, Control.Monad
from System._Unsafe import accUnsafe
act :: (*World -> *(a, *World)) -> a
act step = accUnsafe (\\world -> step world)";

/// The name and the text of each file in a folder.
fn files(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let read = |path: PathBuf| {
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(path).unwrap())
    };
    fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

/// The facts of a file that are false, or why it does not run.
fn faults(text: &str, engine: Engine) -> String {
    let (head, facts) = text.split_once("\n\n").unwrap();
    let facts = Vec::from_iter(facts.lines());
    let definitions: String =
        facts.iter().enumerate().map(|(at, fact)| format!("fact{at} = {fact}\n")).collect();
    let all = Vec::from_iter((0..facts.len()).map(|at| format!("({at}, fact{at})"))).join(", ");
    let text = format!(
        "module facts\n{PRELUDE}\n{head}\n{definitions}Start = [at \\\\ (at, False) <- [{all}]]"
    );
    let mut options = Options::default();
    (options.engine, options.files) = (engine, Arc::new(MemoryFiles::new([("given/file", "")])));
    options.arguments = ["program", "one", ""].map(Into::into).into();
    options.environment.insert("GIVEN".into(), "a=b".into());
    match Program::load(Input::text("clean", text), &options).and_then(|own| own.results(&options))
    {
        Ok(list) => (list.split(['[', ',', ']']).filter_map(|at| at.parse::<usize>().ok()))
            .map(|at| format!("false: {}\n", facts[at]))
            .collect(),
        Err(error) => format!("{error}\n"),
    }
}

fn every_fact_holds(engine: Engine) {
    let found =
        files("tests/platform").into_iter().map(|(name, text)| (name, faults(&text, engine)));
    let report: String = found
        .filter(|own| !own.1.is_empty())
        .map(|(name, faults)| format!("{name}\n{faults}"))
        .collect();
    assert!(report.is_empty(), "{report}");
}

#[test]
fn every_fact_holds_on_the_stepper() {
    every_fact_holds(Engine::Stepper);
}

#[test]
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
fn every_fact_holds_natively() {
    every_fact_holds(Engine::Native);
}

#[test]
fn no_function_is_without_a_comment_or_a_test() {
    let mut tests = files("tests/platform");
    tests.push((String::new(), include_str!("clean/system.rs").to_owned()));
    let is_word = |c: char| c.is_alphanumeric() || "_`".contains(c);
    let (mut count, mut lacking) = (0, Vec::new());
    for (module, text) in files("../dialects/clean/platform") {
        let own = Vec::from_iter(tests.iter().filter(|test| test.0 == module || test.0.is_empty()));
        let lines = Vec::from_iter(text.lines());
        for (before, line) in lines.iter().zip(&lines[1..]) {
            let is_member = line.starts_with('\t') && before.starts_with("\t//");
            let Some((head, _)) = line
                .split_once(" :: ")
                .filter(|_| is_member || !line.starts_with(['\t', ':', '_']))
            else {
                continue;
            };
            let name = head.trim().split(' ').next().unwrap().trim_matches(['(', ')']);
            if ["from", "generic"].contains(&name) {
                continue;
            }
            let mentions = |text: &str| match name.chars().all(is_word) {
                true => text.split(|c| !is_word(c)).any(|word| word == name),
                false => text.contains(name),
            };
            count += 1;
            if !before.trim_start().starts_with("//") || !own.iter().any(|test| mentions(&test.1)) {
                lacking.push(format!("{module}.{name}"));
            }
        }
    }
    assert!(count > 600 && lacking.is_empty(), "{count} {lacking:?}");
}
