//! At a minimum on a kink no residual is small, so no test can pass. It can still be told apart.

use crate::linalg::vector::{dot, larger};
use crate::method::outcome::Outcome;
use crate::problem::{Problem, Structure};
use crate::verdict::Evaluation;

/// The slope is taken at these shares of the variables' sizes down the hill.
const DISTANCES: [f64; 2] = [1e-3, 4e-3];
/// Past a smooth minimum it would grow with the distance. Past a kink it grows by less than this.
const LEVEL: f64 = 1.5;

/// Says so first in the message, if the Lagrangian's slope turns from down to up just ahead of a
/// failed run's point, and then stays as it is.
pub(super) fn explain(problem: &mut dyn Problem, data: &Structure, outcome: &mut Outcome) {
    let Outcome { x, y, z, .. } = &*outcome;
    let mut residual_at = |x: &[f64]| {
        let at = Evaluation::at(problem, data, x);
        let mut residual: Vec<f64> = at
            .candidate
            .gradient
            .iter()
            .zip(z)
            .map(|(g, z)| g - z)
            .collect();
        at.jacobian()
            .for_each(|(j, i, value)| residual[i] += value * y[j]);
        residual
    };
    let residual = residual_at(x);
    let steepest =
        (residual.iter().zip(x)).fold(0.0, |most, (r, x)| larger(most, r.abs() / x.abs().max(1.0)));
    let way: Vec<f64> = residual.iter().map(|r| -r / steepest).collect();
    let [near, far] = DISTANCES.map(|distance| {
        let ahead: Vec<f64> = x
            .iter()
            .zip(&way)
            .map(|(x, way)| x + distance * way)
            .collect();
        let is_inside = |i: usize| (data.x_lower[i]..=data.x_upper[i]).contains(&ahead[i]);
        (0..data.n)
            .all(is_inside)
            .then(|| dot(&residual_at(&ahead), &way))
    });
    if near
        .zip(far)
        .is_some_and(|(near, far)| near > 0.0 && far <= LEVEL * near)
    {
        let cause = outcome
            .message
            .take()
            .map_or(String::new(), |cause| format!("; {cause}"));
        outcome.message = Some(format!(
            "the slope jumps at this point, as at a minimum on a kink{cause}"
        ));
    }
}
