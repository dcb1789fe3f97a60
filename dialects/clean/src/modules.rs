//! Finding and parsing every module that a program imports.

use std::path::{Path, PathBuf};

use contractum_dialect::{Diagnostic, Diagnostics, File, FileKind, Request, Sources, closest};
use contractum_kernel::Span;
use hashbrown::HashMap;

use crate::error::NameError;
use crate::ids::{ModuleId, PerModule};
use crate::library::{GENERICS, IMPLICIT, PLATFORM, PRIVATE_IMPORTS, all_modules};
use crate::project::{self, Project};
use crate::syntax::{self, Import, Name, Text, parse_module};

/// Standard modules for what is not supported.
const UNSUPPORTED: [(&str, &str); 2] =
    [("StdDynamicFileIO", "dynamics on disk"), ("StdDynamicLowLevelInterface", "dynamics on disk")];

/// What the names of Platform's modules start with.
const PLATFORM_PARTS: [&str; 14] = [
    "Clean", "Codec", "Control", "Crypto", "Data", "Database", "Debug", "Gast", "Graphics",
    "Internet", "Math", "System", "Testing", "Text",
];

/// Files that mark a copy of Platform, of StdEnv and of the library for dynamics.
const IN_INSTALLATION: [&str; 3] = ["System/_Pointer.dcl", "StdInt.dcl", "_SystemDynamic.dcl"];
/// StdLib is also copied by itself, in older versions that have other names.
const IN_STDLIB: &str = "StdLibMisc.dcl";

pub(crate) type Modules = PerModule<Module>;

pub(crate) struct Module {
    pub(crate) implementation: syntax::Module,
    pub(crate) definition: Option<syntax::Module>,
    pub(crate) is_standard: bool,
    /// In a module of [`PLATFORM`], where the imports that it exports end.
    exports_until: Option<Span>,
    /// The module that each of [`imports`](Self::imports) names.
    imported: Vec<ModuleId>,
    file: Option<File>,
}

impl Module {
    fn new(implementation: syntax::Module, file: Option<File>) -> Module {
        Module {
            implementation,
            definition: None,
            is_standard: false,
            exports_until: None,
            imported: Vec::new(),
            file,
        }
    }

    /// Each import, the module that it names, and whether importers of this one get it too.
    pub(crate) fn imports(&self) -> impl Iterator<Item = (&Import, ModuleId, bool)> {
        self.written_imports()
            .zip(&self.imported)
            .map(|((import, is_public), &module)| (import, module, is_public))
    }

    fn written_imports(&self) -> impl Iterator<Item = (&Import, bool)> {
        let public = self
            .definition
            .iter()
            .flat_map(|definition| &definition.imports)
            .map(|import| (import, true));
        let is_exported = |import: &Import| match self.exports_until {
            Some(end) => import.module.span.start < end.start,
            None => self.is_standard && import.items.is_none(),
        };
        public.chain(
            self.implementation.imports.iter().map(move |import| (import, is_exported(import))),
        )
    }

    pub(crate) fn is_standard_named(&self, name: &str) -> bool {
        self.is_standard && self.implementation.name.as_ref().is_some_and(|own| *own.text == *name)
    }

    fn parts(&self) -> impl Iterator<Item = &syntax::Module> {
        self.definition.iter().chain([&self.implementation])
    }

    /// Whether a place is in its definition module.
    pub(crate) fn is_public_at(&self, place: Span) -> bool {
        self.definition
            .as_ref()
            .is_some_and(|own| (own.span.start..own.span.end).contains(&place.start))
    }

    /// Whether an error has lost more of it than some functions.
    pub(crate) fn is_damaged(&self) -> bool {
        self.parts().any(|own| own.is_damaged)
    }

    /// Whether it is a program as the paper on Clean's semantics prints one, with nothing but rules.
    pub(crate) fn is_bare(&self) -> bool {
        let syntax::Module { name, imports, types, .. } = &self.implementation;
        name.is_none() && imports.is_empty() && types.is_empty()
    }
}

/// The implicit module whose names every module sees.
pub(crate) const SYSTEM: ModuleId = ModuleId::from_usize_unchecked(0);
pub(crate) const MAIN: ModuleId = ModuleId::from_usize_unchecked(IMPLICIT.len());

pub(crate) fn implicit() -> impl Iterator<Item = ModuleId> {
    (0..IMPLICIT.len()).map(ModuleId::new)
}

/// The implicit modules, then the main one, then the rest.
pub(crate) fn load(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Modules {
    let mut loader = Loader {
        request,
        sources,
        diagnostics,
        modules: Modules::new(),
        by_name: HashMap::new(),
        found: HashMap::new(),
        root: None,
        main: request.file.clone(),
        folders: request.import_folders.to_vec(),
    };
    for name in IMPLICIT {
        loader.standard(name);
    }
    loader.read_project();
    loader.main();
    loader.modules[MAIN].implementation.is_damaged |=
        loader.main.is_none() && request.file.is_some();
    let mut next = 0;
    while let Some(module) = loader.modules.get(next) {
        let names: Vec<_> =
            module.written_imports().map(|(import, _)| import.module.clone()).collect();
        let importer = module.file.clone();
        if module.parts().any(|part| !part.generics.is_empty()) {
            loader.standard(GENERICS);
        }
        for name in names {
            let found = loader.find(&name, importer.as_ref());
            loader.modules[next].implementation.is_damaged |= found.is_err();
            loader.modules[next].imported.push(loader.diagnostics.accept(found).unwrap_or(SYSTEM));
        }
        next += 1;
    }
    loader.modules
}

struct Loader<'a> {
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    modules: Modules,
    /// By whether it is standard, and its name.
    by_name: HashMap<(bool, Text), ModuleId>,
    /// By the importer's folder and the name. A search for a file that is not there reads the folder.
    found: HashMap<(Option<PathBuf>, Text), ModuleId>,
    /// The folder that the main module's name starts from, if that name is its path.
    root: Option<PathBuf>,
    main: Option<File>,
    /// Those of `-I`, and then those of the project.
    folders: Vec<PathBuf>,
}

impl Loader<'_> {
    fn read_project(&mut self) {
        let Some((file, path)) =
            self.request.file.as_ref().and_then(|own| Some((own, own.path()?)))
        else {
            return;
        };
        if project::is_project(path) {
            let project = Project::of(file, &**self.sources.system());
            self.main = self.diagnostics.accept(project.open_main(file, self.sources));
            self.folders.extend(project.folders);
        } else {
            self.folders.extend(project::folders_around(path, self.sources, self.diagnostics));
        }
    }

    fn main(&mut self) {
        let Some(file) = &self.main.clone() else {
            // A goal on its own sees the standard environment.
            let file = self.sources.read("<prelude>", &b"import StdEnv"[..]).expect("it is small");
            self.modules.push(Module::new(parse_module(&file, self.diagnostics), None));
            return;
        };
        let mut module = Module::new(parse_module(file, self.diagnostics), Some(file.clone()));
        let stem = file.path().and_then(|path| path.file_stem()?.to_str()).unwrap_or("");
        if let Some(path) = file.path().map(|path| path.with_extension("dcl")).filter(|path| {
            self.sources.system().kind(path) == Some(FileKind::File) && Some(&**path) != file.path()
        }) {
            let opened = self.sources.open(&path).map_err(|error| {
                Diagnostic::error(NameError::Unreadable(path.display().to_string(), error))
            });
            module.implementation.is_damaged |= opened.is_err();
            module.definition =
                self.diagnostics.accept(opened).map(|file| parse_module(&file, self.diagnostics));
        }
        let named = file.path().zip(module.implementation.name.clone());
        let main = self.add(stem, module);
        // The module `A.B` in `A/B.icl` may be imported by its full name, and `A` is not its root.
        if let Some((path, name)) =
            named.filter(|(_, name)| name.text.ends_with(&format!(".{stem}")))
        {
            let own = PathBuf::from_iter(name.text.split('.')).with_extension("icl");
            let root = path.ancestors().nth(own.iter().count()).filter(|_| path.ends_with(&own));
            self.root = root.map(Path::to_owned);
            self.by_name.insert((false, name.text), main);
        }
    }

    fn find(&mut self, name: &Name, importer: Option<&File>) -> Result<ModuleId, Diagnostic> {
        let folder =
            |file: &File| file.path().and_then(Path::parent).unwrap_or(Path::new("")).into();
        let key = (importer.map(folder), name.text.clone());
        if let Some(&known) = self.found.get(&key) {
            return Ok(known);
        }
        self.search(name, importer).inspect(|&module| _ = self.found.insert(key, module))
    }

    fn locate(&self, file_name: &str, importer: &File) -> Option<PathBuf> {
        let beside = importer.path().and_then(Path::parent).map(Path::to_owned);
        let folders = [beside.as_slice(), &self.folders].concat();
        let in_root = self.root.as_ref().map(|root| root.join(file_name));
        (in_root.filter(|path| self.sources.system().kind(path).is_some())).or_else(|| {
            self.sources.find_import(self.main.as_ref().unwrap_or(importer), file_name, &folders)
        })
    }

    /// Whether a user's module gives way to the standard one of its name. It does if it has ABC code, or is
    /// part of an installation of Clean, whose other modules must use the types of the built-in ones.
    fn gives_way(&mut self, path: &Path) -> bool {
        let has = |folder: &Path, name| self.sources.system().kind(&folder.join(name)).is_some();
        let is_installed = |folder: &PathBuf| IN_INSTALLATION.iter().any(|name| has(folder, *name));
        let folders = || self.folders.iter().chain(&self.root);
        let is_library =
            |own: &PathBuf| is_installed(own) || has(own, IN_STDLIB) && folders().any(is_installed);
        if self.main.as_ref().and_then(File::path) == Some(path) {
            return false;
        }
        folders().any(|own| path.starts_with(own) && is_library(own))
            || (self.sources.open(path))
                .is_ok_and(|file| parse_module(&file, &mut Diagnostics::default()).has_code)
    }

    /// A user's module hides a standard one from users' modules, but not from the standard ones. The types
    /// of `StdGeneric` are part of the language.
    fn search(&mut self, name: &Name, importer: Option<&File>) -> Result<ModuleId, Diagnostic> {
        let stem = name.text.replace('.', "/");
        let [implementation, definition] =
            ["icl", "dcl"].map(|extension| self.locate(&format!("{stem}.{extension}"), importer?));
        // A program may well share its name with a standard module that it imports.
        let hiding =
            implementation.as_ref().filter(|_| definition.is_some() && &*name.text != GENERICS);
        if all_modules().any(|pair| *pair.0 == *name.text)
            && hiding.is_none_or(|path| self.gives_way(path))
        {
            return Ok(self.standard(&name.text));
        }
        if let Some(&known) = self.by_name.get(&(false, name.text.clone())) {
            return Ok(known);
        }
        if let Some((_, feature)) = UNSUPPORTED.iter().find(|pair| *pair.0 == *name.text) {
            return Err(NameError::UnsupportedModule(name.text.to_string(), feature).at(name.span));
        }
        let Some(implementation) = implementation else {
            return Err(self.missing(name, importer));
        };
        let mut open = |path: PathBuf| {
            self.sources.open(&path).map_err(|error| {
                NameError::Unreadable(path.display().to_string(), error).at(name.span)
            })
        };
        let (file, definition) = (open(implementation)?, definition.map(open).transpose()?);
        let mut module = Module::new(parse_module(&file, self.diagnostics), Some(file));
        module.definition = definition.map(|file| parse_module(&file, self.diagnostics));
        Ok(self.add(&name.text, module))
    }

    fn missing(&self, name: &Name, importer: Option<&File>) -> Diagnostic {
        let is_platform =
            name.text.split_once('.').is_some_and(|own| PLATFORM_PARTS.contains(&own.0));
        let lacking = "this may be a part of Clean Platform that is not built in; `-I` can name the folder of a copy";
        let public = all_modules().map(|pair| pair.0).filter(|own| !own.contains('_'));
        let hint = is_platform.then(|| lacking.to_owned());
        let beside = self.main.iter().chain(importer).filter_map(|file| file.path()?.parent());
        let mut folders = Vec::new();
        for folder in self
            .root
            .as_deref()
            .into_iter()
            .chain(beside)
            .chain(self.folders.iter().map(|own| &**own))
        {
            let shown = if folder == "" { ".".to_owned() } else { folder.display().to_string() };
            folders.extend((!folders.contains(&shown)).then_some(shown));
        }
        let file = format!("{}.icl", name.text.replace('.', "/"));
        let error = NameError::MissingModule {
            name: name.text.to_string(),
            file,
            folders,
            hint: closest(&name.text, public),
        };
        error.at(name.span).help_if(hint)
    }

    fn standard(&mut self, name: &str) -> ModuleId {
        if let Some(&known) = self.by_name.get(&(true, name.into())) {
            return known;
        }
        let (_, text) = all_modules().find(|pair| pair.0 == name).expect("it is a standard module");
        let file = self
            .sources
            .read(&format!("<{name}>"), text.as_bytes())
            .expect("a standard module is a small text");
        let end = text.find(PRIVATE_IMPORTS).unwrap_or(text.len());
        let module = Module {
            is_standard: true,
            exports_until: PLATFORM.iter().any(|pair| pair.0 == name).then(|| file.span(end..end)),
            ..Module::new(parse_module(&file, self.diagnostics), None)
        };
        self.add(name, module)
    }

    fn add(&mut self, name: &str, module: Module) -> ModuleId {
        self.by_name.insert((module.is_standard, name.into()), self.modules.next_idx());
        self.modules.push(module)
    }
}
