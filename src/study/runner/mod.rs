//! Runs each solve in a process of its own, so that a crash or a hang costs one row.

mod job;
mod process;
mod supervisor;
pub(crate) mod worker;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

pub(crate) use job::{Job, Limits, SizeRange, join_pairs};

use super::results::Row;
use crate::error::Result;

/// Hears how a run goes.
pub(crate) trait Progress {
    fn begin(&mut self, done: usize, total: usize);
    /// `None` for a problem whose size was not wanted.
    fn finished(&mut self, row: Option<&Row>);
}

/// Runs the jobs in order, `parallel` at a time, and hands over each one's index and row as it
/// ends. There is no row for a problem whose size the job excludes.
pub(crate) fn run_all(
    jobs: &[Job],
    parallel: usize,
    mut finished: impl FnMut(usize, Option<Row>) -> Result<()>,
) -> Result<()> {
    let (program, next) = (&process::own_program()?, &AtomicUsize::new(0));
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..parallel.min(jobs.len()) {
            let sender = sender.clone();
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(job) = jobs.get(index) else { break };
                    if sender.send((index, supervisor::run(program, job))).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);
        receiver
            .into_iter()
            .try_for_each(|(index, row)| finished(index, row?))
    })
}
