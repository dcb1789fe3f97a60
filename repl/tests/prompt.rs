//! The prompt, with its input piped, where a transcript cannot say what is tested.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

struct Session {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Session {
    fn start(folder: &Path, editor: &str) -> Session {
        let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
        command
            .current_dir(folder)
            .env("VISUAL", editor)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        Session { output: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// Sends some entries, and gives the next line of output.
    fn ask(&mut self, entries: &str) -> String {
        writeln!(self.child.stdin.as_mut().unwrap(), "{entries}").unwrap();
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    fn status(mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

#[test]
fn a_failed_reload_keeps_every_definition() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a b.lean");
    fs::write(&file, "A => 1;").unwrap();
    let mut session = Session::start(folder.path(), "");
    assert_eq!(session.ask(":load a b.lean\nB => IAdd[A 10];\nB"), "11");
    fs::write(&file, "A => [").unwrap();
    assert_eq!(session.ask(":reload\nB"), "11");
    fs::write(&file, "A => 2;").unwrap();
    assert_eq!(session.ask(":reload\nB"), "12");
    assert_eq!(session.status(), Some(2));
}

#[test]
fn a_reload_does_not_put_saved_entries_over_later_edits() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.lean");
    fs::write(&file, "A => 1;").unwrap();
    let mut session = Session::start(folder.path(), "");
    assert_eq!(session.ask(":load a.lean\nB => 2;\n:save\ny\nB"), "2");
    fs::write(&file, "A => 1; B => 3;").unwrap();
    assert_eq!(session.ask(":reload\nB"), "3");
    assert_eq!(session.status(), Some(0));
}

#[test]
fn the_editor_writes_the_loaded_file_after_an_entry_too() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.lean"), "A => 1;").unwrap();
    let mut session = Session::start(folder.path(), "sed -i.old s/2/3/");
    assert_eq!(session.ask(":load a.lean\nB => 2;\n:edit\n:reload\nIAdd[A B]"), "4");
    assert_eq!(session.status(), Some(0));
    assert_eq!(fs::read_to_string(folder.path().join("a.lean")).unwrap(), "A => 1;\nB => 3;\n");
}

#[test]
fn a_file_that_is_piped_in_means_what_it_does_when_it_is_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = Session::start(folder.path(), "");
    assert_eq!(
        session.ask("Start = (f 0, g 0)\nf x = 1\nf 0 = 2\ng 1 = 3\ng 0 = 4\n:set seed 1"),
        "(1,4)"
    );
    // After anything else, a new case goes ahead of one that takes all.
    assert_eq!(session.ask("f 5 = 6\nf 5"), "6");
    assert_eq!(session.status(), Some(0));
}

#[test]
fn the_time_limit_ends_a_continue() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = Session::start(folder.path(), "");
    assert_eq!(session.ask(":dialect lean\nLoop => Loop;\n:step Loop"), "goal   Loop");
    assert_eq!(session.ask(":set timeout 0.05\n:continue\n:set timeout default\nIAdd[1 2]"), "3");
    assert_eq!(session.status(), Some(3));
}

#[test]
fn the_editor_changes_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = Session::start(folder.path(), r#"sh -c 'echo "y = x + 1" >> "$0"'"#);
    assert_eq!(session.ask("x = 41\n:edit\ny"), "42");
    assert_eq!(session.status(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_thousand_entries_leave_memory_level() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = Session::start(folder.path(), "");
    let mut resident_after = |entries: usize| {
        for round in 0..entries / 10 {
            let lean: String = (0..3).map(|step| format!("N => {};\n", round + step)).collect();
            assert_eq!(
                session.ask(&format!(":dialect lean\n{lean}IAdd[N 1]")),
                (round + 3).to_string()
            );
            assert_eq!(session.ask(":dialect gens\nAdd(1, 2)"), "3");
            assert_eq!(
                session.ask(&format!(":dialect clean\nn = {round}\nsum [1..n]")),
                (round * (round + 1) / 2).to_string()
            );
        }
        let status = fs::read_to_string(format!("/proc/{}/status", session.child.id())).unwrap();
        status
            .lines()
            .find_map(|line| {
                line.strip_prefix("VmRSS:")?.trim_end_matches("kB").trim().parse::<usize>().ok()
            })
            .unwrap()
    };
    let (early, late) = (resident_after(200), resident_after(1000));
    assert!(late < early + 4096, "{early} kB have become {late} kB");
}

#[test]
fn the_editor_asks_before_another_program_overwrites_the_loaded_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, kept) = (folder.path().join("a.icl"), "module a\nx = 1\n");
    fs::write(&file, kept).unwrap();
    let mut session = Session::start(folder.path(), "sed -i.old s/2/3/");
    assert_eq!(session.ask(":load a.icl\n:{\nmodule b\ny = 2\n:}\n:edit\nn\ny"), "3");
    assert_eq!(fs::read_to_string(&file).unwrap(), kept);
    assert_eq!(session.status(), Some(2));
}
