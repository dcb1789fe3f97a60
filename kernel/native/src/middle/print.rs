//! The middle language as text, for people who work on the optimiser.

use std::fmt::{self, Write};

use contractum_kernel::Program;

use super::{Atom, Binding, Block, Exit, FunctionId, Module, Op, Rep, Statement, Var};
use crate::word::Tag;

impl Module {
    /// The functions that the goals reach.
    pub(crate) fn show(&self, program: &Program) -> String {
        let mut printer = Printer { module: self, program, text: String::new() };
        for function in self.reachable().into_iter().flatten().map(|id| &self.functions[id]) {
            _ = writeln!(
                printer.text,
                "{}({}) -> {:?}:",
                function.name,
                list(&function.parameters),
                function.result
            );
            _ = printer.block(&function.body, 2);
        }
        printer.text
    }
}

struct Printer<'a> {
    module: &'a Module,
    program: &'a Program,
    text: String,
}

impl Printer<'_> {
    fn block(&mut self, block: &Block, indent: usize) -> fmt::Result {
        for statement in &block.statements {
            match statement {
                Statement::Let(_) => {}
                Statement::Cycle(_) => writeln!(self.text, "{:indent$}cycle:", "")?,
                Statement::Delay(var, ..) => writeln!(self.text, "{:indent$}{var} = delay:", "")?,
                Statement::Join(label, parameters, _) => writeln!(
                    self.text,
                    "{:indent$}join j{}({}):",
                    "",
                    label.index(),
                    list(parameters)
                )?,
            }
            let inner = if let Statement::Let(_) = statement { indent } else { indent + 2 };
            for Binding { var, op, arguments } in statement.bindings() {
                writeln!(
                    self.text,
                    "{:inner$}{var} = {}({})",
                    "",
                    self.op(*op),
                    self.atoms(arguments)
                )?;
            }
            if let Some(block) = statement.block() {
                self.block(block, inner)?;
            }
        }
        let atoms = self.atoms(block.exit.atoms());
        match &block.exit {
            Exit::Return(_) => writeln!(self.text, "{:indent$}return {atoms}", ""),
            Exit::Jump(label, _) => {
                writeln!(self.text, "{:indent$}jump j{}({atoms})", "", label.index())
            }
            Exit::Fail(failure, _) => {
                writeln!(self.text, "{:indent$}fail: {}", "", self.module.failures[*failure])
            }
            Exit::Switch(on, cases, default) => {
                writeln!(self.text, "{:indent$}switch {atoms}", "")?;
                for (key, arm) in cases {
                    let key = if on.rep().is_word() {
                        self.tag(Tag::of_key(*key))
                    } else {
                        key.to_string()
                    };
                    writeln!(self.text, "{:indent$}case {key}:", "")?;
                    self.block(arm, indent + 2)?;
                }
                if let Some(arm) = default {
                    writeln!(self.text, "{:indent$}default:", "")?;
                    self.block(arm, indent + 2)?;
                }
                Ok(())
            }
        }
    }

    fn op(&self, op: Op) -> String {
        let name = |function: FunctionId| &self.module.functions[function].name;
        match op {
            Op::Construct(tag) => format!("new {}", self.tag(tag)),
            Op::Suspend(function) => format!("suspend {}", name(function)),
            Op::Call(function) => format!("call {}", name(function)),
            Op::Field(tag, index) => format!("{}.{index}", self.tag(tag)),
            Op::Element(_) => "element".into(),
            Op::Store(_) => "store".into(),
            Op::Move(_) => "move".into(),
            Op::Box(_) => "box".into(),
            Op::Unbox(_) => "unbox".into(),
            Op::Compute(builtin) => builtin.name().into(),
            Op::Apply(application) => {
                format!("apply {}", self.module.applications[application].0.name())
            }
            Op::Global(function) => format!("global {}", name(function)),
            Op::StartRun(producer) => format!("start run {producer}"),
            Op::EndRun(producer) => format!("end run {producer}"),
            _ => format!("{op:?}").to_lowercase(),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        list(atoms.iter().map(|atom| match *atom {
            Atom::Var(var) => var.to_string(),
            Atom::Int(int) => format!("{int}#"),
            Atom::Real(bits) => format!("{:?}#", f64::from_bits(bits)),
            Atom::Word(word) => match word.as_small() {
                Some(int) => int.to_string(),
                None if let Some(real) = word.as_real() => format!("{real:?}"),
                None if word.payload() == 0 => self.tag(word.tag()),
                None => format!("{}…", self.tag(word.tag())),
            },
        }))
    }

    fn tag(&self, tag: Tag) -> String {
        match (self.module.data.shape(tag).symbol, tag) {
            (Some(symbol), _) => &self.program[symbol].name,
            (_, Tag::INT) => "INT",
            (_, Tag::REAL) => "REAL",
            (_, Tag::CHAR) => "CHAR",
            (_, Tag::STRING) => "STRING",
            _ => "THUNK",
        }
        .to_owned()
    }
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = match self.rep {
            Rep::Lazy => 'z',
            Rep::Value => 'v',
            Rep::Int => 'i',
            Rep::Real => 'r',
        };
        write!(f, "{letter}{}", self.id)
    }
}
