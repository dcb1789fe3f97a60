//! Finding the dictionary for each use of an overloaded name.

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use hashbrown::HashMap;

use super::{Checked, Checker};
use crate::error::TypeError;
use crate::ids::{ClassId, DictionaryId, InstanceId, ModuleId, Quantified, TypeId, VariableId};
use crate::ir::{Class, Definitions, Dictionary, Instance, Reference};
use crate::modules::SYSTEM;
use crate::types::{Predicate, Type};

/// How many instances one use may need. Contexts can ask for ever larger types.
const MAX_INSTANCES: usize = 2000;

/// A dictionary that is needed.
pub(super) struct Wanted {
    pub(super) predicate: Predicate,
    pub(super) dictionary: DictionaryId,
    /// What needs it.
    pub(super) user: Reference,
    pub(super) span: Span,
    /// The last of the givens that are in scope there.
    pub(super) innermost: Option<usize>,
    /// The module of the [specialised](Instance::is_specialised) instance that needs it, if one does.
    pub(super) home: Option<ModuleId>,
}

/// A dictionary that is at hand.
pub(super) struct Given {
    predicate: Predicate,
    variable: VariableId,
    /// For a variable of a type pattern, its [open](crate::ir::MatchedVariable::open) code.
    open: Option<VariableId>,
    outer: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    /// It depends on types that are still unknown.
    Maybe,
    Yes,
}

/// What to do while a more specific instance may yet come to fit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    Wait,
    Decide,
}

type Matched = Vec<(Quantified, Type)>;

/// Instances by their class, and by the constructor of their first type if that must be as it is.
#[derive(Default)]
pub(super) struct InstanceIndex(HashMap<(ClassId, Option<TypeId>), Vec<InstanceId>>);

impl InstanceIndex {
    pub(super) fn of(definitions: &Definitions) -> InstanceIndex {
        let mut index = InstanceIndex::default();
        for (id, Instance { head, .. }) in definitions.instances.iter_enumerated() {
            let constructor = head
                .types
                .first()
                .and_then(Type::constructor)
                .filter(|id| definitions.types[id.0].expansion.is_none());
            index.0.entry((head.class, constructor)).or_default().push(id);
        }
        index
    }

    fn candidates(
        &self,
        class: ClassId,
        first: Option<&Type>,
    ) -> impl Iterator<Item = &InstanceId> {
        let keys = first.and_then(Type::constructor).into_iter().map(Some).chain([None]);
        keys.filter_map(move |key| self.0.get(&(class, key))).flatten()
    }
}

impl Checker<'_, '_> {
    pub(super) fn want(
        &mut self,
        context: Vec<Predicate>,
        user: Reference,
        span: Span,
    ) -> Vec<DictionaryId> {
        let want = |predicate| {
            let dictionary = self.new_dictionary();
            self.wanted.push(Wanted {
                predicate,
                dictionary,
                user,
                span,
                innermost: self.innermost,
                home: None,
            });
            dictionary
        };
        context.into_iter().map(want).collect()
    }

    /// Brings a context into scope, with a variable for each of its dictionaries.
    pub(super) fn give(&mut self, context: Vec<Predicate>) -> Vec<VariableId> {
        let give = |predicate| {
            let variable = self.definitions.variable();
            self.give_as(predicate, variable, None);
            variable
        };
        context.into_iter().map(give).collect()
    }

    pub(super) fn give_as(
        &mut self,
        predicate: Predicate,
        variable: VariableId,
        open: Option<VariableId>,
    ) {
        self.givens.push(Given { predicate, variable, open, outer: self.innermost });
        self.innermost = Some(self.givens.len() - 1);
    }

    /// A dictionary that another is made of.
    pub(super) fn part_of(&mut self, whole: &Wanted, predicate: Predicate) -> Wanted {
        Wanted { predicate, dictionary: self.new_dictionary(), ..*whole }
    }

    /// Has the index know the instances that could fit, if the class is that of a generic function.
    pub(super) fn add_generic_instances(
        &mut self,
        class: ClassId,
        constructor: Option<TypeId>,
        span: Span,
    ) {
        let Some((generic, _)) = self.definitions.classes[class].generic else { return };
        if !self.instances.0.contains_key(&(class, None)) {
            // In its own module an abstract synonym is seen through, so its cases are tried for any type.
            let cases = self.definitions.generics.functions[generic].cases.keys().copied();
            let mut keys: Vec<_> =
                cases.filter(|key| key.is_none_or(|id| self.is_synonym(id))).collect();
            keys.sort_by_key(|key| key.map(|id| id.0));
            let added = keys
                .into_iter()
                .flat_map(|key| self.definitions.add_generic_instances(class, key, span));
            self.instances.0.insert((class, None), added.collect());
        }
        if constructor.is_some_and(|id| !self.is_synonym(id)) {
            let entry = self.instances.0.entry((class, constructor));
            entry.or_insert_with(|| {
                self.definitions.add_generic_instances(class, constructor, span)
            });
        }
    }

    fn is_synonym(&self, id: TypeId) -> bool {
        self.definitions.types[id.0].expansion.is_some()
    }

    fn new_dictionary(&mut self) -> DictionaryId {
        self.definitions.dictionaries.push(Dictionary::Unsolved)
    }

    /// Finds what can be found now, and returns what is left.
    pub(super) fn simplify(
        &mut self,
        all: Vec<Wanted>,
        patience: Patience,
    ) -> Checked<Vec<Wanted>> {
        let mut left = self.simplify_each(all, Patience::Wait)?;
        // What one instance determines may be what another needs.
        for _ in 0..MAX_INSTANCES {
            if !self.determine_any(&left) {
                break;
            }
            left = self.simplify_each(left, Patience::Wait)?;
        }
        match patience {
            Patience::Wait => Ok(left),
            Patience::Decide => self.simplify_each(left, patience),
        }
    }

    /// Says whether an unknown type has been filled in.
    fn determine_any(&mut self, all: &[Wanted]) -> bool {
        all.iter().filter(|wanted| self.determine(wanted)).count() > 0
    }

    /// Takes the types of the parameters marked `~` from the one given or instance that fits the others.
    fn determine(&mut self, wanted: &Wanted) -> bool {
        let Predicate { class, ref types } = wanted.predicate;
        let Class { determined, instances, .. } = &self.definitions.classes[class];
        if determined.is_empty() {
            return false;
        }
        let fitting = |head: &Predicate| {
            let mut matched = Vec::new();
            let others = (0..types.len()).filter(|at| !determined.contains(at));
            let fit =
                others.map(|at| self.fit_type(&head.types[at], &types[at], &mut matched)).min();
            (fit != Some(Fit::No)).then(|| (fit.unwrap_or(Fit::Yes), head.clone(), matched))
        };
        let givens = self.givens_at(wanted).map(|given| &given.predicate);
        let mut found: Vec<_> =
            givens.filter(|given| given.class == class).filter_map(fitting).collect();
        if found.is_empty() {
            found.extend(
                self.visible(instances.iter(), wanted.home).filter_map(|own| fitting(&own.1.head)),
            );
        }
        let Ok([(Fit::Yes, head, mut matched)]) = <[_; 1]>::try_from(found) else { return false };
        let mut free: Vec<_> = head.types.iter().flat_map(Type::variables).collect();
        free.retain(|variable| matched.iter().all(|pair| pair.0 != *variable));
        if self.fit(&head, &wanted.predicate, &mut Vec::new()) != Fit::Maybe {
            return false;
        }
        matched.extend(self.unifier.freshen(&free));
        let head = head.substituted(&matched);
        head.types.iter().zip(types).all(|(own, other)| self.unifier.unify(own, other).is_ok())
    }

    fn simplify_each(&mut self, all: Vec<Wanted>, patience: Patience) -> Checked<Vec<Wanted>> {
        let mut left = Vec::new();
        for first in all {
            let mut pending = vec![first];
            for count in 0.. {
                let Some(wanted) = pending.pop() else { break };
                if count == MAX_INSTANCES || self.unifier.leaves(&wanted.predicate.types).is_err() {
                    return Err(TypeError::EndlessInstance(
                        self.definitions.classes[wanted.predicate.class].name.to_string(),
                    )
                    .at(wanted.span));
                }
                let Predicate { class, ref types } = wanted.predicate;
                if self.definitions.classes[class].generic.is_some() {
                    self.add_generic_instances(
                        class,
                        self.unifier.spine(&types[0]).0.constructor(),
                        wanted.span,
                    );
                }
                if let Some(variable) = self.given(&wanted, Fit::Yes) {
                    self.definitions.dictionaries[wanted.dictionary] =
                        Dictionary::Variable(variable);
                } else if class == self.type_codes {
                    match self.assemble_code(&wanted) {
                        Some(parts) => pending.extend(parts),
                        None => left.push(wanted),
                    }
                } else if let Some((instance, matched)) = self.choose(&wanted, patience)? {
                    pending.extend(self.use_instance(&wanted, instance, &matched));
                } else {
                    left.push(wanted);
                }
            }
        }
        Ok(left)
    }

    /// Nothing more will be learnt about these, so each is found now or never.
    pub(super) fn decide(&mut self, all: Vec<Wanted>) -> Checked {
        // The functions of `StdMaybe` take any maybe, and where nothing says which, that is the lazy one.
        let maybes = self.scopes.standard_class("Maybe");
        for wanted in all.iter().filter(|own| own.predicate.class == maybes) {
            if let Type::Unknown(open) = self.unifier.head(&wanted.predicate.types[0]) {
                self.unifier.solve(open, self.scopes.standard_type("Maybe").into());
            }
        }
        match self.simplify(all, Patience::Decide)?.first() {
            Some(wanted) => Err(self.unsolved(wanted)),
            None => Ok(()),
        }
    }

    pub(super) fn are_same(&self, left: &Predicate, right: &Predicate) -> bool {
        left.class == right.class && self.fit(left, right, &mut Vec::new()) == Fit::Yes
    }

    fn givens_at(&self, wanted: &Wanted) -> impl Iterator<Item = &Given> {
        std::iter::successors(wanted.innermost, |&given| self.givens[given].outer)
            .map(|given| &self.givens[given])
    }

    fn given(&self, wanted: &Wanted, fit: Fit) -> Option<VariableId> {
        let fits = |given: &&Given| {
            given.predicate.class == wanted.predicate.class
                && self.fit(&given.predicate, &wanted.predicate, &mut Vec::new()) >= fit
        };
        let given = self.givens_at(wanted).find(fits)?;
        Some(given.open.filter(|_| self.takes_open_codes(wanted.user)).unwrap_or(given.variable))
    }

    fn visible<'i>(
        &self,
        ids: impl Iterator<Item = &'i InstanceId>,
        home: Option<ModuleId>,
    ) -> impl Iterator<Item = (InstanceId, &Instance)> {
        let reached = &self.reached[&self.module];
        let all = ids.map(|&id| (id, &self.definitions.instances[id]));
        all.filter(move |(_, instance)| {
            instance.module == self.module
                || Some(instance.module) == home
                || instance.is_exported && (self.is_in_macro || reached[instance.module])
        })
    }

    fn choose(
        &self,
        wanted: &Wanted,
        patience: Patience,
    ) -> Checked<Option<(InstanceId, Matched)>> {
        let first = wanted.predicate.types.first().map(|part| self.unifier.spine(part).0);
        if patience == Patience::Wait && matches!(first, Some(Type::Unknown(_))) {
            return Ok(None);
        }
        let mut fitting = Vec::new();
        let mut may_change = self.given(wanted, Fit::Maybe).is_some();
        for (id, instance) in self
            .visible(self.instances.candidates(wanted.predicate.class, first.as_ref()), wanted.home)
        {
            let mut matched = Vec::new();
            match self.fit(&instance.head, &wanted.predicate, &mut matched) {
                Fit::Yes => fitting.push((id, matched)),
                fit => may_change |= fit == Fit::Maybe,
            }
        }
        let is_open = |part: &Type| matches!(self.unifier.spine(part).0, Type::Unknown(_));
        if patience == Patience::Wait
            && (may_change || fitting.is_empty() && wanted.predicate.types.iter().any(is_open))
        {
            return Ok(None);
        }
        if fitting.is_empty() {
            return Err(self.unsolved(wanted));
        }
        // Clean compares the types from left to right, and takes the module's own of two that are alike.
        let rank = |id: InstanceId| {
            let Instance { head, module, .. } = &self.definitions.instances[id];
            let mut outline = Vec::new();
            for part in &head.types {
                self.outline(part, &mut outline);
            }
            let is_standard = self.scopes.modules[*module].is_standard;
            let is_reached = self.reached[&self.module][*module];
            (outline, *module == self.module, is_reached, !is_standard, *module != SYSTEM)
        };
        if fitting.len() > 1 {
            fitting.sort_by_cached_key(|pair| rank(pair.0));
        }
        match &fitting[..] {
            [.., second, best] if rank(second.0) == rank(best.0) => {
                Err(TypeError::Overlap(self.namer().predicate(&wanted.predicate)).at(wanted.span))
            }
            _ => Ok(fitting.pop()),
        }
    }

    /// For each part of an instance's type, from the left, whether it asks for anything.
    fn outline(&self, whole: &Type, outline: &mut Vec<bool>) {
        let (head, arguments) = self.unifier.spine(whole);
        outline.push(!matches!(head, Type::Bound(_)) || !arguments.is_empty());
        outline.push(!matches!(head, Type::Bound(_)));
        for argument in &arguments {
            self.outline(argument, outline);
        }
    }

    fn use_instance(&mut self, wanted: &Wanted, id: InstanceId, matched: &Matched) -> Vec<Wanted> {
        let Instance { context, functions, variables, module, is_specialised, .. } =
            &self.definitions.instances[id];
        let home = is_specialised.then_some(*module).or(wanted.home);
        let (context, functions) = (context.clone(), functions.clone());
        let unmatched: Vec<_> = variables
            .iter()
            .copied()
            .filter(|variable| matched.iter().all(|pair| pair.0 != *variable))
            .collect();
        let substitution = [matched.clone(), self.unifier.freshen(&unmatched)].concat();
        for function in functions {
            self.demand(function);
        }
        let needed: Vec<_> = context
            .iter()
            .map(|predicate| Wanted {
                home,
                ..self.part_of(wanted, predicate.substituted(&substitution))
            })
            .collect();
        self.definitions.dictionaries[wanted.dictionary] =
            Dictionary::Instance(id, needed.iter().map(|wanted| wanted.dictionary).collect());
        needed
    }

    fn fit(&self, pattern: &Predicate, actual: &Predicate, matched: &mut Matched) -> Fit {
        pattern
            .types
            .iter()
            .zip(&actual.types)
            .map(|(pattern, actual)| self.fit_type(pattern, actual, matched))
            .min()
            .unwrap_or(Fit::Yes)
    }

    fn fit_type(&self, pattern: &Type, actual: &Type, matched: &mut Matched) -> Fit {
        match (self.unifier.head(pattern), self.unifier.head(actual)) {
            (Type::Bound(variable), actual) => match matched.iter().find(|pair| pair.0 == variable)
            {
                Some((_, earlier)) => self.fit_type(&earlier.clone(), &actual, matched),
                None => {
                    matched.push((variable, actual));
                    Fit::Yes
                }
            },
            (Type::Apply(pattern), Type::Apply(actual)) => {
                match self.fit_type(&pattern.0, &actual.0, matched) {
                    Fit::No => Fit::No,
                    fit => fit.min(self.fit_type(&pattern.1, &actual.1, matched)),
                }
            }
            (pattern, actual) if pattern == actual => Fit::Yes,
            (Type::Unknown(_), _) | (_, Type::Unknown(_)) => Fit::Maybe,
            _ => Fit::No,
        }
    }

    fn unsolved(&self, Wanted { predicate, user, span, .. }: &Wanted) -> Diagnostic {
        const MAX_LISTED: usize = 8;
        let class = self.definitions.classes[predicate.class].name.to_string();
        // The syntax stands for calls of functions that the user never wrote.
        let own_name = self.definitions.name_of(*user).filter(|name| !name.starts_with('_'));
        let keyword = if predicate.class == self.type_codes { "dynamic" } else { &class };
        let name = own_name.map_or(keyword, |name| name).to_owned();
        let heads: Vec<_> = predicate.types.iter().map(|part| self.unifier.spine(part).0).collect();
        if heads.iter().any(|head| matches!(head, Type::Unknown(_))) {
            let is_packed = predicate.class == self.type_codes && own_name.is_none();
            let error = if is_packed {
                TypeError::OpenDynamic
            } else {
                TypeError::Ambiguous { name, class }
            };
            return error.at(*span);
        }
        if heads.iter().any(|head| matches!(head, Type::Rigid(_))) {
            return TypeError::NoContext { name, predicate: self.namer().predicate(predicate) }
                .at(*span);
        }
        if let (Some((generic, _)), Some(id)) =
            (&self.definitions.classes[predicate.class].generic, heads[0].constructor())
        {
            let is_text =
                self.unifier.resolved(&predicate.types[0]).without_marks() == Type::string();
            let id = if is_text { self.scopes.standard_type("String") } else { id };
            let remedy =
                self.definitions.lack(*generic, id, self.module).remedy().unwrap_or_default();
            return TypeError::NoCase {
                name: class,
                types: self.namer().subjects(predicate),
                remedy,
            }
            .at(*span);
        }
        let mut defined: Vec<_> = self
            .visible(self.definitions.classes[predicate.class].instances.iter(), None)
            .map(|(_, instance)| self.namer().subjects(&instance.head))
            .take(MAX_LISTED + 1)
            .collect();
        if let Some(excess) = defined.get_mut(MAX_LISTED) {
            *excess = "and more".to_owned();
        }
        TypeError::NoInstance { name, class, types: self.namer().subjects(predicate), defined }
            .at(*span)
    }
}
