//! Algorithms LS, NLS1 and NLS2, on the merit function f + r p.

use std::collections::VecDeque;

use super::form::{Form, Point};
use super::model::Model;
use super::settings::Settings;
use super::subproblem::Subproblem;
use crate::linalg::vector::one_norm;

/// The search gives up at this step size.
const LEAST_STEP: f64 = 1e-20;

/// What a trial point must improve on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// (2.11): the current merit.
    Monotone,
    /// (3.1): the worst recent merit.
    WorstMerit,
    /// (3.2): the worst recent objective, with the current violation.
    WorstObjective,
}

pub(super) struct Search {
    rule: Rule,
    /// r.
    penalty: f64,
    /// f and p at the latest iterates.
    history: VecDeque<(f64, f64)>,
    pub trial: Point,
}

impl Search {
    pub fn new(rule: Rule, settings: &Settings) -> Self {
        Self {
            rule,
            penalty: settings.penalty,
            history: VecDeque::new(),
            trial: Point::default(),
        }
    }

    pub fn remember(&mut self, point: &Point, settings: &Settings) {
        self.history
            .push_front((point.objective, point.violation()));
        self.history.truncate(settings.memory.saturating_add(1));
    }

    /// Steps 4 and 5. Leaves the new iterate in `trial`, and returns α and the number of trials.
    pub fn run(
        &mut self,
        form: &mut Form<'_>,
        point: &Point,
        model: &Model,
        solved: &Subproblem,
        settings: &Settings,
    ) -> Option<(f64, usize)> {
        let (d, multipliers) = (&solved.d, &solved.multipliers);
        self.penalty = self.penalty.max(one_norm(multipliers) + settings.omega);
        let (r, violation) = (self.penalty, point.violation());
        let references = self.history.iter().map(|&(f, p)| match self.rule {
            Rule::Monotone => point.objective + r * violation,
            Rule::WorstMerit => f + r * p,
            Rule::WorstObjective => f + r * violation,
        });
        let reference = references.fold(f64::NEG_INFINITY, f64::max);
        let size = model.objective_size(point) + r * model.constraint_size(form, point);
        let rounding = 10.0 * f64::EPSILON * size;
        let decrease = settings.nu * model.predicted_decrease(d, multipliers);

        let (trial, mut alpha, mut trials) = (&mut self.trial, 1.0, 1);
        while alpha > LEAST_STEP {
            // An inexact step may cross a bound slightly, beyond which f may be undefined.
            let (lower, upper) = (&form.standard.lower, &form.standard.upper);
            let moved = |i: usize| (point.x[i] + alpha * d[i]).clamp(lower[i], upper[i]);
            trial.x.clear();
            trial.x.extend((0..form.n).map(moved));
            if trial.x == point.x {
                break;
            }
            form.evaluate(trial);
            let merit = trial.objective + r * trial.violation();
            if trial.is_finite() && merit <= reference - alpha * decrease + rounding {
                return Some((alpha, trials));
            }
            alpha *= settings.tau;
            trials += 1;
        }
        None
    }
}
