//! `:type`: the type of an expression, or in a dialect without types what a name is.

use contractum_dialect::entry::Role;
use contractum_dialect::{Rules, plural};
use contractum_kernel::{self as kernel, SymbolId};

use super::document::Document;
use super::{Next, Session};
use crate::text::one_per_line;
use crate::{Analysis, Error, Options, Program};

impl Session {
    pub(super) fn type_of(&self, text: &str) -> Result<Next, Error> {
        let options = self.options(None);
        self.say(&match self.prompting().stand_in(&self.with_it(text.to_owned())) {
            Some(stand_in) => infer_type(&self.document, text, stand_in, &options)?,
            None => describe_name(&self.document, text, &options)?,
        })
    }
}

fn infer_type(
    document: &Document,
    text: &str,
    (name, definition): (&str, String),
    options: &Options,
) -> Result<String, Error> {
    let signature = match inferred(document, text, options)? {
        Some(signature) => signature,
        None if let Some(line) = document.prompting.declaration(text) => {
            return Ok(format!("{line}\n"));
        }
        None => {
            let extended = document.with_text(format!("{}\n{definition}\n", document.text));
            // As a goal it has the same fault, which is then shown without the stand-in.
            let as_goal = || Program::load(document.input(Some(text)), options).err();
            inferred(&extended, name, options)
                .map_err(|error| as_goal().unwrap_or(error))?
                .unwrap_or_default()
        }
    };
    Ok(document.prompting.show_type(text, &signature) + "\n")
}

/// What follows `::` in the type of one of the document's own functions.
fn inferred(document: &Document, name: &str, options: &Options) -> Result<Option<String>, Error> {
    let analysis = Analysis::of(document.input(None), options)?;
    let signature = analysis
        .signatures(options)?
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(" :: "));
    Ok(signature.map(str::to_owned))
}

/// What is known of the first word of `text`: its declarations, or else its symbols or definitions.
fn describe_name(document: &Document, text: &str, options: &Options) -> Result<String, Error> {
    let name = document.prompting.lexicon().code(text).first().map_or("", |word| word.text);
    let definitions = document.definitions(name);
    let declarations = definitions.iter().filter(|(role, _)| *role == Role::Declaration);
    let declared = one_per_line(declarations.map(|(_, text)| text));
    if !declared.is_empty() {
        return Ok(declared);
    }

    let loaded = document.check(options)?.loaded;
    // The kernel's symbols are the user's own only where the rules are.
    let is_direct = matches!(loaded.rules, Rules::Written);
    let program = &loaded.program;
    let symbols = program.symbols().filter(|&symbol| is_direct && program[symbol].name == name);
    let described: String = symbols.map(|symbol| describe_symbol(program, symbol)).collect();
    match definitions.len() {
        _ if !described.is_empty() => Ok(described),
        0 if document.prompting.vocabulary().contains(&name) => Ok(format!("{name} is built in\n")),
        0 => Err(options.refusal(format!("the program does not define `{name}`"))),
        count => Ok(format!("{name} has {}, and no type\n", plural(count, "definition"))),
    }
}

fn describe_symbol(program: &kernel::Program, id: SymbolId) -> String {
    let symbol = &program[id];
    let kind = match program.rules_of(id).len() {
        _ if symbol.builtin.is_some() => "a builtin".to_owned(),
        0 => "a constructor".to_owned(),
        count => format!("a function with {}", plural(count, "rule")),
    };
    format!("{} is {kind}, and takes {}\n", symbol.name, plural(symbol.arity, "argument"))
}
