//! Building a syntax tree, for a compiler that has Dactl as its target.
//!
//! The parts of a [`Side`] serve as a stack: a node takes the last so many as its arguments. So a term
//! of any depth is built without recursion. What has the default span is the compiler's own.

use contractum_kernel::{Access, Marking, Span, Value};

use super::{Declaration, Form, Import, Marks, Module, Name, Operator, Part, Rule, Side, Term};

fn unplaced(text: &str) -> Name {
    Name { text: text.to_owned(), span: Span::default() }
}

impl Side {
    /// An identifier if it starts in lower case, and else a symbol without arguments.
    pub fn word(word: &str) -> Side {
        let mut side = Side::default();
        match word.starts_with(char::is_lowercase) {
            true => side.push(Form::Identifier(word.to_owned())),
            false => side.close(word, 0),
        }
        side
    }

    /// A data value.
    pub fn value(value: Value) -> Side {
        let mut side = Side::default();
        side.push(Form::Value(value));
        side
    }

    /// `symbol[arguments]`.
    pub fn node(symbol: &str, arguments: impl IntoIterator<Item = Side>) -> Side {
        let mut side = Side::from_iter(arguments);
        side.close(symbol, side.parts.len());
        side
    }

    /// Adds the parts of `other`.
    pub fn append(&mut self, mut other: Side) {
        let offset = self.terms.len();
        for term in &mut other.terms {
            term.form.operands_mut().for_each(|operand| *operand += offset);
        }
        other.parts.iter_mut().for_each(|part| part.term += offset);
        self.terms.append(&mut other.terms);
        self.parts.append(&mut other.parts);
    }

    /// Makes the last so many parts the arguments of a node.
    pub fn close(&mut self, symbol: &str, arity: usize) {
        let arguments =
            self.parts.drain(self.parts.len() - arity..).map(|part| part.term).collect();
        self.push(Form::Symbol(symbol.to_owned(), arguments));
    }

    /// `(self + other)`.
    pub fn or(self, other: Side) -> Side {
        self.operation(Operator::Union, other)
    }

    /// `(self - other)`.
    pub fn but_not(self, other: Side) -> Side {
        self.operation(Operator::Difference, other)
    }

    /// `identifier:self`, where the identifier is a side of one word.
    pub fn named(mut self, mut identifier: Side) -> Side {
        let Term { form: Form::Identifier(text), span, .. } = identifier.last() else {
            unreachable!("only an identifier names a node")
        };
        self.last().defines = Some(Name { text: std::mem::take(text), span: *span });
        self
    }

    /// `identifier := self`.
    pub fn replacing(mut self, identifier: &str) -> Side {
        self.parts.last_mut().expect("it has a part").redirects = Some(unplaced(identifier));
        self
    }

    /// `*self`.
    pub fn active(self) -> Side {
        self.waiting(0)
    }

    /// With so many `#`, or with `*` if it has nothing to wait for.
    pub fn waiting(mut self, count: usize) -> Side {
        self.last().marks.node =
            if count == 0 { Marking::Active } else { Marking::Suspended(count as u16) };
        self
    }

    /// `^self`.
    pub fn notifying(mut self) -> Side {
        self.last().marks.arc = true;
        self
    }

    /// Says where its last part was written.
    pub fn at(mut self, span: Span) -> Side {
        self.last().span = span;
        self
    }

    /// The same for each of its nodes that has no place yet.
    pub fn within(mut self, span: Span) -> Side {
        let nodes = self.terms.iter_mut().filter(|term| !matches!(term.form, Form::Identifier(_)));
        nodes.filter(|term| term.span == Span::default()).for_each(|term| term.span = span);
        self
    }

    fn operation(self, operator: Operator, other: Side) -> Side {
        let mut side = Side::from_iter([self, other]);
        let [left, right] = [0, 1].map(|position| side.parts[position].term);
        side.parts.clear();
        side.push(Form::Operators(left, vec![(operator, right)]));
        side
    }

    fn push(&mut self, form: Form) {
        self.parts.push(Part { redirects: None, term: self.terms.len() });
        self.terms.push(Term {
            defines: None,
            marks: Marks::default(),
            form,
            span: Span::default(),
        });
    }

    fn last(&mut self) -> &mut Term {
        &mut self.terms[self.parts.last().expect("it has a part").term]
    }
}

impl FromIterator<Side> for Side {
    fn from_iter<I: IntoIterator<Item = Side>>(sides: I) -> Side {
        let joined = sides.into_iter().reduce(|mut all, side| {
            all.append(side);
            all
        });
        joined.unwrap_or_default()
    }
}

impl Form {
    fn operands_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        let (first, rest): (&mut [usize], &mut [_]) = match self {
            Form::Symbol(_, arguments) => (arguments, &mut []),
            Form::Operators(first, rest) => (std::slice::from_mut(first), rest),
            Form::Identifier(_) | Form::Value(_) => (&mut [], &mut []),
        };
        first.iter_mut().chain(rest.iter_mut().map(|pair| &mut pair.1))
    }
}

impl Rule {
    /// `pattern => contractum`, which stands for what was written at `span`.
    pub fn new(span: Span, pattern: Side, contractum: Side) -> Rule {
        Rule {
            pattern: pattern.within(span),
            redirects_root: true,
            contractum: contractum.within(span),
            continues_group: false,
            span,
            comment: None,
        }
    }

    /// The same with `->`.
    pub fn keeping_root(self) -> Rule {
        Rule { redirects_root: false, ..self }
    }

    /// What it stands for.
    pub fn span(&self) -> Span {
        self.span
    }
}

impl Module {
    /// One with nothing but imports.
    pub fn new(name: &str, imports: &[&str]) -> Module {
        let imports = imports.iter().map(|name| Import { module: unplaced(name), from: None });
        Module { name: Some(unplaced(name)), imports: imports.collect(), ..Module::default() }
    }

    /// Declares a symbol, and perhaps exports it.
    pub fn declare(&mut self, symbol: &str, access: Access, public: Option<Access>) {
        self.symbols.push(Declaration { name: unplaced(symbol), access, public });
    }

    /// Adds rules of one priority. If there are any, they take the comment.
    pub fn add_group(
        &mut self,
        comment: &mut Option<String>,
        rules: impl IntoIterator<Item = Rule>,
    ) {
        for (position, rule) in rules.into_iter().enumerate() {
            self.rules.push(Rule {
                continues_group: position > 0,
                comment: comment.take(),
                ..rule
            });
        }
    }

    /// Adds the symbols and rules of `other`.
    pub fn absorb(&mut self, other: Module) {
        self.symbols.extend(other.symbols);
        self.rules.extend(other.rules);
    }
}
