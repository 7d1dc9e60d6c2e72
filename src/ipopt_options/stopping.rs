//! Ipopt's stopping options. A tighter one adds a limit to the judge's test. A looser one makes
//! Ipopt's own test enough, as far as it reaches.

use std::time::Duration;

use super::IpoptOptions;
use super::table::Entry;
use crate::method::record::AcceptableRun;
use crate::solve::{Demands, Options};
use crate::verdict::{Enough, USUAL_VIOLATION};

/// The limits of `optimal` in the user's units. Those of `acceptable` have a prefix.
const LIMITS: [&str; 3] = ["dual_inf_tol", "compl_inf_tol", "constr_viol_tol"];
const ACCEPTABLE_LIMITS: [&str; 2] = ["acceptable_dual_inf_tol", "acceptable_compl_inf_tol"];

impl IpoptOptions {
    pub(super) fn apply_limits(&self, options: &mut Options) {
        if let Some(count) = self.number("max_iter") {
            options.max_iterations = count as usize;
        }
        if let Some(seconds) = self.least(&["max_cpu_time", "max_wall_time"]) {
            // Ipopt's default of 1e20 seconds fits no `Duration`, and means no limit.
            options.time_limit = Duration::try_from_secs_f64(seconds).ok();
        }
    }

    pub(super) fn apply_tolerances(&self, options: &mut Options) {
        options.tolerance = self.number("tol").unwrap_or(options.tolerance);
        options.constraint_tolerance =
            (self.number("constr_viol_tol")).unwrap_or(options.constraint_tolerance);
        // Under our own name, `tol` alone is `--tol`.
        let is_ipopts = self.stands_in || LIMITS.iter().any(|name| self.get(name).is_some());
        let is_loose = is_ipopts && self.is_loosened("tol");
        options.stopping.optimal = self.demands([LIMITS[0], LIMITS[1]], is_loose);
        if self.number("acceptable_iter") == Some(0.0) {
            // What is not optimal is then not acceptable either.
            options.stopping.acceptable = options.stopping.optimal;
            options.stopping.acceptable_tolerance = Some(0.0);
        } else {
            self.apply_acceptable(options, is_loose);
        }
    }

    fn apply_acceptable(&self, options: &mut Options, is_optimal_loose: bool) {
        let (is_loose, stopping) = (self.is_loosened("acceptable_tol"), &mut options.stopping);
        stopping.acceptable = self.demands(ACCEPTABLE_LIMITS, is_loose || is_optimal_loose);
        stopping.acceptable_tolerance = self.number("acceptable_tol");
        let name = "acceptable_constr_viol_tol";
        stopping.acceptable_violation = if is_loose || self.get(name).is_some() {
            Some(self.number_or_default(name))
        } else {
            (self.number("constr_viol_tol")).map(|limit| limit.max(USUAL_VIOLATION))
        };
        let run = ["acceptable_iter", "acceptable_obj_change_tol"];
        if is_loose || self.least(&run).is_some() {
            let [length, change] = run.map(|name| self.number_or_default(name));
            stopping.acceptable_run = AcceptableRun::of(length as usize, change);
        }
    }

    fn demands(&self, [dual, complementarity]: [&str; 2], is_loose: bool) -> Demands {
        Demands {
            dual_residual: self.number(dual),
            complementarity: self.number(complementarity),
            enough: is_loose.then(|| Enough {
                dual_residual: self.number_or_default(dual),
                complementarity: self.number_or_default(complementarity),
            }),
        }
    }

    fn is_loosened(&self, name: &str) -> bool {
        (self.number(name)).is_some_and(|value| value > default_of(name))
    }

    pub(super) fn number_or_default(&self, name: &str) -> f64 {
        self.number(name).unwrap_or_else(|| default_of(name))
    }
}

fn default_of(name: &str) -> f64 {
    let default = Entry::named(name).and_then(|entry| super::number(entry.default));
    default.expect("the table has a number for each name that this module asks about")
}
