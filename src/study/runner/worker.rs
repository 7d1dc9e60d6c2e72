//! The process that runs one job: it reads the job from standard input, and writes reports.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::job::{Job, Report};
use super::process;
use crate::error::{Error, Result};
use crate::method::{Iteration, WarmUp};
use crate::problem::Problem;
use crate::solve::{Answer, Method, Options, Solution, solve, solve_observed, verify};
use crate::source::{self, Model};
use crate::study::results::Row;

const MEMORY_INTERVAL: Duration = Duration::from_millis(20);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone)]
struct Reporter(Arc<Mutex<dyn Write + Send>>);

impl Reporter {
    fn send(&self, report: &Report) {
        let line = serde_json::to_string(report).unwrap_or_default() + "\n";
        let mut pipe = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if pipe
            .write_all(line.as_bytes())
            .and_then(|()| pipe.flush())
            .is_err()
        {
            process::kill_self();
        }
    }
}

pub(crate) fn serve(output: impl Write + Send + 'static) -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let job: Job = serde_json::from_str(&line)?;
    let reporter = Reporter(Arc::new(Mutex::new(output)));
    end_with_parent();
    watch_memory(job.limits.megabytes as f64, reporter.clone());

    let mut row = job.row();
    let solved = match run(&job, &mut row, &reporter) {
        Ok(Some(solved)) => Some(solved),
        Ok(None) => {
            reporter.send(&Report::OtherSize);
            return Ok(());
        }
        Err(error) => {
            let is_unsupported = matches!(error, Error::Unsupported(_));
            row.status = if is_unsupported {
                "unsupported"
            } else {
                "input_error"
            }
            .to_owned();
            row.message = error.to_string();
            None
        }
    };
    row.peak_megabytes = process::peak_megabytes();
    reporter.send(&match row.peak_megabytes {
        Some(peak) if peak > job.limits.megabytes as f64 => Report::OutOfMemory(peak),
        _ => Report::Finished(row.cells(), row.details),
    });
    if let Some(holds) = solved.and_then(|(model, solution)| judge(&job, model, &solution)) {
        reporter.send(&Report::Verified(holds));
    }
    Ok(())
}

/// By one test for every method and peer, whatever its settings. `None` if the status claims nothing.
fn judge(job: &Job, mut model: Model, solution: &Solution) -> Option<bool> {
    let options = Options {
        tolerance: job.options().ok()?.tolerance,
        ..Options::default()
    };
    let holds =
        || verify(&mut model, &Answer::from(solution), &options).is_ok_and(|found| found.holds);
    solution.status.is_claim().then(holds)
}

/// Fills in the row. `None` if the problem's size is not wanted.
fn run(job: &Job, row: &mut Row, reporter: &Reporter) -> Result<Option<(Model, Solution)>> {
    let (options, started) = (job.options()?, Instant::now());
    let mut model = source::open(&job.source()?, &job.load_options()?)?;
    let (n, m) = (model.variable_count(), model.constraint_count());
    if !job.sizes.contains(n, m) {
        return Ok(None);
    }
    (row.n, row.m) = (Some(n), Some(m));
    row.load_seconds = Some(started.elapsed().as_secs_f64());
    row.backend = model.backend().name().to_owned();
    options.method.prepare()?;
    warm_up(options.method);
    reporter.send(&Report::Solving(row.cells()));

    let mut reported = Instant::now();
    let solution = solve_observed(&mut model, &options, &mut |iteration: &Iteration<'_>| {
        row.details.count(iteration);
        if reported.elapsed() >= PROGRESS_INTERVAL {
            row.iterations = Some(iteration.number);
            row.peak_megabytes = process::peak_megabytes();
            reporter.send(&Report::Solving(row.cells()));
            reported = Instant::now();
        }
        ControlFlow::Continue(())
    })?;
    row.record(&solution);
    Ok(Some((model, solution)))
}

/// Fetching a method's code takes longer than a small solve. Ipopt is spared that by its own first
/// call, so each other method gets the same one.
fn warm_up(method: Method) {
    if method != Method::Ipopt {
        let options = Options {
            method,
            max_iterations: WarmUp::ITERATIONS,
            ..Options::default()
        };
        // A method for another class of problem refuses it, which does no harm.
        let _ = solve(&mut WarmUp, &options);
    }
}

/// Standard input ends when the parent does, even if that was killed outright.
fn end_with_parent() {
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::kill_self()
    });
}

/// Watches resident memory. A limit on address space would be simpler, but BLAS libraries reserve
/// far more than they use, and macOS does not enforce one.
fn watch_memory(limit: f64, reporter: Reporter) {
    thread::spawn(move || {
        loop {
            thread::sleep(MEMORY_INTERVAL);
            if let Some(peak) = process::peak_megabytes().filter(|&peak| peak > limit) {
                reporter.send(&Report::OutOfMemory(peak));
                process::kill_self();
            }
        }
    });
}
