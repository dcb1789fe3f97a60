//! Goals and results as data, for a host that has no use for text.

use std::io;
use std::ops::{Index, IndexMut};

use contractum_dialect::{Order, plural};
use contractum_kernel::{Goal, Graph, Label, Marking, Origin, Ref, Template, Term, Value};
use hashbrown::{HashMap, HashSet};

use super::Streams;
use crate::{Error, Options, Program};

/// A graph. Nodes may be shared, and may lead back to themselves.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    nodes: Vec<Node>,
    root: NodeIndex,
}

/// A node's position in its [`Data`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeIndex(u32);

/// A node of [`Data`].
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// A constructor or a call, by the name that it has in the kernel, with its arguments.
    Symbol(String, Vec<NodeIndex>),
    /// A number, a character or a string.
    Value(Value),
}

impl Data {
    /// The graph that `build` makes, which gives its root.
    pub fn build(build: impl FnOnce(&mut Data) -> NodeIndex) -> Data {
        let mut data = Data { nodes: Vec::new(), root: NodeIndex(0) };
        data.root = build(&mut data);
        data
    }

    /// Adds a node. To close a cycle, assign to it afterwards.
    pub fn add(&mut self, node: Node) -> NodeIndex {
        self.nodes.push(node);
        NodeIndex(self.nodes.len() as u32 - 1)
    }

    /// Its root.
    pub fn root(&self) -> NodeIndex {
        self.root
    }

    /// Whether the two unfold to the same term, whatever each shares.
    pub(crate) fn same_term(&self, other: &Data) -> bool {
        let (mut seen, mut pairs) = (HashSet::new(), vec![(self.root, other.root)]);
        while let Some(pair) = pairs.pop() {
            match (&self[pair.0], &other[pair.1]) {
                _ if !seen.insert(pair) => {}
                (Node::Symbol(name, left), Node::Symbol(own, right))
                    if (name, left.len()) == (own, right.len()) =>
                {
                    pairs.extend(left.iter().copied().zip(right.iter().copied()))
                }
                (left, right) if left == right => {}
                _ => return false,
            }
        }
        true
    }
}

impl Index<NodeIndex> for Data {
    type Output = Node;

    fn index(&self, index: NodeIndex) -> &Node {
        &self.nodes[index.0 as usize]
    }
}

impl IndexMut<NodeIndex> for Data {
    fn index_mut(&mut self, index: NodeIndex) -> &mut Node {
        &mut self.nodes[index.0 as usize]
    }
}

impl Program {
    /// The result of each goal, with its sharing. The run has no input, and its output is dropped.
    pub fn values(&self, options: &Options) -> Result<Vec<Data>, Error> {
        if let Some(value) = self.for_data(options)? {
            return value.values(options);
        }
        let (options, mut graphs) = (Options { sharing: true, ..options.clone() }, Vec::new());
        let streams =
            Streams { input: &mut io::empty(), output: &mut io::sink(), log: &mut io::sink() };
        self.run_as(&options, streams, None, Some(&mut graphs)).outcome?;
        Ok(graphs.iter().map(|graph| self.data(graph)).collect())
    }

    /// The same for a goal in place of its own. To keep the functions that its own goals do not lead to,
    /// load it [whole](crate::Input::whole). In a marked program, the root starts out active.
    pub fn evaluate(&self, goal: &Data, options: &Options) -> Result<Data, Error> {
        if let Some(value) = self.for_data(options)? {
            return value.evaluate(goal, options);
        }
        Ok(self.with_goal(self.goal(goal, options)?).values(options)?.swap_remove(0))
    }

    fn for_data(&self, options: &Options) -> Result<Option<Program>, Error> {
        if self.loaded.is_interpreted() {
            return Err(options.refusal(format!(
                "{} has its goals and results only as text",
                self.dialect.title()
            )));
        }
        self.without_printer()
            .map_err(|refusal| self.cannot("give results as data", refusal, options))
    }

    fn goal(&self, data: &Data, options: &Options) -> Result<Goal, Error> {
        let program = &self.loaded.program;
        let symbols: HashMap<_, _> = program
            .symbols()
            .map(|id| ((program[id].name.as_str(), program[id].arity), id))
            .collect();
        let term = |node: &Node| match node {
            Node::Value(value) => Ok(Term::new(Label::Value(value.clone()), [], Origin::default())),
            Node::Symbol(name, arguments) => {
                let symbol = symbols.get(&(name.as_str(), arguments.len())).ok_or_else(|| {
                    options.refusal(format!(
                        "the program has no `{name}` with {}",
                        plural(arguments.len(), "argument")
                    ))
                })?;
                let arguments = arguments.iter().map(|index| Ref::Built(index.0));
                Ok(Term::new(Label::Symbol(*symbol), arguments, Origin::default()))
            }
        };
        let mut terms: Vec<_> = data.nodes.iter().map(term).collect::<Result<_, Error>>()?;
        if let Some(root) =
            terms.get_mut(data.root.0 as usize).filter(|_| self.loaded.order == Order::Markings)
        {
            root.marking = Marking::Active;
        }
        let goal = Goal { template: Template { terms }, root: data.root.0 };
        goal.validate(program)
            .map_err(|error| options.refusal(format!("the goal cannot be run: {error}")))?;
        Ok(goal)
    }

    pub(crate) fn data(&self, graph: &Graph) -> Data {
        let Goal { template, root } = graph.to_goal();
        let node = |term: &Term| match &term.label {
            Label::Value(value) => Node::Value(value.clone()),
            &Label::Symbol(symbol) => {
                let arguments =
                    term.targets().filter_map(Ref::built).map(|index| NodeIndex(index as u32));
                Node::Symbol(self.loaded.program[symbol].name.clone(), arguments.collect())
            }
        };
        Data { nodes: template.terms.iter().map(node).collect(), root: NodeIndex(root) }
    }
}
