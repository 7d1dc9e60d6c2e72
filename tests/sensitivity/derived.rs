//! Problems whose derivatives are known, or are known not to exist.

use arcnlp::{Cause, Error, Flaw, Options, Perturbation, Sensitivity, Side, Weights, solve};

use crate::file::bounded;
use crate::{assert_near, load};

const NAN: f64 = f64::NAN;
const FREE: &str = "3";
/// x² + y².
const BOWL: &str = "o0 o5 v0 n2 o5 v1 n2";
const SUM: &str = "o0 v0 v1";

fn at_solution(text: &str) -> Sensitivity {
    let mut model = load(text);
    let solution = solve(&mut model, &Options::default()).unwrap();
    Sensitivity::new(&mut model, &solution).unwrap()
}

fn change(edit: impl FnOnce(&mut Perturbation)) -> Perturbation {
    let mut change = Perturbation::default();
    edit(&mut change);
    change
}

fn prices(values: &[f64]) -> Perturbation {
    change(|it| it.prices = values.to_vec())
}

fn right_sides(values: &[f64]) -> Perturbation {
    change(|it| it.right_sides = values.to_vec())
}

fn causes(flaws: &[Flaw]) -> Vec<Cause> {
    flaws.iter().map(|flaw| flaw.cause).collect()
}

#[test]
fn a_parameter_moves_the_solution_alike_as_a_fixed_variable_and_by_its_derivatives() {
    // min (x − p)² + (y − 2p)² with x + y = p has x = 0, y = p, f = 2p² and the multiplier 2p.
    let objective = "o0 o5 o1 v0 v2 n2 o5 o1 v1 o2 n2 v2 n2";
    let mut at = at_solution(&bounded(
        &[("o1 o0 v0 v1 v2", "4 0")],
        &[FREE, FREE, "4 1"],
        objective,
    ));
    let fixed = at
        .forward(&change(|it| it.fixed = vec![0.0, 0.0, 1.0]))
        .unwrap();
    assert_near(
        &[&fixed.x[..], &fixed.y, &fixed.z].concat(),
        &[0.0, 1.0, 1.0, 2.0, 0.0, 0.0, 4.0],
    );
    let inner = change(|it| {
        (it.objective, it.gradient, it.constraints) = (6.0, vec![-2.0, -4.0, 0.0], vec![-1.0])
    });
    let inner = at.forward(&inner).unwrap();
    assert_near(
        &[
            inner.x[0],
            inner.x[1],
            inner.y[0],
            inner.objective,
            fixed.objective,
        ],
        &[0.0, 1.0, 2.0, 4.0, 4.0],
    );
    assert!(at.flaws().is_empty() && fixed.flaws.is_empty());
}

#[test]
fn the_units_of_a_problem_change_only_those_of_its_derivatives() {
    // min F ((x/s)² + y²) with R (x/s + y) ≥ R has x/s = y = ½.
    for (f, r, s) in [
        (1e-8, 1.0, 1.0),
        (1e9, 1e-6, 1.0),
        (1.0, 1e7, 1e6),
        (1e5, 1e-3, 1e-6),
    ] {
        let (x, bound) = (format!("o3 v0 n{s:e}"), format!("2 {r:e}"));
        let (row, objective) = (
            format!("o2 n{r:e} o0 {x} v1"),
            format!("o2 n{f:e} o0 o5 {x} n2 o5 v1 n2"),
        );
        let mut at = at_solution(&bounded(&[(&row, &bound)], &["2 0", "0 0 9"], &objective));
        let rates = at.forward(&right_sides(&[r])).unwrap();
        assert_near(
            &[rates.x[0] / s, rates.x[1], rates.y[0] * r / f],
            &[0.5, 0.5, -1.0],
        );
    }
}

#[test]
fn a_weakly_active_bound_spoils_only_what_it_reaches() {
    // As a bound from either side and as a row, x ≥ 0 is reached without a multiplier.
    for text in [
        bounded(&[("v1", "1 9")], &["2 0", FREE], BOWL),
        bounded(&[("v1", "1 9")], &["0 -5 0", FREE], BOWL),
        bounded(&[("o44 v0", "2 1")], &[FREE, FREE], BOWL),
    ] {
        let mut at = at_solution(&text);
        assert_eq!(causes(&at.flaws()), [Cause::WeaklyActive]);
        let smooth = at.forward(&prices(&[0.0, 1.0])).unwrap();
        assert!(smooth.flaws.is_empty());
        assert_near(&smooth.x, &[0.0, -0.5]);
        let kinked = at.forward(&prices(&[1.0, 1.0])).unwrap();
        assert_eq!(causes(&kinked.flaws), [Cause::WeaklyActive]);
        assert_near(&kinked.x, &[NAN, -0.5]);
        let mut weights = Weights::default();
        weights.x = vec![1.0, 1.0];
        assert_near(&at.reverse(&weights).unwrap().by.prices, &[NAN, -0.5]);
        // A step has a side: one way x stays, and the other way it moves.
        let ends = [0.2, -0.2].map(|price| at.step(&prices(&[price, 0.0])).unwrap().x[0].abs());
        assert_near(&[ends[0].min(ends[1]), ends[0].max(ends[1])], &[0.0, 0.1]);
    }
}

#[test]
fn a_bound_that_is_nearly_weak_is_told_apart() {
    for (minimum, rate, side) in [(1e-5, -0.5, Side::Free), (-1e-5, 0.0, Side::Lower)] {
        let mut at = at_solution(&bounded(
            &[],
            &["2 0"],
            &format!("o5 o1 v0 n{minimum:e} n2"),
        ));
        assert_eq!(at.variable_sides(), [side]);
        assert_near(&at.forward(&prices(&[1.0])).unwrap().x, &[rate]);
    }
}

#[test]
fn dependent_rows_leave_their_multipliers_open_and_must_move_together() {
    for (second, bound, slope) in [
        ("o2 n0.3 o0 v0 v1", "4 0.6", 0.3),
        ("o5 o0 v0 v1 n2", "4 4", 4.0),
        (SUM, "1 2", 1.0),
    ] {
        let mut at = at_solution(&bounded(
            &[(SUM, "4 2"), (second, bound)],
            &["2 0", "2 0"],
            BOWL,
        ));
        let together = at.forward(&right_sides(&[1.0, slope])).unwrap();
        if at.weak_constraints().is_empty() {
            assert_eq!(causes(&together.flaws), [Cause::DependentRows]);
            assert_eq!(
                together.flaws[0].to_string(),
                "the active constraints and bounds are dependent (c[0], c[1])"
            );
            assert_near(&together.y, &[NAN, NAN]);
        }
        assert_near(
            &[together.x[0], together.x[1], together.objective],
            &[0.5, 0.5, 2.0],
        );
        let apart = right_sides(&[1.0, 0.0]);
        assert!(at.forward(&apart).unwrap().y[1].is_nan());
        assert_eq!(causes(&at.step(&apart).unwrap().flaws), [Cause::Infeasible]);
    }
}

#[test]
fn a_singular_reduced_hessian_is_named_whatever_its_kind() {
    // A straight valley, a curved one, and a minimum of the fourth order. The third variable is regular.
    for (flat, expected) in [
        ("o5 o1 o0 v0 v1 n1 n2", vec![0, 1]),
        ("o5 o1 o2 o44 v0 o0 v1 n1 n2 n2", vec![0, 1]),
        ("o0 o5 o1 v0 n1 n4 o5 v1 n2", vec![0]),
    ] {
        let mut at = at_solution(&bounded(&[], &[FREE; 3], &format!("o0 {flat} o5 v2 n2")));
        let flaws = at.flaws();
        assert_eq!(
            (causes(&flaws), &flaws[0].variables),
            (vec![Cause::SingularHessian], &expected)
        );
        assert_near(&at.forward(&prices(&[1.0, 0.0, 0.0])).unwrap().x, &[NAN; 3]);
        let other = at.forward(&prices(&[0.0, 0.0, 1.0])).unwrap();
        assert_near(&[other.x[0], other.x[2]], &[NAN, -0.5]);
        assert!(
            at.step(&prices(&[1.0, 0.0, 0.0]))
                .unwrap()
                .objective
                .is_nan()
        );
        assert_near(&at.reduced_hessian(Some(&[2])).unwrap().matrix, &[2.0]);
        assert_eq!(
            causes(&at.reduced_hessian(None).unwrap().flaws),
            [Cause::SingularHessian]
        );
    }
}

#[test]
fn a_derivative_that_depends_on_which_solution_was_found_is_not_given() {
    // At x = 0 any y is optimal in (1 + y²) x², and dx/dp = −1 / (2 + 2y²).
    let valley = bounded(&[], &[FREE, "0 1 3"], "o2 o0 n1 o5 v1 n2 o5 v0 n2");
    // In min t with x² ≤ t and y² ≤ t, the multipliers may share 1 in any way, and dx/dp = −1 / (2y₀).
    let rows = [("o1 o5 v0 n2 v2", "1 0"), ("o1 o5 v1 n2 v2", "1 0")];
    for (text, n) in [(valley, 2), (bounded(&rows, &[FREE; 3], "v2"), 3)] {
        let rates = at_solution(&text)
            .forward(&prices(&[1.0, 0.0, 0.0][..n]))
            .unwrap();
        assert!(rates.x[0].is_nan() && !rates.flaws.is_empty(), "{rates:?}");
    }
}

#[test]
fn a_step_of_a_linear_program_goes_from_vertex_to_vertex() {
    // min −2x − y with x + y ≤ 4 and both in [0, 3] is at (3, 1).
    let mut at = at_solution(&bounded(
        &[(SUM, "1 4")],
        &["0 0 3", "0 0 3"],
        "o16 o0 o2 n2 v0 v1",
    ));
    let dearer = at.step(&prices(&[1.5, 0.0])).unwrap();
    assert_near(
        &[dearer.x[0], dearer.x[1], dearer.objective],
        &[1.0, 3.0, -3.5],
    );
    assert_eq!(
        dearer.changed_variables,
        [(0, Side::Free), (1, Side::Upper)]
    );
    assert_near(&at.step(&right_sides(&[-2.0])).unwrap().x, &[2.0, 0.0]);
    let wider = at.step(&right_sides(&[5.0])).unwrap();
    assert_near(&[wider.x[0], wider.x[1], wider.y[0]], &[3.0, 3.0, 0.0]);
    assert_eq!(wider.changed_constraints, [(0, Side::Free)]);
    assert_eq!(
        causes(&at.step(&right_sides(&[-5.0])).unwrap().flaws),
        [Cause::Infeasible]
    );
    let mut open = at_solution(&bounded(&[], &["2 0"], "v0"));
    assert_eq!(
        causes(&open.step(&prices(&[-2.0])).unwrap().flaws),
        [Cause::Unbounded]
    );
}

#[test]
fn the_reduced_hessian_is_that_of_the_problem_with_the_others_eliminated() {
    // With w = 3 − x − y, x² + 2y² + 3w² has the Hessian [8 6; 6 10].
    let objective = "o54 4 o5 v0 n2 o2 n2 o5 v1 n2 o2 n3 o5 v2 n2 v3";
    let text = bounded(
        &[("o54 3 v0 v1 v2", "4 3")],
        &[FREE, FREE, FREE, "2 0"],
        objective,
    );
    let negated = text.replace("O0 0\n", "O0 1\no16\n");
    for (text, sign) in [(text, 1.0), (negated, -1.0)] {
        let mut at = at_solution(&text);
        let both = at.reduced_hessian(Some(&[0, 1])).unwrap();
        assert_near(
            &both.matrix,
            &[8.0, 6.0, 6.0, 10.0].map(|entry| sign * entry),
        );
        assert_near(
            &both.inverse,
            &[10.0, -6.0, -6.0, 8.0].map(|entry| sign * entry / 44.0),
        );
        assert_near(
            &at.reduced_hessian(Some(&[0])).unwrap().matrix,
            &[sign * 4.4],
        );
        let chosen = at.reduced_hessian(None).unwrap();
        assert!(chosen.variables.len() == 2 && chosen.flaws.is_empty());
        for tied in [&[0, 1, 2][..], &[0, 3]] {
            let found = at.reduced_hessian(Some(tied)).unwrap();
            assert_eq!(causes(&found.flaws), [Cause::TiedVariables]);
            assert_near(
                &[found.inverse[0], found.matrix[0]],
                &[sign * 10.0 / 44.0, NAN],
            );
        }
    }
}

#[test]
fn a_rewritten_model_answers_in_its_own_variables() {
    // |x| + (x − ¼)² + (y − x)² stays at its kink, until a price outweighs that.
    let mut at = at_solution(&bounded(
        &[],
        &[FREE; 2],
        "o54 3 o15 v0 o5 o1 v0 n0.25 n2 o5 o1 v1 v0 n2",
    ));
    assert_near(&at.forward(&prices(&[1.0, 1.0])).unwrap().x, &[0.0, -0.5]);
    assert_near(&at.step(&prices(&[-1.5, 0.0])).unwrap().x, &[0.5, 0.5]);

    // Σ xᵢ² + (Σ xᵢ − 1)² has the Hessian 2 (I + 1 1ᵀ), which is lifted away.
    let n = 400;
    let squares: String = (0..n).map(|i| format!(" o5 v{i} n2")).collect();
    let objective = format!(
        "o54 {}{squares} o5 o1 {} n1 n2",
        n + 1,
        crate::file::sum(0..n)
    );
    let mut at = at_solution(&bounded(&[], &vec![FREE; n], &objective));
    let first: Vec<_> = (0..n).map(|i| f64::from(i == 0)).collect();
    let expected: Vec<_> = first.iter().map(|own| 0.5 * (1.0 / 401.0 - own)).collect();
    assert_near(&at.forward(&prices(&first)).unwrap().x, &expected);
}

#[test]
fn an_infinite_slope_at_a_bound_leaves_the_other_derivatives() {
    // x^1.5 has no second derivative at 0.
    let mut at = at_solution(&bounded(
        &[],
        &["2 0", FREE],
        "o54 3 v0 o5 v0 n1.5 o5 v1 n2",
    ));
    assert_near(&at.forward(&prices(&[1.0, 1.0])).unwrap().x, &[0.0, -0.5]);
}

#[test]
fn a_point_that_is_no_minimum_has_no_derivatives() {
    for (objective, x, cause) in [
        ("o1 o5 v0 n2 o5 v1 n2", [0.0, 0.0], Cause::NoMinimum),
        (BOWL, [1.0, 0.0], Cause::Unsettled),
        ("o0 o39 v0 o5 v1 n2", [-1.0, 0.0], Cause::NotSmooth),
    ] {
        let mut at =
            Sensitivity::at(&mut load(&bounded(&[], &[FREE; 2], objective)), &x, &[]).unwrap();
        let rates = at.forward(&prices(&[1.0, 1.0])).unwrap();
        assert_eq!(causes(&rates.flaws), [cause]);
        assert_near(&rates.x, &[NAN; 2]);
        assert!(at.reverse(&Weights::default()).unwrap().by.prices[0].is_nan());
        assert_eq!(causes(&at.reduced_hessian(None).unwrap().flaws), [cause]);
    }
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let text = bounded(&[(SUM, "4 2")], &["4 1", FREE], BOWL);
    let mut at = at_solution(&text);
    for (wrong, expected) in [
        (prices(&[1.0]), "prices has 1 entries, not 2"),
        (right_sides(&[NAN]), "right_sides holds NaN"),
        (change(|it| it.fixed = vec![0.0, 1.0]), "x[1] is not fixed"),
        (change(|it| it.xu = vec![1.0, 0.0]), "x[0] is fixed"),
        (change(|it| it.cl = vec![1.0]), "c[0] is an equality"),
    ] {
        let message = at.forward(&wrong).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(at.reduced_hessian(Some(&[2])).is_err());
    assert!(Sensitivity::at(&mut load(&text), &[1.0], &[0.0]).is_err());
    let mut infeasible = load(&bounded(&[(SUM, "4 9")], &["0 0 1", "0 0 1"], BOWL));
    let failure = solve(&mut infeasible, &Options::default()).unwrap();
    assert!(matches!(
        Sensitivity::new(&mut infeasible, &failure),
        Err(Error::Unsupported(_))
    ));
}
