//! Applies a formula, with a step for each variable that balances noise against truncation.

use super::super::steps::{FIRST_ORDER_STEP, Side};
use super::stencil::{Interpolant, MOST_POINTS};
use super::{Differences, Entry, Formula, NEAR, RESOLVED};
use crate::problem::Problem;

/// The steps of central formulas stay between these shares of a variable's size.
const STEPS: (f64, f64) = (1e-8, 0.1);
/// A step is taken again if its own result asks for one this many times longer or shorter.
const MISFIT: f64 = 8.0;
/// A step changes by at most this factor at a time, and is taken at most so often.
const LARGEST_CHANGE: f64 = 100.0;
const MOST_PASSES: usize = 4;
/// A curvature that was measured at a relative distance d is taken to be off by the share
/// a + b d, with these a and b.
const STALENESS: (f64, f64) = (1e-4, 3.0);
/// A third derivative may vanish by accident, so it counts as at least this share of the usual one.
const LEAST_THIRD: f64 = 1e-2;

/// How one variable is moved.
#[derive(Clone, Copy)]
struct Move {
    step: f64,
    side: Side,
    /// Whether a function was undefined above and below.
    undefined: [bool; 2],
}

impl Entry {
    /// The third derivative of a function that changes its shape when the variable moves by its size.
    fn usual_third(&self, size: f64) -> f64 {
        (self.second.abs() + self.slope.abs() / size) / size
    }

    fn likely_third(&self, size: f64) -> f64 {
        let usual = self.usual_third(size);
        (self.third).map_or(usual, |third| third.max(LEAST_THIRD * usual))
    }
}

impl Differences {
    pub(super) fn apply(&mut self, problem: &mut dyn Problem, formula: Formula) {
        let distance = self.distance(&self.anchor, &self.x);
        let staleness = (distance <= NEAR).then_some(STALENESS.0 + STALENESS.1 * distance);
        let first_move = |i: usize| Move {
            step: self
                .given
                .step(i, self.size(i))
                .unwrap_or_else(|| match formula {
                    Formula::Forward => {
                        self.size(i) * FIRST_ORDER_STEP / staleness.unwrap_or(1.0).sqrt()
                    }
                    _ => self.central_step(i).unwrap_or_else(|| self.blind_step(i)),
                }),
            side: Side::Both,
            undefined: [false; 2],
        };
        let mut moves: Vec<_> = (0..self.x.len()).map(first_move).collect();
        let mut open: Vec<_> = (0..self.groups.len()).collect();
        for _ in 0..MOST_PASSES {
            for batch in open.chunks((self.sampler.capacity() / formula as usize).max(1)) {
                self.sample(problem, batch, &moves, formula);
                for (k, &group) in batch.iter().enumerate() {
                    for member in 0..self.groups[group].len() {
                        let i = self.groups[group][member] as usize;
                        moves[i].undefined = self.read_column(i, k, formula, staleness);
                    }
                }
            }
            self.size_rows();
            open.retain(|&group| {
                let members = self.groups[group].iter().map(|&i| i as usize);
                members.fold(false, |any, i| {
                    self.correct(i, &mut moves[i], formula) | any
                })
            });
            if open.is_empty() {
                break;
            }
        }
    }

    fn size(&self, i: usize) -> f64 {
        self.steps.size(i, self.x[i])
    }

    /// The error of a central difference is noise / h + |f‴| h² / 6, which is least at
    /// h³ = 3 noise / |f‴|. `None` if the variable has shown no effect.
    fn central_step(&self, i: usize) -> Option<f64> {
        let (size, mut noise, mut third) = (self.size(i), 0.0, 0.0);
        for (row, entry) in self.column(i) {
            let row = &self.rows[row];
            noise = row.relative_noise().max(noise);
            third = (row.weight() * entry.likely_third(size)).max(third);
        }
        let step = (3.0 * noise / third).cbrt();
        (third > 0.0).then(|| step.max(STEPS.0 * size).min(STEPS.1 * size))
    }

    /// The error of a second difference is 4 noise / h² + |f⁗| h² / 12, which is least at
    /// h⁴ = 48 noise / |f⁗|. Here f⁗ is taken to be f‴ / size.
    pub fn curvature_steps(&self) -> Vec<f64> {
        let step = |i: usize| {
            let (size, step) = (
                self.size(i),
                self.central_step(i).unwrap_or_else(|| self.blind_step(i)),
            );
            let own = (16.0 * step.powi(3) * size).powf(0.25).min(STEPS.1 * size);
            own.max(self.given.step(i, size).unwrap_or(0.0))
        };
        (0..self.x.len()).map(step).collect()
    }

    /// For a function that is as large as its variation.
    fn blind_step(&self, i: usize) -> f64 {
        let rows = self.column(i).map(|(row, _)| &self.rows[row]);
        let noise = rows.map(|row| row.noise / (row.value.abs() + row.noise));
        let noise = noise.fold(f64::EPSILON, f64::max);
        self.size(i) * noise.cbrt().min(STEPS.1 / MISFIT)
    }

    fn sample(
        &mut self,
        problem: &mut dyn Problem,
        batch: &[usize],
        moves: &[Move],
        formula: Formula,
    ) {
        self.sampler.clear();
        for &group in batch {
            for k in 0..formula as usize {
                let point = self.sampler.push(&self.x);
                for i in self.groups[group].iter().map(|&i| i as usize) {
                    let Move { step, side, .. } = moves[i];
                    point[i] =
                        self.steps
                            .of_formula(i, point[i], (step, side), (k, formula as usize));
                }
            }
        }
        self.sampler.evaluate(problem);
    }

    /// Reads a variable's entries from the points of the batch's group `k`. Returns whether a
    /// function was undefined above x, and below.
    fn read_column(
        &mut self,
        i: usize,
        k: usize,
        formula: Formula,
        staleness: Option<f64>,
    ) -> [bool; 2] {
        let (count, size, mut undefined) = (formula as usize, self.size(i), [false; 2]);
        let mut offsets = [0.0; MOST_POINTS];
        (0..count).for_each(|a| offsets[a] = self.sampler.point(k * count + a)[i] - self.x[i]);
        let entries = &mut self.entries[self.columns.range(i as u32)];
        for (&j, entry) in self.columns.rows(i as u32).iter().zip(entries) {
            let row = &self.rows[j as usize];
            let curve = Interpolant::through((0..count).map(|a| {
                let value = self.sampler.value(k * count + a, j as usize);
                undefined[usize::from(offsets[a] < 0.0)] |= !value.is_finite();
                (offsets[a], value - row.value)
            }));
            let (before, slope) = (entry.slope, curve.slope());
            entry.slope = slope;
            let truncation = match *curve.offsets() {
                // The bounds are one rounding apart.
                [] if offsets[0] == 0.0 => 0.0,
                [] => {
                    entry.slope = f64::NAN;
                    0.0
                }
                [t] => match staleness {
                    Some(share) => {
                        entry.slope -= entry.second * t / 2.0;
                        share * entry.usual_third(size) * size * t.abs() / 2.0
                    }
                    None => {
                        // `max` passes over the NaN of a slope that was undefined.
                        let seen = ((slope - before).abs() / self.last_move).max(slope.abs());
                        seen / size * t.abs()
                    }
                },
                [a, b] => {
                    (entry.second, entry.third) = (curve.derivative(2), None);
                    entry.usual_third(size) * (a * b).abs() / 6.0
                }
                ref more => {
                    entry.second = curve.derivative(2);
                    entry.third = Some(curve.derivative(3).abs());
                    curve.term(more.len() - 1).abs()
                }
            };
            // The row's noise may not know this slope yet.
            let noise = row.noise.max(f64::EPSILON * (slope * self.x[i]).abs());
            entry.error = truncation + noise * curve.amplification();
        }
        undefined
    }

    /// Changes a move that has turned out wrong, and says whether it did.
    fn correct(&self, i: usize, taken: &mut Move, formula: Formula) -> bool {
        match (taken.undefined, taken.side) {
            ([true, false], Side::Both) => taken.side = Side::Below,
            ([false, true], Side::Both) => taken.side = Side::Above,
            ([true, _] | [_, true], _) => taken.step /= LARGEST_CHANGE,
            _ if formula == Formula::Forward || self.given.step(i, 0.0).is_some() => return false,
            _ => {
                // Equal values may hide a slope, which only a longer step can show.
                let is_hidden = self.column(i).any(|(row, _)| self.rows[row].is_blurred());
                let longest = is_hidden.then_some(STEPS.1 * self.size(i));
                let Some(wanted) = self.central_step(i).or(longest) else {
                    return false;
                };
                let ratio = wanted / taken.step;
                if (1.0 / MISFIT..MISFIT).contains(&ratio) {
                    return false;
                }
                taken.step *= ratio.clamp(1.0 / LARGEST_CHANGE, LARGEST_CHANGE);
            }
        }
        true
    }

    /// A tiny start may only mean "not quite 0". Gives a larger size to each such variable that has
    /// shown no effect, and says whether there was one.
    pub(super) fn enlarge_unseen_variables(&mut self) -> bool {
        let mut is_any = false;
        for i in 0..self.x.len() {
            let size = self.size(i);
            let is_seen = |(_, entry): (usize, &Entry)| {
                entry.slope.abs() + entry.second.abs() * size > RESOLVED * entry.error
            };
            if self.column(i).next().is_some() && !self.column(i).any(is_seen) {
                is_any |= self.steps.enlarge(i);
            }
        }
        is_any
    }
}
