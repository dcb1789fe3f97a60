//! The core language: what is left once names are looked up and sugar is taken away.
//!
//! Every lambda and `case` is a function here. The checker fills in the dictionaries.

pub(crate) mod build;

use std::rc::Rc;

use contractum_kernel::{Builtin, Span};
use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::generics::{Generics, Role};
use crate::ids::{
    ClassId, ConstructorId, DictionaryId, FunctionId, GenericId, InstanceId, MemberId, ModuleId,
    Quantified, TypeId, UseId, VariableId,
};
use crate::strict_parts::StrictParts;
use crate::syntax::{self, Fixity, Kind, ListKind, Literal, Mark, Text};
use crate::types::{Predicate, Scheme, Type, paired};

/// How the name of the function for `record.field` ends.
pub(crate) const SELECTION: &str = "field selection";

/// The use of a name that has not been checked. It has no dictionaries.
pub(crate) const UNCHECKED: UseId = UseId::from_usize_unchecked(0);

/// All the definitions of a program.
#[derive(Default)]
pub(crate) struct Definitions<'s> {
    pub(crate) types: Vec<TypeInfo<'s>>,
    pub(crate) constructors: IndexVec<ConstructorId, Constructor>,
    pub(crate) classes: IndexVec<ClassId, Class>,
    pub(crate) members: IndexVec<MemberId, Member>,
    pub(crate) instances: IndexVec<InstanceId, Instance>,
    pub(crate) generics: Generics,
    pub(crate) functions: IndexVec<FunctionId, Function<'s>>,
    pub(crate) dictionaries: IndexVec<DictionaryId, Dictionary>,
    pub(crate) uses: IndexVec<UseId, Use>,
    /// The name of each variable of a scheme.
    pub(crate) quantified: IndexVec<Quantified, Text>,
    /// The types that graphs have been given in a dynamic or its pattern.
    pub(crate) annotations: HashMap<VariableId, Type>,
    /// The name of each variable that has one.
    pub(crate) variables: IndexVec<VariableId, Option<Text>>,
}

/// What the checker has found out about one mention of a name.
#[derive(Default)]
pub(crate) struct Use {
    pub(crate) dictionaries: Vec<DictionaryId>,
    /// What the variables of the name's type stand for here.
    pub(crate) types: Vec<(Quantified, Type)>,
}

pub(crate) struct TypeInfo<'s> {
    pub(crate) name: Text,
    pub(crate) module: ModuleId,
    pub(crate) parameters: Vec<Quantified>,
    /// What a synonym stands for.
    pub(crate) expansion: Option<Type>,
    /// Whether only its own module sees the expansion.
    pub(crate) is_abstract: bool,
    /// Whether it is defined with `*`.
    pub(crate) is_unique: bool,
    pub(crate) constructors: Vec<ConstructorId>,
    /// Nothing, for a predefined type.
    pub(crate) source: Option<&'s syntax::TypeDefinition>,
}

pub(crate) struct Constructor {
    pub(crate) name: Text,
    pub(crate) owner: TypeId,
    pub(crate) fixity: Option<Fixity>,
    pub(crate) existentials: Vec<Quantified>,
    /// A value holds a dictionary for each of these, ahead of its fields.
    pub(crate) context: Vec<Predicate>,
    pub(crate) fields: Vec<Type>,
    pub(crate) strict: Vec<bool>,
    pub(crate) strict_parts: Vec<StrictParts>,
    /// The names of a record's fields.
    pub(crate) labels: Vec<Text>,
    pub(crate) is_newtype: bool,
}

pub(crate) struct Class {
    pub(crate) name: Text,
    pub(crate) parameters: Vec<Quantified>,
    /// For each parameter, the attribute that it has in the members' types.
    pub(crate) marks: Vec<Option<Mark>>,
    /// The positions of the parameters whose types follow from those of the others.
    pub(crate) determined: Vec<usize>,
    /// The classes that it brings along, as written.
    pub(crate) context: Vec<Predicate>,
    pub(crate) members: Vec<MemberId>,
    pub(crate) instances: Vec<InstanceId>,
    /// The generic function and the kind that it stands for. Its instances are made as they are needed.
    pub(crate) generic: Option<(GenericId, Kind)>,
}

pub(crate) struct Member {
    pub(crate) name: Text,
    pub(crate) class: ClassId,
    pub(crate) fixity: Option<Fixity>,
    /// Its variables start with those of the class, and its context with the class itself.
    pub(crate) signature: Option<Signature>,
}

pub(crate) struct Instance {
    pub(crate) head: Predicate,
    pub(crate) variables: Vec<Quantified>,
    pub(crate) context: Vec<Predicate>,
    /// For each member of the class. Each takes the dictionaries of the context first.
    pub(crate) functions: Vec<FunctionId>,
    pub(crate) module: ModuleId,
    pub(crate) is_exported: bool,
    /// Whether it is exported with `special`, and so brings along the instances of its module for its context.
    pub(crate) is_specialised: bool,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) scheme: Rc<Scheme>,
    /// For each argument.
    pub(crate) strict: Vec<bool>,
    pub(crate) strict_parts: Vec<StrictParts>,
    pub(crate) result_parts: StrictParts,
    /// Each `u <= v` on attributes.
    pub(crate) inequalities: Vec<(Text, Text)>,
    pub(crate) span: Span,
}

pub(crate) struct Function<'s> {
    pub(crate) name: Text,
    pub(crate) span: Span,
    pub(crate) module: ModuleId,
    pub(crate) kind: FunctionKind,
    pub(crate) fixity: Option<Fixity>,
    /// The class that has it as a macro.
    pub(crate) class: Option<ClassId>,
    /// The instance that has it as a member.
    pub(crate) instance: Option<InstanceId>,
    pub(crate) generic: Option<Role>,
    pub(crate) arity: usize,
    /// Whether it has an error, or leans on the inferred type of one that has. No later pass looks at it.
    pub(crate) is_broken: bool,
    /// Whether it is that of `a![i]`, where the element is sure to be replaced.
    pub(crate) is_loan: bool,
    pub(crate) signature: Option<Signature>,
    pub(crate) source: Vec<&'s syntax::Alternative>,
    /// Empty until it has been resolved.
    pub(crate) alternatives: Vec<Alternative>,
    /// What it takes ahead of its arguments.
    pub(crate) dictionaries: Vec<VariableId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FunctionKind {
    Global,
    /// `=:`: evaluated once in a run.
    Graph,
    Macro,
    /// Named, and so polymorphic.
    Local,
    /// A lambda, a `case` or a loop of a comprehension, which has one type.
    Anonymous,
}

#[derive(Clone)]
pub(crate) enum Dictionary {
    Unsolved,
    Variable(VariableId),
    Instance(InstanceId, Vec<DictionaryId>),
    /// That of `TC` is the code of a type. This one is for a constructor alone.
    TypeConstructor(TypeId),
    /// The code of one type applied to another.
    TypeApplication([DictionaryId; 2]),
}

#[derive(Clone)]
pub(crate) struct Alternative {
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) body: Expr,
    /// Whether its body has a [`ExprKind::NextAlternative`].
    pub(crate) can_fall_through: bool,
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) enum PatternKind {
    Wildcard,
    /// A variable alone is one that names a wildcard.
    Named(VariableId, Box<Pattern>),
    /// Anything but a string, which becomes a guard.
    Literal(Literal),
    /// With a variable for each dictionary that it holds.
    Constructor(ConstructorId, Vec<VariableId>, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    List(ListKind, Vec<Pattern>, Option<Box<Pattern>>),
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reference {
    Variable(VariableId),
    Function(FunctionId),
    Constructor(ConstructorId),
    Member(MemberId),
}

#[derive(Clone)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Reference(Reference, UseId),
    /// A function in a group that is inferred together, which takes the dictionaries of its caller.
    Recursion(FunctionId, UseId),
    Apply(Box<Expr>, Vec<Expr>),
    Tuple(Vec<Expr>),
    /// Of any kind but the overloaded one.
    List(ListKind, Vec<Expr>, Option<Box<Expr>>),
    Let(Box<Group>, Box<Expr>),
    /// Evaluates the variable first.
    Strictly(VariableId, Box<Expr>),
    If(Box<[Expr; 3]>),
    NextAlternative,
    Primitive(Primitive),
    /// ABC instructions, or a call of another language. It has any type, and cannot be run.
    Foreign,
}

/// The whole body of a function that no program can write.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Primitive {
    Builtin(Builtin),
    /// The argument, at another type.
    Coerce,
    /// What the printer needs to know about any value.
    Describe,
    /// From a value to its generic representation.
    Represent(TypeId),
    /// The way back.
    Rebuild(TypeId),
    /// The argument, as a value that nothing is known about.
    Forget,
}

/// Local definitions, which may all refer to each other.
#[derive(Clone, Default)]
pub(crate) struct Group {
    /// In the order of inference: those that are inferred together, after those that they use.
    pub(crate) functions: Vec<Vec<FunctionId>>,
    pub(crate) graphs: Vec<Graph>,
    /// The variables of the type patterns that have matched, with the graphs that hold their codes.
    pub(crate) type_variables: Vec<MatchedVariable>,
}

/// A variable of a type pattern, and what it has been found to be.
#[derive(Clone, Copy)]
pub(crate) struct MatchedVariable {
    pub(crate) variable: Quantified,
    /// A code that still has a variable wherever the matches have left the type open.
    pub(crate) open: VariableId,
    /// The same, with a type that equals no other in those places.
    pub(crate) closed: VariableId,
}

#[derive(Clone)]
pub(crate) struct Graph {
    pub(crate) variable: VariableId,
    /// It is matched when one of its variables is needed.
    pub(crate) pattern: Option<Pattern>,
    pub(crate) value: Expr,
}

impl<'s> Definitions<'s> {
    pub(crate) fn variable(&mut self) -> VariableId {
        self.variables.push(None)
    }

    pub(crate) fn quantify(&mut self, name: Text) -> Quantified {
        self.quantified.push(name)
    }

    pub(crate) fn add(&mut self, function: Function<'s>) -> FunctionId {
        self.functions.push(function)
    }

    pub(crate) fn name_of(&self, reference: Reference) -> Option<&Text> {
        match reference {
            Reference::Variable(id) => self.variables[id].as_ref(),
            Reference::Function(id) => Some(&self.functions[id].name),
            Reference::Constructor(id) => Some(&self.constructors[id].name),
            Reference::Member(id) => Some(&self.members[id].name),
        }
    }

    pub(crate) fn fixity_of(&self, reference: Reference) -> Option<Fixity> {
        match reference {
            Reference::Variable(_) => None,
            Reference::Function(id) => self.functions[id].fixity,
            Reference::Constructor(id) => self.constructors[id].fixity,
            Reference::Member(id) => self.members[id].fixity,
        }
    }

    /// What lies under a quantifier or an abstract synonym.
    pub(crate) fn inside(&self, head: &Type, arguments: &[Type]) -> Option<Type> {
        if let Type::Forall(scheme) = head {
            return Some(scheme.body.clone());
        }
        let info = &self.types[head.constructor()?.0];
        let (own, rest) = arguments.split_at_checked(info.parameters.len())?;
        let substitution = paired(&info.parameters, own);
        Some(Type::applied(
            info.expansion.as_ref()?.substituted(&substitution),
            rest.iter().cloned(),
        ))
    }

    /// The dictionaries that a context asks for: one for each class with members among those that it
    /// names and those that they bring along.
    pub(crate) fn flatten(&self, context: Vec<Predicate>) -> Vec<Predicate> {
        /// Classes may bring each other along at ever larger types.
        const MOST: usize = 200;
        let mut all: Vec<Predicate> = Vec::new();
        let mut pending: Vec<_> = context.into_iter().rev().collect();
        while let Some(predicate) = pending.pop() {
            if !all.contains(&predicate) && all.len() < MOST {
                let class = &self.classes[predicate.class];
                let substitution = paired(&class.parameters, &predicate.types);
                pending.extend(
                    class.context.iter().rev().map(|other| other.substituted(&substitution)),
                );
                all.push(predicate);
            }
        }
        all.retain(|predicate| !self.classes[predicate.class].members.is_empty());
        all
    }
}

impl Instance {
    /// What stands for a parameter of its class in the types of its members. Callers know only the
    /// class, so the attribute of the whole is the member's.
    pub(crate) fn parameter(&self, position: usize) -> Type {
        self.head.types[position].uniform(&[]).marked(Some(Mark::Shared))
    }
}

impl<'s> Function<'s> {
    pub(crate) fn new(
        name: Text,
        span: Span,
        module: ModuleId,
        kind: FunctionKind,
    ) -> Function<'s> {
        Function {
            name,
            span,
            module,
            kind,
            fixity: None,
            class: None,
            instance: None,
            generic: None,
            arity: 0,
            is_broken: false,
            is_loan: false,
            signature: None,
            source: Vec::new(),
            alternatives: Vec::new(),
            dictionaries: Vec::new(),
        }
    }

    pub(crate) fn is_nested(&self) -> bool {
        matches!(self.kind, FunctionKind::Local | FunctionKind::Anonymous)
    }

    /// Whether it is written with a wildcard for an argument throughout.
    pub(crate) fn ignores(&self, position: usize) -> bool {
        let is_wildcard = |own: &syntax::Expr| matches!(own.kind, syntax::ExprKind::Wildcard);
        let mut patterns = self.source.iter().map(|own| own.patterns.get(position));
        !self.source.is_empty() && patterns.all(|own| own.is_some_and(is_wildcard))
    }

    pub(crate) fn is_strict_in(&self, position: usize) -> bool {
        self.signature
            .as_ref()
            .is_some_and(|signature| signature.strict.get(position) == Some(&true))
    }

    pub(crate) fn primitive(&self) -> Option<Primitive> {
        match self.alternatives[..] {
            [Alternative { body: Expr { kind: ExprKind::Primitive(primitive), .. }, .. }] => {
                Some(primitive)
            }
            _ => None,
        }
    }
}

impl Pattern {
    /// One whose dictionaries the checker has yet to fill in.
    pub(crate) fn constructor(id: ConstructorId, fields: Vec<Pattern>, span: Span) -> Pattern {
        Pattern { kind: PatternKind::Constructor(id, Vec::new(), fields), span }
    }

    pub(crate) fn binds(&self, variable: VariableId) -> bool {
        let mut binds = false;
        self.for_each(&mut |part| match &part.kind {
            PatternKind::Named(own, _) => binds |= *own == variable,
            PatternKind::Constructor(_, dictionaries, _) => {
                binds |= dictionaries.contains(&variable)
            }
            _ => {}
        });
        binds
    }

    /// Visits it and all its parts.
    pub(crate) fn for_each<'p>(&'p self, visit: &mut impl FnMut(&'p Pattern)) {
        visit(self);
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Named(_, inner) => inner.for_each(visit),
            PatternKind::Constructor(.., parts) | PatternKind::Tuple(parts) => {
                for part in parts {
                    part.for_each(visit);
                }
            }
            PatternKind::List(_, items, tail) => {
                for part in items.iter().chain(tail.as_deref()) {
                    part.for_each(visit);
                }
            }
        }
    }

    /// Those that it binds, dictionaries included.
    pub(crate) fn variables(&self) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.for_each(&mut |part| match &part.kind {
            PatternKind::Named(variable, _) => variables.push(*variable),
            PatternKind::Constructor(_, dictionaries, _) => variables.extend(dictionaries),
            _ => {}
        });
        variables
    }

    /// Whether some value may match both.
    pub(crate) fn overlaps(&self, other: &Pattern) -> bool {
        let all = |ours: &[Pattern], theirs: &[Pattern]| {
            ours.iter().zip(theirs).all(|(own, other)| own.overlaps(other))
        };
        match (&self.kind, &other.kind) {
            (PatternKind::Named(_, inner), _) => inner.overlaps(other),
            (_, PatternKind::Named(_, inner)) => self.overlaps(inner),
            (PatternKind::Literal(own), PatternKind::Literal(other)) => own == other,
            (
                PatternKind::Constructor(own, _, ours),
                PatternKind::Constructor(other, _, theirs),
            ) => own == other && all(ours, theirs),
            (PatternKind::Tuple(ours), PatternKind::Tuple(theirs)) => all(ours, theirs),
            (PatternKind::List(_, ours, own), PatternKind::List(_, theirs, other)) => {
                (own.is_some() || ours.len() >= theirs.len())
                    && (other.is_some() || theirs.len() >= ours.len())
                    && all(ours, theirs)
            }
            _ => true,
        }
    }

    /// One that matches the same, and binds nothing.
    pub(crate) fn without_variables(&self) -> Pattern {
        let all = |parts: &[Pattern]| parts.iter().map(Pattern::without_variables).collect();
        let kind = match &self.kind {
            PatternKind::Named(_, inner) => return inner.without_variables(),
            PatternKind::Constructor(id, _, parts) => {
                PatternKind::Constructor(*id, Vec::new(), all(parts))
            }
            PatternKind::Tuple(parts) => PatternKind::Tuple(all(parts)),
            PatternKind::List(kind, items, tail) => PatternKind::List(
                *kind,
                all(items),
                tail.as_ref().map(|own| Box::new(own.without_variables())),
            ),
            other => other.clone(),
        };
        Pattern { kind, span: self.span }
    }

    /// Whether it matches without looking.
    pub(crate) fn is_variable(&self) -> bool {
        match &self.kind {
            PatternKind::Named(_, inner) => inner.is_variable(),
            kind => matches!(kind, PatternKind::Wildcard),
        }
    }
}

impl Expr {
    /// Visits it and all its parts, but not the bodies of the functions that it names.
    pub(crate) fn for_each<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        let mut all =
            |parts: &mut dyn Iterator<Item = &'e Expr>| parts.for_each(|part| part.for_each(visit));
        match &self.kind {
            ExprKind::Apply(head, arguments) => all(&mut [&**head].into_iter().chain(arguments)),
            ExprKind::Tuple(parts) => all(&mut parts.iter()),
            ExprKind::List(_, items, tail) => all(&mut items.iter().chain(tail.as_deref())),
            ExprKind::Let(group, body) => {
                all(&mut group.graphs.iter().map(|graph| &graph.value).chain([&**body]))
            }
            ExprKind::Strictly(_, body) => body.for_each(visit),
            ExprKind::If(parts) => all(&mut parts.iter()),
            ExprKind::Literal(_)
            | ExprKind::Reference(..)
            | ExprKind::Recursion(..)
            | ExprKind::NextAlternative
            | ExprKind::Primitive(_)
            | ExprKind::Foreign => {}
        }
    }

    /// The lambda or `case` that it is, if it is one. A comprehension's loop is not.
    pub(crate) fn lambda(&self, definitions: &Definitions) -> Option<FunctionId> {
        let ExprKind::Reference(Reference::Function(function), _) = self.kind else { return None };
        (definitions.functions[function].kind == FunctionKind::Anonymous).then_some(function)
    }

    /// The function that it names, if it does.
    pub(crate) fn function(&self) -> Option<FunctionId> {
        match self.kind {
            ExprKind::Reference(Reference::Function(function), _)
            | ExprKind::Recursion(function, _) => Some(function),
            _ => None,
        }
    }
}

impl Group {
    pub(crate) fn of_graphs(graphs: Vec<Graph>) -> Group {
        Group { graphs, ..Group::default() }
    }
}

impl Graph {
    /// Its own, and those of its pattern.
    pub(crate) fn variables(&self) -> Vec<VariableId> {
        self.pattern.iter().flat_map(Pattern::variables).chain([self.variable]).collect()
    }
}
