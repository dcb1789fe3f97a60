//! From the output of a translation back to terms of the program that it was made from.
//!
//! The targets write `F[a b]`, `f(a,b)`, `F(1st = a, 2nd = b)` or `(F a b)`, and one reader takes all.

use contractum_dialect::entry::quoted_length;
use contractum_kernel::transform::System;
use contractum_kernel::{Goal, Graph, Label, Origin, Ref, SymbolId, Template, Term};
use hashbrown::HashMap;

use crate::dialects::read_value;
use crate::{Error, Options, Program};

struct Reader<'s> {
    symbols: HashMap<(&'s str, usize), SymbolId>,
    template: Template,
    /// The brackets that are open, below one for the whole text.
    open: Vec<Bracket<'s>>,
}

#[derive(Default)]
struct Bracket<'s> {
    head: Option<&'s str>,
    /// Each with its position, which in GENS is not the order of writing.
    parts: Vec<(usize, Ref)>,
    next_position: Option<usize>,
}

/// What `program` would print for the terms in `text`. A text that cannot be read stays as it is.
pub(super) fn in_own_notation(
    program: &Program,
    system: &System,
    text: &str,
    options: &Options,
) -> Result<String, Error> {
    let own = system.program();
    let symbols = [SymbolId::FALSE, SymbolId::TRUE].into_iter().chain(system.symbols());
    let symbols = symbols
        .map(|symbol| ((own[symbol].name.as_str(), own[symbol].arity), system.original(symbol)))
        .collect();
    let mut reader =
        Reader { symbols, template: Template::default(), open: vec![Bracket::default()] };
    let known = program.loaded.program.symbols().len();
    let printer = program.own_printer();
    let is_known = |term: &Term| {
        printer.is_some() || term.label.symbol().is_none_or(|symbol| symbol.index() < known)
    };
    let Some(roots) = reader.read(text).filter(|_| reader.template.terms.iter().all(is_known))
    else {
        return Ok(text.to_owned());
    };

    let mut output = Vec::new();
    for root in roots {
        let mut template = Template::default();
        template.include(&reader.template, &[root], |_| None);
        let graph = Graph::of_goal(&Goal { template, root: 0 });
        match &printer {
            Some(printer) => printer
                .print(program, &graph, options, &mut output)
                .map_err(|stop| program.reporter(options).stopped(&stop))?,
            None => program.write_result(&graph, options, &mut output)?,
        }
    }
    Ok(String::from_utf8_lossy(&output).into_owned())
}

/// The first word, literal or mark of a text that does not start with a space.
pub(super) fn token(text: &str) -> &str {
    let mut characters = text.char_indices();
    let (_, first) = characters.next().unwrap_or_default();
    let end = match first {
        '"' | '\'' => quoted_length(text),
        '[' | ']' | '(' | ')' | ',' | '=' => Some(1),
        _ => characters
            .find(|(_, own)| own.is_whitespace() || "[](),=".contains(*own))
            .map(|(at, _)| at),
    };
    &text[..end.unwrap_or(text.len())]
}

impl<'s> Reader<'s> {
    fn read(&mut self, text: &'s str) -> Option<Vec<Ref>> {
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let word = token(rest);
            rest = &rest[word.len()..];
            let is_applied = rest.starts_with(['[', '(']) && !"[](),=".contains(word);
            rest = rest[usize::from(is_applied)..].trim_start();
            match word {
                _ if is_applied => {
                    self.open.push(Bracket { head: Some(word), ..Bracket::default() })
                }
                "," | "=" => {}
                "(" => {
                    // In Clean a name and then a space is an application. Anything else is a row of results.
                    let head = Some(token(rest)).filter(|head| {
                        rest[head.len()..].starts_with(' ') && head.starts_with(char::is_alphabetic)
                    });
                    rest = rest[head.map_or(0, str::len)..].trim_start();
                    self.open.push(Bracket { head, ..Bracket::default() });
                }
                "]" | ")" => self.close()?,
                _ if rest.starts_with('=') => {
                    self.open.last_mut()?.next_position =
                        word.trim_end_matches(char::is_alphabetic).parse().ok()
                }
                _ => self.add(word, Vec::new())?,
            }
        }
        let whole = self.open.pop().filter(|_| self.open.is_empty())?;
        Some(whole.parts.into_iter().map(|part| part.1).collect())
    }

    fn close(&mut self) -> Option<()> {
        let Bracket { head, mut parts, .. } = self.open.pop()?;
        parts.sort_by_key(|part| part.0);
        match head {
            Some(head) => self.add(head, parts.into_iter().map(|part| part.1).collect()),
            None => self.open.last_mut().map(|open| open.parts.extend(parts)),
        }
    }

    fn add(&mut self, word: &str, parts: Vec<Ref>) -> Option<()> {
        let label = match self.symbols.get(&(word, parts.len())) {
            Some(&symbol) => Label::Symbol(symbol),
            None => Label::Value(read_value(word)?),
        };
        let term = self.template.push(Term::new(label, parts, Origin::default()));
        let bracket = self.open.last_mut()?;
        bracket.parts.push((bracket.next_position.take().unwrap_or_default(), term));
        Some(())
    }
}
