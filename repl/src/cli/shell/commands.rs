//! The table of the prompt's commands.

use contractum_dialect::{Diagnostic, closest};

use super::program::target_names;
use super::{Next, Shell, settings};
use crate::{Error, Walk, dialects};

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

/// A command may be cut short, and then means the first here that it starts.
#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = {
    use Operand::{Names, Path as File, Words};
    const TARGETS: Operand = Words(|_| target_names());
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
        "quit" "" Names, "Leave, as Ctrl-D does", |shell, _, _| Ok(shell.quit());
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
    let command = find(name).map_err(|error| shell.base.refused(error))?;
    let operand = operand.trim();
    let is_needed = command.usage.starts_with(char::is_uppercase);
    if is_needed && operand.is_empty() || command.usage.is_empty() && !operand.is_empty() {
        let usage = format!(":{} {}", command.name, command.usage);
        return Err(shell.base.refusal(format!("write `{}`", usage.trim_end())));
    }
    (command.action)(shell, operand, walk)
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
