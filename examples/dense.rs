//! A small dense problem: Hock and Schittkowski's number 71.
//!
//! Minimise x₁x₄(x₁ + x₂ + x₃) + x₃ subject to x₁x₂x₃x₄ ≥ 25, Σ xᵢ² = 40 and 1 ≤ x ≤ 5.

use arcnlp::{Error, Options, Problem};

struct Hs71;

/// The product of the variables that are not left out.
fn product_without(x: &[f64], left_out: &[usize]) -> f64 {
    (0..4)
        .filter(|i| !left_out.contains(i))
        .map(|i| x[i])
        .product()
}

impl Problem for Hs71 {
    fn variable_count(&self) -> usize {
        4
    }

    fn constraint_count(&self) -> usize {
        2
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(1.0);
        upper.fill(5.0);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower[0] = 25.0;
        (lower[1], upper[1]) = (40.0, 40.0);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&[1.0, 5.0, 5.0, 1.0]);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        (0..2)
            .flat_map(|row| (0..4).map(move |column| (row, column)))
            .collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        (0..4)
            .flat_map(|row| (0..=row).map(move |column| (row, column)))
            .collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        let (sum, corner) = (x[0] + x[1] + x[2], x[0] * x[3]);
        gradient.copy_from_slice(&[x[3] * sum + corner, corner, corner + 1.0, x[0] * sum]);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values[0] = x.iter().product();
        values[1] = x.iter().map(|x| x * x).sum();
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        for i in 0..4 {
            values[i] = product_without(x, &[i]);
            values[4 + i] = 2.0 * x[i];
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        for ((row, column), value) in self.hessian_pattern().into_iter().zip(values) {
            let objective = match (row, column) {
                (0, 0) => 2.0 * x[3],
                (1 | 2, 0) => x[3],
                (3, 0) => 2.0 * x[0] + x[1] + x[2],
                (3, 1 | 2) => x[0],
                _ => 0.0,
            };
            let constraints = if row == column {
                2.0 * y[1]
            } else {
                y[0] * product_without(x, &[row, column])
            };
            *value = objective_weight * objective + constraints;
        }
    }
}

fn main() -> Result<(), Error> {
    let solution = arcnlp::solve(&mut Hs71, &Options::default())?;
    println!("{} in {} iterations", solution.status, solution.iterations);
    println!("f = {:.6} at x = {:.4?}", solution.objective, solution.x);
    assert!(solution.is_solved() && (solution.objective - 17.014_017).abs() < 1e-5);
    Ok(())
}
