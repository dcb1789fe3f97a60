//! The goals in a file's comments that say what they should give: `// Start = f 3 // 7`.

mod value;

use contractum_dialect::entry::{Prompting, WordKind};
use contractum_dialect::{Example, Expectation, StrayByte};

use self::value::Value;
use crate::Clean;
use crate::goals::{START, comment, goal_at};

/// What people put before a value.
const LEADS: [&str; 17] = [
    "==>", "=>", "->", "==", "=", ":", "expected", "expect", "should", "be", "result", "output",
    "answer", "returns", "return", "gives", "is",
];
/// Words by which they say that there is none.
const FAILURES: [&str; 8] = [
    "error",
    "abort",
    "fail",
    "exception",
    "not compile",
    "not work",
    "heap full",
    "stack overflow",
];
const BASIC_TYPES: [&str; 5] = ["Int", "Real", "Bool", "Char", "String"];

pub(crate) fn of(text: &str, includes_own: bool) -> Vec<Example> {
    let commented = Vec::from_iter(text.lines().map(comment));
    // In a block comment, a goal stands as it would outside.
    let (words, _) = Clean.lexicon().scan(text);
    let mut blocks = words
        .iter()
        .filter(|word| word.kind == WordKind::Comment && word.text.starts_with("/*"))
        .peekable();
    let mut start = 0;
    let bare = Vec::from_iter(text.split_inclusive('\n').map(|line| {
        let range = start..start + line.len();
        start = range.end;
        while blocks.next_if(|block| block.range.end <= range.start).is_some() {}
        match blocks.peek().filter(|block| block.range.start < range.end) {
            Some(block) if block.range.start <= range.end - line.trim_start().len() => {
                let inside =
                    &text[range.start.max(block.range.start + 2)..range.end.min(block.range.end)];
                Some(inside.trim_end().trim_end_matches("*/"))
            }
            _ => includes_own.then_some(line.trim_end()),
        }
    }));
    let example = |position: usize| {
        let (whole, count) =
            goal_at(&commented[position..]).or_else(|| goal_at(&bare[position..]))?;
        let below = commented[position + count..].iter().map_while(|line| *line);
        let (goal, expected) =
            split(&whole, below.take_while(|line| !line.trim_start().starts_with(START)))?;
        Some(Example { line: position + 1, goal, expected })
    };
    (0..commented.len()).filter_map(example).collect()
}

/// A goal, and the comment that follows it. That may go on in those `below`, or be the first of them.
fn split<'t>(whole: &str, mut below: impl Iterator<Item = &'t str>) -> Option<(String, String)> {
    let (words, _) = Clean.lexicon().scan(whole);
    let code = words.iter().rposition(|word| word.kind != WordKind::Comment)?;
    let goal = whole[..words[code].range.end].to_owned();
    // That of a goal with local definitions may stand before those.
    let locals = words
        .iter()
        .position(|word| word.text == "where" && word.depth == 0)
        .unwrap_or(words.len());
    let early = words[..locals].last().filter(|word| word.kind == WordKind::Comment);
    let inside = |comment: &str| {
        comment.trim_start_matches(['/', '*']).trim_end_matches("*/").trim().to_owned()
    };
    let own =
        words.get(code + 1).or(early).map(|word| inside(word.text)).filter(|own| !own.is_empty());
    let is_beside = own.is_some();
    let mut expected = own.or_else(|| below.next().map(inside))?;
    while Clean.lexicon().scan(&expected).1
        && let Some(line) = below.next()
    {
        expected = format!("{expected} {}", line.trim());
    }
    let expected = String::from_iter(expected.chars().map(straightened));
    // A comment on a line of its own is most often about something else.
    let is_value =
        || Value::leading(without_leads(&expected)).is_some_and(|(_, rest)| rest.is_empty());
    (is_beside || is_value()).then_some((goal, expected))
}

/// An exercise that is pasted from a word processor has curly quotes, in UTF-8 or in Windows-1252.
fn straightened(character: char) -> char {
    match (character, StrayByte::of(character).map(StrayByte::byte)) {
        ('‘' | '’', _) | (_, Some(0x91 | 0x92)) => '\'',
        ('“' | '”', _) | (_, Some(0x93 | 0x94)) => '"',
        _ => character,
    }
}

fn without_leads(mut text: &str) -> &str {
    let after = |text: &'_ str, lead: &str| {
        let is_word = lead.starts_with(char::is_alphabetic);
        text.get(..lead.len()).is_some_and(|start| start.eq_ignore_ascii_case(lead))
            && !(is_word
                && (text.len() == lead.len()
                    || text[lead.len()..].starts_with(char::is_alphanumeric)))
    };
    while let Some(lead) = LEADS.iter().find(|lead| after(text, lead)) {
        text = text[lead.len()..].trim_start();
    }
    text
}

/// The values that a text may mean: the one that it starts with, or one that a calculation ends in.
fn values(expected: &str) -> impl Iterator<Item = Value> {
    let ends = ["//", "=", "->"].into_iter().filter_map(|mark| Some(expected.rsplit_once(mark)?.1));
    let texts = [expected, without_leads(expected)]
        .into_iter()
        .chain(ends.map(|end| without_leads(end.trim_start_matches('>').trim())));
    texts.filter_map(Value::leading).filter(|(_, rest)| is_remark(rest)).map(|(value, _)| value)
}

/// Whether what follows a value is no part of an expression with it.
fn is_remark(rest: &str) -> bool {
    rest.is_empty()
        || rest.starts_with(|first: char| {
            first.is_alphabetic() || "(,;.?![".contains(first) || !first.is_ascii()
        })
        || ["//", "<-", "=>", "->", "--", "- ", ":"].iter().any(|mark| {
            rest.strip_prefix(mark)
                .is_some_and(|words| *mark != "- " || words.starts_with(char::is_alphabetic))
        })
}

pub(crate) fn expectation(expected: &str) -> Expectation {
    let (text, lower) = (without_leads(expected), expected.to_lowercase());
    let leading = Value::leading(text);
    let starts_with_word = text.starts_with(char::is_alphabetic);
    let mut names = text.split(|own: char| !own.is_alphanumeric()).filter(|name| !name.is_empty());
    match leading {
        _ if names.clone().next().is_some() && names.all(|name| BASIC_TYPES.contains(&name)) => {
            Expectation::Remark
        }
        Some((value @ Value::Bracketed(..), "")) if value.may_name_functions() => {
            Expectation::Goal(text.to_owned())
        }
        Some((_, "")) if !FAILURES.contains(&lower.as_str()) => Expectation::Value,
        _ if starts_with_word && FAILURES.iter().any(|word| lower.contains(word)) => {
            Expectation::Failure
        }
        Some((Value::Applied(..), _)) if starts_with_word => Expectation::Remark,
        _ if values(expected).next().is_some() => Expectation::Value,
        _ if text
            .starts_with(|first: char| first.is_ascii_digit() || "[({\"'-~".contains(first)) =>
        {
            Expectation::Goal(text.to_owned())
        }
        _ => Expectation::Remark,
    }
}

pub(crate) fn is_met(expected: &str, printed: &str) -> bool {
    let Some((found, "")) = Value::leading(printed.trim()) else { return false };
    values(expected).any(|value| value.admits(&found))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str) -> Vec<String> {
        of(text, false)
            .iter()
            .map(|own| format!("{}: {} | {}", own.line, own.goal, own.expected))
            .collect()
    }

    #[test]
    fn an_expectation_stands_beside_its_goal_or_below_it() {
        let text = "//Start = f \"//\" // 1\n// Start = g /* 2 */\n// Start = h\n// [3,\n//  4]\n// Start = i\n// now j\nStart = j // 5";
        assert_eq!(found(text), ["1: f \"//\" | 1", "2: g | 2", "3: h | [3, 4]"]);
        assert_eq!(of(text, true)[3].goal, "j");
        assert_eq!(found("//Start = f // (“a”,‘b’)"), ["1: f | (\"a\",'b')"]);
        assert_eq!(found("/*\nStart = f // 1\n*/\n/* Start = g // 2 */"), ["2: f | 1", "4: g | 2"]);
    }

    #[test]
    fn values_are_compared_however_they_are_written() {
        for (expected, printed) in [
            ("[1, 2] it drops the rest", "[1,2]"),
            ("= 2.0", "2"),
            ("Expected: true", "True"),
            ("3 (1+1+1,1+2,2+1)", "3"),
            ("1-(2-0) // -1", "-1"),
            ("Node Leaf (-3) Leaf", "(Node Leaf -3 Leaf)"),
            ("['ab']", "['a','b']"),
            ("{x = 1, y = \"a\\tb\"}", "(Point 1 \"a\tb\")"),
            ("0.333333", "0.333333333333333"),
            ("Messi", "\"Messi\""),
            ("1.73...", "1.73205080756888"),
            ("[2,3,...,11]", "[2,3,5,7,11]"),
            ("[1,3,5..9]", "[1,3,5,7,9]"),
            ("[1, 2, ...]", "[1,2,3]"),
        ] {
            assert!(is_met(expected, printed), "{expected}");
        }
        for (expected, printed) in [
            ("[1,2]", "[1,2,3]"),
            ("2.5", "2.54"),
            ("[2,3,...,7]", "[2,3,5,7,11]"),
            ("[1..3]", "[1,5,3]"),
            ("2 + 3", "2"),
            ("\"a b\"", "\"ab\""),
            ("Just 1", "Just"),
            ("1", "\"1\""),
        ] {
            assert!(!is_met(expected, printed), "{expected}");
        }
    }

    #[test]
    fn a_comment_need_not_be_a_value() {
        let kinds =
            ["Red", "[1..3]", "compile error", "checks the list", "[(Int, Bool)]"].map(expectation);
        let range = Expectation::Goal("[1..3]".to_owned());
        assert_eq!(
            kinds,
            [
                Expectation::Value,
                range,
                Expectation::Failure,
                Expectation::Remark,
                Expectation::Remark
            ]
        );
    }
}
