//! Solves the quadratic model of the problem after a change of its data, from the solution before.
//!
//! That solution is piecewise linear in the change. First all bounds that the end point violates are
//! exchanged at once, which usually ends in a few rounds. If not, the path is followed from one
//! break to the next, as in a parametric active-set method (Best, 1996).

use super::state::{Side, State};
use super::system::{Condition, System};
use super::units::Units;
use crate::linalg::vector::{add_scaled, max_norm};

/// The most rounds in which all violated bounds are exchanged.
const BLOCK_ROUNDS: usize = 12;
/// Each break costs a factorisation. Between the next two limits on their number, they may take this
/// much [effort](System::effort), which is a few seconds.
const BREAK_BUDGET: f64 = 1e10;
const FEWEST_BREAKS: usize = 10;
const MOST_BREAKS: usize = 1000;
/// A slack or a multiplier may be negative by this much, in its units.
const ROUNDING: f64 = 1e-11;
/// A singular system has no solution if that of the shifted one is this long, in its units. A
/// shorter one comes from a residual within a solve's tolerance.
const LONG_RAY: f64 = 10.0;

/// A change of the data, for variables and then rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Change {
    /// Of the Lagrangian's gradient and of c.
    pub w: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Change {
    pub fn none(order: usize) -> Self {
        Self {
            w: vec![0.0; order],
            lower: vec![0.0; order],
            upper: vec![0.0; order],
        }
    }

    pub fn bound(&self, k: usize, side: Side) -> f64 {
        if side == Side::Upper {
            self.upper[k]
        } else {
            self.lower[k]
        }
    }
}

/// Why the path has no end. The numbers are those of the variables and rows at fault.
#[derive(Clone, Debug)]
pub(super) enum Obstacle {
    Infeasible(Vec<usize>),
    Unbounded(Vec<usize>),
    /// The reduced Hessian is indefinite once these are free.
    Indefinite(Vec<usize>),
    /// With those of the last break.
    TooManyBreaks(Vec<usize>),
}

/// A bound that is reached or left after this share of a move.
#[derive(Clone, Copy)]
struct Break {
    index: usize,
    side: Side,
    share: f64,
}

pub(super) struct Path<'a> {
    pub system: &'a mut System,
    pub units: &'a Units,
    pub change: &'a Change,
}

impl Path<'_> {
    /// `start` need not solve the model before the change: its residuals are removed on the way.
    pub fn follow(&mut self, start: &State) -> Result<State, Obstacle> {
        let is_crossed = |&k: &usize| {
            start.lower[k] + self.change.lower[k] > start.upper[k] + self.change.upper[k]
        };
        let crossed: Vec<_> = (0..start.u.len()).filter(is_crossed).collect();
        if !crossed.is_empty() {
            return Err(Obstacle::Infeasible(crossed));
        }
        (self.in_blocks(start.clone())).map_or_else(|| self.break_by_break(start.clone()), Ok)
    }

    fn in_blocks(&mut self, mut start: State) -> Option<State> {
        for _ in 0..BLOCK_ROUNDS {
            let (end, None) = self.end_point(&start, 1.0)? else {
                return None;
            };
            let breaks = self.breaks(&start, &end);
            if breaks.is_empty() {
                return Some(end);
            }
            breaks.iter().for_each(|it| start.sides[it.index] = it.side);
        }
        None
    }

    fn break_by_break(&mut self, mut here: State) -> Result<State, Obstacle> {
        let (mut rest, mut latest) = (1.0, Vec::new());
        let most_effort = self.system.effort + BREAK_BUDGET;
        for count in 0..MOST_BREAKS {
            if count >= FEWEST_BREAKS && self.system.effort > most_effort {
                break;
            }
            let Some((end, ray)) = self.end_point(&here, rest) else {
                return Err(Obstacle::Indefinite(latest));
            };
            let next = if let Some(ray) = ray {
                self.exchange(&mut here, ray)?
            } else {
                let Some(next) = first(self.breaks(&here, &end)) else {
                    return Ok(end);
                };
                for (own, target) in [(&mut here.u, &end.u), (&mut here.w, &end.w)] {
                    (own.iter_mut().zip(target)).for_each(|(a, b)| *a += next.share * (b - *a));
                }
                add_scaled(&mut here.lower, next.share * rest, &self.change.lower);
                add_scaled(&mut here.upper, next.share * rest, &self.change.upper);
                rest *= 1.0 - next.share;
                next
            };
            here.sides[next.index] = next.side;
            latest = vec![next.index];
        }
        Err(Obstacle::TooManyBreaks(latest))
    }

    /// The solution with this active set after this share of the change, and the scaled null vector
    /// that runs off if there is none. `None` if it would be no minimum.
    fn end_point(&mut self, here: &State, share: f64) -> Option<(State, Option<Vec<f64>>)> {
        here.prepare(self.system, self.units);
        if self.system.condition == Condition::Indefinite {
            return None;
        }
        let mut end = here.clone();
        add_scaled(&mut end.w, share, &self.change.w);
        add_scaled(&mut end.lower, share, &self.change.lower);
        add_scaled(&mut end.upper, share, &self.change.upper);
        let order = end.u.len();
        // A bound that holds gives the value, and else the multiplier is 0.
        let targets: Vec<_> = (end.sides.iter().enumerate())
            .map(|(k, &side)| match side {
                Side::Free => 0.0,
                _ => end.bound(k, side),
            })
            .collect();
        let (mut du, mut dw) = (vec![0.0; order], vec![0.0; order]);
        for (k, target) in targets.iter().enumerate() {
            if end.is_inside(k) {
                dw[k] = target - end.w[k];
            } else {
                du[k] = target - end.u[k];
            }
        }
        let ray = self.system.solve(&mut du, &mut dw);
        for (k, &target) in targets.iter().enumerate() {
            (end.u[k], end.w[k]) = if end.is_inside(k) {
                (end.u[k] + du[k], target)
            } else {
                (target, end.w[k] + dw[k])
            };
        }
        let ray = ray.filter(|ray| max_norm(ray) > LONG_RAY * self.units.scaled());
        Some((end, ray))
    }

    /// The bounds that `end` violates, and those whose multipliers have the wrong sign there.
    fn breaks(&self, start: &State, end: &State) -> Vec<Break> {
        let at = |index: usize| {
            let (side, from, to, unit) = match end.sides[index] {
                Side::Both => return None,
                Side::Free => {
                    let side = end.nearest_side(index);
                    let [from, to] = [start, end].map(|state| state.slack(index, side));
                    (side, from, to, self.units.values[index])
                }
                side => {
                    let [from, to] = [start, end].map(|state| state.force(index, side));
                    (Side::Free, from, to, self.units.multiplier(index))
                }
            };
            let share = from.max(0.0) / (from.max(0.0) - to);
            (to < -ROUNDING * unit).then_some(Break { index, side, share })
        };
        (0..end.u.len()).filter_map(at).collect()
    }

    /// Moves along a null vector, which changes no equation, up to the first break. Along one of
    /// dependent rows a multiplier falls to 0, and along a flat direction a bound is reached.
    fn exchange(&self, here: &mut State, ray: Vec<f64>) -> Result<Break, Obstacle> {
        let order = ray.len();
        let mut rate = State {
            n: here.n,
            u: vec![0.0; order],
            w: vec![0.0; order],
            ..State::default()
        };
        self.system.expand(&ray, &mut rate.u, &mut rate.w);
        let support = self.system.support(&rate.u, &rate.w);
        let moved: Vec<_> = (0..order).filter(|&k| support[k]).collect();
        let at = |&index: &usize| {
            let (side, room, speed) = match here.sides[index] {
                Side::Both => return None,
                Side::Free => {
                    let speed = rate.value(index);
                    let side = if speed < 0.0 {
                        Side::Lower
                    } else {
                        Side::Upper
                    };
                    (side, here.slack(index, side), speed.abs())
                }
                side => (
                    Side::Free,
                    here.force(index, side),
                    -rate.force(index, side),
                ),
            };
            let share = room.max(0.0) / speed;
            (speed > 0.0 && share.is_finite()).then_some(Break { index, side, share })
        };
        let Some(next) = first(moved.iter().filter_map(at).collect()) else {
            let is_flat = max_norm(&ray[..here.n]) > max_norm(&ray[here.n..]);
            let is_at_fault = |&k: &usize| (here.sides[k] == Side::Free) == is_flat;
            let at_fault = moved.into_iter().filter(is_at_fault).collect();
            return Err(if is_flat {
                Obstacle::Unbounded(at_fault)
            } else {
                Obstacle::Infeasible(at_fault)
            });
        };
        add_scaled(&mut here.u, next.share, &rate.u);
        add_scaled(&mut here.w, next.share, &rate.w);
        Ok(next)
    }
}

fn first(breaks: Vec<Break>) -> Option<Break> {
    breaks
        .into_iter()
        .min_by(|a, b| a.share.total_cmp(&b.share))
}
