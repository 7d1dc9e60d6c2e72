//! The settings of `arc` and `line`.

use crate::method::settings::{choice, settings};

settings! {
    struct Settings {
        /// How the barrier parameter falls: adaptive or monotone.
        barrier: BarrierChoice = BarrierChoice::Adaptive,
        /// The first barrier parameter of the monotone rule.
        initial_barrier: f64 = 0.1 => 1e-20..=1e20,
        /// The most corrections of one arc. With auto, a count of work decides.
        corrections: Option<usize> = None,
        /// Let the arc follow the gradient too, which takes one at each trial point.
        arc_gradients: bool = true,
        /// Scale the variables, the rows and the objective, and let the scales follow the point.
        scaling: bool = true,
        /// How far inside its bounds the start is moved, relative to their size.
        bound_push: f64 = 0.01 => 1e-16..=0.5,
        /// The same for a start with multipliers.
        warm_bound_push: f64 = 1e-6 => 1e-16..=0.5,
        /// How far from zero the bound multipliers of such a start are kept.
        warm_multiplier_push: f64 = 1e-6 => 1e-16..=0.5,
        /// Test the curvature at the end, and leave a saddle point or a maximum.
        second_order: bool = true,
        /// Use the elastic mode where the steps strain, and other strategies after a failure.
        retry: bool = true,
        /// The tolerance of an acceptable ending.
        acceptable_tolerance: f64 = 1e-6 => 0.0..=1e-2,
        /// With hessian=quasi-newton, the steps to learn from, up to 100. With auto, the size decides.
        memory: Option<usize> = None,
        /// With hessian=quasi-newton: sr1, bfgs, or auto for SR1 wherever its step leads downhill.
        update: Update = Update::Auto,
    }
}

choice! {
    enum Update {
        Auto = "auto",
        Sr1 = "sr1",
        Bfgs = "bfgs",
    }
}

choice! {
    enum BarrierChoice {
        Adaptive = "adaptive",
        Monotone = "monotone",
    }
}
