//! The solution after a finite change, estimated without a solve.

use super::derivative::Direction;
use super::path::{Change, Path};
use super::state::State;
use super::{Flaw, Perturbation, Sensitivity, Side};
use crate::error::Result;

/// The solution of the problem's quadratic model after a change.
///
/// For a quadratic program whose prices, bounds or right sides change, it is exact. Otherwise its
/// error is of the second order in the change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The optimal objective.
    pub objective: f64,
    /// The variables, within their new bounds.
    pub x: Vec<f64>,
    /// The constraints' multipliers.
    pub y: Vec<f64>,
    /// The bounds' multipliers.
    pub z: Vec<f64>,
    /// The variables that have reached or left a bound, with what holds them now.
    pub changed_variables: Vec<(usize, Side)>,
    /// The same for the constraints.
    pub changed_constraints: Vec<(usize, Side)>,
    /// Why there is no estimate, in which case all numbers are NaN.
    pub flaws: Vec<Flaw>,
}

impl Sensitivity {
    /// Estimates the solution after the whole perturbation, and follows the active set on the way.
    /// If that changes, it costs factorisations. Of several solutions it gives one near the present.
    ///
    /// # Errors
    /// As for [`forward`](Self::forward).
    pub fn step(&mut self, perturbation: &Perturbation) -> Result<Estimate> {
        self.with_direction(|this, direction| {
            let direct = this.translate(perturbation, &mut direction.change)?;
            Ok(match this.follow(direction) {
                Ok(end) => this.estimate(&end, &direction.change, direct),
                Err(flaws) => this.no_estimate(flaws),
            })
        })
    }

    fn follow(&mut self, direction: &mut Direction) -> Result<State, Vec<Flaw>> {
        self.restore()?;
        let mut path = Path {
            system: &mut self.system,
            units: &self.units,
            change: &direction.change,
        };
        let end = path.follow(&self.state);
        self.has_other_factors = true;
        let end = end.map_err(|obstacle| vec![self.names.of_obstacle(obstacle)])?;
        if end.sides == self.state.sides && !self.is_regular {
            // The model may owe its solution to an eigenvalue that is on its way to 0.
            self.solve_checked(direction)?;
        }
        Ok(end)
    }

    fn estimate(&self, end: &State, change: &Change, direct: f64) -> Estimate {
        let (n, m, rows) = (self.names.n, self.names.m, self.names.rows);
        let changed = |first: usize, count: usize| {
            let is_new = |&k: &usize| end.sides[first + k] != self.state.sides[first + k];
            let entry = |k: usize| (k, end.sides[first + k]);
            (0..count).filter(is_new).map(entry).collect()
        };
        let within = |i: usize| end.u[i].max(end.lower[i]).min(end.upper[i]);
        Estimate {
            objective: self.sign * (direct + self.model_objective(end, change)),
            x: (0..n).map(within).collect(),
            y: self.signed(&end.u[rows..][..m]),
            z: self.signed(&end.w[..n]),
            changed_variables: changed(0, n),
            changed_constraints: changed(rows, m),
            flaws: Vec::new(),
        }
    }

    /// f + (∇f + ∂(∇L)/∂p)ᵀd + ½ dᵀHd.
    fn model_objective(&self, end: &State, change: &Change) -> f64 {
        let (anchor, n) = (&self.anchor, end.n);
        let d = |i: usize| end.u[i] - anchor.u[i];
        let slope =
            |i: usize| anchor.gradient[i] * d(i) + change.w[i] * (end.u[i] - self.state.u[i]);
        let linear: f64 = (0..n).filter(|&i| d(i) != 0.0).map(slope).sum();
        let is_moved = |&(i, k, _): &(usize, usize, f64)| i < n && d(i) * d(k) != 0.0;
        let curvature = |(i, k, value): (usize, usize, f64)| {
            value * d(i) * d(k) * if i == k { 0.5 } else { 1.0 }
        };
        let quadratic: f64 = self.system.entries().filter(is_moved).map(curvature).sum();
        anchor.objective + linear + quadratic
    }

    fn no_estimate(&self, flaws: Vec<Flaw>) -> Estimate {
        Estimate {
            objective: f64::NAN,
            x: vec![f64::NAN; self.names.n],
            y: vec![f64::NAN; self.names.m],
            z: vec![f64::NAN; self.names.n],
            changed_variables: Vec::new(),
            changed_constraints: Vec::new(),
            flaws,
        }
    }
}
