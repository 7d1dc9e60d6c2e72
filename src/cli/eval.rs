//! `arcnlp eval`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Exit;
use super::arguments::ProblemArguments;
use super::output::Output;
use crate::error::{Error, Result};
use crate::problem::{Problem, Structure};
use crate::source::text;

const EXAMPLES: &str = "\
Examples:
  arcnlp eval HS71
  arcnlp HS71 --json > solution.json && arcnlp eval HS71 --at solution.json";

/// Print a problem's data, values and derivatives as JSON
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// A JSON file {"x": [...], "y": [...]} [default: the start, with y = 0]
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let (_, mut model) = arguments.problem.load()?;
    let data = Structure::of(&model)?;
    let (mut x, mut y) = (data.start.clone(), vec![0.0; data.m]);
    if let Some(path) = &arguments.at {
        read_point(path, &mut x, &mut y)?;
    }
    let (mut constraints, mut gradient) = (vec![0.0; data.m], vec![0.0; data.n]);
    let mut jacobian = vec![0.0; data.jacobian.len()];
    let mut hessian = vec![0.0; data.hessian.len()];
    let objective = model.objective(&x);
    model.constraints(&x, &mut constraints);
    model.gradient(&x, &mut gradient);
    model.jacobian(&x, &mut jacobian);
    model.hessian(&x, 1.0, &y, &mut hessian);
    // JSON writes an infinite bound, like any number that is not finite, as null.
    output.json(&json!({
        "problem": model.name(),
        "n": data.n,
        "m": data.m,
        "backend": model.backend().name(),
        "x0": data.start,
        "xl": data.x_lower,
        "xu": data.x_upper,
        "cl": data.c_lower,
        "cu": data.c_upper,
        "objective": objective,
        "constraints": constraints,
        "gradient": gradient,
        "jacobian": triplets(&data.jacobian, &jacobian),
        "hessian": triplets(&data.hessian, &hessian),
    }))?;
    Ok(Exit::Success)
}

fn triplets(pattern: &[(usize, usize)], values: &[f64]) -> Value {
    let (rows, columns): (Vec<usize>, Vec<usize>) = pattern.iter().copied().unzip();
    json!({ "rows": rows, "columns": columns, "values": values })
}

/// Replaces x, y or both with those of a JSON file, such as the result of `solve --json`.
pub(super) fn read_point(path: &Path, x: &mut Vec<f64>, y: &mut Vec<f64>) -> Result<()> {
    #[derive(serde::Deserialize)]
    struct Point {
        x: Option<Vec<f64>>,
        y: Option<Vec<f64>>,
    }
    let fail = |cause: String| Error::input(&path.display().to_string(), None, cause);
    let point: Point = serde_json::from_str(&text::read(path)?)
        .map_err(|cause| fail(format!("expected {{\"x\": [...], \"y\": [...]}}: {cause}")))?;
    if point.x.is_none() && point.y.is_none() {
        return Err(fail("it holds neither \"x\" nor \"y\"".to_owned()));
    }
    for (name, given, target) in [("x", point.x, x), ("y", point.y, y)] {
        let Some(given) = given else { continue };
        if given.len() != target.len() {
            let (found, needed) = (given.len(), target.len());
            return Err(fail(format!(
                "{name} has {found} entries, but the problem needs {needed}"
            )));
        }
        *target = given;
    }
    Ok(())
}
