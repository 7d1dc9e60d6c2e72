//! A primal-dual interior-point method for the convex subproblem (1.3):
//! minimise ∇fᵀd + ½dᵀBd subject to q(d) + s = 0 and s ≥ 0, with each qᵢ quadratic.

use super::form::{Form, Point};
use super::model::Model;
use crate::error::Result;
use crate::linalg::vector::{add_scaled, dot, max_norm, two_norm};
use crate::linalg::{Shape, SymmetricSolver};
use crate::method::monitor::Monitor;

const MOST_ITERATIONS: usize = 200;
const MOST_HALVINGS: usize = 40;
const BOUNDARY_FRACTION: f64 = 0.995;
/// The least share of the gap that a step aims to keep.
const LEAST_CENTRING: f64 = 0.01;
/// The relative error of an accurate solution, and of one that will do if no step improves it.
const ACCURATE: f64 = 1e-12;
const TOLERABLE: f64 = 1e-7;
/// A linear system is factorised again, more carefully, above this relative residual.
const POOR_SOLVE: f64 = 1e-9;
/// Errors are relative to at least this, since d and the gradient may vanish.
const SMALL: f64 = 1e-4;

/// ε₁, ε₂ and ε̄ in (4.1) to (4.3).
#[derive(Clone, Copy)]
pub(super) struct Inexactness {
    pub stationarity: f64,
    pub complementarity: f64,
    pub floor: f64,
}

/// The data that a solve reads.
#[derive(Clone, Copy)]
pub(super) struct Data<'d, 'a> {
    pub form: &'d Form<'a>,
    pub model: &'d Model,
    pub point: &'d Point,
}

pub(super) struct Subproblem {
    pub d: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub solver: SymmetricSolver,
    slacks: Vec<f64>,
    /// q(d), and the size of each one's terms.
    values: Vec<f64>,
    sizes: Vec<f64>,
    jacobian: Vec<f64>,
    /// ∇f + Bd.
    gradient: Vec<f64>,
    /// The gradient of the Lagrangian, and the size of each entry's terms.
    residual: Vec<f64>,
    residual_sizes: Vec<f64>,
    /// The size of the objective at x + d.
    objective_size: f64,
    hessian: Vec<f64>,
    diagonal: Vec<f64>,
    /// Δd, then the constraints' part of Δλ.
    step: Vec<f64>,
    dual_step: Vec<f64>,
    slack_step: Vec<f64>,
    /// ½ΔdᵀQᵢΔd, by which q departs from its tangent.
    bends: Vec<f64>,
    /// 0 between uses.
    scratch: Vec<f64>,
}

impl Subproblem {
    pub fn new(form: &Form<'_>, threads: usize) -> Result<Self> {
        let (n, m, zeros) = (form.n, form.rows.len(), |count: usize| vec![0.0; count]);
        let (bounds, dual) = (form.bound_count, m - form.bound_count);
        let jacobian = form.jacobian_pattern().skip(bounds);
        let pattern = (form.hessian_pattern()).chain(jacobian.map(|(i, j)| (n + i - bounds, j)));
        Ok(Self {
            solver: SymmetricSolver::new(Shape { primal: n, dual }, pattern, threads)?,
            d: zeros(n),
            multipliers: zeros(m),
            slacks: zeros(m),
            values: zeros(m),
            sizes: zeros(m),
            jacobian: zeros(form.columns.len()),
            gradient: zeros(n),
            residual: zeros(n),
            residual_sizes: zeros(n),
            objective_size: 0.0,
            hessian: zeros(form.standard.hessian.len()),
            diagonal: zeros(n + dual),
            step: zeros(n + dual),
            dual_step: zeros(m),
            slack_step: zeros(m),
            bends: zeros(m),
            scratch: zeros(n),
        })
    }

    /// Finds d and λ, accurately unless `tests` are given. False if it cannot, or time runs out.
    pub fn solve(&mut self, data: Data, tests: Option<Inexactness>, monitor: &Monitor) -> bool {
        self.start(data);
        let mut progress = 0.5_f64;
        for count in 0..MOST_ITERATIONS {
            // Before the first step d is 0, which would end the outer iteration.
            if count > 0 && (self.error() <= ACCURATE || tests.is_some_and(|t| self.passes(t))) {
                return true;
            }
            let barrier = (1.0 - progress).powi(2).max(LEAST_CENTRING) * self.mean_gap();
            if monitor.is_out_of_time() || !self.find_step(data, barrier) {
                break;
            }
            let Some(length) = self.take_step(data, barrier) else {
                break;
            };
            progress = length;
            self.evaluate(data);
        }
        self.error() <= TOLERABLE
    }

    /// Whether the Lagrangian curves downwards along the constraints that hold with a multiplier,
    /// if the objective's Hessian is not shifted.
    pub fn has_negative_curvature(&mut self, data: Data) -> bool {
        self.load(data);
        self.set_diagonal(data.form, 1e-6 * max_norm(&self.hessian).max(1.0));
        self.solver.factor(&self.diagonal).negative > self.diagonal.len() - self.d.len()
    }

    /// d = 0, with equal products λᵢsᵢ of the size that a step to feasibility would cost.
    fn start(&mut self, data: Data) {
        let mut distance = 1.0_f64;
        for (i, row) in data.form.rows.iter().enumerate() {
            let slope = max_norm(&data.model.jacobian[row.entries.clone()]);
            self.slacks[i] = data.point.g[i].abs().max(slope).max(1e-8);
            if row.constraint.is_none() {
                // Slacks far wider than their box would drive both multipliers up without limit.
                let (j, bounds) = (data.form.columns[row.entries.start], &data.form.standard);
                self.slacks[i] = self.slacks[i].min(bounds.upper[j] - bounds.lower[j]);
            }
            if slope > 0.0 {
                distance = distance.max(data.point.g[i] / slope);
            }
        }
        let force = max_norm(&data.model.gradient) + data.model.shift * distance;
        for (lambda, slack) in self.multipliers.iter_mut().zip(&self.slacks) {
            *lambda = force * distance / slack;
        }
        self.d.fill(0.0);
        self.evaluate(data);
    }

    fn evaluate(&mut self, Data { form, model, point }: Data) {
        let (d, g) = (&self.d, &point.g);
        self.gradient.copy_from_slice(&model.gradient);
        model.objective.add_product(d, &mut self.gradient);
        add_scaled(&mut self.gradient, model.shift, d);
        self.residual.copy_from_slice(&self.gradient);
        for (j, size) in self.residual_sizes.iter_mut().enumerate() {
            *size = model.gradient[j].abs().max(self.gradient[j].abs());
        }
        for term in &model.objective.0 {
            self.residual_sizes[term.row] += (term.value * d[term.column]).abs();
            self.residual_sizes[term.column] += (term.value * d[term.row]).abs();
        }
        self.objective_size = 1.0 + point.objective.abs() + dot(&model.gradient, d).abs();
        let length = max_norm(d);
        for (i, row) in form.rows.iter().enumerate() {
            let hessian = model.kept(i);
            hessian.inspect(|hessian| hessian.add_product(d, &mut self.scratch));
            (self.values[i], self.sizes[i]) = (g[i], g[i].abs());
            for entry in row.entries.clone() {
                let (j, slope) = (form.columns[entry], model.jacobian[entry]);
                let change = std::mem::take(&mut self.scratch[j]);
                self.jacobian[entry] = slope + change;
                self.values[i] += (slope + 0.5 * change) * d[j];
                self.sizes[i] += (slope.abs() + change.abs()) * length.max(SMALL);
                self.residual[j] += self.multipliers[i] * (slope + change);
                self.residual_sizes[j] += self.multipliers[i] * (slope.abs() + change.abs());
            }
            for term in hessian.iter().flat_map(|hessian| &hessian.0) {
                (self.scratch[term.row], self.scratch[term.column]) = (0.0, 0.0);
            }
            self.slacks[i] = self.slacks[i].max(-self.values[i]);
        }
    }

    /// The mean of λᵢsᵢ and of what the infeasibility adds to the duality gap.
    fn mean_gap(&self) -> f64 {
        let rows = 0..self.slacks.len();
        let gaps = rows.map(|i| self.multipliers[i] * (2.0 * self.slacks[i] + self.values[i]));
        gaps.sum::<f64>() / self.slacks.len().max(1) as f64
    }

    /// The largest residual of the optimality conditions, each relative to its terms.
    fn error(&self) -> f64 {
        let length = max_norm(&self.d).max(SMALL);
        let force = max_norm(&self.residual_sizes).max(SMALL);
        let gap = self.mean_gap() / (force * length).min(self.objective_size);
        // Small entries share the rounding of large ones, but a huge one must not hide them.
        let shared = force.min(1e-4 * force + 1.0);
        let entries = self.residual.iter().zip(&self.residual_sizes);
        let residuals = entries.map(|(residual, size)| residual.abs() / size.max(shared));
        let violations = self
            .values
            .iter()
            .zip(&self.sizes)
            .map(|(q, size)| q / size);
        residuals.chain(violations).fold(gap, f64::max)
    }

    /// Conditions (4.1) to (4.3). An interior point always has (4.4).
    fn passes(&self, tests: Inexactness) -> bool {
        let length = two_norm(&self.d);
        let product_limit = (tests.complementarity * length * length).max(tests.floor);
        let mut rows = self.values.iter().zip(&self.multipliers);
        two_norm(&self.residual) <= (tests.stationarity * length).max(tests.floor)
            && rows.all(|(&q, lambda)| q <= tests.floor && (lambda * q).abs() <= product_limit)
    }

    /// The matrix is [H(λ) ∇qᵀ; ∇q −S/Λ], with the rows of the bounds eliminated.
    fn load(&mut self, Data { form, model, .. }: Data) {
        self.hessian.fill(0.0);
        let rows = self.multipliers.iter().enumerate();
        let kept = rows.filter_map(|(i, &lambda)| Some((model.kept(i)?, lambda)));
        for (hessian, weight) in kept.chain([(&model.objective, 1.0)]) {
            for term in &hessian.0 {
                self.hessian[term.place] += weight * term.value;
            }
        }
        let jacobian = &self.jacobian[form.bound_count..];
        self.solver.load(&[&self.hessian, jacobian]);
    }

    fn set_diagonal(&mut self, form: &Form<'_>, shift: f64) {
        let (primal, dual) = self.diagonal.split_at_mut(form.n);
        primal.fill(shift);
        for (i, (slack, lambda)) in self.slacks.iter().zip(&self.multipliers).enumerate() {
            match i.checked_sub(form.bound_count) {
                None => primal[form.columns[i]] += lambda / slack,
                Some(row) => dual[row] = -slack / lambda,
            }
        }
    }

    /// Newton's step towards λᵢsᵢ = `barrier`.
    fn find_step(&mut self, data: Data, barrier: f64) -> bool {
        let Data { form, model, .. } = data;
        self.load(data);
        self.set_diagonal(form, model.shift);
        let mut error = self.solve_newton(form, barrier);
        while error > POOR_SOLVE && self.solver.pivot_more_carefully() {
            error = self.solve_newton(form, barrier);
        }
        let (step, duals) = self.step.split_at(form.n);
        for (i, (slack, lambda)) in self.slacks.iter().zip(&self.multipliers).enumerate() {
            self.dual_step[i] = match i.checked_sub(form.bound_count) {
                None => {
                    let value = self.values[i] + self.jacobian[i] * step[form.columns[i]];
                    (lambda * value + barrier) / slack
                }
                Some(row) => duals[row],
            };
            self.slack_step[i] = (barrier - slack * self.dual_step[i]) / lambda - slack;
            self.bends[i] = model.kept(i).map_or(0.0, |q| 0.5 * q.square(step));
        }
        error.is_finite()
    }

    /// Returns the relative residual.
    fn solve_newton(&mut self, form: &Form<'_>, barrier: f64) -> f64 {
        let (primal, dual) = self.step.split_at_mut(form.n);
        (0..form.n).for_each(|j| primal[j] = -self.residual[j]);
        for (i, (slack, lambda)) in self.slacks.iter().zip(&self.multipliers).enumerate() {
            let miss = lambda * self.values[i] + barrier;
            match i.checked_sub(form.bound_count) {
                None => primal[form.columns[i]] -= self.jacobian[i] * miss / slack,
                Some(row) => dual[row] = -miss / lambda,
            }
        }
        self.solver.factor(&self.diagonal);
        self.solver.solve(&mut self.step)
    }

    /// Backtracks on the barrier function plus a penalty on each q + s, and returns the shorter of
    /// the primal and dual steps. The functions are quadratic, so their changes are known exactly.
    fn take_step(&mut self, data: Data, barrier: f64) -> Option<f64> {
        let (step, dual_step) = (&self.step[..self.d.len()], &self.dual_step);
        let (slope, square) = (dot(&self.gradient, step), data.model.objective_square(step));
        let change = |alpha: f64| {
            let rows = (0..self.slacks.len()).map(|i| {
                // Below twice the multiplier, the penalty on q's bend cannot reject a full step.
                let weight = 1.1 * (self.multipliers[i] + dual_step[i]).abs();
                let excess = self.values[i] + self.slacks[i];
                weight * alpha * (alpha * self.bends[i] - excess)
                    - barrier * (alpha * self.slack_step[i] / self.slacks[i]).ln_1p()
            });
            alpha * (slope + 0.5 * alpha * square) + rows.sum::<f64>()
        };
        let length = max_norm(&self.d).max(max_norm(step));
        let rounding = 1e3 * f64::EPSILON * max_norm(&self.residual_sizes) * length;
        let longest = longest_step(&self.slacks, &self.slack_step);
        let mut trials = (0..MOST_HALVINGS).map(|k| longest * 0.5_f64.powi(k as i32));
        let primal = trials.find(|&alpha| change(alpha) <= rounding)?;
        let dual = longest_step(&self.multipliers, dual_step);
        add_scaled(&mut self.d, primal, step);
        add_scaled(&mut self.slacks, primal, &self.slack_step);
        add_scaled(&mut self.multipliers, dual, dual_step);
        Some(primal.min(dual))
    }
}

fn longest_step(values: &[f64], changes: &[f64]) -> f64 {
    let falling = values.iter().zip(changes).filter(|pair| *pair.1 < 0.0);
    let limits = falling.map(|(value, change)| -BOUNDARY_FRACTION * value / change);
    limits.fold(1.0, f64::min)
}
