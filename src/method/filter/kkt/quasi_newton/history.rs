//! The latest steps, and what they changed in the first derivatives.
//!
//! The objective and each row are kept apart, so that a model can be built for any multipliers:
//! wild ones early in a run leave no trace, and the restoration phase gets a model of its own for
//! nothing. All is in the user's units, which outlast a change of scaling.

use std::collections::VecDeque;

use super::super::super::iterate::Point;
use crate::problem::Layout;

/// A step that changes no variable by this share of its value measures only rounding.
const LEAST_STEP: f64 = 1e-13;

#[derive(Default)]
struct Secant {
    step: Vec<f64>,
    gradient: Vec<f64>,
    /// For the entries that were known to vary at the time.
    jacobian: Vec<f64>,
}

pub(super) struct History {
    /// The oldest comes first.
    secants: VecDeque<Secant>,
    capacity: usize,
    /// The last point that was seen, and its derivatives. Empty before the first.
    x: Vec<f64>,
    gradient: Vec<f64>,
    jacobian: Vec<f64>,
    /// The Jacobian's entries that have changed so far, as a list and as flags.
    varying: Vec<u32>,
    varies: Vec<bool>,
}

impl History {
    pub fn new(layout: &Layout, capacity: usize) -> Self {
        Self {
            secants: VecDeque::with_capacity(capacity),
            capacity,
            x: Vec::new(),
            gradient: Vec::new(),
            jacobian: Vec::new(),
            varying: Vec::new(),
            varies: vec![false; layout.jacobian.len()],
        }
    }

    pub fn len(&self) -> usize {
        self.secants.len()
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Forgets the last point too.
    pub fn clear(&mut self) {
        self.secants.clear();
        self.x.clear();
    }

    /// Records the step from the last point that was seen.
    pub fn observe(&mut self, layout: &Layout, point: &Point) {
        let n = layout.variables.len();
        let x = (0..n).map(|i| point.w[i] / variable_scale(layout, i));
        let gradient =
            (0..n).map(|i| point.gradient[i] * variable_scale(layout, i) / layout.objective_scale);
        let jacobian = (layout.jacobian.iter().zip(&point.jacobian)).map(|(&(row, i), value)| {
            value * variable_scale(layout, i as usize) / layout.row_scales[row as usize]
        });
        if self.x.is_empty() {
            (self.x, self.gradient) = (x.collect(), gradient.collect());
            self.jacobian = jacobian.collect();
            return;
        }
        let has_moved = |(new, old): (f64, &f64)| (new - old).abs() > LEAST_STEP * old.abs();
        if self.capacity == 0 || !x.clone().zip(&self.x).any(has_moved) {
            return;
        }
        let oldest = (self.len() == self.capacity).then(|| self.secants.pop_front());
        let mut secant = oldest.flatten().unwrap_or_default();
        secant.step.clear();
        (secant.step).extend(
            x.zip(&mut self.x)
                .map(|(new, old)| new - std::mem::replace(old, new)),
        );
        secant.gradient.clear();
        (secant.gradient).extend(gradient.zip(&mut self.gradient).map(replace));
        self.record_jacobian(jacobian, &mut secant.jacobian);
        self.secants.push_back(secant);
    }

    fn record_jacobian(&mut self, values: impl Iterator<Item = f64>, changes: &mut Vec<f64>) {
        changes.clear();
        changes.extend(
            self.varying
                .iter()
                .map(|&entry| self.jacobian[entry as usize]),
        );
        for (entry, (new, old)) in values.zip(&mut self.jacobian).enumerate() {
            let before = *old;
            if replace((new, old)) != 0.0 && !std::mem::replace(&mut self.varies[entry], true) {
                self.varying.push(entry as u32);
                changes.push(before);
            }
        }
        for (before, &entry) in changes.iter_mut().zip(&self.varying) {
            *before = difference(self.jacobian[entry as usize], *before);
        }
    }

    /// Writes a step and the change that it made in the gradient of `weight` f + yᵀc, as the
    /// layout now scales them.
    pub fn pair(
        &self,
        index: usize,
        layout: &Layout,
        (weight, y): (f64, &[f64]),
        step: &mut [f64],
        change: &mut [f64],
    ) {
        let secant = &self.secants[index];
        for (change, gradient) in change.iter_mut().zip(&secant.gradient) {
            *change = weight * layout.objective_scale * gradient;
        }
        for (&entry, value) in self.varying.iter().zip(&secant.jacobian) {
            let (row, i) = layout.jacobian[entry as usize];
            change[i as usize] += y[row as usize] * layout.row_scales[row as usize] * value;
        }
        for (i, (step, change)) in step.iter_mut().zip(change).enumerate() {
            *step = secant.step[i] * variable_scale(layout, i);
            *change /= variable_scale(layout, i);
        }
    }
}

fn variable_scale(layout: &Layout, index: usize) -> f64 {
    layout.scale_of_entry(index)
}

/// Stores a new value, and returns its change.
fn replace((new, old): (f64, &mut f64)) -> f64 {
    difference(new, std::mem::replace(old, new))
}

/// A constant may differ in its last digits once it has been scaled and unscaled.
fn difference(new: f64, old: f64) -> f64 {
    if (new - old).abs() > 4.0 * f64::EPSILON * old.abs() {
        new - old
    } else {
        0.0
    }
}
