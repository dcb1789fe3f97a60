//! The shapes in which an optimiser can go wrong, which chance alone would seldom make: a few pending
//! effects that come by different routes, and are all needed, in some order.

use super::scope::{Scope, Typed};
use super::{Generator, int, mention};
use crate::Choose;
use crate::effects::{
    Binder, Elements, Expr, Form, Function, LENGTH, Parameter, Setting, Type, Wrapper,
};

fn within(setting: Setting, part: Expr) -> Expr {
    Expr::new(&part.ty.clone(), Form::Within(setting), [part])
}

fn pair(left: Expr, right: Expr) -> Expr {
    let ty = Type::pair(Wrapper::Tuple, left.ty.clone(), right.ty.clone());
    Expr::new(&ty, Form::Pair, [left, right])
}

fn bind(binder: Binder, (variable, _): &Typed, value: Expr, body: Expr) -> Expr {
    Expr::new(&body.ty.clone(), Form::Let(binder, *variable), [value, body])
}

fn failure() -> Expr {
    Expr::new(&Type::Int, Form::Divide, [int(1), within(Setting::Loop, int(0))])
}

impl Generator<'_> {
    /// A loop that copies, or else a function of one number, perhaps after a global graph that traces.
    pub(super) fn hazardous_functions(&mut self) {
        if let Some(&elements) = self.features.arrays.first().filter(|_| self.choices.one_in(4)) {
            return self.copying_loop(&Type::Array(elements));
        }
        if self.choices.one_in(3) {
            let body = Expr::new(&Type::Int, Form::Trace(self.variable()), [int(1)]);
            self.functions.push(Function { parameters: Vec::new(), body });
        }
        let (variable, ty) = (self.variable(), self.any_type(0));
        let parameters = vec![Parameter { variable, ty: Type::Int, is_strict: false }];
        self.functions.push(Function { parameters, body: ty.constant() });
        let count = 2 + self.choices.below(2);
        let body = self.hazards(&ty, Scope::default().with(variable, &Type::Int), count);
        self.functions.last_mut().expect("it has been added").body = body;
    }

    /// A loop that counts up and copies an element in each round, and may do more on the way.
    pub(super) fn copying_loop(&mut self, ty: &Type) {
        let types = [Type::Int, ty.clone(), ty.clone(), Type::Int];
        let [counter, target, other, element] = types.map(|ty| (self.variable(), ty));
        let parameter = |(variable, ty): Typed| Parameter { variable, ty, is_strict: true };
        let parameters = [&counter, &target, &other].map(|own| parameter(own.clone())).into();
        let own = Form::Call(self.functions.len());
        self.functions.push(Function { parameters, body: ty.constant() });

        let next = Expr::new(&Type::Int, Form::Add, [mention(&counter), int(1)]);
        let mut index = || {
            self.choices.pick(&[mention(&counter), mention(&counter), next.clone(), int(1), int(1)])
        };
        let (from, to, extra) = (index(), index(), index());
        let source = mention(self.choices.pick(&[&target, &other]));
        let read = Expr::new(&Type::Int, Form::Select, [source, from]);
        let mut changed = Expr::new(ty, Form::Update, [mention(&target), to, mention(&element)]);
        if self.choices.one_in(2) {
            changed = Expr::new(ty, Form::Update, [changed, extra, mention(&counter)]);
        }
        let mut round = Expr::new(ty, own, [next, changed, mention(&other)]);
        if self.features.traces {
            round = Expr::new(ty, Form::Trace(self.variable()), [round]);
        }
        let round = Expr::new(ty, Form::Let(Binder::Strict, element.0), [read, round]);
        let test =
            [mention(&counter), int(LENGTH - self.choices.below(2)), round, mention(&target)];
        self.functions.last_mut().expect("it has been added").body =
            Expr::new(ty, Form::If { is_guard: true }, test);
    }

    /// Binds so many variables that have effects, and uses them all.
    fn hazards(&mut self, ty: &Type, scope: Scope, count: usize) -> Expr {
        let Some(count) = count.checked_sub(1) else {
            return self.perhaps_in_loop(ty, scope, |this, scope| match this.choices.below(3) {
                0 => this.conditional(ty, scope, 1),
                // This path needs none of them.
                1 if this.features.failures && !ty.is_unique() => {
                    let paths = [
                        within(Setting::Loop, int(0)),
                        int(1),
                        Expr::new(ty, Form::Abort, []),
                        this.leaf(ty, scope),
                    ];
                    Expr::new(ty, Form::If { is_guard: true }, paths)
                }
                _ => this.leaf(ty, scope),
            });
        };
        if !self.features.arrays.is_empty() && self.choices.one_in(2) {
            return self.update_after_read(ty, scope, count);
        }
        let [first, second] = [self.variable(), self.variable()];
        let effect = self.effect(&scope);
        let (form, value) = match self.choices.below(8) {
            0 => (Form::Let(Binder::Lazy, first), effect),
            1 => (Form::Let(Binder::Strict, first), effect),
            2 => return self.producer_before_consumer(ty, scope, count),
            3 => return self.known_pair(ty, scope, effect),
            _ => (Form::Split(Binder::Case, [first, second]), self.carrier(effect, &scope)),
        };
        let body = match self.choices.one_in(2) {
            true => self.hazards(ty, scope.with(first, &Type::Int), count),
            false => self.race(ty, scope, &(first, Type::Int), count),
        };
        Expr::new(ty, form, [value, body])
    }

    /// Another effect, which is needed just after that of `first`, and must not overtake it.
    fn race(&mut self, ty: &Type, scope: Scope, first: &Typed, count: usize) -> Expr {
        let [second, both] = [(); 2].map(|()| (self.variable(), Type::Int));
        let difference = within(
            Setting::Loop,
            Expr::new(&Type::Int, Form::Subtract, [mention(first), mention(&second)]),
        );
        let value = bind(Binder::Lazy, &second, self.effect(&scope), difference);
        bind(Binder::Lazy, &both, value, self.hazards(ty, scope.with(both.0, &both.1), count))
    }

    /// A pair whose first side is an effect, by way of a field, an element or a join point.
    fn carrier(&mut self, effect: Expr, scope: &Scope) -> Expr {
        match self.choices.below(4) {
            0 => within(Setting::Loop, pair(effect, int(1))),
            1 => within(Setting::Loop, within(Setting::Blueprint, pair(effect, int(1)))),
            2 => {
                let lazy = Type::Array(Elements::Lazy);
                let array = within(Setting::Loop, Expr::new(&lazy, Form::NewArray, [effect]));
                Expr::new(
                    &Type::pair(Wrapper::Tuple, Type::Int, lazy),
                    Form::UniqueSelect,
                    [array, int(0)],
                )
            }
            _ => {
                let [yes, no] = [effect, self.effect(scope)].map(|effect| pair(effect, int(1)));
                let test = within(Setting::Loop, int(self.choices.below(2)));
                Expr::new(&yes.ty.clone(), Form::If { is_guard: false }, [test, int(1), yes, no])
            }
        }
    }

    /// A number that traces or fails.
    fn effect(&mut self, scope: &Scope) -> Expr {
        let ty = &Type::Int;
        match self.choices.below(9) {
            0 | 1 if self.features.failures => failure(),
            2 if self.features.cycles => {
                within(Setting::Cycle(self.variable()), self.effect(scope))
            }
            3 | 4 if let Some(global) = self.global(ty) => global,
            _ => Expr::new(ty, Form::Trace(self.variable()), [self.atom(ty, scope.common())]),
        }
    }

    /// An effect comes between two calls that could be fused.
    fn producer_before_consumer(&mut self, ty: &Type, scope: Scope, count: usize) -> Expr {
        let [element, list, between, sum] =
            [Type::Int, Type::List, Type::Int, Type::Int].map(|ty| (self.variable(), ty));
        let test = if self.features.failures { failure() } else { self.effect(&scope) };
        let range = Expr::new(&Type::List, Form::Range, [within(Setting::Loop, int(3))]);
        let steps = [
            (&list, Expr::new(&Type::List, Form::Filter(element.0), [test, range])),
            (&between, self.effect(&scope)),
            (&sum, Expr::new(&Type::Int, Form::Sum, [mention(&list)])),
        ];
        let rest =
            self.hazards(ty, scope.with(between.0, &Type::Int).with(sum.0, &Type::Int), count);
        steps
            .into_iter()
            .rfold(rest, |rest, (variable, value)| bind(Binder::Strict, variable, value, rest))
    }

    /// A function that is specialised for a pair. It has a thunk that a list keeps from moving
    /// to its use, which comes after that of the pair's effect.
    fn known_pair(&mut self, ty: &Type, scope: Scope, effect: Expr) -> Expr {
        let [first, second, thunk, sum] = [(); 4].map(|()| (self.variable(), Type::Int));
        let (sides, holding) = (
            pair(effect, int(1)),
            Expr::new(&Type::List, Form::Cons, [mention(&thunk), Type::List.constant()]),
        );
        let [whole, holder] = [&sides, &holding].map(|own| (self.variable(), own.ty.clone()));
        let [yes, no] = [Form::Add, Form::Subtract].map(|form| {
            let both = Expr::new(&Type::Int, form, [mention(&first), mention(&thunk)]);
            Expr::new(&Type::Int, form, [both, self.summary(mention(&holder))])
        });
        let choice = [within(Setting::Loop, int(1)), int(1), yes, no];
        let choice = Expr::new(&Type::Int, Form::If { is_guard: true }, choice);
        let inner = bind(
            Binder::Lazy,
            &thunk,
            self.effect(&scope),
            bind(Binder::Lazy, &holder, holding, choice),
        );
        let opened = Expr::new(
            &Type::Int,
            Form::Split(Binder::Case, [first.0, second.0]),
            [mention(&whole), inner],
        );
        let value = bind(Binder::Lazy, &whole, sides, within(Setting::Loop, opened));
        bind(Binder::Lazy, &sum, value, self.leaf(ty, scope.with(sum.0, &sum.1)))
    }

    fn update_after_read(&mut self, ty: &Type, mut scope: Scope, count: usize) -> Expr {
        let array = Type::Array(self.choices.pick(&self.features.arrays));
        let [old, new, read] =
            [array.clone(), array.clone(), Type::Int].map(|ty| (self.variable(), ty));
        let index = self.choices.below(LENGTH);
        let update = Expr::new(&array, Form::Update, [mention(&old), int(index), int(1)]);
        let element = Expr::new(&Type::Int, Form::Select, [mention(&old), int(index)]);
        scope = scope.with(read.0, &read.1).with(new.0, &new.1);
        let reading = |this: &mut Self, scope| {
            bind(Binder::Strict, &read, element, this.hazards(ty, scope, count))
        };
        let body = bind(Binder::Where, &new, update, self.perhaps_in_loop(ty, scope, reading));
        bind(Binder::Where, &old, Expr::new(&array, Form::NewArray, [int(2)]), body)
    }
}
