//! Dactl programs whose processes race for two cells and two logic variables.

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

/// What each process does, in order.
#[derive(Clone)]
pub struct Race(Vec<Vec<Step>>);

#[derive(Clone, Copy)]
struct Step {
    action: Action,
    /// Whether the two cells change places in its rule, and the two variables.
    is_mirrored: bool,
    value: usize,
}

#[derive(Clone, Copy)]
enum Action {
    Read,
    ReadBoth,
    Write,
    Swap,
    WriteIfEqual,
    BindIfBothAreFree,
    Alias,
    Await,
    /// Starts a call, and looks at it without waiting.
    Peek,
}

impl Arbitrary for Race {
    fn arbitrary(choices: &mut Gen) -> Race {
        use Action::*;
        let step = |choices: &mut Gen| Step {
            action: choices.pick(&[
                Read,
                ReadBoth,
                Write,
                Swap,
                WriteIfEqual,
                BindIfBothAreFree,
                BindIfBothAreFree,
                Alias,
                Await,
                Peek,
            ]),
            is_mirrored: choices.one_in(2),
            value: choices.below(3),
        };
        Race(
            (0..2 + choices.below(2))
                .map(|_| (0..2 + choices.below(2)).map(|_| step(choices)).collect())
                .collect(),
        )
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Race>> {
        let mut all = Vec::new();
        for (process, steps) in self.0.iter().enumerate() {
            for step in 0..steps.len() {
                let mut smaller = self.clone();
                smaller.0[process].remove(step);
                all.push(smaller);
            }
        }
        Box::new(all.into_iter())
    }
}

impl std::fmt::Debug for Race {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}", self.text(1, None))
    }
}

impl Race {
    /// A program that holds the race so many times. With a `delay`, a process counts up to that before
    /// each step, which allows no other outcome, but gives thieves the time to take a process away.
    pub fn text(&self, trials: usize, delay: Option<usize>) -> String {
        let call = |process: usize, step: usize, log: &str, out: &str| {
            let (name, rest) = (format!("P{process}_{step}"), format!("t {log} {out} c d u v"));
            match delay {
                Some(delay) => format!(
                    "#{name}[^#Spin[^#IMod[^*IMul[t {}] {delay}]] {rest}]",
                    7919 * (1 + 4 * process + step)
                ),
                None => format!("*{name}[Go {rest}]"),
            }
        };
        let mut text = "Spin[0] => *Go; Spin[n] => #Spin[^*ISub[n 1]];\nReset[c:Cell[ANY] v:Var] => *Go, c := Cell[0], v := 0;\n".to_owned();
        for (process, steps) in self.0.iter().enumerate() {
            for (position, step) in steps.iter().enumerate() {
                text += &step.rules(&format!("P{process}_{position}"), &|log| {
                    call(process, position + 1, log, "out")
                });
            }
            text += &format!(
                "P{process}_{}[ANY t log out:Var c d u v] => *Go, out := *log;\n",
                steps.len()
            );
        }
        let processes = 0..self.0.len();
        let outs: String = processes.clone().map(|process| format!(" o{process}:Var")).collect();
        let starts: String = processes
            .map(|process| format!(", {}", call(process, 0, "Nil", &format!("o{process}"))))
            .collect();
        let trials: String = (1..=trials).map(|trial| format!(" *Trial[{trial}]")).collect();
        text + &format!(
            "Trial[t] => *Outcome[c:Cell[0] d:Cell[1] u:Var v:Var{outs}]{starts};\nINITIAL => All[{trials} End];\n"
        )
    }

    /// The outcome of each trial, from the result of such a program.
    pub fn outcomes(result: &str) -> impl Iterator<Item = &str> {
        result
            .split("End")
            .take(1)
            .flat_map(|trials| trials.split("Outcome").skip(1))
            .map(str::trim)
    }
}

impl Step {
    /// `next` gives the call of the next step, for what has been seen so far.
    fn rules(self, name: &str, next: &dyn Fn(&str) -> String) -> String {
        let ([c, d], [u, v]) =
            if self.is_mirrored { (["d", "c"], ["v", "u"]) } else { (["c", "d"], ["u", "v"]) };
        let rule = |patterns: &[(&str, &str)], rest: String| {
            let part = |id: &str| {
                patterns
                    .iter()
                    .find(|own| own.0 == id)
                    .map_or(id.to_owned(), |own| format!("{id}:{}", own.1))
            };
            format!(
                "{name}[ANY t log out {}] => {rest};\n",
                ["c", "d", "u", "v"].map(part).join(" ")
            )
        };
        let value = self.value;
        let both = [(c, "Cell[x]"), (d, "Cell[y]")];
        let free = [(u, "Var"), (v, "Var")];
        let won = next("Won[log]");
        let lost = rule(&[], next("Lost[log]"));
        match self.action {
            Action::Read => rule(&both[..1], next("Saw[x log]")),
            Action::ReadBoth => rule(&both, next("Saw[x Saw[y log]]")),
            Action::Write => {
                rule(&both[..1], format!("{}, {c} := Cell[{value}]", next("Saw[x log]")))
            }
            Action::Swap => rule(&both, format!("{}, {c} := Cell[y], {d} := Cell[x]", next("log"))),
            Action::WriteIfEqual => {
                rule(&[(c, "Cell[x]"), (d, "Cell[x]")], format!("{won}, {c} := Cell[{value}]"))
                    + &lost
            }
            Action::BindIfBothAreFree => rule(&free, format!("{won}, {u} := *{value}")) + &lost,
            Action::Alias => {
                let same = format!(
                    "{name}[ANY t log out c d u u] => {};\n",
                    next("log").replace(" u v]", " u u]")
                );
                same + &rule(&free, format!("{won}, {u} := {v}")) + &lost
            }
            Action::Peek => {
                let look = |found| format!("{name}_Peek[{found} t log out c d u v]");
                rule(&[], format!("*{}", look("*Spin[0]")))
                    + &format!("{} => {won};\n", look("Go"))
                    + &format!("{} => {};\n", look("ANY"), next("Lost[log]"))
            }
            Action::Await => {
                let again = format!("#{name}[Go t log out c d u v]")
                    .replace(&format!(" {u}"), &format!(" ^{u}"));
                rule(&free[..1], again) + &rule(&[], next(&format!("Saw[{u} log]")))
            }
        }
    }
}
