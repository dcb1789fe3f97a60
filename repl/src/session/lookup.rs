//! `:info`, `:doc` and `:browse`: what the program and the modules that it imports say of a name.

use std::ops::Range;

use contractum_dialect::entry::{Definition, Mention, Prompting, Role, WordKind};
use contractum_dialect::{File, Sources, closest};

use super::{Next, Session};
use crate::text::one_per_line;
use crate::{Analysis, Error, Input};

/// The most lines of a definition that `:info` shows.
const SHOWN_LINES: usize = 24;

/// The text that defines a name in one file.
struct Found<'s> {
    file: &'s File,
    range: Range<usize>,
}

impl Session {
    pub(super) fn info(&self, name: &str) -> Result<Next, Error> {
        let (name, analysis) = (bare(name), self.analysis(self.document.input(None))?);
        let (found, instances) = self.find(name, &analysis.sources)?;
        let mut text = String::new();
        for Found { file, range } in found {
            let written = &file.text()[range.clone()];
            let inferred = analysis.names.definitions.iter().filter(|own| {
                own.name == name && file.span(range.clone()).contains(own.span.origin())
            });
            let is_declared =
                self.prompting().outline(written).iter().any(|own| own.role == Role::Declaration);
            text += &one_per_line(
                inferred.filter_map(|own| own.signature.as_ref()).filter(|_| !is_declared),
            );
            text += &one_per_line(
                written
                    .lines()
                    .take(SHOWN_LINES)
                    .chain(written.lines().nth(SHOWN_LINES).map(|_| "…")),
            );
            text += &format!("  at   {}\n", analysis.sources.place(file.span(range).origin()));
        }
        self.say(&(text + &one_per_line(instances)))
    }

    pub(super) fn documentation(&self, name: &str) -> Result<Next, Error> {
        let (name, sources) = (bare(name), self.analysis(self.document.input(None))?.sources);
        let (found, _) = self.find(name, &sources)?;
        let described = found.iter().map(|own| (comment_before(self.prompting(), own), own));
        let Some((comment, Found { file, range })) = described.min_by_key(|own| own.0.is_empty())
        else {
            return self.say(&format!("{name} is built in\n"));
        };
        let heading = file.text()[range.clone()].lines().next().unwrap_or_default();
        self.say(&format!(
            "{heading}\n{}\n",
            if comment.is_empty() { "It has no comment." } else { comment }
        ))
    }

    pub(super) fn browse(&self, module: &str) -> Result<Next, Error> {
        let prompting = self.prompting();
        let is_named = |file: &&File| {
            let stem = file.name().trim_matches(['<', '>']).replace(['/', '\\'], ".");
            let stem = if file.path().is_some() {
                stem.rsplit_once('.').map_or(&*stem, |parts| parts.0)
            } else {
                &stem
            };
            stem.strip_suffix(module)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('.') && file.path().is_some())
        };
        let mut analysis = self.analysis(self.document.input(None))?;
        if !analysis.sources.files().iter().any(|file| is_named(&file))
            && let Some(import) = prompting.import(module)
        {
            analysis = self.analysis(
                self.document.with_text(format!("{}{import}\n", prompting.blank())).input(None),
            )?;
            analysis.signatures(&self.base).map(drop)?;
        }
        // What a module exports is shorter than what it holds.
        let file =
            analysis.sources.files().iter().filter(is_named).min_by_key(|file| file.text().len());
        let file =
            file.ok_or_else(|| self.base.refusal(format!("the program has no module `{module}`")))?;
        let mut all = prompting.outline(file.text());
        all.dedup_by(|later, first| later.name == first.name);
        let line = |own: &Definition| {
            let text = &file.text()[own.range.clone()];
            let inferred = analysis
                .names
                .definitions
                .iter()
                .find(|other| file.span(own.range.clone()).contains(other.span.origin()));
            let words = prompting.lexicon().code(text);
            let end = words
                .iter()
                .find(|word| word.text == "where" && words[0].text == "instance")
                .map_or(text.len(), |word| word.range.start);
            match inferred.and_then(|other| other.signature.clone()) {
                _ if words
                    .iter()
                    .take(2)
                    .any(|word| word.text.starts_with('_') || word.text == "module") =>
                {
                    None
                }
                _ if own.role == Role::Declaration => Some(text[..end].trim_end().to_owned()),
                signature => signature.or(text.lines().next().map(str::to_owned)),
            }
        };
        self.say(&one_per_line(all.iter().filter_map(line)))
    }

    fn analysis(&self, input: Input) -> Result<Analysis, Error> {
        Analysis::of(input, &self.options(None))
    }

    /// The definitions of a name, and the headings of its instances. A type that is built in has only those.
    fn find<'s>(
        &self,
        name: &str,
        sources: &'s Sources,
    ) -> Result<(Vec<Found<'s>>, Vec<String>), Error> {
        let (prompting, mut found, mut instances) =
            (self.prompting(), Vec::<Found>::new(), Vec::new());
        for file in sources.files().iter().filter(|file| file.text().contains(name)) {
            let mut follows = false;
            for Definition { name: own, range, .. } in prompting.outline(file.text()) {
                let mention = if own == name {
                    Some(Mention::Declares)
                } else {
                    prompting.mention(&file.text()[range.clone()], name)
                };
                let is_next = std::mem::replace(&mut follows, mention == Some(Mention::Declares));
                match (mention, found.last_mut()) {
                    (Some(Mention::Declares), Some(last)) if is_next => last.range.end = range.end,
                    (Some(Mention::Declares), _) => found.push(Found { file, range }),
                    (Some(Mention::Instance(heading)), _) if !instances.contains(&heading) => {
                        instances.push(heading)
                    }
                    _ => {}
                }
            }
        }
        if found.is_empty() && instances.is_empty() {
            let words = prompting.lexicon().code(&self.document.text);
            let hint = closest(
                name,
                words
                    .iter()
                    .map(|word| word.text)
                    .chain(prompting.vocabulary())
                    .filter(|own| *own != name),
            );
            let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
            return Err(self
                .base
                .refusal(format!("neither the program nor its imports define `{name}`{hint}")));
        }
        Ok((found, instances))
    }
}

/// An operator without its brackets.
fn bare(name: &str) -> &str {
    name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(name)
}

/// The comments that stand on the lines just above a definition.
fn comment_before<'s>(prompting: &dyn Prompting, Found { file, range }: &Found<'s>) -> &'s str {
    let before = &file.text()[..range.start];
    let mut start = before.len();
    for word in prompting.lexicon().scan(before).0.iter().rev() {
        let is_apart =
            before[word.range.start + word.text.trim_end().len()..start].matches('\n').count() > 1;
        let starts_line =
            before[..word.range.start].rsplit('\n').next().is_some_and(|own| own.trim().is_empty());
        if word.kind != WordKind::Comment || is_apart || !starts_line {
            break;
        }
        start = word.range.start;
    }
    before[start..].trim_end()
}
