//! Finds the active set of a returned point, and how far its matrix can be trusted.
//!
//! An interior point has no slack and no multiplier that is exactly 0. One step of Newton's method
//! on a guess of the active set corrects both, and shows whether the guess was right. The change of
//! the matrix over that step is a sample of its error. If that matters, more steps follow: at a
//! regular solution it vanishes quadratically, and at a singular one it does not.

use super::linearization::{Linearization, Source};
use super::path::{Change, Obstacle, Path};
use super::state::{Side, State};
use super::system::{Condition, NullSpace, Precision, System};
use super::units::Units;
use crate::error::Result;
use crate::linalg::Shape;
use crate::linalg::vector::{add_scaled, scattered};

const EXACT_DERIVATIVES: Precision = Precision {
    error: 1e-4,
    share: 1e-6,
};
const DIFFERENCES: Precision = Precision {
    error: 1e-2,
    share: 1e-3,
};
const MOST_STEPS: usize = 6;
/// A step that moves a variable by more than this share of its size has left the solution.
const LONGEST_STEP: f64 = 0.1;
/// One this short is rounding.
const SHORTEST_STEP: f64 = 1e-13;
/// A variable that seems held is put on its bound from this distance, in its units.
const NEAR: f64 = 1e-6;
/// The rounding of a variable, and of a residual beside its terms. Each new point is moved by what
/// that leaves open, so that even a step of 0 samples the errors.
const JITTER: f64 = 4.0 * f64::EPSILON;
/// How far a flat direction is sampled, in the variables' units. The square of this, by which the
/// valley may bend away, is within the precision.
const ALONG_VALLEY: f64 = 3e-3;
/// A slack or a multiplier is 0 if the steps leave this share of it. At a weakly active bound both
/// start near √μ, and fall to about μ.
const VANISHED: f64 = 1e-2;
/// They are also 0 below these sizes, in their units.
const LEAST_SLACK: f64 = 1e-10;
const LEAST_MULTIPLIER: f64 = 1e-13;
/// So is an entry of z below this share of its terms.
const CANCELLED: f64 = 1e-10;

/// Why no derivative can be given at all.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    Blocked(Obstacle),
    /// Newton's method moves these variables far.
    Far(Vec<usize>),
    /// A function or a derivative is not finite at these.
    Undefined(Vec<usize>),
}

pub(super) struct Settled {
    /// The solution of the quadratic model.
    pub state: State,
    /// Where that model was formed.
    pub anchor: Linearization,
    pub system: System,
    pub units: Units,
    /// The bounds that are reached but have no multiplier. They count as free.
    pub weak: Vec<(usize, Side)>,
    pub null_space: NullSpace,
    pub failure: Option<Failure>,
}

/// `u` is x and then y, and the bounds are those of the variables and then of the rows.
pub(super) fn settle(
    source: &mut Source<'_>,
    u: Vec<f64>,
    bounds: [Vec<f64>; 2],
) -> Result<Settled> {
    let (pattern, mut anchor) = (source.pattern(), source.linearize(u));
    if anchor.is_level() {
        anchor.u[anchor.gradient.len()..].fill(0.0);
        anchor = source.linearize(anchor.u);
    }
    let units = Units::new(&pattern, &anchor, [&bounds[0], &bounds[1]], |i| {
        bounds[0][i] < bounds[1][i]
    });
    let given = State::guess(&anchor, bounds, &units);
    let shape = Shape {
        primal: given.n,
        dual: given.u.len() - given.n,
    };
    let precision = if source.is_exact() {
        EXACT_DERIVATIVES
    } else {
        DIFFERENCES
    };
    let mut settled = Settled {
        system: System::new(shape, pattern, precision)?,
        state: given.clone(),
        anchor,
        units,
        weak: Vec::new(),
        null_space: NullSpace::default(),
        failure: None,
    };
    settled.failure = settled.converge(source, &given).err();
    Ok(settled)
}

impl Settled {
    fn converge(&mut self, source: &mut Source<'_>, given: &State) -> Result<(), Failure> {
        let (mut next, mut is_exact) = (self.linearize(source, given, &self.state.u), false);
        for _ in 0..MOST_STEPS {
            let length = self.newton_step(next)?;
            let blurred = self.blurred();
            next = self.linearize(source, given, &blurred);
            let errors = next.values.iter().zip(&self.system.values);
            self.system.errors = errors.map(|(new, old)| new - old).collect();
            is_exact = self.system.condition == Condition::Regular && self.system.is_exact();
            if is_exact || length <= SHORTEST_STEP {
                break;
            }
        }
        self.check_finite(&next)?;
        self.release_weak_bounds(given);
        if is_exact {
            self.state.prepare(&mut self.system, &self.units);
        } else {
            self.state.factor(&mut self.system, &self.units);
        }
        if self.system.condition == Condition::Indefinite {
            let freed = self.weak.iter().map(|weak| weak.0).collect();
            return Err(Failure::Blocked(Obstacle::Indefinite(freed)));
        }
        self.null_space = self.system.null_space();
        self.allow_for_other_solutions(source);
        Ok(())
    }

    /// The state's u, moved by the solution for a residual of the size of its rounding.
    fn blurred(&mut self) -> Vec<f64> {
        let (mut u, mut w) = (
            self.state.u.clone(),
            self.anchor.terms(&self.system.pattern),
        );
        (0..w.len()).for_each(|k| w[k] *= JITTER * scattered(k, 1));
        let mut blur = vec![0.0; u.len()];
        self.system.solve(&mut blur, &mut w);
        add_scaled(&mut u, 1.0, &blur);
        u
    }

    /// Where x or y is not unique, the matrix is not either. Its change from one solution to another
    /// counts as an error, which spoils the directions that depend on it.
    fn allow_for_other_solutions(&mut self, source: &mut Source<'_>) {
        let (state, system, units) = (&self.state, &mut self.system, &self.units);
        let Some(null_vector) = self.null_space.sample() else {
            return;
        };
        let (n, order) = (state.n, state.u.len());
        let rate =
            |k: usize| f64::from(self.null_space.leaves_open(k)) * null_vector[k] * system.scale[k];
        let rates: Vec<_> = (0..order).map(rate).collect();
        let speed = (0..n)
            .map(|i| rates[i].abs() / units.values[i])
            .fold(0.0, f64::max);
        let mut moves = Vec::new();
        if speed > 0.0 {
            moves.push((0, (ALONG_VALLEY / speed).min(units.scaled())));
        }
        if system.has_dependent_rows(&self.null_space) {
            // The matrix is linear in y, so that move may be long.
            moves.push((n, units.scaled()));
        }
        for (first, length) in moves {
            let mut u = self.anchor.u.clone();
            add_scaled(&mut u[first..], length, &rates[first..]);
            (0..n).for_each(|i| u[i] = u[i].max(state.lower[i]).min(state.upper[i]));
            let (other, own) = (source.linearize(u).values, &self.anchor.values);
            for (error, (other, own)) in system.errors.iter_mut().zip(other.iter().zip(own)) {
                *error += if other.is_finite() { other - own } else { 0.0 };
            }
        }
    }

    /// At u, with the multipliers of free rows at 0 and the held variables on their bounds.
    /// If a function is undefined there, those stay where the solve left them.
    fn linearize(&self, source: &mut Source<'_>, given: &State, u: &[f64]) -> Linearization {
        let (state, is_level) = (&self.state, self.anchor.is_level());
        let entry = |k: usize| match state.sides[k] {
            side if k >= state.n && (side == Side::Free || is_level) => 0.0,
            _ if k >= state.n => u[k],
            Side::Free => (u[k] * (1.0 + JITTER * scattered(k, 0)))
                .max(state.lower[k])
                .min(state.upper[k]),
            side if state.slack(k, side) <= NEAR * self.units.values[k] => state.bound(k, side),
            _ => u[k],
        };
        let on_bounds = source.linearize((0..state.u.len()).map(entry).collect());
        if on_bounds.is_finite() {
            return on_bounds;
        }
        let mut u = on_bounds.u;
        for (i, x) in u[..state.n].iter_mut().enumerate() {
            if *x == state.lower[i] || *x == state.upper[i] {
                *x = given.u[i];
            }
        }
        source.linearize(u)
    }

    /// Returns the step's length, in the units of its entries.
    fn newton_step(&mut self, anchor: Linearization) -> Result<f64, Failure> {
        self.check_finite(&anchor)?;
        let (state, system) = (&mut self.state, &mut self.system);
        self.units = Units::new(
            &system.pattern,
            &anchor,
            [&state.lower, &state.upper],
            |i| state.sides[i] == Side::Free,
        );
        state.u.clone_from(&anchor.u);
        state.w.clone_from(&anchor.w);
        system.values.clone_from(&anchor.values);
        system.errors.clear();
        self.anchor = anchor;
        let (units, change) = (&self.units, &Change::none(state.u.len()));
        state.factor(system, units);
        let mut path = Path {
            system,
            units,
            change,
        };
        let end = path.follow(state).map_err(Failure::Blocked)?;
        let length = |k: usize| {
            let unit = if k < state.n {
                units.values[k]
            } else {
                units.multiplier(k)
            };
            (end.u[k] - state.u[k]).abs() / unit
        };
        let is_far = |&i: &usize| length(i) > LONGEST_STEP || length(i).is_nan();
        let far: Vec<_> = (0..state.n).filter(is_far).collect();
        if !far.is_empty() {
            return Err(Failure::Far(far));
        }
        let length = (0..end.u.len()).map(length).fold(0.0, f64::max);
        *state = end;
        Ok(length)
    }

    /// What lies outside may be infinite, as the slope of √x is at a bound of 0.
    fn check_finite(&self, at: &Linearization) -> Result<(), Failure> {
        let state = &self.state;
        let mut is_undefined: Vec<_> = at.w.iter().map(|value| !value.is_finite()).collect();
        for (&(i, k), value) in self.system.pattern.iter().zip(&at.values) {
            is_undefined[i] |= !value.is_finite() && state.is_inside(k);
        }
        let matters = |&k: &usize| is_undefined[k] && state.is_inside(k);
        let undefined: Vec<_> = (0..at.w.len()).filter(matters).collect();
        if undefined.is_empty() {
            Ok(())
        } else {
            Err(Failure::Undefined(undefined))
        }
    }

    fn release_weak_bounds(&mut self, given: &State) {
        let (state, units) = (&mut self.state, &self.units);
        let terms = self.anchor.terms(&self.system.pattern);
        for (k, terms) in terms.into_iter().enumerate() {
            let side = state.nearest_side(k);
            let least_slack = VANISHED * given.slack(k, side).abs() + LEAST_SLACK * units.values[k];
            let least_force = VANISHED * given.multiplier(k).abs()
                + LEAST_MULTIPLIER * units.multiplier(k)
                + f64::from(k < state.n) * CANCELLED * terms;
            if side != Side::Both
                && state.bound(k, side).is_finite()
                && state.slack(k, side) <= least_slack
                && state.force(k, side) <= least_force
            {
                state.sides[k] = Side::Free;
                self.weak.push((k, side));
            }
        }
    }
}
