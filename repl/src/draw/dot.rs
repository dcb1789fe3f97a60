//! A scene in the language of Graphviz.

use std::fmt::Write as _;

use super::scene::{Kind, Scene};
use super::svg::is_forbidden;

/// Graphviz reads both backslashes and HTML entities in a label, and copies the rest into its XML.
fn quoted(text: &str) -> String {
    let text = text.replace(is_forbidden, "\u{FFFD}");
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub(super) fn picture(scene: &Scene) -> String {
    let mut text = "digraph {\n  ordering=out;\n  node [fontname=monospace, shape=box];\n  edge [fontname=monospace];\n".to_owned();
    text.extend(scene.note().map(|note| format!("  label={};\n", quoted(&note))));
    for (number, figure) in scene.figures.iter().enumerate() {
        let label = quoted(&(figure.marks() + &figure.label));
        let (fill, edge) = figure.colours();
        let style = if figure.kind == Kind::Call { "filled" } else { "filled,rounded" };
        let role = match (figure.is_redex, number) {
            (true, _) => ", penwidth=4, xlabel=redex",
            (_, 0) => ", xlabel=root",
            _ => "",
        };
        _ = writeln!(
            text,
            "  n{number} [label={label}, style=\"{style}\", fillcolor=\"{fill}\", color=\"{edge}\"{role}];"
        );
        for &(target, notifies) in &figure.arcs {
            _ = writeln!(
                text,
                "  n{number} -> n{target}{};",
                if notifies { " [label=\"^\", color=\"#bc4c00\", penwidth=2]" } else { "" }
            );
        }
    }
    text + "}\n"
}
