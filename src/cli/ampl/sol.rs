//! The .sol file, with the signs and the result codes that Ipopt writes.

use std::fmt;

use super::Name;
use crate::ipopt_options::Codes;
use crate::problem::Problem;
use crate::solve::Solution;
use crate::source::Model;
use crate::study::layout::significant;

pub(super) struct SolFile<'a> {
    pub name: Name,
    pub model: &'a Model,
    pub solution: &'a Solution,
    /// The sense in which the problem was solved, which an option may reverse.
    pub is_maximization: bool,
    /// Whether the result code and the suffixes follow the values. CasADi asks for neither, and
    /// counts its values from the end of the file.
    pub has_suffixes: bool,
    /// Hints and warnings.
    pub remarks: &'a [String],
}

impl SolFile<'_> {
    /// Callers of Ipopt count lines: the first is blank, and the whole message is the second.
    pub fn message(&self) -> String {
        let solution = self.solution;
        let headline = format!(
            "{}: {}; objective {} after {} iterations",
            super::VERSION,
            crate::cli::solve::status(solution),
            significant(solution.objective, 11),
            solution.iterations
        );
        // An empty line ends the message.
        let lines = [&headline].into_iter().chain(self.remarks);
        let lines: Vec<_> = lines
            .map(|line| line.replace(char::is_control, " "))
            .collect();
        match self.name {
            Name::Own => lines.join("\n"),
            Name::Ipopt => {
                let (version, ending) = (self.name.version(), Codes::of(solution.status).wording);
                format!(" \n{version}: {ending} {}", lines.join("; "))
            }
        }
    }
}

impl fmt::Display for SolFile<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (model, solution) = (self.model, self.solution);
        writeln!(out, "{}\n", self.message())?;
        let handover = model.handover();
        let (n, m) = (solution.x.len(), solution.y.len());
        if !handover.options.is_empty() {
            // Readers know by these two that the tolerance follows the sizes.
            let extra = handover.bound_tolerance.map_or(0, |_| 2);
            writeln!(out, "Options\n{}", handover.options.len() + extra)?;
            for option in &handover.options {
                writeln!(out, "{option}")?;
            }
            writeln!(out, "{m}\n{m}\n{n}\n{n}")?;
        }
        // A dual is the objective's rate of change with the bound, which is −y.
        let duals = solution.y.iter().map(|y| 0.0 - y);
        let tolerance = handover.bound_tolerance.into_iter();
        for value in tolerance.chain(duals).chain(solution.x.iter().copied()) {
            writeln!(out, "{value:e}")?;
        }
        if !self.has_suffixes {
            return Ok(());
        }
        let objective = handover.objective.unwrap_or(0);
        let code = Codes::of(solution.status).result_code;
        writeln!(out, "objno {objective} {code}")?;

        let sign = if self.is_maximization { -1.0 } else { 1.0 };
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        model.variable_bounds(&mut lower, &mut upper);
        // Every bound gets a value, so that a script that looks one up finds it.
        let side = |bounds: &[f64], side: f64| -> Vec<(usize, f64)> {
            let share = |z: f64| if side * sign * z > 0.0 { z } else { 0.0 };
            let bounded = (0..n).filter(|&i| bounds[i].is_finite());
            bounded.map(|i| (i, share(solution.z[i]))).collect()
        };
        let lower = ("ipopt_zL_out", side(&lower, 1.0));
        let upper = ("ipopt_zU_out", side(&upper, -1.0));
        if self.name == Name::Ipopt {
            // Its callers expect both, in this order, even if they are empty.
            return [upper, lower]
                .iter()
                .try_for_each(|suffix| write_suffix(out, suffix));
        }
        let all = (
            "arcnlp_z_out",
            solution.z.iter().copied().enumerate().collect(),
        );
        let suffixes = [lower, upper, all];
        let mut filled = suffixes.iter().filter(|(_, values)| !values.is_empty());
        filled.try_for_each(|suffix| write_suffix(out, suffix))
    }
}

fn write_suffix(
    out: &mut fmt::Formatter<'_>,
    (name, values): &(&str, Vec<(usize, f64)>),
) -> fmt::Result {
    const REAL_VALUES_OF_VARIABLES: u32 = 4;
    let (count, length) = (values.len(), name.len() + 1);
    writeln!(
        out,
        "suffix {REAL_VALUES_OF_VARIABLES} {count} {length} 0 0\n{name}"
    )?;
    (values.iter()).try_for_each(|(index, value)| writeln!(out, "{index} {value:e}"))
}
