//! Small convex problems with every kind of bound.

use arcnlp::{Perturbation, Problem};
use fastrand::Rng;

/// f = ± (½ |B x|² + qᵀx + curve Σ exp xᵢ) and cⱼ = aⱼᵀx + ½ bendⱼ |x|², with x = 0 feasible.
#[derive(Clone)]
pub struct Random {
    pub n: usize,
    sign: f64,
    hessian: Vec<Vec<f64>>,
    slopes: Vec<f64>,
    curve: f64,
    rows: Vec<(Vec<f64>, f64)>,
    variable_bounds: Vec<(f64, f64)>,
    row_bounds: Vec<(f64, f64)>,
    /// How many orders of derivatives it gives.
    pub orders: usize,
}

fn signed(random: &mut Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

fn interval(random: &mut Rng) -> (f64, f64) {
    let (low, high) = (-0.05 - random.f64(), 0.05 + random.f64());
    match random.u8(..4) {
        0 => (low, f64::INFINITY),
        1 => (f64::NEG_INFINITY, high),
        2 => (low, high),
        _ => (f64::NEG_INFINITY, f64::INFINITY),
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Random {
    pub fn new(random: &mut Rng, is_quadratic: bool) -> Self {
        let n = random.usize(3..=30);
        let vector = |random: &mut Rng| (0..n).map(|_| signed(random)).collect::<Vec<_>>();
        let columns: Vec<_> = (0..n).map(|_| vector(random)).collect();
        let entry =
            |i: usize, k: usize| dot(&columns[i], &columns[k]) / n as f64 + 0.1 * f64::from(i == k);
        let mut variable_bounds: Vec<_> = (0..n).map(|_| interval(random)).collect();
        if random.bool() {
            variable_bounds[0] = (0.0, 0.0);
        }
        let (equalities, mut rows, mut row_bounds) =
            (random.usize(..=n / 3), Vec::new(), Vec::new());
        for j in 0..equalities + random.usize(..n) {
            let bounds = if j < equalities {
                (0.0, 0.0)
            } else {
                interval(random)
            };
            let may_bend = !is_quadratic && bounds.0 == f64::NEG_INFINITY;
            rows.push((vector(random), f64::from(may_bend) * random.f64()));
            row_bounds.push(bounds);
        }
        Self {
            n,
            sign: if random.bool() { 1.0 } else { -1.0 },
            hessian: (0..n)
                .map(|i| (0..n).map(|k| entry(i, k)).collect())
                .collect(),
            slopes: vector(random).iter().map(|slope| 2.0 * slope).collect(),
            curve: f64::from(!is_quadratic) * 0.3,
            rows,
            variable_bounds,
            row_bounds,
            orders: 2,
        }
    }

    /// Of all prices, right sides and bounds at once. No two bounds cross within a step of 1.
    pub fn change(&self, random: &mut Rng, size: f64) -> Perturbation {
        let mut change = Perturbation::default();
        for &(lower, upper) in &self.variable_bounds {
            let is_fixed = f64::from(lower == upper);
            change.prices.push(size * signed(random));
            change.fixed.push(is_fixed * 0.01 * signed(random));
            change.xl.push((1.0 - is_fixed) * 0.02 * signed(random));
            change.xu.push((1.0 - is_fixed) * 0.02 * signed(random));
        }
        for &(lower, upper) in &self.row_bounds {
            change.right_sides.push(0.01 * signed(random));
            change
                .cu
                .push(f64::from(lower < upper) * 0.02 * signed(random));
        }
        change
    }
}

fn write(bounds: &[(f64, f64)], lower: &mut [f64], upper: &mut [f64]) {
    (0..bounds.len()).for_each(|k| (lower[k], upper[k]) = bounds[k]);
}

impl Problem for Random {
    fn variable_count(&self) -> usize {
        self.n
    }

    fn constraint_count(&self) -> usize {
        self.rows.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write(&self.variable_bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write(&self.row_bounds, lower, upper);
    }

    fn start(&self, _x: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.rows.len() * self.n)
            .map(|k| (k / self.n, k % self.n))
            .collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.n)
            .flat_map(|i| (0..=i).map(move |k| (i, k)))
            .collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let term = |i: usize| {
            x[i] * (0.5 * dot(&self.hessian[i], x) + self.slopes[i]) + self.curve * x[i].exp()
        };
        self.sign * (0..self.n).map(term).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope =
                self.sign * (dot(&self.hessian[i], x) + self.slopes[i] + self.curve * x[i].exp());
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        for (value, (row, bend)) in values.iter_mut().zip(&self.rows) {
            *value = dot(row, x) + 0.5 * bend * dot(x, x);
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        for (value, (j, i)) in values.iter_mut().zip(self.jacobian_pattern()) {
            *value = self.rows[j].0[i] + self.rows[j].1 * x[i];
        }
    }

    fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let bend: f64 = self.rows.iter().zip(y).map(|(row, y)| row.1 * y).sum();
        let weight = self.sign * weight;
        for (value, (i, k)) in values.iter_mut().zip(self.hessian_pattern()) {
            *value = weight * self.hessian[i][k]
                + f64::from(i == k) * (weight * self.curve * x[i].exp() + bend);
        }
    }

    fn has_hessian(&self) -> bool {
        self.orders >= 2
    }

    fn has_gradient(&self) -> bool {
        self.orders >= 1
    }

    fn has_jacobian(&self) -> bool {
        self.orders >= 1
    }

    fn is_maximization(&self) -> bool {
        self.sign < 0.0
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.rows[index].1 == 0.0
    }

    fn objective_is_quadratic(&self) -> bool {
        self.curve == 0.0
    }
}
