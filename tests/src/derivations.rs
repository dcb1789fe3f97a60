//! Clean programs that derive generic functions for random types and match dynamics of them, each with
//! the output that the definitions in the language report lead to.

use std::fmt::{self, Display};

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A program and its output.
#[derive(Clone, Debug)]
pub struct Derivations(pub Lines, pub String);

/// They take values apart, build them directly and inside a tuple, and keep representations as data.
const GENERICS: &str = r#"import StdEnv, StdGeneric
generic shown a :: a -> String
shown{|Int|} n = toString n
shown{|UNIT|} _ = "."
shown{|PAIR|} f g (PAIR x y) = "<" +++ f x +++ " " +++ g y +++ ">"
shown{|EITHER|} f _ (LEFT x) = "L" +++ f x
shown{|EITHER|} _ g (RIGHT y) = "R" +++ g y
shown{|CONS of {gcd_name, gcd_arity = 0}|} _ _ = gcd_name
shown{|CONS of d|} f (CONS x) = d.gcd_name +++ "@" +++ toString d.gcd_index +++ f x
shown{|OBJECT of d|} f (OBJECT x) = d.gtd_name +++ ":" +++ f x
shown{|RECORD of d|} f (RECORD x) = d.grd_name +++ f x
shown{|FIELD of d|} f (FIELD x) = d.gfd_cons.grd_fields !! d.gfd_index +++ "=" +++ f x
generic same a :: !a !a -> Bool
same{|Int|} x y = x == y
same{|UNIT|} _ _ = True
same{|PAIR|} f g (PAIR a b) (PAIR c d) = f a c && g b d
same{|EITHER|} f _ (LEFT a) (LEFT b) = f a b
same{|EITHER|} _ g (RIGHT a) (RIGHT b) = g a b
same{|EITHER|} _ _ _ _ = False
same{|CONS|} f (CONS a) (CONS b) = f a b
same{|OBJECT|} f (OBJECT a) (OBJECT b) = f a b
same{|RECORD|} f (RECORD a) (RECORD b) = f a b
same{|FIELD|} f (FIELD a) (FIELD b) = f a b
generic order a :: a a -> Int
order{|Int|} x y = sign (x - y)
order{|UNIT|} _ _ = 0
order{|PAIR|} f g (PAIR a b) (PAIR c d) = case f a c of 0 -> g b d; first -> first
order{|EITHER|} f _ (LEFT a) (LEFT b) = f a b
order{|EITHER|} _ g (RIGHT a) (RIGHT b) = g a b
order{|EITHER|} _ _ (LEFT _) _ = -1
order{|EITHER|} _ _ _ _ = 1
order{|CONS|} f (CONS a) (CONS b) = f a b
order{|OBJECT|} f (OBJECT a) (OBJECT b) = f a b
order{|RECORD|} f (RECORD a) (RECORD b) = f a b
order{|FIELD|} f (FIELD a) (FIELD b) = f a b
generic mapped a b :: .a -> .b
mapped{|c|} x = x
mapped{|UNIT|} x = x
mapped{|PAIR|} f g (PAIR x y) = PAIR (f x) (g y)
mapped{|EITHER|} f _ (LEFT x) = LEFT (f x)
mapped{|EITHER|} _ g (RIGHT y) = RIGHT (g y)
mapped{|CONS|} f (CONS x) = CONS (f x)
mapped{|OBJECT|} f (OBJECT x) = OBJECT (f x)
mapped{|RECORD|} f (RECORD x) = RECORD (f x)
mapped{|FIELD|} f (FIELD x) = FIELD (f x)
generic kept a | same a :: a a -> a
kept{|Int|} _ y = y
kept{|UNIT|} x _ = x
kept{|PAIR|} f _ g _ (PAIR a b) (PAIR c d) = last [PAIR c b, PAIR (f a c) (g b d)]
kept{|EITHER|} f same _ _ (LEFT a) (LEFT b) | not (same a b) = LEFT (f a b)
kept{|EITHER|} _ _ g _ (RIGHT a) (RIGHT b) = hd [RIGHT (g a b)]
kept{|EITHER|} _ _ _ _ x y = hd (reverse [x, y])
kept{|CONS|} f _ (CONS a) (CONS b) = CONS (f a b)
kept{|OBJECT|} f _ (OBJECT a) (OBJECT b) = OBJECT (f a b)
kept{|RECORD|} f _ x y = let (RECORD a) = x; (RECORD b) = y in RECORD (f a b)
kept{|FIELD|} f _ (FIELD a) (FIELD b) = FIELD (f a b)
generic parsed a :: [Int] -> (a, [Int])
parsed{|Int|} [n : rest] = (n, rest)
parsed{|UNIT|} rest = (UNIT, rest)
parsed{|PAIR|} f g rest
    # (x, rest) = f rest
    # (y, rest) = g rest
    = (PAIR x y, rest)
parsed{|EITHER|} f g [side : rest] = if (side == 0) (within LEFT (f rest)) (within RIGHT (g rest))
parsed{|CONS|} f rest = within CONS (f rest)
parsed{|OBJECT|} f rest = within OBJECT (f rest)
parsed{|RECORD|} f rest = within RECORD (f rest)
parsed{|FIELD|} f rest = within FIELD (f rest)
within wrap (x, rest) = (wrap x, rest)
class All a | shown{|*|}, same{|*|}, order{|*|}, mapped{|*|}, kept{|*|}, parsed{|*|} a
derive class All [], (,)
apply (f :: a -> b) second = case second of
    (x :: a) -> dynamic f x
    _ -> dynamic 'x'"#;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    /// In a definition its parameter, and in a value's type the `Int` that is mapped.
    Element,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Named(usize, Box<Type>),
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Algebraic,
    Record,
    Newtype,
}

/// The fields of each constructor. The first has only earlier types, so that values can be finite.
struct Definition(Form, Vec<Vec<Type>>);

#[derive(Clone, PartialEq)]
enum Value {
    Int { number: usize, is_element: bool },
    Node { of: Type, index: usize, fields: Vec<Value> },
}

impl Type {
    fn random(choices: &mut Gen, named: usize, depth: usize) -> Type {
        let inner = |choices: &mut Gen| Box::new(Type::random(choices, named, depth - 1));
        match choices.below(if depth == 0 { 2 } else { 6 }) {
            0 => Type::Int,
            2 => Type::List(inner(choices)),
            3 => Type::Pair(inner(choices), inner(choices)),
            4 | 5 if named > 0 => Type::Named(choices.below(named), inner(choices)),
            _ => Type::Element,
        }
    }

    fn at(&self, element: &Type) -> Type {
        let inner = |own: &Type| Box::new(own.at(element));
        match self {
            Type::Int => Type::Int,
            Type::Element => element.clone(),
            Type::List(own) => Type::List(inner(own)),
            Type::Pair(left, right) => Type::Pair(inner(left), inner(right)),
            Type::Named(number, own) => Type::Named(*number, inner(own)),
        }
    }

    /// Whether `other` is this with some type for the element, which `found` then holds.
    fn matches(&self, other: &Type, found: &mut Option<Type>) -> bool {
        match (self, other) {
            (Type::Element, _) => found.get_or_insert_with(|| other.clone()) == other,
            (Type::List(own), Type::List(other)) => own.matches(other, found),
            (Type::Pair(a, b), Type::Pair(c, d)) => a.matches(c, found) && b.matches(d, found),
            (Type::Named(m, own), Type::Named(n, other)) => m == n && own.matches(other, found),
            _ => self == other,
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(out, "Int"),
            Type::Element => write!(out, "a"),
            Type::List(own) => write!(out, "[{own}]"),
            Type::Pair(left, right) => write!(out, "({left}, {right})"),
            Type::Named(number, own) => write!(out, "(T{number} {own})"),
        }
    }
}

/// The sides of `EITHER` that lead to one of so many constructors.
fn turns(index: usize, count: usize) -> Vec<usize> {
    match count / 2 {
        0 => Vec::new(),
        half if index < half => [vec![0], turns(index, half)].concat(),
        half => [vec![1], turns(index - half, count - half)].concat(),
    }
}

fn paired(texts: &[String]) -> String {
    match texts {
        [only] => only.clone(),
        _ => {
            format!("<{} {}>", paired(&texts[..texts.len() / 2]), paired(&texts[texts.len() / 2..]))
        }
    }
}

struct Types(Vec<Definition>);

impl Types {
    fn random(choices: &mut Gen) -> Types {
        let count = 1 + choices.below(3);
        let definition = |own: usize| {
            let form =
                choices.pick(&[Form::Algebraic, Form::Algebraic, Form::Record, Form::Newtype]);
            let constructors = if form == Form::Algebraic { 1 + choices.below(6) } else { 1 };
            let constructor = |index| {
                let fields = match form {
                    Form::Algebraic => choices.below(5),
                    Form::Record => 1 + choices.below(5),
                    Form::Newtype => 1,
                };
                (0..fields)
                    .map(|_| Type::random(choices, if index == 0 { own } else { count }, 2))
                    .collect()
            };
            Definition(form, (0..constructors).map(constructor).collect())
        };
        Types((0..count).map(definition).collect())
    }

    fn definition(&self, number: usize) -> String {
        let Definition(form, constructors) = &self.0[number];
        let constructor = |(index, fields): (usize, &Vec<Type>)| {
            self.written(number, index, " :: ", fields.iter().map(Type::to_string))
        };
        let all: Vec<_> = constructors.iter().enumerate().map(constructor).collect();
        let sign = if *form == Form::Newtype { "=:" } else { "=" };
        format!(":: T{number} a {sign} {}\nderive class All T{number}", all.join(" | "))
    }

    /// A constructor with the types or the values of its fields.
    fn written(
        &self,
        number: usize,
        index: usize,
        sign: &str,
        fields: impl Iterator<Item = String>,
    ) -> String {
        if self.0[number].0 != Form::Record {
            return fields
                .fold(format!("C{number}_{index}"), |text, field| format!("{text} {field}"));
        }
        let labelled: Vec<_> =
            fields.enumerate().map(|(at, own)| format!("f{number}_{at}{sign}{own}")).collect();
        format!("{{{}}}", labelled.join(", "))
    }

    fn constructors(&self, of: &Type) -> Vec<Vec<Type>> {
        match of {
            Type::List(own) => vec![vec![(**own).clone(), of.clone()], Vec::new()],
            Type::Pair(left, right) => vec![vec![(**left).clone(), (**right).clone()]],
            Type::Named(number, own) => self.0[*number]
                .1
                .iter()
                .map(|fields| fields.iter().map(|field| field.at(own)).collect())
                .collect(),
            Type::Int | Type::Element => Vec::new(),
        }
    }

    fn value(&self, choices: &mut Gen, of: &Type, depth: usize) -> Value {
        let constructors = self.constructors(of);
        if constructors.is_empty() {
            return Value::Int { number: choices.below(3), is_element: *of == Type::Element };
        }
        let index = if depth > 0 {
            choices.below(constructors.len())
        } else {
            matches!(of, Type::List(_)).into()
        };
        let fields =
            constructors[index].iter().map(|own| self.value(choices, own, depth.saturating_sub(1)));
        Value::Node { of: of.clone(), index, fields: fields.collect() }
    }

    fn source(&self, value: &Value) -> String {
        let (of, index, fields) = match value {
            Value::Int { number, .. } => return number.to_string(),
            Value::Node { of, index, fields } => {
                (of, *index, fields.iter().map(|own| self.source(own)))
            }
        };
        match of {
            Type::Named(number, _) => format!("({})", self.written(*number, index, " = ", fields)),
            Type::List(_) => format!("[{}]", Vec::from_iter(fields).join(" : ")),
            _ => format!("({})", Vec::from_iter(fields).join(", ")),
        }
    }

    /// What `shown` gives once `added` has been added to each element.
    fn shown(&self, value: &Value, added: usize) -> String {
        let (of, index, fields) = match value {
            Value::Int { number, is_element } => {
                return (number + added * usize::from(*is_element)).to_string();
            }
            Value::Node { of, index, fields } => {
                (of, *index, Vec::from_iter(fields.iter().map(|own| self.shown(own, added))))
            }
        };
        let (name, constructor) = match of {
            Type::Named(number, _) => match self.0[*number].0 {
                Form::Algebraic => (format!("T{number}"), format!("C{number}_{index}")),
                Form::Newtype => return format!("T{number}:{}", fields[0]),
                Form::Record => {
                    let labelled =
                        fields.iter().enumerate().map(|(at, own)| format!("f{number}_{at}={own}"));
                    return format!("T{number}{}", paired(&Vec::from_iter(labelled)));
                }
            },
            Type::List(_) => ("_List".into(), ["_Cons", "_Nil"][index].into()),
            _ => ("_Tuple2".into(), "_Tuple2".into()),
        };
        let sides: String = turns(index, self.constructors(of).len())
            .iter()
            .map(|&side| ["L", "R"][side])
            .collect();
        let rest =
            if fields.is_empty() { String::new() } else { format!("@{index}{}", paired(&fields)) };
        format!("{name}:{sides}{constructor}{rest}")
    }

    /// What `parsed` makes it from.
    fn tokens(&self, value: &Value) -> Vec<usize> {
        match value {
            Value::Int { number, .. } => vec![*number],
            Value::Node { of, index, fields } => {
                let rest = fields.iter().flat_map(|own| self.tokens(own));
                turns(*index, self.constructors(of).len()).into_iter().chain(rest).collect()
            }
        }
    }
}

impl Arbitrary for Derivations {
    fn arbitrary(choices: &mut Gen) -> Derivations {
        let types = Types::random(choices);
        let count = types.0.len();
        let subject = Type::Named(count - 1, Box::new(Type::Element));
        let [x, y] = [(); 2].map(|()| types.value(choices, &subject, 3));
        let mut lines: Vec<_> = GENERICS.lines().map(String::from).collect();
        lines.extend((0..count).map(|number| types.definition(number)));
        let closed = subject.at(&Type::Int);
        for (name, value) in [("x", &x), ("y", &y)] {
            lines.push(format!("{name} :: {closed}\n{name} = {}", types.source(value)));
        }
        let truth = |holds| if holds { "True" } else { "False" }.to_owned();
        let mut goals = vec![
            ("shown{|*|} x".to_owned(), types.shown(&x, 0)),
            ("toString (same{|*|} x y)".to_owned(), truth(x == y)),
            ("toString (same{|*|} y y)".to_owned(), truth(true)),
            (
                "toString (order{|*|} x y)".to_owned(),
                (types.tokens(&x).cmp(&types.tokens(&y)) as i8).to_string(),
            ),
            ("shown{|*|} (mapped{|*->*|} ((+) 5) y)".to_owned(), types.shown(&y, 5)),
            ("shown{|*|} (kept{|*|} x y)".to_owned(), types.shown(&y, 0)),
            (
                format!("shown{{|*|}} (hd [fst (parsed{{|*|}} {:?}), y])", types.tokens(&x)),
                types.shown(&x, 0),
            ),
        ];

        let patterns: Vec<_> = (0..5)
            .map(|_| Type::random(choices, count, 2))
            .filter(|own| *own != Type::Element)
            .collect();
        lines.extend(
            patterns.iter().enumerate().map(|(at, own)| format!("which (_ :: {own}) = \"{at}\"")),
        );
        lines.push("which _ = \"none\"".to_owned());
        for pattern in &patterns {
            let element = Type::random(choices, count, 1).at(&Type::Int);
            let packed =
                if choices.one_in(3) { Type::random(choices, count, 2) } else { pattern.clone() }
                    .at(&element);
            let position = patterns.iter().position(|own| own.matches(&packed, &mut None));
            let dynamic = format!("(dynamic undef :: {packed})");
            let dynamic =
                choices.pick(&[format!("(apply (dynamic id :: A.a: a -> a) {dynamic})"), dynamic]);
            goals.push((
                format!("which {dynamic}"),
                position.map_or("none".to_owned(), |at| at.to_string()),
            ));
        }
        let unpacked = format!("case dynamic [y] of ([z : _] :: [{closed}]) -> shown{{|*|}} z");
        goals.push((unpacked, types.shown(&y, 0)));

        let (goals, results): (Vec<_>, Vec<_>) = goals.into_iter().unzip();
        lines.push(format!("Start = [{}]", goals.join(", ")));
        Derivations(Lines(lines), format!("[\"{}\"]\n", results.join("\",\"")))
    }
}
