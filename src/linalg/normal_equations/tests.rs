use super::*;

/// A banded matrix of full row rank, and three full columns. Its last rows have only those.
fn with_dense_columns(rng: &mut fastrand::Rng, m: usize) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for row in 0..m {
        entries.extend((0..3).map(|column| (row, column, rng.f64() - 0.5)));
        if row + 2 < m {
            entries.push((row, 3 + row, 2.0 + rng.f64()));
            entries.push((row, 3 + rng.usize(..m), rng.f64()));
        }
    }
    entries
}

#[test]
fn both_block_equations_hold_with_and_without_a_border() {
    let mut rng = fastrand::Rng::with_seed(1);
    for m in [5, 30, 60, 200] {
        let (n, entries) = (m + 3, with_dense_columns(&mut rng, m));
        let matrix = SparseColumns::new(m, n, entries.into_iter());
        let mut system = NormalEquations::new(&matrix, 1).unwrap();
        assert_eq!(system.dense.len(), if m > 40 { 3 } else { 0 });
        let mut random = |count| (0..count).map(|_| 0.1 + rng.f64()).collect::<Vec<_>>();
        let (weights, h, mut b) = (random(n), random(n), random(m));
        let (mut x, mut y) = (h.clone(), b.clone());
        assert!(system.factor(&weights));
        system.solve(&mut x, &mut y);
        matrix.subtract_product(&x, &mut b);
        assert!(b.iter().all(|residual| residual.abs() < 1e-8));
        for j in 0..n {
            assert!((matrix.column_dot(j, &y) - x[j] / weights[j] - h[j]).abs() < 1e-8);
        }
    }
}

#[test]
fn one_of_three_dependent_rows_is_found() {
    let mut rng = fastrand::Rng::with_seed(2);
    for m in [10, 100] {
        let mut entries = with_dense_columns(&mut rng, m);
        let parts = entries.iter().filter(|entry| entry.0 == 1 || entry.0 == 4);
        let sum: Vec<_> = parts.map(|&(_, j, value)| (m, j, 0.3 * value)).collect();
        entries.extend(sum);
        let matrix = SparseColumns::new(m + 1, m + 3, entries.into_iter());
        let found = NormalEquations::new(&matrix, 1).unwrap().dependent_rows();
        assert!(
            found.len() == 1 && [1, 4, m].contains(&found[0]),
            "{found:?}"
        );
    }
}
