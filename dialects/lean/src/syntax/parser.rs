//! Parsing modules and rules.
//!
//! ```text
//! File   = Module* | Item*
//! Module = "MODULE" Symbol ";" Item* "ENDMODULE" Symbol ";"
//! Item   = "IMPORTS" (Symbol ["FROM" String] ";")+
//!        | "SYMBOL" Class ["PUBLIC" [Class]] (Symbol ";")+
//!        | "PATTERN" ["PUBLIC"] (Symbol "=" Side ";")+
//!        | ["RULE"] (Rule ("|" Rule)* ";")+
//! Rule   = Side "=>" Side | Side "->" [Side]
//! Side   = Part ("," Part)*
//! Part   = [Identifier ":="] Term
//! ```

use contractum_dialect::{Diagnostic, Diagnostics, File};
use contractum_kernel::Access;

use super::lexer::{Token, Tokens};
use super::term::term;
use super::{Declaration, Import, Module, Name, Part, PatternDefinition, Rule, Side, literal};
use crate::error::{ACCESS_CLASSES, Error};

/// The modules of a file: at least one. After an error, parsing resumes at the next rule.
pub fn parse_file(file: &File, diagnostics: &mut Diagnostics) -> Vec<Module> {
    let mut parser = Parser { tokens: Tokens::new(file), diagnostics };
    let mut modules = Vec::new();
    if parser.tokens.peek() != Token::Module {
        modules.push(parser.items(Module::default()));
    }
    while parser.tokens.peek() != Token::End && !parser.diagnostics.is_full() {
        if parser.tokens.peek() != Token::Module
            || modules.iter().any(|module| module.name.is_none())
        {
            parser.diagnostics.report(Error::OutsideModule.at(parser.tokens.span()));
            break;
        }
        let module = parser.module();
        let Some(module) = parser.diagnostics.accept(module) else { break };
        modules.push(module);
    }
    modules
}

/// A graph on its own, as `-e` takes it.
pub(crate) fn parse_goal(file: &File, diagnostics: &mut Diagnostics) -> Option<Side> {
    let mut parser = Parser { tokens: Tokens::new(file), diagnostics };
    let goal = parser.side().and_then(|side| {
        parser.tokens.eat(Token::Semicolon);
        parser.tokens.expect(Token::End, "`,` or the end of the goal").map(|_| side)
    });
    diagnostics.accept(goal)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    diagnostics: &'a mut Diagnostics,
}

/// What a line that starts with a symbol is.
#[derive(Clone, Copy)]
enum Section {
    Imports,
    Symbols { access: Access, public: Option<Access> },
    Patterns { public: bool },
    Rules,
}

impl Parser<'_> {
    fn module(&mut self) -> Result<Module, Diagnostic> {
        self.tokens.skip();
        let name =
            self.tokens.expect(Token::Symbol, "the name of the module, with a capital letter")?;
        self.tokens.expect(Token::Semicolon, "`;`")?;
        let module = self.items(Module { name: Some(name.clone()), ..Module::default() });
        if self.diagnostics.is_full() {
            return Ok(module);
        }
        self.tokens.expect(Token::EndModule, "`ENDMODULE`")?;
        if self.tokens.peek() == Token::Symbol {
            let end = self.tokens.take();
            if end.text != name.text {
                return Err(Error::EndsOtherModule {
                    began: name.text,
                    first: name.span,
                    ends: end.text,
                }
                .at(end.span));
            }
        }
        self.tokens.eat(Token::Semicolon);
        Ok(module)
    }

    fn items(&mut self, mut module: Module) -> Module {
        let mut section = Section::Rules;
        while !self.at_module_boundary() && !self.diagnostics.is_full() {
            if let Err(error) = self.item(&mut module, &mut section) {
                self.diagnostics.report(error);
                while !self.at_module_boundary() && !self.tokens.eat(Token::Semicolon) {
                    self.tokens.skip();
                }
            }
        }
        module
    }

    fn at_module_boundary(&self) -> bool {
        matches!(self.tokens.peek(), Token::Module | Token::EndModule | Token::End)
    }

    fn item(&mut self, module: &mut Module, section: &mut Section) -> Result<(), Diagnostic> {
        if let Some(next) = self.heading()? {
            *section = next;
            return Ok(());
        }
        let is_listed = !matches!(
            self.tokens.peek_second(),
            Token::OpenSquare | Token::DoubleArrow | Token::Arrow | Token::Colon
        ) && self.tokens.peek() != Token::OpenRound;
        match *section {
            Section::Imports if is_listed => module.imports.push(self.import()?),
            Section::Symbols { access, public } if is_listed => {
                let name = self.tokens.expect(Token::Symbol, "a symbol, with a capital letter")?;
                module.symbols.push(Declaration { name, access, public });
            }
            Section::Patterns { public } if is_listed => {
                let name = self
                    .tokens
                    .expect(Token::Symbol, "the name of a pattern, with a capital letter")?;
                self.tokens.expect(Token::Equals, "`=`")?;
                module.patterns.push(PatternDefinition { name, public, pattern: self.side()? });
            }
            _ => {
                *section = Section::Rules;
                module.rules.push(self.rule(false)?);
                while self.tokens.eat(Token::Bar) {
                    module.rules.push(self.rule(true)?);
                }
            }
        }
        if !self.at_module_boundary() && !self.tokens.eat(Token::Comma) {
            self.tokens.expect(Token::Semicolon, "`;`")?;
        }
        Ok(())
    }

    fn heading(&mut self) -> Result<Option<Section>, Diagnostic> {
        Ok(if self.tokens.eat(Token::Imports) {
            Some(Section::Imports)
        } else if self.tokens.eat(Token::Rules) {
            Some(Section::Rules)
        } else if self.tokens.eat(Token::Patterns) {
            Some(Section::Patterns { public: self.tokens.eat(Token::Public) })
        } else if self.tokens.eat(Token::Symbols) {
            let wanted = "READABLE, CREATABLE, OVERWRITABLE, REWRITABLE or GENERAL";
            let access = self.access_class().ok_or_else(|| self.tokens.unexpected(wanted))?;
            let public =
                self.tokens.eat(Token::Public).then(|| self.access_class().unwrap_or(access));
            Some(Section::Symbols { access, public })
        } else {
            None
        })
    }

    fn access_class(&mut self) -> Option<Access> {
        let &(_, access) = ACCESS_CLASSES.iter().find(|(word, _)| *word == self.tokens.text())?;
        self.tokens.skip();
        Some(access)
    }

    fn import(&mut self) -> Result<Import, Diagnostic> {
        let module = self.tokens.expect(Token::Symbol, "the name of a module")?;
        if self.tokens.text() != "FROM" {
            return Ok(Import { module, from: None });
        }
        self.tokens.skip();
        let Name { text, span } =
            self.tokens.expect(Token::String, "a file name in double quotes")?;
        let text = literal::unquote(&text).map_err(|error| error.at(span))?;
        Ok(Import { module, from: Some(Name { text, span }) })
    }

    fn rule(&mut self, continues_group: bool) -> Result<Rule, Diagnostic> {
        let start = self.tokens.span();
        let pattern = self.side()?;
        let redirects_root = self.tokens.eat(Token::DoubleArrow);
        if !redirects_root {
            self.tokens.expect(Token::Arrow, "`=>` or `->`")?;
        }
        let is_empty = matches!(self.tokens.peek(), Token::Semicolon | Token::Bar)
            || self.at_module_boundary();
        let contractum = if is_empty && !redirects_root { Side::default() } else { self.side()? };
        Ok(Rule {
            pattern,
            redirects_root,
            contractum,
            continues_group,
            comment: None,
            span: start.to(self.tokens.taken()),
        })
    }

    fn side(&mut self) -> Result<Side, Diagnostic> {
        let mut side = Side::default();
        loop {
            let mut redirects = None;
            if self.tokens.peek() == Token::Identifier
                && self.tokens.peek_second() == Token::Redirect
            {
                redirects = Some(self.tokens.take());
                self.tokens.skip();
            }
            side.parts.push(Part { redirects, term: term(&mut self.tokens, &mut side.terms)? });
            if !self.tokens.eat(Token::Comma) {
                return Ok(side);
            }
        }
    }
}
