//! Programs that are made from another: with markings, with other goals, or without a printer.

use std::io::Write;
use std::sync::Arc;

use contractum_dialect::{Callables, Console, Diagnostic, Loaded, Order, Stepping};
use contractum_kernel::strategy::Functional;
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{
    self as kernel, Builtin, Goal, Graph, Label, MarkingPolicy, Ref, Rule, Stepper, Stop, Template,
    Value,
};

use crate::{Error, Input, Marking, Options, Program, Strategy};

pub(crate) const MARKED_ALREADY: &str =
    "`--marking` is for unmarked programs, and this one has its own markings";

/// The part of a program that prints the value of its goal.
pub(crate) struct Printer {
    program: kernel::Program,
    goal: Goal,
    /// The position of the value among the goal's terms.
    value: u32,
}

/// Which rules a [`System`] is to have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Those that the goals lead to.
    Reached,
    /// All of the user's own, too.
    Written,
}

impl Program {
    /// The same program with the markings that `policy` gives it.
    pub fn marked(&self, policy: &dyn MarkingPolicy, options: &Options) -> Result<Program, Error> {
        let refused = |refusal| self.cannot("mark this program", refusal, options);
        match self.loaded.order {
            Order::Free => {}
            Order::Markings => return Err(options.refusal(MARKED_ALREADY)),
            Order::Innermost => return Err(self.has_one_order("--marking", options)),
        }
        // With its printer, a result is written as it is produced. A policy may have no place for that.
        let mut whole = System::new(&self.loaded.program, &self.loaded.goals, false, |_| false)
            .map_err(refused)?;
        if self.forbid_effects().is_ok() {
            whole.declare_only_prints();
        }
        let mut marked = match whole.mark(policy) {
            Ok(()) => self.derived(&whole, self.printer.clone()),
            Err(_) if self.loaded.printed.is_some() => {
                let mut value = self.system(Extent::Reached).map_err(refused)?;
                value.mark(policy).map_err(refused)?;
                self.derived(&value, self.own_printer())
            }
            Err(refusal) => return Err(refused(refusal)),
        };
        marked.has_policy = true;
        marked.notifies_once = policy.notifies_once();
        Ok(marked)
    }

    /// Refuses input and output, but for that of a printer.
    pub(crate) fn forbid_effects(&self) -> Result<(), Refusal> {
        match self.loaded.program.shows() {
            true => self.system(Extent::Reached)?.forbid_effects(),
            false => Ok(()),
        }
    }

    /// The same under a policy that is built in, or the program itself if none is named.
    pub fn into_marked(
        self,
        marking: Option<Marking>,
        options: &Options,
    ) -> Result<Program, Error> {
        match marking {
            Some(marking) => self.marked(marking.policy(), options),
            None => Ok(self),
        }
    }

    /// The error for a pass that has refused one of its rules.
    pub(crate) fn cannot(&self, task: &str, refusal: Refusal, options: &Options) -> Error {
        let error = Diagnostic::error(format!("cannot {task}: {refusal}")).at(refusal.span);
        self.reporter(options).refused(&[error])
    }

    /// The same program with rules that keep to its text, unless this is that.
    pub(crate) fn plain(
        &self,
        extent: Extent,
        options: &Options,
    ) -> Result<Option<Program>, Error> {
        let Some(mut input) = self.input.clone() else { return Ok(None) };
        let keeps_all =
            input.keeps_all && (extent == Extent::Written || self.loaded.goals.is_empty());
        if input.is_plain && input.keeps_all == keeps_all {
            return Ok(None);
        }
        (input.is_plain, input.keeps_all) = (true, keeps_all);
        Program::load(input, options).map(Some)
    }

    /// The calls that can be made of it, and the input to which one can be given as a goal, if its
    /// dialect knows their types.
    pub(crate) fn callables(
        &self,
        options: &Options,
    ) -> Result<Option<(Callables<String>, Input)>, Error> {
        let Some(mut input) = self.input.clone() else { return Ok(None) };
        let callables = input.with_request(
            options,
            &mut options.sources(),
            None,
            |dialect, request, sources| dialect.callables(request, sources),
        )?;
        (input.is_plain, input.keeps_all) = (false, false);
        Ok(callables.map(|callables| (callables, input)))
    }

    /// The same, but a goal that would print a value only gives it.
    pub(crate) fn unprinted(self) -> Program {
        match self.loaded.printed {
            Some(root) => {
                let mut value = self.with_goal(Goal { root, ..self.loaded.goals[0].clone() });
                value.loaded.presentation = self.loaded.presentation;
                value
            }
            None => self,
        }
    }

    /// The same, but a call that no rule matches ends the run.
    pub(crate) fn failing_when_stuck(&self) -> Program {
        let mut program = self.loaded.program.clone();
        program.fail_when_stuck();
        self.with(Loaded::new(program, self.loaded.goals.clone()), self.loaded.order, None)
    }

    /// Its rules in a form that any dialect might take, with goals that only give values.
    pub(crate) fn system(&self, extent: Extent) -> Result<System, Refusal> {
        let Loaded { program, goals, order, printed, .. } = &self.loaded;
        let keeps = |rule: &Rule| extent == Extent::Written && self.is_users(rule);
        let values: Vec<_> =
            printed.iter().zip(goals).map(|(&root, goal)| Goal { root, ..goal.clone() }).collect();
        let mut system = System::new(
            program,
            if printed.is_some() { &values } else { goals },
            *order == Order::Markings,
            keeps,
        )?;
        self.dialect.export(&mut system)?;
        Ok(system)
    }

    /// If its goal prints a value, the program whose goal is that value.
    pub(crate) fn without_printer(&self) -> Result<Option<Program>, Refusal> {
        if self.loaded.printed.is_none() {
            return Ok(None);
        }
        Ok(Some(self.derived(&self.system(Extent::Written)?, self.own_printer())))
    }

    /// The program whose goal is the value that this one prints, or else this one.
    pub fn into_value(self, options: &Options) -> Result<Program, Error> {
        let refused = |refusal| self.cannot("step through this program", refusal, options);
        let value = self.without_printer().map_err(refused)?;
        Ok(value.unwrap_or(self))
    }

    /// The same program with the rules that its dialect has for being stepped through, unless it has those.
    pub(crate) fn stepped(&self, options: &Options) -> Result<Option<Program>, Error> {
        // An eager order would evaluate all that a call of the library holds.
        let is_lazy = options.strategy.is_none_or(|own| own == Strategy::Functional);
        let stepping = if is_lazy && !options.shows_library {
            Stepping::OverLibrary
        } else {
            Stepping::IntoLibrary
        };
        let Some(mut input) = self.input.clone().filter(|own| own.stepping.is_none()) else {
            return Ok(None);
        };
        (input.stepping, input.is_plain, input.keeps_all) = (Some(stepping), false, false);
        Program::load(input.checked(), options).map(Some)
    }

    /// The program to step through or to draw, with the markings of a policy if one is named. Its goal is
    /// the value that this one prints, and its rules keep to the text.
    pub fn into_steps(self, marking: Option<Marking>, options: &Options) -> Result<Program, Error> {
        match if marking.is_none() { self.stepped(options)? } else { None } {
            Some(stepped) => Ok(Program { printer: stepped.own_printer(), ..stepped }.unprinted()),
            None => self.into_value(options)?.into_marked(marking, options),
        }
    }

    /// The program with one goal in place of its own. It must have no printer in its goals.
    pub(crate) fn with_goal(&self, goal: Goal) -> Program {
        self.with(
            Loaded::new(self.loaded.program.clone(), vec![goal]),
            self.loaded.order,
            self.printer.clone(),
        )
    }

    /// The printer that is in its goal, or else the one that has been taken out.
    pub(crate) fn own_printer(&self) -> Option<Arc<Printer>> {
        let own = |value| {
            Arc::new(Printer {
                program: self.loaded.program.clone(),
                goal: self.loaded.goals[0].clone(),
                value,
            })
        };
        self.loaded.printed.map(own).or_else(|| self.printer.clone())
    }

    fn derived(&self, system: &System, printer: Option<Arc<Printer>>) -> Program {
        let order = if system.is_marked() { Order::Markings } else { Order::Free };
        self.with(Loaded::new(system.program().clone(), system.goals()), order, printer)
    }

    fn with(&self, mut loaded: Loaded, order: Order, printer: Option<Arc<Printer>>) -> Program {
        (loaded.order, loaded.runtime) = (order, self.loaded.runtime.clone());
        loaded.functions.clone_from(&self.loaded.functions);
        Program {
            loaded,
            printer,
            sources: self.sources.clone(),
            name: self.name.clone(),
            input: None,
            warnings: String::new(),
            diagnostics: Vec::new(),
            ..*self
        }
    }
}

impl Printer {
    /// Prints a value in which strings are the kernel's own. A call in it is one that has failed.
    pub(crate) fn print(
        &self,
        owner: &Program,
        value: &Graph,
        options: &Options,
        output: &mut dyn Write,
    ) -> Result<(), Stop> {
        let mut template = value.to_goal().template;
        let to_text = self
            .program
            .symbols()
            .find(|&symbol| self.program[symbol].builtin == Some(Builtin::SToText));
        for index in 0..template.terms.len() {
            let term = template.terms[index].clone();
            match (&term.label, to_text) {
                (Label::Value(Value::Str(_)), Some(to_text)) => {
                    let origin = term.origin;
                    let string = template.push(term);
                    template.terms[index] =
                        kernel::Term::new(Label::Symbol(to_text), [string], origin);
                }
                (&Label::Symbol(symbol), _) if symbol.index() >= self.program.symbols().len() => {
                    return Err(kernel::Failure::Aborted("the value is undefined".to_owned())
                        .at(term.origin));
                }
                _ => {}
            }
        }
        let is_value = |target| (target == Ref::Built(self.value)).then_some(Ref::Built(0));
        let root = Template::include(
            &mut template,
            &self.goal.template,
            &[Ref::Built(self.goal.root)],
            is_value,
        )[0];
        let goal = Goal { template, root: root.built().unwrap_or_default() as u32 };
        let console = Console::writing_to(output, &options.files, &options.limits);
        let mut limits = options.limits.clone();
        limits.steps = None;
        Stepper::new(&self.program, &goal, Functional::default(), limits)
            .run(&mut *owner.host(console), ())
    }
}
