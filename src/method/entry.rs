//! What a method tells the catalogue about itself.

use super::Options;
use super::monitor::Monitor;
use super::settings::{MethodSettings, SettingHelp};
use super::solution::Outcome;
use crate::error::Result;
use crate::problem::{Problem, Structure};

pub(super) type Run =
    fn(&mut dyn Problem, &Structure, &Options, &mut Monitor<'_>) -> Result<Outcome>;

pub(super) struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub settings: fn() -> Vec<SettingHelp>,
    pub check_settings: fn(&[(String, String)]) -> Result<()>,
    /// One-off work of the process that is no part of a solve's time.
    pub prepare: fn() -> Result<()>,
    pub run: Run,
}

impl Entry {
    /// A method with typed settings and nothing to prepare.
    pub const fn new<S: MethodSettings>(
        name: &'static str,
        summary: &'static str,
        run: Run,
    ) -> Self {
        Self {
            name,
            summary,
            settings: S::help,
            check_settings: |pairs| S::from_pairs(pairs).map(drop),
            prepare: || Ok(()),
            run,
        }
    }
}
