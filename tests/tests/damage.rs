//! No text makes a front end or an engine panic. `src/bin/fuzz.rs` does the same for as long as it is asked to.

use std::fs;
use std::path::Path;

use contractum_tests::mutate::{self, Damage, Samples};
use quickcheck::Gen;

/// How many of so many damaged examples are accepted.
fn accepted(extensions: &[&str], trials: usize, damage: Damage) -> usize {
    let samples =
        Samples::find(&[Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")], extensions);
    let folder = tempfile::tempdir().unwrap();
    let mut choices = Gen::from_size_and_seed(100, 1);
    let mut is_accepted = || {
        let (sample, text) = samples.mutant(&mut choices, damage);
        let path = folder.path().join(sample.file_name().unwrap());
        fs::write(&path, text).unwrap();
        let Some(program) = mutate::load(&path, sample) else { return false };
        if damage == Damage::Gentle {
            mutate::run(&program, &mut choices);
        }
        true
    };
    (0..trials).filter(|_| is_accepted()).count()
}

#[test]
fn damaged_examples_are_accepted_or_refused() {
    for extensions in
        [&["icl"][..], &["lean"], &["dactl"], &["gens"], &["rec"], &["par", "ghc", "strand"]]
    {
        assert!((1..200).contains(&accepted(extensions, 200, Damage::Rough)), "{extensions:?}");
    }
}

#[test]
fn those_that_are_accepted_run() {
    assert!(
        accepted(&["icl", "lean", "dactl", "rec", "par", "ghc", "strand"], 150, Damage::Gentle)
            > 20
    );
}
