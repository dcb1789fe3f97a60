//! Cheap rewrites that are made before a collection, since they leave less alive than they find.
//!
//! A selection then keeps only its own field (Wadler, *Fixing some space leaks with a garbage
//! collector*, 1987), and a sum that has been piling up becomes a number.

use crate::graph::{Content, Flags, Node};
use crate::{
    Builtin, Class, Graph, Label, NodeId, Operand, Outcome, PatternNode, Program, Ref, SymbolId,
    View,
};

#[derive(Clone, Copy)]
enum Cheap {
    /// Its first rule only takes the field at this position out of this constructor.
    Selection(SymbolId, usize),
    /// It gives a number, and cannot fail.
    Arithmetic(Builtin),
}

/// By symbol.
pub(super) struct CheapRewrites(Vec<Option<Cheap>>);

impl CheapRewrites {
    pub(super) fn of(program: &Program) -> CheapRewrites {
        let is_number = |class: &Class| matches!(class, Class::Int | Class::Real);
        let cheap = |symbol: SymbolId| match program[symbol].builtin {
            Some(builtin) => (builtin.effects().is_empty()
                && builtin.operands().iter().all(is_number)
                && builtin.result().as_ref().is_some_and(is_number))
            .then_some(Cheap::Arithmetic(builtin)),
            None => selection(program, symbol).map(|(whole, at)| Cheap::Selection(whole, at)),
        };
        CheapRewrites(program.symbols().map(cheap).collect())
    }

    /// Makes each whose arguments are evaluated, or become so by others of these.
    pub(super) fn make(&self, graph: &mut Graph) {
        let mut is_seen = vec![false; graph.capacity()];
        let calls = graph.nodes().filter(|&node| self.at(graph, node).is_some());
        let mut pending: Vec<_> = calls.map(|node| (node, false)).collect();
        while let Some((node, has_waited)) = pending.pop() {
            let Some(cheap) = self.at(graph, node) else { continue };
            if has_waited {
                cheap.make(graph, node);
            } else if !std::mem::replace(&mut is_seen[node.index()], true) {
                pending.push((node, true));
                pending.extend(graph.successors(node).map(|argument| (argument, false)));
            }
        }
    }

    /// Nothing for a call that is being evaluated, or has been rewritten.
    fn at(&self, graph: &Graph, node: NodeId) -> Option<Cheap> {
        let flags = graph.node(node).flags;
        let is_waiting = flags.any(Flags::PENDING) && !flags.any(Flags::BLACKHOLE);
        self.0[graph.symbol(node).filter(|_| is_waiting)?.index()]
    }
}

impl Cheap {
    fn make(self, graph: &mut Graph, node: NodeId) -> Option<()> {
        match self {
            Cheap::Selection(constructor, position) => {
                let whole =
                    graph.successors(node).find(|&own| graph.symbol(own) == Some(constructor))?;
                let field = graph.successors(whole).nth(position).filter(|&field| field != node)?;
                graph.redirect(node, field);
            }
            Cheap::Arithmetic(builtin) => {
                let operand = |argument| match graph.view(argument) {
                    View::Value(value) => Some(Operand::from(value)),
                    View::Symbol(..) => None,
                };
                let operands: Vec<_> =
                    graph.successors(node).map(operand).collect::<Option<_>>()?;
                let Outcome::Value(value) = builtin.apply(&operands).ok()? else { return None };
                *graph.node_mut(node) =
                    Node::new(Content::Value(value), graph.origin(node), Flags::NONE);
            }
        }
        Some(())
    }
}

fn selection(program: &Program, symbol: SymbolId) -> Option<(SymbolId, usize)> {
    let rule = &program[*program.rules_of(symbol).first()?];
    let pattern = &rule.pattern;
    let (&[subject], &[(source, Ref::Input(result))]) =
        (pattern[pattern.root].parts(), &rule.redirections[..])
    else {
        return None;
    };
    let PatternNode::Node(Label::Symbol(constructor), fields) = &pattern[subject] else {
        return None;
    };
    let is_plain = source == pattern.root
        && rule.conditions.is_empty()
        && !program.is_function(*constructor)
        && pattern.nodes.len() == fields.len() + 2
        && fields.iter().all(|&field| pattern[field] == PatternNode::Any);
    Some((*constructor, fields.iter().position(|field| field.0 == result)?)).filter(|_| is_plain)
}
