//! Looks for a certificate or a ray, by solving two programs that always have an optimum.
//!
//! Runaway iterates and presolve's findings only raise the suspicion: both depend on tolerances.

use super::attempt::{attempt_twice, cautious};
use super::form::Form;
use super::interior::{Context, Reached};
use super::path::Path;
use super::settings::Settings;
use super::units;
use crate::error::Result;
use crate::linalg::vector::max_norm;
use crate::linalg::{SparseColumns, Work};
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::record::{Record, sparsified};
use crate::method::request::Request;
use crate::problem::{LinearData, Problem};

/// The auxiliary programs are solved to this tolerance, whatever the user's.
const TOLERANCE: f64 = 1e-10;
/// On behalf of another method, which has iterations of its own to spend.
const BORROWED_ITERATIONS: usize = 400;

/// The problem that the evidence is for.
pub(super) struct Subject<'a, 'data> {
    pub problem: &'a mut dyn Problem,
    pub record: &'a mut Record<'data>,
    /// Its number of each row of the form.
    pub rows: &'a [usize],
}

/// For a method that has failed: offers the record Farkas's proof that the linear rows conflict, or
/// a ray of a linear or quadratic program, if there is one. No observer hears of it.
pub(crate) fn find_evidence(
    problem: &mut dyn Problem,
    monitor: &Monitor<'_>,
    record: &mut Record<'_>,
) -> Work {
    let data = record.data();
    let is_program = data.is_linear_program() || data.is_quadratic_program(problem);
    let found = if is_program {
        LinearData::of(problem, data)
            .map(|linear| ((0..data.m).collect(), Form::new(data, &linear)))
    } else if record.has_feasible_point() {
        None
    } else {
        let found = LinearData::of_linear_rows(problem, data, &data.start_within_bounds());
        found.map(|(rows, part, linear)| (rows, Form::new(&part, &linear)))
    };
    let Some((rows, form)) = found else {
        return Work::default();
    };
    // A quadratic objective falls linearly along d only if Q d = 0.
    let flat = is_program.then(|| {
        let mut values = vec![0.0; data.hessian.len()];
        problem.hessian(&vec![0.0; data.n], 1.0, &vec![0.0; data.m], &mut values);
        let triangle = data.hessian.iter().zip(values);
        let both = triangle
            .flat_map(|(&(i, k), value)| [(i, k, value), (k, i, if i == k { 0.0 } else { value })]);
        form.with_zero_rows(
            data.n,
            &both.filter(|entry| entry.2 != 0.0).collect::<Vec<_>>(),
        )
    });
    let mut quiet = Monitor::new(None, BORROWED_ITERATIONS, monitor.alarm.clone(), 1.0);
    let mut context = Context::new(Path::Arc, &Request::default(), &mut quiet);
    context.may_diverge = false;
    let mut subject = Subject {
        problem,
        record,
        rows: &rows,
    };
    // An error, such as a matrix too large, only means that no evidence is found.
    let _ = diagnose(
        &mut subject,
        &form,
        flat.as_ref(),
        &cautious(&Settings::default()),
        &mut context,
    );
    context.work
}

/// A ray must keep to the rows of `for_rays`. Gives a point of least violation, with `Done` if the
/// record has accepted evidence.
pub(super) fn diagnose(
    subject: &mut Subject<'_, '_>,
    form: &Form,
    for_rays: Option<&Form>,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Reached> {
    let (natural, mut answer, n) = (units::natural(form), form.origin(), subject.record.data().n);
    context
        .monitor
        .note("no optimum so far: minimising the violation");
    let least = solve_auxiliary(&elastic(&natural.applied_to(form)), settings, context)?;
    answer
        .x
        .copy_from_slice(&least.answer.x[..form.costs.len()]);
    natural.undo(&mut answer);
    let stop = if let Stop::Limit(_) = least.stop {
        least.stop
    } else if subject.accepts_multipliers(&answer.x[..n], &least.answer.y, &natural.rows) {
        Stop::Done
    } else if let Some(for_rays) = for_rays.filter(|form| max_norm(&form.costs) > 0.0) {
        context
            .monitor
            .note("nothing proves the problem infeasible: looking for a ray");
        find_ray(subject, &answer.x[..n], form, for_rays, settings, context)?
    } else {
        NO_EVIDENCE
    };
    Ok(Reached { stop, answer })
}

const NO_EVIDENCE: Stop = Stop::Stuck("nothing shows that there is no optimum");

impl Subject<'_, '_> {
    /// By Farkas's lemma, the multipliers at the least violation prove it.
    fn accepts_multipliers(&mut self, x: &[f64], y: &[f64], units: &[f64]) -> bool {
        let data = self.record.data();
        let (mut weights, mut all_units) = (vec![0.0; data.m], vec![0.0; data.m]);
        for ((&j, y), &unit) in self.rows.iter().zip(y).zip(units) {
            let bound = if *y < 0.0 {
                data.c_upper[j]
            } else {
                data.c_lower[j]
            };
            (weights[j], all_units[j]) = (if bound.is_finite() { -y } else { 0.0 }, unit);
        }
        let candidates = || sparsified(&weights, |j| all_units[j]);
        let is_accepted = self
            .record
            .offer_certificates(self.problem, x, candidates())
            .is_ok();
        // The proof holds at any point, and the user is better served by the least violated one.
        if is_accepted && let Some(best) = self.record.least_squares_point() {
            let _ = self
                .record
                .offer_certificates(self.problem, &best, candidates());
        }
        is_accepted
    }
}

/// The ray starts from `x` if that is accurate enough.
fn find_ray(
    Subject {
        problem, record, ..
    }: &mut Subject<'_, '_>,
    x: &[f64],
    form: &Form,
    for_rays: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Stop> {
    let natural = units::natural(for_rays);
    let cone = recession_cone(&natural.applied_to(for_rays));
    let steepest = solve_auxiliary(&cone, settings, context)?;
    if let Stop::Limit(_) = steepest.stop {
        return Ok(steepest.stop);
    } else if cone.objective(&steepest.answer.x) > -TOLERANCE {
        return Ok(NO_EVIDENCE);
    }
    let open = |i: usize| steepest.answer.x[i].clamp(cone.lower[i], cone.upper[i]);
    let direction: Vec<f64> = (0..x.len()).map(open).collect();
    let rays = || sparsified(&direction, |i| natural.columns[i]);
    if record.offer_rays(*problem, x, rays()) {
        return Ok(Stop::Done);
    }
    context.monitor.note("looking for a feasible point");
    let without_costs = Form {
        costs: vec![0.0; form.costs.len()],
        ..form.clone()
    };
    let found = solve_auxiliary(&without_costs, &Settings::default(), context)?;
    Ok(match found.stop {
        Stop::Limit(_) => found.stop,
        _ if record.offer_rays(*problem, &found.answer.x[..x.len()], rays()) => Stop::Done,
        _ => NO_EVIDENCE,
    })
}

/// Even a run that fails may leave evidence that the judge accepts.
fn solve_auxiliary(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Reached> {
    let tolerance = std::mem::replace(&mut context.tolerance, TOLERANCE);
    let reached = attempt_twice(form, settings, context, &mut |_| true);
    context.tolerance = tolerance;
    reached
}

/// Minimise Σ (p + q) subject to Ax + p − q = b, with p, q ≥ 0.
fn elastic(form: &Form) -> Form {
    let (m, n) = form.sizes();
    let added = (0..m).flat_map(|i| [(i, n + 2 * i, 1.0), (i, n + 2 * i + 1, -1.0)]);
    let extended = |values: &[f64], value: f64| [values, &vec![value; 2 * m]].concat();
    Form {
        matrix: SparseColumns::new(m, n + 2 * m, form.matrix.entries().chain(added)),
        right_side: form.right_side.clone(),
        costs: extended(&vec![0.0; n], 1.0),
        constant: 0.0,
        lower: extended(&form.lower, 0.0),
        upper: extended(&form.upper, f64::INFINITY),
    }
}

/// Minimise the slope over the directions in the unit box that no constraint stops.
fn recession_cone(form: &Form) -> Form {
    let open = |bounds: &[f64]| -> Vec<f64> {
        let direction = |bound: &f64| {
            if bound.is_finite() {
                0.0
            } else {
                bound.signum()
            }
        };
        bounds.iter().map(direction).collect()
    };
    let (lower, upper) = (open(&form.lower), open(&form.upper));
    let movable = |j: usize| {
        if lower[j] < upper[j] {
            form.costs[j]
        } else {
            0.0
        }
    };
    let mut costs: Vec<f64> = (0..lower.len()).map(movable).collect();
    // Large costs are left as they are, up to a point, so that they do not hide a small one.
    let largest = max_norm(&costs).max(f64::MIN_POSITIVE);
    let unit = largest.min(1.0).max(1e-4 * largest);
    costs.iter_mut().for_each(|cost| *cost /= unit);
    Form {
        matrix: form.matrix.clone(),
        right_side: vec![0.0; form.right_side.len()],
        costs,
        constant: 0.0,
        lower,
        upper,
    }
}
