//! The standard modules, which are built into the binary.

macro_rules! modules {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".icl")))),*]
    };
}

/// The name and text of each module of StdEnv. None has a definition module: it exports all that it defines, and
/// all that it imports with `import`. What it imports with `from` stays private.
pub(crate) const MODULES: &[(&str, &str)] = modules![
    "stdenv":
    "_System",
    "_SystemArray",
    "_SystemEnum",
    "_SystemStrictLists",
    "_SystemStrictMaybes",
    "_SystemDynamic",
    "_SystemEnumStrict",
    "_SystemNot",
    "StdArray",
    "StdBool",
    "StdChar",
    "StdCharList",
    "StdClass",
    "StdDebug",
    "StdDynamic",
    "StdEnum",
    "StdEnv",
    "StdFile",
    "StdFunc",
    "StdFunctions",
    "StdGeneric",
    "StdInt",
    "StdList",
    "StdMaybe",
    "StdMisc",
    "StdOrdList",
    "StdOverloaded",
    "StdOverloadedList",
    "StdReal",
    "StdStrictLists",
    "StdString",
    "StdTuple",
];

/// Those of Platform, and the older libraries. Each exports all that it defines, and the imports above its
/// line [`PRIVATE_IMPORTS`].
pub(crate) const PLATFORM: &[(&str, &str)] = modules![
    "platform":
    "ArgEnv", "Control.Applicative", "Control.GenBimap", "Control.GenMap", "Control.Monad",
    "Control.Monad.Reader", "Control.Monad.State", "Control.Monad.Trans", "Control.Monad.Writer",
    "Data.Array", "Data.Bifunctor", "Data.Either", "Data.Error", "Data.Foldable", "Data.Func",
    "Data.Functor", "Data.Functor.Identity", "Data.GenDefault", "Data.GenEq", "Data.GenLexOrd",
    "Data.Integer", "Data.List", "Data.Map", "Data.Maybe", "Data.Monoid", "Data.Queue", "Data.Set",
    "Data.Traversable", "Data.Tree", "Data.Tuple", "Gast", "Gast.Gen", "Gast.GenLibTest",
    "Gast.StdProperty", "Gast.Testable", "GenBimap", "GenEq", "GenLexOrd", "GenMap", "GenParse",
    "GenPrint", "Math.Random", "MersenneTwister", "StdArrayExtensions", "StdLib", "StdLibMisc",
    "StdListExtensions", "System.CommandLine", "System.Directory", "System.Environment",
    "System.File", "System.FilePath", "System.IO", "System.OS", "System.OSError", "System.Time",
    "System._Host", "System._Unsafe", "Testing._Assertions", "Text", "Text.GenJSON",
    "Text.GenParse", "Text.GenPrint", "Text.Parsers.Simple.Chars", "Text.Parsers.Simple.Core",
    "Text.Parsers.Simple.ParserCombinators",
];

pub(crate) const PRIVATE_IMPORTS: &str = "// Not exported:";

pub(crate) fn all_modules() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    MODULES.iter().chain(PLATFORM)
}

/// These are loaded first, in this order, because the syntax stands for calls of their functions.
/// Every module sees the names of the first, and the instances of all.
pub(crate) const IMPLICIT: [&str; 6] = [
    "_System",
    "_SystemArray",
    "_SystemEnum",
    "_SystemStrictLists",
    "_SystemStrictMaybes",
    "_SystemDynamic",
];

/// This one is loaded for any program that defines a generic function.
pub(crate) const GENERICS: &str = "StdGeneric";

/// Whether a name, if a standard module defines it, is for the standard modules alone. Some of those
/// get round the types.
pub(crate) fn is_private(name: &str) -> bool {
    name.starts_with('_')
        && !["_from", "_cons", "_decons", "_nil", "_createArray", "_cJust", "_eJust", "_none"]
            .iter()
            .any(|public| name.starts_with(public))
}

/// A standard module that has a line which defines `name`.
pub(crate) fn module_defining(name: &str) -> Option<&'static str> {
    let defines = |line: &str| {
        let words: Vec<_> =
            line.split([' ', '\t', '(', ')']).filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["::", ..] => !name.starts_with(char::is_lowercase) && words.contains(&name),
            ["class" | "generic", own, ..] => own == name,
            [first, "::" | "infix" | "infixl" | "infixr", ..] => {
                first == name && (!line.starts_with('\t') || line.contains("::"))
            }
            _ => false,
        }
    };
    let found = all_modules().find(|(_, text)| text.lines().any(defines)).map(|pair| pair.0)?;
    let public = match found {
        "_SystemArray" => "StdArray",
        "_SystemStrictMaybes" => "StdMaybe",
        "_SystemDynamic" => "StdDynamic",
        "_SystemNot" => "StdBool",
        _ => found,
    };
    (!public.contains('_') && !is_private(name)).then_some(public)
}

/// The functions that some modules have types or macros for, and a few more words.
pub(crate) fn declared_names(
    is_wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = &'static str> {
    let lines = MODULES
        .iter()
        .filter(move |module| is_wanted(module.0))
        .flat_map(|module| module.1.lines());
    let heads = lines.filter_map(|line| Some(line.split_once("::").or(line.split_once(":=="))?.0));
    let words = heads.flat_map(|head| head.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.filter(|word| word.len() > 1 && word.starts_with(char::is_lowercase))
}

#[cfg(test)]
mod tests {
    use contractum_dialect::{Diagnostics, Request, Sources};
    use contractum_kernel::Limits;

    use super::all_modules;
    use crate::captures::Captures;
    use crate::typing::Checker;
    use crate::uniqueness::Inference;
    use crate::{declare, modules};

    /// A run checks only the standard functions that it uses, and not their attributes.
    #[test]
    fn every_standard_function_has_its_declared_type() {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let text: String = all_modules().map(|(name, _)| format!("import {name}\n")).collect();
        let file = sources.read("all", text.as_bytes()).ok();
        let limits = Limits::with_memory(1 << 30);
        let request = Request::new(file, &limits);
        let modules = modules::load(&request, &mut sources, &mut diagnostics);
        let declare::Declared { mut definitions, mut scopes, .. } =
            declare::declare(&modules, &mut diagnostics);
        let all: Vec<_> = definitions.functions.indices().collect();
        let mut checker = Checker::new(&mut definitions, &mut scopes, Vec::new(), &mut diagnostics);
        checker.check_program(&[], &all);
        let typing = checker.finish();
        if !diagnostics.has_errors() {
            Inference::new(&definitions, &modules, &typing, &Captures::of(&definitions))
                .check_functions(
                    &index_vec::index_vec![true; definitions.functions.len()],
                    &mut diagnostics,
                );
        }

        let errors: Vec<_> =
            diagnostics.into_vec().iter().map(|error| error.render(&sources, false)).collect();
        assert!(errors.is_empty(), "{}", errors.join("\n"));
        assert!(all.iter().map(|&id| &definitions.functions[id]).all(|function| {
            (function.signature.is_some() || function.is_generated())
                && !function.alternatives.is_empty()
        }));
    }
}
