//! Names that a dialect can read, for the symbols and variables of a program that it is to write.

use contractum_kernel::SymbolId;
use contractum_kernel::transform::System;
use hashbrown::HashMap;

/// What a dialect allows of a symbol's name.
pub struct Naming<'a> {
    /// Whether the name of this symbol starts with a capital.
    pub is_capitalised: &'a dyn Fn(&System, SymbolId) -> bool,
    /// Whether this symbol may not have this name.
    pub is_reserved: &'a dyn Fn(&System, SymbolId, &str) -> bool,
    /// What a name may hold beside ASCII letters and digits. The first is added to make one distinct.
    pub marks: &'a [char],
    /// Whether the dialect is Lean or Dactl: any letter will do, and one name may have many arities.
    pub is_liberal: bool,
}

const OPERATORS: [(char, &str); 20] = [
    ('+', "Plus"),
    ('-', "Minus"),
    ('*', "Times"),
    ('/', "Slash"),
    ('<', "Less"),
    ('>', "Greater"),
    ('=', "Equal"),
    ('&', "And"),
    ('|', "Or"),
    ('!', "Bang"),
    ('^', "Hat"),
    ('%', "Percent"),
    ('~', "Tilde"),
    (':', "Colon"),
    ('$', "Dollar"),
    ('@', "At"),
    ('#', "Hash"),
    ('\\', "Lambda"),
    ('(', "Unit"),
    ('?', ""),
];

impl Naming<'_> {
    /// Gives every symbol a name of its own. Constructors choose first, since results show theirs.
    pub fn apply(&self, system: &mut System) {
        let mut symbols = system.symbols();
        let program = system.program();
        symbols.retain(|symbol| !system.starts().contains(symbol));
        symbols.sort_by_cached_key(|&symbol| {
            (program.is_function(symbol), self.stem(system, symbol) != program[symbol].name)
        });
        let mut holders: HashMap<String, Vec<SymbolId>> = HashMap::new();
        let mut tried: HashMap<String, usize> = HashMap::new();
        for symbol in symbols {
            let stem = self.stem(system, symbol);
            let can_share = |&other: &SymbolId| {
                let (own, other) = (&program[symbol], &program[other]);
                self.is_liberal
                    && own.name == other.name
                    && own.access == other.access
                    && own.arity != other.arity
            };
            let count = tried.entry_ref(&stem).or_insert(1);
            let numbered = std::iter::repeat_with(|| {
                *count += 1;
                format!("{stem}{}{count}", self.marks[0])
            });
            let first = [stem.clone(), format!("{stem}{}", self.marks[0])];
            let name = first.into_iter().chain(numbered).find(|name| {
                !(self.is_reserved)(system, symbol, name)
                    && holders.get(name).is_none_or(|holders| holders.iter().all(can_share))
            });
            holders.entry(name.expect("the names are endless")).or_default().push(symbol);
        }
        for (name, symbols) in holders {
            for symbol in symbols {
                system.rename(symbol, &name);
            }
        }
    }

    fn stem(&self, system: &System, symbol: SymbolId) -> String {
        let mut stem = String::new();
        for character in system.program()[symbol].name.chars() {
            let is_letter = character.is_ascii_alphabetic()
                || self.is_liberal && (character.is_lowercase() || character.is_uppercase());
            match OPERATORS.iter().find(|pair| pair.0 == character) {
                Some((_, word)) => stem += word,
                None if is_letter => stem.push(character),
                None if stem.is_empty() && character.is_ascii_digit() => {
                    stem.extend(['N', character])
                }
                None if stem.is_empty() || character == ')' => {}
                None if character.is_ascii_digit() || self.marks.contains(&character) => {
                    stem.push(character)
                }
                None => stem.push('_'),
            }
        }
        let mut characters = stem.chars();
        let first = characters.next().unwrap_or('X');
        match (self.is_capitalised)(system, symbol) {
            true => first.to_uppercase().chain(characters).collect(),
            false => first.to_lowercase().chain(characters).collect(),
        }
    }
}

/// `a` to `z`, then `a1`, and so on.
pub fn variable_name(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}
