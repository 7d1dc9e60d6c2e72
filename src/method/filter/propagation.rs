//! Ours: looks for a conflict among the linear rows by propagating bounds.
//!
//! In a row Σ aᵢ wᵢ = b, the bounds of all other terms bound each single one. Every bound found so
//! is a sum of rows and given bounds, with known weights. Where a row can no longer be met, those
//! weights are traced back, and are Farkas's proof.

use std::collections::VecDeque;

use super::iterate::Point;
use crate::linalg::SparseColumns;
use crate::linalg::vector::max_norm;
use crate::method::record::Record;
use crate::problem::StandardForm;

/// Bounds can creep toward a limit for ever, so each entry is visited this often on average at most.
const MOST_VISITS: usize = 30;
/// A new bound must gain this share of its variable's range, or of its own size if that is less.
const LEAST_GAIN: f64 = 1e-3;
/// A row counts as missed, and a bound as moved, beyond this share of the row's terms.
const MARGIN: f64 = 1e-7;

/// Offers the record a proof that the linear rows conflict, and says whether it was accepted.
pub(super) fn proves_conflict(
    form: &mut StandardForm<'_>,
    point: &Point,
    record: &mut Record<'_>,
) -> bool {
    if !(0..form.rows.len()).any(|row| form.row_is_linear(row) && point.c[row].abs() > MARGIN) {
        return false;
    }
    let is_linear: Vec<bool> = (0..form.rows.len())
        .map(|row| form.row_is_linear(row))
        .collect();
    let entries = (form.jacobian.iter().zip(&point.jacobian))
        .map(|(&(row, column), &value)| (row as usize, column as usize, value))
        .chain(
            form.inequality_slacks()
                .map(|(row, slack)| (row, slack, -1.0)),
        )
        .filter(|&(row, _, value)| is_linear[row] && value != 0.0);
    let by_variable = SparseColumns::new(form.rows.len(), form.size(), entries);
    let mut right_sides: Vec<f64> = point.c.iter().map(|c| -c).collect();
    for (row, column, value) in by_variable.entries() {
        right_sides[row] += value * point.w[column];
    }
    let mut propagation = Propagation::new(&by_variable, right_sides, [&form.lower, &form.upper]);
    let Some(weights) = propagation.run((0..is_linear.len()).filter(|&row| is_linear[row])) else {
        return false;
    };
    let mut certificate = vec![0.0; form.data.m];
    for ((&j, weight), scale) in form.rows.iter().zip(weights).zip(&form.row_scales) {
        certificate[j as usize] = weight * scale;
    }
    let largest = max_norm(&certificate);
    certificate.iter_mut().for_each(|weight| *weight /= largest);
    form.set_point(&point.w);
    let x = form.x.clone();
    (record.offer_certificates(form.problem, &x, [certificate].into_iter())).is_ok()
}

/// One of a row's two inequalities, sign · Σ aᵢ wᵢ ≤ sign · b.
#[derive(Clone, Copy)]
struct Inequality {
    row: usize,
    sign: f64,
}

/// A bound that an inequality implies.
struct Deduction {
    source: Inequality,
    variable: usize,
    /// The variable's |a| in that row.
    coefficient: f64,
    /// The deduction whose bound this one replaces.
    previous: Option<usize>,
}

struct Propagation<'a> {
    by_variable: &'a SparseColumns,
    by_row: SparseColumns,
    right_sides: Vec<f64>,
    /// The lower and upper bound of each variable, and the deductions that gave them.
    bounds: Vec<[f64; 2]>,
    reasons: Vec<[Option<usize>; 2]>,
    deductions: Vec<Deduction>,
}

/// The bound at which a term with this coefficient is least: 0 for the lower and 1 for the upper.
fn least_side(coefficient: f64) -> usize {
    usize::from(coefficient < 0.0)
}

impl<'a> Propagation<'a> {
    fn new(
        by_variable: &'a SparseColumns,
        right_sides: Vec<f64>,
        [lower, upper]: [&[f64]; 2],
    ) -> Self {
        let transposed = by_variable
            .entries()
            .map(|(row, column, value)| (column, row, value));
        Self {
            by_variable,
            by_row: SparseColumns::new(lower.len(), right_sides.len(), transposed),
            right_sides,
            bounds: lower
                .iter()
                .zip(upper)
                .map(|(&lower, &upper)| [lower, upper])
                .collect(),
            reasons: vec![[None; 2]; lower.len()],
            deductions: Vec::new(),
        }
    }

    /// Gives the rows' weights in a conflict, if it comes to one.
    fn run(&mut self, rows: impl Iterator<Item = usize>) -> Option<Vec<f64>> {
        let mut queue: VecDeque<usize> = rows.collect();
        let mut is_queued = vec![true; self.right_sides.len()];
        let mut work_left = MOST_VISITS * (self.by_row.entries().count() + queue.len());
        while let Some(row) = queue.pop_front() {
            work_left = work_left.checked_sub(1 + self.by_row.column(row).count())?;
            let known = self.deductions.len();
            for inequality in [1.0, -1.0].map(|sign| Inequality { row, sign }) {
                if !self.tighten(inequality) {
                    return Some(self.trace(inequality));
                }
            }
            for deduction in &self.deductions[known..] {
                for (other, _) in self.by_variable.column(deduction.variable) {
                    work_left = work_left.saturating_sub(1);
                    if !std::mem::replace(&mut is_queued[other], true) {
                        queue.push_back(other);
                    }
                }
            }
            is_queued[row] = false;
        }
        None
    }

    /// Deduces what bounds it can from an inequality. False if that cannot be met.
    fn tighten(&mut self, source: Inequality) -> bool {
        let terms = || (self.by_row.column(source.row)).map(|(i, a)| (i, source.sign * a));
        // What is left of the right side with each term at its least, but for the unbounded ones.
        let mut room = source.sign * self.right_sides[source.row];
        let (mut size, mut unbounded) = (room.abs(), 0);
        for least in terms().map(|(i, a)| a * self.bounds[i][least_side(a)]) {
            if least.is_finite() {
                (room, size) = (room - least, size + least.abs());
            } else {
                unbounded += 1;
            }
        }
        let margin = MARGIN * size.max(1.0);
        if unbounded == 0 && room < -margin {
            return false;
        }
        for (variable, a) in terms().filter(|_| unbounded <= 1) {
            let (side, bounds) = (least_side(a), &mut self.bounds[variable]);
            let bound = match (unbounded, bounds[side].is_finite()) {
                (0, _) => bounds[side] + room.max(0.0) / a,
                (_, false) => room / a,
                (_, true) => continue,
            };
            let gain = a * (bounds[1 - side] - bound);
            let range = (bounds[1] - bounds[0]).min(bound.abs());
            if gain > margin.max(LEAST_GAIN * a.abs() * range) {
                bounds[1 - side] = bound;
                let previous = self.reasons[variable][1 - side].replace(self.deductions.len());
                self.deductions.push(Deduction {
                    source,
                    variable,
                    coefficient: a.abs(),
                    previous,
                });
            }
        }
        true
    }

    /// Replaces each deduced bound that a missed inequality rests on by its own source, latest first.
    fn trace(&self, missed: Inequality) -> Vec<f64> {
        let mut weights = vec![0.0; self.right_sides.len()];
        let mut uses = vec![0.0; self.deductions.len()];
        let mut reasons = self.reasons.clone();
        let mut add = |source: Inequality,
                       weight: f64,
                       but: Option<usize>,
                       reasons: &[[Option<usize>; 2]],
                       uses: &mut [f64]| {
            weights[source.row] += source.sign * weight;
            for (i, a) in self
                .by_row
                .column(source.row)
                .filter(|term| Some(term.0) != but)
            {
                if let Some(deduction) = reasons[i][least_side(source.sign * a)] {
                    uses[deduction] += weight * a.abs();
                }
            }
        };
        add(missed, 1.0, None, &reasons, &mut uses);
        for (number, deduction) in self.deductions.iter().enumerate().rev() {
            for reason in reasons[deduction.variable]
                .iter_mut()
                .filter(|reason| **reason == Some(number))
            {
                *reason = deduction.previous;
            }
            if uses[number] > 0.0 {
                let weight = uses[number] / deduction.coefficient;
                add(
                    deduction.source,
                    weight,
                    Some(deduction.variable),
                    &reasons,
                    &mut uses,
                );
            }
        }
        weights
    }
}
