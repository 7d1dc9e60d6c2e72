//! Solves a quadratic program again and again, each time with a new `Solver`.

use std::error::Error;
use std::time::{Duration, Instant};

use arcnlp::{LoadOptions, Options, Problem};
use serde_json::{Value, json};

const MOST_SOLVES: usize = 20;

/// The least time of the solves that start within `seconds`, and the data for a peer.
pub fn run(file: &str, seconds: f64) -> Result<Value, Box<dyn Error>> {
    let mut model = arcnlp::load(file, &LoadOptions::default())?;
    let (began, mut least, mut solves) = (Instant::now(), Duration::MAX, 0);
    let solution = loop {
        let started = Instant::now();
        let solution = arcnlp::solve(&mut model, &Options::default())?;
        (least, solves) = (least.min(started.elapsed()), solves + 1);
        if solves == MOST_SOLVES || began.elapsed().as_secs_f64() > seconds {
            break solution;
        }
    };
    Ok(json!({
        "converged": solution.is_solved(),
        "method": solution.method.name(),
        "iterations": solution.iterations,
        "seconds": least.as_secs_f64(),
        "x": solution.x,
        "data": data(&mut model),
    }))
}

/// The values at the origin. JSON turns an infinite bound into null.
fn data(problem: &mut dyn Problem) -> Value {
    let (n, m) = (problem.variable_count(), problem.constraint_count());
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n + m], vec![f64::INFINITY; n + m]);
    problem.variable_bounds(&mut lower[..n], &mut upper[..n]);
    problem.constraint_bounds(&mut lower[n..], &mut upper[n..]);
    let patterns = [problem.jacobian_pattern(), problem.hessian_pattern()];
    let [mut jacobian, mut hessian] = patterns.each_ref().map(|pattern| vec![0.0; pattern.len()]);
    let (origin, mut costs, mut offsets) = (vec![0.0; n], vec![0.0; n], vec![0.0; m]);
    problem.gradient(&origin, &mut costs);
    problem.constraints(&origin, &mut offsets);
    problem.jacobian(&origin, &mut jacobian);
    problem.hessian(&origin, 1.0, &vec![0.0; m], &mut hessian);
    json!({
        "lower": lower,
        "upper": upper,
        "constant": problem.objective(&origin),
        "costs": costs,
        "offsets": offsets,
        "jacobian": [patterns[0], jacobian],
        "hessian": [patterns[1], hessian],
    })
}
