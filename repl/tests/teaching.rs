//! Marking submissions that misbehave, the sandbox, warnings and profiles.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The status, the output and the log.
fn contractum(folder: &Path, line: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
    let command = command.current_dir(folder).env("MARK", "secret");
    let done = command.args(shlex::split(line).unwrap()).output().unwrap();
    let [output, log] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code().unwrap(), output, log)
}

/// Each `.icl` file gets a header.
fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        let header = if name.ends_with("work.icl") { "module work\nimport StdEnv\n" } else { "" };
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("{header}{text}\n")).unwrap();
    }
    folder
}

fn column(json: &str, name: &str) -> Vec<String> {
    let cell =
        |line| serde_json::from_str::<Value>(line).unwrap()[name].as_str().unwrap().to_owned();
    json.lines().map(cell).collect()
}

fn writer(path: &str) -> String {
    format!(
        "import System._Unsafe\ng = 1\nf :: Int -> Int\nf _ = accUnsafe spoil\n\
         spoil :: *World -> (Int, *World)\nspoil w\n  # (ok, h, w) = fopen {path:?} FWriteText w\n  | not ok = (0, w)\n\
         \x20 # (_, w) = fclose (fwrites \"100\" h) w\n  = (0, w)"
    )
}

#[test]
fn a_submission_harms_only_itself() {
    let outside = folder_of(&[("marks.csv", "none")]);
    let absolute = outside.path().join("marks.csv");
    let folder = folder_of(&[
        ("goals.icl", "Start = f 3 // 6\nStart = g // 1"),
        ("class/marks.csv", "none"),
        ("class/a/work.icl", "g = 1\nf :: Int -> Int\nf x = f (x + 1)"),
        ("class/b/work.icl", "g = 1\nf x = hd (reverse [x ..])"),
        ("class/c/work.icl", "g = 1\nf x = [x ..]"),
        ("class/d/work.icl", &writer("../marks.csv")),
        ("class/e/work.icl", &writer(absolute.to_str().unwrap())),
        ("class/f/work.icl", "unused :: Int\ng = 1\nf :: Int -> Int"),
        ("class/g/work.icl", "g = 1\nf x = 2 * x"),
    ]);
    let line = "test --goals goals.icl class --format json --timeout 4 --max-memory 64M";
    let (status, json, _) = contractum(folder.path(), line);
    let first = ["limit", "limit", "limit", "fail", "fail", "error", "pass"];
    assert_eq!(
        (status, column(&json, "verdict")),
        (1, first.map(|own| [own, "pass"].map(String::from)).concat())
    );
    assert!(column(&json, "got")[10].ends_with("`f` has a type, but no definition"), "{json}");
    for marks in [&absolute, &folder.path().join("class/marks.csv")] {
        assert_eq!(fs::read_to_string(marks).unwrap(), "none\n");
    }
    contractum(folder.path(), "test --goals goals.icl class/e --no-sandbox");
    assert_eq!(fs::read_to_string(absolute).unwrap(), "100");
}

#[test]
#[cfg(unix)]
fn the_sandbox_shows_one_folder_and_no_environment() {
    let reader = "import System.Environment, System._Unsafe\n\
        can name = accUnsafe (opens name)\n\
        opens :: String *World -> (Bool, *World)\nopens name w\n  # (ok, _, w) = fopen name FReadText w\n  = (ok, w)\n\
        Start = (map can [\"inside\", \"../outside\", \"link\", \"up/outside\"], accUnsafe (getEnvironmentVariable \"MARK\"))";
    let folder = folder_of(&[
        ("outside", ""),
        ("Secret.icl", "implementation module Secret\nsecret = 7"),
        ("a/inside", ""),
        ("a/work.icl", reader),
        ("a/thief.icl", "module thief\nimport Secret\nStart = secret"),
    ]);
    let own = folder.path().join("a");
    for (target, name) in [("../outside", "link"), ("..", "up"), ("../Secret.icl", "Secret.icl")] {
        std::os::unix::fs::symlink(target, own.join(name)).unwrap();
    }
    assert_eq!(contractum(&own, "run work.icl").1, "([True,True,True,True],(Just \"secret\"))\n");
    assert_eq!(
        contractum(&own, "run work.icl --sandbox").1,
        "([True,False,False,False],Nothing)\n"
    );
    assert_eq!(contractum(&own, "run thief.icl").1, "7\n");
    let (status, _, log) = contractum(&own, "run thief.icl --sandbox");
    assert!(status == 2 && log.contains("there is no module `Secret`"), "{log}");
}

#[test]
fn what_a_submission_prints_stays_text() {
    let folder = folder_of(&[(
        "work.icl",
        "// Start = abort \"=1+1</testcase>\\033[2J\" // -1\n// Start = -2 // -2",
    )]);
    let csv = contractum(folder.path(), "test work.icl --format csv").1;
    assert!(csv.ends_with("\"'-2\",\"pass\",\"'-2\",\"'-2\"\n"), "{csv}");
    let xml = contractum(folder.path(), "test work.icl --format junit").1;
    assert_eq!(xml.matches("</testcase>").count(), 1, "{xml}");
    let text = contractum(folder.path(), "test work.icl").1;
    assert!(text.contains("[2J") && ![text, xml, csv].concat().contains('\x1b'));
}

#[test]
fn warnings_change_a_status_only_on_request() {
    let text =
        ":: T = A | B T\nf A = 0\nf (B A) = 1\nf A = 2\nStart = f A where idle = 1\nStart = 3";
    let folder = folder_of(&[("work.icl", text)]);
    let warned = |line| {
        let (status, _, log) = contractum(folder.path(), line);
        let mut lines =
            Vec::from_iter(log.lines().filter_map(|line| line.strip_prefix("warning: ")));
        lines.sort_unstable();
        (status, lines.join("; "))
    };
    let always = "the local `idle` is never used; this alternative is never reached; this second `Start` is never run";
    let all = format!("a case is missing: no alternative matches `f (B (B _))`; {always}");
    assert_eq!(warned("run work.icl"), (0, always.to_owned()));
    assert_eq!(warned("check work.icl"), (0, all.clone()));
    assert_eq!(warned("check work.icl --deny-warnings"), (1, all));
}

#[test]
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
fn a_profile_names_the_function_that_allocates() {
    let text = "idle :: Int -> Int\nidle n = n + 1\ngrow :: Int [Int] -> [Int]\ngrow 0 xs = xs\ngrow n xs = grow (n - 1) [n : xs]\n\
        Start = idle (length (grow 3000000 []))";
    let folder = folder_of(&[("work.icl", text)]);
    let (_, output, table) = contractum(folder.path(), "run work.icl --profile");
    let row = table.lines().find(|row| row.ends_with(" grow")).expect(&table);
    let share: f64 = row.split_whitespace().nth(2).unwrap().trim_end_matches('%').parse().unwrap();
    assert!(output == "3000001\n" && share > 90.0, "{table}");
    contractum(folder.path(), "run work.icl --profile=stacks --sandbox");
    assert!(fs::read_to_string(folder.path().join("stacks")).unwrap().contains("Start;grow "));
}

#[test]
fn a_file_may_be_a_script() {
    let folder =
        folder_of(&[("script.icl", "#!/usr/bin/env contractum\nmodule script\nStart = 1")]);
    assert_eq!(contractum(folder.path(), "run script.icl"), (0, "1\n".into(), String::new()));
}
