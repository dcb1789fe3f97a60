//! The header of a module, and its imports.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Import, ImportItem, Module, Name, Parts};
use crate::error::SyntaxError;

impl Parser<'_> {
    pub(super) fn header(&mut self, module: &mut Module) -> Parsed<()> {
        if matches!(self.text(), "implementation" | "definition" | "system")
            && self.ahead(1) == "module"
        {
            self.skip();
        }
        if self.eat("module") {
            module.name = Some(self.module_name()?);
            if self.eat(";") {
                self.switch_layout_off();
            }
            // A file's name, and so its module's, may have anything in it.
            while self.uses_layout && self.is_adjacent() && *self.kind() != Kind::End {
                self.skip();
            }
        }
        Ok(())
    }

    fn module_name(&mut self) -> Parsed<Name> {
        let mut name = self.name("the name of a module")?;
        while self.at(".") && self.is_adjacent() {
            self.skip();
            let part = self.name("the rest of the module's name")?;
            name = Name {
                text: format!("{}.{}", name.text, part.text).into(),
                span: name.span.to(part.span),
                module: None,
            };
        }
        Ok(name)
    }

    /// What follows `import`.
    pub(super) fn imports(&mut self) -> Parsed<Vec<Import>> {
        if self.at("code") {
            return self.fail(SyntaxError::Unsupported("code".into()));
        }
        let is_qualified = self.eat("qualified");
        self.separated(",", |parser| {
            let module = parser.module_name()?;
            let alias = if parser.eat("as") { Some(parser.module_name()?.text) } else { None };
            Ok(Import {
                qualifier: is_qualified.then(|| alias.unwrap_or(module.text.clone())),
                module,
                items: None,
            })
        })
    }

    /// What follows `from`.
    pub(super) fn selective_import(&mut self) -> Parsed<Import> {
        let module = self.module_name()?;
        self.expect("import")?;
        let qualifier = self.eat("qualified").then(|| module.text.clone());
        Ok(Import { module, qualifier, items: Some(self.separated(",", Self::import_item)?) })
    }

    fn import_item(&mut self) -> Parsed<ImportItem> {
        if self.eat_prefix("::") {
            Ok(ImportItem::Type(self.name("the name of a type")?, self.parts()?))
        } else if self.eat("class") {
            Ok(ImportItem::Class(
                self.plain_or_bracketed_name("the name of a class")?,
                self.parts()?,
            ))
        } else if self.eat("instance") {
            self.plain_or_bracketed_name("the name of a class")?;
            self.type_atoms().map(|_| ImportItem::Instance)
        } else {
            self.plain_or_bracketed_name("a name to import").map(ImportItem::Value)
        }
    }

    fn parts(&mut self) -> Parsed<Parts> {
        let opened = self.span();
        let closer = if self.eat("(") {
            ")"
        } else if self.eat("{") {
            "}"
        } else {
            return Ok(Parts::Only(Vec::new()));
        };
        let parts = if self.eat("..") {
            Parts::All
        } else {
            Parts::Only(self.separated(",", |parser| parser.plain_or_bracketed_name("a name"))?)
        };
        self.close(closer, opened).map(|()| parts)
    }
}
