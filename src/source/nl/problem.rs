//! The [`Problem`] of a file. Values and first derivatives are kept while the point stays.

use std::cell::OnceCell;
use std::ops::Range;

use super::function::{Binary, Unary};
use super::gradients::Gradients;
use super::hessian::Hessian;
use super::imported::Call;
use super::reader::{Content, Data};
use super::recorder;
use super::tape::{Step, Tape};
use crate::problem::Problem;

/// What is known at the tape's point.
#[derive(PartialEq)]
enum Known {
    Nothing,
    Values,
    Gradients,
}

/// Derivatives are planned when they are first needed. Those that are past a limit are NaN.
pub(crate) struct NlProblem {
    data: Data,
    pub(super) tape: Tape,
    gradients: OnceCell<Result<Gradients, String>>,
    hessian: OnceCell<Result<Hessian, String>>,
    known: Known,
    pub(super) variable_names: Vec<String>,
    pub(super) constraint_names: Vec<String>,
}

/// The entries of a constraint's gradient. The objective follows the last constraint.
fn row(tape: &Tape, gradients: &Gradients, function: usize) -> Range<usize> {
    gradients.vector(tape.first_function + function)
}

impl NlProblem {
    pub(super) fn new(content: Content) -> Self {
        Self {
            tape: recorder::record(content.graph, content.data.start.len(), &content.functions),
            data: content.data,
            gradients: OnceCell::new(),
            hessian: OnceCell::new(),
            known: Known::Nothing,
            variable_names: Vec::new(),
            constraint_names: Vec::new(),
        }
    }

    pub(super) fn sizes(&self) -> (usize, usize) {
        (self.variable_count(), self.constraint_count())
    }

    fn planned_gradients(&self) -> Result<&Gradients, &String> {
        self.gradients
            .get_or_init(|| Gradients::new(&self.tape))
            .as_ref()
    }

    fn planned_hessian(&self) -> Result<&Hessian, &String> {
        let gradients = self.planned_gradients()?;
        self.hessian
            .get_or_init(|| Hessian::new(&self.tape, gradients))
            .as_ref()
    }

    /// The error says which limit is passed.
    pub(super) fn plan(&self, with_hessian: bool) -> Result<(), &String> {
        self.planned_gradients()?;
        if with_hessian {
            self.planned_hessian()?;
        }
        Ok(())
    }

    /// The constraints, then the objective.
    fn functions_at(&mut self, x: &[f64]) -> &[f64] {
        let is_same = |(new, old): (&f64, &f64)| new.to_bits() == old.to_bits();
        if self.known == Known::Nothing || !x.iter().zip(&self.tape.values).all(is_same) {
            self.tape.evaluate(x);
            self.known = Known::Values;
        }
        &self.tape.values[self.tape.first_function..]
    }

    fn differentiate_at(&mut self, x: &[f64]) -> Option<(&Tape, &Gradients)> {
        self.functions_at(x);
        self.plan(false).ok()?;
        let gradients = self.gradients.get_mut()?.as_mut().ok()?;
        if self.known != Known::Gradients {
            self.tape.differentiate();
            gradients.evaluate(&self.tape);
            self.known = Known::Gradients;
        }
        Some((&self.tape, gradients))
    }
}

fn split(bounds: &[(f64, f64)], lower: &mut [f64], upper: &mut [f64]) {
    for ((lower, upper), &pair) in lower.iter_mut().zip(upper).zip(bounds) {
        (*lower, *upper) = pair;
    }
}

impl Problem for NlProblem {
    fn variable_count(&self) -> usize {
        self.data.variable_bounds.len()
    }

    fn constraint_count(&self) -> usize {
        self.data.constraint_bounds.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        split(&self.data.variable_bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        split(&self.data.constraint_bounds, lower, upper);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.data.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let Ok(gradients) = self.planned_gradients() else {
            return Vec::new();
        };
        let entries = |j| {
            let columns = &gradients.columns[row(&self.tape, gradients, j)];
            columns.iter().map(move |&column| (j, column as usize))
        };
        (0..self.constraint_count()).flat_map(entries).collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        match self.planned_hessian() {
            Ok(hessian) if !hessian.is_empty() || self.tape.is_linear() => hessian.pattern(),
            // |x| has no curvature, but an empty pattern would declare a linear program.
            _ => vec![(0, 0)],
        }
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let m = self.constraint_count();
        self.functions_at(x)[m]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        let m = self.constraint_count();
        let Some((tape, gradients)) = self.differentiate_at(x) else {
            return gradient.fill(f64::NAN);
        };
        gradient.fill(0.0);
        for entry in row(tape, gradients, m) {
            gradient[gradients.columns[entry] as usize] = gradients.entries[entry];
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        let m = self.constraint_count();
        values.copy_from_slice(&self.functions_at(x)[..m]);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let m = self.constraint_count();
        if let Some((tape, gradients)) = self.differentiate_at(x) {
            let rows = row(tape, gradients, 0).start..row(tape, gradients, m).start;
            values.copy_from_slice(&gradients.entries[rows]);
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        if self.planned_hessian().is_ok_and(Hessian::is_empty) {
            return values.fill(0.0);
        }
        self.differentiate_at(x);
        let (Some(Ok(gradients)), Some(Ok(hessian))) =
            (self.gradients.get(), self.hessian.get_mut())
        else {
            return values.fill(f64::NAN);
        };
        hessian.weigh(&self.tape, gradients, objective_weight, y);
        hessian.assemble(gradients, values);
    }

    fn is_maximization(&self) -> bool {
        self.data.is_maximization
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        (self.planned_gradients())
            .is_ok_and(|gradients| gradients.is_linear[self.tape.first_function + index])
    }

    fn objective_is_quadratic(&self) -> bool {
        let (tape, Ok(Gradients { is_linear, .. })) = (&self.tape, self.planned_gradients()) else {
            return false;
        };
        (tape.steps.iter().enumerate()).all(|(index, step)| match step {
            Step::Sum => true,
            Step::Unary(Unary::Square) | Step::Binary(Binary::Product) => {
                (tape.operands[tape.edges(index)].iter()).all(|&u| is_linear[u as usize])
            }
            _ => false,
        })
    }

    fn objective_scaling(&self) -> Option<f64> {
        self.data.objective_scaling
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        self.data.variable_scaling.get(index)
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        self.data.constraint_scaling.get(index)
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.variable_names.get(index).cloned()
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.constraint_names.get(index).cloned()
    }

    fn evaluation_failure(&self) -> Option<String> {
        self.tape.calls.iter().find_map(Call::failure)
    }
}
