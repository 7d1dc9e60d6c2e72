//! The two slacks p ≥ 0 and q ≤ 0 by which an elastic row gives way.

use super::super::iterate::{Iterate, Point};
use crate::problem::Layout;

/// How far each row gives way, in units that ρ turns into the objective's.
pub(super) fn stretches<'a>(layout: &'a Layout, point: &'a Point) -> impl Iterator<Item = f64> {
    (layout.pairs(&point.w)).map(|(stiffness, [p, q])| stiffness * (p + q).abs())
}

pub(super) fn stretch(layout: &Layout, point: &Point) -> f64 {
    stretches(layout, point).sum()
}

/// What the rows miss besides, in the same units.
pub(super) fn violation(layout: &Layout, point: &Point) -> f64 {
    let rows = point.c.iter().zip(&layout.stiffness);
    rows.map(|(c, stiffness)| stiffness * c.abs()).sum()
}

/// Gives each pair the sum s = `sum`(the row's value without it), and of those the values with the
/// least barrier objective. The smaller of p and −q is then μ / 2ρ · (1 + μ / (√(μ² + ρ²s²) + ρ|s|)).
pub(super) fn centre(layout: &Layout, point: &mut Point, mu: f64, sum: impl Fn(f64) -> f64) {
    let (first, first_bound) = (
        layout.first_elastic(),
        layout.bounds.len() - 2 * layout.rows.len(),
    );
    for (row, stiffness) in layout.stiffness.iter().enumerate() {
        let (index, k, rho) = (
            first + 2 * row,
            first_bound + 2 * row,
            layout.penalty * stiffness,
        );
        let value = point.c[row] + point.w[index] + point.w[index + 1];
        let s = sum(value);
        let smaller = 0.5 * mu / rho * (1.0 + mu / (mu.hypot(rho * s) + rho * s.abs()));
        let (p, q) = (smaller + s.max(0.0), s.min(0.0) - smaller);
        (point.w[index], point.w[index + 1], point.c[row]) = (p, q, value - s);
        (point.bound_slacks[k], point.bound_slacks[k + 1]) = (p, -q);
        (point.z[k], point.z[k + 1]) = (mu / p, -mu / q);
    }
    point.y.fill(0.0);
    layout.slack_slopes(&mut point.gradient);
    point.measure(layout);
}

/// The restoration phase of the elastic problem, which needs no step.
pub(super) fn absorb_violation(layout: &Layout, iterate: &mut Iterate, mu: f64) {
    centre(layout, &mut iterate.point, mu, |value| value);
    iterate.refresh(layout);
}
