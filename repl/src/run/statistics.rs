//! What a run cost, for people and for programs.

use std::fmt;
use std::time::Duration;

use serde_json::Value;

use crate::text::show_bytes;
use crate::{Counts, Profile};

/// What a run cost. It displays as a table. Times are the CPU time of the whole process, where the
/// clock knows that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Why the stepper ran, or nothing if the native engine did.
    pub stepper_reason: Option<String>,
    /// The functions that outgrew the optimiser's budget, and kept plain code.
    pub plain_functions: Vec<String>,
    /// Whether all did, because a trial had shown that the run would be over sooner than the optimiser.
    pub is_brief: bool,
    /// Reading and checking the program.
    pub load_time: Duration,
    /// Making machine code.
    pub compile_time: Duration,
    /// The part of that for generating code, once the program has been optimised.
    pub code_generation_time: Duration,
    /// Rewriting, and writing the results.
    pub run_time: Duration,
    /// The part of that for collecting garbage.
    pub collection_time: Duration,
    /// The most bytes that the process has had resident, where the system says.
    pub peak_memory: Option<usize>,
    /// Rewrites, failures and nodes, which only the stepper counts.
    pub counts: Option<Counts>,
    /// The number of cycles, under that schedule.
    pub cycles: Option<u64>,
    /// What each function has cost, if that [has been asked for](crate::Options::profiles).
    pub profile: Option<Profile>,
}

impl Statistics {
    /// Rewrites and failures for each cycle.
    pub fn parallelism(&self) -> Option<f64> {
        let (counts, cycles) = (self.counts?, self.cycles?);
        Some((counts.rewrites + counts.failures) as f64 / cycles.max(1) as f64)
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        let fields = self.rows().into_iter().map(|row| (row.key.to_owned(), row.value));
        Value::Object(fields.collect()).to_string()
    }

    fn rows(&self) -> Vec<Row> {
        let row = |key, name, value: Value, text| Row { key, name, value, text };
        let word = |key, text: &str| row(key, key, text.into(), text.to_owned());
        let count = |key, count: u64| row(key, key, count.into(), count.to_string());
        let time = |key, name, time: Duration| {
            row(key, name, time.as_secs_f64().into(), format!("{:.3} s", time.as_secs_f64()))
        };

        let mut rows =
            vec![word("engine", if self.stepper_reason.is_some() { "stepper" } else { "native" })];
        rows.extend(self.stepper_reason.as_deref().map(|reason| word("reason", reason)));
        if self.is_brief {
            rows.push(row(
                "is_brief",
                "plain code",
                true.into(),
                "all, for so brief a run".to_owned(),
            ));
        }
        if let [first, others @ ..] = &self.plain_functions[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            let text = format!("`{first}`{more}, past the optimiser's budget");
            rows.push(row("plain_functions", "plain code", self.plain_functions[..].into(), text));
        }
        if let Some(counts) = self.counts {
            rows.extend([
                count("rewrites", counts.rewrites),
                count("failures", counts.failures),
                count("nodes", counts.nodes),
            ]);
        }
        rows.extend(self.cycles.map(|cycles| count("cycles", cycles)));
        rows.extend(
            self.parallelism()
                .map(|mean| row("parallelism", "parallelism", mean.into(), format!("{mean:.2}"))),
        );
        rows.push(time("load_seconds", "load", self.load_time));
        let optimising = self.compile_time.saturating_sub(self.code_generation_time);
        let rewriting = self.run_time.saturating_sub(self.collection_time);
        rows.extend([
            time("compile_seconds", "compile", self.compile_time),
            time("optimise_seconds", "  optimise", optimising),
            time("generate_seconds", "  generate", self.code_generation_time),
            time("run_seconds", "run", self.run_time),
            time("rewrite_seconds", "  rewrite", rewriting),
            time("collect_seconds", "  collect", self.collection_time),
        ]);
        rows.extend(
            self.peak_memory.map(|bytes| {
                row("peak_memory_bytes", "peak memory", bytes.into(), show_bytes(bytes))
            }),
        );
        rows
    }
}

struct Row {
    key: &'static str,
    name: &'static str,
    value: Value,
    text: String,
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for row in self.rows() {
            writeln!(f, "{:<12} {}", format!("{}:", row.name), row.text)?;
        }
        Ok(())
    }
}
