//! A problem from a file.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock};

use arcnlp::{LoadOptions, Problem};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::errors::{convert, exclusive};

#[pyclass(frozen, module = "arcnlp._core")]
pub struct Model {
    model: Mutex<arcnlp::Model>,
    /// Counted on first use, since a model that a solve reformulates may be too dense for that.
    jacobian_count: OnceLock<usize>,
    hessian_count: OnceLock<usize>,
}

impl Model {
    pub fn lock(&self) -> PyResult<MutexGuard<'_, arcnlp::Model>> {
        exclusive(&self.model, "model")
    }

    /// An error if its derivatives as written are too dense.
    fn planned(&self, with_hessian: bool) -> PyResult<MutexGuard<'_, arcnlp::Model>> {
        let model = self.lock()?;
        model.plan_derivatives(with_hessian).map_err(convert)?;
        Ok(model)
    }

    /// The `count` values that `evaluate` writes for this x.
    fn values<'py>(
        &self,
        x: &Array<'py>,
        count: impl FnOnce(&arcnlp::Model) -> usize,
        evaluate: impl FnOnce(&mut arcnlp::Model, &[f64], &mut [f64]),
    ) -> PyResult<Array<'py>> {
        let mut model = self.lock()?;
        let (point, mut values) = (
            arrays::read(x, model.variable_count(), "x")?,
            vec![0.0; count(&model)],
        );
        if !values.is_empty() {
            evaluate(&mut model, &point, &mut values);
        }
        arrays::new(x.py(), &values)
    }
}

/// From 1e20 a bound is none.
fn bounds(count: usize, write: impl FnOnce(&mut [f64], &mut [f64])) -> [Vec<f64>; 2] {
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; count], vec![f64::INFINITY; count]);
    write(&mut lower, &mut upper);
    lower
        .iter_mut()
        .filter(|bound| **bound <= -1e20)
        .for_each(|bound| *bound = f64::NEG_INFINITY);
    upper
        .iter_mut()
        .filter(|bound| **bound >= 1e20)
        .for_each(|bound| *bound = f64::INFINITY);
    [lower, upper]
}

#[pymethods]
impl Model {
    #[new]
    fn load(
        py: Python<'_>,
        problem: PathBuf,
        backend: &str,
        parameters: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let mut options = LoadOptions::default();
        (options.backend, options.parameters) = (backend.parse().map_err(convert)?, parameters);
        let model = py
            .detach(|| arcnlp::load(problem, &options))
            .map_err(convert)?;
        Ok(Self {
            jacobian_count: OnceLock::new(),
            hessian_count: OnceLock::new(),
            model: Mutex::new(model),
        })
    }

    /// All that does not depend on a point, under the names of `arcnlp.Model`'s attributes.
    fn data<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (model, data) = (self.lock()?, PyDict::new(py));
        let (n, m) = (model.variable_count(), model.constraint_count());
        let [xl, xu] = bounds(n, |lower, upper| model.variable_bounds(lower, upper));
        let [cl, cu] = bounds(m, |lower, upper| model.constraint_bounds(lower, upper));
        let mut x0 = vec![0.0; n];
        model.start(&mut x0);
        for (name, values) in [("x0", x0), ("xl", xl), ("xu", xu), ("cl", cl), ("cu", cu)] {
            data.set_item(name, arrays::new(py, &values)?)?;
        }
        data.set_item("name", model.name())?;
        data.set_item("backend", model.backend().name())?;
        data.set_item("is_maximization", model.is_maximization())?;
        Ok(data)
    }

    fn jacobian_pattern<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::new_pattern(py, &self.planned(false)?.jacobian_pattern())?.into_bound_py_any(py)
    }

    fn hessian_pattern<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let mut pattern = self.planned(true)?.hessian_pattern();
        (pattern.iter_mut()).for_each(|(i, j)| (*i, *j) = (*i.max(j), *i.min(j)));
        arrays::new_pattern(py, &pattern)?.into_bound_py_any(py)
    }

    fn is_linear(&self) -> PyResult<Vec<bool>> {
        let model = self.planned(false)?;
        Ok((0..model.constraint_count())
            .map(|j| model.constraint_is_linear(j))
            .collect())
    }

    fn variable_names(&self) -> PyResult<Vec<Option<String>>> {
        let model = self.lock()?;
        Ok((0..model.variable_count())
            .map(|i| model.variable_name(i))
            .collect())
    }

    fn constraint_names(&self) -> PyResult<Vec<Option<String>>> {
        let model = self.lock()?;
        Ok((0..model.constraint_count())
            .map(|j| model.constraint_name(j))
            .collect())
    }

    fn starting_multipliers<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<(Array<'py>, Array<'py>)>> {
        let model = self.lock()?;
        let both = |(y, z)| Ok((arrays::new(py, y)?, arrays::new(py, z)?));
        model.starting_multipliers().map(both).transpose()
    }

    fn objective(&self, x: &Array<'_>) -> PyResult<f64> {
        let mut model = self.lock()?;
        let point = arrays::read(x, model.variable_count(), "x")?;
        Ok(model.objective(&point))
    }

    fn gradient<'py>(&self, x: &Array<'py>) -> PyResult<Array<'py>> {
        drop(self.planned(false)?);
        self.values(x, Problem::variable_count, Problem::gradient)
    }

    fn constraints<'py>(&self, x: &Array<'py>) -> PyResult<Array<'py>> {
        self.values(x, Problem::constraint_count, Problem::constraints)
    }

    fn jacobian<'py>(&self, x: &Array<'py>) -> PyResult<Array<'py>> {
        drop(self.planned(false)?);
        self.values(
            x,
            |model| {
                *self
                    .jacobian_count
                    .get_or_init(|| model.jacobian_pattern().len())
            },
            Problem::jacobian,
        )
    }

    fn hessian<'py>(
        &self,
        x: &Array<'py>,
        y: &Array<'py>,
        objective_weight: f64,
    ) -> PyResult<Array<'py>> {
        let m = self.planned(true)?.constraint_count();
        let y = arrays::read(y, m, "y")?;
        self.values(
            x,
            |model| {
                *self
                    .hessian_count
                    .get_or_init(|| model.hessian_pattern().len())
            },
            |model, x, values| model.hessian(x, objective_weight, &y, values),
        )
    }
}
