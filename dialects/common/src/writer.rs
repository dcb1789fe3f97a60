//! Writing the kernel's rules as the text of a dialect.

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, Label, NodeId, Origin, Program, Ref, SymbolId, Template, Term};
use hashbrown::HashMap;

use crate::diagnostic::Diagnostic;

/// A target of translation: a dialect, or a part of one.
pub trait Writer: Sync {
    /// What it is called, and what it takes.
    fn describe(&self) -> Description;

    /// Writes a system as a program that runs by itself. The system is left as it has been written,
    /// with the names that its symbols were given.
    fn write_program(&self, system: &mut System) -> Result<String, Refusal>;

    /// The results of a program that it has written, as terms of the system that was written. The root
    /// of each is its first term. Nothing, if they are no such terms.
    fn read_results(&self, reader: &ResultReader, run: Finished) -> Option<Vec<Template>> {
        let read =
            |graph: &Graph| reader.read(graph.root(), |node| reader.node(run.program, graph, node));
        run.graphs.iter().map(read).collect()
    }

    /// An error for each rule that breaks a restriction which its own programs keep.
    fn check(&self, _system: &System) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// A run of a written program that has ended well.
#[derive(Clone, Copy)]
pub struct Finished<'r> {
    /// What the text has been loaded as.
    pub program: &'r Program,
    /// What each goal has ended with. If a goal would print a value, that is the value.
    pub graphs: &'r [Graph],
    /// What it has written.
    pub output: &'r str,
}

/// Finds the symbols of a system that has been written, by the names that they were given.
pub struct ResultReader<'s> {
    /// The system.
    pub system: &'s System,
    symbols: HashMap<(&'s str, usize), SymbolId>,
}

impl<'s> ResultReader<'s> {
    /// One for a system as [`Writer::write_program`] has left it.
    pub fn new(system: &'s System) -> ResultReader<'s> {
        let program = system.program();
        // A builtin may give a truth value that no rule mentions.
        let all = [SymbolId::FALSE, SymbolId::TRUE].into_iter().chain(system.symbols());
        let symbols = all.map(|id| ((program[id].name.as_str(), program[id].arity), id)).collect();
        ResultReader { system, symbols }
    }

    /// The label of the symbol that was written so, and the nodes that it is applied to.
    pub fn named(&self, name: &str, parts: Vec<NodeId>) -> Option<(Label, Vec<NodeId>)> {
        Some((Label::Symbol(*self.symbols.get(&(name, parts.len()))?), parts))
    }

    /// The same for a node of a program whose symbols have the names of its text.
    pub fn node(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
    ) -> Option<(Label, Vec<NodeId>)> {
        match graph.view(node).label() {
            Label::Symbol(symbol) => {
                self.named(&program[symbol].name, graph.successors(node).collect())
            }
            value => Some((value, Vec::new())),
        }
    }

    /// The graph below `root`, where `look` gives the label and the successors of each node.
    pub fn read(
        &self,
        root: NodeId,
        look: impl Fn(NodeId) -> Option<(Label, Vec<NodeId>)>,
    ) -> Option<Template> {
        let (mut template, mut nodes) = (Template::default(), vec![root]);
        let mut terms: HashMap<_, _> = HashMap::from([(root, Ref::Built(0))]);
        while let Some(&node) = nodes.get(template.terms.len()) {
            let (label, parts) = look(node)?;
            let term = |part| {
                *terms.entry(part).or_insert_with(|| {
                    nodes.push(part);
                    Ref::Built(nodes.len() as u32 - 1)
                })
            };
            template.push(Term::new(label, parts.into_iter().map(term), Origin::default()));
        }
        Some(template)
    }
}

/// What is known of a [`Writer`] before it writes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The name that `--to` takes.
    pub name: &'static str,
    /// What messages call it.
    pub title: &'static str,
    /// A line of help.
    pub summary: &'static str,
    /// Whether its programs have markings. An unmarked one is then marked before it is written.
    pub is_marked: bool,
    /// Whether a stuck call can be a part of any result. If not, its programs may fail at one.
    pub is_exact: bool,
}

impl Description {
    /// One without markings, whose programs may fail at a stuck call.
    pub fn new(name: &'static str, title: &'static str, summary: &'static str) -> Description {
        Description { name, title, summary, is_marked: false, is_exact: false }
    }

    /// The same, but exact.
    pub fn exact(self) -> Description {
        Description { is_exact: true, ..self }
    }

    /// The same, but exact and with markings.
    pub fn marked(self) -> Description {
        Description { is_marked: true, ..self.exact() }
    }
}
