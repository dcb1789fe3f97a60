//! Programs that use their arguments, the console and the disk.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{gives, outcome};

/// The status and the output of a program, which is run in a folder and is given the input `ab\ncd\n`.
fn run(folder: &Path, text: &str, arguments: &[&OsStr]) -> (i32, Vec<u8>) {
    fs::write(folder.join("tool.icl"), format!("module tool\nimport StdEnv\n{text}")).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_contractum"))
        .current_dir(folder)
        .args(["run", "tool.icl", "--"])
        .args(arguments)
        .env("GREETING", "hello")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // A program that reads nothing may have ended already.
    _ = child.stdin.take().unwrap().write_all(b"ab\ncd\n");
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), output.stdout)
}

#[test]
#[cfg(unix)]
fn arguments_are_bytes_and_a_program_sets_its_status() {
    let text = r#"import System.CommandLine, System.Environment, Text
Start world
    # (words, world) = getCommandLine world
    # (Just greeting, world) = getEnvironmentVariable "GREETING" world
    = (join "|" [greeting : words], setReturnCode 259 world)"#;
    let latin = std::os::unix::ffi::OsStrExt::from_bytes(b"\xe9");
    let (status, output) =
        run(tempfile::tempdir().unwrap().path(), text, &["--trace".as_ref(), "".as_ref(), latin]);
    assert_eq!(status, 3);
    assert!(output.starts_with(b"(\"hello|tool.icl|--trace||\xe9\""), "{output:?}");
}

#[test]
fn actions_on_the_console_happen_in_order() {
    let text = r#"import System.IO, Control.Monad
Start world = execIO (getChar >>= \c -> getLine >>= \rest -> putStr rest >>| print c >>| putStrLn "end") world"#;
    let (status, output) = run(tempfile::tempdir().unwrap().path(), text, &[]);
    assert!(status == 0 && output.starts_with(b"b\na\nend\n"), "{output:?}");
}

#[test]
fn a_value_is_parsed_from_a_file_in_the_current_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    fs::write(folder.path().join("data/list"), "[1,\r\n -2]\r\n").unwrap();
    let text = r#"import Text.GenParse, System.Directory, StdMaybe
Start world
    # (_, world) = setCurrentDirectory "data" world
    # (_, file, world) = sfopen "list" FReadText world
    = (parseFile file == Just [1, -2], preParseFile file)"#;
    assert_eq!(run(folder.path(), text, &[]).1, b"(True,(ExprList [(ExprInt 1),(ExprInt -2)]))\n");
}

#[test]
#[cfg(unix)]
fn deleting_a_tree_does_not_follow_its_links() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    ["kept", "tree"].into_iter().for_each(|name| fs::create_dir(path(name)).unwrap());
    fs::write(path("kept/file"), "").unwrap();
    for link in ["tree/link", "other"] {
        std::os::unix::fs::symlink(path("kept"), path(link)).unwrap();
    }
    let text = r#"import System.Directory, Data.Func
Start world = snd (mapSt recursiveDelete ["tree", "other/", ""] world)"#;
    assert_eq!(run(folder.path(), text, &[]).0, 0);
    assert!(path("kept/file").exists() && !path("tree").exists());
}

#[test]
fn json_that_is_nested_too_deeply_is_an_error_value() {
    let text = r#"import Text.GenJSON
Start = [(fromString (createArray n '[' +++ createArray n ']')) =: JSONError \\ n <- [10000, 1000000]]"#;
    assert_eq!(run(tempfile::tempdir().unwrap().path(), text, &[]).1, b"[False,True]\n");
}

#[test]
fn large_integers_survive_collections_and_division_by_zero_is_an_error() {
    let source = "import Data.Integer\npower n = prod (repeatn n (toInteger -65536))";
    gives(source, &[("toString (power 9 / power 4)", "\"-1208925819614629174706176\"")]);
    assert!(outcome(source, "sign (power 5 rem zero)").1.contains("division by zero"));
}

#[test]
fn hyperstrict_reaches_every_part() {
    let goal = "fst (hyperstrict (1, [{! 1}, {! abort \"inner\"}]))";
    assert!(outcome("import Data.Func", goal).1.contains("inner"));
}
