//! What a method hands back.

use super::Status;
use crate::linalg::Work;
use crate::problem::Structure;
use crate::solve::Method;

/// What a method hands back, for the minimisation that it was given.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub status: Status,
    pub message: Option<String>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub iterations: usize,
    pub work: Work,
    /// See [`Solution::ray`](crate::Solution::ray).
    pub ray: Option<Vec<f64>>,
    /// See [`Solution::certificate`](crate::Solution::certificate).
    pub certificate: Option<Vec<f64>>,
    /// The rows and columns that presolve left, if the stopping test speaks of those alone.
    pub presolved: Option<(usize, usize)>,
    /// The length of a last direction that was not taken, if the stopping test speaks of that.
    pub last_direction: Option<f64>,
    /// The method that took over from the one that was called, if any.
    pub successor: Option<Method>,
}

/// A failure without a point, from which a method takes the fields that it has no use for.
impl Default for Outcome {
    fn default() -> Self {
        Self {
            status: Status::NumericalFailure,
            message: None,
            x: Vec::new(),
            y: Vec::new(),
            z: Vec::new(),
            iterations: 0,
            work: Work::default(),
            ray: None,
            certificate: None,
            presolved: None,
            last_direction: None,
            successor: None,
        }
    }
}

impl Outcome {
    /// An ending before the first step.
    pub fn at_start(data: &Structure, status: Status, message: String) -> Self {
        let inside = |i: usize| data.start[i].max(data.x_lower[i]).min(data.x_upper[i]);
        Self {
            status,
            message: Some(message),
            x: (0..data.n).map(inside).collect(),
            y: vec![0.0; data.m],
            z: vec![0.0; data.n],
            ..Self::default()
        }
    }
}
