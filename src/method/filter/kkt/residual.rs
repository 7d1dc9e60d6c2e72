//! The right sides of the Newton system.

use super::super::iterate::{Point, Step, damping};
use crate::problem::Layout;

impl Step {
    /// Becomes the residual of the barrier problem's optimality conditions, equation (4).
    pub fn set_barrier_residual(&mut self, layout: &Layout, point: &Point, dual: &[f64], mu: f64) {
        self.w.copy_from_slice(dual);
        self.y.copy_from_slice(&point.c);
        self.set_complementarity(layout, point, mu);
    }

    /// Becomes the derivative of that residual by μ.
    pub fn set_centring_residual(&mut self, layout: &Layout) {
        self.clear();
        for bound in &layout.bounds {
            self.w[bound.index as usize] += bound.sign * damping(bound);
        }
        self.z.fill(-1.0);
    }

    /// Sets the last block to bound slack · z − μ, and adds the damping to the first.
    pub fn set_complementarity(&mut self, layout: &Layout, point: &Point, mu: f64) {
        for (k, bound) in layout.bounds.iter().enumerate() {
            self.z[k] = point.bound_slacks[k] * point.z[k] - mu;
            self.w[bound.index as usize] += mu * bound.sign * damping(bound);
        }
    }
}
