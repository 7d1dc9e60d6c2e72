//! Compares one derivative with central differences of whole solves.

use arcnlp::{Derivative, Options, Perturbation, Problem, Solution, solve};

use super::changed::Changed;

pub const AGREEMENT: f64 = 1e-4;
/// The whole solves must be far more exact than their differences.
const TOLERANCE: f64 = 1e-13;
/// The best step depends on the problem, so each of these is tried: the share of its size by which
/// the datum or the fastest variable moves.
const STEPS: [f64; 7] = [1e-4, 1e-3, 1e-5, 1e-2, 1e-6, 1e-7, 1e-8];

/// The least disagreement over the steps, or infinity if no pair of solves succeeds. `size` is the
/// change of the parameter that counts as large.
///
/// The error of x is the largest of |Δdxᵢ| / sᵢ over the largest of |dxᵢ| / sᵢ and 1 / size, with
/// sᵢ = max(|xᵢ|, 1). Those of y and z together are measured likewise, with the largest multiplier
/// or 1 as s. Entries that are NaN are passed over.
pub fn disagreement(
    problem: &mut dyn Problem,
    solution: &Solution,
    (change, size): (&Perturbation, f64),
    rates: &Derivative,
) -> f64 {
    let point = |it: &Solution| [&it.x[..], &it.y, &it.z].concat();
    let (n, base) = (solution.x.len(), point(solution));
    let largest = base[n..].iter().fold(1.0_f64, |most, y| most.max(y.abs()));
    let unit = |k: usize| {
        if k < n {
            base[k].abs().max(1.0)
        } else {
            largest
        }
    };
    let claimed = [&rates.x[..], &rates.y, &rates.z].concat();
    let parts = [0..n, n..base.len()];
    let speeds = parts.clone().map(|part| {
        let relative = part.map(|k| claimed[k].abs() / unit(k));
        relative.fold(1.0 / size, f64::max)
    });
    let mut options = Options::default();
    (options.tolerance, options.max_iterations) = (TOLERANCE, 100);
    options.warm_start(solution);
    let mut least = f64::INFINITY;
    for step in STEPS.map(|share| share / speeds[0]) {
        let [Some(ahead), Some(behind)] = [step, -step].map(|multiple| {
            let mut changed = Changed {
                problem,
                by: change,
                multiple,
            };
            let found = solve(&mut changed, &options).ok();
            found.filter(Solution::is_solved).map(|it| point(&it))
        }) else {
            continue;
        };
        let error = |k: usize| ((ahead[k] - behind[k]) / (2.0 * step) - claimed[k]).abs() / unit(k);
        let of_part = |(part, speed): (&std::ops::Range<usize>, &f64)| {
            part.clone().map(error).fold(0.0, f64::max) / speed
        };
        least = least.min(parts.iter().zip(&speeds).map(of_part).fold(0.0, f64::max));
        if least <= AGREEMENT {
            break;
        }
    }
    least
}
