//! The names under which the program can be started.

use std::ffi::OsString;
use std::path::Path;

use super::sensitivity::{k_aug, sipopt};
use super::{Name, VERSION};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum Program {
    Own,
    Ipopt,
    IpoptSens,
    KAug,
    DotSens,
}

impl Program {
    pub const STAND_INS: [Self; 4] = [Self::Ipopt, Self::IpoptSens, Self::KAug, Self::DotSens];

    /// `arguments` begin with the program's path.
    pub(super) fn of(arguments: &[OsString]) -> Self {
        let stem = (arguments.first()).and_then(|path| Path::new(path).file_stem());
        let is_named = |it: &Self| stem.is_some_and(|stem| stem.eq_ignore_ascii_case(it.name()));
        Self::STAND_INS
            .into_iter()
            .find(is_named)
            .unwrap_or(Self::Own)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Own => "arcnlp",
            Self::Ipopt => "ipopt",
            Self::IpoptSens => "ipopt_sens",
            Self::KAug => "k_aug",
            Self::DotSens => "dot_sens",
        }
    }

    pub(super) fn manner(self) -> Name {
        if self == Self::Own {
            Name::Own
        } else {
            Name::Ipopt
        }
    }

    pub(super) fn version(self) -> String {
        match self {
            Self::KAug | Self::DotSens => format!("{} ({VERSION} standing in)", self.name()),
            _ => self.manner().version(),
        }
    }

    /// Those that it has besides Ipopt's.
    pub(super) fn own_options(self) -> &'static [&'static str] {
        match self {
            Self::Own | Self::Ipopt => &[],
            Self::IpoptSens => &sipopt::OPTIONS,
            Self::KAug | Self::DotSens => k_aug::modes(self),
        }
    }

    /// The variables that hold the options of a solve. The later one wins.
    pub(super) fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Own => &["ipopt_options", "arcnlp_options"],
            Self::IpoptSens => &["ipopt_options", "ipopt_sens_options"],
            _ => &["ipopt_options"],
        }
    }
}
