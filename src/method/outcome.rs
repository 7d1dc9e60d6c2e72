//! What a method hands back.

use super::Status;
use crate::linalg::Work;
use crate::problem::Structure;

/// Why a method stopped. What its points prove is not its to say.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    /// The record holds a point, a certificate or a ray that further steps would not improve.
    Done,
    /// It can get no further, for this reason.
    Stuck(&'static str),
    /// A function has no value where one is needed.
    Undefined(String),
    /// By the monitor, with the status that it gave.
    Limit(Status),
    /// The LP paper's own test holds for a presolved program of these rows and columns.
    PaperTest(usize, usize),
}

/// What a judged method hands back. Its points are in the record.
pub(crate) struct Ending {
    pub stop: Stop,
    pub iterations: usize,
    pub work: Work,
}

impl Ending {
    pub fn at_once(stop: Stop) -> Self {
        Self {
            stop,
            iterations: 0,
            work: Work::default(),
        }
    }
}

/// How a run ended, for the minimisation that it was given.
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
        }
    }
}

impl Outcome {
    /// An ending before the first step.
    pub fn at_start(data: &Structure, status: Status, message: String) -> Self {
        Self {
            status,
            message: Some(message),
            x: data.start_within_bounds(),
            y: vec![0.0; data.m],
            z: vec![0.0; data.n],
            ..Self::default()
        }
    }
}
