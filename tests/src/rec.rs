//! REC specifications that terminate, with conditions, repeated variables and partial operations.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A generated specification.
#[derive(Clone, Debug)]
pub struct RecSpecification(pub Lines);

const OPERATIONS: usize = 5;

impl Arbitrary for RecSpecification {
    fn arbitrary(choices: &mut Gen) -> RecSpecification {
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
                let count = if choices.one_in(15) { 0 } else { 1 + choices.below(3) };
                lines.extend(
                    (0..count)
                        .rev()
                        .map(|later| rule(choices, operation, pattern, smaller, later > 0)),
                );
            }
        }
        lines.push("EVAL".into());
        lines.extend((0..OPERATIONS).map(|operation| {
            format!(
                "f{operation}({}, {})",
                term(choices, 0, &[], &[], 5),
                term(choices, 2, &[], &[], 3)
            )
        }));
        lines.push("END-SPEC".into());
        RecSpecification(Lines(lines))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = RecSpecification>> {
        Box::new(self.0.shorter().map(RecSpecification))
    }
}

fn rule(
    choices: &mut Gen,
    operation: usize,
    pattern: &str,
    smaller: &[&str],
    is_partial: bool,
) -> String {
    let second = if is_partial && choices.one_in(3) {
        choices.pick(&[smaller, &["s(Z)", "a"]].concat())
    } else {
        "Z"
    };
    let variables = [smaller, if second.contains('Z') { &["Z"] } else { &[] }].concat();
    let side = |choices: &mut Gen, depth| term(choices, operation, &variables, smaller, depth);
    let mut rule = format!("f{operation}({pattern}, {second}) -> {}", side(choices, 3));
    for position in 0..if is_partial { 1 + choices.below(2) } else { 0 } {
        let depth = choices.below(2);
        rule += &format!(
            " {} {} {} {}",
            if position == 0 { "if" } else { "and-if" },
            side(choices, 1),
            choices.pick(&["=", "<>"]),
            side(choices, depth)
        );
    }
    rule
}

/// It calls earlier operations freely, and `operation` itself on a smaller first argument.
fn term(
    choices: &mut Gen,
    operation: usize,
    variables: &[&str],
    smaller: &[&str],
    depth: usize,
) -> String {
    if depth == 0 {
        return choices.pick(&[variables, variables, &["a", "b"]].concat()).into();
    }
    let choice = choices.below(6);
    let argument = |choices: &mut Gen| term(choices, operation, variables, smaller, depth - 1);
    match choice {
        0 | 1 if !smaller.is_empty() => {
            format!("f{operation}({}, {})", choices.pick(smaller), argument(choices))
        }
        2 if operation > 0 => {
            format!("f{}({}, {})", choices.below(operation), argument(choices), argument(choices))
        }
        3 => argument(choices),
        4 => format!("p({}, {})", argument(choices), argument(choices)),
        _ => format!("s({})", argument(choices)),
    }
}
