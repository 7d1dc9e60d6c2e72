//! Options, and a solver that keeps its work space.

use std::sync::Mutex;

use arcnlp::{Conflict, Hint, IpoptOptions, Minima, Problem, Solution};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::callbacks::Callbacks;
use crate::errors::{Nesting, Pending, convert, exclusive};
use crate::model::Model;
use crate::report;
use crate::starts::Search;
use crate::watch::{Console, Watch};

/// Under Ipopt's names, and under arcnlp's with the prefix `arcnlp.`.
#[pyclass(module = "arcnlp._core")]
pub struct Options(pub IpoptOptions);

#[pymethods]
impl Options {
    #[new]
    fn new(stands_in: bool) -> Self {
        Self(if stands_in {
            IpoptOptions::standing_in()
        } else {
            IpoptOptions::new()
        })
    }

    #[staticmethod]
    fn is_ipopts(name: &str) -> bool {
        IpoptOptions::type_of(name).is_some()
    }

    fn set(&mut self, name: &str, value: &str) -> PyResult<()> {
        self.0.set(name, value).map(drop).map_err(convert)
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// A copy that Ipopt's option file has overridden.
    fn with_file(&self) -> PyResult<Self> {
        let mut options = self.0.clone();
        options.read_option_file().map_err(convert)?;
        Ok(Self(options))
    }
}

/// How to solve, from a `Run` of `_functions.py`.
#[derive(FromPyObject)]
pub struct Run<'py> {
    options: PyRef<'py, Options>,
    x: Option<Array<'py>>,
    y: Option<Array<'py>>,
    z: Option<Array<'py>>,
    callback: Option<Py<PyAny>>,
    explains: bool,
    search: Option<Search>,
}

/// The same with nothing that needs the interpreter's lock.
pub struct Plan {
    pub ipopt: IpoptOptions,
    pub options: arcnlp::Options,
    pub callback: Option<Py<PyAny>>,
    explains: bool,
    search: Option<Search>,
}

/// The solution, its hints, its conflict, and what else several starts have found.
type Ending = (Solution, Vec<Hint>, Option<Conflict>, Option<Minima>);

impl Plan {
    pub fn new(run: Run<'_>, problem: &dyn Problem) -> PyResult<Self> {
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        let read = |part: Option<Array<'_>>, count, name| {
            part.map(|part| arrays::read(&part, count, name))
                .transpose()
        };
        let (x, y, z) = (
            read(run.x, n, "x0")?,
            read(run.y, m, "y0")?,
            read(run.z, n, "z0")?,
        );
        let mut options = arcnlp::Options::default();
        // A warm start keeps `auto` from `qp`, so the problem's own start must not pass for one.
        let x = x.filter(|x| {
            let mut own = vec![0.0; n];
            problem.start(&mut own);
            *x != own
        });
        if x.is_some() || y.is_some() || z.is_some() {
            options.warm_start_from(x.as_deref(), y.as_deref(), z.as_deref());
        }
        Ok(Self {
            ipopt: run.options.0.clone(),
            options,
            callback: run.callback,
            explains: run.explains,
            search: run.search,
        })
    }

    fn execute(
        &self,
        solver: &mut arcnlp::Solver,
        problem: &mut dyn Problem,
        pending: &Pending,
    ) -> PyResult<Ending> {
        let _nesting = Nesting::enter()?;
        let (solution, minima) = match &self.search {
            Some(search) => {
                let minima = search.run(self, problem, pending)?;
                (minima.best.clone(), Some(minima))
            }
            None => (self.solve_once(solver, problem, pending)?, None),
        };
        let (hints, conflict) = if self.explains && !pending.is_set() {
            (solution.hints(problem), solution.conflict(problem))
        } else {
            (Vec::new(), None)
        };
        Ok((solution, hints, conflict, minima))
    }

    fn solve_once(
        &self,
        solver: &mut arcnlp::Solver,
        problem: &mut dyn Problem,
        pending: &Pending,
    ) -> PyResult<Solution> {
        let (mut console, mut watch) = (
            Console(pending),
            Watch::new(self.callback.as_ref(), pending),
        );
        let solution = self.ipopt.solve(
            solver,
            problem,
            self.options.clone(),
            Some(&mut console),
            Some(&mut watch),
        );
        solution.map_err(convert)
    }
}

/// A callback's exception comes before any error that it led to.
fn conclude(
    py: Python<'_>,
    pending: Pending,
    ending: PyResult<Ending>,
) -> PyResult<Bound<'_, PyDict>> {
    pending.raise()?;
    let (solution, hints, conflict, minima) = ending?;
    let fields = report::solution(py, &solution, &hints)?;
    if let Some(conflict) = &conflict {
        report::add_conflict(&fields, conflict)?;
    }
    if let Some(minima) = &minima {
        report::add_minima(&fields, minima)?;
    }
    Ok(fields)
}

#[pyclass(frozen, module = "arcnlp._core")]
pub struct Solver(Mutex<arcnlp::Solver>);

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Self {
        Self(Mutex::default())
    }

    /// Releases the interpreter's lock while it runs.
    fn solve_model<'py>(
        &self,
        py: Python<'py>,
        model: &Model,
        run: Run<'py>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (mut model, mut solver) = (model.lock()?, exclusive(&self.0, "model")?);
        let (model, solver) = (&mut *model, &mut *solver);
        let (plan, pending) = (Plan::new(run, model)?, Pending::default());
        let ending = py.detach(|| plan.execute(solver, model, &pending));
        conclude(py, pending, ending)
    }

    fn solve_functions<'py>(
        &self,
        functions: &Bound<'py, PyAny>,
        run: Run<'py>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (mut solver, pending) = (exclusive(&self.0, "problem")?, Pending::default());
        let mut problem = Callbacks::new(functions, &pending)?;
        let ending = Plan::new(run, &problem)?.execute(&mut solver, &mut problem, &pending);
        conclude(functions.py(), pending, ending)
    }
}
