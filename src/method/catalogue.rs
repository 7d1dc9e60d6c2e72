//! The list of methods: names, summaries, settings and dispatch.

use std::fmt;
use std::str::FromStr;

use super::Options;
use super::monitor::Monitor;
use super::settings::SettingHelp;
use super::solution::Outcome;
use crate::error::{Error, Result};
use crate::problem::{Problem, Structure};

/// An algorithm. Its command-line name converts with `parse` and `to_string`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The best method for the problem's class.
    #[default]
    Auto,
}

impl Method {
    pub(crate) const ALL: &[Self] = &[Self::Auto];

    /// The name on the command line, such as `paper-arc`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
        }
    }

    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::Auto => "the best method for the problem's class",
        }
    }

    pub(crate) fn settings(self) -> Vec<SettingHelp> {
        match self {
            Self::Auto => Vec::new(),
        }
    }

    pub(super) fn check_settings(self, _pairs: &[(String, String)]) -> Result<()> {
        match self {
            Self::Auto => Ok(()),
        }
    }

    /// One-off work of the process that is no part of a solve's time.
    pub(super) fn prepare(self) -> Result<()> {
        Ok(())
    }

    pub(super) fn resolve(self, _data: &Structure) -> Self {
        self
    }

    pub(super) fn run(
        self,
        _problem: &mut dyn Problem,
        _data: &Structure,
        _options: &Options,
        _monitor: &mut Monitor<'_>,
    ) -> Result<Outcome> {
        match self {
            Self::Auto => Err(Error::Unsupported(
                "no method handles this problem".to_owned(),
            )),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|method| method.name() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::InvalidOption(format!(
                "unknown method {name}: choose from {}",
                names.join(", ")
            ))
        })
    }
}
