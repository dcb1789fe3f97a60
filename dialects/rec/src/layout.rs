//! From a file and all that it includes to one list of lines, each with its section.

use std::ops::Range;
use std::path::PathBuf;

use contractum_dialect::{Diagnostic, Diagnostics, File, Request, Sources};
use contractum_kernel::Span;

use crate::error::Error;
use crate::lexer::{Line, Token};
use crate::meta;

const MAX_INCLUDE_DEPTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Sorts,
    Constructors,
    Operations,
    Variables,
    Rules,
    Eval,
}

const SECTIONS: [(&str, Section); 6] = [
    ("SORTS", Section::Sorts),
    ("CONS", Section::Constructors),
    ("OPNS", Section::Operations),
    ("VARS", Section::Variables),
    ("RULES", Section::Rules),
    ("EVAL", Section::Eval),
];

/// Whose `VARS` a line sees: each file that starts with `REC-SPEC` has its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Scope(usize);

/// A line that is neither blank nor a keyword.
pub(crate) struct Item {
    pub(crate) section: Section,
    pub(crate) scope: Scope,
    file: File,
    range: Range<usize>,
}

impl Item {
    pub(crate) fn line(&self) -> Line<'_> {
        Line::new(&self.file, self.range.clone())
    }
}

/// The lines of the requested file in order, without its `EVAL` terms if another goal is given.
pub(crate) fn read(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<Item> {
    let Some(file) = &request.file else { return Vec::new() };
    let open: Vec<_> =
        file.path().map(|path| sources.system().canonical(path)).into_iter().collect();
    let mut reader = Reader {
        request,
        sources,
        diagnostics,
        items: Vec::new(),
        open,
        done: Vec::new(),
        scopes: 0,
    };
    reader.file(file, Role::Main, Scope(0), None);
    reader.items
}

/// How a file came to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Main,
    /// Named in the main file's header. That list is complete, so its own is not followed.
    Listed,
    /// Named by `#include`. It may be a fragment of a specification.
    Spliced,
}

struct Reader<'a> {
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    items: Vec<Item>,
    /// The files being read, and those that have been.
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
    scopes: usize,
}

impl Reader<'_> {
    fn file(&mut self, file: &File, role: Role, scope: Scope, section: Option<Section>) {
        let read = self.lines(file, role, scope, section);
        self.diagnostics.accept(read);
    }

    fn lines(
        &mut self,
        file: &File,
        role: Role,
        mut scope: Scope,
        mut section: Option<Section>,
    ) -> Result<(), Diagnostic> {
        let (mut begun, mut ended) = (false, false);
        let mut last = file.span(0..0);
        let mut lines = trimmed_lines(file.text());
        while let Some((text, range)) = lines.next() {
            let span = file.span(range.clone());
            if let Some(name) = included_name(text) {
                self.include(file, name, span, Role::Spliced, scope, section);
                continue;
            }
            let text = without_comment(text);
            let Some(word) = text.split_whitespace().next() else { continue };
            let keyword = SECTIONS.iter().find(|(keyword, _)| *keyword == word);
            last = span;
            match word {
                _ if ended => return Err(Error::AfterEnd.at(span)),
                "REC-SPEC" if !begun => {
                    begun = true;
                    self.scopes += 1;
                    scope = Scope(self.scopes);
                    self.header(file, range.start + word.len()..range.end, role)?;
                }
                _ if !begun && role != Role::Spliced => return Err(Error::NoHeader.at(span)),
                "END-SPEC" if text == word => ended = true,
                "META" if text == word => {
                    let end = lines.find(|(text, _)| without_comment(text) == "END-META");
                    let Some((_, end)) = end.filter(|_| section == Some(Section::Eval)) else {
                        return Err(Error::MisplacedMeta.at(span));
                    };
                    self.meta(file, span, &file.text()[range.end..end.start], scope)?;
                }
                _ if keyword.is_some() && text == word => {
                    section = keyword.map(|&(_, found)| found)
                }
                _ if keyword.is_some() => return Err(Error::CrowdedKeyword(word.into()).at(span)),
                _ => match section.ok_or_else(|| Error::NoSection.at(span))? {
                    Section::Eval if self.request.goal.is_some() => {}
                    section => self.items.push(Item { section, scope, file: file.clone(), range }),
                },
            }
        }
        match (begun, ended) {
            (true, false) => Err(Error::NoEnd.at(last)),
            (false, _) if role != Role::Spliced => Err(Error::NoHeader.at(last)),
            _ => Ok(()),
        }
    }

    fn header(&mut self, file: &File, range: Range<usize>, role: Role) -> Result<(), Diagnostic> {
        // A specification's own name means nothing, so it may be spelt in any way.
        let Some(colon) = without_comment(&file.text()[range.clone()]).find(':') else {
            return Ok(());
        };
        let mut line = Line::new(file, range.start + colon + 1..range.end);
        while let Some(name) = line.eat_name() {
            if role != Role::Listed {
                let file_name = format!("{}.rec", name.text.to_lowercase());
                self.include(file, &file_name, name.span, Role::Listed, Scope(0), None);
            }
            line.eat(Token::Comma);
        }
        line.finish()
    }

    fn include(
        &mut self,
        from: &File,
        name: &str,
        span: Span,
        role: Role,
        scope: Scope,
        section: Option<Section>,
    ) {
        let Some(path) = self.sources.find_import(from, name, self.request.import_folders) else {
            return self.diagnostics.report(Error::MissingInclude(name.into()).at(span));
        };
        let identity = self.sources.system().canonical(&path);
        let opened = if self.done.contains(&identity) {
            return;
        } else if self.open.contains(&identity) {
            Err(Error::IncludeCycle(name.into()))
        } else if self.open.len() > MAX_INCLUDE_DEPTH {
            Err(Error::IncludeDepth(MAX_INCLUDE_DEPTH))
        } else {
            self.sources.open(&path).map_err(|error| Error::Unreadable(name.into(), error))
        };
        if let Some(file) = self.diagnostics.accept(opened.map_err(|error| error.at(span))) {
            self.open.push(identity);
            self.file(&file, role, scope, section);
            self.done.extend(self.open.pop());
        }
    }

    fn meta(
        &mut self,
        file: &File,
        span: Span,
        program: &str,
        scope: Scope,
    ) -> Result<(), Diagnostic> {
        if self.request.goal.is_some() {
            return Ok(());
        }
        if !self.request.allow_meta {
            return Err(Error::MetaNotAllowed.at(span));
        }
        let printed = meta::run(program, self.request.limits).map_err(|error| error.at(span))?;
        let name = format!("{} (printed by META)", file.name());
        let terms = self.sources.read(&name, &printed[..]);
        let terms = terms.map_err(|error| Error::Unreadable(name, error).at(span))?;
        for (text, range) in trimmed_lines(terms.text()) {
            if !without_comment(text).is_empty() {
                self.items.push(Item { section: Section::Eval, scope, file: terms.clone(), range });
            }
        }
        Ok(())
    }
}

fn trimmed_lines(text: &str) -> impl Iterator<Item = (&str, Range<usize>)> {
    text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        let start = *end - line.trim_start().len();
        Some((line.trim(), start..start + line.trim().len()))
    })
}

fn without_comment(line: &str) -> &str {
    line[..line.find(['#', '%']).unwrap_or(line.len())].trim_end()
}

/// The `x.rec` of `#include "x.rec"`.
fn included_name(line: &str) -> Option<&str> {
    let quoted = line.strip_prefix("#include")?.trim_start().strip_prefix('"')?;
    Some(quoted.split_once('"')?.0)
}
