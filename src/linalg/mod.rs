//! Symmetric linear systems: ordering, factorisation, inertia and refinement.

mod alarm;
mod inertia_control;
mod ldlt;
mod normal_equations;
mod stopwatch;
pub(crate) mod vector;
mod work;

pub(crate) use alarm::Alarm;
pub(crate) use inertia_control::InertiaControl;
pub(crate) use ldlt::{Inertia, Shape, SymmetricSolver};
pub(crate) use normal_equations::{NormalEquations, SparseColumns};
pub(crate) use stopwatch::Stopwatch;
pub(crate) use work::Work;
