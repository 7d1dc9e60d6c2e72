//! The multipliers of the new rows, from those of the original.
//!
//! Going back through the definitions, each new variable's rows get the multipliers that make its
//! entry of ∇L vanish. That is the chain rule in reverse, so the entries of the original variables
//! are then those of the model as written. At a kink the rows share the multiplier, and their shares
//! choose a subgradient.

use super::extended::Extended;
use crate::linalg::vector::two_norm;
use crate::problem::{Definition, Problem};

/// Pieces this close, relative to the larger of 1 and their value, share alike if nothing says more.
const TIE: f64 = 1e-7;

/// What is asked of the multipliers.
#[derive(Clone, Copy)]
pub(super) struct Weights<'a> {
    /// 1 for a solution, and 0 for a certificate.
    pub objective: f64,
    /// Of the original rows.
    pub y: &'a [f64],
    /// Multipliers of all rows, whose shares are kept. Without them the active pieces count.
    pub guide: Option<&'a [f64]>,
}

impl Extended<'_> {
    /// The multipliers of all rows for a warm start, from the original rows' `y`.
    pub fn starting_multipliers(&mut self, point: &[f64], y: &[f64]) -> Vec<f64> {
        let mut y = self.multipliers(
            point,
            Weights {
                objective: 1.0,
                y,
                guide: None,
            },
        );
        self.planes = None;
        // On the cone, its row has twice the gradient of its plane.
        (y[self.inner.constraint_count()..].iter_mut()).for_each(|y| *y /= 2.0);
        (y.iter_mut().filter(|y| !y.is_finite())).for_each(|y| *y = 0.0);
        y
    }

    /// The multipliers of all rows at a [`point`](Self::point). The cones become planes.
    pub fn multipliers(&mut self, point: &[f64], weights: Weights<'_>) -> Vec<f64> {
        let rows = self.inner.constraint_count();
        let pattern = self.inner.jacobian_pattern();
        debug_assert!(pattern.is_sorted_by_key(|entry| entry.0));
        let (mut c, mut jacobian) = (vec![0.0; rows], vec![0.0; pattern.len()]);
        let mut slopes = vec![0.0; point.len()];
        self.inner.constraints(point, &mut c);
        self.inner.jacobian(point, &mut jacobian);
        if weights.objective != 0.0 {
            self.inner.gradient(point, &mut slopes);
        }
        let mut y = weights.y.to_vec();
        y.resize(self.constraint_count(), 0.0);
        let add_rows = |first: usize, y: &[f64], slopes: &mut [f64]| {
            let start = pattern.partition_point(|entry| entry.0 < first);
            let entries = pattern[start..].iter().zip(&jacobian[start..]);
            for (&(j, i), value) in entries.take_while(|(entry, _)| entry.0 < first + y.len()) {
                // A row without a multiplier may have an infinite derivative.
                slopes[i] += if y[j - first] == 0.0 {
                    0.0
                } else {
                    value * y[j - first]
                };
            }
        };
        add_rows(0, weights.y, &mut slopes);

        let (mut end, mut cone_row) = (rows, y.len());
        let mut planes = vec![0.0; point.len()];
        for (k, definition) in self.inner.definitions().iter().enumerate().rev() {
            let (value, adjoint) = (point[self.n + k], slopes[self.n + k]);
            let own = end - definition.row_count()..end;
            match definition {
                Definition::Lifted => y[own.start] = adjoint,
                Definition::Pieces(_) => {
                    let guide = weights.guide.map(|guide| &guide[own.clone()]);
                    share(adjoint, value, &c[own.clone()], guide, &mut y[own.clone()]);
                }
                Definition::Norm(v) => {
                    // The rows of its components come right before.
                    let guide = weights.guide.map(|guide| &guide[end - v.len()..end]);
                    let s = &mut planes[v.clone()];
                    match guide.filter(|_| adjoint != 0.0) {
                        Some(guide) => shorten(guide, adjoint, s),
                        None if value > 0.0 => shorten(&point[v.clone()], value, s),
                        None => {}
                    }
                    cone_row -= 1;
                    y[cone_row] = adjoint;
                    v.clone().for_each(|i| slopes[i] += adjoint * planes[i]);
                }
            }
            add_rows(own.start, &y[own.clone()], &mut slopes);
            end = own.start;
        }
        self.planes = Some(planes);
        y
    }
}

/// Shares the adjoint of a maximum or minimum among its pieces, which are `gaps` away from it.
fn share(adjoint: f64, value: f64, gaps: &[f64], guide: Option<&[f64]>, y: &mut [f64]) {
    let guide = guide.filter(|guide| guide.iter().any(|&weight| weight != 0.0));
    for (k, (y, gap)) in y.iter_mut().zip(gaps).enumerate() {
        let is_tied = gap.abs() <= TIE * value.abs().max(1.0);
        *y = guide.map_or(f64::from(is_tied), |guide| guide[k].abs());
    }
    let total: f64 = y.iter().sum();
    if total > 0.0 {
        y.iter_mut().for_each(|y| *y *= adjoint / total);
    }
}

/// s = direction / divisor, or the unit vector along that if it is longer.
fn shorten(direction: &[f64], divisor: f64, s: &mut [f64]) {
    let divisor = divisor.abs().max(two_norm(direction)).copysign(divisor);
    (s.iter_mut().zip(direction)).for_each(|(s, direction)| *s = direction / divisor);
}
