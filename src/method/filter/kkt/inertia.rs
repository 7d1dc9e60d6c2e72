//! Regularises the Newton matrix until its inertia makes the step a descent direction (Algorithm IC).

use super::super::iterate::Point;
use super::{Kkt, Matrix, Regularization};
use crate::problem::{Factors, Layout};

/// The constants of Algorithm IC, in its order: δw⁰, δw^min, κ_w⁻, κ̄_w⁺, κ_w⁺ and δ̄c.
const FIRST_REGULARIZATION: f64 = 1e-4;
const LEAST_REGULARIZATION: f64 = 1e-20;
const DECREASE: f64 = 3.0;
const FIRST_INCREASE: f64 = 100.0;
const INCREASE: f64 = 8.0;
const DUAL_REGULARIZATION: f64 = 1e-8;
pub(super) const LARGEST_REGULARIZATION: f64 = 1e30;
/// A regularisation this far above the last one says that the last one is no guide.
const OUTGROWN: f64 = 1e5;
/// δc grows by this while rounding hides it.
const DUAL_INCREASE: f64 = 10.0;
/// After this many singular matrices in a row, the constraints are taken to be dependent.
const DEPENDENT_AFTER: usize = 3;

#[derive(Default)]
pub(crate) struct InertiaCorrection {
    last_regularization: f64,
    singular_run: usize,
    /// Ours: whether the next search begins with a regularisation. After one that found the matrix
    /// indefinite, the trial without a regularisation is all but sure to fail.
    skips_zero: bool,
}

impl InertiaCorrection {
    pub fn reset(&mut self, layout: &Layout) {
        let is_overdetermined = layout.rows.len() > layout.size();
        (self.last_regularization, self.skips_zero) = (0.0, false);
        self.singular_run = if is_overdetermined {
            DEPENDENT_AFTER
        } else {
            0
        };
    }

    /// Factorises the loaded matrix with the least regularisations that work. False if none does.
    pub fn factor(&mut self, layout: &Layout, kkt: &mut Kkt, point: &Point, mu: f64) -> bool {
        // Elastic rows are never dependent.
        let is_degenerate = self.singular_run >= DEPENDENT_AFTER && !layout.is_elastic();
        let dual = if is_degenerate {
            dual_regularization(mu)
        } else {
            0.0
        };
        let skips = self.skips_zero && self.has_regularized() && !kkt.hessian.is_quasi_newton();
        let primal = if skips {
            self.smaller_regularization()
        } else {
            0.0
        };
        let found = self.search(layout, kkt, point, Regularization { primal, dual }, mu);
        self.skips_zero = kkt.regularization.primal > primal;
        self.singular_run = if kkt.regularization.dual > 0.0 {
            self.singular_run + 1
        } else {
            0
        };
        found
    }

    /// Factorises again after a solve has shown the matrix to be nearly singular.
    pub fn regularize_further(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        point: &Point,
        mu: f64,
    ) -> bool {
        let regularization = self.larger(kkt.regularization, !layout.rows.is_empty(), mu);
        self.search(layout, kkt, point, regularization, mu)
    }

    fn has_regularized(&self) -> bool {
        self.last_regularization > 0.0
    }

    pub fn rescale(&mut self, factors: &Factors) {
        let keeps_variables = factors.variables.iter().all(|&factor| factor == 1.0);
        self.last_regularization *= if keeps_variables {
            factors.objective
        } else {
            0.0
        };
    }

    fn search(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        point: &Point,
        mut regularization: Regularization,
        mu: f64,
    ) -> bool {
        let rows = layout.rows.len();
        while regularization.primal <= LARGEST_REGULARIZATION {
            let inertia = kkt.factor(layout, regularization);
            if inertia.negative == rows && inertia.zero == 0 {
                if regularization.primal > 0.0 {
                    self.last_regularization = regularization.primal;
                }
                return true;
            }
            if inertia.negative >= rows && kkt.hessian.make_convex(layout) {
                kkt.load(layout, point, Matrix::Newton);
                continue;
            }
            // Too few negative eigenvalues come only from dependent rows or from rounding.
            let is_rank_deficient = inertia.negative < rows;
            if is_rank_deficient && regularization.dual > 0.0 {
                if inertia.zero == 0 && kkt.solver.pivot_more_carefully() {
                    continue;
                }
                regularization.dual *= DUAL_INCREASE;
            }
            regularization = self.larger(regularization, is_rank_deficient, mu);
        }
        false
    }

    fn smaller_regularization(&self) -> f64 {
        (self.last_regularization / DECREASE).max(LEAST_REGULARIZATION)
    }

    fn larger(
        &self,
        Regularization { primal, dual }: Regularization,
        is_rank_deficient: bool,
        mu: f64,
    ) -> Regularization {
        if is_rank_deficient && dual == 0.0 {
            return Regularization {
                primal,
                dual: dual_regularization(mu),
            };
        }
        let primal = match (primal > 0.0, self.last_regularization > 0.0) {
            (false, false) => FIRST_REGULARIZATION,
            (false, true) => self.smaller_regularization(),
            (true, _) if primal > OUTGROWN * self.last_regularization => FIRST_INCREASE * primal,
            (true, _) => INCREASE * primal,
        };
        Regularization { primal, dual }
    }
}

/// δc of step IC-2.
pub(crate) fn dual_regularization(mu: f64) -> f64 {
    DUAL_REGULARIZATION * mu.sqrt().sqrt()
}
