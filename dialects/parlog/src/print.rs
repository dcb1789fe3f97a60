//! The graph in source terms: data, the goals that nodes stand for, and answers.

use std::io;

use contractum_kernel::{Graph, NodeId, Program, SymbolId, Value, View};
use hashbrown::{HashMap, HashSet};

use crate::symbols;
use crate::syntax::{ARGUMENT, Infix, quoted};

/// The priority of a term that stands alone.
pub(crate) const ALONE: u16 = 1200;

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
        let ("Answer", &[result, names]) =
            (self.symbol(self.graph.root()), &self.arguments(self.graph.root())[..])
        else {
            return None;
        };
        let named = |node| {
            self.arguments(node).first().map(|&name| (self.atom(name), self.arguments(node)[1]))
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
            ("Split", &[name, _, arguments]) => {
                Meaning::Data(self.atom(name), self.list(arguments))
            }
            ("SUCCEED", _) => Meaning::Data("true".to_owned(), Vec::new()),
            ("FAIL", _) => Meaning::Data("fail".to_owned(), Vec::new()),
            ("AND" | "PAR", both) => Meaning::Data(",".to_owned(), both.to_vec()),
            ("SEQ" | "THEN", both) => Meaning::Data("&".to_owned(), both.to_vec()),
            ("Unify" | "Unify'", both) | ("Match" | "Match'" | "Match''", [_, both @ ..]) => {
                goal("=", both)
            }
            ("Assign", both) => goal(":=", both),
            ("Eq", both) => goal("==", both),
            ("NotEq", both) | ("NotEq'", [_, both @ ..]) => goal("\\==", both),
            ("Is", both) | ("Is'", [_, both @ ..]) => goal("is", both),
            ("Kind", &[name, term]) => goal(&self.atom(name), &[term]),
            ("Ground", term) => goal("ground", term),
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

/// Writes terms, and gives each variable one name in all of them.
pub(crate) struct Printer<'g> {
    reader: Reader<'g>,
    names: HashMap<NodeId, String>,
    /// Makes up a name, given how many have been made up before.
    invent: Box<dyn Fn(NodeId, usize) -> String + 'g>,
    invented: usize,
    /// The most parts that are shown of a term.
    budget: usize,
}

enum Piece {
    Text(String),
    Term(NodeId, u16),
    /// What follows an element of a list.
    Rest(NodeId),
    Leave(NodeId),
}

impl<'g> Printer<'g> {
    pub(crate) fn new(
        reader: Reader<'g>,
        budget: usize,
        invent: impl Fn(NodeId, usize) -> String + 'g,
    ) -> Printer<'g> {
        let named = reader.answer().map_or(Vec::new(), |answer| answer.1);
        let names = named.into_iter().rev().map(|(name, node)| (node, name)).collect();
        Printer { reader, names, invent: Box::new(invent), invented: 0, budget }
    }

    pub(crate) fn show(&mut self, node: NodeId) -> String {
        let mut text = Vec::new();
        _ = self.write(node, ALONE, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// A line for each variable of the query, without the last newline.
    pub(crate) fn write_bindings(
        &mut self,
        variables: &[(String, NodeId)],
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        let mut separator = "";
        for (name, value) in variables.iter().filter(|(name, _)| !name.starts_with('_')) {
            write!(out, "{}{name} = ", std::mem::replace(&mut separator, "\n"))?;
            self.write(*value, ARGUMENT, out)?;
        }
        if separator.is_empty() { write!(out, "yes") } else { Ok(()) }
    }

    pub(crate) fn write(
        &mut self,
        root: NodeId,
        priority: u16,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        let (mut budget, mut ancestors) = (self.budget, HashSet::new());
        let mut pieces = vec![Piece::Term(self.reader.graph.resolve(root), priority)];
        while let Some(piece) = pieces.pop() {
            let text = |text: &str| Piece::Text(text.to_owned());
            let inside = match piece {
                Piece::Text(text) => {
                    out.write_all(text.as_bytes())?;
                    continue;
                }
                Piece::Leave(node) => {
                    ancestors.remove(&node);
                    continue;
                }
                Piece::Rest(node) => match self.reader.meaning(node) {
                    Meaning::Nil => vec![],
                    Meaning::Cons(head, tail) if budget > 0 && ancestors.insert(node) => {
                        vec![
                            text(","),
                            Piece::Term(head, ARGUMENT),
                            Piece::Rest(tail),
                            Piece::Leave(node),
                        ]
                    }
                    _ => vec![text("|"), Piece::Term(node, ARGUMENT)],
                },
                Piece::Term(..) if budget == 0 => vec![text("…")],
                // A term that holds itself is shown by its variable.
                Piece::Term(node, _) if !ancestors.insert(node) => {
                    vec![text(self.names.get(&node).map_or("…", String::as_str))]
                }
                Piece::Term(node, priority) => {
                    budget -= 1;
                    pieces.push(Piece::Leave(node));
                    self.parts(node, priority)
                }
            };
            pieces.extend(inside.into_iter().rev());
        }
        Ok(())
    }

    fn parts(&mut self, node: NodeId, priority: u16) -> Vec<Piece> {
        let text = |text: &str| Piece::Text(text.to_owned());
        let (name, arguments) = match self.reader.meaning(node) {
            Meaning::Variable => return vec![text(&self.variable(node))],
            Meaning::Integer(value) if value < 0 && priority != ARGUMENT && priority != ALONE => {
                return vec![Piece::Text(format!("({value})"))];
            }
            Meaning::Integer(value) => return vec![Piece::Text(value.to_string())],
            Meaning::Nil => return vec![text("[]")],
            Meaning::Cons(head, tail) => {
                return vec![text("["), Piece::Term(head, ARGUMENT), Piece::Rest(tail), text("]")];
            }
            Meaning::Wrapper(inner) => return vec![Piece::Term(inner, priority)],
            Meaning::Machinery => return vec![text("…")],
            Meaning::Data(name, arguments) | Meaning::Goal(name, arguments) => (name, arguments),
        };
        if let (Some(infix), &[left, right]) = (Infix::named(&name), &arguments[..]) {
            let (open, close) = if infix.own > priority { ("(", ")") } else { ("", "") };
            let operator = Piece::Text(Infix::spelling(&name));
            return vec![
                text(open),
                Piece::Term(left, infix.left),
                operator,
                Piece::Term(right, infix.right),
                text(close),
            ];
        }
        let mut pieces = vec![text(&quoted(&name))];
        for (position, &argument) in arguments.iter().enumerate() {
            pieces.extend([
                text(if position == 0 { "(" } else { "," }),
                Piece::Term(argument, ARGUMENT),
            ]);
        }
        pieces.extend(arguments.first().map(|_| text(")")));
        pieces
    }

    fn variable(&mut self, node: NodeId) -> String {
        let name = self.names.entry(node).or_insert_with(|| {
            self.invented += 1;
            (self.invent)(node, self.invented)
        });
        name.clone()
    }
}
