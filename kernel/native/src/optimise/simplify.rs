//! The simplifier copies a function, with fresh variables, leaving out what is already known.
//!
//! It propagates copies, folds constants, turns ground terms into static data, takes the case of a
//! known constructor, shares repeated tests and forces, and inlines join points that are used once
//! or are tiny. A thunk that evaluates nothing becomes its value.

use std::ops::ControlFlow::{self, Break, Continue};

use contractum_kernel::{Builtin, Operand, Outcome, Value};
use hashbrown::HashSet;

use super::facts::Facts;
use crate::data::Data;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Ids, Label, Module, Op, PerFunction, Rep,
    Statement, Var,
};
use crate::word::{Tag, Word};

/// A default arm remembers the cases that it is not, if there are no more than this.
const MAX_EXCLUDED: usize = 16;
/// The most statements in a thunk that is run at once because it evaluates nothing.
const MAX_EAGER: usize = 12;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let function = &module.functions[id];
    let count = function.ids.count();
    let mut jumps = vec![0; count];
    count_jumps(&function.body, 1, &mut jumps);
    let mut simplifier = Simplifier {
        functions: &module.functions,
        data: &mut module.data,
        identity_matters: module.identity_matters,
        counts: module.counts,
        ids: Ids::default(),
        renamed: vec![Atom::Int(0); count],
        jumps,
        joins: vec![None; count],
        facts: Facts::with_capacity(count),
    };
    let parameters = simplifier.fresh_all(&function.parameters);
    let body = simplifier.block(&function.body);
    let ids = simplifier.ids;
    let function = &mut module.functions[id];
    (function.parameters, function.body, function.ids) = (parameters, body, ids);
    module.debug_verify(id, "simplify");
}

/// A jump inside a tiny join point counts as many, because that may be copied.
fn count_jumps(block: &Block, weight: u32, jumps: &mut [u32]) {
    if let Exit::Jump(label, _) = block.exit {
        jumps[label.index()] += weight;
    }
    for statement in &block.statements {
        if let Some(body) = statement.block() {
            count_jumps(body, if is_tiny(body) { 2 } else { 1 }, jumps);
        }
    }
    block.exit.arms().for_each(|arm| count_jumps(arm, weight, jumps));
}

/// Whether running these few statements now costs about what a thunk for them would.
fn only_builds(block: &Block) -> bool {
    let builds = |statement: &Statement| match statement {
        Statement::Let(binding) => binding.op.is_pure(),
        Statement::Delay(..) => true,
        Statement::Cycle(_) | Statement::Join(..) => false,
    };
    block.statements.len() <= MAX_EAGER && block.statements.iter().all(builds)
}

/// An exit alone, or a switch among such.
pub(super) fn is_tiny(block: &Block) -> bool {
    block.statements.is_empty() && block.exit.arms().all(is_bare_exit)
}

pub(super) fn is_bare_exit(block: &Block) -> bool {
    block.statements.is_empty() && block.exit.arms().next().is_none()
}

/// A copy of it costs about what a jump does, and shows the specialiser what is passed.
fn is_bare_call(block: &Block) -> bool {
    block.statements.len() == 1 && block.tail().is_some_and(|call| matches!(call.op, Op::Call(_)))
}

#[derive(Clone, Copy)]
struct Join<'f> {
    parameters: &'f [Var],
    body: &'f Block,
    /// Its new label, once some jump to it has been kept.
    label: Option<Label>,
}

/// The new exit of a block, or else the old block with which it goes on.
type Next<'f> = ControlFlow<Exit, &'f Block>;

struct Simplifier<'f, 'd> {
    functions: &'f PerFunction<Function>,
    data: &'d mut Data,
    identity_matters: bool,
    counts: bool,
    ids: Ids,
    /// The next three are indexed by the old ids.
    renamed: Vec<Atom>,
    jumps: Vec<u32>,
    joins: Vec<Option<Join<'f>>>,
    facts: Facts,
}

impl<'f> Simplifier<'f, '_> {
    fn block(&mut self, mut block: &'f Block) -> Block {
        let start = self.facts.mark();
        let mut statements = Vec::with_capacity(block.statements.len());
        let mut declared = Vec::new();
        let exit = loop {
            for statement in &block.statements {
                if let Statement::Join(label, parameters, body) = statement {
                    self.joins[label.index()] = Some(Join { parameters, body, label: None });
                    declared.push((*label, statements.len(), self.facts.mark()));
                } else {
                    self.statement(statement, &mut statements);
                }
            }
            match self.exit(&block.exit) {
                Break(exit) => break exit,
                Continue(next) => block = next,
            }
        };
        // A join point is simplified after its scope, and only if a jump to it is left.
        for (old, position, mark) in declared.into_iter().rev() {
            self.facts.roll_back(mark);
            if let Some(Join { parameters, body, label: Some(label) }) =
                self.joins[old.index()].take()
            {
                let parameters = self.fresh_all(parameters);
                statements.insert(position, Statement::Join(label, parameters, self.block(body)));
            }
        }
        self.facts.roll_back(start);
        Block { statements, exit }
    }

    fn statement(&mut self, statement: &'f Statement, out: &mut Vec<Statement>) {
        match statement {
            Statement::Let(Binding { var, op, arguments }) => {
                let arguments = self.atoms(arguments);
                if let Some(known) = self.evaluate(*op, &arguments) {
                    return self.rename(*var, known);
                }
                let (old, var) = (*var, self.fresh(*var));
                match *op {
                    // All that is known of the vector still holds.
                    Op::Store(_) => self.rename(old, arguments[0]),
                    Op::Call(callee) if self.functions[callee].is_shareable && !self.counts => {
                        self.facts.learn_result(*op, &arguments, var.into());
                    }
                    _ => self.facts.learn_binding(var, *op, &arguments),
                }
                out.push(Statement::bind(var, *op, arguments));
            }
            Statement::Cycle(bindings) => {
                let vars: Vec<_> = bindings.iter().map(|binding| self.fresh(binding.var)).collect();
                let renamed = |(var, old): (Var, &Binding)| Binding {
                    var,
                    op: old.op,
                    arguments: self.atoms(&old.arguments),
                };
                out.push(Statement::Cycle(vars.into_iter().zip(bindings).map(renamed).collect()));
            }
            Statement::Delay(var, origin, body) => {
                let mut body = self.block(body);
                match (&body.statements[..], &body.exit, body.tail()) {
                    _ if self.identity_matters => {}
                    ([_], _, Some(Binding { op: Op::Force, arguments, .. })) => {
                        return self.rename(*var, arguments[0]);
                    }
                    // Only a constructor whose tag is sure is read without a switch.
                    (
                        [Statement::Let(read @ Binding { op: Op::Field(..), .. }), _],
                        _,
                        Some(force @ Binding { op: Op::Force, .. }),
                    ) if force.uses().eq([read.var]) => {
                        self.facts.learn_binding(read.var, read.op, &read.arguments);
                        self.rename(*var, read.var.into());
                        return out.push(body.statements.swap_remove(0));
                    }
                    (_, &Exit::Return(value), _) if only_builds(&body) => {
                        for binding in body.statements.iter().filter_map(Statement::binding) {
                            self.facts.learn_binding(binding.var, binding.op, &binding.arguments);
                        }
                        out.append(&mut body.statements);
                        return self.rename(*var, value);
                    }
                    _ => {}
                }
                out.push(Statement::Delay(self.fresh(*var), *origin, body));
            }
            Statement::Join(..) => unreachable!("the block deals with join points"),
        }
    }

    fn exit(&mut self, exit: &'f Exit) -> Next<'f> {
        match exit {
            Exit::Return(atom) => Break(Exit::Return(self.atom(*atom))),
            Exit::Fail(..) => Break(exit.clone()),
            Exit::Jump(label, arguments) => self.jump(*label, self.atoms(arguments)),
            Exit::Switch(on, cases, default) => {
                self.switch(self.atom(*on), cases, default.as_deref())
            }
        }
    }

    fn jump(&mut self, old: Label, arguments: Vec<Atom>) -> Next<'f> {
        let Join { parameters, body, label } =
            self.joins[old.index()].expect("a jump is in the scope of its join point");
        let decides_switch = |(parameter, &argument): (&Var, &Atom)| {
            body.exit.atoms() == [Atom::Var(*parameter)] && self.facts.key(argument).is_some()
        };
        if self.jumps[old.index()] == 1
            || is_bare_exit(body)
            || is_tiny(body) && parameters.iter().zip(&arguments).any(decides_switch)
            || is_bare_call(body) && arguments.iter().any(|&argument| self.is_constructor(argument))
        {
            for (&parameter, argument) in parameters.iter().zip(arguments) {
                self.rename(parameter, argument);
            }
            return Continue(body);
        }
        let label = label.unwrap_or_else(|| self.ids.label());
        self.joins[old.index()] = Some(Join { parameters, body, label: Some(label) });
        Break(Exit::Jump(label, arguments))
    }

    fn is_constructor(&self, atom: Atom) -> bool {
        atom.rep().is_word()
            && self.facts.key(atom).is_some_and(|key| Tag::of_key(key).is_constructor())
    }

    fn switch(
        &mut self,
        on: Atom,
        cases: &'f [(i64, Block)],
        default: Option<&'f Block>,
    ) -> Next<'f> {
        let (Atom::Var(var), None) = (on, self.facts.key(on)) else {
            let case = cases.iter().find(|(key, _)| Some(*key) == self.facts.key(on));
            return case.map(|(_, arm)| arm).or(default).map_or(Break(Exit::UNREACHABLE), Continue);
        };
        let possible: Vec<_> =
            cases.iter().filter(|(key, _)| !self.facts.excludes(var, *key)).collect();
        match (&possible[..], default) {
            ([], Some(only)) => return Continue(only),
            ([(key, only)], None) => {
                self.facts.learn_key(var, *key);
                return Continue(only);
            }
            _ => {}
        }

        let mark = self.facts.mark();
        let mut arms = Vec::with_capacity(possible.len());
        for (key, arm) in &possible {
            self.facts.learn_key(var, *key);
            arms.push((*key, self.block(arm)));
            self.facts.roll_back(mark);
        }
        for (key, _) in possible.iter().take(MAX_EXCLUDED) {
            self.facts.learn_excluded(var, *key);
        }
        let default = default.map(|arm| self.block(arm));
        self.facts.roll_back(mark);

        Break(match default {
            Some(Block { statements, exit: Exit::Switch(again, more, default) })
                if statements.is_empty() && again == on =>
            {
                let earlier: HashSet<_> = possible.iter().map(|case| case.0).collect();
                arms.extend(more.into_iter().filter(|case| !earlier.contains(&case.0)));
                Exit::Switch(on, arms, default)
            }
            Some(default)
                if is_bare_exit(&default) && arms.iter().all(|(_, arm)| *arm == default) =>
            {
                default.exit
            }
            None if !arms.is_empty()
                && arms.iter().all(|(_, arm)| is_bare_exit(arm) && *arm == arms[0].1) =>
            {
                arms.remove(0).1.exit
            }
            default => Exit::Switch(on, arms, default.map(Box::new)),
        })
    }

    /// The result of an operation, if it need not be carried out.
    fn evaluate(&mut self, op: Op, arguments: &[Atom]) -> Option<Atom> {
        let known = match (op, arguments) {
            (Op::Copy, &[atom]) => Some(atom),
            (Op::Force | Op::Peek, &[atom]) if atom.rep() == Rep::Value => Some(atom),
            (Op::Field(tag, index), &[Atom::Word(word)]) if word.tag() == tag => {
                self.data.atoms(word)?.nth(index)
            }
            (Op::Box(Tag::INT), &[Atom::Int(int)]) => {
                Some(Atom::Word(self.data.value(&Value::Int(int))))
            }
            (Op::Box(Tag::REAL), &[Atom::Real(bits)]) => {
                Some(Atom::Word(self.data.value(&Value::Real(f64::from_bits(bits)))))
            }
            (Op::Unbox(tag), &[Atom::Word(word)]) if word.tag() == tag => {
                Some(self.data.unboxed(word))
            }
            (Op::Box(Tag::CHAR), &[Atom::Int(code)]) => {
                Some(Atom::Word(Word::new(code as usize, Tag::CHAR)))
            }
            (Op::Below, &[Atom::Int(left), Atom::Int(right)]) => {
                Some(Atom::Int(((left as u64) < right as u64).into()))
            }
            (Op::Bits, &[Atom::Real(bits)]) => Some(Atom::Int(bits as i64)),
            (Op::Identical, [left, right]) if left == right => Some(Atom::Int(1)),
            (Op::Identical, [Atom::Word(_), Atom::Word(_)]) => Some(Atom::Int(0)),
            (Op::Compute(builtin), _) => fold(builtin, arguments),
            (Op::Construct(tag), _) if !self.identity_matters => {
                let words: Option<Vec<Word>> =
                    arguments.iter().map(|atom| atom.constant()).collect();
                words
                    .map(|words| Atom::Word(self.data.object(tag, words)))
                    .or_else(|| self.facts.existing(tag, arguments))
            }
            _ => None,
        };
        known.or_else(|| self.facts.result(op, arguments))
    }

    fn atom(&self, atom: Atom) -> Atom {
        let Atom::Var(old) = atom else { return atom };
        sharpen(self.facts.best(self.renamed[old.index()]), old.rep)
    }

    fn atoms(&self, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn rename(&mut self, old: Var, new: Atom) {
        self.renamed[old.index()] = sharpen(new, old.rep);
    }

    fn fresh(&mut self, old: Var) -> Var {
        let new = Var { id: self.ids.number(), ..old };
        self.rename(old, new.into());
        new
    }

    fn fresh_all(&mut self, old: &[Var]) -> Vec<Var> {
        old.iter().map(|&var| self.fresh(var)).collect()
    }
}

/// Keeps the knowledge that a word is evaluated when it takes the place of another.
fn sharpen(atom: Atom, rep: Rep) -> Atom {
    match atom {
        Atom::Var(var) if rep == Rep::Value => Var { rep, ..var }.into(),
        _ => atom,
    }
}

fn fold(builtin: Builtin, arguments: &[Atom]) -> Option<Atom> {
    let operand = |atom: &Atom| match *atom {
        Atom::Int(int) => Some(Operand::Int(int)),
        Atom::Real(bits) => Some(Operand::Real(f64::from_bits(bits))),
        Atom::Var(_) | Atom::Word(_) => None,
    };
    match builtin.apply(&arguments.iter().map(operand).collect::<Option<Vec<_>>>()?).ok()? {
        Outcome::Value(Value::Int(int)) => Some(Atom::Int(int)),
        Outcome::Value(Value::Real(real)) => Some(Atom::Real(real.to_bits())),
        Outcome::Bool(truth) => Some(Atom::Int(truth.into())),
        _ => None,
    }
}
