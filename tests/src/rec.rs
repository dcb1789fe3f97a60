//! REC specifications that terminate, with conditions, repeated variables and partial operations.

use quickcheck::{Arbitrary, Gen};

use crate::{Dice, Lines};

/// A generated specification.
#[derive(Clone, Debug)]
pub struct RecSpecification(pub Lines);

const OPERATIONS: usize = 5;

impl Arbitrary for RecSpecification {
    fn arbitrary(g: &mut Gen) -> RecSpecification {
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
                let count = if g.one_in(15) { 0 } else { 1 + g.below(3) };
                lines.extend(
                    (0..count).rev().map(|later| rule(g, operation, pattern, smaller, later > 0)),
                );
            }
        }
        lines.push("EVAL".into());
        lines.extend((0..OPERATIONS).map(|operation| {
            format!("f{operation}({}, {})", term(g, 0, &[], &[], 5), term(g, 2, &[], &[], 3))
        }));
        lines.push("END-SPEC".into());
        RecSpecification(Lines(lines))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = RecSpecification>> {
        Box::new(self.0.shorter().map(RecSpecification))
    }
}

fn rule(
    g: &mut Gen,
    operation: usize,
    pattern: &str,
    smaller: &[&str],
    is_partial: bool,
) -> String {
    let second =
        if is_partial && g.one_in(3) { g.pick(&[smaller, &["s(Z)", "a"]].concat()) } else { "Z" };
    let variables = [smaller, if second.contains('Z') { &["Z"] } else { &[] }].concat();
    let side = |g: &mut Gen, depth| term(g, operation, &variables, smaller, depth);
    let mut rule = format!("f{operation}({pattern}, {second}) -> {}", side(g, 3));
    for position in 0..if is_partial { 1 + g.below(2) } else { 0 } {
        let depth = g.below(2);
        rule += &format!(
            " {} {} {} {}",
            if position == 0 { "if" } else { "and-if" },
            side(g, 1),
            g.pick(&["=", "<>"]),
            side(g, depth)
        );
    }
    rule
}

/// It calls earlier operations freely, and `operation` itself on a smaller first argument.
fn term(
    g: &mut Gen,
    operation: usize,
    variables: &[&str],
    smaller: &[&str],
    depth: usize,
) -> String {
    if depth == 0 {
        return g.pick(&[variables, variables, &["a", "b"]].concat()).into();
    }
    let choice = g.below(6);
    let argument = |g: &mut Gen| term(g, operation, variables, smaller, depth - 1);
    match choice {
        0 | 1 if !smaller.is_empty() => {
            format!("f{operation}({}, {})", g.pick(smaller), argument(g))
        }
        2 if operation > 0 => format!("f{}({}, {})", g.below(operation), argument(g), argument(g)),
        3 => argument(g),
        4 => format!("p({}, {})", argument(g), argument(g)),
        _ => format!("s({})", argument(g)),
    }
}
