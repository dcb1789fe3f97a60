//! The descriptors of types, constructors and fields. Each is a global graph whose body is a constant.

use contractum_kernel::Span;

use super::{Role, Variant};
use crate::ids::{FunctionId, TypeId};
use crate::ir::build::{apply, int, list, plain, reference, string};
use crate::ir::{Definitions, Expr, Function, FunctionKind, Reference};
use crate::modules::SYSTEM;
use crate::scope::Scopes;
use crate::syntax::{self, ArrayKind, Associativity, Fixity, ListKind, TypeKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Descriptor {
    Type(TypeId),
    Constructor(TypeId, usize),
    Record(TypeId),
    Field(TypeId, usize),
}

impl Definitions<'_> {
    pub(super) fn descriptor(&mut self, own: Descriptor, span: Span) -> Expr {
        let id = *self.generics.descriptors.entry(own).or_insert_with(|| {
            let function = Function::new("descriptor".into(), span, SYSTEM, FunctionKind::Graph);
            self.functions.push(Function { generic: Some(Role::Descriptor(own)), ..function })
        });
        reference(Reference::Function(id), span)
    }
}

pub(super) fn define(
    definitions: &mut Definitions,
    scopes: &Scopes,
    own: Descriptor,
    id: FunctionId,
) {
    let span = definitions.functions[id].span;
    let body = Writer { definitions, scopes, span }.descriptor(own);
    definitions.functions[id].alternatives = vec![plain(Vec::new(), body)];
}

struct Writer<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    scopes: &'a Scopes<'a>,
    span: Span,
}

impl Writer<'_, '_> {
    /// The fields are in the order that `StdGeneric` gives them.
    fn descriptor(&mut self, own: Descriptor) -> Expr {
        let (Descriptor::Type(id)
        | Descriptor::Constructor(id, _)
        | Descriptor::Record(id)
        | Descriptor::Field(id, _)) = own;
        let (span, arity) = (self.span, self.definitions.types[id.0].parameters.len());
        let (record, fields) = match own {
            Descriptor::Type(_) => {
                let count = self.definitions.variant_count(id);
                let all = (0..count)
                    .map(|at| self.definitions.descriptor(Descriptor::Constructor(id, at), span));
                let all = list(all.collect(), span);
                let count = if self.definitions.is_newtype(id) { 0 } else { count };
                (
                    "GenericTypeDefDescriptor",
                    vec![self.type_name(id), int(arity, span), int(count, span), all],
                )
            }
            Descriptor::Constructor(_, index) => {
                let (name, fixity) = self.variant(id, index);
                let fields = vec![
                    string(&name, span),
                    int(self.definitions.variant_fields(id, index).len(), span),
                    self.priority(fixity),
                    self.definitions.descriptor(Descriptor::Type(id), span),
                    self.variant_type(id, index),
                    int(index, span),
                ];
                ("GenericConsDescriptor", fields)
            }
            Descriptor::Record(_) => {
                let labels: Vec<_> =
                    self.labels(id).iter().map(|label| string(label, span)).collect();
                let fields = vec![
                    self.type_name(id),
                    int(labels.len(), span),
                    int(arity, span),
                    self.variant_type(id, 0),
                    list(labels, span),
                ];
                ("GenericRecordDescriptor", fields)
            }
            Descriptor::Field(_, index) => {
                let record = self.definitions.descriptor(Descriptor::Record(id), span);
                (
                    "GenericFieldDescriptor",
                    vec![string(&self.labels(id)[index], span), int(index, span), record],
                )
            }
        };
        let record = self.definitions.types[self.scopes.standard_type(record).0].constructors[0];
        apply(reference(Reference::Constructor(record), span), fields, span)
    }

    fn node(&self, name: &str, fields: Vec<Expr>) -> Expr {
        apply(reference(self.scopes.standard(name), self.span), fields, self.span)
    }

    fn labels(&self, id: TypeId) -> &[syntax::Text] {
        &self.definitions.constructors[self.definitions.types[id.0].constructors[0]].labels
    }

    fn type_name(&self, id: TypeId) -> Expr {
        string(&self.definitions.inner_name(id), self.span)
    }

    fn variant(&self, id: TypeId, index: usize) -> (String, Option<Fixity>) {
        let of_list = |name| self.definitions.inner_name(id).replace("List", name);
        match self.definitions.variant(id, index) {
            Variant::Constructor(own) => {
                let constructor = &self.definitions.constructors[own];
                (constructor.name.to_string(), constructor.fixity)
            }
            Variant::Cons(_) => (of_list("Cons"), None),
            Variant::Nil => (of_list("Nil"), None),
            Variant::Tuple(_) => (self.definitions.inner_name(id), None),
        }
    }

    fn priority(&self, fixity: Option<Fixity>) -> Expr {
        let Some(Fixity { associativity, priority }) = fixity else {
            return self.node("GenConsNoPrio", Vec::new());
        };
        let side = match associativity {
            Associativity::Left => "GenConsAssocLeft",
            Associativity::Right => "GenConsAssocRight",
            Associativity::None => "GenConsAssocNone",
        };
        self.node("GenConsPrio", vec![self.node(side, Vec::new()), int(priority, self.span)])
    }

    /// The types are those that were written, with their synonyms.
    fn variant_type(&self, id: TypeId, index: usize) -> Expr {
        let info = &self.definitions.types[id.0];
        let variables: Vec<_> = (0..info.parameters.len()).map(|at| self.variable(at)).collect();
        let whole =
            self.applied(self.node("GenTypeCons", vec![self.type_name(id)]), variables.clone());
        let fields = match (info.source, self.definitions.variant(id, index)) {
            (Some(source), _) => source.shape.constructors()[index]
                .fields
                .iter()
                .map(|own| self.written(own, source))
                .collect(),
            (_, Variant::Cons(_)) => vec![self.variable(0), whole.clone()],
            (_, Variant::Nil) => Vec::new(),
            _ => variables,
        };
        self.function(fields, whole)
    }

    fn written(&self, own: &syntax::Type, source: &syntax::TypeDefinition) -> Expr {
        let all =
            |types: &[syntax::Type]| types.iter().map(|own| self.written(own, source)).collect();
        let constructor = |name: Expr| self.node("GenTypeCons", vec![name]);
        match &own.kind {
            TypeKind::Variable(name) => self.variable(
                source.parameters.iter().take_while(|own| own.name.text != name.text).count(),
            ),
            TypeKind::Constructor(name) if &*name.text == "String" => {
                constructor(string("_String", self.span))
            }
            TypeKind::Constructor(name) => constructor(string(&name.text, self.span)),
            TypeKind::Special(special) => {
                constructor(self.type_name(special.id().expect("it was declared without errors")))
            }
            TypeKind::Apply(head, arguments) => {
                self.applied(self.written(head, source), all(arguments))
            }
            TypeKind::Arrow(parameters, result) => {
                self.function(all(parameters), self.written(result, source))
            }
            TypeKind::Forall(_, body, _) => self.written(body, source),
        }
    }

    fn variable(&self, position: usize) -> Expr {
        self.node("GenTypeVar", vec![int(position, self.span)])
    }

    fn applied(&self, head: Expr, arguments: Vec<Expr>) -> Expr {
        arguments.into_iter().fold(head, |head, own| self.node("GenTypeApp", vec![head, own]))
    }

    fn function(&self, parameters: Vec<Expr>, result: Expr) -> Expr {
        parameters.into_iter().rfold(result, |rest, own| self.node("GenTypeArrow", vec![own, rest]))
    }
}

impl Definitions<'_> {
    /// The name that a descriptor has for a type.
    fn inner_name(&self, id: TypeId) -> String {
        let name = match (id.list_kind(), id.tuple_size()) {
            (Some(ListKind::Lazy), _) => "_List",
            (Some(ListKind::HeadStrict), _) => "_!List",
            (Some(ListKind::TailStrict), _) => "_List!",
            (Some(ListKind::Strict), _) => "_!List!",
            (Some(ListKind::Unboxed), _) => "_#List",
            (Some(_), _) => "_#List!",
            (_, Some(0)) => "_Unit",
            (_, Some(size)) => return format!("_Tuple{size}"),
            _ if id == TypeId::array(ArrayKind::Lazy) => "_Array",
            _ if id == TypeId::array(ArrayKind::Strict) => "_!Array",
            _ if id == TypeId::array(ArrayKind::Unboxed) => "_#Array",
            _ => &self.types[id.0].name,
        };
        name.to_owned()
    }
}
