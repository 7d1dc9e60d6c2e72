//! The derivatives of a solution, with dictionaries for the library's structs.

use std::collections::BTreeMap;
use std::sync::Mutex;

use arcnlp::{Flaw, Perturbation, Problem, Side, Weights};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::callbacks::Callbacks;
use crate::errors::{Nesting, Pending, convert};
use crate::model::Model;
use crate::report::fields;

type Fields<'py> = Bound<'py, PyDict>;
/// The cause, the message, the variables and the constraints.
type FlawFields = (&'static str, String, Vec<usize>, Vec<usize>);

#[pyclass(frozen, module = "arcnlp._core")]
pub struct Sensitivity(Mutex<arcnlp::Sensitivity>);

impl Sensitivity {
    /// Releases the interpreter's lock. No Python code runs meanwhile, so threads may wait in turn.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        run: impl FnOnce(&mut arcnlp::Sensitivity) -> T + Send,
    ) -> T {
        py.detach(|| {
            run(&mut self
                .0
                .lock()
                .unwrap_or_else(|poisoned| poisoned.into_inner()))
        })
    }
}

#[pymethods]
impl Sensitivity {
    #[staticmethod]
    fn of_model(model: &Model, x: &Array<'_>, y: &Array<'_>) -> PyResult<Self> {
        let (py, mut model) = (x.py(), model.lock()?);
        let model = &mut *model;
        let [x, y] = read_point(model, x, y)?;
        let found = py.detach(|| arcnlp::Sensitivity::at(model, &x, &y));
        Ok(Self(Mutex::new(found.map_err(convert)?)))
    }

    #[staticmethod]
    fn of_functions(functions: &Bound<'_, PyAny>, x: &Array<'_>, y: &Array<'_>) -> PyResult<Self> {
        let (pending, _nesting) = (Pending::default(), Nesting::enter()?);
        let mut problem = Callbacks::new(functions, &pending)?;
        let [x, y] = read_point(&problem, x, y)?;
        let found = arcnlp::Sensitivity::at(&mut problem, &x, &y);
        pending.raise()?;
        Ok(Self(Mutex::new(found.map_err(convert)?)))
    }

    fn describe<'py>(&self, py: Python<'py>) -> PyResult<Fields<'py>> {
        let (found, sides, weak) = self.with(py, |it| {
            let sides = [it.variable_sides(), it.constraint_sides()];
            (
                it.flaws(),
                sides.map(|sides| sides.iter().map(code).collect::<Vec<_>>()),
                [it.weak_variables(), it.weak_constraints()],
            )
        });
        fields! { py,
            flaws: flaws(&found),
            active_bounds: arrays::new_indices(py, &sides[0])?,
            weak_bounds: codes(&weak[0]),
            weak_constraints: codes(&weak[1]),
            active_constraints: arrays::new_indices(py, &sides[1])?,
        }
    }

    fn forward<'py>(&self, given: &Fields<'py>) -> PyResult<Fields<'py>> {
        let (py, change) = (given.py(), read_perturbation(given)?);
        let rates = self.with(py, |it| it.forward(&change)).map_err(convert)?;
        fields! { py,
            objective: rates.objective,
            x: arrays::new(py, &rates.x)?,
            y: arrays::new(py, &rates.y)?,
            z: arrays::new(py, &rates.z)?,
            flaws: flaws(&rates.flaws),
        }
    }

    fn reverse<'py>(&self, given: &Fields<'py>) -> PyResult<Fields<'py>> {
        let (py, mut weights) = (given.py(), Weights::default());
        weights.objective = number(given, "objective")?;
        (weights.x, weights.y, weights.z) = (
            vector(given, "x")?,
            vector(given, "y")?,
            vector(given, "z")?,
        );
        let found = self.with(py, |it| it.reverse(&weights)).map_err(convert)?;
        let (by, array) = (&found.by, |values: &[f64]| arrays::new(py, values));
        fields! { py,
            prices: array(&by.prices)?,
            right_sides: array(&by.right_sides)?,
            fixed: array(&by.fixed)?,
            xl: array(&by.xl)?,
            xu: array(&by.xu)?,
            cl: array(&by.cl)?,
            cu: array(&by.cu)?,
            objective: by.objective,
            gradient: array(&by.gradient)?,
            constraints: array(&by.constraints)?,
            flaws: flaws(&found.flaws),
        }
    }

    fn step<'py>(&self, given: &Fields<'py>) -> PyResult<Fields<'py>> {
        let (py, change) = (given.py(), read_perturbation(given)?);
        let end = self.with(py, |it| it.step(&change)).map_err(convert)?;
        fields! { py,
            objective: end.objective,
            x: arrays::new(py, &end.x)?,
            y: arrays::new(py, &end.y)?,
            z: arrays::new(py, &end.z)?,
            changed_bounds: codes(&end.changed_variables),
            changed_constraints: codes(&end.changed_constraints),
            flaws: flaws(&end.flaws),
        }
    }

    fn reduced_hessian<'py>(
        &self,
        py: Python<'py>,
        variables: Option<Vec<usize>>,
    ) -> PyResult<Fields<'py>> {
        let found = self.with(py, |it| it.reduced_hessian(variables.as_deref()));
        let found = found.map_err(convert)?;
        fields! { py,
            variables: &found.variables,
            matrix: arrays::new(py, &found.matrix)?,
            inverse: arrays::new(py, &found.inverse)?,
            flaws: flaws(&found.flaws),
        }
    }
}

fn read_point(problem: &dyn Problem, x: &Array<'_>, y: &Array<'_>) -> PyResult<[Vec<f64>; 2]> {
    Ok([
        arrays::read(x, problem.variable_count(), "x")?,
        arrays::read(y, problem.constraint_count(), "y")?,
    ])
}

fn read_perturbation(given: &Fields<'_>) -> PyResult<Perturbation> {
    let mut change = Perturbation::default();
    change.objective = number(given, "objective")?;
    for (name, part) in [
        ("prices", &mut change.prices),
        ("right_sides", &mut change.right_sides),
        ("fixed", &mut change.fixed),
        ("xl", &mut change.xl),
        ("xu", &mut change.xu),
        ("cl", &mut change.cl),
        ("cu", &mut change.cu),
        ("gradient", &mut change.gradient),
        ("constraints", &mut change.constraints),
    ] {
        *part = vector(given, name)?;
    }
    Ok(change)
}

fn number(given: &Fields<'_>, name: &str) -> PyResult<f64> {
    given
        .get_item(name)?
        .map_or(Ok(0.0), |value| value.extract())
}

fn vector(given: &Fields<'_>, name: &str) -> PyResult<Vec<f64>> {
    (given.get_item(name)?).map_or(Ok(Vec::new()), |value| {
        arrays::read(&value, value.len()?, name)
    })
}

/// As in the result of a fit.
fn code(side: &Side) -> i64 {
    match side {
        Side::Free => 0,
        Side::Lower | Side::Both => -1,
        Side::Upper => 1,
    }
}

fn codes(all: &[(usize, Side)]) -> BTreeMap<usize, i64> {
    (all.iter().map(|(index, side)| (*index, code(side)))).collect()
}

fn flaws(all: &[Flaw]) -> Vec<FlawFields> {
    let describe = |it: &Flaw| {
        (
            it.cause.name(),
            it.to_string(),
            it.variables.clone(),
            it.constraints.clone(),
        )
    };
    all.iter().map(describe).collect()
}
