//! Begins an attempt at the point where the last one ended, or at a start that is already placed.

use super::attempt::{Attempt, Event};
use super::barrier::BarrierRule;
use super::damped_newton::DampedNewton;
use super::elastic;
use super::iterate::{Iterate, LastStep, Step};
use super::restoration::Restoration;
use super::search::Search;
use super::start::place_slacks;
use crate::linalg::vector::max_norm;
use crate::method::outcome::Stop;
use crate::method::start::push_inside;
use crate::problem::StandardForm;

/// A run that fails has mostly come too near to its bounds. The point is pushed off them by its
/// violation, within these limits, or by these shares of that if a function is undefined there.
const PUSH: (f64, f64) = (1e-4, 1e-2);
const PUSH_SHARES: [f64; 3] = [1.0, 1e-4, 1e-14];
/// μ is this multiple of the push, as at a start, or this share of ρ times the violation.
const BARRIER_OVER_PUSH: f64 = 10.0;
const BARRIER_SHARE: f64 = 1e-2;
/// The most that a bound's multiplier begins with, unless ρ is more.
const LARGEST_MULTIPLIER: f64 = 1e3;

impl Attempt<'_, '_, '_, '_> {
    /// Keeps the variables and the scaling, and forgets all else.
    pub fn resume(&mut self) -> Result<(), Stop> {
        if self.strategy.is_elastic {
            elastic::loosen(self.form, &self.iterate.point);
            self.resize_parts();
        }
        self.form.remove_widening();
        let push = push_off_bounds(self.form, self.iterate)
            .ok_or(Stop::Stuck("the functions are undefined off the bounds"))?;
        let (point, penalty) = (&mut self.iterate.point, self.form.penalty);
        let mu = (BARRIER_SHARE * penalty * max_norm(&point.c)).max(BARRIER_OVER_PUSH * push);
        for (z, bound_slack) in point.z.iter_mut().zip(&point.bound_slacks) {
            *z = (mu / bound_slack).min(penalty.max(LARGEST_MULTIPLIER));
        }
        point.y.fill(0.0);
        if self.strategy.is_elastic {
            self.begin_elastic_mode(mu);
        }
        self.iterate.last = LastStep::default();
        self.iterate.refresh(self.form);
        self.kkt.forget(self.form);
        self.is_solving_system = false;
        self.reset(Event::Started { is_warm: false });
        self.reset(Event::Centred { mu });
        Ok(())
    }

    /// Ends the elastic mode of an earlier attempt.
    pub fn make_rigid(&mut self) {
        if self.form.is_elastic() {
            (self.form.layout).set_elasticity(self.form.data, 0.0, Vec::new());
            self.resize_parts();
            self.iterate.point.evaluate(self.form);
        }
    }

    /// For a layout that has gained or lost the elastic slacks.
    fn resize_parts(&mut self) {
        let layout = &self.form.layout;
        self.iterate.resize(layout);
        self.kkt.resize(layout);
        *self.step = Step::zeros(layout);
        *self.rule = BarrierRule::new(layout);
        *self.search = Search::new(layout);
        *self.newton = DampedNewton::new(layout);
        *self.restoration = Restoration::new(layout);
    }
}

/// Moves the variables, and gives the slacks new values. Returns the push, unless each leads to a
/// point where something is undefined.
fn push_off_bounds(
    form: &mut StandardForm<'_>,
    Iterate { point, trial, .. }: &mut Iterate,
) -> Option<f64> {
    let wanted = max_norm(&point.c).clamp(PUSH.0, PUSH.1);
    let push = PUSH_SHARES
        .map(|share| share * wanted)
        .into_iter()
        .find(|&push| {
            trial.w.fill(0.0);
            for k in 0..form.variables.len() {
                trial.w[k] = push_inside(point.w[k], form.lower[k], form.upper[k], push);
            }
            trial.bound_slacks.fill(1.0);
            trial.evaluate(form) && trial.differentiate(form)
        })?;
    std::mem::swap(point, trial);
    place_slacks(form, point, push);
    Some(push)
}
