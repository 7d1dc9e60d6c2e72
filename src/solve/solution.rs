//! What a solve returns.

use super::{Method, Status};
use crate::problem::derivatives::HessianMode;

/// The last point of a solve, and what it cost.
///
/// The residuals are max norms in the problem's own units, recomputed from `x`, `y` and `z`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// Why, where the status alone does not tell.
    pub message: Option<String>,
    /// The method that ended the run, never [`Method::Auto`].
    pub method: Method,
    /// f(x).
    pub objective: f64,
    /// The variables.
    pub x: Vec<f64>,
    /// The constraint multipliers, with ∇f + Jᵀy − z = 0.
    pub y: Vec<f64>,
    /// The bound multipliers. In a minimisation they are positive at a lower bound.
    pub z: Vec<f64>,
    /// How far x or c(x) lies outside its bounds.
    pub constraint_violation: f64,
    /// |∇f + Jᵀy − z|.
    pub dual_infeasibility: f64,
    /// The largest product of a multiplier and the distance to its bound.
    pub complementarity: f64,
    /// Steps taken, in all phases and attempts.
    pub iterations: usize,
    /// Matrix factorisations, or 0 for a peer that does not tell.
    pub factorizations: usize,
    /// Evaluations of f.
    pub objective_evaluations: usize,
    /// Evaluations of ∇f.
    pub gradient_evaluations: usize,
    /// Evaluations of the Hessian of the Lagrangian.
    pub hessian_evaluations: usize,
    /// Where the second derivatives came from.
    pub hessian: HessianMode,
    /// Wall-clock time of the solve, analysis of the matrix included.
    pub seconds: f64,
    /// With [`Status::Unbounded`], a direction in which the objective keeps improving from the
    /// feasible `x`. It has n entries, of which the largest is 1. Where the feasible set bends, it
    /// is the whole chord from `x` to a feasible point beyond 1e20. `None` if the method gives no
    /// such evidence.
    pub ray: Option<Vec<f64>>,
    /// With [`Status::Infeasible`], a weight wⱼ for each constraint: positive where its upper bound
    /// is in the way and negative for its lower bound, in a maximisation too. With bⱼ that bound,
    /// Σ wⱼ (cⱼ(x) − bⱼ) is at most 0 at any feasible point. For linear constraints it is positive
    /// at every x within the variables' bounds, which is Farkas's proof. For others it is positive
    /// at `x`, where the violation has a local minimum. `None` if two bounds cross, or the method
    /// gives no such evidence.
    pub certificate: Option<Vec<f64>>,
    /// Where `seconds` went.
    pub split: TimeSplit,
    /// A trial point near the end of the run at which f or c was not finite.
    pub(crate) undefined_at: Option<Vec<f64>>,
    /// Whether it comes from a problem with extra variables.
    pub(crate) is_reformulated: bool,
    pub(crate) presolved: Option<(usize, usize)>,
    pub(crate) last_direction: Option<f64>,
}

impl Solution {
    /// Whether the status is optimal or acceptable.
    pub fn is_solved(&self) -> bool {
        self.status.is_converged()
    }
}

/// Where the seconds of a solve went. The rest is the method's own arithmetic.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TimeSplit {
    /// In the problem's functions.
    pub evaluation: f64,
    /// In ordering the matrix and planning its factors.
    pub analysis: f64,
    /// In factorising it.
    pub factorization: f64,
    /// In solves with the factors.
    pub solves: f64,
}
