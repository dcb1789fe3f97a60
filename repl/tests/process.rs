//! What takes a live process to see: signals, pipes and files.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};

fn start(arguments: &[&str], program: &str) -> Child {
    let mut child = Command::new(env!("CARGO_BIN_EXE_contractum"))
        .args(["run", "-"])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    child
}

fn ending(Output { status, stderr, .. }: Output) -> (Option<i32>, String) {
    (status.code(), String::from_utf8(stderr).unwrap())
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_an_endless_run_by_its_signal() {
    use std::os::unix::process::ExitStatusExt;
    for engine in ["auto", "stepper"] {
        // The warning about `Loop[1]` shows that the program has been loaded.
        let mut child = start(
            &["--dialect", "lean", "--engine", engine],
            "Loop => Loop; Start => Pair[Loop Loop[1]];",
        );
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.next().unwrap().starts_with("warning"));
        std::thread::sleep(std::time::Duration::from_millis(200));
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(log.last().unwrap(), "error: interrupted");
        assert_eq!(child.wait().unwrap().signal(), Some(2));
    }
}

const HUGE_RESULT: &str =
    "Grow[0] => Leaf; Grow[n] => Fork[t t], t:Grow[ISub[n 1]]; Start => Grow[60];";

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let talker = "Say[ANY] => #Say[^*Print[Hello]]; INITIAL => *Say[0];";
    for (dialect, program) in
        [("lean", HUGE_RESULT), ("dactl", talker), ("clean", "import StdEnv\nStart = [1..]")]
    {
        let mut child = start(&["--dialect", dialect], program);
        BufReader::new(child.stdout.take().unwrap()).fill_buf().unwrap();
        assert_eq!(ending(child.wait_with_output().unwrap()), (Some(0), String::new()));
    }
}

#[test]
fn a_closed_pipe_is_a_failure_if_it_leaves_a_file_unfinished() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let program = format!(
        "import StdEnv\nStart w\n #! (_, f, w) = fopen {:?} FWriteText w\n = ([1 ..], f)",
        file.path()
    );
    let mut child = start(&["--dialect", "clean"], &program);
    BufReader::new(child.stdout.take().unwrap()).fill_buf().unwrap();
    let (status, log) = ending(child.wait_with_output().unwrap());
    assert!(status == Some(1) && log.contains("is left unfinished"), "{status:?} {log}");
}

#[test]
fn the_time_limit_covers_printing() {
    let mut child = start(&["--dialect", "lean", "--timeout", "0.3"], HUGE_RESULT);
    std::io::copy(&mut child.stdout.take().unwrap(), &mut std::io::sink()).unwrap();
    let (status, log) = ending(child.wait_with_output().unwrap());
    assert!(status == Some(3) && log.contains("--timeout"), "{status:?} {log}");
}

#[test]
fn statistics_in_json_are_one_line() {
    let child = start(
        &["--dialect", "dactl", "--schedule", "cycles", "--stats=json"],
        "INITIAL => *IAdd[1 2];",
    );
    let (status, log) = ending(child.wait_with_output().unwrap());
    assert_eq!((status, log.lines().count()), (Some(0), 1));
    let json: serde_json::Value = serde_json::from_str(&log).unwrap();
    assert_eq!(json["engine"], "stepper");
    assert_eq!(
        ["rewrites", "failures", "nodes", "cycles"].map(|key| json[key].as_u64().unwrap()),
        [2, 1, 4, 3]
    );
    assert_eq!(json["parallelism"], 1.0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for (dialect, goal) in [("lean", "IAdd[1 2]"), ("clean", "[1 ..]"), ("dactl", "*Print[1]")] {
        let done = Command::new(env!("CARGO_BIN_EXE_contractum"))
            .args(["run", "--dialect", dialect, "-e", goal])
            .stdout(std::fs::File::create("/dev/full").unwrap())
            .output();
        let (status, log) = ending(done.unwrap());
        assert!(
            status == Some(1) && log.starts_with("error: cannot write the output"),
            "{status:?} {log}"
        );
    }
}
