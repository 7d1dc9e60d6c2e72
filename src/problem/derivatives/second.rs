//! The Hessian of the Lagrangian from differences of its gradient.

use super::colouring::Columns;
use super::first::FirstOrder;
use super::steps::{FIRST_ORDER_STEP, Steps};
use crate::problem::Structure;

/// For gradients that are differences themselves, the step is the cube root of the values' noise,
/// within this range.
const STEP_OVER_NOISE: (f64, f64) = (1e-4, 0.1);

/// A function's values at the last point where they were taken.
#[derive(Default)]
pub(super) struct Remembered {
    x: Vec<f64>,
    values: Vec<f64>,
}

impl Remembered {
    pub fn keep(&mut self, x: &[f64], values: &[f64]) {
        x.clone_into(&mut self.x);
        values.clone_into(&mut self.values);
    }

    /// Evaluates `count` values at x, unless they are there already.
    fn renew(&mut self, x: &[f64], count: usize, evaluate: impl FnOnce(&[f64], &mut [f64])) {
        if self.x != x || self.values.len() != count {
            x.clone_into(&mut self.x);
            self.values.resize(count, 0.0);
            evaluate(x, &mut self.values);
        }
    }
}

pub(super) struct HessianDifferences {
    steps: Steps,
    groups: Vec<Vec<u32>>,
    /// For each group, the (row, column) entries that its difference gives.
    entries: Vec<Vec<(u32, u32)>>,
    jacobian_pattern: Vec<(u32, u32)>,
    /// The method has nearly always just asked for these at the point where it wants the Hessian.
    pub gradient: Remembered,
    pub jacobian: Remembered,
    moved: Vec<f64>,
    moved_jacobian: Vec<f64>,
    change: Vec<f64>,
}

impl HessianDifferences {
    /// The pattern is one triangle. Fixed variables cannot move, and no method needs their entries.
    pub fn new(data: &Structure, pattern: &[(usize, usize)]) -> Self {
        let steps = Steps::new(data);
        let is_free = |&&(i, j): &&(usize, usize)| steps.is_free(i) && steps.is_free(j);
        let kept = (pattern.iter().filter(is_free)).map(|&(i, j)| (i as u32, j as u32));
        let whole = kept.flat_map(|(i, j)| [(i, j), (j, i)]).collect();
        let columns = Columns::new(data.n, whole);
        let groups = columns.symmetric_groups();
        let mut is_known = vec![false; data.n];
        let entries_of = |group: &Vec<u32>| {
            let mut entries = Vec::new();
            for &column in group {
                let rows = columns.rows(column).iter();
                let unknown = rows.filter(|&&row| !is_known[row as usize]);
                entries.extend(unknown.map(|&row| (row, column)));
                is_known[column as usize] = true;
            }
            entries
        };
        let mut entries: Vec<_> = groups.iter().map(entries_of).collect();
        // The last columns may be known from their rows alone.
        let mut groups = groups;
        while entries.pop_if(|entries| entries.is_empty()).is_some() {
            groups.pop();
        }
        let narrow = |&(j, i): &(usize, usize)| (j as u32, i as u32);
        Self {
            steps,
            groups,
            entries,
            jacobian_pattern: data.jacobian.iter().map(narrow).collect(),
            gradient: Remembered::default(),
            jacobian: Remembered::default(),
            moved: Vec::new(),
            moved_jacobian: vec![0.0; data.jacobian.len()],
            change: vec![0.0; data.n],
        }
    }

    /// The gradients that one Hessian costs.
    pub fn colours(&self) -> usize {
        self.groups.len()
    }

    /// The lower triangle, in the order of the values.
    pub fn pattern(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.entries.iter().flatten()).map(|&(i, j)| (i.max(j) as usize, i.min(j) as usize))
    }

    pub fn evaluate(
        &mut self,
        first: &mut FirstOrder<'_>,
        x: &[f64],
        weights: (f64, &[f64]),
        values: &mut [f64],
    ) {
        let relative = if first.is_approximate() {
            first
                .relative_noise()
                .cbrt()
                .clamp(STEP_OVER_NOISE.0, STEP_OVER_NOISE.1)
        } else {
            FIRST_ORDER_STEP
        };
        x.clone_into(&mut self.moved);
        values.fill(0.0);
        let mut values = values.iter_mut();
        for group in 0..self.groups.len() {
            for i in self.groups[group].iter().map(|&i| i as usize) {
                self.moved[i] = self.steps.close_ahead(i, x[i], relative);
            }
            self.measure_change(first, x, weights);
            if self.change.iter().any(|value| !value.is_finite()) {
                for i in self.groups[group].iter().map(|&i| i as usize) {
                    let behind = self.steps.behind(i, x[i], self.moved[i]);
                    self.moved[i] = behind.unwrap_or(self.moved[i]);
                }
                self.measure_change(first, x, weights);
            }
            for (&(row, column), value) in self.entries[group].iter().zip(&mut values) {
                let offset = self.moved[column as usize] - x[column as usize];
                if offset != 0.0 {
                    *value = self.change[row as usize] / offset;
                }
            }
            (self.groups[group].iter()).for_each(|&i| self.moved[i as usize] = x[i as usize]);
        }
    }

    /// ∇L(moved) − ∇L(x). Subtracting entry by entry keeps constant terms out of the rounding.
    fn measure_change(&mut self, first: &mut FirstOrder<'_>, x: &[f64], weights: (f64, &[f64])) {
        let (objective_weight, y) = weights;
        self.change.fill(0.0);
        if objective_weight != 0.0 {
            (self.gradient).renew(x, x.len(), |x, values| first.gradient(x, values));
            first.gradient(&self.moved, &mut self.change);
            for (change, centre) in self.change.iter_mut().zip(&self.gradient.values) {
                *change = objective_weight * (*change - centre);
            }
        }
        let is_curved = |(j, &y): (usize, &f64)| y != 0.0 && !first.problem.constraint_is_linear(j);
        if y.iter().enumerate().any(is_curved) {
            let count = self.moved_jacobian.len();
            (self.jacobian).renew(x, count, |x, values| first.jacobian(x, values));
            first.jacobian(&self.moved, &mut self.moved_jacobian);
            let pairs = self.moved_jacobian.iter().zip(&self.jacobian.values);
            for (&(j, i), (moved, centre)) in self.jacobian_pattern.iter().zip(pairs) {
                if y[j as usize] != 0.0 && moved != centre {
                    self.change[i as usize] += y[j as usize] * (moved - centre);
                }
            }
        }
    }
}
