//! Type inference: Hindley and Milner's, with levels, classes and annotated higher ranks.
//!
//! Checking a function also fills in the dictionary for each use of an overloaded name.

mod classes;
mod expressions;
mod functions;
mod patterns;
mod show;
mod unify;

use std::rc::Rc;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::{Span, strongly_connected};
use hashbrown::{HashMap, HashSet};
use index_vec::index_vec;

use self::classes::{Given, InstanceIndex, Wanted};
use self::unify::Unifier;
use crate::error::{NameError, TypeError};
use crate::ids::{FunctionId, ModuleId, PerFunction, PerModule, TypeId, VariableId};
use crate::ir::{Definitions, Function, FunctionKind};
use crate::modules::SYSTEM;
use crate::resolve::resolve;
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
}

pub(crate) struct Checker<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    scopes: &'a mut Scopes<'s>,
    diagnostics: &'a mut Diagnostics,
    /// Its argument, if it has one, is the world.
    start: Option<FunctionId>,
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
    wanted: Vec<Wanted>,
    givens: Vec<Given>,
    /// The last of the givens that are in scope.
    innermost: Option<usize>,
    /// A macro is expanded where it is used, so the instances that it needs may be anywhere.
    is_in_macro: bool,
    /// Whether the pattern is that of `record.field`, whose hidden types outlive it.
    is_selecting: bool,
    /// A negative number that stands as an argument where a subtraction was likely meant.
    suspect_sign: Option<Span>,
    /// Standard functions are checked only once they are used.
    demanded: Vec<FunctionId>,
    seen: HashSet<FunctionId>,
}

impl<'a, 's> Checker<'a, 's> {
    pub(crate) fn new(
        definitions: &'a mut Definitions<'s>,
        scopes: &'a mut Scopes<'s>,
        start: Option<FunctionId>,
        diagnostics: &'a mut Diagnostics,
    ) -> Checker<'a, 's> {
        Checker {
            instances: InstanceIndex::of(definitions),
            definitions,
            scopes,
            diagnostics,
            start,
            unifier: Unifier::default(),
            module: SYSTEM,
            reached: HashMap::new(),
            variables: HashMap::new(),
            functions: HashMap::new(),
            monomorphic: HashMap::new(),
            inferred: HashMap::new(),
            wanted: Vec::new(),
            givens: Vec::new(),
            innermost: None,
            is_in_macro: false,
            is_selecting: false,
            suspect_sign: None,
            demanded: Vec::new(),
            seen: HashSet::new(),
        }
    }

    /// Checks the user's functions, `roots`, and all that those use.
    pub(crate) fn check_program(&mut self, roots: &[FunctionId]) {
        let count = self.definitions.functions.len();
        let own: Vec<_> = self
            .definitions
            .functions
            .indices()
            .filter(|&function| !self.is_standard(function))
            .collect();
        let mut uses = index_vec![Vec::new(); count];
        let mut macros = index_vec![Vec::new(); count];
        for &function in &own {
            if self.diagnostics.is_full() {
                return;
            }
            match resolve(self.definitions, self.scopes, function, self.diagnostics) {
                Some(used) => uses[function] = used,
                None => self.abandon(function),
            }
            if self.definitions.functions[function].kind == FunctionKind::Macro {
                macros[function] = uses[function].clone();
            }
            uses[function].retain(|&other| self.definitions.functions[other].signature.is_none());
        }
        self.refuse_cycles(&macros);
        // A macro stands for its text, so it need have a type only if it is used.
        let needs_type = |&function: &FunctionId| {
            self.definitions.functions[function].kind != FunctionKind::Macro
                || self.definitions.functions[function].signature.is_some()
                || roots.contains(&function)
        };
        for component in strongly_connected(count, own.into_iter().filter(needs_type), |function| {
            uses[function].iter().copied()
        }) {
            if !self.diagnostics.is_full() && !self.inferred.contains_key(&component[0]) {
                self.check_globals(&component);
            }
        }
        for &function in roots {
            self.demand(function);
        }
        while let Some(function) = self.demanded.pop() {
            if resolve(self.definitions, self.scopes, function, self.diagnostics).is_some() {
                self.check_globals(&[function]);
            }
        }
    }

    /// A macro that leads back to itself through macros alone stands for no text.
    fn refuse_cycles(&mut self, uses: &PerFunction<Vec<FunctionId>>) {
        let macros = uses.indices().filter(|&function| !uses[function].is_empty());
        for component in strongly_connected(uses.len(), macros, |own| uses[own].iter().copied()) {
            if component.len() > 1 || uses[component[0]].contains(&component[0]) {
                let Function { name, span, .. } = &self.definitions.functions[component[0]];
                self.diagnostics.report(NameError::CyclicMacro(name.to_string()).at(*span));
            }
        }
    }

    /// Whether `Start` returns the world. Nothing, if it is not fit to run.
    pub(crate) fn check_start(&mut self) -> Option<bool> {
        let checked = self.returns_world(self.start.filter(|_| !self.diagnostics.has_errors())?);
        self.diagnostics.accept(checked)
    }

    pub(crate) fn finish(self) -> Typing {
        let Checker { mut unifier, variables, functions, inferred, .. } = self;
        unifier.conceal();
        Typing { unifier, variables, functions, inferred }
    }

    fn returns_world(&mut self, start: FunctionId) -> Checked<bool> {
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
        Ok(self.unifier.head(&result) == TypeId::WORLD.into())
    }

    fn check_globals(&mut self, component: &[FunctionId]) {
        self.enter(self.definitions.functions[component[0]].module);
        self.is_in_macro = self.definitions.functions[component[0]].kind == FunctionKind::Macro;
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
        if module != self.module || self.reached.is_empty() {
            self.module = module;
            self.reached.entry(module).or_insert_with(|| self.scopes.reached(module, false));
            self.unifier.reveal(self.definitions, module);
        }
        self.unifier.level = 0;
        self.innermost = None;
        self.suspect_sign = None;
        self.is_selecting = false;
        self.wanted.clear();
        self.givens.clear();
    }

    /// A function with errors has every type, so that they are not reported again at its uses.
    fn abandon(&mut self, function: FunctionId) {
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
            .expect("a function is inferred before its uses, and a standard one has a type")
            .clone()
    }

    fn is_standard(&self, function: FunctionId) -> bool {
        self.scopes.modules[self.definitions.functions[function].module].is_standard
    }

    fn demand(&mut self, function: FunctionId) {
        if self.is_standard(function)
            && !self.definitions.functions[function].is_nested()
            && self.seen.insert(function)
        {
            self.demanded.push(function);
        }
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
