//! Flow analysis: which tags each word can have, over the whole program.
//!
//! The kernel has no types, so any call might be stuck and any number might be something else. This
//! finds out which cannot. There is one set of tags for each variable, parameter, result and field
//! of a constructor. A word that may be unevaluated has the thunk tag beside those of its value.
//! A parameter or a field has only the tags of the class that its dialect declares.
//! Arms that no tag reaches are pruned, and words that are never thunks need no forcing.

use std::collections::BTreeSet;

use contractum_kernel::{Argument, Builtin, Class, Ref};
use hashbrown::{HashMap, HashSet};

use super::heads::{Cell, Heads};
use crate::data::Data;
use crate::middle::{
    Atom, Binding, Block, Blueprint, Exit, Function, FunctionId, Label, Module, Op, Part, Rep,
    Statement, Var,
};
use crate::packing::Packing;
use crate::word::{Tag, Word};

pub(super) fn prune(module: &mut Module) -> Flow {
    let mut flow = Flow::new(module);
    // The blueprints, which come last, wait until the functions have settled.
    while let Some(reader) = flow.dirty.pop_first() {
        flow.reader = reader;
        match module.functions.get_mut(reader) {
            Some(function) => flow.function(function),
            None => flow.blueprint_edges(),
        }
    }
    flow.prunes = true;
    for (id, function) in module.functions.iter_mut().enumerate() {
        if flow.frames[id].is_reached {
            flow.reader = id;
            flow.function(function);
        }
    }
    flow
}

/// The tags of a class of data values or truth values.
fn tags_of(class: Class) -> Option<&'static [Tag]> {
    Some(match class {
        Class::Int => &[Tag::INT],
        Class::Real => &[Tag::REAL],
        Class::Char => &[Tag::CHAR],
        Class::Str => &[Tag::STRING],
        Class::Bool => &[Tag::FALSE, Tag::TRUE],
        _ => return None,
    })
}

/// The cells of one function.
#[derive(Clone, Copy, Default)]
struct Frame {
    parameters: Cell,
    result: Cell,
    /// By the id of a variable. That of a label is not empty once a jump to it is reached.
    locals: Cell,
    is_reached: bool,
}

pub(super) struct Flow {
    heads: Heads,
    frames: Vec<Frame>,
    applications: Vec<Builtin>,
    packs_vectors: bool,
    /// The cell of the first field of each constructor, or of all the elements of a kind of vector.
    fields: Vec<Cell>,
    /// What the dialect declares of those, as far as it is of use here.
    classes: HashMap<Cell, &'static [Tag]>,
    /// For each blueprint, the cell of its first input and what stands at its root.
    blueprints: Vec<(Cell, Vec<Inflow>)>,
    /// What the blueprints make flow where. They are analysed as one more reader.
    edges: Vec<(Cell, Inflow)>,
    /// The functions that depend on each cell, those to be analysed again, and the current one.
    readers: HashMap<Cell, HashSet<usize>>,
    dirty: BTreeSet<usize>,
    reader: usize,
    joins: HashMap<Label, Vec<Var>>,
    /// Whether the sets are final, so that the code can be changed.
    prunes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Inflow {
    Tag(Tag),
    Cell(Cell),
}

impl Flow {
    /// The raw form of a variable, if it is always an evaluated number of one type.
    pub(super) fn number(&self, function: FunctionId, var: Var) -> Option<Rep> {
        self.number_in(self.frames[function].locals + var.index())
    }

    pub(super) fn result_number(&self, function: FunctionId) -> Option<Rep> {
        self.number_in(self.frames[function].result)
    }

    /// Whether what a function returns may hold other nodes.
    pub(super) fn returns_structure(&self, function: FunctionId, data: &Data) -> bool {
        let is_structure = |tag: Tag| data.shape(tag).arity > 0 || tag.is_vector();
        self.heads.tags(self.frames[function].result).any(is_structure)
    }

    fn number_in(&self, cell: Cell) -> Option<Rep> {
        [Rep::Int, Rep::Real]
            .into_iter()
            .find(|rep| self.heads.count(cell) == 1 && self.heads.contains(cell, rep.box_tag()))
    }

    fn new(module: &Module) -> Flow {
        let mut heads = Heads::new(module.data.shapes().len());
        let fields =
            module.data.shapes().iter().map(|shape| heads.add(shape.arity.max(1))).collect();
        let frames = (module.functions.iter())
            .map(|function| Frame {
                parameters: heads.add(function.parameters.len()),
                result: heads.add(1),
                locals: heads.add(function.ids.count()),
                is_reached: false,
            })
            .collect();

        let dirty = BTreeSet::from([module.functions.len()]);
        let mut flow = Flow {
            heads,
            frames,
            applications: module.applications.iter().map(|pair| pair.0).collect(),
            packs_vectors: module.packs_vectors,
            fields,
            classes: HashMap::new(),
            blueprints: Vec::new(),
            edges: Vec::new(),
            readers: HashMap::new(),
            dirty,
            reader: 0,
            joins: HashMap::new(),
            prunes: false,
        };
        for shape in module.data.shapes() {
            for position in 0..shape.arity {
                flow.declare(
                    flow.fields[shape.tag.index()] + position,
                    module.data.field(shape.tag, position),
                );
            }
        }
        for (id, function) in module.functions.iter().enumerate() {
            for (position, &argument) in function.arguments.iter().enumerate() {
                flow.declare(flow.frames[id].parameters + position, argument);
            }
        }
        for (tag, words) in module.data.constructors() {
            for (index, word) in words.iter().enumerate() {
                flow.heads.insert(flow.fields[tag.index()] + index, word.tag());
            }
        }
        let mut edges = HashSet::new();
        for blueprint in &module.blueprints {
            flow.add_blueprint(blueprint, &mut edges);
        }
        flow.reader = module.functions.len();
        edges.iter().for_each(|&(cell, inflow)| flow.read(cell, inflow));
        flow.edges.extend(edges);
        flow
    }

    fn declare(&mut self, cell: Cell, argument: Argument) {
        self.classes.extend(tags_of(argument.class).map(|tags| (cell, tags)));
    }

    fn add_blueprint(
        &mut self,
        Blueprint { parts, root, inputs, functions }: &Blueprint,
        edges: &mut HashSet<(Cell, Inflow)>,
    ) {
        let inputs = self.heads.add(*inputs);
        functions.iter().for_each(|&function| self.reach(function));
        let inflows = |target| {
            let (first, second) = match target {
                Ref::Input(position) => (Inflow::Cell(inputs + position as usize), None),
                Ref::Built(index) => match parts[index as usize].0 {
                    Part::Static(word) => (Inflow::Tag(word.tag()), None),
                    Part::Construct(tag) => (Inflow::Tag(tag), None),
                    Part::Suspend(function) | Part::Global(function) => {
                        (Inflow::Tag(Tag::THUNK), Some(Inflow::Cell(self.frames[function].result)))
                    }
                },
            };
            second.into_iter().chain([first])
        };
        for (part, targets) in parts {
            let first = match *part {
                Part::Static(_) | Part::Global(_) => continue,
                Part::Construct(tag) => self.fields[tag.index()],
                Part::Suspend(function) => self.frames[function].parameters,
            };
            for (cell, &target) in (first..).zip(targets) {
                edges.extend(inflows(target).map(|inflow| (cell, inflow)));
            }
        }
        self.blueprints.push((inputs, inflows(Ref::Built(*root as u32)).collect()));
    }

    fn blueprint_edges(&mut self) {
        for index in 0..self.edges.len() {
            let (cell, inflow) = self.edges[index];
            self.flow(cell, inflow);
        }
    }

    fn function(&mut self, function: &mut Function) {
        let frame = self.frames[self.reader];
        for (cell, parameter) in (frame.parameters..).zip(&mut function.parameters) {
            self.read_declared(self.local(*parameter), cell);
            self.sharpen(parameter);
        }
        self.block(&mut function.body, frame.result);
    }

    fn block(&mut self, block: &mut Block, result: Cell) {
        for statement in &mut block.statements {
            match statement {
                Statement::Let(binding) => {
                    self.binding(binding);
                    self.sharpen(&mut binding.var);
                }
                // The second round carries what the first found to the members that came earlier.
                Statement::Cycle(bindings) => {
                    bindings.iter().chain(&*bindings).for_each(|binding| self.binding(binding))
                }
                Statement::Delay(var, _, body) => {
                    self.flow(self.local(*var), Inflow::Tag(Tag::THUNK));
                    self.block(body, self.local(*var));
                }
                Statement::Join(label, parameters, _) => {
                    _ = self.joins.insert(*label, parameters.clone())
                }
            }
        }
        match &mut block.exit {
            Exit::Return(atom) => self.pass(result, &[*atom]),
            Exit::Jump(label, arguments) => {
                self.heads.insert(self.frames[self.reader].locals + *label as usize, Tag::THUNK);
                for (position, &argument) in arguments.iter().enumerate() {
                    self.pass(self.local(self.joins[&*label][position]), &[argument]);
                }
            }
            Exit::Switch(Atom::Var(on), cases, default) if on.rep.is_word() => {
                self.switch(self.local(*on), cases, default, result)
            }
            exit => exit.arms_mut().for_each(|arm| self.block(arm, result)),
        }
        for statement in block.statements.iter_mut().rev() {
            let Statement::Join(label, parameters, body) = statement else { continue };
            if self.heads.count(self.frames[self.reader].locals + *label as usize) > 0 {
                parameters.iter_mut().for_each(|parameter| self.sharpen(parameter));
                self.block(body, result);
            } else if self.prunes {
                *body = Exit::UNREACHABLE.into();
            }
        }
    }

    /// Within each arm, the variable has only the tags that lead there.
    fn switch(
        &mut self,
        on: Cell,
        cases: &mut Vec<(i64, Block)>,
        default: &mut Option<Box<Block>>,
        result: Cell,
    ) {
        let all = self.heads.get(on).to_vec();
        cases.retain_mut(|(key, arm)| {
            let tag = Tag::of_key(*key);
            let is_reached = self.heads.contains(on, tag);
            if is_reached {
                if tag != Tag::THUNK {
                    self.heads.get_mut(on).fill(0);
                    self.heads.insert(on, tag);
                }
                self.block(arm, result);
                self.heads.get_mut(on).copy_from_slice(&all);
            }
            is_reached || !self.prunes
        });
        cases.iter().for_each(|(key, _)| self.heads.remove(on, Tag::of_key(*key)));
        match default {
            Some(arm) if self.heads.count(on) > 0 => self.block(arm, result),
            _ if self.prunes => *default = None,
            _ => {}
        }
        self.heads.get_mut(on).copy_from_slice(&all);
    }

    fn binding(&mut self, Binding { var, op, arguments }: &Binding) {
        let cell = self.local(*var);
        match *op {
            Op::Copy | Op::Peek => self.pass(cell, arguments),
            Op::Force => {
                self.pass(cell, arguments);
                self.heads.remove(cell, Tag::THUNK);
            }
            Op::Construct(tag) => {
                self.flow(cell, Inflow::Tag(tag));
                self.pass(self.fields[tag.index()], arguments);
            }
            Op::Field(tag, index) => self.read_declared(cell, self.fields[tag.index()] + index),
            Op::Call(function) | Op::Suspend(function) | Op::Global(function) => {
                self.reach(function);
                self.pass(self.frames[function].parameters, arguments);
                self.read(cell, Inflow::Cell(self.frames[function].result));
                if !matches!(op, Op::Call(_)) {
                    self.flow(cell, Inflow::Tag(Tag::THUNK));
                }
            }
            Op::Instantiate(blueprint) => {
                let (inputs, root) = self.blueprints[blueprint].clone();
                self.pass(inputs, arguments);
                root.into_iter().for_each(|inflow| self.read(cell, inflow));
            }
            Op::Box(tag) => self.flow(cell, Inflow::Tag(tag)),
            Op::Element(_) | Op::Store(_) => {
                for tag in Tag::VECTORS {
                    let elements = self.fields[tag.index()];
                    match arguments[..] {
                        [Atom::Var(vector), ..]
                            if !self.heads.contains(self.local(vector), tag) => {}
                        [_, _, element] => self.pass(elements, &[element]),
                        _ => self.read(cell, Inflow::Cell(elements)),
                    }
                }
                if let Op::Store(_) = op {
                    self.pass(cell, &arguments[..1]);
                }
            }
            Op::Apply(application) => {
                self.application(cell, self.applications[application], arguments)
            }
            Op::Unbox(_)
            | Op::Compute(_)
            | Op::Length
            | Op::Below
            | Op::Least
            | Op::Move(_)
            | Op::Bits
            | Op::Identical
            | Op::SameData
            | Op::Count
            | Op::StartRun(_)
            | Op::EndRun(_) => {}
        }
    }

    fn application(&mut self, cell: Cell, builtin: Builtin, arguments: &[Atom]) {
        match builtin {
            Builtin::VNew => self.fill(cell, Tag::MUTABLE, arguments[1]),
            Builtin::VNewPacked => self.fill(cell, Tag::PACKED, arguments[1]),
            Builtin::VNewText => self.fill(cell, Tag::TEXT, arguments[1]),
            Builtin::SToText => self.fill(cell, Tag::TEXT, Atom::Word(Word::new(0, Tag::CHAR))),
            Builtin::VCopy => self.pass(cell, arguments),
            // The others that the run-time is given have a data value for their result, or only fail.
            _ => {
                let tags = builtin.result().and_then(tags_of).unwrap_or_default();
                tags.iter().for_each(|&tag| self.flow(cell, Inflow::Tag(tag)));
            }
        }
    }

    /// A new vector of this kind, or of whichever packings its filler may call for.
    fn fill(&mut self, cell: Cell, kind: Tag, filler: Atom) {
        let tags: Vec<Tag> = match filler {
            Atom::Var(var) => self.heads.tags(self.local(var)).collect(),
            Atom::Word(word) => vec![word.tag()],
            Atom::Int(_) | Atom::Real(_) => unreachable!("the run-time is given words"),
        };
        for tag in tags.into_iter().filter(|&tag| tag != Tag::THUNK || filler.rep() == Rep::Lazy) {
            match Packing::for_filler(kind, tag).filter(|_| self.packs_vectors) {
                Some(packing) => self.flow(cell, Inflow::Tag(packing.tag())),
                None => {
                    self.flow(cell, Inflow::Tag(kind));
                    self.pass(self.fields[kind.index()], &[filler]);
                }
            }
        }
    }

    fn local(&self, var: Var) -> Cell {
        self.frames[self.reader].locals + var.index()
    }

    fn sharpen(&self, var: &mut Var) {
        if self.prunes && var.rep == Rep::Lazy && !self.heads.contains(self.local(*var), Tag::THUNK)
        {
            var.rep = Rep::Value;
        }
    }

    fn reach(&mut self, function: FunctionId) {
        if !std::mem::replace(&mut self.frames[function].is_reached, true) {
            self.dirty.insert(function);
        }
    }

    /// Makes atoms flow into the cells from `first` on.
    fn pass(&mut self, first: Cell, atoms: &[Atom]) {
        for (cell, atom) in (first..).zip(atoms) {
            match *atom {
                Atom::Word(word) => self.flow(cell, Inflow::Tag(word.tag())),
                Atom::Var(var) => {
                    // A use may know that the variable is evaluated, though its binding does not.
                    let from = self.local(var);
                    let is_hidden = var.rep == Rep::Value && self.heads.contains(from, Tag::THUNK);
                    if is_hidden {
                        self.heads.remove(from, Tag::THUNK);
                    }
                    self.flow(cell, Inflow::Cell(from));
                    if is_hidden {
                        self.heads.insert(from, Tag::THUNK);
                    }
                }
                Atom::Int(_) | Atom::Real(_) => {}
            }
        }
    }

    /// Reads a parameter or a field into the variable that it binds.
    fn read_declared(&mut self, variable: Cell, from: Cell) {
        self.read(variable, Inflow::Cell(from));
        if let Some(tags) = self.classes.get(&from) {
            self.heads.restrict(variable, tags);
        }
    }

    /// Like [`flow`](Self::flow), and again whenever the inflow grows.
    fn read(&mut self, to: Cell, inflow: Inflow) {
        if let Inflow::Cell(cell) = inflow {
            self.readers.entry(cell).or_default().insert(self.reader);
        }
        self.flow(to, inflow);
    }

    fn flow(&mut self, to: Cell, inflow: Inflow) {
        let grew = match inflow {
            Inflow::Tag(tag) => self.heads.insert(to, tag),
            Inflow::Cell(cell) => self.heads.include(to, cell),
        };
        if grew && let Some(readers) = self.readers.get(&to) {
            self.dirty.extend(readers);
        }
    }
}
