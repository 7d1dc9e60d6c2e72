//! A solve under all of Ipopt's options.

use std::io::Write;

use super::log::{Log, WARNINGS};
use super::view::View;
use super::{IpoptOptions, table};
use crate::error::Result;
use crate::method::Observer;
use crate::problem::Problem;
use crate::problem::derivatives::{CheckOptions, check_derivatives};
use crate::solve::{Options, Solution, Solver};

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
        mut options: Options,
        console: Option<&mut dyn Write>,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Solution> {
        self.apply(&mut options)?;
        let mut view = View::new(problem, self);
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
        let mut solution = if log.is_heard() {
            solver.solve_observed(&mut view, &options, &mut log)
        } else {
            solver.solve(&mut view, &options)
        }?;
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
