//! Rules that are for a person. A function has one symbol for each type that it is used at, under a name
//! that says which, and strings are joined and compared by the kernel.

use contractum_dialect::Diagnostic;
use contractum_kernel::{Builtin, Origin, SymbolId};
use hashbrown::HashMap;

use super::context::Context;
use super::value::{Callee, Head, Shape, Value};
use super::{Lowerer, Meaning, Specialisation};
use crate::defaults::{Evidence, instantiate};
use crate::ids::{FunctionId, InstanceId, TypeId};
use crate::ir::{FunctionKind, SELECTION};
use crate::types::Type;
use crate::typing::Typing;

/// The functions of `StdString` that do what a builtin does on the kernel's strings.
const STRING_FUNCTIONS: [(&str, Builtin); 4] = [
    ("_joinTexts", Builtin::SCat),
    ("_equalTexts", Builtin::SEq),
    ("_precedes", Builtin::SLt),
    ("_slice", Builtin::SSub),
];

/// A function, and the dictionaries that it is known to be given.
type Version = (FunctionId, Vec<Shape>);

fn shape(evidence: &Evidence) -> Shape {
    Value::Known(Head::Dictionary(evidence.instance), evidence.context.iter().map(shape).collect())
}

impl Lowerer<'_> {
    /// Gives a function rules, at its default types if it is overloaded. Its closure is the result.
    pub(super) fn keep(&mut self, function: FunctionId, typing: &Typing) -> Option<Meaning> {
        let own = &self.definitions.functions[function];
        let mut shapes = Vec::new();
        if own.class.is_some() || own.kind == FunctionKind::Macro {
            return None;
        } else if !own.dictionaries.is_empty() {
            let scheme =
                typing.scheme(self.definitions, function).filter(|_| own.instance.is_none())?;
            let Some(default) = instantiate(self.definitions, scheme) else {
                let message = format!(
                    "`{}` is kept only as it is used: no type has all its classes",
                    own.name
                );
                self.diagnostics.report(Diagnostic::warning(message).at(own.span));
                return None;
            };
            shapes.extend(default.dictionaries.iter().map(shape));
        }
        let closure =
            Meaning::Boxed(Head::Closure(Callee::Function(function, None)), shapes.clone());
        shapes.extend(vec![Shape::Node(()); own.arity]);
        self.symbol(Meaning::Specialised(Specialisation {
            function,
            caller: None,
            first: 0,
            context: Context::Plain,
            shapes,
        }));
        (own.arity > 0).then_some(closure)
    }

    /// The call of a builtin in place of a function on strings, if there is one.
    pub(super) fn string_call(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        origin: Origin,
    ) -> Option<Value> {
        let name = &*self.definitions.functions[id].name;
        let &(_, builtin) = STRING_FUNCTIONS
            .iter()
            .find(|own| self.is_plain && self.stepping.is_none() && own.0 == name)?;
        let mut operands = Vec::new();
        for (argument, &class) in arguments.iter().zip(builtin.operands()) {
            let node = self.reify(argument.clone(), origin);
            let is_text = class == contractum_kernel::Class::Str;
            operands.push(if is_text {
                self.builtin(Builtin::TextToS, vec![node], origin)
            } else {
                node
            });
        }
        let result = self.builtin(builtin, operands, origin);
        let is_text = builtin.result() == Some(contractum_kernel::Class::Str);
        Some(Value::Node(if is_text {
            self.builtin(Builtin::SToText, vec![result], origin)
        } else {
            result
        }))
    }

    /// Of the versions that have one name, the one at `Int` keeps it, or else the first.
    pub(super) fn rename_plainly(&mut self) {
        let versions: Vec<_> = self
            .meanings
            .iter()
            .filter_map(|(meaning, symbol)| Some((version(meaning)?, *symbol)))
            .collect();
        let mut holders: HashMap<String, &Version> = HashMap::new();
        for (own, _) in &versions {
            let rank = |other: &Version| {
                (self.is_standard(other.0), !matches!(&*self.suffix(other), "" | "_Int"))
            };
            let holder = holders.entry(self.stem(own.0)).or_insert(own);
            if rank(own) < rank(holder) {
                *holder = own;
            }
        }
        for (own, symbol) in &versions {
            let stem = self.stem(own.0);
            let suffix = if holders[&stem] == own { String::new() } else { self.suffix(own) };
            self.program.rename(*symbol, stem + &suffix);
        }
        for (meaning, symbol) in self.meanings.clone() {
            let name = match meaning {
                Meaning::Specialised(Specialisation { first: first @ 1.., .. }) => {
                    format!("{}.from{}", self.program[symbol].name, first + 1)
                }
                Meaning::Projection(whole, position) => self.part_name(whole, position),
                Meaning::Selector(variable) => {
                    format!(
                        "select_{}",
                        self.definitions.variables[variable].as_deref().unwrap_or("part")
                    )
                }
                _ => continue,
            };
            self.program.rename(symbol, name);
        }
    }

    fn stem(&self, function: FunctionId) -> String {
        let name = &self.definitions.functions[function].name;
        name.replace(SELECTION, "field").replace("{|", "_").replace("|}", "")
    }

    fn part_name(&self, whole: SymbolId, position: usize) -> String {
        match self.meanings.iter().find(|pair| pair.1 == whole) {
            Some(&(Meaning::Constructor(id), _)) => {
                self.definitions.constructors[id].labels[position].to_string()
            }
            _ => format!("part{}of{}", position + 1, self.program[whole].arity),
        }
    }

    /// The types of the instance that a version belongs to and of those that it is given, each once.
    fn suffix(&self, (function, dictionaries): &Version) -> String {
        let mut instances = Vec::from_iter(self.definitions.functions[*function].instance);
        let mut pending: Vec<_> = dictionaries.iter().rev().collect();
        while let Some(shape) = pending.pop() {
            if let Value::Known(Head::Dictionary(instance), context) = shape {
                instances.push(*instance);
                pending.extend(context.iter().rev());
            }
        }
        let mut words = Vec::new();
        for word in instances.into_iter().flat_map(|instance| self.type_words(instance)) {
            words.extend((!words.contains(&word)).then_some(word));
        }
        words.iter().map(|word| format!("_{word}")).collect()
    }

    fn type_words(&self, instance: InstanceId) -> Vec<&str> {
        let word = |own: &Type| {
            Some(match own.constructor()? {
                _ if *own == Type::string() => "String",
                TypeId::ARROW => "Function",
                id if id.is_array() => "Array",
                id if id.is_collection() => "List",
                id if id.tuple_size().is_some() => "Tuple",
                id => &*self.definitions.types[id.0].name,
            })
        };
        self.definitions.instances[instance].head.types.iter().filter_map(word).collect()
    }
}

fn version(meaning: &Meaning) -> Option<Version> {
    let (function, shapes) = match meaning {
        Meaning::Specialised(own) => (own.function, &own.shapes),
        Meaning::Boxed(Head::Closure(Callee::Function(function, _)), shapes) => (*function, shapes),
        _ => return None,
    };
    Some((function, shapes.iter().filter(|shape| **shape != Shape::Node(())).cloned().collect()))
}
