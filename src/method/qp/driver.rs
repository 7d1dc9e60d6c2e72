//! Sets a program up, runs the iteration, and looks for evidence if that finds no optimum.

use super::convexity::{self, Convexity};
use super::form::Form;
use super::interior::{Interior, STALLED};
use super::scaling;
use crate::error::{Error, Result};
use crate::linalg::{Shape, SymmetricSolver};
use crate::method::entry::Memory;
use crate::method::lp::find_evidence;
use crate::method::monitor::Monitor;
use crate::method::outcome::{Ending, Stop};
use crate::method::record::Record;
use crate::method::request::Request;
use crate::problem::Problem;

/// The analysed matrix, and the variables and rows that it is for.
struct Workspace {
    variables: Vec<u32>,
    rows: Vec<u32>,
    solver: SymmetricSolver,
}

const NOT_CONVEX: Stop = Stop::Stuck("the objective is not convex");

pub(super) fn solve(
    problem: &mut dyn Problem,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
    record: &mut Record<'_>,
) -> Result<Ending> {
    let data = record.data();
    if !(data.is_linear_program() || data.is_quadratic_program(problem)) {
        let message = "qp needs a problem that declares linear constraints and a quadratic objective: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    let form = Form::of_curvature(problem, data);
    let convexity = convexity::at_a_glance(&form);
    if convexity == Convexity::Refuted {
        return Ok(Ending::at_once(NOT_CONVEX));
    }
    let Some(mut form) = form.complete(problem, data) else {
        return Ok(Ending::at_once(Stop::Stuck("a coefficient is not finite")));
    };
    if form.n() == 0 {
        return Ok(Ending::at_once(Stop::Stuck("no variable is free")));
    }
    scaling::scale(&mut form);
    let mut solver = prepare_solver(&form, request.threads, memory)?;
    solver.alarm.clone_from(&monitor.alarm);
    let mut ending = Ending::at_once(NOT_CONVEX);
    if convexity == Convexity::Certain || convexity::by_factorization(&form, &mut solver) {
        let mut interior = Interior::new(&form, &mut solver);
        ending.stop = interior.run(monitor, record);
        ending.iterations = interior.iterations;
        // A breakdown of the factors says nothing of the program, and the search can be costly.
        if ending.stop == STALLED && !record.is_settled() {
            ending.work = find_evidence(problem, monitor, record);
            if record.is_settled() {
                ending.stop = Stop::Done;
            }
        }
    }
    ending.work += solver.work;
    memory.keep(Workspace {
        variables: form.variables,
        rows: form.rows,
        solver,
    });
    Ok(ending)
}

fn prepare_solver(form: &Form, threads: usize, memory: &mut Memory) -> Result<SymmetricSolver> {
    let fits = |kept: &Workspace| kept.variables == form.variables && kept.rows == form.rows;
    let mut solver = match memory.take().filter(fits) {
        Some(Workspace { mut solver, .. }) => {
            solver.reset(threads);
            solver
        }
        None => {
            let shape = Shape {
                primal: form.n(),
                dual: form.rows.len(),
            };
            let entries = form.quadratic.iter().chain(form.matrix.iter());
            SymmetricSolver::quasi_definite(shape, entries.map(|(i, k, _)| (i, k)), threads)?
        }
    };
    solver.load(&[&form.quadratic.values, &form.matrix.values]);
    Ok(solver)
}
