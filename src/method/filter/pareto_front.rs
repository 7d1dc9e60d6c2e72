//! Pairs of a violation and a merit, as the filter and the barrier rule keep them.

/// A comparison forgives this many roundings, as in Wächter and Biegler's section 3.10.
const ROUNDINGS: f64 = 10.0;
/// Capacity for as many pairs as nearly any run needs, so that no iteration allocates.
const USUAL_PAIRS: usize = 64;

/// left ≤ right, up to the rounding error of a number of this size.
pub(super) fn at_most(left: f64, right: f64, size: f64) -> bool {
    left - right <= ROUNDINGS * f64::EPSILON * size.abs()
}

/// Pairs of (violation, merit) of which none dominates another.
pub(super) struct ParetoFront(Vec<(f64, f64)>);

impl ParetoFront {
    pub fn new() -> Self {
        Self(Vec::with_capacity(USUAL_PAIRS))
    }

    /// Whether no entry dominates the pair.
    pub fn allows(&self, violation: f64, merit: f64) -> bool {
        self.0
            .iter()
            .all(|entry| violation <= entry.0 || at_most(merit, entry.1, entry.1))
    }

    pub fn add(&mut self, violation: f64, merit: f64) {
        self.0.retain(|old| old.0 < violation || old.1 < merit);
        self.0.push((violation, merit));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
