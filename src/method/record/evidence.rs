//! Certificates and rays. The record keeps only those that the judge accepts.

use super::Record;
use crate::linalg::vector::{all_finite, max_norm};
use crate::problem::Problem;
use crate::verdict::{Conflict, Evaluation, Refusal, check_ray, conflict};

/// An interior point leaves small numbers where a vertex has zeros. Entries below each of these
/// shares of the largest are dropped in turn, so the sparsest evidence that holds is found first.
const CUTOFFS: [f64; 11] = [
    1e-2, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-13, 0.0,
];

pub(super) enum Evidence {
    Conflict {
        x: Vec<f64>,
        weights: Vec<f64>,
        is_local: bool,
        /// The Euclidean norm of the violation at x.
        violation: f64,
    },
    Ray {
        x: Vec<f64>,
        ray: Vec<f64>,
    },
}

impl Evidence {
    /// Another path may lead past a local minimum of the violation.
    pub fn is_final(&self) -> bool {
        !matches!(self, Self::Conflict { is_local: true, .. })
    }
}

impl Record<'_> {
    /// Keeps the first weights that show a conflict at x, unless an earlier conflict says more.
    pub fn offer_certificates(
        &mut self,
        problem: &mut dyn Problem,
        x: &[f64],
        candidates: impl Iterator<Item = Vec<f64>>,
    ) -> Result<(), Refusal> {
        let (data, mut refusal) = (self.data(), "no row has a weight");
        let at = Evaluation::at(problem, data, x);
        for weights in candidates {
            let is_local = match conflict(problem, self.tolerances(), &at, &weights) {
                Ok(found) => matches!(found, Conflict::Nearby(_)),
                Err(cause) => {
                    refusal = cause;
                    continue;
                }
            };
            if is_local && self.has_feasible_point() {
                return Err("the way back to the feasible points was lost");
            }
            let rows = at.candidate.constraints.iter().enumerate();
            let violation = rows
                .map(|(j, &c)| data.violation(j, c).powi(2))
                .sum::<f64>()
                .sqrt();
            if !(is_local
                && self
                    .violation_of_conflict()
                    .is_some_and(|known| known <= violation))
            {
                let x = x.to_vec();
                self.evidence = Some(Evidence::Conflict {
                    x,
                    weights,
                    is_local,
                    violation,
                });
            }
            return Ok(());
        }
        Err(refusal)
    }

    pub fn point_of_conflict(&self) -> Option<&[f64]> {
        match &self.evidence {
            Some(Evidence::Conflict { x, .. }) => Some(x),
            _ => None,
        }
    }

    pub(super) fn violation_of_conflict(&self) -> Option<f64> {
        match self.evidence {
            Some(Evidence::Conflict { violation, .. }) => Some(violation),
            _ => None,
        }
    }

    /// Keeps the first direction in which the objective falls without limit from x. True if there
    /// is one.
    pub fn offer_rays(
        &mut self,
        problem: &mut dyn Problem,
        x: &[f64],
        candidates: impl Iterator<Item = Vec<f64>>,
    ) -> bool {
        let (data, mut candidates) = (self.data(), candidates.peekable());
        if candidates.peek().is_none() {
            return false;
        }
        let mut at = Evaluation::at(problem, data, x);
        at.complete(problem, &vec![0.0; data.m], &vec![0.0; data.n]);
        let found = candidates.find(|ray| check_ray(problem, self.tolerances(), &at, ray).is_ok());
        let is_found = found.is_some();
        if let Some(ray) = found {
            self.evidence = Some(Evidence::Ray { x: x.to_vec(), ray });
        }
        is_found
    }
}

/// The different vectors that the cutoffs leave of one, each with 1 as its largest magnitude.
/// `unit` takes an entry from the scaling in which they are compared to the user's.
pub(crate) fn sparsified(
    scaled: &[f64],
    unit: impl Fn(usize) -> f64,
) -> impl Iterator<Item = Vec<f64>> {
    let (largest, mut last_count) = (max_norm(scaled), 0);
    CUTOFFS.into_iter().filter_map(move |cutoff| {
        let is_kept = |entry: f64| entry.abs() > cutoff * largest;
        let count = scaled.iter().filter(|&&entry| is_kept(entry)).count();
        if count == std::mem::replace(&mut last_count, count) {
            return None;
        }
        let entry = |(k, &entry): (usize, &f64)| if is_kept(entry) { entry * unit(k) } else { 0.0 };
        let mut vector: Vec<f64> = scaled.iter().enumerate().map(entry).collect();
        let norm = max_norm(&vector);
        vector.iter_mut().for_each(|entry| *entry /= norm);
        all_finite(&vector).then_some(vector)
    })
}
