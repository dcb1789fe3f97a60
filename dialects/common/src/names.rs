//! Names that a dialect can read, for the symbols and variables of a program that it is to write.

use contractum_kernel::transform::System;
use contractum_kernel::{Ref, Rule, Stuck, Symbol, SymbolId};
use hashbrown::{HashMap, HashSet};

/// What a dialect allows of a symbol's name.
pub struct Naming<'a> {
    /// Whether the name of this symbol starts with a capital.
    pub is_capitalised: &'a dyn Fn(&System, SymbolId) -> bool,
    /// Whether this symbol may not have this name.
    pub is_reserved: &'a dyn Fn(&System, SymbolId, &str) -> bool,
    /// What a name may hold beside ASCII letters and digits. The first is added to make one distinct.
    pub marks: &'a [char],
    /// Whether letters beyond ASCII will do.
    pub is_liberal: bool,
    /// Whether one name may have many arities.
    pub has_arities: bool,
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
        // A typed program names a function that waits for arguments after that function.
        let has_closures = program.stuck() == Stuck::Fails;
        let mut most: HashMap<&str, usize> = HashMap::new();
        for own in symbols.iter().map(|&symbol| &program[symbol]) {
            most.entry(&own.name)
                .and_modify(|most| *most = own.arity.max(*most))
                .or_insert(own.arity);
        }
        let mut holders: HashMap<String, Vec<SymbolId>> = HashMap::new();
        let mut tried: HashMap<String, usize> = HashMap::new();
        for symbol in symbols {
            let Symbol { ref name, arity, .. } = program[symbol];
            let is_closure =
                has_closures && !program.is_function(symbol) && arity < most[name.as_str()];
            let stem = match self.stem(system, symbol) {
                stem if is_closure && !self.has_arities => format!("{stem}_{arity}"),
                stem => stem,
            };
            let can_share = |&other: &SymbolId| {
                let (own, other) = (&program[symbol], &program[other]);
                self.has_arities
                    && own.name == other.name
                    && (own.access == other.access || has_closures)
                    && own.arity != other.arity
            };
            let count = tried.entry_ref(&stem).or_insert(1);
            let numbered = std::iter::repeat_with(|| {
                *count += 1;
                format!("{stem}{}{count}", self.marks[0])
            });
            let is_second_function =
                holders.get(&stem).is_some_and(|own| program.is_function(own[0]));
            let primed = (!is_second_function).then(|| format!("{stem}{}", self.marks[0]));
            let name = [stem.clone()].into_iter().chain(primed).chain(numbered).find(|name| {
                !(self.is_reserved)(system, symbol, name)
                    && holders.get(name).is_none_or(|holders| holders.iter().all(can_share))
            });
            holders.entry(name.expect("the names are endless")).or_default().push(symbol);
        }
        drop(most);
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
            false if !stem.contains(char::is_lowercase) => stem.to_lowercase(),
            false => first.to_lowercase().chain(characters).collect(),
        }
    }
}

/// `a` to `z`, then `a1`, and so on.
pub fn variable_name(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}

/// Names for the nodes of one rule: those of its text, where it has them. Each starts with a small
/// letter, and has only ASCII letters, digits and `_`.
pub struct Variables<'r> {
    rule: &'r Rule,
    names: HashMap<Ref, String>,
    given: HashSet<String>,
    /// What the text has, and so no name that is made up may be.
    written: HashSet<String>,
    made_up: usize,
}

impl<'r> Variables<'r> {
    /// None has been given yet.
    pub fn new(rule: &'r Rule) -> Variables<'r> {
        let built = rule.template.terms.iter().filter_map(|term| term.identifier.as_ref());
        let all = rule.identifiers.iter().map(|pair| &pair.1).chain(built);
        let written = all.filter_map(|identifier| variable_stem(identifier)).collect();
        Variables { rule, names: HashMap::new(), given: HashSet::new(), written, made_up: 0 }
    }

    /// Gives a node this name.
    pub fn set(&mut self, node: Ref, name: String) {
        self.given.insert(name.clone());
        self.names.insert(node, name);
    }

    /// The name of a node. If it has none yet, it gets one that `is_taken` does not rule out.
    pub fn of(&mut self, node: Ref, is_taken: impl Fn(&str) -> bool) -> String {
        if let Some(name) = self.names.get(&node) {
            return name.clone();
        }
        let is_free = |name: &String| !self.given.contains(name) && !is_taken(name);
        let is_new = |name: &String| is_free(name) && !self.written.contains(name);
        let name = match self.written_for(node) {
            Some(stem) if is_free(&stem) => Some(stem),
            Some(stem) => (1..).map(|number| format!("{stem}{number}")).find(is_new),
            None => (self.made_up..).inspect(|_| self.made_up += 1).map(variable_name).find(is_new),
        };
        self.set(node, name.expect("the names are endless"));
        self.names[&node].clone()
    }

    /// What the text calls a node, as far as that can be a name.
    pub fn written_for(&self, node: Ref) -> Option<String> {
        variable_stem(self.rule.identifier(node)?)
    }
}

fn variable_stem(identifier: &str) -> Option<String> {
    let mut characters = identifier.chars().skip_while(|own| !own.is_ascii_alphabetic());
    let first = characters.next()?.to_ascii_lowercase();
    let rest = characters.map(|own| if own.is_ascii_alphanumeric() { own } else { '_' });
    Some([first].into_iter().chain(rest).collect())
}
