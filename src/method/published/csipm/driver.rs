//! Algorithm CSIPM of section 7.6.

use super::directions::Directions;
use super::parameters::Parameters;
use super::point::Point;
use super::search::Search;
use super::settings::Settings;
use super::start::start;
use crate::error::{Error, Result};
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::method::start::undefined_function;
use crate::method::{Iteration, Status, StepKind};
use crate::problem::{Problem, StandardForm, Structure};

/// The most variables, slacks and constraints together. A factorisation then takes about a second.
const LARGEST_ORDER: usize = 2000;
/// A run that can go no further is acceptable within this multiple of the tolerance.
const ACCEPTABLE: f64 = 100.0;
/// The run has stalled after this many steps in a row that move nothing beyond rounding.
const MOST_IDLE_STEPS: usize = 15;
const UNBOUNDED: f64 = -1e20;
const SADDLE: &str = "the first-order conditions hold, but the curvature is negative: \
    this may be a saddle point";

type Ending = (Status, Option<&'static str>);

pub(super) fn solve(
    problem: &mut dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(request.settings)?;
    let mut form = StandardForm::new(problem, data);
    let order = form.size() + form.rows.len();
    if order > LARGEST_ORDER {
        return Err(Error::Unsupported(format!(
            "csipm factorises a dense matrix, and takes at most {LARGEST_ORDER} variables, slacks \
             and constraints together; this problem has {order}: use the method arc"
        )));
    }
    let mut point = Point::new(&form);
    if !start(&mut form, &mut point) {
        let message = undefined_function(form.problem, data, &form.layout.x);
        return Ok(Outcome {
            x: form.layout.x,
            ..Outcome::at_start(data, Status::EvaluationError, message)
        });
    }
    let mut directions = Directions::new(&form);
    directions.estimate_multipliers(&form, &mut point);
    let mut driver = Driver {
        parameters: Parameters::new(&point, &settings),
        trial: point.clone(),
        report: Iteration::default(),
        idle_steps: 0,
        form,
        settings,
        point,
        directions,
    };
    let (status, message) = driver.run(request.tolerance, monitor);
    let Point { w, y, z, .. } = &driver.point;
    let [x, y, z] = driver.form.user_solution([w, y, z], &mut Vec::new());
    Ok(Outcome {
        status,
        message: message.map(str::to_owned),
        x,
        y,
        z,
        iterations: driver.report.number,
        work: driver.directions.factors.work,
        ..Outcome::default()
    })
}

struct Driver<'a> {
    form: StandardForm<'a>,
    settings: Settings,
    point: Point,
    trial: Point,
    directions: Directions,
    parameters: Parameters,
    idle_steps: usize,
    report: Iteration<'static>,
}

impl Driver<'_> {
    fn run(&mut self, tolerance: f64, monitor: &mut Monitor<'_>) -> Ending {
        loop {
            let limit = monitor.report(self.describe());
            let (form, point, directions) = (&mut self.form, &self.point, &mut self.directions);
            let is_stationary = point.is_stationary(form, tolerance);
            if let Some(status) = limit.filter(|_| !is_stationary) {
                return (status, None);
            }
            if point.objective < UNBOUNDED && max_norm(&point.constraints) <= tolerance {
                return (Status::Unbounded, None);
            }
            let (parameters, settings) = (&mut self.parameters, &self.settings);
            if !directions.factor(form, point, &parameters.penalties) {
                return (Status::EvaluationError, Some("the Hessian is not finite"));
            }
            if !directions.find_newton(form, point, &parameters.barriers, settings.pivot_floor) {
                return self.give_up(tolerance, "the Newton system has no finite solution");
            }
            let bends = directions.find_bend(form, point, parameters, is_stationary);
            if is_stationary && !bends {
                return (Status::Optimal, None);
            }
            if !settings.negative_curvature {
                if is_stationary {
                    return (Status::Acceptable, Some(SADDLE));
                }
                directions.drop_bend();
            }
            if let Some(status) = limit {
                return (status, None);
            }
            parameters.update_penalties(directions.theta, &point.constraints, settings);
            if !self.step() {
                return self.give_up(tolerance, "no step decreases the merit function");
            }
            self.parameters.advance(&self.point, &self.settings);
        }
    }

    /// False if there is no step, or if none has moved the point for long.
    fn step(&mut self) -> bool {
        let search = Search {
            point: &self.point,
            directions: &self.directions,
            parameters: &self.parameters,
            settings: &self.settings,
        };
        let Some(step) = search.run(&mut self.form, &mut self.trial) else {
            return false;
        };
        let (old, new) = (&self.point, &self.trial);
        let is_idle = [(&old.w, &new.w), (&old.y, &new.y), (&old.z, &new.z)]
            .into_iter()
            .flat_map(|(old, new)| old.iter().zip(new))
            .all(|(old, new)| (old - new).abs() <= 1e-14 * (1.0 + old.abs()));
        self.idle_steps = if is_idle { self.idle_steps + 1 } else { 0 };
        if self.idle_steps > MOST_IDLE_STEPS {
            return false;
        }
        std::mem::swap(&mut self.point, &mut self.trial);
        self.report = Iteration {
            number: self.report.number + 1,
            step_norm: max_norm(&self.directions.newton),
            primal_step: step.primal,
            dual_step: step.dual,
            trials: step.trials,
            kind: if self.directions.curvature < 0.0 {
                StepKind::Curvature
            } else {
                StepKind::Line
            },
            ..self.report
        };
        true
    }

    fn give_up(&self, tolerance: f64, cause: &'static str) -> Ending {
        let is_near = self.point.is_stationary(&self.form, ACCEPTABLE * tolerance);
        if is_near && self.directions.curvature == 0.0 {
            (Status::Acceptable, Some(cause))
        } else {
            (Status::NumericalFailure, Some(cause))
        }
    }

    fn describe(&self) -> Iteration<'_> {
        Iteration {
            objective: self.point.objective,
            primal_infeasibility: max_norm(&self.point.constraints),
            dual_infeasibility: max_norm(&self.point.dual_residual),
            barrier: max_norm(&self.parameters.barriers),
            x: &self.form.x,
            ..self.report
        }
    }
}
