//! At a minimum on a kink no residual is small, so no test can pass. It can still be told apart.

use std::ops::Range;

use crate::linalg::vector::{add_scaled, dot, larger};
use crate::method::Status;
use crate::method::outcome::Outcome;
use crate::problem::{Problem, Structure};
use crate::verdict::Evaluation;

/// The slope is taken at these shares of the variables' sizes down the hill.
const DISTANCES: [f64; 2] = [1e-3, 4e-3];
/// Past a smooth minimum it would grow with the distance. Past a kink it grows by less than this.
const LEVEL: f64 = 1.5;
/// Values are taken at these shares of the variables' sizes, on both sides.
const REACHES: [f64; 4] = [1e-4, 3e-4, 9e-4, 2.7e-3];
/// From one reach to the next, the bend of a kink grows by 3, a smooth one by 9 and noise by 1.
const GROWTH: Range<f64> = 2.5..6.0;

/// Says so first in the message, if an unfinished run's point lies on a kink.
pub(super) fn explain(problem: &mut dyn Problem, data: &Structure, outcome: &mut Outcome) {
    // A difference across a kink is the slope of neither side, so only values can tell then. Such
    // a run may also creep along the kink until its limit.
    let has_differences = problem.value_errors(&mut 0.0, &mut vec![0.0; data.m]);
    let finding = if has_differences && values_bend(problem, data, outcome) {
        "the slope jumps at this point, as on a kink, where differences cannot show a minimum"
    } else if !has_differences
        && outcome.status == Status::NumericalFailure
        && slope_turns(problem, data, outcome)
    {
        "the slope jumps at this point, as at a minimum on a kink"
    } else {
        return;
    };
    let cause = outcome
        .message
        .take()
        .map_or(String::new(), |cause| format!("; {cause}"));
    outcome.message = Some(format!("{finding}{cause}"));
}

/// Whether the Lagrangian's slope turns from down to up just ahead, and then stays as it is.
fn slope_turns(problem: &mut dyn Problem, data: &Structure, outcome: &Outcome) -> bool {
    let Outcome { x, y, z, .. } = outcome;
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
    near.zip(far)
        .is_some_and(|(near, far)| near > 0.0 && far <= LEVEL * near)
}

/// Whether the Lagrangian's bend L(x + h d) + L(x − h d) − 2 L(x) grows as h does. It grows as h²
/// where the functions are smooth, and not at all if it is noise.
fn values_bend(problem: &mut dyn Problem, data: &Structure, outcome: &Outcome) -> bool {
    let Outcome { x, y, .. } = outcome;
    // Unlike shares keep d from running along a kink. A variable without room stays.
    let entry = |i: usize| {
        let size = x[i].abs().max(data.typical_size(i));
        let room = (x[i] - data.x_lower[i]).min(data.x_upper[i] - x[i]);
        if room > REACHES[REACHES.len() - 1] * size {
            size * (1.0 + 2.0 * i as f64).sin()
        } else {
            0.0
        }
    };
    let direction: Vec<f64> = (0..data.n).map(entry).collect();
    let (mut point, mut rows) = (x.clone(), vec![0.0; data.m]);
    let mut lagrangian = |h: f64| {
        point.copy_from_slice(x);
        add_scaled(&mut point, h, &direction);
        if data.m > 0 {
            problem.constraints(&point, &mut rows);
        }
        problem.objective(&point) + dot(y, &rows)
    };
    let centre = lagrangian(0.0);
    let bends = REACHES.map(|h| lagrangian(h) + lagrangian(-h) - 2.0 * centre);
    (bends.windows(2)).all(|pair| pair[0] > 0.0 && GROWTH.contains(&(pair[1] / pair[0])))
}
