//! Expressions of ISWIM with their values, which exercise the scopes and continuations of strict code.

use std::fmt;
use std::rc::Rc;

use quickcheck::{Arbitrary, Gen};

use crate::Choose;

const NAMES: [&str; 3] = ["x", "y", "z"];

/// An expression whose value is an integer. The variables `x`, `y` and `z` are integers, `f` is a
/// function, and `k` leaves the expression that bound it.
#[derive(Clone)]
pub enum Expression {
    /// A literal.
    Number(i64),
    /// The variable at this position.
    Variable(usize),
    /// `-`, kept small by `mod`.
    Difference(Rc<[Expression; 2]>),
    /// `if a < b then c else d`
    Choice(Rc<[Expression; 4]>),
    /// Two variables at once: their values, and then the body.
    Both([usize; 2], Rc<[Expression; 3]>),
    /// A new `f` with this parameter: its body, and then the scope.
    Function(usize, Rc<[Expression; 2]>),
    /// `f` of this.
    Call(Rc<Expression>),
    /// A new `k`, made with `J`.
    Landing(Rc<Expression>),
    /// `k` of this.
    Jump(Rc<Expression>),
}

#[derive(Clone, Default)]
struct Scope {
    values: [i64; 3],
    function: Option<Rc<(usize, Expression, Scope)>>,
    landing: usize,
}

impl Expression {
    /// It with all its names bound.
    pub fn closed(&self) -> String {
        format!(
            "(let x = 0 & y = 0 & z = 0 & f n = n in (fn _ -> let k = J (fn v -> v) in {self:?}) 0)"
        )
    }

    /// The value of that.
    pub fn value(&self) -> i64 {
        self.evaluate(&Scope::default(), &mut 0).unwrap_or_else(|(_, value)| value)
    }

    /// A jump is an error, with the number of its landing.
    fn evaluate(&self, scope: &Scope, landings: &mut usize) -> Result<i64, (usize, i64)> {
        let mut inner = scope.clone();
        match self {
            Expression::Number(number) => Ok(*number),
            Expression::Variable(name) => Ok(scope.values[*name]),
            Expression::Difference(parts) => Ok((parts[0].evaluate(scope, landings)?
                - parts[1].evaluate(scope, landings)?)
                % 100),
            Expression::Choice(parts) => {
                let is_less =
                    parts[0].evaluate(scope, landings)? < parts[1].evaluate(scope, landings)?;
                parts[if is_less { 2 } else { 3 }].evaluate(scope, landings)
            }
            Expression::Both(names, parts) => {
                for (&name, part) in names.iter().zip(&parts[..]) {
                    inner.values[name] = part.evaluate(scope, landings)?;
                }
                parts[2].evaluate(&inner, landings)
            }
            Expression::Function(parameter, parts) => {
                inner.function = Some(Rc::new((*parameter, parts[0].clone(), scope.clone())));
                parts[1].evaluate(&inner, landings)
            }
            Expression::Call(argument) => {
                let argument = argument.evaluate(scope, landings)?;
                let Some((parameter, body, home)) = scope.function.as_deref() else {
                    return Ok(argument);
                };
                inner = home.clone();
                inner.values[*parameter] = argument;
                body.evaluate(&inner, landings)
            }
            Expression::Landing(body) => {
                *landings += 1;
                inner.landing = *landings;
                body.evaluate(&inner, landings)
                    .or_else(|jump| if jump.0 == inner.landing { Ok(jump.1) } else { Err(jump) })
            }
            Expression::Jump(value) => Err((scope.landing, value.evaluate(scope, landings)?)),
        }
    }

    fn random(choices: &mut Gen, depth: usize) -> Expression {
        let (name, kind) =
            (choices.below(NAMES.len()), choices.below(if depth == 0 { 2 } else { 16 }));
        let number = choices.below(50) as i64;
        let mut part = |_| Expression::random(choices, depth - 1);
        match kind {
            0 => Expression::Number(number),
            1 => Expression::Variable(name),
            2..=4 => Expression::Difference(Rc::new(std::array::from_fn(part))),
            5 | 6 => Expression::Choice(Rc::new(std::array::from_fn(part))),
            7 | 8 => Expression::Both(
                [name, (name + 1) % NAMES.len()],
                Rc::new(std::array::from_fn(part)),
            ),
            9 | 10 => Expression::Function(name, Rc::new(std::array::from_fn(part))),
            11..=13 => Expression::Call(Rc::new(part(0))),
            14 => Expression::Landing(Rc::new(part(0))),
            _ => Expression::Jump(Rc::new(part(0))),
        }
    }
}

impl Arbitrary for Expression {
    fn arbitrary(choices: &mut Gen) -> Expression {
        Expression::random(choices, 4)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expression::Number(number) => write!(f, "{number}"),
            Expression::Variable(name) => write!(f, "{}", NAMES[*name]),
            Expression::Difference(parts) => {
                write!(f, "(({:?} - {:?}) mod 100)", parts[0], parts[1])
            }
            Expression::Choice(parts) => {
                let [a, b, c, d] = &**parts;
                write!(f, "(if {a:?} < {b:?} then {c:?} else {d:?})")
            }
            Expression::Both(names, parts) => {
                let ([one, other], [a, b, body]) = (names.map(|name| NAMES[name]), &**parts);
                write!(f, "(let {one} = {a:?} & {other} = {b:?} in {body:?})")
            }
            Expression::Function(name, parts) => {
                write!(f, "({:?} where f {} = {:?})", parts[1], NAMES[*name], parts[0])
            }
            Expression::Call(argument) => write!(f, "(f {argument:?})"),
            Expression::Landing(body) => {
                write!(f, "((fn _ -> let k = J (fn v -> v) in {body:?}) 0)")
            }
            Expression::Jump(value) => write!(f, "(k {value:?})"),
        }
    }
}
