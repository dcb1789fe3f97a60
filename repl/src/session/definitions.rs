//! Taking in definitions, and taking them back.
//!
//! Those that come together count as entered one by one. To check the program after each would take
//! quadratic time, so a run of them that only adds to it is tried whole, and is halved if it fails.

use contractum_dialect::entry::{Role, count_additions};

use super::document::Document;
use super::{Next, Session};
use crate::{Error, ErrorKind, Program};

/// How many changes can be undone.
const MAX_UNDO: usize = 100;

pub(super) struct Change {
    before: Document,
    /// If it has added several entries at once, those.
    entries: Vec<String>,
}

impl Session {
    /// Definitions that come together are taken as a file's are, so a goal among them sees them all.
    pub(super) fn end_definitions(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        match self.define_all(&pending) {
            Ok(Some(program)) => program.warnings().into_iter().for_each(|text| self.note(text)),
            outcome => self.settle(outcome.map(|_| Next::Stay)),
        }
        self.end_batch();
    }

    fn end_batch(&mut self) {
        self.give_up_waiting();
        self.document.end_batch();
        if std::mem::take(&mut self.owes_start) {
            let outcome = self.evaluate(None).map(|()| Next::Stay);
            self.settle(outcome);
        }
    }

    fn give_up_waiting(&mut self) {
        for (_, error) in std::mem::take(&mut self.waiting) {
            self.settle(Err(error));
        }
    }

    /// Gives the program if it has taken the last of them.
    fn define_all(&mut self, mut entries: &[String]) -> Result<Option<Program>, Error> {
        let mut program = None;
        while !entries.is_empty() {
            let texts = self.waiting.iter().map(|pair| &pair.0).chain(entries).map(String::as_str);
            let count = count_additions(self.prompting(), &self.document.text, texts);
            let (run, rest) = entries.split_at(count.saturating_sub(self.waiting.len()).max(1));
            if let [entry] = run {
                self.make_way_for(entry);
            }
            program = match (self.define(run), run) {
                (Err(error), [entry]) if error.kind() == ErrorKind::Refused => {
                    self.waiting.push((entry.clone(), error));
                    None
                }
                (Err(error), _) if error.kind() == ErrorKind::Refused => {
                    let (first, second) = run.split_at(run.len() / 2);
                    self.define_all(first)?;
                    self.define_all(second)?
                }
                (outcome, _) => Some(outcome?),
            };
            entries = rest;
        }
        Ok(program)
    }

    fn cases(&self, text: &str) -> Vec<(String, Role)> {
        self.prompting().outline(text).into_iter().map(|own| (own.name, own.role)).collect()
    }

    fn has_start(&self, text: &str) -> bool {
        self.cases(text).iter().any(|(_, role)| *role == Role::Start)
    }

    /// An entry that takes the place of a goal, or corrects a waiting entry, shows that nothing more
    /// is to come for that.
    fn make_way_for(&mut self, entry: &str) {
        if self.owes_start && self.has_start(entry) {
            self.end_batch();
        }
        let cases = self.cases(entry);
        if self
            .waiting
            .iter()
            .any(|(text, _)| self.cases(text).iter().any(|case| cases.contains(case)))
        {
            self.give_up_waiting();
        }
    }

    /// Adds entries together with those that are waiting, or else by themselves.
    fn define(&mut self, run: &[String]) -> Result<Program, Error> {
        let options = self.options(None);
        let attempt = |entries: Vec<String>| {
            let text = entries.join(self.prompting().separator());
            self.document.with_definitions(&text, &options).map(|outcome| (outcome, entries))
        };
        let together = self.waiting.iter().map(|pair| &pair.0).chain(run).cloned().collect();
        let ((document, program), entries) = match attempt(together) {
            Err(_) if !self.waiting.is_empty() => attempt(run.to_vec())?,
            outcome => outcome?,
        };
        if entries.len() > run.len() {
            self.waiting.clear();
        }
        for name in self.document.replaced_in(&document) {
            self.log(&format!(
                "note: this replaces a definition of `{name}`; `:undo` brings that back"
            ));
        }
        self.owes_start |= entries.iter().any(|entry| self.has_start(entry));
        for remark in run
            .iter()
            .filter(|entry| !self.has_start(entry))
            .filter_map(|entry| self.prompting().remark(entry))
        {
            self.note(remark);
        }
        self.walk = None;
        self.commit(document, entries);
        Ok(program)
    }

    pub(super) fn commit(&mut self, document: Document, entries: Vec<String>) {
        self.is_warned = false;
        self.switch(document.blank());
        self.changes
            .push(Change { before: std::mem::replace(&mut self.document, document), entries });
        self.changes.drain(..self.changes.len().saturating_sub(MAX_UNDO));
        self.draft = None;
    }

    /// Of entries that were added at once, it takes back the last, and those that need it.
    pub(super) fn undo(&mut self) -> Result<Next, Error> {
        let Change { before, mut entries } =
            self.changes.pop().ok_or_else(|| self.base.refusal("there is nothing to undo"))?;
        let options = self.options(None);
        let shorter = (1..entries.len()).rev().take(MAX_UNDO).find_map(|count| {
            let text = entries[..count].join(before.prompting.separator());
            Some((count, before.with_definitions(&text, &options).ok()?.0))
        });
        self.switch(before.blank());
        self.document = match shorter {
            Some((count, document)) => {
                entries.truncate(count);
                self.changes.push(Change { before, entries });
                document
            }
            None => before,
        };
        self.document.end_batch();
        Ok(Next::Leave)
    }
}
