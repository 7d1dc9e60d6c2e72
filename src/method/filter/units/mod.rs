//! The sizes that a model's quantities turn out to have, and the scaling that follows them.

mod scaling;
mod sizes;

pub(super) use scaling::{LARGEST_GRADIENT, Scaling, power_of_two};
pub(super) use sizes::Sizes;
