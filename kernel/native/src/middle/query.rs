//! Questions about a function that several passes ask. Each variable must be bound just once.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashMap;

use super::{Atom, Binding, Block, Exit, Function, FunctionId, Module, Op, Statement, Var};
use crate::word::Tag;

impl Binding {
    /// The function that a call calls.
    pub(crate) fn callee(&self) -> FunctionId {
        let Op::Call(callee) = self.op else { unreachable!("only a call is asked for its callee") };
        callee
    }
}

impl Block {
    /// It and the blocks that run as part of it, at any depth.
    pub(crate) fn own_blocks(&self) -> Vec<&Block> {
        let mut blocks = vec![self];
        let mut next = 0;
        while let Some(&block) = blocks.get(next) {
            blocks.extend(block.own_children());
            next += 1;
        }
        blocks
    }

    pub(crate) fn is_unreachable(&self) -> bool {
        self.statements.is_empty() && self.exit == Exit::UNREACHABLE
    }

    /// All that it may return.
    pub(crate) fn returns(&self) -> impl Iterator<Item = Atom> {
        self.own_blocks().into_iter().filter_map(|block| match block.exit {
            Exit::Return(atom) => Some(atom),
            _ => None,
        })
    }

    /// If all that it does is to give a field of a word: that word, its constructor and the position.
    pub(crate) fn selection(&self) -> Option<(Var, Tag, usize)> {
        let (subject, value, rest) = match self.statements.split_first() {
            Some((Statement::Let(Binding { var, op: Op::Force, arguments }), rest)) => {
                (arguments[0].var(), Some(*var), rest)
            }
            _ => (None, None, &self.statements[..]),
        };
        let (rest, exit) = match (rest, &self.exit) {
            ([], Exit::Switch(Atom::Var(on), cases, _))
                if value.is_none_or(|value| value == *on) =>
            {
                let [(key, arm)] = &cases[..] else { return None };
                let (read, tag, _) = field_given(&arm.statements, &arm.exit)?;
                (read == *on && tag.key() == *key).then_some((&arm.statements[..], &arm.exit))?
            }
            _ => (rest, &self.exit),
        };
        let (read, tag, position) = field_given(rest, exit)?;
        value.is_none_or(|value| value == read).then_some((subject.unwrap_or(read), tag, position))
    }

    /// The statement that binds each variable, parameters aside.
    pub(crate) fn definitions(&self) -> HashMap<Var, &Statement> {
        let mut definitions = HashMap::new();
        self.for_each_block(&mut |block| {
            for statement in &block.statements {
                definitions.extend(statement.defines().map(|var| (var, statement)));
            }
        });
        definitions
    }

    /// The tag and fields of each constructor that it builds outside a cycle.
    pub(crate) fn constructors(&self) -> HashMap<Var, (Tag, Vec<Atom>)> {
        let mut built = HashMap::new();
        self.for_each_block(&mut |block| {
            for binding in block.statements.iter().filter_map(Statement::binding) {
                if let Op::Construct(tag) = binding.op {
                    built.insert(binding.var, (tag, binding.arguments.clone()));
                }
            }
        });
        built
    }
}

/// The same for statements that read a field and give its value.
fn field_given(statements: &[Statement], exit: &Exit) -> Option<(Var, Tag, usize)> {
    let (read, forces) = statements.split_first()?;
    let Binding { var, op: Op::Field(tag, position), arguments } = read.binding()? else {
        return None;
    };
    let result = match forces {
        [] => *var,
        [Statement::Let(force)] if force.op == Op::Force && force.uses().eq([*var]) => force.var,
        _ => return None,
    };
    (*exit == Exit::Return(result.into())).then_some((arguments[0].var()?, *tag, *position))
}

impl Module {
    /// The constructor and the position, if a function only gives a field of its one argument.
    pub(crate) fn selection(&self, id: FunctionId) -> Option<(Tag, usize)> {
        let own = |function: &Function| {
            let (subject, tag, position) = function.body.selection()?;
            (function.parameters == [subject] && tag.is_constructor()).then_some((tag, position))
        };
        let function = &self.functions[id];
        match (&function.body.statements[..], function.body.tail()) {
            ([_], Some(call @ &Binding { op: Op::Call(callee), .. }))
                if call.uses().eq(function.parameters.iter().copied())
                    && call.arguments.len() == function.parameters.len() =>
            {
                own(&self.functions[callee])
            }
            _ => own(function),
        }
    }

    /// A hash of all that tidying a function goes by.
    pub(crate) fn fingerprint(&self, id: FunctionId) -> u64 {
        let function = &self.functions[id];
        let mut state = foldhash::quality::FixedState::default().build_hasher();
        // The hash of a variable leaves out how it is held.
        function.body.hash(&mut state);
        function.parameters.iter().for_each(|var| var.rep.hash(&mut state));
        function.body.for_each_block(&mut |block| {
            for statement in &block.statements {
                statement.defines().for_each(|var| var.rep.hash(&mut state));
                match statement {
                    Statement::Join(_, parameters, _) => {
                        parameters.iter().for_each(|var| var.rep.hash(&mut state))
                    }
                    Statement::Let(Binding { op: Op::Call(callee), .. }) => {
                        self.functions[*callee].is_shareable.hash(&mut state)
                    }
                    _ => {}
                }
            }
        });
        state.finish()
    }
}

impl Function {
    /// The parameters that a call of the function itself does not pass on as they are.
    pub(crate) fn changed_by(&self, call: &Binding) -> impl Iterator<Item = Var> {
        let pairs = self.parameters.iter().zip(&call.arguments);
        pairs.filter(|(own, next)| next.var() != Some(**own)).map(|(&own, _)| own)
    }

    /// By the id of a variable.
    pub(crate) fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.ids.count()];
        self.body.for_each_use(&mut |var| counts[var.index()] += 1);
        counts
    }

    /// A copy of the body, for arguments with these tags. It lacks the arms of its first switch
    /// that they rule out, which in a function that applies closures are nearly all.
    pub(crate) fn body_knowing(&self, tags: &[Option<Tag>]) -> Block {
        let Some(arm) = self.arm_for(tags) else { return self.body.clone() };
        let statements = [&self.body.statements[..], &arm.statements].concat();
        Block { statements, exit: arm.exit.clone() }
    }

    /// The size of that copy.
    pub(crate) fn size_knowing(&self, tags: &[Option<Tag>]) -> usize {
        self.arm_for(tags)
            .map_or_else(|| self.body.size(), |arm| self.body.statements.len() + arm.size())
    }

    fn arm_for(&self, tags: &[Option<Tag>]) -> Option<&Block> {
        let Exit::Switch(Atom::Var(on), cases, default) = &self.body.exit else { return None };
        let tag = tags[self.parameters.iter().position(|parameter| parameter == on)?]?;
        cases.iter().find(|case| case.0 == tag.key()).map(|case| &case.1).or(default.as_deref())
    }
}
