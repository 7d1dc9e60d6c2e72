//! Step A-1: the first point, with its scaling, slacks and multipliers (sections 3.6 and 3.8).

use super::ending::Ending;
use super::iterate::Point;
use super::settings::Settings;
use crate::method::Status;
use crate::method::options::WarmStart;
use crate::method::start::{push_inside, undefined_function};
use crate::problem::{Layout, StandardForm};

/// g_max of section 3.8.
const LARGEST_GRADIENT: f64 = 100.0;

/// Sets w and the gaps, and evaluates there.
pub(super) fn place(
    form: &mut StandardForm<'_>,
    point: &mut Point,
    settings: &Settings,
    is_warm: bool,
) -> Result<(), Ending> {
    let push = match is_warm {
        true => settings.warm_bound_push.min(settings.bound_push),
        false => settings.bound_push,
    };
    form.remove_scaling();
    point.w.fill(0.0);
    point.y.fill(0.0);
    point.z.fill(0.0);
    point.gaps.fill(1.0);
    for (k, &i) in form.variables.iter().enumerate() {
        let given = form.data.start[i as usize];
        point.w[k] = push_inside(given, form.lower[k], form.upper[k], push);
    }
    if !(point.evaluate(form) && point.differentiate(form)) {
        return Err(undefined(form));
    }
    let largest = if settings.scaling {
        LARGEST_GRADIENT
    } else {
        f64::INFINITY
    };
    (form.layout).rescale(form.data, &mut point.gradient, &mut point.jacobian, largest);
    point.objective *= form.objective_scale;
    for (c, scale) in point.c.iter_mut().zip(&form.row_scales) {
        *c *= scale;
    }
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
    point.z.fill(1.0);
    Ok(())
}

/// Names the function that has no value or derivative at the last evaluation.
pub(super) fn undefined(form: &mut StandardForm<'_>) -> Ending {
    let message = undefined_function(form.problem, form.data, &form.layout.x);
    Ending::because(Status::EvaluationError, message)
}

/// Takes the multipliers that are given. The bounds of the slacks get theirs from y.
pub(super) fn take_multipliers(layout: &Layout, point: &mut Point, warm: &WarmStart, push: f64) {
    if let Some(given) = &warm.y {
        for (row, y) in point.y.iter_mut().enumerate() {
            *y = given[layout.rows[row] as usize] * layout.objective_scale / layout.row_scales[row];
        }
    }
    for (k, bound) in layout.bounds.iter().enumerate() {
        let index = bound.index as usize;
        let multiplier = match index.checked_sub(layout.variables.len()) {
            None => (warm.z.as_ref())
                .map(|z| z[layout.variables[index] as usize] * layout.objective_scale),
            Some(slack) => (warm.y.as_ref()).map(|_| -point.y[layout.slack_rows[slack] as usize]),
        };
        if let Some(multiplier) = multiplier {
            point.z[k] = (bound.sign * multiplier).max(push / point.gaps[k].max(1.0));
        }
    }
}
