//! What a warm start and a kept `Solver` save over a series of solves: `cargo bench --bench series`.

mod changes;
mod models;
mod terms;

use std::time::Instant;

use arcnlp::{Options, Solver};
use models::{FAMILIES, Family};

/// As shares of the parameters' half-range.
const CHANGES: [f64; 5] = [0.001, 0.01, 0.1, 0.5, 2.0];
const SOLVES: usize = 100;
const ROUNDS: usize = 20;

fn main() {
    println!("model, change, warm / cold iterations, the worst of {SOLVES}");
    for family in &FAMILIES {
        for change in CHANGES {
            let (all, worst) = changes::ratios(&changes::iterations(family, change, SOLVES, 1));
            println!("{}, {change}, {all:.2}, {worst:.2}", family.name);
        }
    }
    println!("\nmodel, kept / new Solver's time for a warm solve, the same without evaluations");
    FAMILIES.iter().for_each(time_reuse);
}

/// The two take turns, and the fastest round of each counts.
fn time_reuse(family: &Family) {
    let build = |parameter: f64| (family.build)(&vec![parameter; family.parameters]);
    let (mut options, mut kept) = (Options::default(), Solver::new());
    options.warm_start(
        &kept
            .solve(&mut build(0.5), &options)
            .expect("a valid model"),
    );
    let (mut model, mut least) = (build(0.501), [[f64::INFINITY; 2]; 2]);
    for side in (0..ROUNDS).flat_map(|_| [0, 1]) {
        let (started, mut evaluation) = (Instant::now(), 0.0);
        for _ in 0..SOLVES {
            let solver = if side == 0 {
                &mut kept
            } else {
                &mut Solver::new()
            };
            evaluation += solver
                .solve(&mut model, &options)
                .expect("a valid model")
                .split
                .evaluation;
        }
        let seconds = started.elapsed().as_secs_f64();
        least[side] = [
            least[side][0].min(seconds),
            least[side][1].min(seconds - evaluation),
        ];
    }
    let [all, own] = [0, 1].map(|part| least[0][part] / least[1][part]);
    println!("{}, {all:.2}, {own:.2}", family.name);
}
