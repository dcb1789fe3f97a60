//! Names: what each module can see, and the kernel symbols behind them.

use std::rc::Rc;

use contractum_dialect::{Diagnostic, closest};
use contractum_kernel::{Access, Builtin, Program, Span, Stuck, Symbol, SymbolId};
use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use crate::error::Error;
use crate::syntax::{Name, Side};

define_index_type! { pub(crate) struct ScopeId = u32; }
define_index_type! { pub(crate) struct FamilyId = u32; }

/// What a capitalised name stands for.
#[derive(Clone)]
pub(crate) enum Meaning {
    Symbol(Visible),
    /// A `PATTERN`, whose own names are looked up where it was defined.
    Pattern(Rc<Side>, ScopeId),
}

/// A symbol as one module sees it.
#[derive(Clone, Copy)]
pub(crate) struct Visible {
    pub(crate) family: FamilyId,
    /// `General` if the class is inferred, since then every use is allowed.
    pub(crate) access: Access,
    pub(crate) declared: Option<Span>,
}

/// One symbol of the language: a kernel symbol for each arity with which it is used.
struct Family {
    name: String,
    /// Nothing, if it is to be inferred.
    access: Option<Access>,
    builtin: Option<Builtin>,
    members: Vec<SymbolId>,
    rewritten: bool,
    overwritten: bool,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) module: String,
    pub(crate) is_bare: bool,
    pub(crate) is_standard: bool,
    pub(crate) own: HashMap<String, Meaning>,
    pub(crate) exports: HashMap<String, Meaning>,
    pub(crate) imports: Vec<ScopeId>,
}

/// The program that is being built, with the names that lead to its symbols.
pub(crate) struct Names {
    pub(crate) program: Program,
    pub(crate) scopes: IndexVec<ScopeId, Scope>,
    families: IndexVec<FamilyId, Family>,
    family_of: HashMap<SymbolId, FamilyId>,
    predefined: HashMap<&'static str, FamilyId>,
}

impl Names {
    pub(crate) fn new() -> Names {
        let mut names = Names {
            program: Program::new(Stuck::Stays),
            scopes: IndexVec::new(),
            families: IndexVec::new(),
            family_of: HashMap::new(),
            predefined: HashMap::new(),
        };
        for name in ["Cons", "Nil"] {
            let family = names.add_family(name, None);
            names.predefined.insert(name, family);
        }
        for (name, symbol) in [("False", SymbolId::FALSE), ("True", SymbolId::TRUE)] {
            let family = names.add_existing(symbol);
            names.predefined.insert(name, family);
        }
        names
    }

    fn add_family(&mut self, name: &str, access: Option<Access>) -> FamilyId {
        self.families.push(Family {
            name: name.to_owned(),
            access,
            builtin: None,
            members: Vec::new(),
            rewritten: false,
            overwritten: false,
        })
    }

    pub(crate) fn add_builtin(&mut self, builtin: Builtin) -> FamilyId {
        let family = self.add_family(builtin.name(), Some(Access::Rewritable));
        self.families[family].builtin = Some(builtin);
        family
    }

    /// The family of a symbol that every program starts with.
    pub(crate) fn add_existing(&mut self, symbol: SymbolId) -> FamilyId {
        let Symbol { name, access, .. } = self.program[symbol].clone();
        let family = self.add_family(&name, Some(access));
        self.families[family].members.push(symbol);
        self.family_of.insert(symbol, family);
        family
    }

    /// The family that declaring `name` gives. Declaring a predefined name again names the same one.
    pub(crate) fn declare(&mut self, name: &str, access: Option<Access>) -> FamilyId {
        match self.predefined.get(name) {
            Some(&family) => family,
            None => self.add_family(name, access),
        }
    }

    /// The kernel symbol of a family at one arity.
    pub(crate) fn symbol(&mut self, id: FamilyId, arity: usize) -> SymbolId {
        let family = &mut self.families[id];
        let fits = |symbol: &&SymbolId| symbol.is_vector() || self.program[**symbol].arity == arity;
        if let Some(&symbol) = family.members.iter().find(fits) {
            return symbol;
        }
        let symbol = self.program.add_symbol(match family.builtin {
            Some(builtin) if builtin.arity() == arity => builtin.into(),
            _ => Symbol::new(&family.name, arity, family.access.unwrap_or(Access::Creatable)),
        });
        family.members.push(symbol);
        self.family_of.insert(symbol, id);
        symbol
    }

    /// The arities at which the name of `symbol` is a function.
    pub(crate) fn function_arities(&self, symbol: SymbolId) -> Vec<usize> {
        let Some(&family) = self.family_of.get(&symbol) else { return Vec::new() };
        let Family { builtin, members, .. } = &self.families[family];
        let with_rules =
            members.iter().filter(|&&member| !self.program.rules_of(member).is_empty());
        builtin
            .map(Builtin::arity)
            .into_iter()
            .chain(with_rules.map(|&member| self.program[member].arity))
            .collect()
    }

    /// Whether no declaration gives the class of `symbol`.
    pub(crate) fn is_inferred(&self, symbol: SymbolId) -> bool {
        self.family_of.get(&symbol).is_some_and(|&family| self.families[family].access.is_none())
    }

    /// What `name` means in a scope, if anything. A module's own names hide those that it imports,
    /// and those of the program hide the standard modules'.
    pub(crate) fn find(&self, scope: ScopeId, name: &Name) -> Result<Option<Meaning>, Diagnostic> {
        let scope = &self.scopes[scope];
        if let Some(meaning) = scope.own.get(&name.text) {
            return Ok(Some(meaning.clone()));
        }
        if let Some(&family) = self.predefined.get(name.text.as_str()) {
            let access = if scope.is_bare { Access::General } else { Access::Creatable };
            return Ok(Some(Meaning::Symbol(Visible { family, access, declared: None })));
        }
        let mut found: Vec<_> = (scope.imports.iter().map(|&import| &self.scopes[import]))
            .filter_map(|import| Some((import, import.exports.get(&name.text)?)))
            .collect();
        found.sort_by_key(|(import, _)| import.is_standard);
        match found[..] {
            [(first, _), (second, _), ..] if !second.is_standard => {
                let (first, second) = (first.module.clone(), second.module.clone());
                Err(Error::Ambiguous { name: name.text.clone(), first, second }.at(name.span))
            }
            _ => Ok(found.first().map(|&(_, meaning)| meaning.clone())),
        }
    }

    /// What `name` means in a scope. In a bare file, its first use declares it.
    pub(crate) fn resolve(&mut self, scope: ScopeId, name: &Name) -> Result<Meaning, Diagnostic> {
        if let Some(meaning) = self.find(scope, name)? {
            return Ok(meaning);
        }
        if !self.scopes[scope].is_bare {
            return Err(self.undeclared(scope, &name.text).at(name.span));
        }
        Ok(self.declare_implicitly(scope, &name.text))
    }

    pub(crate) fn declare_implicitly(&mut self, scope: ScopeId, name: &str) -> Meaning {
        let family = self.declare(name, None);
        let meaning = Meaning::Symbol(Visible { family, access: Access::General, declared: None });
        self.scopes[scope].own.insert(name.to_owned(), meaning.clone());
        meaning
    }

    /// Notes how rules use symbols, for inferring their classes.
    pub(crate) fn note_roles(&mut self, rewritten: &[SymbolId], overwritten: &[SymbolId]) {
        for family in rewritten.iter().filter_map(|symbol| self.family_of.get(symbol)) {
            self.families[*family].rewritten = true;
        }
        for family in overwritten.iter().filter_map(|symbol| self.family_of.get(symbol)) {
            self.families[*family].overwritten = true;
        }
    }

    pub(crate) fn into_program(mut self) -> Program {
        let inferred =
            self.families.iter().filter(|family| family.access.is_none()).flat_map(|family| {
                let access = match (family.rewritten, family.overwritten) {
                    (false, false) => Access::Creatable,
                    (false, true) => Access::Overwritable,
                    (true, false) => Access::Rewritable,
                    (true, true) => Access::General,
                };
                family.members.iter().map(move |&symbol| (symbol, access))
            });
        self.program.reclassify(inferred);
        self.program
    }

    fn undeclared(&self, scope: ScopeId, name: &str) -> Error {
        let imports = || self.scopes[scope].imports.iter().map(|&import| &self.scopes[import]);
        if let Some(owner) =
            imports().find(|import| !import.is_standard && import.own.contains_key(name))
        {
            return Error::Private { name: name.to_owned(), module: owner.module.clone() };
        }
        let exporter = self.scopes.iter().find(|other| other.exports.contains_key(name));
        let hint =
            exporter.map(|exporter| format!("add `IMPORTS {};`", exporter.module)).or_else(|| {
                let visible = self.scopes[scope]
                    .own
                    .keys()
                    .chain(imports().flat_map(|import| import.exports.keys()));
                closest(name, visible.map(String::as_str).chain(self.predefined.keys().copied()))
            });
        Error::Undeclared { name: name.to_owned(), hint }
    }
}
