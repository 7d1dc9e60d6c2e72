//! `arcnlp info`.

use std::io::Write;

use serde_json::json;

use super::Exit;
use super::arguments::ProblemArguments;
use super::output::Output;
use crate::problem::{Problem, Structure};
use crate::source::sif::Parameter;
use crate::study::layout::{self, cells};

/// Show a problem's sizes, its class and the parameters that -p can set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  arcnlp info HS100")]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// How many variables or constraints have each kind of bounds.
#[derive(Default)]
struct BoundCounts {
    equal: usize,
    both: usize,
    one: usize,
    none: usize,
}

impl BoundCounts {
    fn of(lower: &[f64], upper: &[f64]) -> Self {
        let mut counts = Self::default();
        for (lower, upper) in lower.iter().zip(upper) {
            *match (lower.is_finite(), upper.is_finite()) {
                (true, true) if lower == upper => &mut counts.equal,
                (true, true) => &mut counts.both,
                (false, false) => &mut counts.none,
                _ => &mut counts.one,
            } += 1;
        }
        counts
    }

    fn describe(&self, equal: &str) -> String {
        let kinds = [
            (self.equal, equal),
            (self.both, "bounded on both sides"),
            (self.one, "bounded on one side"),
            (self.none, "free"),
        ];
        let total: usize = kinds.iter().map(|(count, _)| count).sum();
        let present = kinds.iter().filter(|(count, _)| *count > 0);
        let parts: Vec<_> = present
            .map(|(count, kind)| format!("{count} {kind}"))
            .collect();
        if total == 0 {
            "0".to_owned()
        } else {
            format!("{total} ({})", parts.join(", "))
        }
    }
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let (source, model) = arguments.problem.load()?;
    let (header, data) = (source.header()?, Structure::of(&model)?);
    let variables = BoundCounts::of(&data.x_lower, &data.x_upper);
    let constraints = BoundCounts::of(&data.c_lower, &data.c_upper);
    let linear = (0..data.m)
        .filter(|&j| model.constraint_is_linear(j))
        .count();
    let sense = if model.is_maximization() {
        "maximize"
    } else {
        "minimize"
    };
    let file = source.path().map(|path| path.display().to_string());
    if arguments.json {
        let parameter = |parameter: &Parameter| {
            json!({
                "name": parameter.name,
                "default": parameter.default,
                "integer": parameter.integer,
                "listed": parameter.listed,
                "comment": parameter.comment,
            })
        };
        output.json(&json!({
            "problem": model.name(),
            "file": file,
            "backend": model.backend().name(),
            "classification": header.classification,
            "sense": sense,
            "n": data.n,
            "m": data.m,
            "fixed_variables": variables.equal,
            "free_variables": variables.none,
            "equalities": constraints.equal,
            "linear_constraints": linear,
            "jacobian_entries": data.jacobian.len(),
            "hessian_entries": data.hessian.len(),
            "parameters": header.parameters.iter().map(parameter).collect::<Vec<_>>(),
        }))?;
        return Ok(Exit::Success);
    }
    let lines = [
        cells!["problem", model.name()],
        cells!["file", file.as_deref().unwrap_or("built in")],
        cells!["back end", model.backend()],
        cells![
            "classification",
            header.classification.as_deref().unwrap_or("none")
        ],
        cells!["sense", sense],
        cells!["variables", variables.describe("fixed")],
        cells!["constraints", constraints.describe("equalities")],
        cells!["linear constraints", linear],
        cells!["Jacobian entries", data.jacobian.len()],
        cells!["Hessian entries", data.hessian.len()],
    ];
    write!(output, "{}", layout::columns(&lines, 2))?;
    if !header.parameters.is_empty() {
        let mut table = vec![cells!["parameter", "default", "listed values"]];
        let line = |p: &Parameter| cells![p.name, p.default, p.listed.join(" "), p.comment];
        table.extend(header.parameters.iter().map(line));
        write!(output, "\n{}", layout::columns(&table, 4))?;
    }
    Ok(Exit::Success)
}
