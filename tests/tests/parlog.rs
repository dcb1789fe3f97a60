//! What PARLOG prints as a term reads back as that term.

use contractum::{Input, Options, Program, Target};
use contractum_tests::{Dice, check, run};
use quickcheck::{Arbitrary, Gen};

const NAMES: [&str; 20] = [
    "a", "-", "+", "*", "/", "^", "=", "<", ":", ":-", "<-", ",", "|", "&", "mod", "is", "@",
    "A b", "[]", "/*",
];

/// A term with every name quoted and before its arguments, which leaves nothing to precedence.
#[derive(Clone, Debug)]
struct Plain(String);

fn term(dice: &mut Gen, depth: usize) -> String {
    let name = dice.pick(&NAMES);
    let part = |dice: &mut Gen| term(dice, depth - 1);
    match dice.below(if depth == 0 { 3 } else { 9 }) {
        0 => dice.pick(&["1", "-1", "[]"]).to_owned(),
        1 | 2 => format!("'{name}'"),
        3 => format!("'{name}'({})", part(dice)),
        4 => format!("[{}|{}]", part(dice), part(dice)),
        _ => format!("'{name}'({}, {})", part(dice), part(dice)),
    }
}

impl Arbitrary for Plain {
    fn arbitrary(dice: &mut Gen) -> Plain {
        Plain(term(dice, 3))
    }
}

#[test]
fn an_answer_reads_back_and_is_the_same_in_dactl() {
    fn property(Plain(term): Plain) {
        let options = Options::default();
        let query = Input::text("parlog", format!(":- X = {term}."));
        let program = Program::load(query, &options).unwrap();
        let answer = program.results(&options).unwrap();
        let printed = answer.trim_end().strip_prefix("X = ").unwrap();
        let again = run("parlog", &format!(":- ({printed}) == {term}."), |_| ());
        assert_eq!(again.map_err(|error| error.to_string()), Ok("yes\n".to_owned()), "{printed}");
        let translation = program.translate(Target::Dactl, None, &options).unwrap();
        assert_eq!(run("dactl", &translation, |_| ()).unwrap(), answer);
    }
    check(200, property as fn(Plain));
}
