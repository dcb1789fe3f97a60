//! The console and files, as `StdFile` reaches them.
//!
//! A `File` is a number: a handle, and for a shared file its position too. Each service takes the
//! file that the last one gave, and that is what keeps them in order.

mod reading;
mod stream;

use std::io::{self, SeekFrom};

use contractum_dialect::Console;
use contractum_kernel::Class::{Bool, Int, Real, Str};
use contractum_kernel::{
    Builtin, Class, Effects, Fault, Host, Operand, Outcome, Program, Service, Value,
};

use self::stream::{Disk, Stream, Terminal};

const CONSOLE: i64 = 1;
const ERRORS: i64 = 2;
const FIRST_FILE: i64 = 3;
const HANDLE_BITS: u32 = 24;

const fn service(name: &'static str, operands: &'static [Class], result: Class) -> Service {
    let effects = Effects::SHOWS.union(Effects::FAILS);
    Service { name, operands, arity: operands.len(), result: Some(result), effects }
}

pub(crate) const SERVICES: &[Service] = &[
    Service { effects: Effects::empty(), ..service("Readable", &[Int, Str], Str) },
    service("Open", &[Int, Str, Int], Int),
    service("Reopen", &[Int, Int], Bool),
    service("Close", &[Int], Bool),
    service("Flush", &[Int], Bool),
    service("Write", &[Int, Str], Int),
    service("WriteInt", &[Int, Int], Int),
    service("WriteReal", &[Int, Real], Int),
    service("Read", &[Int, Int], Str),
    service("ReadLine", &[Int], Str),
    service("ReadInt", &[Int], Str),
    service("ReadReal", &[Int], Str),
    service("AtEnd", &[Int], Bool),
    service("Position", &[Int], Int),
    service("Seek", &[Int, Int, Int], Bool),
    service("Share", &[Int], Int),
    service("Resume", &[Int], Int),
];

pub(crate) struct Files<'c> {
    terminal: Terminal<'c>,
    /// By handle. A handle is not used again once its file is closed.
    disks: Vec<Option<Disk>>,
}

/// Clean's characters are bytes. The kernel holds each as the character of that code.
pub(crate) fn widen(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn narrow(text: &str) -> Vec<u8> {
    text.chars().map(|char| char as u8).collect()
}

impl Host for Files<'_> {
    fn call(
        &mut self,
        _: &Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault> {
        let [Operand::Int(file), rest @ ..] = operands else { return Err(Fault::WrongType) };
        self.serve(service.name, *file, rest)
            .map_err(|error| Fault::Host(error.kind(), error.to_string()))
    }
}

impl<'c> Files<'c> {
    pub(crate) fn new(console: Console<'c>) -> Files<'c> {
        Files { terminal: Terminal::new(console), disks: Vec::new() }
    }

    fn serve(&mut self, name: &str, file: i64, operands: &[Operand]) -> io::Result<Outcome> {
        let int = |int| Outcome::Value(Value::Int(int));
        let text = |bytes: Vec<u8>| Outcome::Value(Value::string(widen(&bytes)));
        let handle = file & ((1 << HANDLE_BITS) - 1);
        Ok(match (name, operands) {
            ("Write", &[Operand::Str(text)]) => {
                self.write(handle, &narrow(text))?;
                int(file)
            }
            ("WriteInt", &[Operand::Int(number)]) => {
                let bytes = if self.stream(handle)?.holds_data() {
                    (number as i32).to_le_bytes().to_vec()
                } else {
                    number.to_string().into_bytes()
                };
                self.write(handle, &bytes)?;
                int(file)
            }
            ("WriteReal", &[Operand::Real(number)]) => {
                let spelt = Builtin::RFormat.apply(&[Operand::Real(number), Operand::Int(15)]);
                let bytes = match spelt {
                    Ok(Outcome::Value(Value::Str(text))) if !self.stream(handle)?.holds_data() => {
                        narrow(&text)
                    }
                    _ => number.to_le_bytes().to_vec(),
                };
                self.write(handle, &bytes)?;
                int(file)
            }
            ("Readable", &[Operand::Str(message)]) => {
                Outcome::Value(Value::string(String::from_utf8_lossy(&narrow(message)).trim()))
            }
            ("Open", &[Operand::Str(path), Operand::Int(mode)]) => {
                int(self.open(&narrow(path), mode))
            }
            ("Reopen", &[Operand::Int(mode)]) => Outcome::Bool(
                self.slot(handle)
                    .and_then(Option::as_mut)
                    .is_some_and(|disk| disk.reopen(mode).is_ok()),
            ),
            ("Close", []) if handle >= FIRST_FILE => Outcome::Bool(
                self.slot(handle)
                    .and_then(Option::take)
                    .is_some_and(|mut disk| disk.flush().is_ok()),
            ),
            ("Close" | "Flush", []) => {
                Outcome::Bool(self.stream(handle).and_then(|stream| stream.flush()).is_ok())
            }
            ("Read", &[Operand::Int(count)]) => {
                text(reading::bytes(self.stream(handle)?.reader()?, count.max(0) as usize)?)
            }
            ("ReadLine", []) => text(reading::line(self.stream(handle)?.reader()?)?),
            ("ReadInt" | "ReadReal", []) => {
                text(reading::number(self.stream(handle)?, name == "ReadReal")?)
            }
            ("AtEnd", []) => Outcome::Bool(self.stream(handle)?.reader()?.fill_buf()?.is_empty()),
            ("Position", []) => int(self.stream(handle)?.seek(SeekFrom::Current(0))? as i64),
            ("Seek", &[Operand::Int(offset), Operand::Int(from)]) => {
                let target = match from {
                    0 => offset.try_into().ok().map(SeekFrom::Start),
                    1 => Some(SeekFrom::Current(offset)),
                    2 => Some(SeekFrom::End(offset)),
                    _ => None,
                };
                let stream = self.stream(handle)?;
                Outcome::Bool(target.is_some_and(|target| stream.seek(target).is_ok()))
            }
            ("Share", []) => int(self
                .stream(handle)
                .and_then(|stream| stream.seek(SeekFrom::Current(0)))
                .map_or(handle, |position| (position as i64) << HANDLE_BITS | handle)),
            ("Resume", []) => {
                self.stream(handle)?.seek(SeekFrom::Start((file >> HANDLE_BITS) as u64))?;
                int(handle)
            }
            _ => return Err(io::ErrorKind::Unsupported.into()),
        })
    }

    /// The handle, or 0 if the file cannot be opened.
    fn open(&mut self, path: &[u8], mode: i64) -> i64 {
        let handle = FIRST_FILE + self.disks.len() as i64;
        match Disk::open(String::from_utf8_lossy(path).into_owned().into(), mode) {
            Ok(disk) if handle < 1 << HANDLE_BITS => {
                self.disks.push(Some(disk));
                handle
            }
            _ => 0,
        }
    }

    fn write(&mut self, handle: i64, bytes: &[u8]) -> io::Result<()> {
        if handle == ERRORS {
            self.terminal.write_error(bytes)
        } else {
            self.stream(handle)?.write(bytes)
        }
    }

    fn slot(&mut self, handle: i64) -> Option<&mut Option<Disk>> {
        self.disks.get_mut(usize::try_from(handle - FIRST_FILE).ok()?)
    }

    fn stream(&mut self, handle: i64) -> io::Result<&mut dyn Stream> {
        if let CONSOLE | ERRORS = handle {
            return Ok(&mut self.terminal);
        }
        match self.slot(handle) {
            Some(Some(disk)) => Ok(disk),
            Some(None) => Err(io::Error::other("the file has been closed")),
            None => Err(io::Error::other(
                "the file could not be opened, as the first result of `fopen` has said",
            )),
        }
    }
}
