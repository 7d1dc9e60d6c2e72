//! Answers that rounding, a huge number or a flat spot makes look right.

use arcnlp::{Answer, Options, Status, verify};

use super::posynomial::{FREE, Powers, function};
use super::traps::{dependent_square_system, valley_beside_a_price};

const INFINITY: f64 = f64::INFINITY;

fn holds(problem: &mut Powers, answer: &Answer) -> bool {
    verify(problem, answer, &Options::default()).unwrap().holds
}

fn claims_optimal(problem: &mut Powers, x: &[f64], y: &[f64], z: &[f64]) -> bool {
    [Status::Optimal, Status::Acceptable]
        .into_iter()
        .any(|status| {
            let mut answer = Answer::new(status, x.to_vec());
            (answer.y, answer.z) = (Some(y.to_vec()), Some(z.to_vec()));
            holds(problem, &answer)
        })
}

#[test]
fn multipliers_that_cancel_prove_nothing() {
    // The gradients obey 12 ∇c₀ − ∇c₁ − 2 ∇c₂ = 0.
    for size in [1e8, 1e12, 1e17] {
        let y = [12.0 * size, -size, -2.0 * size];
        assert!(!claims_optimal(
            &mut dependent_square_system([1.0, 2.0, 4.0], [1.0, 3.0, 2.0]),
            &[1.0, 3.0, 2.0],
            &y,
            &[0.0; 3]
        ));
    }
}

#[test]
fn one_huge_price_excuses_no_other_variable() {
    for (price, bound) in [(1e10, 0.0), (1e10, 1.0), (1e15, 1e3)] {
        let mut problem = valley_beside_a_price(price, bound);
        assert!(claims_optimal(
            &mut problem,
            &[1.0, 1.0, bound],
            &[],
            &[0.0, 0.0, price]
        ));
        assert!(!claims_optimal(
            &mut problem,
            &[0.9, 0.81, bound],
            &[],
            &[0.0, 0.0, price]
        ));
    }
}

#[test]
fn a_heavy_penalty_does_not_hide_its_valley() {
    // 1e7 (x − y)² + (x − 3)², less its constant.
    let terms = [
        (1e7 + 1.0, [2.0, 0.0]),
        (-2e7, [1.0, 1.0]),
        (1e7, [0.0, 2.0]),
        (-6.0, [1.0, 0.0]),
    ];
    let mut problem = Powers::new(&[0.0, 0.0], function(&terms));
    assert!(claims_optimal(&mut problem, &[3.0, 3.0], &[], &[0.0; 2]));
    assert!(!claims_optimal(&mut problem, &[2.0, 2.0], &[], &[0.0; 2]));
}

#[test]
fn a_point_far_down_an_endless_valley_is_not_optimal() {
    // (x − y)² − 0.1 (x + y). At the last size, rounding leaves a gradient of exactly 0.
    let terms = [
        (-0.1, [1.0, 0.0]),
        (-0.1, [0.0, 1.0]),
        (1.0, [2.0, 0.0]),
        (-2.0, [1.0, 1.0]),
        (1.0, [0.0, 2.0]),
    ];
    let mut problem = Powers::new(&[0.0, 0.0], function(&terms));
    for size in [1e3, 1e9, 1e12, 1e15, 1e18] {
        assert!(
            !claims_optimal(&mut problem, &[size; 2], &[], &[0.0; 2]),
            "{size}"
        );
    }
}

#[test]
fn a_steep_minimum_is_not_in_doubt() {
    // 2¹⁶⁰ (x − 1)², whose gradient is exactly 0 at 1.
    let k = 2.0_f64.powi(160);
    let mut problem = Powers::new(
        &[0.0],
        function(&[(k, [2.0]), (-2.0 * k, [1.0]), (k, [0.0])]),
    );
    assert!(claims_optimal(&mut problem, &[1.0], &[], &[0.0]));
}

#[test]
fn a_ray_must_start_from_a_point_that_rounding_does_not_make_feasible() {
    let difference = || function(&[(1.0, [1.0, 0.0]), (-1.0, [0.0, 1.0])]);
    for (least, is_feasible) in [(0.0, true), (0.01, false)] {
        let mut problem = Powers::new(&[0.0, 0.0], function(&[(-1.0, [1.0, 0.0])]))
            .subject_to(difference(), least, INFINITY)
            .subject_to(difference(), -INFINITY, 0.0);
        for size in [1.0, 1e15] {
            let mut answer = Answer::new(Status::Unbounded, vec![size; 2]);
            answer.ray = Some(vec![1.0; 2]);
            assert_eq!(holds(&mut problem, &answer), is_feasible && size == 1.0);
        }
    }
}

#[test]
fn an_objective_that_levels_off_or_turns_far_out_has_no_ray() {
    let mut answer = Answer::new(Status::Unbounded, vec![1.0]);
    answer.ray = Some(vec![1.0]);
    for (terms, is_unbounded) in [
        (vec![(-1.0, [0.5])], true),
        (vec![(-1.0, [3.0])], true),
        (vec![(1.0, [-0.01]), (-1.0, [0.0])], false),
        (vec![(-1.0, [1.0]), (1e-15, [2.0])], false),
        (vec![(1e3, [-1.0]), (-1.0, [1.0]), (1e-18, [2.0])], false),
    ] {
        let mut problem = Powers::new(&[1.0], function(&terms)).within(&[(0.5, INFINITY)]);
        assert_eq!(holds(&mut problem, &answer), is_unbounded, "{terms:?}");
    }
}

#[test]
fn a_maximum_or_a_flat_spot_of_the_violation_is_no_conflict() {
    let mut answer = Answer::new(Status::Infeasible, vec![0.0; 3]);
    let squares = [(1.0, [2.0, 0.0, 0.0]), (1.0, [0.0, 2.0, 0.0])];
    for (terms, bounds, is_conflict) in [
        (&squares[..], (-INFINITY, -1.0), true),
        (&squares[..], (1.0, INFINITY), false),
        (&[(1.0, [1.0; 3])][..], (8.0, INFINITY), false),
    ] {
        let mut problem =
            Powers::new(&[0.0; 3], Vec::new()).subject_to(function(terms), bounds.0, bounds.1);
        answer.certificate = Some(vec![if is_conflict { 1.0 } else { -1.0 }]);
        assert_eq!(holds(&mut problem, &answer), is_conflict, "{terms:?}");
    }
}

#[test]
fn no_factor_on_a_row_makes_a_point_feasible() {
    for factor in [1e-15, 1e-6, 1.0, 1e6] {
        let row = function(&[(factor, [1.0, 0.0]), (-factor, [0.0, 1.0])]);
        let mut problem = Powers::new(&[0.0; 2], Vec::new())
            .within(&[FREE; 2])
            .subject_to(row, 0.0, 0.0);
        assert!(claims_optimal(&mut problem, &[1.0, 1.0], &[0.0], &[0.0; 2]));
        assert!(
            !claims_optimal(&mut problem, &[1.0, 1.0001], &[0.0], &[0.0; 2]),
            "{factor}"
        );
    }
}

#[test]
fn an_answer_of_another_shape_is_an_error_and_a_limit_claims_nothing() {
    let (mut problem, options) = (valley_beside_a_price(1.0, 0.0), Options::default());
    for (x, words) in [
        (vec![1.0; 2], "2 entries in x"),
        (vec![1.0, f64::NAN, 0.0], "NaN"),
    ] {
        let error = verify(&mut problem, &Answer::new(Status::Optimal, x), &options).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    let answer = Answer::new(Status::IterationLimit, vec![1.0, 1.0, 0.0]);
    let verification = verify(&mut problem, &answer, &options).unwrap();
    assert_eq!(
        (verification.holds, verification.proves),
        (false, Some(Status::Optimal))
    );
}
