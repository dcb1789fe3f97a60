//! Clean programs that use Platform's maps, sets and big integers, each with the output that Rust's own give.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A program and its output.
#[derive(Clone, Debug)]
pub struct Libraries(pub Lines, pub String);

const IMPORTS: [&str; 3] = [
    "import StdEnv, Data.Integer",
    "import qualified Data.Map as M",
    "import qualified Data.Set as S",
];

/// The same keys as a set and as a map, and what they are.
fn keys(choices: &mut Gen, depth: usize) -> ([String; 2], BTreeSet<usize>) {
    if depth == 0 {
        let list = Vec::from_iter((0..=choices.below(20)).map(|_| choices.below(24)));
        let texts =
            [format!("('S'.fromList {list:?})"), format!("('M'.fromList (zip2 {list:?} [0 ..]))")];
        return (texts, list.into_iter().collect());
    }
    let (([set, map], own), ([other_set, other_map], other)) =
        (keys(choices, depth - 1), keys(choices, depth - 1));
    let both = |name| {
        [format!("('S'.{name} {set} {other_set})"), format!("('M'.{name} {map} {other_map})")]
    };
    match choices.below(4) {
        0 => (both("union"), &own | &other),
        1 => (both("intersection"), &own & &other),
        2 => (both("difference"), &own - &other),
        _ => {
            let set = format!("(foldr 'S'.delete {set} ('S'.toList {other_set}))");
            ([set, format!("('M'.delList ('M'.keys {other_map}) {map})")], &own - &other)
        }
    }
}

/// Its operands lie around the sizes at which the representation changes.
fn number(choices: &mut Gen, depth: usize) -> (String, i128) {
    if depth > 0 {
        let ((left, x), (right, y)) = (number(choices, depth - 1), number(choices, depth - 1));
        let floor =
            x.checked_rem(y).map(|rest| x / y - i128::from(rest != 0 && (x < 0) != (y < 0)));
        let (sign, result) = choices.pick(&[
            ("+", x.checked_add(y)),
            ("-", x.checked_sub(y)),
            ("*", x.checked_mul(y)),
            ("/", floor),
            ("rem", x.checked_rem(y)),
        ]);
        return result.map_or((format!("(min {left} {right})"), x.min(y)), |own| {
            (format!("({left} {sign} {right})"), own)
        });
    }
    let magnitude =
        (1 << choices.pick(&[0, 3, 31, 32, 62, 63, 64, 100])) + choices.pick(&[-1, 0, 1]);
    let value = magnitude * choices.pick(&[-1, 1]);
    (format!("(toInteger \"{value}\")"), value)
}

impl Arbitrary for Libraries {
    fn arbitrary(choices: &mut Gen) -> Libraries {
        let ([set, map], keys) = keys(choices, 2);
        let (numbers, values): (Vec<_>, Vec<_>) = (0..6).map(|_| number(choices, 2)).unzip();
        let start = format!(
            "Start = ('S'.toList {set}, 'M'.keys {map}, map toString [{}])",
            numbers.join(", ")
        );
        let keys = Vec::from_iter(keys);
        let values = Vec::from_iter(values.iter().map(i128::to_string));
        let lines = IMPORTS.map(String::from).into_iter().chain([start]).collect();
        Libraries(Lines(lines), format!("{:?}\n", (&keys, &keys, values)).replace(' ', ""))
    }
}
