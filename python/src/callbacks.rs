//! A [`Problem`] whose functions are Python's, from a `Functions` of `_functions.py`.

use arcnlp::{Differencing, Problem};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::arrays;
use crate::errors::{EvaluationError, Pending};

type Function<'py> = Option<Bound<'py, PyAny>>;

pub struct Callbacks<'a, 'py> {
    py: Python<'py>,
    pending: &'a Pending,
    start: Vec<f64>,
    /// The lower and the upper ones.
    variable_bounds: [Vec<f64>; 2],
    constraint_bounds: [Vec<f64>; 2],
    jacobian_pattern: Vec<(usize, usize)>,
    hessian_pattern: Option<Vec<(usize, usize)>>,
    /// These four may be empty.
    is_linear: Vec<f64>,
    objective_scaling: Option<f64>,
    variable_scaling: Vec<f64>,
    constraint_scaling: Vec<f64>,
    objective: Function<'py>,
    gradient: Function<'py>,
    constraints: Function<'py>,
    jacobian: Function<'py>,
    hessian: Function<'py>,
    differencing: Differencing,
    sample: Function<'py>,
    hear_gradient: Function<'py>,
    /// Where f and c were last evaluated, if derivatives may rely on that as they can with Ipopt.
    latest: Option<[Vec<f64>; 2]>,
    /// The words of the latest `EvaluationError`.
    failure: Option<String>,
}

impl<'a, 'py> Callbacks<'a, 'py> {
    pub fn new(functions: &Bound<'py, PyAny>, pending: &'a Pending) -> PyResult<Self> {
        let optional = |name: &str| {
            Ok::<_, PyErr>(Some(functions.getattr(name)?).filter(|value| !value.is_none()))
        };
        let vector = |name: &str, count: usize| {
            optional(name)?.map_or(Ok(Vec::new()), |value| arrays::read(&value, count, name))
        };
        let (n, m) = (
            functions.getattr("x0")?.len()?,
            functions.getattr("cl")?.len()?,
        );
        let (given, mut differencing) =
            (functions.getattr("differences")?, Differencing::default());
        differencing.steps = given.getattr("steps")?.extract()?;
        differencing.relative_steps = given.getattr("relative_steps")?.extract()?;
        differencing.noise = given.getattr("noise")?.extract()?;
        differencing.rows = given.getattr("rows")?.extract()?;
        Ok(Self {
            differencing,
            sample: optional("sample")?,
            hear_gradient: optional("hear_gradient")?,
            py: functions.py(),
            pending,
            start: vector("x0", n)?,
            variable_bounds: [vector("xl", n)?, vector("xu", n)?],
            constraint_bounds: [vector("cl", m)?, vector("cu", m)?],
            jacobian_pattern: arrays::read_pattern(&functions.getattr("jacobian_pattern")?)?,
            hessian_pattern: optional("hessian_pattern")?
                .as_ref()
                .map(arrays::read_pattern)
                .transpose()?,
            is_linear: vector("is_linear", m)?,
            objective_scaling: functions.getattr("objective_scaling")?.extract()?,
            variable_scaling: vector("variable_scaling", n)?,
            constraint_scaling: vector("constraint_scaling", m)?,
            objective: optional("objective")?,
            gradient: optional("gradient")?,
            constraints: optional("constraints")?,
            jacobian: optional("jacobian")?,
            hessian: optional("hessian")?,
            latest: functions
                .getattr("values_first")?
                .is_truthy()?
                .then(Default::default),
            failure: None,
        })
    }

    /// Leaves NaN in `target` if the function raises, or cannot be called.
    fn evaluate(
        &mut self,
        function: Function<'py>,
        name: &str,
        target: &mut [f64],
        call: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>>,
    ) {
        let Some(function) = function.filter(|_| !target.is_empty()) else {
            return target.fill(f64::NAN);
        };
        let is_defined = self.pending.guard(|| match call(&function) {
            Ok(value) => match (value.cast::<PyFloat>(), &mut *target) {
                (Ok(number), [only]) => {
                    *only = number.value();
                    Ok(true)
                }
                _ => arrays::read_into(&value, target, name).map(|()| true),
            },
            Err(error) if error.is_instance_of::<EvaluationError>(self.py) => {
                self.failure = Some(error.value(self.py).to_string());
                Ok(false)
            }
            Err(error) => Err(error),
        });
        if is_defined != Some(true) {
            target.fill(f64::NAN);
        }
    }

    pub fn evaluate_at(
        &mut self,
        function: Function<'py>,
        name: &str,
        x: &[f64],
        target: &mut [f64],
    ) {
        let py = self.py;
        self.evaluate(function, name, target, |function| {
            function.call1((arrays::new(py, x)?,))
        });
    }

    fn remember(&mut self, which: usize, x: &[f64]) {
        if let Some(latest) = &mut self.latest {
            x.clone_into(&mut latest[which]);
        }
    }

    fn prepare_derivatives(&mut self, x: &[f64]) {
        let Some(latest) = &self.latest else { return };
        let [has_objective, has_constraints] = [0, 1].map(|which| latest[which] == x);
        if !has_constraints {
            self.constraints(x, &mut vec![0.0; self.constraint_count()]);
        }
        if !has_objective {
            self.objective(x);
        }
    }
}

impl Problem for Callbacks<'_, '_> {
    fn variable_count(&self) -> usize {
        self.start.len()
    }

    fn constraint_count(&self) -> usize {
        self.constraint_bounds[0].len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.variable_bounds[0]);
        upper.copy_from_slice(&self.variable_bounds[1]);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.constraint_bounds[0]);
        upper.copy_from_slice(&self.constraint_bounds[1]);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.jacobian_pattern.clone()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.hessian_pattern.clone().unwrap_or_default()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let mut value = [0.0];
        self.remember(0, x);
        self.evaluate_at(
            self.objective.clone(),
            "the result of objective",
            x,
            &mut value,
        );
        value[0]
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.remember(1, x);
        self.evaluate_at(
            self.constraints.clone(),
            "the result of constraints",
            x,
            values,
        );
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.prepare_derivatives(x);
        self.evaluate_at(self.gradient.clone(), "the result of gradient", x, gradient);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.prepare_derivatives(x);
        self.evaluate_at(self.jacobian.clone(), "the result of jacobian", x, values);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.prepare_derivatives(x);
        let py = self.py;
        self.evaluate(
            self.hessian.clone(),
            "the result of hessian",
            values,
            |function| function.call1((arrays::new(py, x)?, arrays::new(py, y)?, objective_weight)),
        );
    }

    fn differencing(&self) -> Differencing {
        self.differencing.clone()
    }

    fn sample(&mut self, points: &[f64], objectives: &mut [f64], constraints: &mut [f64]) {
        let (py, n, m) = (self.py, self.variable_count(), self.constraint_count());
        let wanted = (!objectives.is_empty(), !constraints.is_empty());
        if self.sample.is_none() {
            for (k, x) in points.chunks_exact(n).enumerate() {
                if wanted.0 {
                    objectives[k] = self.objective(x);
                }
                if wanted.1 {
                    self.constraints(x, &mut constraints[k * m..][..m]);
                }
            }
            return;
        }
        let mut values = vec![0.0; objectives.len() + constraints.len()];
        self.evaluate(
            self.sample.clone(),
            "the values of differences",
            &mut values,
            |function| function.call1((arrays::new(py, points)?, wanted.0, wanted.1)),
        );
        let (first, rest) = values.split_at(objectives.len());
        objectives.copy_from_slice(first);
        constraints.copy_from_slice(rest);
    }

    fn hear_gradient(&mut self, x: &[f64], gradient: &[f64]) {
        if let Some(hear) = &self.hear_gradient {
            let array = |values| arrays::new(self.py, values);
            self.pending
                .guard(|| hear.call1((array(x)?, array(gradient)?)));
        }
    }

    fn has_gradient(&self) -> bool {
        self.gradient.is_some()
    }

    fn has_jacobian(&self) -> bool {
        self.jacobian.is_some() || self.jacobian_pattern.is_empty()
    }

    fn has_hessian(&self) -> bool {
        self.hessian.is_some()
    }

    fn has_hessian_pattern(&self) -> bool {
        self.hessian_pattern.is_some()
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.is_linear.get(index).is_some_and(|&flag| flag != 0.0)
    }

    fn objective_scaling(&self) -> Option<f64> {
        self.objective_scaling
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        self.variable_scaling.get(index).copied()
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        self.constraint_scaling.get(index).copied()
    }

    fn evaluation_failure(&self) -> Option<String> {
        self.failure.clone().filter(|text| !text.is_empty())
    }
}
