//! The graph in source terms: data, the goals that nodes stand for, and answers.

use contractum_dialect::Guard;
use contractum_kernel::{Graph, Marking, NodeId, Program, Ref, Rule, SymbolId, Value, View};

use crate::compile::operator_of;
use crate::symbols;

/// A graph that compiled rules have made.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'g> {
    pub(crate) program: &'g Program,
    pub(crate) graph: &'g Graph,
}

/// What a node stands for.
pub(crate) enum Meaning {
    Variable,
    Integer(i64),
    Nil,
    Cons(NodeId, NodeId),
    Data(String, Vec<NodeId>),
    Goal(String, Vec<NodeId>),
    /// It does the work of this other node.
    Wrapper(NodeId),
    /// A part of the compiled code that the source has no word for.
    Machinery,
}

impl<'g> Reader<'g> {
    pub(crate) fn symbol(self, node: NodeId) -> &'g str {
        self.graph.symbol(node).map_or("", |symbol| &self.program[symbol].name)
    }

    pub(crate) fn arguments(self, node: NodeId) -> Vec<NodeId> {
        self.graph.successors(node).collect()
    }

    pub(crate) fn atom(self, node: NodeId) -> String {
        if let View::Value(Value::Str(name)) = self.graph.view(node) {
            name.to_string()
        } else {
            String::new()
        }
    }

    fn list(self, mut node: NodeId) -> Vec<NodeId> {
        let mut items = Vec::new();
        while let [head, tail] = self.arguments(node)[..] {
            items.push(head);
            node = tail;
        }
        items
    }

    /// The query's goal and its named variables, once the run has begun.
    pub(crate) fn answer(self) -> Option<(NodeId, Vec<(String, NodeId)>)> {
        let root = self.graph.root();
        let ("Answer", &[result, names]) = (self.symbol(root), &self.arguments(root)[..]) else {
            return None;
        };
        let named = |node| match self.arguments(node)[..] {
            [name, value] => Some((self.atom(name), value)),
            _ => None,
        };
        Some((result, self.list(names).into_iter().filter_map(named).collect()))
    }

    pub(crate) fn meaning(self, node: NodeId) -> Meaning {
        let goal =
            |name: &str, arguments: &[NodeId]| Meaning::Goal(name.to_owned(), arguments.to_vec());
        match self.graph.view(node) {
            View::Value(&Value::Int(value)) => return Meaning::Integer(value),
            View::Value(_) => return Meaning::Data(self.atom(node), Vec::new()),
            View::Symbol(..) => {}
        }
        match (self.symbol(node), &self.arguments(node)[..]) {
            ("Var", _) => Meaning::Variable,
            ("Nil", _) => Meaning::Nil,
            ("Cons", &[head, tail]) => Meaning::Cons(head, tail),
            ("Tup", &[name, ref arguments @ ..]) => {
                Meaning::Data(self.atom(name), arguments.to_vec())
            }
            ("Split" | "Wide", &[name, _, arguments]) => {
                Meaning::Data(self.atom(name), self.list(arguments))
            }
            ("SUCCEED" | "True", _) => Meaning::Data("true".to_owned(), Vec::new()),
            ("FAIL" | "False", _) => Meaning::Data("fail".to_owned(), Vec::new()),
            ("AND" | "And" | "PAR", both) => Meaning::Data(",".to_owned(), both.to_vec()),
            ("SEQ" | "THEN", both) => Meaning::Data("&".to_owned(), both.to_vec()),
            ("Unify" | "Unify'", both) | ("Match" | "Match'" | "Match''", [_, both @ ..]) => {
                goal("=", both)
            }
            ("Assign", both) => goal(":=", both),
            ("Eq", both) => goal("==", both),
            ("NotEq", both) | ("NotEq'", [_, both @ ..]) => goal("\\==", both),
            ("Is", both) | ("Is'", [_, both @ ..]) => goal("is", both),
            // The expression has been compiled, and is left out.
            (symbol, &[result, ..]) if symbol.starts_with("Is'") => goal("is", &[result, node]),
            ("Kind", &[name, term]) => goal(&self.atom(name), &[term]),
            ("Ground", term) => goal("ground", term),
            ("Inspect", &[how, term, ..]) => {
                goal(if self.symbol(how) == "Finite" { "write" } else { "ground" }, &[term])
            }
            ("Write", term) | ("Write'", [_, term @ ..]) => goal("write", term),
            ("Solve", &[.., term]) => goal("call", &[term]),
            ("Call", [_, _, all @ ..]) => goal("call", all),
            ("Compare" | "Compare'", &[.., test]) => match self.meaning(test) {
                Meaning::Data(name, operands) => Meaning::Goal(name, operands),
                other => other,
            },
            ("Guard" | "Attempt" | "Catch" | "OR", &[inner, ..])
            | ("Run", &[_, inner, _])
            | ("Retry", &[_, _, inner, _]) => Meaning::Wrapper(inner),
            (symbol, operands) if let Some(name) = operator_of(symbol) => {
                Meaning::Data(name.to_owned(), operands.to_vec())
            }
            (symbol, arguments) => self.relation(symbol, arguments).unwrap_or(Meaning::Machinery),
        }
    }

    /// Every function that helps a relation ends with the same arguments as the relation's own.
    fn relation(self, symbol: &str, arguments: &[NodeId]) -> Option<Meaning> {
        let (name, own) = symbols::relation_of(symbol)?;
        let is_own = |&other: &SymbolId| self.program[other].name == own;
        let arity = if own == symbol {
            arguments.len()
        } else {
            self.program[self.program.symbols().find(is_own)?].arity
        };
        let is_context =
            |&node: &NodeId| matches!(self.symbol(node), "Top" | "Live" | "STOP" | "Task");
        let arguments = arguments.get(arguments.len().checked_sub(arity)?..)?;
        Some(Meaning::Goal(name, arguments.iter().copied().skip_while(is_context).collect()))
    }
}

/// The guards that `rule` starts, or nothing if it is not for a clause: it waits, fails, or passes
/// the goal on.
pub(crate) fn guards(program: &Program, rule: &Rule) -> Option<Vec<Guard>> {
    let term = |target: Ref| Some(&rule.template.terms[target.built()?]);
    let name = |target| term(target)?.label.symbol().map(|symbol| program[symbol].name.as_str());
    let result = rule.redirections.first()?.1;
    let (Some(right), Some(symbol)) = (term(result), name(result)) else { return Some(Vec::new()) };
    let helper = symbols::relation_of(symbol).map(|(_, own)| &symbol[own.len()..]);
    let is_waiting = matches!(right.marking, Marking::Suspended(_));
    match helper {
        Some(word) if word.contains(".Commit") || word.contains(".Test") => {}
        Some("") if !is_waiting => return Some(Vec::new()),
        Some(_) => return None,
        None if symbol == "FAIL" && term(right.links[0].target)?.label.symbol().is_some() => {
            return None;
        }
        None => return Some(Vec::new()),
    }
    let succeed = program.symbols().find(|&symbol| program[symbol].name == "SUCCEED")?;
    let tests = right.links.iter().filter(|link| link.notifies).map(|link| link.target);
    let guard = |test| {
        let is_builtin = program.builtin_of(&term(test)?.label).is_some();
        Some(Guard { test, success: if is_builtin { SymbolId::TRUE } else { succeed } })
    };
    Some(tests.filter_map(guard).collect())
}

/// What a rule does that is not for a clause.
pub(crate) fn without_clause(program: &Program, rule: &Rule) -> &'static str {
    let result = rule.redirections.first().and_then(|own| own.1.built());
    match result.map(|index| &rule.template.terms[index]) {
        Some(term) if matches!(term.marking, Marking::Suspended(_)) => {
            "no clause, until more is known"
        }
        Some(term) if term.label.symbol().is_some_and(|own| program[own].name == "FAIL") => {
            "no clause, since none matches"
        }
        _ => "no clause so far, so the next are tried",
    }
}
