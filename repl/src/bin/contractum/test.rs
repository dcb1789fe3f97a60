//! `test`: marking files by the goals in their comments, or by a teacher's.

use contractum::test::{Runner, Verdict};
use contractum::{Error, Options};

use super::arguments::Test;
use super::commands::print;
use super::prepare;

/// Several goals run at once, and any may be out to take all that it can.
const DEFAULT_MEMORY: usize = 512 << 20;

pub(crate) fn run(arguments: &Test) -> Result<u8, Error> {
    let Test { paths, goals, format, .. } = arguments;
    let mut options = Options::default();
    (options.import_folders, options.threads) = (arguments.import_folders.clone(), arguments.jobs);
    options.limits.memory =
        arguments.max_memory.unwrap_or(options.limits.memory.min(DEFAULT_MEMORY));
    let mut runner = Runner::new(prepare(options));
    (runner.time, runner.is_sandboxed) =
        (arguments.timeout.unwrap_or(runner.time), !arguments.no_sandbox);
    let options = &runner.options;

    let examples = goals.as_ref().map(|path| runner.goals_of(path)).transpose()?;
    let mut files = runner.files(paths)?;
    let own = goals.as_ref().and_then(|path| options.files.identity(path));
    files.retain(|file| {
        own.is_none() || paths.contains(file) || options.files.identity(file) != own
    });
    let mut verdicts = Vec::new();
    runner.mark_all(&files, examples.as_deref(), |marks| {
        let heading =
            if verdicts.is_empty() && !marks.is_empty() { format.heading() } else { String::new() };
        verdicts.extend(marks.iter().map(|mark| mark.verdict));
        print(&(heading + &format.file(&marks)), options)
    })?;
    if verdicts.is_empty() {
        let reason = if files.is_empty() {
            "there is no `.icl` file"
        } else {
            "no goal has a value after it, as in `// Start = f 3 // 7`"
        };
        return Err(options.refusal(format!("there is nothing to test: {reason}")));
    }
    print(&format.ending(&verdicts), options)?;
    Ok(u8::from(verdicts.iter().any(|&verdict| verdict != Verdict::Pass)))
}
