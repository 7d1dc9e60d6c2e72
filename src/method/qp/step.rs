//! Mehrotra's predictor and corrector, Gondzio's further correctors, and the step lengths.

use super::form::Form;
use super::newton::{Iterate, Newton};
use super::point::{Bound, Point};
use crate::linalg::vector::add_scaled;
use crate::method::predictor_corrector::{
    self, LEAST_GAIN, MOST_CORRECTORS, SHORT_STEP, centrality_change, further, share_of_the_way,
};

/// Correctors are refined to this residual. The predictor only sets a target, and is not refined.
const ACCURACY: f64 = 1e-7;
/// Without bounds one step may end the run, so it is refined to this.
const FINAL_ACCURACY: f64 = 1e-12;
/// Gondzio's correctors are tried until the step is this long.
const LONG: f64 = 0.9;
/// What a corrector costs for each item besides its solve, in multiply-adds.
const ITEM_COST: f64 = 10.0;

/// The primal and the dual one.
pub(super) type Lengths = [f64; 2];

pub(super) struct Stepper {
    pub direction: Point,
    corrected: Point,
    /// What each bound slack · z is to change by.
    changes: Vec<f64>,
}

/// How far a side can go, and the bound that stops it there.
#[derive(Clone, Copy)]
struct Limit {
    length: f64,
    blocking: Option<usize>,
}

fn limit(values: &[f64], steps: &[f64]) -> Limit {
    // Beyond this, a bound does not shorten a full step.
    let mut limit = Limit {
        length: 2.0,
        blocking: None,
    };
    for (k, (value, step)) in values.iter().zip(steps).enumerate() {
        if value + limit.length * step < 0.0 {
            limit = Limit {
                length: -value / step,
                blocking: Some(k),
            };
        }
    }
    limit
}

fn limits(point: &Point, direction: &Point) -> [Limit; 2] {
    [
        limit(&point.bound_slacks, &direction.bound_slacks),
        limit(&point.z, &direction.z),
    ]
}

fn lengths(limits: [Limit; 2]) -> Lengths {
    limits.map(|limit| limit.length.min(1.0))
}

fn gain(limits: [Limit; 2]) -> f64 {
    let [primal, dual] = lengths(limits);
    (primal * dual).sqrt()
}

fn products<'a>(
    point: &'a Point,
    direction: &'a Point,
    [primal, dual]: Lengths,
) -> impl Iterator<Item = f64> + 'a {
    let bound_slacks = (point.bound_slacks.iter().zip(&direction.bound_slacks))
        .map(move |(bound_slack, step)| bound_slack + primal * step);
    let z = (point.z.iter().zip(&direction.z)).map(move |(z, step)| z + dual * step);
    bound_slacks.zip(z).map(|(bound_slack, z)| bound_slack * z)
}

fn mu_at(point: &Point, direction: &Point, lengths: Lengths) -> f64 {
    products(point, direction, lengths).sum::<f64>() / point.z.len() as f64
}

impl Stepper {
    pub fn new(form: &Form, bounds: &[Bound]) -> Self {
        Self {
            direction: Point::zero(form, bounds),
            corrected: Point::zero(form, bounds),
            changes: vec![0.0; bounds.len()],
        }
    }

    /// Finds `direction`, and how far to follow it.
    pub fn find(&mut self, newton: &mut Newton<'_>, at: Iterate<'_>) -> Lengths {
        if at.bounds.is_empty() {
            newton.solve(at, &[], FINAL_ACCURACY, &mut self.direction);
            return [1.0; 2];
        }
        let (point, mu) = (at.point, at.point.mu());
        for ((change, bound_slack), z) in self
            .changes
            .iter_mut()
            .zip(&point.bound_slacks)
            .zip(&point.z)
        {
            *change = -bound_slack * z;
        }
        newton.solve(at, &self.changes, f64::INFINITY, &mut self.corrected);
        let affine = limits(point, &self.corrected);
        let target =
            predictor_corrector::target(mu, mu_at(point, &self.corrected, lengths(affine)));
        let weight = if gain(affine) < SHORT_STEP {
            gain(affine)
        } else {
            1.0
        };
        let second_order = self.corrected.bound_slacks.iter().zip(&self.corrected.z);
        for (change, (bound_slack, z)) in self.changes.iter_mut().zip(second_order) {
            *change += target - weight * bound_slack * z;
        }
        newton.solve(at, &self.changes, ACCURACY, &mut self.direction);
        let reach = self.lengthen(newton, at, target);
        self.stop_short(point, reach)
    }

    /// Gondzio's correctors: one, and one more for each doubling of a factorisation's cost beside
    /// theirs.
    fn lengthen(&mut self, newton: &mut Newton<'_>, at: Iterate<'_>, target: f64) -> [Limit; 2] {
        let mut reach = limits(at.point, &self.direction);
        let (factorization, solve) = newton.solver.operations();
        let ratio = factorization / (solve + ITEM_COST * at.form.items() as f64);
        for _ in 0..MOST_CORRECTORS.min(1 + (1.0 + ratio).log2() as usize) {
            if gain(reach) >= LONG {
                break;
            }
            let beyond = lengths(reach).map(|length| further(length).min(1.0));
            for (change, product) in
                self.changes
                    .iter_mut()
                    .zip(products(at.point, &self.direction, beyond))
            {
                *change += centrality_change(product, target);
            }
            newton.solve(at, &self.changes, ACCURACY, &mut self.corrected);
            let longer = limits(at.point, &self.corrected);
            if gain(longer) < LEAST_GAIN * gain(reach) {
                break;
            }
            std::mem::swap(&mut self.direction, &mut self.corrected);
            reach = longer;
        }
        reach
    }

    fn stop_short(&self, point: &Point, reach: [Limit; 2]) -> Lengths {
        let (direction, [primal, dual]) = (&self.direction, lengths(reach));
        let mu = mu_at(point, direction, [primal, dual]);
        let shorten = |limit: Limit, product: &dyn Fn(usize) -> f64| {
            (limit.length * share_of_the_way(mu, limit.blocking.map(product))).min(1.0)
        };
        [
            shorten(reach[0], &|k| {
                point.bound_slacks[k] * (point.z[k] + dual * direction.z[k])
            }),
            shorten(reach[1], &|k| {
                point.z[k] * (point.bound_slacks[k] + primal * direction.bound_slacks[k])
            }),
        ]
    }

    pub fn take(&self, [primal, dual]: Lengths, n: usize, point: &mut Point) {
        add_scaled(&mut point.xy[..n], primal, &self.direction.xy[..n]);
        add_scaled(&mut point.xy[n..], dual, &self.direction.xy[n..]);
        add_scaled(
            &mut point.bound_slacks,
            primal,
            &self.direction.bound_slacks,
        );
        add_scaled(&mut point.z, dual, &self.direction.z);
    }
}
