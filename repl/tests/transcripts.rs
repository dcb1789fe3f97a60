//! Runs the commands in the README, the specifications, the manual and `tests/transcripts`.
//!
//! In each page, a fenced block whose info string ends in a file name is written to that file. In a
//! `console` block, each `$ contractum …` line is run, and must print the lines below it: standard
//! output, then standard error, then `[exit N]` unless the status is 0. A `…` at the end of a line
//! stands for the rest of it. The `session` blocks of a page are one conversation with the
//! prompt. With `BLESS=1`, the pages are rewritten to say what was printed.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const HAS_NATIVE: bool = cfg!(all(feature = "native", unix, target_arch = "x86_64"));

/// Whether a command or an entry prints something else where there is no machine code.
fn is_skipped(line: &str) -> bool {
    !HAS_NATIVE && ["native", "--inspect", "stats", "agree"].iter().any(|word| line.contains(word))
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn printed_by(line: &str, folder: &Path) -> String {
    let line = line.replace("cargo run --release --", "contractum");
    let (line, input) = match line.split_once(" < ") {
        Some((line, input)) => (line, File::open(folder.join(input)).unwrap().into()),
        None => (line.as_str(), Stdio::null()),
    };
    let words = shlex::split(line).unwrap();
    assert_eq!(words[0], "contractum");
    let done = Command::new(env!("CARGO_BIN_EXE_contractum"))
        .args(&words[1..])
        .current_dir(folder)
        .stdin(input)
        .output()
        .unwrap();
    let status = if done.status.success() {
        String::new()
    } else {
        format!("[exit {}]\n", done.status.code().unwrap())
    };
    format!(
        "{}{}{status}",
        String::from_utf8_lossy(&done.stdout),
        String::from_utf8_lossy(&done.stderr)
    )
}

/// The block as it should be, keeping each line that ends in `…` and is right as far as it goes.
fn replay(block: &str, folder: &Path) -> String {
    let mut replayed = String::new();
    for exchange in format!("\n{block}").split("\n$ ").skip(1) {
        let mut claimed = exchange.lines();
        let command = claimed.next().unwrap();
        if is_skipped(command) {
            replayed += &format!("$ {}\n", exchange.trim_end_matches('\n'));
            continue;
        }
        replayed += &format!("$ {command}\n");
        for line in printed_by(command, folder).lines() {
            let elided = claimed.next().filter(|claim| {
                claim.strip_suffix('…').is_some_and(|start| line.starts_with(start))
            });
            replayed += &format!("{}\n", elided.unwrap_or(line.trim_end()));
        }
    }
    replayed
}

/// What has been typed, if this is a line with a prompt.
fn entry(line: &str) -> Option<&str> {
    let (prompt, entry) = line.split_once("> ")?;
    ["clean", "lean", "dactl", "gens", "parlog", "rec", "prolog", "pascal", "iswim", "lambda"]
        .contains(&prompt.split(" step ").next()?)
        .then_some(entry)
}

/// What each entry prints, on either stream. A command that does not exist marks where it ends.
fn answers(entries: Vec<&str>, folder: &Path) -> Vec<String> {
    let script: String = entries.iter().map(|entry| format!("{entry}\n:mark\n")).collect();
    fs::write(folder.join("entries"), script).unwrap();
    let log = File::create(folder.join("answers")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
    command.current_dir(folder).stdin(File::open(folder.join("entries")).unwrap());
    command.stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
    let mark = "error: there is no command `:mark`\n |\n = help: `:help` lists the commands\n";
    fs::read_to_string(folder.join("answers")).unwrap().split(mark).map(String::from).collect()
}

/// Says how many commands the page has.
fn check_page(path: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("examples")).unwrap();
    for example in files_in("examples") {
        fs::copy(&example, folder.path().join(example.strip_prefix(root()).unwrap())).unwrap();
    }

    let page = fs::read_to_string(path).unwrap();
    let mut pieces: Vec<String> = page.split("```").map(String::from).collect();
    let sessions = page.split("```session\n").skip(1).filter_map(|rest| rest.split("```").next());
    let mut answers =
        answers(sessions.flat_map(str::lines).filter_map(entry).collect(), folder.path())
            .into_iter();
    let mut commands = 0;
    for piece in pieces.iter_mut().skip(1).step_by(2) {
        let (info, block) = piece.split_once('\n').unwrap();
        if let Some((_, name)) = info.split_once(' ') {
            let file = folder.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, block).unwrap();
        } else if info == "console" || info == "session" {
            let answered = |line| format!("{line}\n{}", answers.next().unwrap());
            let replayed = match info {
                "console" => replay(block, folder.path()),
                _ => block.lines().filter(|line| entry(line).is_some()).map(answered).collect(),
            };
            commands += block.lines().filter(|line| line.starts_with("$ ")).count();
            assert!(
                replayed == block || is_blessing() || info == "session" && is_skipped(block),
                "{} says\n{block}\nbut it is\n{replayed}",
                path.display()
            );
            *piece = format!("{info}\n{replayed}");
        }
    }
    if is_blessing() {
        fs::write(path, pieces.join("```")).unwrap();
    }
    commands
}

fn is_blessing() -> bool {
    std::env::var_os("BLESS").is_some()
}

fn check_folder(folder: &str) {
    let pages = files_in(folder)
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    assert!(pages.map(|page| check_page(&page)).sum::<usize>() > 0, "{folder} has no commands");
}

#[test]
fn readme() {
    check_folder(".");
}

#[test]
fn specifications() {
    check_folder("specs");
}

#[test]
fn manual() {
    check_folder("docs");
}

#[test]
fn diagnostics() {
    check_folder("repl/tests/transcripts");
}

#[test]
fn every_example_is_run() {
    check_folder("examples");
    let index = fs::read_to_string(root().join("examples/README.md")).unwrap();
    for example in files_in("examples").iter().filter(|path| !path.ends_with("README.md")) {
        let name = example.file_name().unwrap().to_str().unwrap();
        assert!(index.contains(&format!("run examples/{name}")), "{name} is not run");
    }
}

#[test]
fn the_picture_in_the_manual_is_the_one_that_is_drawn() {
    let drawn =
        printed_by("contractum draw examples/ones.dactl --steps 4 --schedule cycles", root());
    if is_blessing() {
        fs::write(root().join("docs/ones.svg"), &drawn).unwrap();
    }
    assert_eq!(fs::read_to_string(root().join("docs/ones.svg")).unwrap(), drawn);
}
