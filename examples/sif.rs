//! Loads a SIF problem by name or path, and watches the solve.
//!
//! `cargo run --example sif -- HS100`

use std::ops::ControlFlow;

use arcnlp::{Error, Iteration, LoadOptions, Options};

fn main() -> Result<(), Error> {
    let name = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "HS100".to_owned());
    let mut model = arcnlp::load(name, &LoadOptions::default())?;
    let mut observer = |step: &Iteration<'_>| {
        println!(
            "{:4} {:16.8e} {}",
            step.number,
            step.objective,
            step.kind.name()
        );
        // `Break` ends the solve at the current point.
        if step.objective < -1e12 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let solution = arcnlp::solve_observed(&mut model, &Options::default(), &mut observer)?;
    println!("{}: f = {}", solution.status, solution.objective);
    Ok(())
}
