//! Checks that the middle language is well formed, so that a faulty pass is caught where it runs.

use thiserror::Error;

use super::{
    Atom, Binding, Block, Exit, Function, FunctionId, Label, Module, Op, Rep, Role, Statement, Var,
};
use crate::word::Tag;

#[derive(Debug, PartialEq, Error)]
pub(crate) enum Violation {
    #[error("the id {0} has not been handed out")]
    UnknownId(u32),
    #[error("the id {0} is bound within its own scope")]
    Rebound(u32),
    #[error("{0} is not in scope")]
    Unbound(Var),
    #[error("{0} is bound as {1:?}")]
    Miscast(Var, Rep),
    #[error("the join point j{} is not in scope", .0.index())]
    NoJoin(Label),
    #[error("{0} takes {1:?}, and is given {2:?}")]
    Operands(String, Vec<Rep>, Vec<Rep>),
    #[error("{0} is bound to what is {1:?}")]
    Result(Var, Rep),
    #[error("{0:?} names what is not there, or is not fit for that")]
    Target(Op),
    #[error("a switch has the key {0} twice")]
    RepeatedKey(i64),
    #[error("there is no failure {0}")]
    NoFailure(usize),
}

type Checked = Result<(), Violation>;

impl Module {
    /// In a debug build, panics if a pass has left a function ill formed.
    pub(crate) fn debug_verify(&self, id: FunctionId, pass: &str) {
        if cfg!(debug_assertions)
            && let Err(violation) = self.verify(&self.functions[id])
        {
            panic!("after `{pass}`, in `{}`: {violation}", self.functions[id].name);
        }
    }

    /// The same for all that the goals reach.
    pub(crate) fn debug_verify_all(&self, pass: &str) {
        if cfg!(debug_assertions) {
            self.reachable().into_iter().flatten().for_each(|id| self.debug_verify(id, pass));
        }
    }

    fn verify(&self, function: &Function) -> Checked {
        let mut verifier = Verifier {
            module: self,
            scope: vec![None; function.ids.count()],
            bound: Vec::new(),
            joins: Vec::new(),
            result: function.result,
        };
        function.parameters.iter().try_for_each(|&var| verifier.bind(var))?;
        verifier.block(&function.body)
    }
}

struct Verifier<'m> {
    module: &'m Module,
    /// By id, how each variable in scope is bound.
    scope: Vec<Option<Rep>>,
    /// Those variables, in order.
    bound: Vec<Var>,
    joins: Vec<(Label, &'m [Var])>,
    /// What the function, or the thunk within it, returns.
    result: Rep,
}

fn reps(vars: &[Var]) -> Vec<Rep> {
    vars.iter().map(|var| var.rep).collect()
}

impl Rep {
    /// Whether it can stand where `wanted` is.
    fn fits(self, wanted: Rep) -> bool {
        self == wanted || (self, wanted) == (Rep::Value, Rep::Lazy)
    }
}

impl<'m> Verifier<'m> {
    fn bind(&mut self, var: Var) -> Checked {
        let slot = self.scope.get_mut(var.index()).ok_or(Violation::UnknownId(var.id))?;
        self.bound.push(var);
        slot.replace(var.rep).map_or(Ok(()), |_| Err(Violation::Rebound(var.id)))
    }

    /// Either the binding of a word or its use may know that it is evaluated.
    fn rep(&self, atom: Atom) -> Result<Rep, Violation> {
        let Atom::Var(var) = atom else { return Ok(atom.rep()) };
        match self.scope.get(var.index()).copied().flatten() {
            None => Err(Violation::Unbound(var)),
            Some(own) if own.fits(var.rep) => Ok(own),
            Some(own) if var.rep.fits(own) => Ok(var.rep),
            Some(own) => Err(Violation::Miscast(var, own)),
        }
    }

    fn operands(&self, taker: impl FnOnce() -> String, wanted: &[Rep], atoms: &[Atom]) -> Checked {
        let given = atoms.iter().map(|&atom| self.rep(atom)).collect::<Result<Vec<_>, _>>()?;
        if given.len() == wanted.len()
            && given.iter().zip(wanted).all(|(own, &other)| own.fits(other))
        {
            return Ok(());
        }
        Err(Violation::Operands(taker(), wanted.into(), given))
    }

    /// What `check` binds is in scope for it alone.
    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (vars, joins) = (self.bound.len(), self.joins.len());
        check(self)?;
        self.bound.drain(vars..).for_each(|var| self.scope[var.index()] = None);
        self.joins.truncate(joins);
        Ok(())
    }

    fn block(&mut self, block: &'m Block) -> Checked {
        self.scoped(|this| {
            block.statements.iter().try_for_each(|statement| this.statement(statement))?;
            this.exit(&block.exit)
        })
    }

    fn statement(&mut self, statement: &'m Statement) -> Checked {
        match statement {
            Statement::Let(binding) => self.binding(binding).and_then(|()| self.bind(binding.var)),
            Statement::Cycle(bindings) => {
                bindings.iter().try_for_each(|binding| self.bind(binding.var))?;
                bindings.iter().try_for_each(|binding| match binding.op {
                    Op::Construct(_) | Op::Suspend(_) => self.binding(binding),
                    op => Err(Violation::Target(op)),
                })
            }
            Statement::Delay(var, _, body) => {
                // A thunk runs in a frame of its own, so it can jump to nothing outside it.
                let outer = (
                    std::mem::take(&mut self.joins),
                    std::mem::replace(&mut self.result, Rep::Value),
                );
                self.block(body)?;
                (self.joins, self.result) = outer;
                if var.rep == Rep::Lazy {
                    self.bind(*var)
                } else {
                    Err(Violation::Result(*var, Rep::Lazy))
                }
            }
            Statement::Join(label, parameters, body) => {
                if label.index() >= self.scope.len() {
                    return Err(Violation::UnknownId(label.0));
                }
                self.scoped(|this| {
                    parameters.iter().try_for_each(|&var| this.bind(var))?;
                    this.block(body)
                })?;
                self.joins.push((*label, parameters));
                Ok(())
            }
        }
    }

    fn exit(&mut self, exit: &'m Exit) -> Checked {
        match exit {
            Exit::Return(_) => self.operands(|| "return".to_owned(), &[self.result], exit.atoms()),
            Exit::Jump(label, arguments) => {
                let join = self
                    .joins
                    .iter()
                    .rfind(|join| join.0 == *label)
                    .ok_or(Violation::NoJoin(*label))?;
                self.operands(|| format!("j{}", label.index()), &reps(join.1), arguments)
            }
            Exit::Fail(failure, _) if *failure < self.module.failures.len() => Ok(()),
            Exit::Fail(failure, _) => Err(Violation::NoFailure(*failure)),
            Exit::Switch(on, cases, _) => {
                let mut keys: Vec<i64> = cases.iter().map(|case| case.0).collect();
                keys.sort_unstable();
                if let Some(pair) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
                    return Err(Violation::RepeatedKey(pair[0]));
                }
                let peeks = on.rep().is_word() && keys.contains(&Tag::THUNK.key());
                let word = if peeks { Rep::Lazy } else { Rep::Value };
                let wanted = if on.rep().is_word() { word } else { Rep::Int };
                self.operands(|| "switch".to_owned(), &[wanted], exit.atoms())?;
                let is_thunk = cases.iter().map(|case| case.0 == Tag::THUNK.key()).chain([false]);
                exit.arms().zip(is_thunk).try_for_each(|(arm, is_thunk)| match on.var() {
                    Some(var) if peeks && !is_thunk => {
                        let before = self.scope[var.index()].replace(Rep::Value);
                        self.block(arm).map(|()| self.scope[var.index()] = before)
                    }
                    _ => self.block(arm),
                })
            }
        }
    }

    fn binding(&self, binding @ Binding { var, op, arguments }: &Binding) -> Checked {
        let (parameters, result) = self.signature(binding).ok_or(Violation::Target(*op))?;
        self.operands(|| format!("{op:?}"), &parameters, arguments)?;
        // Flow analysis, or a test, can show that a word from elsewhere is evaluated.
        let may_be_sharpened =
            matches!(op, Op::Copy | Op::Peek | Op::Field(..) | Op::Element(_) | Op::Instantiate(_));
        if result.fits(var.rep) || may_be_sharpened && var.rep.fits(result) {
            return Ok(());
        }
        Err(Violation::Result(*var, result))
    }

    /// What an operation takes and gives.
    fn signature(&self, Binding { var, op, arguments }: &Binding) -> Option<(Vec<Rep>, Rep)> {
        use Rep::{Int, Lazy, Real, Value};
        let module = self.module;
        let words = |tag: Tag| module.data.shapes().get(tag.index()).map(|_| module.data.reps(tag));
        let widest = |rep: Rep| if rep.is_word() { Lazy } else { rep };
        Some(match *op {
            Op::Copy => (vec![widest(var.rep)], widest(var.rep)),
            Op::Construct(tag) => (words(tag)?.collect(), Value),
            Op::Field(tag, index) => (vec![Value], words(tag)?.nth(index)?),
            Op::Call(id) | Op::Suspend(id) | Op::Global(id) => {
                let callee = module.functions.get(id)?;
                let result = match (op, callee.role) {
                    (Op::Call(_), Role::Called | Role::Builtin) => callee.result,
                    (Op::Suspend(_) | Op::Global(_), Role::Thunk(_)) => Lazy,
                    _ => return None,
                };
                (reps(&callee.parameters), result)
            }
            Op::Fill(_) => (vec![Value, Lazy], Value),
            Op::Text => (vec![Int; arguments.len()], Value),
            Op::Length => (vec![Value], Int),
            Op::Element(_) => (vec![Value, Int], widest(var.rep)),
            Op::Store(_) => (vec![Value, Int, widest(arguments.last()?.rep())], Value),
            Op::Move(_) => (vec![Value, Int, Value, Int, Int], Int),
            Op::Force => (vec![Lazy], Value),
            Op::Peek | Op::EndRun(_) => (vec![Lazy], Lazy),
            Op::Box(tag) => (vec![Rep::unboxed(tag)], Value),
            Op::Unbox(tag) => (vec![Value], Rep::unboxed(tag)),
            Op::Compute(builtin) => (
                builtin.operands().iter().copied().map(Rep::raw).collect(),
                Rep::raw(builtin.result()?),
            ),
            Op::Apply(application) => {
                let builtin = module.applications.get(application)?.0;
                let strict = builtin.operands().len();
                ([vec![Value; strict], vec![Lazy; builtin.arity() - strict]].concat(), Value)
            }
            Op::Bits => (vec![Real], Int),
            Op::Below | Op::Least => (vec![Int, Int], Int),
            Op::Identical => (vec![Lazy, Lazy], Int),
            Op::SameData => (vec![Value, Value], Int),
            Op::Instantiate(blueprint) => {
                (vec![Lazy; module.blueprints.get(blueprint)?.inputs], Lazy)
            }
            Op::Count | Op::StartRun(_) => (Vec::new(), Int),
        })
    }
}

#[cfg(test)]
mod tests {
    use contractum_kernel::{Origin, Program, Stuck};

    use super::*;
    use crate::middle::Ids;
    use crate::{Evaluation, Options, lower};

    const WORD: Var = Var::numbered(0, Rep::Lazy);
    const VALUE: Var = Var::numbered(1, Rep::Value);
    const THUNK: Var = Var::numbered(2, Rep::Lazy);

    /// What is wrong with a function of `WORD`.
    fn violation(statements: impl Into<Vec<Statement>>, exit: Exit) -> Option<String> {
        let options = Options::new(Evaluation::Functional);
        let module = lower::lower(
            &Program::new(Stuck::Stays),
            &[],
            &options,
            &contractum_kernel::Limits::with_memory(1 << 20),
        )
        .unwrap();
        let body = Block { statements: statements.into(), exit };
        let function = Function::new(String::new(), Role::Called, vec![WORD], body, Ids(4));
        module.verify(&function).err().map(|violation| violation.to_string())
    }

    fn force() -> Statement {
        Statement::bind(VALUE, Op::Force, [WORD.into()])
    }

    fn done() -> Exit {
        Exit::Return(VALUE.into())
    }

    #[test]
    fn a_variable_is_bound_once_before_its_use() {
        assert_eq!(violation([force()], done()), None);
        assert_eq!(violation([], done()).unwrap(), "v1 is not in scope");
        assert_eq!(
            violation([force(), force()], done()).unwrap(),
            "the id 1 is bound within its own scope"
        );
        let delayed =
            Statement::Delay(THUNK, Origin::default(), Block::returning(VALUE, [force()]));
        assert_eq!(violation([delayed], done()).unwrap(), "v1 is not in scope");
    }

    #[test]
    fn only_a_value_is_returned_or_opened() {
        assert_eq!(
            violation([], Exit::Return(WORD.into())).unwrap(),
            "return takes [Value], and is given [Lazy]"
        );
        let field = Statement::bind(THUNK, Op::Field(Tag::HELD, 0), [WORD.into()]);
        assert!(violation([field], Exit::UNREACHABLE).unwrap().ends_with("is given [Lazy]"));
        let beyond = Statement::bind(THUNK, Op::Field(Tag::HELD, 1), [VALUE.into()]);
        assert!(violation([force(), beyond], done()).unwrap().contains("names what is not there"));
    }

    #[test]
    fn a_jump_stays_within_its_thunk_and_fits_its_join_point() {
        let join = || Statement::Join(Label(3), Vec::new(), Block::returning(VALUE, [force()]));
        let jump = || Exit::Jump(Label(3), Vec::new());
        assert_eq!(violation([join()], jump()), None);
        let delayed = Statement::Delay(THUNK, Origin::default(), jump().into());
        assert_eq!(
            violation([join(), delayed], jump()).unwrap(),
            "the join point j3 is not in scope"
        );
        let found = violation([join()], Exit::Jump(Label(3), vec![Atom::Int(1)]));
        assert_eq!(found.unwrap(), "j3 takes [], and is given [Int]");
    }
}
