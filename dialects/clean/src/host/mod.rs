//! What the standard modules ask of the host. The console and files are served here.
//!
//! A `File` is a number: a handle, and for a shared file its position too. Each service takes the
//! file that the last one gave, and that is what keeps them in order.

mod calendar;
mod files;
mod integers;
mod reading;
mod system;
mod terminal;

use std::io::{self, BufRead, SeekFrom};

use contractum_dialect::Console;
use contractum_kernel::Class::{Bool, Char, Int, MutableVector, Real, Str, Vector};
use contractum_kernel::{
    Builtin, Class, Effects, Fault, Host, Operand, Outcome, Program, Service, Value,
};

use self::files::{Table, handle_of};
use self::system::System;
use self::terminal::Terminal;

const CONSOLE: i64 = 1;
const ERRORS: i64 = 2;

const fn service(name: &'static str, operands: &'static [Class], result: Class) -> Service {
    let effects = Effects::SHOWS.union(Effects::FAILS);
    Service { name, operands, arity: operands.len(), result: Some(result), effects }
}

const fn system(name: &'static str) -> Service {
    service(name, &[Int, Str, Str], Str)
}

const fn arithmetic(name: &'static str) -> Service {
    Service { effects: Effects::FAILS, ..service(name, &[Int, Vector, Int, Vector], MutableVector) }
}

pub(crate) const SERVICES: &[Service] = &[
    Service { effects: Effects::empty(), ..service("Readable", &[Int, Str], Str) },
    service("Open", &[Int, Str, Int], Int),
    service("OpenShared", &[Int, Str, Int], Int),
    service("Reopen", &[Int, Int], Bool),
    service("Close", &[Int], Bool),
    service("Flush", &[Int], Bool),
    service("Write", &[Int, Str], Int),
    service("WriteChar", &[Int, Char], Int),
    service("WriteInt", &[Int, Int], Int),
    service("WriteReal", &[Int, Real], Int),
    service("Read", &[Int, Int], Str),
    service("ReadChar", &[Int], Int),
    service("ReadLine", &[Int], Str),
    service("ReadInt", &[Int], Str),
    service("ReadReal", &[Int], Str),
    service("AtEnd", &[Int], Bool),
    service("Position", &[Int], Int),
    service("Seek", &[Int, Int, Int], Bool),
    service("Share", &[Int], Int),
    service("Resume", &[Int], Int),
    system("Arguments"),
    system("SetStatus"),
    system("Variable"),
    system("SetVariable"),
    system("UnsetVariable"),
    system("LastError"),
    system("Explain"),
    system("Facts"),
    system("List"),
    system("FullName"),
    system("Enter"),
    system("MakeFolder"),
    system("RemoveFolder"),
    system("RemoveFile"),
    system("Rename"),
    system("Now"),
    system("ToCalendar"),
    system("FromCalendar"),
    system("FormatTime"),
    arithmetic("BigAdd"),
    arithmetic("BigSub"),
    arithmetic("BigMul"),
    arithmetic("BigDiv"),
    arithmetic("BigRem"),
    Service { effects: Effects::FAILS, ..service("BigParse", &[Int, Str], MutableVector) },
    Service { effects: Effects::FAILS, ..service("BigSpell", &[Int, Vector], Str) },
];

pub(crate) struct Services<'c> {
    terminal: Terminal<'c>,
    table: Table,
    system: System,
}

/// Clean's characters are bytes. The kernel holds each as the character of that code.
pub(crate) fn widen(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(crate) fn narrow(text: &str) -> Vec<u8> {
    text.chars().map(|char| char as u8).collect()
}

impl Host for Services<'_> {
    fn call(
        &mut self,
        _: &Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault> {
        if service.name.starts_with("Big") {
            return integers::serve(service.name, operands);
        }
        let [Operand::Int(file), rest @ ..] = operands else { return Err(Fault::WrongType) };
        self.serve(service.name, *file, rest)
            .map_err(|error| Fault::Host(error.kind(), error.to_string()))
    }

    fn call_quickly(&mut self, service: &Service, [file, byte]: [i64; 2]) -> Option<i64> {
        match service.name {
            "ReadChar" => self.read_byte(file).ok(),
            "WriteChar" => self.write_byte(file, byte as u8).ok(),
            _ => None,
        }
    }
}

impl<'c> Services<'c> {
    pub(crate) fn new(console: Console<'c>) -> Services<'c> {
        Services {
            table: Table::new(console.files.clone()),
            system: System::new(&console),
            terminal: Terminal::new(console),
        }
    }

    fn serve(&mut self, name: &str, file: i64, operands: &[Operand]) -> io::Result<Outcome> {
        let int = |int| Outcome::Value(Value::Int(int));
        let text = |bytes: Vec<u8>| Outcome::Value(Value::string(widen(&bytes)));
        let holds_data = self.table.holds_data(file);
        Ok(match (name, operands) {
            ("Write", &[Operand::Str(text)]) => int(self.write(file, &narrow(&text))?),
            ("WriteChar", &[Operand::Char(char)]) => int(self.write_byte(file, char as u8)?),
            ("ReadChar", []) => int(self.read_byte(file)?),
            ("WriteInt", &[Operand::Int(number)]) if holds_data => {
                int(self.write(file, &(number as i32).to_le_bytes())?)
            }
            ("WriteInt", &[Operand::Int(number)]) => {
                int(self.write(file, number.to_string().as_bytes())?)
            }
            ("WriteReal", &[Operand::Real(number)]) => {
                int(match Builtin::RFormat.apply(&[Operand::Real(number), Operand::Int(15)]) {
                    Ok(Outcome::Value(Value::Str(text))) if !holds_data => {
                        self.write(file, text.as_bytes())?
                    }
                    _ => self.write(file, &number.to_le_bytes())?,
                })
            }
            ("Readable", &[Operand::Str(message)]) => {
                Outcome::Value(Value::string(String::from_utf8_lossy(&narrow(&message)).trim()))
            }
            ("Open" | "OpenShared", &[Operand::Str(path), Operand::Int(mode)]) => {
                int(self.table.open(&self.system.path(&path), mode, name == "OpenShared")?)
            }
            ("Reopen", &[Operand::Int(mode)]) => {
                Outcome::Bool(is_console(file) || self.table.reopen(file, mode)?)
            }
            // Output that is lost is a failure of the run, whatever the program makes of the answer.
            ("Close" | "Flush", []) if is_console(file) => {
                self.terminal.flush().map(|()| Outcome::Bool(true))?
            }
            ("Close", []) => Outcome::Bool(self.table.close(file).is_ok()),
            ("Flush", []) => {
                Outcome::Bool(self.table.stream(file).and_then(|mut own| own.flush()).is_ok())
            }
            ("Read", &[Operand::Int(count)]) => {
                text(self.read(file, |input| reading::bytes(input, count.max(0) as usize))?)
            }
            ("ReadLine", []) => text(self.read(file, |input| reading::line(input, holds_data))?),
            ("ReadInt", []) => text(self.read(file, |input| reading::integer(input, holds_data))?),
            ("ReadReal", []) => text(self.read(file, |input| reading::real(input, holds_data))?),
            ("AtEnd", []) => {
                Outcome::Bool(self.read(file, |input| Ok(input.fill_buf()?.is_empty()))?)
            }
            ("Position", []) => int(self.table.stream(file)?.position() as i64),
            ("Seek", &[Operand::Int(offset), Operand::Int(from)]) => {
                let target = match from {
                    0 => offset.try_into().ok().map(SeekFrom::Start),
                    1 => Some(SeekFrom::Current(offset)),
                    2 => Some(SeekFrom::End(offset)),
                    _ => None,
                };
                let mut seek = |target| self.table.stream(file)?.seek(target);
                Outcome::Bool(target.is_some_and(|target| seek(target).is_ok()))
            }
            (_, &[Operand::Str(first), Operand::Str(second)]) => {
                Outcome::Value(Value::string(self.system.serve(name, &first, &second)?))
            }
            ("Share", []) => int(self.table.share(file)),
            ("Resume", []) => int(self.table.resume(file)?),
            _ => return Err(io::ErrorKind::Unsupported.into()),
        })
    }

    /// Gives the file back.
    #[inline(always)]
    fn write(&mut self, file: i64, bytes: &[u8]) -> io::Result<i64> {
        match handle_of(file) {
            CONSOLE => self.terminal.write(bytes),
            ERRORS => self.terminal.write_error(bytes),
            _ => self.table.stream(file)?.write(bytes),
        }
        .map(|()| file)
    }

    #[inline(always)]
    fn write_byte(&mut self, file: i64, byte: u8) -> io::Result<i64> {
        match handle_of(file) {
            CONSOLE => self.terminal.write_byte(byte).map(|()| file),
            _ => self.write(file, &[byte]),
        }
    }

    /// At the end of the file it gives -1.
    #[inline(always)]
    fn read_byte(&mut self, file: i64) -> io::Result<i64> {
        let byte = match is_console(file) {
            true => self.terminal.read_byte()?,
            false => self.table.stream(file)?.read_byte()?,
        };
        Ok(byte.map_or(-1, i64::from))
    }

    fn read<T>(
        &mut self,
        file: i64,
        reading: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> io::Result<T> {
        if is_console(file) {
            reading(&mut self.terminal)
        } else {
            reading(&mut *self.table.stream(file)?)
        }
    }
}

fn is_console(file: i64) -> bool {
    matches!(handle_of(file), CONSOLE | ERRORS)
}
