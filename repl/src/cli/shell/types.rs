//! `:type`: the type of a Clean expression, and in the other dialects what a name is.

use contractum_dialect::entry::Role;
use contractum_dialect::{Control, plural};
use contractum_kernel::{self as kernel, SymbolId};

use super::{Document, Next, Shell};
use crate::text::one_per_line;
use crate::{Error, Options, Program};

/// What an expression is defined as, so that its type is inferred.
const STAND_IN: &str = "it`";

impl Shell {
    pub(super) fn type_of(&self, text: &str) -> Result<Next, Error> {
        let options = self.options(None);
        self.say(&match self.document.dialect.name() {
            "clean" => clean_type(&self.document, text, &options)?,
            _ => describe_name(&self.document, text, &options)?,
        })
    }
}

fn clean_type(document: &Document, text: &str, options: &Options) -> Result<String, Error> {
    let signature = match inferred(document, text, options)? {
        Some(signature) => signature,
        None if let Some(line) = document.prompting().declaration(text) => {
            return Ok(format!("{line}\n"));
        }
        None => {
            let extended = document.with_text(format!("{}\n{STAND_IN} = {text}\n", document.text));
            // As a goal it has the same fault, which is then shown without the stand-in.
            let as_goal = || Program::load(document.input(Some(text)), options).err();
            inferred(&extended, STAND_IN, options)
                .map_err(|error| as_goal().unwrap_or(error))?
                .unwrap_or_default()
        }
    };
    Ok(format!("{text} ::{}\n", without_idle_attributes(&signature)))
}

/// What follows `::` in the type of one of the document's own functions.
fn inferred(document: &Document, name: &str, options: &Options) -> Result<Option<String>, Error> {
    let program = Program::load(document.input(None).goal_optional().with_types(), options)?;
    let signature =
        program.types().iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(" ::"));
    Ok(signature.map(str::to_owned))
}

/// A type in which nothing must be unique says no more with its attributes than without them.
fn without_idle_attributes(signature: &str) -> String {
    if signature.contains('*') {
        return signature.to_owned();
    }
    let types =
        signature.split(", [").next().filter(|_| signature.contains("<=")).unwrap_or(signature);
    let parts = types.split_inclusive(':').map(|part| {
        part.strip_suffix(':').map_or(part, |part| part.trim_end_matches(char::is_alphanumeric))
    });
    parts.collect::<String>().replace('.', "")
}

/// What is known of the first word of `text`: its declarations, or else its symbols or definitions.
fn describe_name(document: &Document, text: &str, options: &Options) -> Result<String, Error> {
    let name = document.prompting().lexicon().code(text).first().map_or("", |word| word.text);
    let definitions = document.definitions(name);
    let declarations = definitions.iter().filter(|(role, _)| *role == Role::Declaration);
    let declared = one_per_line(declarations.map(|(_, text)| text));
    if !declared.is_empty() {
        return Ok(declared);
    }

    let loaded = document.check(options)?.loaded;
    // The kernel's symbols are the user's own only where the rules are.
    let is_direct = loaded.control != Control::Machine && loaded.as_dactl.is_none();
    let program = &loaded.program;
    let symbols = program.symbols().filter(|&symbol| is_direct && program[symbol].name == name);
    let described: String = symbols.map(|symbol| describe_symbol(program, symbol)).collect();
    match definitions.len() {
        _ if !described.is_empty() => Ok(described),
        0 if document.prompting().vocabulary().contains(&name) => {
            Ok(format!("{name} is built in\n"))
        }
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
