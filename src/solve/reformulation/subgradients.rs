//! Multipliers for an answer that lies on kinks, or that comes without them.
//!
//! They are those of a convex program: the problem linearised at the answer, with a weak pull back
//! to it. Its step is the least residual that any choice of subgradients leaves. Nothing here is
//! trusted, since the judge tests what comes out.
//!
//! A norm becomes a plane sᵀv with the curvature 1/‖v‖. So its subgradient is held near s, and is
//! free at the apex. If it leaves the unit ball, the next search starts from its projection.

use super::extended::Extended;
use crate::linalg::vector::{dot, max_norm};
use crate::problem::{Definition, Extension, Frame, Problem};
use crate::solve::{Options, Solution, solve};

/// The pull, beside a variable's own slopes and size. A residual r moves the step by r over this.
const PULL: f64 = 1e-3;
/// A variable's slopes count as at least this share of the largest.
const LEAST_SLOPE: f64 = 1e-6;
/// The program is solved this much more accurately than the answer is judged.
const ACCURACY: f64 = 1e-2;
const MOST_ITERATIONS: usize = 200;
/// In multiples of the tolerance: a norm counts as at least this long, and below the second length
/// its direction says nothing.
const SHORTEST: f64 = 0.1;
const APEX: f64 = 100.0;

/// What an answer says of its multipliers.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    pub objective: f64,
    pub y: Option<&'a [f64]>,
    pub z: Option<&'a [f64]>,
}

/// A solution whose y and z serve the extended problem at `point`, where they are not `known`.
/// `planes` are those that an earlier search has led to.
pub(super) fn search(
    extended: &mut Extended<'_>,
    point: &[f64],
    known: Known<'_>,
    planes: Option<Vec<f64>>,
    options: &Options,
) -> Option<Solution> {
    let Frame {
        x_bounds,
        c_bounds,
        is_maximization,
    } = &extended.frame;
    // A certificate has the signs of a minimisation.
    let is_maximization = *is_maximization && known.objective != 0.0;
    let mut frame = Frame {
        x_bounds: x_bounds.clone(),
        c_bounds: c_bounds.clone(),
        is_maximization,
    };
    if known.y.is_some() {
        frame.c_bounds[0].fill(f64::NEG_INFINITY);
        frame.c_bounds[1].fill(f64::INFINITY);
    }
    let [lower, upper] = &mut frame.x_bounds;
    for (lower, upper) in lower
        .iter_mut()
        .zip(upper)
        .filter(|(l, u)| known.z.is_some() && l != u)
    {
        (*lower, *upper) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    let mut linearised = Linearised::new(&mut *extended.inner, point, known, is_maximization);
    let tolerance = options.tolerance.min(Options::default().tolerance);
    let (weight, mut first) = (linearised.weight, vec![0.0; point.len()]);
    for cone in &extended.cones {
        let norm = point[cone.t];
        for i in cone.v.clone() {
            linearised.pulls[i] += weight / norm.max(SHORTEST * tolerance);
            first[i] = if norm > APEX * tolerance {
                point[i] / norm
            } else {
                0.0
            };
        }
    }
    let mut program = Extended::new(extended.original, frame, Box::new(linearised));
    (program.start, program.planes) = (point.to_vec(), planes.or(Some(first)));
    let options = Options {
        tolerance: ACCURACY * tolerance,
        max_iterations: MOST_ITERATIONS,
        stop: options.stop.clone(),
        ..Options::default()
    };
    solve(&mut program, &options).ok()
}

/// gᵀd + ½ Σ pᵢ dᵢ² with the rows c + J d, where d = x − point.
struct Linearised {
    point: Vec<f64>,
    gradient: Vec<f64>,
    pulls: Vec<f64>,
    /// The largest slope, with the sign of the pulls.
    weight: f64,
    values: Vec<f64>,
    pattern: Vec<(usize, usize)>,
    jacobian: Vec<f64>,
    row_bounds: [Vec<f64>; 2],
    definitions: Vec<Definition>,
}

impl Linearised {
    fn new(
        inner: &mut dyn Extension,
        point: &[f64],
        known: Known<'_>,
        is_maximization: bool,
    ) -> Self {
        let (pattern, rows) = (inner.jacobian_pattern(), inner.constraint_count());
        let (mut values, mut jacobian) = (vec![0.0; rows], vec![0.0; pattern.len()]);
        let mut gradient = vec![0.0; point.len()];
        inner.constraints(point, &mut values);
        inner.jacobian(point, &mut jacobian);
        if known.objective != 0.0 {
            inner.gradient(point, &mut gradient);
        }
        let mut sizes: Vec<_> = gradient.iter().map(|slope| slope.abs()).collect();
        let (y, z) = (known.y.unwrap_or_default(), known.z.unwrap_or_default());
        let of_rows = pattern
            .iter()
            .zip(&jacobian)
            .filter_map(|(&(j, i), value)| y.get(j).filter(|&&y| y != 0.0).map(|y| (i, y * value)));
        // That of a fixed variable may be unknown.
        let of_bounds = z
            .iter()
            .map(|z| -z)
            .enumerate()
            .filter(|term| term.1.is_finite());
        for (i, term) in of_rows.chain(of_bounds) {
            gradient[i] += term;
            sizes[i] += term.abs();
        }
        let largest = max_norm(&sizes).max(f64::MIN_POSITIVE);
        let least = LEAST_SLOPE * largest;
        let sense = if is_maximization { -1.0 } else { 1.0 };
        let pull = |(size, x): (&f64, &f64)| sense * PULL * size.max(least) / x.abs().max(1.0);
        let mut row_bounds = [f64::NEG_INFINITY, f64::INFINITY].map(|bound| vec![bound; rows]);
        let [lower, upper] = &mut row_bounds;
        inner.constraint_bounds(lower, upper);
        Self {
            point: point.to_vec(),
            pulls: sizes.iter().zip(point).map(pull).collect(),
            weight: sense * largest,
            gradient,
            values,
            pattern,
            jacobian,
            row_bounds,
            definitions: inner.definitions().to_vec(),
        }
    }

    fn step(&self, x: &[f64]) -> Vec<f64> {
        x.iter()
            .zip(&self.point)
            .map(|(x, point)| x - point)
            .collect()
    }
}

impl Extension for Linearised {
    fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// To order 0, which only a start would need.
    fn defined_values(&mut self, x: &[f64]) -> Vec<f64> {
        self.point[x.len()..].to_vec()
    }
}

impl Problem for Linearised {
    fn variable_count(&self) -> usize {
        self.point.len()
    }

    fn constraint_count(&self) -> usize {
        self.values.len()
    }

    fn variable_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.row_bounds[0]);
        upper.copy_from_slice(&self.row_bounds[1]);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.point);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.pattern.clone()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.point.len()).map(|i| (i, i)).collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let step = self.step(x);
        let pull: f64 = step
            .iter()
            .zip(&self.pulls)
            .map(|(d, pull)| pull * d * d)
            .sum();
        dot(&self.gradient, &step) + 0.5 * pull
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = self.gradient[i] + self.pulls[i] * (x[i] - self.point[i]);
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.values);
        for (&(j, i), slope) in self.pattern.iter().zip(&self.jacobian) {
            values[j] += slope * (x[i] - self.point[i]);
        }
    }

    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.jacobian);
    }

    fn hessian(&mut self, _x: &[f64], objective_weight: f64, _y: &[f64], values: &mut [f64]) {
        (values.iter_mut().zip(&self.pulls))
            .for_each(|(value, pull)| *value = objective_weight * pull);
    }

    fn constraint_is_linear(&self, _index: usize) -> bool {
        true
    }

    fn objective_is_quadratic(&self) -> bool {
        true
    }
}
