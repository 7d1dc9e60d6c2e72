//! The sizes that a model's quantities turn out to have, and the scaling that follows them.

mod choice;
mod damping;
mod sizes;

pub(super) use choice::Scaling;
pub(super) use damping::keep_damping;
pub(super) use sizes::Sizes;
