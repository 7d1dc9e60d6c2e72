//! Finds a direction of negative curvature with the factors of a shifted matrix, and follows it.

use super::newton::{Accuracy, Shifts};
use super::point::Point;
use super::state::{State, Taken};
use super::step::Lengths;
use crate::linalg::vector::{dot, max_norm};
use crate::method::StepKind;

const MOST_INVERSE_ITERATIONS: usize = 30;

/// If the loaded matrix has too many negative eigenvalues under these shifts, leaves a direction
/// of negative curvature in `state.step` and returns that curvature.
pub(super) fn find_direction(state: &mut State<'_>, mut shifts: Shifts) -> Option<f64> {
    let rows = state.form.rows.len();
    if state.newton.factor(&state.form, shifts).negative <= rows {
        return None;
    }
    // Inverse iteration converges fast with a shift just beyond the least eigenvalue.
    let mut too_small = shifts.primal;
    let is_enough = |state: &mut State<'_>, shifts: Shifts| {
        state.newton.factor(&state.form, shifts).negative <= rows
    };
    while shifts.primal == too_small || !is_enough(state, shifts) {
        (shifts.primal < 1e30).then_some(())?;
        (too_small, shifts.primal) = (shifts.primal, 64.0 * shifts.primal);
    }
    let mut enough = shifts.primal;
    for _ in 0..2 {
        shifts.primal = (too_small * enough).sqrt();
        *(if is_enough(state, shifts) {
            &mut enough
        } else {
            &mut too_small
        }) = shifts.primal;
    }
    if shifts.primal != enough {
        is_enough(
            state,
            Shifts {
                primal: enough,
                ..shifts
            },
        );
    }
    inverse_iteration(state, too_small)
}

fn inverse_iteration(state: &mut State<'_>, known_size: f64) -> Option<f64> {
    state.residual.clear();
    // Multiples of the golden ratio, modulo 1: repeatable, and without the problem's symmetries.
    for (k, value) in state.step.w.iter_mut().enumerate() {
        *value = ((k + 1) as f64 * 0.618_033_988_749_895).fract() - 0.45;
    }
    let mut curvature = 0.0;
    for _ in 0..MOST_INVERSE_ITERATIONS {
        state.residual.w.copy_from_slice(&state.step.w);
        state.solve_for_spare(Accuracy::Rough);
        std::mem::swap(&mut state.step, &mut state.spare);
        let size = max_norm(&state.step.w);
        state
            .step
            .w
            .iter_mut()
            .chain(&mut state.step.y)
            .for_each(|value| *value /= size);
        // dᵀ(W + δw)d = −dᵀr, where W includes the constraints' share of the shifted system.
        let length_squared = dot(&state.step.w, &state.step.w);
        curvature = -dot(&state.step.w, &state.residual.w) / size
            - state.newton.shifts.primal * length_squared;
        if curvature < -0.9 * known_size * length_squared {
            break;
        }
    }
    state.step.y.fill(0.0);
    state.step.z.fill(0.0);
    (curvature < 0.0).then_some(curvature)
}

/// Searches both ways along `state.step` for a fair share of the decrease that the curvature
/// promises, as long as that is at least `least_gain`.
pub(super) fn follow(
    state: &mut State<'_>,
    curvature: f64,
    least_gain: f64,
    merit: impl Fn(&Point) -> f64,
) -> Option<Taken> {
    let before = merit(&state.point);
    let (mut length, mut trials) = (max_norm(&state.point.w).max(1.0), 0);
    while -0.5 * curvature * length * length >= least_gain && trials < 200 {
        for side in [length, -length] {
            let mut gaps = state.form.bounds.iter().zip(&state.point.gaps);
            let is_inside =
                gaps.all(|(bound, gap)| 0.99 * gap + side * bound.change(&state.step.w) > 0.0);
            trials += 1;
            if is_inside
                && state.try_step(Lengths::both(side))
                && merit(&state.trial) <= before + 0.25 * curvature * length * length
                && state.trial.differentiate(&mut state.form)
            {
                return Some(Taken {
                    kind: StepKind::Curvature,
                    lengths: Lengths::both(length),
                    trials,
                });
            }
        }
        length /= 2.0;
    }
    None
}
