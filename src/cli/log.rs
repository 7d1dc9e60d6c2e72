//! The iteration log of a solve, and Ctrl-C.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use super::output::Output;
use crate::method::{Iteration, Observer, StepKind};
use crate::solve::Options;
use crate::study::layout::scientific;

/// What a shell reports for a program that SIGINT ended.
const INTERRUPTED_TWICE: i32 = 130;
const LINES_PER_HEADER: usize = 30;

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Ctrl-C ends the solve that has these options, and a second one ends the process.
pub(super) fn catch_interrupts(options: &mut Options) {
    options.stop = Some(IS_INTERRUPTED.clone());
    // Without a handler Ctrl-C just ends the process, which is no reason not to solve.
    let _ = ctrlc::set_handler(|| {
        if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            super::exit_guard::exit(INTERRUPTED_TWICE);
        }
    });
}

pub(super) struct Log<'a> {
    /// `None` keeps the log silent.
    output: Option<&'a mut Output>,
    lines: usize,
    failure: Option<io::Error>,
}

impl<'a> Log<'a> {
    pub fn new(output: Option<&'a mut Output>) -> Self {
        Self {
            output,
            lines: 0,
            failure: None,
        }
    }

    /// Fails if a line could not be written, which has then stopped the solve.
    pub fn finish(self) -> io::Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    fn print(&mut self, text: &str) {
        if let Some(output) = self.output.as_mut().filter(|_| self.failure.is_none()) {
            self.failure = writeln!(output, "{text}")
                .and_then(|()| output.flush())
                .err();
        }
    }
}

impl Observer for Log<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        if self.output.is_some() {
            if self.lines.is_multiple_of(LINES_PER_HEADER) {
                self.print(&format!("\n{}", aligned(HEADER.map(str::to_owned))));
            }
            self.lines += 1;
            self.print(&aligned(cells(iteration)));
        }
        if self.failure.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn note(&mut self, text: &str) {
        self.print(&format!("      {text}"));
    }
}

const HEADER: [&str; 11] = [
    "iter",
    "objective",
    "primal",
    "dual",
    "mu",
    "|d|",
    "reg",
    "alpha",
    "alpha_z",
    "ls",
    "step",
];
const WIDTHS: [usize; 10] = [4, 15, 8, 8, 8, 8, 8, 8, 8, 3];

fn cells(iteration: &Iteration<'_>) -> [String; 11] {
    let is_step = iteration.kind != StepKind::Start;
    let shown = |is_shown: bool, text: String| if is_shown { text } else { "-".to_owned() };
    [
        iteration.number.to_string(),
        scientific(iteration.objective, 7),
        scientific(iteration.primal_infeasibility, 1),
        scientific(iteration.dual_infeasibility, 1),
        shown(iteration.barrier != 0.0, scientific(iteration.barrier, 1)),
        shown(is_step, scientific(iteration.step_norm, 1)),
        shown(
            iteration.regularization != 0.0,
            scientific(iteration.regularization, 1),
        ),
        shown(is_step, step_length(iteration.primal_step)),
        shown(is_step, step_length(iteration.dual_step)),
        shown(is_step, iteration.trials.to_string()),
        iteration.kind.name().to_owned(),
    ]
}

fn step_length(length: f64) -> String {
    if (0.01..10.0).contains(&length) {
        format!("{length:.4}")
    } else {
        scientific(length, 1)
    }
}

fn aligned(cells: [String; 11]) -> String {
    let [cells @ .., kind] = cells;
    let numbers = cells
        .iter()
        .zip(WIDTHS)
        .map(|(cell, width)| format!("{cell:>width$} "));
    format!("{} {kind}", numbers.collect::<String>())
}
