//! Complementarity constraints as smooth rows.
//!
//! `l ≤ x ≤ u complements c` says that c ≥ 0 at x = l, c ≤ 0 at x = u, and c = 0 between them.
//! That is (x − b) c ≤ 0 for each finite bound b, with c ≥ 0 if u is absent and c ≤ 0 if l is.

use super::function::Binary;
use super::graph::{Graph, Id};

/// From this size a bound is absent, as it is for every [`Problem`](crate::Problem).
const NO_BOUND: f64 = 1e20;

/// The row (x − bound) c ≤ 0.
#[derive(Clone, Copy, Debug)]
struct Product {
    row: usize,
    variable: usize,
    bound: f64,
}

/// The rows that follow those of the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Products(Vec<Product>);

impl Products {
    /// Sets the bounds of each complementary (row, variable), and appends those of the products.
    pub(super) fn new(
        complements: &[(usize, usize)],
        variable_bounds: &[(f64, f64)],
        row_bounds: &mut Vec<(f64, f64)>,
    ) -> Self {
        let mut products = Vec::new();
        for &(row, variable) in complements {
            let (lower, upper) = variable_bounds[variable];
            if upper >= NO_BOUND {
                row_bounds[row].0 = 0.0;
            }
            if lower <= -NO_BOUND {
                row_bounds[row].1 = 0.0;
            }
            let bounds = [lower, upper].into_iter();
            let finite = bounds.filter(|bound| bound.abs() < NO_BOUND && lower != upper);
            products.extend(finite.map(|bound| Product {
                row,
                variable,
                bound,
            }));
        }
        row_bounds.extend(products.iter().map(|_| (f64::NEG_INFINITY, 0.0)));
        Self(products)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn add_functions(&self, graph: &mut Graph, rows: &mut Vec<Id>) {
        for product in &self.0 {
            let bound = graph.constant(product.bound);
            let distance = graph.sum(product.variable as Id, -1.0, bound);
            rows.push(graph.binary(Binary::Product, distance, rows[product.row]));
        }
    }

    /// Names each product after its row, one of the file's `m`.
    pub(super) fn add_names(&self, m: usize, names: &mut Vec<String>) {
        if self.0.is_empty() {
            return;
        }
        names.truncate(m);
        names.extend((names.len()..m).map(|row| row.to_string()));
        for product in &self.0 {
            names.push(format!("{} (its complementarity)", names[product.row]));
        }
    }

    /// Moves the products' multipliers into those of the file's rows and bounds. The gradient of a
    /// product is (x − b) ∇c + c e, so ∇f + Jᵀy − z keeps its value. Returns those that it moved.
    pub fn fold(&self, x: &[f64], c: &[f64], y: &mut Vec<f64>, z: &mut [f64]) -> Vec<f64> {
        let weights = y.split_off(y.len() - self.len());
        for (product, weight) in self.0.iter().zip(&weights) {
            y[product.row] += weight * (x[product.variable] - product.bound);
            z[product.variable] -= weight * c[product.row];
        }
        weights
    }

    /// The reverse of [`fold`](Self::fold), given the products' multipliers.
    pub fn unfold(&self, x: &[f64], c: &[f64], weights: &[f64], y: &mut Vec<f64>, z: &mut [f64]) {
        for (product, weight) in self.0.iter().zip(weights) {
            y[product.row] -= weight * (x[product.variable] - product.bound);
            z[product.variable] += weight * c[product.row];
        }
        y.extend(weights);
    }

    /// The row of each product, and whether it is that row's first (0) or second (1).
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.0.chunk_by(|a, b| a.row == b.row);
        rows.flat_map(|same| same.iter().map(|product| product.row).zip(0..))
    }

    /// A value of each product as two suffixes of the file's rows.
    pub fn scatter(&self, values: &[f64]) -> [Vec<(usize, f64)>; 2] {
        let mut suffixes = [Vec::new(), Vec::new()];
        for ((row, place), &value) in self.places().zip(values) {
            suffixes[place].push((row, value));
        }
        suffixes
    }

    /// The reverse of [`scatter`](Self::scatter), from a value for each row. An absent suffix is 0.
    pub fn gather(&self, suffixes: [Option<&[f64]>; 2]) -> Vec<f64> {
        let value =
            |(row, place): (usize, usize)| suffixes[place].map_or(0.0, |values| values[row]);
        self.places().map(value).collect()
    }
}
