//! The attributed type of a function: from its signature, and at each of its uses.

use hashbrown::{HashMap, HashSet};

use super::Inference;
use super::attributed::Attributed;
use super::graph::{Attribute, Implication};
use crate::ids::{Quantified, TypeId, VariableId};
use crate::ir::Signature;
use crate::syntax::{Mark, Text};
use crate::types::Type;

#[derive(Clone)]
pub(super) struct Interface {
    /// A local function takes what it captures like arguments.
    pub(super) captured: Vec<Attributed>,
    pub(super) parameters: Vec<Attributed>,
    pub(super) result: Attributed,
    /// The attributes of the dictionaries that it takes or captures, where those can matter.
    pub(super) dictionaries: Vec<(VariableId, Attribute)>,
    pub(super) implications: Vec<Implication>,
}

/// The attribute variables of one signature.
#[derive(Default)]
pub(super) struct Variables {
    named: HashMap<Text, Attribute>,
    /// The types that are unique wherever they stand, whatever is written there.
    unique: Vec<Type>,
    /// Those that stand in the text. The caller chooses them.
    pub(super) written: Vec<Attribute>,
    /// Those among them that may come to imply more than the text says.
    inferred: Vec<Attribute>,
    /// Whether some are only implied, by what their types hold. They are inferred.
    pub(super) has_implied: bool,
}

impl Interface {
    /// One that captures and implies nothing.
    pub(super) fn plain(parameters: Vec<Attributed>, result: Attributed) -> Interface {
        Interface {
            captured: Vec::new(),
            parameters,
            result,
            dictionaries: Vec::new(),
            implications: Vec::new(),
        }
    }

    pub(super) fn types(&self) -> impl Iterator<Item = &Attributed> {
        self.captured.iter().chain(&self.parameters).chain([&self.result])
    }

    /// In the order in which they first appear.
    pub(super) fn variables(&self) -> Vec<Attribute> {
        let mut variables = Vec::new();
        let mut seen = HashSet::new();
        for whole in self.types() {
            whole.for_each(&mut |part| {
                if part.attribute.is_variable() && seen.insert(part.attribute) {
                    variables.push(part.attribute);
                }
            });
        }
        variables.extend(self.dictionaries.iter().map(|pair| pair.1));
        variables
    }
}

impl Variables {
    /// Whether it is one of the unique types, or such a type applied to more.
    fn is_unique(&self, whole: &Type) -> bool {
        fn inner<'t>(outer: &&'t Type) -> Option<&'t Type> {
            match outer {
                Type::Marked(_, inner) => Some(&**inner),
                Type::Apply(parts) => Some(&parts.0),
                _ => None,
            }
        }
        std::iter::successors(Some(whole), inner).any(|part| self.unique.contains(part))
    }
}

impl Inference<'_> {
    /// What a signature says. Its implications are left in the graph.
    pub(super) fn declared(
        &mut self,
        signature: &Signature,
        unique: Vec<Type>,
    ) -> (Interface, Variables) {
        let mut variables = Variables { unique, ..Variables::default() };
        let mut parameters = Vec::new();
        let mut rest = signature.scheme.body.clone();
        for _ in &signature.strict {
            let (_, parts) = self.typing.unifier.spine(&rest);
            let [parameter, result] = parts.try_into().expect("it has an arrow for each argument");
            parameters.push(self.written(&parameter, &[], &mut variables));
            rest = result;
        }
        let result = self.written(&rest, &[], &mut variables);
        for (smaller, larger) in &signature.inequalities {
            let [smaller, larger] = [smaller, larger].map(|name| self.named(name, &mut variables));
            self.graph.imply(larger, smaller, None);
        }
        variables.written.retain(|own| !variables.inferred.contains(own));
        (Interface::plain(parameters, result), variables)
    }

    /// If it is the inner arrow of `(a b -> c)`, it holds what is in `curried`.
    pub(super) fn written(
        &mut self,
        whole: &Type,
        curried: &[Attribute],
        variables: &mut Variables,
    ) -> Attributed {
        let mark =
            if variables.is_unique(whole) { Some(&Mark::Unique) } else { whole.unmarked().0 };
        let (head, arguments) = self.typing.unifier.spine(whole);
        if let Some(inner) = self.definitions.inside(&head, &arguments) {
            return self.written(&inner.marked(mark.cloned()), curried, variables);
        }
        let explicit = match mark {
            Some(Mark::Shared) => Some(Attribute::SHARED),
            Some(Mark::Unique) => Some(Attribute::UNIQUE),
            Some(Mark::Variable(name)) => Some(self.named(name, variables)),
            _ if self.data.is_unique(&head) => Some(Attribute::UNIQUE),
            Some(Mark::Anonymous) => Some(self.written_variable(variables)),
            None => None,
        };
        if let (Type::Constructor(TypeId::ARROW), [parameter, result]) = (&head, &arguments[..]) {
            let attribute = explicit.unwrap_or_else(|| self.implied(curried, variables));
            let parameter = self.written(parameter, &[], variables);
            let mut held = vec![attribute];
            if !parameter.is_basic() {
                held.push(parameter.attribute);
            }
            let result = self.written(result, &held, variables);
            return Attributed { attribute, head, arguments: vec![parameter, result] };
        }
        let types = arguments;
        let mut arguments: Vec<_> =
            types.iter().map(|own| self.written(own, &[], variables)).collect();
        // Clean leaves it to the callers to find whether a type variable holds its arguments, and so what
        // stands for one is inferred.
        let mut all = arguments.iter().map(|own| own.attribute).chain(explicit);
        if all.any(|own| own != Attribute::SHARED) {
            for (position, (own, argument)) in types.iter().zip(&mut arguments).enumerate() {
                let is_applied = self.data.parameter(&head, position, types.len()).is_applied;
                if is_applied && own.unmarked().0.is_none() {
                    argument.attribute = self.graph.fresh();
                }
                if is_applied || explicit.is_none() && head.constructor().is_none() {
                    variables.inferred.push(argument.attribute);
                    variables.has_implied |= argument.attribute.is_variable();
                }
            }
        }
        // Even a `*Int` makes what holds it unique, and callers may count on that.
        let held: Vec<_> =
            self.data.contents(&head, &arguments).map(|part| part.attribute).collect();
        // Callers take an abstract type to hold all its arguments.
        let is_abstract =
            head.constructor().is_some_and(|id| self.definitions.types[id.0].is_abstract);
        let is_open = is_abstract && arguments.iter().any(|own| own.attribute.is_variable());
        let attribute = explicit.unwrap_or_else(|| match self.implied(&held, variables) {
            Attribute::SHARED if is_open => {
                variables.has_implied = true;
                self.graph.fresh()
            }
            own => own,
        });
        self.assemble(attribute, head, arguments)
    }

    /// The attribute of a type that has none written, and holds these.
    fn implied(&mut self, held: &[Attribute], variables: &mut Variables) -> Attribute {
        if held.contains(&Attribute::UNIQUE) {
            return Attribute::UNIQUE;
        }
        if !held.iter().any(|attribute| attribute.is_variable()) {
            return Attribute::SHARED;
        }
        variables.has_implied = true;
        let own = self.graph.fresh();
        for &attribute in held {
            self.graph.imply(attribute, own, None);
        }
        own
    }

    fn named(&mut self, name: &Text, variables: &mut Variables) -> Attribute {
        variables.named.get(name).copied().unwrap_or_else(|| {
            let own = self.written_variable(variables);
            variables.named.insert(name.clone(), own);
            own
        })
    }

    fn written_variable(&mut self, variables: &mut Variables) -> Attribute {
        let own = self.graph.fresh();
        variables.written.push(own);
        own
    }

    /// The interface at one use, with these types for its type variables.
    pub(super) fn instantiate(
        &mut self,
        interface: &Interface,
        types: &[(Quantified, Attributed)],
    ) -> Interface {
        let variables = interface.variables().into_iter();
        let renamed: HashMap<_, _> = variables.map(|own| (own, self.graph.fresh())).collect();
        let rename = |attribute| renamed.get(&attribute).copied().unwrap_or(attribute);
        for &(from, to) in &interface.implications {
            self.graph.imply(rename(from), rename(to), None);
        }
        let mut all = |list: &[Attributed]| {
            list.iter().map(|whole| self.substitute(whole, types, &rename)).collect::<Vec<_>>()
        };
        let (captured, parameters) = (all(&interface.captured), all(&interface.parameters));
        Interface {
            captured,
            parameters,
            result: self.substitute(&interface.result, types, &rename),
            dictionaries: interface
                .dictionaries
                .iter()
                .map(|pair| (pair.0, rename(pair.1)))
                .collect(),
            implications: Vec::new(),
        }
    }
}
