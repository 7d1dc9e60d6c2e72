//! How a solution changes with the problem's data. docs/sensitivity.md is the manual.
//!
//! `settle` finds the active set at the returned point, and `system` factorises its matrix and tells
//! what that leaves open. `derivative` and `reduced_hessian` solve with those factors, and `step`
//! follows the `path` of the quadratic model to another active set. No factors of the solve are
//! used: they belong to an earlier iterate, and to a matrix with barrier terms.

mod derivative;
mod flaw;
mod linearization;
mod path;
mod perturbation;
mod reduced_hessian;
mod settle;
mod state;
mod step;
pub(crate) mod system;
mod units;

use std::fmt;

pub use derivative::{Derivative, Gradient, Weights};
pub use flaw::{Cause, Flaw};
pub use perturbation::Perturbation;
pub use reduced_hessian::ReducedHessian;
pub use state::Side;
pub use step::Estimate;

use crate::error::{Error, Result};
use crate::linalg::vector::all_finite;
use crate::problem::{Frame, Problem};
use crate::solve::{Solution, with_smooth_form};
use derivative::Direction;
use flaw::Names;
use linearization::{Linearization, Source, Unfixed};
use settle::settle;
use state::State;
use system::{Condition, NullSpace, System};
use units::Units;

/// A solution is on a kink within this distance, relative to the larger of 1 and the value there.
const ON_KINK: f64 = 1e-8;

/// The optimality conditions at a solution, factorised, from which its derivatives follow.
///
/// It keeps no link to the problem. Where a derivative does not exist, its entries are NaN and a
/// [`Flaw`] names the cause.
///
/// ```
/// use arcnlp::{LoadOptions, Options, Perturbation, Sensitivity};
///
/// let mut model = arcnlp::load("HS71", &LoadOptions::default())?;
/// let solution = arcnlp::solve(&mut model, &Options::default())?;
/// let mut sensitivity = Sensitivity::new(&mut model, &solution)?;
/// let mut change = Perturbation::default();
/// change.right_sides = vec![1.0, 0.0];
/// let rates = sensitivity.forward(&change)?;
/// assert!(rates.flaws.is_empty() && (rates.objective + solution.y[0]).abs() < 1e-6);
/// # Ok::<(), arcnlp::Error>(())
/// ```
pub struct Sensitivity {
    /// −1 for a maximisation, whose objective is negated in all that follows.
    sign: f64,
    names: Names,
    state: State,
    anchor: Linearization,
    units: Units,
    system: System,
    is_regular: bool,
    /// Whether a step may have left the system with the factors of another active set.
    has_other_factors: bool,
    weak: Vec<(usize, Side)>,
    null_space: NullSpace,
    /// What the null space means.
    singularities: Vec<Flaw>,
    /// Set if there is no derivative at all.
    failure: Option<Flaw>,
    direction: Direction,
}

impl Sensitivity {
    /// Factorises at a solution of this problem, whichever method found it. Second derivatives that
    /// the problem lacks come from differences.
    ///
    /// # Errors
    /// If the solve did not end `optimal` or `acceptable`, and as for [`at`](Self::at).
    pub fn new(problem: &mut dyn Problem, solution: &Solution) -> Result<Self> {
        if !solution.is_solved() {
            let status = solution.status;
            let fault = format!("the solve ended in {status}, so there is no solution to vary");
            return Err(Error::Unsupported(fault));
        }
        Self::at(problem, &solution.x, &solution.y)
    }

    /// The same from any solver's x and y, with the signs of a [`Solution`]'s.
    ///
    /// # Errors
    /// If they have the wrong lengths or are not finite, or the problem's description is invalid.
    pub fn at(problem: &mut dyn Problem, x: &[f64], y: &[f64]) -> Result<Self> {
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        if (x.len(), y.len()) != (n, m) {
            return Err(Error::InvalidOption(format!(
                "the point has {} variables and {} multipliers, but the problem has {n} and {m}",
                x.len(),
                y.len()
            )));
        }
        if !(all_finite(x) && all_finite(y)) {
            let fault = "the point holds NaN or infinity";
            return Err(Error::InvalidOption(fault.to_owned()));
        }
        let kink = (problem.expressions())
            .and_then(|expressions| expressions.nearest_kink(&Frame::of(problem), x, false))
            .filter(|kink| kink.distance <= ON_KINK);
        let mut this = with_smooth_form(problem, x, y, |smooth, x, y| {
            Self::of_smooth(smooth, (n, m), x, y)
        })?;
        if let Some(kink) = kink {
            this.failure = Some(this.names.kink(&kink.place));
        }
        Ok(this)
    }

    /// `sizes` are those of the user's problem, whose variables and rows come first.
    fn of_smooth(
        problem: &mut dyn Problem,
        sizes: (usize, usize),
        x: &[f64],
        y: &[f64],
    ) -> Result<Self> {
        let (names, frame) = (Names::new(problem, sizes), Frame::of(problem));
        let bounds = [0, 1].map(|side| [&frame.x_bounds[side][..], &frame.c_bounds[side]].concat());
        let mut unfixed = Unfixed { inner: problem };
        let mut source = Source::new(&mut unfixed)?;
        let sign = source.sign;
        let u = x.iter().copied().chain(y.iter().map(|y| sign * y));
        let settled = settle(&mut source, u.collect(), bounds)?;
        let mut this = Self {
            sign,
            failure: settled.failure.map(|failure| names.of_failure(failure)),
            names,
            direction: Direction::new(settled.system.order()),
            is_regular: settled.system.condition == Condition::Regular,
            has_other_factors: false,
            state: settled.state,
            anchor: settled.anchor,
            units: settled.units,
            system: settled.system,
            weak: settled.weak,
            null_space: settled.null_space,
            singularities: Vec::new(),
        };
        this.find_singularities();
        Ok(this)
    }

    fn find_singularities(&mut self) {
        let open = (0..self.system.order()).filter(|&k| self.null_space.leaves_open(k));
        let (free, held): (Vec<_>, Vec<_>) = open.partition(|&k| self.state.sides[k] == Side::Free);
        let flat: Vec<_> = free.into_iter().filter(|&k| k < self.state.n).collect();
        if !held.is_empty() && (flat.is_empty() || self.system.has_dependent_rows(&self.null_space))
        {
            (self.singularities).push(self.names.flaw(Cause::DependentRows, held));
        }
        if !flat.is_empty() {
            (self.singularities).push(self.names.flaw(Cause::SingularHessian, flat));
        }
    }

    /// All that is irregular at this solution. If there is nothing, every derivative exists.
    /// Otherwise many still do, and each result says which.
    pub fn flaws(&self) -> Vec<Flaw> {
        if let Some(failure) = &self.failure {
            return vec![failure.clone()];
        }
        let mut flaws = self.singularities.clone();
        if !self.weak.is_empty() {
            let weak = self.weak.iter().map(|weak| weak.0);
            flaws.push(self.names.flaw(Cause::WeaklyActive, weak));
        }
        flaws
    }

    /// Which bound holds each variable. One that is weakly active does not.
    pub fn variable_sides(&self) -> &[Side] {
        &self.state.sides[..self.names.n]
    }

    /// The same for each constraint.
    pub fn constraint_sides(&self) -> &[Side] {
        &self.state.sides[self.names.rows..][..self.names.m]
    }

    /// The variables that are on a bound which has no multiplier, with that bound.
    pub fn weak_variables(&self) -> Vec<(usize, Side)> {
        self.weak_among(0, self.names.n)
    }

    /// The same for the constraints.
    pub fn weak_constraints(&self) -> Vec<(usize, Side)> {
        self.weak_among(self.names.rows, self.names.m)
    }

    fn weak_among(&self, first: usize, count: usize) -> Vec<(usize, Side)> {
        let own = (self.weak.iter()).filter(|(k, _)| (first..first + count).contains(k));
        own.map(|&(k, side)| (k - first, side)).collect()
    }

    /// Makes the factors those of the solution's active set, or says why there are none.
    fn restore(&mut self) -> Result<(), Vec<Flaw>> {
        if let Some(failure) = &self.failure {
            return Err(vec![failure.clone()]);
        }
        if std::mem::take(&mut self.has_other_factors) {
            self.state.prepare(&mut self.system, &self.units);
        }
        Ok(())
    }

    /// With the signs of the user's problem. Adding 0 turns −0 into 0.
    fn signed(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|value| self.sign * value + 0.0).collect()
    }
}

impl fmt::Debug for Sensitivity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Sensitivity"))
            .field("flaws", &self.flaws())
            .finish_non_exhaustive()
    }
}
