//! Files as people save them, files that are too much, and files that cannot be read or written.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_contractum");

/// The status, the output and the log.
fn ending(command: &mut Command) -> (Option<i32>, String, String) {
    let done = command.output().unwrap();
    let [output, log] =
        [done.stdout, done.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    (done.status.code(), output, log)
}

fn contractum(folder: &Path, arguments: &[&str]) -> (Option<i32>, String, String) {
    ending(Command::new(BINARY).current_dir(folder).args(arguments))
}

fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::Builder::new().prefix("déjà vu ").tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// A program's files, the main one first, then a goal for the prompt. Both give `answer`.
struct Sample {
    files: &'static [(&'static str, &'static str)],
    goal: &'static str,
    answer: &'static str,
}

const SAMPLES: [Sample; 9] = [
    Sample {
        files: &[
            (
                "main.icl",
                "module main // café\nimport StdEnv, Twice\nStart = double x\nwhere\n    x = 21\n",
            ),
            ("Twice.dcl", "definition module Twice /* é */\ndouble :: Int -> Int\n"),
            (
                "Twice.icl",
                "implementation module Twice\nimport StdEnv // é\ndouble :: Int -> Int\ndouble n = 2 * n\n",
            ),
        ],
        goal: "double 21",
        answer: "42",
    },
    Sample {
        files: &[("main.lean", "{ café }\nName => \"café\";\nStart => Name;\n")],
        goal: "Name",
        answer: "\"café\"",
    },
    Sample {
        files: &[
            (
                "main.dactl",
                "MODULE Main; { é\nIMPORTS Twice;\nRULE\nINITIAL => *Twice[21];\nENDMODULE Main;\n",
            ),
            (
                "Twice.dactl",
                "MODULE Twice; { é\nIMPORTS Arithmetic;\nSYMBOL REWRITABLE PUBLIC CREATABLE Twice;\nRULE\nTwice[n] => *IAdd[n n];\nENDMODULE Twice;\n",
            ),
        ],
        goal: "*Twice[21]",
        answer: "42",
    },
    Sample {
        files: &[("main.gens", "Add(Half,\nHalf)\n"), ("Half.gens", "21\n")],
        goal: "Add(Half, Half)",
        answer: "42",
    },
    Sample { files: &[("main.iswim", "let x = 21\nin x + x\n")], goal: "", answer: "42" },
    Sample {
        files: &[("main.par", "% é\nmode p(^).\np('café').\n:- p(X).\n")],
        goal: "?- p(X).",
        answer: "X = café",
    },
    Sample {
        files: &[("main.ghc", "% é\np(X) :- true | X = 42.\n:- p(X).\n")],
        goal: "?- p(X).",
        answer: "X = 42",
    },
    Sample {
        files: &[("main.strand", "% é\np(X) :- X := 42.\n:- p(X).\n")],
        goal: "?- p(X).",
        answer: "X = 42",
    },
    Sample {
        files: &[
            (
                "main.rec",
                "REC-SPEC Main : Bits # é\nOPNS\n flip : Bit -> Bit\nRULES\n flip(off) -> on\nEVAL\n flip(off)\nEND-SPEC\n",
            ),
            (
                "bits.rec",
                "REC-SPEC Bits # é\nSORTS\n Bit\nCONS\n on : -> Bit\n off : -> Bit\nEND-SPEC\n",
            ),
        ],
        goal: "flip(off)",
        answer: "on",
    },
];

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn saved_forms(text: &str) -> [Vec<u8>; 9] {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, dos) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    [
        text.into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        latin_1(text),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        format!("{dos}\u{1A}").into(),
        marked.into(),
        dos.into(),
    ]
}

#[test]
fn every_way_to_save_a_program_gives_the_same_answer() {
    for Sample { files, goal, answer } in SAMPLES {
        // Latin-1 does no harm in a comment, and is refused in a string.
        for form in (0..9).filter(|&form| form != 3 || answer.is_ascii()) {
            let is_shouted = form % 3 == 2;
            let folder = folder_of(&[]);
            let path = |name: &str| {
                let (stem, extension) = name.split_once('.').unwrap();
                folder.path().join(if is_shouted {
                    format!("{stem}.{}", extension.to_uppercase())
                } else {
                    name.to_owned()
                })
            };
            for (name, text) in files {
                fs::write(path(name), &saved_forms(text)[form]).unwrap();
            }
            let main = path(files[0].0);
            let expected = (Some(0), format!("{answer}\n"), String::new());
            assert_eq!(
                ending(Command::new(BINARY).arg("run").arg(&main)),
                expected,
                "{main:?}, form {form}"
            );
            if !goal.is_empty() {
                fs::write(path("entries.txt"), format!(":load {}\n{goal}\n", main.display()))
                    .unwrap();
                let entries = Stdio::from(fs::File::open(path("entries.txt")).unwrap());
                assert_eq!(
                    ending(Command::new(BINARY).stdin(entries)),
                    expected,
                    "{main:?} at the prompt, form {form}"
                );
            }
        }
    }
}

#[test]
fn a_clean_string_keeps_the_bytes_that_were_saved() {
    let [utf8, utf16, _, eight_bit, ..] =
        saved_forms("module main\nimport StdEnv\nStart = size \"é\"\n");
    for (bytes, size) in [(utf8, "2\n"), (utf16, "2\n"), (eight_bit, "1\n")] {
        let folder = folder_of(&[]);
        fs::write(folder.path().join("main.icl"), bytes).unwrap();
        assert_eq!(contractum(folder.path(), &["run", "main.icl"]).1, size);
    }
}

#[test]
fn a_stray_byte_outside_a_comment_is_named_at_its_place() {
    for (name, text) in [
        ("a.icl", "// é\nStart = café"),
        ("a.lean", "{ é\nStart => \"café\";"),
        ("a.lean", "{ é\nStart => 'é';"),
        ("a.dactl", "{ é\nINITIAL => Café;"),
        ("a.gens", "// é\n\"café\""),
        ("a.pl", "% é\n:- write('café')."),
        ("a.par", "% é\n:- X = 'café'."),
        ("a.ghc", "% é\n:- X = café."),
        ("a.rec", "REC-SPEC A # é\nSORTS\nCafé\nEND-SPEC"),
    ] {
        let folder = folder_of(&[]);
        fs::write(folder.path().join(name), latin_1(text)).unwrap();
        let (status, _, log) = contractum(folder.path(), &["run", name]);
        let line = text[..text.rfind('é').unwrap()].lines().count();
        let said =
            [&format!("{name}:{line}:"), "the byte 0xE9 is not UTF-8; save the file as UTF-8"];
        assert!(status == Some(2) && said.iter().all(|part| log.contains(part)), "{name}: {log}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_was_saved_in_windows_1252_runs_after_the_upgrade_step() {
    let folder = folder_of(&[]);
    let saved = b"Price => \"5 \x80, caf\xE9\";\nStart => Price;\n";
    fs::write(folder.path().join("old.lean"), saved).unwrap();
    let step = "iconv -f WINDOWS-1252 -t UTF-8 old.lean > new.lean";
    assert_eq!(under(step, folder.path(), &["run", "new.lean"]).1, "\"5 €, café\"\n");
}

#[test]
fn saving_keeps_every_byte_that_was_not_edited() {
    let old = b"// caf\xE9\r\nmodule a\r\nimport StdEnv\nword = \"d\xEDa\"\r\n".as_slice();
    let folder =
        folder_of(&[("entries", ":load a.icl\ncat = \"кот\"\n:save\ny\nsize word + size cat\n")]);
    fs::write(folder.path().join("a.icl"), old).unwrap();
    let entries = fs::File::open(folder.path().join("entries")).unwrap();
    assert_eq!(ending(Command::new(BINARY).current_dir(&folder).stdin(entries)).1, "9\n");
    let new = [old, "cat = \"кот\"\r\n".as_bytes()].concat();
    assert_eq!(fs::read(folder.path().join("a.icl")).unwrap(), new);
}

#[test]
fn what_is_pasted_from_a_paper_is_named() {
    for dialect in ["clean", "lean", "dactl", "gens", "parlog"] {
        for (goal, advice) in [
            ("“a”", "`“` is a typographic quote; write `\"`"),
            ("\u{200B}1", "an invisible character here, U+200B"),
        ] {
            let (status, _, log) =
                contractum(Path::new("."), &["run", "--dialect", dialect, "-e", goal]);
            assert!(status == Some(2) && log.contains(advice), "{dialect}: {log}");
        }
    }
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_hundred_thousand_elements_or_levels_work() {
    let deep = |open, core, close| nested(open, core, close, 100_000);
    let wide = |item| [item].repeat(100_000).join(", ");
    for (name, text, answer) in [
        ("a.icl", format!("import StdEnv\nStart = length [{}]", wide("(\"a\", 'b')")), "100000"),
        (
            "a.icl",
            format!(
                "import StdEnv\n:: N = Z | S N\nc Z = 0\nc (S n) = 1 + c n\nStart = c {}",
                deep("(S ", "Z", ")")
            ),
            "100000",
        ),
        ("a.icl", format!("import StdEnv\nStart = {}", deep("1 + ", "0", "")), "100000"),
        ("a.lean", format!("Start => {};", deep("IAdd[1 ", "0", "]")), "100000"),
        ("a.dactl", format!("INITIAL => {};", deep("#IAdd[1 ^", "*0", "]")), "100000"),
        (
            "a.par",
            format!(
                "mode last(?, ^). last([X], X). last([_, Y|T], X) <- last([Y|T], X). :- last([{}, b], X).",
                wide("a")
            ),
            "X = b",
        ),
        ("a.ghc", format!(":- X is {}.", deep("(1 + ", "0", ")")), "X = 100000"),
        (
            "a.rec",
            format!(
                "REC-SPEC A\nSORTS\nN\nCONS\nz : -> N\ns : N -> N\nOPNS\nc : N -> N\nVARS\nX : N\nRULES\nc(z) -> z\nc(s(X)) -> c(X)\nEVAL\nc({})\nEND-SPEC",
                deep("s(", "z", ")")
            ),
            "z",
        ),
    ] {
        let (status, output, log) = contractum(folder_of(&[(name, &text)]).path(), &["run", name]);
        assert_eq!((status, output.trim_end()), (Some(0), answer), "{text:.80}: {log:.300}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused_with_that_limit() {
    let doubling: String =
        (0..30).map(|level| format!("f{} x = f{level} (f{level} x)\n", level + 1)).collect();
    for (name, text, limit) in [
        ("a.icl", format!("Start = {}", nested("(", "0", ")", 300_000)), "the limit is 250000"),
        (
            "a.icl",
            format!(
                "import StdEnv\nStart = {}",
                nested("(", "0", &format!("{})", "+1".repeat(1000)), 300)
            ),
            "the limit is 250000",
        ),
        ("a.icl", format!("Start = {}", nested("\\x -> ", "0", "", 6000)), "the limit is 5000"),
        (
            "a.icl",
            format!(":: N = S N\nStart {} = 1", nested("(S ", "x", ")", 100_000)),
            "the limit is 5000",
        ),
        (
            "a.icl",
            format!("f x = x\nStart = {}", nested("f ", "1", "", 100_000)),
            "the limit is 5000",
        ),
        ("a.icl", format!("f0 x = (x, x)\n{doubling}Start = f30 1"), "too large"),
        ("a.lean", format!("F[{}] => 1; Start => 1;", nested("S[", "Z", "]", 100_000)), "limit"),
        ("a.lean", " ".repeat(65 << 20), "64 MB"),
    ] {
        let (status, _, log) = contractum(folder_of(&[(name, &text)]).path(), &["run", name]);
        assert!(status == Some(2) && log.contains(limit), "{text:.80}: {log:.300}");
    }
}

#[test]
fn what_cannot_be_read_or_written_gets_a_plain_message() {
    let module = |name, other| format!("MODULE {name}; IMPORTS {other}; ENDMODULE {name};");
    let folder = folder_of(&[
        ("a.lean", "Start => 1;"),
        ("A.dactl", &module("A", "B")),
        ("B.dactl", &module("B", "A")),
    ]);
    fs::create_dir(folder.path().join("folder.lean")).unwrap();
    for (command, message) in [
        ("run missing.lean", "there is no such file"),
        ("run folder.lean", "it is a folder, not a file"),
        ("check A.dactl", "cycle"),
        ("translate a.lean --to clean -o ./a.lean", "it is the program itself"),
        ("translate a.lean --to clean -o folder.lean", "it is a folder, not a file"),
        ("draw a.lean -o nowhere/a.svg", "its folder does not exist"),
    ] {
        let (status, _, log) = contractum(folder.path(), &Vec::from_iter(command.split(' ')));
        assert!(status == Some(2) && log.contains(message), "{command}: {log}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("a.lean")).unwrap(), "Start => 1;");
}

#[test]
fn only_a_run_writes_to_the_disk() {
    let clean = "import StdEnv\nStart w\n # (_, f, w) = fopen \"notes\" FWriteText w\n = fst (fclose (f <<< 1) w)";
    let dactl = "INITIAL => #Go[^*FOpen[\"notes\" \"w\"]];\nGo[f] => *FWrite[f \"1\"];";
    for (name, text) in [("a.icl", clean), ("a.dactl", dactl)] {
        let entries = ":why\n:agree\n:draw a.html\n:step\n:continue\n:back\n";
        let folder = folder_of(&[(name, text), ("notes", "kept"), ("entries", entries)]);
        let notes = || fs::read_to_string(folder.path().join("notes")).unwrap();
        for command in [&["agree"][..], &["draw", "--format", "html"], &["repl"], &["run"]] {
            assert_eq!(notes(), "kept", "before {command:?}");
            let entries = fs::File::open(folder.path().join("entries")).unwrap();
            let (status, _, log) = ending(
                Command::new(BINARY).current_dir(&folder).args(command).arg(name).stdin(entries),
            );
            assert_eq!(status, Some(0), "{command:?} {name}: {log}");
        }
        assert_eq!(notes(), "1");
    }
}

#[test]
fn output_spares_imports_and_protected_files_and_names_no_folder() {
    let Sample { files, .. } = SAMPLES[0];
    let folder = folder_of(&[files, &[("kept.lean", "kept")]].concat());
    let kept = folder.path().join("kept.lean");
    let mut permissions = fs::metadata(&kept).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&kept, permissions).unwrap();
    for (name, message) in
        [("Twice.dcl", "a part of the program"), ("kept.lean", "write-protected")]
    {
        let (status, _, log) =
            contractum(folder.path(), &["translate", "main.icl", "--to", "lean", "-o", name]);
        assert!(status == Some(2) && log.contains(message), "{name}: {log}");
    }
    let main = folder.path().join("main.icl");
    let (_, page, _) = ending(Command::new(BINARY).args(["draw", "--format", "html"]).arg(main));
    assert!(page.contains("Twice.icl:4") && !page.contains("déjà vu"));
}

#[cfg(target_os = "linux")]
fn under(limits: &str, folder: &Path, arguments: &[&str]) -> (Option<i32>, String, String) {
    let script = format!("{limits}; exec \"$0\" \"$@\"");
    ending(Command::new("sh").current_dir(folder).args(["-c", &script, BINARY]).args(arguments))
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let folder = folder_of(&[("a.lean", "Start => Pair[1 2];"), ("a.html", "old")]);
    let (status, _, log) =
        under("trap '' XFSZ; ulimit -f 1", folder.path(), &["draw", "a.lean", "-o", "a.html"]);
    assert!(status == Some(1) && log.contains("cannot write `a.html`"), "{log}");
    assert_eq!(fs::read_to_string(folder.path().join("a.html")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn with_few_addresses_small_programs_run_and_large_ones_meet_a_limit() {
    for Sample { files, answer, .. } in SAMPLES {
        let ending = under("ulimit -v 250000", folder_of(files).path(), &["run", files[0].0]);
        assert_eq!(ending, (Some(0), format!("{answer}\n"), String::new()));
    }
    for (dialect, goal) in [
        ("clean", "let xs = [1 ..] in last xs + length xs"),
        ("clean", "size (let a :: {#Int}; a = createArray 1000000000 0 in a)"),
        ("lean", "Grow[0]"),
        ("dactl", "*Grow[0]"),
    ] {
        let rules = match dialect {
            "clean" => "import StdEnv",
            "lean" => "Grow[n] => IAdd[1 Grow[n]];",
            _ => "Grow[x] => *Grow[Pair[x x]];",
        };
        // The second is more than the system will give.
        for memory in ["400M", "20G"] {
            let arguments = ["run", "a", "--dialect", dialect, "-e", goal, "--max-memory", memory];
            let (status, _, log) =
                under("ulimit -v 1000000", folder_of(&[("a", rules)]).path(), &arguments);
            assert!(
                status == Some(3) && log.contains("memory"),
                "{goal}, {memory}: {status:?} {log}"
            );
        }
    }
}
