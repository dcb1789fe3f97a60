//! The prompt's commands: their table, and those that ask about the program.

use clap::ValueEnum;
use contractum_dialect::entry::Role;
use contractum_dialect::{Control, Diagnostic, closest, plural};

use super::{Next, Shell, settings};
use crate::cli::arguments::{Agree, Search};
use crate::cli::commands::{explore, print};
use crate::{Error, Finding, Marking, Program, Target, Walk, dialects};

pub(super) struct Command {
    pub(super) name: &'static str,
    usage: &'static str,
    help: &'static str,
    pub(super) operand: Operand,
    action: fn(&mut Shell, &str, Option<&mut Walk>) -> Result<Next, Error>,
}

/// What completion offers after a command.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Names,
    Path,
    /// It is given the first word after the command, if that is finished.
    Words(fn(Option<&str>) -> Vec<String>),
}

fn names_of<T: ValueEnum>() -> Vec<String> {
    T::value_variants()
        .iter()
        .filter_map(T::to_possible_value)
        .map(|value| value.get_name().to_owned())
        .collect()
}

/// A command may be cut short, and then means the first here that it starts.
#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = {
    use Operand::{Names, Path as File, Words};
    const TARGETS: Operand = Words(|_| names_of::<Target>());
    macro_rules! commands {
        ($($name:literal $usage:literal $operand:expr, $help:literal, $action:expr;)*) => {
            &[$(Command { name: $name, usage: $usage, help: $help, operand: $operand, action: $action }),*]
        };
    }
    commands! {
        "dialect" "NAME" Words(|_| dialects::names().into_iter().map(str::to_owned).collect()),
            "Switch dialect. Each keeps its own definitions.", |shell, name, _| shell.dialect(name);
        "as" "NAME" TARGETS, "Switch, and carry the program over by translation", |shell, name, _| shell.carry_over(name);
        "load" "FILE" File, "Make a file the program of its dialect", |shell, path, _| shell.load(&shell.path(path), None);
        "reload" "" Names, "Read that file again, and keep what has been entered since", |shell, _, _| shell.reload();
        "edit" "" Names, "Change the program in $VISUAL or $EDITOR", |shell, _, _| shell.edit();
        "list" "[NAME]" Names, "Show the program, or one definition", |shell, name, _| shell.list(name);
        "undo" "" Names, "Take back the last change to a program", |shell, _, _| shell.undo();
        "type" "EXPRESSION" Names, "Show a type in Clean, and elsewhere what a name is", |shell, text, _| shell.type_of(text);
        "step" "[GOAL | N]" Names, "Start to step through a goal, or make one step or N", |shell, text, walk| shell.step(text, walk);
        "back" "[N]" Names, "Take back one step, or N", |shell, text, walk| shell.back(text, walk);
        "continue" "" Names, "Go on to a breakpoint, or to the end", |shell, _, walk| shell.resume(walk);
        "break" "[SYMBOL]" Names, "Set or clear a breakpoint, or list them", |shell, name, _| shell.toggle_breakpoint(name);
        "redexes" "[N]" Names, "List what could be rewritten next, or take one", |shell, text, walk| shell.redexes(text, walk);
        "choose" "N" Names, "Take one of those", |shell, text, walk| shell.redexes(text, walk);
        "why" "[GOAL]" Names, "Say why each rule of a stuck call does not match", |shell, text, walk| shell.why(text, walk);
        "search" "[--witness] [GOAL]" Names, "Find every result", |shell, text, _| shell.search(text);
        "draw" "FILE [GOAL]" File, "Draw the graph as .svg or .dot, or the run as .html", |shell, text, walk| shell.draw(text, walk);
        "translate" "NAME" TARGETS, "Show the program in another dialect", |shell, name, _| shell.show_translation(name);
        "agree" "[GOAL]" Names, "Run in every dialect, strategy and engine, and compare", |shell, text, _| shell.agree(text);
        "check" "[confluence | monstr]" Words(|_| vec!["confluence".to_owned(), "monstr".to_owned()]),
            "Show the program's warnings, or check a property", |shell, text, _| shell.check(text);
        "set" "[NAME VALUE]" Words(settings::words), "Change a setting, or list them. `default` resets one.", |shell, text, _| shell.set(text);
        "stats" "[GOAL]" Names, "Show what the last run cost, or this one", |shell, text, _| shell.show_statistics(text);
        "save" "[FILE]" File, "Write the program as plain source", |shell, path, _| shell.save(path);
        "help" "" Names, "Show this", |shell, _, _| shell.say(&help());
        "quit" "" Names, "Leave, as Ctrl-D does", |_, _, _| Ok(Next::Quit);
    }
};

pub(super) fn find(name: &str) -> Result<&'static Command, Diagnostic> {
    let name = if name == "?" { "help" } else { name };
    let unknown = || {
        let hint = closest(name, COMMANDS.iter().map(|command| command.name))
            .unwrap_or("`:help` lists the commands".to_owned());
        Diagnostic::error(format!("there is no command `:{name}`")).help(hint)
    };
    COMMANDS.iter().find(|command| command.name.starts_with(name)).ok_or_else(unknown)
}

pub(super) fn obey(shell: &mut Shell, line: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
    let (name, operand) = line[1..].split_once(char::is_whitespace).unwrap_or((&line[1..], ""));
    let (command, operand) =
        (find(name).map_err(|error| shell.base.refused(error))?, operand.trim());
    let is_needed = command.usage.starts_with(char::is_uppercase);
    if is_needed && operand.is_empty() || command.usage.is_empty() && !operand.is_empty() {
        return Err(shell.base.refusal(format!(
            "write `{}`",
            format!(":{} {}", command.name, command.usage).trim_end()
        )));
    }
    (command.action)(shell, operand, walk)
}

/// A type in which nothing must be unique says no more with its attributes than without them.
fn without_idle_attributes(signature: &str) -> String {
    if signature.contains('*') {
        return signature.to_owned();
    }
    let types =
        signature.split(", [").next().filter(|_| signature.contains("<=")).unwrap_or(signature);
    let parts = types.split_inclusive(':').map(|part| {
        part.strip_suffix(':').map_or(part, |part| part.trim_end_matches(char::is_alphanumeric))
    });
    parts.collect::<String>().replace('.', "")
}

fn help() -> String {
    let line = |command: &Command| {
        format!("  :{:<29}{}\n", format!("{} {}", command.name, command.usage), command.help)
    };
    format!(
        "Enter definitions and goals as a file would have them. An entry goes on while it is\n\
         unfinished, or from `:{{` to `:}}`. Without a GOAL, a command takes the last one.\n\n{}",
        COMMANDS.iter().map(line).collect::<String>()
    )
}

impl Shell {
    pub(super) fn say(&self, text: &str) -> Result<Next, Error> {
        print(text, &self.base).map(|()| Next::Stay)
    }

    fn conclude(&mut self, finding: &Finding) -> Result<Next, Error> {
        self.status = self.status.max(u8::from(!finding.holds && self.status == 0));
        self.say(&finding.text)
    }

    fn dialect(&mut self, name: &str) -> Result<Next, Error> {
        self.switch(
            dialects::choose(Some(name), None, &[]).map_err(|error| self.base.refused(error))?,
        );
        Ok(Next::Leave)
    }

    fn translation(&self, name: &str) -> Result<(Target, String), Error> {
        let unknown = |_| {
            self.base.refusal(format!(
                "a program can be translated to: {}",
                names_of::<Target>().join(", ")
            ))
        };
        let (target, options) = (
            Target::from_str(name.trim_start_matches("--to").trim(), true).map_err(unknown)?,
            self.options(None),
        );
        let program = Program::load(self.document.input(None).goal_optional().whole(), &options)?;
        let marking = self
            .settings
            .values
            .control
            .marking
            .filter(|_| target.is_marked() && program.loaded.control == Control::Strategy);
        Ok((target, program.translate(target, marking.map(Marking::policy), &options)?))
    }

    fn show_translation(&self, name: &str) -> Result<Next, Error> {
        self.say(&self.translation(name)?.1)
    }

    fn carry_over(&mut self, name: &str) -> Result<Next, Error> {
        let (target, text) = self.translation(name)?;
        self.adopt(super::Document::new(target.writer()).with_text(text))?;
        self.note("`:list` shows the program, with the names that it now has.");
        Ok(Next::Leave)
    }

    fn undo(&mut self) -> Result<Next, Error> {
        let document =
            self.earlier.pop().ok_or_else(|| self.base.refusal("there is nothing to undo"))?;
        self.switch(document.dialect);
        self.document = document;
        Ok(Next::Leave)
    }

    /// The definitions of a name, each with its role.
    fn definitions(&self, name: &str) -> Vec<(Role, &str)> {
        let is_meant = |own: &str| {
            own == name
                || own.rsplit_once('/').is_some_and(|pair| pair.0 == name)
                || own.split_once(' ').is_some_and(|pair| pair.1 == name)
        };
        let own = self
            .document
            .prompting()
            .outline(&self.document.text)
            .into_iter()
            .filter(|definition| is_meant(&definition.name));
        own.map(|definition| (definition.role, &self.document.text[definition.range])).collect()
    }

    fn list(&self, name: &str) -> Result<Next, Error> {
        match &self.definitions(name)[..] {
            _ if name.is_empty() => self.say(&self.document.text),
            [] => Err(self.base.refusal(format!("the program has no definition of `{name}`"))),
            own => self.say(
                &own.iter().map(|definition| format!("{}\n", definition.1)).collect::<String>(),
            ),
        }
    }

    fn type_of(&self, text: &str) -> Result<Next, Error> {
        const NAME: &str = "it`";
        let options = self.options(None);
        if self.document.dialect.name() == "clean" {
            let typed = |document: &super::Document| {
                Program::load(document.input(None).goal_optional().with_types(), &options)
            };
            let listed = |program: &Program, name: &str| {
                program
                    .types()
                    .iter()
                    .find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(" ::")?.to_owned()))
            };
            let own = match listed(&typed(&self.document)?, text) {
                Some(own) => own,
                None if let Some(line) = self.document.prompting().declaration(text) => {
                    return self.say(&format!("{line}\n"));
                }
                None => listed(
                    &typed(
                        &self
                            .document
                            .with_text(format!("{}\n{NAME} = {text}\n", self.document.text)),
                    )?,
                    NAME,
                )
                .unwrap_or_default(),
            };
            return self.say(&format!("{text} ::{}\n", without_idle_attributes(&own)));
        }
        let name =
            self.document.prompting().lexicon().code(text).first().map_or("", |word| word.text);
        let declared: String = self
            .definitions(name)
            .iter()
            .filter(|own| own.0 == Role::Declaration)
            .map(|own| format!("{}\n", own.1))
            .collect();
        if !declared.is_empty() {
            return self.say(&declared);
        }
        let program = self.document.check(&options)?;
        let kernel = &program.loaded.program;
        let describe = |symbol: contractum_kernel::SymbolId| {
            let kind = match kernel.rules_of(symbol).len() {
                _ if kernel[symbol].builtin.is_some() => "a builtin".to_owned(),
                0 => "a constructor".to_owned(),
                count => format!("a function with {}", plural(count, "rule")),
            };
            format!("{name} is {kind}, and takes {}\n", plural(kernel[symbol].arity, "argument"))
        };
        let is_direct =
            program.loaded.control != Control::Machine && program.loaded.as_dactl.is_none();
        let found: String = kernel
            .symbols()
            .filter(|&symbol| is_direct && kernel[symbol].name == name)
            .map(describe)
            .collect();
        match self.definitions(name).len() {
            _ if !found.is_empty() => self.say(&found),
            0 if self.document.prompting().vocabulary().contains(&name) => {
                self.say(&format!("{name} is built in\n"))
            }
            0 => Err(options.refusal(format!("the program does not define `{name}`"))),
            count => {
                self.say(&format!("{name} has {}, and no type\n", plural(count, "definition")))
            }
        }
    }

    fn search(&self, text: &str) -> Result<Next, Error> {
        let goal = text.strip_prefix("--witness");
        let (program, options) = self.program(&self.goal(goal.unwrap_or(text).trim()), false)?;
        explore(
            &program,
            self.settings.values.own.max_states.unwrap_or(Search::DEFAULT_STATES),
            goal.is_some(),
            &options,
        )
        .map(|()| Next::Stay)
    }

    fn agree(&mut self, text: &str) -> Result<Next, Error> {
        let mut options = self.options(None);
        options.limits.deadline = None;
        let program = Program::load(self.document.input(self.goal(text).as_deref()), &options)?;
        self.conclude(
            &program
                .agree(self.settings.values.own.timeout.unwrap_or(Agree::DEFAULT_TIME), &options)?,
        )
    }

    fn check(&mut self, property: &str) -> Result<Next, Error> {
        let options = self.options(None);
        let program = Program::load(self.document.input(None).goal_optional().whole(), &options)?;
        match property.trim_start_matches('-') {
            "" => self
                .say(&format!("{}\n", program.warnings().unwrap_or("no errors, and no warnings"))),
            "confluence" => self.conclude(&program.check_confluence(&options)?),
            "monstr" => {
                program.check_monstr(&options).and_then(|()| self.say("the rules keep to MONSTR\n"))
            }
            _ => Err(options.refusal("write `:check`, `:check confluence` or `:check monstr`")),
        }
    }

    fn set(&mut self, text: &str) -> Result<Next, Error> {
        if text.is_empty() {
            return self.say(&self.settings.listing());
        }
        let (name, value) =
            text.trim_start_matches('-').split_once([' ', '=']).unwrap_or((text, ""));
        self.settings.set(name, value.trim(), &self.base).map(|()| Next::Stay)
    }

    fn show_statistics(&mut self, text: &str) -> Result<Next, Error> {
        if !text.is_empty() {
            self.evaluate(self.goal(text))?;
        }
        self.say(
            &self
                .statistics
                .as_ref()
                .ok_or_else(|| self.base.refusal("nothing has been run yet"))?
                .to_string(),
        )
    }
}
