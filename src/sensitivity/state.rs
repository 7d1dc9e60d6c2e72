//! A point with its active set. Variables and rows are numbered together, variables first.

use super::linearization::Linearization;
use super::system::System;
use super::units::Units;

/// Within this distance, in its units, any multiplier of the right sign makes a bound seem active.
const TOUCHING: f64 = 1e-7;

/// Which bound holds a variable or a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// None.
    Free,
    /// The lower one.
    Lower,
    /// The upper one.
    Upper,
    /// Its bounds are equal.
    Both,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// The number of variables.
    pub n: usize,
    /// x and y.
    pub u: Vec<f64>,
    /// z and c.
    pub w: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub sides: Vec<Side>,
}

impl State {
    /// Takes a bound as active where the multiplier is larger than the distance, each in its units.
    pub fn guess(at: &Linearization, [lower, upper]: [Vec<f64>; 2], units: &Units) -> Self {
        let mut state = Self {
            n: at.gradient.len(),
            u: at.u.clone(),
            w: at.w.clone(),
            lower,
            upper,
            sides: Vec::new(),
        };
        let side = |k: usize| {
            let side = state.nearest_side(k);
            let force = state.force(k, side) / units.multiplier(k);
            let slack = state.slack(k, side) / units.values[k];
            if side == Side::Both || (force > 0.0 && slack < force.max(TOUCHING)) {
                side
            } else {
                Side::Free
            }
        };
        state.sides = (0..state.u.len()).map(side).collect();
        state
    }

    /// x or c.
    pub fn value(&self, k: usize) -> f64 {
        if k < self.n { self.u[k] } else { self.w[k] }
    }

    /// z or −y, which are positive at a lower bound.
    pub fn multiplier(&self, k: usize) -> f64 {
        if k < self.n { self.w[k] } else { -self.u[k] }
    }

    pub fn bound(&self, k: usize, side: Side) -> f64 {
        if side == Side::Upper {
            self.upper[k]
        } else {
            self.lower[k]
        }
    }

    pub fn nearest_side(&self, k: usize) -> Side {
        if self.lower[k] == self.upper[k] {
            Side::Both
        } else if self.slack(k, Side::Lower) <= self.slack(k, Side::Upper) {
            Side::Lower
        } else {
            Side::Upper
        }
    }

    /// How far the value is inside this bound.
    pub fn slack(&self, k: usize, side: Side) -> f64 {
        side.inward() * (self.value(k) - self.bound(k, side))
    }

    /// The multiplier, with the sign that is positive if this bound holds the value.
    pub fn force(&self, k: usize, side: Side) -> f64 {
        side.inward() * self.multiplier(k)
    }

    /// See [`System`].
    pub fn is_inside(&self, k: usize) -> bool {
        (k < self.n) == (self.sides[k] == Side::Free)
    }

    /// Factorises the system of this active set, unless that is done.
    pub fn prepare(&self, system: &mut System, units: &Units) {
        let is_inside = (0..self.u.len()).map(|k| self.is_inside(k));
        if !is_inside.clone().eq(system.is_inside.iter().copied()) {
            self.factor(system, units);
        }
    }

    pub fn factor(&self, system: &mut System, units: &Units) {
        let is_inside: Vec<_> = (0..self.u.len()).map(|k| self.is_inside(k)).collect();
        let scale = units.equilibrate(system, &is_inside);
        system.factor(is_inside, scale);
    }
}

impl Side {
    /// The sign of a move from this bound into the interval.
    pub(super) fn inward(self) -> f64 {
        if self == Self::Upper { -1.0 } else { 1.0 }
    }
}
