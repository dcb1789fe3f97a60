//! Types, as the checker has them.

use std::rc::Rc;

use crate::ids::{ClassId, MAX_TUPLE, Quantified, TypeId};
use crate::syntax::{ArrayKind, ListKind, Mark, Special};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Constructor(TypeId),
    Apply(Rc<(Type, Type)>),
    Bound(Quantified),
    /// A type that inference has yet to find.
    Unknown(usize),
    /// A type about which nothing may be assumed: a variable of a signature, or an existential one.
    Rigid(usize),
    /// The type of a polymorphic argument or field.
    Forall(Rc<Scheme>),
    /// With a uniqueness attribute, which only the check of uniqueness sees.
    Marked(Mark, Rc<Type>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scheme {
    pub(crate) variables: Vec<Quantified>,
    /// Only classes with members of their own are here, each beside those that it brings along.
    pub(crate) context: Vec<Predicate>,
    pub(crate) body: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Predicate {
    pub(crate) class: ClassId,
    pub(crate) types: Vec<Type>,
}

/// A type for each of some variables.
pub(crate) type Substitution = [(Quantified, Type)];

/// Gives each variable the type at its position. Types left over are ignored.
pub(crate) fn paired(variables: &[Quantified], types: &[Type]) -> Vec<(Quantified, Type)> {
    variables.iter().copied().zip(types.iter().cloned()).collect()
}

impl From<TypeId> for Type {
    fn from(id: TypeId) -> Type {
        Type::Constructor(id)
    }
}

impl Type {
    pub(crate) fn applied(
        head: impl Into<Type>,
        arguments: impl IntoIterator<Item = Type>,
    ) -> Type {
        arguments
            .into_iter()
            .fold(head.into(), |head, argument| Type::Apply(Rc::new((head, argument))))
    }

    pub(crate) fn function(
        parameters: impl IntoIterator<Item = Type, IntoIter: DoubleEndedIterator>,
        result: Type,
    ) -> Type {
        parameters
            .into_iter()
            .rfold(result, |result, parameter| Type::applied(TypeId::ARROW, [parameter, result]))
    }

    pub(crate) fn string() -> Type {
        Type::applied(TypeId::array(ArrayKind::Unboxed), [TypeId::CHAR.into()])
    }

    pub(crate) fn without_marks(&self) -> Type {
        self.map_marks(&mut |_, _| None)
    }

    pub(crate) fn marked(self, mark: Option<Mark>) -> Type {
        match mark {
            Some(mark) => Type::Marked(mark, Rc::new(self)),
            None => self,
        }
    }

    /// Its attribute, and the rest of it. The outermost counts, but a `.` gives way to any inside it.
    pub(crate) fn unmarked(&self) -> (Option<&Mark>, &Type) {
        match self {
            Type::Marked(Mark::Anonymous, inner) if let Type::Marked(..) = **inner => {
                inner.unmarked()
            }
            Type::Marked(mark, inner) => (Some(mark), inner.unmarked().1),
            _ => (None, self),
        }
    }

    /// A copy in which `change` has replaced each attribute, given what it stands on.
    pub(crate) fn map_marks(&self, change: &mut impl FnMut(&Mark, &Type) -> Option<Mark>) -> Type {
        match self {
            Type::Marked(mark, inner) => {
                inner.map_marks(change).marked(change(mark, inner.unmarked().1))
            }
            Type::Apply(parts) => {
                Type::applied(parts.0.map_marks(change), [parts.1.map_marks(change)])
            }
            Type::Forall(scheme) => Type::Forall(Rc::new(Scheme {
                body: scheme.body.map_marks(change),
                ..(**scheme).clone()
            })),
            _ => self.clone(),
        }
    }

    /// Gives all occurrences of a type variable the attribute that one of them has, or its class gives it.
    pub(crate) fn uniform(&self, given: &[(Quantified, Mark)]) -> Type {
        let mut marks = Vec::new();
        self.map_marks(&mut |mark, on| {
            if let Type::Bound(variable) = on {
                marks.push((*variable, mark.clone()));
            }
            None
        });
        let marked = |(variable, mark): &(Quantified, Mark)| {
            let named = if *mark == Mark::Anonymous { Mark::of(*variable) } else { mark.clone() };
            (*variable, Type::Bound(*variable).marked(Some(named)))
        };
        self.substituted(&marks.iter().chain(given).map(marked).collect::<Vec<_>>())
    }

    /// The one that it applies, if it is not a variable.
    pub(crate) fn constructor(&self) -> Option<TypeId> {
        match self {
            Type::Constructor(id) => Some(*id),
            Type::Apply(parts) => parts.0.constructor(),
            Type::Marked(_, inner) => inner.constructor(),
            _ => None,
        }
    }

    /// What is applied, and to what. The attributes on the way are passed over.
    pub(crate) fn spine(&self) -> (&Type, Vec<&Type>) {
        let (mut head, mut arguments) = (self.unmarked().1, Vec::new());
        while let Type::Apply(parts) = head {
            arguments.push(&parts.1);
            head = parts.0.unmarked().1;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The parameter and the result of each of its arrows in a row.
    pub(crate) fn arrows(&self) -> impl Iterator<Item = (&Type, &Type)> {
        fn split(whole: &Type) -> Option<(&Type, &Type)> {
            match whole.spine() {
                (Type::Constructor(TypeId::ARROW), parts) if parts.len() == 2 => {
                    Some((parts[0], parts[1]))
                }
                _ => None,
            }
        }
        std::iter::successors(split(self), |(_, result)| split(result))
    }

    /// A copy in which `leaf` has replaced each type that has no parts.
    pub(crate) fn map(&self, leaf: &mut impl FnMut(&Type) -> Type) -> Type {
        match self {
            Type::Apply(parts) => Type::Apply(Rc::new((parts.0.map(leaf), parts.1.map(leaf)))),
            Type::Marked(mark, inner) => inner.map(leaf).marked(Some(mark.clone())),
            Type::Forall(scheme) => {
                let context = scheme.context.iter().map(|predicate| predicate.map(leaf)).collect();
                Type::Forall(Rc::new(Scheme {
                    variables: scheme.variables.clone(),
                    context,
                    body: scheme.body.map(leaf),
                }))
            }
            _ => leaf(self),
        }
    }

    /// How many types without parts it is made of.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.map(&mut |leaf| {
            size += 1;
            leaf.clone()
        });
        size
    }

    /// The variables of schemes that it mentions.
    pub(crate) fn variables(&self) -> Vec<Quantified> {
        let mut variables = Vec::new();
        self.map(&mut |leaf| {
            variables.extend(if let Type::Bound(variable) = leaf { Some(*variable) } else { None });
            leaf.clone()
        });
        variables
    }

    pub(crate) fn substituted(&self, substitution: &Substitution) -> Type {
        self.map(&mut |leaf| match leaf {
            Type::Bound(variable) => substitution
                .iter()
                .find(|pair| pair.0 == *variable)
                .map_or(leaf, |pair| &pair.1)
                .clone(),
            _ => leaf.clone(),
        })
    }
}

impl Mark {
    /// What `.` means on a type variable.
    pub(crate) fn of(variable: Quantified) -> Mark {
        Mark::Variable(format!(".{}", variable.index()).into())
    }
}

impl Predicate {
    /// Attributes do not tell instances apart.
    pub(crate) fn without_marks(&self) -> Predicate {
        Predicate { class: self.class, types: self.types.iter().map(Type::without_marks).collect() }
    }

    pub(crate) fn map(&self, leaf: &mut impl FnMut(&Type) -> Type) -> Predicate {
        Predicate {
            class: self.class,
            types: self.types.iter().map(|part| part.map(leaf)).collect(),
        }
    }

    pub(crate) fn substituted(&self, substitution: &Substitution) -> Predicate {
        Predicate {
            class: self.class,
            types: self.types.iter().map(|part| part.substituted(substitution)).collect(),
        }
    }
}

impl Scheme {
    /// Its body and its context, with types for its variables.
    pub(crate) fn opened(&self, substitution: &Substitution) -> (Type, Vec<Predicate>) {
        (
            self.body.substituted(substitution),
            self.context.iter().map(|predicate| predicate.substituted(substitution)).collect(),
        )
    }
}

impl TypeId {
    /// The kind must not be the overloaded one, which is no type.
    pub(crate) fn list(kind: ListKind) -> TypeId {
        TypeId(TypeId::LISTS + kind as usize)
    }

    pub(crate) fn list_kind(self) -> Option<ListKind> {
        use ListKind::{HeadStrict, Lazy, Strict, TailStrict, Unboxed, UnboxedTailStrict};
        let kinds = [Lazy, HeadStrict, TailStrict, Strict, Unboxed, UnboxedTailStrict];
        kinds.into_iter().find(|&kind| TypeId::list(kind) == self)
    }

    pub(crate) fn array(kind: ArrayKind) -> TypeId {
        TypeId(TypeId::ARRAYS + kind as usize)
    }
}

impl Special {
    /// An overloaded list has no type, and neither has a tuple that is too long.
    pub(crate) fn id(self) -> Option<TypeId> {
        match self {
            Special::List(kind) => (kind != ListKind::Overloaded).then(|| TypeId::list(kind)),
            Special::Array(kind) => Some(TypeId::array(kind)),
            Special::Tuple(size) => (size <= MAX_TUPLE).then(|| TypeId::tuple(size)),
            Special::Arrow => Some(TypeId::ARROW),
        }
    }
}
