//! Symmetric linear systems: ordering, factorisation, inertia and refinement.

mod alarm;
mod dependence;
mod inertia_control;
mod ldlt;
mod matching;
mod normal_equations;
mod stopwatch;
pub(crate) mod vector;
mod work;

pub(crate) use alarm::Alarm;
pub(crate) use dependence::dependent_rows;
pub(crate) use inertia_control::InertiaControl;
pub(crate) use ldlt::{Inertia, Shape, SymmetricSolver};
pub(crate) use matching::{Part, dulmage_mendelsohn};
pub(crate) use normal_equations::{NormalEquations, SparseColumns};
pub(crate) use stopwatch::Stopwatch;
pub(crate) use work::Work;
