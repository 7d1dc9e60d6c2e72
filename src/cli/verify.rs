//! `arcnlp verify`.

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Exit;
use super::arguments::ProblemArguments;
use super::output::Output;
use super::solve::title;
use crate::method::Status;
use crate::solve::{Answer, Measure, Options, Verification, verify};
use crate::source::Model;
use crate::study::layout::{self, cells, scientific, significant};

const EXAMPLES: &str = "\
Examples:
  arcnlp HS71 --json > answer.json && arcnlp verify HS71 answer.json
  ipopt model -AMPL && arcnlp verify model.nl model.sol --tol 1e-6

Exit code: 0 the claim holds, 1 it does not, 2 bad input.";

/// Judge what an answer claims, from its numbers and the problem alone
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// The output of `solve --json`, or any solver's .sol file
    answer: PathBuf,
    /// The tolerance of the test [default: 1e-8]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let mut options = Options::default();
    options.tolerance = arguments.tol.unwrap_or(options.tolerance);
    options.validate()?;
    let (_, mut model) = arguments.problem.load()?;
    let answer = Answer::read(&arguments.answer, &mut model)?;
    let found = verify(&mut model, &answer, &options)?;
    if arguments.json {
        output.json(&as_json(&model, answer.status, &found, options.tolerance))?;
    } else {
        write!(
            output,
            "{}\n{}",
            title(&model),
            summary(answer.status, &found)
        )?;
    }
    Ok(Exit::success_if(found.holds))
}

fn summary(claim: Status, found: &Verification) -> String {
    let word = if found.holds {
        "holds"
    } else {
        "does not hold"
    };
    let mut lines = vec![
        cells!["claim", format!("{claim}: {word}")],
        cells!["proves", found.proves.map_or("nothing", Status::name)],
        cells!["because", found.message],
        cells!["objective", significant(found.objective, 11)],
        cells![
            "constraint violation",
            scientific(found.constraint_violation, 1)
        ],
    ];
    if found.has_estimates {
        lines.push(cells![
            "multipliers",
            "estimated, since the answer lacks some"
        ]);
    }
    for Measure {
        name,
        value,
        limit,
        place,
        ..
    } in &found.measures
    {
        let mut text = scientific(*value, 1);
        if limit.is_finite() {
            let relation = if value <= limit { "within" } else { "ABOVE" };
            text += &format!(", {relation} {}", scientific(*limit, 1));
        }
        text.extend(place.as_ref().map(|place| format!(", at {place}")));
        lines.push(cells![name, text]);
    }
    layout::columns(&lines, 2)
}

fn as_json(model: &Model, claim: Status, found: &Verification, tolerance: f64) -> Value {
    let measure = |it: &Measure| json!({"name": it.name, "value": it.value, "limit": it.limit, "place": it.place});
    json!({
        "problem": model.name(),
        "claim": claim.name(),
        "holds": found.holds,
        "proves": found.proves.map(Status::name),
        "message": found.message,
        "tolerance": tolerance,
        "objective": found.objective,
        "constraint_violation": found.constraint_violation,
        "has_estimates": found.has_estimates,
        "measures": found.measures.iter().map(measure).collect::<Vec<_>>(),
    })
}
