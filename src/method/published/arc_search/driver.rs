//! Algorithms 3.1 and 5.1.

use std::f64::consts::FRAC_PI_2;

use super::angle::largest_angle;
use super::form::Form;
use super::newton::Newton;
use super::point::{Blocks, Point};
use super::second_derivative::{HigherTerms, complementarity_term};
use super::settings::{Boundary, FirstTrial, Settings, SlackStart, Stopping};
use crate::error::Result;
use crate::linalg::vector::{all_finite, max_norm};
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::method::start::{push_inside, undefined_function};
use crate::method::{Iteration, Status, StepKind};
use crate::problem::{Problem, Structure};

/// γ in the centrality test (13).
const GAMMA: f64 = 0.5;
const MOST_HALVINGS: usize = 60;
/// A step that ends on the limit of (11) may keep this share of it, for rounding. To lift a smaller
/// value to the limit instead would let a slack fall by δ in every step without end.
const ROUNDED_SHARE: f64 = 0.999;
/// s and z among the parts of v.
const POSITIVE_BLOCKS: [usize; 2] = [2, 3];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Path {
    /// Algorithm 3.1.
    Arc,
    /// Section 5.2: the arc without the higher derivatives.
    SimpleArc,
    /// Algorithm 5.1.
    Line,
}

pub(super) fn solve(
    path: Path,
    problem: &mut dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(request.settings)?;
    let form = Form::new(data, settings.relaxation);
    let mut driver = Driver {
        path,
        problem,
        settings,
        newton: Newton::new(&form, request.threads)?,
        higher_terms: HigherTerms::new(&form),
        point: Point::new(&form),
        trial: Point::new(&form),
        first: Blocks::zeros(&form),
        second: Blocks::zeros(&form),
        right: Blocks::zeros(&form),
        centrality: 0.0,
        report: Iteration::default(),
        form,
    };
    let (status, message) = driver.run(request.tolerance, monitor);
    Ok(Outcome {
        status,
        message,
        x: driver.point.v.x,
        y: driver.point.constraint_multipliers,
        z: driver.point.bound_multipliers,
        iterations: driver.report.number,
        work: driver.newton.solver.work,
        ..Outcome::default()
    })
}

struct Driver<'a> {
    path: Path,
    problem: &'a mut dyn Problem,
    form: Form<'a>,
    settings: Settings,
    newton: Newton,
    higher_terms: HigherTerms,
    point: Point,
    trial: Point,
    /// v̇ and v̈.
    first: Blocks,
    second: Blocks,
    right: Blocks,
    /// γ min(z⁰∘s⁰) / φ(v⁰).
    centrality: f64,
    report: Iteration<'static>,
}

impl Driver<'_> {
    fn run(&mut self, tolerance: f64, monitor: &mut Monitor<'_>) -> (Status, Option<String>) {
        let failure = |cause: &str| (Status::NumericalFailure, Some(cause.to_owned()));
        if !self.start() {
            let message = undefined_function(self.problem, self.form.data, &self.point.v.x);
            return (Status::EvaluationError, Some(message));
        }
        loop {
            let limit = monitor.report(self.describe());
            if self.error() <= tolerance {
                return (Status::Optimal, None);
            }
            if let Some(status) = limit {
                return (status, None);
            }
            self.newton.factor(self.problem, &self.form, &self.point);
            if !all_finite(&self.newton.hessian) {
                return (
                    Status::EvaluationError,
                    Some("the Hessian is not finite".to_owned()),
                );
            }
            if !(self.find_first_derivative() && self.find_second_derivative()) {
                return failure("the Newton system has no finite solution");
            }
            if !self.search() {
                return failure("no step decreases the merit function");
            }
            std::mem::swap(&mut self.point, &mut self.trial);
            self.report.number += 1;
        }
    }

    /// z = 1, s = max(1, −g(x)) and a least-squares y: the start that the tables imply.
    fn start(&mut self) -> bool {
        let (form, point) = (&self.form, &mut self.point);
        let data = form.data;
        for (i, x) in point.v.x.iter_mut().enumerate() {
            *x = push_inside(data.start[i], data.x_lower[i], data.x_upper[i], 0.01);
        }
        self.problem.constraints(&point.v.x, &mut point.constraints);
        for (s, row) in point.v.s.iter_mut().zip(&form.g) {
            let g = row.value(&point.v.x, &point.constraints);
            *s = match self.settings.slack_start {
                SlackStart::Negated => (-g).max(1.0),
                SlackStart::Plain => g.max(1.0),
            };
        }
        point.v.z.fill(1.0);
        point.evaluate(self.problem, form);
        if point.merit.is_finite() && !form.h.is_empty() {
            self.newton.estimate_multipliers(form, point);
            point.evaluate(self.problem, form);
        }
        self.centrality = GAMMA * point.least_product() / point.merit;
        point.merit.is_finite()
    }

    fn error(&self) -> f64 {
        match self.settings.stopping {
            Stopping::Scaled => self.point.scaled_error(),
            Stopping::Merit => self.point.merit,
        }
    }

    /// Equation (7): F′(v) v̇ = F(v) − σμē.
    fn find_first_derivative(&mut self) -> bool {
        let target = self.settings.sigma * self.point.duality_measure();
        for (right, residual) in self
            .right
            .parts_mut()
            .into_iter()
            .zip(self.point.residual.parts())
        {
            right.copy_from_slice(residual);
        }
        self.right
            .z
            .iter_mut()
            .for_each(|product| *product -= target);
        self.newton
            .solve(&self.form, &self.point, &self.right, &mut self.first)
    }

    /// Equation (8). On a line v̈ stays 0.
    fn find_second_derivative(&mut self) -> bool {
        if self.path == Path::Line {
            return true;
        }
        complementarity_term(&self.first, &mut self.right);
        if self.path == Path::Arc {
            let (at, differences) = ((&self.point, &self.first), self.settings.differences);
            self.higher_terms
                .add(self.problem, &self.form, at, differences, &mut self.right);
        }
        self.newton
            .solve(&self.form, &self.point, &self.right, &mut self.second)
    }

    /// Halves the step of (12) until the tests (14) and, if it is on, (13) hold.
    fn search(&mut self) -> bool {
        let (merit, mu) = (self.point.merit, self.point.duality_measure());
        // The paper prints μ²/p in (16), but F(v)ᵀē = pμ.
        let slope = 2.0 * (merit - self.settings.sigma * self.form.g.len() as f64 * mu * mu);
        let mut step = self.longest_step();
        for trials in 1..=MOST_HALVINGS {
            let (along_first, along_second) = match self.path {
                Path::Line => (step, 0.0),
                _ => (step.sin(), 2.0 * (0.5 * step).sin().powi(2)),
            };
            let is_inside = self.move_trial(along_first, along_second);
            let decreases =
                is_inside && self.trial.merit < merit - self.settings.beta * along_first * slope;
            let tested = self.settings.centrality && !self.form.g.is_empty();
            if decreases
                && (!tested || self.trial.least_product() >= self.centrality * self.trial.merit)
            {
                (self.report.primal_step, self.report.trials) = (step, trials);
                self.report.kind = if self.path == Path::Line {
                    StepKind::Line
                } else {
                    StepKind::Arc
                };
                return true;
            }
            step /= 2.0;
        }
        false
    }

    /// Equation (12), or the ratio test on a line.
    fn longest_step(&self) -> f64 {
        let is_line = self.path == Path::Line;
        let mut step = if is_line && self.settings.first_trial == FirstTrial::Full {
            1.0
        } else {
            FRAC_PI_2
        };
        if self.settings.boundary == Boundary::Halving {
            return step;
        }
        let (v, first, second) = (
            self.point.v.parts(),
            self.first.parts(),
            self.second.parts(),
        );
        for block in POSITIVE_BLOCKS {
            for ((value, &first), &second) in v[block].iter().zip(first[block]).zip(second[block]) {
                let room = (1.0 - self.settings.delta) * value;
                if !is_line {
                    step = step.min(largest_angle(room, first, second));
                } else if first > 0.0 {
                    step = step.min(room / first);
                }
            }
        }
        step
    }

    /// Equation (9): v − v̇ sin α + v̈ (1 − cos α). False if that breaks (11).
    fn move_trial(&mut self, along_first: f64, along_second: f64) -> bool {
        let (v, first, second) = (
            self.point.v.parts(),
            self.first.parts(),
            self.second.parts(),
        );
        for (block, trial) in self.trial.v.parts_mut().into_iter().enumerate() {
            for (k, trial) in trial.iter_mut().enumerate() {
                *trial =
                    v[block][k] - along_first * first[block][k] + along_second * second[block][k];
                let least = ROUNDED_SHARE * self.settings.delta * v[block][k];
                if POSITIVE_BLOCKS.contains(&block) && *trial < least {
                    return false;
                }
            }
        }
        self.trial.evaluate(self.problem, &self.form);
        true
    }

    fn describe(&self) -> Iteration<'_> {
        Iteration {
            objective: self.point.objective,
            primal_infeasibility: self.point.primal_infeasibility(),
            dual_infeasibility: max_norm(&self.point.residual.x),
            barrier: self.point.duality_measure(),
            step_norm: max_norm(&self.first.x),
            regularization: self.newton.regularization,
            dual_step: self.report.primal_step,
            x: &self.point.v.x,
            ..self.report
        }
    }
}
