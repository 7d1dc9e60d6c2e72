//! The sizes that a model's quantities turn out to have, and the scaling that follows them.

mod damping;
mod scaling;
mod sizes;

pub(super) use damping::keep_damping;
pub(super) use scaling::Scaling;
pub(super) use sizes::Sizes;
