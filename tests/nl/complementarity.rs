//! Complementarity constraints, whose solutions are derived in place.

use crate::file::text;
use crate::program::{User, assert_near};

/// `bounds` of x₀ complements x₀ − x₁, and the objective draws x₁ to `target`. So x₀ is the
/// point within its bounds that is nearest to x₁.
fn projection(bounds: &str, target: f64) -> String {
    let objective = format!("o77 o1 v1 n{target}");
    let plain = text(2, &[], &["o1 v0 v1".to_owned()], &objective);
    plain.replace("r\n3\nb\n3\n", &format!("r\n5 3 1\nb\n{bounds}\n"))
}

#[test]
fn each_kind_of_bound_gives_the_projection() {
    let user = User::new();
    for (bounds, target, expected, rows) in [
        ("2 1", -2.0, 1.0, 2),
        ("2 1", 3.0, 3.0, 2),
        ("1 1", 3.0, 1.0, 2),
        ("0 -1 1", -2.0, -1.0, 3),
        ("0 -1 1", 0.5, 0.5, 3),
        ("0 -1 1", 3.0, 1.0, 3),
        ("3", 3.0, 3.0, 1),
        ("4 1", 3.0, 1.0, 1),
    ] {
        user.write("m.nl", projection(bounds, target));
        let result = user.json("m.nl --json");
        assert_eq!(result["m"], rows, "{bounds}");
        assert_near(&result["x"][0], expected, 1e-3);
        assert_near(&result["x"][1], target, 1e-3);
    }
}

#[test]
fn the_sol_file_has_the_rows_and_duals_of_the_model() {
    // With x₀ ≥ 1 and the objective (x₁ − 5)² − 2x₀, both end at 6. The row x₀ − x₁ = b then has
    // the optimal value −11 − 2b.
    let user = User::new();
    user.write(
        "m.nl",
        projection("2 1", 5.0).replace("O0 0\n", "O0 0\no0\no2\nn-2\nv0\n"),
    );
    user.run("m -AMPL");
    let text = user.read("m.sol");
    let (_, rest) = text.split_once("\n1\n1\n2\n2\n").unwrap();
    for (line, expected) in rest.lines().zip([-2.0, 6.0, 6.0]) {
        assert!(
            (line.parse::<f64>().unwrap() - expected).abs() < 1e-5,
            "{text}"
        );
    }
}
