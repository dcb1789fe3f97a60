//! From terms to text that reads back as the same terms.

use std::borrow::Cow;
use std::io::{self, Write};

use contractum_kernel::{NodeId, Value};

use crate::keys::{FRESH, HOLE};
use crate::syntax::ordinal;
use crate::term::Terms;
use crate::words::is_word;

const LINE_WIDTH: usize = 100;
/// Deeper parts are indented no further, so that a program's text stays in proportion to its term.
const MAX_INDENT: usize = 40;

/// What can stand at a place without brackets, from anything down to the root of an environment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Sequence,
    Field,
    Environment,
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// A result: one line, with attributes named and sorted.
    Result,
    /// A program, whose attributes are as they were written.
    Line,
    /// The same, on several lines where it is long.
    Page,
}

enum Piece<'a> {
    Text(Cow<'a, str>),
    /// With whether nothing follows that a lambda's body would swallow.
    Term(NodeId, Level, bool),
    /// This, or else a new line.
    Break(&'static str),
    Indent,
    Outdent,
}

use Piece::{Break, Indent, Outdent, Term};

fn text<'a>(text: impl Into<Cow<'a, str>>) -> Piece<'a> {
    Piece::Text(text.into())
}

impl<'a> Terms<'a> {
    pub(crate) fn write(self, term: NodeId, out: &mut dyn Write) -> io::Result<()> {
        self.write_pieces(vec![Term(term, Level::Choice, true)], Layout::Result, out)
    }

    pub(crate) fn write_program(self, term: NodeId, out: &mut dyn Write) -> io::Result<()> {
        self.write_pieces(vec![Term(term, Level::Choice, true), text("\n")], Layout::Page, out)
    }

    /// The start of a term's text, for a message.
    pub(crate) fn excerpt(self, term: NodeId) -> String {
        excerpt(60, |out| self.write(term, out))
    }

    /// The same, with no names for attributes that need none.
    pub(crate) fn brief(self, term: NodeId) -> String {
        excerpt(60, |out| {
            self.write_pieces(vec![Term(term, Level::Choice, true)], Layout::Line, out)
        })
    }

    fn write_pieces(
        self,
        mut pending: Vec<Piece<'a>>,
        layout: Layout,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut indent = 0;
        pending.reverse();
        while let Some(piece) = pending.pop() {
            let margin = MAX_INDENT.min(indent);
            match piece {
                Piece::Text(text) => out.write_all(text.as_bytes())?,
                Break(_) if layout == Layout::Page => write!(out, "\n{:margin$}", "")?,
                Break(space) => out.write_all(space.as_bytes())?,
                Indent => indent += 2,
                Outdent => indent -= 2,
                Term(term, wanted, is_last) => {
                    let mut line = [0; LINE_WIDTH];
                    let mut room = &mut line[margin..];
                    let whole = || vec![Term(term, wanted, is_last)];
                    if layout == Layout::Page
                        && self.write_pieces(whole(), Layout::Line, &mut room).is_ok()
                    {
                        let end = LINE_WIDTH - room.len();
                        out.write_all(&line[margin..end])?;
                    } else {
                        let pieces = self.pieces(self.unsealed(term), wanted, is_last, layout);
                        pending.extend(pieces.into_iter().rev());
                    }
                }
            }
        }
        Ok(())
    }

    fn pieces(self, term: NodeId, wanted: Level, is_last: bool, layout: Layout) -> Vec<Piece<'a>> {
        let symbols = self.symbols;
        let bracketed =
            || vec![text("("), Indent, Term(term, Level::Choice, true), Outdent, text(")")];
        let binary = |own: Level, left: Level, operator: [Piece<'a>; 2], right: Level| {
            let [first, second] = self.parts(term);
            if own < wanted {
                return bracketed();
            }
            let [before, after] = operator;
            vec![Term(first, left, false), before, after, Term(second, right, is_last)]
        };
        if let Some(literal) = self.literal(term, layout) {
            return vec![text(if wanted == Level::Root {
                format!("({literal})")
            } else {
                literal
            })];
        }
        match self.graph.symbol(term).expect("it is no atom") {
            symbol if symbol == symbols.choice => {
                binary(Level::Choice, Level::Sequence, [Break(" "), text("| ")], Level::Choice)
            }
            symbol if symbol == symbols.sequence => {
                binary(Level::Sequence, Level::Field, [text(";"), Break(" ")], Level::Sequence)
            }
            symbol if symbol == symbols.field => {
                binary(Level::Field, Level::Field, [text("."), text("")], Level::Environment)
            }
            symbol
                if symbol == symbols.lambda && !is_last
                    || symbol == symbols.primitive && wanted > Level::Field =>
            {
                bracketed()
            }
            symbol if symbol == symbols.lambda => {
                let [parameters, body] = self.parts(term);
                let mut pieces = vec![text("\\")];
                for (position, own) in self.parameters(parameters).enumerate() {
                    pieces.extend([
                        text(if position == 0 { "" } else { ", " }),
                        Term(own, Level::Field, false),
                    ]);
                }
                pieces.extend([text(" ->"), Break(" "), Term(body, Level::Choice, true)]);
                pieces
            }
            symbol if symbol == symbols.environment => {
                let [root, attributes] = self.parts(term);
                self.environment(root, self.attributes(attributes).collect(), layout)
            }
            symbol if symbol == symbols.primitive => {
                vec![text("System."), text(self.name(self.parts::<1>(term)[0]))]
            }
            symbol if symbol == symbols.file => vec![text(self.string(self.parts::<2>(term)[1]))],
            symbol if symbol == symbols.label => vec![text(self.spelling(term, layout))],
            symbol if symbol == symbols.unknown => {
                vec![text(format!("_{}", self.integer(self.parts::<1>(term)[0])))]
            }
            symbol if symbol == symbols.array => vec![text("<array>")],
            symbol if symbol == symbols.map => vec![text("<map>")],
            _ => vec![text("<function>")],
        }
    }

    fn environment(
        self,
        root: NodeId,
        mut attributes: Vec<(NodeId, NodeId)>,
        layout: Layout,
    ) -> Vec<Piece<'a>> {
        if layout == Layout::Result {
            // Of two with one name, the later counts.
            attributes.reverse();
            attributes.sort_by_key(|pair| self.name(pair.0));
            attributes.dedup_by_key(|pair| self.name(pair.0));
        }
        let mut pieces = vec![Term(root, Level::Root, false), text("("), Indent, Break("")];
        for (position, (label, value)) in (1..).zip(attributes) {
            if position > 1 {
                pieces.extend([text(","), Break(" ")]);
            }
            if layout == Layout::Result || self.name(label) != ordinal(position) {
                pieces.extend([text(self.spelling(label, Layout::Result)), text(" = ")]);
            }
            pieces.push(Term(value, Level::Choice, true));
        }
        pieces.extend([Outdent, text(")")]);
        pieces
    }

    fn spelling(self, label: NodeId, layout: Layout) -> Cow<'a, str> {
        let (name, [.., sort]) = (self.name(label), self.parts::<4>(label));
        let is_quoted = self.graph.symbol(sort) == Some(self.symbols.quoted);
        let word = if is_quoted { &name } else { name.trim_start_matches([HOLE, FRESH]) };
        let is_plain = word.chars().all(is_word) && !name.bytes().all(|byte| byte.is_ascii_digit());
        if is_plain && !(is_quoted && layout != Layout::Result) {
            name
        } else {
            quote(&name, '`').into()
        }
    }

    fn literal(self, node: NodeId, layout: Layout) -> Option<String> {
        Some(match self.value(node) {
            Some(Value::Real(real)) if layout != Layout::Result => format!("Real(\"{real:?}\")"),
            Some(Value::Char(character)) => quote(&character.to_string(), '\''),
            Some(Value::Str(string)) => quote(string, '"'),
            Some(_) => self.spelt(node)?.into_owned(),
            None => quote(self.rest_of_text(node)?, '"'),
        })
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
