//! A seeded series of changed parameters, each solved cold and from the solution before.

use arcnlp::{Options, Solver};

use super::models::Family;

/// The cold and the warm iterations of each solve. Each parameter moves by up to `change`.
pub fn iterations(family: &Family, change: f64, count: usize, seed: u64) -> Vec<[usize; 2]> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut draw = move || 2.0 * rng.f64() - 1.0;
    let mut solver = Solver::new();
    let mut solve = |parameters: &[f64], options: &Options| {
        let solution = solver
            .solve(&mut (family.build)(parameters), options)
            .expect("a valid model");
        assert!(
            solution.is_solved(),
            "{} {parameters:?}: {}",
            family.name,
            solution.status
        );
        solution
    };
    let pair = |_| {
        let before: Vec<f64> = (0..family.parameters).map(|_| draw()).collect();
        let after: Vec<f64> = before
            .iter()
            .map(|p| (p + change * draw()).clamp(-1.0, 1.0))
            .collect();
        let (old, cold) = (
            solve(&before, &Options::default()),
            solve(&after, &Options::default()),
        );
        [
            cold.iterations,
            solve(&after, Options::default().warm_start(&old)).iterations,
        ]
    };
    (0..count).map(pair).collect()
}

/// Warm over cold iterations: in all, and at worst.
pub fn ratios(pairs: &[[usize; 2]]) -> (f64, f64) {
    let total = |side: usize| pairs.iter().map(|pair| pair[side] as f64).sum::<f64>();
    let each = pairs.iter().map(|&[cold, warm]| warm as f64 / cold as f64);
    (total(1) / total(0), each.fold(0.0, f64::max))
}
