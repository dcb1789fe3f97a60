//! Right sides: code for ordinary ones, and blueprints for large ones and for goals.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;

use contractum_kernel::matching::{Candidate, Place};
use contractum_kernel::{Builtin, Failure, Label, Origin, Ref, SymbolId, Template, Term, Value};

use super::{Builder, Key, Lowering};
use crate::Unsupported;
use crate::data::counted;
use crate::middle::{
    Atom, Binding, Blueprint, Exit, Function, FunctionId, Op, Part, Rep, Role, Statement,
};
use crate::runtime::MAX_ARGUMENTS;
use crate::word::{Tag, Word};

/// A contractum with more nodes and arcs than this is data, not code.
const MAX_COMPILED_SIZE: usize = 600;
/// A literal text of up to so many bytes takes less code to write out than a thunk for it would.
const MAX_INLINE_TEXT: usize = 48;

impl Lowering<'_> {
    /// Builds the contractum and returns its result in root normal form.
    pub(super) fn contractum(
        &mut self,
        builder: &mut Builder,
        candidate: &Candidate,
        result: Ref,
        input: &dyn Fn(u32) -> Atom,
    ) -> Result<Exit, Unsupported> {
        let root = Ref::Input(Place::ROOT.0);
        if result == root {
            return Ok(
                self.fail(Failure::SelfDependent.at(self.program[candidate.rule].span.origin()))
            );
        }
        // The redirection applies to the contractum's own arcs too.
        let mut template = Cow::Borrowed(&candidate.contractum);
        if template.terms.iter().any(|term| term.targets().any(|target| target == root)) {
            let links = template.to_mut().terms.iter_mut().flat_map(|term| &mut term.links);
            for link in links.filter(|link| link.target == root) {
                link.target = result;
            }
        }

        let size: usize = template.terms.iter().map(|term| 1 + term.links.len()).sum();
        let result = match result {
            Ref::Input(place) => input(place),
            Ref::Built(_) if size > MAX_COMPILED_SIZE => {
                let (blueprint, inputs) = self.blueprint(&template, result)?;
                builder.bind(
                    Rep::Lazy,
                    Op::Instantiate(blueprint),
                    inputs.into_iter().map(input).collect::<Vec<_>>(),
                )
            }
            Ref::Built(root) => self.nodes(builder, &template, root, input)?,
        };
        Ok(Exit::Return(builder.force(result)))
    }

    fn nodes(
        &mut self,
        builder: &mut Builder,
        template: &Template,
        root: u32,
        input: &dyn Fn(u32) -> Atom,
    ) -> Result<Atom, Unsupported> {
        let mut atoms = vec![Atom::Int(0); template.terms.len()];
        let arguments = |term: &Term, atoms: &[Atom]| -> Vec<Atom> {
            let atom = |target| match target {
                Ref::Input(place) => input(place),
                Ref::Built(index) => atoms[index as usize],
            };
            term.targets().map(atom).collect()
        };
        for component in template.components([Ref::Built(root)]) {
            if !template.is_cycle(&component) {
                let term = &template.terms[component[0]];
                builder.site = self.module.sites.at(term.origin);
                atoms[component[0]] = match self.literal_text(template, term) {
                    Some(words) => builder.bind(Rep::Value, Op::Text, words),
                    None => {
                        self.node(builder, &term.label, arguments(term, &atoms), term.origin)?
                    }
                };
                continue;
            }
            let mut bindings = Vec::new();
            for &index in &component {
                let binding = self.member_of_cycle(builder, &template.terms[index])?;
                atoms[index] = binding.var.into();
                bindings.push(binding);
            }
            for (binding, &index) in bindings.iter_mut().zip(&component) {
                binding.arguments = arguments(&template.terms[index], &atoms);
            }
            if self.eager {
                self.force_around_cycle(builder, template, &mut bindings)?;
            }
            self.module.has_cycles = true;
            builder.statements.push(Statement::Cycle(bindings));
        }
        Ok(atoms[root as usize])
    }

    /// If a term makes a text of a short literal, the words of that.
    fn literal_text(&self, template: &Template, term: &Term) -> Option<Vec<Atom>> {
        let is_wanted = self.module.packs_vectors && !self.module.counts;
        self.program.builtin_of(&term.label).filter(|&own| own == Builtin::SToText && is_wanted)?;
        let operand = &template.terms[term.targets().next()?.built()?];
        let Label::Value(Value::Str(text)) = &operand.label else { return None };
        let bytes: Vec<u8> = text.chars().map(u8::try_from).collect::<Result<_, _>>().ok()?;
        let words = counted(&bytes).into_iter().map(|word| Atom::Int(word.0 as i64));
        (bytes.len() <= MAX_INLINE_TEXT).then(|| words.collect())
    }

    /// Its binding, which has no arguments yet.
    fn member_of_cycle(
        &mut self,
        builder: &mut Builder,
        term: &Term,
    ) -> Result<Binding, Unsupported> {
        let symbol = term.label.symbol().expect("a value has no arcs, so it is on no cycle");
        let (op, rep) = if self.program.is_function(symbol) {
            (Op::Suspend(self.request(Key::Entry(symbol, term.origin))), Rep::Lazy)
        } else {
            (Op::Construct(self.module.data.constructor(self.program, symbol)?), Rep::Value)
        };
        Ok(Binding { var: builder.ids.var(rep), op, arguments: Vec::new() })
    }

    /// A cycle has no innermost node. It can be built after its successors only if it is all data,
    /// and no `If` could leave it unevaluated.
    fn force_around_cycle(
        &self,
        builder: &mut Builder,
        template: &Template,
        cycle: &mut [Binding],
    ) -> Result<(), Unsupported> {
        let is_lazy = |symbol: SymbolId| self.strict_arguments(symbol) < self.program[symbol].arity;
        if cycle.iter().any(|binding| binding.var.rep == Rep::Lazy)
            || template.terms.iter().filter_map(|term| term.label.symbol()).any(is_lazy)
        {
            return Err(Unsupported::InnermostCycle);
        }
        for atom in cycle.iter_mut().flat_map(|binding| &mut binding.arguments) {
            *atom = builder.force(*atom);
        }
        Ok(())
    }

    /// One node, not yet evaluated.
    pub(super) fn node(
        &mut self,
        builder: &mut Builder,
        label: &Label,
        arguments: Vec<Atom>,
        origin: Origin,
    ) -> Result<Atom, Unsupported> {
        let symbol = match label {
            Label::Value(value) => return Ok(Atom::Word(self.module.data.value(value))),
            Label::Symbol(symbol) => *symbol,
        };
        // A condition is never a blueprint, and compiled code can claim only so much at once.
        if arguments.len() > MAX_ARGUMENTS {
            return Err(Unsupported::TooWide(MAX_ARGUMENTS));
        }
        if self.program[symbol].is_global {
            return Ok(builder.bind(Rep::Lazy, Op::Global(self.global(symbol)), []));
        }
        if !self.needs_thunk(symbol, arguments.iter().any(|argument| argument.rep() == Rep::Lazy)) {
            return self.evaluate(builder, symbol, arguments, origin);
        }
        let body = builder
            .block(|builder| self.evaluate(builder, symbol, arguments, origin).map(Exit::Return))?;
        let var = builder.ids.var(Rep::Lazy);
        builder.statements.push(Statement::Delay(var, origin, body));
        Ok(var.into())
    }

    fn global(&mut self, symbol: SymbolId) -> FunctionId {
        let origin = self
            .program
            .rules_of(symbol)
            .first()
            .map_or(Origin::default(), |&rule| self.program[rule].span.origin());
        let function = self.request(Key::Entry(symbol, origin));
        self.module.has_cycles = true;
        self.module.globals.entry(function).or_insert_with(|| Box::new(Cell::new(Word::FILLER)));
        function
    }

    fn needs_thunk(&self, symbol: SymbolId, has_lazy_argument: bool) -> bool {
        self.program.is_function(symbol) || self.eager && has_lazy_argument
    }

    fn strict_arguments(&self, symbol: SymbolId) -> usize {
        let symbol = &self.program[symbol];
        symbol.builtin.map_or(symbol.arity, |builtin| builtin.operands().len())
    }

    /// One node in root normal form.
    fn evaluate(
        &mut self,
        builder: &mut Builder,
        symbol: SymbolId,
        mut arguments: Vec<Atom>,
        origin: Origin,
    ) -> Result<Atom, Unsupported> {
        if self.eager {
            for atom in arguments.iter_mut().take(self.strict_arguments(symbol)) {
                *atom = builder.force(*atom);
            }
        }
        Ok(if self.program.is_function(symbol) {
            let function = self.request(Key::Call(symbol, self.failing_origin(symbol, origin)));
            builder.bind(Rep::Value, Op::Call(function), arguments)
        } else {
            builder.construct(self.module.data.constructor(self.program, symbol)?, arguments)
        })
    }

    pub(super) fn entry(
        &mut self,
        symbol: SymbolId,
        origin: Origin,
    ) -> Result<Function, Unsupported> {
        if self.program[symbol].arity > MAX_ARGUMENTS {
            return Err(Unsupported::TooWide(MAX_ARGUMENTS));
        }
        let mut builder = Builder::default();
        let parameters: Vec<_> =
            (0..self.program[symbol].arity).map(|_| builder.ids.var(Rep::Lazy)).collect();
        let result = self.evaluate(
            &mut builder,
            symbol,
            parameters.iter().map(|&var| var.into()).collect(),
            origin,
        )?;
        let name = format!("{}.entry", self.program[symbol].name);
        Ok(builder.function(name, Role::Thunk(origin), parameters, Exit::Return(result)))
    }

    /// Describes what `root` reaches, and gives the inputs that the description takes, in order.
    pub(super) fn blueprint(
        &mut self,
        template: &Template,
        root: Ref,
    ) -> Result<(usize, Vec<u32>), Unsupported> {
        let mut inputs: Vec<u32> = Vec::new();
        let mut functions = BTreeSet::new();
        let mut parts = vec![(Part::Static(Word::FILLER), Vec::new()); template.terms.len()];
        for component in template.components([root]) {
            let is_cycle = template.is_cycle(&component);
            self.module.has_cycles |= is_cycle;
            if is_cycle && self.eager {
                return Err(Unsupported::InnermostCycle);
            }
            for index in component {
                let term = &template.terms[index];
                let is_lazy = |target: Ref| {
                    target.built().is_none_or(|index| {
                        matches!(parts[index].0, Part::Suspend(_) | Part::Global(_))
                    })
                };
                let part = match term.label {
                    Label::Value(ref value) => Part::Static(self.module.data.value(value)),
                    Label::Symbol(symbol) if self.program[symbol].is_global => {
                        let function = self.global(symbol);
                        functions.insert(function);
                        Part::Global(function)
                    }
                    Label::Symbol(symbol)
                        if self.needs_thunk(symbol, term.targets().any(is_lazy)) =>
                    {
                        let origin = if is_cycle {
                            term.origin
                        } else {
                            self.failing_origin(symbol, term.origin)
                        };
                        let function = self.request(Key::Entry(symbol, origin));
                        functions.insert(function);
                        Part::Suspend(function)
                    }
                    Label::Symbol(symbol) => {
                        match self.module.data.constructor(self.program, symbol)? {
                            tag if term.links.is_empty() => Part::Static(Word::new(0, tag)),
                            tag => Part::Construct(tag),
                        }
                    }
                };
                let mut compact = |place| {
                    if !inputs.contains(&place) {
                        inputs.push(place);
                    }
                    Ref::Input(inputs.iter().take_while(|&&input| input != place).count() as u32)
                };
                let targets = term.targets().map(|target| {
                    if let Ref::Input(place) = target { compact(place) } else { target }
                });
                parts[index] = (part, targets.collect());
            }
        }
        if inputs.len() > MAX_ARGUMENTS {
            return Err(Unsupported::TooWide(MAX_ARGUMENTS));
        }
        let root = root.built().expect("a blueprint builds its root");
        self.module.blueprints.push(Blueprint { parts, root, inputs: inputs.len(), functions });
        Ok((self.module.blueprints.len() - 1, inputs))
    }
}

impl Builder {
    pub(super) fn construct(&mut self, tag: Tag, arguments: Vec<Atom>) -> Atom {
        if arguments.is_empty() {
            Atom::Word(Word::new(0, tag))
        } else {
            self.bind(Rep::Value, Op::Construct(tag), arguments)
        }
    }
}
