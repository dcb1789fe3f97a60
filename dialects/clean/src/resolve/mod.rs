//! From the body of a function as it was written to the core language.

mod comprehensions;
mod dynamics;
mod expressions;
mod loans;
mod locals;
mod operators;
mod patterns;
mod records;
mod selections;
mod updates;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::Span;
use hashbrown::HashMap;

use self::dynamics::Matches;
use self::loans::Loans;
use crate::error::NameError;
use crate::ids::{
    ConstructorId, FunctionId, MAX_TUPLE, ModuleId, Namespace, Quantified, VariableId,
};
use crate::ir::build::{self, apply, conditional, named, plain, wildcard};
use crate::ir::{
    Alternative, Constructor, Definitions, Expr, Function, FunctionKind, Pattern, Reference,
};
use crate::scope::{Entity, Scopes};
use crate::syntax::{Name, Text};
use crate::types::Type;

type Resolved<T> = Result<T, Diagnostic>;

/// Gives a global function its alternatives, and says which global functions it names. Nothing, if
/// it has errors.
pub(crate) fn resolve<'s>(
    definitions: &mut Definitions<'s>,
    scopes: &mut Scopes<'s>,
    id: FunctionId,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<FunctionId>> {
    let Function { module, name, source, alternatives, is_broken, .. } = &definitions.functions[id];
    if *is_broken {
        return None;
    }
    if source.is_empty() {
        return Some(
            alternatives.iter().filter_map(|alternative| alternative.body.function()).collect(),
        );
    }
    let (module, owner) = (*module, name.clone());
    let mut errors = Diagnostics::default();
    let mut resolver = Resolver {
        definitions,
        scopes,
        errors: &mut errors,
        module,
        owner,
        locals: HashMap::new(),
        bound: Vec::new(),
        mentioned: Vec::new(),
        used: HashMap::new(),
        loans: Loans::default(),
        opened: HashMap::new(),
        macro_arguments: Vec::new(),
        pattern_depth: 0,
        signed: Vec::new(),
        matches: None,
    };
    resolver.function(id);
    resolver.settle_loans();
    let Resolver { definitions, mut mentioned, .. } = resolver;
    mentioned.retain(|&function| !definitions.functions[function].is_nested());
    let has_errors = errors.has_errors();
    diagnostics.absorb(errors);
    (!has_errors).then_some(mentioned)
}

struct Resolver<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    scopes: &'a mut Scopes<'s>,
    errors: &'a mut Diagnostics,
    module: ModuleId,
    /// The name of the global function.
    owner: Text,
    /// What each local name means, innermost last, and the names in the order of binding.
    locals: HashMap<Text, Vec<Reference>>,
    bound: Vec<Text>,
    /// Every mention of a function so far.
    mentioned: Vec<FunctionId>,
    /// How often each variable has been mentioned.
    used: HashMap<VariableId, usize>,
    loans: Loans,
    /// The variables for the fields of each existential record that a pattern has named.
    opened: HashMap<(VariableId, ConstructorId), Vec<VariableId>>,
    /// For each macro that is being read as a pattern, the arguments that have yet to be put in.
    macro_arguments: Vec<Vec<(Text, Pattern)>>,
    pattern_depth: usize,
    /// The type variables of the enclosing signatures, innermost last.
    signed: Vec<Quantified>,
    matches: Option<Matches>,
}

impl<'s> Resolver<'_, 's> {
    fn function(&mut self, id: FunctionId) {
        let (outer, signature) = (self.signed.len(), &self.definitions.functions[id].signature);
        self.signed.extend(signature.iter().flat_map(|own| &own.scheme.variables));
        for written in self.definitions.functions[id].source.clone() {
            let alternative = self.alternative(written);
            self.definitions.functions[id].alternatives.extend(self.errors.accept(alternative));
        }
        self.signed.truncate(outer);
    }

    /// What is bound inside is forgotten afterwards.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        let result = inside(self);
        for name in self.bound.drain(outer..) {
            self.locals.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    fn bind(&mut self, name: &Text, meaning: Reference) {
        self.locals.entry(name.clone()).or_default().push(meaning);
        self.bound.push(name.clone());
    }

    fn find(&self, name: &Name) -> Resolved<Option<Reference>> {
        if name.module.is_none()
            && let Some(&local) = self.locals.get(&name.text).and_then(|meanings| meanings.last())
        {
            return Ok(Some(local));
        }
        match self.scopes.find(self.definitions, self.module, Namespace::Value, name)? {
            Some(Entity::Value(reference)) => Ok(Some(reference)),
            Some(_) => unreachable!("it was looked up as a value"),
            None => Ok(None),
        }
    }

    /// For a name that is used, and so must mean something.
    fn find_used(&self, name: &Name) -> Resolved<Option<Reference>> {
        Ok(self.find(name)?.or_else(|| {
            match self.scopes.find_outdated(self.module, Namespace::Value, name)? {
                Entity::Value(reference) => Some(reference),
                _ => None,
            }
        }))
    }

    /// What `name` means where it has `arguments` arguments.
    fn require(&mut self, name: &Name, arguments: usize) -> Resolved<Reference> {
        match self.find_used(name)? {
            Some(reference) => Ok(reference),
            // Its definition may be what a syntax error has hidden.
            None if self.scopes.modules[self.module]
                .implementation
                .skipped
                .contains(&name.text) =>
            {
                let function =
                    Function::new(name.text.clone(), name.span, self.module, FunctionKind::Global);
                Ok(Reference::Function(
                    self.definitions.add(Function { is_broken: true, ..function }),
                ))
            }
            None if self.scopes.modules[self.module].is_bare()
                && name.text.starts_with(char::is_uppercase) =>
            {
                Ok(self.untyped_constructor(name, arguments))
            }
            None => {
                let locals = self
                    .locals
                    .iter()
                    .filter(|(_, meanings)| !meanings.is_empty())
                    .map(|(name, _)| &**name);
                Err(self.scopes.undefined(
                    self.definitions,
                    self.module,
                    Namespace::Value,
                    name,
                    locals,
                ))
            }
        }
    }

    /// In a bare program, the constructors are all of one type, and so are their fields.
    fn untyped_constructor(&mut self, name: &Name, arity: usize) -> Reference {
        let owner = self.scopes.standard_type("_Term");
        let id = self.definitions.constructors.push(Constructor {
            name: name.text.clone(),
            owner,
            fixity: None,
            existentials: Vec::new(),
            context: Vec::new(),
            fields: vec![Type::from(owner); arity],
            strict: vec![false; arity],
            strict_parts: vec![Default::default(); arity],
            labels: Vec::new(),
            is_newtype: false,
        });
        self.definitions.types[owner.0].constructors.push(id);
        let reference = Reference::Constructor(id);
        self.scopes.define(self.module, &name.text, Entity::Value(reference), false);
        reference
    }

    fn mention(&mut self, reference: Reference, span: Span) -> Expr {
        match reference {
            Reference::Function(function) => self.mentioned.push(function),
            Reference::Variable(variable) => *self.used.entry(variable).or_default() += 1,
            Reference::Constructor(_) | Reference::Member(_) => {}
        }
        build::reference(reference, span)
    }

    /// A call of what an implicit module defines.
    fn call(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        apply(self.mention(self.scopes.standard(name), span), arguments, span)
    }

    /// A variable that has no name: a pattern that binds it, and a use of it.
    fn hidden(&mut self, span: Span) -> (Pattern, Expr) {
        let variable = self.definitions.variable();
        (named(variable, wildcard(span)), self.mention(Reference::Variable(variable), span))
    }

    /// A function with no alternatives yet.
    fn anonymous(&mut self, what: &str, arity: usize, span: Span) -> FunctionId {
        let name = format!("{}.{what}", self.owner).into();
        self.definitions.add(Function {
            arity,
            ..Function::new(name, span, self.module, FunctionKind::Anonymous)
        })
    }

    fn lambda(&mut self, what: &str, alternatives: Vec<Alternative>, span: Span) -> Expr {
        let function = self.anonymous(what, alternatives[0].patterns.len(), span);
        self.definitions.functions[function].alternatives = alternatives;
        self.mention(Reference::Function(function), span)
    }

    /// `case subject of pattern -> body`.
    fn matching(&mut self, subject: Expr, pattern: Pattern, body: Expr, span: Span) -> Expr {
        apply(self.lambda("case", vec![plain(vec![pattern], body)], span), vec![subject], span)
    }
}

fn check_tuple_size(size: usize, span: Span) -> Resolved<()> {
    if size > MAX_TUPLE { Err(NameError::LongTuple.at(span)) } else { Ok(()) }
}
