//! Several starts under all of Ipopt's options.

use super::IpoptOptions;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::solve::{Options, Starts};

impl IpoptOptions {
    /// Makes each start a silent [`solve`](Self::solve), and applies these options to `options`, so
    /// that a time limit holds for all starts together.
    ///
    /// # Errors
    /// If an option is wrong, or reverses the problem's sense.
    pub fn starts<'a>(
        &self,
        starts: Starts<'a>,
        problem: &dyn Problem,
        options: &mut Options,
    ) -> Result<Starts<'a>> {
        if self.maximizes(problem) != problem.is_maximization() {
            let fault = "several starts take no negative scaling factor: negate the objective";
            return Err(Error::InvalidOption(fault.to_owned()));
        }
        self.apply(options)?;
        let mut each = self.clone();
        for name in [
            "max_cpu_time",
            "max_wall_time",
            "output_file",
            "arcnlp.threads",
        ] {
            each.values.remove(name);
        }
        Ok(starts.solve_by(move |solver, problem, options, observer| {
            each.solve(solver, problem, options.clone(), None, observer)
        }))
    }
}
