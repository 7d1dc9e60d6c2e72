//! What `ipopt_sens` does after its solve: estimates of the solution at other parameter values.

use std::fmt;

use super::{Holder, causes, factorize, fault, holders, move_rows, numbered};
use crate::cli::ampl::sol::{OF_CONSTRAINTS, OF_VARIABLES, write_suffix};
use crate::error::{Error, Result};
use crate::ipopt_options::{IpoptOptions, number};
use crate::linalg::vector::{add_scaled, all_finite};
use crate::problem::{Frame, Problem};
use crate::sensitivity::{Perturbation, Sensitivity};
use crate::solve::Solution;
use crate::source::Model;

/// sIPOPT's options. The last four tune its arithmetic, and have no effect here.
pub(in crate::cli::ampl) const OPTIONS: [&str; 10] = [
    "run_sens",
    "n_sens_steps",
    "sens_boundcheck",
    "compute_dsdp",
    "compute_red_hessian",
    "rh_eigendecomp",
    "sens_bound_eps",
    "sens_max_pdpert",
    "sens_kkt_residuals",
    "sens_allow_inexact_backsolve",
];
const LACKING: [&str; 3] = ["compute_dsdp", "compute_red_hessian", "rh_eigendecomp"];

/// Its kind, its name, and its indices with their values.
type Suffix = (u32, String, Vec<(usize, f64)>);

/// What the options and the suffixes ask for. It is checked before the solve.
#[derive(Default)]
pub(in crate::cli::ampl) struct Plan {
    holders: Vec<Holder>,
    /// For each estimate, the parameters' rows and their new values.
    steps: Vec<Vec<(Holder, f64)>>,
    follows_bounds: bool,
    warnings: Vec<String>,
}

/// The suffixes that follow the nominal solution in the .sol file.
#[derive(Default)]
pub(in crate::cli::ampl) struct Estimates {
    suffixes: Vec<Suffix>,
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn new(options: &IpoptOptions, model: &Model) -> Result<Self> {
        for name in LACKING {
            if is_on(options, name)? {
                return Err(Error::Unsupported(format!(
                    "{name}=yes: this ipopt_sens is arcnlp, and has only run_sens=yes. Its Python \
                     and Rust libraries give derivatives and the reduced Hessian"
                )));
            }
        }
        let (mut plan, marks) = (Self::default(), &model.handover().marks);
        let rows = marks.of_constraints("sens_init_constr");
        if !is_on(options, "run_sens")? {
            let warning = "there are no estimates without run_sens=yes";
            plan.warnings
                .extend(rows.first().map(|_| warning.to_owned()));
            return Ok(plan);
        }
        plan.follows_bounds = is_on(options, "sens_boundcheck")?;
        let rows: Vec<_> = (rows.iter().filter(|it| it.1 != 0.0).map(|it| it.0)).collect();
        plan.holders = holders(model, &rows, "sens_init_constr")?;
        let text = options.get("n_sens_steps").unwrap_or("1");
        let count = number(text).filter(|count| *count >= 0.0 && count.fract() == 0.0);
        let count = count.ok_or_else(|| {
            fault(format!(
                "n_sens_steps={text}: expected a whole number, 0 or more"
            ))
        })?;
        for step in 1..=count as usize {
            plan.steps.push(plan.read_step(model, step)?);
        }
        Ok(plan)
    }

    fn read_step(&self, model: &Model, step: usize) -> Result<Vec<(Holder, f64)>> {
        let (marks, suffix) = (&model.handover().marks, format!("sens_state_{step}"));
        let values = marks.of_variables(&format!("sens_state_value_{step}"));
        let parameter = |variable: usize| {
            let holder = self.holders.iter().find(|it| it.variable == Some(variable));
            let holder = holder.ok_or_else(|| {
                let name = crate::problem::describe_variable(model, variable);
                fault(format!(
                    "{name} has {suffix}, but no row with sens_init_constr holds it alone"
                ))
            })?;
            // A writer may leave out a value of 0.
            let value = values.iter().find(|entry| entry.0 == variable);
            Ok((*holder, value.map_or(0.0, |entry| entry.1)))
        };
        let variables = numbered(marks.of_variables(&suffix), &suffix)?;
        variables.into_iter().map(parameter).collect()
    }

    /// An error if a solution has no estimate, so that no caller takes an empty suffix for one.
    pub fn estimate(
        &self,
        model: &mut Model,
        solution: &Solution,
        is_maximization: bool,
    ) -> Result<Estimates> {
        let mut result = Estimates {
            warnings: self.warnings.clone(),
            ..Estimates::default()
        };
        if self.steps.is_empty() {
            return Ok(result);
        }
        if !solution.is_solved() {
            (result.warnings).push("there are no estimates without a solution".to_owned());
            return Ok(result);
        }
        let mut sensitivity = factorize(
            model,
            &self.holders,
            is_maximization,
            [&solution.x, &solution.y],
        )?;
        let (pattern, m) = (model.jacobian_pattern(), model.constraint_count());
        let (mut jacobian, mut slopes) = (vec![0.0; pattern.len()], vec![0.0; m]);
        model.jacobian(&solution.x, &mut jacobian);
        (pattern.iter().zip(jacobian)).for_each(|(&(row, _), value)| slopes[row] = value);
        for (step, parameters) in (1..).zip(&self.steps) {
            let moves = parameters
                .iter()
                .filter_map(|&(Holder { row, variable }, value)| {
                    Some((row, slopes[row] * (value - solution.x[variable?])))
                });
            let change = move_rows(m, moves);
            let [x, mut y, mut z] = self.point(&mut sensitivity, &change, &mut result.warnings)?;
            model.fold_multipliers(&x, &mut y, &mut z);
            let sign = if is_maximization { -1.0 } else { 1.0 };
            result.add(step, &Frame::of(model), sign, [x, y, z]);
        }
        Ok(result)
    }

    /// As in sIPOPT, the estimate is linear unless `sens_boundcheck` is set. Where there is no
    /// derivative, it follows the active set in any case.
    fn point(
        &self,
        sensitivity: &mut Sensitivity,
        change: &Perturbation,
        warnings: &mut Vec<String>,
    ) -> Result<[Vec<f64>; 3]> {
        let (rates, followed) = (
            sensitivity.forward_to_nearest(change)?,
            sensitivity.step(change)?,
        );
        if !rates.flaws.is_empty() {
            warnings.push(causes(&rates.flaws));
        }
        let is_linear = followed.flaws.is_empty()
            && followed.changed_variables.is_empty()
            && followed.changed_constraints.is_empty();
        if is_linear || self.follows_bounds || !all_finite(&rates.x) {
            if followed.flaws.is_empty() {
                return Ok([followed.x, followed.y, followed.z]);
            }
            let cause = causes(&followed.flaws);
            return Err(Error::Unsupported(format!("there is no estimate: {cause}")));
        }
        let warning = "the step changes the active set, which sens_boundcheck=yes would follow";
        warnings.push(warning.to_owned());
        let mut point = sensitivity.step(&Perturbation::default())?;
        add_scaled(&mut point.x, 1.0, &rates.x);
        add_scaled(&mut point.y, 1.0, &rates.y);
        add_scaled(&mut point.z, 1.0, &rates.z);
        Ok([point.x, point.y, point.z])
    }
}

impl Estimates {
    /// The multipliers are Ipopt's inner ones: those of a minimisation, and positive at both bounds.
    fn add(&mut self, step: usize, frame: &Frame, sign: f64, [x, y, z]: [Vec<f64>; 3]) {
        let name = format!("sens_sol_state_{step}");
        let of_rows = y.iter().map(|y| sign * y + 0.0).enumerate().collect();
        let [lower, upper] = &frame.x_bounds;
        let of_bounds = |bounds: &[f64], others: &[f64], side: f64| {
            let share = |i: usize| {
                let is_own = (x[i] - bounds[i]).abs() < (x[i] - others[i]).abs();
                let force = side * sign * z[i];
                let is_shared = bounds[i] == others[i] && force > 0.0;
                (
                    i,
                    if is_own || is_shared {
                        force + 0.0
                    } else {
                        0.0
                    },
                )
            };
            (0..x.len())
                .filter(|&i| bounds[i].is_finite())
                .map(share)
                .collect()
        };
        self.suffixes.extend([
            (
                OF_VARIABLES,
                name.clone(),
                x.iter().copied().enumerate().collect(),
            ),
            (
                OF_VARIABLES,
                format!("{name}_z_L"),
                of_bounds(lower, upper, 1.0),
            ),
            (
                OF_VARIABLES,
                format!("{name}_z_U"),
                of_bounds(upper, lower, -1.0),
            ),
            (OF_CONSTRAINTS, name, of_rows),
        ]);
        // A multiplier that is not determined is left out.
        (self.suffixes.iter_mut()).for_each(|suffix| suffix.2.retain(|entry| entry.1.is_finite()));
    }
}

impl fmt::Display for Estimates {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.suffixes.iter())
            .try_for_each(|(kind, name, values)| write_suffix(out, *kind, name, values))
    }
}

fn is_on(options: &IpoptOptions, name: &str) -> Result<bool> {
    match options.get(name).map(str::to_ascii_lowercase).as_deref() {
        Some("yes") => Ok(true),
        Some("no") | None => Ok(false),
        Some(other) => Err(fault(format!("{name}={other}: expected yes or no"))),
    }
}
