//! A solve under all of Ipopt's options.

use std::cell::OnceCell;
use std::io::Write;

use super::halt::{Halting, Watch};
use super::log::{Journal, Log, WARNINGS};
use super::view::View;
use super::{IpoptOptions, table};
use crate::error::Result;
use crate::method::request::WarmStart;
use crate::method::{Observer, Status};
use crate::problem::Problem;
use crate::problem::derivatives::{CheckOptions, check_derivatives};
use crate::solve::{Method, Options, Solution, Solver};

impl IpoptOptions {
    /// Solves a problem as these options change it, with `options` for all that they leave open.
    /// A log in the shape of Ipopt's goes to `console` and to `output_file`, as far as the print
    /// levels allow. No option file is read: see [`read_option_file`](Self::read_option_file).
    ///
    /// # Errors
    /// As for [`solve`](crate::solve), and if `output_file` cannot be opened.
    pub fn solve(
        &self,
        solver: &mut Solver,
        problem: &mut dyn Problem,
        options: Options,
        console: Option<&mut dyn Write>,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Solution> {
        let mut journal = console.map(|console| {
            // A closed console is no reason to lose a solution.
            |_, text: &str| _ = (console.write_all(text.as_bytes())).and_then(|()| console.flush())
        });
        let journal = journal.as_mut().map(|journal| journal as Journal<'_>);
        self.solve_with_journal(solver, problem, options, journal, observer)
    }

    /// The same with a console that is told the print level of each text, for the C++ interface.
    #[doc(hidden)]
    pub fn solve_with_journal(
        &self,
        solver: &mut Solver,
        problem: &mut dyn Problem,
        mut options: Options,
        console: Option<Journal<'_>>,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Solution> {
        self.apply(&mut options)?;
        let mut view = View::new(problem, self);
        if !(options.warm_start.as_ref()).is_some_and(WarmStart::has_multipliers) {
            view.margins = self.margins();
            let start = options.warm_start.as_mut().and_then(|warm| warm.x.as_mut());
            if let Some(x) = start.filter(|x| x.len() == view.variable_count()) {
                view.push_inside(x);
            }
        }
        let mut log = Log::open(self, console, observer)?;
        log.begin(&view);
        for warning in self.warnings() {
            log.print(WARNINGS, || format!("warning: {warning}\n"));
        }
        if self.is("print_options_documentation", "yes") {
            log.announce(&table::listing());
        }
        if self.is("print_user_options", "yes") {
            let line = |(name, value): (&String, &String)| format!("{name:>40} = {value}\n");
            let lines: String = self.values.iter().map(line).collect();
            log.announce(&format!("List of user-set options:\n{lines}"));
        }
        if let Some(report) = self.test_derivatives(&mut view)? {
            log.announce(&report);
        }
        let mut solution = if self.is("halt_on_ampl_error", "yes") {
            solve_until_failure(solver, &mut view, options, &mut log)
        } else if log.is_heard() {
            solver.solve_observed(&mut view, &options, &mut log)
        } else {
            solver.solve(&mut view, &options)
        }?;
        if self.stands_in {
            if solution.is_solved() && solution.iterations == 0 && was_presolved(&solution) {
                log.count_one_step(&mut solution);
            }
            mark_conflict(&view, &mut solution);
        }
        log.end(&mut solution);
        Ok(solution)
    }

    fn test_derivatives(&self, problem: &mut dyn Problem) -> Result<Option<String>> {
        let Some(order) = self.get("derivative_test").filter(|&order| order != "none") else {
            return Ok(None);
        };
        let mut check = CheckOptions::default();
        check.second_order = order != "first-order";
        check.tolerance = (self.number("derivative_test_tol")).unwrap_or(check.tolerance);
        let report = check_derivatives(problem, &check)?;
        let verdict = if report.is_correct() {
            "No errors detected by derivative checker."
        } else {
            "Derivative checker detected errors."
        };
        Ok(Some(format!("{report}{verdict}\n")))
    }
}

fn solve_until_failure(
    solver: &mut Solver,
    problem: &mut dyn Problem,
    mut options: Options,
    observer: &mut dyn Observer,
) -> Result<Solution> {
    let failure = &OnceCell::new();
    // A reformulated model would be evaluated behind the back of this view.
    options.prefer("reformulate", false);
    let mut problem = Halting {
        inner: problem,
        failure,
    };
    let mut observer = Watch {
        inner: observer,
        failure,
    };
    let mut solution = solver.solve_observed(&mut problem, &options, &mut observer)?;
    if let Some(failure) = failure.get() {
        (solution.status, solution.message) = (Status::EvaluationError, Some(failure.clone()));
        solution.objective = problem.inner.objective(&solution.x);
    }
    Ok(solution)
}

/// The other methods stop without a step only at a start that is a solution already.
fn was_presolved(solution: &Solution) -> bool {
    matches!(
        solution.method,
        Method::LpArc | Method::LpMehrotra | Method::Qp
    )
}

/// Ipopt's clients have no certificate, and look for the rows in conflict among the multipliers.
fn mark_conflict(problem: &dyn Problem, solution: &mut Solution) {
    let sign = if problem.is_maximization() { -1.0 } else { 1.0 };
    for (y, weight) in solution
        .y
        .iter_mut()
        .zip(solution.certificate.iter().flatten())
    {
        *y = sign * weight + 0.0;
    }
}
