//! An [`Extension`] as a whole problem: with the original's bounds, start, scaling and names, and
//! with a row for each norm.
//!
//! That row is ‖v‖²/t − t ≤ 0 with t ≥ 0. It is convex, and its barrier together with that of t is the
//! cone's own, −log(t² − ‖v‖²). Outside the cone it goes on along its tangent, 2 (‖v‖ − t), so that its
//! gradient stays bounded. The Hessian there is that on the cone, which is sparse and no smaller.

use std::ops::Range;

use crate::error::Result;
use crate::linalg::vector::{dot, two_norm};
use crate::problem::{Definition, Extension, Frame, Problem};

/// t ≥ ‖v‖, by the numbers of the variables.
pub(super) struct Cone {
    pub t: usize,
    pub v: Range<usize>,
}

pub(super) struct Extended<'a> {
    pub original: &'a dyn Problem,
    pub frame: Frame,
    pub inner: Box<dyn Extension>,
    /// Of the original.
    pub n: usize,
    pub m: usize,
    pub start: Vec<f64>,
    /// Their rows come last.
    pub cones: Vec<Cone>,
    /// If given, each cone's row is the plane sᵀv − t ≤ 0 instead, with ‖s‖ ≤ 1. The judge sees this,
    /// since it has a gradient at the apex. There is an entry of s for each variable.
    pub planes: Option<Vec<f64>>,
}

impl<'a> Extended<'a> {
    /// `None` if there is nothing to rewrite.
    pub fn of(original: &'a dyn Problem) -> Result<Option<Self>> {
        let Some(expressions) = original.expressions() else {
            return Ok(None);
        };
        let frame = Frame::of(original);
        let inner = expressions.extension(&frame)?;
        Ok(inner.map(|inner| Self::new(original, frame, inner)))
    }

    pub fn new(original: &'a dyn Problem, frame: Frame, inner: Box<dyn Extension>) -> Self {
        let (n, m) = (original.variable_count(), original.constraint_count());
        let cones = (n..)
            .zip(inner.definitions())
            .filter_map(|(t, definition)| match definition {
                Definition::Norm(v) => Some(Cone { t, v: v.clone() }),
                _ => None,
            });
        Self {
            cones: cones.collect(),
            start: vec![0.0; inner.variable_count()],
            original,
            frame,
            inner,
            n,
            m,
            planes: None,
        }
    }

    /// x, followed by the values that the new variables stand for there.
    pub fn point(&mut self, x: &[f64]) -> Vec<f64> {
        [x, &self.inner.defined_values(x)].concat()
    }

    pub fn has_kinks(&self) -> bool {
        (self.inner.definitions().iter())
            .any(|definition| !matches!(definition, Definition::Lifted))
    }

    /// For the log.
    pub fn summary(&self) -> String {
        let definitions = self.inner.definitions();
        let is_pieces = |definition: &&Definition| matches!(definition, Definition::Pieces(_));
        let kinks = definitions.iter().filter(is_pieces).count() + self.cones.len();
        let lifted = definitions.len() - kinks - self.component_count();
        let parts = [
            (lifted, "long expression", "lifted"),
            (kinks, "kink", "replaced by inequalities"),
        ];
        let parts = parts
            .iter()
            .filter(|part| part.0 > 0)
            .map(|(count, noun, fate)| {
                format!(
                    "{count} {noun}{} {fate}",
                    if *count == 1 { "" } else { "s" }
                )
            });
        format!(
            "reformulated: {}, so that n = {} and m = {}",
            parts.collect::<Vec<_>>().join(" and "),
            self.variable_count(),
            self.constraint_count()
        )
    }

    fn component_count(&self) -> usize {
        self.cones.iter().map(|cone| cone.v.len()).sum()
    }

    /// Copies the frame's bounds over those of the original's items.
    fn overlay([own_lower, own_upper]: &[Vec<f64>; 2], lower: &mut [f64], upper: &mut [f64]) {
        lower[..own_lower.len()].copy_from_slice(own_lower);
        upper[..own_upper.len()].copy_from_slice(own_upper);
    }
}

impl Cone {
    /// The t at which the row is expanded, which is at least ‖v‖, and ‖v‖²/t² there.
    fn expansion(&self, x: &[f64]) -> (f64, f64) {
        let norm = two_norm(&x[self.v.clone()]);
        let t = x[self.t].max(norm);
        (t, (norm / t).powi(2))
    }
}

impl Problem for Extended<'_> {
    fn variable_count(&self) -> usize {
        self.inner.variable_count()
    }

    fn constraint_count(&self) -> usize {
        self.inner.constraint_count() + self.cones.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.inner.variable_bounds(lower, upper);
        Self::overlay(&self.frame.x_bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        let rows = self.inner.constraint_count();
        self.inner
            .constraint_bounds(&mut lower[..rows], &mut upper[..rows]);
        upper[rows..].fill(0.0);
        Self::overlay(&self.frame.c_bounds, lower, upper);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let mut pattern = self.inner.jacobian_pattern();
        for (row, cone) in (self.inner.constraint_count()..).zip(&self.cones) {
            pattern.extend(cone.v.clone().chain([cone.t]).map(|column| (row, column)));
        }
        pattern
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        let mut pattern = self.inner.hessian_pattern();
        for cone in self.cones.iter().filter(|_| self.planes.is_none()) {
            pattern.extend(cone.v.clone().flat_map(|v| [(v, v), (cone.t, v)]));
            pattern.push((cone.t, cone.t));
        }
        // As written this is no linear program, so it keeps the methods that have the user's settings
        // and show their iterates.
        if pattern.is_empty() && self.has_kinks() {
            pattern.push((0, 0));
        }
        pattern
    }

    /// NaN shortens a step, as it does for a lifted argument of a logarithm. That takes fewer
    /// iterations than a bound with its barrier.
    fn objective(&mut self, x: &[f64]) -> f64 {
        if self.inner.is_beyond_pole(x) {
            return f64::NAN;
        }
        self.inner.objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.inner.gradient(x, gradient);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        let (own, of_cones) = values.split_at_mut(self.inner.constraint_count());
        self.inner.constraints(x, own);
        for (value, cone) in of_cones.iter_mut().zip(&self.cones) {
            *value = match &self.planes {
                Some(s) => dot(&s[cone.v.clone()], &x[cone.v.clone()]) - x[cone.t],
                None => {
                    let (t, ratio) = cone.expansion(x);
                    t * (ratio - 1.0) + (ratio + 1.0) * (t - x[cone.t])
                }
            };
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let count = self.component_count() + self.cones.len();
        let (own, mut rest) = values.split_at_mut(values.len() - count);
        self.inner.jacobian(x, own);
        for cone in &self.cones {
            let (row, k);
            k = cone.v.len();
            (row, rest) = rest.split_at_mut(k + 1);
            if let Some(s) = &self.planes {
                row[..k].copy_from_slice(&s[cone.v.clone()]);
                row[k] = -1.0;
            } else {
                let (t, ratio) = cone.expansion(x);
                for (slope, v) in row.iter_mut().zip(&x[cone.v.clone()]) {
                    *slope = 2.0 * v / t;
                }
                row[k] = -1.0 - ratio;
            }
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        let (y, of_cones) = y.split_at(self.inner.constraint_count());
        if self.planes.is_some() {
            return self.inner.hessian(x, objective_weight, y, values);
        }
        let count = 2 * self.component_count() + self.cones.len();
        let (own, mut rest) = values.split_at_mut(values.len() - count);
        self.inner.hessian(x, objective_weight, y, own);
        for (cone, y) in self.cones.iter().zip(of_cones) {
            let ((t, ratio), k) = (cone.expansion(x), cone.v.len());
            let entries;
            (entries, rest) = rest.split_at_mut(2 * k + 1);
            let curvature = 2.0 * y / t;
            for (pair, v) in entries.chunks_exact_mut(2).zip(&x[cone.v.clone()]) {
                pair.copy_from_slice(&[curvature, -curvature * v / t]);
            }
            entries[2 * k] = curvature * ratio;
        }
    }

    fn has_hessian(&self) -> bool {
        self.original.has_hessian()
    }

    fn has_hessian_pattern(&self) -> bool {
        self.original.has_hessian_pattern()
    }

    fn is_maximization(&self) -> bool {
        self.frame.is_maximization
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        if index < self.inner.constraint_count() {
            self.inner.constraint_is_linear(index)
        } else {
            self.planes.is_some()
        }
    }

    fn objective_is_quadratic(&self) -> bool {
        self.inner.objective_is_quadratic()
    }

    fn objective_scaling(&self) -> Option<f64> {
        self.original.objective_scaling()
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        (index < self.n).then(|| self.original.variable_scaling(index))?
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        (index < self.m).then(|| self.original.constraint_scaling(index))?
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        if index < self.n {
            self.original.variable_name(index)
        } else {
            Some("for an inner expression".to_owned())
        }
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        if index < self.m {
            self.original.constraint_name(index)
        } else {
            Some("for an inner expression".to_owned())
        }
    }

    fn evaluation_failure(&self) -> Option<String> {
        self.inner.evaluation_failure()
    }
}
