//! What follows a solve: its derivatives, the stand-ins that hand them to Pyomo, and other starts.

#[path = "../../benches/sensitivity/changed.rs"]
mod changed;
#[path = "../common/mod.rs"]
mod common;
mod derived;
#[allow(dead_code)] // The tests of .nl files use the rest.
#[path = "../nl/file.rs"]
mod file;
#[path = "../program/mod.rs"]
mod program;
mod properties;
mod random;
#[cfg(unix)]
mod stand_ins;
mod starts;
#[path = "../../benches/sensitivity/trial.rs"]
mod trial;

use arcnlp::{LoadOptions, Model};

fn load(text: &str) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.nl");
    std::fs::write(&path, text).unwrap();
    arcnlp::load(path, &LoadOptions::default()).unwrap()
}

/// NaN is expected only where it is given.
#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| {
        (a - b).abs() <= 1e-6 * b.abs().max(1.0) || (a.is_nan() && b.is_nan())
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}
