//! REC, the language of the Rewrite Engines Competition. `specs/rec.md` defines it.

#![forbid(unsafe_code)]

mod error;
mod layout;
mod lexer;
mod meta;
mod prompt;
mod rules;
mod signature;
mod write;

use std::io;

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Description, Diagnostics, Dialect, Frame, Loaded, Notation, Presentation, Request, Sources,
    Style, Writer, write_term,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, NodeId, Program};

use crate::error::Error;
use crate::layout::Section;
use crate::lexer::Line;
use crate::signature::Signature;

/// The dialect.
pub struct Rec;

const NOTATION: Notation = Notation {
    frame: |symbol| Frame::prefix(symbol, ["(", ",", ")"]),
    literal: |_, _| unreachable!("REC has no data values"),
};

impl Dialect for Rec {
    fn name(&self) -> &'static str {
        "rec"
    }

    fn title(&self) -> &'static str {
        "REC"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["rec"]
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let items = layout::read(request, sources, diagnostics);
        if diagnostics.has_errors() {
            return None;
        }
        let (signature, mut program) = Signature::declare(&items, diagnostics);
        if diagnostics.has_errors() {
            return None;
        }

        let mut goals = Vec::new();
        for item in &items {
            match item.section {
                _ if diagnostics.is_full() => break,
                Section::Rules => {
                    let added = rules::rule(item.line(), &signature, item.scope).and_then(|rule| {
                        let span = rule.span;
                        program.add_rule(rule).map_err(|error| Error::Kernel(error).at(span))
                    });
                    diagnostics.accept(added);
                }
                Section::Eval => {
                    goals.extend(diagnostics.accept(rules::goal(item.line(), &signature)))
                }
                _ => {}
            }
        }
        if let Some(goal) = &request.goal {
            let line = Line::new(goal, 0..goal.text().len());
            goals.extend(diagnostics.accept(rules::goal(line, &signature)));
        }
        if diagnostics.has_errors() {
            return None;
        }
        if request.needs_goal && goals.is_empty() {
            diagnostics.report(error::nothing_to_evaluate());
        }
        Some(Loaded::new(program, goals))
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[&Rec]
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(self)
    }
}

impl Presentation for Rec {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        write_term(&NOTATION, program, graph, node, style, out)
    }
}

impl Writer for Rec {
    fn describe(&self) -> Description {
        Description::new("rec", "REC", "REC, for a first-order program without data values")
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        write::program(system)
    }
}
