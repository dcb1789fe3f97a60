//! What has led to a failure or a limit, in terms of the user's functions.

use contractum_dialect::{Diagnostic, plural};
use contractum_kernel::{Backtrace, Limit, Origin, Stop};

use super::Run;
use super::functions::Functions;
use crate::{Error, Program};

/// With so many calls waiting, a recursion is deep.
const DEEP: usize = 10_000;
const SHOWN_CALLERS: usize = 12;

impl Run<'_> {
    /// The error for a run that has stopped, with all that is known of how it came there.
    pub(super) fn retraced(&self, error: Error, stop: &Stop, backtrace: &Backtrace) -> Error {
        let Stop::Failed { failure, origin } = stop else {
            return self.program.with_running(error, stop, backtrace);
        };
        // The replay loads the same texts, in the same order.
        match self.replay(failure) {
            Some((call, places)) => {
                let error = error.annotated(|own| {
                    call.iter().fold(own, |own, call| own.note(format!("the call is `{call}`")))
                });
                self.program.with_callers(error, *origin, &places)
            }
            None => self.program.with_callers(error, *origin, &backtrace.places),
        }
    }
}

impl Program {
    /// Those of the places that lie in a function of the user's, each with its name.
    fn in_functions(&self, places: &[Origin]) -> Vec<(Origin, &str)> {
        let functions = Functions::of(self);
        places.iter().filter_map(|&own| Some((own, functions.at(own)?))).collect()
    }

    fn with_running(&self, error: Error, stop: &Stop, backtrace: &Backtrace) -> Error {
        let Stop::Limit(Limit::Memory | Limit::Time) = stop else { return error };
        let known = self.in_functions(&backtrace.places);
        let is_deep = backtrace.depth >= DEEP;
        // At the top of a recursion may be any function that it calls.
        let calls = |name: &str| known.iter().filter(|own| own.1 == name).count();
        let running = known.iter().rev().max_by_key(|own| if is_deep { calls(own.1) } else { 0 });
        error.annotated(|mut own| {
            if let Some(&(origin, name)) = running {
                own = own.note(format!("`{name}` was running, at {}", self.sources.place(origin)));
            }
            match is_deep {
                true => own.note(format!(
                    "it is a deep recursion: {} had not returned",
                    plural(backtrace.depth, "call")
                )),
                false => own,
            }
        })
    }

    /// `places` are those of calls, the innermost first. Of a run of them in one function, that is the one shown.
    fn with_callers(&self, error: Error, failure: Origin, places: &[Origin]) -> Error {
        let mut calls = self.in_functions(places);
        calls.dedup_by_key(|call| call.1);
        calls.retain(|call| call.0 != failure);
        if calls.is_empty() {
            return error;
        }
        let line = |&(origin, name): &(Origin, &str)| {
            format!("in `{name}`, at {}", self.sources.place(origin))
        };
        let mut lines = Vec::from_iter(calls.iter().take(SHOWN_CALLERS).map(line));
        lines.extend((calls.len() > SHOWN_CALLERS).then(|| "…".to_owned()));
        error.annotated(|own: Diagnostic| own.note(lines.join("\n")))
    }
}
