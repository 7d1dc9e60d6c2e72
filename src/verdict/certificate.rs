//! Whether weights w on the rows show that they conflict.
//!
//! With bⱼ the bound that the sign of wⱼ points at, φ(x) = Σ wⱼ (cⱼ(x) − bⱼ) is at most 0 at every
//! feasible point. Each test compares a sum with its own terms.

use super::candidate::{Evaluation, unit};
use super::feasibility::Rows;
use super::measure::{Criterion, Place, Worst};
use super::tolerances::Tolerances;
use super::{Refusal, bound_ahead};
use crate::linalg::vector::{Sum, irregular};
use crate::problem::Problem;

/// A sum that should vanish may keep this share of its terms. The evidence is then exact for a
/// matrix whose entries differ by no more than this share.
pub(crate) const CANCELLED: f64 = 1e-8;
/// A bound this many times further out than all else stands for none, as 1e15 does.
const FAR: f64 = 1e6;
/// What a slope that cancels only nearly could do is counted out to this multiple of x.
const NEIGHBOURHOOD: f64 = 10.0;
/// At a local minimum, each slope of φ is within this share of its terms, or gains this share of φ.
const LEVEL: f64 = 1e-3;
/// Points at these shares of the variables' sizes are tried, to tell a saddle from a minimum. One
/// is lower if it gains ten times what the slopes that `LEVEL` allows could explain.
const PROBES: [f64; 6] = [0.01, -0.01, 0.1, -0.1, 1.0, -1.0];

/// What a certificate proves, with the measure that shows it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    /// φ is linear, and positive all over the variables' bounds: Farkas's proof.
    Everywhere(Criterion),
    /// φ is positive and stationary at x.
    Nearby(Criterion),
}

/// φ and its gradient at x.
struct WeightedRows {
    value: Sum,
    gradient: Vec<Sum>,
}

/// `at` needs no multipliers. Only a point that is not feasible can show a conflict.
pub(crate) fn conflict(
    problem: &mut dyn Problem,
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    weights: &[f64],
) -> Result<Conflict, Refusal> {
    let (data, mut rows) = (at.data, Rows::new(at.data));
    if (rows.measure(data, tolerances, &at.candidate, at.jacobian())).meets(&tolerances.optimal) {
        return Err("the point is feasible");
    }
    let is_linear = |j: usize| data.is_linear_program() || problem.constraint_is_linear(j);
    let all = WeightedRows::new(at, &rows, |j| weights[j])?;
    if (0..data.m).all(|j| weights[j] == 0.0 || is_linear(j)) {
        let doubt = all.doubt_of_farkas_proof(at, tolerances.rounding);
        return if doubt.is_met() {
            Ok(Conflict::Everywhere(doubt))
        } else {
            Err("the weighted linear rows can be met within the bounds")
        };
    }
    if all.value.value <= tolerances.rounding * all.value.terms {
        return Err("the weighted rows are not violated");
    }
    let slope = all.largest_slope(at);
    if !slope.is_met() {
        return Err("the weighted violation is not stationary");
    }
    // Linear rows that are nearly parallel look stationary too, and meet far away.
    let linear = WeightedRows::new(at, &rows, |j| if is_linear(j) { weights[j] } else { 0.0 })?;
    if linear.value.value > (1.0 - LEVEL) * all.value.value && linear.largest_slope(at).is_met() {
        return Err("the conflict lies in the linear rows alone, and that needs Farkas's proof");
    }
    if has_lower_neighbour(problem, at, weights) {
        return Err("a point nearby is less violated");
    }
    Ok(Conflict::Nearby(slope))
}

impl WeightedRows {
    fn new(
        at: &Evaluation<'_>,
        rows: &Rows,
        weight: impl Fn(usize) -> f64,
    ) -> Result<Self, Refusal> {
        let (data, mut value) = (at.data, Sum::default());
        for j in (0..data.m).filter(|&j| weight(j) != 0.0) {
            let bound = bound_ahead(weight(j), data.c_lower[j], data.c_upper[j]);
            value.value += weight(j) * (at.candidate.constraints[j] - bound);
            value.terms += weight(j).abs() * (rows.terms[j] + bound.abs());
        }
        if !(value.value + value.terms).is_finite() {
            return Err("a weight points at a bound that is absent, or at a row that is undefined");
        }
        let mut gradient = vec![Sum::default(); data.n];
        for (j, i, entry) in at.jacobian().filter(|entry| weight(entry.0) != 0.0) {
            gradient[i].add(weight(j) * entry);
        }
        Ok(Self { value, gradient })
    }

    /// What rounding and inexact cancellation could amount to, over the least φ within the bounds.
    fn doubt_of_farkas_proof(&self, at: &Evaluation<'_>, rho: f64) -> Criterion {
        let (data, mut least) = (at.data, self.value.value);
        let mut doubt = rho * self.value.terms;
        for (i, (slope, x)) in self.gradient.iter().zip(&at.candidate.x).enumerate() {
            let bound = bound_ahead(-slope.value, data.x_lower[i], data.x_upper[i]);
            let is_absent =
                bound.is_infinite() || slope.terms * bound.abs() > FAR * self.value.terms;
            if is_absent && slope.share_left() <= CANCELLED {
                doubt += NEIGHBOURHOOD * (slope.value * x).abs();
            } else {
                least += slope.value * (bound - x);
                doubt += rho * slope.terms * bound.abs();
            }
        }
        let share = if least > 0.0 {
            doubt / least
        } else {
            f64::INFINITY
        };
        Worst::of(share).within("share of the conflict that is in doubt", 1.0)
    }

    /// The lesser of each slope beside its terms, and of its gain within one size beside φ.
    fn largest_slope(&self, at: &Evaluation<'_>) -> Criterion {
        let (data, mut worst) = (at.data, Worst::default());
        for (i, (slope, x)) in self.gradient.iter().zip(&at.candidate.x).enumerate() {
            let bound = bound_ahead(-slope.value, data.x_lower[i], data.x_upper[i]);
            let reach = (bound - x).abs().min(x.abs().max(unit(data, i)));
            let size = slope.terms.max(self.value.value / reach);
            if reach > 0.0 {
                worst.include_ratio(slope.value.abs(), size, Place::Variable(i));
            }
        }
        worst.within("relative slope of the violation", LEVEL)
    }
}

/// Whether one of a few points around x violates every weighted row less, and no other row more.
fn has_lower_neighbour(problem: &mut dyn Problem, at: &Evaluation<'_>, weights: &[f64]) -> bool {
    let (data, point) = (at.data, &at.candidate);
    let (mut x, mut c) = (point.x.clone(), point.constraints.clone());
    PROBES.into_iter().any(|share| {
        for (i, x) in x.iter_mut().enumerate() {
            let size = point.x[i].abs().max(unit(data, i));
            *x = (point.x[i] + share * (1.0 + irregular(i)) * size)
                .clamp(data.x_lower[i], data.x_upper[i]);
        }
        problem.constraints(&x, &mut c);
        (0..data.m).all(|j| {
            let gain = if weights[j] == 0.0 {
                0.0
            } else {
                10.0 * LEVEL * share.abs()
            };
            c[j].is_finite()
                && data.violation(j, c[j]) <= (1.0 - gain) * data.violation(j, point.constraints[j])
        })
    })
}
