//! Steps 1 to 5 of Algorithm 3.1: the two derivatives, further correctors, and the step lengths.

use super::form::Form;
use super::newton::Newton;
use super::path::{Curve, Limit, Path, Side};
use super::point::{Bound, Point, Residuals};
use super::settings::{Settings, StepFactor};
use crate::linalg::vector::{max_norm, one_norm};
use crate::method::predictor_corrector::{
    self, LEAST_GAIN, MOST_CORRECTORS, SHORT_STEP, centrality_change, further, share_of_the_way,
};

/// A step that removes this much needs no corrector.
const LONG_STEP: f64 = 0.99;

/// The iterate that a step starts from.
#[derive(Clone, Copy)]
pub(super) struct Iterate<'a> {
    pub bounds: &'a [Bound],
    pub point: &'a Point,
    pub residuals: &'a Residuals,
}

/// A path, and how far the primal and the dual variables go on it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    curve: Curve,
    pub primal: Limit,
    pub dual: Limit,
    pub correctors: usize,
}

impl Step {
    fn longest(curve: Curve, [primal, dual]: [Side<'_>; 2]) -> Self {
        Self {
            curve,
            primal: curve.limit(primal, 1.0),
            dual: curve.limit(dual, 1.0),
            correctors: 0,
        }
    }

    fn weights(&self) -> [[f64; 2]; 2] {
        [self.primal, self.dual].map(|limit| self.curve.weights(limit.length))
    }

    /// The shares of the primal and the dual residuals that the step removes, in one number.
    fn gain(&self) -> f64 {
        let [[primal, _], [dual, _]] = self.weights();
        (primal * dual).sqrt()
    }
}

pub(super) struct Stepper<'a> {
    curve: Curve,
    settings: &'a Settings,
    first: Point,
    second: Point,
    corrected: Point,
    /// The right side of the complementarity equations.
    products: Vec<f64>,
}

fn sides<'a>(point: &'a Point, first: &'a Point, second: &'a Point) -> [Side<'a>; 2] {
    let side = |part: fn(&Point) -> &[f64]| Side {
        values: part(point),
        first: part(first),
        second: part(second),
    };
    [
        side(|point| &point.slacks),
        side(|point| &point.multipliers),
    ]
}

fn mu_at([primal, dual]: [Side<'_>; 2], [primal_weights, dual_weights]: [[f64; 2]; 2]) -> f64 {
    let count = primal.values.len();
    let products = (0..count).map(|k| primal.at(k, primal_weights) * dual.at(k, dual_weights));
    products.sum::<f64>() / count.max(1) as f64
}

/// Writes Θ. A free variable is weighted as though it had a distant bound with a central
/// multiplier: a proximal term that fades with μ.
pub(super) fn write_weights(Iterate { bounds, point, .. }: Iterate<'_>, weights: &mut [f64]) {
    weights.fill(0.0);
    for ((bound, v), w) in bounds.iter().zip(&point.slacks).zip(&point.multipliers) {
        weights[bound.index] += w / v;
    }
    let mu = if bounds.is_empty() { 1.0 } else { point.mu() };
    let typical = (one_norm(&point.x) / point.x.len() as f64).max(1.0);
    for (weight, x) in weights.iter_mut().zip(&point.x) {
        *weight = if *weight > 0.0 {
            1.0 / *weight
        } else {
            10.0 * (x.abs() + typical).powi(2) / mu
        };
    }
}

/// Solves (12), or (14) if the residuals are left out, with `products` as the last block.
fn solve(
    newton: &mut Newton<'_>,
    at: Iterate<'_>,
    removes_residuals: bool,
    products: &[f64],
    direction: &mut Point,
) {
    let (v, w) = (&at.point.slacks, &at.point.multipliers);
    if removes_residuals {
        direction.x.copy_from_slice(&at.residuals.columns);
        direction.y.copy_from_slice(&at.residuals.rows);
        direction.slacks.copy_from_slice(&at.residuals.bounds);
    } else {
        direction.x.fill(0.0);
        direction.y.fill(0.0);
        direction.slacks.fill(0.0);
    }
    for (k, bound) in at.bounds.iter().enumerate() {
        direction.x[bound.index] -= bound.sign * (products[k] - w[k] * direction.slacks[k]) / v[k];
    }
    newton.solve(&mut direction.x, &mut direction.y);
    for (k, bound) in at.bounds.iter().enumerate() {
        direction.slacks[k] += bound.sign * direction.x[bound.index];
        direction.multipliers[k] = (products[k] - w[k] * direction.slacks[k]) / v[k];
    }
}

impl<'a> Stepper<'a> {
    pub fn new(path: Path, settings: &'a Settings, form: &Form, bounds: usize) -> Self {
        let zero = Point::zero(form, bounds);
        Self {
            curve: Curve {
                path,
                tilt: settings.tilt,
            },
            settings,
            first: zero.clone(),
            second: zero.clone(),
            corrected: zero,
            products: vec![0.0; bounds],
        }
    }

    /// Steps 1 to 4: the longest step that stays in the positive orthant.
    pub fn find(&mut self, newton: &mut Newton<'_>, at: Iterate<'_>) -> Step {
        let (point, mu) = (at.point, at.point.mu());
        for (k, product) in self.products.iter_mut().enumerate() {
            *product = -point.slacks[k] * point.multipliers[k];
        }
        solve(newton, at, true, &self.products, &mut self.first);

        self.second.slacks.fill(0.0);
        self.second.multipliers.fill(0.0);
        let (tangent, path) = (sides(point, &self.first, &self.second), Path::Line);
        let affine = Step::longest(Curve { path, tilt: 0.0 }, tangent);
        let target = predictor_corrector::target(mu, mu_at(tangent, affine.weights()));
        self.write_second_order(target, self.settings.second_order);
        solve(newton, at, false, &self.products, &mut self.second);
        let mut step = Step::longest(self.curve, sides(point, &self.first, &self.second));

        // The second-order term predicts a full step, and misleads where only a short one is open.
        if self.settings.correctors != Some(0) && step.gain() < SHORT_STEP.min(2.0 * affine.gain())
        {
            self.write_second_order(target, affine.gain());
            solve(newton, at, false, &self.products, &mut self.corrected);
            step = self.adopt_if_longer(point, step).unwrap_or(step);
        }
        let worthwhile = 2 + (1.0 + newton.solves_per_factorization()).log2() as usize;
        for _ in 0..self
            .settings
            .correctors
            .unwrap_or(worthwhile.min(MOST_CORRECTORS))
        {
            match self.correct(newton, at, step, target) {
                Some(longer) => step = longer,
                None => break,
            }
        }
        step
    }

    /// Gondzio's corrector, along the path: look further than the step can go, and bend the path
    /// so that the products that are outliers there become central. `None` if that gains nothing.
    fn correct(
        &mut self,
        newton: &mut Newton<'_>,
        at: Iterate<'_>,
        step: Step,
        target: f64,
    ) -> Option<Step> {
        if step.gain() >= LONG_STEP {
            return None;
        }
        let (curve, [primal, dual]) = (step.curve, sides(at.point, &self.first, &self.second));
        let beyond = |[share, _]: [f64; 2]| curve.weights(curve.length_for(further(share)));
        let [primal_weights, dual_weights] = step.weights().map(beyond);
        for (k, change) in self.products.iter_mut().enumerate() {
            let product = primal.at(k, primal_weights) * dual.at(k, dual_weights);
            *change = centrality_change(product, target);
        }
        solve(newton, at, false, &self.products, &mut self.corrected);
        self.corrected.advance(1.0, 1.0, &self.second);
        self.adopt_if_longer(at.point, step)
    }

    fn write_second_order(&mut self, target: f64, weight: f64) {
        for (k, product) in self.products.iter_mut().enumerate() {
            *product = target - weight * self.first.slacks[k] * self.first.multipliers[k];
        }
    }

    /// Makes `corrected` the second derivative if it gives a longer step.
    fn adopt_if_longer(&mut self, point: &Point, step: Step) -> Option<Step> {
        let mut longer = Step::longest(self.curve, sides(point, &self.first, &self.corrected));
        longer.correctors = step.correctors + 1;
        (longer.gain() >= LEAST_GAIN * step.gain()).then(|| {
            std::mem::swap(&mut self.second, &mut self.corrected);
            longer
        })
    }

    /// Step 5: stops short of the boundary, and moves the point. Returns the step taken.
    pub fn take(&self, mut step: Step, point: &mut Point, iteration: usize) -> Step {
        let [primal, dual] = sides(point, &self.first, &self.second);
        if self.settings.step_factor == StepFactor::Paper {
            let beta = (1.0 - (-2.0 - iteration as f64).exp()).min(1.0 - 1e-12);
            step.primal.length *= beta;
            step.dual.length *= beta;
        } else {
            let weights = step.weights();
            let mu = mu_at([primal, dual], weights);
            let shorten = |limit: Limit, side: Side<'_>, other: Side<'_>, other_weights| {
                let product = |k: usize| side.values[k] * other.at(k, other_weights);
                step.curve
                    .limit(side, share_of_the_way(mu, limit.blocking.map(product)))
            };
            step.primal = shorten(step.primal, primal, dual, weights[1]);
            step.dual = shorten(step.dual, dual, primal, weights[0]);
        }
        let [primal, dual] = step.weights();
        point.advance(primal[0], dual[0], &self.first);
        point.advance(primal[1], dual[1], &self.second);
        step
    }

    pub fn tangent_norm(&self) -> f64 {
        max_norm(&self.first.x)
    }
}
