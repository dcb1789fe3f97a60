//! The type of a generic function at a kind, which is that of a class's member and of a case.

use std::rc::Rc;

use contractum_dialect::Diagnostic;

use super::{Case, Generic};
use crate::error::GenericError;
use crate::ids::{CaseId, ClassId, GenericId, Quantified};
use crate::ir::{Class, Definitions, Member, Signature};
use crate::strict_parts::StrictParts;
use crate::syntax::{Kind, Mark, Text};
use crate::types::{Predicate, Scheme, Type};

/// What stands for a generic variable, and its attribute.
type Subject = (Type, Option<Mark>);

impl Definitions<'_> {
    /// The class `g{|kind|}`.
    pub(crate) fn generic_class(&mut self, generic: GenericId, kind: &Kind) -> ClassId {
        let Generic { name, classes, .. } = &self.generics.functions[generic];
        let is_wanted =
            |&&id: &&ClassId| self.classes[id].generic.as_ref().is_some_and(|own| own.1 == *kind);
        if let Some(&known) = classes.iter().find(is_wanted) {
            return known;
        }
        let (name, class): (Text, _) =
            (format!("{name}{{|{kind}|}}").into(), self.classes.next_idx());
        let member =
            self.members.push(Member { name: name.clone(), class, fixity: None, signature: None });
        let parameters = vec![self.quantify("t".into())];
        self.classes.push(Class {
            name,
            parameters,
            marks: vec![None],
            determined: Vec::new(),
            context: Vec::new(),
            members: vec![member],
            instances: Vec::new(),
            generic: Some((generic, kind.clone())),
        });
        self.generics.functions[generic].classes.push(class);
        self.sign_generic_class(class);
        class
    }

    /// A context may name the class before its generic function has a type. Then this does nothing.
    pub(crate) fn sign_generic_class(&mut self, class: ClassId) {
        let Class { generic: Some((generic, kind)), parameters, members, .. } =
            &self.classes[class]
        else {
            return;
        };
        let (member, variable, subject) = (members[0], parameters[0], Type::Bound(parameters[0]));
        let Some(mut signature) = self.indexed(*generic, &kind.clone(), &subject) else { return };
        let scheme = Rc::make_mut(&mut signature.scheme);
        scheme.variables.insert(0, variable);
        scheme.context.insert(0, Predicate { class, types: vec![subject] });
        self.members[member].signature = Some(signature);
    }

    /// Gives a case that is written out its type. It may take fewer arguments than that has, or more.
    pub(crate) fn sign_case(&mut self, case: CaseId) -> Result<(), Diagnostic> {
        let Case { generic, ref head, descriptor, function, .. } = self.generics.cases[case];
        let subject = head.clone().unwrap_or_else(|| Type::Bound(self.quantify("c".into())));
        let mut signature = self
            .indexed(generic, &self.case_kind(case), &subject)
            .expect("it was declared without errors");
        let scheme = Rc::make_mut(&mut signature.scheme);
        scheme.variables.extend(subject.variables());
        if let Some(descriptor) = descriptor {
            scheme.body = Type::function([descriptor.into()], scheme.body.clone());
            signature.strict.insert(0, false);
            signature.strict_parts.insert(0, StrictParts::default());
        }
        let (most, function) = (scheme.body.arrows().count(), &mut self.functions[function]);
        let (name, hidden) = (function.name.to_string(), usize::from(descriptor.is_some()));
        if function.arity > most {
            let error = GenericError::CaseArity {
                name,
                defined: function.arity - hidden,
                most: most - hidden,
            };
            return Err(error.at(function.span));
        }
        if function.arity != signature.strict.len() {
            signature.strict.resize(function.arity, false);
            signature.strict_parts.resize(function.arity, StrictParts::default());
            signature.result_parts = StrictParts::default();
        }
        function.signature = Some(signature);
        Ok(())
    }

    /// The type of a generic function for `subject`, whose own variables are not listed in it.
    fn indexed(&mut self, generic: GenericId, kind: &Kind, subject: &Type) -> Option<Signature> {
        let Generic { signature, marks, slots, .. } = &self.generics.functions[generic];
        let (signature, functions) = (signature.clone()?, kind.0.len() * slots.len());
        // As all generic variables stand for one type, so their attribute variables stand for one.
        let first = marks.iter().flatten().find(|mark| matches!(mark, Mark::Variable(_))).cloned();
        let subjects = vec![(subject.clone(), first); marks.len()];
        let mut indexer = Indexer {
            definitions: self,
            variables: Vec::new(),
            others: Vec::new(),
            inequalities: Vec::new(),
        };
        let body = indexer.at(generic, kind, subjects);
        let Indexer { variables, others, inequalities, .. } = indexer;
        let context = signature.scheme.context.clone();
        Some(Signature {
            scheme: Rc::new(Scheme { variables: [variables, others].concat(), context, body }),
            strict: [vec![false; functions], signature.strict].concat(),
            strict_parts: [vec![StrictParts::default(); functions], signature.strict_parts]
                .concat(),
            inequalities,
            ..signature
        })
    }
}

struct Indexer<'a, 's> {
    definitions: &'a mut Definitions<'s>,
    /// Those for the parameters of the kind.
    variables: Vec<Quantified>,
    /// Those that are not generic, and so are the same throughout.
    others: Vec<Quantified>,
    inequalities: Vec<(Text, Text)>,
}

impl Indexer<'_, '_> {
    fn at(&mut self, generic: GenericId, kind: &Kind, mut subjects: Vec<Subject>) -> Type {
        let mut functions = Vec::new();
        for parameter in &kind.0 {
            let own: Vec<_> = (0..subjects.len()).map(|at| self.fresh(generic, at)).collect();
            for slot in self.definitions.generics.functions[generic].slots.clone() {
                let outer = self.variables.len();
                let chosen = slot.variables.iter().map(|&at| own[at].clone()).collect();
                let body = with_free_closures(&self.at(slot.generic, parameter, chosen), false);
                let variables = self.variables.split_off(outer);
                functions.push(if variables.is_empty() {
                    body
                } else {
                    Type::Forall(Rc::new(Scheme { variables, context: Vec::new(), body }))
                });
            }
            for (subject, (argument, mark)) in subjects.iter_mut().zip(own) {
                let argument = argument.marked(mark.filter(|_| parameter.0.is_empty()));
                subject.0 = Type::applied(subject.0.clone(), [argument]);
            }
        }
        Type::function(functions, self.instantiated(generic, &subjects))
    }

    /// A new copy of a generic variable.
    fn fresh(&mut self, generic: GenericId, position: usize) -> Subject {
        let Generic { variables, marks, .. } = &self.definitions.generics.functions[generic];
        let (name, mark) =
            (self.definitions.quantified[variables[position]].clone(), marks[position].clone());
        let variable = self.definitions.quantify(name);
        self.variables.push(variable);
        let renamed = |mark| match mark {
            Mark::Variable(_) => Mark::of(variable),
            fixed => fixed,
        };
        (Type::Bound(variable), mark.map(renamed))
    }

    fn instantiated(&mut self, generic: GenericId, subjects: &[Subject]) -> Type {
        let Generic { variables, marks, signature, .. } =
            &self.definitions.generics.functions[generic];
        let Signature { scheme, inequalities, .. } =
            signature.as_ref().expect("all have a type, or none");
        let renamed = |mark: Mark| match marks.iter().position(|own| own.as_ref() == Some(&mark)) {
            Some(at) if matches!(mark, Mark::Variable(_)) => {
                subjects[at].1.clone().unwrap_or(Mark::Shared)
            }
            _ => mark,
        };
        for pair in inequalities {
            if let [Mark::Variable(smaller), Mark::Variable(larger)] =
                [&pair.0, &pair.1].map(|name| renamed(Mark::Variable(name.clone())))
            {
                self.inequalities.push((smaller, larger));
            }
        }
        for other in &scheme.variables[variables.len()..] {
            self.others.extend((!self.others.contains(other)).then_some(other));
        }
        // Callers know only the generic type, so one that is defined with `*` gets no attribute by that.
        let shared = subjects.iter().map(|own| own.0.clone().marked(Some(Mark::Shared)));
        let substitution: Vec<_> = variables.iter().copied().zip(shared).collect();
        scheme.body.map_marks(&mut |mark, _| Some(renamed(mark.clone()))).substituted(&substitution)
    }
}

/// A function that is passed in may have partial applications of any attribute, once they hold
/// something that may be unique.
fn with_free_closures(whole: &Type, may_be_unique: bool) -> Type {
    let Some((parameter, result)) = whole.arrows().next().filter(|_| whole.unmarked().0.is_none())
    else {
        return whole.clone();
    };
    let holds = may_be_unique || matches!(parameter.unmarked().0, Some(Mark::Variable(_)));
    Type::function([parameter.clone()], with_free_closures(result, holds))
        .marked(may_be_unique.then_some(Mark::Anonymous))
}
