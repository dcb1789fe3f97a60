//! What the dialects share: source files, diagnostics, the term printer, and the traits that they
//! implement. It knows no one dialect.

#![forbid(unsafe_code)]

mod analysis;
mod callables;
mod decode;
mod diagnostic;
pub mod entry;
mod equation;
mod escape;
mod example;
mod excerpt;
mod files;
mod load;
mod names;
mod presentation;
mod print;
mod runtime;
mod source;
mod writer;

pub use analysis::{Defined, Names};
pub use callables::{Callables, Form, HOLE};
pub use decode::{StrayByte, bytes_of, decode_line, legible, shebang_length, text_of};
pub use diagnostic::{Diagnostic, Diagnostics, Severity, closest, plural};
pub use equation::{Equation, Piece, applied, lacking, spell};
pub use escape::Escapes;
pub use example::{Example, Expectation};
pub use excerpt::{breadth_first, nearest};
pub use files::{
    Confined, Disk, FileKind, FileSystem, Files, Handle, Identity, MemoryFiles, Metadata, Mode,
    OpenError, Stream,
};
pub use load::{BRIEF_RUN, Dialect, Interpreted, Loaded, Order, Reducer, Request, Rules, Stepping};
pub use names::{Naming, Variables, variable_name};
pub use presentation::{Figure, Guard, Narration, Presentation};
pub use print::{Focus, Frame, Notation, Style, write_marking, write_term};
pub use runtime::{Console, Process, Runtime};
pub use source::{File, MAX_FILE_BYTES, Place, ReadError, Sources, entry_in_any_case};
pub use writer::{Description, Finished, ResultReader, Writer};
