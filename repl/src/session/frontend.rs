//! What a session talks to.

use std::io;
use std::path::Path;

use crate::{Error, Limits, Streams};

/// The user's side of a [`Session`](super::Session).
pub trait Frontend {
    /// Where goals read, and where answers and remarks go. A wait for input should end with `limits`.
    fn streams(&mut self, limits: &Limits) -> Streams<'_>;

    /// Shows why an entry has failed.
    fn report(&mut self, error: &Error);

    /// Whether a person is there, who gets remarks, and less of a long result.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Asks a question that takes yes or no.
    fn confirm(&mut self, _question: &str) -> bool {
        false
    }

    /// Lets the user change a file.
    fn edit(&mut self, _path: &Path) -> io::Result<()> {
        Err(io::Error::other("there is no editor here"))
    }

    /// Lets the user change a text, as a file with this extension.
    fn edit_copy(&mut self, _bytes: &[u8], _extension: &str) -> io::Result<Vec<u8>> {
        Err(io::Error::other("there is no editor here"))
    }
}

/// A frontend that keeps all that is written.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Transcript {
    /// What goals have yet to read.
    pub input: io::Cursor<Vec<u8>>,
    /// Answers.
    pub output: Vec<u8>,
    /// Remarks, warnings and traces.
    pub log: Vec<u8>,
    /// Why entries have failed.
    pub errors: Vec<Error>,
}

impl Frontend for Transcript {
    fn streams(&mut self, _: &Limits) -> Streams<'_> {
        Streams { input: &mut self.input, output: &mut self.output, log: &mut self.log }
    }

    fn report(&mut self, error: &Error) {
        self.errors.push(error.clone());
    }
}
