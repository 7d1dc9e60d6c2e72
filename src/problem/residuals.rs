//! The optimality conditions at a point, in the user's units and against the bounds as given.

use super::{Problem, Structure};

/// A sum is known only to this share of its terms' magnitudes: a few roundings of the variables and
/// of the arithmetic.
pub(crate) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Max norms, computed from x, y and z alone so that no method marks its own work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Residuals {
    pub objective: f64,
    pub constraint_violation: f64,
    /// |∇f + Jᵀy − z|.
    pub dual_infeasibility: f64,
    /// Each multiplier times the distance to the bound that its sign points at, or the
    /// multiplier itself where that bound is absent.
    pub complementarity: f64,
}

impl Residuals {
    /// For a minimisation.
    pub fn at(
        problem: &mut dyn Problem,
        data: &Structure,
        x: &[f64],
        y: &[f64],
        z: &[f64],
    ) -> Self {
        let objective = problem.objective(x);
        let mut c = vec![0.0; data.m];
        let mut jacobian = vec![0.0; data.jacobian.len()];
        if data.m > 0 {
            problem.constraints(x, &mut c);
            problem.jacobian(x, &mut jacobian);
        }
        let mut gradient = vec![0.0; data.n];
        problem.gradient(x, &mut gradient);
        for (&(j, i), value) in data.jacobian.iter().zip(&jacobian) {
            gradient[i] += value * y[j];
        }
        let variables =
            (0..data.n).map(|i| complementarity(x[i], data.x_lower[i], data.x_upper[i], z[i]));
        let constraints =
            (0..data.m).map(|j| complementarity(c[j], data.c_lower[j], data.c_upper[j], -y[j]));
        Self {
            objective,
            constraint_violation: constraint_violation(data, x, &c),
            dual_infeasibility: largest(gradient.iter().zip(z).map(|(g, z)| (g - z).abs())),
            complementarity: largest(variables.chain(constraints)),
        }
    }
}

/// How far x or c(x) lies outside its bounds, at most. NaN if any of them is NaN.
fn constraint_violation(data: &Structure, x: &[f64], c: &[f64]) -> f64 {
    let outside = |value: f64, lower: f64, upper: f64| {
        if value.is_finite() {
            (lower - value).max(value - upper)
        } else {
            value.abs()
        }
    };
    let variables = (0..data.n).map(|i| outside(x[i], data.x_lower[i], data.x_upper[i]));
    let constraints = (0..data.m).map(|j| outside(c[j], data.c_lower[j], data.c_upper[j]));
    largest(variables.chain(constraints))
}

/// A positive multiplier belongs to the lower bound, a negative one to the upper.
fn complementarity(value: f64, lower: f64, upper: f64, multiplier: f64) -> f64 {
    let bound = if multiplier > 0.0 { lower } else { upper };
    if lower == upper {
        0.0
    } else if bound.is_finite() {
        (multiplier * (value - bound)).abs()
    } else {
        multiplier.abs()
    }
}

/// Unlike `f64::max`, keeps a NaN.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| {
        if value > most || value.is_nan() {
            value
        } else {
            most
        }
    })
}
