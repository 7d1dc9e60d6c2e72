//! Units in which the matrix, the variables and the multipliers are all of a size near 1.

use super::form::Form;
use crate::linalg::vector::{larger, power_of_two};

/// Passes of Ruiz's equilibration. More do not save iterations.
const PASSES: usize = 2;

/// All factors are powers of two, which round nothing.
pub(super) fn scale(form: &mut Form) {
    let (mut factors, mut most) = (vec![1.0; form.items()], vec![0.0; form.items()]);
    for _ in 0..PASSES {
        let objective = objective_factor(form, &factors);
        most.fill(0.0);
        for ((most, curvature), factor) in most.iter_mut().zip(&form.diagonal).zip(&factors) {
            *most = objective * curvature * factor * factor;
        }
        for (j, i, value) in form.matrix.iter() {
            let size = value.abs() * factors[j] * factors[i];
            (most[j], most[i]) = (larger(most[j], size), larger(most[i], size));
        }
        for (factor, most) in factors.iter_mut().zip(&most).filter(|pair| *pair.1 > 0.0) {
            *factor /= most.sqrt();
        }
    }
    factors
        .iter_mut()
        .for_each(|factor| *factor = power_of_two(*factor));
    let objective = objective_factor(form, &factors);
    apply(form, &factors, objective);
}

/// Brings the mean of Q's diagonal or of c to 1, whichever is larger.
fn objective_factor(form: &Form, factors: &[f64]) -> f64 {
    let curvatures: f64 = form
        .diagonal
        .iter()
        .zip(factors)
        .map(|(d, f)| d * f * f)
        .sum();
    let costs: f64 = form
        .costs
        .iter()
        .zip(factors)
        .map(|(c, f)| c.abs() * f)
        .sum();
    let size = curvatures.max(costs) / form.n() as f64;
    if size > 0.0 {
        1.0 / power_of_two(size)
    } else {
        1.0
    }
}

/// Multiplies each column and row of A by its factor, and the objective by its own.
fn apply(form: &mut Form, factors: &[f64], objective: f64) {
    for (entries, weight) in [(&mut form.matrix, 1.0), (&mut form.quadratic, objective)] {
        for (value, &(i, k)) in entries.values.iter_mut().zip(&entries.places) {
            *value *= weight * factors[i as usize] * factors[k as usize];
        }
    }
    let n = form.n();
    for (item, &factor) in factors.iter().enumerate() {
        let unit = if item < n { factor } else { 1.0 / factor };
        form.units[item] = unit;
        form.lower[item] /= unit;
        form.upper[item] /= unit;
    }
    for ((cost, curvature), factor) in form.costs.iter_mut().zip(&mut form.diagonal).zip(factors) {
        *cost *= objective * factor;
        *curvature *= objective * factor * factor;
    }
    form.constant *= objective;
    form.objective_unit = 1.0 / objective;
}
