//! Undefined relations, and PARLOG guards that could bind their clause's input.

use contractum_dialect::{Diagnostics, closest, plural};
use hashbrown::HashMap;

use crate::Language;
use crate::error::Error;
use crate::primitive::{PRIMITIVES, Primitive};
use crate::program::{Callee, Clause, Goal, Program, Relation};
use crate::syntax::Mode;
use crate::term::{TermId, written_name};

pub(crate) fn check(program: &Program, diagnostics: &mut Diagnostics) {
    undefined(program, diagnostics);
    Safety::of(program).report(diagnostics);
}

/// A call that only a metacall can lead to may be meant to raise an exception, so it is no error.
fn undefined(program: &Program, diagnostics: &mut Diagnostics) {
    let in_queries: Vec<_> = program.queries.iter().flat_map(|query| query.goal.calls()).collect();
    let is_direct = program.reached(in_queries.iter().map(|&call| (0, call)).collect());
    let has_metacalls = program.has_metacalls();
    let mut check = |module, call, is_error| {
        if program.callee(module, call) == Callee::Undefined && !diagnostics.is_full() {
            let error = undefined_call(program, module, call);
            let span = program.terms[call].span;
            diagnostics.report(if is_error { error.at(span) } else { error.warning_at(span) });
        }
    };
    for (relation, is_direct) in program.relations.iter().zip(is_direct) {
        for call in relation.calls() {
            check(relation.module, call, is_direct || !has_metacalls);
        }
    }
    for call in in_queries {
        check(0, call, true);
    }
}

fn undefined_call(program: &Program, module: usize, call: TermId) -> Error {
    let (name, arguments) = program.terms[call].callable().unwrap_or_default();
    let own = program.relations.iter().filter(|relation| relation.module == module);
    let known = own
        .map(|relation| (relation.name.as_str(), relation.modes.len()))
        .chain(PRIMITIVES.iter().map(|&(name, arity, _)| (name, arity)));
    let hint = match known.clone().find(|other| other.0 == name) {
        Some((_, arity)) => Some(format!("`{name}` takes {}", plural(arity, "argument"))),
        None if name == "otherwise" => Some(
            "`otherwise` is a guard in GHC and Strand; in PARLOG, end the clause before with `;`"
                .into(),
        ),
        None => closest(name, known.map(|other| other.0)),
    };
    Error::Undefined { name: name.to_owned(), arity: arguments.len(), hint }
}

/// Which inputs of each relation its body may bind, as an object does that answers a message.
struct Safety<'p> {
    program: &'p Program,
    binds: Vec<Vec<bool>>,
}

/// Each input variable of a clause, with its argument's position and its occurrence there.
type Inputs<'p> = HashMap<&'p str, (usize, TermId)>;

impl<'p> Safety<'p> {
    fn of(program: &'p Program) -> Safety<'p> {
        let binds =
            program.relations.iter().map(|relation| vec![false; relation.modes.len()]).collect();
        let mut safety = Safety { program, binds };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (index, relation) in program.relations.iter().enumerate().rev() {
                for clause in relation.clauses() {
                    let inputs = safety.inputs(relation, clause);
                    for (variable, _) in safety.bound(relation, &clause.body, &inputs) {
                        let (position, _) =
                            inputs[program.terms[variable].variable().unwrap_or_default()];
                        has_grown |= !std::mem::replace(&mut safety.binds[index][position], true);
                    }
                }
            }
        }
        safety
    }

    /// A guard that binds an input itself is an error. One that only may, by way of a relation that
    /// binds some part of its own input, gets a warning.
    fn report(&self, diagnostics: &mut Diagnostics) {
        let Program { terms, modules, relations, .. } = self.program;
        let is_parlog =
            |relation: &&Relation| modules[relation.module].language == Language::Parlog;
        for relation in relations.iter().filter(is_parlog) {
            for clause in relation.clauses() {
                let inputs = self.inputs(relation, clause);
                for (occurrence, is_direct) in self.bound(relation, &clause.guard, &inputs) {
                    let name = terms[occurrence].variable().unwrap_or_default();
                    let span = terms[occurrence].span;
                    let variable = written_name(name).to_owned();
                    let error = Error::UnsafeGuard { variable, input: terms[inputs[name].1].span };
                    diagnostics.report(if is_direct {
                        error.at(span)
                    } else {
                        error.warning_at(span)
                    });
                }
            }
        }
    }

    fn inputs(&self, relation: &Relation, clause: &Clause) -> Inputs<'p> {
        let terms = &self.program.terms;
        let positions =
            (0..relation.modes.len()).filter(|&position| relation.modes[position] == Mode::Input);
        positions
            .flat_map(|position| {
                terms.walk(&[clause.arguments[position]]).map(move |term| (position, term))
            })
            .filter_map(|(position, term)| Some((terms[term].variable()?, (position, term))))
            .collect()
    }

    /// The occurrences of inputs that `goal` may bind, and whether it does so directly.
    fn bound(&self, relation: &Relation, goal: &Goal, inputs: &Inputs) -> Vec<(TermId, bool)> {
        let terms = &self.program.terms;
        let is_input =
            |term: TermId| terms[term].variable().is_some_and(|name| inputs.contains_key(name));
        let mut bound = Vec::new();
        for call in goal.calls() {
            let (name, arguments) = terms[call].callable().unwrap_or_default();
            match (self.program.callee(relation.module, call), arguments) {
                (Callee::Primitive(Primitive::Unify), &[left, right]) if name == "=" => {
                    // A variable of the clause's own takes the input's value, and not the other way.
                    let takes =
                        |other: TermId| terms[other].variable().is_some() && !is_input(other);
                    let sides = [(left, right), (right, left)].into_iter();
                    bound.extend(sides.filter(|side| !takes(side.1)).map(|side| (side.0, true)));
                }
                (Callee::Primitive(Primitive::Assign | Primitive::Is), &[left, _]) => {
                    bound.push((left, true))
                }
                (Callee::Primitive(Primitive::Call), &[.., status, _]) => {
                    bound.push((status, true))
                }
                (Callee::Relation(index), _) => {
                    let ways = self.program.relations[index].modes.iter().zip(&self.binds[index]);
                    for (&argument, (&mode, &binds)) in arguments.iter().zip(ways) {
                        if mode == Mode::Output || binds {
                            let is_direct = |term| mode == Mode::Output && term == argument;
                            bound.extend(
                                terms.walk(&[argument]).map(|term| (term, is_direct(term))),
                            );
                        }
                    }
                }
                _ => {}
            }
        }
        bound.retain(|&(term, _)| is_input(term));
        bound
    }
}
