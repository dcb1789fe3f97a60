//! Types at which to show an overloaded function that may have no use: `Int`, wherever that will do.

use crate::ids::{FunctionId, InstanceId, Quantified, TypeId};
use crate::ir::Definitions;
use crate::types::{Predicate, Scheme, Type};

/// How many choices of types are tried for one function.
const MAX_CHOICES: usize = 1000;
/// Instances may ask for each other without end.
const MAX_DEPTH: usize = 8;

/// A dictionary that is known outright.
pub(crate) struct Evidence {
    pub(crate) instance: InstanceId,
    pub(crate) context: Vec<Evidence>,
}

/// A type for each variable of a scheme, and a dictionary for each predicate of its context.
pub(crate) struct Instantiation {
    pub(crate) types: Vec<(Quantified, Type)>,
    pub(crate) dictionaries: Vec<Evidence>,
}

impl Evidence {
    /// The members of all the instances in it.
    pub(crate) fn functions(&self, definitions: &Definitions) -> Vec<FunctionId> {
        let inner = self.context.iter().flat_map(|own| own.functions(definitions));
        definitions.instances[self.instance].functions.iter().copied().chain(inner).collect()
    }
}

pub(crate) fn instantiate(definitions: &Definitions, scheme: &Scheme) -> Option<Instantiation> {
    let context: Vec<_> = scheme.context.iter().map(Predicate::without_marks).collect();
    let options: Vec<_> =
        scheme.variables.iter().map(|&own| options(definitions, &context, own)).collect();
    let count = options.iter().fold(1, |count, own| MAX_CHOICES.min(count * own.len()));
    (0..count).find_map(|mut number| {
        let choose = |(&variable, own): (&Quantified, &Vec<Type>)| {
            let choice = own[number % own.len()].clone();
            number /= own.len();
            (variable, choice)
        };
        let types: Vec<_> = scheme.variables.iter().zip(&options).map(choose).collect();
        let solved =
            context.iter().map(|own| solve(definitions, &own.substituted(&types), MAX_DEPTH));
        Some(Instantiation { dictionaries: solved.collect::<Option<_>>()?, types })
    })
}

/// `Int`, and what the instances of the first class that constrains a variable have in its place.
fn options(definitions: &Definitions, context: &[Predicate], variable: Quantified) -> Vec<Type> {
    let mut options = vec![TypeId::INT.into()];
    let is_variable = |own: &Type| *own == Type::Bound(variable);
    let first =
        context.iter().find_map(|own| Some((own.class, own.types.iter().position(is_variable)?)));
    if let Some((class, position)) = first {
        let of_ints = |&instance: &InstanceId| {
            let head = definitions.instances[instance].head.without_marks();
            head.types[position].map(&mut |leaf| match leaf {
                Type::Bound(_) => TypeId::INT.into(),
                other => other.clone(),
            })
        };
        options.extend(definitions.classes[class].instances.iter().map(of_ints));
    }
    options
}

/// The instance with the fewest variables is the most specific.
fn solve(definitions: &Definitions, wanted: &Predicate, depth: usize) -> Option<Evidence> {
    let fitting = definitions.classes[wanted.class].instances.iter().filter_map(|&instance| {
        let (head, mut found) = (definitions.instances[instance].head.without_marks(), Vec::new());
        let fits = head
            .types
            .iter()
            .zip(&wanted.types)
            .all(|(own, other)| matches(own, other, &mut found));
        fits.then_some((instance, found))
    });
    let (instance, found) = fitting.min_by_key(|(_, found)| found.len())?;
    let inner = |own: &Predicate| {
        solve(definitions, &own.without_marks().substituted(&found), depth.checked_sub(1)?)
    };
    let context =
        definitions.instances[instance].context.iter().map(inner).collect::<Option<_>>()?;
    Some(Evidence { instance, context })
}

fn matches(pattern: &Type, whole: &Type, found: &mut Vec<(Quantified, Type)>) -> bool {
    match (pattern, whole) {
        (&Type::Bound(variable), _) => {
            found.push((variable, whole.clone()));
            found.iter().all(|pair| pair.0 != variable || pair.1 == *whole)
        }
        (Type::Apply(own), Type::Apply(other)) => {
            matches(&own.0, &other.0, found) && matches(&own.1, &other.1, found)
        }
        _ => pattern == whole,
    }
}
