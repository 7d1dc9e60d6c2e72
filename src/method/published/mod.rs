//! The papers' methods, each with its paper's own stopping test.

pub(crate) mod arc_search;
pub(crate) mod csipm;
pub(crate) mod sqcqp;
