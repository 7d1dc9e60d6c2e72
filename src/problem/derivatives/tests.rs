//! Differences against the derivatives of random sums of products.

use std::collections::HashMap;

use super::{Completed, Demand, HessianMode};
use crate::problem::{Problem, Structure};

/// Function 0 is the objective, and each is a sum of terms c xᵢ xⱼ² on the box [1, 2]ⁿ.
struct Products {
    n: usize,
    m: usize,
    terms: Vec<(usize, f64, usize, usize)>,
    has_first: bool,
    has_pattern: bool,
    gradients: usize,
    /// The values are rounded to this many digits after the first.
    digits: Option<usize>,
}

impl Products {
    fn new(n: usize, m: usize, terms: Vec<(usize, f64, usize, usize)>) -> Self {
        Self {
            n,
            m,
            terms,
            has_first: true,
            has_pattern: false,
            gradients: 0,
            digits: None,
        }
    }

    fn random(random: &mut fastrand::Rng) -> Self {
        let (n, m) = (random.usize(1..120), random.usize(0..20));
        let mut terms = Vec::new();
        for _ in 0..random.usize(1..3 * n + 1) {
            let function = if random.bool() {
                0
            } else {
                random.usize(0..=m)
            };
            // Variable 0 is in many terms, which makes its row dense.
            let i = if random.bool() { 0 } else { random.usize(0..n) };
            terms.push((function, 0.5 + random.f64(), i, random.usize(0..n)));
        }
        Self::new(n, m, terms)
    }

    fn rows(&self) -> impl Iterator<Item = &(usize, f64, usize, usize)> {
        self.terms.iter().filter(|term| term.0 > 0)
    }

    fn values(&self, x: &[f64]) -> Vec<f64> {
        assert!(
            x.iter().all(|x| (1.0..=2.0).contains(x)),
            "outside the bounds"
        );
        let mut values = vec![0.0; 1 + self.m];
        (self.terms.iter()).for_each(|&(k, c, i, j)| values[k] += c * x[i] * x[j] * x[j]);
        if let Some(digits) = self.digits {
            (values.iter_mut()).for_each(|v| *v = format!("{v:.digits$e}").parse().unwrap());
        }
        values
    }

    fn second(&self, x: &[f64], weights: &[f64]) -> HashMap<(usize, usize), f64> {
        let entries = self.terms.iter().flat_map(|&(k, c, i, j)| {
            let (c, count) = (2.0 * c * weights[k], if i == j { 2.0 } else { 1.0 });
            [((j, j), c * x[i]), ((i.max(j), i.min(j)), count * c * x[j])]
        });
        summed(entries)
    }
}

impl Problem for Products {
    fn variable_count(&self) -> usize {
        self.n
    }

    fn constraint_count(&self) -> usize {
        self.m
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(1.0);
        upper.fill(2.0);
    }

    fn constraint_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    fn start(&self, _x: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let entries = self
            .rows()
            .flat_map(|&(k, _, i, j)| [(k - 1, i), (k - 1, j)]);
        entries.collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        let entries = self.terms.iter().flat_map(|&(_, _, i, j)| [(i, j), (j, j)]);
        entries.collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.values(x)[0]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.values(x);
        self.gradients += 1;
        gradient.fill(0.0);
        for &(_, c, i, j) in self.terms.iter().filter(|term| term.0 == 0) {
            gradient[i] += c * x[j] * x[j];
            gradient[j] += 2.0 * c * x[i] * x[j];
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.values(x)[1..]);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        for (&(_, c, i, j), pair) in self.rows().zip(values.chunks_mut(2)) {
            pair.copy_from_slice(&[c * x[j] * x[j], 2.0 * c * x[i] * x[j]]);
        }
    }

    fn has_hessian(&self) -> bool {
        false
    }

    fn has_hessian_pattern(&self) -> bool {
        self.has_pattern
    }

    fn has_gradient(&self) -> bool {
        self.has_first
    }

    fn has_jacobian(&self) -> bool {
        self.has_first
    }
}

fn summed(entries: impl Iterator<Item = ((usize, usize), f64)>) -> HashMap<(usize, usize), f64> {
    let mut sums = HashMap::new();
    entries.for_each(|(place, value)| *sums.entry(place).or_default() += value);
    sums
}

fn assert_agree(
    found: &HashMap<(usize, usize), f64>,
    exact: &HashMap<(usize, usize), f64>,
    tolerance: f64,
) {
    let size = exact
        .values()
        .fold(1.0, |most, value| value.abs().max(most));
    for place in found.keys().chain(exact.keys()) {
        let [found, exact] = [found, exact].map(|values| values.get(place).map_or(0.0, |v| *v));
        assert!(
            (found - exact).abs() <= tolerance * size,
            "{place:?}: {found} for {exact}"
        );
    }
}

fn completed(problem: &mut Products) -> (Completed<'_>, Structure) {
    let demand = Demand {
        mode: Some(HessianMode::Differences),
        can_learn: true,
    };
    let mut data = Structure::default();
    (Completed::new(problem, &mut data, demand).unwrap().0, data)
}

/// A third of the variables lie on a bound.
fn random_point(random: &mut fastrand::Rng, n: usize) -> Vec<f64> {
    (0..n)
        .map(|_| (0.75 + 1.5 * random.f64()).clamp(1.0, 2.0))
        .collect()
}

#[test]
fn the_hessian_is_found_with_and_without_its_pattern() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut problem = Products::random(&mut random);
        problem.has_pattern = random.bool();
        let x = random_point(&mut random, problem.n);
        let weights: Vec<_> = (0..=problem.m).map(|_| random.f64() - 0.3).collect();
        let exact = problem.second(&x, &weights);
        let (mut view, data) = completed(&mut problem);
        let mut values = vec![f64::NAN; data.hessian.len()];
        view.hessian(&x, weights[0], &weights[1..], &mut values);
        assert_agree(&summed(data.hessian.into_iter().zip(values)), &exact, 2e-3);
    }
}

#[test]
fn first_derivatives_are_found_from_values() {
    let mut random = fastrand::Rng::with_seed(2);
    let both = |problem: &mut dyn Problem, x: &[f64]| {
        let pattern = problem.jacobian_pattern();
        let (mut gradient, mut jacobian) = (vec![0.0; x.len()], vec![0.0; pattern.len()]);
        problem.gradient(x, &mut gradient);
        problem.jacobian(x, &mut jacobian);
        let objective = (0..x.len()).map(|i| (usize::MAX, i)).zip(gradient);
        summed(objective.chain(pattern.into_iter().zip(jacobian)))
    };
    for _ in 0..50 {
        let mut problem = Products::random(&mut random);
        (problem.has_first, problem.has_pattern) = (false, true);
        let [far, x] = [(); 2].map(|()| random_point(&mut random, problem.n));
        let exact = both(&mut problem, &x);
        let (mut view, _) = completed(&mut problem);
        both(&mut view, &far);
        // After a long move the formula is of the first order, and on request of the second.
        assert_agree(&both(&mut view, &x), &exact, 1e-6);
        assert!(view.refine_derivatives());
        assert_agree(&both(&mut view, &x), &exact, 1e-8);
    }
}

#[test]
fn the_errors_that_are_reported_hold_at_every_precision() {
    let mut random = fastrand::Rng::with_seed(3);
    for (digits, largest) in [(None, 1e-5), (Some(10), 1e-4), (Some(6), 1e-2)] {
        let (mut entries, mut misses) = (0, 0);
        for _ in 0..30 {
            let mut problem = Products::random(&mut random);
            let x = random_point(&mut random, problem.n);
            let mut exact = vec![0.0; x.len()];
            problem.gradient(&x, &mut exact);
            let size = problem.objective(&x) + 1.0;
            (problem.has_first, problem.has_pattern, problem.digits) = (false, true, digits);
            let (mut view, data) = completed(&mut problem);
            let (mut found, mut errors) = (exact.clone(), exact.clone());
            loop {
                view.gradient(&x, &mut found);
                assert!(view.derivative_errors(&mut errors, &mut vec![0.0; data.jacobian.len()]));
                assert!(
                    errors.iter().all(|&error| error <= largest * size),
                    "{errors:?}"
                );
                misses += (0..x.len())
                    .filter(|&i| (found[i] - exact[i]).abs() > errors[i])
                    .count();
                entries += x.len();
                if !view.refine_derivatives() {
                    break;
                }
            }
        }
        // Noise is estimated from eight values, so now and then it is taken too small.
        assert!(20 * misses < entries, "{digits:?}: {misses} of {entries}");
    }
}

#[test]
fn a_band_with_a_dense_row_takes_few_gradients() {
    let n = 20_000;
    let terms = (1..n).flat_map(|i| [(0, 1.0, i - 1, i), (0, 1.0, 0, i)]);
    let mut problem = Products::new(n, 0, terms.collect());
    completed(&mut problem);
    let search = std::mem::take(&mut problem.gradients);
    assert!(search < 300, "{search}");
    let (mut view, data) = completed(&mut problem);
    assert_eq!(data.hessian.len(), 3 * n - 3);
    view.hessian(&vec![1.5; n], 1.0, &[], &mut vec![0.0; data.hessian.len()]);
    // The centre, the dense row, and three for the band.
    assert_eq!(problem.gradients - search, 5);
}
