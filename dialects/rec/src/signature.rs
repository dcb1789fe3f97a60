//! The declarations: sorts, constructors, operations and variables.

use contractum_dialect::{Diagnostic, Diagnostics, closest};
use contractum_kernel::{Access, Program, Span, Stuck, Symbol, SymbolId};
use hashbrown::{HashMap, HashSet};

use crate::error::Error;
use crate::layout::{Item, Scope, Section};
use crate::lexer::{Line, Name, Token};

#[derive(Default)]
pub(crate) struct Signature<'s> {
    sorts: HashSet<&'s str>,
    pub(crate) functions: HashMap<&'s str, Function<'s>>,
    pub(crate) variables: HashMap<(Scope, &'s str), Variable<'s>>,
}

/// A constructor or an operation. Each sort keeps the place where this declaration names it.
pub(crate) struct Function<'s> {
    pub(crate) symbol: SymbolId,
    pub(crate) is_operation: bool,
    pub(crate) domain: Vec<Name<'s>>,
    pub(crate) sort: Name<'s>,
    pub(crate) span: Span,
}

pub(crate) struct Variable<'s> {
    pub(crate) sort: Name<'s>,
    span: Span,
}

impl<'s> Signature<'s> {
    /// The declarations among `items`, and a program that has their symbols.
    pub(crate) fn declare(
        items: &'s [Item],
        diagnostics: &mut Diagnostics,
    ) -> (Signature<'s>, Program) {
        let mut signature = Signature::default();
        // The format prescribes no strategy, so the arguments of a stuck call may be evaluated.
        let mut program = Program::new(Stuck::EvaluatesArguments);
        let (sorts, others): (Vec<_>, Vec<_>) =
            items.iter().partition(|item| item.section == Section::Sorts);
        for item in sorts.into_iter().chain(others) {
            let declared = match item.section {
                _ if diagnostics.is_full() => break,
                Section::Sorts => signature.sorts(item.line()),
                Section::Constructors => {
                    signature.function(item.line(), Access::Creatable, &mut program)
                }
                Section::Operations => {
                    signature.function(item.line(), Access::Rewritable, &mut program)
                }
                Section::Variables => signature.variables(item.line(), item.scope),
                Section::Rules | Section::Eval => continue,
            };
            diagnostics.accept(declared);
        }
        (signature, program)
    }

    pub(crate) fn unknown(&self, name: Name, scope: Option<Scope>) -> Diagnostic {
        let variables = self.variables.keys().filter(|key| Some(key.0) == scope).map(|key| key.1);
        let hint = closest(name.text, self.functions.keys().copied().chain(variables));
        Error::UnknownName { name: name.text.into(), hint }.at(name.span)
    }

    fn sorts(&mut self, mut line: Line<'s>) -> Result<(), Diagnostic> {
        self.sorts.extend(line.names().iter().map(|name| name.text));
        line.finish()
    }

    fn function(
        &mut self,
        mut line: Line<'s>,
        access: Access,
        program: &mut Program,
    ) -> Result<(), Diagnostic> {
        let name = line.name("a name")?;
        line.expect(Token::Colon, "`:`")?;
        let domain = line.names();
        line.expect(Token::Arrow, "a sort or `->`")?;
        let sort = line.name("a sort")?;
        line.finish()?;
        domain.iter().chain([&sort]).try_for_each(|&sort| self.check_sort(sort))?;
        if let Some(first) = self.functions.get(name.text) {
            return Err(
                Error::Redeclared { name: name.text.into(), first: first.span }.at(name.span)
            );
        }
        let symbol = program.add_symbol(Symbol::new(name.text, domain.len(), access));
        let is_operation = access == Access::Rewritable;
        self.functions
            .insert(name.text, Function { symbol, is_operation, domain, sort, span: name.span });
        Ok(())
    }

    fn variables(&mut self, mut line: Line<'s>, scope: Scope) -> Result<(), Diagnostic> {
        let names = line.names();
        line.expect(Token::Colon, "a variable or `:`")?;
        let sort = line.name("a sort")?;
        line.finish()?;
        self.check_sort(sort)?;
        for Name { text, span } in names {
            match self.variables.insert((scope, text), Variable { sort, span }) {
                Some(first) if first.sort.text != sort.text => {
                    return Err(Error::Redeclared { name: text.into(), first: first.span }.at(span));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_sort(&self, sort: Name) -> Result<(), Diagnostic> {
        if self.sorts.contains(sort.text) {
            return Ok(());
        }
        let hint = closest(sort.text, self.sorts.iter().copied());
        Err(Error::UnknownSort { name: sort.text.into(), hint }.at(sort.span))
    }
}
