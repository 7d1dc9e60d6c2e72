//! Step A-2, the stopping tests, which are Ipopt's: a scaled error, and limits in the user's units.

mod divergence;

use super::ending::Ending;
use super::iterate::{Iterate, Snapshot};
use super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::method::Status;
use crate::problem::{Layout, StandardForm};
use divergence::Divergence;

/// The largest dual residual and gap · z in the user's units, for each status.
const OPTIMAL_LIMITS: (f64, f64) = (1.0, 1e-4);
const ACCEPTABLE_LIMITS: (f64, f64) = (1e10, 1e-2);
/// This many acceptable iterates in a row end the run.
const ACCEPTABLE_RUN: usize = 15;
/// Large multipliers ease Ipopt's test of the products, which can leave the objective wrong in its
/// fourth digit. This many more steps are spent on meeting the test without that.
const POLISHING_STEPS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tolerances {
    pub optimal: f64,
    pub acceptable: f64,
}

pub(super) struct Stopping {
    pub tolerances: Tolerances,
    pub divergence: Divergence,
    acceptable_run: usize,
    /// The best point that met either test, its status and its error.
    best: Snapshot,
    standing: Option<(Status, f64)>,
    polished: usize,
}

impl Stopping {
    pub fn new(layout: &Layout) -> Self {
        Self {
            tolerances: Tolerances::default(),
            divergence: Divergence::new(layout),
            acceptable_run: 0,
            best: Snapshot::new(layout),
            standing: None,
            polished: 0,
        }
    }

    pub fn begin(&mut self, layout: &Layout, iterate: &Iterate, tolerances: Tolerances) {
        self.tolerances = tolerances;
        self.divergence.begin(layout, &iterate.point);
        self.reset();
    }

    pub fn reset(&mut self) {
        (self.standing, self.acceptable_run, self.polished) = (None, 0, 0);
    }

    /// The largest gap · z of an optimum.
    pub fn largest_product(&self, layout: &Layout) -> f64 {
        (self.tolerances.optimal).min(OPTIMAL_LIMITS.1 * layout.objective_scale)
    }

    /// Call once for each iterate.
    pub fn check(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate) -> Option<Ending> {
        let (point, tolerance) = (&mut iterate.point, self.tolerances.optimal);
        if max_norm(&point.gradient) == 0.0 && point.is_feasible(form, tolerance) {
            // As in a system of equations: no multiplier is needed, wherever the estimates are.
            point.y.fill(0.0);
            point.z.fill(0.0);
            iterate.refresh(form);
        }
        let (error, products) = (iterate.error(0.0), iterate.point.complementarity(0.0));
        let status = self.grade(form, iterate, error, products);
        if status == Some(Status::Optimal)
            && (products <= tolerance || !Safeguard::Polishing.acts())
        {
            return Some(Status::Optimal.into());
        }
        self.acceptable_run = status.map_or(0, |_| self.acceptable_run + 1);
        let rank = |(status, error): (Status, f64)| (status != Status::Optimal, error);
        if let Some(status) = status
            && (self.standing).is_none_or(|best| rank((status, error)) < rank(best))
        {
            self.best.take(&iterate.point);
            self.standing = Some((status, error));
        }
        self.polished += usize::from(self.has_optimum());
        if self.polished > POLISHING_STEPS || self.acceptable_run >= ACCEPTABLE_RUN {
            return self.fall_back(form, iterate);
        }
        self.divergence.check(form, &iterate.point)
    }

    fn grade(
        &self,
        layout: &Layout,
        iterate: &Iterate,
        error: f64,
        products: f64,
    ) -> Option<Status> {
        let scale = layout.objective_scale;
        let meets = |tolerance: f64, (user_dual, user_product): (f64, f64)| {
            error <= tolerance
                && iterate.point.is_feasible(layout, tolerance)
                && max_norm(&iterate.dual_residual) <= user_dual * scale
                && products <= user_product * scale
        };
        if meets(self.tolerances.optimal, OPTIMAL_LIMITS) {
            return Some(Status::Optimal);
        }
        meets(self.tolerances.acceptable, ACCEPTABLE_LIMITS).then_some(Status::Acceptable)
    }

    pub fn is_acceptable(&self) -> bool {
        self.acceptable_run > 0
    }

    pub fn has_optimum(&self) -> bool {
        matches!(self.standing, Some((Status::Optimal, _)))
    }

    /// Returns to the best point that met either test, if there is one.
    pub fn fall_back(
        &mut self,
        form: &mut StandardForm<'_>,
        iterate: &mut Iterate,
    ) -> Option<Ending> {
        let (status, _) = self.standing?;
        self.best.put_back(form, iterate);
        self.reset();
        Some(status.into())
    }
}
