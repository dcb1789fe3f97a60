//! Services for labels, numbers, input and output.

use std::io;

use contractum_kernel::Fault;

use super::Run;
use crate::builder::BUILT_IN_NAME;
use crate::keys::Sort;
use crate::syntax::ordinal;

impl Run<'_> {
    pub(super) fn intern(&mut self, name: &str) -> i64 {
        self.library.keys.of(name)
    }

    pub(super) fn intern_quoted(&mut self, name: &str) -> i64 {
        self.library.keys.of_quoted(name)
    }

    pub(super) fn key_count(&mut self, _: i64) -> i64 {
        self.library.keys.count() as i64
    }

    pub(super) fn sort_of(&mut self, name: &str) -> i64 {
        Sort::of(name) as i64
    }

    pub(super) fn name_of(&mut self, key: i64) -> Result<String, Fault> {
        Ok(self.library.keys.name(key))
    }

    pub(super) fn ordinal_name(&mut self, position: i64) -> Result<String, Fault> {
        Ok(ordinal(position as usize))
    }

    pub(super) fn rule_key(&mut self, key: i64) -> i64 {
        let keys = &self.library.keys;
        *self.rule_keys.entry(key).or_insert_with(|| keys.of(&format!("{}_rule", keys.name(key))))
    }

    /// The number of the file or folder that a label stands for, or else -1.
    pub(super) fn file_for(&mut self, key: i64, place: i64) -> i64 {
        let index = usize::try_from(key).ok();
        let Some(index) = index.filter(|&index| self.names_no_file.get(index) != Some(&true))
        else {
            return -1;
        };
        let name = self.library.keys.name(key);
        if !self.library.has_file(&name) {
            self.names_no_file.resize(self.names_no_file.len().max(index + 1), false);
            self.names_no_file[index] = true;
        }
        self.library.file_for(&name, place & BUILT_IN_NAME != 0).map_or(-1, |number| number as i64)
    }

    pub(super) fn print(&mut self, text: &str) -> Result<(), Fault> {
        self.is_mid_line = text.bytes().last().map_or(self.is_mid_line, |last| last != b'\n');
        self.output.write_all(text.as_bytes()).map_err(unwritten)
    }

    pub(super) fn warn(&mut self, text: &str) -> Result<(), Fault> {
        self.output.flush().and_then(|()| self.errors.write_all(text.as_bytes())).map_err(unwritten)
    }

    /// A line that ends in a newline, or at the end of the input nothing.
    pub(super) fn read_line(&mut self, _: i64) -> Result<String, Fault> {
        self.output.flush().map_err(unwritten)?;
        let mut bytes = Vec::new();
        let unread =
            |error: io::Error| Fault::Host(error.kind(), format!("cannot read the input: {error}"));
        if self.input.read_until(b'\n', &mut bytes).map_err(unread)? == 0 {
            return Ok(String::new());
        }
        Ok(format!("{}\n", String::from_utf8_lossy(&bytes).trim_end_matches(['\n', '\r'])))
    }

    pub(super) fn milliseconds(&mut self, _: i64) -> i64 {
        (self.clock.now() - self.start).as_millis() as i64
    }

    pub(super) fn bytes(&mut self, text: &str) -> i64 {
        text.len() as i64
    }

    /// 1 for an integer that fits, 2 for a finite real, and else 0.
    pub(super) fn number_kind(&mut self, text: &str) -> i64 {
        let is_real = text.contains(['.', 'e', 'E']) && text.parse().is_ok_and(f64::is_finite);
        if text.parse::<i64>().is_ok() { 1 } else { 2 * i64::from(is_real) }
    }

    pub(super) fn fixed(&mut self, real: f64, digits: i64) -> Result<String, Fault> {
        Ok(format!("{real:.*}", digits as usize))
    }

    pub(super) fn scientific(&mut self, real: f64, digits: i64) -> Result<String, Fault> {
        Ok(format!("{real:.*e}", digits as usize))
    }
}

pub(super) fn unwritten(error: io::Error) -> Fault {
    Fault::Host(error.kind(), format!("cannot write the output: {error}"))
}
