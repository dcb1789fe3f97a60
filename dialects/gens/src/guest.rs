//! A language that a grammar defines, as a dialect with a name and a prompt.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use contractum_dialect::entry::{Definition, Entry, Lexicon, Prompting, Role, Word, WordKind};
use contractum_dialect::{
    Diagnostics, Dialect, FileSystem, Loaded, MemoryFiles, Presentation, Request, Sources,
};
use contractum_kernel::{Graph, Limits};

use crate::folders::{BuiltIn, Folders};
use crate::grammar::{DEFINITION_RULE, GOAL_RULE, Grammar};
use crate::library::{Library, Problem, Reading};
use crate::{Gens, load};

/// What a grammar may use to tell what kind of entry it has been given.
const ENTRY_MEMORY: usize = 256 << 20;
const ENTRY_TIME: std::time::Duration = std::time::Duration::from_secs(5);

pub(crate) struct Guest {
    name: &'static str,
    extension: &'static [&'static str],
    /// Where a grammar that is not built in was found.
    home: Option<(Arc<dyn FileSystem>, Vec<PathBuf>)>,
    lexicon: OnceLock<&'static Lexicon>,
}

static BUILT_IN: [Guest; 5] = [
    Guest::new("prolog", &["pl"]),
    Guest::new("pascal", &["pas"]),
    Guest::new("iswim", &["iswim"]),
    Guest::new("lambda", &["lambda"]),
    Guest::new("grs", &["grs"]),
];

impl Guest {
    const fn new(name: &'static str, extension: &'static [&'static str]) -> Guest {
        Guest { name, extension, home: None, lexicon: OnceLock::new() }
    }

    /// The one with this name or extension. A dialect lives as long as the process.
    pub(crate) fn named(
        name: &str,
        import_folders: &[PathBuf],
        sources: &Sources,
    ) -> Option<&'static Guest> {
        let name = name.to_lowercase();
        BUILT_IN.iter().find(|guest| guest.name == name || guest.extension[0] == name).or_else(
            || {
                let system = sources.system().clone();
                let folders = Folders::new(system.clone(), Some(Path::new("")), import_folders);
                let grammar = folders.grammar_for(&Path::new("program").with_extension(&name))?;
                BuiltIn::at(&grammar).is_none().then(|| {
                    let name = &*name.leak();
                    &*Box::leak(Box::new(Guest {
                        home: Some((system, import_folders.to_vec())),
                        ..Guest::new(name, vec![name].leak())
                    }))
                })
            },
        )
    }

    /// Has `task` look at the grammar, unless that has a fault, which loading will report.
    fn with_grammar<T>(
        &self,
        task: impl FnOnce(&Library, &contractum_kernel::Goal) -> T,
    ) -> Option<T> {
        let nowhere = || {
            (Arc::new(MemoryFiles::new::<PathBuf, Vec<u8>>([])) as Arc<dyn FileSystem>, Vec::new())
        };
        let (system, folders) = self.home.clone().unwrap_or_else(nowhere);
        let mut limits = Limits::with_memory(ENTRY_MEMORY);
        limits.set_timeout(Some(ENTRY_TIME));
        let request = Request { import_folders: &folders, ..Request::new(None, &limits) };
        let library = Library::new(&request, Some(Path::new("")), Sources::new(system));
        let path = library.grammar_for(&Path::new("program").with_extension(self.extension[0]))?;
        let grammar = library.term(&path).ok()?;
        Some(task(&library, &grammar))
    }

    /// How the grammar reads an entry as a definition, if it has a rule for those, and as a goal.
    fn readings(&self, entry: &str) -> [Option<Result<(), Problem>>; 2] {
        let readings = self.with_grammar(|library, grammar| {
            let graph = Graph::of_goal(grammar);
            let rules = Grammar::of(&graph, &library.symbols);
            let [definition, goal] = [DEFINITION_RULE, GOAL_RULE].map(|own| rules.start(own));
            let file =
                library.with_sources(|sources| sources.read("<entry>", entry.as_bytes())).ok()?;
            let empty = library.with_sources(|sources| sources.read("<program>", &[][..])).ok()?;
            let program = goal
                .as_ref()
                .and_then(|_| library.translate(&empty, grammar, Reading::default()).ok());
            let read = |start: Option<&str>| {
                let reading = Reading { start, program: program.as_ref(), trace: None };
                library.translate(&file, grammar, reading).map(drop)
            };
            Some([definition.map(|rule| read(Some(&rule))), Some(read(goal.as_deref()))])
        });
        readings.flatten().unwrap_or_default()
    }
}

impl Dialect for Guest {
    fn name(&self) -> &'static str {
        self.name
    }

    fn extensions(&self) -> &'static [&'static str] {
        self.extension
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        load::load(Some(self.extension[0]), request, sources, diagnostics)
    }

    fn presentation(&self) -> &dyn Presentation {
        &Gens
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(self)
    }
}

impl Prompting for Guest {
    fn lexicon(&self) -> &'static Lexicon {
        self.lexicon.get_or_init(|| {
            let declared = self.with_grammar(|library, grammar| {
                Grammar::of(&Graph::of_goal(grammar), &library.symbols).lexicon()
            });
            let declared = declared.unwrap_or_default();
            let comments =
                declared.comments.into_iter().map(|(open, close)| (&*open.leak(), &*close.leak()));
            let keywords = declared.reserved.into_iter().map(|word| &*word.leak());
            Box::leak(Box::new(Lexicon {
                comments: Vec::from_iter(comments).leak(),
                name_marks: "",
                keywords: Vec::from_iter(keywords).leak(),
                is_variable: |_| false,
            }))
        })
    }

    /// An entry goes on if the grammar wants more of it, and can take it as nothing yet.
    fn is_unfinished(&self, entry: &str) -> bool {
        if self.lexicon().code(entry).is_empty() {
            return false;
        }
        let readings = self.readings(entry);
        readings.iter().flatten().all(Result::is_err)
            && readings.iter().flatten().any(|own| matches!(own, Err(Problem::Unfinished(_))))
    }

    fn classify(&self, entry: &str, _: &mut String) -> Entry {
        match self.lexicon().code(entry)[..] {
            [] => Entry::Nothing,
            _ if matches!(self.readings(entry), [Some(Ok(())), _]) => {
                Entry::Definitions(entry.to_owned())
            }
            _ => Entry::Goal(entry.to_owned()),
        }
    }

    fn only_appends(&self) -> bool {
        true
    }

    /// Each definition is taken to end a line with the mark that the last ends with.
    fn outline(&self, text: &str) -> Vec<Definition> {
        let words = self.lexicon().code(text);
        let end = words.last().filter(|last| last.kind == WordKind::Mark).map(|last| last.text);
        let is_end = |word: &Word| {
            Some(word.text) == end && word.depth == 0 && text[word.range.end..].starts_with('\n')
        };
        let definition = |own: &[Word]| Definition {
            name: own
                .iter()
                .find(|word| word.kind == WordKind::Name)
                .map_or("", |word| word.text)
                .to_owned(),
            role: Role::Case(own.iter().map(|word| word.text.to_owned()).collect()),
            range: own[0].range.start..own[own.len() - 1].range.end,
        };
        words.split_inclusive(is_end).map(definition).collect()
    }
}
