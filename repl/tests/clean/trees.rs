//! Which file a module comes from.

use std::sync::Arc;

use contractum::{Input, MemoryFiles, Options, Program};

/// The warnings and the result, or the errors, of the first file.
fn outcome(files: &[(&str, &str)], folders: &[&str]) -> String {
    let mut options = Options::default();
    options.files = Arc::new(MemoryFiles::new(files.iter().copied()));
    options.import_folders = folders.iter().map(Into::into).collect();
    let run = |program: Program| {
        Ok(program.warnings().unwrap_or("").to_owned() + &program.results(&options)?)
    };
    Program::load(Input::file(files[0].0), &options)
        .and_then(run)
        .unwrap_or_else(|error| error.to_string())
}

const MAIN: (&str, &str) = ("app/main.icl", "module main\nimport Part\nStart = part");
const PART: [(&str, &str); 2] = [
    ("Lib/Part.icl", "implementation module Part\npart :: Int\npart = 7"),
    ("Lib/Part.dcl", "definition module Part\npart :: Int"),
];
const PROJECT: (&str, &str) = (
    "app/main.prj",
    "\u{feff}Version: 1.4\r\nGlobal\r\n\tProjectRoot:\t..\r\n\tPaths\r\n\t\tPath:\t{Project}\\lib\r\n\
     \t\tPath:\t{Application}\\Libraries\\Platform\r\nMainModule\r\n\tName:\tmain\r\n\tDir:\t{Project}\\App\r\n",
);

#[test]
fn a_project_names_the_folders_whether_it_is_run_or_lies_beside_the_module() {
    assert_eq!(outcome(&[PROJECT, MAIN, PART[0], PART[1]], &[]), "7\n");
    assert_eq!(outcome(&[MAIN, PROJECT, PART[0], PART[1]], &[]), "7\n");
    let manifest = ("nitrile.yml", "name: app\nsrc: [app, Lib]\n");
    assert_eq!(outcome(&[MAIN, manifest, PART[0], PART[1]], &[]), "7\n");
}

#[test]
fn a_faulty_project_is_explained() {
    for (files, expected) in [
        (&[PROJECT][..], "the main module, `main.icl`, is in none of this project's folders"),
        (&[("a.prj", "Version: 1.4")], "names no main module"),
        (&[MAIN, ("nitrile.yml", "src: [a")], "is not YAML"),
        (&[MAIN], "it was looked for in `app`, `other`"),
        (
            &[("a.icl", "module a\nimport Data.Heap")],
            "a part of Clean Platform that is not built in",
        ),
    ] {
        let found = outcome(files, &["other"]);
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_users_module_hides_a_built_in_one_unless_it_is_abc_code_or_in_a_copy_of_platform() {
    let main = (
        "main.icl",
        "module main\nimport Math.Random\nStart = case genRandInt 4357 of [x : _] -> x",
    );
    let definition =
        ("lib/Math/Random.dcl", "definition module Math.Random\ngenRandInt :: !Int -> [Int]");
    let with = |body: &str, other: &str| {
        let text = format!(
            "implementation module Math.Random\ngenRandInt :: !Int -> [Int]\ngenRandInt n = {body}"
        );
        outcome(&[main, definition, ("lib/Math/Random.icl", &text), (other, "")], &["lib"])
    };
    assert_eq!(with("[n]", "other"), "4357\n");
    assert_eq!(with("code { no_op }", "other"), "3510405877\n");
    assert_eq!(with("[n]", "lib/System/_Pointer.dcl"), "3510405877\n");
}

#[test]
fn a_name_that_clean_2_exported_gets_a_warning_unless_it_is_the_programs_own() {
    let with = |text: &str| outcome(&[("a.icl", &format!("module a\nimport StdEnv\n{text}"))], &[]);
    let found = with(
        "step :: St Int Int\nstep = return 1 `bind` \\n -> return n\nStart = step (seq [inc, inc] 0)",
    );
    assert!(
        found.matches("add `import StdFunc`").count() == 4 && found.ends_with("(1,2)\n"),
        "{found}"
    );
    assert_eq!(with("Start = let seq = 1 in (\\return -> seq + return) 2"), "3\n");
}

#[test]
fn a_name_from_a_users_module_comes_before_the_same_from_the_library() {
    let main = ("a.icl", "module a\nimport StdEnv, Own\nStart = NaN");
    let [definition, implementation] =
        ["definition", "implementation"].map(|kind| format!("{kind} module Own\n:: Number = NaN"));
    assert_eq!(
        outcome(&[main, ("Own.dcl", &definition), ("Own.icl", &implementation)], &[]),
        "NaN\n"
    );
}
