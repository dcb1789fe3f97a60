//! The table of the prompt's commands.

use contractum_dialect::{Diagnostic, closest};

use super::{Next, Session, settings};
use crate::{Dialects, Error, Walk};

pub(super) struct Command {
    pub(super) name: &'static str,
    usage: &'static str,
    help: &'static str,
    pub(super) operand: Operand,
    action: fn(&mut Session, &str, Option<&mut Walk>) -> Result<Next, Error>,
}

/// What completion offers after a command.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Names,
    Path,
    /// It is given the first word after the command, if that is finished.
    Words(fn(&Dialects, Option<&str>) -> Vec<&'static str>),
}

/// A command may be cut short, and then means the first here that it starts.
#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = {
    use Operand::{Names, Path as File, Words};
    const TARGETS: Operand = Words(|dialects, _| dialects.targets().map(|own| own.name).collect());
    macro_rules! commands {
        ($($name:literal $usage:literal $operand:expr, $help:literal, $action:expr;)*) => {
            &[$(Command { name: $name, usage: $usage, help: $help, operand: $operand, action: $action }),*]
        };
    }
    commands! {
        "dialect" "NAME" Words(|dialects, _| dialects.names()),
            "Switch dialect. Each keeps its own definitions.", |session, name, _| session.dialect(name);
        "as" "NAME" TARGETS, "Switch, and carry the program over by translation", |session, name, _| session.carry_over(name);
        "load" "FILE" File, "Make a file the program of its dialect", |session, path, _| session.load_file(&session.path(path), None);
        "reload" "" Names, "Read that file again, and keep what has been entered since", |session, _, _| session.reload();
        "edit" "[NAME]" Names, "Change the program, or the module that has NAME, in $VISUAL or $EDITOR", |session, name, _| session.edit(name);
        "list" "[NAME]" Names, "Show the program, one definition, or an imported module", |session, name, _| session.list(name);
        "undo" "" Names, "Take back the last change to a program", |session, _, _| session.undo();
        "type" "EXPRESSION" Names, "Show a type, or without types what a name is", |session, text, _| session.type_of(text);
        "step" "[GOAL | N]" Names, "Start to step through a goal, or make one step or N", |session, text, walk| session.step(text, walk);
        "back" "[N]" Names, "Take back one step, or N", |session, text, walk| session.back(text, walk);
        "continue" "" Names, "Go on to a breakpoint, or to the end", |session, _, walk| session.resume(walk);
        "break" "[SYMBOL]" Names, "Set or clear a breakpoint, or list them", |session, name, _| session.toggle_breakpoint(name);
        "redexes" "[N]" Names, "List what could be rewritten next, or take one", |session, text, walk| session.redexes(text, walk);
        "choose" "N" Names, "Take one of those", |session, text, walk| session.redexes(text, walk);
        "why" "[GOAL]" Names, "Say why each rule of a stuck call does not match", |session, text, walk| session.why(text, walk);
        "search" "[--witness] [GOAL]" Names, "Find every result", |session, text, _| session.search(text);
        "draw" "FILE [GOAL]" File, "Draw the graph as .svg or .dot, or the run as .html", |session, text, walk| session.draw(text, walk);
        "translate" "NAME" TARGETS, "Show the program in another dialect", |session, name, _| session.show_translation(name);
        "agree" "[GOAL]" Names, "Run in every dialect, strategy and engine, and compare", |session, text, _| session.agree(text);
        "check" "[confluence | monstr]" Words(|_, _| vec!["confluence", "monstr"]),
            "Show the program's warnings, or check a property", |session, text, _| session.check(text);
        "set" "[NAME VALUE]" Words(|_, name| settings::words(name)), "Change a setting, or list them. `default` resets one.", |session, text, _| session.set(text);
        "stats" "[GOAL]" Names, "Show what the last run cost, or this one", |session, text, _| session.show_statistics(text);
        "save" "[FILE]" File, "Write the program as plain source", |session, path, _| session.save(path);
        "info" "NAME" Names, "Show a name's definition, with its constructors, instances and fixity", |session, name, _| session.info(name);
        "doc" "NAME" Names, "Show the comment above its definition", |session, name, _| session.documentation(name);
        "browse" "MODULE" Names, "List what a module declares", |session, name, _| session.browse(name);
        "help" "" Names, "Show this", |session, _, _| session.say(&help());
        "quit" "" Names, "Leave, as Ctrl-D does", |session, _, _| Ok(session.leave());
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

pub(super) fn obey(
    session: &mut Session,
    line: &str,
    walk: Option<&mut Walk>,
) -> Result<Next, Error> {
    let (name, operand) = line[1..].split_once(char::is_whitespace).unwrap_or((&line[1..], ""));
    let command = find(name).map_err(|error| session.base.refused(error))?;
    let operand = operand.trim();
    let is_needed = command.usage.starts_with(char::is_uppercase);
    if is_needed && operand.is_empty() || command.usage.is_empty() && !operand.is_empty() {
        let usage = format!(":{} {}", command.name, command.usage);
        return Err(session.base.refusal(format!("write `{}`", usage.trim_end())));
    }
    (command.action)(session, operand, walk)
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
