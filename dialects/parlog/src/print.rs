//! Writing what the nodes of a graph stand for.

use std::io;

use contractum_dialect::Focus;
use contractum_kernel::NodeId;
use hashbrown::{HashMap, HashSet};

use crate::meaning::{Meaning, Reader};
use crate::syntax::{ARGUMENT, Infix, is_like_an_operator, quoted};

/// The priority of a term that stands alone.
pub(crate) const ALONE: u16 = 1200;

/// Writes terms, and gives each variable one name in all of them.
pub(crate) struct Printer<'g> {
    reader: Reader<'g>,
    names: HashMap<NodeId, String>,
    /// Makes up a name, given how many have been made up before.
    invent: Box<dyn Fn(NodeId, usize) -> String + 'g>,
    invented: usize,
    /// The most parts that are shown of a term.
    budget: usize,
    pub(crate) focus: Option<Focus>,
}

enum Piece {
    Text(String),
    Term(NodeId, u16),
    /// What follows an element of a list.
    Rest(NodeId),
    Leave(NodeId),
}

fn text(text: &str) -> Piece {
    Piece::Text(text.to_owned())
}

impl<'g> Printer<'g> {
    pub(crate) fn new(
        reader: Reader<'g>,
        budget: usize,
        invent: impl Fn(NodeId, usize) -> String + 'g,
    ) -> Printer<'g> {
        let named = reader.answer().map_or(Vec::new(), |answer| answer.1);
        let names = named.into_iter().rev().map(|(name, node)| (node, name)).collect();
        Printer { reader, names, invent: Box::new(invent), invented: 0, budget, focus: None }
    }

    /// A variable keeps its name from one step to the next.
    pub(crate) fn of_steps(reader: Reader<'g>, budget: usize) -> Printer<'g> {
        Printer::new(reader, budget, |node, _| format!("_G{}", node.index()))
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
        let mut budget = self.budget;
        let mut ancestors = HashSet::new();
        let mut pieces = vec![Piece::Term(self.reader.graph.resolve(root), priority)];
        while let Some(piece) = pieces.pop() {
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
                    let [open, close] =
                        self.focus.filter(|own| own.node == node).map_or([""; 2], |own| own.marks);
                    [text(open)]
                        .into_iter()
                        .chain(self.parts(node, priority))
                        .chain([text(close)])
                        .collect()
                }
            };
            pieces.extend(inside.into_iter().rev());
        }
        Ok(())
    }

    fn parts(&mut self, node: NodeId, priority: u16) -> Vec<Piece> {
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
        if priority != ARGUMENT && priority != ALONE && is_like_an_operator(&name) {
            let inside = self.parts(node, ARGUMENT);
            return [text("(")].into_iter().chain(inside).chain([text(")")]).collect();
        }
        let mut pieces = vec![text(&quoted(&name))];
        for (position, &argument) in arguments.iter().enumerate() {
            pieces.extend([
                text(if position == 0 { "(" } else { "," }),
                Piece::Term(argument, ARGUMENT),
            ]);
        }
        if !arguments.is_empty() {
            pieces.push(text(")"));
        }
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
