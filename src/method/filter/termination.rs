//! The stopping tests, which are Ipopt's: a scaled error, and limits in the user's units.

use super::point::Point;
use super::snapshot::Snapshot;
use super::state::{Ending, State};
use crate::linalg::vector::{larger, max_norm, one_norm};
use crate::method::Status;
use crate::method::solution::SOLVED_VIOLATION;

/// The largest gap · z of an optimum, in the user's units.
pub(super) const LARGEST_USER_PRODUCT: f64 = 1e-4;
/// This many acceptable iterates in a row end the run.
const ACCEPTABLE_RUN: usize = 15;
/// Large multipliers ease Ipopt's test of the products, which can leave the objective wrong in its
/// fourth digit. This many more steps are spent on meeting the test without that.
const POLISHING_STEPS: usize = 3;
/// An objective or a variable of this size counts as infinite.
const DIVERGED: f64 = 1e20;
/// From this size on, a step of order 1 is lost in the objective's rounding.
const UNRESOLVED: f64 = 1e15;

/// The error in the optimality conditions of the barrier problem, equation (5).
pub(super) fn scaled_error(state: &State<'_>, mu: f64) -> f64 {
    let point = &state.point;
    let easing = |sum: f64, count: usize| (sum / count.max(1) as f64 / 100.0).max(1.0);
    let z_sum = one_norm(&point.z);
    let dual = max_norm(&state.dual_residual)
        / easing(one_norm(&point.y) + z_sum, point.y.len() + point.z.len());
    let error = dual
        .max(max_norm(&point.c))
        .max(complementarity(point, mu) / easing(z_sum, point.z.len()));
    // The norms pass over a NaN, and an overflow must not ease the test to nothing.
    if (z_sum + one_norm(&point.y)).is_finite() {
        error
    } else {
        f64::INFINITY
    }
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
    first_objective: f64,
    acceptable_run: usize,
    /// The best point that met either test, its status and its error.
    best: Snapshot,
    standing: Option<(Status, f64)>,
    polished: usize,
}

impl Termination {
    pub fn new(state: &State<'_>, tolerance: f64, acceptable_tolerance: f64) -> Self {
        Self {
            tolerance,
            acceptable_tolerance,
            first_objective: state.point.objective / state.form.objective_scale,
            acceptable_run: 0,
            best: Snapshot::new(state),
            standing: None,
            polished: 0,
        }
    }

    /// Call once for each iterate.
    pub fn check(&mut self, state: &mut State<'_>) -> Option<Ending> {
        if max_norm(&state.point.gradient) == 0.0 && state.is_feasible(self.tolerance) {
            // As in a system of equations: no multiplier is needed, wherever the estimates are.
            state.point.y.fill(0.0);
            state.point.z.fill(0.0);
            state.refresh();
        }
        let (error, products) = (scaled_error(state, 0.0), complementarity(&state.point, 0.0));
        let status = self.grade(state, error, products);
        if status == Some(Status::Optimal) && products <= self.tolerance {
            return Some(Status::Optimal.into());
        }
        self.acceptable_run = if status.is_some() {
            self.acceptable_run + 1
        } else {
            0
        };
        let rank = |(status, error): (Status, f64)| (status != Status::Optimal, error);
        if let Some(status) = status
            && self
                .standing
                .is_none_or(|best| rank((status, error)) < rank(best))
        {
            self.best.take(state);
            self.standing = Some((status, error));
        }
        self.polished += usize::from(self.has_optimum());
        if self.polished > POLISHING_STEPS || self.acceptable_run >= ACCEPTABLE_RUN {
            return self.fall_back(state);
        }
        self.divergence(state)
    }

    fn grade(&self, state: &State<'_>, error: f64, products: f64) -> Option<Status> {
        let scale = state.form.objective_scale;
        let meets = |tolerance: f64, user_dual: f64, user_product: f64| {
            error <= tolerance
                && state.is_feasible(tolerance)
                && max_norm(&state.dual_residual) <= user_dual * scale
                && products <= user_product * scale
        };
        if meets(self.tolerance, 1.0, LARGEST_USER_PRODUCT) {
            return Some(Status::Optimal);
        }
        meets(self.acceptable_tolerance, 1e10, 1e-2).then_some(Status::Acceptable)
    }

    pub fn is_acceptable(&self) -> bool {
        self.acceptable_run > 0
    }

    pub fn has_optimum(&self) -> bool {
        matches!(self.standing, Some((Status::Optimal, _)))
    }

    /// Returns to the best point that met either test, if there is one.
    pub fn fall_back(&mut self, state: &mut State<'_>) -> Option<Ending> {
        let (status, _) = self.standing?;
        self.best.put_back(state);
        self.forget();
        Some(status.into())
    }

    pub fn forget(&mut self) {
        (self.standing, self.acceptable_run, self.polished) = (None, 0, 0);
    }

    fn divergence(&self, state: &mut State<'_>) -> Option<Ending> {
        let (form, x) = (&state.form, &state.point.w[..state.form.variables.len()]);
        let size = max_norm(x);
        let is_far = size > DIVERGED;
        let has_fallen = state.point.objective / form.objective_scale <= -DIVERGED;
        let has_left = |(i, &value): (usize, &f64)| {
            value.abs() > UNRESOLVED
                && if value > 0.0 {
                    form.upper[i]
                } else {
                    form.lower[i]
                }
                .is_infinite()
        };
        if (has_fallen || (size > UNRESOLVED && x.iter().enumerate().any(has_left)))
            && self.looks_unbounded(state)
        {
            return Some(Status::Unbounded.into());
        }
        is_far.then(|| Ending::failure("the iterates diverge"))
    }

    /// Whether the objective has fallen out of all proportion, at a point where the constraints
    /// hold up to the rounding error of their terms.
    pub fn looks_unbounded(&self, state: &mut State<'_>) -> bool {
        let (form, point, sizes) = (&state.form, &state.point, &mut state.spare.y);
        if point.objective / form.objective_scale
            > -UNRESOLVED * self.first_objective.abs().max(1.0)
        {
            return false;
        }
        sizes.fill(0.0);
        for (&(row, column), value) in form.jacobian.iter().zip(&point.jacobian) {
            sizes[row as usize] += (value * point.w[column as usize]).abs();
        }
        (0..sizes.len()).all(|row| {
            point.c[row].abs() <= SOLVED_VIOLATION * form.row_scales[row] + 1e-12 * sizes[row]
        })
    }
}
