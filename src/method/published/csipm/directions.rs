//! The Newton direction and the direction of negative curvature, from one factorisation.

use super::parameters::Parameters;
use super::point::Point;
use crate::linalg::InertiaControl;
use crate::linalg::vector::{all_finite, dot, two_norm};
use crate::problem::StandardForm;

/// ε₁ in (59).
const LEAST_CURVATURE: f64 = 1e-7;
/// ε₂ in (60).
const CURVATURE_MISMATCH: f64 = 1e-3;
/// The paper gives dₙ the length of dₓ, which vanishes near a saddle point.
const LEAST_LENGTH: f64 = 1e-2;

pub(super) struct Directions {
    pub factors: InertiaControl,
    /// dₓ.
    pub newton: Vec<f64>,
    /// −d_λρ of (29).
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    /// θ of (45), with d_λρ in place of the printed d_λ.
    pub theta: f64,
    /// dₙ, or 0.
    pub bend: Vec<f64>,
    /// dₙᵀ∇²L_A dₙ.
    pub curvature: f64,
    hessian: Vec<f64>,
    /// ∇f − X⁻¹μ + Jᵀy.
    barrier_gradient: Vec<f64>,
    product: Vec<f64>,
}

impl Directions {
    pub fn new(form: &StandardForm<'_>) -> Self {
        let (n, m) = (form.size(), form.rows.len());
        Self {
            factors: InertiaControl::new(n, m),
            newton: vec![0.0; n],
            y: vec![0.0; m],
            z: vec![0.0; form.bounds.len()],
            theta: 0.0,
            bend: vec![0.0; n],
            curvature: 0.0,
            hessian: Vec::new(),
            barrier_gradient: vec![0.0; n],
            product: vec![0.0; n],
        }
    }

    /// Sets y, which is 0, to the least-squares solution of ∇L = 0.
    pub fn estimate_multipliers(&mut self, form: &StandardForm<'_>, point: &mut Point) {
        point.update_dual_residual(form);
        if point.y.is_empty() {
            return;
        }
        let identity = (0..form.size()).map(|i| (i, i, 1.0));
        self.factors.factor(identity, jacobian(form, point));
        negate(&mut self.product, &point.dual_residual);
        self.factors.solve(0.0, &mut self.product, &mut point.y);
        if !all_finite(&point.y) {
            point.y.fill(0.0);
        }
        point.update_dual_residual(form);
    }

    /// Factorises (18). False if the Hessian is not finite.
    pub fn factor(
        &mut self,
        form: &mut StandardForm<'_>,
        point: &Point,
        penalties: &[f64],
    ) -> bool {
        for (row, y) in self.y.iter_mut().enumerate() {
            *y = point.y[row] + penalties[row] * point.constraints[row];
        }
        form.hessian(&point.w, 1.0, &self.y, &mut self.hessian);
        if !all_finite(&self.hessian) {
            return false;
        }
        let bounds = form.bounds.iter().enumerate();
        let diagonal = bounds.map(|(k, bound)| {
            let i = bound.index as usize;
            (i, i, point.z[k] / point.gaps[k])
        });
        let hessian = entries(&form.hessian, &self.hessian).chain(diagonal);
        self.factors.factor(hessian, jacobian(form, point));
        true
    }

    /// Equations (17) and (10). False if they have no finite solution.
    pub fn find_newton(
        &mut self,
        form: &StandardForm<'_>,
        point: &Point,
        barriers: &[f64],
        pivot_floor: f64,
    ) -> bool {
        let gradient = &mut self.barrier_gradient;
        gradient.copy_from_slice(&point.gradient);
        form.add_transposed_product(&point.jacobian, &point.y, gradient);
        for (k, bound) in form.bounds.iter().enumerate() {
            gradient[bound.index as usize] -= bound.sign * barriers[k] / point.gaps[k];
        }
        negate(&mut self.newton, gradient);
        negate(&mut self.y, &point.constraints);
        self.factors
            .solve(pivot_floor, &mut self.newton, &mut self.y);
        for (k, bound) in form.bounds.iter().enumerate() {
            let change = point.z[k] * bound.change(&self.newton);
            self.z[k] = (barriers[k] - change) / point.gaps[k] - point.z[k];
        }
        self.theta = dot(&self.newton, gradient) + dot(&self.y, &point.constraints);
        self.theta.is_finite() && all_finite(&self.z)
    }

    /// Sets dₙ by (23) and (26) if it passes (59) to (61), and says whether it did. At a
    /// stationary point it has length 1, so that (59) finds weak curvature too.
    pub fn find_bend(
        &mut self,
        form: &StandardForm<'_>,
        point: &Point,
        parameters: &Parameters,
        is_stationary: bool,
    ) -> bool {
        self.drop_bend();
        let size = 0.1 + two_norm(&point.w) + point.objective.abs();
        let is_near_feasible = two_norm(&point.constraints) <= (0.01 * size).min(3.0);
        if !(is_near_feasible && self.factors.negative_curvature(&mut self.bend)) {
            return false;
        }
        let length = if is_stationary {
            1.0
        } else {
            two_norm(&self.newton).max(LEAST_LENGTH)
        };
        let is_uphill = dot(&self.bend, &self.barrier_gradient) > 0.0;
        let scale = if is_uphill { -length } else { length } / two_norm(&self.bend);
        self.bend.iter_mut().for_each(|entry| *entry *= scale);

        self.product.fill(0.0);
        form.add_hessian_product(&self.hessian, 1.0, &self.bend, &mut self.product);
        self.curvature = dot(&self.bend, &self.product);
        let mut primal_dual = self.curvature;
        for (k, bound) in form.bounds.iter().enumerate() {
            let square = bound.change(&self.bend).powi(2) / point.gaps[k];
            self.curvature += square * parameters.barriers[k] / point.gaps[k];
            primal_dual += square * point.z[k];
        }
        let passes = self.curvature <= (primal_dual + CURVATURE_MISMATCH).min(-LEAST_CURVATURE);
        if !passes {
            self.drop_bend();
        }
        passes
    }

    pub fn drop_bend(&mut self) {
        self.bend.fill(0.0);
        self.curvature = 0.0;
    }
}

fn negate(target: &mut [f64], source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = -source;
    }
}

fn entries(pattern: &[(u32, u32)], values: &[f64]) -> impl Iterator<Item = (usize, usize, f64)> {
    let entries = pattern.iter().zip(values);
    entries.map(|(&(i, j), &value)| (i as usize, j as usize, value))
}

fn jacobian(form: &StandardForm<'_>, point: &Point) -> impl Iterator<Item = (usize, usize, f64)> {
    let slacks = form.slacks().map(|(row, slack)| (row, slack, -1.0));
    entries(&form.jacobian, &point.jacobian).chain(slacks)
}
