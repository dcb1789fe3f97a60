//! The standard module `IO`: the console and files.

use std::io::{self, BufRead, Read, Write};

use contractum_dialect::{Console, Mode, Style};
use contractum_kernel::Class::{Ptr, Str};
use contractum_kernel::{
    Builtin, Class, Effects, Fault, Host, Operand, Outcome, Program, Service, Value,
};
use contractum_lean::write_graph;

/// The longest line that is read, and the longest text that `Show` makes.
const MAX_STRING_BYTES: usize = 64 << 20;

const EFFECTS: Effects = Effects::all().difference(Effects::WRITES);

const fn typed(name: &'static str, operands: &'static [Class]) -> Service {
    Service { name, operands, arity: operands.len(), result: None, effects: EFFECTS }
}

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::Host(&Service {
        name: "Print",
        operands: &[],
        arity: 1,
        result: None,
        effects: EFFECTS,
    }),
    Builtin::Host(&Service {
        name: "Show",
        operands: &[],
        arity: 1,
        result: None,
        effects: EFFECTS,
    }),
    Builtin::Host(&typed("PrintString", &[Str])),
    Builtin::Host(&typed("ReadLine", &[])),
    Builtin::Host(&typed("ReadChar", &[])),
    Builtin::Host(&typed("FExists", &[Str])),
    Builtin::Host(&typed("FOpen", &[Str, Str])),
    Builtin::Host(&typed("FWrite", &[Ptr, Str])),
    Builtin::Host(&typed("FReadLine", &[Ptr])),
    Builtin::Host(&typed("FReadChar", &[Ptr])),
    Builtin::Host(&typed("FClose", &[Ptr])),
    Builtin::Abort,
];

/// The constant that a program ends with if it has printed all that it has to say.
pub(crate) const NO_RESULT: &str = "NoResult";
/// The same, for one that also means to leave nodes suspended.
pub(crate) const NO_REPORT: &str = "NoReport";
pub(crate) const SOURCE: &str =
    "MODULE IO; SYMBOL CREATABLE PUBLIC CREATABLE NoResult; NoReport; ENDMODULE IO;";

pub(crate) struct Services<'c>(pub(crate) Console<'c>);

impl Host for Services<'_> {
    fn call(
        &mut self,
        program: &Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault> {
        self.serve(program, service.name, operands)
            .map_err(|error| Fault::Host(error.kind(), error.to_string()))
    }
}

impl Services<'_> {
    fn serve(
        &mut self,
        program: &Program,
        name: &str,
        operands: &[Operand],
    ) -> io::Result<Outcome> {
        let done = |()| Outcome::Bool(true);
        let Console { input, output, files, process, .. } = &mut self.0;
        let place = |path: &str| process.borrow().folder.join(path);
        let mut files = files.borrow_mut();
        match (name, operands) {
            ("Print", &[Operand::Graph(graph, node)]) => {
                write_graph(program, graph, node, Style::Term, output)?;
                writeln!(output).map(done)
            }
            ("Show", &[Operand::Graph(graph, node)]) => {
                let mut text = Bounded(Vec::new());
                write_graph(program, graph, node, Style::Term, &mut text)?;
                string(text.0)
            }
            ("PrintString", &[Operand::Str(text)]) => output.write_all(text.as_bytes()).map(done),
            // A prompt must be seen before its answer is waited for.
            ("ReadLine", []) => output.flush().and_then(|()| read_line(input)),
            ("ReadChar", []) => output.flush().and_then(|()| read_char(input)),
            ("FExists", &[Operand::Str(path)]) => Ok(Outcome::Bool(files.exists(&place(&path)))),
            ("FOpen", &[Operand::Str(path), Operand::Str(mode)]) => {
                let number = files.open(&place(&path), mode_named(&mode)?);
                Ok(Outcome::Value(Value::Ptr(number.map_err(io::Error::other)? as u32)))
            }
            ("FClose", &[Operand::Ptr(file)]) => files.close(file as usize).map(done),
            ("FWrite", &[Operand::Ptr(file), Operand::Str(text)]) => {
                // A reader of the same file sees each write at once.
                let stream = files.stream(file as usize)?;
                stream.write(text.as_bytes()).and_then(|()| stream.flush()).map(done)
            }
            ("FReadLine", &[Operand::Ptr(file)]) => read_line(files.stream(file as usize)?),
            ("FReadChar", &[Operand::Ptr(file)]) => read_char(files.stream(file as usize)?),
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

fn mode_named(mode: &str) -> io::Result<Mode> {
    match mode {
        "r" => Ok(Mode::Read),
        "w" => Ok(Mode::Write),
        "a" => Ok(Mode::Append),
        _ => Err(io::Error::other(format!(
            "the mode is {mode:?}, and must be \"r\", \"w\" or \"a\""
        ))),
    }
}

/// The next line without its end, or `False` if there is none.
fn read_line(input: &mut impl BufRead) -> io::Result<Outcome> {
    let mut line = Vec::new();
    match input.take(MAX_STRING_BYTES as u64 + 1).read_until(b'\n', &mut line)? {
        0 => return Ok(Outcome::Bool(false)),
        length if length > MAX_STRING_BYTES => return Err(too_long()),
        _ => {}
    }
    if line.pop_if(|last| *last == b'\n').is_some() {
        line.pop_if(|last| *last == b'\r');
    }
    string(line)
}

/// The next character, or `False` if there is none.
fn read_char(input: &mut impl BufRead) -> io::Result<Outcome> {
    let Some(&first) = input.fill_buf()?.first() else { return Ok(Outcome::Bool(false)) };
    let mut bytes = Vec::new();
    input.take(first.leading_ones().clamp(1, 4).into()).read_to_end(&mut bytes)?;
    let character = str::from_utf8(&bytes).ok().and_then(|text| text.chars().next());
    character.map(|character| Outcome::Value(Value::Char(character))).ok_or_else(not_utf8)
}

fn string(bytes: Vec<u8>) -> io::Result<Outcome> {
    String::from_utf8(bytes).map(|text| Outcome::Value(Value::string(text))).map_err(|_| not_utf8())
}

fn not_utf8() -> io::Error {
    io::Error::other("the input is not UTF-8")
}

fn too_long() -> io::Error {
    io::Error::other(format!("the text is longer than the limit of {} MB", MAX_STRING_BYTES >> 20))
}

/// A shared graph can unravel to a text of any length.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_STRING_BYTES {
            Err(too_long())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
