//! Small dense problems whose functions are sums of products of powers.

use arcnlp::Problem;

pub const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// Terms as (coefficient, the power of each variable).
pub type Function = Vec<(f64, Vec<f64>)>;

pub fn function<const N: usize>(terms: &[(f64, [f64; N])]) -> Function {
    terms
        .iter()
        .map(|(coefficient, powers)| (*coefficient, powers.to_vec()))
        .collect()
}

#[derive(Clone, Default)]
pub struct Powers {
    pub start: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub objective: Function,
    pub constraints: Vec<(Function, (f64, f64))>,
    pub maximize: bool,
    /// Every point at which a function was evaluated.
    pub visited: Vec<Vec<f64>>,
}

impl Powers {
    pub fn new(start: &[f64], objective: Function) -> Self {
        Self {
            start: start.to_vec(),
            bounds: vec![FREE; start.len()],
            objective,
            ..Self::default()
        }
    }

    pub fn subject_to(mut self, function: Function, lower: f64, upper: f64) -> Self {
        self.constraints.push((function, (lower, upper)));
        self
    }

    pub fn within(mut self, bounds: &[(f64, f64)]) -> Self {
        self.bounds = bounds.to_vec();
        self
    }
}

/// The derivative by each variable of `by` in turn.
fn derivative(function: &Function, by: &[usize], x: &[f64]) -> f64 {
    let term = |(mut coefficient, mut powers): (f64, Vec<f64>)| {
        for &i in by {
            coefficient *= powers[i];
            powers[i] -= 1.0;
        }
        let product: f64 = x
            .iter()
            .zip(powers)
            .map(|(x, power)| x.powf(power))
            .product();
        if coefficient == 0.0 {
            0.0
        } else {
            coefficient * product
        }
    };
    function.iter().cloned().map(term).sum()
}

impl Problem for Powers {
    fn variable_count(&self) -> usize {
        self.start.len()
    }

    fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        for (i, bounds) in self.bounds.iter().enumerate() {
            (lower[i], upper[i]) = *bounds;
        }
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        for (j, (_, bounds)) in self.constraints.iter().enumerate() {
            (lower[j], upper[j]) = *bounds;
        }
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let n = self.start.len();
        (0..self.constraints.len())
            .flat_map(|j| (0..n).map(move |i| (j, i)))
            .collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        (0..self.start.len())
            .flat_map(|i| (0..=i).map(move |k| (k, i)))
            .collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.visited.push(x.to_vec());
        derivative(&self.objective, &[], x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.visited.push(x.to_vec());
        for (i, value) in gradient.iter_mut().enumerate() {
            *value = derivative(&self.objective, &[i], x);
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.visited.push(x.to_vec());
        for ((function, _), value) in self.constraints.iter().zip(values) {
            *value = derivative(function, &[], x);
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.visited.push(x.to_vec());
        for ((j, i), value) in self.jacobian_pattern().into_iter().zip(values) {
            *value = derivative(&self.constraints[j].0, &[i], x);
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.visited.push(x.to_vec());
        for ((k, i), value) in self.hessian_pattern().into_iter().zip(values) {
            let constraints = self.constraints.iter().zip(y);
            *value = objective_weight * derivative(&self.objective, &[k, i], x)
                + constraints
                    .map(|((function, _), y)| y * derivative(function, &[k, i], x))
                    .sum::<f64>();
        }
    }

    fn is_maximization(&self) -> bool {
        self.maximize
    }
}
