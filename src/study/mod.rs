//! Studies: batch runs, result files, performance profiles and the papers' tables.

pub(crate) mod batch;
pub(crate) mod files;
pub(crate) mod layout;
pub(crate) mod profile;
pub(crate) mod reproduce;
pub(crate) mod results;
pub(crate) mod runner;
