//! Graphs and rules as Lean and Dactl write them.

use std::io;

use contractum_dialect::{
    Frame, Notation, Piece, Style, Variables, applied, spell, write_marking, write_term,
};
use contractum_kernel::{
    Access, Class, Graph, Label, Link, Marking, NodeId, PatternId, PatternNode, Program, Ref, Rule,
    SymbolId, Value,
};
use hashbrown::{HashMap, HashSet};

use crate::error::access_word;
use crate::lower::CLASSES;
use crate::syntax::write_literal;

const NOTATION: Notation =
    Notation { frame: |symbol| Frame::prefix(symbol, BRACKETS), literal: write_literal };
const BRACKETS: [&str; 3] = ["[", " ", "]"];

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

/// A rule in shorthand form: its left side, and the rest without the closing `;` or `|`. The notation
/// has no conditions, so a rule with some has no text.
pub fn show_rule(program: &Program, rule: &Rule) -> Option<(String, String)> {
    rule.conditions.is_empty().then(|| RulePrinter::new(program, rule).print())
}

struct RulePrinter<'a> {
    program: &'a Program,
    rule: &'a Rule,
    /// How often each node is mentioned. Above once, it is named.
    mentions: HashMap<Ref, u32>,
    variables: Variables<'a>,
    printed: HashSet<Ref>,
    /// The markings of matched nodes that have yet to be written.
    activations: Vec<(PatternId, Marking)>,
}

enum Part {
    Pattern(PatternId),
    Term(Link),
}

impl<'a> RulePrinter<'a> {
    fn new(program: &'a Program, rule: &'a Rule) -> RulePrinter<'a> {
        let mut printer = RulePrinter {
            program,
            rule,
            mentions: HashMap::new(),
            variables: Variables::new(rule),
            printed: HashSet::new(),
            activations: rule.activations.clone(),
        };
        let shorthand = usize::from(printer.has_result());
        let matched = (rule.pattern.walk().flat_map(|id| rule.pattern[id].parts()).copied())
            .chain([rule.pattern.root])
            .chain(rule.redirections[shorthand..].iter().map(|&(source, _)| source))
            .chain(rule.activations.iter().map(|&(node, _)| node));
        let targets = rule.template.targets().chain(rule.redirections.iter().map(|pair| pair.1));
        for node in matched.map(PatternId::matched).chain(targets) {
            *printer.mentions.entry(node).or_default() += 1;
        }
        printer
    }

    fn has_result(&self) -> bool {
        self.rule.redirections.first().is_some_and(|pair| pair.0 == self.rule.pattern.root)
    }

    fn print(mut self) -> (String, String) {
        let rule = self.rule;
        let left = self.spell(Part::Pattern(rule.pattern.root));
        let plain = |target| Part::Term(Link { target, notifies: false });
        let mut parts = Vec::new();
        for (position, &(source, target)) in rule.redirections.iter().enumerate() {
            let is_result = position == 0 && self.has_result();
            let source =
                if is_result { String::new() } else { self.name(source.matched()) + " := " };
            parts.push(source + &self.spell(plain(target)));
        }
        // What no redirection leads to comes last, parents ahead of their successors.
        let every_term = (0..rule.template.terms.len() as u32).map(Ref::Built);
        for component in rule.template.components(every_term).into_iter().rev() {
            let term = Ref::Built(component[0] as u32);
            if !self.printed.contains(&term) {
                *self.mentions.entry(term).or_default() += 1;
                parts.push(self.spell(plain(term)));
            }
        }
        while let Some(&(node, _)) = self.activations.first() {
            parts.push(self.spell(plain(node.matched())));
        }
        (left, format!("{} {}", if self.has_result() { "=>" } else { "->" }, parts.join(", ")))
    }

    fn spell(&mut self, first: Part) -> String {
        spell(vec![Piece::Node(first)], |part| match part {
            Part::Pattern(id) => {
                self.named(id.matched(), String::new(), |printer| printer.pattern(id))
            }
            Part::Term(link) => self.term(link),
        })
    }

    fn name(&mut self, node: Ref) -> String {
        self.variables.of(node, |_| false)
    }

    /// `prefix`, the name of a node that has one, and at its first mention its definition.
    fn named(
        &mut self,
        node: Ref,
        mut prefix: String,
        definition: impl FnOnce(&Self) -> Vec<Piece<Part>>,
    ) -> Vec<Piece<Part>> {
        let is_variable =
            matches!(node, Ref::Input(id) if self.rule.pattern[PatternId(id)] == PatternNode::Any);
        let is_first = self.printed.insert(node);
        let is_named = self.mentions[&node] > 1;
        if is_named {
            prefix += &self.name(node);
        }
        if is_named && (!is_first || is_variable) {
            return vec![Piece::Text(prefix)];
        }
        prefix += if is_named { ":" } else { "" };
        [Piece::Text(prefix)].into_iter().chain(definition(self)).collect()
    }

    fn pattern(&self, id: PatternId) -> Vec<Piece<Part>> {
        let pattern = &self.rule.pattern;
        let part = |id| Piece::Node(Part::Pattern(id));
        let operands = |operator: &str, parts: &[PatternId]| {
            let mut pieces = vec!["(".into()];
            for (position, &operand) in parts.iter().enumerate() {
                match pattern[operand] {
                    _ if position == 0 => pieces.push(part(operand)),
                    PatternNode::Complement(excluded)
                        if operator == " & " && self.mentions[&operand.matched()] == 1 =>
                    {
                        pieces.extend([" - ".into(), part(excluded)])
                    }
                    _ => pieces.extend([operator.into(), part(operand)]),
                }
            }
            pieces.push(")".into());
            pieces
        };
        let word = |word: &str| vec![word.into()];
        match &pattern[id] {
            PatternNode::Any => word("ANY"),
            PatternNode::Intersection(parts) if parts.is_empty() => word("ANY"),
            PatternNode::Union(parts) if parts.is_empty() => word("NONE"),
            // Only Clean asks for a node to be evaluated and no more, and all its values are creatable.
            PatternNode::Class(Class::Any) => word(access_word(Access::Creatable)),
            PatternNode::Class(Class::Access(access)) => word(access_word(*access)),
            PatternNode::Class(class) => {
                let known = CLASSES.iter().find(|(_, own)| own == class);
                word(known.map_or("(VECTORC + VECTORO)", |&(name, _)| name))
            }
            PatternNode::Node(Label::Symbol(SymbolId::VECTOR), _) => word("VECTORC"),
            PatternNode::Node(label, parts) => applied(
                &show_label(self.program, label),
                BRACKETS,
                parts.iter().map(|&part| Part::Pattern(part)),
            ),
            PatternNode::Intersection(parts) => operands(" & ", parts),
            PatternNode::Union(parts) => operands(" + ", parts),
            &PatternNode::Complement(excluded) => {
                vec!["(ANY - ".into(), part(excluded), ")".into()]
            }
        }
    }

    fn term(&mut self, Link { target, notifies }: Link) -> Vec<Piece<Part>> {
        let mut prefix = if notifies { "^" } else { "" }.to_owned();
        if let Some(position) =
            self.activations.iter().position(|activation| activation.0.matched() == target)
        {
            write_marking(self.activations.remove(position).1, &mut prefix);
        }
        self.named(target, prefix, |printer| {
            let Some(index) = target.built() else { unreachable!("the pattern has been written") };
            let term = &printer.rule.template.terms[index];
            let mut head = String::new();
            write_marking(term.marking, &mut head);
            applied(
                &(head + &show_label(printer.program, &term.label)),
                BRACKETS,
                term.links.iter().map(|&link| Part::Term(link)),
            )
        })
    }
}
