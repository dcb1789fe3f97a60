//! What an instance asks of the values that it is used on.
//!
//! The attributes within an instance's type must be those of each use. The attribute of the type
//! itself is the member's, unless the instance's code needs it unique: that function is *demanding*.
//! A dictionary then has an attribute too, which is unique if its uses must be.

use contractum_kernel::Span;

use super::Inference;
use super::attributed::Attributed;
use super::graph::Attribute;
use super::interface::{Interface, Variables};
use super::reason::{Cause, Reason};
use crate::ids::{
    ClassId, DictionaryId, FunctionId, InstanceId, MemberId, Quantified, UseId, VariableId,
};
use crate::ir::{Dictionary, Instance, Reference};
use crate::place::Place;
use crate::syntax::Mark;
use crate::types::{Predicate, Type};

/// A type for each of some variables.
type Bindings = Vec<(Quantified, Attributed)>;

impl Inference<'_> {
    /// The positions of an instance's types that are unique, or hold something that is.
    fn unique_types(&self, instance: InstanceId) -> impl Iterator<Item = usize> {
        let types = &self.definitions.instances[instance].head.types;
        (0..types.len()).filter(|&position| {
            let (mark, rest) = types[position].unmarked();
            mark == Some(&Mark::Unique) || self.data.is_unique(rest) || self.holds_unique(rest)
        })
    }

    fn holds_unique(&self, whole: &Type) -> bool {
        let (head, arguments) = self.typing.unifier.spine(whole);
        arguments.iter().enumerate().any(|(position, argument)| {
            let (mark, rest) = argument.unmarked();
            let is_unique = mark.map_or(self.data.is_unique(rest), |mark| *mark == Mark::Unique);
            self.data.parameter(&head, position, arguments.len()).is_held
                && (is_unique || self.holds_unique(rest))
        })
    }

    /// The members of the instances whose types hold something unique, and so cannot be shared.
    pub(super) fn surely_demanding(&self) -> impl Iterator<Item = FunctionId> {
        let holds_unique =
            |instance: &&Instance| instance.head.types.iter().any(|own| self.holds_unique(own));
        self.definitions
            .instances
            .iter()
            .filter(holds_unique)
            .flat_map(|instance| instance.functions.iter().copied())
    }

    /// The instance that has this function as a member, if that lets it be demanding.
    pub(super) fn unique_instance(&self, function: FunctionId) -> Option<InstanceId> {
        self.definitions.functions[function].instance.filter(|&instance| {
            self.definitions.instances[instance].functions.contains(&function)
                && self.unique_types(instance).next().is_some()
        })
    }

    /// The types that are unique wherever they stand in the signature of a demanding function.
    pub(super) fn demanded_by(&self, function: FunctionId) -> Vec<Type> {
        let instance =
            self.unique_instance(function).filter(|_| self.demanding.contains(&function));
        let of = |instance| {
            self.unique_types(instance)
                .map(move |position| self.definitions.instances[instance].parameter(position))
        };
        instance.into_iter().flat_map(of).collect()
    }

    /// The type of a member at one use, which may be known to mean a demanding function.
    pub(super) fn member(&mut self, id: MemberId, used: UseId) -> Interface {
        let definitions = self.definitions;
        let member = &definitions.members[id];
        let class = &definitions.classes[member.class];
        let signature = member.signature.as_ref().expect("it was declared without errors");
        if let Dictionary::Instance(instance, _) =
            definitions.dictionaries[definitions.uses[used].dictionaries[0]]
            && let Some(position) = class.members.iter().position(|&other| other == id)
            && self.demanding.contains(&definitions.instances[instance].functions[position])
        {
            let unique =
                self.unique_types(instance).map(|at| Type::Bound(class.parameters[at])).collect();
            return self.generalised_signature(signature, unique);
        }
        (*self.interface(Reference::Member(id), Some(signature))).clone()
    }

    /// An attribute for each dictionary that a function takes or captures, if any could be demanding.
    pub(super) fn dictionary_attributes(
        &mut self,
        function: FunctionId,
    ) -> Vec<(VariableId, Attribute)> {
        if self.demanding.is_empty() {
            return Vec::new();
        }
        let captured = self
            .captures
            .by(function)
            .iter()
            .filter(|&variable| !self.typing.variables.contains_key(variable));
        let all: Vec<_> =
            captured.chain(&self.definitions.functions[function].dictionaries).copied().collect();
        all.into_iter().map(|variable| (variable, self.graph.fresh())).collect()
    }

    /// Checks the dictionaries with which `callee` is used, given the types that it is used at.
    pub(super) fn give_dictionaries(
        &mut self,
        callee: Reference,
        used: UseId,
        interface: &Interface,
        types: &Bindings,
        span: Span,
    ) {
        let definitions = self.definitions;
        let reason = Reason::new(Cause::Instance(callee), Place::Value, span);
        let given = &definitions.uses[used].dictionaries;
        for (predicate, &dictionary) in self.context(callee).iter().zip(given) {
            self.conform(dictionary, predicate, types, reason);
        }
        let own = match callee {
            Reference::Function(function) => &definitions.functions[function].dictionaries[..],
            _ => &[],
        };
        // A member's first dictionary is the one that it is taken from.
        let passed =
            given.iter().enumerate().skip(usize::from(matches!(callee, Reference::Member(_))));
        for (position, &dictionary) in passed {
            let taken =
                interface.dictionaries.iter().find(|pair| Some(&pair.0) == own.get(position));
            self.graph.imply(
                self.demand(dictionary),
                taken.map_or(Attribute::SHARED, |pair| pair.1),
                Some(reason),
            );
        }
        // What is captured, or passed on in a recursive call, goes by the same variable.
        let is_same = |pair: &&(VariableId, Attribute)| given.is_empty() || !own.contains(&pair.0);
        for &(variable, attribute) in interface.dictionaries.iter().filter(is_same) {
            self.graph.imply(self.demand_of(variable), attribute, Some(reason));
        }
    }

    /// A member that is taken from an unknown dictionary gets unique values, if that is demanding.
    pub(super) fn pass_on_demand(
        &mut self,
        member: MemberId,
        used: UseId,
        general: &Interface,
        own: &Interface,
        span: Span,
    ) {
        let definitions = self.definitions;
        let Dictionary::Variable(variable) =
            definitions.dictionaries[definitions.uses[used].dictionaries[0]]
        else {
            return;
        };
        let class = definitions.members[member].class;
        let position = definitions.classes[class].members.iter().position(|&other| other == member);
        let is_demanding = |&&instance: &&InstanceId| {
            position.is_some_and(|at| {
                self.demanding.contains(&definitions.instances[instance].functions[at])
            })
        };
        let instances = definitions.classes[class].instances.iter().filter(is_demanding);
        let positions = instances.flat_map(|&instance| self.unique_types(instance));
        let unique: Vec<_> =
            positions.map(|at| Type::Bound(definitions.classes[class].parameters[at])).collect();
        let reason = Reason::new(Cause::Instance(Reference::Member(member)), Place::Value, span);
        let mut pairs: Vec<_> = general.types().zip(own.types()).collect();
        while let Some((general, own)) = pairs.pop() {
            if unique.contains(&general.head) {
                self.graph.imply(self.demand_of(variable), own.attribute, Some(reason));
            }
            pairs.extend(general.arguments.iter().rev().zip(own.arguments.iter().rev()));
        }
    }

    fn context(&self, callee: Reference) -> Vec<Predicate> {
        let definitions = self.definitions;
        let signature = match callee {
            Reference::Constructor(id) => return definitions.constructors[id].context.clone(),
            Reference::Variable(variable) => {
                let head = self.typing.unifier.spine(&self.typing.variables[&variable]).0;
                return if let Type::Forall(scheme) = head {
                    scheme.context.clone()
                } else {
                    Vec::new()
                };
            }
            Reference::Function(id) if let Some(scheme) = self.typing.inferred.get(&id) => {
                return scheme.context.clone();
            }
            Reference::Function(id) => &definitions.functions[id].signature,
            Reference::Member(id) => &definitions.members[id].signature,
        };
        signature.as_ref().map_or(Vec::new(), |signature| signature.scheme.context.clone())
    }

    fn demand(&self, dictionary: DictionaryId) -> Attribute {
        match self.definitions.dictionaries[dictionary] {
            Dictionary::Variable(variable) => self.demand_of(variable),
            Dictionary::Instance(instance, _)
                if self.definitions.instances[instance]
                    .functions
                    .iter()
                    .any(|own| self.demanding.contains(own)) =>
            {
                Attribute::UNIQUE
            }
            _ => Attribute::SHARED,
        }
    }

    /// One that has no attribute has been refused a demanding instance.
    fn demand_of(&self, variable: VariableId) -> Attribute {
        self.dictionaries
            .iter()
            .find(|pair| pair.0 == variable)
            .map_or(Attribute::SHARED, |pair| pair.1)
    }

    /// Gives the parts of the types that a dictionary is used at the attributes that it has for them.
    fn conform(
        &mut self,
        dictionary: DictionaryId,
        predicate: &Predicate,
        types: &Bindings,
        reason: Reason,
    ) {
        let definitions = self.definitions;
        let used: Vec<_> =
            predicate.types.iter().map(|own| self.shared_but_for(own, types)).collect();
        let Dictionary::Instance(instance, context) = &definitions.dictionaries[dictionary] else {
            // A context has no attributes, so whoever has met it has taken the parts to be shared.
            for (position, own) in used.iter().enumerate() {
                if self.looks_inside(predicate.class, position) {
                    own.arguments.iter().for_each(|part| self.share(part, reason));
                }
            }
            return;
        };
        let instance = &definitions.instances[*instance];
        let (mut variables, mut bindings) = (Variables::default(), Bindings::new());
        for (written, own) in instance.head.types.iter().zip(&used) {
            let pattern = self.written(written.uniform(&[]).unmarked().1, &[], &mut variables);
            self.match_parts(&pattern, own, &mut bindings, reason);
        }
        for (predicate, &inner) in instance.context.iter().zip(context) {
            self.graph.imply(self.demand(inner), Attribute::SHARED, Some(reason));
            crate::with_stack(|| self.conform(inner, predicate, &bindings, reason));
        }
    }

    /// Whether some instance has a type with parts for this parameter of a class. `TC` has one for each.
    fn looks_inside(&self, class: ClassId, position: usize) -> bool {
        class == self.typing.type_codes
            || self.definitions.classes[class].instances.iter().any(|&instance| {
                let (_, parts) = self
                    .typing
                    .unifier
                    .spine(&self.definitions.instances[instance].head.types[position]);
                parts.iter().any(|part| !part.constructor().is_some_and(|id| id.is_basic()))
            })
    }

    fn share(&mut self, whole: &Attributed, reason: Reason) {
        whole.for_each(&mut |part| {
            if !part.is_basic() {
                self.graph.imply(part.attribute, Attribute::SHARED, Some(reason));
            }
        });
    }

    /// A type of a context, with types for its variables. What is written in the context is shared.
    fn shared_but_for(&self, whole: &Type, types: &Bindings) -> Attributed {
        let (head, arguments) = self.typing.unifier.spine(whole);
        let mut own = match types.iter().find(|pair| head == Type::Bound(pair.0)) {
            Some((_, known)) => Attributed { attribute: Attribute::SHARED, ..known.clone() },
            None => Attributed { head, ..Attributed::OPAQUE },
        };
        own.arguments.extend(arguments.iter().map(|argument| self.shared_but_for(argument, types)));
        own
    }

    fn match_parts(
        &mut self,
        pattern: &Attributed,
        used: &Attributed,
        bindings: &mut Bindings,
        reason: Reason,
    ) {
        let mut parts = &used.arguments[..];
        if let Type::Bound(variable) = pattern.head {
            let own;
            (own, parts) = parts.split_at(parts.len().saturating_sub(pattern.arguments.len()));
            bindings.push((variable, Attributed { arguments: own.to_vec(), ..used.clone() }));
        }
        for (pattern, used) in pattern.arguments.iter().zip(parts).filter(|pair| !pair.1.is_basic())
        {
            self.graph.imply(pattern.attribute, used.attribute, Some(reason));
            self.graph.imply(used.attribute, pattern.attribute, Some(reason));
            self.match_parts(pattern, used, bindings, reason);
        }
    }
}
