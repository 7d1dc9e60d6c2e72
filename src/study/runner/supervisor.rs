//! Starts a worker, keeps its deadlines, and turns however it ends into a row.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::job::{Job, Report};
use super::process;
use crate::error::{Error, Result};
use crate::study::results::Row;

/// How much of a dead worker's last output goes into its row.
const LAST_WORDS: usize = 300;

enum Ending {
    Finished,
    OtherSize,
    Died,
}

/// `None` if the job excludes the problem's size.
pub(super) fn run(program: &Path, job: &Job) -> Result<Option<Row>> {
    let mut worker = start(program, job)
        .map_err(|cause| Error::Setup(format!("a worker process could not be started: {cause}")))?;
    let reports = listen(worker.stdout.take().expect("it was piped"));
    let output = collect_tail(worker.stderr.take().expect("it was piped"));
    let mut row = job.row();
    let ending = follow(&reports, job, &mut row);
    if matches!(ending, Ending::Died) {
        // Its pipes close just before its exit code is set, which a kill would replace.
        let tail = output
            .recv_timeout(Duration::from_secs(1))
            .unwrap_or_default();
        process::kill(&mut worker);
        let exit = worker
            .wait()
            .map_or_else(|cause| cause.to_string(), |exit| exit.to_string());
        row.status = "crashed".to_owned();
        row.message = format!("{exit}; {tail}")
            .trim_end_matches([';', ' '])
            .to_owned();
    } else {
        process::kill(&mut worker);
        // The row is complete, so the exit code has nothing to add.
        let _ = worker.wait();
    }
    Ok((!matches!(ending, Ending::OtherSize)).then_some(row))
}

/// The worker's input stays open: its end tells the worker that we are gone.
fn start(program: &Path, job: &Job) -> std::io::Result<Child> {
    let mut command = Command::new(program);
    command
        .arg("worker")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    for variable in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"] {
        command.env(variable, job.threads().to_string());
    }
    process::isolate(&mut command);
    let line = serde_json::to_string(job)? + "\n";
    let mut worker = command.spawn()?;
    // A worker that is dead already gets its row like any other that dies.
    let _ = worker
        .stdin
        .as_mut()
        .expect("it was piped")
        .write_all(line.as_bytes());
    Ok(worker)
}

/// Keeps `row` up to date until the worker ends or a limit is passed.
fn follow(reports: &Receiver<Report>, job: &Job, row: &mut Row) -> Ending {
    let (mut since, mut limit, mut is_loaded) = (Instant::now(), job.limits.load, false);
    loop {
        match reports.recv_timeout(limit.saturating_sub(since.elapsed())) {
            Ok(Report::Solving(cells)) => {
                *row = Row::from_cells(&cells).unwrap_or_else(|_| job.row());
                if !is_loaded {
                    (since, limit, is_loaded) = (Instant::now(), job.limits.hard_solve(), true);
                }
            }
            Ok(Report::Finished(cells, details)) => {
                let Ok(finished) = Row::from_cells(&cells) else {
                    return Ending::Died;
                };
                *row = Row {
                    details,
                    ..finished
                };
                // Whatever befalls the judge, the solve keeps its row.
                if let Ok(Report::Verified(holds)) = reports.recv_timeout(job.limits.hard_solve()) {
                    row.verified = Some(holds.into());
                }
                return Ending::Finished;
            }
            Ok(Report::OtherSize) => return Ending::OtherSize,
            Ok(Report::OutOfMemory(peak)) => {
                row.status = "crashed".to_owned();
                row.message = format!("passed the memory limit of {} MB", job.limits.megabytes);
                row.peak_megabytes = Some(peak);
                return Ending::Finished;
            }
            Err(RecvTimeoutError::Timeout) => {
                let (stage, seconds) = if is_loaded {
                    ("within an iteration", &mut row.seconds)
                } else {
                    ("while loading", &mut row.load_seconds)
                };
                *seconds = Some(since.elapsed().as_secs_f64());
                row.status = "time_limit".to_owned();
                row.message = format!("killed {stage}, after {} s", limit.as_secs_f64());
                return Ending::Finished;
            }
            Ok(Report::Verified(_)) | Err(RecvTimeoutError::Disconnected) => return Ending::Died,
        }
    }
}

fn listen(pipe: impl Read + Send + 'static) -> Receiver<Report> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let lines = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
        let mut reports = lines.filter_map(|line| serde_json::from_slice(&line).ok());
        reports.try_for_each(|report| sender.send(report))
    });
    receiver
}

/// Drains a pipe, and sends the end of what came through it as one line.
fn collect_tail(mut pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let (mut tail, mut block) = (Vec::new(), [0; 4096]);
        while let Ok(count @ 1..) = pipe.read(&mut block) {
            tail.extend_from_slice(&block[..count]);
            tail.drain(..tail.len().saturating_sub(LAST_WORDS));
        }
        let text = String::from_utf8_lossy(&tail);
        sender.send(text.split_whitespace().collect::<Vec<_>>().join(" "))
    });
    receiver
}
