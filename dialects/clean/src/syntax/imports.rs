//! The header of a module, and its imports.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Import, ImportItem, Literal, Module, Name, Parts, Text};

impl Parser<'_> {
    pub(super) fn header(&mut self, module: &mut Module) -> Parsed<()> {
        if matches!(self.text(), "implementation" | "definition" | "system")
            && self.ahead(1) == "module"
        {
            self.is_definition_module = !self.at("implementation");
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
        if self.eat("code") {
            return self.object_files().map(|()| Vec::new());
        }
        let is_qualified = self.eat("qualified");
        let mut imports = Vec::new();
        self.separated(",", |parser| {
            let (module, alias) = parser.module_and_alias()?;
            let mut hidden = Vec::new();
            if !is_qualified && parser.eat("=>") {
                parser.expect("qualified")?;
                hidden = parser.separated(",", Self::import_item)?;
                imports.push(Import {
                    module: module.clone(),
                    qualifier: Some(alias.clone()),
                    items: Some(hidden.clone()),
                    hidden: Vec::new(),
                });
            }
            let qualifier = is_qualified.then_some(alias);
            imports.push(Import { module, qualifier, items: None, hidden });
            Ok(())
        })?;
        Ok(imports)
    }

    /// What follows `import code`. Only a linker needs it.
    fn object_files(&mut self) -> Parsed<()> {
        self.expect("from")?;
        let file = |parser: &mut Self| {
            parser.eat("library");
            let Kind::Literal(Literal::String(_)) = parser.kind() else {
                return Err(parser.unexpected("the name of a file, in double quotes"));
            };
            parser.skip();
            Ok(())
        };
        self.separated(",", file).map(drop)
    }

    /// What follows `foreign`. Only a linker needs it.
    pub(super) fn foreign_export(&mut self) -> Parsed<()> {
        self.expect("export")?;
        self.name("the name of a function")?;
        // That was the calling convention.
        if self.at_name() {
            self.skip();
        }
        Ok(())
    }

    /// What follows `from`.
    pub(super) fn selective_import(&mut self) -> Parsed<Import> {
        let (module, alias) = self.module_and_alias()?;
        self.expect("import")?;
        let qualifier = self.eat("qualified").then_some(alias);
        let items = Some(self.separated(",", Self::import_item)?);
        Ok(Import { module, qualifier, items, hidden: Vec::new() })
    }

    /// A module, and the name that would qualify what is imported from it.
    fn module_and_alias(&mut self) -> Parsed<(Name, Text)> {
        let module = self.module_name()?;
        let alias = if self.eat("as") { self.module_name()?.text } else { module.text.clone() };
        Ok((module, alias))
    }

    fn import_item(&mut self) -> Parsed<ImportItem> {
        if self.eat_prefix("::") {
            Ok(ImportItem::Type(self.name("the name of a type")?, self.parts()?))
        } else if self.eat("class") {
            Ok(ImportItem::Class(
                self.plain_or_bracketed_name("the name of a class")?,
                self.parts()?,
            ))
        } else if self.eat("generic") {
            self.name("the name of a generic function").map(ImportItem::Generic)
        } else if self.eat("derive") {
            self.derived()?;
            self.type_atoms().map(|_| ImportItem::Instance)
        } else if self.eat("instance") {
            self.plain_or_bracketed_name("the name of a class")?;
            self.type_atoms()?;
            self.context().map(|_| ImportItem::Instance)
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
