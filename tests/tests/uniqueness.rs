//! What Clean's uniqueness check lets through can be updated in place.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use contractum::{Engine, ErrorKind};
use contractum_tests::arrays::{Manner, Script};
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
