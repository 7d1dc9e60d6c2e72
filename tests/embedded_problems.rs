//! The built-in problems are the problems that they claim to be.

mod common;

use arcnlp::{Backend, LoadOptions, Model, Problem};
use common::reference_values::checksums;

const FROM_CUTEST: &str = "HS71 HS100 BT1 BT4 BT12 MARATOS CUBENE SINVALNE HS7 HS8 HS40 HS79 \
    POWELLBS CB2 HS104 HUBFIT MAKELA2 MIFFLIN2 POLAK2 SYNTHES1 TWOBARS ZY2";

fn native() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    options
}

fn ours(name: &str, options: &LoadOptions) -> Model {
    arcnlp::load(common::repository(&format!("problems/{name}.SIF")), options).unwrap()
}

fn assert_same(name: &str, a: &mut Model, b: &mut Model) {
    let (a, b) = (checksums(a), checksums(b));
    assert_eq!(a.counts, b.counts, "{name}");
    for ((what, a), (_, b)) in a.sums.into_iter().zip(b.sums) {
        let close = (a.value - b.value).abs() <= 1e-9 * (1.0 + b.scale);
        assert!(close, "{name}: {what} is {a:?}, not {b:?}");
    }
}

#[test]
fn problems_with_cutest_names_agree_with_the_public_files() {
    let Some(data) = common::test_data() else {
        return;
    };
    for name in FROM_CUTEST.split_whitespace() {
        let public = data.join(format!("problems/cutest/{name}.SIF"));
        let mut public = arcnlp::load(public, &native()).unwrap();
        assert_same(name, &mut ours(name, &native()), &mut public);
    }
}

#[test]
fn written_derivatives_are_those_of_the_functions() {
    let folder = tempfile::tempdir().unwrap();
    for name in FROM_CUTEST.split_whitespace().chain(["S394", "ARCCTRL"]) {
        let path = common::repository(&format!("problems/{name}.SIF"));
        let text = std::fs::read_to_string(path).unwrap();
        let (data, functions) = text.split_once("ENDATA").unwrap();
        let lines = functions.split_inclusive('\n');
        let values: String = lines
            .filter(|l| !l.starts_with(" G") && !l.starts_with(" H"))
            .collect();
        let path = folder.path().join("BARE.SIF");
        std::fs::write(&path, format!("{data}ENDATA{values}")).unwrap();
        let mut differentiated = arcnlp::load(path, &native()).unwrap();
        assert_same(name, &mut ours(name, &native()), &mut differentiated);
    }
}

#[test]
fn s394_has_katos_objective() {
    // 100 (5⁴ + 5²) − 0.05 (1 + … + 100)
    let value = ours("S394", &native()).objective(&[5.0; 100]);
    assert!((value - 64_747.5).abs() < 1e-8);
}

#[test]
fn the_control_problem_takes_its_size_from_n() {
    let mut model = ours("ARCCTRL", native().parameter("N", 7));
    assert_eq!((model.variable_count(), model.constraint_count()), (23, 14));
    let at_rest: f64 = (1..=7)
        .map(|j| (f64::from(j) / 20.0).sin().powi(2) / 2.0)
        .sum();
    assert!((model.objective(&[0.0; 23]) - at_rest).abs() < 1e-14);
}
