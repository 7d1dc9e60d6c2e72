//! `--starts`: the threads' copies of the model, the progress, and the table of solutions.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use super::output::remark;
use crate::error::Result;
use crate::solve::{Method, Minima, Minimum, Options, Solution, Starts};
use crate::source::{Backend, Model};
use crate::study::layout::{self, cells, duration, significant};

/// The summary lists this many solutions, and counts the rest.
const SHOWN_SOLUTIONS: usize = 10;
/// It shows points of at most this many variables.
const SHOWN_VARIABLES: usize = 6;

/// Gives the options' threads to the starts, each with a model that `load` reads. CUTEst holds one
/// problem in a process and Ipopt's linear solver one matrix, so with those they keep factorising.
pub(super) fn share<'a>(
    mut starts: Starts<'a>,
    count: usize,
    model: &Model,
    options: &mut Options,
    load: impl Fn() -> Result<Model>,
) -> Result<Starts<'a>> {
    if count > 2 && model.backend() == Backend::Native && options.method != Method::Ipopt {
        // The first start runs alone.
        for _ in 1..options.threads.min(count - 1) {
            starts = starts.share_with(load()?);
        }
        options.threads = 1;
    }
    Ok(starts)
}

/// A bar on a terminal, and a line for each start elsewhere.
pub(super) fn show_progress(starts: Starts<'_>, count: usize) -> Starts<'_> {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed_precise} {wide_msg}");
    let bar = ProgressBar::with_draw_target(Some(count as u64), ProgressDrawTarget::stderr())
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(std::time::Duration::from_secs(1));
    starts.on_progress(move |start, solution: &Solution| {
        bar.inc(1);
        let objective = significant(solution.objective, 8);
        let text = format!("start {start}: {}, objective {objective}", solution.status);
        if bar.is_hidden() {
            remark(format_args!("[{}/{count}] {text}", bar.position()));
        } else {
            bar.set_message(text);
        }
    })
}

pub(super) fn headline(minima: &Minima) -> String {
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    let (starts, found) = (minima.starts, minima.distinct.len());
    let mut text = format!(
        "{starts} start{} in {} found {found} distinct local solution{}",
        plural(starts),
        duration(minima.seconds),
        plural(found)
    );
    for (status, count) in &minima.failures {
        text += &format!("; {count} ended in {status}");
    }
    text
}

pub(super) fn summary(minima: &Minima) -> String {
    let text = format!("\n{}\n", headline(minima));
    if minima.distinct.is_empty() {
        return text;
    }
    let shows_x = minima.best.x.len() <= SHOWN_VARIABLES;
    let mut rows = vec![cells!["status", "objective", "found", "first by"]];
    rows[0].extend(shows_x.then(|| "x".to_owned()));
    for Minimum {
        solution,
        count,
        start,
    } in minima.distinct.iter().take(SHOWN_SOLUTIONS)
    {
        let mut row = cells![
            solution.status,
            significant(solution.objective, 11),
            count,
            start
        ];
        row.extend((solution.x.iter().filter(|_| shows_x)).map(|&x| significant(x, 6)));
        rows.push(row);
    }
    let rest = match minima.distinct.len().saturating_sub(SHOWN_SOLUTIONS) {
        0 => String::new(),
        count => format!("and {count} more, which --json lists\n"),
    };
    format!(
        "{text}{}{rest}A better one may exist.\n",
        layout::columns(&rows, 1)
    )
}

pub(super) fn add_fields(result: &mut Value, minima: &Minima) {
    let describe = |Minimum {
                        solution,
                        count,
                        start,
                    }: &Minimum| {
        json!({
            "objective": solution.objective,
            "status": solution.status.name(),
            "count": count,
            "start": start,
            "x": solution.x,
        })
    };
    let failures = minima.failures.iter();
    result["starts"] = minima.starts.into();
    result["starts_seconds"] = minima.seconds.into();
    result["solutions"] = minima.distinct.iter().map(describe).collect();
    result["failures"] = failures
        .map(|(status, count)| (status.name(), *count))
        .collect();
}
