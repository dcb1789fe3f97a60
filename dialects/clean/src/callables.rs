//! The grammar of a program's well-typed calls, as Clean text.

use contractum_dialect::{Callables, Form, HOLE};

use crate::defaults::instantiate;
use crate::ids::{FunctionId, TypeId};
use crate::ir::{Constructor, Definitions, FunctionKind};
use crate::types::{Type, paired};
use crate::typing::Typing;

/// A type may hold ever larger ones. Those beyond this many have no values.
const MAX_TYPES: usize = 200;

struct Grammar<'a> {
    definitions: &'a Definitions<'a>,
    typing: &'a Typing,
    types: Vec<Type>,
    /// The name and the type of each of the user's functions.
    functions: Vec<(String, Type)>,
}

/// A polymorphic function is called at [default](crate::defaults) types.
pub(crate) fn of(
    definitions: &Definitions,
    typing: &Typing,
    own: &[FunctionId],
) -> Callables<String> {
    let mut grammar = Grammar { definitions, typing, types: Vec::new(), functions: Vec::new() };
    for &id in own.iter().filter(|&&id| definitions.functions[id].kind != FunctionKind::Macro) {
        if let Some(scheme) = typing.scheme(definitions, id)
            && let Some(default) = instantiate(definitions, scheme)
        {
            let whole = grammar.expanded(&scheme.body.substituted(&default.types));
            grammar.functions.push((prefix(&definitions.functions[id].name), whole));
        }
    }
    let mut functions = Vec::new();
    for (name, mut whole) in grammar.functions.clone() {
        let mut parameters = Vec::new();
        while let (Type::Constructor(TypeId::ARROW), parts) = typing.unifier.spine(&whole)
            && let [parameter, result] = &parts[..]
        {
            parameters.push(parameter.clone());
            whole = result.clone();
        }
        let text = name + &format!(" {HOLE}").repeat(parameters.len());
        functions.extend((!parameters.is_empty()).then(|| grammar.form(text, &parameters)));
    }
    let mut types = Vec::new();
    while let Some(next) = grammar.types.get(types.len()).cloned() {
        types.push(if types.len() < MAX_TYPES { grammar.forms(&next) } else { Vec::new() });
    }
    Callables { functions, types }
}

/// A name as it stands ahead of its arguments.
fn prefix(name: &str) -> String {
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || "_?".contains(first));
    if is_word { name.to_owned() } else { format!("({name})") }
}

impl Grammar<'_> {
    /// A type without synonyms or attributes, so that equal types look alike.
    fn expanded(&self, whole: &Type) -> Type {
        let (head, arguments) = self.typing.unifier.spine(&whole.map_marks(&mut |_, _| None));
        Type::applied(head, arguments.iter().map(|argument| self.expanded(argument)))
    }

    fn form(&mut self, head: impl Into<String>, parts: &[Type]) -> Form<String> {
        let number = |part: &Type| {
            self.types.iter().position(|known| known == part).unwrap_or_else(|| {
                self.types.push(part.clone());
                self.types.len() - 1
            })
        };
        Form { head: head.into(), parts: parts.iter().map(number).collect() }
    }

    fn forms(&mut self, whole: &Type) -> Vec<Form<String>> {
        let (Type::Constructor(id), arguments) = self.typing.unifier.spine(whole) else {
            return Vec::new();
        };
        let constants: &[&str] = match id {
            TypeId::INT => &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "(-1)", "(-2)"],
            TypeId::REAL => &["0.0", "1.0", "2.5", "(-0.5)"],
            TypeId::CHAR => &["'a'", "'b'", "'Z'", "'1'", "' '"],
            TypeId::BOOL => &["False", "True"],
            _ if *whole == Type::string() => &[r#""""#, r#""a""#, r#""ab""#, r#""b a""#, r#""12""#],
            _ => return self.compounds(whole, id, &arguments),
        };
        constants.iter().map(|&text| self.form(text, &[])).collect()
    }

    fn compounds(&mut self, whole: &Type, id: TypeId, arguments: &[Type]) -> Vec<Form<String>> {
        let holes = |count| vec![HOLE.to_string(); count].join(", ");
        match (arguments, id.tuple_size()) {
            ([parameter, result], _) if id == TypeId::ARROW => {
                self.functions(whole, parameter, result)
            }
            (_, Some(size)) => vec![self.form(format!("({})", holes(size)), arguments)],
            ([element], _) if id.is_array() => {
                let array = |count| {
                    self.form(format!("{{{}}}", holes(count)), &vec![element.clone(); count])
                };
                (1..4).map(array).collect()
            }
            ([element], _) if id.is_collection() => {
                let empty = TypeId::PREDEFINED[id.0];
                let (open, close) = empty.split_at(if empty.len() > 2 { 2 } else { 1 });
                let cell = format!("{open}{HOLE} : {HOLE}{close}");
                vec![self.form(empty, &[]), self.form(cell, &[element.clone(), whole.clone()])]
            }
            _ => {
                let is_own = |own: &&Constructor| own.owner == id && own.existentials.is_empty();
                let constructors = self.definitions.constructors.iter().filter(is_own);
                constructors.map(|constructor| self.construction(constructor, arguments)).collect()
            }
        }
    }

    fn construction(&mut self, constructor: &Constructor, arguments: &[Type]) -> Form<String> {
        let owner = &self.definitions.types[constructor.owner.0];
        let substitution = paired(&owner.parameters, arguments);
        let fields: Vec<_> = constructor
            .fields
            .iter()
            .map(|own| self.expanded(&own.substituted(&substitution)))
            .collect();
        let labels: Vec<_> =
            constructor.labels.iter().map(|label| format!("{label} = {HOLE}")).collect();
        let text = match (&labels[..], fields.len()) {
            ([], 0) => prefix(&constructor.name),
            ([], count) => {
                format!("({}{})", prefix(&constructor.name), format!(" {HOLE}").repeat(count))
            }
            _ => format!("{{{} | {}}}", owner.name, labels.join(", ")),
        };
        self.form(text, &fields)
    }

    /// The user's own of that type, and lambdas that need no library.
    fn functions(&mut self, whole: &Type, parameter: &Type, result: &Type) -> Vec<Form<String>> {
        let own = self.functions.iter().filter(|function| function.1 == *whole);
        let mut names: Vec<_> = own.map(|function| function.0.clone()).collect();
        names.extend((parameter == result).then(|| r"(\x -> x)".to_owned()));
        let mut forms: Vec<_> = names.into_iter().map(|name| self.form(name, &[])).collect();
        forms.push(self.form(format!(r"(\_ -> {HOLE})"), std::slice::from_ref(result)));
        let tests: &[&str] = match parameter.constructor() {
            Some(TypeId::INT) => &["(x =: 0)", "(x =: 1)", "(x =: 2)"],
            Some(TypeId::CHAR) => &["(x =: 'a')"],
            Some(TypeId::BOOL) => &["x"],
            Some(TypeId(TypeId::LISTS)) => &["(x =: [])"],
            _ => &[],
        };
        for test in tests {
            forms.push(self.form(
                format!(r"(\x -> if {test} {HOLE} {HOLE})"),
                &[result.clone(), result.clone()],
            ));
        }
        forms
    }
}
