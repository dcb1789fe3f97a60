//! How a dialect shows graphs and rewrites in its own terms.

use std::io;

use contractum_kernel::{Action, Graph, NodeId, Origin, Program, Ref, Rule, SymbolId};

use crate::diagnostic::Diagnostic;
use crate::print::Style;
use crate::source::Sources;

/// How a dialect shows results, traces and failures.
pub trait Presentation {
    /// Writes the graph below `node` in the dialect's notation, without a newline.
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()>;

    /// How a trace shows the rewrite of `redex`.
    fn narrate(&self, _program: &Program, _graph: &Graph, _redex: NodeId) -> Narration {
        Narration::Rule
    }

    /// What a step is said to be made by. That is `usually` its rule, after the place of that.
    fn cite(&self, _program: &Program, _action: Action, usually: String) -> String {
        usually
    }

    /// The name of a node, if it is a variable that a step may bind.
    fn variable(&self, _program: &Program, _graph: &Graph, _node: NodeId) -> Option<String> {
        None
    }

    /// The node that is shown in place of this one, which may be a part of the dialect's machinery.
    fn stands_for(&self, _program: &Program, graph: &Graph, node: NodeId) -> NodeId {
        graph.resolve(node)
    }

    /// What a picture shows of such a node, where that is not its label and its arcs.
    fn figure(&self, _program: &Program, _graph: &Graph, _node: NodeId) -> Option<Figure> {
        None
    }

    /// The guards that the right side of `rule` starts with, if the dialect compiles guards so.
    /// `None` is for a rule that stands for nothing that the user has written.
    fn guards(&self, _program: &Program, _rule: &Rule) -> Option<Vec<Guard>> {
        Some(Vec::new())
    }

    /// Whether a goal writes its own result as it goes, so that none is to be written after it.
    fn goals_print(&self) -> bool {
        false
    }

    /// Whether the graph that a goal has ended with is to be written.
    fn has_result(&self, _program: &Program, _result: &Graph) -> bool {
        !self.goals_print()
    }

    /// Where the user would look for a failure at `origin`, which may be in rules of the dialect's own.
    fn locate(
        &self,
        origin: Origin,
        _program: &Program,
        _graph: &Graph,
        _sources: &Sources,
    ) -> Origin {
        origin
    }

    /// What a user should know about the graph that a goal has ended with, or has failed in. An
    /// error says that it is no result, and why.
    fn review(&self, _program: &Program, _result: &Graph, _sources: &Sources) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Whether a goal that is a constant of this name is the dialect's own doing, so that stepping
    /// starts after its rewrite. The user may have given a goal in place of the program's.
    fn wraps_goal(&self, _name: &str, _is_given: bool) -> bool {
        false
    }
}

/// A node in a dialect's own terms.
pub struct Figure {
    /// What stands at it. Each [`ARC`](Self::ARC) in that is the place of a successor.
    pub label: String,
    /// What it points to.
    pub successors: Vec<NodeId>,
}

impl Figure {
    /// The mark for a successor in a label.
    pub const ARC: &str = "□";
}

/// How a trace shows a rewrite.
pub enum Narration {
    /// As it is, with its rule.
    Rule,
    /// As this step of the dialect's own. Any further lines are like `  by   RULE`.
    Step(String),
    /// Not at all.
    Silence,
}

/// A test in the right side of a rule. If all of them fail, the call goes on to other rules.
pub struct Guard {
    /// Its term in the rule's template.
    pub test: Ref,
    /// What it comes to if it holds.
    pub success: SymbolId,
}
