//! The .sol file, with the signs and the result codes that Ipopt writes.

use std::fmt;

use super::Name;
use crate::answer::suffix_names as names;
use crate::ipopt_options::Codes;
use crate::problem::Problem;
use crate::solve::Solution;
use crate::source::Model;
use crate::source::nl::Handover;
use crate::study::layout::significant;

pub(super) struct SolFile<'a> {
    pub name: Name,
    pub model: &'a Model,
    pub solution: &'a Solution,
    pub codes: Codes,
    /// Of the rows that stand for complementarity constraints, which `solution.y` has lost.
    pub product_multipliers: &'a [f64],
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
                let (version, ending) = (self.name.version(), self.codes.wording);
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
        write_values(out, handover, &solution.x, &solution.y)?;
        if !self.has_suffixes {
            return Ok(());
        }
        let objective = handover.objective.unwrap_or(0);
        let code = self.codes.result_code;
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
        let (lower, upper) = (side(&lower, 1.0), side(&upper, -1.0));
        if self.name == Name::Ipopt {
            // Its callers expect both, in this order, even if they are empty, and nothing after them.
            write_suffix(out, OF_VARIABLES, names::UPPER, &upper)?;
            return write_suffix(out, OF_VARIABLES, names::LOWER, &lower);
        }
        let numbered = |values: &[f64]| values.iter().copied().enumerate().collect();
        let ray = solution.ray.as_deref().unwrap_or_default();
        let certificate = solution.certificate.as_deref().unwrap_or_default();
        let (of_rows, of_products) = certificate.split_at(certificate.len().min(m));
        let mut suffixes = vec![
            (OF_VARIABLES, names::LOWER, lower),
            (OF_VARIABLES, names::UPPER, upper),
            (OF_VARIABLES, names::Z, numbered(&solution.z)),
            (OF_VARIABLES, names::RAY, numbered(ray)),
            (OF_CONSTRAINTS, names::CERTIFICATE, numbered(of_rows)),
        ];
        for (names, values) in [
            (names::PRODUCT_Y, self.product_multipliers),
            (names::PRODUCT_CERTIFICATE, of_products),
        ] {
            let both = names.into_iter().zip(handover.products.scatter(values));
            suffixes.extend(both.map(|(name, values)| (OF_CONSTRAINTS, name, values)));
        }
        let mut filled = suffixes.iter().filter(|suffix| !suffix.2.is_empty());
        filled.try_for_each(|(kind, name, values)| write_suffix(out, *kind, name, values))
    }
}

/// All between the message and the result code.
pub(super) fn write_values(
    out: &mut fmt::Formatter<'_>,
    handover: &Handover,
    x: &[f64],
    y: &[f64],
) -> fmt::Result {
    if !handover.options.is_empty() {
        // Readers know by these two that the tolerance follows the sizes.
        let extra = handover.bound_tolerance.map_or(0, |_| 2);
        writeln!(out, "Options\n{}", handover.options.len() + extra)?;
        for option in &handover.options {
            writeln!(out, "{option}")?;
        }
        let (n, m) = (x.len(), y.len());
        writeln!(out, "{m}\n{m}\n{n}\n{n}")?;
    }
    // A dual is the objective's rate of change with the bound, which is −y.
    let duals = y.iter().map(|y| 0.0 - y);
    let tolerance = handover.bound_tolerance.into_iter();
    (tolerance.chain(duals).chain(x.iter().copied()))
        .try_for_each(|value| writeln!(out, "{value:e}"))
}

/// The kinds of suffix with real values.
pub(super) const OF_VARIABLES: u32 = 4;
pub(super) const OF_CONSTRAINTS: u32 = 5;

pub(super) fn write_suffix(
    out: &mut fmt::Formatter<'_>,
    kind: u32,
    name: &str,
    values: &[(usize, f64)],
) -> fmt::Result {
    let (count, length) = (values.len(), name.len() + 1);
    writeln!(out, "suffix {kind} {count} {length} 0 0\n{name}")?;
    (values.iter()).try_for_each(|(index, value)| writeln!(out, "{index} {value:e}"))
}
