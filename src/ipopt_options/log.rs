//! A log in the shape of Ipopt's, which Pyomo and IDAES parse. They take each line that begins
//! with a digit for an iteration, and count those.

use std::fs::File;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Instant;

use super::IpoptOptions;
use crate::error::{Error, Result};
use crate::method::{Iteration, Observer, StepKind};
use crate::numbers::scientific;
use crate::problem::Problem;
use crate::solve::Solution;

/// The print levels from which Ipopt shows these.
pub(super) const WARNINGS: usize = 2;
const SUMMARY: usize = 3;
const ITERATIONS: usize = 5;

const HEADER: &str =
    "iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls";
const LINES_PER_HEADER: usize = 10;
/// What is shown for the logarithm of a barrier parameter of 0.
const LEAST_LOGARITHM: f64 = -99.0;

/// Takes a print level, and whole lines of that level.
pub(super) type Journal<'a> = &'a mut dyn FnMut(usize, &str);

pub(super) struct Log<'a, 'b, 'c> {
    options: &'a IpoptOptions,
    console: Option<(Journal<'b>, usize)>,
    file: Option<(File, usize)>,
    /// The first write to the file that failed.
    failure: Option<io::Error>,
    observer: Option<&'c mut dyn Observer>,
    frequency: usize,
    /// The seconds that must lie between two lines of iterates, and the time of the last.
    pause: f64,
    last_line: Option<Instant>,
    next_iteration: usize,
    /// The method's own measure at the last iterate.
    scaled_dual: Option<f64>,
}

impl IpoptOptions {
    pub(crate) fn print_level(&self) -> usize {
        self.level("print_level").unwrap_or(ITERATIONS)
    }

    fn level(&self, name: &str) -> Option<usize> {
        let silence = self.is("suppress_all_output", "yes").then_some(0);
        silence.or(self.number(name).map(|level| level as usize))
    }
}

impl<'a, 'b, 'c> Log<'a, 'b, 'c> {
    pub fn open(
        options: &'a IpoptOptions,
        console: Option<Journal<'b>>,
        observer: Option<&'c mut dyn Observer>,
    ) -> Result<Self> {
        let appends = options.is("file_append", "yes");
        let open = |path: &str| {
            let mut mode = File::options();
            mode.create(true)
                .write(true)
                .append(appends)
                .truncate(!appends);
            mode.open(path).map_err(|cause| Error::io(path, cause))
        };
        let path = options.get("output_file").filter(|path| !path.is_empty());
        let file_level = options.level("file_print_level").unwrap_or(ITERATIONS);
        Ok(Self {
            options,
            console: console.map(|console| (console, options.print_level())),
            file: path.map(open).transpose()?.map(|file| (file, file_level)),
            failure: None,
            observer,
            frequency: options
                .number("print_frequency_iter")
                .map_or(1, |count| count as usize),
            pause: options.number("print_frequency_time").unwrap_or(0.0),
            last_line: None,
            next_iteration: 0,
            scaled_dual: None,
        })
    }

    fn shows(&self, level: usize) -> bool {
        self.console.as_ref().is_some_and(|sink| sink.1 >= level)
            || self.file.as_ref().is_some_and(|sink| sink.1 >= level)
    }

    /// Whether anything hears of the iterations.
    pub fn is_heard(&self) -> bool {
        self.observer.is_some() || self.shows(ITERATIONS)
    }

    /// The text is built only if it is shown.
    pub fn print(&mut self, level: usize, text: impl FnOnce() -> String) {
        if !self.shows(level) {
            return;
        }
        let text = text() + "\n";
        if let Some((console, _)) = self.console.as_mut().filter(|sink| sink.1 >= level) {
            console(level, &text);
        }
        if let Some((file, _)) = self.file.as_mut().filter(|sink| sink.1 >= level) {
            let written = file.write_all(text.as_bytes());
            self.failure = self.failure.take().or(written.err());
        }
    }

    /// For what an option has asked to see, which an observer gets as notes.
    pub fn announce(&mut self, text: &str) {
        self.print(WARNINGS, || text.to_owned());
        if let Some(observer) = &mut self.observer {
            text.lines().for_each(|line| observer.note(line));
        }
    }

    pub fn begin(&mut self, problem: &dyn Problem) {
        let level = if self.options.is("sb", "yes") {
            ITERATIONS
        } else {
            WARNINGS
        };
        self.print(level, || {
            format!(
                "This is arcnlp {}, standing in for Ipopt version {}, running with linear solver \
                 arcnlp.\n",
                env!("CARGO_PKG_VERSION"),
                super::version()
            )
        });
        self.print(ITERATIONS, || {
            let (n, m) = (problem.variable_count(), problem.constraint_count());
            let line = |label: &str, count: usize| format!("{label:.<53}:{count:>9}\n");
            line("Total number of variables", n) + &line("Total number of constraints", m)
        });
    }

    /// Logs a solve that moved the point without a step as one step. Clients divide by the count.
    pub fn count_one_step(&mut self, solution: &mut Solution) {
        solution.iterations = 1;
        let mut iteration = Iteration {
            objective: solution.objective,
            primal_infeasibility: solution.constraint_violation,
            dual_infeasibility: solution.dual_infeasibility,
            ..Iteration::default()
        };
        self.show(&iteration);
        (iteration.number, iteration.kind) = (1, StepKind::Line);
        self.show(&iteration);
    }

    fn show(&mut self, iteration: &Iteration<'_>) {
        let number = iteration.number;
        let is_early =
            (self.last_line).is_some_and(|last| last.elapsed().as_secs_f64() < self.pause);
        // A new attempt begins under the number at which the last one ended.
        if number >= self.next_iteration && number.is_multiple_of(self.frequency) && !is_early {
            if (number / self.frequency).is_multiple_of(LINES_PER_HEADER) {
                self.print(ITERATIONS, || HEADER.to_owned());
            }
            self.print(ITERATIONS, || line(iteration));
            self.next_iteration = number + 1;
            self.last_line = (self.pause > 0.0).then(Instant::now);
        }
    }

    pub fn end(&mut self, solution: &mut Solution) {
        let scaled_dual = self.scaled_dual.unwrap_or(solution.dual_infeasibility);
        let options = self.options;
        self.print(SUMMARY, || summary(options, solution, scaled_dual));
        if let Some(cause) = self.failure.take() {
            let warning = format!("warning: output_file is incomplete: {cause}");
            self.announce(&warning);
            let parts: Vec<_> = solution
                .message
                .take()
                .into_iter()
                .chain([warning])
                .collect();
            solution.message = Some(parts.join("; "));
        }
    }
}

impl Observer for Log<'_, '_, '_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        self.scaled_dual = Some(iteration.dual_infeasibility);
        self.show(iteration);
        match &mut self.observer {
            Some(observer) => observer.iteration(iteration),
            None => ControlFlow::Continue(()),
        }
    }

    fn note(&mut self, text: &str) {
        self.print(ITERATIONS, || format!("arcnlp: {text}"));
        if let Some(observer) = &mut self.observer {
            observer.note(text);
        }
    }
}

fn line(iteration: &Iteration<'_>) -> String {
    let (phase, acceptance) = match iteration.kind {
        StepKind::Start => (' ', ' '),
        StepKind::Restoration => ('r', 'h'),
        StepKind::Watchdog => (' ', 'w'),
        StepKind::Arc | StepKind::Corrected => (' ', 'F'),
        StepKind::Line | StepKind::Curvature => (' ', 'f'),
    };
    let logarithm = |value: f64| format!("{:.1}", value.log10().max(LEAST_LOGARITHM));
    let shift = Some(iteration.regularization).filter(|&shift| shift > 0.0);
    let [primal, dual, norm, dual_step, primal_step] = [
        iteration.primal_infeasibility,
        iteration.dual_infeasibility,
        iteration.step_norm,
        iteration.dual_step,
        iteration.primal_step,
    ]
    .map(|value| scientific(value, 2));
    format!(
        "{:>4}{phase}{:>14} {primal} {dual} {:>5} {norm} {:>5} {dual_step} {primal_step}{acceptance} {:>2}",
        iteration.number,
        scientific(iteration.objective, 7),
        logarithm(iteration.barrier),
        shift.map_or_else(|| "- ".to_owned(), logarithm),
        iteration.trials
    )
}

fn timing(solution: &Solution) -> String {
    let split = &solution.split;
    let parts = [
        ("Function evaluations", split.evaluation),
        ("Analysis of the matrix", split.analysis),
        ("Factorisations", split.factorization),
        ("Solves with the factors", split.solves),
    ];
    let lines = parts.map(|(label, seconds)| format!("{label:.<36}: {seconds:>13.9}\n"));
    format!("Timing Statistics:\n\n{}\n", lines.concat())
}

fn summary(options: &IpoptOptions, solution: &Solution, scaled_dual: f64) -> String {
    let (violation, products) = (solution.constraint_violation, solution.complementarity);
    let duals = [scaled_dual, solution.dual_infeasibility];
    let residuals = [
        ("Objective", [solution.objective; 2]),
        ("Dual infeasibility", duals),
        ("Constraint violation", [violation; 2]),
        ("Complementarity", [products; 2]),
        (
            "Overall NLP error",
            duals.map(|dual| dual.max(violation).max(products)),
        ),
    ];
    let residuals = residuals.map(|(label, values)| {
        let [scaled, unscaled] = values.map(|value| scientific(value, 16));
        format!("{label:.<24}: {scaled:>24}  {unscaled:>24}\n")
    });
    let counts = [
        ("objective function", solution.objective_evaluations),
        ("objective gradient", solution.gradient_evaluations),
        ("Lagrangian Hessian", solution.hessian_evaluations),
    ];
    let counts = counts.map(|(label, count)| {
        format!(
            "{:<53}= {count}\n",
            format!("Number of {label} evaluations")
        )
    });
    let timing = (options.is("print_timing_statistics", "yes")).then(|| timing(solution));
    let remark = (solution.message.as_ref()).map(|text| format!("arcnlp: {text}\n"));
    format!(
        "\nNumber of Iterations....: {}\n\n{:>43}{:>27}\n{}\n\n{}{:<53}= {:.3}\n\n{}{}EXIT: {}",
        solution.iterations,
        "(scaled)",
        "(unscaled)",
        residuals.concat(),
        counts.concat(),
        "Total seconds in IPOPT",
        solution.seconds,
        timing.unwrap_or_default(),
        remark.unwrap_or_default(),
        options.codes(solution.status).wording
    )
}
