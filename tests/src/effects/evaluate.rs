//! What a program must do: call by need, straight from the tree, with a copy at every update.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::{Binder, Elements, Expr, Form, INPUT, LENGTH, Script, Type, Variable, Wrapper};

const MAX_STEPS: usize = 4000;
const MAX_DEPTH: usize = 300;
/// Any larger number might not survive as a real.
const MAX_MAGNITUDE: i64 = 1 << 40;

/// Where a program writes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Channel {
    Output,
    Errors,
    Disk,
}

/// All that can be seen of a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behaviour {
    /// What is written to the output and the errors, in order. Neighbours differ in their channel.
    pub console: Vec<(Channel, String)>,
    /// The text of its file on the disk.
    pub disk: String,
    /// Whether it ends in a failure.
    pub fails: bool,
}

impl Behaviour {
    /// Adds to what has been written.
    pub fn write(&mut self, channel: Channel, text: &str) {
        match self.console.last_mut() {
            _ if channel == Channel::Disk => self.disk += text,
            Some((last, earlier)) if *last == channel => *earlier += text,
            _ => self.console.push((channel, text.to_owned())),
        }
    }
}

impl Script {
    /// What it does, unless it goes on for too long.
    pub fn behaviour(&self) -> Option<Behaviour> {
        let run = Run {
            script: self,
            globals: self.functions.iter().map(|_| OnceCell::new()).collect(),
            seen: RefCell::default(),
            read: Cell::new(0),
            steps: Cell::new(0),
            depth: Cell::new(0),
        };
        let fails = match run.start() {
            Ok(()) => false,
            Err(Halt::Failed) => true,
            Err(Halt::GivenUp) => return None,
        };
        Some(Behaviour { fails, ..run.seen.take() })
    }
}

enum Halt {
    Failed,
    GivenUp,
}

type Outcome<'p> = Result<Value<'p>, Halt>;

#[derive(Clone)]
enum Value<'p> {
    Int(i64),
    Nil,
    /// A pair, or a cell of a list.
    Two([Thunk<'p>; 2]),
    Array([Thunk<'p>; LENGTH]),
    File(Channel),
    Closure(Variable, &'p Expr, Environment<'p>),
}

type Code<'p> = Box<dyn FnOnce(&Run<'p>) -> Outcome<'p> + 'p>;

#[derive(Clone)]
struct Thunk<'p>(Rc<(OnceCell<Value<'p>>, Cell<Option<Code<'p>>>)>);

fn delay<'p>(code: impl FnOnce(&Run<'p>) -> Outcome<'p> + 'p) -> Thunk<'p> {
    Thunk(Rc::new((OnceCell::new(), Cell::new(Some(Box::new(code))))))
}

fn ready(value: Value) -> Thunk {
    Thunk(Rc::new((value.into(), Cell::new(None))))
}

#[derive(Clone, Default)]
struct Environment<'p>(Vec<(Variable, Thunk<'p>)>);

impl<'p> Environment<'p> {
    fn with<const N: usize>(&self, names: [Variable; N], values: [Thunk<'p>; N]) -> Self {
        Environment(self.0.iter().cloned().chain(names.into_iter().zip(values)).collect())
    }

    fn delay(&self, expr: &'p Expr) -> Thunk<'p> {
        let environment = self.clone();
        delay(move |run| run.evaluate(expr, &environment))
    }
}

struct Run<'p> {
    script: &'p Script,
    globals: Vec<OnceCell<Thunk<'p>>>,
    seen: RefCell<Behaviour>,
    /// How much of the input has been read.
    read: Cell<usize>,
    steps: Cell<usize>,
    depth: Cell<usize>,
}

impl<'p> Run<'p> {
    fn start(&self) -> Result<(), Halt> {
        let channel = if self.script.is_on_disk { Channel::Disk } else { Channel::Output };
        let file = Environment::default().with([Script::FILE], [ready(Value::File(channel))]);
        let mut rest = self.evaluate(&self.script.start, &file)?;
        if self.script.start.ty == Type::List {
            let mut separator = "";
            self.write(Channel::Output, "[");
            while let Value::Two([head, tail]) = rest {
                self.write(Channel::Output, std::mem::replace(&mut separator, ","));
                self.write(Channel::Output, &self.int(&head)?.to_string());
                rest = self.force(&tail)?;
            }
            self.write(Channel::Output, "]\n");
        }
        Ok(())
    }

    fn write(&self, channel: Channel, text: &str) {
        if !text.is_empty() {
            self.seen.borrow_mut().write(channel, text);
        }
    }

    fn force(&self, Thunk(thunk): &Thunk<'p>) -> Outcome<'p> {
        if let Some(code) = thunk.1.take() {
            let value = self.nested(|| code(self))?;
            thunk.0.get_or_init(|| value);
        }
        thunk.0.get().cloned().ok_or(Halt::GivenUp)
    }

    fn nested(&self, work: impl FnOnce() -> Outcome<'p>) -> Outcome<'p> {
        self.steps.update(|steps| steps + 1);
        self.depth.update(|depth| depth + 1);
        if self.steps.get() > MAX_STEPS || self.depth.get() > MAX_DEPTH {
            return Err(Halt::GivenUp);
        }
        let outcome = work();
        self.depth.update(|depth| depth - 1);
        outcome
    }

    fn int(&self, thunk: &Thunk<'p>) -> Result<i64, Halt> {
        match self.force(thunk)? {
            Value::Int(int) if int.abs() < MAX_MAGNITUDE => Ok(int),
            _ => Err(Halt::GivenUp),
        }
    }

    /// The sides of a pair, or the head and tail of a list that is not empty.
    fn two(&self, thunk: &Thunk<'p>) -> Result<Option<[Thunk<'p>; 2]>, Halt> {
        Ok(if let Value::Two(sides) = self.force(thunk)? { Some(sides) } else { None })
    }

    fn array(&self, thunk: &Thunk<'p>) -> Result<[Thunk<'p>; LENGTH], Halt> {
        if let Value::Array(elements) = self.force(thunk)? { Ok(elements) } else { unreachable!() }
    }

    fn channel(&self, thunk: &Thunk<'p>) -> Result<Channel, Halt> {
        if let Value::File(channel) = self.force(thunk)? { Ok(channel) } else { unreachable!() }
    }

    /// What an array of this type keeps of a number.
    fn stored(&self, ty: &Type, number: &Thunk<'p>) -> Result<Thunk<'p>, Halt> {
        Ok(ready(Value::Int(match ty {
            Type::Array(Elements::Lazy) => return Ok(number.clone()),
            Type::Array(Elements::Bools) => self.int(number)? & 1,
            Type::Array(Elements::Chars) => (self.int(number)? & 15) + 97,
            _ => self.int(number)?,
        })))
    }

    fn evaluate(&self, expr: &'p Expr, environment: &Environment<'p>) -> Outcome<'p> {
        self.nested(|| {
            let parts: Vec<_> = expr.parts.iter().map(|part| environment.delay(part)).collect();
            self.apply(expr, &parts, environment)
        })
    }

    fn apply(
        &self,
        expr: &'p Expr,
        parts: &[Thunk<'p>],
        environment: &Environment<'p>,
    ) -> Outcome<'p> {
        let int = |position: usize| self.int(&parts[position]);
        let within = |index: i64| {
            usize::try_from(index).ok().filter(|&index| index < LENGTH).ok_or(Halt::Failed)
        };
        Ok(match expr.form {
            Form::Int(value) => Value::Int(value),
            Form::Variable(variable) => {
                let bound = environment.0.iter().rfind(|(own, _)| *own == variable);
                self.force(&bound.ok_or(Halt::GivenUp)?.1)?
            }
            Form::Add => Value::Int(int(0)? + int(1)?),
            Form::Subtract => Value::Int(int(0)? - int(1)?),
            Form::Divide => Value::Int(int(0)?.checked_div(int(1)?).ok_or(Halt::Failed)?),
            Form::Low => Value::Int(int(0)? & 3),
            Form::If { .. } => self.force(&parts[if int(0)? < int(1)? { 2 } else { 3 }])?,
            Form::Case => self.force(&parts[1 + (int(0)? as usize).min(parts.len() - 2)])?,
            Form::Both => self.force(&parts[if int(0)? == 0 && int(1)? == 0 { 2 } else { 3 }])?,
            Form::Let(binder, variable) => {
                if binder == Binder::Strict && expr.parts[1].has(Form::Variable(variable)) {
                    self.force(&parts[0])?;
                }
                self.evaluate(&expr.parts[1], &environment.with([variable], [parts[0].clone()]))?
            }
            Form::Split(binder, variables) => {
                if let Binder::Strict | Binder::Case = binder {
                    self.force(&parts[0])?;
                }
                let sides = [0, 1].map(|side| {
                    let pair = parts[0].clone();
                    delay(move |run| run.force(&run.two(&pair)?.expect("it is a pair")[side]))
                });
                self.evaluate(&expr.parts[1], &environment.with(variables, sides))?
            }
            Form::Pair | Form::Cons => {
                if let Type::Pair(Wrapper::Firm, _) = expr.ty {
                    parts.iter().try_for_each(|side| self.force(side).map(drop))?;
                }
                Value::Two([parts[0].clone(), parts[1].clone()])
            }
            Form::Lambda(variable) => Value::Closure(variable, &expr.parts[0], environment.clone()),
            Form::Apply => {
                let Value::Closure(variable, body, captured) = self.force(&parts[0])? else {
                    unreachable!()
                };
                self.evaluate(body, &captured.with([variable], [parts[1].clone()]))?
            }
            Form::Call(number) => self.call(number, parts)?,

            Form::NewArray => {
                let filler = self.stored(&expr.ty, &parts[0])?;
                Value::Array(std::array::from_fn(|_| filler.clone()))
            }
            Form::Update => {
                let (mut copy, index) = (self.array(&parts[0])?, int(1)?);
                let element = self.stored(&expr.ty, &parts[2])?;
                copy[within(index)?] = element;
                Value::Array(copy)
            }
            Form::Select => self.force(&self.array(&parts[0])?[within(int(1)?)?])?,
            Form::UniqueSelect => {
                Value::Two([self.array(&parts[0])?[within(int(1)?)?].clone(), parts[0].clone()])
            }
            Form::Digest => {
                let add = |sum: i64, element| Ok(sum * 3 + self.int(element)?);
                Value::Int(self.array(&parts[0])?.iter().try_fold(0, add)? % 11)
            }
            Form::Copy | Form::Within(_) => self.force(&parts[0])?,

            Form::Stderr => Value::File(Channel::Errors),
            Form::Put => {
                let channel = self.channel(&parts[0])?;
                let text = match self.force(&parts[1])? {
                    Value::Array(codes) => codes
                        .iter()
                        .map(|code| Ok(self.int(code)? as u8 as char))
                        .collect::<Result<_, _>>()?,
                    _ => int(1)?.to_string(),
                };
                self.write(channel, &text);
                Value::File(channel)
            }
            Form::Get => {
                self.force(&parts[0])?;
                let code = INPUT
                    .as_bytes()
                    .get(self.read.replace(self.read.get() + 1))
                    .copied()
                    .unwrap_or(0);
                Value::Two([ready(Value::Int(code.into())), parts[0].clone()])
            }
            Form::Finish => self.force(&parts[0]).map(|_| Value::Int(1))?,
            Form::Trace(mark) => {
                self.write(Channel::Errors, &format!("<{mark}>"));
                self.force(&parts[0])?
            }
            Form::Abort => return Err(Halt::Failed),
            Form::Forever => return Err(Halt::GivenUp),

            Form::Nil => Value::Nil,
            Form::Range if int(0)? > MAX_DEPTH as i64 => return Err(Halt::GivenUp),
            Form::Range => (1..=int(0)?)
                .rfold(Value::Nil, |tail, head| Value::Two([Value::Int(head), tail].map(ready))),
            Form::Append => self.append(&parts[0], parts[1].clone())?,
            Form::Take => self.take(int(0)?, &parts[1])?,
            Form::Sum => {
                let (mut sum, mut rest) = (0, parts[0].clone());
                while let Some([head, tail]) = self.two(&rest)? {
                    (sum, rest) = (sum + self.int(&head)?, tail);
                }
                Value::Int(sum)
            }
            Form::Uncons(variables) => match self.two(&parts[0])? {
                None => self.force(&parts[1])?,
                Some(cell) => self.evaluate(&expr.parts[2], &environment.with(variables, cell))?,
            },
            Form::Map(_) | Form::Filter(_) | Form::Foldl(_) | Form::Foldr(_) => {
                self.traverse(expr, environment, parts[1].clone(), &parts[parts.len() - 1])?
            }
        })
    }

    fn call(&self, number: usize, arguments: &[Thunk<'p>]) -> Outcome<'p> {
        let function = &self.script.functions[number];
        let mut environment = Environment::default();
        if arguments.is_empty() {
            return self
                .force(self.globals[number].get_or_init(|| environment.delay(&function.body)));
        }
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            if parameter.is_strict {
                self.force(argument)?;
            }
            environment.0.push((parameter.variable, argument.clone()));
        }
        self.evaluate(&function.body, &environment)
    }

    fn append(&self, front: &Thunk<'p>, back: Thunk<'p>) -> Outcome<'p> {
        let Some([head, tail]) = self.two(front)? else { return self.force(&back) };
        Ok(Value::Two([head, delay(move |run| run.append(&tail, back))]))
    }

    fn take(&self, count: i64, list: &Thunk<'p>) -> Outcome<'p> {
        let cell = if count > 0 { self.two(list)? } else { None };
        let Some([head, tail]) = cell else { return Ok(Value::Nil) };
        Ok(Value::Two([head, delay(move |run| run.take(count - 1, &tail))]))
    }

    /// A map, filter or fold from `list` on. Only a fold has a use for `result`.
    fn traverse(
        &self,
        expr: &'p Expr,
        environment: &Environment<'p>,
        result: Thunk<'p>,
        list: &Thunk<'p>,
    ) -> Outcome<'p> {
        let Some([head, tail]) = self.two(list)? else {
            let is_fold = matches!(expr.form, Form::Foldl(_) | Form::Foldr(_));
            return if is_fold { self.force(&result) } else { Ok(Value::Nil) };
        };
        let (body, outer) = (&expr.parts[0], environment.clone());
        let onward = |result| delay(move |run| run.traverse(expr, &outer, result, &tail));
        match expr.form {
            Form::Map(x) => {
                Ok(Value::Two([environment.with([x], [head]).delay(body), onward(result)]))
            }
            Form::Filter(x) => {
                match self.int(&environment.with([x], [head.clone()]).delay(body))? & 1 {
                    1 => Ok(Value::Two([head, onward(result)])),
                    _ => self.force(&onward(result)),
                }
            }
            Form::Foldl(names) => {
                self.force(&onward(environment.with(names, [result, head]).delay(body)))
            }
            Form::Foldr(names) => {
                self.evaluate(body, &environment.with(names, [onward(result), head]))
            }
            _ => unreachable!("it traverses a list"),
        }
    }
}
