//! From the core language to the kernel's first-order rules, by partial evaluation.
//!
//! A function becomes one symbol for each combination of dictionaries and functions that it is known
//! to be given. What is not known is passed as data, and applied by rules that list every case. Only
//! what the goal reaches is lowered. Rules that are for a person are [plain]: every function is passed as data.

mod calls;
mod context;
mod declarations;
mod dispatch;
mod expressions;
mod frame;
mod inlining;
mod looks;
mod nodes;
mod patterns;
mod plain;
mod quotations;
mod representations;
mod rules;
mod stepping;
mod strict_tuples;
mod value;

use std::sync::Arc;

use contractum_dialect::{Diagnostic, Diagnostics, Loaded, Sources, Stepping};
use contractum_kernel::{
    self as kernel, Access, Builtin, Goal, Label, Origin, PatternId, Program, Ref, Rule, Span,
    Stuck, Symbol, SymbolId, Template,
};
use hashbrown::HashMap;

use self::context::Context;
use self::dispatch::Dispatcher;
use self::patterns::Identifiers;
use self::representations::Sum;
use self::value::{Callee, Head, Shape, Value};
use crate::captures::Captures;
use crate::ids::{ClassId, ConstructorId, FunctionId, VariableId};
use crate::ir::{Definitions, FunctionKind};
use crate::scope::Scopes;
use crate::typing::{Start, Typing};

/// What the reference compiler prints for the world.
const WORLD: i64 = 65536;

/// What a symbol stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    Builtin(Builtin),
    Constructor(ConstructorId),
    Tuple(usize),
    Nil,
    Cons,
    /// A closure or a dictionary, as data.
    Boxed(Head, Vec<Shape>),
    Specialised(Specialisation),
    Dispatcher(Dispatcher),
    /// Takes one field out of a tuple or a record.
    Projection(SymbolId, usize),
    /// Takes one variable out of any other local pattern.
    Selector(VariableId),
    /// Its argument. It closes a cycle.
    Alias,
    /// Does what a context asks to its argument.
    Finish(Context),
    /// Builds a generic representation.
    Represent(Sum),
    /// For stepping: the arguments of such a call, and then the work on them.
    LibraryCall(FunctionId, Vec<Shape>),
    /// For stepping: an `If` that can be seen.
    Conditional,
    /// For stepping: the printer at work, and the value that it is given.
    Printing,
}

/// The alternatives of a function from `first` on, for arguments of certain shapes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Specialisation {
    function: FunctionId,
    /// The user's call, for a standard function that can fail.
    caller: Option<Origin>,
    first: usize,
    /// For what it captures, its dictionaries, and its arguments.
    shapes: Vec<Shape>,
    /// What it does with its result, on behalf of its caller.
    context: Context,
}

struct Lowerer<'a> {
    definitions: &'a Definitions<'a>,
    scopes: &'a Scopes<'a>,
    diagnostics: &'a mut Diagnostics,
    captures: &'a Captures,
    sources: &'a Sources,
    /// The class `TC`.
    type_codes: ClassId,
    program: Program,
    symbols: HashMap<Meaning, SymbolId>,
    /// The same, in order.
    meanings: Vec<(Meaning, SymbolId)>,
    /// The right side of the rule that is being made.
    template: Template,
    /// The functions whose bodies are being put in place of their calls.
    inlining: Vec<FunctionId>,
    /// Whether a node may not have the type that it is given: the user makes an array without setting its
    /// elements, or casts, or has a dynamic, whose value is named before its type has been tested.
    evades_types: bool,
    /// The function in which each was first met.
    first_callers: HashMap<FunctionId, FunctionId>,
    refuses_foreign: bool,
    is_plain: bool,
    stepping: Option<Stepping>,
    /// Whether the nodes that are being built can be seen in a step.
    is_exposed: bool,
    /// Where the arguments of each `case` and the like are written, and the pattern of each selector.
    subjects: HashMap<FunctionId, Vec<Span>>,
    selectors: HashMap<VariableId, Span>,
    /// Whether the printer is given shapes in place of values.
    has_plan: bool,
}

/// What is to be lowered, and how.
pub(crate) struct Wanted<'w> {
    pub(crate) starts: &'w [Start],
    /// Functions that get rules even if nothing uses them.
    pub(crate) others: &'w [FunctionId],
    pub(crate) is_plain: bool,
    pub(crate) stepping: Option<Stepping>,
    /// Whether a body of ABC or foreign code is an error now, and not only when it is called.
    pub(crate) refuses_foreign: bool,
}

pub(crate) fn lower<'a>(
    definitions: &'a Definitions<'a>,
    scopes: &'a Scopes<'a>,
    captures: &'a Captures,
    typing: &Typing,
    sources: &'a Sources,
    Wanted { starts, others, is_plain, stepping, refuses_foreign }: Wanted,
    diagnostics: &'a mut Diagnostics,
) -> Loaded {
    let mut lowerer = Lowerer {
        definitions,
        scopes,
        diagnostics,
        captures,
        type_codes: typing.type_codes,
        program: Program::new(Stuck::Fails),
        symbols: HashMap::new(),
        meanings: Vec::new(),
        template: Template::default(),
        inlining: Vec::new(),
        evades_types: false,
        first_callers: HashMap::new(),
        refuses_foreign,
        is_plain: is_plain || stepping.is_some(),
        stepping,
        is_exposed: false,
        subjects: HashMap::new(),
        selectors: HashMap::new(),
        sources,
        has_plan: starts.iter().any(|start| start.plan.is_some()),
    };
    let (goals, printed): (Vec<_>, Vec<_>) =
        starts.iter().map(|&start| lowerer.goal(start)).unzip();
    let kept: Vec<_> =
        others.iter().filter_map(|&function| lowerer.keep(function, typing)).collect();
    lowerer.define_symbols(&kept);
    lowerer.declare(typing);
    if is_plain {
        lowerer.rename_plainly();
    }
    let steps = stepping.map(|_| lowerer.steps());
    let mut loaded = Loaded::new(lowerer.program, goals);
    loaded.presentation = steps.map(|steps| Arc::new(steps) as _);
    loaded.printed = if let [only] = printed[..] { only } else { None };
    loaded
}

impl Lowerer<'_> {
    /// With it comes the position of the term that it prints, if it does.
    fn goal(&mut self, start: Start) -> (Goal, Option<u32>) {
        let function = &self.definitions.functions[start.function];
        let origin = function.span.origin();
        let world = (0..function.arity)
            .map(|_| Value::Node(self.literal(kernel::Value::Int(WORLD), origin)))
            .collect();
        let mut result =
            self.apply(Value::closure(Callee::Function(start.function, None)), world, origin);
        let mut printed = None;
        if !start.returns_world {
            let print = Callee::Function(self.scopes.standard_function("_print"), None);
            let value = self.reify(result, origin);
            printed = value.built().map(|index| index as u32);
            result = Value::Node(value);
            if let Some(plan) = start.plan {
                let [planned, plan] = [self.scopes.standard_function("_planned"), plan]
                    .map(|id| Value::closure(Callee::Function(id, None)));
                let plan = self.apply(plan, Vec::new(), origin);
                result = self.apply(planned, vec![plan, result], origin);
            }
            result = self.apply(Value::closure(print), vec![result], origin);
            if self.stepping.is_some() {
                let printer = self.reify(result, origin);
                result = Value::Node(self.node(Meaning::Printing, [printer, value], origin));
            }
        }
        let Ref::Built(root) = self.reify(result, origin) else {
            unreachable!("a goal has no inputs")
        };
        (Goal { template: std::mem::take(&mut self.template), root }, printed)
    }

    /// Gives every symbol its rules. That adds symbols, so the list grows as it is read. If any function
    /// is passed as data, so can the closures that are `kept` be.
    fn define_symbols(&mut self, kept: &[Meaning]) {
        let mut boxed = Vec::new();
        let mut dispatchers = Vec::new();
        let mut next = 0;
        while let Some((meaning, symbol)) = self.meanings.get(next).cloned() {
            next += 1;
            match meaning {
                Meaning::Specialised(specialisation) => self.rules(&specialisation, symbol),
                Meaning::Projection(whole, position) => {
                    self.define_projection(symbol, whole, position)
                }
                Meaning::Finish(Context::Strict(parts)) => self.define_strict(symbol, &parts),
                Meaning::Finish(Context::Sum(sum)) => self.define_rebuild(symbol, sum),
                Meaning::Finish(Context::Product(only)) => self.define_rebuild_fields(symbol, only),
                Meaning::Represent(sum) => self.define_represent(symbol, sum),
                Meaning::LibraryCall(..) => {
                    self.define_waiting(symbol, self.program[symbol].arity - 1)
                }
                Meaning::Printing => self.define_waiting(symbol, 0),
                Meaning::Boxed(head, shapes) => {
                    for &dispatcher in &dispatchers {
                        self.dispatch(dispatcher, head, &shapes);
                    }
                    boxed.push((head, shapes));
                }
                Meaning::Dispatcher(dispatcher) => {
                    for (head, shapes) in &boxed {
                        self.dispatch(dispatcher, *head, shapes);
                    }
                    dispatchers.push(dispatcher);
                    if let Dispatcher::Apply(_) = dispatcher {
                        kept.iter().for_each(|closure| _ = self.symbol(closure.clone()));
                    }
                }
                _ => {}
            }
        }
        for dispatcher in dispatchers {
            self.complete(dispatcher);
        }
    }

    fn add_rule(
        &mut self,
        (pattern, identifiers): (kernel::Pattern, Identifiers),
        result: Value,
        span: Span,
    ) {
        let result = self.reify(result, span.origin());
        let rule = Rule {
            identifiers,
            ..Rule::new(pattern, std::mem::take(&mut self.template), result, span)
        };
        self.diagnostics
            .accept(self.program.add_rule(rule).map_err(|error| Diagnostic::error(error).at(span)));
    }

    fn symbol(&mut self, meaning: Meaning) -> SymbolId {
        if let Some(&known) = self.symbols.get(&meaning) {
            return known;
        }
        if let Meaning::Constructor(id) = meaning
            && id == self.scopes.standard_constructor("_Held")
        {
            return SymbolId::HELD;
        }
        let symbol = self.program.add_symbol(self.new_symbol(&meaning));
        if meaning == Meaning::Alias {
            let nodes = vec![
                kernel::PatternNode::Any,
                kernel::PatternNode::Node(Label::Symbol(symbol), vec![PatternId(0)]),
            ];
            let rule = Rule::new(
                kernel::Pattern { nodes, root: PatternId(1) },
                Template::default(),
                Ref::Input(0),
                Span::default(),
            );
            self.program.add_rule(rule).expect("the rule is well formed");
        }
        self.symbols.insert(meaning.clone(), symbol);
        self.meanings.push((meaning, symbol));
        symbol
    }

    fn new_symbol(&self, meaning: &Meaning) -> Symbol {
        let data = |name: &str, arity| Symbol::new(name, arity, Access::Creatable);
        let function = |name: &str, arity| Symbol::new(name, arity, Access::Rewritable);
        let leaves = |shapes: &[Shape]| shapes.iter().map(|shape| shape.leaves().len()).sum();
        match meaning {
            Meaning::Builtin(builtin) => (*builtin).into(),
            Meaning::Constructor(id) => {
                data(&self.definitions.constructors[*id].name, self.arity(Callee::Constructor(*id)))
            }
            Meaning::Tuple(0) => data("()", 0),
            Meaning::Tuple(size) => data(&format!("_Tuple{size}"), *size),
            Meaning::Nil => data("_Nil", 0),
            Meaning::Cons => data("_Cons", 2),
            Meaning::Boxed(head, shapes) => data(self.name(*head), leaves(shapes)),
            Meaning::Specialised(Specialisation { function: id, shapes, .. }) => {
                let own = &self.definitions.functions[*id];
                Symbol {
                    is_global: own.kind == FunctionKind::Graph && leaves(shapes) == 0,
                    ..function(&own.name, leaves(shapes))
                }
            }
            Meaning::Dispatcher(Dispatcher::Apply(count)) => function("_apply", count + 1),
            Meaning::Dispatcher(Dispatcher::Member(member)) => {
                function(&self.definitions.members[*member].name, 1)
            }
            Meaning::Dispatcher(Dispatcher::Describe) => function("_describe", 1),
            Meaning::Projection(..) | Meaning::Selector(_) => function("_select", 1),
            Meaning::Finish(Context::Strict(_)) => function("_strict", 1),
            Meaning::Finish(_) => function("_rebuild", 1),
            Meaning::Represent(_) => function("_represent", 1),
            Meaning::Alias => function("_alias", 1),
            Meaning::LibraryCall(id, shapes) => {
                function(&self.definitions.functions[*id].name, leaves(shapes) + 1)
            }
            Meaning::Conditional => Builtin::If.into(),
            Meaning::Printing => function("_printing", 2),
        }
    }

    fn name(&self, head: Head) -> &str {
        match head {
            Head::Closure(Callee::Function(id, _)) => &self.definitions.functions[id].name,
            Head::Closure(Callee::Constructor(id)) => &self.definitions.constructors[id].name,
            Head::Dictionary(id) => {
                &self.definitions.classes[self.definitions.instances[id].head.class].name
            }
            Head::Layer(_) | Head::View(_) | Head::Descriptor(_) => {
                unreachable!("it is not boxed, but built")
            }
        }
    }

    fn is_standard(&self, function: FunctionId) -> bool {
        self.scopes.modules[self.definitions.functions[function].module].is_standard
    }
}
