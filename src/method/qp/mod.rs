//! Convex quadratic programs: Mehrotra's predictor-corrector method on a quasi-definite matrix.
//!
//! The derivatives are evaluated once, and no step needs a search or an inertia. Where the steps
//! get nowhere, linear programs give the certificate or the ray. `driver` is the place to start,
//! and `interior` has the loop.

mod convexity;
mod driver;
mod form;
mod interior;
mod newton;
mod point;
mod scaling;
mod start;
mod step;
mod stopping;

use super::entry::{Entry, Run};
use crate::error::Error;

pub(crate) const QP: Entry = Entry {
    name: "qp",
    summary: "a predictor-corrector method for convex quadratic programs",
    settings: Vec::new,
    check_settings: |pairs| match pairs.first() {
        None => Ok(()),
        Some((key, _)) => Err(Error::InvalidOption(format!(
            "unknown setting {key}: this method has none"
        ))),
    },
    prepare: || Ok(()),
    run: Run::Judged(driver::solve),
};
