//! Flow analysis: which tags each word can have, over the whole program.
//!
//! The kernel has no types, so any call might be stuck and any number might be something else. This
//! finds out which cannot. There is one set of tags for each variable, parameter, result and field
//! of a constructor. A word that may be unevaluated has the thunk tag beside those of its value.
//! A parameter or a field has only the tags of the class that its dialect declares.
//! Arms that no tag reaches are pruned, and words that are never thunks need no forcing.
//!
//! A function is analysed again whenever a set that it reads has grown. One that has used up its
//! budget in that way takes all that it reads to have any tag, and so is not analysed again.

use std::iter;

use contractum_kernel::{Argument, Builtin, Class, Ref};
use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, define_index_type, index_vec};

use super::tags::{Lists, Tags};
use super::worklist::Worklist;
use crate::data::Data;
use crate::middle::{
    Atom, Binding, Block, Blueprint, Exit, Function, FunctionId, Label, Module, Op, Part,
    PerFunction, Rep, Statement, Var,
};
use crate::word::{Packing, Tag, Word};
use crate::{Unsupported, budget};

pub(super) fn prune(module: &mut Module) -> Result<Flow, Unsupported> {
    let mut flow = Flow::new(module);
    while let Some(reader) = flow.queue.pop() {
        let reader = FunctionId::new(reader);
        flow.reader = reader;
        let Some(function) = module.functions.get_mut(reader) else {
            let (cell, inflow) = flow.edges[reader.index() - module.functions.len()];
            flow.flow(cell, inflow);
            continue;
        };
        budget::poll(&module.limits)?;
        let frame = &mut flow.frames[reader];
        frame.spent += frame.size;
        frame.is_widened = frame.spent > module.budget.for_size(frame.size);
        flow.function(function);
    }
    flow.prunes = true;
    for id in Vec::from_iter(flow.reached()) {
        flow.reader = id;
        flow.function(&mut module.functions[id]);
    }
    Ok(flow)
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

/// The raw form of what has these tags, if that is always an evaluated number of one type.
fn number_among(tags: Tags) -> Option<Rep> {
    [Rep::Int, Rep::Real].into_iter().find(|rep| tags == Tags::of(rep.box_tag()))
}

define_index_type! {
    /// The position of a set in [`Flow::cells`].
    struct Cell = u32;
    DEFAULT = Cell::new(0);
}

impl Cell {
    fn onwards(self) -> impl Iterator<Item = Cell> {
        (self.index()..).map(Cell::new)
    }
}

/// The cells of one function.
#[derive(Clone, Copy, Default)]
struct Frame {
    parameters: Cell,
    result: Cell,
    /// By the id of a variable. That of a label is not empty once a jump to it is reached.
    locals: Cell,
    is_reached: bool,
    size: usize,
    spent: usize,
    is_widened: bool,
}

pub(super) struct Flow {
    cells: IndexVec<Cell, Tags>,
    lists: Lists,
    frames: PerFunction<Frame>,
    applications: Vec<Builtin>,
    packs_vectors: bool,
    /// The cell of the first field of each constructor, or of all the elements of a kind of vector.
    fields: Vec<Cell>,
    /// Their cells come first.
    field_count: usize,
    /// Whether an extension has been met, which may put any value in any field.
    has_extension: bool,
    /// What the dialect declares of those, as far as it is of use here.
    classes: HashMap<Cell, &'static [Tag]>,
    /// For each blueprint, the cell of its first input and what stands at its root.
    blueprints: Vec<(Cell, Vec<Inflow>)>,
    /// What the blueprints make flow where. Each is a reader, numbered after the functions.
    edges: Vec<(Cell, Inflow)>,
    /// Those that depend on each cell. The locals' cells come last, and have none.
    readers: IndexVec<Cell, Vec<usize>>,
    subscriptions: HashSet<(Cell, FunctionId)>,
    /// Those to be analysed, and the current one.
    queue: Worklist,
    reader: FunctionId,
    joins: HashMap<Label, Vec<Var>>,
    /// Whether the sets are final, so that the code can be changed.
    prunes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Inflow {
    Tag(Tag),
    Cell(Cell),
}

impl Flow {
    /// The raw form of a variable, if it is always an evaluated number of one type.
    pub(super) fn number(&self, function: FunctionId, var: Var) -> Option<Rep> {
        number_among(self.cells[self.frames[function].locals + var.index()])
    }

    pub(super) fn result_number(&self, function: FunctionId) -> Option<Rep> {
        number_among(self.cells[self.frames[function].result])
    }

    /// The same for a field of a constructor.
    pub(super) fn field_number(&self, tag: Tag, position: usize) -> Option<Rep> {
        let cell = self.fields[tag.index()] + position;
        let tags = self.cells[cell];
        let declared = self.classes.get(&cell).map_or(tags, |class| tags.within(class));
        number_among(declared).filter(|_| !self.has_extension)
    }

    /// Whether what a function returns may hold other nodes.
    pub(super) fn returns_structure(&self, function: FunctionId, data: &Data) -> bool {
        let is_structure = |tag: Tag| data.shape(tag).arity > 0 || tag.is_vector();
        self.lists.members(self.cells[self.frames[function].result]).any(is_structure)
    }

    pub(super) fn reached(&self) -> impl Iterator<Item = FunctionId> {
        self.frames.indices().filter(|&id| self.frames[id].is_reached)
    }

    fn new(module: &Module) -> Flow {
        let mut count = 0;
        let mut add = |more| {
            count += more;
            Cell::new(count - more)
        };
        let fields = module.data.shapes().iter().map(|shape| add(shape.arity.max(1))).collect();
        let inputs: Vec<_> = module.blueprints.iter().map(|own| add(own.inputs)).collect();
        let frame = |function: &Function| Frame {
            parameters: add(function.parameters.len()),
            result: add(1),
            size: function.ids.count(),
            ..Frame::default()
        };
        let frames = module.functions.iter().map(frame).collect();

        let mut flow = Flow {
            cells: index_vec![Tags::NONE; count],
            lists: Lists::new(module.data.shapes().len()),
            frames,
            applications: module.applications.iter().map(|pair| pair.0).collect(),
            packs_vectors: module.packs_vectors,
            fields,
            field_count: module.data.shapes().iter().map(|shape| shape.arity.max(1)).sum(),
            has_extension: false,
            classes: HashMap::new(),
            blueprints: Vec::new(),
            edges: Vec::new(),
            readers: index_vec![Vec::new(); count],
            subscriptions: HashSet::new(),
            queue: Worklist::default(),
            reader: FunctionId::new(0),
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
                flow.flow(flow.fields[tag.index()] + index, Inflow::Tag(word.tag()));
            }
        }
        for (blueprint, inputs) in module.blueprints.iter().zip(inputs) {
            flow.add_blueprint(blueprint, inputs);
        }
        flow.edges.sort_unstable();
        flow.edges.dedup();
        for (reader, &(_, inflow)) in (module.functions.len()..).zip(&flow.edges) {
            flow.queue.push(reader, 1);
            if let Inflow::Cell(cell) = inflow {
                flow.readers[cell].push(reader);
            }
        }
        flow
    }

    fn declare(&mut self, cell: Cell, argument: Argument) {
        self.classes.extend(tags_of(argument.class).map(|tags| (cell, tags)));
    }

    fn add_blueprint(&mut self, blueprint: &Blueprint, inputs: Cell) {
        let Blueprint { parts, root, functions, .. } = blueprint;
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
            for (cell, &target) in first.onwards().zip(targets) {
                self.edges.extend(inflows(target).map(|inflow| (cell, inflow)));
            }
        }
        self.blueprints.push((inputs, inflows(Ref::Built(*root as u32)).collect()));
    }

    fn function(&mut self, function: &mut Function) {
        if self.frames[self.reader].locals == 0 {
            self.frames[self.reader].locals = self.cells.next_idx();
            self.cells.extend(iter::repeat_n(Tags::NONE, function.ids.count()));
        }
        let frame = self.frames[self.reader];
        for (cell, parameter) in frame.parameters.onwards().zip(&mut function.parameters) {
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
                self.cells[self.frames[self.reader].locals + label.index()] = Tags::of(Tag::THUNK);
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
            if self.cells[self.frames[self.reader].locals + label.index()] != Tags::NONE {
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
        let all = self.cells[on];
        cases.retain_mut(|(key, arm)| {
            let tag = Tag::of_key(*key);
            let is_reached = self.lists.contains(all, tag);
            if is_reached {
                self.cells[on] = if tag == Tag::THUNK { all } else { Tags::of(tag) };
                self.block(arm, result);
            }
            is_reached || !self.prunes
        });
        if let Some(arm) = default {
            self.cells[on] = self.lists.without(all, cases.iter().map(|case| Tag::of_key(case.0)));
            if self.cells[on] != Tags::NONE {
                self.block(arm, result);
            } else if self.prunes {
                *default = None;
            }
        }
        self.cells[on] = all;
    }

    fn binding(&mut self, Binding { var, op, arguments }: &Binding) {
        let cell = self.local(*var);
        match *op {
            Op::Copy | Op::Peek => self.pass(cell, arguments),
            Op::Force => {
                self.pass(cell, arguments);
                self.cells[cell] = self.cells[cell].evaluated();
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
                if let Op::Call(_) = op {
                    self.cells[cell] = self.cells[cell].evaluated();
                } else {
                    self.flow(cell, Inflow::Tag(Tag::THUNK));
                }
            }
            Op::Instantiate(blueprint) => {
                let (inputs, root) = self.blueprints[blueprint].clone();
                self.pass(inputs, arguments);
                root.into_iter().for_each(|inflow| self.read(cell, inflow));
            }
            Op::Fill(_) => unreachable!("holes are made after the last analysis"),
            Op::Text => self.flow(cell, Inflow::Tag(Packing::Bytes.tag())),
            Op::Box(tag) => self.flow(cell, Inflow::Tag(tag)),
            Op::Element(_) | Op::Store(_) => {
                for tag in Tag::VECTORS {
                    let elements = self.fields[tag.index()];
                    match arguments[..] {
                        [Atom::Var(vector), ..] if !self.has(vector, tag) => {}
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
            Builtin::Host(service) if service.result == Some(Class::MutableVector) => {
                self.fill(cell, Tag::PACKED, Atom::Word(Word::small(0).expect("it is small")));
            }
            Builtin::VCopy => self.pass(cell, arguments),
            Builtin::Extension(_) => {
                let any = self.lists.all().evaluated();
                self.add(cell, any);
                if !std::mem::replace(&mut self.has_extension, true) {
                    (0..self.field_count).for_each(|field| self.add(Cell::new(field), any));
                }
            }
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
            Atom::Var(var) => {
                // All constructors fill a vector alike, so one of them will do.
                let mut seen = false;
                let is_new = |tag: &Tag| !std::mem::replace(&mut seen, tag.is_constructor());
                self.lists.members(self.cells[self.local(var)]).take_while(is_new).collect()
            }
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

    fn has(&self, var: Var, tag: Tag) -> bool {
        self.lists.contains(self.cells[self.local(var)], tag)
    }

    fn sharpen(&self, var: &mut Var) {
        if self.prunes && var.rep == Rep::Lazy && !self.has(*var, Tag::THUNK) {
            var.rep = Rep::Value;
        }
    }

    fn reach(&mut self, function: FunctionId) {
        if !std::mem::replace(&mut self.frames[function].is_reached, true) {
            self.queue.push(function.index(), self.frames[function].size);
        }
    }

    /// Makes atoms flow into the cells from `first` on.
    fn pass(&mut self, first: Cell, atoms: &[Atom]) {
        for (cell, atom) in first.onwards().zip(atoms) {
            match *atom {
                Atom::Word(word) => self.flow(cell, Inflow::Tag(word.tag())),
                // A use may know that the variable is evaluated, though its binding does not.
                Atom::Var(var) if var.rep == Rep::Value => {
                    self.add(cell, self.cells[self.local(var)].evaluated())
                }
                Atom::Var(var) => self.add(cell, self.cells[self.local(var)]),
                Atom::Int(_) | Atom::Real(_) => {}
            }
        }
    }

    /// Reads a parameter or a field into the variable that it binds.
    fn read_declared(&mut self, variable: Cell, from: Cell) {
        self.read(variable, Inflow::Cell(from));
        if let Some(tags) = self.classes.get(&from) {
            self.cells[variable] = self.cells[variable].within(tags);
        }
    }

    /// Like [`flow`](Self::flow), and again whenever the inflow grows.
    fn read(&mut self, to: Cell, inflow: Inflow) {
        if let Inflow::Cell(cell) = inflow {
            if self.frames[self.reader].is_widened {
                return self.add(to, self.lists.all());
            }
            if !self.prunes && self.subscriptions.insert((cell, self.reader)) {
                self.readers[cell].push(self.reader.index());
            }
        }
        self.flow(to, inflow);
    }

    fn flow(&mut self, to: Cell, inflow: Inflow) {
        match inflow {
            Inflow::Tag(tag) => self.add(to, Tags::of(tag)),
            Inflow::Cell(cell) => self.add(to, self.cells[cell]),
        }
    }

    fn add(&mut self, to: Cell, tags: Tags) {
        let both = self.lists.union(self.cells[to], tags);
        if std::mem::replace(&mut self.cells[to], both) == both {
            return;
        }
        for &reader in self.readers.get(to).into_iter().flatten() {
            let frame = self.frames.get(reader).copied().unwrap_or_default();
            if !frame.is_widened {
                self.queue.push(reader, frame.size);
            }
        }
    }
}
