//! Algorithms ISQCQP, NISQCQP1 and NISQCQP2.

use std::convert::Infallible;

use super::form::{Form, Point};
use super::model::Model;
use super::search::{Rule, Search};
use super::settings::{Accuracy, Settings};
use super::subproblem::{Data, Inexactness, Subproblem};
use super::{Stop, gamma, outside_class, slater};
use crate::error::{Error, Result};
use crate::linalg::Work;
use crate::linalg::vector::{max_norm, two_norm};
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::method::start::{push_inside, undefined_function};
use crate::method::{Iteration, Status, StepKind};
use crate::problem::{Problem, Structure};

/// A huge δ makes d short anywhere, so (2.7) to (2.9) must hold to this multiple of the tolerance.
const LOOSE: f64 = 100.0;
/// Where the solution is not unique d need not vanish, so this KKT error also ends the run.
const KKT_TOLERANCE: f64 = 1e-9;
/// A least violation above this proves a convex problem infeasible.
const INFEASIBLE: f64 = 1e-6;
const UNBOUNDED: f64 = -1e20;

pub(super) fn solve(
    rule: Rule,
    problem: &mut dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(request.settings)?;
    if settings.psi <= settings.phi {
        let message = "the setting psi must be above phi";
        return Err(Error::InvalidOption(message.to_owned()));
    }
    let mut form = Form::new(problem, data)?;
    let start = start(&form, &settings)?;
    let mut driver = Driver {
        point: form.point_at(start),
        model: Model::new(&form),
        subproblem: Subproblem::new(&form, request.threads)?,
        search: Search::new(rule, &settings),
        multipliers: vec![0.0; form.rows.len()],
        report: Iteration::default(),
        work: Work::default(),
        form,
        settings,
        request,
        monitor,
    };
    let (status, message) = match driver.run() {
        Err(Stop::Ended(status, message)) => (status, message),
        Err(Stop::Refused(error)) => return Err(error),
    };
    let [x, y, z] = (driver.form).user_solution(&driver.point.x, &driver.multipliers);
    driver.work += driver.subproblem.solver.work;
    Ok(Outcome {
        status,
        message,
        x,
        y,
        z,
        iterations: driver.report.number,
        work: driver.work,
        last_direction: Some(two_norm(&driver.subproblem.d)),
        ..Outcome::default()
    })
}

/// The start, moved inside the bounds on variables, beyond which a function may be undefined.
fn start(form: &Form<'_>, settings: &Settings) -> Result<Vec<f64>> {
    let standard = &form.standard;
    let own = |&i: &u32| standard.data.start[i as usize];
    let mut x = match &settings.start {
        Some(given) => given.restricted("start", standard)?,
        None => standard.variables.iter().map(own).collect(),
    };
    for (i, x) in x.iter_mut().enumerate() {
        *x = push_inside(*x, standard.lower[i], standard.upper[i], 0.01);
    }
    Ok(x)
}

struct Driver<'a, 'm> {
    form: Form<'a>,
    settings: Settings,
    request: &'a Request<'a>,
    monitor: &'a mut Monitor<'m>,
    point: Point,
    /// From the last subproblem that was solved.
    multipliers: Vec<f64>,
    model: Model,
    subproblem: Subproblem,
    search: Search,
    report: Iteration<'static>,
    work: Work,
}

impl Driver<'_, '_> {
    fn run(&mut self) -> Result<Infallible, Stop> {
        let Driver { form, point, .. } = self;
        if !(point.is_finite() && self.model.differentiate(form, &point.x)) {
            let standard = &mut form.standard;
            let message = undefined_function(standard.problem, standard.data, &standard.layout.x);
            return Err(Stop::because(Status::EvaluationError, &message));
        }
        self.model.update_hessians(form, &point.x, self.monitor)?;
        let slater = self.slater_point()?;
        let (mut delta, mut earlier) = (1.0, self.point.g.clone());
        loop {
            let limit = self.announce();
            self.model.set_shift(delta)?;
            self.search.remember(&self.point, &self.settings);
            let g = if self.settings.lagged_gamma {
                &earlier
            } else {
                &self.point.g
            };
            gamma::choose(&mut self.model, &self.point.x, g, &slater, &self.settings);
            earlier.clone_from(&self.point.g);

            let mut accuracy = self.settings.subproblem;
            loop {
                self.solve_subproblem(accuracy, limit)?;
                self.stop_if_converged()?;
                limit.map_or(Ok(()), Err)?;
                match (self.step(), accuracy) {
                    (true, _) => break,
                    // The floor in (4.1) to (4.3) voids the proof that d descends.
                    (false, Accuracy::Inexact) => accuracy = Accuracy::Accurate,
                    (false, _) => return Err(self.give_up("no step decreases the merit function")),
                }
            }
            delta = self.settings.t * two_norm(&self.subproblem.d);
            self.update_model()?;
        }
    }

    /// The user's, or else phase one's.
    fn slater_point(&mut self) -> Result<Point, Stop> {
        let (form, monitor) = (&mut self.form, &mut *self.monitor);
        if let Some(given) = &self.settings.slater_point {
            let point = form.point_at(given.restricted("slater_point", &form.standard)?);
            let Some(row) = point.g.iter().position(|g| !(*g < 0.0 && g.is_finite())) else {
                return Ok(point);
            };
            let bound = form.describe(row);
            let message = format!("slater_point does not satisfy {bound} strictly");
            return Err(Error::InvalidOption(message).into());
        }
        let (mut point, steps) = (self.point.clone(), &mut self.report.number);
        let run = slater::phase_one(
            form,
            &mut point,
            self.request,
            monitor,
            steps,
            &mut self.work,
        )?;
        let least = slater::largest_constraint(form, &point);
        let Some(status) = run.filter(|_| least >= 0.0) else {
            return Ok(point);
        };
        // Phase one's verdict stands only for convex constraints.
        self.point = point;
        self.model.update_hessians(form, &self.point.x, monitor)?;
        Err(match status {
            Status::Optimal | Status::Acceptable if least > INFEASIBLE => {
                let cause = format!("the least violation of the constraints is {least:.3e}");
                Stop::because(Status::Infeasible, &cause)
            }
            Status::Optimal | Status::Acceptable => {
                outside_class("the feasible set has no interior").into()
            }
            Status::TimeLimit | Status::IterationLimit => status.into(),
            _ => Stop::because(Status::NumericalFailure, "phase one found no Slater point"),
        })
    }

    /// Step 2.
    fn solve_subproblem(&mut self, accuracy: Accuracy, limit: Option<Status>) -> Result<(), Stop> {
        let share = 0.49 * (0.5 - self.settings.nu) * self.model.shift;
        let tests = (accuracy == Accuracy::Inexact).then_some(Inexactness {
            stationarity: share,
            complementarity: share / self.form.rows.len().max(1) as f64,
            floor: self.settings.subproblem_floor,
        });
        loop {
            let (form, model, point) = (&self.form, &self.model, &self.point);
            let data = Data { form, model, point };
            if self.subproblem.solve(data, tests, self.monitor) {
                self.multipliers.clone_from(&self.subproblem.multipliers);
                return Ok(());
            }
            limit.map_or(Ok(()), Err)?;
            if self.monitor.is_out_of_time() {
                return Err(Status::TimeLimit.into());
            }
            if !self.model.curved.contains(&true) {
                return Err(self.give_up("the subproblem could not be solved"));
            }
            // The lag can make the subproblem infeasible. Tangents of convex constraints cannot.
            self.model.curved.fill(false);
        }
    }

    /// Step 3.
    fn stop_if_converged(&mut self) -> Result<(), Stop> {
        let (tolerance, error) = (self.request.tolerance, self.kkt_errors().1);
        let is_short = two_norm(&self.subproblem.d) <= tolerance && error <= LOOSE * tolerance;
        if is_short || error <= tolerance.min(KKT_TOLERANCE) {
            Err(self.unless_saddle(Status::Optimal.into()))
        } else {
            Ok(())
        }
    }

    /// Steps 4 to 6. False if there is no step.
    fn step(&mut self) -> bool {
        let (form, model, solved) = (&mut self.form, &self.model, &self.subproblem);
        let found = (self.search).run(form, &self.point, model, solved, &self.settings);
        let Some((alpha, trials)) = found else {
            return false;
        };
        std::mem::swap(&mut self.point, &mut self.search.trial);
        self.report = Iteration {
            number: self.report.number + 1,
            step_norm: max_norm(&solved.d),
            regularization: model.shift,
            primal_step: alpha,
            dual_step: 1.0,
            trials,
            kind: StepKind::Line,
            ..self.report
        };
        true
    }

    fn update_model(&mut self) -> Result<(), Stop> {
        let (form, point) = (&mut self.form, &self.point);
        if point.objective < UNBOUNDED && point.violation() <= self.request.tolerance {
            return Err(Status::Unbounded.into());
        }
        if !self.model.differentiate(form, &point.x) {
            let cause = "a first derivative is not finite";
            return Err(Stop::because(Status::EvaluationError, cause));
        }
        self.model.update_hessians(form, &point.x, self.monitor)
    }

    fn give_up(&mut self, cause: &str) -> Stop {
        if self.kkt_errors().1 <= LOOSE * self.request.tolerance {
            self.unless_saddle(Stop::because(Status::Acceptable, cause))
        } else {
            Stop::because(Status::NumericalFailure, cause)
        }
    }

    /// A KKT point is a minimiser if f is convex. If not, the second-order conditions decide.
    fn unless_saddle(&mut self, solved: Stop) -> Stop {
        self.model.curved.fill(true);
        let (form, model, point) = (&self.form, &self.model, &self.point);
        let data = Data { form, model, point };
        if self.model.objective_is_convex || !self.subproblem.has_negative_curvature(data) {
            return solved;
        }
        outside_class("the objective is not convex, and the run ended at a saddle point").into()
    }

    fn kkt_errors(&self) -> (f64, f64) {
        (self.model).kkt_errors(&self.form, &self.point, &self.multipliers)
    }

    fn announce(&mut self) -> Option<Status> {
        self.form.standard.set_point(&self.point.x);
        let dual_infeasibility = self.kkt_errors().0;
        self.monitor.report(Iteration {
            objective: self.point.objective,
            primal_infeasibility: self.point.violation(),
            dual_infeasibility,
            x: &self.form.standard.x,
            ..self.report
        })
    }
}
