//! The updates against their defining equations, and the correction against the whole matrix.

use super::correction::Correction;
use super::matrix::LowRank;
use crate::linalg::vector::{dot, max_norm};
use crate::linalg::{Shape, SymmetricSolver};

fn vector(random: &mut fastrand::Rng, size: usize) -> Vec<f64> {
    (0..size).map(|_| 2.0 * random.f64() - 1.0).collect()
}

fn product(matrix: &LowRank, step: &[f64]) -> Vec<f64> {
    let mut product: Vec<_> = matrix
        .diagonal
        .iter()
        .zip(step)
        .map(|(d, s)| d * s)
        .collect();
    matrix.add_terms_product(1.0, step, &mut product);
    product
}

/// An indefinite matrix of this many terms.
fn random_matrix(random: &mut fastrand::Rng, size: usize, terms: usize) -> LowRank {
    let mut matrix = LowRank::new(size);
    matrix.diagonal.fill_with(|| 0.5 + random.f64());
    (0..terms).for_each(|_| matrix.update_sr1(&vector(random, size), &mut vector(random, size)));
    matrix
}

#[track_caller]
fn assert_agree(found: &[f64], expected: &[f64]) {
    let tolerance = 1e-6 * max_norm(expected).max(1.0);
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= tolerance)
    );
}

#[test]
fn sr1_finds_a_constant_matrix_in_as_many_steps_as_it_has_rows() {
    let random = &mut fastrand::Rng::with_seed(1);
    for size in (1..9).cycle().take(200) {
        let (truth, mut model) = (random_matrix(random, size, size), LowRank::new(size));
        for _ in 0..size {
            let step = vector(random, size);
            model.update_sr1(&step, &mut product(&truth, &step));
        }
        let other = vector(random, size);
        assert_agree(&product(&model, &other), &product(&truth, &other));
    }
}

#[test]
fn bfgs_stays_convex_and_meets_each_secant_of_positive_curvature() {
    let random = &mut fastrand::Rng::with_seed(2);
    for size in (1..9).cycle().take(200) {
        let mut model = random_matrix(random, size, 0);
        for _ in 0..4 {
            let [step, change, other] = [(); 3].map(|()| vector(random, size));
            model.update_bfgs(&step, &mut change.clone());
            assert!(dot(&other, &product(&model, &other)) > 0.0);
            if dot(&step, &change) > 0.0 {
                assert_agree(&product(&model, &step), &change);
            }
        }
    }
}

#[test]
fn the_correction_gives_the_inertia_and_the_solutions_of_the_whole_matrix() {
    let random = &mut fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let (primal, dual, terms) = (random.usize(3..9), random.usize(0..3), random.usize(1..6));
        let (model, order) = (random_matrix(random, primal, terms), primal + dual);
        let triangle: Vec<_> = (0..primal as u32)
            .flat_map(|i| (0..=i).map(move |j| (i, j)))
            .collect();
        let rows = (primal..order).flat_map(|row| (0..primal).map(move |i| (row, i)));
        let entries = triangle
            .iter()
            .map(|&(i, j)| (i as usize, j as usize))
            .chain(rows);
        let mut solver = SymmetricSolver::new(Shape { primal, dual }, entries, 1).unwrap();
        let (jacobian, mut corrected) = (vector(random, primal * dual), vector(random, order));
        let (mut direct, mut values) = (corrected.clone(), Vec::new());

        model.write_diagonal(&triangle, &mut values);
        solver.load(&[&values, &jacobian]);
        let (mut correction, sparse) = (
            Correction::new(6).unwrap(),
            solver.factor(&vec![0.0; order]),
        );
        let inertia = correction.factor(&model, &mut solver, order, sparse);
        solver.solve(&mut corrected);
        correction.apply(&model, &mut corrected);

        model.add_terms_to_triangle(&mut values);
        solver.load(&[&values, &jacobian]);
        assert_eq!(inertia, solver.factor(&vec![0.0; order]));
        solver.solve(&mut direct);
        assert_agree(&corrected, &direct);
    }
}
