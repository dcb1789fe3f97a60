//! The parser's cursor, and the layout rule.
//!
//! Each open block has a column. A token that starts a line at or left of it is out of sight until
//! the block moves on to its next item, or closes. A block also closes at any token that its item
//! cannot take, such as a bracket.

use contractum_dialect::{Diagnostic, Diagnostics, File};
use contractum_kernel::Span;

use super::lexer::{Kind, Token, tokens};
use super::{Alternative, Definition, Expr, ExprKind, Module, Name};
use crate::error::{HASKELL_TYPES, SyntaxError};

/// How deep types, patterns, blocks and lambdas may nest. Every later pass recurses on this.
pub(crate) const MAX_NESTING: usize = 5000;
/// The same for expressions, in which each bracket counts, and each operator.
const MAX_HEIGHT: usize = 250_000;

pub(crate) const KEYWORDS: [&str; 21] = [
    "case",
    "class",
    "code",
    "derive",
    "dynamic",
    "foreign",
    "from",
    "generic",
    "if",
    "import",
    "in",
    "infix",
    "infixl",
    "infixr",
    "instance",
    "let",
    "of",
    "otherwise",
    "system",
    "where",
    "with",
];
pub(super) const RESERVED_SYMBOLS: [&str; 18] = [
    "=", "=:", "=>", ":==", "::", "->", "|", "&", "#", "#!", "\\", "\\\\", "<-", "<-:", "<|-",
    "..", ".", "!",
];
/// These go on with a definition even when they stand in its own column.
const CONTINUATIONS: [&str; 11] =
    ["=", "=:", "=>", ":==", "->", "|", "#", "#!", "where", "with", "in"];

pub(super) type Parsed<T> = Result<T, Failed>;

/// An error, or nothing if the lexer has reported the cause.
pub(super) struct Failed(Option<Box<Diagnostic>>);

impl Failed {
    fn report(self, diagnostics: &mut Diagnostics) {
        if let Some(error) = self.0 {
            diagnostics.report(*error);
        }
    }
}

impl From<Diagnostic> for Failed {
    fn from(diagnostic: Diagnostic) -> Failed {
        Failed(Some(Box::new(diagnostic)))
    }
}

/// After an error, parsing resumes at the next definition.
pub(crate) fn parse_module(file: &File, diagnostics: &mut Diagnostics) -> Module {
    let mut parser = Parser::new(file, diagnostics);
    let mut module = Module { span: file.span(0..file.text().len()), ..Module::default() };
    module.has_code = parser.tokens.iter().any(|token| token.kind == Kind::Code);
    let (mut outcome, mut function) = (parser.header(&mut module), None);
    loop {
        if let Err(failed) = outcome {
            let is_lexical = failed.0.is_none();
            failed.report(diagnostics);
            parser.recover();
            // A comment that is never closed takes the rest of the file with it.
            module.is_damaged |=
                function.is_none() || is_lexical && parser.token().kind == Kind::End;
            module.definitions.extend(function.map(Definition::Broken));
            let skipped = parser.tokens[parser.cursor.item..parser.cursor.index].iter();
            module
                .skipped
                .extend(skipped.filter(|token| token.starts_line).map(|token| token.text.into()));
        }
        parser.cursor.item = parser.cursor.index;
        while parser.eat(";") {
            parser.cursor.item = parser.cursor.index;
        }
        if parser.token().kind == Kind::End || diagnostics.is_full() {
            return module;
        }
        function = parser.function_name();
        let first = parser.cursor.index;
        outcome = parser.global_definition(&mut module).and_then(|()| parser.end_of_definition());
        if outcome.is_err() && parser.cursor.index > first {
            parser.cursor.item = first;
        }
    }
}

/// What may follow `Start =`.
pub(crate) fn parse_goal(file: &File, diagnostics: &mut Diagnostics) -> Option<Alternative> {
    let mut parser = Parser::new(file, diagnostics);
    parser.margins = vec![0];
    let goal = parser.goal().and_then(|goal| {
        parser.eat(";");
        if parser.token().kind == Kind::End {
            Ok(goal)
        } else {
            Err(parser.unexpected("the end of the goal"))
        }
    });
    goal.map_err(|failed| failed.report(diagnostics)).ok()
}

/// Most lists are short, and spare room in them would be half of a tree's memory.
pub(super) fn fitted<T>(mut list: Vec<T>) -> Vec<T> {
    list.shrink_to_fit();
    list
}

pub(super) struct Parser<'f> {
    tokens: Vec<Token<'f>>,
    pub(super) cursor: Cursor,
    /// The column of each open block. Explicit braces have column 0, which hides nothing.
    margins: Vec<u32>,
    pub(super) uses_layout: bool,
    pub(super) is_definition_module: bool,
    depth: usize,
    /// How many expressions are open.
    height: usize,
    /// The greatest height reached inside the innermost of them, with each operator as a level.
    highest: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    index: usize,
    /// How much of the token, a run of symbols, has been taken.
    offset: u32,
    /// The token that starts the current item of the innermost block.
    item: usize,
    /// The end of what has been taken.
    end: u32,
}

impl<'f> Parser<'f> {
    fn new(file: &'f File, diagnostics: &mut Diagnostics) -> Parser<'f> {
        Parser {
            tokens: tokens(file, diagnostics),
            cursor: Cursor::default(),
            margins: vec![1],
            uses_layout: true,
            is_definition_module: false,
            depth: 0,
            height: 0,
            highest: 0,
        }
    }

    pub(super) fn switch_layout_off(&mut self) {
        self.uses_layout = false;
        self.margins = vec![0];
    }

    fn token(&self) -> &Token<'f> {
        &self.tokens[self.cursor.index]
    }

    fn rest_of_token(&self) -> &'f str {
        &self.token().text[self.cursor.offset as usize..]
    }

    fn margin(&self) -> u32 {
        self.margins[self.margins.len() - 1]
    }

    #[inline]
    fn is_hidden(&self) -> bool {
        let token = self.token();
        token.starts_line
            && token.column <= self.margin()
            && self.cursor.offset == 0
            && self.cursor.index != self.cursor.item
            && (token.column < self.margin() || !self.at_continuation())
    }

    fn at_continuation(&self) -> bool {
        match self.ahead(0) {
            "special" => self.is_definition_module && self.ahead(1) != "::",
            text => CONTINUATIONS.contains(&text),
        }
    }

    /// Whether the next token starts a line, and that matters.
    pub(super) fn starts_line(&self) -> bool {
        self.uses_layout && self.token().starts_line
    }

    /// Whether the next token starts a line, to the right of the innermost block's column.
    pub(super) fn is_indented_further(&self) -> bool {
        self.starts_line() && self.token().column > self.margin()
    }

    pub(super) fn kind(&self) -> &Kind {
        if self.is_hidden() { &Kind::End } else { &self.token().kind }
    }

    pub(super) fn span(&self) -> Span {
        Span { start: self.token().span.start + self.cursor.offset, ..self.token().span }
    }

    /// From `start` to the end of what has been taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.cursor.end.max(start.start) }
    }

    /// The text of the next token, if it is in sight and is not a literal.
    #[inline]
    pub(super) fn text(&self) -> &'f str {
        match self.kind() {
            Kind::Word | Kind::Symbol | Kind::Punctuation => self.rest_of_token(),
            _ => "",
        }
    }

    /// The text of a later token, wherever it stands.
    pub(super) fn ahead(&self, distance: usize) -> &'f str {
        self.tokens.get(self.cursor.index + distance).map_or("", |token| token.text)
    }

    /// Makes a wildcard of each argument that is a variable and has stood only once since `start`.
    pub(super) fn blank_unused(&self, alternative: &mut Alternative, start: Cursor) {
        let tokens = &self.tokens[start.index..self.cursor.index];
        for pattern in &mut alternative.patterns {
            if let ExprKind::Name(name) = &pattern.kind
                && name.is_lower_case()
                && tokens.iter().filter(|own| *own.text == *name.text).count() == 1
            {
                pattern.kind = ExprKind::Wildcard;
            }
        }
    }

    /// Whether nothing stands between what has been taken and the next token.
    pub(super) fn is_adjacent(&self) -> bool {
        self.cursor.end == self.span().start
    }

    pub(super) fn skip(&mut self) {
        self.cursor.end = self.token().span.end;
        self.cursor.index = (self.cursor.index + 1).min(self.tokens.len() - 1);
        self.cursor.offset = 0;
    }

    pub(super) fn at(&self, text: &str) -> bool {
        self.text() == text
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.skip();
        }
        found
    }

    /// Takes the start of a run of symbols, as types and brackets need: `!*{#Int}`, `[!!]`.
    pub(super) fn eat_prefix(&mut self, prefix: &str) -> bool {
        let found = *self.kind() == Kind::Symbol && self.text().starts_with(prefix);
        if found && !self.eat(prefix) {
            self.cursor.offset += prefix.len() as u32;
            self.cursor.end = self.span().start;
        }
        found
    }

    pub(super) fn expect(&mut self, text: &'static str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub(super) fn expect_prefix(&mut self, text: &'static str) -> Parsed<()> {
        if self.eat_prefix(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Expects the bracket that closes the one at `opened`.
    pub(super) fn close(&mut self, text: &'static str, opened: Span) -> Parsed<()> {
        self.expect(text).map_err(|Failed(error)| {
            Failed(error.map(|error| Box::new(error.label(opened, "to close this"))))
        })
    }

    pub(super) fn at_name(&self) -> bool {
        match self.kind() {
            Kind::Word => !KEYWORDS.contains(&self.text()),
            Kind::Symbol => {
                !RESERVED_SYMBOLS.contains(&self.text()) && !self.at(":") && !self.at("..!")
            }
            kind => matches!(kind, Kind::Qualified(_)),
        }
    }

    pub(super) fn at_word(&self) -> bool {
        self.at_name() && *self.kind() != Kind::Symbol
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<Name> {
        if !self.at_name() {
            return Err(self.unexpected(wanted));
        }
        let (span, text) = (self.span(), self.rest_of_token());
        let name = match *self.kind() {
            Kind::Qualified(length) => Name {
                text: text[length + 3..].trim_start().into(),
                module: Some(text[1..=length].into()),
                span,
            },
            _ => Name { text: text.into(), module: None, span },
        };
        self.skip();
        Ok(name)
    }

    /// `(name)`, if that is what comes next.
    pub(super) fn bracketed_name(&mut self) -> Option<Name> {
        let start = self.cursor;
        if self.at("(") && self.ahead(2) == ")" {
            self.skip();
            if let Ok(name) = self.name("") {
                self.skip();
                return Some(name);
            }
        }
        self.cursor = start;
        None
    }

    pub(super) fn plain_or_bracketed_name(&mut self, wanted: &str) -> Parsed<Name> {
        self.bracketed_name().map_or_else(|| self.name(wanted), Ok)
    }

    pub(super) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses something that may contain itself.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return self.fail(SyntaxError::TooDeep(MAX_NESTING));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Parses the atoms of an expression.
    pub(super) fn atoms(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<Vec<Expr>>,
    ) -> Parsed<Vec<Expr>> {
        let too_high = |span| Failed::from(SyntaxError::TooDeep(MAX_HEIGHT).at(span));
        let start = self.span();
        if self.height == MAX_HEIGHT {
            return Err(too_high(start));
        }
        self.height += 1;
        let outside = std::mem::replace(&mut self.highest, self.height);
        let atoms = crate::with_stack(|| parse(self));
        self.height -= 1;
        let own = std::mem::replace(&mut self.highest, outside)
            + atoms.as_ref().map_or(0, |atoms| atoms.len().saturating_sub(1) / 2);
        self.highest = outside.max(own);
        atoms.and_then(|atoms| if own > MAX_HEIGHT { Err(too_high(start)) } else { Ok(atoms) })
    }

    /// The items after `where`, `with`, `let` or `of`.
    pub(super) fn block<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if !self.at_open_brace() {
            return self.laid_out(|parser| parser.at("in"), item);
        }
        let opened = self.span();
        self.skip();
        self.margins.push(0);
        let mut items = Vec::new();
        while !self.at("}") {
            if !self.eat(";") {
                items.push(self.nested(&mut item)?);
                if !self.at(";") && !self.follows_brace() {
                    break;
                }
            }
        }
        self.close("}", opened)?;
        self.margins.pop();
        Ok(items)
    }

    /// The definitions after `where`. One may stand left of those before it, as long as it is indented.
    pub(super) fn definitions(
        &mut self,
        item: fn(&mut Self) -> Parsed<Definition>,
    ) -> Parsed<Vec<Definition>> {
        let mut items = self.block(item)?;
        while self.is_indented_further() && self.at_atom() {
            items.extend(self.laid_out(|parser| parser.at("in"), item)?);
        }
        Ok(items)
    }

    /// Items that line up under the first, or have `;` between them, up to one where `ends` holds.
    pub(super) fn laid_out<T>(
        &mut self,
        ends: impl Fn(&Self) -> bool,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if *self.kind() == Kind::End {
            return Ok(items);
        }
        let column = self.token().column + self.cursor.offset;
        self.margins.push(if self.uses_layout { column } else { 0 });
        loop {
            self.cursor.item = self.cursor.index;
            items.push(self.nested(&mut item)?);
            let has_separator = self.eat(";");
            let closes = matches!(self.ahead(0), ")" | "]" | "}" | ",");
            let lines_up = self.is_hidden() && self.token().column == column && !closes;
            if !lines_up
                && (!has_separator
                    || *self.kind() == Kind::End
                    || ends(self)
                    || matches!(self.text(), ")" | "]" | "}" | "where"))
            {
                break;
            }
        }
        self.margins.pop();
        Ok(items)
    }

    /// Whether a brace opens a block here. Under the layout rule it may open a record pattern.
    fn at_open_brace(&self) -> bool {
        if !self.at("{") || !self.uses_layout {
            return self.at("{");
        }
        !matches!(self.after_braces(0), "=" | "->" | "|" | "=:" | "#" | "#!")
    }

    /// The text of the token after the braces that open at this distance.
    pub(super) fn after_braces(&self, opening: usize) -> &'f str {
        let mut depth = 0;
        let closes = |&distance: &usize| {
            depth +=
                i32::from(self.ahead(distance) == "{") - i32::from(self.ahead(distance) == "}");
            depth == 0 || self.ahead(distance).is_empty()
        };
        self.ahead((opening..).find(closes).expect("the tokens end") + 1)
    }

    /// Takes a `;` that stands between two parts of one definition.
    pub(super) fn skip_inner_semicolon(&mut self, before: &[&str]) {
        if self.at(";") && before.contains(&self.ahead(1)) {
            self.skip();
        }
    }

    /// A block of code ends with a brace too.
    fn follows_brace(&self) -> bool {
        self.tokens[..self.cursor.index].last().is_some_and(|last| last.text.ends_with('}'))
    }

    fn end_of_definition(&mut self) -> Parsed<()> {
        if *self.kind() == Kind::End || self.eat(";") || !self.uses_layout && self.follows_brace() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the definition"))
        }
    }

    fn recover(&mut self) {
        self.margins.truncate(1);
        self.depth = 0;
        if self.cursor.item == self.cursor.index {
            self.skip();
        }
        let starts_definition =
            |parser: &Self| parser.token().column == 1 && !CONTINUATIONS.contains(&parser.ahead(0));
        while self.token().kind != Kind::End && !starts_definition(self) {
            self.skip();
        }
    }

    /// The function that the next line is about, if it starts as such a line does.
    fn function_name(&self) -> Option<Name> {
        let is_other = HASKELL_TYPES.contains(&self.text()) || self.opens_bars(1);
        (self.at_word() && !is_other).then(|| Name {
            text: self.text().into(),
            module: None,
            span: self.span(),
        })
    }

    /// An error at the next token.
    pub(super) fn fail<T>(&self, error: SyntaxError) -> Parsed<T> {
        Err(error.at(self.span()).into())
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Failed {
        let wanted = wanted.to_owned();
        let found: String = self.rest_of_token().chars().take(40).collect();
        let error = match self.token().kind {
            Kind::Error => return Failed(None),
            Kind::End => SyntaxError::Unfinished { wanted, by_layout: false },
            _ if self.is_hidden() => {
                let last = Span { start: self.cursor.end, end: self.cursor.end };
                return SyntaxError::Unfinished { wanted, by_layout: true }.at(last).into();
            }
            _ => SyntaxError::Unexpected { wanted, found },
        };
        error.at(self.span()).into()
    }
}
