//! The builtins that the rules of GENS call. None reduces a term.

mod atoms;
mod scanning;
mod terms;

use std::io::{BufRead, Write};
use std::sync::Arc;
use std::time::Instant;

use contractum_dialect::{Console, File};
use contractum_kernel::Class::{Any, Bool, Int, Real, Str};
use contractum_kernel::{
    Builder, Builtin, Class, Clock, Effects, Fault, Host, NodeId, Operand, Outcome, Program,
    Service, Stop, Value,
};
use hashbrown::HashMap;

use self::scanning::Scanner;
use crate::library::Library;
use crate::text::Frontier;

/// What the rules pass to a service.
trait Data<'a>: Sized {
    fn of(operand: &Operand<'a>) -> Option<Self>;
}

impl Data<'_> for i64 {
    fn of(operand: &Operand) -> Option<i64> {
        if let Operand::Int(int) = operand { Some(*int) } else { None }
    }
}

impl Data<'_> for f64 {
    fn of(operand: &Operand) -> Option<f64> {
        if let Operand::Real(real) = operand { Some(*real) } else { None }
    }
}

impl<'a> Data<'a> for &'a str {
    fn of(operand: &Operand<'a>) -> Option<&'a str> {
        if let Operand::Str(text) = operand { Some(text.as_str()) } else { None }
    }
}

const fn service(name: &'static str, operands: &'static [Class], result: Option<Class>) -> Service {
    Service { name, operands, arity: operands.len(), result, effects: Effects::all() }
}

/// Declares the builtins. A call finds its method by the position of its service in a table.
macro_rules! builtins {
    (
        $($name:ident $method:ident($($argument:ident: $class:ident),*) -> $result:ident;)*
        @extensions $($extension:ident $builder:ident($($node:ident),*);)*
    ) => {
        enum Position { $($name,)* $($extension,)* }

        static SERVICES: [Service; [$(Position::$name,)* $(Position::$extension,)*].len()] = [
            $(service(stringify!($name), &[$($class),*], Some($result)),)*
            $(service(stringify!($extension), &[$(builtins!(@any $node)),*], None),)*
        ];

        pub(crate) static BUILTINS: &[Builtin] = &[
            $(Builtin::Host(&SERVICES[Position::$name as usize]),)*
            $(Builtin::Extension(&SERVICES[Position::$extension as usize]),)*
        ];

        impl Run<'_> {
            fn serve(&mut self, service: &Service, operands: &[Operand]) -> Option<Result<Outcome, Fault>> {
                Some(match (SERVICES.element_offset(service)?, operands) {
                    $((position, [$($argument),*]) if position == Position::$name as usize => {
                        builtins!(@$result self.$method($(Data::of($argument)?),*))
                    })*
                    _ => return None,
                })
            }

            fn extend(&mut self, service: &Service, call: NodeId, builder: &mut Builder) -> Result<NodeId, Stop> {
                match SERVICES.element_offset(service) {
                    $(Some(position) if position == Position::$extension as usize => {
                        let [$($node),*] = self.terms(builder).parts(call);
                        self.$builder($($node,)* builder)
                    })*
                    _ => unreachable!("`{}` is no extension of GENS", service.name),
                }
            }
        }
    };
    (@any $node:ident) => { Any };
    (@Int $call:expr) => { Ok(Outcome::Value(Value::Int($call))) };
    (@Str $call:expr) => { $call.map(|text| Outcome::Value(Value::string(text))) };
    (@Bool $call:expr) => { $call.map(|()| Outcome::Bool(true)) };
}

builtins! {
    Intern intern(name: Str) -> Int;
    InternQuoted intern_quoted(name: Str) -> Int;
    KeyCount key_count(unused: Int) -> Int;
    SortOf sort_of(name: Str) -> Int;
    NameOf name_of(key: Int) -> Str;
    OrdinalName ordinal_name(position: Int) -> Str;
    RuleKey rule_key(key: Int) -> Int;
    FileFor file_for(key: Int, place: Int) -> Int;
    Print print(text: Str) -> Bool;
    Warn warn(text: Str) -> Bool;
    ReadLine read_line(unused: Int) -> Str;
    Milliseconds milliseconds(unused: Int) -> Int;
    Bytes bytes(text: Str) -> Int;
    NumberKind number_kind(text: Str) -> Int;
    Fixed fixed(real: Real, digits: Int) -> Str;
    Scientific scientific(real: Real, digits: Int) -> Str;
    ScanSpace scan_space(reader: Int, text: Str, at: Int) -> Int;
    ScanWord scan_word(reader: Int, text: Str, at: Int, word: Str) -> Int;
    ScanName scan_name(reader: Int, text: Str, at: Int) -> Int;
    ScanNumber scan_number(reader: Int, text: Str, at: Int) -> Int;
    ScanTerm scan_term(reader: Int, text: Str, at: Int) -> Int;
    ScanQuoted scan_quoted(reader: Int, text: Str, at: Int, quote: Int) -> Int;
    ScanRange scan_range(reader: Int, text: Str, at: Int, range: Int) -> Int;
    ScanEnd scan_end(reader: Int, text: Str, at: Int) -> Int;
    Describe describe(reader: Int, at: Int, rule: Int, what: Str) -> Int;
    Between between(text: Str, from: Int, to: Int) -> Str;
    Token token(end: Int) -> Str;
    WithComment with_comment(reader: Int, open: Str, close: Str) -> Int;
    WithReserved with_reserved(reader: Int, words: Str) -> Int;
    WithoutCase without_case(reader: Int) -> Int;
    Noted noted(rule: Int, event: Int) -> Int;
    @extensions
    TokenTerm token_term(end);
    Load load(number);
    Joined joined(left, right, place);
    Spelling spelling(term);
    Excerpt excerpt(term);
    Output output(term);
    Answer answer(result);
    Refute refute(unused);
    Raise raise(message, place);
}

/// What one run keeps between calls.
pub(crate) struct Run<'c> {
    library: &'c Library,
    input: Box<dyn BufRead + 'c>,
    output: Box<dyn Write + 'c>,
    errors: Box<dyn Write + 'c>,
    clock: Arc<dyn Clock>,
    start: Instant,
    is_mid_line: bool,
    /// By key, whether a label is known to name no file.
    names_no_file: Vec<bool>,
    /// The key of `X_rule` for that of `X`.
    rule_keys: HashMap<i64, i64>,
    scanner: Scanner<'c>,
}

impl<'c> Run<'c> {
    pub(crate) fn new(library: &'c Library, console: Console<'c>) -> Run<'c> {
        let Console { input, output, errors, clock, .. } = console;
        Run {
            library,
            input,
            output,
            errors,
            start: clock.now(),
            clock,
            is_mid_line: false,
            names_no_file: Vec::new(),
            rule_keys: HashMap::new(),
            scanner: Scanner::default(),
        }
    }

    /// A run that translates this file, and may tell `trace` of each rule that it tries.
    pub(crate) fn reading(mut self, file: &File, trace: Option<&'c dyn Fn(&str)>) -> Run<'c> {
        self.scanner = Scanner::of(file, trace);
        self
    }

    pub(crate) fn frontier(&self) -> &Frontier {
        &self.scanner.frontier
    }
}

impl Host for Run<'_> {
    fn call(
        &mut self,
        _: &Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault> {
        self.serve(service, operands).unwrap_or(Err(Fault::WrongType))
    }

    fn call_quickly(&mut self, service: &Service, [first, second]: [i64; 2]) -> Option<i64> {
        match SERVICES.element_offset(service)? {
            position if position == Position::FileFor as usize => {
                Some(self.file_for(first, second))
            }
            position if position == Position::RuleKey as usize => Some(self.rule_key(first)),
            position if position == Position::Noted as usize => Some(self.noted(first, second)),
            _ => None,
        }
    }

    fn build(
        &mut self,
        service: &'static Service,
        call: NodeId,
        builder: &mut Builder,
    ) -> Result<NodeId, Stop> {
        let built = self.extend(service, call, builder);
        // The error is to start on a line of its own, and matters more than a failure to write.
        if built.is_err() && std::mem::take(&mut self.is_mid_line) {
            _ = writeln!(self.output);
        }
        built
    }
}
