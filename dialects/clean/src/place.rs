//! Where a value stands, in words for a message.

use crate::ids::FunctionId;
use crate::ir::{Definitions, FunctionKind, Reference};

/// Why a type is expected.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Value,
    Result(FunctionId),
    Argument(Reference, usize),
    /// A variable that this local function uses.
    Captured(FunctionId),
    Element,
    Tail,
    Test,
    Pattern,
}

impl Definitions<'_> {
    pub(crate) fn describe(&self, place: Place) -> String {
        match place {
            Place::Result(function) => {
                format!("the result of `{}`", self.functions[function].name)
            }
            Place::Argument(Reference::Constructor(id), position)
                if let Some(label) = self.constructors[id].labels.get(position) =>
            {
                format!("the field `{label}`")
            }
            Place::Argument(callee, position) if let Some(name) = self.written_name(callee) => {
                match (self.fixity_of(callee), position) {
                    (Some(_), 0) => format!("the left side of `{name}`"),
                    (Some(_), 1) => format!("the right side of `{name}`"),
                    _ => format!("argument {} of `{name}`", position + 1),
                }
            }
            Place::Value | Place::Argument(..) | Place::Captured(_) => "this".to_owned(),
            Place::Element => "this element".to_owned(),
            Place::Tail => "the tail of the list".to_owned(),
            Place::Test => "this test".to_owned(),
            Place::Pattern => "this pattern".to_owned(),
        }
    }

    /// Its name, unless it is one that only the syntax stands for.
    pub(crate) fn written_name(&self, reference: Reference) -> Option<&str> {
        if let Reference::Function(id) = reference
            && self.functions[id].kind == FunctionKind::Anonymous
        {
            return None;
        }
        self.name_of(reference).map(|name| &**name).filter(|name| !name.starts_with('_'))
    }
}
