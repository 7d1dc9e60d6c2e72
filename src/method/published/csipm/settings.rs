//! The paper's control, and the constants that it leaves open.

use crate::method::settings::settings;

settings! {
    struct Settings {
        /// Follow directions of negative curvature. Without them a run can end at a saddle point.
        negative_curvature: bool = true,
        /// The share of the predicted decrease that the merit test (33) asks for.
        gamma: f64 = 1e-4 => 0.0..0.5,
        /// What a rejected step is multiplied by. The Newton step shrinks by its square.
        backtracking: f64 = 0.7 => 0.01..=0.95,
        /// The least eigenvalue of a modified pivot, epsilon in section 3.2.
        pivot_floor: f64 = 1e-8 => 1e-30..=1.0,
        /// A penalty that is too small becomes this multiple of the least that gives descent.
        penalty_margin: f64 = 2.0 => 1.01..=2.0,
        /// The least barrier parameter.
        barrier_floor: f64 = 1e-14 => 1e-30..=1e-6,
    }
}
