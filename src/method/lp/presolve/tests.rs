//! Each program is built around a known optimum, with the structures that the rules look for.

use fastrand::Rng;

use super::*;
use crate::linalg::Alarm;
use crate::linalg::Work;
use crate::linalg::vector::{dot, max_norm};
use crate::method::lp::interior::{Context, minimize};
use crate::method::lp::path::Path;
use crate::method::lp::residual_units::ResidualUnits;
use crate::method::lp::scaling::Scaling;
use crate::method::lp::settings::Settings;
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::settings::SettingValue;

fn small(rng: &mut Rng) -> f64 {
    f64::from(rng.i8(-3..=3))
}

/// Some rows and columns are multiples of earlier ones, and some rows nearly so.
fn random_rows(rng: &mut Rng, m: usize, n: usize) -> Vec<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for i in 0..m {
        let density = rng.f64();
        let mut row: Vec<_> = (0..n)
            .map(|_| f64::from(rng.f64() < density) * small(rng))
            .collect();
        if i > 0 && rng.u8(..3) == 0 {
            let factor = [1.0, -1.0, 2.0][rng.usize(..3)];
            row = rows[rng.usize(..i)].iter().map(|a| factor * a).collect();
            (0..rng.u8(..4)).for_each(|_| row[rng.usize(..n)] += 1.0);
        }
        rows.push(row);
    }
    for j in 1..n {
        if rng.u8(..5) == 0 {
            let (source, factor) = (rng.usize(..j), small(rng));
            rows.iter_mut()
                .for_each(|row| row[j] = factor * row[source]);
        }
    }
    rows
}

/// A program, and its least objective: x, y and z meet the optimality conditions by construction.
fn random_program(rng: &mut Rng) -> (Form, f64) {
    let (m, n) = (rng.usize(1..7), rng.usize(1..11));
    let rows = random_rows(rng, m, n);
    let x: Vec<_> = (0..n).map(|_| small(rng)).collect();
    let y: Vec<_> = (0..m).map(|_| small(rng)).collect();
    let (mut lower, mut upper, mut costs) = (Vec::new(), Vec::new(), Vec::new());
    for (j, x) in x.iter().enumerate() {
        let mut room = || [0.0, 0.0, 2.0, f64::INFINITY, f64::INFINITY][rng.usize(..5)];
        let (below, above) = (room(), room());
        let z = Some(small(rng)).filter(|&z| if z > 0.0 { below == 0.0 } else { above == 0.0 });
        lower.push(x - below);
        upper.push(x + above);
        costs.push(z.unwrap_or(0.0) + (0..m).map(|i| rows[i][j] * y[i]).sum::<f64>());
    }
    let entries = (0..m * n).map(|k| (k / n, k % n, rows[k / n][k % n]));
    let optimum = dot(&costs, &x);
    let form = Form {
        matrix: SparseColumns::new(m, n, entries),
        right_side: rows.iter().map(|row| dot(row, &x)).collect(),
        costs,
        constant: 0.0,
        lower,
        upper,
    };
    (form, optimum)
}

/// Solves through presolve alone, with no second attempt. Returns the reduced problem's size.
fn check(form: &Form, optimum: f64, rules: Rules, is_careful: bool) -> usize {
    let mut presolver = Presolver::new(form, rules, is_careful);
    assert!(presolver.reduce().is_ok(), "{} {form:?}", rules.show());
    let reduced = presolver.reduced_form();
    let mut context = Context {
        path: Path::Arc,
        tolerance: 1e-9,
        threads: 1,
        monitor: &mut Monitor::new(None, 3000, Alarm::default(), 1.0),
        iterations: 0,
        work: Work::default(),
        may_diverge: false,
    };
    let scaling = Scaling::identity(&reduced.matrix);
    let ending = minimize(
        &reduced,
        &ResidualUnits::new(&reduced, &scaling, &scaling),
        &Settings::default(),
        &mut context,
        &mut |_| true,
    )
    .unwrap();
    assert!(ending.stop == Stop::Done, "{} {reduced:?}", rules.show());
    let answer = presolver.into_postsolver().expand(&ending.answer);
    let outside = |(j, x): (usize, &f64)| (form.lower[j] - x).max(x - form.upper[j]);
    let bounds = answer.x.iter().enumerate().map(outside);
    let violation = bounds.fold(max_norm(&form.residual(&answer.x)), f64::max);
    let priced = |(j, &z): (usize, &f64)| {
        z * if z > 0.0 {
            form.lower[j]
        } else {
            form.upper[j]
        }
    };
    let of_bounds = answer
        .z
        .iter()
        .enumerate()
        .map(priced)
        .filter(|term| term.is_finite());
    let dual_objective = form.constant + dot(&form.right_side, &answer.y) + of_bounds.sum::<f64>();
    let gap = (dual_objective - optimum).abs() / (1.0 + optimum.abs());
    let errors = [
        (form.objective(&answer.x) - optimum).abs(),
        violation,
        form.dual_error(&answer),
        gap,
    ];
    assert!(
        errors.iter().all(|&error| error < 1e-6),
        "rules {} miss by {errors:?}: {form:?} {answer:?}",
        rules.show()
    );
    reduced.sizes().0 + reduced.sizes().1
}

#[test]
fn each_rule_alone_reduces_and_keeps_the_optimum_and_the_optimality_conditions() {
    for number in 1..=13 {
        let (mut rng, mut reduced) = (Rng::with_seed(number), 0);
        let rules = Rules::parse(&number.to_string()).unwrap();
        for _ in 0..400 {
            let (form, optimum) = random_program(&mut rng);
            let without = check(&form, optimum, Rules::NONE, true);
            reduced += usize::from(check(&form, optimum, rules, rng.bool()) < without);
        }
        assert!(reduced >= 5, "rule {number} reduced {reduced} programs");
    }
}

#[test]
fn rules_together_keep_the_optimum_and_the_optimality_conditions() {
    let mut rng = Rng::with_seed(0);
    for _ in 0..5000 {
        let (form, optimum) = random_program(&mut rng);
        let some: Vec<_> = (1..=13)
            .filter(|_| rng.bool())
            .map(|k| k.to_string())
            .collect();
        let rules = Rules::parse(&some.join(",")).unwrap_or(Rules::NONE);
        check(&form, optimum, rules, rng.bool());
        check(&form, optimum, Rules::ALL, true);
    }
}
