//! The table of operators.

/// The highest priority of an operator that needs no brackets in an argument.
pub(crate) const ARGUMENT: u16 = 999;
/// The priority of `-` and `+` before a term.
pub(super) const PREFIX: u16 = 200;

/// The priority of an operator, and the highest that each of its operands may have.
#[derive(Clone, Copy)]
pub(crate) struct Infix {
    pub(crate) own: u16,
    pub(crate) left: u16,
    pub(crate) right: u16,
}

impl Infix {
    pub(crate) fn named(name: &str) -> Option<Infix> {
        let (own, to_left, to_right) = match name {
            ":-" | "<-" => (1200, false, false),
            ":" | "|" => (1100, false, false),
            "&" => (1050, false, true),
            "," => (1000, false, true),
            "=" | ":=" | "<=" | "==" | "\\==" | "\\=" | "is" => (700, false, false),
            "<" | "=<" | ">" | ">=" | "=:=" | "=\\=" => (700, false, false),
            "+" | "-" => (500, true, false),
            "*" | "/" | "//" | "mod" | "rem" => (400, true, false),
            "^" => (200, false, true),
            _ => return None,
        };
        Some(Infix { own, left: own - u16::from(!to_left), right: own - u16::from(!to_right) })
    }

    /// What is written between the operands: a word needs spaces.
    pub(crate) fn spelling(name: &str) -> String {
        if name.starts_with(char::is_alphabetic) { format!(" {name} ") } else { name.to_owned() }
    }
}
