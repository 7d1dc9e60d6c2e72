//! Checksums of a problem's data and derivatives, compared with those that CUTEst gave.
//!
//! With indices from 1, dᵢ = sin i and yⱼ = cos j. Functions are taken at x0 + 0.01 (1 + |x0|) d,
//! clipped to the bounds.

use std::collections::HashMap;

use arcnlp::Problem;

/// A sum, and the sum of its terms' magnitudes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    pub value: f64,
    pub scale: f64,
}

fn sum(terms: impl Iterator<Item = f64>) -> Sum {
    terms.fold(Sum::default(), |sum, term| Sum {
        value: sum.value + term,
        scale: sum.scale + term.abs(),
    })
}

fn dot(a: &[f64], b: &[f64]) -> Sum {
    sum(a.iter().zip(b).map(|(a, b)| a * b))
}

/// The counts and sums of a problem, under the names of the reference tables' columns.
pub struct Checksums {
    pub counts: [(&'static str, usize); 4],
    pub sums: [(&'static str, Sum); 7],
}

pub fn checksums(problem: &mut dyn Problem) -> Checksums {
    checksums_after(problem, |value| value)
}

/// The checksums once `store` has been applied to the start and the bounds on variables.
fn checksums_after(problem: &mut dyn Problem, store: fn(f64) -> f64) -> Checksums {
    let (n, m) = (problem.variable_count(), problem.constraint_count());
    let d: Vec<f64> = (1..=n).map(|i| (i as f64).sin()).collect();
    let y: Vec<f64> = (1..=m).map(|j| (j as f64).cos()).collect();
    let (mut xl, mut xu) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
    let (mut cl, mut cu) = (vec![f64::NEG_INFINITY; m], vec![f64::INFINITY; m]);
    let mut start = vec![0.0; n];
    problem.variable_bounds(&mut xl, &mut xu);
    problem.constraint_bounds(&mut cl, &mut cu);
    problem.start(&mut start);
    for value in start.iter_mut().chain(&mut xl).chain(&mut xu) {
        *value = store(*value);
    }
    let moved = |i: usize| start[i] + 0.01 * (1.0 + start[i].abs()) * d[i];
    let x: Vec<f64> = (0..n).map(|i| moved(i).max(xl[i]).min(xu[i])).collect();

    let sides = [
        (&xl, &d, 1.0),
        (&xu, &d, 2.0),
        (&cl, &y, 1.0),
        (&cu, &y, 2.0),
    ];
    let bounds = sides.into_iter().flat_map(|(bounds, weights, factor)| {
        let finite = bounds.iter().zip(weights).filter(|(b, _)| b.abs() < 1e20);
        finite.map(move |(bound, weight)| factor * weight * bound)
    });
    let equalities = cl.iter().zip(&cu).filter(|(l, u)| l == u).count();

    // NaN in the buffers shows any entry that an evaluation fails to write.
    let (jacobian_pattern, hessian_pattern) =
        (problem.jacobian_pattern(), problem.hessian_pattern());
    let [mut gradient, mut constraints, mut jacobian, mut hessian] =
        [n, m, jacobian_pattern.len(), hessian_pattern.len()].map(|size| vec![f64::NAN; size]);
    let objective = problem.objective(&x);
    problem.constraints(&x, &mut constraints);
    problem.gradient(&x, &mut gradient);
    problem.jacobian(&x, &mut jacobian);
    problem.hessian(&x, 1.0, &y, &mut hessian);
    let jacobian = jacobian_pattern.iter().zip(jacobian);
    let hessian = hessian_pattern.iter().zip(hessian);
    let copies = |i: usize, j: usize| if i == j { 1.0 } else { 2.0 };
    Checksums {
        counts: [
            ("n", n),
            ("m", m),
            ("equalities", equalities),
            ("finite_bounds", bounds.clone().count()),
        ],
        sums: [
            ("start", dot(&d, &start)),
            ("bounds", sum(bounds)),
            ("objective", sum([objective].into_iter())),
            ("constraints", dot(&y, &constraints)),
            ("gradient", dot(&d, &gradient)),
            (
                "jacobian",
                sum(jacobian.map(|(&(j, i), v)| y[j] * v * d[i])),
            ),
            (
                "hessian",
                sum(hessian.map(|(&(i, j), v)| copies(i, j) * d[i] * v * d[j])),
            ),
        ],
    }
}

/// How a problem differs from its row of a reference table: nothing if it agrees. A sum agrees
/// within 1e-6 (1 + scale), and one that is not finite in the table is passed over.
pub fn differences(problem: &mut dyn Problem, row: &HashMap<String, String>) -> Vec<String> {
    compare(checksums(problem), row)
}

/// As [`differences`], at the point that CUTEst used: SIFDecode stores the start and the bounds
/// with 11 significant digits.
pub fn differences_at_stored_point(
    problem: &mut dyn Problem,
    row: &HashMap<String, String>,
) -> Vec<String> {
    let store = |value: f64| format!("{value:.10e}").parse().unwrap();
    compare(checksums_after(problem, store), row)
}

fn compare(ours: Checksums, row: &HashMap<String, String>) -> Vec<String> {
    let number = |column: &str| row[column].parse::<f64>().unwrap();
    let mut differences = Vec::new();
    for (column, count) in ours.counts {
        if count as f64 != number(column) {
            differences.push(format!("{column} is {count}, not {}", row[column]));
        }
    }
    for (column, Sum { value, .. }) in ours.sums {
        let (expected, scale) = (number(column), number(&format!("{column}_scale")));
        let agrees = (value - expected).abs() <= 1e-6 * (1.0 + scale);
        if expected.is_finite() && !agrees {
            differences.push(format!("{column} is {value:e}, not {expected:e}"));
        }
    }
    differences
}
