//! REC specifications that terminate, with conditions, repeated variables and partial operations.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A generated specification.
#[derive(Clone, Debug)]
pub struct RecSpecification(pub Lines);

const OPERATIONS: usize = 5;

impl Arbitrary for RecSpecification {
    fn arbitrary(dice: &mut Gen) -> RecSpecification {
        let mut lines: Vec<String> = [
            "REC-SPEC Generated",
            "SORTS",
            "T",
            "CONS",
            "a : -> T",
            "b : -> T",
            "s : T -> T",
            "p : T T -> T",
            "OPNS",
        ]
        .map(String::from)
        .into();
        lines.extend((0..OPERATIONS).map(|operation| format!("f{operation} : T T -> T")));
        lines.extend(["VARS", "X Y Z : T", "RULES"].map(String::from));
        for operation in 0..OPERATIONS {
            for (pattern, smaller) in
                [("a", &[][..]), ("b", &[]), ("s(X)", &["X"]), ("p(X, Y)", &["X", "Y"])]
            {
                let count = if dice.one_in(15) { 0 } else { 1 + dice.below(3) };
                lines.extend(
                    (0..count)
                        .rev()
                        .map(|later| rule(dice, operation, pattern, smaller, later > 0)),
                );
            }
        }
        lines.push("EVAL".into());
        lines.extend((0..OPERATIONS).map(|operation| {
            format!("f{operation}({}, {})", term(dice, 0, &[], &[], 5), term(dice, 2, &[], &[], 3))
        }));
        lines.push("END-SPEC".into());
        RecSpecification(Lines(lines))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = RecSpecification>> {
        Box::new(self.0.shorter().map(RecSpecification))
    }
}

fn rule(
    dice: &mut Gen,
    operation: usize,
    pattern: &str,
    smaller: &[&str],
    is_partial: bool,
) -> String {
    let second = if is_partial && dice.one_in(3) {
        dice.pick(&[smaller, &["s(Z)", "a"]].concat())
    } else {
        "Z"
    };
    let variables = [smaller, if second.contains('Z') { &["Z"] } else { &[] }].concat();
    let side = |dice: &mut Gen, depth| term(dice, operation, &variables, smaller, depth);
    let mut rule = format!("f{operation}({pattern}, {second}) -> {}", side(dice, 3));
    for position in 0..if is_partial { 1 + dice.below(2) } else { 0 } {
        let depth = dice.below(2);
        rule += &format!(
            " {} {} {} {}",
            if position == 0 { "if" } else { "and-if" },
            side(dice, 1),
            dice.pick(&["=", "<>"]),
            side(dice, depth)
        );
    }
    rule
}

/// It calls earlier operations freely, and `operation` itself on a smaller first argument.
fn term(
    dice: &mut Gen,
    operation: usize,
    variables: &[&str],
    smaller: &[&str],
    depth: usize,
) -> String {
    if depth == 0 {
        return dice.pick(&[variables, variables, &["a", "b"]].concat()).into();
    }
    let choice = dice.below(6);
    let argument = |dice: &mut Gen| term(dice, operation, variables, smaller, depth - 1);
    match choice {
        0 | 1 if !smaller.is_empty() => {
            format!("f{operation}({}, {})", dice.pick(smaller), argument(dice))
        }
        2 if operation > 0 => {
            format!("f{}({}, {})", dice.below(operation), argument(dice), argument(dice))
        }
        3 => argument(dice),
        4 => format!("p({}, {})", argument(dice), argument(dice)),
        _ => format!("s({})", argument(dice)),
    }
}
