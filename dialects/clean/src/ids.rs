//! The ids of a program's definitions. Each indexes a table of [`Definitions`](crate::ir::Definitions).

use index_vec::{IndexVec, define_index_type};

define_index_type! { pub(crate) struct ModuleId = u32; }
define_index_type! { pub(crate) struct ConstructorId = u32; }
define_index_type! { pub(crate) struct ClassId = u32; }
define_index_type! { pub(crate) struct MemberId = u32; }
define_index_type! { pub(crate) struct InstanceId = u32; }
define_index_type! { pub(crate) struct GenericId = u32; }
define_index_type! { pub(crate) struct CaseId = u32; }
define_index_type! { pub(crate) struct FunctionId = u32; }
define_index_type! { pub(crate) struct DictionaryId = u32; }
define_index_type! { pub(crate) struct UseId = u32; }
define_index_type! {
    /// A variable that holds a value or a dictionary.
    pub(crate) struct VariableId = u32;
}
define_index_type! {
    /// A variable of a scheme. No two schemes have one in common, unless one is made from the other.
    pub(crate) struct Quantified = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Value,
    Type,
    Class,
    Generic,
    Field,
}

pub(crate) const MAX_TUPLE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeId(pub(crate) usize);

impl TypeId {
    /// The names of the types that every module has, in the order of their ids. Tuples follow.
    pub(crate) const PREDEFINED: [&str; 16] = [
        "(->)", "Int", "Real", "Char", "Bool", "World", "File", "[]", "[!]", "[ !]", "[!!]", "[#]",
        "[#!]", "{}", "{!}", "{#}",
    ];
    pub(crate) const ARROW: TypeId = TypeId(0);
    pub(crate) const INT: TypeId = TypeId(1);
    pub(crate) const REAL: TypeId = TypeId(2);
    pub(crate) const CHAR: TypeId = TypeId(3);
    pub(crate) const BOOL: TypeId = TypeId(4);
    pub(crate) const WORLD: TypeId = TypeId(5);
    pub(crate) const LISTS: usize = 7;
    pub(crate) const ARRAYS: usize = 13;

    pub(crate) fn tuple(size: usize) -> TypeId {
        TypeId(TypeId::PREDEFINED.len() + size)
    }

    /// It must be a tuple, or one of [`PREDEFINED`](Self::PREDEFINED).
    pub(crate) fn predefined_name(self) -> String {
        match self.tuple_size() {
            Some(size) => format!("({})", ",".repeat(size.saturating_sub(1))),
            None => TypeId::PREDEFINED[self.0].to_owned(),
        }
    }

    pub(crate) fn is_basic(self) -> bool {
        (TypeId::INT.0..=TypeId::BOOL.0).contains(&self.0)
    }

    pub(crate) fn is_array(self) -> bool {
        (TypeId::ARRAYS..TypeId::PREDEFINED.len()).contains(&self.0)
    }

    pub(crate) fn is_collection(self) -> bool {
        (TypeId::LISTS..TypeId::PREDEFINED.len()).contains(&self.0)
    }

    pub(crate) fn tuple_size(self) -> Option<usize> {
        self.0.checked_sub(TypeId::PREDEFINED.len()).filter(|&size| size <= MAX_TUPLE)
    }
}

pub(crate) type PerModule<T> = IndexVec<ModuleId, T>;
pub(crate) type PerFunction<T> = IndexVec<FunctionId, T>;
