//! Building terms outside a graph, to be kept or copied into one.

use contractum_dialect::File;
use contractum_kernel::{Goal, Graph, Label, Origin, Ref, SymbolId, Template, Term, Value};
use hashbrown::HashMap;

use crate::text::Text;

pub(crate) fn node<const COUNT: usize>(
    template: &mut Template,
    symbol: SymbolId,
    parts: [Ref; COUNT],
) -> Ref {
    template.push(Term::new(Label::Symbol(symbol), parts, Origin::default()))
}

pub(crate) fn string(template: &mut Template, text: &str) -> Ref {
    value(template, Value::string(text))
}

pub(crate) fn text(template: &mut Template, file: &File) -> Ref {
    value(template, Value::opaque(Text::of_file(file)))
}

fn value(template: &mut Template, value: Value) -> Ref {
    template.push(Term::new(Label::Value(value), [], Origin::default()))
}

pub(crate) fn rooted(template: Template, root: Ref) -> Goal {
    Goal { template, root: root.built().expect("a term has no inputs") as u32 }
}

/// Adds a copy of one template to another, and names its root.
pub(crate) fn include(template: &mut Template, Goal { template: other, root }: Goal) -> Ref {
    let offset = template.terms.len() as u32;
    let moved =
        |target: Ref| target.built().map_or(target, |index| Ref::Built(offset + index as u32));
    let copy = |term: &Term| Term::new(term.label.clone(), term.targets().map(moved), term.origin);
    template.terms.extend(other.terms.iter().map(copy));
    Ref::Built(offset + root)
}

/// What the root of a graph reaches.
pub(crate) fn extracted(graph: &Graph) -> Goal {
    let mut template = Template::default();
    let mut nodes = vec![graph.root()];
    let mut positions = HashMap::<_, _>::from([(graph.root(), 0)]);
    while let Some(&node) = nodes.get(template.terms.len()) {
        let position = |successor| {
            Ref::Built(*positions.entry(successor).or_insert_with(|| {
                nodes.push(successor);
                nodes.len() as u32 - 1
            }))
        };
        let parts = graph.successors(node).map(position);
        template.push(Term::new(graph.view(node).label(), parts, graph.origin(node)));
    }
    Goal { template, root: 0 }
}
