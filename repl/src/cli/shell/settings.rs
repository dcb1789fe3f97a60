//! What `:set` changes. The settings are options of `run`, and are read as those are.

use std::collections::BTreeMap;
use std::error::Error as _;
use std::num::ParseIntError;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use contractum_dialect::Control as Order;

use crate::cli::arguments::{Control, bytes, seconds};
use crate::{Error, Marking, Options, Program};

/// An endless result must not take the whole machine before it is cut off.
const DEFAULT_MEMORY: usize = 1 << 30;

#[derive(Default, Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub(super) struct Values {
    #[command(flatten)]
    pub(super) control: Control,
    #[arg(long, value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    #[arg(long, value_parser = bytes)]
    pub(super) max_output: Option<usize>,
    #[arg(long)]
    pub(super) max_states: Option<usize>,
    #[arg(long, value_parser = ["on", "off"])]
    trace: Option<String>,
    #[arg(long, value_parser = ["on", "off"])]
    sharing: Option<String>,
    #[arg(long, value_parser = ["on", "off"])]
    stats: Option<String>,
}

#[derive(Default)]
pub(super) struct Settings {
    written: BTreeMap<String, String>,
    pub(super) values: Values,
}

/// The names of the settings, or the values that one takes.
pub(super) fn words(name: Option<&str>) -> Vec<String> {
    let command = Values::command();
    let mut settings = command.get_arguments();
    match name {
        None => settings.filter_map(|setting| setting.get_long()).map(str::to_owned).collect(),
        Some(name) => {
            let values = settings
                .find(|setting| setting.get_long() == Some(name))
                .map_or(Vec::new(), clap::Arg::get_possible_values);
            values
                .iter()
                .map(|value| value.get_name().to_owned())
                .chain(["default".to_owned()])
                .collect()
        }
    }
}

fn is_on(switch: &Option<String>) -> bool {
    switch.as_deref() == Some("on")
}

/// Why a setting does not take a value.
fn complaint(name: &str, value: &str, error: &clap::Error) -> String {
    // Our own parsers say what to write, and that of integers does not.
    let advice = error.source().filter(|cause| !cause.is::<ParseIntError>());
    match (&words(Some(name))[..], advice) {
        ([_], _) if value.is_empty() => format!("write `:set {name} VALUE`"),
        ([_], Some(advice)) => format!("`{name}` cannot be `{value}`; {advice}"),
        ([_], None) => format!("`{name}` takes a whole number or `default`, and not `{value}`"),
        (all, _) => format!("`{name}` takes one of: {}", all.join(", ")),
    }
}

impl Settings {
    pub(super) fn set(&mut self, name: &str, value: &str, options: &Options) -> Result<(), Error> {
        let names = words(None);
        if !names.iter().any(|known| known == name) {
            return Err(options.refusal(format!(
                "there is no setting `{name}`; these are: {}",
                names.join(", ")
            )));
        }
        let mut written = self.written.clone();
        match value {
            "default" | "none" => written.remove(name),
            "" if words(Some(name)).contains(&"on".to_owned()) => {
                written.insert(name.to_owned(), "on".to_owned())
            }
            _ => written.insert(name.to_owned(), value.to_owned()),
        };
        let arguments = written.iter().map(|(name, value)| format!("--{name}={value}"));
        self.values = Values::try_parse_from(arguments)
            .map_err(|error| options.refusal(complaint(name, value, &error)))?;
        self.written = written;
        Ok(())
    }

    pub(super) fn listing(&self) -> String {
        words(None)
            .iter()
            .map(|name| {
                format!("{name:<11} {}\n", self.written.get(name).map_or("default", String::as_str))
            })
            .collect()
    }

    pub(super) fn shows_statistics(&self) -> bool {
        is_on(&self.values.stats)
    }

    /// The policy that is set, if `program` has a use for one.
    pub(super) fn marking(&self, program: &Program) -> Option<Marking> {
        self.values.control.marking.filter(|_| program.loaded.control == Order::Strategy)
    }

    /// The options for an entry that starts now. Settings that `program` has no use for are left out.
    pub(super) fn options(&self, base: &Options, program: Option<&Program>) -> Options {
        let values = &self.values;
        let mut options = base.clone();
        options.limits.memory = options.limits.memory.min(DEFAULT_MEMORY);
        values.control.apply(&mut options);
        options.limits.deadline =
            values.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        options.trace = is_on(&values.trace);
        options.sharing = is_on(&values.sharing);
        let order = program.map(|program| program.loaded.control);
        options.strategy = options.strategy.filter(|_| order == Some(Order::Strategy));
        options.schedule = options.schedule.filter(|_| order == Some(Order::Markings));
        options
    }
}
