//! A slip in one marking is laid at the rule that has it.

use std::io;

use contractum::{Input, Options, Program, Streams};

const EXAMPLES: [&str; 6] = [
    include_str!("../../examples/account.dactl"),
    include_str!("../../examples/channel.dactl"),
    include_str!("../../examples/eager.dactl"),
    include_str!("../../examples/lazy.dactl"),
    include_str!("../../examples/logic.dactl"),
    include_str!("../../examples/philosophers.dactl"),
];

/// What a program prints, and what loading and running it warn of.
fn run(text: &str) -> Option<(Vec<u8>, String)> {
    let mut options = Options::default();
    options.limits.steps = Some(100_000);
    let program = Program::load(Input::text("dactl", text), &options).ok()?;
    let (mut output, mut log) = (Vec::new(), Vec::from(program.warnings().unwrap_or_default()));
    program.run(&options, Streams { input: &mut io::empty(), output: &mut output, log: &mut log });
    Some((output, String::from_utf8(log).unwrap()))
}

#[test]
fn nine_in_ten_lost_markings_are_found() {
    let (mut harmful, mut found) = (0, 0);
    for text in EXAMPLES {
        let right = run(text).unwrap();
        assert_eq!(right.1, "");
        let line_of = |offset: usize| 1 + text[..offset].matches('\n').count();
        for (at, _) in text.match_indices(['*', '#', '^']) {
            let Some((_, warnings)) =
                run(&[&text[..at], &text[at + 1..]].concat()).filter(|own| own.0 != right.0)
            else {
                continue;
            };
            let start = text[..at].rfind([';', '|']).map_or(0, |end| end + 2);
            let lines =
                line_of(start.min(at))..=line_of(at + text[at..].find([';', '|']).unwrap_or(0));
            harmful += 1;
            found += usize::from(
                lines.into_iter().any(|line| warnings.contains(&format!("<text>:{line}:"))),
            );
        }
    }
    assert!(harmful > 50 && 10 * found >= 9 * harmful, "{found} of {harmful}");
}
