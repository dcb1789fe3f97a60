//! The builtins that the rules of GENS call. None reduces a term.

mod atoms;
mod attributes;
mod environments;
mod loader;
mod matching;
mod scanning;

use std::io::Write;
use std::path::PathBuf;

use contractum_kernel::Class::Any;
use contractum_kernel::{
    Builder, Builtin, Effects, Failure, Fault, Host, NodeId, Opaque, Operand, Origin, Outcome,
    Program, Service, Stop, SymbolId, Value,
};
use hashbrown::HashMap;

use self::attributes::{Attributes, Key, Keys};
pub(crate) use self::loader::{Loader, Problem};
use crate::calculus::{PRIMITIVES, Symbols};
use crate::term::Terms;

/// How the name of a fresh variable starts. No text can spell one.
const FRESH: char = '#';

type Built = Result<NodeId, Stop>;

macro_rules! builtins {
    ($($name:literal $method:ident($($argument:ident),*);)*) => {
        pub(crate) const BUILTINS: &[Builtin] = &[$({
            const ARITY: usize = <[&str]>::len(&[$(stringify!($argument)),*]);
            Builtin::Extension(&Service {
                name: $name,
                operands: &[Any; ARITY],
                arity: ARITY,
                result: None,
                effects: Effects::all(),
            })
        }),*];

        impl Call<'_, '_, '_, '_> {
            #[inline]
            fn dispatch(&mut self, name: &str, call: NodeId) -> Built {
                match name {
                    $($name => {
                        let [$($argument),*] = self.terms().parts(call);
                        self.$method($($argument),*)
                    })*
                    _ => unreachable!("`{name}` is not a builtin of GENS"),
                }
            }
        }
    };
}

builtins! {
    "Lookup" lookup(label, attributes, set);
    "Bound" bound(label, bindings);
    "Put" put(set, name, value);
    "Get" get(set, name);
    "Inherit" inherit(attributes, set);
    "Bindings" bindings(parameters, set);
    "Without" without(bindings, parameters);
    "Split" split(set);
    "Drop" drop(set, place);
    "NoAttributes" no_attributes();
    "Primitives" primitives();
    "Remove" remove(set, name);
    "Defines" defines(set, name);
    "Refer" refer(set, name);
    "Added" added(root, set);
    "Everything" everything(root, set);
    "Load" load(path);
    "Same" same(left, right, wanted);
    "Ordered" ordered(left, right, range, place);
    "Joined" joined(left, right, place);
    "Spelling" spelling(term);
    "Output" output(term, place);
    "Answer" answer(result, goal);
    "Refute" refute();
    "Raise" raise(message, place, otherwise);
    "NotIntegers" not_integers(left, right, operation);
    "Fresh" fresh(place);
    "Follow" follow(term, set);
    "IsNormal" is_normal(term, set);
    "Pairs" pairs(pattern, value);
    "Filling" filling(label, source);
    "FilledName" filled_name(name, source);
    "Open" open(text, place);
    "Scan" scan(set, wanted, place);
    "HasRead" has_read(before, after);
    "Rule" rule(name, set, place);
    "Unexpected" unexpected(input);
}

/// What one run keeps between calls.
pub(crate) struct Run<'c> {
    loader: &'c dyn Loader,
    symbols: &'c Symbols,
    output: Box<dyn Write + 'c>,
    is_mid_line: bool,
    keys: Keys,
    /// The position in [`PRIMITIVES`] for each name of one.
    primitives: HashMap<Key, usize>,
    /// The keys of each primitive's arguments.
    arguments: Vec<Vec<Key>>,
    /// The file, if any, for each label that has had no attribute.
    found: HashMap<Key, Option<PathBuf>>,
    /// The term of each file that has been used.
    loaded: HashMap<PathBuf, NodeId>,
    fresh_variables: u64,
    sets_made: u64,
}

/// One call of a builtin.
struct Call<'r, 'c, 'm, 'p> {
    run: &'r mut Run<'c>,
    builder: &'r mut Builder<'m, 'p>,
    symbols: &'c Symbols,
}

impl<'c> Run<'c> {
    pub(crate) fn new(
        loader: &'c dyn Loader,
        symbols: &'c Symbols,
        output: Box<dyn Write + 'c>,
    ) -> Run<'c> {
        let mut keys = Keys::default();
        let primitives = PRIMITIVES.iter().map(|(name, _)| keys.of(name)).zip(0..).collect();
        let arguments = PRIMITIVES
            .iter()
            .map(|(_, labels)| labels.iter().map(|label| keys.of(label)).collect())
            .collect();
        Run {
            loader,
            symbols,
            output,
            is_mid_line: false,
            keys,
            primitives,
            arguments,
            found: HashMap::new(),
            loaded: HashMap::new(),
            fresh_variables: 0,
            sets_made: 0,
        }
    }
}

impl Host for Run<'_> {
    fn call(&mut self, _: &Program, _: &Service, _: &[Operand]) -> Result<Outcome, Fault> {
        unreachable!("GENS has no services but extensions")
    }

    fn build(&mut self, service: &'static Service, call: NodeId, builder: &mut Builder) -> Built {
        let built = Call { symbols: self.symbols, run: self, builder }.dispatch(service.name, call);
        // The error is to start on a line of its own, and matters more than a failure to write.
        if built.is_err() && std::mem::take(&mut self.is_mid_line) {
            _ = writeln!(self.output);
        }
        built
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.loaded.values());
    }
}

impl Call<'_, '_, '_, '_> {
    #[inline]
    fn terms(&self) -> Terms<'_> {
        Terms { symbols: self.symbols, graph: self.builder.graph() }
    }

    #[inline]
    fn set(&self, node: NodeId) -> &Attributes {
        self.terms().opaque(node).expect("the rules pass an attribute set here")
    }

    #[inline]
    fn key(&mut self, name: NodeId) -> Key {
        self.run.keys.of(Terms { symbols: self.symbols, graph: self.builder.graph() }.name(name))
    }

    #[inline]
    fn node(&mut self, symbol: SymbolId, parts: &[NodeId]) -> NodeId {
        self.builder.node(symbol, parts, Origin::default())
    }

    fn label(&mut self, name: impl Into<String>, origin: Origin) -> NodeId {
        let name = self.builder.value(Value::string(name));
        self.builder.node(self.symbols.label, &[name], origin)
    }

    fn truth(&mut self, truth: bool) -> Built {
        Ok(self.node(SymbolId::of_bool(truth), &[]))
    }

    fn opaque(&mut self, value: impl Opaque) -> NodeId {
        self.builder.value(Value::opaque(value))
    }

    fn new_set(&mut self, mut set: Attributes) -> NodeId {
        self.run.sets_made += 1;
        set.age = self.run.sets_made;
        self.opaque(set)
    }

    fn error<T>(&self, message: impl Into<String>, place: NodeId) -> Result<T, Stop> {
        Err(Failure::Aborted(message.into()).at(self.builder.graph().origin(place)))
    }
}

impl Terms<'_> {
    /// The attributes of a set, for a trace.
    pub(crate) fn listed(self, set: NodeId) -> Vec<(NodeId, NodeId)> {
        self.opaque::<Attributes>(set).map(Attributes::listed).unwrap_or_default()
    }
}
