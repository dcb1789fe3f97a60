//! Uniqueness typing, as chapter 9 of the language report has it, for a program that has its types.
//!
//! `sharing` finds the uses of variables that are not their only ones. `expressions` then gives each
//! type its attributes, and collects what they imply in a `graph`.
//! A run takes the standard library at its word, and a test checks that.

mod attributed;
mod data;
mod evaluation;
mod expressions;
mod graph;
mod instances;
mod interface;
mod reason;
mod report;
mod sharing;
mod show;

use std::collections::BTreeSet;
use std::rc::Rc;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::strongly_connected;
use hashbrown::{HashMap, HashSet};

use self::attributed::Attributed;
use self::data::Data;
use self::graph::{Attribute, Graph};
use self::interface::Interface;
use self::reason::{Cause, Reason};
use self::sharing::Sharing;
use crate::captures::Captures;
use crate::ids::{FunctionId, PerFunction, VariableId};
use crate::ir::{Definitions, Reference, Signature};
use crate::modules::Modules;
use crate::place::Place;
use crate::types::Type;
use crate::typing::Typing;

pub(crate) struct Inference<'a> {
    definitions: &'a Definitions<'a>,
    modules: &'a Modules,
    typing: &'a Typing,
    captures: &'a Captures,
    data: Data,
    graph: Graph,
    interfaces: HashMap<Reference, Rc<Interface>>,
    /// The members of instances that need the instance's type to be unique.
    demanding: HashSet<FunctionId>,
    /// The next four are about the function that is being checked.
    sharing: Sharing,
    variables: HashMap<VariableId, Attributed>,
    dictionaries: Vec<(VariableId, Attribute)>,
    /// The enclosing lambdas, each with its attribute.
    lambdas: Vec<(FunctionId, Attribute)>,
}

/// A function whose body is to be checked.
struct Subject {
    id: FunctionId,
    /// What is known without the body.
    interface: Interface,
    /// The variables that its signature leaves to the caller, and what it says about them.
    promised: Option<(Vec<Attribute>, Graph)>,
    /// Whether its callers need what the body implies.
    is_inferred: bool,
}

impl<'a> Inference<'a> {
    pub(crate) fn new(
        definitions: &'a Definitions,
        modules: &'a Modules,
        typing: &'a Typing,
        captures: &'a Captures,
    ) -> Inference<'a> {
        Inference {
            definitions,
            modules,
            typing,
            captures,
            data: Data::of(definitions, typing),
            graph: Graph::default(),
            interfaces: HashMap::new(),
            demanding: HashSet::new(),
            sharing: Sharing::default(),
            dictionaries: Vec::new(),
            variables: HashMap::new(),
            lambdas: Vec::new(),
        }
    }

    /// Checks every function of the user's that has been given a type.
    pub(crate) fn check_program(&mut self, diagnostics: &mut Diagnostics) {
        let is_own: PerFunction<_> = self
            .definitions
            .functions
            .indices()
            .map(|id| !self.is_standard(id) && !self.definitions.functions[id].is_broken)
            .collect();
        self.check_functions(&is_own, diagnostics);
    }

    /// A member of an instance for a unique type is first asked to do without that.
    pub(crate) fn check_functions(
        &mut self,
        is_wanted: &PerFunction<bool>,
        diagnostics: &mut Diagnostics,
    ) {
        self.demanding = self.surely_demanding().collect();
        loop {
            self.interfaces.clear();
            let errors = self.errors(is_wanted);
            let known = self.demanding.len();
            let failed: Vec<_> = errors
                .iter()
                .map(|error| error.0)
                .filter(|&id| self.unique_instance(id).is_some())
                .collect();
            self.demanding.extend(failed);
            if self.demanding.len() == known {
                return errors.into_iter().for_each(|error| diagnostics.report(error.1));
            }
        }
    }

    /// Local functions are checked like global ones, each by itself.
    ///
    /// A type starts out implying nothing, and its users are checked again whenever it implies more. So
    /// a recursive call may have other attributes than the call that it is in.
    fn errors(&mut self, is_wanted: &PerFunction<bool>) -> Vec<(FunctionId, Diagnostic)> {
        let functions = &self.definitions.functions;
        let is_root = |&id: &FunctionId| {
            is_wanted[id]
                && (!functions[id].source.is_empty() || functions[id].instance.is_some())
                && self.typing.functions.contains_key(&id)
        };
        let roots: Vec<_> = functions.indices().filter(is_root).collect();
        let uses = |id| {
            let mut found = Vec::new();
            self.mentions(id, &mut found);
            found.retain(|&other| is_wanted[other]);
            found.into_iter()
        };
        let order = strongly_connected(functions.len(), roots, uses).concat();
        let mut users: HashMap<FunctionId, Vec<usize>> = HashMap::new();
        for (position, &id) in order.iter().enumerate() {
            for other in uses(id) {
                users.entry(other).or_default().push(position);
            }
        }

        let mut subjects: Vec<_> = order.into_iter().map(|id| Some(self.subject(id))).collect();
        let mut errors = Vec::new();
        let mut pending: BTreeSet<_> = (0..subjects.len()).collect();
        while let Some(position) = pending.pop_first() {
            let Some(subject) = &subjects[position] else { continue };
            match self.check_function(subject) {
                Ok(true) => pending.extend(users.get(&subject.id).into_iter().flatten()),
                Ok(false) => {}
                Err(error) => {
                    errors.push((subject.id, error));
                    subjects[position] = None;
                }
            }
        }
        errors
    }

    fn is_standard(&self, function: FunctionId) -> bool {
        self.modules[self.definitions.functions[function].module].is_standard
    }

    /// The functions that one names, in its own text or in that of its lambdas.
    fn mentions(&self, function: FunctionId, found: &mut Vec<FunctionId>) {
        for alternative in &self.definitions.functions[function].alternatives {
            alternative.body.for_each(&mut |expr| match expr.lambda(self.definitions) {
                Some(lambda) => self.mentions(lambda, found),
                None => found.extend(expr.function()),
            });
        }
    }

    /// The values among what a function captures, which leaves out the dictionaries.
    fn captured(&self, function: FunctionId) -> impl Iterator<Item = VariableId> + use<'a> {
        let typing = self.typing;
        self.captures
            .by(function)
            .iter()
            .copied()
            .filter(|variable| typing.variables.contains_key(variable))
    }

    fn interface(&mut self, callee: Reference, signature: Option<&Signature>) -> Rc<Interface> {
        if let Some(known) = self.interfaces.get(&callee) {
            return known.clone();
        }
        let signature =
            signature.expect("a function without a signature is inferred before its uses");
        let interface = Rc::new(self.generalised_signature(signature, Vec::new()));
        self.interfaces.insert(callee, interface.clone());
        interface
    }

    fn generalised_signature(&mut self, signature: &Signature, unique: Vec<Type>) -> Interface {
        let outer = self.graph.take();
        let declared = self.declared(signature, unique).0;
        let interface = self.generalised(declared);
        self.graph.restore(outer);
        interface
    }

    fn generalised(&self, interface: Interface) -> Interface {
        let mut implications = self.graph.among(&interface.variables());
        implications.sort();
        Interface { implications, ..interface }
    }

    /// Says whether its type has come to imply more.
    fn check_function(
        &mut self,
        subject @ Subject { id, interface, .. }: &Subject,
    ) -> Result<bool, Diagnostic> {
        self.graph.restore(Graph::of(&interface.implications));
        self.sharing = Sharing::of(*id, self);
        self.variables = self.captured(*id).zip(interface.captured.iter().cloned()).collect();
        self.dictionaries = interface.dictionaries.clone();
        let (parameters, result) = self.at_own_arity(*id, interface);
        self.alternatives(*id, &parameters, &result, Place::Result(*id));
        if let Some(error) = self.contradiction().or_else(|| self.broken_promise(subject)) {
            return Err(error);
        }
        if !subject.is_inferred {
            return Ok(false);
        }
        let found = Rc::new(self.generalised(interface.clone()));
        let before = self.interfaces.insert(Reference::Function(*id), found.clone());
        Ok(before.is_some_and(|before| before.implications != found.implications))
    }

    /// The types of a function's own parameters and result. A macro's signature may have more or fewer.
    fn at_own_arity(
        &mut self,
        id: FunctionId,
        interface: &Interface,
    ) -> (Vec<Attributed>, Attributed) {
        let function = &self.definitions.functions[id];
        let reason =
            Reason::new(Cause::Holds(Reference::Function(id)), Place::Result(id), function.span);
        let (declared, result) = (&interface.parameters, interface.result.clone());
        if let Some((own, rest)) = declared.split_at_checked(function.arity) {
            return (own.to_vec(), self.curried(own, rest, result, reason));
        }
        let inferred = self.decorated(id);
        let rest = &inferred.parameters[declared.len()..];
        let partial = self.curried(declared, rest, inferred.result.clone(), reason);
        self.offer(&partial, &result, reason);
        ([declared, rest].concat(), inferred.result)
    }

    fn subject(&mut self, id: FunctionId) -> Subject {
        self.graph.take();
        let (mut interface, promised, has_implied) = match &self.definitions.functions[id].signature
        {
            Some(signature) => {
                let (interface, variables) = self.declared(signature, self.demanded_by(id));
                let promise = Graph::of(&self.graph.among(&variables.written));
                (interface, Some((variables.written, promise)), variables.has_implied)
            }
            None => (self.decorated(id), None, true),
        };
        interface.captured = self
            .captured(id)
            .map(|variable| self.decorate(&self.typing.variables[&variable]))
            .collect();
        interface.dictionaries = self.dictionary_attributes(id);
        let interface = self.generalised(interface);
        self.interfaces.insert(Reference::Function(id), Rc::new(interface.clone()));
        let is_inferred =
            has_implied || !interface.captured.is_empty() || !interface.dictionaries.is_empty();
        Subject { id, is_inferred, interface, promised }
    }

    /// The type that a function was found to have, with new attributes.
    fn decorated(&mut self, id: FunctionId) -> Interface {
        let (parameters, result) = &self.typing.functions[&id];
        let parameters = parameters.iter().map(|parameter| self.decorate(parameter)).collect();
        Interface::plain(parameters, self.decorate(result))
    }
}
