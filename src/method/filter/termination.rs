//! The stopping tests, which are Ipopt's: a scaled error, and limits in the user's units.

use super::point::Point;
use super::state::{Ending, State};
use crate::linalg::vector::{larger, max_norm, one_norm};
use crate::method::Status;
use crate::method::solution::SOLVED_VIOLATION;

/// This many acceptable iterates in a row end the run.
const ACCEPTABLE_RUN: usize = 15;
/// An objective or a variable of this size counts as infinite.
const DIVERGED: f64 = 1e20;

/// The error in the optimality conditions of the barrier problem, equation (5).
pub(super) fn scaled_error(state: &State<'_>, mu: f64) -> f64 {
    let point = &state.point;
    let easing = |sum: f64, count: usize| (sum / count.max(1) as f64 / 100.0).max(1.0);
    let z_sum = one_norm(&point.z);
    let dual = max_norm(&state.dual_residual)
        / easing(one_norm(&point.y) + z_sum, point.y.len() + point.z.len());
    dual.max(max_norm(&point.c))
        .max(complementarity(point, mu) / easing(z_sum, point.z.len()))
}

fn complementarity(point: &Point, mu: f64) -> f64 {
    point
        .gaps
        .iter()
        .zip(&point.z)
        .fold(0.0, |most, (gap, z)| larger(most, (gap * z - mu).abs()))
}

pub(super) struct Termination {
    tolerance: f64,
    acceptable_tolerance: f64,
    acceptable_run: usize,
    /// The acceptable point with the least error, and that error.
    best: Option<(Point, f64)>,
}

impl Termination {
    pub fn new(tolerance: f64, acceptable_tolerance: f64) -> Self {
        Self {
            tolerance,
            acceptable_tolerance,
            acceptable_run: 0,
            best: None,
        }
    }

    /// Call once for each iterate.
    pub fn check(&mut self, state: &mut State<'_>) -> Option<Ending> {
        let error = scaled_error(state, 0.0);
        let within = |dual: f64, products: f64| {
            let scale = state.form.objective_scale;
            state.user_violation(&state.point) <= SOLVED_VIOLATION
                && max_norm(&state.dual_residual) <= dual * scale
                && complementarity(&state.point, 0.0) <= products * scale
        };
        if error <= self.tolerance && within(1.0, 1e-4) {
            return Some(Status::Optimal.into());
        }
        if !(error <= self.acceptable_tolerance && within(1e10, 1e-2)) {
            self.acceptable_run = 0;
            return divergence(state);
        }
        match &mut self.best {
            Some((_, least)) if *least <= error => {}
            Some((point, least)) => {
                point.assign(&state.point);
                *least = error;
            }
            None => self.best = Some((state.point.clone(), error)),
        }
        self.acceptable_run += 1;
        (self.acceptable_run >= ACCEPTABLE_RUN)
            .then(|| self.fall_back(state, Status::Acceptable.into()))
    }

    pub fn is_acceptable(&self) -> bool {
        self.acceptable_run > 0
    }

    /// Returns to the best acceptable point if there is one, else keeps the ending.
    pub fn fall_back(&mut self, state: &mut State<'_>, ending: Ending) -> Ending {
        let Some((point, _)) = self.best.take() else {
            return ending;
        };
        state.point = point;
        state.refresh();
        Status::Acceptable.into()
    }

    pub fn forget(&mut self) {
        (self.best, self.acceptable_run) = (None, 0);
    }
}

/// A huge objective shows unboundedness only where the constraints hold up to the rounding error
/// of their terms.
fn divergence(state: &mut State<'_>) -> Option<Ending> {
    let (form, point) = (&state.form, &state.point);
    let objective = point.objective / form.objective_scale;
    let is_far = max_norm(&point.w[..form.variables.len()]) > DIVERGED;
    if objective > -DIVERGED && !is_far {
        return None;
    }
    let sizes = &mut state.spare.y;
    sizes.fill(0.0);
    for (&(row, column), value) in form.jacobian.iter().zip(&point.jacobian) {
        sizes[row as usize] += (value * point.w[column as usize]).abs();
    }
    let holds = |row: usize| {
        point.c[row].abs() <= SOLVED_VIOLATION * form.row_scales[row] + 1e-12 * sizes[row]
    };
    if objective < -1e-10 * DIVERGED && (0..sizes.len()).all(holds) {
        return Some(Status::Unbounded.into());
    }
    is_far.then(|| Ending::failure("the iterates diverge"))
}
