//! Marks, for people and for programs.

use std::fmt::Write as _;
use std::path::Path;

use contractum_dialect::{Example, legible, plural};
use html_escape::encode_double_quoted_attribute;
use serde_json::json;

use crate::text::{Named, named, shortened};

/// How much of a result is kept, and how much of that a person is shown.
const KEPT_CHARACTERS: usize = 10_000;
const SHOWN_CHARACTERS: usize = 200;
const COLUMNS: [&str; 6] = ["file", "line", "goal", "verdict", "expected", "got"];

named! {
    /// How a goal has fared.
    pub enum Verdict {
        /// It gives what is expected
        Pass = "pass",
        /// It gives something else
        Fail = "fail",
        /// It is refused, or its run fails
        Error = "error",
        /// It has used up its time, its memory or its output
        Limit = "limit",
    }
}

named! {
    /// How marks are written.
    pub enum Format {
        /// The goals that do not pass, and a count for each file
        Text = "text",
        /// An object for each goal, one a line
        Json = "json",
        /// A row for each goal, for a spreadsheet
        Csv = "csv",
        /// A test suite for each file, in JUnit's XML
        Junit = "junit",
    }
}

/// One goal, run against one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mark {
    /// The file.
    pub file: String,
    /// The line of the goal, in the file that has it. It is 0 for a file that could not be read for its goals.
    pub line: usize,
    /// The goal.
    pub goal: String,
    /// How it has fared.
    pub verdict: Verdict,
    /// What is written after it.
    pub expected: String,
    /// What it has printed, or else the error.
    pub got: String,
}

impl Mark {
    pub(super) fn new(path: &Path, example: &Example, verdict: Verdict, got: String) -> Mark {
        Mark {
            file: path.display().to_string(),
            line: example.line,
            goal: legible(&example.goal),
            verdict,
            expected: legible(&example.expected),
            got: if got.len() > KEPT_CHARACTERS {
                shortened(got.chars(), KEPT_CHARACTERS)
            } else {
                legible(&got)
            },
        }
    }
}

impl Format {
    /// What comes before all marks.
    pub fn heading(self) -> String {
        match self {
            Format::Csv => csv_row(COLUMNS.map(str::to_owned)),
            Format::Junit => {
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n".to_owned()
            }
            Format::Text | Format::Json => String::new(),
        }
    }

    /// The marks of one file.
    pub fn file(self, marks: &[Mark]) -> String {
        let Some(Mark { file, .. }) = marks.first() else { return String::new() };
        let count =
            |wanted: &[Verdict]| marks.iter().filter(|mark| wanted.contains(&mark.verdict)).count();
        let all: String = marks.iter().map(|mark| self.mark(mark)).collect();
        match self {
            Format::Text => format!(
                "{all}{}: {} of {} pass\n",
                printable(file),
                count(&[Verdict::Pass]),
                marks.len()
            ),
            Format::Junit => format!(
                "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\">\n{all}  </testsuite>\n",
                xml(file),
                marks.len(),
                count(&[Verdict::Fail]),
                count(&[Verdict::Error, Verdict::Limit])
            ),
            Format::Json | Format::Csv => all,
        }
    }

    /// What comes after all marks, which have had these verdicts.
    pub fn ending(self, verdicts: &[Verdict]) -> String {
        match self {
            Format::Text => {
                let mut text = plural(verdicts.len(), "goal");
                for (position, verdict) in Verdict::all().into_iter().enumerate() {
                    let count = verdicts.iter().filter(|&&own| own == verdict).count();
                    _ = write!(
                        text,
                        "{} {count} {}",
                        if position == 0 { ":" } else { "," },
                        verdict.name()
                    );
                }
                text + "\n"
            }
            Format::Junit => "</testsuites>\n".to_owned(),
            Format::Json | Format::Csv => String::new(),
        }
    }

    fn mark(self, Mark { file, line, goal, verdict, expected, got }: &Mark) -> String {
        let name = verdict.name();
        match (self, verdict) {
            (Format::Text, Verdict::Pass) => String::new(),
            (Format::Text, _) => {
                let [goal, expected, got] = [goal, expected, got]
                    .map(|own| shortened(printable(own).chars(), SHOWN_CHARACTERS));
                format!(
                    "{name:<5} {}:{line}: {goal}\n      expected {expected}\n      got      {got}\n",
                    printable(file)
                )
            }
            (Format::Json, _) => {
                let object = json!({"file": file, "line": line, "goal": goal, "verdict": name, "expected": expected, "got": got});
                format!("{object}\n")
            }
            (Format::Csv, _) => csv_row(
                [file, &line.to_string(), goal, name, expected, got].map(|own: &str| inert(own)),
            ),
            (Format::Junit, _) => {
                let case = format!(
                    "    <testcase classname=\"{}\" name=\"{line}: {}\"",
                    xml(file),
                    xml(goal)
                );
                let element = match verdict {
                    Verdict::Pass => return case + "/>\n",
                    Verdict::Fail => "failure",
                    Verdict::Error | Verdict::Limit => "error",
                };
                let message = xml(&format!("expected {expected}, got {got}"));
                format!("{case}><{element} type=\"{name}\" message=\"{message}\"/></testcase>\n")
            }
        }
    }
}

/// On one line, and with nothing that a terminal would obey or XML refuse.
fn printable(text: &str) -> String {
    let is_unfit = |own: char| own.is_control() || matches!(own, '\u{FFFE}' | '\u{FFFF}');
    text.replace(['\n', '\t'], " ").replace(is_unfit, "\u{FFFD}")
}

fn xml(text: &str) -> String {
    encode_double_quoted_attribute(&printable(text)).into_owned()
}

/// A spreadsheet takes a cell for a formula by its first character, unless a quote comes before that.
fn inert(cell: &str) -> String {
    let cell = printable(cell);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
}

/// Every cell is quoted, since a spreadsheet may split at other marks than the comma.
fn csv_row(cells: [String; 6]) -> String {
    let mut writer =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
    writer.write_record(cells).expect("memory takes any row");
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any row")).into_owned()
}
