//! What the caller chooses about loading a problem.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// How to load a problem. Start from `LoadOptions::default()` and assign fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// What evaluates a SIF problem. Default: [`Backend::Auto`].
    pub backend: Backend,
    /// Values for a SIF file's `$-PARAMETER` lines, as (name, value).
    pub parameters: Vec<(String, String)>,
    /// Whether the integer variables of an .nl file count as continuous, as they do for Ipopt.
    pub(crate) relaxes_integers: bool,
}

impl LoadOptions {
    /// Sets one of a SIF file's parameters, such as its size.
    pub fn parameter(&mut self, name: &str, value: impl ToString) -> &mut Self {
        self.parameters.retain(|(known, _)| known != name);
        self.parameters.push((name.to_owned(), value.to_string()));
        self
    }
}

/// What evaluates a problem. Its command-line name converts with `parse` and `to_string`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// CUTEst for a SIF file if an installation is found and holds no other problem, else the
    /// native reader.
    #[default]
    Auto,
    /// The readers of this crate, which need nothing installed.
    Native,
    /// The user's CUTEst, on Fortran that SIFDecode writes. It holds one problem at a time in
    /// a process.
    Cutest,
}

impl Backend {
    pub(crate) const ALL: [Self; 3] = [Self::Auto, Self::Native, Self::Cutest];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Native => "native",
            Self::Cutest => "cutest",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|backend| backend.name() == name);
        found.ok_or_else(|| {
            Error::InvalidOption(format!(
                "unknown back end {name}: choose from auto, native, cutest"
            ))
        })
    }
}
