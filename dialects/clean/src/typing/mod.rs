//! Type inference: Hindley and Milner's, with levels, classes and annotated higher ranks.
//!
//! Checking a function also fills in the dictionary for each use of an overloaded name.

mod classes;
mod codes;
mod expressions;
mod functions;
mod order;
mod patterns;
mod show;
mod unify;

use std::rc::Rc;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use self::classes::{Given, InstanceIndex, Wanted};
use self::order::Body;
use self::unify::Unifier;
use crate::defaults::instantiate;
use crate::error::TypeError;
use crate::ids::{ClassId, FunctionId, ModuleId, PerModule, Quantified, TypeId, VariableId};
use crate::ir::{Definitions, Function, FunctionKind};
use crate::modules::SYSTEM;
use crate::plans;
use crate::scope::Scopes;
use crate::types::{Scheme, Type};

type Checked<T = ()> = Result<T, Diagnostic>;

/// What has been found. Its types have unknowns in them, which only its unifier can look through.
pub(crate) struct Typing {
    pub(crate) unifier: Unifier,
    pub(crate) variables: HashMap<VariableId, Type>,
    /// The parameters and the result of each function that has been checked.
    pub(crate) functions: HashMap<FunctionId, (Vec<Type>, Type)>,
    /// The types of the named functions that have no signature.
    pub(crate) inferred: HashMap<FunctionId, Rc<Scheme>>,
    /// The classes `TC` and `Array`.
    pub(crate) type_codes: ClassId,
    pub(crate) arrays: ClassId,
}

/// The function that the goal runs. Its result is printed, unless it is the world.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub(crate) function: FunctionId,
    pub(crate) returns_world: bool,
    /// The [plan](crate::plans) of its result.
    pub(crate) plan: Option<FunctionId>,
}

impl Typing {
    /// The type of a named function, as declared or inferred.
    pub(crate) fn scheme<'t>(
        &'t self,
        definitions: &'t Definitions,
        id: FunctionId,
    ) -> Option<&'t Scheme> {
        let declared = definitions.functions[id].signature.as_ref().map(|own| &own.scheme);
        declared.or(self.inferred.get(&id)).map(|scheme| &**scheme)
    }
}

pub(crate) struct Checker<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    scopes: &'a mut Scopes<'s>,
    diagnostics: &'a mut Diagnostics,
    /// Its argument, if it has one, is the world.
    starts: Vec<FunctionId>,
    unifier: Unifier,
    instances: InstanceIndex,
    module: ModuleId,
    /// For each module that has been checked, the modules whose instances it sees.
    reached: HashMap<ModuleId, PerModule<bool>>,
    variables: HashMap<VariableId, Type>,
    functions: HashMap<FunctionId, (Vec<Type>, Type)>,
    /// Functions that have one type, for now or for good.
    monomorphic: HashMap<FunctionId, Type>,
    inferred: HashMap<FunctionId, Rc<Scheme>>,
    /// What the variables of the enclosing signatures and type patterns stand for.
    scoped: HashMap<Quantified, Type>,
    /// The class `TC`.
    type_codes: ClassId,
    wanted: Vec<Wanted>,
    givens: Vec<Given>,
    /// The last of the givens that are in scope.
    innermost: Option<usize>,
    /// A macro or a member's default is expanded where it is used, so the instances that it needs may be anywhere.
    is_in_macro: bool,
    /// Whether the pattern is that of `record.field`, whose hidden types outlive it.
    is_selecting: bool,
    /// A negative number that stands as an argument where a subtraction was likely meant.
    suspect_sign: Option<Span>,
    bodies: HashMap<FunctionId, Body>,
    /// A library's functions are checked only once they are used.
    demanded: Vec<FunctionId>,
    checked: HashSet<FunctionId>,
}

impl<'a, 's> Checker<'a, 's> {
    pub(crate) fn new(
        definitions: &'a mut Definitions<'s>,
        scopes: &'a mut Scopes<'s>,
        starts: Vec<FunctionId>,
        diagnostics: &'a mut Diagnostics,
    ) -> Checker<'a, 's> {
        Checker {
            instances: InstanceIndex::of(definitions),
            type_codes: scopes.standard_class("TC"),
            definitions,
            scopes,
            diagnostics,
            starts,
            unifier: Unifier::default(),
            module: SYSTEM,
            reached: HashMap::new(),
            variables: HashMap::new(),
            functions: HashMap::new(),
            monomorphic: HashMap::new(),
            inferred: HashMap::new(),
            scoped: HashMap::new(),
            wanted: Vec::new(),
            givens: Vec::new(),
            innermost: None,
            is_in_macro: false,
            is_selecting: false,
            suspect_sign: None,
            bodies: HashMap::new(),
            demanded: Vec::new(),
            checked: HashSet::new(),
        }
    }

    /// Nothing, if `Start` is not fit to run.
    pub(crate) fn check_starts(&mut self) -> Vec<Start> {
        self.starts.clone().into_iter().filter_map(|function| self.check_start(function)).collect()
    }

    /// Whether any function that has been asked for has an error.
    pub(crate) fn has_met_broken(&self) -> bool {
        self.bodies.iter().any(|(&id, body)| body.leads_to_broken(id, self.definitions))
    }

    /// Where the functions stand that are broken, and that nothing checked has used.
    pub(crate) fn unmet_broken(&self) -> Vec<Span> {
        let met: HashSet<_> =
            self.bodies.iter().flat_map(|(id, body)| body.uses.iter().chain([id])).collect();
        let functions = self.definitions.functions.iter_enumerated();
        functions
            .filter(|(id, own)| own.is_broken && !met.contains(id))
            .map(|(_, own)| own.span)
            .collect()
    }

    fn check_start(&mut self, function: FunctionId) -> Option<Start> {
        if self.diagnostics.has_errors() || self.has_met_broken() {
            return None;
        }
        let result = self.result_of_start(function);
        let result = self.diagnostics.accept(result)?;
        let returns_world = self.unifier.head(&result) == TypeId::WORLD.into();
        let plan = plans::define(self.definitions, self.scopes, self.unifier.resolved(&result));
        self.check_program(
            &[],
            &Vec::from_iter(plan.map(|_| self.scopes.standard_function("_planned"))),
        );
        Some(Start { function, returns_world, plan })
    }

    /// Checks the instances at which each of these functions is shown [by default](crate::defaults).
    pub(crate) fn check_defaults(&mut self, functions: &[FunctionId]) {
        for class in self.definitions.classes.indices() {
            self.add_generic_instances(class, Some(TypeId::INT), Span::default());
        }
        let is_overloaded =
            |&&id: &&FunctionId| !self.definitions.functions[id].dictionaries.is_empty();
        let schemes = functions.iter().filter(is_overloaded).filter_map(|id| {
            let declared =
                self.definitions.functions[*id].signature.as_ref().map(|own| &own.scheme);
            declared.or(self.inferred.get(id))
        });
        let defaults = schemes.filter_map(|scheme| instantiate(self.definitions, scheme));
        let dictionaries = defaults.flat_map(|default| default.dictionaries);
        let members: Vec<_> =
            dictionaries.flat_map(|own| own.functions(self.definitions)).collect();
        self.check_program(&[], &members);
    }

    pub(crate) fn finish(self) -> Typing {
        let Checker { mut unifier, variables, functions, inferred, type_codes, scopes, .. } = self;
        unifier.conceal();
        Typing {
            unifier,
            variables,
            functions,
            inferred,
            type_codes,
            arrays: scopes.standard_class("Array"),
        }
    }

    fn result_of_start(&mut self, start: FunctionId) -> Checked<Type> {
        let scheme = self.scheme(start);
        let Function { arity, span, .. } = self.definitions.functions[start];
        let written = self.namer().scheme(&scheme);
        let result = self.unifier.fresh();
        let wanted = Type::function((arity > 0).then_some(TypeId::WORLD.into()), result.clone());
        let (found, context) = self.unifier.instantiate(&scheme);
        if arity > 1 || self.unifier.unify(&wanted, &found).is_err() {
            return Err(TypeError::StartArguments(written).at(span));
        }
        if !context.is_empty() {
            return Err(TypeError::OverloadedStart(written).at(span));
        }
        Ok(result)
    }

    fn check_globals(&mut self, component: &[FunctionId]) {
        let Function { module, kind, instance, .. } = self.definitions.functions[component[0]];
        self.enter(module);
        let is_default = instance.is_some_and(|id| self.definitions.instances[id].module != module);
        self.is_in_macro = kind == FunctionKind::Macro || is_default;
        if let Err(error) = self.component(component) {
            self.diagnostics.report(match self.suspect_sign {
                Some(span) => error
                    .label(span, "this is a negative number, and so an argument")
                    .help("to subtract, put a space after the sign: `n - 1`"),
                None => error,
            });
            for &function in component {
                self.abandon(function);
            }
        }
    }

    fn enter(&mut self, module: ModuleId) {
        self.reached.entry(module).or_insert_with(|| self.scopes.reached(module, false));
        if module != self.module {
            self.module = module;
            self.unifier.reveal(self.definitions, module);
        }
        self.unifier.level = 0;
        self.innermost = None;
        self.suspect_sign = None;
        self.is_selecting = false;
        self.scoped.clear();
        self.wanted.clear();
        self.givens.clear();
    }

    /// A function with errors has every type, so that they are not reported again at its uses.
    fn abandon(&mut self, function: FunctionId) {
        self.mark_broken(function);
        let anything = self.definitions.quantify("a".into());
        self.monomorphic.remove(&function);
        self.inferred.insert(
            function,
            Rc::new(Scheme {
                variables: vec![anything],
                context: Vec::new(),
                body: Type::Bound(anything),
            }),
        );
    }

    fn scheme(&self, function: FunctionId) -> Rc<Scheme> {
        let declared = self.definitions.functions[function]
            .signature
            .as_ref()
            .map(|signature| &signature.scheme);
        declared
            .or(self.inferred.get(&function))
            .expect("a function is inferred before its uses")
            .clone()
    }

    fn is_standard(&self, function: FunctionId) -> bool {
        self.scopes.modules[self.definitions.functions[function].module].is_standard
    }

    /// What is introduced inside, be it a rigid type or a given, is not known afterwards.
    fn deeper<T>(&mut self, inside: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.innermost;
        self.unifier.level += 1;
        let result = inside(self)?;
        self.unifier.level -= 1;
        self.innermost = outer;
        Ok(result)
    }
}
