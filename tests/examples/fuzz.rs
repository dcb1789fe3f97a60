//! `fuzz load|run EXTENSION,… SECONDS SEED FOLDER…` damages the programs in the folders, and loads or runs them.
//!
//! Each trial is first saved as `trial.EXTENSION` in the current folder, where it stays after a crash or a
//! hang. One that panics is kept as `fault-NUMBER.EXTENSION`.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use contractum_tests::mutate::{self, Damage, Samples};
use quickcheck::Gen;

const HANG: Duration = Duration::from_secs(20);

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [mode, extensions, seconds, seed, folders @ ..] = &arguments[..] else {
        eprintln!("usage: fuzz load|run EXTENSION,… SECONDS SEED FOLDER…");
        return ExitCode::from(2);
    };
    let [seconds, seed] = [seconds, seed].map(|number| number.parse().expect("a whole number"));
    let samples = Samples::find(
        &Vec::from_iter(folders.iter().map(PathBuf::from)),
        &Vec::from_iter(extensions.split(',')),
    );
    let damage = if mode == "run" { Damage::Gentle } else { Damage::Rough };

    let (pulse, pulses) = mpsc::channel();
    thread::spawn(move || {
        while pulses.recv_timeout(HANG) != Err(RecvTimeoutError::Timeout) {}
        eprintln!("a trial hangs");
        process::exit(3);
    });
    let mut choices = Gen::from_size_and_seed(100, seed);
    let start = Instant::now();
    let (mut trials, mut accepted, mut faults) = (0, 0, 0);
    while start.elapsed().as_secs() < seconds {
        let (sample, text) = samples.mutant(&mut choices, damage);
        let named =
            |name: &str| PathBuf::from(name).with_extension(sample.extension().unwrap_or_default());
        fs::write(named("trial"), &text).expect("the current folder can be written");
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            let Some(program) = mutate::load(&named("trial"), sample) else { return };
            accepted += 1;
            if damage == Damage::Gentle {
                mutate::run(&program, &mut choices);
            }
        }));
        trials += 1;
        if outcome.is_err() {
            faults += 1;
            fs::write(named(&format!("fault-{trials}")), &text)
                .expect("the current folder can be written");
        }
        _ = pulse.send(());
    }
    println!("{trials} trials, {accepted} accepted, {faults} faults");
    ExitCode::from(u8::from(faults > 0))
}
