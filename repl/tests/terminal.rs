//! The prompt, through a real pseudo-terminal.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

const UP: &str = "\x1b[A";

fn start(folder: &Path) -> PtySession {
    let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
    command
        .current_dir(folder)
        .env("XDG_STATE_HOME", folder)
        .env("TERM", "xterm")
        .env("NO_COLOR", "1");
    let mut session = spawn_command(command, Some(60_000)).unwrap();
    session.exp_string("clean> ").unwrap();
    session
}

/// Types some keys, and waits for each of the texts in turn.
fn exchange(session: &mut PtySession, keys: &str, expected: &[&str]) {
    session.send(keys).unwrap();
    session.flush().unwrap();
    for text in expected {
        session.exp_string(text).unwrap();
    }
}

#[test]
fn commands_paths_and_names_are_completed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("doubling.lean"), "Twofold[x] => IAdd[x x];").unwrap();
    let mut session = start(folder.path());
    exchange(&mut session, "takeWh\t isOdd [1, 3, 4]\r", &["[1,3]", "clean> "]);
    exchange(&mut session, ":loa\t doub\t\r", &["Loaded doubling.lean", "lean> "]);
    exchange(&mut session, "Twof\t[21]\r", &["42", "lean> "]);
    exchange(&mut session, ":dialect parl\t\r", &["parlog> "]);
}

#[test]
fn history_is_kept_between_runs() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = start(folder.path());
    exchange(&mut first, "111 * 111\r", &["12321", "clean> "]);
    exchange(&mut first, "\x04", &[]);
    first.exp_eof().unwrap();
    exchange(&mut start(folder.path()), &format!("{UP}\r"), &["12321"]);
}

#[test]
fn an_entry_may_have_many_lines() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = start(folder.path());
    exchange(&mut session, "sum [100,\r 20, 3]\r", &["123", "clean> "]);
    exchange(
        &mut session,
        "size2 :: Int -> Int\rsize2 n\r | n < 0 = 7000\r = 8000\r\r",
        &["8000", "\n", "clean> "],
    );
    exchange(&mut session, "size2 (~1) + size2 1\r", &["15000", "clean> "]);
    let pasted = "\x1b[200~:dialect lean\nA => IAdd[B 1];\nB => 4999;\nA\x1b[201~\r";
    exchange(&mut session, pasted, &["5000", "lean> "]);
}

#[test]
fn ctrl_c_ends_an_endless_native_run_and_keeps_the_definitions() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = start(folder.path());
    exchange(&mut session, ":set engine native\r", &["\n", "clean> "]);
    exchange(&mut session, "spin n = if (n < 0) n (spin (n bitxor 1))\r", &["\n", "clean> "]);
    // The progress line shows that the run is under way.
    exchange(&mut session, "spin 2\r", &["running: "]);
    exchange(&mut session, "\x03", &["interrupted", "clean> "]);
    exchange(&mut session, "spin (1 - 778)\r", &["-777", "clean> "]);
}

#[test]
fn saving_asks_before_it_overwrites() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kept.icl");
    std::fs::write(&file, "precious").unwrap();
    let mut session = start(folder.path());
    exchange(&mut session, ":save kept.icl\r", &["Overwrite it?"]);
    exchange(&mut session, "n\r", &["left as it was", "clean> "]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "precious");
    exchange(&mut session, ":save kept.icl\r", &["Overwrite it?"]);
    exchange(&mut session, "y\r", &["Saved", "clean> "]);
    assert!(std::fs::read_to_string(&file).unwrap().contains("import StdEnv"));
}

#[test]
fn lines_that_are_typed_ahead_are_kept_and_unsaved_ones_are_mentioned() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = start(folder.path());
    exchange(
        &mut session,
        "twice2 x = x + x\rtwice2 111\rtwice2 333\r",
        &["222", "666", "clean> "],
    );
    exchange(&mut session, "\x04", &["unsaved definitions", "clean> "]);
    exchange(&mut session, "\x04", &[]);
    session.exp_eof().unwrap();
}
