//! A cost such as x^0.6 grows ever steeper toward its bound, and the bound's multiplier lags
//! behind. The barrier's curvature z / bound slack then no longer outweighs the cost's own, and the
//! regularisation that makes up for it freezes all other variables.

use super::super::iterate::Iterate;
use super::super::scaling::Sizes;
use super::super::switches::Safeguard;
use crate::problem::Layout;

/// The bound must be within this share of its variable's size.
const NEAR: f64 = 1e-4;

pub(crate) struct SteepSlopes {
    /// The Hessian's diagonal, and whether each bound has been found steep.
    diagonal: Vec<f64>,
    is_steep: Vec<bool>,
}

impl SteepSlopes {
    pub fn new(layout: &Layout) -> Self {
        Self {
            diagonal: Vec::with_capacity(layout.size()),
            is_steep: Vec::with_capacity(layout.bounds.len()),
        }
    }

    pub fn reset(&mut self) {
        self.is_steep.clear();
    }

    /// Marks the bounds at which a multiplier as large as the slope would make the curvature
    /// positive. True if there is a new one.
    pub fn find(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        hessian: &[f64],
        iterate: &Iterate,
    ) -> bool {
        self.diagonal.clear();
        self.diagonal.resize(layout.size(), 0.0);
        for (&(i, k), value) in layout.hessian.iter().zip(hessian) {
            self.diagonal[i as usize] += if i == k { *value } else { 0.0 };
        }
        let (point, mut has_found) = (&iterate.point, false);
        for (k, bound) in layout.bounds.iter().enumerate() {
            let (index, bound_slack) = (bound.index as usize, point.bound_slacks[k]);
            let slope = point.z[k] + bound.sign * iterate.dual_residual[index];
            if (point.z[k]..slope).contains(&(-self.diagonal[index] * bound_slack))
                && bound_slack <= NEAR * sizes.of(layout, point, index)
                && Safeguard::SteepSlopes.acts()
            {
                self.is_steep.resize(layout.bounds.len(), false);
                (self.is_steep[k], has_found) = (true, true);
            }
        }
        has_found
    }

    /// Sets the multiplier of each marked bound to the slope that it must balance.
    pub fn follow(&mut self, layout: &Layout, sizes: &Sizes, iterate: &mut Iterate) {
        for (k, is_steep) in self
            .is_steep
            .iter_mut()
            .enumerate()
            .filter(|entry| *entry.1)
        {
            let (bound, point) = (&layout.bounds[k], &mut iterate.point);
            let index = bound.index as usize;
            let slope = point.z[k] + bound.sign * iterate.dual_residual[index];
            *is_steep =
                slope > 0.0 && point.bound_slacks[k] <= NEAR * sizes.of(layout, point, index);
            if *is_steep {
                (point.z[k], iterate.dual_residual[index]) = (slope, 0.0);
            }
        }
    }
}
