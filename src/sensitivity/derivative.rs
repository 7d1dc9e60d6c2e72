//! Derivatives of a solution, forwards and in reverse.
//!
//! With the active rows A and the held variables B, the rates solve
//!
//! ```text
//! H dx + Jᵀdy − dz = −∂(∇L)/∂p,    J_A dx = db_A − ∂c_A/∂p,    dx_B = db_B,
//! ```
//!
//! and the other multipliers stay 0. In dx, dy and −dz that system is symmetric, so the reverse mode
//! solves the same one.

use super::path::Change;
use super::perturbation::{add_part, check};
use super::{Cause, Flaw, Perturbation, Sensitivity, Side};
use crate::error::Result;
use crate::linalg::vector::{all_finite, larger, scattered};

/// Rounding lets this share of the multipliers' rates leak into those of the values, at most.
const LEAK: f64 = 1e-3;

/// The rates at which a solution changes. An entry that does not exist is NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivative {
    /// Of the optimal objective.
    pub objective: f64,
    /// Of the variables.
    pub x: Vec<f64>,
    /// Of the constraints' multipliers.
    pub y: Vec<f64>,
    /// Of the bounds' multipliers.
    pub z: Vec<f64>,
    /// Why entries are NaN. Empty if none is.
    pub flaws: Vec<Flaw>,
}

/// A linear function of a solution, by its coefficients. An empty vector is all zeros.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Weights {
    /// Of the optimal objective.
    pub objective: f64,
    /// Of the variables.
    pub x: Vec<f64>,
    /// Of the constraints' multipliers.
    pub y: Vec<f64>,
    /// Of the bounds' multipliers.
    pub z: Vec<f64>,
}

/// The derivatives of one function of a solution by all the data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gradient {
    /// Each entry is the derivative by that entry of a perturbation, or NaN if there is none. Equal
    /// bounds have theirs in `fixed` and `right_sides` alone. For a parameter inside the functions,
    /// add the products of the last three fields with those of its own perturbation.
    pub by: Perturbation,
    /// Why entries are NaN. Empty if none is.
    pub flaws: Vec<Flaw>,
}

/// What becomes of the entries that the null space leaves open.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Erased,
    Shortest,
}

/// The work space of one direction: its change, and the rates of u and w.
#[derive(Debug, Default)]
pub(super) struct Direction {
    pub change: Change,
    u: Vec<f64>,
    w: Vec<f64>,
}

impl Direction {
    pub fn new(order: usize) -> Self {
        Self {
            change: Change::none(order),
            u: vec![0.0; order],
            w: vec![0.0; order],
        }
    }
}

impl Sensitivity {
    /// How the whole solution changes with one parameter. It costs one solve with the factors.
    ///
    /// # Errors
    /// If a vector has the wrong length or is not finite, or equal bounds change differently.
    pub fn forward(&mut self, perturbation: &Perturbation) -> Result<Derivative> {
        self.rates(perturbation, Open::Erased)
    }

    /// As [`forward`](Self::forward), but where the solution is not unique, the entries that are left
    /// open get the shortest rates that fit the others.
    pub(crate) fn forward_to_nearest(&mut self, perturbation: &Perturbation) -> Result<Derivative> {
        self.rates(perturbation, Open::Shortest)
    }

    fn rates(&mut self, perturbation: &Perturbation, open: Open) -> Result<Derivative> {
        self.with_direction(|this, direction| {
            let direct = this.translate(perturbation, &mut direction.change)?;
            let (objective, flaws) = this.differentiate(direction, open);
            let (n, m, rows) = (this.names.n, this.names.m, this.names.rows);
            Ok(Derivative {
                objective: this.sign * (direct + objective) + 0.0,
                x: direction.u[..n].to_vec(),
                y: this.signed(&direction.u[rows..][..m]),
                z: this.signed(&direction.w[..n]),
                flaws,
            })
        })
    }

    /// How one function of the solution changes with all the data. It costs one solve too.
    ///
    /// # Errors
    /// If a vector has the wrong length or is not finite.
    pub fn reverse(&mut self, weights: &Weights) -> Result<Gradient> {
        let (n, m, rows, sign) = (self.names.n, self.names.m, self.names.rows, self.sign);
        check("objective", &[weights.objective], 1)?;
        check("x", &weights.x, n)?;
        check("y", &weights.y, m)?;
        check("z", &weights.z, n)?;
        self.with_direction(|this, direction| {
            let change = &mut direction.change;
            change.w.fill(0.0);
            change.lower.fill(0.0);
            add_part(&mut change.w, -1.0, &weights.x);
            add_part(&mut change.lower, -sign, &weights.z);
            add_part(&mut change.lower[rows..], sign, &weights.y);
            change.upper.copy_from_slice(&change.lower);
            let (_, flaws) = this.differentiate(direction, Open::Erased);
            Ok(this.gradient(direction, weights.objective, flaws))
        })
    }

    pub(super) fn with_direction<T>(
        &mut self,
        run: impl FnOnce(&mut Self, &mut Direction) -> T,
    ) -> T {
        let mut direction = std::mem::take(&mut self.direction);
        let result = run(self, &mut direction);
        self.direction = direction;
        result
    }

    /// From the adjoint solution, with the objective's part by the envelope theorem.
    fn gradient(&self, adjoint: &Direction, objective: f64, flaws: Vec<Flaw>) -> Gradient {
        let (n, m, rows, state) = (self.names.n, self.names.m, self.names.rows, &self.state);
        let by_bound = |k: usize| {
            let rate = if k < rows {
                -adjoint.w[k]
            } else {
                adjoint.u[k]
            };
            match state.sides[k] {
                _ if objective == 0.0 => rate + 0.0,
                Side::Free => rate + 0.0,
                _ if self.null_space.leaves_open(k) => f64::NAN,
                _ => rate + objective * self.sign * state.multiplier(k),
            }
        };
        let part = |first: usize, count: usize, wanted: Side| {
            let entry = |k: usize| match state.sides[k] {
                // Only a weakly active bound, or no factors at all, give a free one anything but 0.
                Side::Free if state.nearest_side(k) == wanted => by_bound(k),
                side if side == wanted => by_bound(k),
                _ => 0.0,
            };
            (first..first + count).map(entry).collect::<Vec<_>>()
        };
        let gradient: Vec<_> = adjoint.u[..n].iter().map(|u| 0.0 - self.sign * u).collect();
        let by_price = |i: usize| match state.sides[i] {
            _ if objective == 0.0 => gradient[i],
            Side::Free if self.null_space.leaves_open(i) => f64::NAN,
            _ => gradient[i] + objective * state.u[i],
        };
        let right_sides: Vec<_> = (rows..rows + m).map(by_bound).collect();
        let by = Perturbation {
            prices: (0..n).map(by_price).collect(),
            constraints: right_sides.iter().map(|rate| 0.0 - rate).collect(),
            right_sides,
            fixed: part(0, n, Side::Both),
            xl: part(0, n, Side::Lower),
            xu: part(0, n, Side::Upper),
            cl: part(rows, m, Side::Lower),
            cu: part(rows, m, Side::Upper),
            objective,
            gradient,
        };
        Gradient { by, flaws }
    }

    /// Writes the rates. Returns that of the objective through the bounds, and the flaws.
    fn differentiate(&mut self, direction: &mut Direction, open: Open) -> (f64, Vec<Flaw>) {
        let result = self.solve_checked(direction);
        let Direction { u, w, .. } = direction;
        let mut objective = match result {
            Ok(objective) => objective,
            Err(flaws) => {
                u.fill(f64::NAN);
                w.fill(f64::NAN);
                return (f64::NAN, flaws);
            }
        };
        let mut flaws = self.singularities.clone();
        let moved = self.moved_weak_bounds(direction);
        if !moved.is_empty() {
            let mut reach = self.reach_of_weak_bounds();
            if moved.iter().any(|&k| !reach[k]) {
                // Nothing can keep that one within its bound, so one way there is no solution.
                reach.fill(true);
                objective = f64::NAN;
            }
            self.erase(direction, &reach);
            for &(k, _) in &self.weak {
                let Direction { u, w, .. } = direction;
                (if k < self.state.n { w } else { u })[k] = f64::NAN;
            }
            flaws.push(self.names.flaw(Cause::WeaklyActive, moved));
        }
        if open == Open::Erased {
            self.erase(direction, &self.null_space.support);
        }
        let Direction { u, w, .. } = direction;
        let rows = self.names.rows;
        if flaws.is_empty() && !(all_finite(u) && all_finite(&w[..rows])) {
            let undefined = (0..rows).filter(|&i| !w[i].is_finite());
            flaws.push(self.names.flaw(Cause::NotSmooth, undefined));
            (u.iter_mut().chain(w).filter(|rate| rate.is_infinite()))
                .for_each(|rate| *rate = f64::NAN);
        }
        (objective, flaws)
    }

    /// As [`solve`](Self::solve), or the flaws that leave no entry a meaning.
    pub(super) fn solve_checked(&mut self, direction: &mut Direction) -> Result<f64, Vec<Flaw>> {
        self.restore()?;
        let objective = self.solve(direction);
        if !self.system.is_consistent(&self.null_space) {
            return Err(self.singularities.clone());
        }
        let spoilt = self.system.spoilt(&self.null_space);
        if spoilt.is_empty() {
            Ok(objective)
        } else if self.singularities.is_empty() {
            Err(vec![self.names.flaw(Cause::Inexact, spoilt)])
        } else {
            Err(self.singularities.clone())
        }
    }

    /// Writes the rates with the active set held, and returns Σ λₖ (dbₖ − ∂cₖ/∂p).
    fn solve(&mut self, direction: &mut Direction) -> f64 {
        let (Direction { change, u, w }, state) = (direction, &self.state);
        let mut objective = 0.0;
        for (k, &side) in state.sides.iter().enumerate() {
            let shift = change.bound(k, side);
            (u[k], w[k]) = match (k < state.n, side) {
                (true, Side::Free) => (0.0, -change.w[k]),
                (true, _) => (shift, 0.0),
                (false, Side::Free) => (0.0, 0.0),
                (false, _) => (0.0, shift - change.w[k]),
            };
            let moved = if k < state.n { u[k] } else { w[k] };
            if moved != 0.0 {
                objective += state.multiplier(k) * moved;
            }
        }
        self.system.solve(u, w);
        add_part(w, 1.0, &change.w);
        objective
    }

    /// The weakly active bounds whose slack changes. Going one way they hold, and the other way not.
    fn moved_weak_bounds(&self, Direction { change, u, w }: &Direction) -> Vec<usize> {
        if self.weak.is_empty() {
            return Vec::new();
        }
        let (n, units) = (self.state.n, &self.units);
        let pair = |k: usize| if k < n { (u[k], w[k]) } else { (w[k], u[k]) };
        let size = (0..u.len()).fold(0.0, |size, k| {
            let (value, multiplier) = pair(k);
            let size = larger(size, value.abs() / units.values[k]);
            larger(size, LEAK * multiplier.abs() / units.multiplier(k))
        });
        let floor = self.system.precision.share * size;
        let is_moved = |&&(k, side): &&(usize, Side)| {
            (pair(k).0 - change.bound(k, side)).abs() > floor * units.values[k]
        };
        self.weak.iter().filter(is_moved).map(|it| it.0).collect()
    }

    /// The unknowns that the multipliers of the weakly active bounds would move.
    pub(super) fn reach_of_weak_bounds(&mut self) -> Vec<bool> {
        let order = self.system.order();
        let (mut u, mut w) = (vec![0.0; order], vec![0.0; order]);
        for &(k, _) in &self.weak {
            let force = (2.0 + scattered(k, 0)) * self.units.multiplier(k);
            (if k < self.state.n { &mut w } else { &mut u })[k] = force;
        }
        self.system.solve(&mut u, &mut w);
        if self.system.is_consistent(&self.null_space) {
            self.system.support(&u, &w)
        } else {
            vec![true; order]
        }
    }

    fn erase(&self, direction: &mut Direction, unknowns: &[bool]) {
        for k in (0..unknowns.len()).filter(|&k| unknowns[k]) {
            if self.state.is_inside(k) {
                direction.u[k] = f64::NAN;
            } else {
                direction.w[k] = f64::NAN;
            }
        }
    }
}
