//! Finding modules and taking each through its imports, declarations and rules, in that order.

use std::path::PathBuf;
use std::rc::Rc;

use contractum_dialect::{Diagnostic, Diagnostics, File, Loaded, Order, Request, Sources, closest};
use contractum_kernel::{Access, Builtin, Goal, Marking, Span, SymbolId};
use hashbrown::HashMap;

use crate::error::Error;
use crate::library::{ABORTING, DACTL_ONLY, NO_DEADLOCK, NOTIFY_ONCE, StandardModule};
use crate::lower::{Lowering, Markings, root_names};
use crate::scope::{Meaning, Names, Scope, ScopeId, Visible};
use crate::syntax::{self, Declaration, Import, Module, Name};
use crate::{Language, STARTS, lint};

const MAX_IMPORT_DEPTH: usize = 100;

pub(crate) fn load(
    language: &Language,
    built: Vec<Module>,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let mut loader = Loader {
        language,
        request,
        sources,
        diagnostics,
        names: Names::new(),
        standard: Vec::new(),
        units: Vec::new(),
        files: HashMap::new(),
        open: Vec::new(),
    };
    for module in language.standard_modules() {
        loader.standard_module(module);
    }
    let own = request.file.as_ref().map_or(0..0, |file| loader.parse(built, file));
    if loader.diagnostics.has_errors() {
        return None;
    }
    for unit in own.clone() {
        loader.compile(unit);
    }
    if loader.diagnostics.has_errors() {
        return None;
    }
    let goals = match &request.goal {
        Some(goal) => loader.given_goal(goal, own).into_iter().collect(),
        None => loader.own_goals(own),
    };
    lint::check(&loader.names, &goals, language.marked, loader.sources, loader.diagnostics);
    let mut loaded = Loaded::new(loader.names.into_program(), goals);
    loaded.order = if language.marked { Order::Markings } else { Order::Free };
    (!loader.diagnostics.has_errors()).then_some(loaded)
}

struct Loader<'a> {
    language: &'a Language,
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    names: Names,
    standard: Vec<ScopeId>,
    units: Vec<Unit>,
    /// The units of each file that has been read.
    files: HashMap<PathBuf, Units>,
    /// The units whose imports are being followed.
    open: Vec<usize>,
}

type Units = std::ops::Range<usize>;

/// A module of the program.
struct Unit {
    name: String,
    file: File,
    siblings: Units,
    /// Taken when its compilation starts.
    syntax: Option<Module>,
    /// Set when its compilation ends.
    scope: Option<ScopeId>,
    is_imported: bool,
}

impl Loader<'_> {
    fn standard_module(&mut self, module: &StandardModule) {
        let mut scope =
            Scope { module: module.name.to_owned(), is_standard: true, ..Scope::default() };
        let mut export = |name: &str, family| {
            let visible = Visible { family, access: Access::Creatable, declared: None };
            scope.exports.insert(name.to_owned(), Meaning::Symbol(visible));
        };
        for &builtin in module.builtins {
            export(builtin.name(), self.names.add_builtin(builtin));
        }
        if module.builtins.contains(&Builtin::VNew) {
            for symbol in [SymbolId::VECTOR, SymbolId::MUTABLE_VECTOR] {
                let family = self.names.add_existing(symbol);
                export(&self.names.program[symbol].name, family);
            }
        }
        scope.imports = self.standard.clone();
        let id = self.add_scope(scope);
        self.standard.push(id);
        if let Some(text) = module.source {
            let file = self.sources.read(&format!("<{}>", module.name), text.as_bytes());
            let file = file.expect("a standard module is a small text");
            let markings = if self.language.marked { Markings::Kept } else { Markings::Dropped };
            for syntax in syntax::parse_file(&file, self.diagnostics) {
                self.define(id, syntax, markings);
            }
        }
    }

    /// The standard modules that a bare file sees without asking.
    fn implicit(&self) -> Vec<ScopeId> {
        let is_implicit = |&scope: &ScopeId| self.names.scopes[scope].module != ABORTING.name;
        self.standard.iter().copied().filter(is_implicit).collect()
    }

    fn parse(&mut self, mut modules: Vec<Module>, file: &File) -> Units {
        let mut errors = Diagnostics::default();
        modules.extend(syntax::parse_file(file, &mut errors));
        let may_be_a_proof = errors.has_errors() && !self.language.marked;
        match may_be_a_proof.then(|| lint::prover_command(file)).flatten() {
            Some(span) => self.diagnostics.report(Error::TheoremProver.at(span)),
            None => self.diagnostics.absorb(errors),
        }

        let units = self.units.len()..self.units.len() + modules.len();
        let mut seen = HashMap::new();
        for module in modules {
            if let Some(Name { text, span }) = module.name.clone()
                && let Some(first) = seen.insert(text.clone(), span)
            {
                self.diagnostics.report(Error::Redeclared { name: text, first }.at(span));
            }
            let name = module.name.as_ref().map_or(file.name(), |name| &name.text).to_owned();
            self.units.push(Unit {
                name,
                file: file.clone(),
                siblings: units.clone(),
                syntax: Some(module),
                scope: None,
                is_imported: false,
            });
        }
        self.files
            .extend(file.path().map(|path| (self.sources.system().canonical(path), units.clone())));
        units
    }

    /// The scope of a unit, or nothing if it is still waiting for its imports.
    fn compile(&mut self, unit: usize) -> Option<ScopeId> {
        let Some(module) = self.units[unit].syntax.take() else { return self.units[unit].scope };
        let is_bare = module.name.is_none();
        let mut imports = if is_bare { self.implicit() } else { Vec::new() };
        self.open.push(unit);
        for import in &module.imports {
            let found = self.import(unit, import);
            let is_standard = found.as_ref().is_ok_and(|scope| self.standard.contains(scope));
            let mut declared = self.names.program.declarations();
            declared.notifies_once |= is_standard && import.module.text == NOTIFY_ONCE;
            declared.deadlock_fails |= is_standard && import.module.text == NO_DEADLOCK;
            self.names.program.declare(declared);
            imports.extend(self.diagnostics.accept(found).filter(|scope| !imports.contains(scope)));
        }
        self.open.pop();

        let name = self.units[unit].name.clone();
        let scope = self.add_scope(Scope { module: name, is_bare, imports, ..Scope::default() });
        // A failed import would make each of its names another error.
        if !self.diagnostics.has_errors() {
            self.define(scope, module, self.markings());
        }
        self.units[unit].scope = Some(scope);
        Some(scope)
    }

    fn import(
        &mut self,
        importer: usize,
        Import { module, from }: &Import,
    ) -> Result<ScopeId, Diagnostic> {
        let named = |units: Units, all: &[Unit]| {
            units.into_iter().find(|&unit| all[unit].name == module.text)
        };
        let sibling = named(self.units[importer].siblings.clone(), &self.units)
            .filter(|&unit| unit != importer);
        let standard =
            self.standard.iter().find(|&&scope| self.names.scopes[scope].module == module.text);
        let unit = match (from, sibling, standard) {
            (None, Some(unit), _) => unit,
            (None, None, Some(&scope)) => return Ok(scope),
            _ => {
                let units = self.read_file(importer, module, from.as_ref())?;
                let is_bare = |unit: &Unit| unit.name == unit.file.name();
                let bare = units.clone().find(|&unit| is_bare(&self.units[unit]));
                named(units, &self.units).or(bare).ok_or_else(|| {
                    let file =
                        from.as_ref().map_or(self.file_name(module), |from| from.text.clone());
                    Error::NotInFile { name: module.text.clone(), file }.at(module.span)
                })?
            }
        };
        if self.open.len() > MAX_IMPORT_DEPTH {
            return Err(Error::ImportDepth(MAX_IMPORT_DEPTH).at(module.span));
        }
        self.units[unit].is_imported = true;
        self.compile(unit).ok_or_else(|| {
            let cycle = self.open.iter().skip_while(|&&open| open != unit).chain([&unit]);
            let names: Vec<_> = cycle.map(|&unit| self.units[unit].name.as_str()).collect();
            Error::ImportCycle(names.join(", ")).at(module.span)
        })
    }

    fn read_file(
        &mut self,
        importer: usize,
        module: &Name,
        from: Option<&Name>,
    ) -> Result<Units, Diagnostic> {
        let (file, span) = from
            .map_or((self.file_name(module), module.span), |from| (from.text.clone(), from.span));
        let Some(path) = self.sources.find_import(
            &self.units[importer].file,
            &file,
            self.request.import_folders,
        ) else {
            let name = module.text.clone();
            let known = self.standard.iter().map(|&scope| self.names.scopes[scope].module.as_str());
            let hint = closest(&name, known).filter(|_| from.is_none());
            return Err(match from {
                None if DACTL_ONLY.contains(&name.as_str()) => Error::DactlModule(name).at(span),
                _ => Error::MissingModule { name, file, hint }.at(span),
            });
        };
        if let Some(units) = self.files.get(&self.sources.system().canonical(&path)) {
            return Ok(units.clone());
        }
        let opened =
            self.sources.open(&path).map_err(|error| Error::Unreadable(file, error).at(span))?;
        Ok(self.parse(Vec::new(), &opened))
    }

    fn file_name(&self, module: &Name) -> String {
        format!("{}.{}", module.text, if self.language.marked { "dactl" } else { "lean" })
    }

    fn markings(&self) -> Markings {
        if self.language.marked { Markings::Kept } else { Markings::Refused }
    }

    fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.names.scopes.push(scope)
    }

    fn define(&mut self, scope: ScopeId, module: Module, markings: Markings) {
        self.report_redeclared(&module);
        for declaration in &module.symbols {
            self.declare(scope, declaration);
        }
        let mut patterns = Vec::new();
        for definition in module.patterns {
            let pattern = Rc::new(definition.pattern);
            let meaning = Meaning::Pattern(pattern.clone(), scope);
            self.bind(scope, &definition.name.text, meaning, definition.public);
            patterns.push(pattern);
        }
        for name in module.rules.iter().flat_map(|rule| root_names(&rule.pattern)) {
            if self.is_declared_by_a_rule(scope, name) {
                self.names.declare_implicitly(scope, name);
            }
        }

        let mut lowering =
            Lowering { names: &mut self.names, scope, markings, diagnostics: self.diagnostics };
        for pattern in &patterns {
            lowering.check_definition(pattern);
        }
        for rule in &module.rules {
            lowering.rule(rule);
        }
        let this = &mut self.names.scopes[scope];
        if this.is_bare {
            this.exports = this.own.clone();
            this.exports.retain(|name, _| !STARTS.contains(&name.as_str()));
        }
    }

    fn report_redeclared(&mut self, module: &Module) {
        let symbols = module.symbols.iter().map(|symbol| &symbol.name);
        let patterns = module.patterns.iter().map(|pattern| &pattern.name);
        let mut declared = HashMap::new();
        for Name { text, span } in symbols.chain(patterns) {
            if let Some(first) = declared.insert(text, *span) {
                self.diagnostics.report(Error::Redeclared { name: text.clone(), first }.at(*span));
            }
        }
    }

    /// In a bare file a rule hides a standard name. It does not hide a name of the program's.
    fn is_declared_by_a_rule(&self, scope: ScopeId, name: &str) -> bool {
        let this = &self.names.scopes[scope];
        let mut imports = this.imports.iter().map(|&import| &self.names.scopes[import]);
        let is_imported =
            imports.any(|other| !other.is_standard && other.exports.contains_key(name));
        !this.own.contains_key(name)
            && (self.language.starts().contains(&name) || this.is_bare && !is_imported)
    }

    fn declare(&mut self, scope: ScopeId, &Declaration { ref name, access, public }: &Declaration) {
        let family = self.names.declare(&name.text, Some(access));
        let seen_as =
            |access| Meaning::Symbol(Visible { family, access, declared: Some(name.span) });
        self.bind(scope, &name.text, seen_as(access), false);
        match public {
            Some(public) if allows(access, public) => {
                self.names.scopes[scope].exports.insert(name.text.clone(), seen_as(public));
            }
            Some(public) => {
                self.diagnostics.report(Error::WiderExport { own: access, public }.at(name.span))
            }
            None => {}
        }
    }

    fn bind(&mut self, scope: ScopeId, name: &str, meaning: Meaning, public: bool) {
        let scope = &mut self.names.scopes[scope];
        if public {
            scope.exports.insert(name.to_owned(), meaning.clone());
        }
        scope.own.insert(name.to_owned(), meaning);
    }

    /// The goal of `-e`, which sees the standard modules and all that the file's last module sees.
    fn given_goal(&mut self, goal: &File, own: Units) -> Option<Goal> {
        let side = syntax::parse_goal(goal, self.diagnostics)?;
        let main = own
            .clone()
            .rev()
            .find(|&unit| !self.units[unit].is_imported)
            .and_then(|unit| self.units[unit].scope);
        let scope =
            main.unwrap_or_else(|| self.add_scope(Scope { is_bare: true, ..Scope::default() }));
        let others = own.filter_map(|unit| self.units[unit].scope).chain(self.implicit());
        let imports = &mut self.names.scopes[scope].imports;
        for other in others {
            if !imports.contains(&other) {
                imports.push(other);
            }
        }
        let markings = self.markings();
        Lowering { names: &mut self.names, scope, markings, diagnostics: self.diagnostics }
            .goal(&side)
    }

    /// One goal for each module of the file that no other imports, or else that of an import.
    fn own_goals(&mut self, own: Units) -> Vec<Goal> {
        let mains: Vec<_> = own.filter(|&unit| !self.units[unit].is_imported).collect();
        let mut goals: Vec<_> = mains.iter().filter_map(|&unit| self.start(unit)).collect();
        if goals.is_empty() {
            goals.extend((0..self.units.len()).find_map(|unit| self.start(unit)));
        }
        if goals.is_empty() && self.request.needs_goal {
            let wanted = if self.language.marked { "`INITIAL`" } else { "`Start` or `INITIAL`" };
            let place = self.request.file.as_ref().map_or(Span::default(), |file| file.span(0..0));
            self.diagnostics.report(Error::NoGoal(wanted).at(place));
        }
        goals
    }

    fn start(&mut self, unit: usize) -> Option<Goal> {
        let scope = self.units[unit].scope?;
        self.language.starts().iter().find_map(|&name| {
            let &Meaning::Symbol(Visible { family, .. }) =
                self.names.scopes[scope].own.get(name)?
            else {
                return None;
            };
            let symbol = self.names.symbol(family, 0);
            let rule = *self.names.program.rules_of(symbol).first()?;

            let marking = if self.language.marked { Marking::Active } else { Marking::Idle };
            Some(Goal::constant(symbol, marking, self.names.program[rule].span.origin()))
        })
    }
}

/// Whether a symbol of class `own` has every right that class `public` gives, matching aside.
fn allows(own: Access, public: Access) -> bool {
    own == public
        || own == Access::General
        || public == Access::Readable
        || public == Access::Creatable && own != Access::Readable
}
