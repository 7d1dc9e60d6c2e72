//! The [`Problem`] of a file. Values and first derivatives are kept while the point stays.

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

pub(crate) struct NlProblem {
    data: Data,
    tape: Tape,
    gradients: Gradients,
    hessian: Hessian,
    known: Known,
    pub(super) variable_names: Vec<String>,
    pub(super) constraint_names: Vec<String>,
}

impl NlProblem {
    pub(super) fn new(content: Content) -> Result<Self, String> {
        let tape = recorder::record(content.graph, content.data.start.len(), &content.functions);
        let gradients = Gradients::new(&tape)?;
        Ok(Self {
            hessian: Hessian::new(&tape, &gradients)?,
            data: content.data,
            tape,
            gradients,
            known: Known::Nothing,
            variable_names: Vec::new(),
            constraint_names: Vec::new(),
        })
    }

    pub(super) fn sizes(&self) -> (usize, usize) {
        (self.variable_count(), self.constraint_count())
    }

    /// The entries of a constraint's gradient. The objective follows the last constraint.
    fn row(&self, function: usize) -> Range<usize> {
        self.gradients.vector(self.tape.first_function + function)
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

    fn differentiate_at(&mut self, x: &[f64]) {
        self.functions_at(x);
        if self.known != Known::Gradients {
            self.tape.differentiate();
            self.gradients.evaluate(&self.tape);
            self.known = Known::Gradients;
        }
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
        let entries = |row| {
            let columns = &self.gradients.columns[self.row(row)];
            columns.iter().map(move |&column| (row, column as usize))
        };
        (0..self.constraint_count()).flat_map(entries).collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        // |x| has no curvature, but an empty pattern would declare a linear program.
        if self.hessian.is_empty() && !self.tape.is_linear() {
            vec![(0, 0)]
        } else {
            self.hessian.pattern()
        }
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let m = self.constraint_count();
        self.functions_at(x)[m]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.differentiate_at(x);
        gradient.fill(0.0);
        for entry in self.row(self.constraint_count()) {
            gradient[self.gradients.columns[entry] as usize] = self.gradients.entries[entry];
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        let m = self.constraint_count();
        values.copy_from_slice(&self.functions_at(x)[..m]);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.differentiate_at(x);
        let rows = self.row(0).start..self.row(self.constraint_count()).start;
        values.copy_from_slice(&self.gradients.entries[rows]);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        if self.hessian.is_empty() {
            return values.fill(0.0);
        }
        self.differentiate_at(x);
        (self.hessian).weigh(&self.tape, &self.gradients, objective_weight, y);
        self.hessian.assemble(&self.gradients, values);
    }

    fn is_maximization(&self) -> bool {
        self.data.is_maximization
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.gradients.is_linear[self.tape.first_function + index]
    }

    fn objective_is_quadratic(&self) -> bool {
        let (tape, is_linear) = (&self.tape, &self.gradients.is_linear);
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
