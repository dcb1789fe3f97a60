//! The steps of the calculus, as a trace shows them.

use contractum_dialect::Narration;
use contractum_kernel::{Graph, NodeId, Program};

use crate::calculus::Symbols;
use crate::print::excerpt;
use crate::term::Terms;

const STATE_BYTES: usize = 160;
const SHOWN_CONTINUATIONS: usize = 3;

/// A step is a term under its attributes, and what is to follow it.
pub(crate) fn narrate(program: &Program, graph: &Graph, redex: NodeId) -> Narration {
    let name = |node| graph.symbol(node).map_or("", |symbol| program[symbol].name.as_str());
    let first = graph.successors(redex).next().map(name);
    match (name(redex), first) {
        ("Else" | "Otherwise", Some("Failed")) => {
            return Narration::Step("Fail, so back to the last choice".to_owned());
        }
        ("Eval", _) => {}
        _ => return Narration::Silence,
    }
    let terms = Terms { symbols: &Symbols::of(program), graph };
    let [term, set, continuation] = terms.parts(redex);
    // This is the merging of attributes, which the calculus does in a step of its own.
    let (root, own) = terms.flattened(term);
    let attributes =
        if terms.value(root).is_some() { Vec::new() } else { [terms.listed(set), own].concat() };
    let mut text = excerpt(STATE_BYTES, |out| terms.write_environment(root, attributes, out));
    let frames = std::iter::successors(Some(continuation), |&frame| graph.successors(frame).last());
    let frames = frames.take_while(|&frame| name(frame) != "Stop");
    for (position, frame) in frames.take(SHOWN_CONTINUATIONS + 1).enumerate() {
        text += &match name(frame) {
            _ if position == SHOWN_CONTINUATIONS => "  …".to_owned(),
            "Then" => format!("  then {}", terms.excerpt(terms.parts::<1>(frame)[0])),
            "Inside" => format!("  then .{}", terms.excerpt(terms.parts::<1>(frame)[0])),
            "Dropping" => "  then Drop".to_owned(),
            _ => "  then the rest of a rule".to_owned(),
        };
    }
    Narration::Step(text)
}
