//! What a problem can offer if it holds its expressions: an equivalent one that is easier to solve.
//!
//! These items are `pub` only because a hidden method of [`Problem`] names them.

use std::ops::Range;

use super::Problem;
use super::structure::read_bounds;
use crate::error::Result;

/// The formulas behind a problem.
pub trait Expressions {
    /// The problem with extra variables and rows, if that is smoother or much sparser.
    fn extension(&self, frame: &Frame) -> Result<Option<Box<dyn Extension>>>;

    /// Whether the derivatives as written are so dense that they are planned only on demand.
    fn is_dense(&self) -> bool;

    /// Plans the derivatives as written, or says why they are too dense.
    fn plan_derivatives(&self, with_hessian: bool) -> Result<()>;

    /// The kink that is nearest to x. Those that an extension removes count only `as_written`.
    fn nearest_kink(&self, _frame: &Frame, _x: &[f64], _as_written: bool) -> Option<NearestKink> {
        None
    }
}

/// The bounds and the sense of a solve, which may differ from those of the file.
pub struct Frame {
    /// The lower and the upper ones. Absent bounds are infinite.
    pub x_bounds: [Vec<f64>; 2],
    pub c_bounds: [Vec<f64>; 2],
    pub is_maximization: bool,
}

impl Frame {
    pub(crate) fn of(problem: &dyn Problem) -> Self {
        let [mut x_bounds, mut c_bounds] = <[[Vec<f64>; 2]; 2]>::default();
        let [lower, upper] = &mut x_bounds;
        read_bounds(problem.variable_count(), lower, upper, |l, u| {
            problem.variable_bounds(l, u)
        });
        let [lower, upper] = &mut c_bounds;
        read_bounds(problem.constraint_count(), lower, upper, |l, u| {
            problem.constraint_bounds(l, u)
        });
        Self {
            x_bounds,
            c_bounds,
            is_maximization: problem.is_maximization(),
        }
    }
}

/// A problem whose first variables and rows are those of another. It has the same solutions, with
/// the same multipliers. Its bounds, names and scaling count only for what is new.
pub trait Extension: Problem {
    /// One for each new variable, in the order of the variables and of their rows. A definition uses
    /// only the variables before it.
    fn definitions(&self) -> &[Definition];

    /// Whether a new variable, by which something is divided, has a sign that its expression never has.
    fn is_beyond_pole(&self, _x: &[f64]) -> bool {
        false
    }

    /// The value that each new variable has at the original problem's x.
    fn defined_values(&mut self, x: &[f64]) -> Vec<f64>;
}

/// What ties a new variable t to the others.
#[derive(Clone, Debug)]
pub enum Definition {
    /// The row g − t = 0.
    Lifted,
    /// This many rows gₖ − t, all ≤ 0 for a maximum and all ≥ 0 for a minimum.
    Pieces(usize),
    /// t is at least the Euclidean norm of these new variables. The extension has no row for it.
    Norm(Range<usize>),
}

impl Definition {
    pub(crate) fn row_count(&self) -> usize {
        match self {
            Self::Lifted => 1,
            Self::Pieces(count) => *count,
            Self::Norm(_) => 0,
        }
    }
}

pub struct NearestKink {
    /// Such as "abs in constraint C3".
    pub place: String,
    /// Between its two nearest pieces, relative to the larger of 1 and its value.
    pub distance: f64,
}
