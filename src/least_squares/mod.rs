//! Least squares: minimise ½ Σ ρ(rⱼ(x)²), within bounds and constraints.
//!
//! Without constraints, Levenberg and Marquardt's method comes first. The general solver always has
//! the last word, with JᵀJ for the cost's Hessian, so a fit's status means what any other does.

mod cost;
mod covariance;
mod fit;
mod levenberg_marquardt;
mod loss;
mod normal;
mod views;

use std::cell::{Cell, RefCell};
use std::time::Instant;

pub use covariance::Covariance;
pub use fit::Fit;
pub use loss::Loss;

use crate::error::{Error, Result};
use crate::linalg::vector::all_finite;
use crate::method::{Observer, Status};
use crate::problem::derivatives::{Completed, Demand, Differencing};
use crate::problem::{Problem, Structure};
use crate::solve::{Options, Solution, solve, solve_observed};
use cost::Cost;
use views::{ConstraintView, Continued, ResidualView};

/// Residuals whose squares are to be least.
///
/// ```
/// struct Decay;
///
/// impl arcnlp::LeastSquares for Decay {
///     fn start(&self) -> Vec<f64> {
///         vec![1.0, 1.0]
///     }
///
///     fn residual_count(&self) -> usize {
///         4
///     }
///
///     fn residuals(&mut self, x: &[f64], residuals: &mut [f64]) {
///         for (t, measured) in [8.0, 4.0, 2.0, 1.0].into_iter().enumerate() {
///             residuals[t] = x[0] * (-x[1] * t as f64).exp() - measured;
///         }
///     }
/// }
///
/// let fit = arcnlp::least_squares(&mut Decay, None, &arcnlp::Options::default(), None)?;
/// assert!(fit.solution.is_solved() && (fit.solution.x[1] - 2f64.ln()).abs() < 1e-8);
/// assert!(fit.covariance()?.undetermined.is_empty());
/// # Ok::<(), arcnlp::Error>(())
/// ```
pub trait LeastSquares {
    /// The parameters to start from.
    fn start(&self) -> Vec<f64>;

    /// The number of residuals.
    fn residual_count(&self) -> usize;

    /// Writes r(x), or NaN where it is undefined.
    fn residuals(&mut self, x: &[f64], residuals: &mut [f64]);

    /// Writes the parameters' bounds. The buffers arrive filled with −∞ and +∞.
    fn bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    /// The (residual, parameter) position of each Jacobian entry. `None` is all, row by row.
    fn jacobian_pattern(&self) -> Option<Vec<(usize, usize)>> {
        None
    }

    /// If false, [`jacobian`](Self::jacobian) is never called, and differences take its place.
    fn has_jacobian(&self) -> bool {
        false
    }

    /// Writes the Jacobian of r, in the order of its pattern.
    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.fill(f64::NAN);
    }

    /// Writes ρ, ρ′ and ρ″ of each squared residual. [`Loss::apply`] does so for the usual losses.
    fn loss(&mut self, squares: &[f64], terms: &mut [[f64; 3]]) {
        Loss::Linear.apply(1.0, squares, terms);
    }

    /// As [`Problem::differencing`].
    fn differencing(&self) -> Differencing {
        Differencing::default()
    }

    /// As [`Problem::sample`]: the residuals at each of several points with `n` entries.
    fn sample(&mut self, n: usize, points: &[f64], residuals: &mut [f64]) {
        let rows = residuals.chunks_exact_mut(self.residual_count());
        (points.chunks_exact(n).zip(rows)).for_each(|(x, row)| self.residuals(x, row));
    }
}

/// Fits a model. Of the problem `constraints` only the constraints count: not its objective, its
/// start or its variables' bounds.
///
/// # Errors
/// As for [`solve`], and if there is no parameter or no residual.
pub fn least_squares(
    model: &mut dyn LeastSquares,
    constraints: Option<&mut dyn Problem>,
    options: &Options,
    mut observer: Option<&mut dyn Observer>,
) -> Result<Fit> {
    options.validate()?;
    let started = Instant::now();
    let calls = Cell::new(0);
    let model = RefCell::new(model);
    let mut residuals = ResidualView::new(&model, &calls);
    let mut data = Structure::of(&residuals)?;
    let counts = constraints.as_ref().map(|rows| rows.variable_count());
    if data.n == 0 || data.m == 0 || counts.is_some_and(|n| n != data.n) {
        let others = counts.map_or(String::new(), |n| {
            format!(", and constraints on {n} variables")
        });
        let fault = format!(
            "a fit has {} parameters and {} residuals{others}",
            data.n, data.m
        );
        return Err(Error::InvalidProblem(fault));
    }
    let warm = options.warm_start.as_ref().and_then(|warm| warm.x.as_ref());
    // The solver refuses any other.
    let is_start = |x: &&Vec<f64>| x.len() == data.n && all_finite(x);
    let is_usable = warm.is_none_or(|x| is_start(&x)) && data.crossed_bounds(&residuals).is_none();
    if let Some(x) = warm.filter(is_start) {
        data.start.clone_from(x);
    }
    let (mut rows, mut row_data) = (
        ConstraintView::new(constraints, &data),
        Structure::default(),
    );
    let demand = Demand {
        mode: None,
        can_learn: false,
    };
    let (rows, _) = Completed::new(&mut rows, &mut row_data, demand)?;
    let mut cost = Cost::new(&model, (&mut residuals, &data), (rows, &row_data))?;
    let (mut options, mut steps) = (options.clone(), 0);
    if row_data.m == 0 && is_usable {
        let observer = observer.as_mut().map(|observer| &mut **observer as _);
        steps = levenberg_marquardt::descend(&mut cost, &mut options, observer)?;
    }
    let mut run = |options: &Options, steps: usize| -> Result<Solution> {
        let mut options = options.clone();
        options.max_iterations = options.max_iterations.saturating_sub(steps);
        options.time_limit =
            (options.time_limit).map(|limit| limit.saturating_sub(started.elapsed()));
        let mut solution = match observer.as_mut() {
            Some(inner) => solve_observed(
                &mut cost,
                &options,
                &mut Continued {
                    inner: *inner,
                    steps,
                },
            ),
            None => solve(&mut cost, &options),
        }?;
        solution.iterations += steps;
        Ok(solution)
    };
    let mut solution = run(&options, steps)?;
    if solution.status == Status::NumericalFailure {
        // JᵀJ lacks the residuals' own curvature, which matters where they stay large.
        options.warm_start_from(Some(&solution.x), None, None);
        let second = run(options.set("hessian", "quasi-newton"), solution.iterations)?;
        if second.is_solved() {
            solution = second;
        }
    }
    let mut fit = Fit::new(&mut cost, solution);
    cost.mark_unknown(&fit.solution.y, &mut fit.solution.z);
    fit.solution.objective_evaluations = calls.get();
    fit.solution.seconds = started.elapsed().as_secs_f64();
    Ok(fit)
}
