//! The steps of the calculus, as a trace shows them.

use contractum_dialect::{Figure, Narration};
use contractum_kernel::{Graph, NodeId, Program};
use hashbrown::HashMap;

use crate::calculus::Symbols;
use crate::print::excerpt;
use crate::term::Terms;

const STATE_BYTES: usize = 160;
const SHOWN_CONTINUATIONS: usize = 3;

/// A step is a term under its attributes, and what is to follow it, or else a call in strict code.
pub(crate) fn narrate(program: &Program, graph: &Graph, redex: NodeId) -> Narration {
    let name = |node| graph.symbol(node).map_or("", |symbol| program[symbol].name.as_str());
    let first = graph.successors(redex).next().map(name);
    let symbols = || Symbols::of(program);
    Narration::Step(match (name(redex), first) {
        ("Backtrack", Some("Retry")) | ("Resume", Some("Skip" | "Next" | "Remaining")) => {
            "Fail\n  by   disjunction (2.6): a failure goes back to the last choice".to_owned()
        }
        ("Eval", _) => reduction(Terms { symbols: &symbols(), graph }, redex, name),
        ("Enter", Some("Clause" | "Relation")) => {
            let terms = Terms { symbols: &symbols(), graph };
            let [_, arguments, _, label] = terms.parts(redex);
            let arguments: Vec<_> =
                terms.attributes(arguments).map(|own| terms.brief(own.1)).collect();
            let function = terms.label(label).unwrap_or("a function".into());
            format!("{function}({})\n  by   a call in strict code", arguments.join(", "))
        }
        _ => return Narration::Silence,
    })
}

fn reduction<'p>(terms: Terms, redex: NodeId, name: impl Fn(NodeId) -> &'p str) -> String {
    let [term, set, continuation] = terms.parts(redex);
    let (root, attributes) = state(terms, term, set, &name);
    let mut text = excerpt(STATE_BYTES, |out| terms.write(root, out));
    let frames =
        std::iter::successors(Some(continuation), |&frame| terms.graph.successors(frame).last());
    let frames = frames.take_while(|&frame| !matches!(name(frame), "Stop" | "Listing"));
    for (position, frame) in frames.take(SHOWN_CONTINUATIONS + 1).enumerate() {
        text += &match name(frame) {
            _ if position == SHOWN_CONTINUATIONS => "  …".to_owned(),
            "Then" => format!("  then {}", terms.excerpt(terms.parts::<1>(frame)[0])),
            "Inside" => format!("  then .{}", terms.excerpt(terms.parts::<1>(frame)[0])),
            "Dropping" => "  then Drop".to_owned(),
            _ => "  then the rest of a rule".to_owned(),
        };
    }
    if !attributes.is_empty() {
        let each = attributes
            .iter()
            .map(|&(label, value)| format!("{} = {}", terms.name(label), terms.excerpt(value)));
        let all = Vec::from_iter(each.take(STATE_BYTES)).join(", ");
        text += &format!("\n  with {}", excerpt(STATE_BYTES, |out| out.write_all(all.as_bytes())));
    }
    format!("{text}\n  by   {}", rule(terms, root, &attributes, name(root)))
}

/// A term's root and all its attributes, by name. The calculus merges those in a step of its own.
fn state<'p>(
    terms: Terms,
    term: NodeId,
    set: NodeId,
    name: impl Fn(NodeId) -> &'p str,
) -> (NodeId, Vec<(NodeId, NodeId)>) {
    let (root, own) = terms.flattened(term);
    if terms.value(root).is_some() {
        return (root, Vec::new());
    }
    let mut attributes = [listed(terms, set, name), own].concat();
    // Of two with one name, the later counts.
    attributes.reverse();
    attributes.sort_by_key(|pair| terms.name(pair.0));
    attributes.dedup_by_key(|pair| terms.name(pair.0));
    (root, attributes)
}

/// What the paper does with a root of this `kind`, and in which of its sections.
fn rule(terms: Terms, root: NodeId, attributes: &[(NodeId, NodeId)], kind: &str) -> &'static str {
    let has_value = |label| attributes.iter().any(|own| terms.label(own.0) == terms.label(label));
    match kind {
        "Label" if has_value(root) => "label (2.2): it is replaced by its value",
        "Label" if terms.name(root) == "Fail" => "failure (2.5)",
        "Label" => "label (2.2): with no value, it is built in or is a root normal form",
        "Lambda" if terms.parameters(terms.parts::<1>(root)[0]).all(has_value) => {
            "lambda (2.3): each parameter is replaced by its value"
        }
        "Lambda" => "lambda (2.3): a parameter has no value, so it is a root normal form",
        "Sequence" => "sequence (2.4): the left part, and then the right under what that leaves",
        "Field" => "field (2.4): as a sequence, but what the left part adds is then dropped",
        "Choice" => "disjunction (2.5): the left part, and the right if anything fails",
        "Primitive" => "primitive (2.8)",
        "File" => "a file stands for its term",
        _ => "atom (2.7): it is a normal form",
    }
}

/// A state of the machine as its term and its attributes, or a part of a term.
pub(crate) fn figure(program: &Program, graph: &Graph, node: NodeId) -> Figure {
    let name = |node| graph.symbol(node).map_or("", |symbol| program[symbol].name.as_str());
    let (terms, arc) = (Terms { symbols: &Symbols::of(program), graph }, Figure::ARC);
    let applied = |root: NodeId, attributes: Vec<(NodeId, NodeId)>| {
        let names = Vec::from_iter(attributes.iter().map(|own| terms.name(own.0)));
        let (head, parts) =
            terms.label(root).map_or((arc.into(), vec![root]), |label| (label, Vec::new()));
        let label = if names.is_empty() {
            head.into_owned()
        } else {
            format!("{head}({})", names.join(", "))
        };
        (label, parts.into_iter().chain(attributes.into_iter().map(|own| own.1)).collect())
    };
    let binary = |operator| (format!("{arc}{operator}{arc}"), terms.parts::<2>(node).into());
    let (label, parts): (String, Vec<NodeId>) = match name(node) {
        "Eval" => {
            let [term, set] = terms.parts(node);
            let (root, attributes) = state(terms, term, set, name);
            applied(root, attributes)
        }
        "Environment" => {
            let (root, attributes) = terms.flattened(node);
            applied(root, attributes)
        }
        "Lambda" => {
            let [parameters, body] = terms.parts(node);
            let names = Vec::from_iter(terms.parameters(parameters).map(|own| terms.brief(own)));
            (format!("\\{} -> {arc}", names.join(", ")), vec![body])
        }
        "Sequence" => binary("; "),
        "Field" => binary("."),
        "Choice" => binary(" | "),
        "Backtrack" | "Resume" => ("Fail".to_owned(), Vec::new()),
        _ if node == graph.root()
            || graph.symbol(node).is_some_and(|own| program.is_function(own)) =>
        {
            ("…".to_owned(), Vec::new())
        }
        _ => (terms.brief(node), Vec::new()),
    };
    Figure { label, successors: parts.into_iter().map(|part| terms.unsealed(part)).collect() }
}

/// The attributes of a set, as `rules/attributes.lean` keeps them.
fn listed<'p>(
    terms: Terms,
    set: NodeId,
    name: impl Fn(NodeId) -> &'p str,
) -> Vec<(NodeId, NodeId)> {
    let [bits, small, large] = terms.parts(set);
    let is_defined = |key: i64| !(3..16).contains(&key) || terms.integer(bits) >> key & 1 == 1;
    let mut entries = HashMap::<_, _>::new();
    let mut pending = vec![small, large];
    while let Some(node) = pending.pop() {
        match name(node) {
            "Slots" => pending.extend(terms.graph.successors(node)),
            "Branch" => pending.extend(terms.graph.successors(node).skip(1)),
            "Leaf" => {
                let [_, key, label, value] = terms.parts(node);
                entries.insert(terms.integer(key), (label, value));
            }
            _ => {}
        }
    }
    entries.retain(|&key, _| is_defined(key));
    let followed = |&(label, mut value): &(NodeId, NodeId)| {
        while name(value) == "Refers" {
            let [other] = terms.parts(value);
            value =
                entries.get(&terms.integer(terms.parts::<1>(other)[0])).map_or(other, |own| own.1);
        }
        (label, value)
    };
    entries.values().map(followed).collect()
}
