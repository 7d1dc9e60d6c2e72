//! The factorisation's guarantees on random matrices whose reduced spectrum is known.

use fastrand::Rng;

use super::InertiaControl;
use crate::linalg::vector::{add_scaled, dot, max_norm, two_norm};

type Rows = Vec<Vec<f64>>;

struct Case {
    hessian: Rows,
    jacobian: Rows,
    /// The least eigenvalue of G on the null space of J.
    least: f64,
    factors: InertiaControl,
}

fn random(rng: &mut Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

fn product(matrix: &Rows, x: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, x)).collect()
}

fn combination(rows: &[Vec<f64>], weights: &[f64], n: usize) -> Vec<f64> {
    let mut sum = vec![0.0; n];
    (rows.iter().zip(weights)).for_each(|(row, &weight)| add_scaled(&mut sum, weight, row));
    sum
}

fn entries(matrix: &Rows) -> impl Iterator<Item = (usize, usize, f64)> {
    let rows = matrix.iter().enumerate();
    rows.flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &value)| (i, j, value)))
}

fn factor(hessian: &Rows, jacobian: &Rows) -> InertiaControl {
    let mut factors = InertiaControl::new(hessian.len(), jacobian.len());
    let triangle = entries(hessian).filter(|entry| entry.0 >= entry.1);
    factors.factor(triangle, entries(jacobian));
    factors
}

/// In an orthonormal basis Q, the rows of J span the first vectors, and G is diagonal on the
/// others, with entries above `lowest`. Up to two rows of J depend on the rest.
fn case(seed: u64, lowest: f64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let n = rng.usize(1..=20);
    let rank = rng.usize(0..n);
    let mut basis: Rows = Vec::new();
    for _ in 0..n {
        let mut vector = random(rng, n);
        for other in basis.iter().chain(&basis) {
            let share = dot(other, &vector);
            add_scaled(&mut vector, -share, other);
        }
        let length = two_norm(&vector);
        basis.push(vector.iter().map(|entry| entry / length).collect());
    }
    let (mut hessian, mut least) = (vec![vec![0.0; n]; n], f64::INFINITY);
    for (k, vector) in basis.iter().enumerate() {
        let mut other = random(rng, n);
        if k >= rank {
            let value = lowest + 2.0 * rng.f64();
            least = least.min(value);
            other = vector.iter().map(|entry| 0.5 * value * entry).collect();
        }
        for (i, row) in hessian.iter_mut().enumerate() {
            add_scaled(row, vector[i], &other);
            add_scaled(row, other[i], vector);
        }
    }
    let rows = 0..rank + rng.usize(0..=2);
    let jacobian = rows
        .map(|_| combination(&basis[..rank], &random(rng, rank), n))
        .collect();
    Case {
        factors: factor(&hessian, &jacobian),
        hessian,
        jacobian,
        least,
    }
}

#[test]
fn a_positive_reduced_hessian_is_left_as_it_is() {
    for seed in 0..500 {
        let mut case = case(seed, 0.1);
        let (rng, n) = (&mut Rng::with_seed(!seed), case.hessian.len());
        let (x, y) = (random(rng, n), random(rng, case.jacobian.len()));
        let (mut primal, mut dual) = (product(&case.hessian, &x), product(&case.jacobian, &x));
        let mut force = combination(&case.jacobian, &y, n);
        add_scaled(&mut primal, 1.0, &force);
        case.factors.solve(1e-8, &mut primal, &mut dual);
        add_scaled(&mut primal, -1.0, &x);
        add_scaled(&mut force, -1.0, &combination(&case.jacobian, &dual, n));
        assert!(two_norm(&primal) + two_norm(&force) < 1e-8, "seed {seed}");
        assert!(!case.factors.negative_curvature(&mut primal), "seed {seed}");
    }
}

#[test]
fn the_modified_step_meets_the_constraints_and_descends() {
    for seed in 0..500 {
        let mut case = case(seed, -1.0);
        let (rng, n) = (&mut Rng::with_seed(!seed), case.hessian.len());
        let target = product(&case.jacobian, &random(rng, n));
        let (mut step, mut dual) = (random(rng, n), target.clone());
        case.factors.solve(1e-8, &mut step, &mut dual);
        let mut miss = product(&case.jacobian, &step);
        add_scaled(&mut miss, -1.0, &target);
        assert!(two_norm(&miss) < 1e-10 * (1.0 + max_norm(&step)), "{seed}");

        let downhill = random(rng, n);
        step.copy_from_slice(&downhill);
        dual.fill(0.0);
        case.factors.solve(1e-8, &mut step, &mut dual);
        assert!(dot(&step, &downhill) > 0.0, "seed {seed}");
    }
}

#[test]
fn the_direction_is_tangent_and_has_a_fixed_share_of_the_least_curvature() {
    let mut indefinite = 0;
    for seed in 0..1000 {
        let mut case = case(seed, [-2.0, -1.0, -0.2][seed as usize % 3]);
        let mut direction = vec![0.0; case.hessian.len()];
        let found = case.factors.negative_curvature(&mut direction);
        assert_eq!(found, case.least < 0.0, "seed {seed}");
        if found {
            indefinite += 1;
            let length = two_norm(&direction);
            assert!(two_norm(&product(&case.jacobian, &direction)) < 1e-10 * length);
            let curvature = dot(&direction, &product(&case.hessian, &direction));
            let share = curvature / (length * length * case.least);
            assert!((0.01..1.0 + 1e-9).contains(&share), "seed {seed}: {share}");
        }
    }
    assert!(indefinite > 500);
}

#[test]
fn a_huge_barrier_term_does_not_drown_the_curvature() {
    // x₀ is held at its bound, so the tangent is (0, 1, −1), with curvature 1 − 3.
    let diagonal = |i: usize, value| (0..3).map(|j| if i == j { value } else { 0.0 }).collect();
    let hessian = vec![diagonal(0, 1e20), diagonal(1, 1.0), diagonal(2, -3.0)];
    let mut direction = [0.0; 3];
    assert!(factor(&hessian, &vec![vec![5.0, 1.0, 1.0]]).negative_curvature(&mut direction));
    assert!(direction[0].abs() < 1e-15 && (direction[1] / direction[2] + 1.0).abs() < 1e-12);
}
