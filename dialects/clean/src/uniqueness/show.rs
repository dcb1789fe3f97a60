//! A function's type with its attributes, in as few marks as say the same.

use hashbrown::{HashMap, HashSet};

use super::Inference;
use super::attributed::Attributed;
use super::graph::{Attribute, Graph, Implication};
use super::interface::Interface;
use crate::ids::FunctionId;
use crate::ir::Reference;
use crate::syntax::{Mark, Text};
use crate::types::Type;

impl Inference<'_> {
    /// `name :: type`, for a function that has been checked.
    pub(crate) fn signature(&mut self, id: FunctionId) -> Option<String> {
        let function = &self.definitions.functions[id];
        let scheme = function
            .signature
            .as_ref()
            .map(|signature| &signature.scheme)
            .or(self.typing.inferred.get(&id))?;
        if function.signature.is_none()
            && (function.is_broken || !self.interfaces.contains_key(&Reference::Function(id)))
        {
            return None;
        }
        let interface = self.interface(Reference::Function(id), function.signature.as_ref());
        let mut marks = Marks::of(&interface, self);
        let parameters: Vec<_> =
            interface.parameters.iter().map(|parameter| marks.on(parameter, self)).collect();
        let result = marks.on(&interface.result, self);
        let mut text =
            self.typing.namer(self.definitions).signature(&parameters, &result, &scheme.context);
        let inequalities: Vec<_> = marks
            .stated
            .clone()
            .into_iter()
            .map(|(larger, smaller)| format!("{} <= {}", marks.name(smaller), marks.name(larger)))
            .collect();
        if !inequalities.is_empty() {
            text += &format!(", [{}]", inequalities.join(", "));
        }
        Some(match function.fixity {
            Some(fixity) => format!("({}) {fixity} :: {text}", function.name),
            None => format!("{} :: {text}", function.name),
        })
    }
}

struct Marks {
    /// For each variable, the constant that it must be, or the first variable that it must equal.
    same: HashMap<Attribute, Attribute>,
    /// What the type's form does not imply already.
    stated: Vec<Implication>,
    /// The variables that need a name, because `.` would lose something.
    linked: HashSet<Attribute>,
    named: Vec<Attribute>,
}

impl Marks {
    fn of(interface: &Interface, inference: &Inference) -> Marks {
        let variables = interface.variables();
        let mut implications = interface.implications.clone();
        // Clean gives a type variable one attribute throughout.
        let mut occurrences: Vec<&Attributed> = Vec::new();
        for whole in interface.types() {
            whole.for_each(&mut |part| occurrences.push(part));
        }
        let is_variable =
            |part: &Attributed| part.constructor().is_none() && part.arguments.is_empty();
        for part in occurrences.iter().filter(|part| is_variable(part)) {
            let first =
                occurrences.iter().find(|other| other.head == part.head).unwrap_or(part).attribute;
            implications.extend([(first, part.attribute), (part.attribute, first)]);
        }
        let mut marks = Marks {
            same: representatives(&variables, &Graph::of(&implications)),
            stated: Vec::new(),
            linked: HashSet::new(),
            named: Vec::new(),
        };

        let held = |part: &&Attributed| {
            inference
                .data
                .held(&part.head, &part.arguments)
                .into_iter()
                .map(|inner| (inner, part.attribute))
                .collect::<Vec<_>>()
        };
        let resolved = |(from, to): Implication| (marks.resolve(from), marks.resolve(to));
        let evident: Vec<_> = occurrences.iter().flat_map(held).map(resolved).collect();
        let mut stated: Vec<_> = implications
            .into_iter()
            .map(resolved)
            .filter(|(from, to)| from.is_variable() && to.is_variable())
            .collect();
        for position in (0..stated.len()).rev() {
            let (from, to) = stated.remove(position);
            if !Graph::of(&[&evident[..], &stated].concat()).implies(from, to) {
                stated.insert(position, (from, to));
            }
        }
        let mut first_sites: HashMap<Attribute, &Attributed> = HashMap::new();
        for part in occurrences.into_iter().filter(|part| !part.is_basic()) {
            let own = marks.resolve(part.attribute);
            let is_repeated = first_sites
                .insert(own, part)
                .is_some_and(|earlier| !is_variable(part) || earlier.head != part.head);
            if is_repeated {
                marks.linked.insert(own);
            }
        }
        marks.linked.extend(stated.iter().flat_map(|&(from, to)| [from, to]));
        Marks { stated, ..marks }
    }

    fn resolve(&self, attribute: Attribute) -> Attribute {
        self.same.get(&attribute).copied().unwrap_or(attribute)
    }

    fn name(&mut self, attribute: Attribute) -> Text {
        let position =
            self.named.iter().position(|&other| other == attribute).unwrap_or_else(|| {
                self.named.push(attribute);
                self.named.len() - 1
            });
        "uvwxyz"
            .get(position..=position)
            .map_or_else(|| format!("u{}", position - 5).into(), Text::from)
    }

    fn on(&mut self, whole: &Attributed, inference: &Inference) -> Type {
        let is_implied = || {
            inference
                .data
                .held(&whole.head, &whole.arguments)
                .into_iter()
                .any(|inner| self.resolve(inner).is_variable())
        };
        let mark = match self.resolve(whole.attribute) {
            _ if whole.is_basic() => None,
            Attribute::SHARED => None,
            Attribute::UNIQUE => Some(Mark::Unique),
            own if self.linked.contains(&own) => Some(Mark::Variable(self.name(own))),
            _ => (!is_implied()).then_some(Mark::Anonymous),
        };
        let arguments = whole.arguments.iter().map(|argument| self.on(argument, inference));
        Type::applied(whole.head.clone(), arguments).marked(mark)
    }
}

fn representatives(variables: &[Attribute], graph: &Graph) -> HashMap<Attribute, Attribute> {
    let reach: HashMap<_, _> = variables
        .iter()
        .chain(&[Attribute::UNIQUE])
        .map(|&from| (from, graph.reach(from, |_| false)))
        .collect();
    let implies = |from: Attribute, to| reach[&from].contains(&to);
    let representative = |own| {
        if implies(Attribute::UNIQUE, own) {
            Attribute::UNIQUE
        } else if implies(own, Attribute::SHARED) {
            Attribute::SHARED
        } else {
            variables
                .iter()
                .copied()
                .find(|&other| implies(own, other) && implies(other, own))
                .unwrap_or(own)
        }
    };
    variables.iter().map(|&own| (own, representative(own))).collect()
}
