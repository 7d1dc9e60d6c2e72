//! The first point: scaling, slacks and multipliers.

use super::multipliers;
use super::settings::Settings;
use super::state::{Ending, State};

use crate::method::options::WarmStart;
use crate::method::start::{push_inside, undefined_function};
use crate::method::{Iteration, Status};

const LARGEST_GRADIENT: f64 = 100.0;

/// A warm start stays this close to its bounds, and its multipliers this close to zero.
const WARM_PUSH: f64 = 1e-6;

pub(super) fn initialize(
    state: &mut State<'_>,
    settings: &Settings,
    warm: Option<&WarmStart>,
) -> Result<(), Ending> {
    let push = if warm.is_some() {
        WARM_PUSH.min(settings.bound_push)
    } else {
        settings.bound_push
    };
    let (form, point) = (&mut state.form, &mut state.point);
    state.last = Iteration {
        number: state.last.number,
        ..Iteration::default()
    };
    form.remove_scaling();
    point.w.fill(0.0);
    point.y.fill(0.0);
    point.z.fill(0.0);
    point.gaps.fill(1.0);
    for (k, &i) in form.variables.iter().enumerate() {
        point.w[k] = push_inside(
            form.data.start[i as usize],
            form.lower[k],
            form.upper[k],
            push,
        );
    }
    if !(point.evaluate(form) && point.differentiate(form)) {
        let message = undefined_function(form.problem, form.data, &form.x);
        return Err(Ending::because(Status::EvaluationError, message));
    }
    let largest = if settings.scaling {
        LARGEST_GRADIENT
    } else {
        f64::INFINITY
    };
    form.rescale(&mut point.gradient, &mut point.jacobian, largest);
    point.objective *= form.objective_scale;
    point
        .c
        .iter_mut()
        .zip(&form.row_scales)
        .for_each(|(c, scale)| *c *= scale);
    for (row, slack) in form.slacks() {
        point.w[slack] = push_inside(point.c[row], form.lower[slack], form.upper[slack], push);
        point.c[row] -= point.w[slack];
    }
    for (bound, gap) in form.bounds.iter().zip(&mut point.gaps) {
        // In a box a few roundings wide, w may lie on its bound.
        let index = bound.index as usize;
        let least = 0.5 * push * (form.upper[index] - form.lower[index]).min(1.0);
        *gap = bound.change(&point.w) - bound.sign * bound.value;
        *gap = gap.max(least).max(f64::MIN_POSITIVE);
    }
    point.measure(&form.bounds);
    match warm {
        Some(warm) => take_multipliers(state, warm),
        None => {
            point.z.fill(1.0);
            multipliers::estimate(state);
        }
    }
    state.refresh();
    Ok(())
}

fn take_multipliers(state: &mut State<'_>, warm: &WarmStart) {
    let (form, point) = (&state.form, &mut state.point);
    for (row, y) in point.y.iter_mut().enumerate() {
        *y = warm.y[form.rows[row] as usize] * form.objective_scale / form.row_scales[row];
    }
    for (k, bound) in form.bounds.iter().enumerate() {
        let index = bound.index as usize;
        let multiplier = match index.checked_sub(form.variables.len()) {
            None => warm.z[form.variables[index] as usize] * form.objective_scale,
            Some(slack) => -point.y[form.slack_rows[slack] as usize],
        };
        point.z[k] = (bound.sign * multiplier).max(WARM_PUSH / point.gaps[k].max(1.0));
    }
}
