//! `halt_on_ampl_error`: the first evaluation that fails ends the solve, and is named.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use crate::method::{Iteration, Observer};
use crate::problem::{Problem, describe_constraint, forward};

/// After a failure nothing has a value, so no method can take another step.
pub(super) struct Halting<'a> {
    pub inner: &'a mut dyn Problem,
    pub failure: &'a OnceCell<String>,
}

impl Halting<'_> {
    /// `name` tells whose value stands at a place.
    fn check(&self, values: &mut [f64], name: impl FnOnce(&dyn Problem, usize) -> String) {
        if let Some(place) = values.iter().position(|value| !value.is_finite()) {
            self.failure.get_or_init(|| {
                let cause = self.inner.evaluation_failure();
                format!(
                    "halt_on_ampl_error: cannot evaluate {}: {}",
                    name(self.inner, place),
                    cause.unwrap_or_else(|| format!("it is {}", values[place]))
                )
            });
        }
        if self.failure.get().is_some() {
            values.fill(f64::NAN);
        }
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Halting<'_> {
    forward! { inner:
        variable_count, constraint_count, variable_bounds, constraint_bounds, start,
        jacobian_pattern, hessian_pattern, hessian, has_hessian, has_hessian_pattern, has_gradient,
        has_jacobian, derivative_errors, is_maximization, constraint_is_linear,
        objective_is_quadratic, objective_scaling, variable_scaling, constraint_scaling,
        variable_name, constraint_name, evaluation_failure, differencing, sample, hear_gradient,
        value_errors, refine_derivatives, has_costly_hessian, expressions,
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let mut value = [self.inner.objective(x)];
        self.check(&mut value, |_, _| "the objective".to_owned());
        value[0]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.inner.gradient(x, gradient);
        self.check(gradient, |_, _| "the objective's gradient".to_owned());
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.inner.constraints(x, values);
        self.check(values, describe_constraint);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.inner.jacobian(x, values);
        self.check(values, |problem, entry| {
            let row = problem.jacobian_pattern()[entry].0;
            format!("the gradient of {}", describe_constraint(problem, row))
        });
    }
}

/// Ends the run at the first report after a failure.
pub(super) struct Watch<'a> {
    pub inner: &'a mut dyn Observer,
    pub failure: &'a OnceCell<String>,
}

impl Observer for Watch<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        if self.failure.get().is_some() {
            return ControlFlow::Break(());
        }
        self.inner.iteration(iteration)
    }

    fn note(&mut self, text: &str) {
        if self.failure.get().is_none() {
            self.inner.note(text);
        }
    }
}
