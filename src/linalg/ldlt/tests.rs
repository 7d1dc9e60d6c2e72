//! Seeded property tests. Eigenvalues from faer's dense solver are the reference for inertia.

use faer::{Mat, Side};
use fastrand::Rng;

use super::elimination_tree::EliminationTree;
use super::graph::Graph;
use super::ordering::{minimum_degree, nested_dissection};
use super::{Inertia, Shape, SymmetricSolver};

#[derive(Clone)]
struct System {
    shape: Shape,
    entries: Vec<(usize, usize)>,
    values: Vec<f64>,
}

impl System {
    /// [H Jᵀ; J 0] with an indefinite H, repeated entries and J of full rank.
    fn random(rng: &mut Rng, primal: usize, dual: usize, per_row: usize) -> Self {
        let mut entries: Vec<_> = (0..primal).map(|i| (i, i)).collect();
        entries.extend((0..dual).map(|j| (primal + j, j)));
        for row in 0..primal + dual {
            entries.extend((0..rng.usize(..=per_row)).map(|_| (row, rng.usize(..primal))));
        }
        let values = entries.iter().map(|_| 2.0 * rng.f64() - 1.0).collect();
        Self {
            shape: Shape { primal, dual },
            entries,
            values,
        }
    }

    fn order(&self) -> usize {
        self.shape.primal + self.shape.dual
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for (&(i, j), value) in self.entries.iter().zip(&self.values) {
            product[i] += value * x[j];
            product[j] += if i == j { 0.0 } else { value * x[i] };
        }
        product
    }

    fn eigenvalues(&self) -> Vec<f64> {
        let mut dense = Mat::<f64>::zeros(self.order(), self.order());
        for (&(i, j), value) in self.entries.iter().zip(&self.values) {
            dense[(i.max(j), i.min(j))] += value;
        }
        dense.self_adjoint_eigenvalues(Side::Lower).unwrap()
    }

    fn factor(&self, threads: usize) -> (SymmetricSolver, Inertia) {
        let mut solver = SymmetricSolver::new(self.shape, self.entries.clone(), threads).unwrap();
        solver.load(&[&self.values]);
        let inertia = solver.factor(&vec![0.0; self.order()]);
        (solver, inertia)
    }

    /// The residual of a solve with a right side in the matrix's range.
    fn residual(&self, solver: &mut SymmetricSolver, rng: &mut Rng) -> f64 {
        let right_side = self.times(&(0..self.order()).map(|_| rng.f64()).collect::<Vec<_>>());
        let mut x = right_side.clone();
        assert!(solver.solve(&mut x).is_finite());
        let product = self.times(&x);
        product
            .iter()
            .zip(&right_side)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max)
    }
}

#[test]
fn inertia_and_solutions_are_right_on_random_saddle_point_systems() {
    let mut rng = Rng::with_seed(1);
    let mut checked = 0;
    for case in 0..300 {
        let primal = rng.usize(1..[8, 40, 160][case % 3]);
        let (dual, per_row) = (rng.usize(..=primal), [1, 3, 12][case / 3 % 3]);
        let system = System::random(&mut rng, primal, dual, per_row);
        let eigenvalues = system.eigenvalues();
        if eigenvalues.iter().any(|value| value.abs() < 1e-7) {
            continue;
        }
        let (mut solver, inertia) = system.factor(1);
        let negative = eigenvalues.iter().filter(|&&value| value < 0.0).count();
        assert_eq!(inertia, Inertia { negative, zero: 0 }, "case {case}");
        assert!(system.residual(&mut solver, &mut rng) < 1e-9, "case {case}");
        checked += 1;
    }
    assert!(checked > 250);
}

#[test]
fn scaling_across_twenty_orders_of_magnitude_keeps_the_inertia() {
    let mut rng = Rng::with_seed(2);
    for case in 0..100 {
        let primal = rng.usize(2..60);
        let plain = System::random(&mut rng, primal, primal / 2, 3);
        let negative = plain
            .eigenvalues()
            .iter()
            .filter(|&&value| value < 0.0)
            .count();
        let scales: Vec<f64> = (0..plain.order())
            .map(|_| 10f64.powf(10.0 * rng.f64() - 5.0))
            .collect();
        let mut scaled = plain.clone();
        for (&(i, j), value) in scaled.entries.iter().zip(&mut scaled.values) {
            *value *= scales[i] * scales[j];
        }
        assert_eq!(
            scaled.factor(1).1,
            Inertia { negative, zero: 0 },
            "case {case}"
        );
    }
}

#[test]
fn a_repeated_constraint_is_singular_and_consistent_systems_still_solve() {
    let mut rng = Rng::with_seed(3);
    for primal in [3, 10, 80] {
        let mut system = System::random(&mut rng, primal, primal / 2, 2);
        let copy = system.order();
        system.shape.dual += 1;
        for index in 0..system.entries.len() {
            if system.entries[index].0 == primal {
                system.entries.push((copy, system.entries[index].1));
                system.values.push(2.0 * system.values[index]);
            }
        }
        let (mut solver, inertia) = system.factor(1);
        assert_eq!(inertia.zero, 1);
        assert!(system.residual(&mut solver, &mut rng) < 1e-9);
    }
}

#[test]
fn the_number_of_threads_changes_no_bit_of_a_solution() {
    let mut rng = Rng::with_seed(4);
    // Four blocks that meet in the last constraint, so that there are branches and large fronts.
    let (primal, dual) = (600, 250);
    let block = System::random(&mut rng, primal, dual, 8);
    let mut system = System::random(&mut rng, 0, 0, 0);
    system.shape = Shape {
        primal: 4 * primal,
        dual: 4 * dual + 1,
    };
    for copy in 0..4 {
        let place = |i: usize| {
            if i < primal {
                copy * primal + i
            } else {
                3 * primal + copy * dual + i
            }
        };
        system
            .entries
            .extend(block.entries.iter().map(|&(i, j)| (place(i), place(j))));
        system.entries.push((4 * (primal + dual), copy * primal));
    }
    system.values = system
        .entries
        .iter()
        .map(|_| 2.0 * rng.f64() - 1.0)
        .collect();
    for system in [system, System::random(&mut rng, 900, 400, 12)] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let (mut solver, inertia) = system.factor(threads);
            assert!(system.residual(&mut solver, &mut rng) < 1e-8);
            let mut x = vec![1.0; system.order()];
            solver.solve(&mut x);
            (inertia, solver.operations(), x)
        });
        assert!(one == two && one == five);
    }
}

#[test]
fn a_quasi_definite_matrix_needs_no_pivoting() {
    let mut rng = Rng::with_seed(6);
    for case in 0..60 {
        let primal = rng.usize(1..[8, 60, 300][case % 3]);
        // Rows may outnumber variables, and then depend on each other.
        let dual = rng.usize(..=2 * primal);
        let mut system = System::random(&mut rng, primal, dual, [1, 3, 8][case / 3 % 3]);
        system
            .entries
            .iter_mut()
            .for_each(|entry| entry.1 %= primal);
        // By Gershgorin's theorem, this diagonal makes H positive definite.
        let mut diagonal = vec![1e-3; primal];
        for (&(i, j), value) in system.entries.iter().zip(&system.values) {
            if i < primal {
                diagonal[i] += value.abs();
                diagonal[j] += value.abs();
            }
        }
        diagonal.resize(system.order(), -1e-6);
        system.entries.extend((0..system.order()).map(|i| (i, i)));
        system.values.extend(diagonal);
        let mut solver =
            SymmetricSolver::quasi_definite(system.shape, system.entries.clone(), 1).unwrap();
        solver.load(&[&system.values]);
        let expected = Inertia {
            negative: dual,
            zero: 0,
        };
        assert_eq!(
            solver.factor(&vec![0.0; system.order()]),
            expected,
            "case {case}"
        );
        assert!(system.residual(&mut solver, &mut rng) < 1e-8, "case {case}");
        // A negative diagonal spoils primal pivots, which keep their sign all the same.
        let spoilt = solver.factor(&vec![-1e9; system.order()]);
        assert!(spoilt.negative == dual && spoilt.zero > 0, "case {case}");
    }
}

#[test]
fn an_early_stop_never_rejects_an_inertia_within_the_limit() {
    let mut rng = Rng::with_seed(7);
    let mut outcomes = [0, 0];
    for case in 0..60 {
        let primal = rng.usize(60..200);
        let system = System::random(&mut rng, primal, primal * 3 / 4, 1 + case % 2);
        let regularization = 2.0 * rng.f64();
        let mut diagonal = vec![regularization; primal];
        diagonal.resize(system.order(), 0.0);
        let mut solver = system.factor(1).0;
        let (whole, dual) = (solver.factor(&diagonal), system.shape.dual);
        let limited = solver.factor_within(&diagonal, dual);
        assert_eq!(
            limited.negative,
            whole.negative.min(dual + 1),
            "case {case}"
        );
        assert_eq!(
            solver.factor_within(&diagonal, whole.negative),
            whole,
            "case {case}"
        );
        outcomes[usize::from(whole.negative > dual)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 5), "{outcomes:?}");
}

#[test]
fn a_factorisation_gives_up_at_the_negative_limit() {
    let mut solver = SymmetricSolver::new(
        Shape {
            primal: 100,
            dual: 0,
        },
        [],
        1,
    )
    .unwrap();
    solver.load(&[]);
    assert_eq!(solver.factor_within(&[-1.0; 100], 3).negative, 4);
    assert_eq!(solver.factor(&[-1.0; 100]).negative, 100);
    assert_eq!(solver.factor(&[f64::NAN; 100]).zero, 100);
}

#[test]
fn delayed_pivots_never_turn_a_sparse_matrix_dense() {
    // Each leaf of this star has a tiny pivot. Delayed to the hub, they would fill one front.
    let order = 4000;
    let shape = Shape {
        primal: order,
        dual: 0,
    };
    let mut solver = SymmetricSolver::new(shape, (1..order).map(|leaf| (leaf, 0)), 1).unwrap();
    solver.load(&[&vec![1.0; order - 1]]);
    loop {
        solver.factor(&vec![1e-12; order]);
        assert!(solver.operations().0 < (order * order) as f64);
        if !solver.pivot_more_carefully() {
            break;
        }
    }
}

#[test]
fn column_lengths_match_an_explicit_elimination() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..50 {
        let order = rng.u32(1..40);
        let entries: Vec<_> = (0..2 * order)
            .map(|_| (rng.u32(..order), rng.u32(..order)))
            .collect();
        let graph = Graph::new(order as usize, &entries);
        let tree = EliminationTree::new(&graph, &minimum_degree(&graph));
        let mut joined: std::collections::HashSet<_> = entries
            .iter()
            .flat_map(|&(i, j)| [(i, j), (j, i)])
            .collect();
        for (column, &node) in tree.sequence.iter().enumerate() {
            let later = tree.sequence[column + 1..].iter().copied();
            let rows: Vec<u32> = later.filter(|&row| joined.contains(&(node, row))).collect();
            assert_eq!(tree.lengths[column] as usize, rows.len() + 1);
            joined.extend(rows.iter().flat_map(|&i| rows.iter().map(move |&j| (i, j))));
        }
    }
}

#[test]
fn nested_dissection_beats_minimum_degree_on_a_cube() {
    let side = 20;
    let mut entries = Vec::new();
    for node in 0..side * side * side {
        for stride in [1, side, side * side] {
            if node / stride % side > 0 {
                entries.push((node, node - stride));
            }
        }
    }
    let graph = Graph::new((side * side * side) as usize, &entries);
    let operations = |sequence: Vec<u32>| EliminationTree::new(&graph, &sequence).operations();
    assert!(operations(nested_dissection(&graph).unwrap()) < operations(minimum_degree(&graph)));
}
