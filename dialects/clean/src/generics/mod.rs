//! Generic functions, as chapter 7 of the language report has them.
//!
//! A *case* is a function for one type constructor. It takes a function for each parameter of the type,
//! and one for each generic function that its own depends on. `g{|kind|}` is a class, whose instances
//! call the cases. A derived case calls those of `PAIR`, `EITHER` and the like on the representation of its
//! type, which `lower` then takes away again.
//!
//! What is generated here is right by construction, and is not checked. It is made only once it is used.

mod attributes;
mod derive;
mod descriptors;
mod instances;
mod kinds;
mod representation;
mod signatures;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use hashbrown::HashMap;
use index_vec::IndexVec;

pub(crate) use self::descriptors::Descriptor;
pub(crate) use self::representation::{Layer, Variant, halves};
use crate::error::Lack;
use crate::ids::{
    CaseId, ClassId, ConstructorId, FunctionId, GenericId, ModuleId, PerModule, Quantified, TypeId,
};
use crate::ir::{Definitions, Function, FunctionKind, Signature};
use crate::modules::SYSTEM;
use crate::scope::Scopes;
use crate::syntax::{Kind, Mark, Text};
use crate::types::Type;

#[derive(Default)]
pub(crate) struct Generics {
    pub(crate) functions: IndexVec<GenericId, Generic>,
    pub(crate) cases: IndexVec<CaseId, Case>,
    /// The constructor of each [`Layer`], if `StdGeneric` has been loaded.
    pub(crate) layers: Vec<ConstructorId>,
    pub(crate) bimap: Option<GenericId>,
    descriptors: HashMap<Descriptor, FunctionId>,
}

pub(crate) struct Generic {
    pub(crate) name: Text,
    pub(crate) variables: Vec<Quantified>,
    /// The attribute of each variable.
    pub(crate) marks: Vec<Option<Mark>>,
    /// What a case is given for each parameter of its type: this function, and then its dependencies.
    pub(crate) slots: Vec<Slot>,
    /// Every attribute variable in it has a name.
    pub(crate) signature: Option<Signature>,
    pub(crate) classes: Vec<ClassId>,
    /// By the constructor of their type. That for every type has none.
    pub(crate) cases: HashMap<Option<TypeId>, Vec<CaseId>>,
}

/// A generic function, with the positions of some variables of another for its own.
#[derive(Clone, PartialEq)]
pub(crate) struct Slot {
    pub(crate) generic: GenericId,
    pub(crate) variables: Vec<usize>,
}

pub(crate) struct Case {
    pub(crate) generic: GenericId,
    /// A constructor, with any arguments that a synonym such as `String` fixes. Nothing, for every type.
    pub(crate) head: Option<Type>,
    /// The type of its first argument, if that is a descriptor.
    pub(crate) descriptor: Option<TypeId>,
    pub(crate) function: FunctionId,
    pub(crate) is_exported: bool,
}

/// What a function has to do with generics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Written(CaseId),
    Derived(CaseId),
    /// The member of an instance, which only passes functions on to a case.
    Instance,
    /// Within a derived case, the function for one part of the representation.
    Part,
    Conversion,
    Descriptor(Descriptor),
}

impl Function<'_> {
    pub(crate) fn is_generated(&self) -> bool {
        !matches!(self.generic, None | Some(Role::Written(_)))
    }
}

impl Case {
    /// How many of its constructor's arguments it fixes.
    fn fixed(&self) -> usize {
        self.head.as_ref().map_or(0, |head| head.spine().1.len())
    }
}

impl<'s> Definitions<'s> {
    /// `function` gets the role that `role` makes.
    pub(crate) fn add_case(
        &mut self,
        case: Case,
        function: Function<'s>,
        role: fn(CaseId) -> Role,
    ) -> CaseId {
        let id = self.generics.cases.next_idx();
        let function = self.add(Function { generic: Some(role(id)), ..function });
        let key = case.head.as_ref().and_then(Type::constructor);
        self.generics.functions[case.generic].cases.entry(key).or_default().push(id);
        self.generics.cases.push(Case { function, ..case })
    }

    pub(crate) fn add_derived(
        &mut self,
        generic: GenericId,
        of: TypeId,
        module: ModuleId,
        span: Span,
    ) -> CaseId {
        let name =
            format!("{}{{|{}|}}", self.generics.functions[generic].name, self.types[of.0].name);
        let case = Case {
            generic,
            head: Some(of.into()),
            descriptor: None,
            function: self.functions.next_idx(),
            is_exported: true,
        };
        let function = Function::new(name.into(), span, module, FunctionKind::Global);
        self.add_case(case, function, Role::Derived)
    }

    /// Clean asks for `derive bimap` wherever a generic type has a recursive one in it. Here that is
    /// done unasked, since there is only one way to do it.
    fn supply_bimap(&mut self, generic: GenericId, of: TypeId, span: Span) {
        let is_supplied =
            |id: &CaseId| self.functions[self.generics.cases[*id].function].module == SYSTEM;
        let cases = self.generics.functions[generic].cases.get(&Some(of));
        if self.generics.bimap == Some(generic)
            && !cases.into_iter().flatten().any(is_supplied)
            && self.is_derivable(of, self.types[of.0].module)
        {
            self.add_derived(generic, of, SYSTEM, span);
        }
    }

    /// That `user` sees no case for a type.
    pub(crate) fn lack(&self, generic: GenericId, id: TypeId, user: ModuleId) -> Lack {
        let (generic, info) = (&self.generics.functions[generic], &self.types[id.0]);
        Lack::Case {
            generic: generic.name.to_string(),
            of: info.name.to_string(),
            functions: info.parameters.len() * generic.slots.len(),
            is_derivable: self.is_derivable(id, user),
        }
    }

    /// Whether a case has no use for the argument at a position, which counts any descriptor.
    fn ignores(&self, case: CaseId, position: usize) -> bool {
        self.functions[self.generics.cases[case].function].ignores(position)
    }

    /// The kinds of the parameters that a case takes functions for.
    fn case_kind(&self, case: CaseId) -> Kind {
        let case = &self.generics.cases[case];
        let all = case.head.as_ref().and_then(Type::constructor).map(|id| self.kind(id));
        Kind(all.unwrap_or_default().0.split_off(case.fixed()))
    }
}

/// Gives a generated function its body, and says which global functions that names. `reached` has the
/// modules whose cases its own module sees.
pub(crate) fn define<'s>(
    definitions: &mut Definitions<'s>,
    scopes: &Scopes<'s>,
    reached: &PerModule<bool>,
    id: FunctionId,
) -> Result<Vec<FunctionId>, Diagnostic> {
    let first = definitions.functions.next_idx();
    match definitions.functions[id].generic {
        Some(Role::Derived(case)) => derive::derive(definitions, scopes, reached, case)?,
        Some(Role::Descriptor(own)) => descriptors::define(definitions, scopes, own, id),
        _ => {}
    }
    let mut named = Vec::new();
    let functions = &definitions.functions;
    let bodies =
        functions[first..].iter().chain([&functions[id]]).flat_map(|own| &own.alternatives);
    for alternative in bodies {
        alternative.body.for_each(&mut |expr| named.extend(expr.function()));
    }
    Ok(named)
}
