//! Types by Hindley and Milner's inference. Lists, tuples and functions are polymorphic. Any other
//! constructor has one type, which it shares with those that turn up in the same places.

use hashbrown::HashMap;

use super::System;
use crate::{Builtin, Class, Label, PatternNode, Ref, Rule, SymbolId, Term, strongly_connected};

/// The most parts that one type may have, since inference can double it with each function.
const MAX_SIZE: usize = 256;

/// Names a [`Type`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(usize);

/// The outermost part of a type.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// Any type, as each call of a function chooses.
    Variable,
    /// One type that nothing settles. It is that of a field of a constructor.
    Unused,
    /// Data values of one class, or truth values.
    Value(Class),
    /// These constructors.
    Data(Vec<SymbolId>),
    /// The [lists](System::lists) of a type.
    List(TypeId),
    /// What a constructor that is named `Tuple2`, `Tuple3`, … builds.
    Tuple(Vec<TypeId>),
}

/// A type for each symbol of a system.
#[derive(Clone)]
pub struct Types {
    /// A forest for union and find.
    parents: Vec<TypeId>,
    types: Vec<Type>,
    /// The types of the arguments of each symbol, and then that of its result.
    signatures: HashMap<SymbolId, Vec<TypeId>>,
}

impl Types {
    /// Nothing, if the system, which must have only equations, has no such types. Without
    /// `has_lists`, those and tuples are constructors like any other.
    pub fn of(system: &System, has_lists: bool) -> Option<Types> {
        let program = system.program();
        let mut types =
            Types { parents: Vec::new(), types: Vec::new(), signatures: HashMap::new() };
        let lists = if has_lists { system.lists() } else { [None; 2] };
        let (used, mut functions) = (system.symbols(), Vec::new());
        for &symbol in &used {
            let arity = program[symbol].arity;
            let is_tuple = has_lists
                && arity > 1
                && system.first_name(symbol).trim_start_matches('_') == format!("Tuple{arity}");
            let signature = match program[symbol].builtin {
                Some(builtin) => types.of_builtin(builtin, arity),
                None if program.is_function(symbol) => {
                    functions.push(symbol.index());
                    types.fresh(Type::Variable, arity + 1)
                }
                None if symbol.as_bool().is_some() => types.fresh(Type::Value(Class::Bool), 1),
                None if lists.contains(&Some(symbol)) => {
                    let element = types.add(Type::Variable);
                    let list = types.add(Type::List(element));
                    [element, list, list][2 - arity..].to_vec()
                }
                None if is_tuple => {
                    let parts = types.fresh(Type::Variable, arity);
                    [parts.clone(), types.fresh(Type::Tuple(parts), 1)].concat()
                }
                None => {
                    [types.fresh(Type::Unused, arity), types.fresh(Type::Data(vec![symbol]), 1)]
                        .concat()
                }
            };
            types.signatures.insert(symbol, signature);
        }
        let symbols: Vec<_> = program.symbols().collect();
        let callees = |index: usize| {
            system
                .rules_of(symbols[index])
                .flat_map(|rule| rule.template.symbols())
                .map(SymbolId::index)
        };
        for mut group in strongly_connected(symbols.len(), functions, callees) {
            group.sort_unstable();
            let is_in_group = |symbol: SymbolId| group.binary_search(&symbol.index()).is_ok();
            let mut rules = group.iter().flat_map(|&index| system.rules_of(symbols[index]));
            rules.try_for_each(|rule| types.constrain(rule, is_in_group).map(drop))?;
        }
        let mut all = types.signatures.values().flatten();
        all.all(|&id| types.parts_of(id).is_some()).then_some(types)
    }

    /// The types of the arguments of a symbol, and then that of its result. Equal types of
    /// constructors, and equal variables, have equal ids.
    pub fn signature(&self, symbol: SymbolId) -> Vec<TypeId> {
        self.signatures[&symbol].iter().map(|&id| self.find(id)).collect()
    }

    /// What an id stands for.
    pub fn get(&self, id: TypeId) -> Type {
        match &self.types[self.find(id).0] {
            &Type::List(element) => Type::List(self.find(element)),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(|&part| self.find(part)).collect()),
            other => other.clone(),
        }
    }

    /// For each rule of each function, the operands that only their builtin gives a type, such as an
    /// endless call. Where builtins are overloaded, those must be given theirs.
    pub fn ambiguous_operands(&self, system: &System) -> HashMap<SymbolId, Vec<Vec<(Ref, Class)>>> {
        let mut types = self.clone();
        let mut overloaded = HashMap::new();
        for (&symbol, signature) in &self.signatures {
            let builtin = system.program()[symbol].builtin.filter(|own| own.result().is_some());
            if let Some(&class) = builtin.and_then(|own| own.operands().first()) {
                let any = types.add(Type::Variable);
                let loosen = |&id| if self.get(id) == Type::Value(class) { any } else { id };
                types.signatures.insert(symbol, signature.iter().map(loosen).collect());
                overloaded.insert(symbol, class);
            }
        }
        let mut in_rule = |rule: &Rule| {
            let built = types.constrain(rule, |_| false).unwrap_or_default();
            let ambiguous = |term: &Term| {
                let class = *overloaded.get(&term.label.symbol()?)?;
                let operand = term.targets().next()?;
                let id = types.find(*built.get(operand.built()?)?);
                (types.types[id.0] == Type::Variable).then(|| {
                    types.types[id.0] = Type::Value(class);
                    (operand, class)
                })
            };
            rule.template.terms.iter().filter_map(ambiguous).collect()
        };
        let in_function =
            |function| (function, system.rules_of(function).map(&mut in_rule).collect());
        system.functions().into_iter().map(in_function).collect()
    }

    fn add(&mut self, own: Type) -> TypeId {
        self.parents.push(TypeId(self.types.len()));
        self.types.push(own);
        TypeId(self.types.len() - 1)
    }

    fn fresh(&mut self, own: Type, count: usize) -> Vec<TypeId> {
        (0..count).map(|_| self.add(own.clone())).collect()
    }

    fn find(&self, mut id: TypeId) -> TypeId {
        while self.parents[id.0] != id {
            id = self.parents[id.0];
        }
        id
    }

    fn of_builtin(&mut self, builtin: Builtin, arity: usize) -> Vec<TypeId> {
        let result = self.add(builtin.result().map_or(Type::Variable, Type::Value));
        let argument = |position| match builtin.operands().get(position) {
            Some(Class::Any) => self.add(Type::Variable),
            Some(&class) => self.add(Type::Value(class)),
            None => result,
        };
        (0..arity).map(argument).chain([result]).collect()
    }

    /// A type and all its parts. Nothing, if it is too large, as one that holds itself is.
    fn parts_of(&self, id: TypeId) -> Option<Vec<TypeId>> {
        let mut parts = vec![self.find(id)];
        for next in 0..MAX_SIZE {
            match parts.get(next).map(|part| &self.types[part.0]) {
                None => return Some(parts),
                Some(&Type::List(element)) => parts.push(self.find(element)),
                Some(Type::Tuple(own)) => parts.extend(own.iter().map(|&part| self.find(part))),
                Some(_) => {}
            }
        }
        None
    }

    /// A signature with fresh variables.
    fn instantiate(&mut self, symbol: SymbolId) -> Option<Vec<TypeId>> {
        let (signature, mut copies) = (self.signature(symbol), HashMap::new());
        for &id in &signature {
            for part in self.parts_of(id)?.into_iter().rev() {
                let copy = match &self.types[part.0] {
                    _ if copies.contains_key(&part) => continue,
                    Type::Variable => self.add(Type::Variable),
                    Type::List(element) => self.add(Type::List(copies[&self.find(*element)])),
                    Type::Tuple(own) => self
                        .add(Type::Tuple(own.iter().map(|&id| copies[&self.find(id)]).collect())),
                    _ => part,
                };
                copies.insert(part, copy);
            }
        }
        Some(signature.iter().map(|id| copies[id]).collect())
    }

    fn unify(&mut self, left: TypeId, right: TypeId) -> Option<()> {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            let (mut kept, mut merged) = (self.find(left), self.find(right));
            // A variable gives way to all, and the smaller set of constructors to the larger.
            let weight = |id: TypeId| match &self.types[id.0] {
                Type::Variable => (0, usize::MAX - id.0),
                Type::Unused => (1, usize::MAX - id.0),
                Type::Data(symbols) => (2, symbols.len()),
                _ => (2, usize::MAX - id.0),
            };
            if kept == merged {
                continue;
            } else if weight(kept) < weight(merged) {
                std::mem::swap(&mut kept, &mut merged);
            }
            self.parents[merged.0] = kept;
            match (
                std::mem::replace(&mut self.types[merged.0], Type::Variable),
                &mut self.types[kept.0],
            ) {
                (Type::Variable, _) => {}
                (Type::Unused, _) => self.make_monomorphic(kept)?,
                (Type::Value(own), Type::Value(other)) if own == *other => {}
                (Type::Data(own), Type::Data(others)) => others.extend(own),
                (Type::List(own), Type::List(other)) => pairs.push((own, *other)),
                (Type::Tuple(own), Type::Tuple(others)) if own.len() == others.len() => {
                    pairs.extend(own.into_iter().zip(others.iter().copied()))
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// What has become part of the type of a field is the same for all calls.
    fn make_monomorphic(&mut self, id: TypeId) -> Option<()> {
        for part in self.parts_of(id)? {
            if self.types[part.0] == Type::Variable {
                self.types[part.0] = Type::Unused;
            }
        }
        Some(())
    }

    /// Gives the type of each term that the rule builds.
    fn constrain(
        &mut self,
        rule: &Rule,
        is_in_group: impl Fn(SymbolId) -> bool,
    ) -> Option<Vec<TypeId>> {
        let Rule { pattern, template, .. } = rule;
        let matched = self.fresh(Type::Variable, pattern.nodes.len());
        let built = self.fresh(Type::Variable, template.terms.len());
        let of = |node: Ref| match node {
            Ref::Input(id) => matched[id as usize],
            Ref::Built(index) => built[index as usize],
        };
        let labelled = |types: &mut Types, label: &Label, nodes: Vec<Ref>| {
            let signature = match *label {
                Label::Value(ref value) => types.fresh(Type::Value(value.class()), 1),
                Label::Symbol(symbol) if is_in_group(symbol) => types.signature(symbol),
                Label::Symbol(symbol) => types.instantiate(symbol)?,
            };
            nodes.into_iter().zip(signature).try_for_each(|(node, own)| types.unify(of(node), own))
        };
        for id in pattern.walk() {
            let nodes = pattern[id].parts().iter().chain([&id]).map(|id| id.matched()).collect();
            match pattern[id] {
                PatternNode::Node(ref label, _) => labelled(self, label, nodes)?,
                PatternNode::Any | PatternNode::Class(Class::Any | Class::Access(_)) => {}
                PatternNode::Class(class) => {
                    let own = self.add(Type::Value(class));
                    self.unify(of(id.matched()), own)?
                }
                _ => return None,
            }
        }
        for (index, term) in (0..).zip(&template.terms) {
            labelled(self, &term.label, term.targets().chain([Ref::Built(index)]).collect())?;
        }
        self.unify(of(pattern.root.matched()), of(rule.result()?))?;
        Some(built)
    }
}
