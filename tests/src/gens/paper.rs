//! The final semantics of GENS, read straight from section 2.6 of its paper, with no care for speed.

use super::{Attributes, Operator, Term};

/// How many nodes a reduction may go through before it counts as endless.
const FUEL: usize = 20_000;

/// How a reduction ends.
#[derive(Debug, PartialEq)]
pub enum Ending {
    /// A root normal form, with all its attributes.
    Normal(Term, Attributes),
    /// `Fail`.
    Failed,
    /// No rule is for a `Drop` under fewer than three layers.
    Stuck,
}

/// Reduces a term under no attributes, unless that takes too long.
pub fn reduce(term: &Term) -> Option<Ending> {
    let mut state =
        State { root: term.clone(), layers: vec![Attributes::new()], continuation: Vec::new() };
    // The right sides of the open disjunctions, each with the continuation that its left side had.
    let mut alternatives = Vec::new();
    let mut fuel = FUEL;
    loop {
        fuel = fuel.checked_sub(size(&state.root))?;
        match state.step(&mut alternatives) {
            None => {}
            Some(Ending::Failed) if let Some(next) = alternatives.pop() => state = next,
            ending => return ending,
        }
    }
}

/// ⟨t/σ⟩, with the continuation C kept apart, since no program can name it.
#[derive(Clone)]
struct State {
    root: Term,
    /// σ₁ : σ₂ : …, with σ₁ last.
    layers: Vec<Attributes>,
    /// What comes next is last.
    continuation: Vec<Next>,
}

#[derive(Clone)]
enum Next {
    Reduce(Term),
    /// The `Drop` that ends a field. As in the paper's example 4, it leaves the root as it is.
    Drop,
}

impl State {
    fn step(&mut self, alternatives: &mut Vec<State>) -> Option<Ending> {
        self.root = match self.root.clone() {
            Term::Environment(root, own) => {
                self.inherit(own);
                *root
            }
            Term::Label(name) => match (self.value(&name), name.as_str()) {
                (Some(value), _) => value,
                (None, "Fail") => return Some(Ending::Failed),
                (None, "Split") => {
                    self.layers.push(Attributes::new());
                    return self.proceed();
                }
                (None, "Drop") => return self.drop_layer().or_else(|| self.proceed()),
                (None, _) => return self.proceed(),
            },
            Term::Lambda(parameters, body) => {
                let binding = |name: &String| Some((name.clone(), self.value(name)?));
                match parameters.iter().map(binding).collect() {
                    Some(bindings) => replaced(&body, &bindings),
                    None => return self.proceed(),
                }
            }
            Term::Joined(left, Operator::Sequence, right) => {
                self.continuation.push(Next::Reduce(*right));
                *left
            }
            Term::Joined(left, Operator::Field, right) => {
                let rest = [*right, Term::label("Split"), *left].map(Next::Reduce);
                self.continuation.extend([Next::Drop].into_iter().chain(rest));
                Term::label("Split")
            }
            Term::Joined(left, Operator::Choice, right) => {
                alternatives.push(State { root: *right, ..self.clone() });
                *left
            }
            Term::Atom(_) => return self.proceed(),
        };
        None
    }

    /// ⟨C/σ⟩, or the end if there is no C.
    fn proceed(&mut self) -> Option<Ending> {
        match self.continuation.pop() {
            Some(Next::Reduce(next)) => {
                self.root = next;
                None
            }
            Some(Next::Drop) => self.drop_layer().or_else(|| self.proceed()),
            None => {
                let all = self.layers.iter().flat_map(Attributes::clone).collect();
                Some(Ending::Normal(self.root.clone(), all))
            }
        }
    }

    fn value(&self, name: &str) -> Option<Term> {
        self.layers.iter().rev().find_map(|layer| layer.get(name)).cloned()
    }

    /// σ₁ ▷ (σ₂ : σ₃) = (σ₁ ▷ σ₂) : σ₃
    fn inherit(&mut self, own: Attributes) {
        self.layers.last_mut().expect("one layer always stays").extend(own);
    }

    /// From σ₁ : σ₂ : σ₃ to σ₁ ▷ σ₃.
    fn drop_layer(&mut self) -> Option<Ending> {
        let [_, .., _, top] = &self.layers[..] else { return Some(Ending::Stuck) };
        let top = top.clone();
        self.layers.truncate(self.layers.len() - 2);
        self.inherit(top);
        None
    }
}

/// t[σ] of section 2.3. It renames nothing, and leaves the root of an environment alone.
fn replaced(term: &Term, bindings: &Attributes) -> Term {
    match term {
        Term::Label(name) => bindings.get(name).unwrap_or(term).clone(),
        Term::Atom(_) => term.clone(),
        Term::Environment(root, own) => Term::Environment(
            root.clone(),
            own.iter().map(|(name, value)| (name.clone(), replaced(value, bindings))).collect(),
        ),
        Term::Lambda(parameters, body) => {
            let mut free = bindings.clone();
            free.retain(|name, _| !parameters.contains(name));
            Term::Lambda(parameters.clone(), Box::new(replaced(body, &free)))
        }
        Term::Joined(left, operator, right) => {
            Term::joined(replaced(left, bindings), *operator, replaced(right, bindings))
        }
    }
}

fn size(term: &Term) -> usize {
    1 + term.parts().into_iter().map(size).sum::<usize>()
}
