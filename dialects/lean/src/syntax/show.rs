//! A syntax tree as text.

use std::fmt::{self, Display, Formatter};

use contractum_kernel::Marking;

use super::{Form, Module, Operator, Part, Rule, Side};
use crate::error::access_word;
use crate::show_value;

const WIDTH: usize = 100;
const SYMBOLS_IN_A_LINE: usize = 6;

/// What is left to write of a term.
enum Item {
    Term(usize),
    Text(&'static str),
}

impl Side {
    fn show(&self, part: &Part) -> String {
        let mut text =
            part.redirects.as_ref().map_or(String::new(), |own| format!("{} := ", own.text));
        let mut pending = vec![Item::Term(part.term)];
        while let Some(item) = pending.pop() {
            let first = pending.len();
            match item {
                Item::Text(plain) => text += plain,
                Item::Term(term) => self.open(term, &mut text, &mut pending),
            }
            pending[first..].reverse();
        }
        text
    }

    /// Writes the start of a term, and lists the rest.
    fn open(&self, term: usize, text: &mut String, rest: &mut Vec<Item>) {
        let term = &self.terms[term];
        *text += if term.marks.arc { "^" } else { "" };
        text.extend(term.defines.iter().flat_map(|name| [&name.text, ":"]));
        match term.marks.node {
            Marking::Idle => {}
            Marking::Active => text.push('*'),
            Marking::Suspended(count) => *text += &"#".repeat(count.into()),
        }
        match &term.form {
            Form::Identifier(name) => *text += name,
            Form::Value(value) => *text += &show_value(value),
            Form::Symbol(name, arguments) => {
                *text += name;
                for (position, &argument) in arguments.iter().enumerate() {
                    rest.extend([
                        Item::Text(if position == 0 { "[" } else { " " }),
                        Item::Term(argument),
                    ]);
                }
                rest.extend(arguments.first().map(|_| Item::Text("]")));
            }
            Form::Operators(first, others) => {
                rest.extend([Item::Text("("), Item::Term(*first)]);
                for &(operator, operand) in others {
                    let operator = match operator {
                        Operator::Union => " + ",
                        Operator::Difference => " - ",
                        Operator::Intersection => " & ",
                    };
                    rest.extend([Item::Text(operator), Item::Term(operand)]);
                }
                rest.push(Item::Text(")"));
            }
        }
    }

    fn shown_parts(&self) -> Vec<String> {
        self.parts.iter().map(|part| self.show(part)).collect()
    }
}

impl Display for Side {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&self.shown_parts().join(", "))
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let (left, parts) = (self.pattern.to_string(), self.contractum.shown_parts());
        let (arrow, right) = (if self.redirects_root { "=>" } else { "->" }, parts.join(", "));
        if left.len() + right.len() + " => ;".len() <= WIDTH {
            write!(out, "{left} {arrow} {right}")
        } else if right.len() + "  => ;".len() <= WIDTH {
            write!(out, "{left}\n  {arrow} {right}")
        } else {
            write!(out, "{left}\n  {arrow} {}", parts.join(",\n     "))
        }
    }
}

impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if !self.imports.is_empty() {
            let names: Vec<_> = self.imports.iter().map(|import| &*import.module.text).collect();
            writeln!(out, "IMPORTS {};", names.join("; "))?;
        }
        let alike = self
            .symbols
            .chunk_by(|one, next| (one.access, one.public) == (next.access, next.public));
        for line in alike.flat_map(|symbols| symbols.chunks(SYMBOLS_IN_A_LINE)) {
            let public = line[0].public.map(|public| format!(" PUBLIC {}", access_word(public)));
            let names: Vec<_> = line.iter().map(|symbol| &*symbol.name.text).collect();
            let (own, public) = (access_word(line[0].access), public.unwrap_or_default());
            writeln!(out, "SYMBOL {own}{public} {};", names.join("; "))?;
        }
        for pattern in &self.patterns {
            let public = if pattern.public { " PUBLIC" } else { "" };
            writeln!(out, "PATTERN{public} {} = {};", pattern.name.text, pattern.pattern)?;
        }
        if !self.rules.is_empty() {
            writeln!(out, "\nRULE")?;
        }
        for (position, rule) in self.rules.iter().enumerate() {
            if let Some(comment) = &rule.comment {
                // A brace or a new line would end it.
                writeln!(out, "\n{{ {} }}", comment.replace(['}', '\n'], "?"))?;
            }
            let goes_on = self.rules.get(position + 1).is_some_and(|next| next.continues_group);
            writeln!(out, "{rule}{}", if goes_on { " |" } else { ";" })?;
        }
        Ok(())
    }
}
