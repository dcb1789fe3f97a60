//! Makes programs at random. A unique value is dealt to one part of an expression, or to each branch.

mod features;
mod hazards;
mod scope;

use quickcheck::{Arbitrary, Gen};

use self::features::Features;
use self::scope::{Recursion, Scope, Typed};
use super::{
    Binder, Elements, Expr, Form, Function, LENGTH, Parameter, Script, Setting, Type, Variable,
    Wrapper,
};
use crate::Choose;

/// The arms of a `case` that makes its function too large to inline.
const WIDE: usize = 14;

impl Arbitrary for Script {
    fn arbitrary(choices: &mut Gen) -> Script {
        let features = Features::pick(choices);
        let mut generator = Generator { choices, features, functions: Vec::new(), variables: 0 };
        match generator.features.has_hazards {
            true => generator.hazardous_functions(),
            false => (0..1 + generator.choices.below(3)).for_each(|_| generator.function()),
        }
        let (ty, owned) = match generator.features.files && !generator.choices.one_in(4) {
            true => (Type::File, vec![vec![(Script::FILE, Type::File)]]),
            false => (Type::List, Vec::new()),
        };
        let start = generator.start(&ty, Scope { owned, ..Scope::default() });
        let Generator { functions, features, .. } = generator;
        Script { functions, start, is_on_disk: features.disk }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Script>> {
        Box::new(self.smaller())
    }
}

struct Generator<'g> {
    choices: &'g mut Gen,
    features: Features,
    /// The last is the one that is being made, and has a body only to give its type.
    functions: Vec<Function>,
    variables: Variable,
}

fn int(value: usize) -> Expr {
    Expr::new(&Type::Int, Form::Int(value as i64), [])
}

fn mention((variable, ty): &Typed) -> Expr {
    Expr::new(ty, Form::Variable(*variable), [])
}

impl Generator<'_> {
    fn variable(&mut self) -> Variable {
        self.variables += 1;
        self.variables
    }

    fn any_type(&mut self, depth: usize) -> Type {
        let Features { arrays, wrappers, closures, lists, files, .. } = &self.features;
        match self.choices.below(9) {
            0..=2 if !arrays.is_empty() => Type::Array(self.choices.pick(arrays)),
            3 | 4 if *files => Type::File,
            5 if *lists => Type::List,
            6 if depth > 0 && !wrappers.is_empty() => {
                Type::pair(self.choices.pick(wrappers), self.any_type(0), self.any_type(depth - 1))
            }
            7 if depth > 0 && *closures => Type::Closure(Box::new(self.any_type(depth - 1))),
            8 => Type::Int,
            _ => self.any_type(depth),
        }
    }

    /// Mostly the type of something at hand.
    fn likely_type(&mut self, scope: &Scope) -> Type {
        match scope.owned.is_empty() || self.choices.one_in(3) {
            true => self.any_type(2),
            false => self.choices.pick(&scope.owned).swap_remove(0).1,
        }
    }

    fn function(&mut self) {
        if let Some(&elements) = self.features.arrays.first().filter(|_| self.choices.one_in(6)) {
            return self.copying_loop(&Type::Array(elements));
        }
        let mut scope = Scope::default();
        let mut parameters = Vec::new();
        let count = self.choices.pick(&[0, 1, 2, 2, 2, 3, 3, 3, 4, 4]);
        for position in 0..count {
            let ty = if position == 0 { Type::Int } else { self.any_type(2) };
            let variable = self.variable();
            scope = scope.with(variable, &ty);
            parameters.push(Parameter { variable, ty, is_strict: self.choices.one_in(6) });
        }
        let ty = match parameters.first() {
            None => self.choices.pick(&[Type::Int, Type::List]),
            Some(counter) => {
                if !self.choices.one_in(3) {
                    scope.recursion = Recursion::Untested(counter.variable);
                }
                self.likely_type(&scope)
            }
        };
        self.functions.push(Function { parameters, body: ty.constant() });
        let size = 4 + self.choices.below(18);
        let body = match self.choices.below(3) {
            0 => self.pending(&ty, scope, size),
            _ => self.expression(&ty, scope, size),
        };
        self.functions.last_mut().expect("it has been added").body = body;
    }

    /// Calls the last function, once or twice, and shows what it gives.
    fn start(&mut self, ty: &Type, mut scope: Scope) -> Expr {
        let called = self.functions.len() - 1;
        self.functions.push(Function { parameters: Vec::new(), body: ty.constant() });
        let mut shown = Vec::new();
        let mut file = scope.owned.first().map(|group| mention(&group[0]));
        let own = self.functions[called].clone();
        if own.body.ty == Type::File && own.parameters.iter().any(|own| own.ty == Type::File) {
            file = file.map(|_| self.call(called, scope.clone(), 6));
        }
        scope.owned.clear();
        for _ in 0..1 + self.choices.below(2) {
            let result = self.call(called, scope.clone(), 8);
            shown.push(self.summary(result));
        }
        self.functions.pop();
        match file {
            Some(file) => {
                shown.into_iter().fold(file, |file, x| Expr::new(ty, Form::Put, [file, x]))
            }
            None => shown
                .into_iter()
                .fold(ty.constant(), |rest, x| Expr::new(ty, Form::Cons, [x, rest])),
        }
    }

    /// A number that depends on all of a value.
    fn summary(&mut self, value: Expr) -> Expr {
        let form = match value.ty.clone() {
            Type::Int => return value,
            Type::List => Form::Sum,
            Type::Array(_) => Form::Digest,
            Type::File => Form::Finish,
            Type::Closure(result) => {
                return self.summary(Expr::new(&result, Form::Apply, [value, int(2)]));
            }
            Type::Pair(_, types) => {
                let variables = [self.variable(), self.variable()];
                let mut sides = [0, 1]
                    .map(|side| self.summary(mention(&(variables[side], types[side].clone()))));
                sides.rotate_left(self.choices.below(2));
                let both = Expr::new(&Type::Int, Form::Subtract, sides);
                return Expr::new(&Type::Int, Form::Split(Binder::Case, variables), [value, both]);
            }
        };
        Expr::new(&Type::Int, form, [value])
    }

    /// A scope for each of several parts. A unique value mostly goes to a part of its own type.
    fn deal(&mut self, scope: Scope, types: &[Type]) -> Vec<Scope> {
        let mut scopes = vec![scope.common(); types.len()];
        let all: Vec<usize> = (0..types.len()).collect();
        for group in scope.owned.into_iter().filter(|_| !all.is_empty()) {
            let suits = |&at: &usize| {
                scopes[at].owned.is_empty() && group.iter().any(|(_, ty)| *ty == types[at])
            };
            let suitable: Vec<usize> = all.iter().copied().filter(suits).collect();
            let is_free = suitable.is_empty() || self.choices.one_in(8);
            scopes[self.choices.pick(if is_free { &all } else { &suitable })].owned.push(group);
        }
        for typed in scope.unused.into_iter().filter(|_| !all.is_empty()) {
            scopes[self.choices.pick(&all)].unused.push(typed);
        }
        let result = &self.functions.last().expect("one is being made").body.ty;
        let heir = types.iter().rposition(|ty| ty == result);
        for (position, own) in scopes.iter_mut().enumerate() {
            if Some(position) == heir || self.choices.one_in(6) {
                own.recursion = scope.recursion;
            }
        }
        scopes
    }

    fn parts(&mut self, types: &[Type], scope: Scope, size: usize) -> Vec<Expr> {
        let scopes = self.deal(scope, types);
        let part = |(ty, scope)| self.expression(ty, scope, size.saturating_sub(1) / types.len());
        types.iter().zip(scopes).map(part).collect()
    }

    fn node(&mut self, ty: &Type, form: Form, types: &[Type], scope: Scope, size: usize) -> Expr {
        Expr::new(ty, form, self.parts(types, scope, size))
    }

    /// Parts the scope between a value and what follows it.
    fn first(&mut self, own: &Type, then: &Type, scope: Scope, size: usize) -> (Expr, Scope) {
        let recursion = scope.recursion;
        let mut scopes = self.deal(scope, &[own.clone(), then.clone()]);
        (self.expression(own, scopes.remove(0), size), Scope { recursion, ..scopes.remove(0) })
    }

    /// A number that is evaluated before what follows. It mostly reads, and may use something up.
    fn observation(&mut self, scope: &mut Scope, size: usize) -> Expr {
        let spent =
            (!scope.owned.is_empty() && self.choices.one_in(8)).then(|| scope.owned.remove(0));
        let unused = Vec::from_iter(scope.unused.pop_if(|_| self.choices.one_in(3)));
        let own = Scope { owned: Vec::from_iter(spent), unused, ..scope.observing() };
        self.expression(&Type::Int, own, size)
    }

    /// An expression that is as small as it can be.
    fn leaf(&mut self, ty: &Type, mut scope: Scope) -> Expr {
        if !self.features.is_thorough
            || matches!(ty, Type::Pair(..) | Type::Closure(_))
                && scope.unused.len() + scope.owned.len() > 1
        {
            return self.atom(ty, scope);
        }
        let latest = scope.owned.drain(..).filter_map(|mut group| group.pop());
        let mut all: Vec<Typed> = latest.chain(scope.unused.drain(..)).collect();
        let own = all.iter().position(|(_, own)| own == ty).map(|position| all.remove(position));
        let mut leaf = own.map_or_else(|| self.atom(ty, scope.common()), |own| mention(&own));
        while !all.is_empty() {
            let number = mention(&all.swap_remove(self.choices.below(all.len())));
            let number = self.summary(number);
            leaf = match ty {
                Type::Int if self.choices.one_in(2) => {
                    Expr::new(ty, Form::Subtract, [leaf, number])
                }
                Type::Int => Expr::new(ty, Form::Subtract, [number, leaf]),
                Type::List => Expr::new(ty, Form::Cons, [number, leaf]),
                Type::Array(_) => {
                    Expr::new(ty, Form::Update, [leaf, int(self.choices.below(LENGTH)), number])
                }
                Type::File => Expr::new(ty, Form::Put, [leaf, number]),
                Type::Pair(..) | Type::Closure(_) => leaf,
            };
        }
        leaf
    }

    fn global(&self, ty: &Type) -> Option<Expr> {
        let is_global = |own: &Function| own.parameters.is_empty() && own.body.ty == *ty;
        let earlier = &self.functions[..self.functions.len() - 1];
        Some(Expr::new(ty, Form::Call(earlier.iter().position(is_global)?), []))
    }

    fn atom(&mut self, ty: &Type, scope: Scope) -> Expr {
        if let Some(global) = self.global(ty).filter(|_| self.choices.one_in(3)) {
            return global;
        }
        let owned = scope.owned.concat();
        let of_type = |all: &[Typed]| -> Vec<Expr> {
            all.iter().filter(|(_, own)| own == ty).map(mention).collect()
        };
        let (mut unique, shared) = (of_type(&owned), of_type(&scope.shared));
        if !unique.is_empty() {
            return if self.choices.one_in(4) {
                self.choices.pick(&unique)
            } else {
                unique.pop().unwrap()
            };
        }
        match ty {
            Type::Int if !owned.is_empty() && !self.choices.one_in(4) => {
                let last = self.choices.pick(&scope.owned).pop().expect("a group is not empty");
                self.summary(mention(&last))
            }
            Type::Int if !scope.readable.is_empty() && !self.choices.one_in(4) => {
                let array = mention(&self.choices.pick(&scope.readable));
                match self.choices.one_in(3) {
                    true => self.summary(array),
                    false => Expr::new(ty, Form::Select, [array, self.index(scope.common(), 0)]),
                }
            }
            _ if !shared.is_empty() && !self.choices.one_in(4) => self.choices.pick(&shared),
            Type::Int => int(self.choices.below(7)),
            Type::Array(_) => self.node(ty, Form::NewArray, &[Type::Int], scope, 0),
            Type::File => ty.constant(),
            _ => self.particular(ty, scope, 0),
        }
    }

    /// Mostly the same few, so that a read meets a write.
    fn index(&mut self, scope: Scope, size: usize) -> Expr {
        match self.choices.below(12) {
            0 if self.features.failures => self.expression(&Type::Int, scope, size),
            1 | 2 => self.low(scope, size),
            3 => int(self.choices.below(LENGTH)),
            _ => int(self.choices.pick(&[0, 0, 1])),
        }
    }

    fn low(&mut self, scope: Scope, size: usize) -> Expr {
        self.node(&Type::Int, Form::Low, &[Type::Int], scope, size)
    }

    fn expression(&mut self, ty: &Type, mut scope: Scope, size: usize) -> Expr {
        let Features { closures, lists, traces, failures, endless_calls, .. } = self.features;
        let current = self.functions.len() - 1;
        match scope.recursion {
            Recursion::Untested(counter) if size > 3 && !self.choices.one_in(3) => {
                let base = Scope { recursion: Recursion::None, ..scope.clone() };
                let base = self.expression(ty, base, size / 4);
                scope.recursion = Recursion::Allowed(counter);
                let step = self.expression(ty, scope, size - size / 4);
                let test = [mention(&(counter, Type::Int)), int(1), base, step];
                return Expr::new(ty, Form::If { is_guard: true }, test);
            }
            Recursion::Allowed(counter)
                if self.functions[current].body.ty == *ty && self.choices.below(size + 1) < 4 =>
            {
                scope.recursion = Recursion::None;
                let fewer = [mention(&(counter, Type::Int)), int(1)];
                return self.call_with(
                    current,
                    Expr::new(&Type::Int, Form::Subtract, fewer),
                    scope,
                    size + 6,
                );
            }
            _ => {}
        }
        match self.choices.below(60) {
            0..=9 if traces => {
                let mark = Form::Trace(self.variable());
                return self.node(ty, mark, std::slice::from_ref(ty), scope, size);
            }
            // Neither would say which kinds of array are in it.
            10 | 11 if matches!(ty, Type::Pair(..) | Type::Closure(_)) => {}
            10 if failures => return Expr::new(ty, Form::Abort, []),
            11 if endless_calls => return Expr::new(ty, Form::Forever, []),
            12..=17 if self.features.cycles && !ty.is_unique() => {
                let setting = Setting::Cycle(self.variable());
                return Expr::new(ty, Form::Within(setting), [self.expression(ty, scope, size)]);
            }
            18..=20 if self.features.blueprints => {
                return Expr::new(
                    ty,
                    Form::Within(Setting::Blueprint),
                    [self.expression(ty, scope, size)],
                );
            }
            21..=25 if size > 1 => {
                return self
                    .perhaps_in_loop(ty, scope, |this, scope| this.expression(ty, scope, size));
            }
            _ if size <= 1 => return self.leaf(ty, scope),
            _ => {}
        }
        match self.choices.below(26) {
            0..=3 => self.conditional(ty, scope, size),
            4 => self.case(ty, scope, size),
            5 | 6 => self.pending(ty, scope, size),
            7 | 8 => self.binding(ty, scope, size),
            9 | 10 => self.observed(ty, scope, size),
            11 | 12 => self.split(ty, scope, size),
            13..=15 if current > 0 => {
                let called = self.choices.below(current);
                let own = self.functions[called].body.ty.clone();
                if own == *ty {
                    return self.call(called, scope, size);
                }
                let mut scopes = self.deal(scope, &[own, ty.clone()]);
                let value = self.call(called, scopes.remove(0), size / 2);
                self.bound(Binder::Lazy, value, ty, scopes.remove(0), size / 2)
            }
            16 if closures => {
                let types = [Type::Closure(Box::new(ty.clone())), Type::Int];
                self.node(ty, Form::Apply, &types, scope, size)
            }
            17 if lists => self.fold(ty, scope, size),
            18 if lists => {
                let (list, scope) = self.first(&Type::List, ty, scope, size / 3);
                let [head, tail] = [self.variable(), self.variable()];
                let empty = self.expression(ty, scope.clone(), size / 4);
                let scope = scope.with(head, &Type::Int).with(tail, &Type::List);
                let other = self.expression(ty, scope, size / 2);
                Expr::new(ty, Form::Uncons([head, tail]), [list, empty, other])
            }
            19 => {
                let mut parts =
                    Vec::from([(); 2].map(|()| self.expression(&Type::Int, scope.common(), 1)));
                parts.extend([(); 2].map(|()| self.expression(ty, scope.clone(), size / 2)));
                Expr::new(ty, Form::Both, parts)
            }
            20 => self.pending(ty, scope, size),
            _ => self.particular(ty, scope, size),
        }
    }

    fn perhaps_in_loop(
        &mut self,
        ty: &Type,
        scope: Scope,
        body: impl FnOnce(&mut Self, Scope) -> Expr,
    ) -> Expr {
        let body = body(self, scope);
        if self.choices.one_in(3) {
            body
        } else {
            Expr::new(ty, Form::Within(Setting::Loop), [body])
        }
    }

    /// A `#!` that reads, and what follows it.
    fn observed(&mut self, ty: &Type, mut scope: Scope, size: usize) -> Expr {
        let value = self.observation(&mut scope, size / 6);
        self.bound(Binder::Strict, value, ty, scope, size)
    }

    fn call(&mut self, called: usize, scope: Scope, size: usize) -> Expr {
        let counter = match self.choices.one_in(3) {
            true => self.low(scope.common(), 1),
            false => int(self.choices.pick(&[0, 1, 2, 2, 3, 3])),
        };
        self.call_with(called, counter, scope, size)
    }

    fn call_with(&mut self, called: usize, counter: Expr, scope: Scope, size: usize) -> Expr {
        let Function { parameters, body } = &self.functions[called];
        let (ty, count) = (body.ty.clone(), parameters.len());
        let types: Vec<Type> = parameters.iter().skip(1).map(|own| own.ty.clone()).collect();
        let arguments = [counter].into_iter().chain(self.parts(&types, scope, size));
        let call = Expr::new(&ty, Form::Call(called), Vec::from_iter(arguments.take(count)));
        // Equal calls are not one call, if they have effects.
        match ty == Type::Int
            && count > 0
            && call.parts.iter().all(|part| part.parts.is_empty() && !part.ty.is_unique())
        {
            true => Expr::new(&ty, Form::Add, [call.clone(), call]),
            false => call,
        }
    }

    fn conditional(&mut self, ty: &Type, mut scope: Scope, size: usize) -> Expr {
        let left = self.observation(&mut scope, size / 6);
        let right = self.leaf(&Type::Int, Scope { readable: Vec::new(), ..scope.common() });
        let [yes, no] = [(); 2].map(|()| self.expression(ty, scope.clone(), size / 2));
        Expr::new(ty, Form::If { is_guard: !self.choices.one_in(3) }, [left, right, yes, no])
    }

    fn case(&mut self, ty: &Type, mut scope: Scope, size: usize) -> Expr {
        let mut parts = vec![self.observation(&mut scope, size / 6)];
        if size > 8 && self.choices.one_in(3) {
            scope.recursion = Recursion::None;
            parts.extend((0..WIDE).map(|_| self.conditional(ty, scope.clone(), 3)));
        } else {
            let arms = 2 + self.choices.below(2);
            parts.extend((0..arms).map(|_| self.expression(ty, scope.clone(), size / arms)));
        }
        Expr::new(ty, Form::Case, parts)
    }

    /// A local graph that uses up a unique value, which may still be read until the graph is needed.
    fn pending(&mut self, ty: &Type, mut scope: Scope, size: usize) -> Expr {
        if scope.owned.is_empty() {
            return self.binding(ty, scope, size);
        }
        let chosen = self.choices.below(scope.owned.len());
        let own = Scope { owned: vec![scope.owned[chosen].clone()], ..scope.common() };
        let own_type = if self.choices.one_in(2) { ty.clone() } else { self.likely_type(&own) };
        let (value, variable) = (self.particular(&own_type, own, 2 + size / 4), self.variable());
        scope.owned[chosen].push((variable, own_type));
        let roll = self.choices.below(5);
        let rest = |this: &mut Self, scope| match roll {
            0 => this.case(ty, scope, size),
            1 => this.conditional(ty, scope, size),
            2 | 3 => this.observed(ty, scope, size / 2),
            _ => this.expression(ty, scope, size / 2),
        };
        let body = self.perhaps_in_loop(ty, scope, rest);
        Expr::new(
            ty,
            Form::Let(self.choices.pick(&[Binder::Lazy, Binder::Where]), variable),
            [value, body],
        )
    }

    fn binding(&mut self, ty: &Type, scope: Scope, size: usize) -> Expr {
        let own = self.likely_type(&scope);
        let (value, scope) = self.first(&own, ty, scope, 1 + size / 3);
        let binder = self.choices.pick(&[Binder::Lazy, Binder::Where, Binder::Strict]);
        self.bound(binder, value, ty, scope, size - size / 3)
    }

    fn bound(&mut self, binder: Binder, value: Expr, ty: &Type, scope: Scope, size: usize) -> Expr {
        let variable = self.variable();
        let body = self.expression(ty, scope.with(variable, &value.ty), size.saturating_sub(1));
        Expr::new(ty, Form::Let(binder, variable), [value, body])
    }

    fn split(&mut self, ty: &Type, scope: Scope, size: usize) -> Expr {
        let own = match self.likely_type(&scope) {
            pair @ Type::Pair(..) => pair,
            other => Type::pair(Wrapper::Tuple, Type::Int, other),
        };
        let Type::Pair(_, types) = &own else { unreachable!("it has been made one") };
        let (value, scope) = self.first(&own, ty, scope, 1 + size / 3);
        let variables = [self.variable(), self.variable()];
        let scope = scope.with(variables[0], &types[0]).with(variables[1], &types[1]);
        let body = self.expression(ty, scope, (size - size / 3).saturating_sub(1));
        let binder =
            self.choices.pick(&[Binder::Lazy, Binder::Where, Binder::Strict, Binder::Case]);
        Expr::new(ty, Form::Split(binder, variables), [value, body])
    }

    fn fold(&mut self, ty: &Type, scope: Scope, size: usize) -> Expr {
        let variables = [self.variable(), self.variable()];
        let inner = scope.common().with(variables[0], ty).with(variables[1], &Type::Int);
        let mut parts = vec![self.expression(ty, inner, size / 2 + 1)];
        parts.extend(self.parts(&[ty.clone(), Type::List], scope, size / 2));
        Expr::new(ty, self.choices.pick(&[Form::Foldl, Form::Foldl, Form::Foldr])(variables), parts)
    }

    /// An array and an index, before the other parts.
    fn access(&mut self, ty: &Type, form: Form, types: &[Type], scope: Scope, size: usize) -> Expr {
        let index = self.index(scope.common(), size / 4);
        let mut access = self.node(ty, form, types, scope, size);
        access.parts.insert(1, index);
        access
    }

    /// One of the forms that only this type has.
    fn particular(&mut self, ty: &Type, scope: Scope, size: usize) -> Expr {
        let (number, list, roll) = (Type::Int, Type::List, self.choices.below(8));
        match ty {
            Type::Int => match self.likely_type(&scope) {
                array @ Type::Array(_) if roll == 0 => {
                    self.access(ty, Form::Select, &[array], scope, size)
                }
                other if roll < 4 && other != number => {
                    let value = self.expression(&other, scope, size.saturating_sub(1));
                    self.summary(value)
                }
                _ if roll > 5 && self.features.failures => {
                    let divisor = self.low(scope.common(), size / 2);
                    Expr::new(ty, Form::Divide, [self.expression(ty, scope, size / 2), divisor])
                }
                _ => {
                    let form = self.choices.pick(&[Form::Add, Form::Subtract]);
                    self.node(ty, form, &[number.clone(), number], scope, size)
                }
            },
            Type::Array(_) if roll == 0 => {
                let source = scope.readable.iter().find(|(_, own)| own == ty).map(mention);
                let source = source.unwrap_or_else(|| self.expression(ty, scope, size / 2));
                Expr::new(ty, Form::Copy, [source])
            }
            Type::Array(_) => self.access(ty, Form::Update, &[ty.clone(), number], scope, size),
            Type::File => {
                let text = Type::Array(Elements::Chars);
                let has_text = roll < 3 && self.features.arrays.contains(&Elements::Chars);
                self.node(
                    ty,
                    Form::Put,
                    &[Type::File, if has_text { text } else { number }],
                    scope,
                    size,
                )
            }
            Type::Pair(wrapper, types) => match &**types {
                [Type::Int, array @ Type::Array(_)] if *wrapper == Wrapper::Tuple && roll < 4 => {
                    self.access(ty, Form::UniqueSelect, std::slice::from_ref(array), scope, size)
                }
                [Type::Int, Type::File]
                    if *wrapper == Wrapper::Tuple && roll < 4 && !self.features.disk =>
                {
                    self.node(ty, Form::Get, &[Type::File], scope, size)
                }
                types => self.node(ty, Form::Pair, types, scope, size),
            },
            Type::Closure(result) => {
                let variable = self.variable();
                let body =
                    self.expression(result, scope.with(variable, &number), size.saturating_sub(1));
                Expr::new(ty, Form::Lambda(variable), [body])
            }
            Type::List if size == 0 || roll == 0 => {
                Expr::new(ty, Form::Range, [self.low(scope, size)])
            }
            Type::List => match roll {
                1 => self.node(ty, Form::Append, &[list.clone(), list], scope, size),
                2 => self.node(ty, Form::Take, &[number, list], scope, size),
                3 | 4 => {
                    let variable = self.variable();
                    let body =
                        self.expression(&number, scope.common().with(variable, &number), size / 2);
                    let form = self.choices.pick(&[Form::Map, Form::Map, Form::Filter])(variable);
                    Expr::new(ty, form, [body, self.expression(ty, scope, size / 2)])
                }
                _ => self.node(ty, Form::Cons, &[number, list], scope, size),
            },
        }
    }
}
