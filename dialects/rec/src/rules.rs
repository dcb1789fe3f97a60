//! Rules and goals: parsed, sort-checked and translated in one pass over a line.

use contractum_dialect::Diagnostic;
use contractum_kernel::{
    Condition, Goal, Identifier, Label, Pattern, PatternId, PatternNode, Ref, Rule, SymbolId,
    Template,
};
use hashbrown::HashMap;

use crate::error::Error;
use crate::layout::Scope;
use crate::lexer::{Line, Name, Token};
use crate::signature::{Function, Signature};

pub(crate) fn rule<'s>(
    line: Line<'s>,
    signature: &Signature<'s>,
    scope: Scope,
) -> Result<Rule, Diagnostic> {
    let mut parser = Parser { line, signature, scope: Some(scope) };
    let mut left = LeftSide::default();
    let root = parser.term(&mut left)?;
    let is_operation = matches!(left.nodes[root.node.index()], PatternNode::Node(..))
        && signature.functions[root.name.text].is_operation;
    if !is_operation {
        return Err(Error::NotAnOperation(root.name.text.into()).at(root.name.span));
    }
    parser.line.expect(Token::Arrow, "`->`")?;

    let mut right = RightSide { variables: left.variables, ..RightSide::default() };
    let result = parser.term(&mut right)?;
    result.check_sort(root.sort)?;
    let mut conditions = left.repeats;
    let mut more = parser.line.eat_if();
    while more {
        conditions.push(parser.condition(&mut right)?);
        more = parser.line.eat(Token::AndIf);
    }
    parser.line.finish()?;

    let pattern = Pattern { nodes: left.nodes, root: root.node };
    let span = root.name.span.to(parser.line.taken);
    Ok(Rule {
        conditions,
        identifiers: left.identifiers,
        ..Rule::new(pattern, right.template, result.node, span)
    })
}

pub(crate) fn goal<'s>(line: Line<'s>, signature: &Signature<'s>) -> Result<Goal, Diagnostic> {
    let mut parser = Parser { line, signature, scope: None };
    let mut side = RightSide::default();
    parser.term(&mut side)?;
    parser.line.finish()?;
    // A term is built after its arguments, and differs from them all.
    Ok(Goal { root: side.template.terms.len() as u32 - 1, template: side.template })
}

/// What the terms of a line are turned into.
trait Side<'s> {
    type Node;
    fn variable(&mut self, name: Name<'s>) -> Result<Self::Node, Diagnostic>;
    fn apply(&mut self, symbol: SymbolId, arguments: Vec<Self::Node>, name: Name) -> Self::Node;
}

#[derive(Default)]
struct LeftSide<'s> {
    nodes: Vec<PatternNode>,
    variables: HashMap<&'s str, PatternId>,
    /// A repeated variable asks for equal terms, where the kernel would ask for one node.
    repeats: Vec<Condition>,
    identifiers: Vec<(PatternId, Identifier)>,
}

impl<'s> Side<'s> for LeftSide<'s> {
    type Node = PatternId;

    fn variable(&mut self, name: Name<'s>) -> Result<PatternId, Diagnostic> {
        let id = PatternId(self.nodes.len() as u32);
        self.nodes.push(PatternNode::Any);
        let first = *self.variables.entry(name.text).or_insert(id);
        if first != id {
            self.repeats.push(Condition {
                left: first.matched(),
                right: id.matched(),
                equal: true,
            });
        } else {
            self.identifiers.push((id, name.text.into()));
        }
        Ok(id)
    }

    fn apply(&mut self, symbol: SymbolId, arguments: Vec<PatternId>, _: Name) -> PatternId {
        self.nodes.push(PatternNode::Node(Label::Symbol(symbol), arguments));
        PatternId(self.nodes.len() as u32 - 1)
    }
}

#[derive(Default)]
struct RightSide<'s> {
    template: Template,
    variables: HashMap<&'s str, PatternId>,
    /// A term written twice is one node, and so is evaluated once.
    terms: HashMap<(SymbolId, Vec<Ref>), Ref>,
}

impl<'s> Side<'s> for RightSide<'s> {
    type Node = Ref;

    fn variable(&mut self, name: Name<'s>) -> Result<Ref, Diagnostic> {
        let id = self.variables.get(name.text);
        id.map(|id| id.matched())
            .ok_or_else(|| Error::UnboundVariable(name.text.into()).at(name.span))
    }

    fn apply(&mut self, symbol: SymbolId, arguments: Vec<Ref>, name: Name) -> Ref {
        *self.terms.entry((symbol, arguments)).or_insert_with_key(|(_, arguments)| {
            self.template.call(symbol, arguments.iter().copied(), name.span.origin())
        })
    }
}

/// A term that has been read, with the name at its root and its sort.
struct Sorted<'s, N> {
    node: N,
    name: Name<'s>,
    sort: Name<'s>,
}

impl<N> Sorted<'_, N> {
    fn check_sort(&self, wanted: Name) -> Result<(), Diagnostic> {
        if self.sort.text == wanted.text {
            return Ok(());
        }
        let [name, found, sort] = [self.name, self.sort, wanted].map(|name| name.text.to_owned());
        Err(Error::Sort { name, found, wanted: sort, because: wanted.span }.at(self.name.span))
    }
}

struct Parser<'s, 'a> {
    line: Line<'s>,
    signature: &'a Signature<'s>,
    /// Goals have no variables.
    scope: Option<Scope>,
}

impl<'s, 'a> Parser<'s, 'a> {
    fn term<S: Side<'s>>(&mut self, side: &mut S) -> Result<Sorted<'s, S::Node>, Diagnostic> {
        // The calls whose closing bracket is still to come.
        let mut open: Vec<(Name<'s>, &Function<'s>, Vec<S::Node>)> = Vec::new();
        loop {
            let name = self.line.name("a term")?;
            if self.line.eat(Token::Open) {
                open.push((name, self.function(name)?, Vec::new()));
                continue;
            }
            let declared = |scope| self.signature.variables.get(&(scope, name.text));
            let mut term = match self.scope.and_then(declared) {
                Some(variable) => Sorted { node: side.variable(name)?, name, sort: variable.sort },
                None => call(side, name, self.function(name)?, Vec::new())?,
            };
            loop {
                let Some((name, function, mut arguments)) = open.pop() else { return Ok(term) };
                if let Some(&sort) = function.domain.get(arguments.len()) {
                    term.check_sort(sort)?;
                }
                arguments.push(term.node);
                if self.line.eat(Token::Comma) {
                    open.push((name, function, arguments));
                    break;
                }
                self.line.expect(Token::Close, "`,` or `)`")?;
                term = call(side, name, function, arguments)?;
            }
        }
    }

    fn condition(&mut self, side: &mut RightSide<'s>) -> Result<Condition, Diagnostic> {
        let left = self.term(side)?;
        let equal = !self.line.eat(Token::Unequal);
        if equal {
            self.line.expect(Token::Equal, "`=` or `<>`")?;
        }
        let right = self.term(side)?;
        right.check_sort(Name { span: left.name.span, ..left.sort })?;
        Ok(Condition { left: left.node, right: right.node, equal })
    }

    fn function(&self, name: Name) -> Result<&'a Function<'s>, Diagnostic> {
        self.signature
            .functions
            .get(name.text)
            .ok_or_else(|| self.signature.unknown(name, self.scope))
    }
}

fn call<'s, S: Side<'s>>(
    side: &mut S,
    name: Name<'s>,
    function: &Function<'s>,
    arguments: Vec<S::Node>,
) -> Result<Sorted<'s, S::Node>, Diagnostic> {
    let (wanted, given) = (function.domain.len(), arguments.len());
    if wanted != given {
        let error = Error::Arity { name: name.text.into(), wanted, given, declared: function.span };
        return Err(error.at(name.span));
    }
    Ok(Sorted { node: side.apply(function.symbol, arguments, name), name, sort: function.sort })
}
