//! Steers ρ and μ together.
//!
//! On the central path of a convex problem with N bounds, (ρ − |y*|) · stretch ≤ N μ. So a stretch
//! far above N μ / ρ shows that ρ is too small, long before the problem for that ρ is solved. μ falls
//! no further than it takes to show this, which leaves the point room to follow a larger ρ.

use super::super::iterate::{Iterate, Point, Snapshot};
use super::pairs;
use crate::linalg::vector::{larger, max_norm};
use crate::method::outcome::Stop;
use crate::problem::{Layout, StandardForm};

/// What multiplies ρ.
pub(super) const GROWTH: f64 = 10.0;
/// ρ is too small if ρ · stretch passes this multiple of N μ, or one row's this multiple of μ. Its
/// multiplier is then within a thousandth of ρ.
const ALL_ROWS: f64 = 10.0;
const ONE_ROW: f64 = 1e3;
/// μ may fall this far below the value that shows it.
const MARGIN: f64 = 3.0;
/// The test holds only near the central path: with a violation within this share of the stretch, and
/// a dual residual within these shares of ρ and μ. Raised earlier, ρ runs far beyond need.
const VIOLATION_SHARE: f64 = 0.1;
const DUAL_SHARES: (f64, f64) = (1e-4, 0.1);
/// The objective has pulled the point away once the stretch passes this multiple of the first
/// violation, or of 1.
const RAN_OFF: f64 = 3.0;
/// The mode ends after this many raises that fail to halve the stretch, or this many in all.
const MOST_IDLE_RAISES: usize = 10;
const MOST_RAISES: usize = 40;

pub(crate) const STAYS_STRETCHED: Stop = Stop::Stuck("no penalty brings the constraints to hold");

pub(super) enum Course {
    Hold,
    Raise,
    /// Raise ρ, at the point where it was last raised.
    Retreat,
}

#[derive(Default)]
pub(crate) struct Steering {
    point: Snapshot,
    largest_stretch: f64,
    /// The stretch when a raise last found it halved, and the raises since.
    record: Option<f64>,
    idle_raises: usize,
    raises: usize,
    /// The iteration at which p and q last took up the violation.
    absorbed_at: Option<usize>,
}

impl Steering {
    pub(super) fn begin(layout: &Layout, point: &Point) -> Self {
        let mut steering = Self {
            largest_stretch: RAN_OFF * pairs::violation(layout, point).max(1.0),
            ..Self::default()
        };
        steering.point.take(layout, point);
        steering
    }

    /// `dual_residual` is that of the barrier problem for this μ.
    pub(super) fn review(
        &mut self,
        layout: &Layout,
        iterate: &Iterate,
        dual_residual: f64,
        mu: f64,
    ) -> Result<Course, Stop> {
        let (point, rho) = (&iterate.point, layout.penalty);
        let stretch = pairs::stretch(layout, point);
        if stretch > self.largest_stretch {
            self.count_raise(f64::INFINITY)?;
            return Ok(Course::Retreat);
        }
        let is_outweighed = max_norm(&point.gradient[..layout.variables.len()]) > rho;
        if is_outweighed && self.raises < MOST_RAISES {
            return Ok(Course::Raise);
        }
        let is_too_small = telling_barrier(layout, point) > point.mean_complementarity()
            && pairs::violation(layout, point) <= VIOLATION_SHARE * stretch
            && dual_residual <= DUAL_SHARES.0 * rho + DUAL_SHARES.1 * mu;
        if is_too_small {
            self.count_raise(stretch)?;
            return Ok(Course::Raise);
        }
        Ok(Course::Hold)
    }

    /// Ends the mode if raises no longer lower the stretch.
    pub(super) fn count_raise(&mut self, stretch: f64) -> Result<(), Stop> {
        if stretch < 0.5 * self.record.unwrap_or(f64::INFINITY) {
            (self.record, self.idle_raises) = (Some(stretch), 0);
        }
        self.idle_raises += 1;
        if self.idle_raises > MOST_IDLE_RAISES || self.raises >= MOST_RAISES {
            return Err(STAYS_STRETCHED);
        }
        Ok(())
    }

    /// Call after each raise.
    pub(super) fn remember(&mut self, layout: &Layout, point: &Point) {
        self.raises += 1;
        self.point.take(layout, point);
    }

    pub(super) fn retreat(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate, mu: f64) {
        self.point.put_back(form, iterate);
        pairs::absorb_violation(form, iterate, mu);
        self.largest_stretch = larger(
            self.largest_stretch,
            GROWTH * pairs::stretch(form, &iterate.point),
        );
    }

    /// True once for each iterate.
    pub(super) fn may_absorb(&mut self, number: usize) -> bool {
        self.absorbed_at.replace(number) != Some(number)
    }
}

/// Below this μ, a point of the central path with this stretch shows that ρ is too small.
fn telling_barrier(layout: &Layout, point: &Point) -> f64 {
    let all = pairs::stretch(layout, point) / (ALL_ROWS * layout.bounds.len() as f64);
    layout.penalty * all.max(pairs::stretches(layout, point).fold(0.0, larger) / ONE_ROW)
}

pub(super) fn least_barrier(layout: &Layout, point: &Point) -> f64 {
    telling_barrier(layout, point) / MARGIN
}
