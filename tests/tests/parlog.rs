//! PARLOG's terms: they read back as they are printed, and may be cyclic.

use contractum::{Input, Options, Program, Target};
use contractum_tests::{Choose, check, run};
use quickcheck::{Arbitrary, Gen};

const NAMES: [&str; 20] = [
    "a", "-", "+", "*", "/", "^", "=", "<", ":", ":-", "<-", ",", "|", "&", "mod", "is", "@",
    "A b", "[]", "/*",
];

/// A term with every name quoted and before its arguments, which leaves nothing to precedence.
#[derive(Clone, Debug)]
struct Plain(String);

fn term(choices: &mut Gen, depth: usize) -> String {
    let name = choices.pick(&NAMES);
    let part = |choices: &mut Gen| term(choices, depth - 1);
    match choices.below(if depth == 0 { 3 } else { 9 }) {
        0 => choices.pick(&["1", "-1", "[]"]).to_owned(),
        1 | 2 => format!("'{name}'"),
        3 => format!("'{name}'({})", part(choices)),
        4 => format!("[{}|{}]", part(choices), part(choices)),
        _ => format!("'{name}'({}, {})", part(choices), part(choices)),
    }
}

impl Arbitrary for Plain {
    fn arbitrary(choices: &mut Gen) -> Plain {
        Plain(term(choices, 3))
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

/// Two ways to spell the infinite term that repeats `word`, and one that strays at the end.
#[test]
fn cyclic_terms_are_compared_as_infinite_trees() {
    fn property(word: (u8, u8), turns: (u8, u8)) {
        let forms = ["f(@)", "g(a, @)", "g(@, b)", "[c|@]", "h(@, k(1))"];
        let word = [word.0, word.1].map(|form| forms[usize::from(form) % forms.len()]);
        let spell = |turns: u8, end: &str| {
            let forms = word.iter().cycle().take(2 + 2 * usize::from(turns % 5));
            forms.fold(end.to_owned(), |inner, form| form.replace('@', &inner))
        };
        let (x, y, z) = (spell(turns.0, "_X"), spell(turns.1, "_Y"), spell(turns.1, "j(_Z)"));
        let query = format!(
            ":- _X = {x} & _Y = {y} & _Z = {z} & ground(_X) & _X == _Y & _X = _Y & _X \\== _Z."
        );
        let answer = run("parlog", &query, |_| ()).map_err(|error| error.to_string());
        assert_eq!(answer, Ok("yes\n".to_owned()), "{query}");
    }
    check(60, property as fn(_, _));
}
