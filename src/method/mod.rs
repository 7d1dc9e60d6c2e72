//! The algorithms, one folder each, and what they share.

pub(crate) mod entry;
pub(crate) mod filter;
pub(crate) mod ipopt;
pub(crate) mod lp;
pub(crate) mod monitor;
mod observer;
pub(crate) mod outcome;
mod patience;
mod predictor_corrector;
mod proposal;
pub(crate) mod published;
pub(crate) mod qp;
pub(crate) mod record;
pub(crate) mod request;
pub(crate) mod settings;
mod start;
mod status;
mod warm_up;

pub(crate) use ipopt::describe_ipopt;
pub use observer::{Iteration, Observer, StepKind};
pub(crate) use start::push_inside;
pub use status::Status;
pub(crate) use warm_up::WarmUp;
