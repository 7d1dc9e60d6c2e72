//! A multifrontal LDLᵀ with threshold pivoting and delayed pivots. A small or full matrix is one
//! dense front. Orderings and matrix products come from crates.

pub(super) mod analysis;
mod assembly_tree;
pub(super) mod branches;
mod elimination_tree;
mod factors;
mod front;
pub(super) mod graph;
mod kernels;
pub(super) mod matrix;
pub(super) mod multifrontal;
mod ordering;
pub(super) mod pivoting;
mod scaling;
mod small_front;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use factors::Inertia;
pub(crate) use solver::{Shape, SymmetricSolver};

/// Marks a root in a tree, or an unset index.
pub(super) const NONE: u32 = u32::MAX;

/// The most rows of a small front: the bits of the mask that marks a column's nonzeros.
const SMALL_SIZE: usize = 64;
