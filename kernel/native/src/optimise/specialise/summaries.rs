//! Function summaries: what each does with its arguments, and what it returns. They say whether it will pay
//! to specialise or fuse one.
//!
//! A wrong guess here costs only speed.

use hashbrown::{HashMap, HashSet};

use crate::middle::{
    Atom, Binding, Block, Exit, FunctionId, Label, Module, Op, Rep, Statement, Var,
};
use crate::word::{Tag, Word};

/// A function with fewer cases than this is not taken to apply closures.
const MIN_CLOSURES: usize = 3;
/// How many calls or constructors are looked through.
const MAX_DEPTH: usize = 3;
/// A function that calls more than this, as one that applies closures may, is not looked through.
const MAX_CALLEES: usize = 256;

/// The constructors that stand for code, in a module that has just been lowered.
///
/// The kernel is first order, so a closure is a constructor and applying it is a function with a
/// rule for each. These are the constructors that only such functions match.
pub(in crate::optimise) fn closure_tags(module: &Module) -> HashSet<Tag> {
    let (mut applied, mut data) = (HashSet::new(), HashSet::new());
    for function in &module.functions {
        let mut switches = Vec::new();
        function.body.for_each_block(&mut |block| match &block.exit {
            Exit::Switch(on, cases, _) if on.rep().is_word() && !cases.is_empty() => {
                switches.push(cases)
            }
            _ => {}
        });
        let applies = function.parameters.len() > 1
            && matches!(switches[..], [only] if only.len() >= MIN_CLOSURES);
        let tags: Vec<_> = switches.into_iter().flatten().map(|case| Tag::of_key(case.0)).collect();
        // A function for values of every type, such as a printer, shows nothing about any of them.
        if !(tags.contains(&Tag::INT) && tags.contains(&Tag::REAL)) {
            let set = if applies { &mut applied } else { &mut data };
            set.extend(tags);
        }
    }
    applied.retain(|tag| tag.is_constructor() && !data.contains(tag));
    applied
}

/// What a function does with one parameter.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// It, or a function that it hands it to, tests it or reads a field.
    pub(super) inspects: bool,
    /// One of them keeps it whole.
    pub(super) keeps: bool,
    /// It takes it apart, never to use it whole again, and recurses on a field.
    pub(super) consumes: bool,
}

/// What a function returns.
#[derive(Clone, Copy, Default)]
struct Returns {
    closure: bool,
    /// A constructor with a recursive call in it.
    structure: bool,
}

/// Each is worked out when it is first asked for.
pub(super) struct Summaries<'c> {
    closures: &'c HashSet<Tag>,
    usages: HashMap<FunctionId, Vec<Option<Usage>>>,
    returns: HashMap<FunctionId, Returns>,
    sizes: HashMap<FunctionId, usize>,
    callees: HashMap<FunctionId, Vec<FunctionId>>,
}

impl<'c> Summaries<'c> {
    pub(super) fn new(closures: &'c HashSet<Tag>) -> Summaries<'c> {
        Summaries {
            closures,
            usages: HashMap::new(),
            returns: HashMap::new(),
            sizes: HashMap::new(),
            callees: HashMap::new(),
        }
    }

    pub(super) fn forget(&mut self, id: FunctionId) {
        self.usages.remove(&id);
        self.returns.remove(&id);
        self.sizes.remove(&id);
        self.callees.remove(&id);
    }

    pub(super) fn size(&mut self, module: &Module, id: FunctionId) -> usize {
        *self.sizes.entry(id).or_insert_with(|| module.functions[id].body.size())
    }

    /// Whether a few calls lead from a function to a target.
    pub(super) fn leads_to(
        &mut self,
        module: &Module,
        from: FunctionId,
        is_target: impl Fn(FunctionId) -> bool,
    ) -> bool {
        let mut seen: HashSet<_> = HashSet::from([from]);
        let mut frontier = vec![from];
        for _ in 0..MAX_DEPTH {
            for id in std::mem::take(&mut frontier) {
                let callees = self.callees.entry(id).or_insert_with(|| module.references(id));
                if callees.len() <= MAX_CALLEES {
                    frontier.extend_from_slice(callees);
                }
            }
            if frontier.iter().copied().any(&is_target) {
                return true;
            }
            frontier.retain(|&id| seen.insert(id));
        }
        false
    }

    fn recurses(&mut self, module: &Module, id: FunctionId, callee: FunctionId) -> bool {
        callee == id || self.leads_to(module, callee, |other| other == id)
    }

    pub(super) fn is_closure(&self, tag: Tag) -> bool {
        self.closures.contains(&tag)
    }

    /// Whether a static word is a closure, or a mere wrapper round one.
    pub(super) fn wraps_closure(&self, module: &Module, word: Word) -> bool {
        let inner = |word: &Word| match module.data.contents(*word) {
            Some(&[only]) if word.tag().is_constructor() => Some(only),
            _ => None,
        };
        std::iter::successors(Some(word), inner)
            .take(MAX_DEPTH)
            .any(|word| self.is_closure(word.tag()))
    }

    pub(super) fn gives_closure(&mut self, module: &Module, id: FunctionId) -> bool {
        !self.closures.is_empty() && self.result(module, id).closure
    }

    pub(super) fn gives_structure(&mut self, module: &Module, id: FunctionId) -> bool {
        self.result(module, id).structure
    }

    pub(super) fn usage(&mut self, module: &Module, id: FunctionId, position: usize) -> Usage {
        let function = &module.functions[id];
        let known = self.usages.entry(id).or_insert_with(|| vec![None; function.parameters.len()]);
        if let Some(usage) = known[position] {
            return usage;
        }
        // A recursive call adds nothing to what the rest of the function does.
        known[position] = Some(Usage::default());
        let uses = Uses::of(&function.body, function.parameters[position]);
        let mut usage = Usage {
            inspects: uses.is_inspected,
            keeps: uses.is_kept,
            consumes: !uses.is_kept
                && !uses.is_returned
                && !uses.is_passed_evaluated
                && uses.heirs.iter().any(|&callee| self.recurses(module, id, callee)),
        };
        for (callee, position) in uses.calls {
            let inner = self.usage(module, callee, position);
            usage.inspects |= inner.inspects;
            usage.keeps |= inner.keeps;
        }
        self.usages.entry(id).and_modify(|known| known[position] = Some(usage));
        usage
    }

    fn result(&mut self, module: &Module, id: FunctionId) -> Returns {
        let mut met = Vec::new();
        let found = self.result_meeting(module, id, &mut met);
        // Any of those may return what this one does, which was not known when they asked.
        if found.structure {
            for other in met.into_iter().filter(|&other| other != id) {
                if !self.returns[&other].structure {
                    self.returns.remove(&other);
                }
            }
        }
        found
    }

    /// Adds to `met` the functions that are looked at for the first time.
    fn result_meeting(
        &mut self,
        module: &Module,
        id: FunctionId,
        met: &mut Vec<FunctionId>,
    ) -> Returns {
        if let Some(&known) = self.returns.get(&id) {
            return known;
        }
        met.push(id);
        self.returns.insert(id, Returns::default());
        let body = &module.functions[id].body;
        let definitions = body.definitions();
        let definition = |atom: Atom| definitions.get(&atom.var()?).copied();
        let mut found = Returns::default();
        for returned in body.returns() {
            let mut inner = returned;
            for _ in 0..MAX_DEPTH {
                match (inner, definition(inner).and_then(Statement::binding)) {
                    (Atom::Word(word), _) => found.closure |= self.wraps_closure(module, word),
                    (_, Some(Binding { op: Op::Construct(tag), arguments, .. })) => {
                        found.closure |= self.is_closure(*tag);
                        inner = if let [only] = arguments[..] { only } else { break };
                    }
                    (_, Some(&Binding { op: Op::Call(callee), .. })) => {
                        found.closure |= self.result_meeting(module, callee, met).closure
                    }
                    _ => {}
                }
            }
            let mut recurses = |call: &Binding| match call.op {
                Op::Call(callee) => self.recurses(module, id, callee),
                _ => false,
            };
            let is_recursion = |&field: &Atom| match definition(field) {
                Some(Statement::Let(binding)) => recurses(binding),
                Some(Statement::Delay(.., body)) => {
                    body.own_blocks().into_iter().filter_map(Block::tail).any(&mut recurses)
                }
                _ => false,
            };
            match definition(returned).and_then(Statement::binding) {
                Some(Binding { op: Op::Construct(_), arguments, .. }) => {
                    found.structure |= arguments.iter().any(is_recursion)
                }
                Some(&Binding { op: Op::Call(callee), .. }) => {
                    found.structure |= self.result_meeting(module, callee, met).structure
                }
                _ => {}
            }
        }
        // What a closure makes is not known until it is applied.
        if let Exit::Switch(on, cases, _) = &body.exit {
            found.structure &= !on.rep().is_word()
                || !cases.iter().any(|case| self.is_closure(Tag::of_key(case.0)));
        }
        self.returns.insert(id, found);
        found
    }
}

/// The uses of a variable in one function.
#[derive(Default)]
struct Uses {
    is_inspected: bool,
    is_kept: bool,
    is_returned: bool,
    is_passed_evaluated: bool,
    /// The functions that it is passed to, each with the position.
    calls: Vec<(FunctionId, usize)>,
    /// The functions that its fields are passed to.
    heirs: Vec<FunctionId>,
    /// The variables that stand for it, and for its fields.
    wholes: HashSet<Var>,
    fields: HashSet<Var>,
}

impl Uses {
    fn of(body: &Block, var: Var) -> Uses {
        let mut uses = Uses { wholes: HashSet::from([var]), ..Uses::default() };
        uses.block(body, &mut HashMap::new());
        uses
    }

    fn block<'b>(&mut self, block: &'b Block, joins: &mut HashMap<Label, &'b [Var]>) {
        for statement in &block.statements {
            statement.bindings().iter().for_each(|binding| self.binding(binding));
            match statement {
                Statement::Join(label, parameters, _) => _ = joins.insert(*label, parameters),
                Statement::Delay(.., body) => self.block(body, joins),
                Statement::Let(_) | Statement::Cycle(_) => {}
            }
        }
        for (position, atom) in block.exit.atoms().iter().enumerate() {
            let Some(var) = atom.var() else { continue };
            match &block.exit {
                Exit::Jump(label, _) => self.alias(joins[label][position], var),
                Exit::Return(_) => self.is_returned |= self.wholes.contains(&var),
                _ => self.is_inspected |= self.wholes.contains(&var),
            }
        }
        for inner in block.exit.arms().chain(block.joins().rev()) {
            self.block(inner, joins);
        }
    }

    fn binding(&mut self, binding: &Binding) {
        for (position, atom) in binding.arguments.iter().enumerate() {
            let Some(var) = atom.var() else { continue };
            match binding.op {
                Op::Force | Op::Peek => self.alias(binding.var, var),
                Op::Call(callee) if self.fields.contains(&var) => self.heirs.push(callee),
                _ if !self.wholes.contains(&var) => {}
                Op::Field(..) => {
                    self.is_inspected = true;
                    self.fields.insert(binding.var);
                }
                Op::Call(callee) => {
                    self.is_passed_evaluated |= var.rep == Rep::Value;
                    self.calls.push((callee, position));
                }
                _ => self.is_kept = true,
            }
        }
    }

    fn alias(&mut self, new: Var, old: Var) {
        for set in [&mut self.wholes, &mut self.fields] {
            if set.contains(&old) {
                set.insert(new);
            }
        }
    }
}
