//! The left side of a rule.

use std::ptr;

use contractum_dialect::Diagnostic;
use contractum_kernel::{Class, Label, Pattern, PatternId, PatternNode, RuleError, Span, SymbolId};
use hashbrown::HashMap;

use super::{Lowering, Markings};
use crate::error::{ACCESS_CLASSES, Error};
use crate::scope::{Meaning, ScopeId, Visible};
use crate::syntax::{Form, Name, Operator, Side, Term};

/// Well past what the kernel takes, and soon reached by definitions that double at each level.
const MAX_NODES: usize = 1 << 13;
const MAX_DEFINITION_DEPTH: usize = 64;

/// The words for data classes. Where two mean the same, the first is the one to print.
pub(crate) const CLASSES: [(&str, Class); 8] = [
    ("INT", Class::Int),
    ("LONG", Class::Int),
    ("REAL", Class::Real),
    ("BOOL", Class::Bool),
    ("CHAR", Class::Char),
    ("STRING", Class::Str),
    ("PTR", Class::Ptr),
    ("VECTORO", Class::MutableVector),
];

pub(super) struct LeftSide {
    pub(super) pattern: Pattern,
    pub(super) identifiers: Identifiers,
    /// For each node, where it was written, and how the module that wrote it sees its symbol.
    pub(super) written: Vec<(Span, Option<Visible>)>,
}

/// Each identifier's node, and its first mention.
pub(super) type Identifiers = HashMap<String, (PatternId, Span)>;

/// The names that a rule with this pattern gives rules to, as far as the syntax shows.
pub(crate) fn root_names(pattern: &Side) -> Vec<&str> {
    let mut names = Vec::new();
    let mut pending = vec![pattern.parts[0].term];
    while let Some(term) = pending.pop() {
        match &pattern.terms[term].form {
            Form::Symbol(name, arguments)
                if !arguments.is_empty() || class_pattern(name).is_none() =>
            {
                names.push(name.as_str())
            }
            Form::Operators(first, rest) => {
                let positive =
                    rest.iter().filter(|(operator, _)| *operator != Operator::Difference);
                pending.extend(positive.map(|(_, operand)| operand).chain([first]));
            }
            _ => {}
        }
    }
    names
}

/// What a reserved word matches. `Any` and `Int` are reserved only until they are declared.
fn class_pattern(word: &str) -> Option<PatternNode> {
    let data = CLASSES.iter().find(|pair| pair.0 == word).map(|pair| pair.1);
    let access =
        ACCESS_CLASSES.iter().find(|pair| pair.0 == word).map(|pair| Class::Access(pair.1));
    match word {
        "ANY" | "Any" => Some(PatternNode::Any),
        "Int" => Some(PatternNode::Class(Class::Int)),
        "NONE" => Some(PatternNode::Union(Vec::new())),
        "VECTORC" => Some(PatternNode::Node(Label::Symbol(SymbolId::VECTOR), Vec::new())),
        _ => data.or(access).map(PatternNode::Class),
    }
}

impl Lowering<'_> {
    pub(super) fn pattern(&mut self, side: &Side) -> Result<LeftSide, Diagnostic> {
        let pattern = Pattern { nodes: Vec::new(), root: PatternId(0) };
        let mut left = LeftSide { pattern, identifiers: HashMap::new(), written: Vec::new() };
        (left.pattern.root, left.identifiers) =
            self.expand(side, self.scope, &mut left, &mut Vec::new())?;
        Ok(left)
    }

    /// What `name` matches, if it is the word for a class here.
    pub(super) fn class(
        &self,
        scope: ScopeId,
        name: &Name,
        arity: usize,
    ) -> Result<Option<PatternNode>, Diagnostic> {
        let Some(node) = class_pattern(&name.text) else { return Ok(None) };
        let can_be_symbol = name.text.contains(char::is_lowercase);
        match self.names.find(scope, name)? {
            Some(Meaning::Pattern(..) | Meaning::Symbol(Visible { declared: Some(_), .. }))
                if can_be_symbol =>
            {
                Ok(None)
            }
            _ if arity == 0 => Ok(Some(node)),
            _ if can_be_symbol => Ok(None),
            _ => Err(Error::ClassWithArguments(name.text.clone()).at(name.span)),
        }
    }

    /// Adds the nodes of `side`, with identifiers of its own, and gives its root.
    fn expand(
        &mut self,
        side: &Side,
        scope: ScopeId,
        left: &mut LeftSide,
        expanding: &mut Vec<*const Side>,
    ) -> Result<(PatternId, Identifiers), Diagnostic> {
        if let Some(name) = side.parts.iter().find_map(|part| part.redirects.as_ref()) {
            return Err(Error::MisplacedRedirection.at(name.span));
        }
        expanding.push(side);
        let mut identifiers = Identifiers::new();
        let mut definitions: HashMap<&str, Span> = HashMap::new();
        let mut ids: Vec<PatternId> = Vec::new();
        for term in &side.terms {
            if let Some(span) = term.marks.span {
                let error = if self.markings == Markings::Kept {
                    Error::MarkingInPattern
                } else {
                    Error::MarkingInLean
                };
                return Err(error.at(span));
            }
            if left.written.len() > MAX_NODES || expanding.len() > MAX_DEFINITION_DEPTH {
                return Err(Error::Kernel(RuleError::TooLarge).at(term.span));
            }
            let mut named = |name: &str, span, left: &mut LeftSide| {
                identifiers
                    .entry_ref(name)
                    .or_insert_with(|| (left.add(PatternNode::Any, span), span))
                    .0
            };
            let (node, visible) = match &term.form {
                Form::Identifier(name) => {
                    ids.push(named(name, term.span, left));
                    continue;
                }
                Form::Value(value) => {
                    (PatternNode::Node(Label::Value(value.clone()), Vec::new()), None)
                }
                Form::Operators(first, rest) => (left.operators(term, *first, rest, &ids), None),
                Form::Symbol(text, arguments) => {
                    let name = Name { text: text.clone(), span: term.span };
                    let arguments = arguments.iter().map(|&argument| ids[argument]).collect();
                    self.symbol_pattern(&name, arguments, scope, left, expanding)?
                }
            };
            let id = match &term.defines {
                Some(Name { text, span }) => match definitions.insert(text, *span) {
                    Some(first) => {
                        return Err(Error::Redefined { name: text.clone(), first }.at(*span));
                    }
                    None => named(text, *span, left),
                },
                None => left.add(PatternNode::Any, term.span),
            };
            left.pattern.nodes[id.index()] = node;
            left.written[id.index()] = (term.span, visible);
            ids.push(id);
        }
        expanding.pop();

        let root = ids[side.parts[0].term];
        let reached = left.pattern.reachable(root, |_| true);
        match side.parts.iter().find(|part| !reached[ids[part.term].index()]) {
            Some(part) => Err(Error::Disconnected.at(side.terms[part.term].span)),
            None => Ok((root, identifiers)),
        }
    }

    fn symbol_pattern(
        &mut self,
        name: &Name,
        arguments: Vec<PatternId>,
        scope: ScopeId,
        left: &mut LeftSide,
        expanding: &mut Vec<*const Side>,
    ) -> Result<(PatternNode, Option<Visible>), Diagnostic> {
        if let Some(class) = self.class(scope, name, arguments.len())? {
            return Ok((class, None));
        }
        let no_arguments = || Err(Error::ClassWithArguments(name.text.clone()).at(name.span));
        match self.names.resolve(scope, name)? {
            Meaning::Symbol(visible) => match self.names.symbol(visible.family, arguments.len()) {
                symbol if symbol.is_vector() && !arguments.is_empty() => no_arguments(),
                symbol => Ok((PatternNode::Node(Label::Symbol(symbol), arguments), Some(visible))),
            },
            Meaning::Pattern(..) if !arguments.is_empty() => no_arguments(),
            Meaning::Pattern(side, _) if expanding.iter().any(|&outer| ptr::eq(outer, &*side)) => {
                Err(Error::RecursivePattern(name.text.clone()).at(name.span))
            }
            Meaning::Pattern(side, home) => {
                let (root, _) = self.expand(&side, home, left, expanding)?;
                Ok((PatternNode::Intersection(vec![root]), None))
            }
        }
    }
}

impl LeftSide {
    fn add(&mut self, node: PatternNode, span: Span) -> PatternId {
        self.written.push((span, None));
        self.pattern.add(node)
    }

    /// Operators apply from left to right. A run of `+`, or of `&` and `-`, becomes one node.
    fn operators(
        &mut self,
        term: &Term,
        first: usize,
        rest: &[(Operator, usize)],
        ids: &[PatternId],
    ) -> PatternNode {
        let join = |is_union, operands| {
            if is_union {
                PatternNode::Union(operands)
            } else {
                PatternNode::Intersection(operands)
            }
        };
        let mut operands = vec![ids[first]];
        let mut is_union = false;
        for &(operator, operand) in rest {
            if is_union != (operator == Operator::Union) && operands.len() > 1 {
                operands = vec![self.add(join(is_union, operands), term.span)];
            }
            is_union = operator == Operator::Union;
            operands.push(match operator {
                Operator::Difference => self.add(PatternNode::Complement(ids[operand]), term.span),
                Operator::Union | Operator::Intersection => ids[operand],
            });
        }
        join(is_union, operands)
    }
}
