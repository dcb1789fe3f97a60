//! From the core language to the kernel's first-order rules, by partial evaluation.
//!
//! A function becomes one symbol for each combination of dictionaries and functions that it is known
//! to be given. What is not known is passed as data, and applied by rules that list every case. Only
//! what the goal reaches is lowered.

mod calls;
mod dispatch;
mod expressions;
mod patterns;
mod value;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::{
    self as kernel, Access, Builtin, Goal, Label, Origin, PatternId, Program, Ref, Rule, Span,
    Stuck, Symbol, SymbolId, Template, Term,
};
use hashbrown::HashMap;

use self::dispatch::Dispatcher;
use self::expressions::Frame;
use self::patterns::{Identifiers, LeftSide};
use self::value::{Callee, Head, Shape, Value};
use crate::captures::Captures;
use crate::ir::{ConstructorId, Definitions, FunctionId, FunctionKind, Reference, VariableId};
use crate::scope::Scopes;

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
    /// Takes one variable out of a local pattern.
    Selector(VariableId),
    /// Its argument. It closes a cycle.
    Alias,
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
}

struct Lowerer<'a> {
    definitions: &'a Definitions<'a>,
    scopes: &'a Scopes<'a>,
    diagnostics: &'a mut Diagnostics,
    captures: &'a Captures,
    program: Program,
    symbols: HashMap<Meaning, SymbolId>,
    /// The same, in order.
    meanings: Vec<(Meaning, SymbolId)>,
    /// The right side of the rule that is being made.
    template: Template,
    /// The functions whose bodies are being put in place of their calls.
    inlining: Vec<FunctionId>,
}

/// The rules that `start` needs, and those of the `others` that are not overloaded. With them comes a
/// goal that runs `start` and, if its flag says so, prints the term at the position given.
pub(crate) fn lower<'a>(
    definitions: &'a Definitions<'a>,
    scopes: &'a Scopes<'a>,
    captures: &'a Captures,
    start: Option<(FunctionId, bool)>,
    others: &[FunctionId],
    diagnostics: &'a mut Diagnostics,
) -> (Program, Option<(Goal, Option<u32>)>) {
    let (symbols, meanings, template, inlining) = Default::default();
    let program = Program::new(Stuck::Fails);
    let mut lowerer = Lowerer {
        definitions,
        scopes,
        diagnostics,
        captures,
        program,
        symbols,
        meanings,
        template,
        inlining,
    };
    let goal = start.map(|(start, prints)| lowerer.goal(start, prints));
    for &function in others {
        let own = &definitions.functions[function];
        if own.dictionaries.is_empty() && own.class.is_none() && own.kind != FunctionKind::Macro {
            lowerer.symbol(Meaning::Specialised(Specialisation {
                function,
                caller: None,
                first: 0,
                shapes: vec![Shape::Node(()); own.arity],
            }));
        }
    }
    let (mut functions, mut dispatchers) = (Vec::new(), Vec::new());
    // Making rules adds symbols, so the list grows as it is read.
    let mut next = 0;
    while let Some((meaning, symbol)) = lowerer.meanings.get(next).cloned() {
        next += 1;
        match meaning {
            Meaning::Specialised(specialisation) => lowerer.rules(&specialisation, symbol),
            Meaning::Boxed(head, shapes) => {
                dispatchers
                    .iter()
                    .for_each(|&dispatcher| lowerer.dispatch(dispatcher, head, &shapes));
                functions.push((head, shapes));
            }
            Meaning::Dispatcher(dispatcher) => {
                functions
                    .iter()
                    .for_each(|(head, shapes)| lowerer.dispatch(dispatcher, *head, shapes));
                dispatchers.push(dispatcher);
            }
            _ => {}
        }
    }
    dispatchers.into_iter().for_each(|dispatcher| lowerer.complete(dispatcher));
    (lowerer.program, goal)
}

impl Lowerer<'_> {
    fn goal(&mut self, start: FunctionId, prints: bool) -> (Goal, Option<u32>) {
        let (arity, origin) = (
            self.definitions.functions[start].arity,
            self.definitions.functions[start].span.origin(),
        );
        let world = (0..arity)
            .map(|_| Value::Node(self.literal(kernel::Value::Int(WORLD), origin)))
            .collect();
        let mut result = self.apply(Value::closure(Callee::Function(start, None)), world, origin);
        let mut printed = None;
        if prints && let Reference::Function(print) = self.scopes.implicit("_print") {
            let value = self.reify(result, origin);
            printed = value.built().map(|index| index as u32);
            result = self.apply(
                Value::closure(Callee::Function(print, None)),
                vec![Value::Node(value)],
                origin,
            );
        }
        let Ref::Built(root) = self.reify(result, origin) else {
            unreachable!("a goal has no inputs")
        };
        (Goal { template: std::mem::take(&mut self.template), root }, printed)
    }

    fn rules(&mut self, specialisation: &Specialisation, symbol: SymbolId) {
        let Specialisation { function: id, caller, first, ref shapes } = *specialisation;
        let function = &self.definitions.functions[id];
        for (position, alternative) in function.alternatives.iter().enumerate().skip(first) {
            let mut left = LeftSide::default();
            let parameters = left.parameters(shapes);
            let mut frame = Frame::new(id, caller);
            let arguments = self.bind_hidden(&mut frame, &parameters);
            for (index, (pattern, argument)) in
                alternative.patterns.iter().zip(arguments).enumerate()
            {
                self.constrain(&mut left, pattern, argument.clone(), &mut frame);
                if function.is_strict_in(index) {
                    left.force(argument);
                }
            }
            let is_sure = left.is_irrefutable();
            let pattern = left.rooted(symbol, &parameters);
            frame.fallback = Some((
                Specialisation { first: position + 1, ..specialisation.clone() },
                parameters,
            ));
            let result = self.evaluate(&alternative.body, &mut frame);
            let written = function
                .source
                .get(position)
                .filter(|_| function.kind != FunctionKind::Anonymous)
                .map_or(function.span, |source| source.span);
            let span = caller.map_or(written, |Origin(start)| Span { start, end: start });
            self.add_rule(pattern, result, span);
            if is_sure {
                break;
            }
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
        if matches!(meaning, Meaning::Constructor(id) if self.scopes.implicit("_Held") == Reference::Constructor(id))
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
            Meaning::Selector(_) => function("_select", 1),
            Meaning::Alias => function("_alias", 1),
        }
    }

    fn name(&self, head: Head) -> &str {
        match head {
            Head::Closure(Callee::Function(id, _)) => &self.definitions.functions[id].name,
            Head::Closure(Callee::Constructor(id)) => &self.definitions.constructors[id].name,
            Head::Dictionary(id) => {
                &self.definitions.classes[self.definitions.instances[id].head.class].name
            }
        }
    }

    fn node(
        &mut self,
        meaning: Meaning,
        targets: impl IntoIterator<Item = Ref>,
        origin: Origin,
    ) -> Ref {
        let label = Label::Symbol(self.symbol(meaning));
        self.template.push(Term::new(label, targets, origin))
    }

    fn literal(&mut self, value: kernel::Value, origin: Origin) -> Ref {
        self.template.push(Term::new(Label::Value(value), [], origin))
    }

    fn is_standard(&self, function: FunctionId) -> bool {
        self.scopes.modules[self.definitions.functions[function].module].is_standard
    }
}
