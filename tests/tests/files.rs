//! `StdFile` does to a file what a vector of bytes says, and nothing that is written is lost.

use std::fs;

use contractum::Engine;
use contractum_tests::{Choose, NATIVE, check, run};
use quickcheck::{Arbitrary, Gen};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Read,
    Write,
    Append,
}

#[derive(Clone, Debug)]
enum Operation {
    /// `fclose`, and `fopen` again.
    Open(Mode),
    Reopen(Mode),
    /// It writes this text, or reads as many bytes.
    Transfer(String),
    /// It flushes, or reads a line.
    Line,
    Seek(i64, usize),
    Position,
    /// `sfposition`, and `sfend` if the file is read.
    Observe,
}

#[derive(Clone, Debug)]
struct Operations(Vec<Operation>);

impl Arbitrary for Operations {
    fn arbitrary(choices: &mut Gen) -> Operations {
        let operation = |_| {
            let mode = choices.pick(&[Mode::Read, Mode::Read, Mode::Write, Mode::Append]);
            match choices.below(9) {
                0 => Operation::Open(mode),
                1 => Operation::Reopen(mode),
                2 => Operation::Line,
                3 => Operation::Seek(choices.below(20) as i64 - 8, choices.below(3)),
                4 => Operation::Position,
                5 => Operation::Observe,
                // One in a few is longer than a buffer.
                _ => Operation::Transfer(
                    choices
                        .pick(&["a", "bc\n", "\ndef"])
                        .repeat(choices.pick(&[0, 1, 1, 2, 3, 3000])),
                ),
            }
        };
        Operations((0..24).map(operation).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Operations>> {
        let all = self.0.clone();
        Box::new((0..all.len()).map(move |at| Operations([&all[..at], &all[at + 1..]].concat())))
    }
}

/// A file, and the program that has done to it what it has seen.
struct Model {
    bytes: Vec<u8>,
    position: usize,
    mode: Mode,
    steps: String,
    /// Each as an expression, with its text.
    answers: Vec<(String, String)>,
}

const FIRST_CONTENTS: &str = "one\ntwo\n";

impl Model {
    fn of(operations: &Operations) -> Model {
        let bytes = FIRST_CONTENTS.into();
        let mut model = Model {
            bytes,
            position: 0,
            mode: Mode::Append,
            steps: String::new(),
            answers: Vec::new(),
        };
        model.enter(Mode::Append, "(?, f, w) = fopen path MODE w");
        // The last has all before it carried out, and leaves the file unclosed.
        operations.0.iter().chain([&Operation::Position]).for_each(|own| model.apply(own));
        model
    }

    /// Adds a step, in which `?` is to be the answer.
    fn step(&mut self, text: &str, answer: impl ToString) {
        let name = format!("a{}", self.answers.len());
        self.steps += &format!("  #! {}\n", text.replace('?', &name));
        self.answers.push((format!("toString {name}"), answer.to_string()));
    }

    fn enter(&mut self, mode: Mode, text: &str) {
        if mode == Mode::Write {
            self.bytes.clear();
        }
        (self.mode, self.position) =
            (mode, if mode == Mode::Append { self.bytes.len() } else { 0 });
        self.step(&text.replace("MODE", &format!("F{mode:?}Text")), "True");
    }

    fn read(&mut self, call: &str, count: impl FnOnce(&[u8]) -> usize) {
        let rest = self.bytes.get(self.position..).unwrap_or_default();
        let text = String::from_utf8(rest[..count(rest).min(rest.len())].to_vec()).unwrap();
        self.position += text.len();
        self.step(&format!("(?, f) = {call}"), text);
    }

    fn apply(&mut self, operation: &Operation) {
        let truth = |holds| if holds { "True" } else { "False" };
        match (operation, self.mode) {
            (&Operation::Open(mode), _) => {
                self.step("(?, w) = fclose f w", "True");
                self.enter(mode, "(?, f, w) = fopen path MODE w");
            }
            (&Operation::Reopen(mode), _) => self.enter(mode, "(?, f) = freopen f MODE"),
            (Operation::Transfer(text), Mode::Read) => {
                self.read(&format!("freads f {}", text.len()), |_| text.len());
            }
            (Operation::Transfer(text), _) => {
                self.steps += &format!("  #! f = fwrites {text:?} f\n");
                for byte in text.bytes() {
                    self.bytes.resize(self.bytes.len().max(self.position + 1), 0);
                    self.bytes[self.position] = byte;
                    self.position += 1;
                }
            }
            (Operation::Line, Mode::Read) => self.read("freadline f", |rest| {
                rest.split_inclusive(|&byte| byte == b'\n').next().map_or(0, <[u8]>::len)
            }),
            (Operation::Line, _) => self.step("(?, f) = fflush f", "True"),
            (&Operation::Seek(offset, base), _) => {
                let target = [0, self.position, self.bytes.len()][base] as i64 + offset;
                self.position = target.try_into().unwrap_or(self.position);
                self.step(&format!("(?, f) = fseek f ({offset}) {base}"), truth(target >= 0));
            }
            (Operation::Position, _) => self.step("(?, f) = fposition f", self.position),
            (Operation::Observe, mode) => {
                self.step("? = sfposition f", self.position);
                if mode == Mode::Read {
                    self.step("? = sfend f", truth(self.position >= self.bytes.len()));
                }
            }
        }
    }
}

#[test]
fn operations_on_a_file_agree_with_a_model() {
    fn property(operations: Operations) {
        let Model { bytes, steps, answers, .. } = Model::of(&operations);
        let (expressions, texts): (Vec<_>, Vec<_>) = answers.into_iter().unzip();
        let file = tempfile::NamedTempFile::new().unwrap();
        let (path, list) = (file.path(), expressions.join(", "));
        let text = format!("import StdEnv\npath = {path:?}\nStart w\n{steps}  = [{list}]\n");
        for engine in [NATIVE, Engine::Stepper] {
            fs::write(path, FIRST_CONTENTS).unwrap();
            let printed = run("clean", &text, |options| options.engine = engine);
            let printed = printed.unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(printed, format!("[\"{}\"]\n", texts.join("\",\"")), "{engine:?}");
            assert_eq!(fs::read(path).unwrap(), bytes, "{engine:?}");
        }
    }
    check(60, property as fn(Operations));
}
