//! A sparse optimal-control problem, solved again from a warm start after its data change.
//!
//! Steer x′ = u − x³ from a given x(0) towards 0 on [0, 1], with |u| ≤ 0.3. On a grid of width h,
//! minimise h Σ (xₖ₊₁² + uₖ²) subject to xₖ₊₁ − xₖ − h (uₖ − xₖ³) = 0.

use arcnlp::{Error, Options, Problem};

/// The variables are x₀, u₀, x₁, u₁, and so on to the last x.
struct Control {
    steps: usize,
    first_state: f64,
}

impl Control {
    fn width(&self) -> f64 {
        1.0 / self.steps as f64
    }
}

impl Problem for Control {
    fn variable_count(&self) -> usize {
        2 * self.steps + 1
    }

    fn constraint_count(&self) -> usize {
        self.steps
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        (lower[0], upper[0]) = (self.first_state, self.first_state);
        for k in 0..self.steps {
            (lower[2 * k + 1], upper[2 * k + 1]) = (-0.3, 0.3);
        }
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(0.0);
        upper.fill(0.0);
    }

    fn start(&self, x: &mut [f64]) {
        x[0] = self.first_state;
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.steps)
            .flat_map(|k| [(k, 2 * k), (k, 2 * k + 1), (k, 2 * k + 2)])
            .collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.variable_count()).map(|i| (i, i)).collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.width() * x[1..].iter().map(|value| value * value).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        for (gradient, value) in gradient.iter_mut().zip(x) {
            *gradient = 2.0 * self.width() * value;
        }
        gradient[0] = 0.0;
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        for (value, step) in values.iter_mut().zip(x.windows(3).step_by(2)) {
            *value = step[2] - step[0] - self.width() * (step[1] - step[0].powi(3));
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let h = self.width();
        for (k, row) in values.chunks_exact_mut(3).enumerate() {
            row.copy_from_slice(&[3.0 * h * x[2 * k].powi(2) - 1.0, -h, 1.0]);
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        values.fill(2.0 * self.width() * objective_weight);
        values[0] = 0.0;
        for (k, y) in y.iter().enumerate() {
            values[2 * k] += 6.0 * self.width() * x[2 * k] * y;
        }
    }
}

fn main() -> Result<(), Error> {
    let mut problem = Control {
        steps: 5000,
        first_state: 1.0,
    };
    let cold = arcnlp::solve(&mut problem, &Options::default())?;
    println!(
        "cold: {}, f = {:.6}, {} iterations",
        cold.status, cold.objective, cold.iterations
    );

    problem.first_state = 1.001;
    let warm = arcnlp::solve(&mut problem, Options::default().warm_start(&cold))?;
    println!(
        "warm: {}, f = {:.6}, {} iterations",
        warm.status, warm.objective, warm.iterations
    );
    assert!(cold.is_solved() && warm.is_solved() && warm.objective > cold.objective);
    Ok(())
}
