//! Iterates that run off, and the evidence that the objective has no lower limit.

use super::super::ending::Ending;
use super::super::iterate::{Iterate, Point};
use crate::linalg::vector::{dot, max_norm};
use crate::method::Status;
use crate::problem::{Layout, StandardForm};

/// A ray is looked for whenever the point has grown by this factor, and followed in such strides.
const GROWTH: f64 = 100.0;
/// A variable runs off if the step is this share of its value, and of the largest entry.
const RUNNING_SHARES: (f64, f64) = (1e-3, 1e-9);
/// A variable of this size counts as infinite, as a bound does. A ray is followed well past that.
const INFINITE: f64 = 1e20;
const RAY_END: f64 = 1e30;
/// Along a ray the objective must fall by this share of what its slope promises.
const FALL_SHARE: f64 = 0.5;
/// It must also be seen to fall by this multiple of its value. Far out the allowance for noise
/// would pass a valley that only flattens.
const DECISIVE_FALL: f64 = 10.0;
/// The share of their terms to which functions can be trusted out there.
const NOISE: f64 = 1e-13;
/// Along a curve it must have fallen to this multiple of its size at the start.
const FAR_DOWN: f64 = -1e6;
/// To mend the rows there may cost this share of the fall.
const ON_CURVE: f64 = 1e-8;

pub(crate) struct Divergence {
    /// In the user's units: the objective's size at the start, and the point's at the last search.
    first_objective: f64,
    searched: f64,
    ray: Vec<f64>,
    row_sizes: Vec<f64>,
}

impl Divergence {
    pub fn new(layout: &Layout) -> Self {
        Self {
            first_objective: 0.0,
            searched: 0.0,
            ray: Vec::with_capacity(layout.size()),
            row_sizes: Vec::with_capacity(layout.rows.len()),
        }
    }

    /// At the unscaled start.
    pub fn begin(&mut self, point: &Point) {
        self.searched = max_norm(&point.w).max(1.0);
        self.first_objective = point.objective.abs() + max_norm(&point.gradient) * self.searched;
    }

    /// `feasibility` says whether this iterate is feasible, and whether any has been.
    pub fn check(
        &mut self,
        form: &mut StandardForm<'_>,
        iterate: &mut Iterate,
        hessian: &[f64],
        (is_feasible, was_feasible): (bool, bool),
    ) -> Option<Ending> {
        let values = iterate.point.w.iter().zip(&form.variable_scales);
        let size = values.fold(0.0, |most: f64, (w, scale)| most.max((w * scale).abs()));
        let has_left = size > INFINITE.max(self.searched);
        if !(has_left || (is_feasible && size > GROWTH * self.searched)) {
            return None;
        }
        self.searched = size;
        self.aim(form, &iterate.point, &iterate.trial.w);
        let is_falling = dot(&iterate.point.gradient, &self.ray) < 0.0;
        let is_unbounded = is_falling
            && ((is_feasible && self.follow(form, iterate, hessian))
                || (has_left
                    && was_feasible
                    && self.has_fallen_along_a_curve(form, &iterate.point)));
        if is_unbounded {
            let mut ray = vec![0.0; form.data.n];
            for (k, &i) in form.variables.iter().enumerate() {
                ray[i as usize] = self.ray[k] * form.variable_scales[k];
            }
            let length = max_norm(&ray);
            ray.iter_mut().for_each(|entry| *entry /= length);
            return Some(Ending::with_evidence(Status::Unbounded, None, ray));
        }
        has_left.then(|| Ending::failure("the iterates diverge"))
    }

    /// Keeps of the last step those variables that run off with no bound ahead.
    fn aim(&mut self, layout: &Layout, point: &Point, before: &[f64]) {
        let step = |k: usize| point.w[k] - before[k];
        let n = layout.variables.len();
        let length = |k: usize| (step(k) * layout.variable_scales[k]).abs();
        let longest = (0..n).map(length).fold(0.0, f64::max);
        self.ray.clear();
        self.ray.extend((0..n).map(|k| {
            let ahead = if step(k) > 0.0 {
                layout.upper[k]
            } else {
                layout.lower[k]
            };
            let runs = ahead.is_infinite()
                && step(k) * point.w[k] > RUNNING_SHARES.0 * point.w[k].powi(2)
                && length(k) >= RUNNING_SHARES.1 * longest;
            if runs { step(k) } else { 0.0 }
        }));
        self.ray.resize(layout.size(), 0.0);
    }

    /// Whether the objective falls at least linearly all along the ray, and the rows keep holding.
    fn follow(
        &mut self,
        form: &mut StandardForm<'_>,
        iterate: &mut Iterate,
        hessian: &[f64],
    ) -> bool {
        let (Iterate { point, trial, .. }, ray) = (iterate, &self.ray);
        let slope = dot(&point.gradient, ray);
        let bends = form.hessian.iter().zip(hessian);
        let bend: f64 = bends
            .map(|(&(i, k), h)| (h * ray[i as usize] * ray[k as usize]).abs())
            .sum();
        self.row_sizes.clear();
        self.row_sizes.resize(form.rows.len(), 0.0);
        form.add_term_sizes(&point.jacobian, ray, &mut self.row_sizes);
        let lengths = ray.iter().zip(&form.variable_scales);
        let length = lengths.fold(0.0, |most: f64, (w, scale)| most.max((w * scale).abs()));
        let strides = std::iter::successors(Some(1.0), |t| Some(GROWTH * t));
        let mut has_fallen = false;
        let keeps_falling = strides
            .take_while(|t| *t == 1.0 || t * length <= RAY_END)
            .all(|t| {
                for ((far, w), ray) in trial.w.iter_mut().zip(&point.w).zip(ray) {
                    *far = w + t * ray;
                }
                let fall = form.values(&trial.w, &mut trial.c) - point.objective;
                has_fallen |= fall < -DECISIVE_FALL * point.objective.abs();
                for (row, slack) in form.slacks() {
                    let value = trial.c[row] + trial.w[slack];
                    let is_inside = (form.lower[slack]..=form.upper[slack]).contains(&value);
                    trial.c[row] = if is_inside { 0.0 } else { trial.c[row] };
                }
                let holds = |row: usize| {
                    trial.c[row].abs()
                        <= point.c[row].abs() + NOISE * (1.0 + t * self.row_sizes[row])
                };
                fall <= FALL_SHARE * t * slope + NOISE * t * t * bend
                    && (0..trial.c.len()).all(holds)
            });
        keeps_falling && has_fallen
    }

    /// Where the feasible set bends no ray stays in it, and the iterates themselves are the path.
    fn has_fallen_along_a_curve(&mut self, layout: &Layout, point: &Point) -> bool {
        self.row_sizes.clear();
        self.row_sizes.resize(layout.rows.len(), 1.0);
        layout.add_term_sizes(&point.jacobian, &self.ray, &mut self.row_sizes);
        let mut rows = point.c.iter().zip(&self.row_sizes);
        point.objective / layout.objective_scale < FAR_DOWN * self.first_objective
            && rows.all(|(c, size)| c.abs() <= NOISE * size)
            && dot(&point.y, &point.c).abs() <= ON_CURVE * point.objective.abs()
    }
}
