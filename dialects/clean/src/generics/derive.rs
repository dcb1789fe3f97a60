//! The body of a derived case.
//!
//! For `:: Tree a = Tip | Bin (Tree a) a` and `generic size a :: a -> Int`, it is
//!
//! ```text
//! size{|Tree|} fa x = object (represent x)
//! where
//!     object x = size{|OBJECT|} descriptor either x
//!     either x = size{|EITHER|} tip bin x
//!     ...
//!     pair x   = size{|PAIR|} (size{|Tree|} fa) fa x
//! ```

use std::ops::Range;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;

use super::{Descriptor, Generic, Role, Slot, halves};
use crate::error::{GenericError, Lack};
use crate::ids::{CaseId, GenericId, ModuleId, PerModule, Quantified, TypeId, VariableId};
use crate::ir::build::{apply, named, plain, reference, wildcard};
use crate::ir::{
    Definitions, Expr, ExprKind, Function, FunctionKind, Pattern, Primitive, Reference,
};
use crate::modules::SYSTEM;
use crate::scope::Scopes;
use crate::types::{Predicate, Type};

/// The function that each slot has for a type variable.
type Functions = [(Quantified, Slot, Expr)];

/// A part of the representation of the type that a case is derived for.
enum Part {
    /// By the name of its type in `StdGeneric`.
    Layer(&'static str, Option<Descriptor>, Vec<Part>),
    Field(Type),
}

struct Deriver<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    scopes: &'a Scopes<'s>,
    reached: &'a PerModule<bool>,
    generic: GenericId,
    of: TypeId,
    /// For the generic function's own context.
    dictionaries: Vec<VariableId>,
    /// The derived function, which has no body yet.
    function: Function<'s>,
    lacks: Vec<Lack>,
}

pub(super) fn derive<'s>(
    definitions: &mut Definitions<'s>,
    scopes: &Scopes<'s>,
    reached: &PerModule<bool>,
    case: CaseId,
) -> Result<(), Diagnostic> {
    let case = &definitions.generics.cases[case];
    let (generic, id) = (case.generic, case.function);
    let of = case.head.as_ref().and_then(Type::constructor).expect("it is derived for a type");
    let Function { name, span, module, .. } = &definitions.functions[id];
    let (function, span) =
        (Function::new(name.clone(), *span, *module, FunctionKind::Anonymous), *span);
    let dictionaries = definitions.context_variables(generic);
    let mut deriver = Deriver {
        definitions,
        scopes,
        reached,
        generic,
        of,
        dictionaries,
        function,
        lacks: Vec::new(),
    };
    let (patterns, body) = deriver.alternative();
    let Deriver { dictionaries, mut lacks, .. } = deriver;

    let fields =
        (0..definitions.variant_count(of)).flat_map(|index| definitions.variant_fields(of, index));
    for field in fields {
        let shared = definitions.shared_part(generic, of, &field);
        lacks.extend(shared.map(|part| Lack::Uniqueness(definitions.spell(part))));
    }
    if !lacks.is_empty() {
        let generic = definitions.generics.functions[generic].name.to_string();
        return Err(GenericError::Lacks {
            generic,
            of: definitions.types[of.0].name.to_string(),
            lacks,
        }
        .at(span));
    }
    let function = &mut definitions.functions[id];
    function.arity = patterns.len();
    function.dictionaries = dictionaries;
    function.alternatives = vec![plain(patterns, body)];
    Ok(())
}

impl Part {
    fn of(definitions: &Definitions, id: TypeId) -> Part {
        if definitions.is_record(id) {
            let fields = definitions.variant_fields(id, 0);
            let labelled = |at: usize| {
                Part::Layer(
                    "FIELD",
                    Some(Descriptor::Field(id, at)),
                    vec![Part::Field(fields[at].clone())],
                )
            };
            let product = Part::balanced("PAIR", 0..fields.len(), &labelled);
            return Part::Layer("RECORD", Some(Descriptor::Record(id)), vec![product]);
        }
        let constructor = |index: usize| {
            let fields = definitions.variant_fields(id, index);
            let product =
                Part::balanced("PAIR", 0..fields.len(), &|at| Part::Field(fields[at].clone()));
            if definitions.is_newtype(id) {
                return product;
            }
            Part::Layer("CONS", Some(Descriptor::Constructor(id, index)), vec![product])
        };
        let sum = Part::balanced("EITHER", 0..definitions.variant_count(id), &constructor);
        Part::Layer("OBJECT", Some(Descriptor::Type(id)), vec![sum])
    }

    fn balanced(layer: &'static str, range: Range<usize>, leaf: &impl Fn(usize) -> Part) -> Part {
        match range.len() {
            0 => Part::Layer("UNIT", None, Vec::new()),
            1 => leaf(range.start),
            _ => Part::Layer(
                layer,
                None,
                halves(range).map(|half| Part::balanced(layer, half, leaf)).into(),
            ),
        }
    }
}

impl<'s> Deriver<'_, 's> {
    fn generic(&self, id: GenericId) -> &Generic {
        &self.definitions.generics.functions[id]
    }

    fn span(&self) -> Span {
        self.function.span
    }

    fn variable(&mut self) -> (Pattern, Expr) {
        let (variable, span) = (self.definitions.variable(), self.span());
        (named(variable, wildcard(span)), reference(Reference::Variable(variable), span))
    }

    /// One for each argument of a generic function's type.
    fn arguments(&mut self, generic: GenericId) -> (Vec<Pattern>, Vec<Expr>) {
        let arity = self.generic(generic).signature.as_ref().map_or(0, |own| own.strict.len());
        (0..arity).map(|_| self.variable()).unzip()
    }

    fn alternative(&mut self) -> (Vec<Pattern>, Expr) {
        let of = self.of;
        let Generic { slots, signature, .. } = self.generic(self.generic);
        let (slots, signature) =
            (slots.clone(), signature.clone().expect("it was declared without errors"));
        let (mut patterns, mut functions) = (Vec::new(), Vec::new());
        for parameter in self.definitions.types[of.0].parameters.clone() {
            for slot in &slots {
                let (pattern, function) = self.variable();
                patterns.push(pattern);
                functions.push((parameter, slot.clone(), function));
            }
        }
        let whole = self.part(&slots[0], &Part::of(self.definitions, of), &functions);

        let (own, arguments) = self.arguments(self.generic);
        patterns.extend(own);
        let (conversions, [forward, backward]) = self.conversions(of);
        let (mut converted, mut result) = (Vec::new(), &signature.scheme.body);
        for (argument, (parameter, rest)) in
            arguments.into_iter().zip(signature.scheme.body.arrows())
        {
            converted.push(self.convert(&backward, parameter, argument, &conversions));
            result = rest;
        }
        let call = apply(whole, converted, self.span());
        (patterns, self.convert(&forward, result, call, &conversions))
    }

    /// `bimap` for each generic variable, and its slots: from the representation, and to it.
    fn conversions(&mut self, of: TypeId) -> (Vec<(Quantified, Slot, Expr)>, [Slot; 2]) {
        let bimap = self.definitions.generics.bimap.expect("`StdGeneric` has been loaded");
        let slots = [0, 1].map(|at| self.generic(bimap).slots[at].clone());
        let mut functions = Vec::new();
        if self.definitions.is_newtype(of) {
            return (functions, slots);
        }
        for (slot, primitive) in
            slots.iter().zip([Primitive::Rebuild(of), Primitive::Represent(of)])
        {
            let function = self.primitive(primitive);
            let variables = &self.generic(self.generic).variables;
            functions.extend(variables.iter().map(|&own| (own, slot.clone(), function.clone())));
        }
        (functions, slots)
    }

    fn convert(&mut self, slot: &Slot, whole: &Type, value: Expr, conversions: &Functions) -> Expr {
        if is_closed(whole, conversions) {
            return value;
        }
        apply(self.at_type(slot, whole, conversions), vec![value], self.span())
    }

    fn primitive(&mut self, primitive: Primitive) -> Expr {
        let body = Expr { kind: ExprKind::Primitive(primitive), span: self.span() };
        self.lambda(Role::Conversion, vec![wildcard(self.span())], body)
    }

    fn lambda(&mut self, role: Role, patterns: Vec<Pattern>, body: Expr) -> Expr {
        let Function { ref name, span, module, kind, .. } = self.function;
        let id = self.definitions.add(Function {
            generic: Some(role),
            arity: patterns.len(),
            alternatives: vec![plain(patterns, body)],
            ..Function::new(name.clone(), span, module, kind)
        });
        reference(Reference::Function(id), span)
    }

    /// A part gets a function of its own, so that what is known of it stays small however large it is.
    fn part(&mut self, slot: &Slot, part: &Part, functions: &Functions) -> Expr {
        let (name, descriptor, parts) = match part {
            Part::Field(field) => return self.at_type(slot, field, functions),
            Part::Layer(name, descriptor, parts) => (name, descriptor, parts),
        };
        let layer = self.scopes.standard_type(name);
        let Some(case) = self.find(slot.generic, layer, &[]) else {
            let stand_in = self.lack_case(slot, layer);
            parts.iter().for_each(|part| _ = self.part(slot, part, functions));
            return stand_in;
        };
        let (patterns, arguments) = self.arguments(slot.generic);
        let call = self.call(case, slot, *descriptor, parts, |deriver, slot, part| {
            deriver.part(slot, part, functions)
        });
        if patterns.is_empty() {
            return call;
        }
        let body = match call.kind {
            ExprKind::Apply(head, first) => apply(*head, [first, arguments].concat(), call.span),
            _ => apply(call, arguments, self.span()),
        };
        self.lambda(Role::Part, patterns, body)
    }

    fn at_type(&mut self, slot: &Slot, whole: &Type, functions: &Functions) -> Expr {
        let (head, arguments) = whole.spine();
        let inner = |deriver: &mut Self, slot: &Slot, own: &&Type| {
            let function = deriver.at_type(slot, own, functions);
            // Where a type recurs at ever larger arguments, each would get code of its own.
            let grows = !own.spine().1.is_empty() && !is_closed(own, functions);
            if grows
                && head.constructor().is_some_and(|id| deriver.definitions.leads_to(id, deriver.of))
            {
                return apply(deriver.primitive(Primitive::Forget), vec![function], deriver.span());
            }
            function
        };
        let is_saturated = head
            .constructor()
            .is_none_or(|id| self.definitions.types[id.0].parameters.len() == arguments.len());
        let general = self
            .cases(slot.generic, None)
            .next()
            .filter(|_| is_saturated && is_closed(whole, functions));
        let is_bimap = self.definitions.generics.bimap == Some(slot.generic);
        let case = match (head, general) {
            (_, Some(identity)) if is_bimap => identity,
            (&Type::Constructor(id), _) => {
                self.definitions.supply_bimap(slot.generic, id, self.span());
                let arguments: Vec<_> = arguments.iter().map(|&own| own.clone()).collect();
                let is_own =
                    is_bimap || self.definitions.types[id.0].module == self.function.module;
                match (
                    self.find(slot.generic, id, &arguments),
                    self.definitions.inside(head, &arguments),
                ) {
                    (Some(case), _) => case,
                    (None, Some(expansion)) if is_own => {
                        return self.at_type(slot, &expansion, functions);
                    }
                    _ if let Some(general) = general => general,
                    _ if whole.without_marks() == Type::string() => {
                        return self.lack_case(slot, self.scopes.standard_type("String"));
                    }
                    _ => return self.lack_case(slot, id),
                }
            }
            (&Type::Bound(variable), _) => {
                let function = self.at_variable(slot, variable, functions);
                let slots = self.slots(slot);
                let all =
                    arguments.iter().flat_map(|own| slots.iter().map(move |slot| (slot, own)));
                return apply(
                    function,
                    all.map(|(slot, own)| inner(self, slot, own)).collect(),
                    self.span(),
                );
            }
            _ => return self.lack(Lack::Polymorphic),
        };
        let fixed = self.definitions.generics.cases[case].fixed();
        let is_general = self.definitions.generics.cases[case].head.is_none();
        self.call(case, slot, None, if is_general { &[] } else { &arguments[fixed..] }, inner)
    }

    /// A variable that is not generic but is applied to one has `bimap` in the generic function's context.
    fn at_variable(&mut self, slot: &Slot, variable: Quantified, functions: &Functions) -> Expr {
        if let Some(found) = functions.iter().find(|own| own.0 == variable && own.1 == *slot) {
            return found.2.clone();
        }
        let classes = &self.definitions.classes;
        let fits = |own: &(&Predicate, &VariableId)| {
            classes[own.0.class].generic.as_ref().is_some_and(|class| class.0 == slot.generic)
                && own.0.types == [Type::Bound(variable)]
        };
        let context =
            self.generic(self.generic).signature.iter().flat_map(|own| &own.scheme.context);
        let Some((predicate, &dictionary)) = context.zip(&self.dictionaries).find(fits) else {
            return self.lack(Lack::Dependency(self.generic(slot.generic).name.to_string()));
        };
        let member = Reference::Member(classes[predicate.class].members[0]);
        self.definitions.overloaded(member, &[dictionary], self.span())
    }

    /// Those of a slot's generic function, in terms of the variables that the slot is in terms of.
    fn slots(&self, outer: &Slot) -> Vec<Slot> {
        let composed = |inner: &Slot| Slot {
            generic: inner.generic,
            variables: inner.variables.iter().map(|&at| outer.variables[at]).collect(),
        };
        self.generic(outer.generic).slots.iter().map(composed).collect()
    }

    /// A case, with its descriptor and the functions that `inner` makes for the arguments of its type.
    fn call<T>(
        &mut self,
        case: CaseId,
        slot: &Slot,
        descriptor: Option<Descriptor>,
        parts: &[T],
        mut inner: impl FnMut(&mut Self, &Slot, &T) -> Expr,
    ) -> Expr {
        let (span, slots, mut arguments) = (self.span(), self.slots(slot), Vec::new());
        if self.definitions.generics.cases[case].descriptor.is_some() {
            arguments.push(match descriptor {
                _ if self.definitions.ignores(case, 0) => self.definitions.unneeded(span),
                Some(descriptor) => self.definitions.descriptor(descriptor, span),
                None => self.lack(Lack::Descriptor),
            });
        }
        for (part, slot) in parts.iter().flat_map(|part| slots.iter().map(move |slot| (part, slot)))
        {
            arguments.push(if self.definitions.ignores(case, arguments.len()) {
                self.definitions.unneeded(span)
            } else {
                inner(self, slot, part)
            });
        }
        let dictionaries = if slot.generic == self.generic { &self.dictionaries[..] } else { &[] };
        let function = Reference::Function(self.definitions.generics.cases[case].function);
        apply(self.definitions.overloaded(function, dictionaries, span), arguments, span)
    }

    fn module_of(&self, case: CaseId) -> ModuleId {
        self.definitions.functions[self.definitions.generics.cases[case].function].module
    }

    /// Those that the derivation sees.
    fn cases(
        &self,
        generic: GenericId,
        constructor: Option<TypeId>,
    ) -> impl Iterator<Item = CaseId> {
        let all = self.generic(generic).cases.get(&constructor).into_iter().flatten().copied();
        let is_bimap = self.definitions.generics.bimap == Some(generic);
        all.filter(move |&case| {
            let module = self.module_of(case);
            module == self.function.module
                || self.definitions.generics.cases[case].is_exported
                    && (is_bimap || self.reached[module])
        })
    }

    /// The most specific case for a type, and of those the nearest.
    fn find(&self, generic: GenericId, constructor: TypeId, arguments: &[Type]) -> Option<CaseId> {
        let cases = &self.definitions.generics.cases;
        let fits = |&case: &CaseId| {
            let fixed = arguments.iter().take(cases[case].fixed()).map(Type::without_marks);
            cases[case].head == Some(Type::applied(constructor, fixed))
        };
        self.cases(generic, Some(constructor)).filter(fits).max_by_key(|&case| {
            let module = self.module_of(case);
            let is_standard = self.scopes.modules[module].is_standard;
            (cases[case].fixed(), module != SYSTEM, module == self.function.module, !is_standard)
        })
    }

    fn lack_case(&mut self, slot: &Slot, id: TypeId) -> Expr {
        self.lack(self.definitions.lack(slot.generic, id, self.function.module))
    }

    /// Notes what is missing, and gives a stand-in so that the rest is found too.
    fn lack(&mut self, lack: Lack) -> Expr {
        self.lacks.extend((!self.lacks.contains(&lack)).then_some(lack));
        self.definitions.unneeded(self.span())
    }
}

/// Whether it has none of the variables that there are functions for.
fn is_closed(whole: &Type, functions: &Functions) -> bool {
    whole.variables().iter().all(|variable| functions.iter().all(|own| own.0 != *variable))
}
