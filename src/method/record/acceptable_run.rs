//! Ipopt's `acceptable_iter`: so many acceptable iterates in a row end a run.

use super::Standing;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AcceptableRun {
    /// The length that the user asks for. Without one, each method decides when it has come to rest.
    wanted: Option<usize>,
    /// An iterate counts only if |Δf| ≤ this · max(1, |f|), so the start never does.
    largest_change: f64,
    length: usize,
    last_objective: Option<f64>,
}

impl AcceptableRun {
    pub fn of(length: usize, largest_change: f64) -> Self {
        Self {
            wanted: Some(length),
            largest_change,
            ..Self::default()
        }
    }

    /// Whether it takes the place of a method's own patience with acceptable points.
    pub fn is_prescribed(&self) -> bool {
        self.wanted.is_some()
    }

    /// Call once for each iterate.
    pub fn is_completed_by(&mut self, standing: &Standing) -> bool {
        let objective = standing.objective;
        let size = objective.abs().max(1.0);
        let is_steady = (self.last_objective.replace(objective))
            .is_some_and(|last| (objective - last).abs() <= self.largest_change * size);
        let counts = standing.is_converged() && is_steady;
        self.length = if counts { self.length + 1 } else { 0 };
        self.wanted.is_some_and(|wanted| self.length >= wanted)
    }
}
