//! Reading a program's files, and gathering their clauses into relations.

use std::path::PathBuf;

use contractum_dialect::{Diagnostic, Diagnostics, File, Request, Sources};
use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use crate::Language;
use crate::clause::{self, Parts};
use crate::error::Error;
use crate::primitive::Primitive;
use crate::program::{Callee, Module, Program, Query, Relation};
use crate::syntax::{self, Declaration, Infix, Mode, Text};
use crate::term::TermId;

/// The name of the module that is the program's own file.
const OWN_MODULE: &str = "user";

/// The mode declarations of each name.
type Declared<'d> = HashMap<&'d str, Vec<&'d Declaration>>;

struct Reader<'a> {
    program: Program,
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
}

pub(crate) fn program(
    language: Language,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let mut reader = Reader { program: Program::default(), request, sources, diagnostics };
    let mut queries = reader.module(OWN_MODULE, language, request.file.as_ref());
    if let Some(goal) = &request.goal {
        let query = syntax::parse_query(goal, &mut reader.program.terms);
        queries = Vec::from_iter(reader.diagnostics.accept(query));
    }
    if queries.is_empty() && request.needs_goal && !reader.diagnostics.has_errors() {
        let place = request.file.as_ref().map_or(Span::default(), |file| file.span(0..0));
        reader.diagnostics.report(Error::NoQuery.at(place));
    }
    for term in queries {
        let goal = reader.diagnostics.accept(clause::goal(term, &mut reader.program.terms));
        reader.program.queries.extend(goal.map(|goal| Query { term, goal }));
    }
    reader.named_modules();
    (!reader.diagnostics.has_errors()).then_some(reader.program)
}

impl Reader<'_> {
    /// Adds the relations of a file, and gives its queries.
    fn module(&mut self, name: &str, language: Language, file: Option<&File>) -> Vec<TermId> {
        let relations = HashMap::new();
        self.program.modules.push(Module { name: name.to_owned(), language, relations });
        let Some(file) = file else { return Vec::new() };
        let Text { declarations, clauses, queries, wraps } =
            syntax::parse_file(file, &mut self.program.terms, self.diagnostics);
        if self.diagnostics.has_errors() {
            return Vec::new();
        }
        self.program.wraps |= wraps;
        let declared = self.declared(&declarations);

        let mut last = None;
        for sentence in clauses {
            let is_otherwise =
                self.program.terms[sentence.term].callable() == Some(("otherwise", &[]));
            if !is_otherwise {
                let added = self.clause(sentence.term, language, &declared);
                last = self.diagnostics.accept(added);
            }
            if let Some(relation) = last.filter(|_| is_otherwise || sentence.ends_group) {
                self.program.relations[relation].groups.push(Vec::new());
            }
        }
        for relation in &mut self.program.relations {
            relation.groups.retain(|group| !group.is_empty());
        }
        let module = self.program.modules.len() - 1;
        for Declaration { name, modes, span } in &declarations {
            if self.program.relation(module, name, modes.len()).is_none()
                && !self.diagnostics.has_errors()
            {
                self.diagnostics.report(Error::NoClauses(name.clone()).warning_at(*span));
            }
        }
        queries
    }

    fn declared<'d>(&mut self, declarations: &'d [Declaration]) -> Declared<'d> {
        let mut declared: Declared = HashMap::new();
        for declaration @ Declaration { name, modes, span } in declarations {
            let same_name = declared.entry(name).or_default();
            if let Some(first) = same_name.iter().find(|first| first.modes.len() == modes.len()) {
                let error = Error::Redeclared { name: name.clone(), first: first.span };
                self.diagnostics.report(error.at(*span));
            }
            same_name.push(declaration);
        }
        declared
    }

    /// Adds a clause to its relation, and gives that.
    fn clause(
        &mut self,
        term: TermId,
        language: Language,
        declared: &Declared,
    ) -> Result<usize, Diagnostic> {
        let program = &mut self.program;
        let module = program.modules.len() - 1;
        let parts = Parts::of(term, &mut program.terms, language)?;
        let head = &program.terms[parts.head];
        let (name, arguments) = head.callable().unwrap_or_default();
        let (name, arity, span) = (name.to_owned(), arguments.len(), head.span);
        if arity == 2 && Infix::named(&name).is_some() || (name.as_str(), arity) == ("true", 0) {
            return Err(Error::Primitive(name).at(span));
        }
        let index = match program.relation(module, &name, arity) {
            Some(index) => index,
            None => {
                let same_name = declared.get(name.as_str()).map_or(&[][..], Vec::as_slice);
                let modes =
                    modes(&name, arity, same_name, language).map_err(|error| error.at(span))?;
                let index = program.relations.len();
                program.modules[module].relations.entry_ref(&name).or_default().push(index);
                program.relations.push(Relation { name, module, modes, span, groups: Vec::new() });
                index
            }
        };
        let Relation { modes, groups, .. } = &mut program.relations[index];
        let begins_group = parts.begins_group;
        let clause = parts.into_clause(modes, &mut program.terms)?;
        match groups.last_mut() {
            Some(group) if !begins_group => group.push(clause),
            _ => groups.push(vec![clause]),
        }
        Ok(index)
    }

    /// Reads each file that `call/5` may name.
    fn named_modules(&mut self) {
        let mut tried: HashSet<String> = HashSet::from([OWN_MODULE.to_owned()]);
        loop {
            let wanted = untried_modules(&self.program, &mut tried);
            if wanted.is_empty() || self.diagnostics.has_errors() {
                return;
            }
            for (name, span, is_sure) in wanted {
                match self.find(&name, span) {
                    Some((path, language)) => match self.sources.open(&path) {
                        Ok(file) => _ = self.module(&name, language, Some(&file)),
                        Err(error) => {
                            self.diagnostics.report(Error::Unreadable(name, error).at(span))
                        }
                    },
                    None if is_sure => self.diagnostics.report(Error::MissingModule(name).at(span)),
                    None => {}
                }
            }
        }
    }

    fn find(&self, name: &str, mention: Span) -> Option<(PathBuf, Language)> {
        let mentioner = self.sources.file_at(mention.origin())?;
        let file =
            self.request.file.as_ref().filter(|_| mentioner.path().is_none()).unwrap_or(mentioner);
        Language::ALL.into_iter().find_map(|language| {
            let extension = format!(".{}", language.extension());
            let stem = name.strip_suffix(&extension).unwrap_or(name);
            let path = self.sources.find_import(
                file,
                &format!("{stem}{extension}"),
                self.request.import_folders,
            )?;
            Some((path, language))
        })
    }
}

/// The atoms that may name a module, and whether each is sure to. Where `call/5` is given a variable,
/// any atom may be meant.
fn untried_modules(program: &Program, tried: &mut HashSet<String>) -> Vec<(String, Span, bool)> {
    let is_named_call = |&(module, call): &(usize, TermId)| {
        program.callee(module, call) == Callee::Primitive(Primitive::Call)
            && program.terms[call].arguments.len() == 5
    };
    let given: Vec<_> = (program.calls().filter(is_named_call))
        .map(|(_, call)| &program.terms[program.terms[call].arguments[0]])
        .collect();
    let any_atom = given.iter().any(|term| term.variable().is_some());
    let others = program.terms.all().iter().filter(|_| any_atom);
    (given.into_iter().map(|term| (term, true)))
        .chain(others.map(|term| (term, false)))
        .filter_map(|(term, is_sure)| match term.callable()? {
            (name, []) if tried.insert(name.to_owned()) => {
                Some((name.to_owned(), term.span, is_sure))
            }
            _ => None,
        })
        .collect()
}

fn modes(
    name: &str,
    arity: usize,
    declared: &[&Declaration],
    language: Language,
) -> Result<Vec<Mode>, Error> {
    let name = name.to_owned();
    match (declared.iter().find(|declaration| declaration.modes.len() == arity), declared.first()) {
        _ if language != Language::Parlog || arity == 0 => Ok(vec![Mode::Input; arity]),
        (Some(declaration), _) => Ok(declaration.modes.clone()),
        (None, Some(other)) => {
            Err(Error::ModeArity { name, arity, declared: other.modes.len(), mode: other.span })
        }
        (None, None) => Err(Error::NoMode { name, arity }),
    }
}
