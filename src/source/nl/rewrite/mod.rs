//! Rewrites a tape as that of an equivalent problem. docs/reformulation.md has the rules.
//!
//! `kinks` finds the kinks that inequalities can replace, by the `intervals` of the quantities.
//! `lifts` finds the long expressions, and `extension` gives both their variables and rows.

mod extension;
mod intervals;
mod kinks;
mod lifts;

pub(super) use extension::extend;
pub(super) use kinks::Kinks;
pub(super) use lifts::{Lifts, Longest};
