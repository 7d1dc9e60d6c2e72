//! Moguerza and Prieto, "An augmented Lagrangian interior-point method using directions of
//! negative curvature" (2003). Equation numbers are that paper's, and y is its −λ.

mod directions;
mod driver;
mod parameters;
mod point;
mod search;
mod settings;
mod start;

use crate::method::entry::Entry;

pub(crate) const CSIPM: Entry = Entry::new::<settings::Settings>(
    "csipm",
    "Moguerza and Prieto's curvilinear search with negative curvature (dense)",
    driver::solve,
);
