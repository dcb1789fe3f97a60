//! Uniqueness typing, as chapter 9 of the language report has it, for a program that has its types.
//!
//! `sharing` finds the uses of variables that are not their only ones. `expressions` then gives each
//! type its attributes, and collects what they imply in a `graph`. The standard library is trusted.

mod attributed;
mod data;
mod evaluation;
mod expressions;
mod graph;
mod interface;
mod report;
mod sharing;
mod show;

use std::collections::BTreeSet;
use std::rc::Rc;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::strongly_connected;
use hashbrown::HashMap;

use self::attributed::Attributed;
use self::data::Data;
use self::graph::{Attribute, Graph};
use self::interface::Interface;
use self::sharing::Sharing;
use crate::captures::Captures;
use crate::ir::{Definitions, FunctionId, Reference, Signature, VariableId};
use crate::modules::Module;
use crate::place::Place;
use crate::types::{Mark, Type};
use crate::typing::Typing;

pub(crate) struct Inference<'a> {
    definitions: &'a Definitions<'a>,
    modules: &'a [Module],
    typing: &'a Typing,
    captures: &'a Captures,
    data: Data,
    graph: Graph,
    interfaces: HashMap<Reference, Rc<Interface>>,
    /// The next three are about the function that is being checked.
    sharing: Sharing,
    variables: HashMap<VariableId, Attributed>,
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
        modules: &'a [Module],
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
            sharing: Sharing::default(),
            variables: HashMap::new(),
            lambdas: Vec::new(),
        }
    }

    /// Checks every function of the user's. Local ones are checked like global ones, each by itself.
    ///
    /// A type starts out implying nothing, and its users are checked again whenever it implies more. So
    /// a recursive call may have other attributes than the call that it is in.
    pub(crate) fn check_program(&mut self, diagnostics: &mut Diagnostics) {
        let functions = &self.definitions.functions;
        let is_own = |&id: &FunctionId| {
            !self.is_standard(id)
                && !functions[id].source.is_empty()
                && self.typing.functions.contains_key(&id)
        };
        let roots: Vec<_> = (0..functions.len()).filter(is_own).collect();
        let uses = |id| {
            let mut found = Vec::new();
            self.mentions(id, &mut found);
            found.retain(|&other| !self.is_standard(other));
            found.into_iter()
        };
        let order = strongly_connected(functions.len(), roots, uses).concat();
        let mut users: HashMap<FunctionId, Vec<usize>> = HashMap::new();
        for (position, &id) in order.iter().enumerate() {
            for other in uses(id) {
                users.entry(other).or_default().push(position);
            }
        }

        let mut subjects: Vec<_> = order.into_iter().map(|id| self.subject(id)).collect();
        let mut pending: BTreeSet<_> = (0..subjects.len()).collect();
        while let Some(position) = pending.pop_first() {
            let Some(subject) = &subjects[position] else { continue };
            match self.check_function(subject) {
                Ok(true) => pending.extend(users.get(&subject.id).into_iter().flatten()),
                Ok(false) => {}
                Err(error) => {
                    diagnostics.report(error);
                    subjects[position] = None;
                }
            }
        }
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
        let outer = self.graph.take();
        let declared = self.declared(signature).0;
        let interface = Rc::new(self.generalised(declared));
        self.graph.restore(outer);
        self.interfaces.insert(callee, interface.clone());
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
        self.alternatives(*id, &interface.parameters, &interface.result, Place::Result(*id));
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

    /// Nothing for a macro that has another arity than its signature, which is taken at its word.
    fn subject(&mut self, id: FunctionId) -> Option<Subject> {
        let function = &self.definitions.functions[id];
        self.graph.take();
        let (mut interface, promised, has_implied) = match &function.signature {
            Some(signature) if signature.strict.len() != function.arity => return None,
            Some(signature) => {
                let (interface, variables) = self.declared(signature);
                let promise = Graph::of(&self.graph.among(&variables.written));
                (
                    interface,
                    (!self.is_for_unique_type(id)).then_some((variables.written, promise)),
                    variables.has_implied,
                )
            }
            None => (self.decorated(id), None, true),
        };
        interface.captured = self
            .captured(id)
            .map(|variable| self.decorate(&self.typing.variables[&variable]))
            .collect();
        let interface = self.generalised(interface);
        self.interfaces.insert(Reference::Function(id), Rc::new(interface.clone()));
        Some(Subject {
            id,
            is_inferred: has_implied || !interface.captured.is_empty(),
            interface,
            promised,
        })
    }

    /// The type that a function was found to have, with new attributes.
    fn decorated(&mut self, id: FunctionId) -> Interface {
        let (parameters, result) = &self.typing.functions[&id];
        let parameters = parameters.iter().map(|parameter| self.decorate(parameter)).collect();
        Interface::plain(parameters, self.decorate(result))
    }

    /// An instance for `*T` may take a member's `.a` to be unique.
    fn is_for_unique_type(&self, function: FunctionId) -> bool {
        let types = self.definitions.functions[function]
            .instance
            .iter()
            .flat_map(|&instance| &self.definitions.instances[instance].head.types);
        types
            .map(Type::unmarked)
            .any(|(mark, rest)| mark == Some(&Mark::Unique) || self.data.is_unique(rest))
    }
}
