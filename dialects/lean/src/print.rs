//! Graphs and rules as Lean and Dactl write them.

use std::fmt::Write as _;
use std::io;

use contractum_dialect::{Notation, Style, write_marking, write_term};
use contractum_kernel::{
    Class, Graph, Label, Link, NodeId, PatternId, PatternNode, Program, Ref, Rule, SymbolId, Value,
};

use crate::lower::CLASSES;
use crate::syntax::{access_word, write_literal};

const NOTATION: Notation =
    Notation { open: '[', separator: ' ', close: ']', literal: write_literal };

/// Writes the graph below `node`, with its markings.
pub fn write_graph(
    program: &Program,
    graph: &Graph,
    node: NodeId,
    style: Style,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    write_term(&NOTATION, program, graph, node, style, out)
}

/// A symbol's name, or a data value.
pub fn show_label(program: &Program, label: &Label) -> String {
    match label {
        Label::Symbol(symbol) => program[*symbol].name.clone(),
        Label::Value(value) => show_value(value),
    }
}

/// The text that reads back as a data value.
pub fn show_value(value: &Value) -> String {
    let mut text = String::new();
    write_literal(value, &mut text);
    text
}

/// A rule in shorthand form, without its closing `;` or `|`. The notation has no conditions, so a
/// rule with some has no text.
pub fn show_rule(program: &Program, rule: &Rule) -> Option<String> {
    rule.conditions.is_empty().then(|| RulePrinter::new(program, rule).print())
}

struct RulePrinter<'a> {
    program: &'a Program,
    rule: &'a Rule,
    /// For each pattern node and then each term, how often it is mentioned. Above once, it is named.
    mentions: Vec<u32>,
    printed: Vec<bool>,
    text: String,
}

enum Piece {
    Text(&'static str),
    Pattern(PatternId),
    Term(Link),
}

impl<'a> RulePrinter<'a> {
    fn new(program: &'a Program, rule: &'a Rule) -> RulePrinter<'a> {
        let count = rule.pattern.nodes.len() + rule.template.terms.len();
        let mut printer = RulePrinter {
            program,
            rule,
            mentions: vec![0; count],
            printed: vec![false; count],
            text: String::new(),
        };
        let shorthand = usize::from(printer.result().is_some());
        let matched = (rule.pattern.nodes.iter().flat_map(PatternNode::parts).copied())
            .chain([rule.pattern.root])
            .chain(rule.redirections[shorthand..].iter().map(|&(source, _)| source))
            .chain(rule.activations.iter().map(|&(node, _)| node));
        let targets = rule
            .template
            .terms
            .iter()
            .flat_map(|term| term.targets())
            .chain(rule.redirections.iter().map(|pair| pair.1));
        for node in matched.map(|id| Ref::Input(id.0)).chain(targets) {
            let index = printer.index(node);
            printer.mentions[index] += 1;
        }
        printer
    }

    fn result(&self) -> Option<Ref> {
        self.rule
            .redirections
            .first()
            .filter(|(source, _)| *source == self.rule.pattern.root)
            .map(|&(_, target)| target)
    }

    fn index(&self, node: Ref) -> usize {
        match node {
            Ref::Input(id) => id as usize,
            Ref::Built(index) => self.rule.pattern.nodes.len() + index as usize,
        }
    }

    fn print(mut self) -> String {
        let rule = self.rule;
        self.write(Piece::Pattern(rule.pattern.root));
        self.text.push_str(if self.result().is_some() { " =>" } else { " ->" });
        let mut separator = " ";
        let mut begin_part =
            |text: &mut String| text.push_str(std::mem::replace(&mut separator, ", "));
        let plain = |target| Piece::Term(Link { target, notifies: false });
        for (position, &(source, target)) in rule.redirections.iter().enumerate() {
            begin_part(&mut self.text);
            if position > 0 || self.result().is_none() {
                _ = write!(self.text, "x{} := ", source.0);
            }
            self.write(plain(target));
        }
        // What no redirection leads to comes last, parents ahead of their successors.
        let every_term = (0..rule.template.terms.len() as u32).map(Ref::Built);
        for index in
            rule.template.components(every_term).into_iter().rev().map(|component| component[0])
        {
            let term = Ref::Built(index as u32);
            let index = self.index(term);
            if !self.printed[index] {
                self.mentions[index] += 1;
                begin_part(&mut self.text);
                self.write(plain(term));
            }
        }
        for &(node, marking) in &rule.activations {
            begin_part(&mut self.text);
            write_marking(marking, &mut self.text);
            _ = write!(self.text, "x{}", node.0);
        }
        self.text
    }

    fn write(&mut self, first: Piece) {
        let mut pieces = vec![first];
        while let Some(piece) = pieces.pop() {
            let inside = match piece {
                Piece::Text(text) => {
                    self.text.push_str(text);
                    continue;
                }
                Piece::Pattern(id) => self.pattern(id),
                Piece::Term(link) => self.term(link),
            };
            pieces.extend(inside.into_iter().rev());
        }
    }

    /// Writes the name of a node that has one, and says whether its definition is to follow.
    fn name(&mut self, node: Ref, has_definition: bool) -> bool {
        let index = self.index(node);
        let is_first = !std::mem::replace(&mut self.printed[index], true);
        if self.mentions[index] > 1 {
            _ = write!(self.text, "x{index}");
            if !is_first || !has_definition {
                return false;
            }
            self.text.push(':');
        }
        true
    }

    fn pattern(&mut self, id: PatternId) -> Vec<Piece> {
        let pattern = &self.rule.pattern;
        if !self.name(Ref::Input(id.0), pattern[id] != PatternNode::Any) {
            return Vec::new();
        }
        let operands = |operator, parts: &[PatternId]| {
            let mut pieces = vec![Piece::Text("(")];
            for (position, &part) in parts.iter().enumerate() {
                match pattern[part] {
                    _ if position == 0 => pieces.push(Piece::Pattern(part)),
                    PatternNode::Complement(excluded) if operator == " & " => {
                        pieces.extend([Piece::Text(" - "), Piece::Pattern(excluded)])
                    }
                    _ => pieces.extend([Piece::Text(operator), Piece::Pattern(part)]),
                }
            }
            pieces.push(Piece::Text(")"));
            pieces
        };
        let word = |word| vec![Piece::Text(word)];
        match &pattern[id] {
            PatternNode::Any => word("ANY"),
            PatternNode::Intersection(parts) if parts.is_empty() => word("ANY"),
            PatternNode::Union(parts) if parts.is_empty() => word("NONE"),
            PatternNode::Class(Class::Access(access)) => word(access_word(*access)),
            PatternNode::Class(class) => word(
                CLASSES
                    .iter()
                    .find(|pair| pair.1 == *class)
                    .map_or("(VECTORC + VECTORO)", |pair| pair.0),
            ),
            PatternNode::Node(Label::Symbol(SymbolId::VECTOR), _) => word("VECTORC"),
            PatternNode::Node(label, parts) => {
                self.applied(label, parts.iter().map(|&part| Piece::Pattern(part)))
            }
            PatternNode::Intersection(parts) => operands(" & ", parts),
            PatternNode::Union(parts) => operands(" + ", parts),
            &PatternNode::Complement(part) => {
                vec![Piece::Text("(ANY - "), Piece::Pattern(part), Piece::Text(")")]
            }
        }
    }

    fn term(&mut self, Link { target, notifies }: Link) -> Vec<Piece> {
        if notifies {
            self.text.push('^');
        }
        let term = target.built().map(|index| &self.rule.template.terms[index]);
        match (self.name(target, term.is_some()), term) {
            (true, Some(term)) => {
                write_marking(term.marking, &mut self.text);
                self.applied(&term.label, term.links.iter().map(|&link| Piece::Term(link)))
            }
            _ => Vec::new(),
        }
    }

    fn applied(&mut self, label: &Label, arguments: impl Iterator<Item = Piece>) -> Vec<Piece> {
        self.text.push_str(&show_label(self.program, label));
        let mut pieces = Vec::new();
        for argument in arguments {
            pieces.extend([Piece::Text(if pieces.is_empty() { "[" } else { " " }), argument]);
        }
        pieces.extend((!pieces.is_empty()).then_some(Piece::Text("]")));
        pieces
    }
}
