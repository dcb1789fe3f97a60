//! What Clean's uniqueness check lets through can be updated in place.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use contractum::{Engine, ErrorKind};
use contractum_tests::arrays::{Manner, Script};
use contractum_tests::rows::Rows;
use contractum_tests::{check, run};

#[test]
fn updating_in_place_equals_copying() {
    static ACCEPTED: AtomicUsize = AtomicUsize::new(0);
    static REFUSED: AtomicUsize = AtomicUsize::new(0);
    fn holds(script: Script) {
        let on = |engine, text: String| run("clean", &text, |options| options.engine = engine);
        let copied = on(Engine::Stepper, script.copying()).unwrap();
        match on(contractum_tests::NATIVE, script.in_place()) {
            Ok(result) => {
                assert_ne!(script.manner, Manner::Faulty);
                assert_eq!(result, copied);
                assert_eq!(on(Engine::Stepper, script.in_place()).unwrap(), copied);
                ACCEPTED.fetch_add((script.manner == Manner::Careless).into(), Relaxed);
            }
            Err(error) => {
                assert_ne!(script.manner, Manner::Threaded, "{error}");
                assert!(
                    error.kind() == ErrorKind::Refused && error.to_string().contains("unique"),
                    "{error}"
                );
                REFUSED.fetch_add((script.manner == Manner::Careless).into(), Relaxed);
            }
        }
    }
    check(300, holds as fn(Script));
    assert!(
        ACCEPTED.load(Relaxed) >= 20 && REFUSED.load(Relaxed) >= 20,
        "{ACCEPTED:?} {REFUSED:?}"
    );
}

#[test]
fn a_row_that_is_taken_out_is_updated_in_place_only_if_nothing_sees_it() {
    static ACCEPTED: AtomicUsize = AtomicUsize::new(0);
    fn holds(rows: Rows) {
        let on = |engine, text: String| run("clean", &text, |options| options.engine = engine);
        match on(Engine::Stepper, rows.in_place()) {
            Ok(result) => {
                assert_eq!(on(Engine::Stepper, rows.copying()).unwrap(), result);
                assert_eq!(on(contractum_tests::NATIVE, rows.in_place()).unwrap(), result);
                ACCEPTED.fetch_add(1, Relaxed);
            }
            Err(error) => assert!(error.to_string().contains("unique"), "{error}"),
        }
    }
    check(600, holds as fn(Rows));
    assert!(ACCEPTED.load(Relaxed) >= 100, "{ACCEPTED:?}");
}
