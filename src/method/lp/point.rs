//! An iterate or a direction, and the residuals at an iterate.

use super::form::{Answer, Form};
use crate::linalg::vector::{add_scaled, dot};
pub(super) use crate::method::predictor_corrector::Bound;

pub(super) fn bounds_of(form: &Form) -> Vec<Bound> {
    let sides = |j: usize| Bound::finite_sides(j, form.lower[j], form.upper[j]);
    (0..form.costs.len()).flat_map(sides).collect()
}

/// With x ≥ 0 as the only bounds, `slacks` is the paper's x, `y` its λ and `multipliers` its s.
#[derive(Clone)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// One for each [`Bound`].
    pub slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Point {
    pub fn zero(form: &Form, bounds: usize) -> Self {
        let (m, n) = form.sizes();
        Self {
            x: vec![0.0; n],
            y: vec![0.0; m],
            slacks: vec![0.0; bounds],
            multipliers: vec![0.0; bounds],
        }
    }

    /// The duality measure (4).
    pub fn mu(&self) -> f64 {
        dot(&self.slacks, &self.multipliers) / self.slacks.len().max(1) as f64
    }

    pub fn advance(&mut self, primal: f64, dual: f64, direction: &Self) {
        add_scaled(&mut self.x, primal, &direction.x);
        add_scaled(&mut self.slacks, primal, &direction.slacks);
        add_scaled(&mut self.y, dual, &direction.y);
        add_scaled(&mut self.multipliers, dual, &direction.multipliers);
    }

    pub fn write_answer(&self, bounds: &[Bound], answer: &mut Answer) {
        answer.x.copy_from_slice(&self.x);
        answer.y.copy_from_slice(&self.y);
        answer.z.fill(0.0);
        for (bound, multiplier) in bounds.iter().zip(&self.multipliers) {
            answer.z[bound.index] += bound.sign * multiplier;
        }
    }
}

/// What a full step removes: the negatives of (3).
#[derive(Default)]
pub(super) struct Residuals {
    /// b − Ax.
    pub rows: Vec<f64>,
    /// c − Aᵀy − z.
    pub columns: Vec<f64>,
    /// The distance of x to each bound, less that bound's slack.
    pub bounds: Vec<f64>,
    /// Σ |aᵢⱼ xⱼ|, which sets the rounding error of each row.
    pub row_sizes: Vec<f64>,
    /// Σ |aᵢⱼ yᵢ|, likewise.
    pub column_sizes: Vec<f64>,
    /// What the columns that section 4.6 has deleted add to the dual objective.
    pub deleted_value: f64,
}

impl Residuals {
    pub fn update(&mut self, form: &Form, bounds: &[Bound], point: &Point) {
        self.deleted_value = 0.0;
        self.rows.clone_from(&form.right_side);
        self.row_sizes.clear();
        self.row_sizes.resize(self.rows.len(), 0.0);
        self.columns.clone_from(&form.costs);
        self.column_sizes.resize(self.columns.len(), 0.0);
        for (j, x) in point.x.iter().enumerate() {
            let (mut sum, mut size) = (0.0, 0.0);
            for (i, value) in form.matrix.column(j) {
                self.rows[i] -= value * x;
                self.row_sizes[i] += (value * x).abs();
                sum += value * point.y[i];
                size += (value * point.y[i]).abs();
            }
            self.columns[j] -= sum;
            self.column_sizes[j] = size;
        }
        self.bounds.clear();
        for (k, bound) in bounds.iter().enumerate() {
            self.columns[bound.index] -= bound.sign * point.multipliers[k];
            self.bounds.push(bound.slack(&point.x) - point.slacks[k]);
        }
    }
}
