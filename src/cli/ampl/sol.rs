//! The .sol file, with the signs and the result codes that Ipopt writes.

use std::fmt::{self, Write};

use crate::method::{Solution, Status};
use crate::problem::Problem;
use crate::source::Model;
use crate::study::layout::significant;

pub(super) fn text(model: &Model, solution: &Solution, warnings: &[String]) -> String {
    let mut text = String::new();
    write(&mut text, model, solution, warnings).expect("a string takes any text");
    text
}

/// AMPL's `solve_result_num`: callers go by its hundreds.
fn result_code(solution: &Solution) -> u32 {
    match solution.status {
        Status::Optimal | Status::Acceptable if !solution.is_solved() => 510,
        Status::Optimal => 0,
        Status::Acceptable => 1,
        Status::Infeasible => 200,
        Status::Unbounded => 300,
        Status::IterationLimit => 400,
        Status::TimeLimit => 401,
        Status::Interrupted => 402,
        Status::NumericalFailure => 500,
        Status::EvaluationError => 550,
    }
}

fn write(out: &mut String, model: &Model, solution: &Solution, warnings: &[String]) -> fmt::Result {
    let headline = format!(
        "{}: {}; objective {} after {} iterations",
        super::VERSION,
        crate::cli::solve::status(solution),
        significant(solution.objective, 11),
        solution.iterations
    );
    for line in [&headline].into_iter().chain(warnings) {
        // An empty line ends the message.
        writeln!(out, "{}", line.replace(char::is_control, " "))?;
    }
    writeln!(out)?;

    let handover = model.handover();
    let (n, m) = (solution.x.len(), solution.y.len());
    if !handover.options.is_empty() {
        // Readers know by these two that the tolerance follows the sizes.
        let extra = handover.bound_tolerance.map_or(0, |_| 2);
        writeln!(out, "Options\n{}", handover.options.len() + extra)?;
        for option in &handover.options {
            writeln!(out, "{option}")?;
        }
        writeln!(out, "{m}\n{m}\n{n}\n{n}")?;
    }
    // A dual is the objective's rate of change with the bound, which is −y.
    let duals = solution.y.iter().map(|y| 0.0 - y);
    let tolerance = handover.bound_tolerance.into_iter();
    for value in tolerance.chain(duals).chain(solution.x.iter().copied()) {
        writeln!(out, "{value:e}")?;
    }
    let objective = handover.objective.unwrap_or(0);
    writeln!(out, "objno {objective} {}", result_code(solution))?;

    let sign = if model.is_maximization() { -1.0 } else { 1.0 };
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
    model.variable_bounds(&mut lower, &mut upper);
    // Every bound gets a value, so that a script that looks one up finds it.
    let side = |bounds: &[f64], side: f64| -> Vec<(usize, f64)> {
        let share = |z: f64| if side * sign * z > 0.0 { z } else { 0.0 };
        let bounded = (0..n).filter(|&i| bounds[i].is_finite());
        bounded.map(|i| (i, share(solution.z[i]))).collect()
    };
    write_suffix(out, "ipopt_zL_out", &side(&lower, 1.0))?;
    write_suffix(out, "ipopt_zU_out", &side(&upper, -1.0))?;
    let all: Vec<_> = solution.z.iter().copied().enumerate().collect();
    write_suffix(out, "arcnlp_z_out", &all)
}

fn write_suffix(out: &mut String, name: &str, values: &[(usize, f64)]) -> fmt::Result {
    const REAL_VALUES_OF_VARIABLES: u32 = 4;
    if values.is_empty() {
        return Ok(());
    }
    let (count, length) = (values.len(), name.len() + 1);
    writeln!(
        out,
        "suffix {REAL_VALUES_OF_VARIABLES} {count} {length} 0 0\n{name}"
    )?;
    (values.iter()).try_for_each(|(index, value)| writeln!(out, "{index} {value:e}"))
}
