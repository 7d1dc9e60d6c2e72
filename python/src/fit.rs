//! Least squares, with the residuals as the constraints of a `Functions`.

use arcnlp::{Covariance, Differencing, Fit, LeastSquares, Loss, Problem};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays;
use crate::callbacks::Callbacks;
use crate::errors::{Nesting, Pending, convert};
use crate::report;
use crate::solver::{Plan, Run};
use crate::watch::Watch;

enum Shape<'py> {
    /// With the residual at which outliers begin.
    Named(Loss, f64),
    /// Takes the squares, and returns ρ, ρ′ and ρ″ for one after another.
    Function(Bound<'py, PyAny>),
}

struct Residuals<'a, 'py> {
    rows: Callbacks<'a, 'py>,
    loss: Shape<'py>,
}

impl LeastSquares for Residuals<'_, '_> {
    fn start(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.rows.variable_count()];
        self.rows.start(&mut x);
        x
    }

    fn residual_count(&self) -> usize {
        self.rows.constraint_count()
    }

    fn residuals(&mut self, x: &[f64], residuals: &mut [f64]) {
        self.rows.constraints(x, residuals);
    }

    fn bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.rows.variable_bounds(lower, upper);
    }

    fn jacobian_pattern(&self) -> Option<Vec<(usize, usize)>> {
        Some(self.rows.jacobian_pattern())
    }

    fn has_jacobian(&self) -> bool {
        self.rows.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.rows.jacobian(x, values);
    }

    fn loss(&mut self, squares: &[f64], terms: &mut [[f64; 3]]) {
        match &self.loss {
            Shape::Named(loss, scale) => loss.apply(*scale, squares, terms),
            Shape::Function(function) => {
                let (function, terms) = (Some(function.clone()), terms.as_flattened_mut());
                (self.rows).evaluate_at(function, "the result of loss", squares, terms);
            }
        }
    }

    fn differencing(&self) -> Differencing {
        self.rows.differencing()
    }

    fn sample(&mut self, _n: usize, points: &[f64], residuals: &mut [f64]) {
        self.rows.sample(points, &mut [], residuals);
    }
}

/// `loss` is a function, or a name and a scale.
#[pyfunction]
pub fn least_squares<'py>(
    residuals: &Bound<'py, PyAny>,
    constraints: &Bound<'py, PyAny>,
    loss: &Bound<'py, PyAny>,
    run: Run<'py>,
    wants_covariance: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, pending, _nesting) = (residuals.py(), Pending::default(), Nesting::enter()?);
    let loss = if loss.is_callable() {
        Shape::Function(loss.clone())
    } else {
        let (name, scale): (String, f64) = loss.extract()?;
        Shape::Named(name.parse().map_err(convert)?, scale)
    };
    let rows = Callbacks::new(residuals, &pending)?;
    let mut constraints = Callbacks::new(constraints, &pending)?;
    let mut plan = Plan::new(run, &constraints)?;
    plan.ipopt.apply(&mut plan.options).map_err(convert)?;
    let has_rows = constraints.constraint_count() > 0;
    let fit = arcnlp::least_squares(
        &mut Residuals { rows, loss },
        has_rows.then_some(&mut constraints),
        &plan.options,
        Some(&mut Watch::new(plan.callback.as_ref(), &pending)),
    );
    pending.raise()?;
    let fit = fit.map_err(convert)?;
    let fields = describe(py, &fit)?;
    let covariance =
        (wants_covariance && fit.solution.is_solved()).then(|| py.detach(|| fit.covariance()));
    let covariance = covariance.transpose().map_err(convert)?;
    fields.set_item(
        "covariance",
        covariance
            .map(|c| describe_covariance(py, &c))
            .transpose()?,
    )?;
    Ok(fields)
}

fn describe<'py>(py: Python<'py>, fit: &Fit) -> PyResult<Bound<'py, PyDict>> {
    let fields = report::solution(py, &fit.solution, &[])?;
    for (name, values) in [
        ("residuals", &fit.residuals),
        ("jacobian", &fit.jacobian),
        ("gradient", &fit.gradient),
        ("weights", &fit.weights),
    ] {
        fields.set_item(name, arrays::new(py, values)?)?;
    }
    fields.set_item("active_bounds", &fit.active_bounds)?;
    fields.set_item("active_constraints", &fit.active_constraints)?;
    Ok(fields)
}

fn describe_covariance<'py>(
    py: Python<'py>,
    covariance: &Covariance,
) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("matrix", arrays::new(py, &covariance.matrix)?)?;
    fields.set_item("variance", covariance.variance)?;
    fields.set_item("degrees_of_freedom", covariance.degrees_of_freedom)?;
    fields.set_item("undetermined", &covariance.undetermined)?;
    Ok(fields)
}
