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
    /// An identifier for a node, ahead of its other uses.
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
        self.draw(source, right, span).rule
    }

    /// The rule `self => right`, whose text has these names for the numbered identifiers.
    pub(super) fn gives_with(self, right: Sketch, names: &[&str]) -> Rule {
        let Drawing { mut rule, variables } = self.draw(None, right, Span::default());
        for (number, &name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            match variables[&number] {
                Ref::Input(id) => rule.identifiers.push((PatternId(id), name.into())),
                Ref::Built(at) => rule.template.terms[at as usize].identifier = Some(name.into()),
            }
        }
        rule
    }

    fn draw(self, source: Option<usize>, right: Sketch, span: Span) -> Drawing {
        let pattern = Pattern { nodes: Vec::new(), root: PatternId(0) };
        let rule = Rule::new(pattern, Template::default(), Ref::Input(0), span);
        let mut drawing = Drawing { rule, variables: HashMap::new() };
        let root = drawing.left(self);
        drawing.rule.pattern.root = root;
        let source = source.map_or(root, |variable| drawing.left(Sketch::Variable(variable)));
        drawing.rule.redirections = vec![(source, drawing.right(right))];
        drawing
    }
}

struct Drawing {
    rule: Rule,
    variables: HashMap<usize, Ref>,
}

impl Drawing {
    fn left(&mut self, sketch: Sketch) -> PatternId {
        let node = match sketch {
            Sketch::Variable(number) => {
                let fresh = || self.rule.pattern.add(PatternNode::Any).matched();
                let node = self.variables.entry(number).or_insert_with(fresh);
                return PatternId(node.input().expect("the left side is drawn first"));
            }
            Sketch::Named(number, inner) => {
                let id = self.left(*inner);
                self.variables.insert(number, id.matched());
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
            Sketch::Variable(number) => self.variables[&number],
            Sketch::Named(number, inner) => {
                let target = self.right(*inner);
                self.variables.insert(number, target);
                target
            }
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
            Sketch::Class(_) | Sketch::Not(_) => {
                unreachable!("it belongs in a pattern")
            }
        }
    }
}
