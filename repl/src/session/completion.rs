//! What could come next in an entry.

use std::collections::BTreeSet;

use contractum_dialect::entry::{Prompting, Word, WordKind};

use super::commands::{COMMANDS, Operand, find};
use crate::Dialects;

/// It knows the commands, and the names of one program.
pub struct Completer {
    pub(super) prompting: &'static dyn Prompting,
    pub(super) program: String,
    pub(super) dialects: Dialects,
}

/// What could stand at the cursor.
#[derive(Debug, PartialEq, Eq)]
pub enum Completions {
    /// One of some words.
    Words {
        /// Where the word starts.
        start: usize,
        /// Those that fit, in order.
        words: Vec<String>,
    },
    /// The name of a file.
    Path,
}

impl Completer {
    /// What could complete the text before the cursor.
    pub fn complete(&self, before: &str) -> Completions {
        let lexicon = self.prompting.lexicon();
        let command = before.strip_prefix(':');
        let operand = command
            .and_then(|command| find(command.split_once(' ')?.0).ok())
            .map_or(Operand::Names, |command| command.operand);
        let is_in_name = |character: char| {
            character.is_alphanumeric()
                || character == '_'
                || lexicon.name_marks.contains(character)
        };
        let mut start = before.trim_end_matches(is_in_name).len();
        let words: BTreeSet<&str> = match operand {
            _ if command.is_some_and(|command| !command.contains(' ')) => {
                COMMANDS.iter().map(|command| command.name).collect()
            }
            Operand::Path => return Completions::Path,
            Operand::Words(words) => {
                start = before.rfind(' ').map_or(0, |space| space + 1);
                words(&self.dialects, before[..start].split_whitespace().nth(1))
                    .into_iter()
                    .collect()
            }
            Operand::Names => {
                let is_name = |word: &Word| word.kind == WordKind::Name && word.text.len() > 1;
                let own =
                    lexicon.code(&self.program).into_iter().filter(is_name).map(|word| word.text);
                own.chain(self.prompting.vocabulary()).collect()
            }
        };
        let fitting = words.into_iter().filter(|word| word.starts_with(&before[start..]));
        Completions::Words { start, words: fitting.map(str::to_owned).collect() }
    }
}
