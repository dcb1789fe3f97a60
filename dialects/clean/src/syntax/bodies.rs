//! The right side of an alternative: guards, `#`, `with` and `where`.

use contractum_kernel::Span;

use super::parser::{MAX_NESTING, Parsed, Parser, fitted};
use super::{Alternative, Body, Definition, Expr, ExprKind, RuleKind, Step};
use crate::error::SyntaxError;

const STEPS: [&str; 8] = ["|", "#", "#!", "=", "=>", "->", "=:", ":=="];

/// What a body is that of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Definition,
    /// `->` may stand for `=`.
    Case,
    /// The same, and a `with` belongs to what the lambda stands in.
    Lambda,
}

impl Parser<'_> {
    /// What follows the patterns.
    pub(super) fn alternative(
        &mut self,
        patterns: Vec<Expr>,
        start: Span,
        owner: Owner,
    ) -> Parsed<(RuleKind, Alternative)> {
        let mut kind = RuleKind::Plain;
        let body = self.body(owner, &mut kind)?;
        Ok((kind, self.with_locals(patterns, body, start)?))
    }

    pub(super) fn goal(&mut self) -> Parsed<Alternative> {
        let start = self.span();
        let body = Body { steps: Vec::new(), result: Some(self.result()?) };
        self.with_locals(Vec::new(), body, start)
    }

    fn with_locals(&mut self, patterns: Vec<Expr>, body: Body, start: Span) -> Parsed<Alternative> {
        let span = self.since(start);
        self.skip_inner_semicolon(if self.uses_layout { &["where"] } else { &["where", "{"] });
        let keyword = self.span();
        let mut locals = Vec::new();
        if self.eat("where") || !self.uses_layout && self.at("{") {
            locals = self.definitions(Self::definition)?;
            if locals.is_empty() && self.ahead(1) == "=" {
                return Err(SyntaxError::UnindentedLocals.at(keyword).into());
            }
        }
        Ok(Alternative { patterns: fitted(patterns), body, locals, span })
    }

    /// A nested guard goes on to its own default, however that is indented. `kind` becomes that of the
    /// last sign other than `=`.
    pub(super) fn body(&mut self, owner: Owner, kind: &mut RuleKind) -> Parsed<Body> {
        let mut steps = Vec::new();
        let (mut last_guard, is_case) = (0, owner != Owner::Definition);
        loop {
            if steps.len() > MAX_NESTING {
                return self.fail(SyntaxError::TooDeep(MAX_NESTING));
            }
            if !steps.is_empty() {
                self.skip_inner_semicolon(&STEPS);
            }
            if self.at("#") || self.at("#!") {
                let is_strict = self.at("#!");
                self.skip();
                steps.extend(self.laid_out(
                    |parser| STEPS.contains(&parser.text()),
                    |parser| parser.before(is_strict),
                )?);
            } else if self.eat("|") {
                if !self.eat("otherwise") {
                    let test = self.expression()?;
                    steps.push(Step::Guard(test, self.nested(|parser| parser.body(owner, kind))?));
                }
                last_guard = steps.len();
            } else if let Some(sign) = self.result_sign(is_case) {
                if sign != RuleKind::Plain {
                    *kind = sign;
                }
                let result = Some(self.expression()?);
                if owner != Owner::Lambda {
                    steps.splice(last_guard..last_guard, self.with()?.map(Step::With));
                }
                return Ok(Body { steps: fitted(steps), result });
            } else if matches!(steps.last(), Some(Step::Guard(..))) {
                return Ok(Body { steps: fitted(steps), result: None });
            } else {
                return Err(self.unexpected(if is_case { "`->`" } else { "`=` or a guard" }));
            }
        }
    }

    fn result_sign(&mut self, is_case: bool) -> Option<RuleKind> {
        let kind = match (self.text(), is_case) {
            ("=", _) | ("->", true) => RuleKind::Plain,
            ("=>", _) => RuleKind::Function,
            ("=:", false) => RuleKind::Graph,
            (":==", false) => RuleKind::Macro,
            _ => return None,
        };
        self.skip();
        Some(kind)
    }

    /// An expression, and the definitions of its `with`.
    fn result(&mut self) -> Parsed<Expr> {
        let value = self.expression()?;
        self.with_definitions(value)
    }

    fn with_definitions(&mut self, value: Expr) -> Parsed<Expr> {
        let Some(definitions) = self.with()? else { return Ok(value) };
        Ok(Expr { span: value.span, kind: ExprKind::Let(definitions, Box::new(value)) })
    }

    fn with(&mut self) -> Parsed<Option<Vec<Definition>>> {
        self.skip_inner_semicolon(&["with"]);
        // Without the layout rule, the first of two blocks needs no keyword.
        let opening = usize::from(self.at(";"));
        let is_first_block =
            !self.uses_layout && self.ahead(opening) == "{" && self.after_braces(opening) == "{";
        if is_first_block {
            self.eat(";");
        }
        (is_first_block || self.eat("with")).then(|| self.block(Self::definition)).transpose()
    }

    /// `pattern = value`, or `x & field = value`, which updates `x`.
    fn before(&mut self, is_strict: bool) -> Parsed<Step> {
        let start = self.cursor;
        if self.ahead(1) == "&" {
            let name = self.name("a variable")?;
            self.skip();
            let variable = || Expr { span: name.span, kind: ExprKind::Name(name.clone()) };
            let kind = ExprKind::Update {
                record: None,
                base: Box::new(variable()),
                updates: self.updates()?,
                qualifiers: self.update_qualifiers()?,
            };
            return Ok(Step::Before {
                is_strict,
                pattern: variable(),
                value: self.with_definitions(Expr { kind, span: self.since(name.span) })?,
            });
        }
        let pattern = match self.pattern() {
            Ok(pattern) if self.eat("=") || self.eat("=:") => pattern,
            _ => {
                self.cursor = start;
                let pattern = self.primary()?;
                if !self.eat("=:") {
                    self.expect("=")?;
                }
                pattern
            }
        };
        Ok(Step::Before { is_strict, pattern, value: self.result()? })
    }
}
