//! Writing types as a Clean programmer would.

use super::unify::Unifier;
use super::{Checker, Typing};
use crate::ids::TypeId;
use crate::ir::Definitions;
use crate::syntax::{ArrayKind, Mark};
use crate::types::{Predicate, Scheme, Type};

/// How many parts of its types one message shows.
const MAX_PARTS: usize = 200;

/// Gives each variable one name throughout a message.
pub(crate) struct Namer<'a> {
    definitions: &'a Definitions<'a>,
    unifier: &'a Unifier,
    names: Vec<(Type, String)>,
    parts: usize,
    shows_marks: bool,
}

impl Checker<'_, '_> {
    pub(super) fn namer(&self) -> Namer<'_> {
        Namer::new(self.definitions, &self.unifier)
    }
}

impl Definitions<'_> {
    /// A type that has no unknowns.
    pub(crate) fn spell(&self, whole: &Type) -> String {
        Namer::new(self, &Unifier::default()).whole(whole)
    }
}

impl Typing {
    /// One that writes uniqueness attributes too.
    pub(crate) fn namer<'a>(&'a self, definitions: &'a Definitions) -> Namer<'a> {
        Namer { shows_marks: true, ..Namer::new(definitions, &self.unifier) }
    }
}

impl<'a> Namer<'a> {
    fn new(definitions: &'a Definitions, unifier: &'a Unifier) -> Namer<'a> {
        Namer { definitions, unifier, names: Vec::new(), parts: 0, shows_marks: false }
    }

    /// The names that the user wrote are handed out first, so that no unknown takes one.
    pub(super) fn pair(mut self, first: &Type, second: &Type) -> (String, String) {
        _ = (self.whole(first), self.whole(second));
        self.names.retain(|(leaf, _)| !matches!(leaf, Type::Unknown(_)));
        self.parts = 0;
        (self.whole(first), self.whole(second))
    }

    pub(super) fn scheme(&mut self, scheme: &Scheme) -> String {
        let body = self.whole(&scheme.body);
        self.qualified(body, &scheme.context)
    }

    /// A signature, in which the number of types before the arrow is the arity.
    pub(crate) fn signature(
        &mut self,
        parameters: &[Type],
        result: &Type,
        context: &[Predicate],
    ) -> String {
        let body = match parameters {
            [] if self.unifier.spine(result).0 == TypeId::ARROW.into() => {
                self.atoms(std::slice::from_ref(result))
            }
            [] => self.whole(result),
            _ => format!("{} -> {}", self.atoms(parameters), self.whole(result)),
        };
        self.qualified(body, context)
    }

    fn qualified(&mut self, body: String, context: &[Predicate]) -> String {
        let context: Vec<_> =
            context.iter().map(|predicate| self.predicate(&predicate.without_marks())).collect();
        if context.is_empty() { body } else { format!("{body} | {}", context.join(" & ")) }
    }

    pub(super) fn predicate(&mut self, predicate: &Predicate) -> String {
        format!(
            "{} {}",
            self.definitions.classes[predicate.class].name,
            self.atoms(&predicate.types)
        )
    }

    /// The types of a predicate, without brackets round a lone one.
    pub(super) fn subjects(&mut self, predicate: &Predicate) -> String {
        if let [only] = &predicate.types[..] {
            self.whole(only)
        } else {
            self.atoms(&predicate.types)
        }
    }

    pub(super) fn whole(&mut self, whole: &Type) -> String {
        self.write(whole).0
    }

    fn atoms(&mut self, types: &[Type]) -> String {
        let atom = |(text, is_atom)| if is_atom { text } else { format!("({text})") };
        types.iter().map(|part| atom(self.write(part))).collect::<Vec<_>>().join(" ")
    }

    /// The text, and whether it can stand as an argument.
    fn write(&mut self, whole: &Type) -> (String, bool) {
        if let Some(mark) = self.mark(whole) {
            return (mark + &self.atoms(std::slice::from_ref(whole.unmarked().1)), true);
        }
        self.parts += 1;
        if self.parts > MAX_PARTS && !self.shows_marks {
            return ("...".to_owned(), true);
        }
        let (head, arguments) = self.unifier.spine(whole);
        let name = match (&head, &arguments[..]) {
            (Type::Constructor(TypeId::ARROW), [_, _]) => return (self.function(whole), false),
            (&Type::Constructor(id), [element]) if id.is_collection() => {
                return (self.collection(id, element), true);
            }
            (Type::Constructor(id), parts) if id.tuple_size() == Some(parts.len()) => {
                let parts: Vec<_> = parts.iter().map(|part| self.whole(part)).collect();
                return (format!("({})", parts.join(", ")), true);
            }
            (Type::Constructor(id), _) => self.definitions.types[id.0].name.to_string(),
            (Type::Forall(scheme), _) => {
                let variables: Vec<_> = scheme
                    .variables
                    .iter()
                    .map(|&variable| self.variable(Type::Bound(variable)))
                    .collect();
                return (format!("A.{}: {}", variables.join(" "), self.scheme(scheme)), false);
            }
            _ => self.variable(head),
        };
        if arguments.is_empty() {
            (name, true)
        } else {
            (format!("{name} {}", self.atoms(&arguments)), false)
        }
    }

    fn mark(&self, whole: &Type) -> Option<String> {
        match whole.unmarked().0.filter(|_| self.shows_marks)? {
            Mark::Unique => Some("*".to_owned()),
            Mark::Anonymous => Some(".".to_owned()),
            Mark::Variable(name) => Some(format!("{name}:")),
            Mark::Shared => None,
        }
    }

    fn function(&mut self, whole: &Type) -> String {
        let (mut parameters, mut result) = (Vec::new(), whole.clone());
        while let (Type::Constructor(TypeId::ARROW), parts) = self.unifier.spine(&result)
            && let [parameter, rest] = &parts[..]
            && (parameters.is_empty() || !self.shows_marks)
        {
            parameters.push(parameter.clone());
            result = rest.clone();
        }
        format!("{} -> {}", self.atoms(&parameters), self.whole(&result))
    }

    fn collection(&mut self, id: TypeId, element: &Type) -> String {
        if id == TypeId::array(ArrayKind::Unboxed)
            && self.unifier.head(element) == TypeId::CHAR.into()
        {
            return "String".to_owned();
        }
        let brackets = &self.definitions.types[id.0].name;
        let (open, close) = brackets.split_at(brackets.len().min(3) - 1);
        format!("{}{}{close}", open.trim_end(), self.whole(element))
    }

    fn variable(&mut self, leaf: Type) -> String {
        if let Some((_, name)) = self.names.iter().find(|pair| pair.0 == leaf) {
            return name.clone();
        }
        let own = match leaf {
            Type::Rigid(rigid) => &**self.unifier.rigid_name(rigid),
            Type::Bound(variable) => {
                self.definitions.quantified.get(variable).map_or("", |name| name)
            }
            _ => "",
        };
        let letters = ('a'..='z').map(String::from).filter(|_| own.is_empty());
        let stem = if own.is_empty() { "t" } else { own };
        let mut candidates =
            letters.chain([stem.to_owned()]).chain((1..).map(|number| format!("{stem}{number}")));
        let name = candidates
            .find(|name| self.names.iter().all(|pair| pair.1 != *name))
            .expect("the numbers do not end");
        self.names.push((leaf, name.clone()));
        name
    }
}
