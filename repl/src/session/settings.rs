//! What `:set` changes.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::str::FromStr;
use std::time::Duration;

use contractum_dialect::Order;

use crate::text::{Named, parse_bytes, parse_seconds, parse_threads};
use crate::{Engine, Error, Marking, Notation, Options, Program, ScheduleName, Strategy};

/// An endless result must not take the whole machine before it is cut off.
const DEFAULT_MEMORY: usize = 1 << 30;

/// Why a setting does not take a value.
enum Complaint {
    NotListed,
    NotWhole,
    Advice(&'static str),
}

macro_rules! settings {
    ($($name:literal $field:ident: $type:ty = $parse:expr, $choices:expr;)*) => {
        /// Each is nothing until it has been set.
        #[derive(Default)]
        pub(super) struct Settings {
            written: BTreeMap<String, String>,
            $(pub(super) $field: Option<$type>,)*
        }

        const NAMES: &[&str] = &[$($name),*];

        /// The values that a setting takes, if they can be listed.
        fn choices(name: &str) -> Vec<&'static str> {
            match name {
                $($name => $choices,)*
                _ => Vec::new(),
            }
        }

        impl Settings {
            fn assign(&mut self, name: &str, value: Option<&str>) -> Result<(), Complaint> {
                match name {
                    $($name => self.$field = value.map($parse).transpose()?,)*
                    _ => {}
                }
                Ok(())
            }
        }
    };
}

settings! {
    "strategy" strategy: Strategy = listed, names::<Strategy>();
    "marking" marking: Marking = listed, names::<Marking>();
    "schedule" schedule: ScheduleName = listed, names::<ScheduleName>();
    "seed" seed: u64 = whole, vec![];
    "engine" engine: Engine = listed, names::<Engine>();
    "threads" threads: NonZero<usize> = |text| parse_threads(text).map_err(Complaint::Advice), vec![];
    "max-steps" max_steps: u64 = whole, vec![];
    "max-memory" max_memory: usize = size, vec![];
    "timeout" timeout: Duration = |text| parse_seconds(text).map_err(Complaint::Advice), vec![];
    "max-output" max_output: usize = size, vec![];
    "max-states" max_states: usize = whole, vec![];
    "trace" trace: bool = switch, vec!["on", "off"];
    "notation" notation: Notation = listed, names::<Notation>();
    "library" library: bool = switch, vec!["on", "off"];
    "sharing" sharing: bool = switch, vec!["on", "off"];
    "stats" stats: bool = switch, vec!["on", "off"];
}

fn names<T: Named>() -> Vec<&'static str> {
    T::all().into_iter().map(T::name).collect()
}

fn listed<T: Named>(text: &str) -> Result<T, Complaint> {
    T::from_name(text).ok_or(Complaint::NotListed)
}

fn whole<T: FromStr>(text: &str) -> Result<T, Complaint> {
    text.parse().map_err(|_| Complaint::NotWhole)
}

fn size(text: &str) -> Result<usize, Complaint> {
    parse_bytes(text).map_err(Complaint::Advice)
}

fn switch(text: &str) -> Result<bool, Complaint> {
    match text {
        "on" | "" => Ok(true),
        "off" => Ok(false),
        _ => Err(Complaint::NotListed),
    }
}

/// The names of the settings, or the values that one takes.
pub(super) fn words(name: Option<&str>) -> Vec<&'static str> {
    name.map_or(NAMES.to_vec(), |name| [choices(name), vec!["default"]].concat())
}

impl Settings {
    pub(super) fn set(&mut self, name: &str, value: &str, options: &Options) -> Result<(), Error> {
        if !NAMES.contains(&name) {
            return Err(options.refusal(format!(
                "there is no setting `{name}`; these are: {}",
                NAMES.join(", ")
            )));
        }
        let given = Some(value).filter(|value| !matches!(*value, "default" | "none"));
        self.assign(name, given).map_err(|complaint| {
            options.refusal(match complaint {
                Complaint::NotListed => {
                    format!("`{name}` takes one of: {}", words(Some(name)).join(", "))
                }
                _ if value.is_empty() => format!("write `:set {name} VALUE`"),
                Complaint::NotWhole => {
                    format!("`{name}` takes a whole number or `default`, and not `{value}`")
                }
                Complaint::Advice(advice) => format!("`{name}` cannot be `{value}`; {advice}"),
            })
        })?;
        let shown = given.map_or("default", |value| if value.is_empty() { "on" } else { value });
        self.written.insert(name.to_owned(), shown.to_owned());
        Ok(())
    }

    pub(super) fn listing(&self) -> String {
        let line = |&name: &&str| {
            format!("{name:<11} {}\n", self.written.get(name).map_or("default", String::as_str))
        };
        NAMES.iter().map(line).collect()
    }

    /// The policy that is set, if `program` has a use for one.
    pub(super) fn marking(&self, program: &Program) -> Option<Marking> {
        self.marking.filter(|_| program.loaded.order == Order::Free)
    }

    /// The options for an entry that starts now. Settings that `program` has no use for are left out.
    pub(super) fn options(&self, base: &Options, program: Option<&Program>) -> Options {
        let (order, seed) =
            (program.map(|program| program.loaded.order), self.seed.unwrap_or(base.seed));
        let schedule = self.schedule.map(|name| name.seeded(seed));
        let mut options = Options {
            strategy: self.strategy.or(base.strategy).filter(|_| order == Some(Order::Free)),
            schedule: schedule.or(base.schedule).filter(|_| order == Some(Order::Markings)),
            seed,
            engine: self.engine.unwrap_or(base.engine),
            threads: self.threads.or(base.threads),
            trace: self.trace.unwrap_or(base.trace),
            notation: self.notation.unwrap_or(base.notation),
            shows_library: self.library.unwrap_or(base.shows_library),
            sharing: self.sharing.unwrap_or(base.sharing),
            ..base.clone()
        };
        options.limits.steps = self.max_steps.or(base.limits.steps);
        options.limits.memory = self.max_memory.unwrap_or(base.limits.memory.min(DEFAULT_MEMORY));
        if self.timeout.is_some() {
            options.limits.set_timeout(self.timeout);
        }
        options
    }
}
