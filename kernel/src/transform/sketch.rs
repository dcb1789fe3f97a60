//! Small rules, written as trees.

use hashbrown::HashMap;

use crate::{
    Class, Label, Marking, Pattern, PatternId, PatternNode, Ref, Rule, Span, SymbolId, Template,
    Term, Value,
};

/// One side of a rule that a pass makes up.
#[derive(Clone, Debug)]
pub enum Sketch {
    /// The identifier with this number.
    Variable(usize),
    /// A label and its successors.
    Node(Label, Vec<Sketch>),
    /// On the left, an identifier for what a pattern matches.
    Named(usize, Box<Sketch>),
    /// On the left, a class.
    Class(Class),
    /// On the left, what this does not match.
    Not(Box<Sketch>),
    /// On the right, a node that runs at once, or as soon as its arguments have notified it.
    Started(Box<Sketch>),
    /// On the right, a notification arc.
    Awaited(Box<Sketch>),
}

impl Sketch {
    /// A symbol and its successors.
    pub fn call(symbol: SymbolId, arguments: impl IntoIterator<Item = Sketch>) -> Sketch {
        Sketch::Node(Label::Symbol(symbol), arguments.into_iter().collect())
    }

    /// A data value.
    pub fn value(value: Value) -> Sketch {
        Sketch::Node(Label::Value(value), Vec::new())
    }

    /// `True` or `False`.
    pub fn truth(truth: bool) -> Sketch {
        Sketch::call(SymbolId::of_bool(truth), [])
    }

    /// A symbol whose successors are the first so many identifiers.
    pub fn general(symbol: SymbolId, arity: usize) -> Sketch {
        Sketch::call(symbol, (0..arity).map(Sketch::Variable))
    }

    /// `x:pattern`.
    pub fn named(self, variable: usize) -> Sketch {
        Sketch::Named(variable, Box::new(self))
    }

    /// `*node` or `#node`.
    pub fn started(self) -> Sketch {
        Sketch::Started(Box::new(self))
    }

    /// `^node`.
    pub fn awaited(self) -> Sketch {
        Sketch::Awaited(Box::new(self))
    }

    /// The rule `self => right`.
    pub fn gives(self, right: Sketch, span: Span) -> Rule {
        self.redirecting(None, right, span)
    }

    /// The rule `self -> x := right`, for the identifier `source` or else for the root.
    pub fn redirecting(self, source: Option<usize>, right: Sketch, span: Span) -> Rule {
        let pattern = Pattern { nodes: Vec::new(), root: PatternId(0) };
        let rule = Rule::new(pattern, Template::default(), Ref::Input(0), span);
        let mut drawing = Drawing { rule, variables: HashMap::new() };
        drawing.rule.pattern.root = drawing.left(self);
        let source =
            source.map_or(drawing.rule.pattern.root, |variable| drawing.variables[&variable]);
        drawing.rule.redirections = vec![(source, drawing.right(right))];
        drawing.rule
    }
}

struct Drawing {
    rule: Rule,
    variables: HashMap<usize, PatternId>,
}

impl Drawing {
    fn left(&mut self, sketch: Sketch) -> PatternId {
        let node = match sketch {
            Sketch::Variable(number) => {
                return *self
                    .variables
                    .entry(number)
                    .or_insert_with(|| self.rule.pattern.add(PatternNode::Any));
            }
            Sketch::Named(number, inner) => {
                let id = self.left(*inner);
                self.variables.insert(number, id);
                return id;
            }
            Sketch::Node(label, parts) => {
                PatternNode::Node(label, parts.into_iter().map(|part| self.left(part)).collect())
            }
            Sketch::Class(class) => PatternNode::Class(class),
            Sketch::Not(inner) => PatternNode::Complement(self.left(*inner)),
            Sketch::Started(_) | Sketch::Awaited(_) => unreachable!("a pattern has no markings"),
        };
        self.rule.pattern.add(node)
    }

    fn right(&mut self, sketch: Sketch) -> Ref {
        match sketch {
            Sketch::Variable(number) => self.variables[&number].matched(),
            Sketch::Node(label, parts) => {
                let waits: Vec<_> =
                    parts.iter().map(|part| matches!(part, Sketch::Awaited(_))).collect();
                let targets: Vec<_> = parts.into_iter().map(|part| self.right(part)).collect();
                let mut term = Term::new(label, targets, self.rule.span.origin());
                if waits.contains(&true) {
                    term.start(|position, _| waits[position]);
                }
                self.rule.template.push(term)
            }
            Sketch::Awaited(inner) => self.right(*inner),
            Sketch::Started(inner) => {
                let target = self.right(*inner);
                match target {
                    Ref::Input(id) => self.rule.activations.push((PatternId(id), Marking::Active)),
                    Ref::Built(index) => {
                        let term = &mut self.rule.template.terms[index as usize];
                        if term.marking == Marking::Idle {
                            term.marking = Marking::Active;
                        }
                    }
                }
                target
            }
            Sketch::Named(..) | Sketch::Class(_) | Sketch::Not(_) => {
                unreachable!("it belongs in a pattern")
            }
        }
    }
}
