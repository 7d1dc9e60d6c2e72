//! Under a jump, and at the end of a domain, a value is that of the expression as it was written.

use arcnlp::{LoadOptions, Problem};

use crate::file;

fn value(defined: &[String], expression: &str, x: &[f64]) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.nl");
    std::fs::write(&path, file::text(x.len(), defined, &[], expression)).unwrap();
    let mut model = arcnlp::load(path, &LoadOptions::default()).unwrap();
    model.objective(x)
}

#[test]
fn a_quotient_by_a_constant_is_exact() {
    for (expression, x, expected) in [
        ("o13 o3 v0 n49", 49.0, 1.0),
        ("o14 o16 o3 v0 n49", 49.0, -1.0),
        ("o35 o28 o3 v0 n49 n1 n5 n7", 49.0, 5.0),
        ("o13 o3 o77 v0 n49", 7.0, 1.0),
        ("o5 o1 o3 v0 n49 n1 n1.5", 49.0, 0.0),
        ("o52 o3 v0 n49", 49.0, 0.0),
        ("o39 o2 n0.1 o1 v0 n3", 3.0, 0.0),
        // The reciprocal of the one constant overflows, and so does the product of the others.
        ("o3 v0 n1e-310", 1e-310, 1.0),
        ("o2 o2 n1e200 v0 o2 n1e200 v0", 0.0, 0.0),
    ] {
        assert_eq!(value(&[], expression, &[x]), expected, "{expression}");
    }
    assert_eq!(
        value(&["o3 v0 n49".to_owned()], "o0 o13 v1 v1", &[98.0]),
        4.0
    );
}

const POINT: [f64; 3] = [49.0, 0.7, -3.3];

fn arithmetic(random: &mut fastrand::Rng, depth: usize) -> (String, f64) {
    if depth == 0 {
        let (index, constant) = (random.usize(..3), [49.0, 0.1, 3.0, -1.0][random.usize(..4)]);
        return if random.bool() {
            (format!("v{index}"), POINT[index])
        } else {
            (format!("n{constant}"), constant)
        };
    }
    let [(a, u), (b, v), (c, w)] = [(); 3].map(|()| {
        let below = random.usize(..depth);
        arithmetic(random, below)
    });
    match random.u8(..6) {
        0 => (format!("o0 {a} {b}"), u + v),
        1 => (format!("o1 {a} {b}"), u - v),
        2 => (format!("o2 {a} {b}"), u * v),
        3 if v != 0.0 => (format!("o3 {a} {b}"), u / v),
        4 => (format!("o54 3 {a} {b} {c}"), u + v + w),
        _ => (format!("o16 {a}"), -u),
    }
}

#[test]
fn a_comparison_sees_every_bit_of_random_arithmetic() {
    let mut random = fastrand::Rng::with_seed(49);
    for _ in 0..1000 {
        let (expression, expected) = arithmetic(&mut random, 5);
        let test = format!("o35 o24 {expression} n{expected:e} n1 n0");
        assert_eq!(value(&[], &test, &POINT), 1.0, "{expression}");
    }
}
