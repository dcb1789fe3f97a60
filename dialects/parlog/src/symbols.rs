//! The Dactl symbols of relations, and the way back from a symbol to its relation's name.
//!
//! `append` is `Append`. Its arity follows a dot where that is needed to tell it from another
//! symbol, and the functions that help it have a further word: `Member.Else1`, `Run.2.Commit`.

use std::sync::LazyLock;

use contractum_kernel::Builtin;
use hashbrown::HashSet;

use crate::program::{Program, Relation};
use crate::support::{GOALS, METACALL, WRITING};

/// What starts the symbol for a name that is not a plain word.
const SPELT_OUT: &str = "Q'";

static SUPPORT: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let code = [GOALS, WRITING, METACALL]
        .into_iter()
        .flat_map(str::lines)
        .filter(|line| !line.starts_with('{'));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric()));
    let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
    words
        .chain(builtins)
        .chain(["Any", "Int", "Answer", "Check", "NoResult", "NoReport", "Wide"])
        .collect()
});

fn is_taken(symbol: &str) -> bool {
    // Dactl's own words are in capitals.
    SUPPORT.contains(symbol) || symbol.len() > 2 && symbol.chars().all(|c| c.is_ascii_uppercase())
}

pub(crate) fn of_relation(program: &Program, relation: &Relation) -> String {
    let name = &relation.name;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut symbol = if name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(is_plain)
    {
        name[..1].to_uppercase() + &name[1..]
    } else {
        let spell = |c| if is_plain(c) { c.to_string() } else { format!("'{:x}'", u32::from(c)) };
        SPELT_OUT.to_owned() + &name.chars().map(spell).collect::<String>()
    };
    if is_taken(&symbol) || program.modules[relation.module].relations[name].len() > 1 {
        symbol += &format!(".{}", relation.modes.len());
    }
    if relation.module > 0 {
        symbol += &format!(".in{}", relation.module);
    }
    symbol
}

/// The name of the relation that `symbol` stands for or helps, and that relation's own symbol.
pub(crate) fn relation_of(symbol: &str) -> Option<(String, &str)> {
    let starts_word = |&(dot, _): &(usize, &str)| symbol[dot + 1..].starts_with(char::is_uppercase);
    let helper = symbol.match_indices('.').find(starts_word);
    let own = helper.map_or(symbol, |(dot, _)| &symbol[..dot]);
    let stem = own.split('.').next()?;
    let name = match stem.strip_prefix(SPELT_OUT) {
        Some(spelling) => spelt_name(spelling)?,
        None if is_taken(own) || stem.contains('\'') => return None,
        None => stem.get(..1)?.to_lowercase() + &stem[1..],
    };
    Some((name, own))
}

/// The name that a symbol spells out. Between two primes stands the code of a character.
fn spelt_name(spelling: &str) -> Option<String> {
    let mut name = String::new();
    for (position, part) in spelling.split('\'').enumerate() {
        if position % 2 == 0 {
            name += part;
        } else {
            name.push(char::from_u32(u32::from_str_radix(part, 16).ok()?)?);
        }
    }
    Some(name)
}
