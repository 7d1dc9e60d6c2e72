//! Phase one: finds a point that satisfies every inequality strictly.

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::Stop;
use super::form::{Form, Point};
use crate::linalg::Work;
use crate::method::Status;
use crate::method::entry::Memory;
use crate::method::filter;
use crate::method::monitor::Monitor;
use crate::method::record::Record;
use crate::method::request::Request;
use crate::method::{Iteration, StepKind};
use crate::problem::Problem;
use crate::problem::Structure;
use crate::verdict::{Tolerances, USUAL_VIOLATION};

/// Phase one stops once every constraint holds by this much. A deeper point would be farther
/// away, and Algorithm Gamma would drop more Hessians.
const DEPTH: f64 = 0.5;

/// The largest value among the constraints, without the bounds on variables.
pub(super) fn largest_constraint(form: &Form<'_>, point: &Point) -> f64 {
    let values = point.g[form.bound_count..].iter();
    values.copied().fold(f64::NEG_INFINITY, f64::max)
}

/// Minimises the largest constraint from `point`, which becomes the best point found. Returns
/// how the run ended, unless it stopped early at a deep point. `steps` counts the iterations.
pub(super) fn phase_one(
    form: &mut Form<'_>,
    point: &mut Point,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    steps: &mut usize,
    work: &mut Work,
) -> Result<Option<Status>, Stop> {
    let mut least = largest_constraint(form, point);
    if least <= -DEPTH {
        return Ok(None);
    }
    monitor.note("phase one: looking for a Slater point");
    let request = Request {
        threads: request.threads,
        ..Request::default()
    };
    let (max_iterations, alarm) = (monitor.max_iterations, monitor.alarm.clone());
    let (n, shared) = (form.n, &RefCell::new(form));
    let mut problem = PhaseOne::new(shared, point, least);
    let (mut latest, mut limit) = (point.clone(), None);
    let mut observer = |iteration: &Iteration<'_>| {
        let (Some(x), form) = (iteration.x.get(..n), &mut *shared.borrow_mut()) else {
            return ControlFlow::Continue(());
        };
        latest.x.copy_from_slice(x);
        form.evaluate(&mut latest);
        let largest = largest_constraint(form, &latest);
        if largest < least && latest.g.iter().all(|g| g.is_finite()) {
            least = largest;
            point.clone_from(&latest);
        }
        *steps = iteration.number;
        if least <= -DEPTH {
            return ControlFlow::Break(());
        }
        limit = monitor.report(Iteration {
            objective: latest.objective,
            primal_infeasibility: latest.violation(),
            kind: StepKind::Restoration,
            x: &form.standard.x,
            ..*iteration
        });
        limit.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    };
    let mut inner = Monitor::new(Some(&mut observer), max_iterations, alarm, 1.0);
    let data = Structure::of(&problem)?;
    let tolerances = Tolerances::new(request.tolerance, Tolerances::ACCEPTABLE, USUAL_VIOLATION);
    let mut record = Record::new(&data, tolerances);
    let ending = filter::solve(
        true,
        &mut problem,
        &request,
        &mut inner,
        &mut Memory::default(),
        &mut record,
    )?;
    let run = record.conclude(&mut problem, ending);
    work.factorizations += run.work.factorizations;
    match limit {
        Some(status) => Err(status.into()),
        None => Ok((least > -DEPTH).then_some(run.status)),
    }
}

/// Minimise t subject to gᵢ(x) ≤ t for the constraints, t ≥ −2 `DEPTH`, and the bounds on x.
struct PhaseOne<'s, 'f, 'a> {
    form: &'s RefCell<&'f mut Form<'a>>,
    /// The first row of g that is a constraint, and its first entry in the Jacobian.
    first: usize,
    start: Vec<f64>,
    point: Point,
    gradient: Vec<f64>,
    values: Vec<f64>,
}

impl<'s, 'f, 'a> PhaseOne<'s, 'f, 'a> {
    fn new(form: &'s RefCell<&'f mut Form<'a>>, point: &Point, largest: f64) -> Self {
        Self {
            form,
            first: form.borrow().bound_count,
            start: [&point.x[..], &[largest + 1.0]].concat(),
            point: point.clone(),
            gradient: point.x.clone(),
            values: Vec::new(),
        }
    }

    /// The place of t.
    fn n(&self) -> usize {
        self.point.x.len()
    }
}

impl Problem for PhaseOne<'_, '_, '_> {
    fn variable_count(&self) -> usize {
        self.n() + 1
    }

    fn constraint_count(&self) -> usize {
        self.point.g.len() - self.first
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        let (n, form) = (self.n(), self.form.borrow());
        lower[..n].copy_from_slice(&form.standard.lower[..n]);
        upper[..n].copy_from_slice(&form.standard.upper[..n]);
        lower[n] = -2.0 * DEPTH;
    }

    fn constraint_bounds(&self, _lower: &mut [f64], upper: &mut [f64]) {
        upper.fill(0.0);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let form = self.form.borrow();
        let entries = form.jacobian_pattern().skip(self.first);
        let of_t = (0..self.constraint_count()).map(|row| (row, self.n()));
        let of_x = entries.map(|(row, column)| (row - self.first, column));
        of_x.chain(of_t).collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.form.borrow().hessian_pattern().collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        x[self.n()]
    }

    fn gradient(&mut self, _x: &[f64], gradient: &mut [f64]) {
        gradient.fill(0.0);
        gradient[self.n()] = 1.0;
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        let n = self.n();
        self.point.x.copy_from_slice(&x[..n]);
        self.form.borrow_mut().evaluate(&mut self.point);
        for (value, g) in values.iter_mut().zip(&self.point.g[self.first..]) {
            *value = g - x[n];
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let mut form = self.form.borrow_mut();
        self.values.resize(form.columns.len(), 0.0);
        form.derivatives(
            &x[..self.point.x.len()],
            &mut self.gradient,
            &mut self.values,
        );
        let (of_x, of_t) = values.split_at_mut(self.values.len() - self.first);
        of_x.copy_from_slice(&self.values[self.first..]);
        of_t.fill(-1.0);
    }

    fn hessian(&mut self, x: &[f64], _objective_weight: f64, y: &[f64], values: &mut [f64]) {
        let (x, multipliers) = (&x[..self.n()], (self.first..).zip(y.iter().copied()));
        (self.form.borrow_mut()).hessian(x, 0.0, multipliers, &mut self.values);
        values.copy_from_slice(&self.values);
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.form.borrow().is_linear(self.first + index)
    }
}
