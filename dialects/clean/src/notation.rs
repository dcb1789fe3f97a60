//! Graphs of optimised or translated rules, as Clean expressions. `steps` shows a program as it is written.

use contractum_dialect::{Frame, Notation};
use contractum_kernel::{Access, Builtin, Symbol, Value};

use crate::host::narrow;
use crate::write::spelling;

pub(crate) const NOTATION: Notation = Notation { frame, literal };

fn frame(symbol: &Symbol) -> Frame<'_> {
    let bracketed =
        |open, separator, close| Frame { head: "", open, separator, close, is_loose: false };
    let loose = |head, open, separator| Frame { head, open, separator, close: "", is_loose: true };
    let is_operator =
        !symbol.name.starts_with(|first: char| first.is_alphanumeric() || "_(?\\".contains(first));
    let spelt = symbol.builtin.filter(|&builtin| builtin != Builtin::Abort).and_then(spelling);
    match (symbol.name.as_str(), spelt) {
        (_, Some([before, between])) => loose("", before, between),
        ("_Nil", _) => loose("[]", "", ""),
        ("_Cons", _) => bracketed("[", ":", "]"),
        ("_apply" | "AP", _) => loose("", "", " "),
        (name, _) if name.starts_with("_Tuple") && name.len() > "_Tuple".len() => {
            bracketed("(", ",", ")")
        }
        (name, _) if is_operator && symbol.arity == 2 && symbol.access == Access::Rewritable => {
            loose("", "", name)
        }
        (name, _) => loose(name, " ", " "),
    }
}

pub(crate) fn literal(value: &Value, text: &mut String) {
    text.push_str(&match value {
        Value::Int(int) => int.to_string(),
        Value::Real(real) => format!("{real:?}"),
        Value::Char(char) if char.is_ascii() => format!("{char:?}"),
        Value::Char(char) => format!("'\\{:o}'", u32::from(*char)),
        Value::Str(string) => quoted(&narrow(string)),
        Value::Ptr(_) => unreachable!("Clean's files are numbers"),
    });
}

/// A string is bytes. Those that are UTF-8 are shown as the text that they spell.
fn quoted(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        let valid = format!("{:?}", chunk.valid());
        text += &valid[1..valid.len() - 1];
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:o}")));
    }
    format!("\"{text}\"")
}
