//! From decision trees to the middle language, for all that the goals can reach.
//!
//! The translation is plain: every call in a contractum is delayed, and every test forces what it
//! inspects. Under the innermost strategy a node also forces its arguments before it is built.

mod builtin;
mod contractum;
mod equality;
mod matcher;
mod vectors;

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::matching::{Question, Step};
use contractum_kernel::{Class, Goal, Label, Limits, Origin, Program, Ref, Stop, SymbolId};
use hashbrown::HashMap;

use crate::data::Data;
use crate::middle::{
    Atom, Block, Exit, Function, FunctionId, Ids, Module, Op, PerFunction, Rep, Role, Site, Sites,
    Statement, Var,
};
use crate::word::{Packing, Tag};
use crate::{Evaluation, Options, Pass, Unsupported, budget};

pub(crate) fn lower(
    program: &Program,
    goals: &[Goal],
    options: &Options,
    limits: &Limits,
) -> Result<Module, Unsupported> {
    let counts = limits.steps.is_some();
    goals.iter().try_for_each(|goal| goal.validate(program))?;
    let predefined = program.symbols().take_while(|symbol| symbol.is_predefined());
    let reachable =
        program.reachable(goals.iter().flat_map(|goal| goal.template.symbols()).chain(predefined));
    let identity_matters = identity_matters(program, &reachable, options, limits)?;
    let skipped = if options.optimises { options.skipped.clone() } else { Pass::ALL.into() };
    let declarations = program.declarations();
    let packs_vectors = declarations.vectors_are_uniform && !skipped.contains(&Pass::Pack);

    let module = Module {
        functions: PerFunction::new(),
        blueprints: Vec::new(),
        goals: Vec::new(),
        entries: BTreeSet::new(),
        failures: Vec::new(),
        sites: Sites::new(options.functions.clone(), options.profiles),
        data: Data::new(program),
        identity_matters,
        counts,
        declarations,
        globals: BTreeMap::new(),
        applications: Vec::new(),
        has_cycles: false,
        packs_vectors,
        skipped,
        producers: 0,
        is_optimised: options.optimises,
        budget: options.budget,
        limits: limits.clone(),
    };
    let eager = options.evaluation == Evaluation::Innermost;
    let mut lowering = Lowering {
        program,
        eager,
        reachable,
        classes: HashMap::new(),
        module,
        requested: HashMap::new(),
        pending: Vec::new(),
    };
    for goal in goals {
        let (blueprint, _) = lowering.blueprint(&goal.template, Ref::Built(goal.root))?;
        lowering.module.goals.push(blueprint);
        lowering.module.entries.extend(&lowering.module.blueprints[blueprint].functions);
    }
    while let Some((id, key)) = lowering.pending.pop() {
        lowering.module.poll()?;
        lowering.module.functions[id] = lowering.define(key)?;
    }
    // Equality has a case for every constructor, so it comes last.
    if let Some(&id) = lowering.requested.get(&Key::EqualNodes) {
        lowering.module.functions[id] = lowering.equal_nodes(id);
        // It does not look into a node that is on both sides, so more sharing would save rewrites.
        lowering.module.identity_matters |= counts;
    }
    lowering.module.debug_verify_all("lower");
    Ok(lowering.module)
}

/// Whether two equal nodes can be told apart. Two equal constants never can be in machine code.
fn identity_matters(
    program: &Program,
    reachable: &[SymbolId],
    options: &Options,
    limits: &Limits,
) -> Result<bool, Unsupported> {
    let is_same = |step: &Step| matches!(step, Step::Ask { question: Question::Same(..), .. });
    let mut compares_nodes = false;
    for &symbol in reachable.iter().filter(|&&symbol| program.is_function(symbol)) {
        budget::poll(limits)?;
        compares_nodes |= program.matcher(symbol).steps.iter().any(is_same);
    }
    if !options.keeps_sharing && !compares_nodes {
        return Ok(false);
    }
    let is_named_constant = |&&symbol: &&SymbolId| {
        program[symbol].arity == 0
            && program[symbol].has_identity()
            && !program.is_function(symbol)
            && !symbol.is_vector()
    };
    match reachable.iter().find(is_named_constant) {
        Some(&symbol) => Err(Unsupported::ConstantWithIdentity(program[symbol].name.clone())),
        None => Ok(true),
    }
}

struct Lowering<'p> {
    program: &'p Program,
    /// Whether the strategy is the innermost one.
    eager: bool,
    reachable: Vec<SymbolId>,
    /// The tags in each class that has been tested.
    classes: HashMap<Class, Vec<Tag>>,
    module: Module,
    requested: HashMap<Key, FunctionId>,
    pending: Vec<(FunctionId, Key)>,
}

/// Which function is meant. The origin is the default one unless a failure would report it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// Takes the arguments of a call to root normal form.
    Call(SymbolId, Origin),
    /// The code of a thunk that stands for one node.
    Entry(SymbolId, Origin),
    /// Compares two evaluated nodes that are not the same word.
    EqualNodes,
}

impl Lowering<'_> {
    fn request(&mut self, key: Key) -> FunctionId {
        *self.requested.entry(key).or_insert_with(|| {
            let id = self.module.functions.next_idx();
            self.module.functions.push(Builder::default().function(
                String::new(),
                Role::Called,
                Vec::new(),
                Exit::UNREACHABLE,
            ));
            if key != Key::EqualNodes {
                self.pending.push((id, key));
            }
            id
        })
    }

    fn define(&mut self, key: Key) -> Result<Function, Unsupported> {
        match key {
            Key::Call(symbol, origin) => self.call(symbol, origin),
            Key::Entry(symbol, origin) => self.entry(symbol, origin),
            Key::EqualNodes => unreachable!("it is never pending"),
        }
    }

    /// `origin`, if a call of `symbol` can fail there.
    fn failing_origin(&self, symbol: SymbolId, origin: Origin) -> Origin {
        if self.program[symbol].builtin.is_some_and(|builtin| builtin.can_fail()) {
            origin
        } else {
            Origin::default()
        }
    }

    /// Every tag that a node of `symbol` can have.
    fn tags(&mut self, symbol: SymbolId) -> Result<Vec<Tag>, Unsupported> {
        let tag = self.module.data.tag(self.program, symbol)?;
        let packings = self.packings().filter(|packing| packing.kind() == tag);
        Ok(packings.map(Packing::tag).chain([tag]).collect())
    }

    /// Every tag that a node in `class` can have.
    fn class_tags(&mut self, class: Class) -> Result<Vec<Tag>, Unsupported> {
        if let Some(tags) = self.classes.get(&class) {
            return Ok(tags.clone());
        }
        let types = [
            (Class::Int, Tag::INT),
            (Class::Real, Tag::REAL),
            (Class::Char, Tag::CHAR),
            (Class::Str, Tag::STRING),
        ];
        let mut tags: Vec<Tag> =
            types.into_iter().filter(|&(data, _)| class.covers(data)).map(|pair| pair.1).collect();
        let mut members = self.reachable.clone();
        members.retain(|&symbol| self.program.in_class(&Label::Symbol(symbol), class));
        for symbol in members {
            tags.extend(self.tags(symbol)?);
        }
        self.classes.insert(class, tags.clone());
        Ok(tags)
    }

    fn packings(&self) -> impl Iterator<Item = Packing> + use<> {
        self.module.packs_vectors.then_some(Packing::ALL).into_iter().flatten()
    }

    fn fail(&mut self, stop: Stop) -> Exit {
        self.module.failures.push(stop);
        Exit::Fail(self.module.failures.len() - 1, Site::NONE)
    }
}

/// The function that is being written, and the block within it.
#[derive(Default)]
struct Builder {
    ids: Ids,
    statements: Vec<Statement>,
    /// That of what is written next.
    site: Site,
}

impl Builder {
    fn bind(&mut self, rep: Rep, op: Op, arguments: impl Into<Vec<Atom>>) -> Atom {
        let var = Var { site: self.site, ..self.ids.var(rep) };
        self.statements.push(Statement::bind(var, op, arguments));
        var.into()
    }

    fn force(&mut self, atom: Atom) -> Atom {
        if atom.rep() == Rep::Lazy { self.bind(Rep::Value, Op::Force, [atom]) } else { atom }
    }

    /// A block inside the current one.
    fn block<E>(
        &mut self,
        write: impl FnOnce(&mut Builder) -> Result<Exit, E>,
    ) -> Result<Block, E> {
        let (outer, site) = (std::mem::take(&mut self.statements), self.site);
        let mut exit = write(self)?;
        if let Exit::Fail(_, own) = &mut exit {
            *own = self.site;
        }
        self.site = site;
        Ok(Block { statements: std::mem::replace(&mut self.statements, outer), exit })
    }

    /// The same, for a block that cannot be refused.
    fn plain_block(&mut self, write: impl FnOnce(&mut Builder) -> Exit) -> Block {
        let Ok(block) = self.block(|builder| Ok::<_, std::convert::Infallible>(write(builder)));
        block
    }

    fn function(self, name: String, role: Role, parameters: Vec<Var>, exit: Exit) -> Function {
        Function::new(name, role, parameters, Block { statements: self.statements, exit }, self.ids)
    }
}
