//! The main loop of Algorithm 3.1, on a presolved and scaled problem.

use super::form::{Answer, Form};
use super::newton::Newton;
use super::path::Path;
use super::point::{Bound, Point, Residuals, bounds_of};
use super::progress::{ACCEPTABLE, Measures, Progress};
use super::residual_units::ResidualUnits;
use super::settings::{Settings, Stopping};
use super::start::starting_point;
use super::step::{Iterate, Step, Stepper, write_weights};
use crate::error::Result;
use crate::linalg::Work;
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::request::Request;
use crate::method::{Iteration, Status, StepKind};

/// For one step.
const MOST_FACTORIZATIONS: usize = 10;

/// What the runs of one solve share.
pub(super) struct Context<'a, 'b> {
    pub path: Path,
    pub tolerance: f64,
    pub threads: usize,
    pub monitor: &'a mut Monitor<'b>,
    pub iterations: usize,
    pub work: Work,
    /// Give up on iterates that run away. Off once the problem is known to have a solution.
    pub may_diverge: bool,
}

impl<'a, 'b> Context<'a, 'b> {
    pub fn new(path: Path, request: &Request<'_>, monitor: &'a mut Monitor<'b>) -> Self {
        Self {
            path,
            tolerance: request.tolerance,
            threads: request.threads,
            monitor,
            iterations: 0,
            work: Work::default(),
            may_diverge: true,
        }
    }
}

/// Is shown each answer that passes the method's own test, and says whether that will do.
pub(super) type Accepts<'a> = &'a mut dyn FnMut(&Answer) -> bool;

/// A run's best point.
pub(super) struct Reached {
    pub stop: Stop,
    pub answer: Answer,
}

impl Reached {
    pub fn stuck(cause: &'static str, form: &Form) -> Self {
        Self {
            stop: Stop::Stuck(cause),
            answer: form.origin(),
        }
    }
}

struct Run<'a> {
    form: &'a Form,
    settings: &'a Settings,
    units: &'a ResidualUnits<'a>,
    bounds: Vec<Bound>,
    point: Point,
    residuals: Residuals,
    newton: Newton<'a>,
    stepper: Stepper<'a>,
    progress: Progress<'a>,
    /// The columns that section 4.6 has deleted.
    deleted: Vec<usize>,
    best: Answer,
}

pub(super) fn minimize(
    form: &Form,
    units: &ResidualUnits<'_>,
    settings: &Settings,
    context: &mut Context<'_, '_>,
    accepts: Accepts<'_>,
) -> Result<Reached> {
    let bounds = bounds_of(form);
    let mut newton = Newton::new(
        &form.matrix,
        units.scaling.rows.clone(),
        settings.system,
        context.threads,
    )?;
    if !newton.factor() {
        return Ok(Reached::stuck(
            "the first matrix cannot be factorised",
            form,
        ));
    }
    let mut run = Run {
        form,
        settings,
        units,
        point: starting_point(form, &bounds, &mut newton, settings.start),
        residuals: Residuals::default(),
        stepper: Stepper::new(context.path, settings, form, bounds.len()),
        progress: Progress::new(form, units, settings.stopping, context.tolerance),
        deleted: Vec::new(),
        best: form.origin(),
        bounds,
        newton,
    };
    let stop = run.iterate(context, accepts)?;
    context.work += run.newton.work();
    Ok(Reached {
        stop,
        answer: run.best,
    })
}

impl Run<'_> {
    fn iterate(&mut self, context: &mut Context<'_, '_>, accepts: Accepts<'_>) -> Result<Stop> {
        let mut taken = None;
        for iteration in 0.. {
            let measures = self.measure();
            let limit = self.report(&measures, taken, context);
            if self.progress.is_met_by(&measures) {
                if self.settings.stopping == Stopping::Paper {
                    return Ok(Stop::PaperTest(0, 0));
                } else if accepts(&self.best) {
                    return Ok(Stop::Done);
                }
                self.progress.aim_below(&measures);
            }
            if let Some(status) = limit {
                self.keep_point();
                return Ok(Stop::Limit(status));
            } else if self.progress.has_stalled() || (context.may_diverge && measures.is_diverging)
            {
                break;
            }
            for (row, &terms) in self.residuals.row_sizes.iter().enumerate() {
                self.newton.row_units[row] = self.units.row_unit(row, terms);
            }
            self.newton.allowance = self.progress.allowance(&measures);
            self.progress
                .spare(&measures, &self.point, &mut self.residuals);
            let Some(step) = self.find_step(context)? else {
                break;
            };
            taken = Some(self.stepper.take(step, &mut self.point, iteration));
            context.iterations += 1;
            self.delete_degenerate_columns(context.path);
        }
        let is_close = self.progress.least_error <= ACCEPTABLE * context.tolerance;
        Ok(if is_close && accepts(&self.best) {
            Stop::Done
        } else {
            Stop::Stuck("the steps get nowhere")
        })
    }

    fn measure(&mut self) -> Measures {
        self.residuals.update(self.form, &self.bounds, &self.point);
        for &column in &self.deleted {
            let reduced_cost = std::mem::take(&mut self.residuals.columns[column]);
            self.residuals.deleted_value += reduced_cost * self.point.x[column];
        }
        let least_error = self.progress.least_error;
        let measures = self.progress.measure(Iterate {
            bounds: &self.bounds,
            point: &self.point,
            residuals: &self.residuals,
        });
        if measures.error < least_error {
            self.keep_point();
        }
        measures
    }

    fn keep_point(&mut self) {
        self.point.write_answer(&self.bounds, &mut self.best);
        for &j in &self.deleted {
            self.best.z[j] = self.form.costs[j] - self.form.matrix.column_dot(j, &self.best.y);
        }
    }

    /// Factorises again, with more care, while the derivatives come out inaccurate.
    fn find_step(&mut self, context: &mut Context<'_, '_>) -> Result<Option<Step>> {
        let at = Iterate {
            bounds: &self.bounds,
            point: &self.point,
            residuals: &self.residuals,
        };
        write_weights(at, &mut self.newton.weights);
        for &column in &self.deleted {
            self.newton.weights[column] = 0.0;
        }
        for _ in 0..MOST_FACTORIZATIONS {
            if !self.newton.factor() {
                break;
            }
            let step = self.stepper.find(&mut self.newton, at);
            match self.newton.take_more_care()? {
                Some(remedy) => context.monitor.note(remedy),
                None => return Ok(Some(step)),
            }
        }
        Ok(None)
    }

    /// Section 4.6. The rows that become dependent meet zero pivots, which drops them.
    fn delete_degenerate_columns(&mut self, path: Path) {
        let (point, earlier) = (&mut self.point, self.deleted.len());
        if self.settings.degeneracy == 0.0 {
            return;
        }
        for (bound, &slack) in self.bounds.iter().zip(&point.slacks) {
            if slack <= self.settings.degeneracy {
                point.x[bound.index] = bound.value;
                self.deleted.push(bound.index);
            }
        }
        if self.deleted.len() > earlier {
            let newly = &self.deleted[earlier..];
            let stays = |bound: &Bound| newly.binary_search(&bound.index).is_err();
            for values in [&mut point.slacks, &mut point.multipliers] {
                let mut flags = self.bounds.iter().map(stays);
                values.retain(|_| flags.next() == Some(true));
            }
            self.bounds.retain(stays);
            self.stepper = Stepper::new(path, self.settings, self.form, self.bounds.len());
        }
    }

    fn report(
        &self,
        measures: &Measures,
        taken: Option<Step>,
        context: &mut Context<'_, '_>,
    ) -> Option<Status> {
        let mut iteration = Iteration {
            number: context.iterations,
            objective: measures.objective,
            primal_infeasibility: measures.primal.as_given,
            dual_infeasibility: measures.dual.as_given,
            barrier: measures.barrier,
            ..Iteration::default()
        };
        if let Some(step) = taken {
            iteration.step_norm = self.stepper.tangent_norm();
            (iteration.primal_step, iteration.dual_step) = (step.primal.length, step.dual.length);
            iteration.trials = 1 + step.correctors;
            iteration.kind = match context.path {
                Path::Arc => StepKind::Arc,
                Path::Line => StepKind::Line,
            };
        }
        context.monitor.report(iteration)
    }
}
