//! Programs of Prolog that end, with cuts, conditions and exceptions wherever they can stand.

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

const PREDICATES: usize = 4;
const VARIABLES: [&str; 5] = ["A", "B", "C", "D", "_"];

/// For each predicate its clauses, in which `@` stands for the start of every predicate's name.
#[derive(Clone, Debug)]
pub struct Clauses(Vec<String>);

impl Clauses {
    /// A program that prints every solution of each predicate on one line. Its clauses are compiled,
    /// or interpreted if they are dynamic.
    pub fn text(&self, prefix: &str, is_dynamic: bool) -> String {
        let declared =
            (0..PREDICATES).filter(|_| is_dynamic).map(|own| format!(":- dynamic @{own}/2.\n"));
        let queries = (0..PREDICATES).flat_map(|own| {
            ["_", "1", "f(_)"].map(|first| format!(":- all(@{own}({first}, _)).\n"))
        });
        let text: String = declared.chain(self.0.iter().cloned()).chain(queries).collect();
        format!("{}:- nl.\n", text.replace('@', prefix))
    }

    /// What those programs call.
    pub const SUPPORT: &str = "
        all(G) :- copy_term(G, Before), each(G), ( subsumes_term(G, Before) -> true ; write(still_bound) ).
        each(G) :- catch(forall(G, (G =.. [_ | As], show(As))), E, (E = error(K, _) -> functor(K, N, _), show(N) ; show(E))).
        show(X) :- \\+ \\+ (numbervars(X, 0, _), print(X)).
    ";
}

impl Arbitrary for Clauses {
    fn arbitrary(choices: &mut Gen) -> Clauses {
        let mut clauses = Vec::new();
        for own in 0..PREDICATES {
            for _ in 0..1 + choices.below(3) {
                let (first, second) = (term(choices), choices.pick(&VARIABLES));
                clauses.push(format!(
                    "@{own}({first}, {second}) :- {}, {}.\n",
                    goal(choices, own, 2),
                    goal(choices, own, 1)
                ));
            }
        }
        Clauses(clauses)
    }
}

/// Only atomic terms go inside others, and `_`, so none is ever cyclic.
fn term(choices: &mut Gen) -> String {
    choices
        .pick(&["A", "B", "C", "D", "_", "1", "2", "a", "[]", "f(1)", "f(_)", "[_ | _]"])
        .to_owned()
}

/// It calls only earlier predicates.
fn goal(choices: &mut Gen, own: usize, depth: usize) -> String {
    let inner = |choices: &mut Gen| goal(choices, own, depth - 1);
    let variable = choices.pick(&VARIABLES);
    match choices.below(if depth == 0 { 10 } else { 18 }) {
        0 => "!".to_owned(),
        1 => format!("{variable} = {}", term(choices)),
        2 => format!("member({variable}, [1, 2])"),
        3 => format!("{}({variable})", choices.pick(&["var", "nonvar", "integer"])),
        4 => format!("{variable} {} {}", choices.pick(&["==", "\\==", "\\="]), term(choices)),
        5 => format!(
            "(integer({0}) -> {variable} is {0} mod -2 + 2 ; true)",
            choices.pick(&VARIABLES[..4])
        ),
        6..=8 if own > 0 => format!("@{}({}, {variable})", choices.below(own), term(choices)),
        9 if choices.one_in(4) => format!("throw({})", choices.pick(&["1", "2"])),
        6..=9 => "true".to_owned(),
        10 | 11 => format!("({}, {})", inner(choices), inner(choices)),
        12 | 13 => format!("({} ; {})", inner(choices), inner(choices)),
        14 | 15 => format!("({} -> {} ; {})", inner(choices), inner(choices), inner(choices)),
        16 => format!("\\+ ({})", inner(choices)),
        _ => format!("catch(({}), 1, ({}))", inner(choices), inner(choices)),
    }
}
