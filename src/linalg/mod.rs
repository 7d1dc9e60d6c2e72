//! Symmetric linear systems: ordering, factorisation, inertia and refinement.
//!
//! [`SymmetricSolver`] is a multifrontal LDLᵀ with threshold pivoting and delayed pivots. A small
//! or full matrix is one dense front. Orderings and matrix products come from crates.

mod alarm;
mod analysis;
mod assembly_tree;
mod branches;
mod elimination_tree;
mod factors;
mod front;
mod graph;
mod inertia_control;
mod kernels;
mod matrix;
mod multifrontal;
mod normal_equations;
mod ordering;
mod pivoting;
mod scaling;
mod small_front;
mod solver;
mod stopwatch;
#[cfg(test)]
mod tests;
pub(crate) mod vector;
mod work;

pub(crate) use alarm::Alarm;
pub(crate) use factors::Inertia;
pub(crate) use inertia_control::InertiaControl;
pub(crate) use normal_equations::{NormalEquations, SparseColumns};
pub(crate) use solver::{Shape, SymmetricSolver};
pub(crate) use stopwatch::Stopwatch;
pub(crate) use work::Work;

/// Marks a root in a tree, or an unset index.
const NONE: u32 = u32::MAX;
