//! The steps of the calculus, as a trace shows them.

use contractum_dialect::Narration;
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
            "Fail, so back to the last choice".to_owned()
        }
        ("Eval", _) => reduction(Terms { symbols: &symbols(), graph }, redex, name),
        ("Enter", Some("Clause" | "Relation")) => {
            let terms = Terms { symbols: &symbols(), graph };
            let [_, arguments, _, label] = terms.parts(redex);
            let arguments: Vec<_> =
                terms.attributes(arguments).map(|own| terms.brief(own.1)).collect();
            let function = terms.label(label).unwrap_or("a function".into());
            format!("{function}({})", arguments.join(", "))
        }
        _ => return Narration::Silence,
    })
}

fn reduction<'p>(terms: Terms, redex: NodeId, name: impl Fn(NodeId) -> &'p str) -> String {
    let [term, set, continuation] = terms.parts(redex);
    // This is the merging of attributes, which the calculus does in a step of its own.
    let (root, own) = terms.flattened(term);
    let attributes = if terms.value(root).is_some() {
        Vec::new()
    } else {
        [listed(terms, set, &name), own].concat()
    };
    let mut text = excerpt(STATE_BYTES, |out| terms.write_environment(root, attributes, out));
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
    text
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
