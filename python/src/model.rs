//! A problem from a file.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use arcnlp::{LoadOptions, Problem};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::errors::{convert, exclusive};

#[pyclass(frozen, module = "arcnlp._core")]
pub struct Model {
    model: Mutex<arcnlp::Model>,
    jacobian_count: usize,
    hessian_count: usize,
}

impl Model {
    pub fn lock(&self) -> PyResult<MutexGuard<'_, arcnlp::Model>> {
        exclusive(&self.model, "model")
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
            jacobian_count: model.jacobian_pattern().len(),
            hessian_count: model.hessian_pattern().len(),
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
        let mut hessian = model.hessian_pattern();
        hessian
            .iter_mut()
            .for_each(|(i, j)| (*i, *j) = (*i.max(j), *i.min(j)));
        data.set_item(
            "jacobian_pattern",
            arrays::new_pattern(py, &model.jacobian_pattern())?,
        )?;
        data.set_item("hessian_pattern", arrays::new_pattern(py, &hessian)?)?;
        data.set_item(
            "is_linear",
            (0..m)
                .map(|j| model.constraint_is_linear(j))
                .collect::<Vec<_>>(),
        )?;
        data.set_item("name", model.name())?;
        data.set_item("backend", model.backend().name())?;
        data.set_item("is_maximization", model.is_maximization())?;
        Ok(data)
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
        self.values(x, Problem::variable_count, Problem::gradient)
    }

    fn constraints<'py>(&self, x: &Array<'py>) -> PyResult<Array<'py>> {
        self.values(x, Problem::constraint_count, Problem::constraints)
    }

    fn jacobian<'py>(&self, x: &Array<'py>) -> PyResult<Array<'py>> {
        self.values(x, |_| self.jacobian_count, Problem::jacobian)
    }

    fn hessian<'py>(
        &self,
        x: &Array<'py>,
        y: &Array<'py>,
        objective_weight: f64,
    ) -> PyResult<Array<'py>> {
        let m = self.lock()?.constraint_count();
        let y = arrays::read(y, m, "y")?;
        self.values(
            x,
            |_| self.hessian_count,
            |model, x, values| model.hessian(x, objective_weight, &y, values),
        )
    }
}
