//! Damaged copies of sample programs, and what must hold for any text at all.

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use contractum::{Engine, ErrorKind, Input, Inspection, Options, Program};
use quickcheck::Gen;

use crate::Choose;

/// Larger samples would make for too few trials.
const MAX_SAMPLE_BYTES: u64 = 12_000;
const NUMBERS: [&str; 9] = [
    "0",
    "1",
    "2",
    "7",
    "255",
    "65536",
    "4611686018427387904",
    "9223372036854775807",
    "99999999999999999999",
];
const ODDITIES: [&str; 16] = [
    "\"", "'", "\\", "/*", "*/", "{", "}", "é", "“", "→", "\u{A0}", "\u{1A}", "\t", "\n", "1e999",
    "0x",
];

/// The programs with some extensions in some folders.
pub struct Samples(Vec<(PathBuf, String)>);

/// How much damage is done.
#[derive(Clone, Copy, PartialEq)]
pub enum Damage {
    /// Any, for parsers.
    Rough,
    /// Only what often leaves a program that is accepted.
    Gentle,
}

impl Samples {
    /// Looks in folders within folders too.
    pub fn find(folders: &[PathBuf], extensions: &[&str]) -> Samples {
        let mut pending = folders.to_vec();
        let mut found = Vec::new();
        while let Some(path) = pending.pop() {
            pending.extend(
                fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.path()),
            );
            let is_wanted =
                path.extension().is_some_and(|own| extensions.iter().any(|wanted| own == *wanted));
            if is_wanted && path.metadata().is_ok_and(|metadata| metadata.len() <= MAX_SAMPLE_BYTES)
            {
                found.extend(fs::read_to_string(&path).ok().map(|text| (path, text)));
            }
        }
        // A program that opens files would leave them behind, and find them on its second run.
        found.retain(|(_, text)| !text.contains("fopen") && !text.contains("Open["));
        found.sort();
        assert!(!found.is_empty(), "there are no samples of {extensions:?}");
        Samples(found)
    }

    /// A sample, and a damaged copy of its text.
    pub fn mutant(&self, choices: &mut Gen, damage: Damage) -> (&Path, String) {
        let [(path, text), (_, other)] = [(); 2].map(|()| &self.0[choices.below(self.0.len())]);
        let (mut pieces, spare) = (pieces(text), pieces(other));
        for _ in 0..=choices.below(3) {
            let at = choices.below(pieces.len());
            let range = at..pieces.len().min(at + 1 + choices.below(6));
            match choices.below(if damage == Damage::Gentle { 4 } else { 11 }) {
                0..=2 => exchange(choices, &mut pieces),
                3 => {
                    let start = pieces[..at].iter().rposition(|piece| *piece == "\n").unwrap_or(0);
                    let length = pieces[at..].iter().position(|piece| *piece == "\n").unwrap_or(0);
                    pieces[start..at + length].fill("");
                }
                4 => pieces[range].fill(""),
                5 => pieces[at] = choices.pick(&ODDITIES),
                6 | 7 => pieces[at] = choices.pick(&spare),
                8 => {
                    let rest = &spare[choices.below(spare.len())..];
                    pieces.splice(at..at, rest.iter().copied().take(choices.below(40)));
                }
                9 => {
                    _ = pieces.splice(at..at, pieces[range].repeat(choices.pick(&[1, 2, 40, 600])))
                }
                _ => pieces.truncate(at + 1),
            }
        }
        (path, pieces.concat())
    }
}

/// Words, and single characters.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut all = vec![""];
    while let Some(first) = text.chars().next() {
        let word = text.find(|character: char| !character.is_alphanumeric()).unwrap_or(text.len());
        let (piece, rest) = text.split_at(word.max(first.len_utf8()));
        all.push(piece);
        text = rest;
    }
    all
}

/// Puts a piece of the same kind in the place of one, from nearby, where it is likely to be in scope.
fn exchange(choices: &mut Gen, pieces: &mut [&str]) {
    let kind = |piece: &str| {
        piece.chars().next().map(|first| {
            (
                first.is_uppercase(),
                first.is_lowercase(),
                first.is_numeric(),
                "+-*<>^#".contains(first),
            )
        })
    };
    let places: Vec<_> = (0..pieces.len())
        .filter(|&at| kind(pieces[at]).is_some_and(|kind| kind != Default::default()))
        .collect();
    let Some(&at) = places.get(choices.below(places.len().max(1))) else { return };
    let nearby = &pieces[at.saturating_sub(40)..pieces.len().min(at + 40)];
    let alike: Vec<_> =
        nearby.iter().copied().filter(|&other| kind(other) == kind(pieces[at])).collect();
    pieces[at] = if pieces[at].parse::<u64>().is_ok() && choices.one_in(2) {
        choices.pick(&NUMBERS)
    } else {
        choices.pick(&alike)
    };
}

fn within(milliseconds: u64) -> Options {
    let mut options = Options::default();
    options.limits.memory = 64 << 20;
    options.limits.deadline = Some(Instant::now() + Duration::from_millis(milliseconds));
    options
}

/// Loads a file whose imports are beside `sample`. A refusal must give its cause.
pub fn load(path: &Path, sample: &Path) -> Option<Program> {
    let mut options = within(2000);
    options.import_folders.extend(sample.parent().map(Path::to_owned));
    Program::load(Input::file(path), &options)
        .inspect_err(|error| assert!(error.to_string().contains("error: "), "{error}"))
        .ok()
}

/// Runs a program for a moment in machine code. If that has a result, the stepper must have the same.
/// A marked program may race, so its result need only be one that a search finds.
pub fn run(program: &Program, choices: &mut Gen) {
    let mut options = within(150);
    options.threads = NonZero::new(1 + choices.below(2));
    options.engine = choices.pick(&[Engine::Auto, Engine::Native]);
    options.inspections.extend(choices.one_in(4).then_some(Inspection::CollectAlways));
    let Ok(native) = program.results(&options) else { return };
    let mut options = within(60);
    if matches!(program.dialect(), "clean" | "lean" | "rec") {
        options.engine = Engine::Stepper;
        match program.results(&options) {
            Ok(stepped) => assert_eq!(native, stepped),
            Err(error) => {
                assert_ne!(error.kind(), ErrorKind::Failed, "only the stepper fails: {error}")
            }
        }
    } else if let [line] = Vec::from_iter(native.lines())[..]
        && let Ok(found) = program.search(20_000, false, &options)
        && found.outcome.is_ok()
    {
        assert!(
            found.results.iter().any(|result| result == line),
            "{line} is not among {:?}",
            found.results
        );
    }
}
