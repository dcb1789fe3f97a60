//! The two comparisons: of nodes for a repeated identifier, and of normal forms for a condition.
//!
//! Each has several ways to answer yes, so the block for yes must be no more than a jump.

use super::builtin::{choose, truth};
use super::{Builder, Lowering};
use crate::middle::{Atom, Block, Exit, Function, FunctionId, Op, Rep, Role, Statement};
use crate::word::Tag;

impl Builder {
    pub(super) fn same(&mut self, nodes: [Atom; 2], yes: Block, no: Block) -> Exit {
        let evaluated = self.plain_block(|builder| {
            let nodes = nodes.map(|node| builder.force(node));
            let values =
                builder.plain_block(|builder| builder.test(Op::SameData, nodes, yes.clone(), no));
            builder.test(Op::Identical, nodes, yes.clone(), values)
        });
        self.test(Op::Identical, nodes, yes, evaluated)
    }

    pub(super) fn equal(
        &mut self,
        equal_nodes: FunctionId,
        nodes: [Atom; 2],
        yes: Block,
        no: Block,
    ) -> Exit {
        let nodes = nodes.map(|node| self.force(node));
        let distinct = self.plain_block(|builder| {
            choose(builder.bind(Rep::Value, Op::Call(equal_nodes), nodes), yes.clone(), no)
        });
        self.test(Op::Identical, nodes, yes, distinct)
    }

    fn test(&mut self, op: Op, nodes: [Atom; 2], yes: Block, no: Block) -> Exit {
        Exit::branch(self.bind(Rep::Int, op, nodes), yes, no)
    }
}

impl Lowering<'_> {
    /// Flow analysis later drops the cases that no condition can meet.
    pub(super) fn equal_nodes(&self, itself: FunctionId) -> Function {
        let mut builder = Builder::default();
        let parameters = [builder.ids.var(Rep::Value), builder.ids.var(Rep::Value)];
        let nodes = parameters.map(Atom::from);
        let mut cases = Vec::new();
        for tag in [Tag::INT, Tag::REAL, Tag::STRING] {
            cases.push((
                tag.key(),
                builder.plain_block(|builder| {
                    builder.test(Op::SameData, nodes, truth(true), truth(false))
                }),
            ));
        }
        for shape in self.module.data.shapes().iter().filter(|shape| shape.arity > 0) {
            let fields = builder.plain_block(|builder| {
                equal_fields(builder, itself, nodes, shape.tag, shape.arity)
            });
            let other = Exit::Switch(
                nodes[1],
                vec![(shape.tag.key(), fields)],
                Some(Box::new(truth(false))),
            );
            cases.push((shape.tag.key(), other.into()));
        }
        let exit = Exit::Switch(nodes[0], cases, Some(Box::new(truth(false))));
        builder.function("(=)".to_owned(), Role::Called, parameters.into(), exit)
    }
}

fn equal_fields(
    builder: &mut Builder,
    equal_nodes: FunctionId,
    nodes: [Atom; 2],
    tag: Tag,
    arity: usize,
) -> Exit {
    let fields = |builder: &mut Builder, index| {
        nodes.map(|node| builder.bind(Rep::Lazy, Op::Field(tag, index), [node]))
    };
    // The last comparison is a tail call, so that a long list needs no stack.
    let mut rest = builder.plain_block(|builder| {
        let last = fields(builder, arity - 1).map(|field| builder.force(field));
        let distinct = builder.plain_block(|builder| {
            Exit::Return(builder.bind(Rep::Value, Op::Call(equal_nodes), last))
        });
        builder.test(Op::Identical, last, truth(true), distinct)
    });
    for index in (0..arity - 1).rev() {
        let label = builder.ids.label();
        builder.statements.push(Statement::Join(label, Vec::new(), rest));
        rest = builder.plain_block(|builder| {
            let fields = fields(builder, index);
            builder.equal(equal_nodes, fields, Exit::Jump(label, Vec::new()).into(), truth(false))
        });
    }
    builder.statements.extend(rest.statements);
    rest.exit
}
