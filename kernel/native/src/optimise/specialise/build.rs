//! Writes the function for a request: it makes the known arguments itself, and goes on as the
//! consumer would.

use contractum_kernel::{Argument, Effects};
use hashbrown::HashSet;

use super::{Delivery, Known, Request, Shape, Source, Specialiser};
use crate::data::Data;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Ids, Op, PerFunction, Rep, Role, Statement,
    Var,
};
use crate::optimise::effects::Site;
use crate::optimise::{inline, simplify};
use crate::word::Tag;

impl Specialiser<'_> {
    pub(super) fn build(
        &mut self,
        Request { consumer, known }: &Request,
        parts: Vec<FunctionId>,
    ) -> FunctionId {
        let functions = &self.module.functions;
        let (mut draft, own) = (Draft::default(), &functions[*consumer]);
        let (name, body) = match known {
            Known::Shapes(shapes) => {
                let argument = |(position, shape)| {
                    let site = (Site::Parameter(*consumer, position), own.argument(position));
                    draft.shape(shape, own.parameters[position].rep, site, &self.module.data)
                };
                let arguments = shapes.iter().enumerate().map(argument).collect();
                let exit = draft.call(*consumer, own.result, arguments);
                (format!("{}'", own.name), draft.block(exit))
            }
            Known::Call(position, source) => (
                format!("{}+{}", own.name, functions[source.producer].name),
                draft.composition(functions, *consumer, *position, source),
            ),
        };
        let Draft { parameters, sources, ids, .. } = draft;
        let (id, result) = (functions.next_idx(), own.result);
        let arguments = sources.iter().map(|source| source.1).collect();
        self.module.functions.push(Function {
            arguments,
            result,
            parts,
            ..Function::new(name, Role::Called, parameters, body, ids)
        });
        self.effects.add_function(self.module, id, sources.into_iter().map(|source| source.0));
        self.unfold(id, *consumer, known);
        self.settle(id);
        id
    }

    /// Puts in the bodies of the consumer and the producer, where a constructor passes between them.
    fn unfold(&mut self, id: FunctionId, consumer: FunctionId, known: &Known) {
        match known {
            Known::Shapes(_) => inline::calls(self.module, id, |_| true),
            Known::Call(_, Source { producer, delivery: Delivery::Thunk(..) }) => {
                let tail = self.module.functions[id].body.tail().map(|call| call.var);
                inline::calls(self.module, id, |call| Some(call.var) == tail);
                self.settle(id);
                let mut tested = HashSet::new();
                self.module.functions[id].body.for_each_block(&mut |block| {
                    if let Exit::Switch(Atom::Var(on), ..) = block.exit {
                        tested.insert(on);
                    }
                });
                inline::calls(self.module, id, |call| {
                    call.callee() == *producer && tested.contains(&call.var)
                });
            }
            Known::Call(position, _) => {
                simplify::run(self.module, id);
                let body = &self.module.functions[id].body;
                let built = body.constructors();
                let is_known = |call: &&Binding| {
                    call.op == Op::Call(consumer)
                        && call.arguments[*position]
                            .var()
                            .is_none_or(|var| built.contains_key(&var))
                };
                let tails = body.own_blocks().into_iter().filter_map(Block::tail);
                let chosen: HashSet<Var> = tails.filter(is_known).map(|call| call.var).collect();
                inline::calls(self.module, id, |call| chosen.contains(&call.var));
            }
        }
    }
}

impl Shape {
    pub(super) fn tag(&self) -> Option<Tag> {
        match self {
            Shape::Unknown => None,
            Shape::Static(word) => Some(word.tag()),
            Shape::Built(tag, _) => Some(*tag),
        }
    }
}

#[derive(Default)]
struct Draft {
    ids: Ids,
    parameters: Vec<Var>,
    /// For each, where its argument went before, and what is known of it now.
    sources: Vec<(Site, Argument)>,
    statements: Vec<Statement>,
}

impl Draft {
    fn parameter(&mut self, var: Var, source: (Site, Argument)) -> Atom {
        self.parameters.push(var);
        self.sources.push(source);
        var.into()
    }

    fn bind(&mut self, rep: Rep, op: Op, arguments: impl Into<Vec<Atom>>) -> Atom {
        let var = self.ids.var(rep);
        self.statements.push(Statement::bind(var, op, arguments));
        var.into()
    }

    fn call(&mut self, callee: FunctionId, result: Rep, arguments: Vec<Atom>) -> Exit {
        Exit::Return(self.bind(result, Op::Call(callee), arguments))
    }

    fn block(&mut self, exit: Exit) -> Block {
        Block { statements: std::mem::take(&mut self.statements), exit }
    }

    fn shape(&mut self, shape: &Shape, rep: Rep, source: (Site, Argument), data: &Data) -> Atom {
        match shape {
            Shape::Unknown => {
                let var = self.ids.var(rep);
                self.parameter(var, source)
            }
            Shape::Static(word) => Atom::Word(*word),
            Shape::Built(tag, fields) => {
                let field = |(position, shape)| {
                    let Argument { class, pending } = data.field(*tag, position);
                    let argument = Argument { class, pending: pending | source.1.pending };
                    self.shape(shape, Rep::Lazy, (Site::Field(*tag, position), argument), data)
                };
                let fields: Vec<_> = fields.iter().enumerate().map(field).collect();
                self.bind(Rep::Value, Op::Construct(*tag), fields)
            }
        }
    }

    /// A body that calls the consumer on what the producer gives.
    fn composition(
        &mut self,
        functions: &PerFunction<Function>,
        consumer: FunctionId,
        position: usize,
        Source { producer, delivery }: &Source,
    ) -> Block {
        let (outer, inner) = (&functions[consumer], &functions[*producer]);
        self.ids = inner.ids;
        // One function may now read what an argument of the other is about to update.
        let source = |id: FunctionId, position| {
            let argument = Argument { pending: Effects::all(), ..functions[id].argument(position) };
            (Site::Parameter(id, position), argument)
        };
        let mut others = Vec::new();
        for (at, own) in outer.parameters.iter().enumerate() {
            if at == position {
                (0..)
                    .zip(&inner.parameters)
                    .for_each(|(at, &var)| _ = self.parameter(var, source(*producer, at)));
            } else {
                let var = self.ids.var(own.rep);
                others.push(self.parameter(var, source(consumer, at)));
            }
        }
        let consume = |draft: &mut Draft, made: Atom| {
            let mut arguments = others.clone();
            arguments.insert(position, made);
            draft.call(consumer, outer.result, arguments)
        };

        if let Delivery::Thunk(forced, origin) = delivery {
            let mut arguments: Vec<Atom> = inner.parameters.iter().map(|&var| var.into()).collect();
            for &index in forced {
                // Its effects were among those of the thunk.
                self.sources[position + index].0 = Site::Parameter(consumer, position);
                let parameter = &mut self.parameters[position + index];
                parameter.rep = Rep::Lazy;
                let lazy = Atom::Var(*parameter);
                arguments[index] = self.bind(Rep::Value, Op::Force, [lazy]);
            }
            let exit = self.call(*producer, inner.result, arguments);
            let (thunk, body) = (self.ids.var(Rep::Lazy), self.block(exit));
            self.statements.push(Statement::Delay(thunk, *origin, body));
            let exit = consume(self, thunk.into());
            return self.block(exit);
        }
        // Each return has its own call, so that a tail call of the producer can close the loop.
        let mut body = inner.body.clone();
        body.rewrite_own_blocks(&mut |block| {
            let Exit::Return(mut made) = block.exit else { return };
            if let Delivery::Field(tag, index) = *delivery {
                let field = self.bind(Rep::Lazy, Op::Field(tag, index), [made]);
                made = self.bind(Rep::Value, Op::Force, [field]);
            }
            block.exit = consume(self, made);
            block.statements.append(&mut self.statements);
        });
        body
    }
}
