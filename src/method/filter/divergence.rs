//! Iterates that run off. They suggest rays, which the judge checks from a feasible point.

use super::iterate::Iterate;
use crate::linalg::vector::{larger, max_norm};
use crate::method::outcome::Stop;
use crate::method::record::{Record, sparsified};
use crate::numbers::scientific;
use crate::problem::{Problem, StandardForm, Structure, describe_variable};
use crate::verdict::INFINITE;

/// A ray is looked for whenever the point has grown by this factor.
const GROWTH: f64 = 100.0;
/// A variable runs if the last step has changed it by this share of its value.
const RUNNING_SHARE: f64 = 1e-3;
/// One that has grown by this factor is named, if the run comes to nothing.
const RUNAWAY: f64 = 1e6;

pub(super) const DIVERGED: Stop = Stop::Stuck("the iterates diverge");

/// All in the user's variables and units.
#[derive(Default)]
pub(super) struct Divergence {
    /// The largest entry of the last point that was far out, or of the start.
    norm: f64,
    /// That point, the step to it, and the objective there.
    far: Vec<f64>,
    step: Vec<f64>,
    objective: f64,
    /// Whether it still waits for a feasible point to be judged from.
    is_waiting: bool,
}

impl Divergence {
    /// For a new solve.
    pub fn clear(&mut self, data: &Structure) {
        for buffer in [&mut self.far, &mut self.step] {
            buffer.clear();
            buffer.reserve(data.n);
        }
        self.is_waiting = false;
    }

    /// For a new attempt, which may find the feasible point that the last one lacked.
    pub fn begin(&mut self, data: &Structure) {
        self.norm = max_norm(&data.start).max(1.0);
    }

    /// Call once for each iterate, with the last one in `iterate.trial`.
    pub fn check(
        &mut self,
        form: &mut StandardForm<'_>,
        Iterate { point, trial, .. }: &Iterate,
        record: &mut Record<'_>,
    ) -> Option<Stop> {
        let values = point.w.iter().zip(&form.variable_scales);
        let norm = values.fold(0.0, |most, (w, scale)| larger(most, (w * scale).abs()));
        let has_left = norm > INFINITE.max(self.norm);
        if has_left || norm > GROWTH * self.norm {
            form.set_point(&trial.w);
            self.step.clone_from(&form.x);
            form.set_point(&point.w);
            self.far.clone_from(&form.x);
            (self.step.iter_mut().zip(&self.far)).for_each(|(step, x)| *step = x - *step);
            (self.norm, self.objective) = (norm, point.objective / form.objective_scale);
            self.is_waiting = true;
        }
        if self.is_waiting && self.look_from_anchor(form.problem, record) {
            return Some(Stop::Done);
        }
        has_left.then_some(DIVERGED)
    }

    /// True if the record accepts a ray.
    fn look_from_anchor(&mut self, problem: &mut dyn Problem, record: &mut Record<'_>) -> bool {
        let Some(anchor) = record.anchor() else {
            return false;
        };
        let (data, norm) = (record.data(), max_norm(&self.far));
        self.is_waiting = false;
        if anchor.objective <= self.objective || anchor.norm >= norm {
            return false;
        }
        let anchor = anchor.x.clone();
        let chord: Vec<f64> = self
            .far
            .iter()
            .zip(&anchor)
            .map(|(far, near)| far - near)
            .collect();
        let open: Vec<f64> = (0..data.n)
            .map(|i| unless_stopped(data, i, chord[i]))
            .collect();
        let step = self.running_step(data);
        let rays = sparsified(&step, |_| 1.0).chain(sparsified(&open, |_| 1.0));
        record.offer_rays(
            problem,
            &anchor,
            rays.chain((norm > INFINITE).then_some(chord)),
        )
    }

    /// The last step of those variables that run away from 0 with no bound ahead.
    fn running_step(&self, data: &Structure) -> Vec<f64> {
        let running = |(i, (&step, &x)): (usize, (&f64, &f64))| {
            if step * x > RUNNING_SHARE * x * x {
                unless_stopped(data, i, step)
            } else {
                0.0
            }
        };
        self.step
            .iter()
            .zip(&self.far)
            .enumerate()
            .map(running)
            .collect()
    }

    /// Names the variable that has run off furthest, if any has.
    pub fn describe(&self, problem: &dyn Problem, data: &Structure) -> Option<String> {
        let growth =
            |i: usize| unless_stopped(data, i, self.far[i]).abs() / data.start[i].abs().max(1.0);
        let running = (0..self.far.len()).filter(|&i| growth(i) > RUNAWAY);
        let furthest = running
            .clone()
            .max_by(|&i, &k| growth(i).total_cmp(&growth(k)))?;
        let others = match running.count() - 1 {
            0 => String::new(),
            count => format!(", with {count} more"),
        };
        let (name, value) = (
            describe_variable(problem, furthest),
            scientific(self.far[furthest], 1),
        );
        Some(format!("{name} ran off to {value}{others}"))
    }
}

/// A change of a variable, or 0 if there is a bound on that side.
fn unless_stopped(data: &Structure, i: usize, change: f64) -> f64 {
    let ahead = if change > 0.0 {
        data.x_upper[i]
    } else {
        data.x_lower[i]
    };
    if ahead.is_infinite() { change } else { 0.0 }
}
