//! Recursive Dactl programs that make logic variables, and pass them on alone, twice or within data.

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

/// The steps of a recursive rule. Each waits for the one before, so there is only one result.
#[derive(Clone)]
pub struct Recursion(Vec<Step>);

#[derive(Clone, Copy)]
enum Step {
    Call([&'static str; 2]),
    Look(&'static str),
}

/// `p` and `q` are the rule's own arguments, and `a` and `b` its new variables.
const ARGUMENTS: [&str; 10] = ["a", "a", "b", "p", "p", "q", "Var", "Var", "Box[a]", "Box[p]"];

/// A call with no depth left binds its first variable, and then looks at its second.
const LEAVES: &str = "
Mix[sum k] => #IMod[^#IAdd[^*IMul[sum 7] k] 1000003];
Look[sum Var] => *Mix[sum 1]; Look[sum Box[x]] => *Look[sum x]; Look[sum k] => *Mix[sum k];
Walk[0 sum v:Var q] => *Look[sum q], v := *2;
Walk[0 sum Box[v:Var] q] => *Look[sum q], v := *3;
Walk[0 sum k q] => #Look[^*Look[sum k] q];";

impl Arbitrary for Recursion {
    fn arbitrary(choices: &mut Gen) -> Recursion {
        let mut steps = Vec::new();
        for _ in 0..3 {
            steps.push(Step::Call([choices.pick(&ARGUMENTS), choices.pick(&ARGUMENTS)]));
            if choices.one_in(2) {
                steps.push(Step::Look(choices.pick(&ARGUMENTS)));
            }
        }
        Recursion(steps)
    }
}

impl std::fmt::Debug for Recursion {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text())
    }
}

impl Recursion {
    /// A program that runs for long enough to be compiled.
    pub fn text(&self) -> String {
        let start = "#First[sum ^m:*ISub[n 1]]".to_owned();
        let body = self.0.iter().fold(start, |before, step| match step {
            Step::Call([first, second]) => format!("#Walk[m ^{before} {first} {second}]"),
            Step::Look(argument) => format!("#Look[^{before} {argument}]"),
        });
        format!(
            "{LEAVES}
            Walk[n sum p q] => {body}, a:Var, b:Var;
            First[x ANY] => *x;
            INITIAL => *Walk[8 0 Var Var];"
        )
    }
}
