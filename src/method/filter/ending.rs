//! Why an attempt ended.

use crate::method::Status;

#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub status: Status,
    pub message: Option<String>,
    /// The ray of an unbounded problem or the certificate of an infeasible one, as in a solution.
    pub evidence: Option<Vec<f64>>,
}

impl Ending {
    pub fn because(status: Status, message: impl Into<String>) -> Self {
        Self {
            message: Some(message.into()),
            ..status.into()
        }
    }

    pub fn failure(message: &str) -> Self {
        Self::because(Status::NumericalFailure, message)
    }

    pub fn with_evidence(status: Status, message: Option<String>, evidence: Vec<f64>) -> Self {
        Self {
            status,
            message,
            evidence: Some(evidence),
        }
    }
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self {
            status,
            message: None,
            evidence: None,
        }
    }
}
