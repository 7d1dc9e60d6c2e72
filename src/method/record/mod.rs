//! Methods propose, and the judge decides. The record keeps the best that any attempt of any method
//! has shown in one solve, and [`Record::conclude`] alone turns that into a status.

mod acceptable_run;
mod conclusion;
mod evidence;
mod standing;

pub(crate) use acceptable_run::AcceptableRun;
pub(crate) use evidence::sparsified;
pub(crate) use standing::Standing;

use crate::linalg::vector::max_norm;
use crate::problem::Structure;
use crate::verdict::{Candidate, Judge, Level, Tolerances};
use evidence::Evidence;

/// Beyond this multiple of the start, rounding alone can make the rows look met. A point out there
/// counts only once it has converged.
const RAN_OFF: f64 = 1e10;
/// A multiple of the best objective, or of 1, that no other local minimum of use lies above it.
const FAR_ABOVE: f64 = 1e3;

/// The feasible point of least norm, to a factor of 2, from which a ray may start.
pub(crate) struct Anchor {
    pub x: Vec<f64>,
    /// Its largest entry, which is infinite until there is such a point.
    pub norm: f64,
    pub objective: f64,
}

pub(crate) struct Record<'a> {
    pub judge: Judge<'a>,
    /// Where a method writes the point that it shows, in the user's units.
    pub candidate: Candidate,
    pub acceptable_run: AcceptableRun,
    /// Set by a method whose factors have shown a square Jacobian to be far from singular.
    pub has_regular_jacobian: bool,
    /// x, y and z of the best point, once there is one.
    best: [Vec<f64>; 3],
    standing: Standing,
    /// Whether the best point is stationary, but a method has found a way down from it.
    is_saddle: bool,
    anchor: Anchor,
    largest_norm: f64,
    evidence: Option<Evidence>,
    /// What the user should know of the run, however it ends.
    remarks: Vec<String>,
}

impl<'a> Record<'a> {
    pub fn new(data: &'a Structure, tolerances: Tolerances) -> Self {
        Self {
            judge: Judge::new(data, tolerances.for_carried_values()),
            candidate: Candidate::zeros(data),
            acceptable_run: AcceptableRun::default(),
            has_regular_jacobian: false,
            best: [data.n, data.m, data.n].map(Vec::with_capacity),
            standing: Standing::NONE,
            is_saddle: false,
            anchor: Anchor {
                x: Vec::with_capacity(data.n),
                norm: f64::INFINITY,
                objective: f64::INFINITY,
            },
            largest_norm: RAN_OFF * max_norm(&data.start_within_bounds()).max(1.0),
            evidence: None,
            remarks: Vec::new(),
        }
    }

    pub fn data(&self) -> &'a Structure {
        self.judge.data
    }

    pub fn tolerances(&self) -> &Tolerances {
        &self.judge.tolerances
    }

    /// That of the best point.
    fn level(&self) -> Level {
        self.standing.level
    }

    pub fn has_optimum(&self) -> bool {
        self.level() == Level::Optimal && !self.is_saddle
    }

    pub fn has_feasible_point(&self) -> bool {
        self.anchor.norm <= self.largest_norm
    }

    /// Whether a feasible point with a lower objective is known.
    pub fn has_lower_point(&self, objective: f64) -> bool {
        self.level() <= Level::Feasible && self.standing.objective < objective
    }

    /// Whether the candidate, which has this objective, has run off or lies far above a feasible
    /// point. Out there, rounding alone can make it look like a solution.
    pub fn has_strayed(&self, objective: f64) -> bool {
        let best = self.standing.objective;
        max_norm(&self.candidate.x) > self.largest_norm
            || self.has_lower_point(objective - FAR_ABOVE * best.abs().max(1.0))
    }

    pub fn anchor(&self) -> Option<&Anchor> {
        self.anchor.norm.is_finite().then_some(&self.anchor)
    }

    /// The point of least violation in the Euclidean norm, while no feasible one is known.
    pub fn least_squares_point(&self) -> Option<Vec<f64>> {
        let is_least = self.level() == Level::Infeasible
            && self
                .violation_of_conflict()
                .is_some_and(|violation| self.standing.rank < violation);
        is_least.then(|| self.best[0].clone())
    }

    pub fn has_evidence(&self) -> bool {
        self.evidence.is_some()
    }

    /// Whether another attempt could add nothing.
    pub fn is_settled(&self) -> bool {
        self.standing.is_converged() || self.evidence.as_ref().is_some_and(Evidence::is_final)
    }

    /// Whether [`offer`](Self::offer) would read the candidate, which is otherwise not worth writing.
    pub fn wants(&self, standing: &Standing) -> bool {
        standing.level <= Level::Feasible || standing.beats(&self.standing, self.is_saddle)
    }

    /// Keeps the candidate if it is the best so far.
    pub fn offer(&mut self, standing: Standing) {
        let norm = max_norm(&self.candidate.x);
        if standing.level <= Level::Feasible && norm < self.anchor.norm / 2.0 {
            self.anchor.x.clone_from(&self.candidate.x);
            (self.anchor.norm, self.anchor.objective) = (norm, standing.objective);
        }
        let counts =
            norm <= self.largest_norm || standing.is_converged() || self.best[0].is_empty();
        if counts && standing.beats(&self.standing, self.is_saddle) {
            self.keep(standing);
        }
    }

    /// Offers the last point of a run that is cut short, from which a user can go on. It is kept
    /// unless a feasible point was lower, and always if the user or a paper's test asks for it.
    pub fn offer_last(&mut self, standing: Standing, is_asked_for: bool) {
        let is_worse = self.level() == Level::Optimal || self.has_lower_point(standing.objective);
        if is_asked_for || !is_worse {
            self.keep(standing);
        }
    }

    /// From now on any lower point beats the best one.
    pub fn mark_saddle(&mut self) {
        self.is_saddle = self.standing.is_converged();
    }

    /// If the best point has converged at a higher objective, it counts as merely feasible from now
    /// on.
    pub fn retract_above(&mut self, objective: f64) {
        if self.standing.is_converged() && self.standing.objective > objective {
            (self.standing, self.is_saddle) = (Standing::feasible(self.standing.objective), false);
        }
    }

    /// True if it is new.
    pub fn remark(&mut self, text: &str) -> bool {
        let is_new = self.remarks.iter().all(|known| known != text);
        if is_new {
            self.remarks.push(text.to_owned());
        }
        is_new
    }

    fn keep(&mut self, standing: Standing) {
        let Candidate { x, y, z, .. } = &self.candidate;
        for (kept, part) in self.best.iter_mut().zip([x, y, z]) {
            kept.clone_from(part);
        }
        (self.standing, self.is_saddle) = (standing, false);
    }
}
