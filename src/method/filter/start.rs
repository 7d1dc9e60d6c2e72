//! Step A-1: the first point, with its scaling, slacks and multipliers (sections 3.6 and 3.8).

use super::iterate::{Iterate, Point};
use super::scaling::{Scaling, Sizes};
use super::switches::Safeguard;
use crate::linalg::vector::{irregular, power_of_two};
use crate::method::outcome::Stop;
use crate::method::request::WarmStart;
use crate::method::start::{push_inside, undefined_function};
use crate::problem::{Factors, Layout, StandardForm};

/// Off a start where something is undefined, the variables move by these shares of their sizes:
/// first only those at 0, which were most likely left unset, and then all.
const MOVES: [f64; 8] = [0.1, 1.0, -0.1, -1.0, 10.0, -10.0, 1e3, -1e3];

#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    /// κ₁ and κ₂ of section 3.6.
    pub push: f64,
    pub uses_given_scaling: bool,
    /// Set if the given start is known to be of no use.
    pub must_move: bool,
    /// Set if a point nearby is wanted instead.
    pub is_shifted: bool,
    /// A point to keep away from. The start is put as far on the other side of the given one.
    pub avoided: Option<&'a [f64]>,
    /// Whether a square system may start as near to its bounds as it was given.
    pub keeps_systems: bool,
}

/// Sets the scaling, w and the bound slacks, and evaluates there. Returns what was undefined at the
/// given start, if the point had to move off it.
pub(super) fn place(
    form: &mut StandardForm<'_>,
    iterate: &mut Iterate,
    sizes: &mut Sizes,
    scaling: &mut Scaling,
    placement: Placement<'_>,
) -> Result<Option<String>, Stop> {
    let (push, point) = (placement.push, &mut iterate.point);
    form.layout.remove_scaling(form.data);
    form.remove_widening();
    sizes.begin(form, form.data);
    point.w.fill(0.0);
    point.y.fill(0.0);
    point.z.fill(0.0);
    point.bound_slacks.fill(1.0);
    for (w, &i) in point.w.iter_mut().zip(&form.variables) {
        *w = form.data.start[i as usize];
    }
    push_variables(form, point, push, |_| true);
    if let Some(avoided) = placement.avoided {
        mirror(form, iterate, avoided, push);
    }
    let is_shifted = placement.is_shifted && move_off(form, iterate, push);
    let mut fault = None;
    if placement.must_move || !is_defined(form, &mut iterate.point) {
        let cause = undefined(form);
        if !(Safeguard::MovedStart.acts() && move_off(form, iterate, push)) {
            return Err(Stop::Undefined(cause));
        }
        fault = Some(cause);
    }
    let uses_given = placement.uses_given_scaling;
    if uses_given && take_given_factors(form, &mut scaling.factors) {
        iterate.rescale(form, &scaling.factors);
    }
    if scaling.is_on {
        if fault.is_none() && !is_shifted {
            scale_variables(form, iterate, sizes, scaling, placement);
        }
        scaling.choose_for_functions(form, sizes, iterate, |form, row| {
            uses_given && given_factor(form, row).is_some()
        });
        iterate.rescale(form, &scaling.factors);
    }
    place_slacks(form, &mut iterate.point, push);
    Ok(fault)
}

fn is_defined(form: &mut StandardForm<'_>, point: &mut Point) -> bool {
    point.evaluate(form) && point.differentiate(form)
}

/// True if a variable moved.
fn push_variables(
    layout: &Layout,
    point: &mut Point,
    push: f64,
    which: impl Fn(usize) -> bool,
) -> bool {
    let mut has_moved = false;
    for k in (0..layout.variables.len()).filter(|&k| which(k)) {
        let pushed = push_inside(point.w[k], layout.lower[k], layout.upper[k], push);
        has_moved |= std::mem::replace(&mut point.w[k], pushed) != pushed;
    }
    has_moved
}

/// A push of 0.01 in the user's units would wipe out a trace amount. So the variables' scales are
/// chosen where the user put them, if that is inside the bounds, and the push is made in those.
fn scale_variables(
    form: &mut StandardForm<'_>,
    iterate: &mut Iterate,
    sizes: &Sizes,
    scaling: &mut Scaling,
    placement: Placement<'_>,
) {
    let Iterate { point, trial, .. } = iterate;
    let mut differs = false;
    trial.w.copy_from_slice(&point.w);
    for (k, &i) in form.variables.iter().enumerate() {
        let given = form.data.start[i as usize] / form.variable_scales[k];
        if given != 0.0 && form.lower[k] < given && given < form.upper[k] {
            differs |= std::mem::replace(&mut trial.w[k], given) != given;
        }
    }
    trial.bound_slacks.fill(1.0);
    let is_given = differs && is_defined(form, trial);
    scaling.choose_for_variables(form, sizes, if is_given { trial } else { point });
    iterate.rescale(form, &scaling.factors);
    if is_given {
        let Iterate { point, trial, .. } = iterate;
        let n = form.variables.len();
        for (w, factor) in trial.w.iter_mut().zip(&scaling.factors.variables) {
            *w /= factor;
        }
        let is_square = form.rows.len() == form.size() && placement.keeps_systems;
        push_variables(form, trial, placement.push, |_| !is_square);
        if trial.w[..n] != point.w[..n] && is_defined(form, trial) {
            std::mem::swap(point, trial);
            point.y.fill(0.0);
        }
    }
}

/// The user's factor of a row, or with `None` of the objective.
fn given_factor(form: &StandardForm<'_>, row: Option<usize>) -> Option<f64> {
    usable(match row {
        Some(row) => form.problem.constraint_scaling(form.rows[row] as usize),
        None => form.problem.objective_scaling(),
    })
}

fn usable(factor: Option<f64>) -> Option<f64> {
    factor.filter(|factor| factor.is_normal() && *factor > 0.0)
}

/// False if the user gives none.
fn take_given_factors(form: &StandardForm<'_>, factors: &mut Factors) -> bool {
    factors.objective = given_factor(form, None).unwrap_or(1.0);
    for (row, factor) in factors.rows.iter_mut().enumerate() {
        *factor = given_factor(form, Some(row)).unwrap_or(1.0);
    }
    for (factor, &i) in factors.variables.iter_mut().zip(&form.variables) {
        let given = usable(form.problem.variable_scaling(i as usize));
        *factor = given.map_or(1.0, |given| power_of_two(1.0 / given));
    }
    !factors.are_ones()
}

/// Moves w to 2 w − avoided, if all is defined there.
fn mirror(form: &mut StandardForm<'_>, iterate: &mut Iterate, avoided: &[f64], push: f64) {
    let Iterate { point, trial, .. } = iterate;
    trial.w.copy_from_slice(&point.w);
    for (w, &i) in point.w.iter_mut().zip(&form.variables) {
        *w = 2.0 * *w - avoided[i as usize];
    }
    push_variables(form, point, push, |_| true);
    if !is_defined(form, point) {
        point.w.copy_from_slice(&trial.w);
    }
}

/// Finds a nearby point at which all is defined. False if there is none.
fn move_off(form: &mut StandardForm<'_>, iterate: &mut Iterate, push: f64) -> bool {
    let Iterate { point, trial, .. } = iterate;
    trial.w.copy_from_slice(&point.w);
    for (moves_all, share) in [false, true]
        .into_iter()
        .flat_map(|all| MOVES.map(|share| (all, share)))
    {
        for (k, &i) in form.variables.iter().enumerate() {
            let moves = moves_all || form.data.start[i as usize] == 0.0;
            // Unequal moves also part variables whose difference is the trouble.
            let length = share * (1.0 + irregular(k)) * trial.w[k].abs().max(1.0);
            point.w[k] = trial.w[k] + if moves { length } else { 0.0 };
        }
        push_variables(form, point, push, |_| true);
        if point.w != trial.w && is_defined(form, point) {
            return true;
        }
    }
    point.w.copy_from_slice(&trial.w);
    false
}

pub(super) fn place_slacks(layout: &Layout, point: &mut Point, push: f64) {
    for (row, slack) in layout.inequality_slacks() {
        point.w[slack] = push_inside(point.c[row], layout.lower[slack], layout.upper[slack], push);
        point.c[row] -= point.w[slack];
    }
    for (bound, bound_slack) in layout.bounds.iter().zip(&mut point.bound_slacks) {
        let index = bound.index as usize;
        *bound_slack = bound.change(&point.w) - bound.sign * bound.value;
        if *bound_slack <= f64::EPSILON * bound.value.abs() {
            // In a box a few roundings wide, w may lie on its bound.
            let least = 0.5 * push * (layout.upper[index] - layout.lower[index]).min(1.0);
            *bound_slack = bound_slack.max(least).max(f64::MIN_POSITIVE);
        }
    }
    point.measure(layout);
    point.z.fill(1.0);
}

/// Names the function that has no value or derivative at the last evaluation.
pub(super) fn undefined(form: &mut StandardForm<'_>) -> String {
    undefined_function(form.problem, form.data, &form.layout.x)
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
            None => (warm.z.as_ref()).map(|z| {
                z[layout.variables[index] as usize]
                    * layout.objective_scale
                    * layout.variable_scales[index]
            }),
            Some(slack) => (warm.y.as_ref()).map(|_| -point.y[layout.slack_rows[slack] as usize]),
        };
        if let Some(multiplier) = multiplier {
            point.z[k] = (bound.sign * multiplier).max(push / point.bound_slacks[k].max(1.0));
        }
    }
}
