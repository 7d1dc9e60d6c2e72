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
    pub g: &'d [f64],
}

impl<'d, 'a> Data<'d, 'a> {
    pub fn of(form: &'d Form<'a>, model: &'d Model, point: &'d Point) -> Self {
        let g = &point.g;
        Self { form, model, g }
    }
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
    /// The gradient of the Lagrangian, and the size of its largest term.
    residual: Vec<f64>,
    residual_size: f64,
    hessian: Vec<f64>,
    diagonal: Vec<f64>,
    /// Δd, then Δλ.
    step: Vec<f64>,
    slack_step: Vec<f64>,
    /// ½ΔdᵀQᵢΔd, by which q departs from its tangent.
    bends: Vec<f64>,
    /// 0 between uses.
    scratch: Vec<f64>,
}

impl Subproblem {
    pub fn new(form: &Form<'_>, threads: usize) -> Result<Self> {
        let (n, m, zeros) = (form.n, form.rows.len(), |count: usize| vec![0.0; count]);
        let jacobian = form.jacobian_pattern().map(|(i, j)| (n + i, j));
        let pattern = form.hessian_pattern().chain(jacobian);
        Ok(Self {
            solver: SymmetricSolver::new(Shape { primal: n, dual: m }, pattern, threads)?,
            d: zeros(n),
            multipliers: zeros(m),
            slacks: zeros(m),
            values: zeros(m),
            sizes: zeros(m),
            jacobian: zeros(form.columns.len()),
            gradient: zeros(n),
            residual: zeros(n),
            residual_size: 0.0,
            hessian: zeros(form.standard.hessian.len()),
            diagonal: zeros(n + m),
            step: zeros(n + m),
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
        self.load(data, 0.0);
        let noise = 1e-6 * max_norm(&self.hessian).max(1.0);
        self.diagonal[..self.d.len()].fill(noise);
        self.solver.factor(&self.diagonal).negative > self.slacks.len()
    }

    /// d = 0, with equal products λᵢsᵢ of the size that a step to feasibility would cost.
    fn start(&mut self, data: Data) {
        let mut distance = 1.0_f64;
        for (i, row) in data.form.rows.iter().enumerate() {
            let slope = max_norm(&data.model.jacobian[row.entries.clone()]);
            self.slacks[i] = data.g[i].abs().max(slope).max(1e-8);
            if slope > 0.0 {
                distance = distance.max(data.g[i] / slope);
            }
        }
        let force = max_norm(&data.model.gradient) + data.model.shift * distance;
        for (lambda, slack) in self.multipliers.iter_mut().zip(&self.slacks) {
            *lambda = force * distance / slack;
        }
        self.d.fill(0.0);
        self.evaluate(data);
    }

    fn evaluate(&mut self, Data { form, model, g }: Data) {
        let d = &self.d;
        self.gradient.copy_from_slice(&model.gradient);
        model.objective.add_product(d, &mut self.gradient);
        add_scaled(&mut self.gradient, model.shift, d);
        self.residual.copy_from_slice(&self.gradient);
        self.residual_size = max_norm(&model.gradient).max(max_norm(&self.gradient));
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
                self.sizes[i] += (slope.abs() + change.abs()) * length.max(1e-4);
                self.residual[j] += self.multipliers[i] * (slope + change);
                let size = self.multipliers[i] * (slope.abs() + change.abs());
                self.residual_size = self.residual_size.max(size);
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
        let length = max_norm(&self.d).max(1e-4);
        let force = self.residual_size.max(1e-4);
        let start = (max_norm(&self.residual) / force).max(self.mean_gap() / (force * length));
        let violations = self
            .values
            .iter()
            .zip(&self.sizes)
            .map(|(q, size)| q / size);
        violations.fold(start, f64::max)
    }

    /// Conditions (4.1) to (4.3). An interior point always has (4.4).
    fn passes(&self, tests: Inexactness) -> bool {
        let length = two_norm(&self.d);
        let product_limit = (tests.complementarity * length * length).max(tests.floor);
        let mut rows = self.values.iter().zip(&self.multipliers);
        two_norm(&self.residual) <= (tests.stationarity * length).max(tests.floor)
            && rows.all(|(&q, lambda)| q <= tests.floor && (lambda * q).abs() <= product_limit)
    }

    /// The matrix [H(λ) ∇qᵀ; ∇q −S/Λ].
    fn load(&mut self, Data { model, .. }: Data, shift: f64) {
        self.hessian.fill(0.0);
        let rows = self.multipliers.iter().enumerate();
        let kept = rows.filter_map(|(i, &lambda)| Some((model.kept(i)?, lambda)));
        for (hessian, weight) in kept.chain([(&model.objective, 1.0)]) {
            for term in &hessian.0 {
                self.hessian[term.place] += weight * term.value;
            }
        }
        let (primal, dual) = self.diagonal.split_at_mut(self.d.len());
        primal.fill(shift);
        for (i, entry) in dual.iter_mut().enumerate() {
            *entry = -self.slacks[i] / self.multipliers[i];
        }
        self.solver.load(&[&self.hessian, &self.jacobian]);
    }

    /// Newton's step towards λᵢsᵢ = `barrier`.
    fn find_step(&mut self, data: Data, barrier: f64) -> bool {
        let n = self.d.len();
        self.load(data, data.model.shift);
        loop {
            self.solver.factor(&self.diagonal);
            (0..n).for_each(|j| self.step[j] = -self.residual[j]);
            for (i, lambda) in self.multipliers.iter().enumerate() {
                self.step[n + i] = -self.values[i] - barrier / lambda;
            }
            let error = self.solver.solve(&mut self.step);
            if error <= 1e-9 || !self.solver.pivot_more_carefully() {
                if !error.is_finite() {
                    return false;
                }
                break;
            }
        }
        let (step, dual_step) = self.step.split_at(n);
        for (i, lambda) in self.multipliers.iter().enumerate() {
            let slack = self.slacks[i];
            self.slack_step[i] = (barrier - slack * dual_step[i]) / lambda - slack;
            self.bends[i] = data.model.kept(i).map_or(0.0, |q| 0.5 * q.square(step));
        }
        true
    }

    /// Backtracks on the barrier function plus a penalty on each q + s, and returns the shorter of
    /// the primal and dual steps. The functions are quadratic, so their changes are known exactly.
    fn take_step(&mut self, data: Data, barrier: f64) -> Option<f64> {
        let (step, dual_step) = self.step.split_at(self.d.len());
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
        let rounding =
            1e3 * f64::EPSILON * self.residual_size * max_norm(&self.d).max(max_norm(step));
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
