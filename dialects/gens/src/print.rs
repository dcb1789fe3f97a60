//! From terms to text that reads back as the same terms.

use std::io::{self, Write};

use contractum_kernel::{NodeId, Value};

use crate::term::Terms;
use crate::text::Text;

/// What can stand at a place without brackets, from anything down to the root of an environment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Sequence,
    Field,
    Environment,
    Root,
}

enum Piece<'a> {
    Text(&'a str),
    /// With whether nothing follows that a lambda's body would swallow.
    Term(NodeId, Level, bool),
}

impl<'a> Terms<'a> {
    pub(crate) fn write(self, term: NodeId, out: &mut dyn Write) -> io::Result<()> {
        self.write_pieces(vec![Piece::Term(term, Level::Choice, true)], out)
    }

    /// Writes a root with attributes that are not in the graph as a list.
    pub(crate) fn write_environment(
        self,
        root: NodeId,
        attributes: Vec<(NodeId, NodeId)>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if attributes.is_empty() {
            self.write(root, out)
        } else {
            self.write_pieces(self.environment(root, attributes), out)
        }
    }

    /// The start of a term's text, for a message.
    pub(crate) fn excerpt(self, term: NodeId) -> String {
        excerpt(60, |out| self.write(term, out))
    }

    fn write_pieces(self, mut pending: Vec<Piece<'a>>, out: &mut dyn Write) -> io::Result<()> {
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_all(text.as_bytes())?,
                Piece::Term(term, wanted, is_last) => {
                    let term = self.unsealed(term);
                    match self.value(term).map(|atom| self.literal(atom, term)) {
                        Some(literal) if wanted == Level::Root => write!(out, "({literal})")?,
                        Some(literal) => out.write_all(literal.as_bytes())?,
                        None => {
                            pending.extend(self.pieces(term, wanted, is_last).into_iter().rev())
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn pieces(self, term: NodeId, wanted: Level, is_last: bool) -> Vec<Piece<'a>> {
        let symbols = self.symbols;
        let bracketed =
            || vec![Piece::Text("("), Piece::Term(term, Level::Choice, true), Piece::Text(")")];
        let binary = |own: Level, left: Level, operator, right: Level| {
            let [first, second] = self.parts(term);
            if own < wanted {
                bracketed()
            } else {
                vec![
                    Piece::Term(first, left, false),
                    Piece::Text(operator),
                    Piece::Term(second, right, is_last),
                ]
            }
        };
        match self.graph.symbol(term).expect("atoms are written elsewhere") {
            symbol if symbol == symbols.choice => {
                binary(Level::Choice, Level::Sequence, " | ", Level::Choice)
            }
            symbol if symbol == symbols.sequence => {
                binary(Level::Sequence, Level::Field, "; ", Level::Sequence)
            }
            symbol if symbol == symbols.field => {
                binary(Level::Field, Level::Field, ".", Level::Environment)
            }
            symbol
                if symbol == symbols.lambda && !is_last
                    || symbol == symbols.primitive && wanted > Level::Field =>
            {
                bracketed()
            }
            symbol if symbol == symbols.lambda => {
                let [parameters, body] = self.parts(term);
                let names = self.parameters(parameters).enumerate().flat_map(|(position, name)| {
                    [if position == 0 { "\\" } else { ", " }, self.name(name)]
                });
                names
                    .chain([" -> "])
                    .map(Piece::Text)
                    .chain([Piece::Term(body, Level::Choice, true)])
                    .collect()
            }
            symbol if symbol == symbols.environment => {
                let [root, attributes] = self.parts(term);
                self.environment(root, self.attributes(attributes).collect())
            }
            symbol if symbol == symbols.primitive => {
                vec![Piece::Text("System."), Piece::Text(self.name(self.parts::<1>(term)[0]))]
            }
            symbol if symbol == symbols.file => {
                vec![Piece::Text(self.name(self.parts::<2>(term)[1]))]
            }
            _ => vec![Piece::Text(self.label(term).unwrap_or("_"))],
        }
    }

    fn environment(self, root: NodeId, mut attributes: Vec<(NodeId, NodeId)>) -> Vec<Piece<'a>> {
        // Of two with one name, the later counts.
        attributes.reverse();
        attributes.sort_by_key(|pair| self.name(pair.0));
        attributes.dedup_by_key(|pair| self.name(pair.0));
        let mut pieces = vec![Piece::Term(root, Level::Root, false), Piece::Text("(")];
        for (position, (name, value)) in attributes.into_iter().enumerate() {
            pieces.extend(
                [if position == 0 { "" } else { ", " }, self.name(name), " = "].map(Piece::Text),
            );
            pieces.push(Piece::Term(value, Level::Choice, true));
        }
        pieces.push(Piece::Text(")"));
        pieces
    }

    fn literal(self, atom: &Value, node: NodeId) -> String {
        match atom {
            Value::Int(int) => int.to_string(),
            Value::Char(character) => quote(&character.to_string(), '\''),
            Value::Str(string) => quote(string, '"'),
            _ => quote(self.opaque::<Text>(node).map_or("", Text::rest), '"'),
        }
    }
}

fn quote(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for character in text.chars() {
        match character {
            '\n' | '\t' | '\r' | '\\' => quoted.extend(character.escape_default()),
            _ if character == quote => quoted.extend(['\\', quote]),
            _ => quoted.push(character),
        }
    }
    quoted.push(quote);
    quoted
}

/// The first so many bytes of what is written, and `…` if there is more.
pub(crate) fn excerpt(
    length: usize,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> String {
    let mut buffer = vec![0; length];
    let mut rest = &mut buffer[..];
    let is_whole = write(&mut rest).is_ok();
    let written = length - rest.len();
    let text = String::from_utf8_lossy(&buffer[..written]).replace(char::is_control, " ");
    if is_whole {
        text
    } else {
        format!("{}…", text.trim_end_matches(char::REPLACEMENT_CHARACTER))
    }
}
