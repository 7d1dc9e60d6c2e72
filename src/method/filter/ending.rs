//! Why an attempt ended.

use crate::method::Status;

#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub status: Status,
    pub message: Option<String>,
}

impl Ending {
    pub fn because(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: Some(message.into()),
        }
    }

    pub fn failure(message: &str) -> Self {
        Self::because(Status::NumericalFailure, message)
    }
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self {
            status,
            message: None,
        }
    }
}
