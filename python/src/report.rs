//! A solution and an iteration as dictionaries, with the fields of the classes in `_result.py`.

use arcnlp::{Conflict, ConflictMember, Hint, Iteration, Minima, Solution, Status, Verification};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays;

macro_rules! fields {
    ($py:expr, $($name:ident: $value:expr,)*) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(pyo3::intern!($py, stringify!($name)), $value)?;)*
        Ok(fields)
    }};
}
pub(crate) use fields;

pub fn solution<'py>(
    py: Python<'py>,
    solution: &Solution,
    hints: &[Hint],
) -> PyResult<Bound<'py, PyDict>> {
    let optional = |values: &Option<Vec<f64>>| {
        values
            .as_ref()
            .map(|values| arrays::new(py, values))
            .transpose()
    };
    fields! { py,
        method: solution.method.name(),
        status: solution.status.name(),
        success: solution.is_solved(),
        message: &solution.message,
        objective: solution.objective,
        iterations: solution.iterations,
        factorizations: solution.factorizations,
        objective_evaluations: solution.objective_evaluations,
        gradient_evaluations: solution.gradient_evaluations,
        hessian_evaluations: solution.hessian_evaluations,
        constraint_violation: solution.constraint_violation,
        dual_infeasibility: solution.dual_infeasibility,
        complementarity: solution.complementarity,
        seconds: solution.seconds,
        evaluation_seconds: solution.split.evaluation,
        analysis_seconds: solution.split.analysis,
        factorization_seconds: solution.split.factorization,
        linear_solve_seconds: solution.split.solves,
        x: arrays::new(py, &solution.x)?,
        y: arrays::new(py, &solution.y)?,
        z: arrays::new(py, &solution.z)?,
        ray: optional(&solution.ray)?,
        certificate: optional(&solution.certificate)?,
        hessian: solution.hessian.name(),
        hints: hints.iter().map(Hint::to_string).collect::<Vec<_>>(),
    }
}

/// Adds what several starts have found to the fields of the best.
pub fn add_minima(fields: &Bound<'_, PyDict>, minima: &Minima) -> PyResult<()> {
    let (py, mut solutions) = (fields.py(), Vec::new());
    for minimum in &minima.distinct {
        let (solution, array) = (&minimum.solution, |values| arrays::new(py, values));
        let described: PyResult<_> = fields! { py,
            objective: solution.objective,
            status: solution.status.name(),
            count: minimum.count,
            start: minimum.start,
            x: array(&solution.x)?,
            y: array(&solution.y)?,
            z: array(&solution.z)?,
        };
        solutions.push(described?);
    }
    let failures = PyDict::new(py);
    for (status, count) in &minima.failures {
        failures.set_item(status.name(), count)?;
    }
    fields.set_item("starts", minima.starts)?;
    fields.set_item("solutions", solutions)?;
    fields.set_item("failures", failures)
}

/// As in the program's JSON.
pub fn add_conflict(result: &Bound<'_, PyDict>, conflict: &Conflict) -> PyResult<()> {
    let py = result.py();
    let member = |member: &ConflictMember| -> PyResult<Bound<'_, PyDict>> {
        fields! { py,
            index: member.index,
            name: &member.name,
            relation: member.relation,
            value: member.value,
            weight: member.weight,
        }
    };
    let all = |members: &[ConflictMember]| members.iter().map(member).collect::<PyResult<Vec<_>>>();
    let fields: PyResult<_> = fields! { py,
        constraints: all(&conflict.constraints)?,
        bounds: all(&conflict.bounds)?,
        irreducible: conflict.is_irreducible,
    };
    result.set_item("conflict", fields?)
}

pub fn verification<'py>(py: Python<'py>, found: &Verification) -> PyResult<Bound<'py, PyDict>> {
    let measures = found.measures.iter();
    fields! { py,
        holds: found.holds,
        proves: found.proves.map(Status::name),
        message: &found.message,
        objective: found.objective,
        constraint_violation: found.constraint_violation,
        has_estimates: found.has_estimates,
        measures: measures.map(|m| (m.name, m.value, m.limit, &m.place)).collect::<Vec<_>>(),
    }
}

pub fn iteration<'py>(py: Python<'py>, iteration: &Iteration<'_>) -> PyResult<Bound<'py, PyDict>> {
    fields! { py,
        number: iteration.number,
        objective: iteration.objective,
        primal_infeasibility: iteration.primal_infeasibility,
        dual_infeasibility: iteration.dual_infeasibility,
        barrier: iteration.barrier,
        step_norm: iteration.step_norm,
        regularization: iteration.regularization,
        primal_step: iteration.primal_step,
        dual_step: iteration.dual_step,
        trials: iteration.trials,
        kind: iteration.kind.name(),
        x: arrays::new(py, iteration.x)?,
        y: arrays::new(py, iteration.y)?,
        z: arrays::new(py, iteration.z)?,
    }
}
