//! The Hessian of a small problem's Lagrangian, from second differences of its values.
//!
//! With q(d) = L(x + d) + L(x − d) − 2 L(x) and steps a and b along two variables,
//! aᵀHa = q(a) and 2 aᵀHb = q(a + b) − q(a) − q(b). The error is of the second order, so that even a
//! narrow valley shows, where differences of differences would blur it.

use super::first::FirstOrder;
use crate::problem::Structure;

/// The n (n + 1) points are worth their cost up to this many free variables.
const MOST_VARIABLES: usize = 30;

pub(super) struct Curvature {
    free: Vec<usize>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Curvature {
    /// `None` if the problem is too large.
    pub fn new(data: &Structure) -> Option<Self> {
        let free = (0..data.n).filter(|&i| data.x_lower[i] < data.x_upper[i]);
        let free: Vec<_> = free.collect();
        (1..=MOST_VARIABLES).contains(&free.len()).then(|| Self {
            free,
            lower: data.x_lower.clone(),
            upper: data.x_upper.clone(),
        })
    }

    /// Writes the free variables' lower triangle by rows.
    pub fn evaluate(
        &self,
        first: &mut FirstOrder<'_>,
        x: &[f64],
        weights: (f64, &[f64]),
        values: &mut [f64],
    ) {
        let (mut centre, mut steps) = (x.to_vec(), first.curvature_steps(x));
        for &i in &self.free {
            // Near a bound the centre moves inward.
            let step = steps[i].min((self.upper[i] - self.lower[i]) / 8.0);
            centre[i] = x[i]
                .max(self.lower[i] + 2.0 * step)
                .min(self.upper[i] - 2.0 * step);
            steps[i] = (centre[i] + step) - centre[i];
        }
        let pairs = (0..self.free.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let mut points = centre.clone();
        for (a, b) in pairs.clone() {
            for sign in [1.0, -1.0] {
                let start = points.len();
                points.extend_from_slice(&centre);
                for i in [self.free[a], self.free[b]] {
                    points[start + i] = centre[i] + sign * steps[i];
                }
            }
        }
        let changes = first.lagrangian_changes(&points, weights);
        let bend = |a: usize, b: usize| {
            let place = a * (a + 1) / 2 + b;
            changes[2 * place] + changes[2 * place + 1]
        };
        for ((a, b), value) in pairs.zip(values) {
            let product = if a == b {
                bend(a, a)
            } else {
                0.5 * (bend(a, b) - bend(a, a) - bend(b, b))
            };
            *value = product / (steps[self.free[a]] * steps[self.free[b]]);
        }
    }
}
