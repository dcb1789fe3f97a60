//! The key of each label, by which the rules tell labels apart and find them in a set.

use std::sync::{Arc, Mutex, MutexGuard};

use hashbrown::HashMap;

use crate::calculus::PRIMITIVES;

/// How the name of a fresh variable starts. No text can spell one.
pub(crate) const FRESH: char = '#';
/// How the name of a hole starts.
pub(crate) const HOLE: char = '$';

/// The labels with the first keys. A set has slots for the first three.
const SMALL: [&str; 14] = [
    "Value", "Input", "#Rule", "1st", "Property", "Left", "#Context", "2nd", "Right", "Pattern",
    "Test", "Yes", "No", "#Return",
];
const FIRST_PRIMITIVE: usize = 16;
const FIRST_ORDINARY: usize = 128;

/// Other labels that the rules name.
const WORDS: &[&str] = &[
    "3rd",
    "4th",
    "5th",
    "6th",
    "7th",
    "8th",
    "9th",
    "Head",
    "Tail",
    "_",
    "True",
    "Let",
    "Define",
    "Import",
    "Bind",
    "False",
    "Cons",
    "Nil",
    "Pair",
    "Fault",
    "Integer",
    "Real",
    "Character",
    "String",
    "Label",
    "Data",
    "Unknown",
    "Array",
    "Map",
    "Function",
    "Term",
];

/// The key of a fresh variable is minus its number, with that of any suffix above these bits. So only
/// the words of a program take room here, however long it runs.
const NUMBER_BITS: u32 = 38;

pub(crate) struct Keys(Mutex<Table>);

struct Table {
    keys: HashMap<Arc<str>, i64>,
    names: Vec<Arc<str>>,
}

impl Keys {
    pub(crate) fn new() -> Keys {
        let mut names = vec![Arc::from(""); FIRST_ORDINARY + WORDS.len()];
        let mut keys = HashMap::new();
        for (name, key) in Keys::fixed() {
            names[key as usize] = name.into();
            keys.extend((!name.starts_with(FRESH)).then(|| (name.into(), key)));
        }
        Keys(Mutex::new(Table { keys, names }))
    }

    /// The labels that have the same key in every program.
    pub(crate) fn fixed() -> impl Iterator<Item = (&'static str, i64)> {
        let primitives = PRIMITIVES.iter().map(|primitive| primitive.0);
        (SMALL.into_iter().zip(0..))
            .chain(primitives.zip(FIRST_PRIMITIVE as i64..))
            .chain(WORDS.iter().copied().zip(FIRST_ORDINARY as i64..))
    }

    pub(crate) fn of(&self, name: &str) -> i64 {
        let Some(rest) = name.strip_prefix(FRESH) else { return self.of_quoted(name) };
        let (number, suffix) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        match number.parse::<i64>() {
            Ok(number) if suffix.is_empty() => -number,
            Ok(number) => -((self.of_quoted(suffix) + 1) << NUMBER_BITS | number),
            Err(_) => self.of_quoted(name),
        }
    }

    /// That of a name which is never a fresh variable's.
    pub(crate) fn of_quoted(&self, name: &str) -> i64 {
        let Table { keys, names } = &mut *self.table();
        keys.get(name).copied().unwrap_or_else(|| {
            let (name, key) = (Arc::<str>::from(name), names.len() as i64);
            names.push(name.clone());
            keys.insert(name, key);
            key
        })
    }

    pub(crate) fn name(&self, key: i64) -> String {
        if key >= 0 {
            return self.table().names[key as usize].to_string();
        }
        let (suffix, number) = (-key >> NUMBER_BITS, -key & ((1 << NUMBER_BITS) - 1));
        let suffix = if suffix == 0 { String::new() } else { self.name(suffix - 1) };
        format!("{FRESH}{number}{suffix}")
    }

    /// Every key so far is below this.
    pub(crate) fn count(&self) -> usize {
        self.table().names.len()
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().expect("no holder of it panics")
    }
}

/// What the spelling of a label says of it, in the order of the rules for `Sort`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    /// A variable, in strict code.
    Small,
    Capital,
    Hole,
}

impl Sort {
    pub(crate) fn of(name: &str) -> Sort {
        match name.chars().next() {
            Some(HOLE) => Sort::Hole,
            Some(first) if first.is_uppercase() || first.is_numeric() => Sort::Capital,
            _ => Sort::Small,
        }
    }
}

const _: () = assert!(FIRST_PRIMITIVE + PRIMITIVES.len() <= FIRST_ORDINARY);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_comes_back_from_its_key() {
        let keys = Keys::new();
        for name in ["Value", "Add", "x", "#7", "#7_x", "#8_x", "#7Value", "", "#"] {
            assert_eq!(keys.name(keys.of(name)), name);
        }
    }

    #[test]
    fn no_quoted_name_is_fresh_or_one_of_the_machines_own() {
        let keys = Keys::new();
        assert!(["#7", "#Rule"].iter().all(|name| keys.of_quoted(name) >= FIRST_ORDINARY as i64));
    }
}
