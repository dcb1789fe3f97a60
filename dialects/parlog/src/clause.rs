//! From a clause as it was written to its kernel form.

use contractum_dialect::Diagnostic;
use hashbrown::{HashMap, HashSet};

use crate::Language;
use crate::error::Error;
use crate::program::{Clause, Goal};
use crate::syntax::Mode;
use crate::term::{Functor, TermId, Terms};

const MAX_NESTING: usize = 200;
/// The patterns that wait for a head are some three times its size, and the kernel limits them.
const MAX_HEAD_PARTS: usize = 1000;

/// The three parts of a clause.
pub(crate) struct Parts {
    whole: TermId,
    pub(crate) head: TermId,
    guard: Goal,
    body: Goal,
    /// Whether its guard had `otherwise`.
    pub(crate) begins_group: bool,
}

impl Parts {
    pub(crate) fn of(
        whole: TermId,
        terms: &mut Terms,
        language: Language,
    ) -> Result<Parts, Diagnostic> {
        let either = |term, operators: [&str; 2]| {
            operators.into_iter().find_map(|operator| terms.operands(term, operator))
        };
        let (head, guard, body) = match either(whole, ["<-", ":-"]) {
            None => (whole, None, None),
            Some((head, rest)) => match either(rest, [":", "|"]) {
                Some((guard, body)) => (head, Some(guard), Some(body)),
                None => (head, None, Some(rest)),
            },
        };
        if terms[head].callable().is_none() {
            return Err(Error::Head.at(terms[head].span));
        }
        let mut read = |part: Option<TermId>| {
            part.map_or(Ok(Goal::Parallel(Vec::new())), |part| goal(part, terms))
        };
        let (guard, body) = (read(guard)?, read(body)?);
        let is_otherwise = |goal: &Goal| {
            language != Language::Parlog
                && matches!(*goal, Goal::Call(call) if terms[call].callable() == Some(("otherwise", &[])))
        };
        let begins_group = guard.conjuncts().iter().any(is_otherwise);
        let guard = guard.conjuncts().iter().filter(|goal| !is_otherwise(goal)).cloned().collect();
        Ok(Parts { whole, head, guard: Goal::Parallel(guard), body, begins_group })
    }

    /// Moves each repeated input variable into a test in the guard, and each output into a
    /// unification in the body.
    pub(crate) fn into_clause(
        self,
        modes: &[Mode],
        terms: &mut Terms,
    ) -> Result<Clause, Diagnostic> {
        let arguments = terms[self.head].arguments.clone();
        let with_mode = |mode| -> Vec<TermId> {
            arguments.iter().zip(modes).filter(|pair| *pair.1 == mode).map(|pair| *pair.0).collect()
        };
        let (inputs, outputs) = (with_mode(Mode::Input), with_mode(Mode::Output));
        if terms.walk(&inputs).count() + outputs.len() > MAX_HEAD_PARTS {
            return Err(Error::LargeHead(MAX_HEAD_PARTS).at(terms[self.head].span));
        }
        let mut mentions = HashMap::new();
        terms.count_variables(&arguments, &mut mentions);
        terms.count_variables(&self.guard.calls(), &mut mentions);

        let mut guard = Vec::new();
        let mut seen = HashSet::new();
        for place in terms.walk(&inputs).collect::<Vec<_>>() {
            if let Some(name) = terms[place].variable().map(str::to_owned)
                && !seen.insert(name.clone())
            {
                let first = terms.displace(place, &name);
                guard.push(Goal::Call(terms.structure("==", &[first, place], terms[place].span)));
            }
        }
        let mut body = Vec::new();
        for place in outputs {
            if terms[place].variable().is_none_or(|name| mentions[name] > 1) {
                let value = terms.displace(place, "Out");
                body.push(Goal::Call(terms.structure("=", &[place, value], terms[place].span)));
            }
        }
        guard.extend_from_slice(self.guard.conjuncts());
        body.extend_from_slice(self.body.conjuncts());
        let (guard, body) = (Goal::Parallel(guard), Goal::Parallel(body));
        Ok(Clause { arguments, guard, body, span: terms[self.whole].span })
    }
}

pub(crate) fn goal(term: TermId, terms: &mut Terms) -> Result<Goal, Diagnostic> {
    nested_goal(term, terms, 0)
}

fn nested_goal(term: TermId, terms: &mut Terms, depth: usize) -> Result<Goal, Diagnostic> {
    let span = terms[term].span;
    if depth > MAX_NESTING {
        return Err(Error::Nesting(MAX_NESTING).at(span));
    }
    let misplaced =
        |operator: &str, hint| Error::Misplaced { operator: operator.to_owned(), hint }.at(span);
    let operator = match (&terms[term].functor, terms[term].arguments.len()) {
        (Functor::Variable(_), _) => return Ok(Goal::Call(terms.structure("call", &[term], span))),
        (Functor::Name(name), count) => match (name.as_str(), count) {
            ("true", 0) => return Ok(Goal::Parallel(Vec::new())),
            (",", 2) => ",",
            ("&", 2) => "&",
            (":" | "|", 2) => {
                return Err(misplaced(name, "only a clause has a guard, and only one"));
            }
            (":-" | "<-", 2) => return Err(misplaced(name, "the clause before may lack its `.`")),
            _ => return Ok(Goal::Call(term)),
        },
        _ => return Err(Error::NotAGoal.at(span)),
    };
    let mut goals = Vec::new();
    let mut rest = Some(term);
    while let Some(term) = rest {
        let pair = terms.operands(term, operator);
        rest = pair.map(|pair| pair.1);
        match nested_goal(pair.map_or(term, |pair| pair.0), terms, depth + 1)? {
            Goal::Parallel(inner) if operator == "," || inner.is_empty() => goals.extend(inner),
            goal => goals.push(goal),
        }
    }
    Ok(if operator == "," || goals.is_empty() {
        Goal::Parallel(goals)
    } else {
        Goal::Sequence(goals)
    })
}
